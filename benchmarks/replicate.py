"""One replicate of UNI-L on one core: ours by stage, the baseline, and the floor."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from benchmarks import baseline
from benchmarks.measure import Stopwatch, study_from, time_stages
from cwotce import Trial, run_method
from cwotce.engine.runner import run_replicates
from cwotce.engine.task import Task
from cwotce.methods.registry import info
from cwotce.study.plan import task_for
from cwotce.summary.words import BLANK, Shown, number

TRIALS = 20
OURS_A_ROUND, OURS_A_BLOCK = 200, 20

# The paper's trials with its four methods as it describes them, which the baseline also has.
PAPER = (
    f"name: paper\nextends: paper\nmethods: [{', '.join(baseline.METHODS)}]\nreference: cwot_ce\n"
)


@cache
def usual_task() -> Task:
    study = study_from(PAPER)
    return task_for(study, study.scenario("UNI-L"))


def check_agreement(name: str, trial: Trial, theirs: tuple[float, float], tolerance: float) -> None:
    result = run_method(trial, name)
    ours, allowed = (result.estimate, result.se), (tolerance, tolerance)
    if name == "cwot_ce":  # the two p-values come from different permutations
        ours, p = (result.estimate, result.p_value), (result.p_value + theirs[1]) / 2
        allowed = (tolerance, 5 * np.sqrt(2 * p * (1 - p) / 999))
    if not np.all(np.abs(np.subtract(ours, theirs)) <= allowed):
        raise SystemExit(f"{name} disagrees: ours is {ours}, and the other is {theirs}")


def floor(rng: np.random.Generator, n: int, events: int) -> None:
    """Draw a replicate's random numbers, and sort eight arrays of its patients."""
    drawn = [rng.gamma(1, 1, n), rng.standard_normal(n), *rng.standard_exponential((3, n))]
    gaps = rng.standard_exponential(events)
    rng.bit_generator.random_raw((999, -(-n // 64)))
    for values in (*drawn, gaps[:n], gaps[n : 2 * n], gaps[-n:]):
        values.argsort()


def floors(rng: np.random.Generator, n: int, events: int) -> None:
    for _ in range(OURS_A_ROUND):
        floor(rng, n, events)


@cache
def timings() -> Stopwatch:
    """The contenders take turns, so that a machine's slow spells fall on all of them."""
    task, watch = usual_task(), Stopwatch()
    trials, rng = list(task.trials(0, TRIALS)), np.random.Generator(np.random.PCG64DXSM(0))
    for trial in trials:
        for name, method in baseline.METHODS.items():
            # By default lifelines stops iterating at about 1e-4 from the maximum.
            check_agreement(
                name, trial, method(trial), 1e-3 if name in ("cox_ttfe", "wlw") else 1e-9
            )
    for trial in trials:
        for name, method in baseline.METHODS.items():
            watch.call(f"baseline {name}", method, trial)
        time_stages(task, OURS_A_BLOCK, watch)
        watch.call("round", run_replicates, task, 0, OURS_A_ROUND)
        watch.call("floors", floors, rng, len(trial), len(trial.recurrent_times))
    return watch


def replicate_ms() -> float:
    return timings().ms("round") / OURS_A_ROUND


def baseline_ms() -> float:
    """The baseline is given our generator."""
    watch = timings()
    return watch.ms("generation") + sum(watch.ms(f"baseline {name}") for name in baseline.METHODS)


def tables() -> Iterator[Shown]:
    watch = timings()
    least = watch.ms("floors") / OURS_A_ROUND

    def row(title: str, ours: float, other: float | None = None) -> list[str]:
        compared = [number(other), f"{other / ours:,.0f}"] if other else [BLANK, BLANK]
        return [title, number(ours, 3), *compared]

    rows = [row("Generation", watch.ms("generation"))]
    for name in usual_task().methods:
        rows.append(row(info(name).label, watch.ms(name), watch.ms(f"baseline {name}")))
    rows += [row("Whole replicate", replicate_ms(), baseline_ms()), row("Floor", least)]
    caption = (
        f"Median ms for a replicate of UNI-L. Both agreed on {TRIALS} trials. The whole replicate "
        f"takes {watch.ratio('round', 'floors'):.2f} × the floor."
    )
    yield Shown(caption, ["Stage", "Ours", "Baseline", "Ratio"], rows)
