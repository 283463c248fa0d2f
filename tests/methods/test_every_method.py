"""What must hold for all built-in methods alike."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from cwotce import run_method, trial_from_frame, trial_to_frame
from cwotce.compiled import Deferred
from cwotce.methods.analysis import Analysis
from cwotce.methods.registry import METHODS, info
from tests.support import BENEFIT, simulated, tied_trials, trial_of

every_method = pytest.mark.parametrize("method", METHODS)
IN_UNITS_OF_TIME = ("rmst", "auc", "time_in_favour")


@every_method
def test_results_ignore_the_order_of_patients_and_the_unit_of_time(method):
    trial = simulated(n_per_arm=150, **BENEFIT)
    frame = trial_to_frame(trial).sample(frac=1, random_state=1)
    frame["id"] = frame["id"].str[::-1]
    frame["time"] *= 365.25
    before, after = run_method(trial, method), run_method(trial_from_frame(frame), method)
    assert before.converged
    assert after.p_value == pytest.approx(before.p_value, rel=1e-7)
    unit = 365.25 if method in IN_UNITS_OF_TIME else 1
    for name in ("estimate", "se", "ci_low", "ci_high"):
        assert getattr(after, name) == pytest.approx(unit * getattr(before, name), rel=1e-7), name


@every_method
def test_swapping_the_arms_mirrors_the_estimate(method):
    trial = simulated(n_per_arm=120, allocation=1.5, **BENEFIT)
    forward = run_method(trial, method)
    backward = run_method(replace(trial, treated=~trial.treated), method)
    assert (forward.estimate + backward.estimate) / 2 == pytest.approx(info(method).null, 0, 1e-6)
    assert forward.p_value == pytest.approx(backward.p_value, abs=1e-6)


@every_method
def test_a_method_uses_random_numbers_only_if_it_declares_so(method):
    rng = np.random.default_rng(0)
    before = rng.bit_generator.state
    assert Analysis(method, {})(simulated(n_per_arm=80, **BENEFIT), rng, 0.05).converged
    assert (rng.bit_generator.state != before) == info(method, {}).draws


@every_method
@given(trial=tied_trials())
def test_a_degenerate_trial_gives_numbers_or_a_named_failure(method, trial):
    result = run_method(trial, method)
    if result.converged:
        assert math.isfinite(result.estimate)
        assert result.ci_low <= result.estimate <= result.ci_high
        assert 0 <= result.p_value <= 1
    else:
        assert "Error" not in result.error


@pytest.mark.parametrize("method", ["cox_ttfe", "wlw", "win_ratio", "negbin", "andersen_gill"])
def test_no_events_is_a_named_failure(method):
    assert run_method(trial_of((0, 3), (0, 2), (1, 3), (1, 1)), method).error.startswith(
        "no events"
    )


@pytest.mark.parametrize(
    ("method", "reason"),
    [("win_ratio", "no losses"), ("win_ratio_all", "no losses")]
    + [(m, "monotone") for m in ("cox_ttfe", "wlw", "negbin", "andersen_gill", "joint_frailty")],
)
def test_events_in_one_arm_only_is_a_named_failure(method, reason):
    trial = trial_of((0, 2, True, [1], 1), (0, 3, False, [2]), (1, 3), (1, 3))
    result = run_method(trial, method)
    assert result.error.startswith(reason)
    assert math.isnan(result.p_value)


def test_each_kernel_has_one_signature():
    """A second one could be confused with the first in a cache that many jobs fill at once."""
    drawn = simulated(n_per_arm=80, strata=[1, 2], dropout=0, theta=0)
    read = trial_from_frame(trial_to_frame(simulated(n_per_arm=80, accrual=1)))
    variants = [(method, {}) for method in METHODS] + [
        ("cwot_ce", {"encoding": "count", "scale": "minmax", "time_transform": "km"}),
        ("cwot_ce_ipcw", {"horizon": 1, "time_transform": "km", "attribution": True}),
        ("win_ratio", {"rule": "first_event"}),
        ("win_ratio_all", {"order": ["biomarker"], "biomarker_threshold": 1, "rule": "naive"}),
    ]
    for trial in (drawn, read, read.until(2), read.subset(np.arange(160) % 2 == 0)):
        for method, options in variants:
            run_method(trial, method, **options)
    modules = [module for name, module in sys.modules.items() if name.startswith("cwotce.")]
    counts = {
        name: len(value.built.signatures)
        for module in modules
        for name, value in vars(module).items()
        if isinstance(value, Deferred) and "built" in vars(value)
    }
    assert len(counts) > 15
    assert {name for name, count in counts.items() if count > 1} == set()
