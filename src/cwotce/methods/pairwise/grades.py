"""Histories of recurrent events as whole numbers, so that a pair needs one comparison."""

from typing import Literal

import numpy as np

from cwotce.arrays import Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.trial.ordering import order_of
from cwotce.trial.outcomes import Recurrent

Rule = Literal["last_event", "first_event", "naive", "first_only"]


def history_grades(events: Recurrent, rule: Rule) -> Ints:
    """Grade the history that each event leaves its patient with. Higher is worse; no event is 0."""
    if rule == "last_event":
        tiebreak, order = events.times, events.order
    elif rule == "first_event":
        tiebreak = events.times[events.offsets[events.patient]]
        order = order_of(tiebreak)
    else:
        tiebreak, order = np.zeros_like(events.times), events.order
    return grade(events.offsets, events.patient, tiebreak, order)


def final_grades(events: Recurrent, grades: Ints) -> Ints:
    """Each patient's grade when their observation ends."""
    return np.where(events.counts > 0, np.append(0, grades)[events.offsets[1:]], 0)


@kernel
def grade(offsets: Ints, patient: Ints, tiebreak: Floats, order: Ints) -> Ints:
    """Twice the number of patients whose final history is better, with events taken latest first.

    Only comparisons with some patient's final history are ever made, so the histories between
    two final ones share an odd grade, and the final ones take even grades. That keeps the trees
    of the sweep as small as the trial, however many events it has.
    """
    m, most = len(patient), 0
    for i in range(len(offsets) - 1):
        most = max(most, offsets[i + 1] - offsets[i])
    better = np.zeros(most + 1, np.int64)  # by level, which is the number of earlier events
    for i in range(len(offsets) - 1):
        better[offsets[i + 1] - offsets[i]] += offsets[i + 1] > offsets[i]
    for level in range(most):  # numba's cumsum would make loading this import scipy
        better[level + 1] += better[level]
    grades = np.empty(m, np.int64)  # at first, twice the level, plus 1 for a final history
    for event, i in enumerate(patient.view(np.uint64)):
        grades[event] = 2 * (event - offsets[i]) + (event + 1 == offsets[i + np.uint64(1)])

    tied, previous = False, np.nan
    for event in order.view(np.uint64)[::-1]:
        tied, previous = tied | (tiebreak[event] == previous), tiebreak[event]
        earlier, is_final = np.uint64(grades[event] >> 1), grades[event] & 1
        grades[event] = 2 * better[earlier] + 1 + is_final
        better[earlier] += is_final
    if tied:
        _level_ties(grades, offsets, patient, tiebreak, order, most)
    return grades


@helper
def _level_ties(
    grades: Ints, offsets: Ints, patient: Ints, tiebreak: Floats, order: Ints, most: int
) -> None:
    """Equal histories take the grade of the first taken, which is even if any of them is final."""
    shared, set_by, last = np.empty(most, np.int64), np.full(most, -1), len(order)
    while last > 0:
        first = last - 1
        while first and tiebreak[order[first - 1]] == tiebreak[order[first]]:
            first -= 1
        for event in order[first:last][::-1]:
            level = event - offsets[patient[event]]
            if set_by[level] != last:
                shared[level], set_by[level] = grades[event], last
            elif grades[event] % 2 == 0:
                shared[level] += shared[level] % 2
        for event in order[first:last]:
            grades[event] = shared[event - offsets[patient[event]]]
        last = first
