from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cwotce import run_method
from cwotce.methods.choquet.inference import (
    benefit_index,
    mean_tests,
    rank_tests,
)
from tests.support import BENEFIT, simulated

ARM = st.lists(st.integers(0, 4).map(lambda k: k / 4) | st.floats(0, 1), min_size=1, max_size=15)


def compare(control, treated, permutations=999, alpha=0.05, seed=0, test=rank_tests):
    in_treated = np.arange(len(control) + len(treated)) >= len(control)
    return test(
        np.array([[*control, *treated]], float), in_treated, permutations=permutations, alpha=alpha,
        rngs=[np.random.default_rng(seed)],
    )[0]  # fmt: skip


@settings(max_examples=300)
@given(
    control=ARM, treated=ARM, seed=st.integers(0, 99),
    alpha=st.sampled_from([0.01, 0.05, 0.1, 0.2, 1 / 3]),
    permutations=st.sampled_from([9, 19, 20, 99, 200, 999]),
)  # fmt: skip
def test_p_is_below_alpha_exactly_when_the_interval_excludes_no_effect(
    control, treated, seed, alpha, permutations
):
    result = compare(control, treated, permutations, alpha, seed)
    assert (result.p_value < alpha) == (not result.ci_low <= 0.5 <= result.ci_high)
    assert 1 / (permutations + 1) <= result.p_value <= 1
    mean = compare(control, treated, permutations, alpha, seed, mean_tests)
    assert (mean.p_value < alpha) == (not mean.ci_low <= 0 <= mean.ci_high)


def test_the_cbi_is_mann_whitneys_share_and_the_cor_its_odds():
    scores = np.random.default_rng(0).integers(0, 9, 70) / 8
    result = compare(scores[:30], scores[30:])
    cbi = stats.mannwhitneyu(scores[30:], scores[:30]).statistic / 1200
    assert result.estimate == pytest.approx(cbi)
    odds = [share / (1 - share) for share in (cbi, result.ci_low, result.ci_high)]
    assert list(result.extras.values()) == pytest.approx(odds)


def test_p_and_se_match_the_enumeration_of_all_assignments():
    scores = np.array([0, 1, 1, 2, 3, 3, 5, 4, 3, 6, 5]) / 6
    subsets = combinations(range(11), 4)
    null = np.array([benefit_index(scores, np.isin(range(11), subset)) for subset in subsets])
    result = compare(scores[:7], scores[7:], 200_000)
    exact = np.mean(np.abs(null - 0.5) >= abs(result.estimate - 0.5) - 1e-12)
    assert result.p_value == pytest.approx(exact, abs=4 * np.sqrt(exact / 200_000))
    assert result.se == pytest.approx(null.std())


def test_the_mean_test_matches_that_enumeration_too():
    scores = np.array([0, 1, 1, 2, 3, 3, 5, 4, 3, 6, 5]) / 7
    arms = [np.isin(range(11), subset) for subset in combinations(range(11), 4)]
    null = np.array([scores[arm].mean() - scores[~arm].mean() for arm in arms])
    result = compare(scores[:7], scores[7:], 200_000, test=mean_tests)
    exact = np.mean(np.abs(null) >= abs(null[-1]) - 1e-12)
    assert result.estimate == pytest.approx(null[-1])
    assert result.p_value == pytest.approx(exact, abs=4 * np.sqrt(exact / 200_000))
    assert result.se == pytest.approx(null.std())
    assert result.extras["cbi"] == benefit_index(scores, arms[-1])


@pytest.mark.parametrize(
    ("encoding", "reading"),
    [("block", {"ties": "middle", "last_event": "ecdf"}), ("count", {"count_as": "rate"})],
)
def test_the_mean_form_tests_what_is_attributed_under_the_recovered_reading(encoding, reading):
    trial, shared = simulated(n_per_arm=50, **BENEFIT), {"encoding": encoding, "attribution": True}
    mean = run_method(trial, "cwot_ce_mean", **shared)
    ranks = run_method(trial, "cwot_ce", weights_as="mobius", scale="minmax", **shared, **reading)
    assert mean.extras["cbi"] == ranks.estimate
    assert mean.estimate == pytest.approx(ranks.extras["score_difference"])


def test_scores_that_differ_only_by_rounding_are_tied():
    assert benefit_index(np.array([0.3, 0.1 + 0.2]), np.array([False, True])) == 0.5


def test_p_values_are_uniform_without_an_effect():
    trials = [simulated(seed, n_per_arm=30, allocation=2) for seed in range(3000)]
    p = [run_method(trial, "cwot_ce", rng=k).p_value for k, trial in enumerate(trials)]
    assert stats.kstest(p, "uniform").pvalue > 0.001
