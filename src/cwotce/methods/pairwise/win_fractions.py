"""The proportional win-fractions model of Mao and Wang (2021): a win ratio adjusted for covariates.

Among pairs that are decided, as in `win_ratio` but within arms too, patient i beats j with odds
exp(β·(zᵢ − zⱼ)), where z is the arm and the covariates. β solves the logistic score equation over
all pairs. Its variance is the U-statistic sandwich, times n/(n − p − 1).
"""

import math
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from cwotce.arrays import Floats
from cwotce.errors import MethodFailure
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.pairwise import remarks
from cwotce.methods.pairwise.grades import Rule
from cwotce.methods.pairwise.pair_logistic import fit
from cwotce.methods.pairwise.small_arms import checked
from cwotce.methods.pairwise.strata import strata_of
from cwotce.methods.pairwise.tiers import RULE, PairwiseOptions
from cwotce.methods.pairwise.win_statistics import shares_of
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import AdjustedOptions, Design, design_notes, design_of
from cwotce.methods.survival.newton import unbounded_covariates
from cwotce.trial.record import Trial

INFO = MethodInfo(
    "Win fractions", "win ratio", +1, cost=2.0, quadratic=True,
    estimand="Wins over losses in pairs of patients with the same covariates",
)  # fmt: skip


class Options(PairwiseOptions, AdjustedOptions):
    rule: Rule = Field("first_only", description=RULE)


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The arm's log win ratio, with each covariate's as an extra."""
    design = design_of(trial, options.covariates, options.stratified)
    beta, influence = _fit(design, options)
    se, extras = np.linalg.norm(influence, axis=1), {}
    for k, (name, scale) in enumerate(zip(design.names, design.scales, strict=True), 1):
        if math.isfinite(beta[k]):
            extras[f"covariate_{name}"] = float(beta[k] / scale)
            extras[f"covariate_se_{name}"] = float(se[k] / scale)
    result = Result.wald(float(beta[0]), float(se[0]), alpha=alpha, extras=extras)
    return checked(result, design.trial.treated, design.strata)


def influence(trial: Trial, options: Options) -> Floats:
    design = design_of(trial, options.covariates, options.stratified)
    return design.spread(_fit(design, options)[1][0])


def notes(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    if not result.converged:
        return
    if not options.covariates:
        yield "No `covariates` were named, so this is the unadjusted win ratio."
    yield from design_notes(trial, options.covariates, stratified=False)
    design = design_of(trial, options.covariates, options.stratified)
    yield from remarks.notes(design.trial, options, result)


def warnings(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    if not result.converged:
        return
    yield from remarks.ratio_warnings(design_of(trial, options.covariates).trial, options, result)
    for name in design_of(trial, options.covariates, options.stratified).names:
        if f"covariate_{name}" not in result.extras:
            yield f"The effect of {name} is infinite, and the win ratio is the limit it leads to."


def _fit(design: Design, options: Options) -> tuple[Floats, Floats]:
    """β, which is NaN where it is infinite, and each patient's influence on each coefficient."""
    trial, p = design.trial, 1 + len(design.names)
    tiers = options.tiers(trial)
    shares = shares_of(trial, tiers, options.stratified)
    win, loss = shares.totals()
    shares.errors(win, loss)  # what is too sparse for the plain ratio is so for this one
    strata = list(strata_of(trial, tiers, options.stratified))
    n = sum(len(stratum.treated) for stratum in strata)
    if n <= p + 1:
        raise MethodFailure(f"too few patients: {n} are not enough for this model")

    if design.names:
        found, influence = fit(strata, design.matrix)
        unbounded, beta = unbounded_covariates(found, design.names), found.at
        beta[1:][[name in unbounded for name in design.names]] = np.nan
    else:  # pairs within an arm say nothing, and the root is wins over losses
        beta, influence = np.array([math.log(win / loss)]), shares.log_ratio_influence()[None]
    return beta, influence * math.sqrt(n / (n - p - 1))
