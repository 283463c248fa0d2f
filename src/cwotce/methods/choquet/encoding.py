"""Encode each patient as a profile in [0, 1]^K, higher being better, pooled over both arms."""

from functools import lru_cache
from typing import Literal, NamedTuple, cast

import numpy as np

from cwotce.arrays import Bools, Floats
from cwotce.methods.choquet import scales
from cwotce.methods.choquet.components import Layout
from cwotce.methods.choquet.measure import Measure
from cwotce.trial.endpoints import first_of
from cwotce.trial.ordering import order_of
from cwotce.trial.outcomes import FirstEvent, Recurrent, Score
from cwotce.trial.record import Trial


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
    trial: Trial, measure: Measure, encoding: Encoding, *, weights: Floats | None = None,
    pooled_trials: int = 1,
) -> Floats:  # fmt: skip
    """The profiles, one row for each of the measure's components and one column a patient.

    `weights` weight the pooled distributions. If the sample stands for `pooled_trials` trials,
    min–max scales use the average range of one of them, because a range grows with the sample.
    """
    weights = _equal_weights(len(trial)) if weights is None else weights
    rows: dict[tuple[str, str], Floats | Bools] = {}
    for name in measure.outcomes:
        outcome = trial.outcomes[name]
        if isinstance(outcome, Score):
            zero = encoding.dead_biomarker == "zero"
            rows[name, "biomarker"] = scaled_score(trial, name, zero, pooled_trials)
        elif isinstance(outcome, Recurrent):
            block = _block(outcome, trial.horizon or 1.0, encoding, weights, pooled_trials)
            rows[name, "burden"], rows[name, "last_event"] = block
        elif outcome.kind == "event":
            rows[name, "event_free"] = _time(outcome, encoding, weights)
        else:
            rows[name, "survival"] = _time(survival(trial, name, measure), encoding, weights)
            rows[name, "alive"] = ~outcome.happened
    profiles = np.empty((len(measure.components), len(weights)))
    for row, (_, name, role) in enumerate(measure.components):
        profiles[row] = rows[name, role]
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
    scores, unknown = scales.min_max(values, dead, pooled_trials)
    if unknown or not dead_score_zero:
        measured = ~(dead | np.isnan(values))
        scores[np.isnan(scores) if dead_score_zero else ~measured] = np.median(scores[measured])
    return scores


def _time(event: FirstEvent, encoding: Encoding, weights: Floats) -> Floats:
    if encoding.time_transform == "km":
        return scales.kaplan_meier(event.time, event.happened, event.order, weights)
    return scales.ecdf(event.time, event.order, weights, encoding.ties == "middle")


def _block(
    events: Recurrent, horizon: float, encoding: Encoding, weights: Floats, pooled_trials: int
) -> tuple[Floats, Floats]:
    """The scores of the burden or count, and of the time since the last event."""
    burden, recency = scales.burden_and_recency(len(weights), events.patient, events.times, horizon)
    if encoding.kind == "count":
        burden = events.counts.astype(np.float64)
        if encoding.count_as == "rate":
            burden = _rate(burden, events.end / horizon)
    else:
        if encoding.area_until == "follow_up":
            burden -= events.counts * (1 - events.end / horizon)
        if encoding.last_event == "ecdf":
            recency = scales.ecdf(recency, order_of(recency), weights, False)
    if encoding.scale == "minmax":
        scaled, _ = scales.min_max(burden, np.zeros(len(burden), np.bool_), pooled_trials)
        return 1 - scaled, recency
    return scales.two_part_rank(burden, order_of(burden), events.offsets, weights), recency


def _rate(counts: Floats, exposure: Floats) -> Floats:
    """Events over time. Events in no time at all take the highest of the other rates."""
    rates = np.divide(counts, exposure, out=np.zeros(len(counts)), where=exposure > 0)
    return np.where((exposure == 0) & (counts > 0), rates.max() or 1.0, rates)
