"""Each patient's wins and losses on deaths and then recurrent events, in one sweep through time.

Each pair is settled at the moment its first member leaves, unless by death, which decides the pair
before the events can. If few leave alive before τ, each of them is compared with all who remain.

Otherwise a leaver counts the better and worse histories among those `present`. The stayers are
credited lazily from those who `left` alive: a stayer's due for the time spent at one grade is that
count at the end of the stay less the count at its start.

Both counts are kept, by arm, in trees that serve as Fenwick trees would but have 32 branches to
a node. The leaves start at a power of 2, and node k has parent k >> 5. A node of `present` holds
its own count, and one of `left` holds the count of its lower siblings. An event changes the first
and reads the second, so it touches one number a level, and only a leaver scans siblings.
"""

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel

Tree = NDArray[np.int32]
Places = NDArray[np.uint32]
Fates = NDArray[np.int8]

# Vector instructions compare about this many pairs while the trees take in one event or patient.
PAIRS_A_STEP = 400


@helper
def _add(tree: Tree, arm: int, node: int, amount: int) -> None:
    while node:
        tree[np.uint64(arm), np.uint64(node)] += amount
        node >>= 5


@helper
def _scan_below(tree: Tree, arm: int, node: int) -> int:
    total = 0
    while node:
        for sibling in range(node & ~31, node):
            total += tree[np.uint64(arm), np.uint64(sibling)]
        node >>= 5
    return total


@helper
def _scan_add(tree: Tree, arm: int, node: int) -> None:
    while node:
        for sibling in range(node + 1, (node | 31) + 1):
            tree[np.uint64(arm), np.uint64(sibling)] += 1
        node >>= 5


@helper
def _below(tree: Tree, arm: int, node: int) -> int:
    total = 0
    while node:
        total += tree[np.uint64(arm), np.uint64(node)]
        node >>= 5
    return total


@helper
def _count(marks: Bools | Tree) -> int:
    """With numba's own sum, loading the kernel would import scipy."""
    count = 0
    for mark in marks:
        count += mark
    return count


@helper
def _leaves(final: Ints, leaves_early: Bools) -> Tree:
    """The leaf of each grade. Grades that no early leaver tells apart share one.

    Few patients leave alive before τ, so the trees stay small enough for the CPU's cache.
    """
    held = np.zeros(2 * len(final) + 3, np.int32)
    for i in range(len(final)):
        held[final[i]] |= leaves_early[i]
    first_leaf = 32
    while first_leaf < 2 * _count(held) + 3:
        first_leaf *= 2
    node = first_leaf
    for grade in range(len(held)):
        held[grade], node = node + held[grade], node + 2 * held[grade]
    return held


@kernel
def sweep(
    treated: Bools, across: int, fate: Fates, causes: int, follow_up: Floats, exit_order: Ints,
    event_time: Floats, event_order: Ints, event_patient: Ints, event_grade: Ints,
    pairs_a_step: int,
) -> tuple[Ints, Ints, Ints, bool]:  # fmt: skip
    """A `Tally`, and whether any rivals died together, whose pairs it leaves undecided.

    Rivals are of the other arm if `across` is 1, and of the same arm if it is 0.
    """
    n, m, tau = len(treated), len(event_time), follow_up[exit_order[-1]]
    died, early, stayed = np.empty(n, np.bool_), np.empty(n, np.bool_), np.empty(n, np.bool_)
    for i in range(n):
        died[i], left = fate[i] < causes, follow_up[i] < tau
        early[i], stayed[i] = left & ~died[i], ~left & ~died[i]
    final = np.zeros(n, np.int64)
    for event in range(m):
        final[np.uint64(event_patient[event])] = event_grade[event]
    exits = treated, across, died, follow_up, exit_order
    events = event_time, event_order, event_patient, event_grade
    if _count(early) * n < pairs_a_step * (n + m):
        beats, beaten = _by_comparing(*exits, *events)
    else:
        beats, beaten = _by_trees(*exits, *events, _leaves(final, early))
    _settle_together(stayed, treated, across, final, beats, beaten)

    by_tier, wins, losses = np.zeros((2, causes + 1), np.int64), 0, 0
    for i in range(n):
        wins, losses = wins + beats[i] * treated[i], losses + beaten[i] * treated[i]
    by_tier[0, causes], by_tier[1, causes] = wins, losses
    together = _count_deaths(
        treated, across, fate, causes, follow_up, exit_order, beats, beaten, by_tier
    )
    return beats, beaten, by_tier, together


