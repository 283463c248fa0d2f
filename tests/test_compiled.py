"""The cache of compiled code, as a cluster would strain it."""

import os
import subprocess
import sys

import pytest

DRAW = (
    "from cwotce import simulate_trial; from cwotce.simulate.generator import _first_events as f;"
    "print(simulate_trial('paper', 'SS-S').follow_up.sum(), sum(f.stats.cache_hits.values()))"
)


def start(**environment):
    command = [sys.executable, "-c", DRAW]
    changed = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.Popen(command, env=changed, stdout=subprocess.PIPE, text=True)


def finish(process):
    total, hits = process.communicate()[0].split()
    return pytest.approx(float(total), rel=1e-12), int(hits)


def test_jobs_on_two_kinds_of_cpu_can_fill_one_cache_at_once(tmp_path):
    nodes = [{}, {"NUMBA_CPU_NAME": "generic"}]
    racing = [start(CWOTCE_CACHE_DIR=tmp_path, **node) for node in nodes * 2]
    totals = [finish(process)[0] for process in racing]
    assert len(list(tmp_path.iterdir())) == 2
    for node, total in zip(nodes, totals, strict=False):
        assert finish(start(CWOTCE_CACHE_DIR=tmp_path, **node)) == (total.expected, 1)
    assert all(total == totals[0].expected for total in totals)


def test_a_cache_that_cannot_be_written_falls_back_to_the_temporary_folder(tmp_path):
    (tmp_path / "file").touch()
    finish(start(CWOTCE_CACHE_DIR=tmp_path / "file" / "cache", TMPDIR=tmp_path))
    assert list(tmp_path.glob("cwotce-cache-*/**/*.nbc"))
