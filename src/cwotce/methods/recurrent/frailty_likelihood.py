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

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel
from cwotce.trial.outcomes import FirstEvent, Recurrent

# The trapezoid rule after u = centre + scale·sinh(t), which reaches far into the long left tail
# that a log-gamma density has when ν is small.
_STEP = 0.15
_GRID = np.arange(-30, 19) * _STEP
_NODES, _WEIGHTS = np.sinh(_GRID), np.cosh(_GRID) * _STEP


class Process(NamedTuple):
    """One kind of event: each patient's time in each period, and the totals that score it."""

    exposure: Floats
    totals: Floats  # events by period, then events in the treated arm
    patient: Ints  # of each event
    period: Ints

    def cumulative_hazard(self, parameters: Floats, treated: Floats) -> tuple[Floats, Floats]:
        """Each patient's cumulative hazard, and the gradient of its logarithm."""
        by_period = self.exposure * np.exp(parameters[:-1])
        total = by_period.sum(axis=1)
        slopes = np.column_stack((by_period / total[:, None], treated))
        return total * np.exp(parameters[-1] * treated), slopes


class JointLikelihood:
    def __init__(self, treated: Bools, events: Recurrent, death: FirstEvent, periods: int) -> None:
        # Time is rescaled so that nothing depends on its unit, and is kept above 0 for the logs.
        unit = max(events.end.max(), death.time.max())
        ends = [np.maximum(end / unit, 1e-9) for end in (events.end, death.time)]
        patients = np.column_stack((*ends, treated, death.happened, events.counts))
        # Most patients reach τ and differ only in arm and count, so they share one integral.
        # `np.unique(axis=0)` finds the same rows, but sorts them as records, which is slow.
        order = np.lexsort(patients.T[::-1])
        is_new = np.append(True, np.diff(patients[order], axis=0).any(axis=1))
        self._row = np.empty_like(order)
        self._row[order] = is_new.cumsum() - 1
        distinct, self.copies = patients[order[is_new]], np.bincount(self._row)
        counted, followed, self.treated, self.died, self.counts = np.ascontiguousarray(distinct.T)

        def process(times: Floats, patient: Ints, end: Floats) -> Process:
            """Cut time at quantiles of the events, with at least ten events to a period."""
            in_order = np.sort(times) / unit
            pieces = max(min(periods, len(times) // 10), 1)
            cuts = np.unique(in_order[np.arange(1, pieces) * len(times) // pieces])
            cuts = cuts[(cuts > 0) & (cuts < in_order[-1])]
            edges = np.concatenate(([0], cuts, [1]))
            exposure = np.clip(end[:, None] - edges[:-1], 0, np.diff(edges))
            period = np.searchsorted(cuts, times / unit)
            totals = np.append(np.bincount(period, minlength=len(cuts) + 1), treated[patient].sum())
            return Process(exposure, totals.astype(np.float64), patient, period)

        dead = np.flatnonzero(death.happened)
        self.recurrent = process(events.times, events.patient, counted)
        self.death = process(death.time[dead], dead, followed)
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
        log_integral, mean, inner, slopes = self._integrals(parameters)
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
        return float(totals @ parameters + self.copies @ log_integral), gradient + totals, hessian

    def scores(self, parameters: Floats) -> Floats:
        """Each patient's gradient, a row each."""
        _, mean, _, slopes = self._integrals(parameters)
        scores = np.einsum("ik,ikp->ip", mean, slopes)[self._row]
        for block, process in zip(self.blocks, (self.recurrent, self.death), strict=True):
            np.add.at(scores, (process.patient, block.start + process.period), 1)
            in_treated = self.treated[self._row[process.patient]]
            np.add.at(scores[:, block.stop - 1], process.patient, in_treated)
        return scores

    def _integrals(self, parameters: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """What `_posterior_moments` gives, completed, and the slopes of its four arguments."""
        from scipy.special import digamma, polygamma  # slow to import

        power, nu = float(parameters[-2]), math.exp(parameters[-1])
        recurrent, death = self.blocks
        rate, rate_slopes = self.recurrent.cumulative_hazard(parameters[recurrent], self.treated)
        risk, risk_slopes = self.death.cumulative_hazard(parameters[death], self.treated)
        log_integral, mean, inner = _posterior_moments(
            self.counts, self.died, rate, risk, power, nu, 1 + math.log(nu) - digamma(nu)
        )
        inner[:, 3, 3] += mean[:, 3] + nu - nu**2 * polygamma(1, nu)

        slopes = np.zeros((len(rate), 4, len(parameters)))
        slopes[:, 0, recurrent], slopes[:, 1, death] = rate_slopes, risk_slopes
        slopes[:, 2, -2] = slopes[:, 3, -1] = 1
        return log_integral + nu * math.log(nu) - math.lgamma(nu), mean, inner, slopes


@kernel
def _posterior_moments(
    counts: Floats, died: Floats, rate: Floats, risk: Floats, power: float, nu: float, shift: float
) -> tuple[Floats, Floats, Floats]:
    """Each patient's log integral, with its gradient and Hessian in (log R, log Λ, γ, log ν).

    The Hessian lacks the terms that need no integration, which the caller adds.
    """
    n, nodes = len(counts), len(_NODES)
    log_integral, mean, inner = np.empty(n), np.zeros((n, 4)), np.zeros((n, 4, 4))
    for i in range(n):
        shape, inverse_scale = counts[i] + power * died[i] + nu, rate[i] + nu
        mode, curvature = math.log((counts[i] + nu) / inverse_scale), 1.0
        for _ in range(5):  # the integrand is log-concave, and its centre need not be exact
            events, deaths = inverse_scale * math.exp(mode), risk[i] * math.exp(power * mode)
            curvature = events + power**2 * deaths
            mode += max(-1.0, min(1.0, (shape - events - power * deaths) / curvature))
        scale = min(curvature**-0.5, 2.0 + 0.1 / nu)
        peak, total = shape * mode - inverse_scale * math.exp(mode), 0.0
        peak -= risk[i] * math.exp(power * mode)
        for node in range(nodes):
            u = min(mode + scale * _NODES[node], 50.0)
            z, exposed = math.exp(u), risk[i] * math.exp(min(power * u, 50.0))
            log_mass = shape * u - inverse_scale * z - exposed - peak
            if log_mass < -60:
                continue
            mass = _WEIGHTS[node] * math.exp(log_mass)
            score = (-rate[i] * z, -exposed, u * (died[i] - exposed), nu * (u - z + shift))
            total += mass
            for k in range(4):
                mean[i, k] += mass * score[k]
                for other in range(k, 4):
                    inner[i, k, other] += mass * score[k] * score[other]
            inner[i, 1, 2] -= mass * exposed * u
            inner[i, 2, 2] -= mass * exposed * u * u
        log_integral[i] = peak + math.log(total * scale)
        for k in range(4):
            mean[i, k] /= total
            for other in range(k + 1):
                covariance = inner[i, other, k] / total - mean[i, k] * mean[i, other]
                inner[i, k, other] = inner[i, other, k] = covariance
    return log_integral, mean, inner