@helper
def _count_deaths(
    arm: Bools, across: int, fate: Fates, causes: int, time: Floats, order: Ints,
    beats: Ints, beaten: Ints, by_tier: Ints,
) -> bool:  # fmt: skip
    """A death loses to all who are still there. Returns whether any two rivals died together.

    `fate` is the tier of the patient's death, or `causes` if they left in another way. At one
    instant, the lower fate is taken to leave first.
    """
    n, together, n_treated = len(arm), False, 0
    for patient in range(n):
        n_treated += arm[patient]
    present, dead = np.array([n - n_treated, n_treated]), np.zeros(2, np.int64)
    first = 0
    while first < n:
        last, dying = first + 1, fate[order[first]] < causes
        while last < n and time[order[last]] == time[order[first]]:
            last, dying = last + 1, dying | (fate[order[last]] < causes)
        for cause in range(0 if dying else causes, causes + 1):
            leaving = treated = 0
            for position in range(first, last):
                i = np.uint64(order[np.uint64(position)])
                leaving += fate[i] == cause
                treated += (fate[i] == cause) & arm[i]
            controls = leaving - treated
            present[0] -= controls
            present[1] -= treated
            for position in range(first, last):
                i = np.uint64(order[np.uint64(position)])
                if fate[i] == cause:
                    beats[i] += dead[int(arm[i]) ^ across]
                    beaten[i] += present[int(arm[i]) ^ across] if cause < causes else 0
            if cause < causes:
                by_tier[0, cause] += controls * present[1]
                by_tier[1, cause] += treated * present[0]
                together |= controls * treated > 0 if across else controls > 1
                dead[0] += controls
                dead[1] += treated
        first = last
    return together


@helper
def _by_comparing(
    treated: Bools, across: int, died: Bools, follow_up: Floats, exit_order: Ints,
    event_time: Floats, event_order: Ints, event_patient: Ints, event_grade: Ints,
) -> tuple[Ints, Ints]:  # fmt: skip
    """The pairs of those who leave alive before τ, in time proportional to their number."""
    n, tau = len(treated), follow_up[exit_order[-1]]
    n_control = n - _count(treated)
    slot, line = _line_up(treated, died, follow_up, exit_order, n_control)
    grade, beats, beaten = np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    starts, ends, done = np.array([0, n_control]), np.array([n_control, n]), 0
    for i in line:
        time, other = follow_up[i], int(treated[i]) ^ across
        if time == tau:
            break
        starts[int(treated[i])] += 1
        if died[i]:
            continue
        for event in event_order.view(np.uint64)[done:]:
            if event_time[event] > time:
                break
            owner = slot[np.uint64(event_patient[event])]
            grade[owner] = max(grade[owner], np.int32(event_grade[event]))
            done += 1
        mine, won, lost = grade[slot[i]], np.int32(0), np.int32(0)
        for j in range(np.uint64(starts[other]), np.uint64(ends[other])):
            worse, better = grade[j] > mine, grade[j] < mine
            won, lost = np.int32(won + worse), np.int32(lost + better)
            beaten[j] += worse
            beats[j] += better
        beats[slot[i]] += won
        beaten[slot[i]] += lost
    own_beats, own_beaten = np.empty(n, np.int64), np.empty(n, np.int64)
    for patient in range(n):
        own_beats[patient], own_beaten[patient] = beats[slot[patient]], beaten[slot[patient]]
    return own_beats, own_beaten


@helper
def _line_up(
    treated: Bools, died: Bools, follow_up: Floats, exit_order: Ints, n_control: int
) -> tuple[Places, Places]:
    """Each patient's slot, and the patients in order of leaving, the dead first among ties.

    The slots hold one arm and then the other, in that order, so a leaver's rivals are one slice.
    """
    n = len(treated)
    slot, line = np.empty(n, np.uint32), np.empty(n, np.uint32)
    first, previous = 0, np.nan
    for position, i in enumerate(exit_order.view(np.uint64)):
        first, previous = first if follow_up[i] == previous else position, follow_up[i]
        line[np.uint64(position)] = i
        if first < position and died[i]:
            line[position], line[first] = line[first], i
        first += died[i]
    n_active = np.int64(0)
    for position, patient in enumerate(line):
        is_active = np.int64(treated[patient])
        slot[patient] = is_active * (n_control + n_active) + (1 - is_active) * (position - n_active)
        n_active += is_active
    return slot, line


