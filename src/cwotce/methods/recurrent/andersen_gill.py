"""The model of Andersen and Gill (1982) for recurrent events, in which death only censors."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from cwotce.arrays import Floats
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import AdjustedOptions, design_notes, design_of
from cwotce.methods.survival.counting import events_of
from cwotce.methods.survival.cox import CoxModel
from cwotce.methods.survival.fits import SmallSampleOptions, small_sample_warnings
from cwotce.methods.survival.remarks import counting_warnings, design_warnings, observation_notes
from cwotce.trial.outcomes import Kind
from cwotce.trial.record import Trial

INFO = MethodInfo(
    "Andersen–Gill", "rate ratio", -1, cost=0.2,
    estimand="Ratio of the rates of events among patients who are alive",
)  # fmt: skip
TIES = "How events at the same time share a risk set."


class Options(SmallSampleOptions, AdjustedOptions):
    usual: ClassVar[tuple[tuple[Kind, ...], ...]] = (("recurrent",),)

    ties: Literal["efron", "breslow"] = Field("efron", description=TIES)


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The log rate ratio, with an SE clustered by patient."""
    return cox_model(trial, options).fit().result(alpha, options.small_sample)


def influence(trial: Trial, options: Options) -> Floats:
    return cox_model(trial, options).fit().whole_influence()


def notes(trial: Trial, options: Options, result: Result) -> list[str]:
    adjustment = design_notes(trial, options.covariates, options.stratified)
    return adjustment + observation_notes(trial, options.chosen(trial))


def warnings(trial: Trial, options: Options, result: Result) -> list[str]:
    fit = cox_model(trial, options).fit()
    of_data = counting_warnings(trial, options.chosen(trial))
    return of_data + design_warnings(fit) + small_sample_warnings(fit, options.small_sample)


def cox_model(trial: Trial, options: Options) -> CoxModel:
    design = design_of(trial, options.covariates, options.stratified)
    events = events_of(design.trial, options.chosen(trial)).stratum()
    return CoxModel(design, events, robust=True, efron=options.ties == "efron")
