"""The win ratio for death, then recurrent events (Mao, Kim and Li 2022).

A pair is compared up to the shorter follow-up, that instant included. Whoever died first loses,
and death at t loses to censoring at t. Otherwise more recurrent events lose, and equal counts go
to the later last event, the later first event, or a tie, by the rule chosen.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.methods.result import Result
from cwotce.methods.win_statistics import PairwiseOptions, Tally, win_statistics
from cwotce.trial.record import Trial

Rule = Literal["last_event", "first_event", "naive"]


class Options(PairwiseOptions):
    rule: Rule = Field("last_event", description="What decides a pair with equal event counts.")


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The log win ratio, in O((n + events) log n) time and linear memory."""
    return win_statistics(trial, lambda part: tally(part, options.rule), options, alpha)


def tally(trial: Trial, rule: Rule) -> Tally:
    return _sweep(
        trial.treated, trial.died, trial.follow_up, trial.follow_up_order,
        trial.recurrent_times, trial.recurrent_order, trial.recurrent_patient,
        history_grades(trial, rule),
    )  # fmt: skip


def history_grades(trial: Trial, rule: Rule) -> Ints:
    """Grade the history that each event leaves its patient with. Higher is worse; no event is 0."""
    if rule == "last_event":
        tiebreak, order = trial.recurrent_times, trial.recurrent_order
    elif rule == "first_event":
        tiebreak = trial.recurrent_times[trial.recurrent_offsets[trial.recurrent_patient]]
        order = tiebreak.argsort()
    else:
        tiebreak, order = np.zeros_like(trial.recurrent_times), trial.recurrent_order
    return _grade(trial.recurrent_offsets, trial.recurrent_patient, tiebreak, order)


@kernel
def _grade(offsets: Ints, patient: Ints, tiebreak: Floats, order: Ints) -> Ints:
    """A counting sort by number of events, of events taken latest first.

    Only comparisons with some patient's final history are ever made, so the histories between
    two final ones share an odd grade, and the final ones take even grades. That keeps the trees
    of the sweep as small as the trial, however many events it has.
    """
    m = len(patient)
    start = np.zeros(m + 2, np.int64)
    for event in range(m):
        start[event - offsets[patient[event]] + 1] += 1
    for level in range(m):
        start[level + 1] += start[level]
    ranked = np.empty(m, np.int64)
    for position in range(m - 1, -1, -1):
        event = order[position]
        level = event - offsets[patient[event]]
        ranked[start[level]] = event
        start[level] += 1

    grades = np.empty(m, np.int64)
    finals = first = level = 0
    while first < m:
        level += first == start[level]
        last, is_final = first, False
        while last < start[level] and tiebreak[ranked[last]] == tiebreak[ranked[first]]:
            is_final |= ranked[last] + 1 == offsets[patient[ranked[last]] + 1]
            last += 1
        for position in range(first, last):
            grades[ranked[position]] = 2 * finals + 1 + is_final
        finals += is_final
        first = last
    return grades


@helper
def _add(tree: NDArray[np.int32], arm: int, grade: int, amount: int) -> None:
    """Fenwick tree: count `amount` more patients at `grade`."""
    node = grade + 1
    while node < tree.shape[1]:
        tree[arm, node] += amount
        node += node & -node


@helper
def _below(tree: NDArray[np.int32], arm: int, grade: int) -> int:
    """Fenwick tree: the number of patients below `grade`."""
    total = 0
    while grade > 0:
        total += tree[arm, grade]
        grade &= grade - 1
    return total


