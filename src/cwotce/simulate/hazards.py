"""Turn marginal risks and piecewise effects into hazards at frailty 1."""

import math

import numpy as np

from cwotce.arrays import Floats
from cwotce.simulate.mechanism import Piecewise, as_piecewise

# Below this the frailty is 1 to within rounding of anything measurable.
NEGLIGIBLE_THETA = 1e-10


def cumulative_hazard(
    risk: float, theta: float, *, power: float = 1.0, multipliers: tuple[float, ...] = ()
) -> float:
    """The Λ at which 1 − E exp(−Λ·m·Z^power) = `risk`, for gamma Z and an equally likely m."""
    frail = theta > NEGLIGIBLE_THETA and power > 0
    if risk == 0 or not (frail or multipliers):
        return -math.log1p(-risk)
    if power == 1 and not multipliers:
        return math.expm1(-theta * math.log1p(-risk)) / theta

    log_z, mass = _log_gamma_grid(theta) if frail else (np.zeros(1), np.ones(1))
    log_rate = power * log_z + np.log(multipliers or (1.0,))[:, None]
    low, high = -700.0, 700.0
    for _ in range(60):  # bisection, since importing scipy.optimize would double a job's start-up
        middle = (low + high) / 2
        survival = (np.exp(-np.exp(np.minimum(middle + log_rate, 50))) @ mass).mean()
        low, high = (middle, high) if 1 - survival < risk else (low, middle)
    return math.exp(low)


def _log_gamma_grid(theta: float) -> tuple[Floats, Floats]:
    reach = 30 * theta + 8 * math.sqrt(theta)
    log_z = np.linspace(-reach, math.log1p(reach), 8001)
    mass = np.exp((log_z - np.expm1(log_z)) / theta)
    return log_z, mass / mass.sum()


def periods(baseline: float, effect: float | Piecewise) -> Floats:
    """Rows of (start of period, control hazard, treated hazard), closed by a row at infinity."""
    steps = as_piecewise(effect)
    rows = [
        (start, baseline, baseline * ratio)
        for start, ratio in zip((0.0, *steps.breaks), steps.values, strict=True)
    ]
    return np.array([*rows, (math.inf, 0.0, 0.0)])
