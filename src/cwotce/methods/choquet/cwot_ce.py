"""CWOT-CE as published: a Choquet score for each patient, compared by a permutation test.

From Tanboga, "Multi-Dimensional Composite Endpoint Analysis via the Choquet Integral". A censored
patient is scored at face value, so the test is exact only if censoring is alike in both arms.
"""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from cwotce.arrays import Floats, Generators
from cwotce.fields import Whole
from cwotce.methods.choquet import inference, remarks
from cwotce.methods.choquet.attribution import attribute
from cwotce.methods.choquet.options import ScoreOptions
from cwotce.methods.choquet.scoring import contrast, influence_on_difference, scored, scored_stack
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

INFO = MethodInfo(
    "CWOT-CE", "CBI", +1, cost=0.25, log=False, null=0.5, needs_even_censoring=True,
    draws=True,
    estimand="Chance that a treated patient outscores a control, with ties counting half (CBI)",
)  # fmt: skip


class Options(ScoreOptions):
    permutations: Whole = Field(999, ge=1, le=1_000_000, description="B, for test and interval.")


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The CBI, its permutation p-value and the dual interval, with the COR among the extras."""
    return analyze_stack(Stack([trial]), options, rngs=[rng], alpha=alpha)[0]


def analyze_stack(
    stack: Stack, options: Options, *, rngs: Generators, alpha: float
) -> list[Result]:
    return tested(stack, options, inference.rank_tests, rngs, alpha)


def tested(
    stack: Stack, options: Options, tests: Callable[..., list[Result]],
    rngs: Generators, alpha: float,
) -> list[Result]:  # fmt: skip
    """Each trial's scores, put to a permutation test."""
    measure, profiles, scores = scored_stack(stack, options)
    results = tests(
        scores, stack.treated, permutations=options.permutations, rngs=rngs, alpha=alpha
    )
    if options.attribution:
        arms = contrast(stack.treated)
        for result, own in zip(results, profiles, strict=True):
            result.extras.update(attribute(own, arms, measure))
    return results


def estimand(sample: Trial, options: Options, pooled_trials: int) -> float:
    """The CBI of a large sample, with min–max scales as wide as in one trial of the design."""
    return inference.benefit_index(scored(sample, options, pooled_trials).scores, sample.treated)


def influence(trial: Trial, options: Options) -> Floats:
    """From each patient's place in the other arm, with the pooled scales taken as fixed."""
    shares = np.abs(contrast(trial.treated))
    places = inference.placements(scored(trial, options).scores, trial.treated, shares)
    return influence_on_difference(places, trial.treated)


effects = inference.benefit_effects
notes = remarks.notes
warnings = remarks.face_value_warnings