@kernel
def _sweep(
    treated: Bools, died: Bools, follow_up: Floats, exit_order: Ints,
    event_time: Floats, event_order: Ints, event_patient: Ints, event_grade: Ints,
) -> Tally:  # fmt: skip
    """Sweep through time, settling each pair at the moment its first member leaves.

    A leaver counts the better and worse histories in the tree of those `present`. The stayers are
    credited lazily from the tree of those who `left` alive: a stayer's due for the time spent at
    one grade is that tree's count at the end of the stay less its count at the start.
    """
    n, m = len(treated), len(event_time)
    size = 3
    for event in range(m):
        size = max(size, event_grade[event] + 3)
    present, left = np.zeros((2, size), np.int32), np.zeros((2, size), np.int32)
    present_at, left_at = np.zeros((2, size), np.int32), np.zeros((2, size), np.int32)
    dying = np.zeros((2, size), np.int32)
    n_present, n_left, n_dead = np.zeros(2, np.int64), np.zeros(2, np.int64), np.zeros(2, np.int64)
    grade, beats, beaten = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for i in range(n):
        n_present[int(treated[i])] += 1
    for arm in range(2):
        present_at[arm, 0] = n_present[arm]
        _add(present, arm, np.int64(0), n_present[arm])

    first = next_event = 0
    while first < n:
        time, last = follow_up[exit_order[first]], first
        while last < n and follow_up[exit_order[last]] == time:
            last += 1
        leaving = exit_order[first:last]

        while next_event < m and event_time[event_order[next_event]] <= time:
            event = event_order[next_event]
            next_event += 1
            i = event_patient[event]
            # A patient's simultaneous events come in any order, and the last has the top grade.
            old, new = grade[i], max(grade[i], event_grade[event])
            arm, other = int(treated[i]), 1 - int(treated[i])
            passed = _below(left, other, new) - _below(left, other, old)
            beats[i] += passed + left_at[other, new] - left_at[other, old]
            beaten[i] -= passed
            _add(present, arm, old, np.int64(-1))
            _add(present, arm, new, np.int64(1))
            present_at[arm, old] -= 1
            present_at[arm, new] += 1
            grade[i] = new

        deaths = 0
        for i in leaving:  # close their account with all who left earlier
            arm, other = int(treated[i]), 1 - int(treated[i])
            better = _below(left, other, grade[i])
            beats[i] += n_left[other] - better - left_at[other, grade[i]] + n_dead[other]
            beaten[i] += better
            if died[i]:
                deaths += 1
                n_present[arm] -= 1
                present_at[arm, grade[i]] -= 1
                _add(present, arm, grade[i], np.int64(-1))
        if deaths:
            _settle_deaths(leaving, treated, died, grade, dying, n_present, n_dead, beats, beaten)
        for i in leaving:
            if not died[i]:
                other = 1 - int(treated[i])
                better = _below(present, other, grade[i])
                beats[i] += n_present[other] - better - present_at[other, grade[i]]
                beaten[i] += better
        for i in leaving:
            if not died[i] and last < n:
                arm = int(treated[i])
                n_present[arm] -= 1
                present_at[arm, grade[i]] -= 1
                _add(present, arm, grade[i], np.int64(-1))
                n_left[arm] += 1
                left_at[arm, grade[i]] += 1
                _add(left, arm, grade[i], np.int64(1))
        first = last
    return beats, beaten


@helper
def _settle_deaths(
    leaving: Ints, treated: Bools, died: Bools, grade: Ints, tree: NDArray[np.int32],
    n_present: Ints, n_dead: Ints, beats: Ints, beaten: Ints,
) -> None:  # fmt: skip
    """Deaths at one instant lose to everyone alive, and among themselves go by history."""
    n_treated = n_control = 0
    for i in leaving:
        if died[i]:
            n_treated += treated[i]
            n_control += not treated[i]
            _add(tree, int(treated[i]), grade[i], np.int64(1))
    for i in leaving:
        other, rivals = 1 - int(treated[i]), n_control if treated[i] else n_treated
        if died[i]:
            beats[i] += rivals - _below(tree, other, grade[i] + 1)
            beaten[i] += n_present[other] + _below(tree, other, grade[i])
        else:
            beats[i] += rivals
    for i in leaving:
        if died[i]:
            _add(tree, int(treated[i]), grade[i], np.int64(-1))
    n_dead[0] += n_control
    n_dead[1] += n_treated
