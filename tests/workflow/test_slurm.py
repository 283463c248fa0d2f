"""The shipped profile on a real SLURM, which tests/slurm/run.sh starts."""

import json
import re
import subprocess

import pytest

from tests.workflow.project import finish

pytestmark = pytest.mark.slurm

ON_SLURM = (
    "--profile", "workflow/profiles/slurm", "--default-resources", "slurm_partition=test",
    "--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2",
)  # fmt: skip


def submitted():
    """The output, memory and time limit of each job that SLURM has seen, in order."""
    jobs = subprocess.check_output(["scontrol", "show", "jobs", "--oneliner"], text=True)
    keys = ("JobId", "Comment", "MinMemoryNode", "TimeLimit", "JobState")
    return [
        {key: re.search(rf"\b{key}=(\S+)", job)[1] for key in keys} for job in jobs.splitlines()
    ]


def test_a_study_outlives_a_cancelled_job_and_matches_a_local_run(unbroken, fresh):
    process, _, held = fresh.start_until_held("tables", *ON_SLURM, cores=None)
    subprocess.run(["scancel", held], check=True)
    finish(process)
    fresh.assert_same_results(unbroken)

    jobs = submitted()
    cancelled = next(job for job in jobs if job["JobId"] == held)
    first, retry = (job for job in jobs if job["Comment"] == cancelled["Comment"])
    assert (first["JobState"], retry["JobState"]) == ("CANCELLED", "COMPLETED")
    assert int(retry["MinMemoryNode"][:-1]) == 2 * int(first["MinMemoryNode"][:-1])
    assert retry["TimeLimit"] > first["TimeLimit"]
    rules = {re.match("rule_([a-z]+_[a-z]+)", job["Comment"])[1] for job in jobs}
    assert rules == {"simulate_chunk", "find_truths", "aggregate_shards"}
    (plan,) = fresh.results.glob("plans/*.json")
    assert json.loads(plan.read_text())[-1] == 600  # the profile's job_seconds
