"""CWOT-CE with inverse-probability-of-censoring weights, valid when censoring differs by arm.

Only patients whose outcome to the horizon is known are scored. They are weighted, within arm, to
stand for those lost earlier, both in the pooled encoding and in the CBI. Arms with unlike
censoring are not exchangeable, so the test is a Wald test on the CBI's influence function rather
than a permutation test. Censoring must still be independent of outcome within each arm.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cwotce.arrays import Floats
from cwotce.errors import MethodFailure
from cwotce.methods.choquet import inference, remarks
from cwotce.methods.choquet.attribution import attribute
from cwotce.methods.choquet.encoding import encode
from cwotce.methods.choquet.measure import Measure
from cwotce.methods.choquet.options import ScoreOptions
from cwotce.methods.choquet.scoring import contrast, influence_on_difference, prepared
from cwotce.methods.choquet.weighting import Weighting
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.methods.survival.counting import observation
from cwotce.methods.survival.horizon import (
    HorizonOptions,
    choose_horizon,
    horizon_notes,
    supported_horizon,
)
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

INFO = MethodInfo(
    "CWOT-CE IPCW", "CBI", +1, cost=0.8, log=False, null=0.5,
    estimand="The CBI, had everyone been followed to death or the horizon",
)  # fmt: skip

# The latest horizon is shown to six digits, and must be accepted when it is typed back.
PRINTED_PRECISION = 1e-5


class Options(HorizonOptions, ScoreOptions):
    pass


class _Fit(NamedTuple):
    cbi: float
    influence: Floats
    horizon: float
    profiles: Floats
    contrast: Floats
    measure: Measure


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The weighted CBI, with its interval and test taken on the log-odds scale."""
    fit = _fit(trial, options, 1)
    cbi, se = fit.cbi, math.sqrt(fit.influence @ fit.influence)
    if not 1e-12 < cbi < 1 - 1e-12:
        raise MethodFailure("complete separation: every score in one arm exceeds all in the other")
    logit = Result.wald(math.log(cbi / (1 - cbi)), se / (cbi * (1 - cbi)), alpha=alpha)
    low, high = (1 / (1 + math.exp(-end)) for end in (logit.ci_low, logit.ci_high))
    result = inference.benefit_result(cbi, se, (low, high), logit.p_value)
    result.extras["horizon"] = fit.horizon
    if options.attribution:
        result.extras.update(attribute(fit.profiles, fit.contrast, fit.measure))
    return result


def estimand(sample: Trial, options: Options, pooled_trials: int) -> float:
    """The CBI of a large sample, with the scales and the horizon of one trial of the design."""
    return _fit(sample, options, pooled_trials).cbi


def influence(trial: Trial, options: Options) -> Floats:
    return _fit(trial, options, 1).influence


effects = inference.benefit_effects


def notes(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    yield from horizon_notes(options.horizon, result.extras["horizon"])
    yield from remarks.notes(trial, options, result)


def warnings(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    yield from remarks.squashed_scores(*prepared(trial, options, result.extras["horizon"]))


def _fit(trial: Trial, options: Options, pooled_trials: int) -> _Fit:
    horizon = _horizon(trial, options, pooled_trials)
    trial, measure = prepared(trial, options, horizon)
    weighting = Weighting(trial, measure.outcomes)
    complete = np.flatnonzero(weighting.complete)
    weights = weighting.weights(complete, weighting.end[complete])

    scored, measure = prepared(trial.subset(weighting.complete), options, None)
    stack, encoding = Stack([scored]), options.profile_encoding
    (profiles,) = encode(stack, measure, encoding, weights=weights, pooled_trials=pooled_trials)
    signed = weights * contrast(trial.treated)[complete]
    places = inference.placements(measure.integrate(profiles), scored.treated, np.abs(signed))
    cbi = float((weights * places)[scored.treated].sum() / trial.n_treated)

    centred = weights * (places - np.where(scored.treated, cbi, 1 - cbi))
    pseudo = weighting.pseudo_values(complete, weighting.end[complete], centred)
    influence = influence_on_difference(pseudo, trial.treated)
    return _Fit(cbi, influence, horizon, profiles, signed, measure)


def _horizon(trial: Trial, options: Options, pooled_trials: int) -> float:
    """Those at the horizon stand for all survivors, so a given one must meet the rule too."""
    ending = observation(trial, options.used(trial.kinds))
    if options.horizon is None:
        return choose_horizon(None, trial, ending, pooled_trials)
    given, latest = min(options.horizon, trial.horizon), supported_horizon(trial, ending)
    if given > latest * (1 + PRINTED_PRECISION):
        raise MethodFailure(
            f"too few patients reach the horizon: the data support one up to {latest:g}; "
            "set an earlier horizon, or none"
        )
    return given
