"""Fill one outcome's rows in the profiles of every trial of a stack."""

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.methods.choquet.scales import (
    burden_and_recency,
    ecdf,
    kaplan_meier,
    min_max,
    two_part_rank,
)
from cwotce.trial.ordering import ordered
from cwotce.trial.stack import EventRows

Rows = tuple[int, int]  # as in `Measure.rows`
BlockChoices = tuple[bool, bool, bool, bool]  # `_block` names them


@kernel
def put_times(
    profiles: Floats, rows: Rows, time: Floats, happened: Bools, order: Ints,
    weights: Floats, by_curve: bool, middle: bool,
) -> None:  # fmt: skip
    """The scores of the time, and of being spared."""
    for t in range(len(profiles)):
        if by_curve:
            scores = kaplan_meier(time[t], happened[t], order[t], weights)
        else:
            scores = ecdf(time[t], order[t], weights, middle)
        _put(profiles[t], rows, scores, ~happened[t])


@kernel
def put_blocks(
    profiles: Floats, rows: Rows, events: EventRows, horizons: Floats, weights: Floats,
    pooled_trials: int, choices: BlockChoices,
) -> None:  # fmt: skip
    """The scores of the burden or count, and of the time since the last event."""
    offsets, ends, starts, patient, times = events
    for t in range(len(profiles)):
        own = slice(starts[t], starts[t + 1])
        burden, recency = _block(
            offsets[t], ends[t], patient[own], times[own], horizons[t], weights, pooled_trials,
            choices,
        )  # fmt: skip
        _put(profiles[t], rows, burden, recency)


@helper
def _block(
    offsets: Ints, end: Floats, patient: Ints, times: Floats, horizon: float, weights: Floats,
    pooled_trials: int, choices: BlockChoices,
) -> tuple[Floats, Floats]:  # fmt: skip
    by_count, to_own_end, recency_by_ecdf, by_rank = choices
    n = len(end)
    burden, recency = burden_and_recency(n, patient, times, horizon)
    if by_count:
        for i in range(n):
            burden[i] = offsets[i + 1] - offsets[i]
        if to_own_end:
            _make_rates(burden, end, horizon)
    elif to_own_end:
        for i in range(n):
            burden[i] -= (offsets[i + 1] - offsets[i]) * (1 - end[i] / horizon)
    if recency_by_ecdf:
        recency = ecdf(recency, ordered(recency), weights, False)
    if by_rank:
        return two_part_rank(burden, ordered(burden), offsets, weights), recency
    return 1 - min_max(burden, np.zeros(n, np.bool_), pooled_trials)[0], recency


@helper
def _make_rates(counts: Floats, end: Floats, horizon: float) -> None:
    """Events over time. Events in no time at all take the highest of the other rates."""
    highest = 0.0
    for i in range(len(counts)):
        counts[i] = counts[i] / (end[i] / horizon) if counts[i] else 0.0
        highest = max(highest, counts[i] if counts[i] < np.inf else 0.0)
    for i in range(len(counts)):
        counts[i] = counts[i] if counts[i] < np.inf else highest or 1.0


@helper
def _put(profiles: Floats, rows: Rows, main: Floats, second: Floats | Bools) -> None:
    if rows[0] >= 0:
        for i in range(len(main)):
            profiles[rows[0], i] = main[i]
    if rows[1] >= 0:
        for i in range(len(second)):
            profiles[rows[1], i] = second[i]
