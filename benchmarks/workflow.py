"""Whole Snakemake runs into empty folders, with the compiled code already cached."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.measure import Usage, run_chunk, run_module
from benchmarks.replicate import baseline_ms, usual_task
from cwotce import load_study, shipped
from cwotce.summary.words import BLANK, Shown, number


def _snakemake(*arguments: object) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        return run_module(Path(folder), "snakemake", "-s", shipped.ROOT / "Snakefile", *arguments)


def _machines_own_ratio() -> float:
    """What a second core adds to work that has no serial part."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        job = partial(run_chunk, Path(folder), usual_task(), 10_000)
        alone = job().wall
        return sum(alone / run.result().wall for run in [pool.submit(job), pool.submit(job)])


def tables() -> Iterator[Shown]:
    trials = sum(scenario.replications for scenario in load_study("paper").scenarios)
    baseline = trials * baseline_ms() / 1000
    one, two = (_snakemake("tables", "--cores", n, "--config", "study=paper") for n in (1, 2))
    whole = _snakemake("--cores", 2)
    runs = {"Paper's tables, 1 core": one, "Paper's tables, 2 cores": two, "Default run": whole}
    rows = [
        [name, number(used.wall), number(used.cpu)]
        + [BLANK if used is whole else f"{baseline / time:.0f}" for time in (used.wall, used.cpu)]
        for name, used in runs.items()
    ]
    caption = (
        f"Seconds for a run. The baseline would take {baseline:,.0f} CPU-seconds for {trials:,} "
        f"trials. Two cores are {one.wall / two.wall:.2f} × as fast as one; for two "
        f"separate processes this machine gives {_machines_own_ratio():.2f}."
    )
    yield Shown(caption, ["Run", "Wall", "CPU", "Baseline / wall", "Baseline / CPU"], rows)
