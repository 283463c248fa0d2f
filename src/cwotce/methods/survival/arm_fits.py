"""Cox's model for the arm alone in one call of a kernel, for a trial or for a stack of them."""

from collections.abc import Sequence

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel
from cwotce.methods.survival.partial_likelihood import (
    Listed,
    Stratum,
    check_finite,
    fit_listed,
    list_events,
)
from cwotce.trial.outcomes import FirstEvent
from cwotce.trial.stack import in_rows

Fitted = tuple[float, float, Floats]


def fit_arm(
    treated: Bools, outcomes: Stratum | Sequence[FirstEvent], *, efron: bool, influence: bool
) -> Fitted:
    """The log hazard ratio, its information and, if asked for, each patient's influence on it."""
    if not isinstance(outcomes, Stratum):
        return fit_arm_in_rows(treated, outcomes, efron=efron, influence=influence)[0]
    fitted = _fit_stratum(treated, efron, influence, outcomes[1:])
    check_finite(fitted[0])
    return fitted


def fit_arm_in_rows(
    treated: Bools, outcomes: Sequence[FirstEvent], *, efron: bool, influence: bool
) -> list[Fitted]:
    """The same for each trial of a stack."""
    trials = len(outcomes[0].time) if outcomes[0].time.ndim == 2 else 1
    shape = (len(outcomes), trials, len(treated))
    times = in_rows([event.time for event in outcomes]).reshape(shape)
    happened = in_rows([event.happened for event in outcomes]).reshape(shape)
    orders = in_rows([event.order for event in outcomes]).reshape(shape)
    fits, shares = _fit_first_events(treated, efron, influence, times, happened, orders)
    betas, informations = fits.tolist()
    check_finite(sum(betas))  # which is finite only if each is
    return list(zip(betas, informations, shares, strict=True))


@kernel
def _fit_stratum(treated: Bools, efron: bool, influence: bool, stratum: Listed) -> Fitted:
    shares = np.zeros(len(treated) if influence else 0)
    beta, information = fit_listed(treated, efron, [stratum], shares)
    return beta, information, shares


@kernel
def _fit_first_events(
    treated: Bools, efron: bool, influence: bool, times: Floats, happened: Bools, orders: Ints
) -> tuple[Floats, Floats]:
    """Each of `times`, `happened` and `orders` is by outcome, trial and patient."""
    outcomes, trials, n = times.shape
    fits, shares = np.empty((2, trials)), np.zeros((trials, n if influence else 0))
    for t in range(trials):
        strata = [list_events(times[k, t], happened[k, t], orders[k, t]) for k in range(outcomes)]
        fits[0, t], fits[1, t] = fit_listed(treated, efron, strata, shares[t])
    return fits, shares
