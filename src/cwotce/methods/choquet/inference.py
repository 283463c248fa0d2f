"""Permutation tests of the Choquet Benefit Index and of the mean score, with dual intervals."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from cwotce.arrays import Bools, Floats, Generators, Ints
from cwotce.compiled import helper, kernel
from cwotce.compiled.bits import sources
from cwotce.methods.choquet.permutations import (
    Sampler,
    put_real_subset_sums,
    put_subset_sums,
    sampler,
)
from cwotce.methods.effects import Effect
from cwotce.methods.result import Result
from cwotce.trial.ordering import order_of, ordered

# Scores lie in [0, 1], and equal ones can differ by rounding.
SCORE_TOLERANCE = 1e-10


def benefit_index(scores: Floats, treated: Bools) -> float:
    """CBI = P(treated scores higher) + ½ P(equal), by mid-ranks."""
    n_treated = int(np.count_nonzero(treated))
    _, excess, _ = _rank(scores, treated)
    return 0.5 + excess / (2 * n_treated * (len(scores) - n_treated))


def rank_tests(
    scores: Floats, treated: Bools, *, permutations: int, rngs: Generators, alpha: float
) -> list[Result]:
    """The two-sided test, p = (1 + #{|CBI* − ½| ≥ |CBI − ½|})/(B + 1), and its interval, by row.

    The interval holds every c that the test would accept with |CBI − c| in place of |CBI − ½|. All
    comparisons are between integers, so p < α exactly when it excludes ½. The SE is the exact SD
    of the CBI under permutation.
    """
    n, n_treated = len(treated), int(np.count_nonzero(treated))
    unit, results = 2 * n_treated * (n - n_treated), []
    for excess, spread, p_value, margin in _test_rows(
        _permute_ranks, scores, treated, permutations, rngs, alpha
    ):
        se = math.sqrt(unit / 2 * spread / (n * (n - 1))) / unit
        low, high = 0.5 + (excess - margin) / unit, 0.5 + (excess + margin) / unit
        interval = max(low, 0.0), min(high, 1.0)
        results.append(benefit_result(0.5 + excess / unit, se, interval, p_value))
    return results


def mean_tests(
    scores: Floats, treated: Bools, *, permutations: int, rngs: Generators, alpha: float
) -> list[Result]:
    """The same test, interval and SE for the difference in mean score, with the CBI beside it."""
    n, n_treated = len(treated), int(np.count_nonzero(treated))
    pairs = n_treated * (n - n_treated)
    return [
        Result(
            estimate=difference,
            se=math.sqrt(spread * pairs / (n * (n - 1))),
            ci_low=max(difference - margin, -1.0),
            ci_high=min(difference + margin, 1.0),
            p_value=p_value,
            extras={"cbi": 0.5 + rank_excess / (2 * pairs)},
        )
        for difference, spread, rank_excess, p_value, margin in _test_rows(
            _permute_scores, scores, treated, permutations, rngs, alpha
        )
    ]


def _test_rows(
    permute: Callable[..., Any], scores: Floats, treated: Bools, permutations: int,
    rngs: Generators, alpha: float,
) -> list[tuple[float, ...]]:  # fmt: skip
    """For each row of scores, what `permute` observed, the p-value and the margin."""
    n, n_treated = len(treated), int(np.count_nonzero(treated))
    smaller = min(n_treated, n - n_treated)  # either arm's sum is as far from its mean
    how, null, rows = sampler(n, smaller), np.empty(permutations), []
    for own, source in zip(scores, sources(rngs), strict=True):
        extreme, *observed = permute(own, treated, how, source, null)
        rows.append((*observed, *_decide(null, extreme, alpha)))
    return rows


def p_and_margin(null: Floats, observed: float, alpha: float) -> tuple[float, float]:
    """The two-sided p-value, and the largest absolute statistic that is not rejected."""
    folded = null.copy()
    return _decide(folded, _fold(folded, float(abs(observed)), SCORE_TOLERANCE), alpha)


def _decide(null: Floats, extreme: int, alpha: float) -> tuple[float, float]:
    p_value = (1 + extreme) / (len(null) + 1)
    rejecting = _rejecting_counts(alpha, len(null))
    if not rejecting:
        return p_value, math.inf
    null.partition(-rejecting)
    return p_value, null.item(-rejecting)


def benefit_result(cbi: float, se: float, interval: tuple[float, float], p_value: float) -> Result:
    """A result on the CBI scale, with the Choquet odds ratio CBI/(1 − CBI) beside it."""
    low, high = interval
    extras = {"cor": _odds(cbi), "cor_low": _odds(low), "cor_high": _odds(high)}
    return Result(estimate=cbi, se=se, ci_low=low, ci_high=high, p_value=p_value, extras=extras)


def _odds(share: float) -> float:
    return share / (1 - share) if share < 1 else math.inf


def benefit_effects(result: Result, alpha: float) -> list[Effect]:
    cor, low, high = (result.extras[name] for name in ("cor", "cor_low", "cor_high"))
    return [
        Effect("CBI", result.estimate, result.ci_low, result.ci_high, result.p_value),
        Effect("COR", cor, low, high, better=1),
    ]


def placements(scores: Floats, treated: Bools, shares: Floats) -> Floats:
    """The part of the other arm that each patient outscores, with ties counting half."""
    order = order_of(scores)
    level = np.empty(len(scores), np.int64)
    level[order] = np.cumsum(np.diff(scores[order], prepend=scores[order[0]]) > SCORE_TOLERANCE)
    control, active = (np.bincount(level, shares * arm) for arm in (~treated, treated))
    control_below, active_below = (np.cumsum(mass) - mass / 2 for mass in (control, active))
    return np.where(treated, control_below[level], active_below[level])


@lru_cache(maxsize=64)
def _rejecting_counts(alpha: float, permutations: int) -> int:
    """How many of the counts 0, 1, … give p < α, by the very arithmetic that gives p."""
    count = max(int(alpha * (permutations + 1)) - 2, 0)
    while (1 + count) / (permutations + 1) < alpha:
        count += 1
    return count


@kernel
def _permute_ranks(
    scores: Floats, treated: Bools, how: Sampler, source: int, null: Floats
) -> tuple[int, int, float]:
    """Fill `null`, and count those that are as extreme. The rest is what `_rank` gives."""
    ranks, excess, spread = _rank(scores, treated)
    put_subset_sums(ranks, how, source, null)
    return _fold(null, float(abs(excess)), 0.0), excess, spread


@kernel
def _permute_scores(
    scores: Floats, treated: Bools, how: Sampler, source: int, null: Floats
) -> tuple[int, float, float, int]:
    """The same for scores whose sum in the treated is the difference, and then for their ranks."""
    order, (n, smaller) = ordered(scores), how[:2]
    terms, unit = np.empty((1, n)), n / (smaller * (n - smaller))
    total = difference = spread = 0.0
    for i in order:
        total += scores[i]
    for position, i in enumerate(order):
        terms[0, position] = term = (scores[i] - total / n) * unit
        difference += term * treated[i]
        spread += term * term
    put_real_subset_sums(terms, how, source, null.reshape(1, -1))
    extreme = _fold(null, abs(difference), SCORE_TOLERANCE)
    return extreme, difference, spread, _rank_in(order, scores, treated)[1]


@kernel
def _fold(null: Floats, observed: float, tolerance: float) -> int:
    """Make each statistic its absolute value plus the tolerance, and count those as extreme."""
    count = 0
    for i in range(len(null)):
        null[i] = abs(null[i]) + tolerance
        count += null[i] >= observed
    return count


@kernel
def _rank(scores: Floats, treated: Bools) -> tuple[Ints, int, float]:
    return _rank_in(ordered(scores), scores, treated)


@helper
def _rank_in(order: Ints, scores: Floats, treated: Bools) -> tuple[Ints, int, float]:
    """Doubled, centred mid-ranks in rising order; their sum in the treated; their sum of squares.

    Permuting sorted ranks rather than patients keeps the p-value independent of row order.
    """
    n = len(scores)
    ranks, excess, spread, first = np.empty(n, np.int64), 0, 0.0, 0
    while first < n:
        last = first + 1
        while last < n and scores[order[last]] - scores[order[last - 1]] <= SCORE_TOLERANCE:
            last += 1
        rank = first + last - n
        for position in range(first, last):
            ranks[position] = rank
            excess += rank * treated[order[position]]
        spread += (last - first) * float(rank) ** 2
        first = last
    return ranks, excess, spread
