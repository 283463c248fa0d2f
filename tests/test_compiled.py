"""The cache of compiled code, as a cluster would strain it."""

import os
import subprocess
import sys

import pytest

HELPER = """
from cwotce.compiled import helper

@helper
def half(x):
    return x / 2
"""
KERNEL = """
import os, resource, signal, sys
from cwotce.compiled import kernel
from halves import half

@kernel
def quarter(x):
    return [half(half(x)) for _ in range(1)][0]

assert "numba" not in sys.modules
if "QUOTA" in os.environ:
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
assert quarter(1.0) == 0.25
print(sum(quarter.built.stats.cache_hits.values()))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    (tmp_path / "halves.py").write_text(HELPER)

    def start(**environment):
        given = {"CWOTCE_CACHE_DIR": tmp_path / "cache"} | environment
        changed = os.environ | {name: str(value) for name, value in given.items()}
        command = [sys.executable, "-B", tmp_path / "kernel.py"]
        return subprocess.Popen(command, env=changed, stdout=subprocess.PIPE, text=True)

    return start


def was_cached(process):
    printed = process.communicate()[0]
    assert process.returncode == 0
    return int(printed) == 1


def test_jobs_on_two_kinds_of_cpu_can_fill_one_cache_at_once(start, tmp_path):
    nodes = [{}, {"NUMBA_CPU_NAME": "generic"}]
    racing = [start(**node) for node in nodes * 2]
    assert sum(map(was_cached, racing)) <= 2
    assert len(list((tmp_path / "cache").iterdir())) == 2
    assert all(was_cached(start(**node)) for node in nodes)


def test_a_cache_that_cannot_be_written_falls_back_to_the_temporary_folder(start, tmp_path):
    (tmp_path / "file").touch()
    assert not was_cached(start(CWOTCE_CACHE_DIR=tmp_path / "file" / "cache", TMPDIR=tmp_path))
    assert list(tmp_path.glob("cwotce-cache-*/**/*.nbc"))


def test_editing_a_helper_in_another_file_renews_the_cache(start, tmp_path):
    assert [was_cached(start()), was_cached(start())] == [False, True]
    (tmp_path / "halves.py").write_text(HELPER.replace("/ 2", "* 0.5"))
    assert not was_cached(start())


def test_under_a_quota_kernels_stay_in_memory(start, tmp_path):
    assert not was_cached(start(QUOTA=1))
    assert not list(tmp_path.rglob("*.nb*"))


def test_an_emptied_cache_file_is_replaced(start, tmp_path):
    assert not was_cached(start())
    for suffix in ("nbi", "nbc"):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(b"")
        assert not was_cached(start())
    assert was_cached(start())
