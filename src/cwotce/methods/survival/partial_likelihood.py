"""Cox's partial likelihood for the treatment arm alone: the hot path of most studies.

With one binary covariate an event needs only the number at risk in each arm, a₀ and a₁. Its
chance of falling in the treated arm is p = a₁e^β / (a₀ + a₁e^β), the score is Σ(x − p) and the
information is Σp(1 − p). Efron's rule takes the l-th of d tied events to come after l/d of each
tied patient has left the risk set. Breslow's leaves them all in it.
"""

import math
from typing import NamedTuple

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel, summing_helper
from cwotce.errors import MethodFailure
from cwotce.trial.outcomes import FirstEvent


class Stratum(NamedTuple):
    """Patients are at risk from time 0 to their exit, both included. Events are in time order.

    `gone` is the number of exits before each event.
    """

    exit_time: Floats
    exit_order: Ints
    event_time: Floats
    event_patient: Ints
    gone: Ints


Listed = tuple[Ints, Floats, Ints, Ints]  # a `Stratum` without its exit times, for kernels


def first_events(event: FirstEvent) -> Stratum:
    """A stratum in which a patient leaves at their event."""
    return Stratum(event.time, *list_events(event.time, event.happened, event.order))


def solve(rows: Floats) -> tuple[float, float]:
    """β and its information, from a row (a₀, a₁, treated events, all events) a risk set."""
    beta, information = _maximise(rows)
    check_finite(beta)
    return beta, information


def check_finite(beta: float) -> None:
    if math.isnan(beta):
        raise MethodFailure("no events")
    if math.isinf(beta):
        raise MethodFailure(
            "monotone likelihood: one arm has no event while the other is at risk, "
            "so the ratio is 0 or infinite"
        )


@helper
def fit_listed(
    treated: Bools, efron: bool, strata: list[Listed], shares: Floats
) -> tuple[float, float]:
    """β and its information. The influences are added to `shares`, unless it is empty."""
    firsts = np.zeros(len(strata) + 1, np.int64)
    for k, stratum in enumerate(strata):
        firsts[k + 1] = firsts[k] + len(stratum[1])
    rows = np.empty((firsts[-1], 4))
    for k, stratum in enumerate(strata):
        _put_risk_sets(rows[firsts[k] :], treated, efron, *stratum)
    beta, information = _maximise(rows)
    if len(shares):
        for k, stratum in enumerate(strata):
            _add_influence(shares, beta, information, rows[firsts[k] :], treated, efron, *stratum)
    return beta, information


@kernel
def list_events(time: Floats, happened: Bools, order: Ints) -> Listed:
    """Every patient is written and only an event is kept, so there is no branch to guess wrong."""
    n = len(time)
    times, patients, gone = np.empty(n), np.empty(n, np.int64), np.empty(n, np.int64)
    count, earlier, previous = np.uint64(0), 0, -math.inf
    for position, patient in enumerate(order.view(np.uint64)):
        earlier, previous = earlier if time[patient] == previous else position, time[patient]
        times[count], patients[count], gone[count] = previous, patient, earlier
        count += np.uint64(happened[patient])
    return order, times[:count], patients[:count], gone[:count]


@helper
def _end_of_tie(times: Floats, first: int) -> int:
    last = first + 1
    while last < len(times) and times[last] == times[first]:
        last += 1
    return last


@helper
def _put_risk_sets(
    rows: Floats, treated: Bools, efron: bool,
    exit_order: Ints, event_time: Floats, event_patient: Ints, gone: Ints,
) -> None:  # fmt: skip
    """A row (a₀, a₁, arm, 1) for each event."""
    n, m = len(treated), len(event_time)
    treated_gone, n_treated = np.zeros(n + 1, np.int32), 0
    for position, patient in enumerate(exit_order.view(np.uint64)):
        n_treated += treated[patient]
        treated_gone[np.uint64(position + 1)] = n_treated
    tied = False
    for event in range(m):
        at_risk_treated = n_treated - treated_gone[np.uint64(gone[event])]
        rows[event, 0], rows[event, 1] = n - gone[event] - at_risk_treated, at_risk_treated
        rows[event, 2], rows[event, 3] = treated[np.uint64(event_patient[event])], 1.0
        tied |= event > 0 and event_time[event] == event_time[event - 1]
    if efron and tied:
        _thin_ties(rows, treated, event_time, event_patient)


