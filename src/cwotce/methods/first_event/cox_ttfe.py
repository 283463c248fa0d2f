"""Cox regression on the time to the first of the outcomes (Cox 1972). Other deaths censor."""

import numpy as np

from cwotce.arrays import Floats, Generators
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import AdjustedOptions, design_notes, design_of
from cwotce.methods.survival.cox import CoxModel, fit_stack
from cwotce.methods.survival.remarks import design_warnings, observation_notes
from cwotce.trial.endpoints import first_of
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

INFO = MethodInfo(
    "Cox TTFE", "hazard ratio", -1, cost=0.05,
    estimand="Hazard ratio for the first of the outcomes",
)  # fmt: skip


class Options(AdjustedOptions):
    pass


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The log hazard ratio, with Efron's ties, a model-based SE and a Wald test."""
    return cox_model(trial, options).fit(influence=False).result(alpha)


def analyze_stack(
    stack: Stack, options: Options, *, rngs: Generators, alpha: float
) -> list[Result] | None:
    if options.covariates or options.stratified:
        return None
    first = stack.first_of(options.chosen(stack.trials[0]))
    return [fit.result(alpha) for fit in fit_stack(stack, [first], robust=False)]


def influence(trial: Trial, options: Options) -> Floats:
    return cox_model(trial, options).fit().whole_influence()


def notes(trial: Trial, options: Options, result: Result) -> list[str]:
    adjustment = design_notes(trial, options.covariates, options.stratified)
    return adjustment + observation_notes(trial, options.chosen(trial))


def warnings(trial: Trial, options: Options, result: Result) -> list[str]:
    return design_warnings(cox_model(trial, options).fit())


def cox_model(trial: Trial, options: Options) -> CoxModel:
    design = design_of(trial, options.covariates, options.stratified)
    return CoxModel(design, [first_of(design.trial, options.chosen(trial))], robust=False)
