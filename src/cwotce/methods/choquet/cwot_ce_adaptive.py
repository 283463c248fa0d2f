"""CWOT-CE with weights learned by cross-fitting, within bounds that the user sets.

Tanboga names this as future work, and this form is ours. Each fold is scored with weights learned
from the other folds, and every permutation repeats the learning, so the test is exact wherever that
of `cwot_ce_mean` is. What it estimates depends on the data, so it has no true value.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from cwotce.arrays import Bools, Floats, Ints
from cwotce.errors import InputError, MethodFailure, suggest
from cwotce.fields import Number, Whole
from cwotce.methods.choquet import cwot_ce_mean, learning, remarks
from cwotce.methods.choquet.attribution import attribution_extras, profile_parts
from cwotce.methods.choquet.inference import SCORE_TOLERANCE, p_and_margin
from cwotce.methods.choquet.measure import Measure
from cwotce.methods.choquet.permutations import real_subset_sums
from cwotce.methods.choquet.scoring import influence_on_difference, scored
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.result import Result
from cwotce.trial.outcomes import Kinds
from cwotce.trial.record import Trial

INFO = MethodInfo(
    "CWOT-CE adaptive", "mean score difference", +1, cost=3.0, log=False, needs_even_censoring=True,
    draws=True,
    estimand="Difference between the arms in the mean Choquet score, under the weights it learned",
)  # fmt: skip

Share = Annotated[Number, Field(ge=0, le=1)]


class Options(cwot_ce_mean.Options):
    permutations: Whole = Field(999, ge=1, le=100_000, description="B, for test and interval.")
    bounds: dict[str, tuple[Share, Share]] | None = Field(
        None,
        description="The least and the greatest importance of outcomes, as `{death: [0.3, 1]}`. "
        "By default each death keeps half of what it starts with, and the others are free.",
    )
    folds: Whole = Field(5, ge=2, le=20, description="The number of folds.")

    def used(self, kinds: Kinds) -> tuple[str, ...]:
        measure = self.planned_measure(kinds)
        for name in self.bounds or ():
            if name not in measure.outcomes:
                advice = suggest(name, measure.outcomes)
                raise InputError(f"`bounds` names '{name}', which is no scored outcome; {advice}")
        try:
            learning.limits(measure, self.bounds)
        except ValueError as error:
            raise InputError(str(error)) from None
        return super().used(kinds)

    @cached_property
    def _candidates(self) -> dict[Any, list[Measure]]:
        return {}

    def candidates(self, start: Measure) -> list[Measure]:
        key = (start.components, start.singles.tobytes())
        if key not in self._candidates:
            try:
                self._candidates[key] = learning.candidates(start, self.bounds)
            except ValueError as error:  # a score has turned out to have no values
                raise MethodFailure(str(error)) from None
        return self._candidates[key]


class _Fit(NamedTuple):
    """`differences` and `ses` are of the trial itself, and then of each permutation."""

    differences: Floats
    ses: Floats
    profiles: Floats
    folds: list[tuple[Ints, Floats, Measure]]  # members, their contrast, and the measure learned


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The cross-fitted difference, with a permutation test of its ratio to its SE."""
    differences, ses, profiles, folds = _fit(trial, options, options.permutations, rng)
    z, estimate, se = differences / ses, float(differences[0]), float(ses[0])
    p_value, critical = p_and_margin(z[1:], z[0], alpha)

    shares = np.array([np.abs(contrast).sum() / 2 for _, contrast, _ in folds])
    learned = learning.mixed([measure for _, _, measure in folds], shares)
    importances = learning.outcome_importances(learned).tolist()
    extras = {f"weight_{n}": w for n, w in zip(learned.outcomes, importances, strict=True)}
    if options.attribution:
        parts = [profile_parts(profiles[:, who], c, measure) for who, c, measure in folds]
        extras |= attribution_extras(learned, np.sum(parts, axis=0))
    low, high = max(estimate - critical * se, -1.0), min(estimate + critical * se, 1.0)
    return Result(
        estimate=estimate, se=se, ci_low=low, ci_high=high, p_value=p_value, extras=extras
    )