@helper
def _thin_ties(rows: Floats, treated: Bools, event_time: Floats, event_patient: Ints) -> None:
    """Efron's rule. Two events of a patient at once thin the risk set once."""
    tied_at, first = np.full(len(treated), -1), 0
    while first < len(event_time):
        last, tied, tied_treated = _end_of_tie(event_time, first), 0, 0
        for patient in event_patient[first:last]:
            if tied_at[patient] != first:
                tied_at[patient] = first
                tied += 1
                tied_treated += treated[patient]
        for event in range(first + 1, last):
            left = (event - first) / (last - first)
            rows[event, 0] -= left * (tied - tied_treated)
            rows[event, 1] -= left * tied_treated
        first = last


@kernel
def _maximise(rows: Floats) -> tuple[float, float]:
    """Newton's method, kept inside a bracket of the root. Without a root, β is not finite."""
    treated_events, bounded_below, bounded_above = 0.0, False, False
    for event in range(len(rows)):
        treated_events += rows[event, 2]
        bounded_below |= (rows[event, 2] > 0) & (rows[event, 0] > 0)
        bounded_above |= (rows[event, 2] < rows[event, 3]) & (rows[event, 1] > 0)
    if not (bounded_below and bounded_above):
        return math.inf if len(rows) else math.nan, 0.0
    beta, low, high, information = 0.0, -50.0, 50.0, 0.0
    for _ in range(200):
        expected, information = _moments(rows, math.exp(beta))
        score = treated_events - expected
        step = score / information
        if abs(step) < 1e-10:
            return beta + step, information
        low, high = (beta, high) if score > 0 else (low, beta)
        beta = beta + step if low < beta + step < high else (low + high) / 2
    return beta, information


@summing_helper
def _moments(rows: Floats, ratio: float) -> tuple[float, float]:
    """Σp and Σp(1 − p) over the events."""
    flat, mean, variance = rows.ravel(), 0.0, 0.0
    for row in range(len(rows)):
        control, active, events = flat[4 * row], flat[4 * row + 1] * ratio, flat[4 * row + 3]
        p = active / (control + active)
        mean += events * p
        variance += events * p * (1 - p)
    return mean, variance


@helper
def _add_influence(
    shares: Floats, beta: float, information: float, rows: Floats, treated: Bools, efron: bool,
    exit_order: Ints, event_time: Floats, event_patient: Ints, gone: Ints,
) -> None:  # fmt: skip
    """Add ∫(x − p) dM over the information (Therneau and Grambsch 2000, section 7.2)."""
    ratio, unit, n, m = math.exp(beta), 1 / information, len(treated), len(event_time)
    owed = np.zeros((n + 1, 2))  # what ∫(x − p) e^{βx} dΛ gains in each arm before each exit
    tied_at, first = np.full(n, -1, np.int32), 0
    while first < m:
        last = _end_of_tie(event_time, first)
        each = 1 / (last - first) if last > first + 1 else 1.0
        mean_p = spared_control = spared_treated = 0.0
        for event in range(first, last):
            hazard = 1 / (rows[event, 0] + rows[event, 1] * ratio)
            p, left = rows[event, 1] * ratio * hazard, efron * each * (event - first)
            control, active = -p * hazard, (1 - p) * ratio * hazard
            owed[gone[event], 0] += control
            owed[gone[event], 1] += active
            spared_control += left * control
            spared_treated += left * active
            mean_p += p * each
        for event in range(first, last):
            owner, arm = np.uint64(event_patient[event]), rows[event, 2]
            shares[owner] += unit * (arm - mean_p)
            if last > first + 1 and tied_at[owner] != first:
                shares[owner] += unit * (spared_treated if arm else spared_control)
                tied_at[owner] = first
        first = last
    control = active = 0.0
    for position, patient in enumerate(exit_order.view(np.uint64)):
        control, active = control + owed[position, 0], active + owed[position, 1]
        shares[patient] -= unit * (active if treated[patient] else control)
