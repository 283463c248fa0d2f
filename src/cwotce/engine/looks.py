"""Follow an event-driven trial through its looks, and record where it stopped."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cwotce.arrays import Floats
from cwotce.engine.boundaries import upper_tail
from cwotce.engine.decision import LOOK, Rule
from cwotce.methods.result import Result
from cwotce.simulate.calendar import date_of, duration, event_dates
from cwotce.trial.endpoints import first_of
from cwotce.trial.record import Trial

# Extras: the trial's size when it stopped, and 1 if that was for futility.
PATIENTS, EVENTS, DURATION = "trial_patients", "trial_events", "trial_duration"
FUTILE = "trial_futile"


def monitor(
    trial: Trial, analyse: Callable[[Trial], Result], rule: Rule, count: int, counted: Sequence[str]
) -> Result:
    """The result at the look that stops the trial, unadjusted for stopping.

    The trial goes on past a look at which the method fails. If it closes short of a look's events,
    the final boundary stays as planned, which can only lower the level.
    """
    for look, seen in _interim_trials(trial, rule, count, counted):
        result = analyse(seen)
        if result.error is not None:
            continue
        given = {"estimate": result.estimate, "se": result.se, "p_value": result.p_value}
        numbers = {k: np.array([v]) for k, v in (given | result.extras | {LOOK: look}).items()}
        rejects = rule.decide(numbers).rejects[0]
        if rejects or _is_futile(rule, look, *rule.evidence(numbers)):
            return stamped(result, seen, counted, {LOOK: look, FUTILE: float(not rejects)})
    ending = {LOOK: len(rule.levels), FUTILE: 0.0} if rule.looks else {}
    return stamped(analyse(trial), trial, counted, ending)


def _interim_trials(
    trial: Trial, rule: Rule, count: int, counted: Sequence[str]
) -> Iterator[tuple[int, Trial]]:
    for look, share in enumerate(rule.looks.shares[:-1] if rule.looks else (), start=1):
        date = date_of(_event_dates(trial, counted), math.ceil(round(share * count, 6)))
        if date is None:
            return
        if (key := ("as of", date)) not in trial.shared:  # one cut serves every method
            trial.shared[key] = trial.as_of(date)
        yield look, trial.shared[key]


def _event_dates(trial: Trial, counted: Sequence[str]) -> Floats:
    key = ("event dates", *counted)
    if key not in trial.shared:
        trial.shared[key] = event_dates(trial, counted)
    return trial.shared[key]


def _is_futile(rule: Rule, look: int, p_value: Floats, lean: Floats) -> bool:
    """Whether the one-sided p-value, in the direction sought, is past that of the bound."""
    if rule.looks is None or not (bounds := rule.looks.futility):
        return False
    sign = {"benefit": lean[0], "harm": -lean[0], "either": 1}[rule.test.direction]
    one_sided = 1 - p_value[0] / 2 if sign < 0 else p_value[0] / 2
    return one_sided > upper_tail(bounds[min(look, len(bounds)) - 1])


def stamped(
    result: Result, seen: Trial, counted: Sequence[str], ending: dict[str, float]
) -> Result:
    """The result, with the trial's size and how it ended among the extras."""
    if result.error is not None:
        return result
    size = {
        PATIENTS: len(seen),
        EVENTS: int(np.count_nonzero(first_of(seen, counted).happened)),
        DURATION: duration(seen),
    }
    result.extras.update(size | ending)
    return result
