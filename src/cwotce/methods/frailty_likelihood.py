"""The marginal likelihood of the joint frailty model, with its exact gradient and Hessian.

Given frailty Z ~ Gamma(ν, ν), a patient has recurrent events at rate Z·r(t)·exp(β_R x) and dies at
hazard Z^γ·λ(t)·exp(β_D x). With R and Λ their cumulative hazards at frailty 1, N their events, δ
their death and u = log Z, the frailty is integrated out of

    exp{(N + γδ + ν)u − (R + ν)e^u − Λe^{γu}} · ν^ν/Γ(ν).

Derivatives are posterior means and covariances of the integrand's own (Louis 1982).

The parameter vector is: log r by period, β_R, log λ by period, β_D, γ, log ν.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from cwotce.arrays import Floats
from cwotce.trial.record import Trial

# The trapezoid rule after u = centre + scale·sinh(t), which reaches far into the long left tail
# that a log-gamma density has when ν is small.
_STEP = 0.15
_GRID = np.arange(-30, 19) * _STEP
_NODES, _LOG_WEIGHTS = np.sinh(_GRID), np.log(np.cosh(_GRID) * _STEP)


class Process(NamedTuple):
    """One kind of event: each patient's time in each period, and the totals that score it."""

    exposure: Floats
    totals: Floats  # events by period, then events in the treated arm

    def cumulative_hazard(self, parameters: Floats, treated: Floats) -> tuple[Floats, Floats]:
        """Each patient's cumulative hazard, and the gradient of its logarithm."""
        by_period = self.exposure * np.exp(parameters[:-1])
        total = by_period.sum(axis=1)
        slopes = np.column_stack((by_period / total[:, None], treated))
        return total * np.exp(parameters[-1] * treated), slopes


class JointLikelihood:
    def __init__(self, trial: Trial, periods: int) -> None:
        # Time is rescaled so that nothing depends on its unit, and is kept above 0 for the logs.
        follow_up = np.maximum(trial.follow_up / trial.horizon, 1e-9)
        patients = np.column_stack((follow_up, trial.treated, trial.died, trial.recurrent_counts))
        # Most patients reach τ and differ only in arm and count, so they share one integral.
        distinct, self.copies = np.unique(patients, axis=0, return_counts=True)
        time, self.treated, self.died, self.counts = distinct.T

        def process(times: Floats, in_treated: int) -> Process:
            """Cut time at quantiles of the events, with at least ten events to a period."""
            times = np.sort(times) / trial.horizon
            pieces = max(min(periods, len(times) // 10), 1)
            cuts = np.unique(times[np.arange(1, pieces) * len(times) // pieces])
            cuts = cuts[(cuts > 0) & (cuts < times[-1])]
            edges = np.concatenate(([0], cuts, [1]))
            exposure = np.clip(time[:, None] - edges[:-1], 0, np.diff(edges))
            events = np.bincount(np.searchsorted(cuts, times), minlength=len(cuts) + 1)
            return Process(exposure, np.append(events, in_treated).astype(np.float64))

        self.recurrent = process(trial.recurrent_times, trial.recurrent_counts[trial.treated].sum())
        self.death = process(trial.follow_up[trial.died], trial.died[trial.treated].sum())
        split = len(self.recurrent.totals)
        self.blocks = (slice(0, split), slice(split, split + len(self.death.totals)))

    def start(self) -> Floats:
        """Crude rates, no effects, γ = 1 and ν = 1."""
        crude = [
            np.append(np.log(process.totals[:-1] / (self.copies @ process.exposure)), 0)
            for process in (self.recurrent, self.death)
        ]
        return np.concatenate((*crude, [1.0, 0.0]))

    def evaluate(self, parameters: Floats) -> tuple[float, Floats, Floats]:
        """The log likelihood, its gradient and its Hessian."""
        power, nu = parameters[-2], math.exp(parameters[-1])
        recurrent, death = self.blocks
        rate, rate_slopes = self.recurrent.cumulative_hazard(parameters[recurrent], self.treated)
        risk, risk_slopes = self.death.cumulative_hazard(parameters[death], self.treated)
        u, posterior, log_integral = self._posterior(rate, risk, power, nu)

        # The integrand's score in (log R, log Λ, γ, log ν), at every node of every patient.
        z, exposed = np.exp(u), risk[:, None] * np.exp(np.minimum(power * u, 50))
        constant = 1 + math.log(nu) - digamma(nu)
        scores = np.stack(
            (-rate[:, None] * z, -exposed, u * (self.died[:, None] - exposed),
             nu * (u - z + constant)), axis=1,
        )  # fmt: skip
        weighted = scores * posterior[:, None, :]
        mean = weighted.sum(axis=2)
        inner = weighted @ scores.transpose(0, 2, 1) - mean[:, :, None] * mean[:, None, :]
        cross = weighted[:, 1] * u
        inner[:, 1, 2] += cross.sum(axis=1)
        inner[:, 2, 1] = inner[:, 1, 2]
        inner[:, 2, 2] += (cross * u).sum(axis=1)
        inner[:, 3, 3] += mean[:, 3] + nu - nu**2 * polygamma(1, nu)

        slopes = np.zeros((len(rate), 4, len(parameters)))
        slopes[:, 0, recurrent], slopes[:, 1, death] = rate_slopes, risk_slopes
        slopes[:, 2, -2] = slopes[:, 3, -1] = 1
        flat = (slopes * self.copies[:, None, None]).reshape(-1, len(parameters))
        gradient = mean.ravel() @ flat
        hessian = flat.T @ (inner @ slopes).reshape(flat.shape)
        for block in self.blocks:
            # R and Λ are linear in each period's rate and in exp(βx), so their own curvature
            # repeats the gradient: on the diagonal, and against β for the treated.
            index, effect = np.arange(block.start, block.stop - 1), block.stop - 1
            in_treated = (mean * self.treated[:, None]).ravel() @ flat[:, block]
            hessian[index, index] += gradient[index]
            hessian[effect, block] += in_treated
            hessian[index, effect] += in_treated[:-1]

        totals = np.concatenate((self.recurrent.totals, self.death.totals, [0, 0]))
        normaliser = nu * math.log(nu) - gammaln(nu)
        value = totals @ parameters + self.copies @ (log_integral + normaliser)
        return float(value), gradient + totals, hessian

    def _posterior(
        self, rate: Floats, risk: Floats, power: float, nu: float
    ) -> tuple[Floats, Floats, Floats]:
        """Nodes in u for each patient, their posterior masses, and the log of the integral."""
        shape, inverse_scale = self.counts + power * self.died + nu, rate + nu
        mode = np.log((self.counts + nu) / inverse_scale)
        for _ in range(5):  # the integrand is log-concave, and its centre need not be exact
            events, deaths = inverse_scale * np.exp(mode), risk * np.exp(power * mode)
            curvature = events + power**2 * deaths
            mode += np.clip((shape - events - power * deaths) / curvature, -1, 1)
        scale = np.minimum(curvature**-0.5, 2.0 + 0.1 / nu)
        u = np.minimum(mode[:, None] + scale[:, None] * _NODES, 50)
        log_mass = shape[:, None] * u - inverse_scale[:, None] * np.exp(u) + _LOG_WEIGHTS
        log_mass -= risk[:, None] * np.exp(np.minimum(power * u, 50))
        peak = log_mass.max(axis=1)
        mass = np.exp(np.maximum(log_mass - peak[:, None], -700))
        total = mass.sum(axis=1)
        return u, mass / total[:, None], peak + np.log(total * scale)
