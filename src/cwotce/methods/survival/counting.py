"""Several outcomes' events as one weighted count, and its mean over time with death terminal."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from cwotce.arrays import Bools, Floats, Ints
from cwotce.errors import InputError, suggest
from cwotce.fields import Number
from cwotce.methods.declaration import MethodOptions
from cwotce.methods.survival.kaplan_meier import Estimate, KaplanMeier
from cwotce.methods.survival.partial_likelihood import Stratum
from cwotce.methods.survival.risk_sets import first_at_risk
from cwotce.trial.endpoints import all_of, watched_until
from cwotce.trial.ordering import order_of
from cwotce.trial.outcomes import FirstEvent, Kind, Kinds
from cwotce.trial.record import Trial

TOTAL_EVENTS: tuple[tuple[Kind, ...], ...] = (("death",), ("recurrent", "event"))


class WeightedOptions(MethodOptions):
    usual = TOTAL_EVENTS

    weights: dict[str, Annotated[Number, Field(ge=0)]] = Field(
        {}, description="What an event of each outcome counts for, such as `{death: 2}`; else 1."
    )

    def used(self, kinds: Kinds) -> tuple[str, ...]:
        names = super().used(kinds)
        for name in self.weights:
            if name not in names:
                hint = suggest(name, names)
                raise InputError(f"`weights` has '{name}', which is not among its outcomes; {hint}")
        if names and not any(self.weights.get(name, 1) for name in names):
            raise InputError("every weight is 0, so nothing would be counted")
        return names


class Events(NamedTuple):
    """Events in time order, and how each patient's observation ended: see `observation`."""

    times: Floats
    patient: Ints
    weights: Floats
    ending: FirstEvent

    def subset(self, keep: Bools) -> "Events":
        seen = keep[self.patient].nonzero()
        renumbered = (keep.cumsum() - 1)[self.patient[seen]]
        return Events(self.times[seen], renumbered, self.weights[seen], self.ending.subset(keep))

    def stratum(self) -> Stratum:
        """As Cox's model sees them: an event does not end the time at risk."""
        time, order = self.ending.time, self.ending.order
        gone = first_at_risk(time[order], self.times)
        return Stratum(time, order, self.times, self.patient, gone)


def observation(trial: Trial, names: Sequence[str]) -> FirstEvent:
    """Until when all of these outcomes were observed, and whether a death of any cause ended it.

    Scores among them are passed over.
    """
    events = (name for name in names if trial.kinds[name] != "score")
    ends = [end for name in events if (end := watched_until(trial, name)) is not trial.follow_up]
    if not ends:
        return FirstEvent(trial.follow_up, trial.died, "death")
    end = reduce(np.minimum, ends, trial.follow_up)
    return FirstEvent(end, trial.died & (end == trial.follow_up), "death")


def events_of(
    trial: Trial, names: Sequence[str], weights: Mapping[str, float] | None = None
) -> Events:
    """The events seen while all of these outcomes were observed. A weight is 1 unless given.

    A death that two of the outcomes record counts once, with the weight of the first.
    """
    parts = [all_of(trial, [name]) for name in names]
    ending = observation(trial, names)
    if len(parts) == 1 and not weights:  # its sort may be there already
        (only,), order = parts, parts[0].order
        return Events(only.times[order], only.patient[order], np.ones(len(order)), ending)
    times = np.concatenate([part.times for part in parts])
    patient = np.concatenate([part.patient for part in parts])
    order, deaths = order_of(times), sum(trial.kinds[name] == "death" for name in names)
    if not weights and deaths < 2 and all(part.end is ending.time for part in parts):
        return Events(times[order], patient[order], np.ones(len(order)), ending)
    counted_dead, counts_for = np.zeros(len(trial), np.bool_), []
    for name, part in zip(names, parts, strict=True):
        each = np.full(len(part.times), (weights or {}).get(name, 1.0), np.float64)
        if part.end is not ending.time:
            each[part.times > ending.time[part.patient]] = 0
        if trial.kinds[name] == "death":
            each[counted_dead[part.patient]] = 0
            counted_dead[part.patient] = True
        counts_for.append(each)
    each = np.concatenate(counts_for)
    order = order[each[order] > 0]
    return Events(times[order], patient[order], each[order], ending)


class MeanCount:
    """One arm's mean cumulative count, Σ S(t−)·events/at risk (Ghosh and Lin 2000).

    S is the chance of being alive, so the dead add no more events. Without deaths it is the
    Nelson–Aalen estimate, and for one cause of death it is the Aalen–Johansen estimate.
    """

    def __init__(self, events: Events) -> None:
        self._events, ends = events, events.ending.time
        self.alive = KaplanMeier(ends, events.ending.happened)
        # S(t−) and the number at risk change only at exits, so an event takes the next exit's.
        exits = ends[self.alive.order]
        self._next_exit = first_at_risk(exits, events.times)
        self._steps = self.alive.step(exits, before=True)
        self._at_risk = np.arange(len(ends), 0.0, -1)
        share = self.alive.levels[self._steps] / self._at_risk
        self._jumps = events.weights * share[self._next_exit]

    def at(self, time: float) -> Estimate:
        """The mean count up to this time, that instant included."""
        return self._sum(self._jumps * (self._events.times <= time), martingale=False)

    def curve(self, times: Floats) -> tuple[Floats, Floats]:
        """The mean count at each time, and its pointwise SE. Each time is one pass over the arm."""
        points = np.array([(point.value, point.se) for point in map(self.at, times)])
        values, ses = points.reshape(-1, 2).T
        return values, ses

    def area(self, horizon: float) -> Estimate:
        """The area under the curve from 0 to the horizon."""
        return self._sum(self._jumps * np.maximum(horizon - self._events.times, 0), martingale=True)

    def _sum(self, terms: Floats, *, martingale: bool) -> Estimate:
        """A patient moves the sum by their own events, by being at risk, and through S."""
        by_exit = np.asarray(np.bincount(self._next_exit, terms, len(self._at_risk)), np.float64)
        influence = self.alive.influence(self._steps, by_exit, martingale=martingale)
        influence += np.bincount(self._events.patient, terms, len(influence))
        influence[self.alive.order] -= (by_exit / self._at_risk).cumsum()
        return Estimate(float(terms.sum()), influence)
