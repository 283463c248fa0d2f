"""Cox's model with strata and covariates, for first events and recurrent ones alike."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from cwotce.arrays import Floats
from cwotce.methods.survival.adjustment import Design
from cwotce.methods.survival.arm_fits import Fitted, fit_arm, fit_arm_in_rows
from cwotce.methods.survival.fits import Fit
from cwotce.methods.survival.newton import maximise, unbounded_covariates
from cwotce.methods.survival.partial_likelihood import Stratum, first_events, solve
from cwotce.methods.survival.risk_sets import RiskSets
from cwotce.trial.outcomes import FirstEvent
from cwotce.trial.stack import Stack


class CoxModel(NamedTuple):
    """The arm's effect is common to the outcomes, each of which has its own baseline hazard.

    A method whose module has `cox_model(trial, options)` is audited with lifelines.
    """

    design: Design
    outcomes: Sequence[FirstEvent] | Stratum
    robust: bool
    efron: bool = True

    def listed(self) -> list[Stratum]:
        outcomes = self.outcomes
        return [outcomes] if isinstance(outcomes, Stratum) else list(map(first_events, outcomes))

    def fit(self, *, influence: bool = True) -> Fit:
        """The SE is clustered by patient if `robust`. If not, `influence` may be skipped."""
        design, outcomes, robust, efron = self
        if design.strata is not None or design.names:
            sets = [RiskSets(outcome, design.strata, efron=efron) for outcome in self.listed()]
            return fit_risk_sets(design, sets, robust=robust)
        fitted = fit_arm(design.trial.treated, outcomes, efron=efron, influence=robust or influence)
        return _with_se(fitted, design, robust)


def fit_stack(stack: Stack, outcomes: Sequence[FirstEvent], *, robust: bool) -> list[Fit]:
    """Each trial's fit of a `CoxModel` without strata or covariates, to outcomes in rows."""
    each = fit_arm_in_rows(stack.treated, outcomes, efron=True, influence=robust)
    design = Design(stack.trials[0])  # of which a fit reads only the arms
    return [_with_se(own, design, robust) for own in each]


def _with_se(fitted: Fitted, design: Design, robust: bool) -> Fit:
    beta, information, shares = fitted
    return Fit(beta, math.sqrt(shares.dot(shares)) if robust else information**-0.5, shares, design)


def fit_risk_sets(design: Design, outcomes: Sequence[RiskSets], *, robust: bool) -> Fit:
    """Solve for the arm alone, which is quick, and go on from there if there are covariates."""
    x = np.ascontiguousarray(design.matrix.T)
    rows = np.concatenate([_by_arm(outcome, x[0]) for outcome in outcomes])
    beta = np.zeros(len(x))
    unbounded: tuple[str, ...] = ()
    beta[0], information = solve(rows)
    covariance = np.array([1 / information])
    if design.names:
        found = maximise(lambda at: _partial_likelihood(at, x, outcomes), beta)
        beta, covariance = found.at, found.covariance[0]
        unbounded = unbounded_covariates(found, design.names)
    risk, direction = _risk(beta, x), covariance.dot(x)
    influence = reduce(np.add, (_score_residuals(o, risk, direction) for o in outcomes))
    se = math.sqrt(influence @ influence if robust else covariance[0])
    return Fit(float(beta[0]), se, influence, design, unbounded)


def _by_arm(sets: RiskSets, treated: Floats) -> Floats:
    """The rows that `solve` takes."""
    rows = np.empty((len(sets.totals), 4))
    rows[:, :2] = sets.in_sets(np.array([1 - treated, treated])).T
    rows[:, 2] = np.bincount(sets.set_of, sets.weights * treated[sets.patient])
    rows[:, 3] = sets.totals
    return rows


def _risk(beta: Floats, x: Floats) -> Floats:
    linear = beta.dot(x)
    return np.exp(linear - linear.max())


def _partial_likelihood(
    beta: Floats, x: Floats, outcomes: Sequence[RiskSets]
) -> tuple[float, Floats, Floats]:
    """The log partial likelihood, its score and its information.

    The risk sets' second moments are summed by patient instead of by set: Σ r Λ x xᵀ.
    """
    risk = _risk(beta, x)
    value, score, information = 0.0, np.zeros(len(x)), np.zeros((len(x), len(x)))
    for sets in outcomes:
        sums = sets.in_sets(np.vstack((risk, risk * x)))
        means = sums[1:] / sums[0]
        observed = np.bincount(sets.patient, sets.weights, len(risk))
        expected = risk * sets.over_sets((sets.totals / sums[0])[None])[0]
        value += observed @ np.log(risk) - sets.totals @ np.log(sums[0])
        score += x @ (observed - expected)
        information += (x * expected) @ x.T - (means * sets.totals) @ means.T
    return value, score, information


def _score_residuals(sets: RiskSets, risk: Floats, z: Floats) -> Floats:
    """∫(z − z̄) dM for each patient (Lin and Wei 1989), z being a combination of the covariates."""
    by_patient = np.array([risk, risk * z])
    total, total_z = sets.in_sets(by_patient)
    mean, hazard = total_z / total, sets.totals / total
    by_set = np.array([hazard * mean, -hazard])
    own = np.bincount(sets.patient, sets.weights * (z[sets.patient] - sets.at_events(mean)), len(z))
    owed = (by_patient * sets.over_sets(by_set)).sum(axis=0)
    return own + owed + sets.correction(by_patient, by_set)
