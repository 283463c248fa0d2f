"""The scales that put times, burdens and scores on [0, 1], pooled over both arms."""

import math

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.compiled.sums import sum_of

NEUTRAL = 0.5

# Burdens are sums of times, so equal ones can differ by rounding: this share of τ is a tie.
BURDEN_TOLERANCE = 1e-8


@kernel
def any_measured(values: Floats, died: Bools, living_only: bool) -> bool:
    for i in range(len(values)):  # noqa: SIM110, as numba has no generator expressions
        if not (math.isnan(values[i]) or (living_only and died[i])):
            return True
    return False


@kernel
def min_max(values: Floats, zero: Bools, groups: int) -> tuple[Floats, int]:
    """Scale by the mean range of `groups` interleaved groups, and count the NaNs, which stay.

    Those marked in `zero` score 0, and their values do not count.
    """
    low = high = 0.0
    seen = unknown = 0
    scaled = np.empty(len(values))
    for i in range(len(values)):
        scaled[i] = math.nan if zero[i] else values[i]
    for group in range(groups):
        least, most = math.inf, -math.inf
        for value in scaled[group::groups]:
            least, most = value if value < least else least, value if value > most else most
        if least <= most:
            low, high, seen = low + least, high + most, seen + 1
    low, high = low / seen, high / seen
    for i in range(len(values)):
        value = (scaled[i] - low) / (high - low) if high > low else NEUTRAL + 0 * scaled[i]
        scaled[i] = 0.0 if zero[i] | (value < 0) else 1.0 if value > 1 else value
        unknown += math.isnan(scaled[i])
    return scaled, unknown


@helper
def ecdf(time: Floats, order: Ints, weights: Floats, middle: bool) -> Floats:
    """The mean rank of a tie, or else its highest, over the number of patients."""
    scores, total = np.empty(len(time)), sum_of(weights)
    passed, later, previous = 0.0, 0.0, math.nan
    for i in order.view(np.uint64)[::-1]:
        later, previous = later if time[i] == previous else passed, time[i]
        scores[i], passed = later, passed + weights[i]
    if middle:  # the tie's weight is what is neither later nor earlier
        passed, earlier, previous, each = 0.0, 0.0, math.nan, total / len(time)
        for i in order.view(np.uint64):
            earlier, previous = earlier if time[i] == previous else passed, time[i]
            scores[i], passed = (scores[i] + total - earlier - each) / 2, passed + weights[i]
    for i in range(len(scores)):
        scores[i] = 1 - scores[i] / total
    return scores


@helper
def kaplan_meier(time: Floats, happened: Bools, order: Ints, weights: Floats) -> Floats:
    """F(t)/F(τ) at the observed time, where F is one minus the Kaplan–Meier curve."""
    n = len(time)
    scores, at_risk, survival, first = np.empty(n), sum_of(weights), 1.0, 0
    while first < n:
        last, events, leaving = first, 0.0, 0.0
        while last < n and time[order[last]] == time[order[first]]:
            events += weights[order[last]] * happened[order[last]]
            leaving += weights[order[last]]
            last += 1
        survival *= max(1 - events / at_risk, 0.0)
        at_risk -= leaving
        for position in range(first, last):
            scores[order[position]] = 1 - survival
        first = last
    for i in range(n):
        scores[i] = scores[i] / (1 - survival) if survival < 1 else 1.0
    return scores


@helper
def burden_and_recency(n: int, patient: Ints, times: Floats, tau: float) -> tuple[Floats, Floats]:
    """Σ(τ − t) and τ − (last t), both over τ. Without events they are 0 and 1."""
    burden, recency = np.zeros(n), np.full(n, float(tau))
    for event, i in enumerate(patient.view(np.uint64)):
        recency[i] = since = tau - times[np.uint64(event)]
        burden[i] += since
    for i in range(n):
        burden[i], recency[i] = burden[i] / tau, recency[i] / tau
    return burden, recency


@helper
def two_part_rank(burden: Floats, order: Ints, offsets: Ints, weights: Floats) -> Floats:
    """1 without events; otherwise the share of all patients who fared worse, ties counting half.

    The gap between the two parts is the share of patients without events.
    """
    affected, last = np.empty(len(order), np.uint32), 0
    for i in order.view(np.uint64):
        affected[np.uint64(last)] = i
        last += offsets[i + np.uint64(1)] > offsets[i]
    scores, total, worse = np.ones(len(burden)), sum_of(weights), 0.0
    while last > 0:
        first, i = last - 1, affected[last - 1]
        tied = weights[i]
        while first and burden[affected[first]] - burden[affected[first - 1]] <= BURDEN_TOLERANCE:
            first -= 1
            tied += weights[affected[first]]
        scores[i] = score = (worse + tied / 2) / total
        for position in range(first, last - 1):
            scores[affected[position]] = score
        worse += tied
        last = first
    return scores
