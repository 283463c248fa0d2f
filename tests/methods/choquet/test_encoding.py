from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from lifelines import KaplanMeierFitter
from scipy import stats

from cwotce import FirstEvent, run_method
from cwotce.methods.choquet.encoding import encode
from cwotce.methods.choquet.options import ScoreOptions
from cwotce.trial.stack import Stack
from tests.support import BENEFIT, events_of, simulated, tied_trials, trial_of

FOUR = trial_of(
    (0, 2, True, [1], 1),
    (0, 4, False, [1, 3], None, 10),
    (1, 4, False, [], 3, 30),
    (1, 3, False, [1], None, 15),
)


def profiles_of(trial, weights=None, **options):
    options = ScoreOptions(**options)
    measure = options.measure_for(trial)
    return encode(Stack([trial]), measure, options.profile_encoding, weights=weights)[0]


def test_the_block_encoding_of_a_case_worked_by_hand():
    expected = [
        [1 / 4, 1, 1, 2 / 4],
        [1 / 4, 1, 3 / 4, 3 / 4],
        [2 / 4, 0.5 / 4, 1, 2 / 4],  # burdens of 3, 4, none and 3
        [3 / 4, 1 / 4, 1, 3 / 4],
        [0, 0, 1, 1 / 4],
        [0, 1, 1, 1],
    ]
    np.testing.assert_allclose(profiles_of(FOUR), expected)


def test_the_min_max_scales_of_that_case():
    np.testing.assert_allclose(
        profiles_of(FOUR, encoding="count", scale="minmax")[2], [0.5, 0, 1, 0.5]
    )
    np.testing.assert_allclose(profiles_of(FOUR, scale="minmax")[2], [0.25, 0, 1, 0.25])


@pytest.mark.parametrize(
    ("options", "row", "expected"),
    [
        ({"ties": "middle"}, 0, [1 / 4, 3.5 / 4, 3.5 / 4, 2 / 4]),
        ({"ties": "middle"}, 1, [1 / 4, 1, 2.5 / 4, 2.5 / 4]),
        ({"last_event": "ecdf", "ties": "middle"}, 3, [3 / 4, 1 / 4, 1, 3 / 4]),
        ({"area_until": "follow_up", "scale": "minmax"}, 2, [3 / 4, 0, 1, 2 / 4]),
        ({"encoding": "count", "count_as": "rate", "scale": "minmax"}, 2, [0, 0, 1, 1 / 3]),
    ],
)
def test_the_other_readings_of_that_case(options, row, expected):
    np.testing.assert_allclose(profiles_of(FOUR, **options)[row], expected, atol=1e-12)


@given(trial=tied_trials())
def test_mid_ranks_and_the_last_events_ecdf_match_scipy(trial):
    profiles, n = profiles_of(trial, ties="middle", last_event="ecdf"), len(trial)
    last = [max(events_of(trial, i), default=0) for i in range(n)]
    np.testing.assert_allclose(profiles[0], stats.rankdata(trial.follow_up) / n)
    np.testing.assert_allclose(profiles[3], stats.rankdata(-np.array(last), "max") / n)


def test_an_event_in_no_time_at_all_has_the_worst_rate():
    trial = trial_of((0, 0, True, [0]), (0, 2, False, [1]), (1, 4, False, [1]), (1, 0))
    rates = profiles_of(trial, encoding="count", count_as="rate", scale="minmax")[2]
    np.testing.assert_allclose(rates, [0, 0, 0.5, 1])


@pytest.mark.parametrize("kind", ["block", "count"])
@given(trial=tied_trials())
def test_ranks_match_their_definitions(kind, trial):
    profiles = profiles_of(trial, encoding=kind)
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
    quarters = np.ceil(trial.follow_up * 4) / 4
    trial = trial.with_outcomes({"death": FirstEvent(quarters, trial.died, "death")}, quarters)
    risk = 1 - KaplanMeierFitter().fit(trial.follow_up, trial.died).predict(trial.follow_up)
    profiles = profiles_of(trial, outcomes="death", time_transform="km")
    np.testing.assert_allclose(profiles[0], risk / risk.max())


@pytest.mark.parametrize("transform", ["ecdf", "km"])
def test_a_weight_of_two_is_a_second_copy_of_the_patient(transform):
    first, others = (0, 2, True, [1], 1), [(1, 4, False, [1, 3]), (0, 3, True, [2], 2), (1, 4)]
    options = {"time_transform": transform, "last_event": "ecdf"}
    weighted = profiles_of(trial_of(first, *others), np.array([2.0, 1, 1, 1]), **options)
    np.testing.assert_allclose(
        weighted, profiles_of(trial_of(first, first, *others), **options)[:, 1:]
    )


def test_a_living_patient_without_a_biomarker_gets_the_median_and_not_the_deads_zero():
    values = [(0, 1, False, [], None, value) for value in (0, 3, 4, np.nan)]
    trial = trial_of((1, 1, True), *values)
    np.testing.assert_allclose(profiles_of(trial)[4], [0, 0, 0.75, 1, 0.75])
    assert profiles_of(trial, dead_biomarker="median")[4, 0] == 0.75


def test_a_trial_without_a_biomarker_drops_that_component():
    trial = simulated(n_per_arm=100, **BENEFIT)
    without = run_method(replace(trial, biomarker=None), "cwot_ce")
    assert (
        without == run_method(trial, "cwot_ce", omit=["biomarker"]) != run_method(trial, "cwot_ce")
    )
