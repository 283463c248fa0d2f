"""The proportional means model with death terminal (Ghosh and Lin 2002; Mao and Lin 2016).

The mean weighted count by time t is μ₀(t)·exp(βx). The dead stay in the risk sets, where they have
no more events. When they would have been censored is unknown, so one who died at D is there at t
with weight G(t−)/G(D−), G being the chance of remaining under observation.
"""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from cwotce.arrays import Bools, Floats, Ints
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import AdjustedOptions, design_notes, design_of
from cwotce.methods.survival.censoring import Censoring
from cwotce.methods.survival.counting import Events, WeightedOptions, events_of
from cwotce.methods.survival.cox import fit_risk_sets
from cwotce.methods.survival.fits import Fit, SmallSampleOptions, small_sample_warnings
from cwotce.methods.survival.kaplan_meier import KaplanMeier
from cwotce.methods.survival.remarks import counting_warnings, design_warnings, weighted_notes
from cwotce.methods.survival.risk_sets import RiskSets
from cwotce.trial.record import Trial

INFO = MethodInfo(
    "Ghosh–Lin", "mean ratio", -1, cost=0.6,
    estimand="Ratio of the mean numbers of events, where the dead have no more",
)  # fmt: skip


class Options(SmallSampleOptions, AdjustedOptions, WeightedOptions):
    censoring: Literal["by_arm", "pooled"] = Field(
        "by_arm", description="Whether each arm has its own censoring curve."
    )


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The log ratio of means, with Breslow's ties and an SE that allows for estimating G."""
    return _fit(trial, options).result(alpha, options.small_sample)


def influence(trial: Trial, options: Options) -> Floats:
    return _fit(trial, options).whole_influence()


def notes(trial: Trial, options: Options, result: Result) -> list[str]:
    adjustment = design_notes(trial, options.covariates, options.stratified)
    return adjustment + weighted_notes(trial, options)


def warnings(trial: Trial, options: Options, result: Result) -> list[str]:
    fit = _fit(trial, options)
    of_data = counting_warnings(trial, options.chosen(trial))
    return of_data + design_warnings(fit) + small_sample_warnings(fit, options.small_sample)


def _fit(trial: Trial, options: Options) -> Fit:
    design = design_of(trial, options.covariates, options.stratified)
    events = events_of(design.trial, options.chosen(trial), options.weights)
    treated = design.trial.treated
    groups = [~treated, treated] if options.censoring == "by_arm" else [np.ones_like(treated)]
    return fit_risk_sets(design, [_WithTheDead(events, design.strata, groups)], robust=True)


class _Group(NamedTuple):
    """Patients who share a censoring curve."""

    members: Bools
    curve: KaplanMeier
    dead: Floats  # 1/G(D−) for its dead, and 0 for every other patient of the trial
    steps: Ints  # the curve's step just before each risk set
    observed: Floats  # G(t−) at each risk set


class _WithTheDead(RiskSets):
    depends_on_other_strata = True  # through G

    # The latest argument and each group's sums for it, which `correction` asks for again.
    _last_in: tuple[Floats | None, list[Floats]] = None, []
    _last_over: tuple[Floats | None, list[Floats]] = None, []

    def __init__(self, events: Events, strata: Ints | None, groups: list[Bools]) -> None:
        super().__init__(events.stratum(), strata, efron=False, weights=events.weights)
        self._groups, ending = [], events.ending
        for members in groups:
            censoring = Censoring(ending.time[members], ending.happened[members])
            dead, curve = np.zeros(len(members)), censoring.curve
            dead[members] = censoring.weights
            steps = curve.step(self.times, before=True)
            self._groups.append(_Group(members, curve, dead, steps, curve.levels[steps]))

    def in_sets(self, values: Floats) -> Floats:
        return sum(self._dead_in(values), super().in_sets(values))

    def over_sets(self, values: Floats) -> Floats:
        return sum(self._dead_over(values), super().over_sets(values))

    def correction(self, by_patient: Floats, by_set: Floats) -> Floats:
        """Each term of the dead is proportional to G at its risk set, and to 1/G at its death."""
        through_censoring = np.zeros(by_patient.shape[1])
        each = zip(self._groups, self._dead_in(by_patient), self._dead_over(by_set), strict=True)
        for group, dead_in, over in each:
            at_sets, at_deaths = (by_set * dead_in).sum(axis=0), (by_patient * over).sum(axis=0)
            through_censoring[group.members] = group.curve.influence(
                np.concatenate((group.steps, group.curve.passed)),
                np.concatenate((at_sets, -at_deaths[group.members])),
            )
        return through_censoring

    def _dead_in(self, values: Floats) -> list[Floats]:
        if values is not self._last_in[0]:
            each = [g.observed * self.gone_from_sets(values * g.dead) for g in self._groups]
            self._last_in = values, each
        return self._last_in[1]

    def _dead_over(self, values: Floats) -> list[Floats]:
        if values is not self._last_over[0]:
            each = [g.dead * self.over_later_sets(values * g.observed) for g in self._groups]
            self._last_over = values, each
        return self._last_over[1]
