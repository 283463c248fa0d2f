"""A fitted effect, and its Wald test with or without a correction for small samples."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import Field

from cwotce.arrays import Floats
from cwotce.errors import MethodFailure
from cwotce.methods.declaration import MethodOptions
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import Design, within_strata
from cwotce.trial.record import Trial

# An interval that should be this much wider has a true level of about 5.9% in place of 5%.
NOTABLE_WIDENING = 0.04
# With fewer in an arm, its variance cannot be estimated well enough to correct it.
FEWEST_PATIENTS = 10


class SmallSampleOptions(MethodOptions):
    small_sample: bool = Field(
        False,
        description="Whether to [correct the SE and use a t test](event-models.md#small-samples).",
    )


class Fit(NamedTuple):
    """`influence` is of the design's patients. `unbounded` covariates have no finite effect."""

    estimate: float
    se: float
    influence: Floats
    design: Design
    unbounded: tuple[str, ...] = ()

    def result(
        self, alpha: float, small_sample: bool = False, extras: dict[str, float] | None = None
    ) -> Result:
        plain = Result.wald(self.estimate, self.se, alpha=alpha, extras=extras)
        if not small_sample:
            return credible(plain, self.design.trial)
        from scipy.special import stdtr, stdtrit  # slow to import, and seldom needed

        se, df = self.corrected()
        margin = -float(stdtrit(df, alpha / 2)) * se
        result = replace(
            Result.wald(self.estimate, se, extras={**plain.extras, "df": df}),
            ci_low=self.estimate - margin,
            ci_high=self.estimate + margin,
            p_value=2 * float(stdtr(df, -abs(self.estimate) / se)),
        )
        return credible(result, self.design.trial)

    def whole_influence(self) -> Floats:
        """The influence of every patient of the trial, which is 0 for those left out."""
        return self.design.spread(self.influence)

    def corrected(self) -> tuple[float, float]:
        """A sandwich SE that allows for leverage, and its degrees of freedom.

        Each influence is divided by 1 − h, as in HC3, with h the patient's leverage in the design
        matrix. The degrees of freedom are Satterthwaite's, 2V²/var(V), with var(V) taken from the
        spread of the squares within each arm. They fall when a few patients have most events.
        """
        design = self.design
        centred, stratum_size = within_strata(design.matrix, design.strata)
        solved = centred @ np.linalg.pinv(centred.T @ centred)
        leverage = 1 / stratum_size + (solved * centred).sum(axis=1)
        squares = np.square(self.influence / np.maximum(1 - leverage, 0.25))
        residual_df = len(squares) - float(leverage.sum())
        if residual_df < 0.5:
            raise MethodFailure("no variance: the model has as many terms as there are patients")
        arms = (squares[~design.trial.treated], squares[design.trial.treated])
        variance, spread = float(squares.sum()), sum(len(arm) * float(arm.var()) for arm in arms)
        df = 2 * variance**2 / spread if spread else math.inf
        return math.sqrt(variance), min(df, residual_df)


def credible(result: Result, trial: Trial) -> Result:
    """The result, unless p is under a hundredth of the chance of the trial's own allocation.

    No exact test could go below that chance, so such a p shows only that the SE has collapsed.
    """
    if result.p_value > 0.01:  # a chance is at most 1
        return result
    n, treated = len(trial), trial.n_treated
    log_chance = math.lgamma(treated + 1) + math.lgamma(n - treated + 1) - math.lgamma(n + 1)
    if result.p_value < math.exp(log_chance) / 100:
        raise MethodFailure(
            "too few patients: the standard error gives a p-value far below any that arms of "
            f"{treated:,} and {n - treated:,} can support"
        )
    return result


def small_sample_warnings(fit: Fit, corrected: bool) -> list[str]:
    """A warning if the correction was not asked for and would matter, or cannot be enough."""
    trial = fit.design.trial
    too_few = ["There are too few patients for its test and interval to be trusted."]
    if min(trial.n_treated, len(trial) - trial.n_treated) < FEWEST_PATIENTS:
        return too_few
    if corrected:
        return []
    try:
        se, df = fit.corrected()
    except MethodFailure:
        return too_few
    # t's 97.5% point over the normal's, by Fisher's series, which spares importing scipy.
    widening = se / fit.se * (1 + 1.21 / df + 1.44 / df**2 + 1.3 / df**3) - 1
    if widening < NOTABLE_WIDENING:
        return []
    return [
        "Its test may reject too often, as it does when patients are few or a few of them have "
        f"most events. With `small_sample: true`, a 95% interval is about {widening:.0%} wider."
    ]