def estimand(sample: Trial, options: Options, pooled_trials: int) -> float:
    return math.nan


def influence(trial: Trial, options: Options) -> Floats:
    """From the cross-fitted scores, with the weights and the pooled scales taken as fixed."""
    _, _, profiles, folds = _fit(trial, options, 1, np.random.default_rng(0))
    scores = np.zeros(len(trial))
    for members, _, measure in folds:
        own = measure.integrate(np.ascontiguousarray(profiles[:, members]))
        scores[members] = own - own.mean()
    return influence_on_difference(scores, trial.treated)


def notes(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    yield from remarks.notes(trial, options, result)
    learned = [
        f"{name.removeprefix('weight_')} {share:.0%}"
        for name, share in result.extras.items()
        if name.startswith("weight_")
    ]
    yield (
        f"The weights were only a start. Those learned average {', '.join(learned)}, and the "
        "estimate belongs to them, so it cannot be compared between trials."
    )
    if options.bounds is None:
        yield "No `bounds` were given, so each death keeps at least half of its starting weight."


warnings = remarks.face_value_warnings


def _fit(trial: Trial, options: Options, draws: int, rng: np.random.Generator) -> _Fit:
    start, profiles, _ = scored(trial, options)
    measures = options.candidates(start)
    scores = np.array([measure.integrate(profiles) for measure in measures])
    folds = _deal(scores, trial.treated, options.folds, rng)
    sums, covariances, sizes = map(
        np.array,
        zip(*(_permuted(scores[:, f], trial.treated[f], draws, rng) for f in folds), strict=True),
    )

    all_sums, all_variances = sums.sum(axis=0), covariances.sum(axis=0).diagonal()
    total, variance, learned = np.zeros(draws + 1), np.zeros(draws + 1), []
    for members, own, covariance in zip(folds, sums, covariances, strict=True):
        spread = np.sqrt(np.maximum(all_variances - covariance.diagonal(), SCORE_TOLERANCE))
        shares = learning.mixture((all_sums - own) / spread[:, None], spread)
        total += (shares * own).sum(axis=0)
        variance += (shares * (covariance @ shares)).sum(axis=0)
        arm = trial.treated[members]
        contrast = (arm - arm.mean()) / sizes.sum()
        learned.append((members, contrast, learning.mixed(measures, shares[:, 0])))
    if not variance.min() > SCORE_TOLERANCE**2:
        raise MethodFailure("no variance: within each fold the scores are all alike")
    return _Fit(total / sizes.sum(), np.sqrt(variance) / sizes.sum(), profiles, learned)


def _deal(scores: Floats, treated: Bools, folds: int, rng: np.random.Generator) -> list[Ints]:
    """Deal the patients in order of score, without regard to arm. Chance decides only ties."""
    keys = scores.round(9)[::-1]
    canonical = np.lexsort((treated, *keys))  # so that the order of rows cannot matter
    shuffled = rng.permutation(canonical)
    order = shuffled[np.lexsort(keys[:, shuffled])]
    dealt = [order[fold::folds] for fold in range(folds)]
    if not all(0 < np.count_nonzero(treated[members]) < len(members) for members in dealt):
        raise MethodFailure(f"too few patients: one of the {folds} folds has only one arm")
    return dealt


def _permuted(
    scores: Floats, treated: Bools, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats, float]:
    """A fold's centred sums in the treated, as seen and permuted; their covariance; n₁n₀/n."""
    n, n_treated = len(treated), int(np.count_nonzero(treated))
    centred = scores - scores.mean(axis=1, keepdims=True)
    # Drawing the arm of the fold's first patient makes the test symmetric in the arms.
    size, sign = (n_treated, 1) if treated[0] else (n - n_treated, -1)
    drawn = sign * real_subset_sums(centred, size, draws, rng)
    information = n_treated * (n - n_treated) / n
    covariance = centred @ centred.T * information / (n - 1)
    return np.column_stack((centred @ treated, drawn)), covariance, information
