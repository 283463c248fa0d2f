"""From a trial to its patients' Choquet scores: the steps that the forms share."""

from typing import NamedTuple

import numpy as np

from cwotce.arrays import Bools, Floats
from cwotce.errors import MethodFailure
from cwotce.methods.choquet.encoding import encode
from cwotce.methods.choquet.measure import Measure
from cwotce.methods.choquet.options import MeasureOptions, ScoreOptions
from cwotce.trial.outcomes import FirstEvent, Recurrent
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack


class Scored(NamedTuple):
    measure: Measure
    profiles: Floats
    scores: Floats


def scored(trial: Trial, options: ScoreOptions, pooled_trials: int = 1) -> Scored:
    """Every patient's score at face value, however early they were censored."""
    measure, profiles, scores = scored_stack(Stack([trial]), options, pooled_trials)
    return Scored(measure, profiles[0], scores[0])


def scored_stack(stack: Stack, options: ScoreOptions, pooled_trials: int = 1) -> Scored:
    """The same with the trial as a first axis."""
    trials, measures = zip(
        *[prepared(t, options, options.horizon) for t in stack.trials], strict=True
    )
    measure, encoding = measures[0], options.profile_encoding
    if len(set(measures)) > 1:
        raise MethodFailure("a score has values in only some of the trials")
    if list(trials) != stack.trials:
        stack = Stack(trials)
    profiles = stack.shared(  # by variants with other weights
        (encoding, measure.components, pooled_trials),
        lambda: encode(stack, measure, encoding, pooled_trials=pooled_trials),
    )
    return Scored(measure, profiles, measure.integrate(profiles))


def prepared(trial: Trial, options: MeasureOptions, horizon: float | None) -> tuple[Trial, Measure]:
    """The trial up to the horizon, with every outcome of its measure, and something to score."""
    if not 0 < trial.n_treated < len(trial):
        raise MethodFailure("no comparison: an arm has no patients")
    trial = trial.until(horizon)
    measure = options.measure_for(trial)
    if any(name not in trial.kinds for name in measure.outcomes):
        trial = _as_the_papers(trial)
    if not any(_shows_something(trial, name) for name in measure.outcomes):
        raise MethodFailure("no events: the scores would compare only the lengths of follow-up")
    return trial, measure


def _as_the_papers(trial: Trial) -> Trial:
    """What the trial lacks never happens, but the first recurrent event is the nonfatal event."""
    never = Recurrent(np.zeros(len(trial) + 1, np.int64), np.empty(0), trial.follow_up)
    recurrent = trial.outcomes.get("recurrent")
    stand_ins = {
        "death": FirstEvent(trial.follow_up, trial.died, "death"),
        "nonfatal": recurrent.first if isinstance(recurrent, Recurrent) else never.first,
    }
    return trial.with_outcomes({**stand_ins, "recurrent": never, **trial.outcomes})


def _shows_something(trial: Trial, name: str) -> bool:
    outcome = trial.outcomes[name]
    if isinstance(outcome, FirstEvent):
        return bool(np.count_nonzero(outcome.happened) or np.count_nonzero(trial.died))
    return not isinstance(outcome, Recurrent) or len(outcome.times) > 0


def contrast(treated: Bools) -> Floats:
    """The coefficients of the treated arm's mean minus the control arm's."""
    n_treated = np.count_nonzero(treated)
    return np.where(treated, 1 / n_treated, -1 / (len(treated) - n_treated))


def influence_on_difference(values: Floats, treated: Bools) -> Floats:
    """Each patient's part in the error of that difference. The squares sum to Welch's variance."""
    influence = np.empty(len(values))
    for sign, arm in ((-1, ~treated), (1, treated)):
        own = values[arm]
        influence[arm] = sign * (own - own.mean()) / np.sqrt(len(own) * max(len(own) - 1, 1))
    return influence
