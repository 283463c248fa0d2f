"""The kinds of outcome that a trial can hold, one array element a patient."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.trial.lazy import lazy
from cwotce.trial.ordering import order_of

Kind = Literal["death", "event", "recurrent", "score"]
Kinds = Mapping[str, Kind]


@dataclass(frozen=True, eq=False)
class FirstEvent:
    """A death of one cause, or a nonfatal event of which only the first is recorded.

    Attributes:
        time: when it happened, or else when it stopped being observed, which may be before the
            patient's follow-up ends.
        happened: whether it happened.
        kind: `death` if it ends follow-up, and otherwise `event`.
    """

    time: Floats
    happened: Bools
    kind: Literal["death", "event"] = "event"

    @lazy
    def order(self) -> Ints:
        return order_of(self.time)

    def subset(self, keep: Bools) -> Self:
        return type(self)(self.time[keep], self.happened[keep], self.kind)

    def cut(self, limit: Floats, slack: float) -> Self:
        happened = self.happened & (self.time <= limit + slack)
        return replace(self, time=capped(self.time, limit, slack), happened=happened)


@dataclass(frozen=True, eq=False)
class Recurrent:
    """An event that can happen again and again.

    Attributes:
        offsets: patient i's events are `times[offsets[i]:offsets[i + 1]]`, in time order.
        times: all patients' events, end to end.
        end: when it stopped being observed, which may be before the patient's follow-up ends.
    """

    offsets: Ints
    times: Floats
    end: Floats
    kind: ClassVar[Literal["recurrent"]] = "recurrent"

    @lazy
    def counts(self) -> Ints:
        """Each patient's number of events."""
        return self.offsets[1:] - self.offsets[:-1]

    @lazy
    def patient(self) -> Ints:
        """The patient to whom each event belongs."""
        return np.repeat(np.arange(len(self.end)), self.counts)

    @lazy
    def order(self) -> Ints:
        return order_of(self.times)

    @lazy
    def first(self) -> FirstEvent:
        """Each patient's first event."""
        happened, time = self.counts > 0, self.end.copy()
        time[happened] = self.times[self.offsets[:-1][happened]]
        return FirstEvent(time, happened)

    def subset(self, keep: Bools) -> "Recurrent":
        times = self.times[keep[self.patient]]
        return Recurrent(offsets_of(self.counts[keep]), times, self.end[keep])

    def cut(self, limit: Floats, slack: float) -> "Recurrent":
        own_limit = limit[self.patient]
        seen = self.times <= own_limit + slack
        counts = np.bincount(self.patient[seen], minlength=len(self.end))
        times = capped(self.times[seen], own_limit[seen], slack)
        return Recurrent(offsets_of(counts), times, capped(self.end, limit, slack))


@dataclass(frozen=True, eq=False)
class Score:
    """A measurement: continuous, ordinal or binary.

    Attributes:
        values: in its own units, NaN where missing.
        higher_is_better: its direction.
        at: the time of the visit, or None if it was taken at the end of follow-up.
    """

    values: Floats
    higher_is_better: bool = True
    at: float | None = None
    kind: ClassVar[Literal["score"]] = "score"

    @lazy
    def oriented(self) -> Floats:
        """The values with the sign that makes higher better."""
        return self.values if self.higher_is_better else -self.values

    def subset(self, keep: Bools) -> Self:
        return replace(self, values=self.values[keep])

    def cut(self, limit: Floats, slack: float) -> Self:
        """A score without a visit time is kept as it is."""
        if self.at is None:
            return self
        return replace(self, values=np.where(self.at <= limit + slack, self.values, np.nan))


Outcome = FirstEvent | Recurrent | Score


def with_patients(events: Recurrent, patient: Ints) -> Recurrent:
    """For a caller who has `events.patient` at hand, since it is slow to work out."""
    vars(events)["patient"] = patient
    return events


def capped(times: Floats, limit: Floats, slack: float) -> Floats:
    """`times`, with those past the limit or within rounding of it set to the limit."""
    return np.where(times >= limit - slack, limit, times)


def offsets_of(counts: Ints | Bools) -> Ints:
    """Where each patient's events start, given how many each has."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    offsets[1:] = counts
    return np.add.accumulate(offsets, out=offsets)
