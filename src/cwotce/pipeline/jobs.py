"""The jobs that the rules run, as `python -m cwotce.pipeline.jobs JOB ARGUMENT…`.

Each imports only what it needs: a chunk takes seconds, and pandas alone would add half of one.
"""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from cwotce.disk import write_text
from cwotce.errors import InputError
from cwotce.pipeline.dispatch import run_job

if TYPE_CHECKING:
    from cwotce.pipeline.schedule import Schedule


def _frozen(plan_file: str) -> tuple["Schedule", Path]:
    from cwotce.pipeline.schedule import Schedule

    return Schedule.read(Path(plan_file)), Path(plan_file).parents[1]


def simulate_chunk(plan_file: str, number: str, threads: str) -> None:
    """Each chunk is stored as it ends, so a job that is tried again skips what it has done."""
    from cwotce.engine.runner import run_replicates
    from cwotce.storage.inventory import shard_path
    from cwotce.storage.shards import Expected, write_shard

    schedule, folder = _frozen(plan_file)
    for scenario, methods, _, start, stop in schedule.jobs["simulate_chunk"][int(number)]:
        part, stamps = schedule.parts[scenario], schedule.fingerprints[scenario]
        paths = {m: shard_path(folder, scenario, m, (start, stop), stamps[m]) for m in methods}
        task = part.task_of(name for name in methods if not paths[name].exists())
        print(f"Scenario {scenario!r}, replicates {start} to {stop - 1}: {list(task.methods)}")
        if not task.methods:
            continue
        schedule.check_code(task)
        replicates = run_replicates(task, start, stop, int(threads))
        for column, name in enumerate(task.methods):
            expected = Expected(part.task_of([name]), stamps[name], start, stop)
            write_shard(paths[name], expected, replicates.of_method(column))
        print(f"{len(replicates.errors):,} analyses failed")


def find_truths(plan_file: str, number: str) -> None:
    from cwotce.engine.truth import large_samples
    from cwotce.storage.truth_files import known_samples, write_samples

    schedule, folder = _frozen(plan_file)
    known = known_samples(folder)
    for scenario, methods, *_ in schedule.jobs["find_truths"][int(number)]:
        part, keys = schedule.parts[scenario], schedule.truth_keys[scenario]
        task = part.task_of(name for name in methods if keys[name] not in known)
        print(f"Scenario {scenario!r}: {list(task.methods)}")
        schedule.check_code(task)
        if found := large_samples(task, {name: part.samplings[name] for name in task.methods}):
            write_samples(folder, {keys[name]: samples for name, samples in found.items()})


def aggregate_shards(plan_file: str) -> None:
    from cwotce.arrays import Floats
    from cwotce.engine.truth import Truth, true_value
    from cwotce.storage.provenance import provenance
    from cwotce.storage.store import REMEDY, Store
    from cwotce.storage.truth_files import known_samples
    from cwotce.summary.aggregate import Aggregation

    schedule, folder = _frozen(plan_file)
    store, known = Store(folder, schedule.study, schedule.fingerprints), known_samples(folder)
    store.reject_bad_shards()

    def find_truth(scenario: str, method: str, estimates: Floats) -> Truth:
        if (key := schedule.truth_keys[scenario][method]) not in known:
            raise InputError(f"{folder / 'truths'}: a file is missing or damaged\n{REMEDY}")
        return true_value(known[key], estimates)

    aggregation = Aggregation(schedule.study, store, find_truth)
    aggregation.write(folder, schedule.digest)
    for other in store.tidy():
        print(f"Not part of this study, so moved to superseded/: {other}")
    record = provenance(schedule.study, schedule.digest, schedule.fingerprints, aggregation.truths)
    write_text(folder / "provenance.json", json.dumps(record, indent=2) + "\n")


def audit_cox(plan_file: str) -> None:
    from cwotce.pipeline.audit import audit_replicates
    from cwotce.study.plan import Plan

    schedule, folder = _frozen(plan_file)
    refits = audit_replicates(Plan(schedule.study), folder / "replicates.parquet")
    write_text(folder / "audit.csv", refits)


def write_report(page: str, threads: str) -> None:
    from cwotce.report.drawing import write_figures_and_page

    write_figures_and_page(Path(page).parent, int(threads))


def write_index(page: str) -> None:
    from cwotce.report.start_page import write_start_page

    write_start_page(Path(page))


if __name__ == "__main__":
    run_job(simulate_chunk, find_truths, aggregate_shards, audit_cox, write_report, write_index)