@helper
def _by_trees(
    treated: Bools, across: int, died: Bools, follow_up: Floats, exit_order: Ints,
    event_time: Floats, event_order: Ints, event_patient: Ints, event_grade: Ints, leaf_of: Tree,
) -> tuple[Ints, Ints]:  # fmt: skip
    """The same pairs in O((n + events) log n) time."""
    n, m = len(treated), len(event_time)
    size = (leaf_of[-1] | 31) + 33
    present, left = np.zeros((2, size), np.int32), np.zeros((2, size), np.int32)
    n_present, n_left = np.zeros(2, np.int64), np.zeros(2, np.int64)
    beats, beaten, leaf = np.zeros(n, np.int64), np.zeros(n, np.int64), np.full(n, leaf_of[0])
    for i in range(n):
        n_present[int(treated[i])] += 1
    for arm in range(2):
        _add(present, arm, int(leaf_of[0]), n_present[arm])

    # Each event's arm and the two leaves that it moves its patient between, in time order.
    times, turn, moves = np.empty(m), np.empty(m, np.uint32), np.empty((m, 3), np.int32)
    for position in range(m):
        times[position], turn[event_order[position]] = event_time[event_order[position]], position
    for event in range(m):
        i, position = event_patient[event], turn[event]
        moves[position, 0], moves[position, 1] = treated[i], leaf[i]
        moves[position, 2] = leaf[i] = leaf_of[event_grade[event]]

    first = done = 0
    while first < n:
        time, last = follow_up[exit_order[first]], first
        while last < n and follow_up[exit_order[last]] == time:
            last += 1

        while done < m and times[done] <= time:
            arm, old, new = int(moves[done, 0]), int(moves[done, 1]), int(moves[done, 2])
            _add(present, arm, old, -1)
            _add(present, arm, new, 1)
            # The move is made, so its row now keeps the wins and losses that are due for it.
            other = arm ^ across
            moves[done, 1] = _below(left, other, new + 1) - _below(left, other, old + 1)
            moves[done, 2] = _below(left, other, old) - _below(left, other, new)
            done += 1

        for position in range(first, last):  # close their account with all who left earlier
            i = exit_order[position]
            arm, other = int(treated[i]), int(treated[i]) ^ across
            beats[i] += n_left[other] - _below(left, other, leaf[i] + 1)
            beaten[i] += _below(left, other, int(leaf[i]))
            if died[i]:
                n_present[arm] -= 1
                _add(present, arm, int(leaf[i]), -1)
        if last == n:
            break
        for position in range(first, last):
            i = exit_order[position]
            if not died[i]:
                other = int(treated[i]) ^ across
                better = _scan_below(present, other, int(leaf[i]))
                beats[i] += n_present[other] - better - present[other, leaf[i]]
                beaten[i] += better
        for position in range(first, last):
            i = exit_order[position]
            if not died[i]:
                arm = int(treated[i])
                n_present[arm] -= 1
                n_left[arm] += 1
                _add(present, arm, int(leaf[i]), -1)
                _scan_add(left, arm, int(leaf[i]))
        first = last

    for event in range(m):
        beats[event_patient[event]] += moves[turn[event], 1]
        beaten[event_patient[event]] += moves[turn[event], 2]
    return beats, beaten


@helper
def _settle_together(
    among: Bools, treated: Bools, across: int, grade: Ints, beats: Ints, beaten: Ints
) -> None:
    """Those who leave alive at τ go by their final histories."""
    below = np.zeros((2 * len(grade) + 4, 2), np.int32)
    for i in range(len(grade)):
        below[grade[i] + 1, int(treated[i])] += among[i]
    for row in range(1, len(below)):
        below[row, 0] += below[row - 1, 0]
        below[row, 1] += below[row - 1, 1]
    for i in range(len(grade)):
        other = int(treated[i]) ^ across
        beats[i] += among[i] * (below[-1, other] - below[grade[i] + 1, other])
        beaten[i] += among[i] * below[grade[i], other]
