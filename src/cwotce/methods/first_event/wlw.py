"""The marginal model of Wei, Lin and Weissfeld (1989), with one effect common to the outcomes."""

import numpy as np

from cwotce.arrays import Floats, Generators
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import AdjustedOptions, design_notes, design_of
from cwotce.methods.survival.cox import CoxModel, fit_stack
from cwotce.methods.survival.fits import SmallSampleOptions, small_sample_warnings
from cwotce.methods.survival.remarks import design_warnings, observation_notes
from cwotce.trial.endpoints import first_of
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

INFO = MethodInfo(
    "WLW", "hazard ratio", -1, cost=0.05,
    estimand="Hazard ratio common to the outcomes, each taken on its own",
)  # fmt: skip


class Options(SmallSampleOptions, AdjustedOptions):
    pass


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The log hazard ratio, with an SE clustered by patient."""
    return cox_model(trial, options).fit().result(alpha, options.small_sample)


def analyze_stack(
    stack: Stack, options: Options, *, rngs: Generators, alpha: float
) -> list[Result] | None:
    if options.covariates or options.stratified:
        return None
    firsts = [stack.first_of([name]) for name in options.chosen(stack.trials[0])]
    return [
        fit.result(alpha, options.small_sample) for fit in fit_stack(stack, firsts, robust=True)
    ]


def influence(trial: Trial, options: Options) -> Floats:
    return cox_model(trial, options).fit().whole_influence()


def notes(trial: Trial, options: Options, result: Result) -> list[str]:
    adjustment = design_notes(trial, options.covariates, options.stratified)
    return adjustment + observation_notes(trial, options.chosen(trial), together=False)


def warnings(trial: Trial, options: Options, result: Result) -> list[str]:
    fit = cox_model(trial, options).fit()
    return design_warnings(fit) + small_sample_warnings(fit, options.small_sample)


def cox_model(trial: Trial, options: Options) -> CoxModel:
    """Each outcome's first event is a stratum, censored at any other death and at its own end."""
    design = design_of(trial, options.covariates, options.stratified)
    firsts = [first_of(design.trial, [name]) for name in options.chosen(trial)]
    return CoxModel(design, firsts, robust=True)
