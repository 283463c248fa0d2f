"""Each patient's wins and losses, by the fastest way that the tiers allow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel
from cwotce.methods.pairwise.all_pairs import Tile, tiles_of
from cwotce.methods.pairwise.grades import Rule, final_grades, history_grades
from cwotce.methods.pairwise.standings import Verdicts
from cwotce.methods.pairwise.threads import in_threads
from cwotce.methods.pairwise.tiers import Tier
from cwotce.methods.pairwise.win_sweep import PAIRS_A_STEP, sweep
from cwotce.trial.ordering import order_of
from cwotce.trial.outcomes import FirstEvent, Outcome, Recurrent, Score, offsets_of


class Tally(NamedTuple):
    """The count of the pairs.

    Attributes:
        beats: for each patient, how many rivals they beat.
        beaten: how many rivals beat them.
        by_tier: the pairs that the treated won (row 0) and lost (row 1) at each tier.
    """

    beats: Ints
    beaten: Ints
    by_tier: Ints


def tally(tiers: list[Tier], treated: Bools, *, pooled: bool = False) -> Tally:
    """Rivals are the other arm, or everyone if `pooled`, which leaves `by_tier` without meaning."""
    deaths = leading_deaths(tiers)
    rest = tiers[len(deaths) :]
    if not rest:
        return _swept(deaths, None, treated, pooled)
    last = rest[0]
    sweepable = len(rest) == 1 and not last.threshold and not isinstance(last.outcome, Score)
    if sweepable and (not deaths or _all_observed_until(last.outcome, deaths[0].time)):
        return _swept(deaths, last, treated, pooled)
    return tally_all_pairs(tiers, treated, pooled=pooled)


def leading_deaths(tiers: list[Tier]) -> list[FirstEvent]:
    """The first tiers, while they are distinct causes of death on one clock, with no threshold."""
    deaths: list[FirstEvent] = []
    for _, outcome, threshold, _ in tiers:
        if not isinstance(outcome, FirstEvent) or outcome.kind != "death" or threshold:
            break
        if deaths and any(
            (d.happened & outcome.happened).any() or (d.time != outcome.time).any() for d in deaths
        ):
            break
        deaths.append(outcome)
    return deaths


def fates(deaths: list[FirstEvent], n: int) -> NDArray[np.int8]:
    """Which of these deaths each patient met, or their number if none."""
    if len(deaths) == 1:
        return (~deaths[0].happened).view(np.int8)
    fate = np.full(n, len(deaths), np.int8)
    for cause, death in enumerate(deaths):
        fate[death.happened] = cause
    return fate


def observed_until(outcome: Outcome, end: Floats) -> Bools:
    """Whether each patient's events are known up to `end` and no further. A score has none."""
    if isinstance(outcome, Recurrent):
        return outcome.end == end
    if isinstance(outcome, FirstEvent):
        return np.where(outcome.happened, outcome.time <= end, outcome.time == end)
    return np.zeros(len(end), np.bool_)


def _all_observed_until(outcome: Outcome, end: Floats) -> bool:
    shared = isinstance(outcome, Recurrent) and outcome.end is end
    return shared or bool(observed_until(outcome, end).all())


def _swept(deaths: list[FirstEvent], last: Tier | None, treated: Bools, pooled: bool) -> Tally:
    """Deaths and then at most one kind of event, in O((n + events) log n) time."""
    n, causes = len(treated), len(deaths)
    arm, across = (np.zeros(n, np.bool_), 0) if pooled else (treated, 1)
    events = last.outcome if last else None
    rule: Rule = last.rule if last else "naive"
    if isinstance(events, FirstEvent):
        time, happened, rule = events.time, events.happened, "last_event"
        end = deaths[0].time if deaths else np.where(happened, time.max(), time)
        events = Recurrent(offsets_of(happened), time[happened], end)
    elif not isinstance(events, Recurrent):
        events = Recurrent(np.zeros(n + 1, np.int64), np.empty(0), deaths[0].time)
    fate, grades = fates(deaths, n), history_grades(events, rule)
    beats, beaten, by_tier, together = sweep(
        arm, across, fate, causes, events.end, deaths[0].order if deaths else order_of(events.end),
        events.times, events.order, events.patient, grades, PAIRS_A_STEP,
    )  # fmt: skip
    if last is None:
        return Tally(beats, beaten, by_tier[:, :-1].copy())
    if together:  # deaths at one instant, of one cause, go by their histories
        died = (fate < causes).nonzero()[0]
        time = events.end[died]
        instant = np.sort(time).searchsorted(time) * causes + fate[died]
        won, lost = _within(instant, final_grades(events, grades)[died], arm[died], across)
        beats[died] += won
        beaten[died] += lost
        by_tier[:, -1] += won @ arm[died], lost @ arm[died]
    return Tally(beats, beaten, by_tier)


def _within(group: Ints, grade: Ints, arm: Bools, across: int) -> tuple[Ints, Ints]:
    """How many rivals in each patient's group have a higher grade, and how many a lower."""
    width = grade.max() + 1
    keys = np.sort((2 * group + arm) * width + grade)
    start = (2 * group + (arm ^ across)) * width
    first, own, above, last = keys.searchsorted(
        [start, start + grade, start + grade + 1, start + width]
    )
    return last - above, own - first


def tally_all_pairs(tiers: list[Tier], treated: Bools, *, pooled: bool = False) -> Tally:
    """The same for any tiers, in quadratic time."""

    def count(tile: Tile) -> tuple[Tile, Ints, NDArray[np.int16], Ints]:
        return tile, *_count_tile(tile[0].against(tile[1]), 0 if pooled else len(tiers))

    beats, beaten = np.zeros(len(treated), np.int64), np.zeros(len(treated), np.int64)
    by_tier = np.zeros((2, 0 if pooled else len(tiers)), np.int64)
    tiles = tiles_of(tiers, treated, pooled=pooled)
    for (ours, theirs), by_row, by_column, decided in in_threads(count, tiles, len(treated)):
        by_tier += decided
        beats[ours.patients] += by_row[0]
        beaten[ours.patients] += by_row[1]
        if theirs is not ours:
            beats[theirs.patients] += by_column[1]
            beaten[theirs.patients] += by_column[0]
    return Tally(beats, beaten, by_tier)


@kernel
def _count_tile(verdicts: Verdicts, tiers: int) -> tuple[Ints, NDArray[np.int16], Ints]:
    """The positive and the negative verdicts of each row, each column and each tier.

    A block is small enough for 16-bit counts, of which a vector instruction adds the most.
    """
    rows, columns = verdicts.shape
    by_row, by_column = np.zeros((2, rows), np.int64), np.zeros((2, columns), np.int16)
    by_tier, positive, negative = np.zeros((2, tiers), np.int64), by_column[0], by_column[1]
    for i in range(rows):
        row, won, lost = verdicts[i], np.int16(0), np.int16(0)
        for j in range(columns):
            positive[j] += row[j] > 0
            negative[j] += row[j] < 0
            won, lost = np.int16(won + (row[j] > 0)), np.int16(lost + (row[j] < 0))
        by_row[0, i], by_row[1, i] = won, lost
    flat = verdicts.ravel()
    for start in range(0, len(flat), 2**14):
        piece = flat[start : start + 2**14]
        for tier in range(tiers):
            code, won, lost = np.int8(tier + 1), np.int16(0), np.int16(0)
            for j in range(len(piece)):
                won = np.int16(won + (piece[j] == code))
                lost = np.int16(lost + (piece[j] == np.int8(-code)))
            by_tier[0, tier] += won
            by_tier[1, tier] += lost
    return by_row, by_column, by_tier
