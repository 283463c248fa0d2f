"""Time, memory and disk of single jobs of the paper's study, as patients and replications grow."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import Usage, run_python, study_from
from cwotce.disk import write_text
from cwotce.engine.runner import run_replicates
from cwotce.pipeline import jobs
from cwotce.pipeline.schedule import CHUNKS, TRUTHS, Schedule, schedule
from cwotce.storage.inventory import shard_path
from cwotce.storage.shards import Expected, write_shard
from cwotce.study.plan import Plan
from cwotce.summary.words import Shown, number

STUDY = """\
extends: paper
truth_patients: 10000
scenarios: [{{id: a, like: UNI-L, n_per_arm: {}, replications: {}}}]
"""
REPEATED = 5_000


def tables() -> Iterator[Shown]:
    runs = {
        f"Chunk of {count:,} replicates, {size:,} an arm": chunk_job(size, count)
        for size, count in ((500, 100), (5_000, 100), (50_000, 100), (500, 50_000))
    }
    runs |= {
        f"Aggregating {count:,} replicates": _aggregation(count) for count in (50_000, 500_000)
    }
    rows = [
        [job, number(used.wall), f"{used.peak_mb:,.0f}", number(disk)]
        for job, (used, disk) in runs.items()
    ]
    yield Shown("Whole jobs.", ["Job", "Seconds", "Peak MB", "Shards, MB"], rows)


def _planned(folder: Path, n_per_arm: int, count: int, chunk_size: int) -> Schedule:
    planned = schedule(Plan(study_from(STUDY.format(n_per_arm, count)), chunk_size), folder)
    write_text(folder / "plans" / "plan.json", planned.to_json())
    return planned


def _job(folder: Path, name: str, *arguments: object) -> tuple[Usage, float]:
    used = run_python(folder, "-m", jobs.__name__, name, folder / "plans" / "plan.json", *arguments)
    return used, sum(path.stat().st_size for path in folder.glob("shards/*/*")) / 1e6


def chunk_job(n_per_arm: int, count: int) -> tuple[Usage, float]:
    with tempfile.TemporaryDirectory() as name:
        _planned(Path(name), n_per_arm, count, count)
        return _job(Path(name), CHUNKS, 0, 1)


def _aggregation(count: int) -> tuple[Usage, float]:
    """The shards repeat one real chunk, since what aggregation costs does not depend on values."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        planned = _planned(folder, 500, count, REPEATED)
        part = planned.parts["a"]
        real = run_replicates(part.task, 0, REPEATED)
        for column, (method, fingerprint) in enumerate(part.fingerprints.items()):
            own = real.of_method(column)
            for ((*_, start, stop),) in planned.jobs[CHUNKS]:
                path = shard_path(folder, "a", method, (start, stop), fingerprint)
                expected = Expected(part.task_of([method]), fingerprint, start, stop)
                write_shard(path, expected, replace(own, start=start))
        _job(folder, TRUTHS, 0)
        return _job(folder, "aggregate_shards")
