"""Newton's method for a regression's concave log likelihood, with the arm's effect first."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cwotce.arrays import Floats
from cwotce.errors import MethodFailure

# Near a finite maximum the last step is tiny. Towards an infinite one it stays of order 1.
RUNAWAY_STEP = 1e-3
MAX_VARIANCE = 1e4


class Maximum(NamedTuple):
    at: Floats
    covariance: Floats
    last_step: Floats


@np.errstate(all="ignore")
def maximise(
    evaluate: Callable[[Floats], tuple[float, Floats, Floats]],
    start: Floats,
    least_gain: float = 1e-19,
) -> Maximum:
    """`evaluate` gives the log likelihood, score and information. A step that falls is halved.

    A covariate's effect may run off to infinity, as that of a level with no events does, while the
    arm's settles. The arm's own must be finite.
    """
    at, step, best, gain = start, np.zeros(len(start)), -np.inf, np.inf
    for _ in range(200):
        value, score, information = evaluate(at + step)
        if not (value >= best - 1e-9 * abs(best) and math.isfinite(information.sum())):
            step = step / 2
            continue
        at, best = at + step, value
        covariance = inverse(information)
        step = covariance @ score
        was_flat, gain = gain < 1e-9, abs(float(step @ score))
        if was_flat or gain < least_gain:
            if abs(step[0]) > RUNAWAY_STEP or not 0 < covariance[0, 0] < MAX_VARIANCE:
                raise MethodFailure(
                    "monotone likelihood: with these strata and covariates, the ratio is 0, "
                    "infinite or undetermined"
                )
            return Maximum(at + step, covariance, step)
        step /= max(5, *map(abs, step.tolist())) / 5
    raise MethodFailure("no convergence: Newton's method found no maximum of the likelihood")


def inverse(information: Floats) -> Floats:
    """The covariance. A trace of ridge keeps it finite along a direction that is flat."""
    ridge = 1e-13 * (1 + information[0, 0]) * np.eye(len(information))
    try:
        return np.linalg.inv(information + ridge)
    except np.linalg.LinAlgError:
        return np.full_like(information, np.nan)


def unbounded_covariates(found: Maximum, names: Sequence[str]) -> tuple[str, ...]:
    """Which of the columns that follow the arm's were still running off when the fit stopped."""
    return tuple(name for k, name in enumerate(names, 1) if abs(found.last_step[k]) > RUNAWAY_STEP)
