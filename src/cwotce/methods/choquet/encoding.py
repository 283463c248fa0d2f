"""Encode each patient as a profile in [0, 1]^K, higher being better, pooled over both arms."""

from functools import lru_cache
from typing import Literal, NamedTuple, cast

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.methods.choquet.components import Layout
from cwotce.methods.choquet.measure import Measure
from cwotce.methods.choquet.scales import (
    burden_and_recency,
    ecdf,
    kaplan_meier,
    min_max,
    two_part_rank,
)
from cwotce.trial.endpoints import first_of
from cwotce.trial.ordering import ordered
from cwotce.trial.outcomes import FirstEvent, Score
from cwotce.trial.record import Trial
from cwotce.trial.stack import EventRows, Stack, stacked


class Encoding(NamedTuple):
    """The options of the same names, which `ScoreOptions` describes."""

    kind: Layout = "block"
    time_transform: Literal["ecdf", "km"] = "ecdf"
    scale: Literal["rank", "minmax"] = "rank"
    dead_biomarker: Literal["zero", "median"] = "zero"
    ties: Literal["highest", "middle"] = "highest"
    last_event: Literal["linear", "ecdf"] = "linear"
    count_as: Literal["total", "rate"] = "total"
    area_until: Literal["horizon", "follow_up"] = "horizon"


def encode(
    stack: Stack, measure: Measure, encoding: Encoding, *, weights: Floats | None = None,
    pooled_trials: int = 1,
) -> Floats:  # fmt: skip
    """The profiles, by trial, component of the measure, and patient.

    `weights` weight the pooled distributions. If the sample stands for `pooled_trials` trials,
    min–max scales use the average range of one of them, because a range grows with the sample.
    """
    trials, n = stack.trials, len(stack.treated)
    weights = _equal_weights(n) if weights is None else weights
    profiles = np.empty((len(trials), len(measure.components), n))
    for name, rows in measure.rows.items():
        kind = trials[0].kinds[name]
        if kind == "score":
            zero = encoding.dead_biomarker == "zero"
            for profile, trial in zip(profiles[:, rows[0]], trials, strict=True):
                profile[:] = scaled_score(trial, name, zero, pooled_trials)
        elif kind == "recurrent":
            horizons = np.array([trial.horizon or 1.0 for trial in trials])
            choices = _block_choices(encoding)
            _put_blocks(
                profiles, rows, stack.events(name), horizons, weights, pooled_trials, choices
            )
        else:
            event = stack.first_of([name])
            if kind == "death" and len(measure.deaths) > 1:
                event = stacked([survival(trial, name, measure) for trial in trials])
            _put_times(
                profiles, rows, event.time, event.happened, event.order, weights,
                encoding.time_transform == "km", encoding.ties == "middle",
            )  # fmt: skip
    return profiles


@lru_cache(maxsize=1)
def _equal_weights(n: int) -> Floats:
    return np.ones(n)


def survival(trial: Trial, name: str, measure: Measure) -> FirstEvent:
    """Time to this death. One of another cause that has its own block does not count here too."""
    death, deaths = first_of(trial, [name]), measure.deaths
    if len(deaths) == 1:
        return death
    counted_elsewhere = first_of(trial, deaths).happened & ~death.happened
    return FirstEvent(np.where(counted_elsewhere, trial.horizon, death.time), death.happened)


def died_before(trial: Trial, name: str) -> Bools:
    """Whether death, of any cause, came before this score could be measured."""
    score = cast(Score, trial.outcomes[name])
    if score.at is None:
        return trial.died
    return trial.died & (trial.follow_up <= score.at) & np.isnan(score.values)


def scaled_score(trial: Trial, name: str, dead_score_zero: bool, pooled_trials: int) -> Floats:
    """Min–max among those measured. Anyone else gets their median, or 0 for having died."""
    values, dead = cast(Score, trial.outcomes[name]).oriented, died_before(trial, name)
    scores, unknown = min_max(values, dead, pooled_trials)
    if unknown or not dead_score_zero:
        measured = ~(dead | np.isnan(values))
        scores[np.isnan(scores) if dead_score_zero else ~measured] = np.median(scores[measured])
    return scores


@kernel
def _put_times(
    profiles: Floats, rows: tuple[int, int], time: Floats, happened: Bools, order: Ints,
    weights: Floats, by_curve: bool, middle: bool,
) -> None:  # fmt: skip
    """The scores of the time, and of being spared."""
    for t in range(len(profiles)):
        if by_curve:
            scores = kaplan_meier(time[t], happened[t], order[t], weights)
        else:
            scores = ecdf(time[t], order[t], weights, middle)
        _put(profiles[t], rows, scores, ~happened[t])


@helper
def _put(profiles: Floats, rows: tuple[int, int], main: Floats, second: Floats | Bools) -> None:
    if rows[0] >= 0:
        for i in range(len(main)):
            profiles[rows[0], i] = main[i]
    if rows[1] >= 0:
        for i in range(len(second)):
            profiles[rows[1], i] = second[i]


def _block_choices(encoding: Encoding) -> tuple[bool, ...]:
    by_count = encoding.kind == "count"
    own_end = encoding.count_as == "rate" if by_count else encoding.area_until == "follow_up"
    return (
        by_count,
        own_end,
        not by_count and encoding.last_event == "ecdf",
        encoding.scale == "rank",
    )


@kernel
def _put_blocks(
    profiles: Floats, rows: tuple[int, int], events: EventRows, horizons: Floats, weights: Floats,
    pooled_trials: int, choices: tuple[bool, ...],
) -> None:  # fmt: skip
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
    pooled_trials: int, choices: tuple[bool, ...],
) -> tuple[Floats, Floats]:  # fmt: skip
    """The scores of the burden or count, and of the time since the last event."""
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
