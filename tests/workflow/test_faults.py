"""Killed jobs, full disks, bad shards and failing methods."""

import os
import shlex
import signal
import subprocess

import pytest

from tests.workflow.project import finish, wait_for


@pytest.mark.parametrize("victim", ["job", "run"])
def test_a_restart_after_kill_9_keeps_finished_shards(unbroken, fresh, victim):
    process, job, _ = fresh.start_until_held("tables")
    wait_for(lambda: len(fresh.shards()) == 3 and len(list(incomplete(fresh))) <= 1)
    kept = fresh.shards()
    if victim == "job":
        os.kill(job, signal.SIGKILL)
    else:
        os.killpg(process.pid, signal.SIGKILL)
    finish(process, fails=True)
    assert not (fresh.results / "replicates.parquet").exists()

    if victim == "run":
        assert "--unlock" in fresh.run("tables", fails=True)
        fresh.run("--unlock")
    fresh.run("tables")
    assert kept.items() < fresh.shards().items()
    fresh.assert_same_results(unbroken)


def incomplete(project):
    """Snakemake's markers of the jobs under way."""
    return (path for path in project.folder.glob(".snakemake/incomplete/**/*") if path.is_file())


def test_a_full_disk_leaves_no_half_shard(unbroken, fresh):
    shards = fresh.results / "shards"
    shards.mkdir(parents=True)
    mount = f"mount -t tmpfs -o size=8k tmpfs {shlex.quote(str(shards))}"
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    try:
        subprocess.run([*private, mount], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("a small disk needs a mount namespace")
    # A shard of 100 replicates does not fit. The disk is listed before it goes away.
    run = shlex.join(fresh.command("tables", cores=1, chunk_size=100, replications=150))
    script = f"{mount}; {run} 2>&1; echo exit $?; find results/small/shards -type f"
    printed = subprocess.check_output([*private, script], cwd=fresh.folder, text=True)
    assert ".parquet: cannot be written: No space left on device" in printed
    assert "Traceback" not in printed
    code, *files = printed.rpartition("\nexit ")[2].split()
    assert code == "1"
    assert all(name.endswith(".parquet") and "00000000-00000100" not in name for name in files)

    fresh.run("tables")
    fresh.assert_same_results(unbroken)


def test_a_missing_shard_is_rebuilt_and_a_truncated_one_named_and_then_rebuilt(unbroken, finished):
    *_, missing, _, truncated = sorted(finished.shards())
    missing.unlink()
    truncated.write_bytes(truncated.read_bytes()[:-50])
    printed = finished.run("tables", fails=True)
    assert f"{truncated.name}: it is truncated or damaged" in printed
    assert "Run the same command again" in printed
    assert missing.exists()
    finished.run("tables")
    finished.assert_same_results(unbroken)


def test_a_method_that_always_fails_stops_the_run_with_its_error(fresh):
    fresh.edit("study.yaml", "cwot_ce, cox_ttfe, own:gate", "own:gate, own:broken")
    printed = fresh.run("tables", chunk_size=10, fails=True)
    assert "method 'broken' failed on every replicate: KeyError: 'no such column'" in printed
    assert not (fresh.results / "tables" / "rejection_rates.csv").exists()
