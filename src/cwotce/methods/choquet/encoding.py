"""Encode each patient as a profile in [0, 1]^K, higher being better, pooled over both arms."""

from functools import lru_cache
from typing import Literal, NamedTuple, cast

import numpy as np

from cwotce.arrays import Bools, Floats
from cwotce.methods.choquet.components import Layout
from cwotce.methods.choquet.measure import Measure
from cwotce.methods.choquet.profile_rows import BlockChoices, put_blocks, put_times
from cwotce.methods.choquet.scales import min_max
from cwotce.trial.endpoints import first_of
from cwotce.trial.outcomes import FirstEvent, Score
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack, stacked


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
            put_blocks(
                profiles, rows, stack.events(name), horizons, weights, pooled_trials, choices
            )
        else:
            if kind == "death" and len(measure.deaths) > 1:
                event = stacked([survival(trial, name, measure) for trial in trials])
            else:
                event = stack.first_of([name])
            put_times(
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


def _block_choices(encoding: Encoding) -> BlockChoices:
    by_count = encoding.kind == "count"
    to_own_end = encoding.count_as == "rate" if by_count else encoding.area_until == "follow_up"
    recency_by_ecdf = not by_count and encoding.last_event == "ecdf"
    return by_count, to_own_end, recency_by_ecdf, encoding.scale == "rank"
