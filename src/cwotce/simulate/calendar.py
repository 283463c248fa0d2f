"""A trial in calendar time: when patients enter and leave, and when it closes."""

import math
from collections.abc import Sequence

import numpy as np

from cwotce.arrays import Bools, Floats
from cwotce.compiled import kernel
from cwotce.simulate.hazards import Hazard
from cwotce.simulate.mechanism import Mechanism
from cwotce.simulate.shapes import by_arm
from cwotce.trial.endpoints import first_of
from cwotce.trial.record import Trial


class Calendar:
    def __init__(self, mechanism: Mechanism) -> None:
        self._mechanism, self._n = mechanism, mechanism.n_patients
        self._pace = Hazard.of(mechanism.enrolment or 1)
        self._entrants = self._pace.by(mechanism.accrual)
        rates = [-math.log1p(-p) / mechanism.longest_follow_up for p in mechanism.dropout_by_arm]
        if mechanism.dropout_rate is not None:
            rates = list(by_arm(mechanism.dropout_rate))
        sizes = (mechanism.n_per_arm, mechanism.n_treated)
        self._mean_stay = np.repeat(1 / np.maximum(rates, 1e-200), sizes) if any(rates) else None

    def entry(self, rng: np.random.Generator) -> Floats | None:
        """None if all enter together."""
        if not self._mechanism.accrual:
            return None
        entered_before = rng.random(self._n)
        entered_before *= self._entrants
        return self._pace.time_at(entered_before) if self._mechanism.enrolment else entered_before

    def planned_follow_up(self, entry: Floats | None) -> Floats:
        """How long each patient would be followed if the trial ran to `follow_up`."""
        mechanism = self._mechanism
        if entry is None:
            return np.full(self._n, float(mechanism.longest_follow_up))
        planned = mechanism.follow_up - entry
        return np.minimum(planned, mechanism.max_follow_up) if mechanism.max_follow_up else planned

    def censoring(self, entry: Floats | None, rng: np.random.Generator) -> Floats:
        """The planned follow-up, cut short by dropout that is independent of the outcomes."""
        end = self.planned_follow_up(entry)
        if self._mean_stay is not None:
            np.minimum(end, rng.standard_exponential(len(end)) * self._mean_stay, out=end)
        return end

    def closed(self, trial: Trial) -> Trial:
        """The trial at its event target, if it has one and reaches it.

        Unlike an interim look, the close ends follow-up, so a score without a visit time is taken.
        """
        if (events := self._mechanism.events) is None:
            return trial
        date = date_of(event_dates(trial, events.of), events.count)
        if date is None:
            return trial
        left = np.full(len(trial), date) if trial.entry is None else date - trial.entry
        entered = left >= 0
        return (trial if entered.all() else trial.subset(entered)).cut(left[entered])


def event_dates(trial: Trial, names: Sequence[str]) -> Floats:
    """The calendar time of the first of these outcomes in each patient who had one, unsorted."""
    first = first_of(trial, names)
    return dates_of(first.time, trial.entry, first.happened)


def dates_of(time: Floats, entry: Floats | None, happened: Bools) -> Floats:
    """The calendar times of the events that happened."""
    return time[happened] if entry is None else _dates(time, entry, happened)


@kernel
def _dates(time: Floats, entry: Floats, happened: Bools) -> Floats:
    """`(time + entry)[happened]`, without a branch for the processor to guess wrong."""
    dates, count = np.empty(len(time)), np.uint64(0)
    for i in range(len(time)):
        dates[count] = time[i] + entry[i]
        count += np.uint64(happened[i])
    return dates[:count]


def date_of(dates: Floats, count: int) -> float | None:
    """When the count of events is reached, or None if it never is. Reorders `dates`."""
    if len(dates) < count:
        return None
    dates.partition(count - 1)
    return float(dates[count - 1])


def duration(trial: Trial) -> float:
    """The calendar time at which the last follow-up ended."""
    return trial.horizon if trial.entry is None else float((trial.entry + trial.follow_up).max())
