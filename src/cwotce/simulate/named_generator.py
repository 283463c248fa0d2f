"""Draw trials with named outcomes: what would befall each patient, then what the trial sees."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from cwotce.arrays import Floats
from cwotce.simulate import dependence
from cwotce.simulate.calendar import Calendar, date_of, dates_of
from cwotce.simulate.hazards import NEGLIGIBLE_THETA
from cwotce.simulate.margins import EventMargin, ScoreMargin
from cwotce.simulate.mechanism import Mechanism
from cwotce.simulate.outcome_keys import OutcomeKeys
from cwotce.simulate.prognosis import draw_patients
from cwotce.trial.outcomes import FirstEvent, Outcome
from cwotce.trial.record import Trial

# The event that closes a trial must survive the rounding in entry + time − entry.
_JUST_AFTER = 1 + 1e-15


class NamedGenerator:
    """Outcomes are drawn in the order of their names, so their order in the file changes none."""

    def __init__(self, mechanism: Mechanism, outcomes: Mapping[str, OutcomeKeys]) -> None:
        self._mechanism, self._calendar = mechanism, Calendar(mechanism)
        self._treated = np.arange(mechanism.n_patients) >= mechanism.n_per_arm
        self._names, named = list(outcomes), sorted(outcomes.items())
        self._events = {n: EventMargin(mechanism, n, o) for n, o in named if o.kind != "score"}
        self._scores = {n: ScoreMargin(mechanism, n, o) for n, o in named if o.kind == "score"}
        self._deaths = [name for name, outcome in named if outcome.kind == "death"]
        link = mechanism.dependence
        self._link = link = link if link and link.tau > NEGLIGIBLE_THETA else None
        self._linked = [name for name, _ in named if link and name not in link.without]

    def draw(self, rng: np.random.Generator) -> Trial:
        n = len(self._treated)
        entry, patients = self._calendar.entry(rng), draw_patients(self._mechanism, rng)
        follow_up, clocks = self._calendar.censoring(entry, rng), self._clocks(rng)
        first = {name: m.first_times(clocks[name], patients) for name, m in self._events.items()}
        values = {
            name: m.values(clocks.get(name), patients, rng) for name, m in self._scores.items()
        }

        for name in self._deaths:
            np.minimum(follow_up, first[name], out=follow_up)
        date = self._closing_date(first, follow_up, entry)
        if date is not None:
            np.minimum(follow_up, date if entry is None else date - entry, out=follow_up)
        late = date is not None and date < self._mechanism.accrual
        if late:
            np.maximum(follow_up, 0, out=follow_up)

        seen: dict[str, Outcome] = {}
        died = np.zeros(n, np.bool_)
        for name, margin in self._events.items():
            end = margin.observed_until(follow_up)
            if margin.kind == "recurrent":
                seen[name] = margin.recurrences(first[name], end, patients, rng)
            elif margin.kind == "death":
                seen[name] = death = FirstEvent(follow_up, first[name] <= follow_up, "death")
                died |= death.happened
            else:
                seen[name] = FirstEvent(np.minimum(first[name], end), first[name] <= end)
        for name, score in self._scores.items():
            seen[name] = score.observed(values[name], follow_up, died)
        trial = Trial.of(
            self._treated.copy(), follow_up, {name: seen[name] for name in self._names},
            entry=entry, strata=patients.strata, covariates=patients.covariates,
        )  # fmt: skip
        return trial.subset(follow_up > 0) if late else trial

    def _clocks(self, rng: np.random.Generator) -> dict[str, Floats]:
        """For every event, and each score that depends on others."""
        n, linked = len(self._treated), self._linked
        clocks = {name: rng.standard_exponential(n) for name in self._events if name not in linked}
        if self._link and linked:
            clocks |= zip(linked, dependence.clocks(self._link, len(linked), n, rng), strict=True)
        return clocks

    def _closing_date(
        self, first: Mapping[str, Floats], follow_up: Floats, entry: Floats | None
    ) -> float | None:
        """When the event target is reached. As in `first_of`, all its outcomes must be observed."""
        if (target := self._mechanism.events) is None:
            return None
        time = reduce(np.minimum, (first[name] for name in target.of))
        for name in target.of:
            follow_up = self._events[name].observed_until(follow_up)
        date = date_of(dates_of(time, entry, time <= follow_up), target.count)
        return None if date is None else date * _JUST_AFTER
