"""Whole Snakemake runs into empty folders, with the compiled code already cached."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median
from time import process_time

import yaml

from benchmarks.measure import Usage, run_python, study_from
from benchmarks.memory import chunk_job
from benchmarks.replicate import PAPER, baseline_ms
from cwotce import Study, load_study, shipped
from cwotce.engine.runner import run_replicates
from cwotce.pipeline.schedule import CHUNKS
from cwotce.study.plan import task_for
from cwotce.summary.words import BLANK, Shown, number

SAMPLED = 10  # one replicate in so many is timed by itself


def _snakemake(*arguments: object) -> tuple[Usage, dict[str, list[float]]]:
    """Also the CPU seconds that each job logged, by its kind."""
    with tempfile.TemporaryDirectory() as name:
        folder, jobs = Path(name), defaultdict(list)
        (folder / "four.yaml").write_text(PAPER)
        used = run_python(folder, "-m", "snakemake", "-s", shipped.ROOT / "Snakefile", *arguments)
        for log in folder.glob("results/logs/**/*.log"):
            for job, seconds in re.findall(r"(\w+) took \S+ s, (\S+) s of CPU", log.read_text()):
                jobs[job].append(float(seconds))
    return used, jobs


def _replicate_seconds(study: Study) -> float:
    """What the study's replicates take in a process that is under way."""
    seconds = 0.0
    for scenario in study.scenarios:
        task, count = task_for(study, scenario), max(scenario.replications // SAMPLED, 1)
        run_replicates(task, 0, 1)
        began = process_time()
        run_replicates(task, 0, count)
        seconds += (process_time() - began) * scenario.replications / count
    return seconds


def tables() -> Iterator[Shown]:
    paper = study_from(PAPER)
    published = map(load_study, yaml.safe_load((shipped.PUBLISHED / "studies.yaml").read_text()))
    trials = sum(scenario.replications for scenario in paper.scenarios)
    baseline, rows = trials * baseline_ms() / 1000, []
    for cores in (1, 2):
        used, jobs = _snakemake("tables", "--cores", cores, "--config", "study=four.yaml")
        row = _row(used, jobs, [paper])
        rows.append([f"Paper's tables, --cores {cores}", *row, f"{baseline / used.cpu:.0f}"])
    used, jobs = _snakemake("--cores", 2)
    rows.append(["Default run, --cores 2", *_row(used, jobs, published), BLANK])
    logged = ", ".join(f"{job} {sum(jobs[job]):.0f}" for job in sorted(jobs))
    caption = (
        "Seconds for a run, and for its replicates: within it, and timed apart afterwards. The "
        f"baseline would take {baseline:,.0f} for {trials:,} trials. The default run's jobs "
        f"logged: {logged}."
    )
    columns = [
        "Run",
        "Wall",
        "CPU",
        "Within",
        "CPU / that",
        "Apart",
        "CPU / that",
        "Baseline / CPU",
    ]
    yield Shown(caption, columns, rows)


def _row(used: Usage, jobs: dict[str, list[float]], studies: Iterable[Study]) -> list[str]:
    """Within the run, the replicates take what the chunk jobs do beyond a job of one replicate."""
    start_up = median(chunk_job(500, 1)[0].cpu for _ in range(3))
    row = [number(used.wall), number(used.cpu)]
    within = sum(seconds - start_up for seconds in jobs[CHUNKS])
    for replicates in (within, sum(map(_replicate_seconds, studies))):
        row += [number(replicates), number(used.cpu / replicates, 2)]
    return row
