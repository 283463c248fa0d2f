"""Kaplan–Meier curves of staying below each state of a progressive process, arm against arm.

There are two curves for every count of a recurrent event, far too many to build one by one with
`KaplanMeier`, against which the tests check these.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.compiled.bits import popcount
from cwotce.trial.ordering import order_of
from cwotce.trial.outcomes import Recurrent

# A moment is twice the index of its time, plus 1 if it is a censoring, which so comes last.
Moments = NDArray[np.uint32]
Counts = NDArray[np.int32]


class Part(NamedTuple):
    """The time won and lost on one outcome, and each patient's influence on their difference."""

    win: float
    loss: float
    influence: Floats


def compare_states(processes: list[Recurrent], treated: Bools, horizon: float) -> list[Part]:
    """The part of each outcome, worst first. What happens from the horizon on takes up no time."""
    pieces = [times for process in processes for times in (process.end, process.times)]
    joined = np.minimum(np.concatenate([*pieces, [horizon]]), horizon)
    times, moments = _moments(joined, order_of(joined))
    never = 2 * len(times) - 1
    reached = np.full(len(treated), never, np.uint32)
    parts, start = [], 0
    for process in processes:
        middle = start + len(treated)
        stop = middle + len(process.times)
        left, entered, start = moments[start:middle], moments[middle:stop], stop
        # First, in order of time, those who leave in any case; then the rest by falling count.
        anyway = np.minimum(reached, left + 1)
        queue = order_of(np.where(anyway < never, anyway, never * (1 + 1 / (1 + process.counts))))
        history = process.offsets, entered, left
        parts.append(Part(*_descend(queue, reached, *history, times, treated)))
    return parts


@kernel
def _moments(times: Floats, order: Ints) -> tuple[Floats, Moments]:
    """The distinct times, and the moment of an event at each of the given ones."""
    distinct, moments, last = np.empty(len(times)), np.empty(len(times), np.uint32), 0
    previous = times[order[0]]
    for i in order.view(np.uint64):
        last, previous = last + (times[i] != previous), times[i]
        distinct[np.uint64(last)], moments[i] = previous, 2 * last
    return distinct[: last + 1], moments


@kernel
def _descend(
    queue: Ints, reached: Moments, offsets: Ints, entered: Moments, left: Moments, times: Floats,
    treated: Bools,
) -> tuple[float, float, Floats]:  # fmt: skip
    """Go through one outcome's states, from its highest count down to 1.

    `reached` has, and keeps up to date, the moment at which each patient reached the state or a
    worse one, or else was censored for one of them. Only the front of the `queue` is looked at.
    The rest get to the horizon below the state, and have one influence an arm.
    """
    n, win, loss, never = len(treated), 0.0, 0.0, 2 * len(times) - 1
    n_treated = most = front = 0
    for i in range(n):
        n_treated += treated[i]
        for event in range(offsets[i] + most, offsets[i + 1]):
            most += entered[event] >> 1 < len(times) - 1
    arm, first, counts = treated[queue], offsets[queue], offsets[queue + 1] - offsets[queue]
    so_far, censored = reached[queue], left[queue] + np.uint32(1)
    ladder, excess, at_the_back = np.empty((n, 2), np.uint32), np.zeros(n), np.zeros(2)
    for count in range(most, 0, -1):
        while front < n and (counts[front] >= count or min(so_far[front], censored[front]) < never):
            front += 1
        for k in range(front):
            own = entered[first[k] + count - 1] if counts[k] >= count else censored[k]
            ladder[k, 1] = so_far[k]
            ladder[k, 0] = so_far[k] = min(so_far[k], own)
        starts, steps = _own_steps(ladder[:front].ravel(), times)

        # The curves are this state's in control and treated, then the next worse state's.
        leaving = np.zeros((len(starts) - 1, 2, 4), np.int32)
        flat, cells = leaving.ravel(), steps.reshape(-1, 2)
        for k in range(front):
            for worse in range(2):
                cell = 8 * cells[k, worse] + 4 * (ladder[k, worse] & 1) + 2 * worse + arm[k]
                cells[k, worse] = cell
                flat[cells[k, worse]] += 1
        curves, staying = _kaplan_meier(leaving, n - n_treated, n_treated)

        later = curves  # overwritten by the integral that each is a factor of, from a step on
        ahead = behind = level = 0.0
        for s in range(len(curves) - 1, -1, -1):
            width = starts[s + 1] - starts[s]
            ahead += curves[s, 1] * curves[s, 2] * width
            behind += curves[s, 0] * curves[s, 3] * width
            level += curves[s, 0] * curves[s, 1] * width
            later[s, 1] = later[s, 2] = ahead
            later[s, 0] = later[s, 3] = -behind
        win, loss = win + ahead - level, loss + behind - level
        by_cell = _jackknife(leaving, staying, later).ravel()
        control, active = by_cell[-4] + by_cell[-2], by_cell[-3] + by_cell[-1]
        at_the_back[0] += control
        at_the_back[1] += active
        for k in range(front):
            own_part = by_cell[cells[k, 0]] + by_cell[cells[k, 1]]
            excess[k] += own_part - (active if arm[k] else control)
    influence = np.empty(n)
    for k, patient in enumerate(queue):
        influence[patient], reached[patient] = at_the_back[int(arm[k])] + excess[k], so_far[k]
    return win, loss, influence


