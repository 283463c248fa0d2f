"""CWOT-CE as a test of the difference in mean score: the reading that fits the paper's tables.

Tanboga's text describes the rank test of `cwot_ce`, but the published rates fit this test and these
defaults. That is inferred from the numbers alone. Like `cwot_ce`, it scores a censored patient at
face value, so the test is exact only if censoring is alike in both arms.
"""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from cwotce.arrays import Floats, Generators
from cwotce.methods.choquet import cwot_ce, remarks
from cwotce.methods.choquet.inference import mean_tests
from cwotce.methods.choquet.scoring import contrast, influence_on_difference, scored
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.effects import Effect, main_effect
from cwotce.methods.result import Result
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

INFO = MethodInfo(
    "CWOT-CE mean", "mean score difference", +1, cost=0.3, log=False, needs_even_censoring=True,
    draws=True,
    estimand="Difference between the arms in the mean Choquet score",
)  # fmt: skip


def _with_default(name: str, default: str, remark: str = "") -> Any:
    return Field(default, description=f"{cwot_ce.Options.model_fields[name].description}{remark}")


class Options(cwot_ce.Options):
    scale: Literal["rank", "minmax"] = _with_default("scale", "minmax")
    ties: Literal["highest", "middle"] = _with_default(
        "ties", "middle", " With `encoding: count` the default is `highest`."
    )
    last_event: Literal["linear", "ecdf"] = _with_default("last_event", "ecdf")
    count_as: Literal["total", "rate"] = _with_default("count_as", "rate")
    weights_as: Literal["shapley", "mobius"] = _with_default("weights_as", "mobius")

    @model_validator(mode="before")
    @classmethod
    def _ties_of_the_count(cls, given: Any) -> Any:
        """The paper's count column fits another rule for ties than its block column."""
        if isinstance(given, dict) and given.get("encoding") == "count":
            return {"ties": "highest", **given}
        return given


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The difference in mean score, its permutation p-value and the dual interval."""
    return analyze_stack(Stack([trial]), options, rngs=[rng], alpha=alpha)[0]


def analyze_stack(
    stack: Stack, options: Options, *, rngs: Generators, alpha: float
) -> list[Result]:
    return cwot_ce.tested(stack, options, mean_tests, rngs, alpha)


def estimand(sample: Trial, options: Options, pooled_trials: int) -> float:
    """The difference in a large sample, with min–max scales as wide as in one trial."""
    return float(scored(sample, options, pooled_trials).scores @ contrast(sample.treated))


def influence(trial: Trial, options: Options) -> Floats:
    """From the scores, with the pooled scales taken as fixed."""
    return influence_on_difference(scored(trial, options).scores, trial.treated)


def effects(result: Result, alpha: float) -> list[Effect]:
    return [main_effect(INFO, result), Effect("CBI", result.extras["cbi"], math.nan, math.nan)]


notes = remarks.notes
warnings = remarks.face_value_warnings
