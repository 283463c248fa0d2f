"""The horizon τ of a method that needs one: the user's, or else the latest that the data support.

The rule reads only how long each arm was observed, and never an estimate or a p-value.
"""

import math

import numpy as np
from pydantic import Field

from cwotce.errors import MethodFailure
from cwotce.fields import Positive
from cwotce.methods.declaration import MethodOptions
from cwotce.methods.survival.censoring import Censoring
from cwotce.trial.outcomes import FirstEvent
from cwotce.trial.record import TIME_TOLERANCE, Trial

# With fewer at the horizon, a handful of patients would stand for the whole arm.
MIN_PATIENTS = 10
MIN_OBSERVED = 0.1
RULE = (
    f"each arm has either lost nobody, or still has {MIN_PATIENTS} patients under observation "
    f"and a {MIN_OBSERVED:.0%} chance of remaining so"
)


class HorizonOptions(MethodOptions):
    horizon: Positive | None = Field(
        None,
        description=f"The time τ up to which it looks. By default, the latest at which {RULE}.",
    )


def supported_horizon(trial: Trial, ending: FirstEvent, pooled_trials: int = 1) -> float:
    """The latest time that meets `RULE`, which may be 0.

    Args:
        trial: gives the arms and the longest follow-up.
        ending: when each patient left observation, and whether by an outcome, such as death, after
            which there is nothing more to learn.
        pooled_trials: how many trials `trial` stands for. A true value is then taken at the horizon
            that a trial of the design's own size typically gets, not at a large sample's later one.
    """
    latest, needed = trial.horizon, MIN_PATIENTS * pooled_trials
    for arm in (~trial.treated, trial.treated):
        time = ending.time[arm]
        to_the_end = np.count_nonzero(time >= latest)
        if to_the_end >= needed and to_the_end > MIN_OBSERVED * len(time):  # no curve is needed
            continue
        observed = Censoring(time, ending.happened[arm]).curve
        if not len(observed.times):
            continue
        enough_until = np.partition(time, -needed)[-needed] if len(time) >= needed else 0.0
        thin = observed.times[observed.levels[1:] < MIN_OBSERVED]
        latest = min(latest, max(observed.times[0], thin.min(initial=enough_until)))
    return float(latest)


def choose_horizon(
    given: float | None, trial: Trial, ending: FirstEvent, pooled_trials: int = 1
) -> float:
    """The given horizon, if both arms' curves reach it, or else `supported_horizon`."""
    if given is None:
        if latest := supported_horizon(trial, ending, pooled_trials):
            return latest
        raise MethodFailure("no horizon: too few patients are observed beyond time 0")
    for name, arm in (("control", ~trial.treated), ("treated", trial.treated)):
        time, ended = ending.time[arm], ending.happened[arm]
        last = time.max(initial=0.0)
        reach = math.inf if len(time) and ended[time == last].all() else last
        if given > reach * (1 + TIME_TOLERANCE):
            raise MethodFailure(
                f"horizon beyond the data: no {name} patient is observed after {last:g}; "
                "set an earlier horizon, or none"
            )
    return given


def horizon_notes(given: float | None, horizon: float) -> list[str]:
    """What to say of the horizon, if the rule chose it."""
    if given is not None:
        return []
    return [
        f"No horizon was given, so it is {horizon:g}: the latest time at which {RULE}. "
        "A confirmatory analysis should set `horizon` in advance."
    ]


def horizon_warnings(given: float | None, trial: Trial, ending: FirstEvent) -> list[str]:
    """What to say of a given horizon that is later than the rule would allow."""
    if given is None:
        return []
    latest = supported_horizon(trial, ending)
    if min(given, trial.horizon) <= latest * (1 + TIME_TOLERANCE):
        return []
    return [
        f"Few patients are observed up to the horizon of {given:g}, so the interval may be too "
        f"narrow. The data support a horizon of {latest:g}."
    ]
