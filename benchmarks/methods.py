"""Every method on UNI-L: against a whole replicate, against R, and as patients grow tenfold."""

import os
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from time import perf_counter
from unittest import mock

import numpy as np

from benchmarks.measure import Stopwatch, run_r, study_from, time_stages
from benchmarks.replicate import usual_task
from cwotce import run_method, trial_to_frame
from cwotce.engine.runner import run_replicates
from cwotce.engine.task import Task
from cwotce.methods.registry import METHODS, info
from cwotce.study.plan import task_for
from cwotce.summary.words import BLANK, Shown, number

SIZES = {500: 20, 5_000: 3, 50_000: 3}  # patients an arm, and trials in a round
ROUNDS = 5
WHOLE = 100  # replicates timed beside each method, so that a slow spell falls on both
R_TRIALS = 5
R_PACKAGES = {
    "survival": ("cox_ttfe", "wlw", "rmst", "andersen_gill", "lwyy"),
    "MASS": ("negbin",),
    "mets": ("ghosh_lin",),
}

# UNI-L has no covariate, without which `win_fractions` would be only the win ratio.
ADJUSTED = """\
methods: [{id: win_fractions, covariates: [age]}]
scenarios:
  - id: a
    follow_up: 3
    covariates: {age: {sd: 1, ratio: 1.3}}
    outcomes:
      death: {kind: death, rate: 0.06, ratio: 0.75}
      admission: {kind: recurrent, rate: 1.4, ratio: 0.75}
"""


def tables() -> Iterator[Shown]:
    yield _by_method()
    yield _threads()


def _task(method: str, n_per_arm: int) -> Task:
    """The method has its trials to itself, so it pays for all the sorting that it needs."""
    if method == "win_fractions":
        study = study_from(ADJUSTED)
        task = task_for(study, study.scenarios[0])
    else:
        task = usual_task()._replace(methods={method: (method, {})})
    return task._replace(mechanism=task.mechanism | {"n_per_arm": n_per_arm})


def _by_method() -> Shown:
    in_r, rows = _r_ms(), []
    for name in METHODS:
        sizes = list(SIZES)[: 2 if info(name).quadratic else None]
        watches, whole = {size: Stopwatch() for size in sizes}, Stopwatch()
        for _ in range(ROUNDS):
            whole.call(name, run_replicates, usual_task(), 0, WHOLE)
            for size, watch in watches.items():
                time_stages(_task(name, size), SIZES[size], watch)
        times = [watch.ms(name) for watch in watches.values()]
        share = times[0] / whole.ms(name) * WHOLE
        steps = [*(number(large / small) for small, large in pairwise(times)), BLANK][:2]
        r = [number(in_r[name]), f"{in_r[name] / times[0]:,.0f}"] if name in in_r else [BLANK] * 2
        rows.append([name, number(times[0], 2), number(share, 2), *steps, *r])
    caption = (
        "Median ms for a trial of 500 an arm; that in whole replicates; its growth to 5,000 and on "
        f"to 50,000 an arm; and R's ms, whose estimates agreed on {R_TRIALS} trials."
    )
    return Shown(caption, ["Method", "ms", "Replicates", "×", "× again", "R", "Ratio"], rows)


def _r_ms() -> dict[str, float]:
    watch = Stopwatch()
    trials = list(usual_task().trials(0, R_TRIALS))
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.csv") for number in range(R_TRIALS)]
        for trial, file in zip(trials, files, strict=True):
            trial_to_frame(trial).to_csv(file, index=False)
        horizons = [run_method(trial, "rmst").extras["horizon"] for trial in trials]
        for package, names in R_PACKAGES.items():
            lines = run_r("methods.R", package, ",".join(names), min(horizons), *files)
            for name, index, estimate, seconds in lines:
                options = {"horizon": min(horizons)} if name == "rmst" else {}
                ours = run_method(trials[int(index)], name, **options).estimate
                if not np.isclose(ours, float(estimate), rtol=0, atol=1e-5):
                    raise SystemExit(f"{name} disagrees: ours is {ours}, and R's is {estimate}")
                watch.seconds[name].append(float(seconds))
    return {name: watch.ms(name) for name in watch.seconds}


def _threads() -> Shown:
    task = _task("win_ratio_all", 20_000)
    (trial,), analyse = task.trials(0, 1), task.analyser("win_ratio_all")
    seconds: dict[int, list[float]] = {1: [], os.cpu_count() or 1: []}
    for threads in [*seconds] * ROUNDS:
        with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(threads)):
            began = perf_counter()
            analyse(trial, 0)
            seconds[threads].append(perf_counter() - began)
    walls = {threads: float(np.median(own)) for threads, own in seconds.items()}
    rows = [[str(n), number(1000 * wall), number(walls[1] / wall, 2)] for n, wall in walls.items()]
    return Shown("win_ratio_all at 20,000 an arm.", ["Threads", "Wall ms", "Speed-up"], rows)