@helper
def _own_steps(moments: Moments, times: Floats) -> tuple[Floats, Moments]:
    """The times of the events among these moments, and the step on which each moment falls.

    The first time opens the steps and the horizon closes them. The events are few among all the
    times, so each is marked by a bit, and a moment's step comes from the count of marks up to it.
    """
    words, one = len(times) // 64 + 1, np.uint64(1)
    marks, before = np.zeros(words, np.uint64), np.zeros(words + 1, np.int64)
    marks[0] = one
    for moment in moments:
        word, place = divmod(moment >> one, np.uint64(64))
        marks[word] |= (~moment & one) << place
    for w in range(words):
        before[w + 1] = before[w] + popcount(marks[w])
    starts, steps = np.full(before[-1] + 1, times[0]), np.empty_like(moments)
    for k in range(len(moments)):
        word, place = divmod(moments[k] >> one, np.uint64(64))
        steps[k] = before[word] + popcount(marks[word] << (np.uint64(63) - place)) - 1
        # A censoring starts no step, so its time goes to the horizon's place, which is set below.
        starts[before[-1] if moments[k] & 1 else steps[k]] = times[moments[k] >> one]
    starts[-1] = times[-1]
    return starts, steps


@helper
def _kaplan_meier(leaving: Counts, n_control: int, n_treated: int) -> tuple[Floats, Counts]:
    """From events and censorings at each step, the curves and the patients at risk less events."""
    curves, staying = np.empty((len(leaving), 4)), np.empty((len(leaving), 4), np.int32)
    at_risk, level = np.array([n_control, n_treated, n_control, n_treated]), np.ones(4)
    for s in range(len(leaving)):
        for curve in range(4):
            staying[s, curve] = at_risk[curve] - leaving[s, 0, curve]
            level[curve] *= 1 - leaving[s, 0, curve] / max(at_risk[curve], 1)
            curves[s, curve] = level[curve]
            at_risk[curve] = staying[s, curve] - leaving[s, 1, curve]
    return curves, staying


@helper
def _jackknife(leaving: Counts, staying: Counts, later: Floats) -> Floats:
    """The influence on a curve's integral of an event, or a censoring, at each step."""
    influence, passed = np.empty(leaving.shape), np.zeros(4)
    for s in range(len(leaving)):
        for curve in range(4):
            events, stayers = float(leaving[s, 0, curve]), float(staying[s, curve])
            each = later[s, curve] / max((stayers + events) * stayers, 1.0)
            influence[s, 0, curve] = passed[curve] - each * stayers
            influence[s, 1, curve] = passed[curve] = passed[curve] + each * events
    return influence
