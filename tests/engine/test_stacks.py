"""A method gives a stack of replicates, to the last bit, what it gives each of them alone."""

import itertools

import numpy as np
import pytest

from cwotce import load_study
from cwotce.engine import runner
from cwotce.engine.runner import run_replicates
from cwotce.methods.analysis import NUMBER_COLUMNS
from cwotce.methods.registry import METHODS, load
from cwotce.study.plan import task_for
from cwotce.trial.stack import Stack

STACKED = [name for name in METHODS if hasattr(load(name), "analyze_stack")]
VARIANTS = """
  - {id: robust, method: wlw, small_sample: true}
  - {id: by_stratum, method: cox_ttfe, stratified: true}
  - {id: naive, method: win_ratio, rule: naive}
  - {id: cut, method: cwot_ce, horizon: 1, time_transform: km, attribution: true}
  - {id: counted, method: cwot_ce_mean, encoding: count, dead_biomarker: median}
"""
NAMED = """outcomes: {
    heart: {kind: death, rate: 0.1}, other: {kind: death, rate: 0.05},
    admission: {kind: recurrent, rate: 0.6}, walk: {kind: score, at: 1, sd: 20}}"""
SCENARIOS = {
    "the paper's": "n_per_arm: 200, hr_death: 0.7",
    "staggered": "n_per_arm: 60, allocation: 2, accrual: 2, strata: [1, 2]",
    "often failing": "n_per_arm: 3",
    "seldom measured": "n_per_arm: 2, mortality: 0.9",
    "event-driven": "n_per_arm: 80, accrual: 0.1, events: {count: 15, of: [death]}",
    "closing early": "n_per_arm: 80, accrual: 2.5, events: {count: 8, of: [death]}",
    "named": f"n_per_arm: 90, follow_up: 2, accrual: 1, dropout_rate: 0.1, {NAMED}",
}
REPLICATES = range(3, 40)


def task_of(folder, keys, variants=""):
    methods = "".join(f"\n  - {name}" for name in STACKED) + variants
    (folder / "s.yaml").write_text(f"methods:{methods}\nscenarios:\n  - {{id: a, {keys}}}")
    study = load_study(folder / "s.yaml")
    return task_for(study, study.scenarios[0])


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_replicates_equal_the_trials_analysed_alone(tmp_path, scenario):
    task = task_of(tmp_path, SCENARIOS[scenario], VARIANTS)
    together = run_replicates(task, REPLICATES.start, REPLICATES.stop)
    for column, method in enumerate(task.methods):
        trials = task.trials(REPLICATES.start, REPLICATES.stop)
        alone = list(map(task.analyser(method), trials, REPLICATES))
        assert [together.errors.get((k, column)) for k in REPLICATES] == [r.error for r in alone]
        for name, values in together.numbers.items():
            own = [
                getattr(r, name) if name in NUMBER_COLUMNS else r.extras.get(name) for r in alone
            ]
            np.testing.assert_array_equal(
                values[:, column], np.array(own, float), f"{method} {name}"
            )


@pytest.mark.parametrize("method", STACKED)
def test_an_ordinary_stack_is_taken_and_one_with_a_failure_is_handed_back(tmp_path, method):
    def of_stack(keys):
        task = task_of(tmp_path, keys)
        return task.analyser(method).of_stack(Stack(list(task.trials(0, 30))), range(30))

    assert all(result.converged for result in of_stack("n_per_arm: 100"))
    assert of_stack(SCENARIOS["seldom measured"]) is None


def test_a_slow_start_counts_only_in_the_first_replicates_time(tmp_path, monkeypatch):
    clock = itertools.chain([0.0], itertools.repeat(100.0))
    monkeypatch.setattr(runner, "perf_counter", lambda: next(clock))
    seconds = run_replicates(task_of(tmp_path, "n_per_arm: 50"), 0, 5).seconds
    assert seconds[:, 0].tolist() == [100, 0, 0, 0, 0]
