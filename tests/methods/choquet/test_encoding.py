from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from lifelines import KaplanMeierFitter

from cwotce import run_method
from cwotce.methods.choquet.encoding import Encoding, encode
from tests.support import BENEFIT, events_of, simulated, tied_trials, trial_of

FOUR = trial_of(
    (0, 2, True, [1], 1),
    (0, 4, False, [1, 3], None, 10),
    (1, 4, False, [], 3, 30),
    (1, 3, False, [1], None, 15),
)


def test_the_block_encoding_of_a_case_worked_by_hand():
    expected = [
        [1 / 4, 1, 1, 2 / 4],
        [1 / 4, 1, 3 / 4, 3 / 4],
        [2 / 4, 0.5 / 4, 1, 2 / 4],  # burdens of 3, 4, none and 3
        [3 / 4, 1 / 4, 1, 3 / 4],
        [0, 0, 1, 1 / 4],
        [0, 1, 1, 1],
    ]
    np.testing.assert_allclose(encode(FOUR, Encoding()), expected)


def test_the_min_max_scales_of_that_case():
    np.testing.assert_allclose(encode(FOUR, Encoding("count", scale="minmax"))[2], [0.5, 0, 1, 0.5])
    np.testing.assert_allclose(encode(FOUR, Encoding(scale="minmax"))[2], [0.25, 0, 1, 0.25])


@pytest.mark.parametrize("kind", ["block", "count"])
@given(trial=tied_trials())
def test_ranks_match_their_definitions(kind, trial):
    profiles = encode(trial, Encoding(kind))
    for row, time in enumerate((trial.follow_up, trial.nonfatal_time)):
        np.testing.assert_allclose(profiles[row], (time[:, None] >= time).mean(axis=1))
    burden = trial.recurrent_counts
    if kind == "block":
        burden = np.array([(trial.horizon - events_of(trial, i)).sum() for i in range(len(trial))])
    affected = trial.recurrent_counts > 0
    worse = (1 + np.sign(burden[affected] - burden[:, None])).sum(axis=1) / 2 / len(trial)
    np.testing.assert_allclose(profiles[2], np.where(affected, worse, 1))
    assert ((profiles >= 0) & (profiles <= 1)).all()


def test_the_kaplan_meier_transform_matches_lifelines():
    trial = simulated(n_per_arm=100)
    trial = replace(trial, follow_up=np.ceil(trial.follow_up * 4) / 4)
    risk = 1 - KaplanMeierFitter().fit(trial.follow_up, trial.died).predict(trial.follow_up)
    np.testing.assert_allclose(encode(trial, Encoding(time_transform="km"))[0], risk / risk.max())


@pytest.mark.parametrize("transform", ["ecdf", "km"])
def test_a_weight_of_two_is_a_second_copy_of_the_patient(transform):
    first, others = (0, 2, True, [1], 1), [(1, 4, False, [1, 3]), (0, 3, True, [2], 2), (1, 4)]
    encoding = Encoding(time_transform=transform)
    weighted = encode(trial_of(first, *others), encoding, weights=np.array([2.0, 1, 1, 1]))
    np.testing.assert_allclose(weighted, encode(trial_of(first, first, *others), encoding)[:, 1:])


def test_a_living_patient_without_a_biomarker_gets_the_median_and_not_the_deads_zero():
    values = [(0, 1, False, [], None, value) for value in (0, 3, 4, np.nan)]
    trial = trial_of((1, 1, True), *values)
    np.testing.assert_allclose(encode(trial, Encoding())[4], [0, 0, 0.75, 1, 0.75])
    assert encode(trial, Encoding(dead_biomarker="median"))[4, 0] == 0.75


def test_a_trial_without_a_biomarker_drops_that_component():
    trial = simulated(n_per_arm=100, **BENEFIT)
    without = run_method(replace(trial, biomarker=None), "cwot_ce")
    assert (
        without == run_method(trial, "cwot_ce", omit=["biomarker"]) != run_method(trial, "cwot_ce")
    )
