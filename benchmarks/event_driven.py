"""An event-driven trial of 4,500 patients, simulated and tested by us and by rpact."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Stopwatch, run_r, study_from
from cwotce.engine.runner import run_replicates
from cwotce.study.plan import task_for
from cwotce.summary.words import Shown, number

TRIALS, ROUNDS = 1_000, 9
N_PER_ARM, EVENTS, ACCRUAL, RATE, RATIO = 2_250, 845, 1.5, 0.11, 0.85

STUDY = f"""\
methods: [cox_ttfe]
scenarios:
  - id: a
    n_per_arm: {N_PER_ARM}
    accrual: {ACCRUAL}
    follow_up: 20
    events: {{count: {EVENTS}, of: [death]}}
    outcomes:
      death: {{kind: death, rate: {RATE}, ratio: {RATIO}}}
"""


def tables() -> Iterator[Shown]:
    study = study_from(STUDY)
    task, watch = task_for(study, study.scenarios[0]), Stopwatch()
    powers: dict[str, list[float]] = {}
    design = 2 * N_PER_ARM, EVENTS, ACCRUAL, RATE, RATIO
    for turn in range(ROUNDS):  # ours follows at once, so that a slow spell falls on both
        for power, seconds in run_r("event_driven.R", "rpact", *design, TRIALS, turn + 1):
            powers.setdefault("rpact", []).append(float(power))
            watch.seconds["rpact"].append(float(seconds))
        ours = watch.call("Ours", run_replicates, task, turn * TRIALS, (turn + 1) * TRIALS).numbers
        won = (ours["p_value"] < study.alpha) & (ours["estimate"] < 0)
        powers.setdefault("Ours", []).append(won.mean())
    power = {name: float(np.mean(own)) for name, own in powers.items()}
    if np.ptp(list(power.values())) > 4 * math.sqrt(0.5 / (TRIALS * ROUNDS)):
        raise SystemExit(f"the powers disagree: {power}")
    rows = [
        [name, number(100 * own), number(watch.ms(name) / TRIALS, 3), number(ratio, 2)]
        for name, own in power.items()
        for ratio in [watch.ratio(name, "Ours")]
    ]
    caption = (
        f"{TRIALS * ROUNDS:,} trials of {2 * N_PER_ARM:,} patients, closed at {EVENTS} events."
    )
    yield Shown(caption, ["By", "Power, %", "ms a trial", "Over ours"], rows)
