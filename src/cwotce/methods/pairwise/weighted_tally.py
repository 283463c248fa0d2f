"""Wins and losses among patients who are followed to a horizon, each rival counting by a weight."""

from typing import NamedTuple

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel
from cwotce.methods.pairwise.all_pairs import Tile, tiles_of
from cwotce.methods.pairwise.grades import final_grades, history_grades
from cwotce.methods.pairwise.standings import Verdicts
from cwotce.methods.pairwise.tally import fates, leading_deaths, observed_until
from cwotce.methods.pairwise.threads import in_threads
from cwotce.methods.pairwise.tiers import Tier
from cwotce.trial.ordering import order_of
from cwotce.trial.outcomes import FirstEvent, Recurrent


class WeightedTally(NamedTuple):
    """For each patient, the weight of the rivals whom they beat, and of those who beat them.

    `beaten` has a row for each tier.
    """

    beats: Floats
    beaten: Floats


def weighted_tally(
    tiers: list[Tier], treated: Bools, weights: Floats, end: Floats
) -> WeightedTally:
    """`end` is when each follow-up ended: by death or at the horizon, unless the weight is 0."""
    deaths = leading_deaths(tiers)
    rest, fate, counts = tiers[len(deaths) :], fates(deaths, len(end)), weights > 0
    # If two patients whom no death separates have the same follow-up, final states decide.
    lived = end[counts & (fate == len(deaths))]
    ordered = (lived == end.max()).all() and all((death.time == end).all() for death in deaths)
    if not ordered or any(
        t.threshold or not observed_until(t.outcome, end)[counts].all() for t in rest
    ):
        return _all_pairs(tiers, treated, weights)

    beaten = np.empty((len(tiers), len(end)))
    rank, _, _ = _rank(end, deaths[0].order if deaths else order_of(end), treated, weights)
    before = np.zeros(len(end))
    for k, standing in enumerate([fate.astype(np.int64), *map(_final_standing, rest)]):
        key = rank * (float(standing.max()) - float(standing.min()) + 1) + standing
        rank, below, above = _rank(key, order_of(key), treated, weights)
        if k == 0:
            beaten[: len(deaths)] = above * (fate == np.arange(len(deaths))[:, None])
        else:
            beaten[len(deaths) + k - 1] = above - before
        before = above
    return WeightedTally(below, beaten)


def _final_standing(tier: Tier) -> Ints:
    """Higher is better."""
    outcome = tier.outcome
    if isinstance(outcome, Recurrent):
        if tier.rule == "naive":
            return -outcome.counts
        return -final_grades(outcome, history_grades(outcome, tier.rule))
    assert isinstance(outcome, FirstEvent)
    return np.unique(np.where(outcome.happened, outcome.time, np.inf), return_inverse=True)[1]


@kernel
def _rank(key: Floats, order: Ints, treated: Bools, weights: Floats) -> tuple[Ints, Floats, Floats]:
    """Each patient's rank, shared by ties, and the other arm's weight below and above it."""
    n = len(key)
    rank, below, above = np.empty(n, np.int64), np.empty(n), np.empty(n)
    for sums, direction in ((above, -1), (below, 1)):
        control = active = control_passed = active_passed = 0.0
        previous, level = np.nan, 0
        for i in order[::direction]:
            if key[i] != previous:
                control_passed, active_passed, previous, level = control, active, key[i], level + 1
            rank[i], sums[i] = level, control_passed if treated[i] else active_passed
            control += weights[i] * (not treated[i])
            active += weights[i] * treated[i]
    return rank, below, above


def _all_pairs(tiers: list[Tier], treated: Bools, weights: Floats) -> WeightedTally:
    def weigh(tile: Tile) -> tuple[Ints, Floats, Floats]:
        rivals, ours = tile
        return ours.patients, *_weigh_columns(
            rivals.against(ours), weights[rivals.patients], len(tiers)
        )

    beats, beaten = np.zeros(len(treated)), np.zeros((len(tiers), len(treated)))
    both_ways = (turned for tile in tiles_of(tiers, treated) for turned in (tile, tile[::-1]))
    for patients, won, lost in in_threads(weigh, both_ways, len(treated)):
        beats[patients] += won
        beaten[:, patients] += lost
    return WeightedTally(beats, beaten)


@kernel
def _weigh_columns(verdicts: Verdicts, weights: Floats, tiers: int) -> tuple[Floats, Floats]:
    beats, beaten = np.zeros(verdicts.shape[1]), np.zeros((tiers, verdicts.shape[1]))
    for i in range(len(weights)):
        row, weight = verdicts[i], weights[i]
        for j in range(len(row)):
            beats[j] += weight if row[j] < 0 else 0.0
        for tier in range(tiers):
            lost, code = beaten[tier], np.int8(tier + 1)
            for j in range(len(row)):
                lost[j] += weight if row[j] == code else 0.0
    return beats, beaten
