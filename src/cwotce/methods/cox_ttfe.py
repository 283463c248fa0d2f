"""Cox regression on the time to the earlier of death and the first nonfatal event."""

import numpy as np

from cwotce.fields import Model
from cwotce.methods.partial_likelihood import first_events, fit
from cwotce.methods.result import Result
from cwotce.trial.record import Trial


class Options(Model):
    """None."""


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The log hazard ratio, with a model-based SE and a Wald test (Cox 1972)."""
    either = trial.had_nonfatal | trial.died
    stratum = first_events(trial.nonfatal_time, either, trial.nonfatal_order)
    return Result.wald(*fit(trial.treated, [stratum], robust=False), alpha=alpha)
