"""The win ratio (Pocock et al. 2012), with recurrent events as in Mao, Kim and Li (2022).

Each treated patient meets each control, and the pair goes down the tiers until one decides it. A
tier is compared while both patients were observed for it, the last instant included. The earlier
event loses, and an event at t loses to censoring at t. More recurrent events lose, and equal counts
go to the later last event, the later first event, or a tie, by the rule chosen.
"""

import numpy as np

from cwotce.arrays import Floats, Generators
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.pairwise.remarks import notes
from cwotce.methods.pairwise.remarks import ratio_warnings as warnings
from cwotce.methods.pairwise.small_arms import checked
from cwotce.methods.pairwise.stacked import shares_in_stack
from cwotce.methods.pairwise.tiers import PairwiseOptions
from cwotce.methods.pairwise.win_statistics import effects, shares_of
from cwotce.methods.result import Result
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

__all__ = [
    "INFO",
    "Options",
    "analyze",
    "analyze_stack",
    "effects",
    "influence",
    "notes",
    "warnings",
]

INFO = MethodInfo(
    "Win ratio",
    "win ratio",
    +1,
    cost=0.25,
    estimand="Wins over losses in pairs, on the tiers in their order",
)


class Options(PairwiseOptions):
    pass


def analyze(
    trial: Trial, options: PairwiseOptions, *, rng: np.random.Generator, alpha: float
) -> Result:
    """The log win ratio, with its U-statistic SE."""
    tiers = options.tiers(trial)
    result = shares_of(trial, tiers, options.stratified).result([t.name for t in tiers], alpha)
    return checked(result, trial.treated, options.strata(trial))


def analyze_stack(
    stack: Stack, options: Options, *, rngs: Generators, alpha: float
) -> list[Result] | None:
    first = stack.trials[0]
    tiers = options.tiers(first)
    if options.strata(first) is not None or (each := shares_in_stack(stack, tiers)) is None:
        return None
    names = [tier.name for tier in tiers]
    return [checked(shares.result(names, alpha), stack.treated) for shares in each]


def influence(trial: Trial, options: PairwiseOptions) -> Floats:
    return shares_of(trial, options.tiers(trial), options.stratified).log_ratio_influence()
