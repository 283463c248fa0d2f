"""Who is at risk at each event of a Cox model, as sums that take linear time.

Write W[s, i] for the weight of patient i in risk set s. A fit with any covariates needs only the
two products of W with a few vectors: `in_sets` and `over_sets`. Events with no exit between them
share a set, which makes recurrent events cost little more than first ones.
"""

from typing import NamedTuple

import numpy as np

from cwotce.arrays import Floats, Ints
from cwotce.compiled import kernel
from cwotce.methods.survival.partial_likelihood import Stratum


class RiskSets:
    """One outcome's risk sets, within the strata of patients. Each vector is a row of an array.

    Attributes:
        patient: to whom each event belongs.
        weights: what each event counts for.
        set_of: each event's risk set.
        times: the time of each set's first event.
        totals: the weight of each set's events.
    """

    # Whether W can change between a stratum's own exits, so that only tied events share a set.
    depends_on_other_strata = False

    def __init__(
        self, outcome: Stratum, strata: Ints | None, *, efron: bool, weights: Floats | None = None
    ) -> None:
        exit_time, order, times, patient, start = outcome
        weights = np.ones(len(times)) if weights is None else weights
        if strata is None:
            self._layout = order, np.zeros(len(order), np.int64)
        else:
            order = order[strata[order].argsort(kind="stable")]
            by_stratum = strata[patient].argsort(kind="stable")
            times, patient, weights = times[by_stratum], patient[by_stratum], weights[by_stratum]
            # Complex numbers sort by their real part first.
            start = (strata + 1j * exit_time)[order].searchsorted(strata[patient] + 1j * times)
            self._layout = order, strata[order].astype(np.int64)
        is_new = np.ones(len(times), np.bool_)
        is_new[1:] = start[1:] != start[:-1]
        if strata is not None and self.depends_on_other_strata:
            is_new[1:] |= times[1:] != times[:-1]
        self._ties = None
        if efron and (tied := (times[1:] == times[:-1]) & ~is_new[1:]).any():
            self._ties = _Ties.of(np.append(0, np.cumsum(~tied)), patient, len(order))
            is_new[:] = True
        firsts = is_new.nonzero()
        self.patient, self.weights, self.set_of = patient, weights, is_new.cumsum() - 1
        self.times, self._start = times[firsts], start[firsts]
        self.totals = np.bincount(self.set_of, weights)

    def in_sets(self, values: Floats) -> Floats:
        """For each risk set, the sum of the patients' values."""
        sums = _in_sets(values, *self._layout, self._start, False)
        if ties := self._ties:
            sums -= ties.left * _sum_by(ties.member_of, values[:, ties.members])[:, ties.group]
        return sums

    def over_sets(self, values: Floats) -> Floats:
        """For each patient, the sum of the values of the risk sets that they are in."""
        sums = _over_sets(values, *self._layout, self._start, False)
        if ties := self._ties:
            spared = _sum_by(ties.group, values * ties.left)[:, ties.member_of]
            sums -= _sum_by(ties.members, spared, sums.shape[1])
        return sums

    def gone_from_sets(self, values: Floats) -> Floats:
        """For each risk set, the sum of the values of those in its stratum who left before it."""
        return _in_sets(values, *self._layout, self._start, True)

    def over_later_sets(self, values: Floats) -> Floats:
        """For each patient, the sum of the values of their stratum's sets after they left."""
        return _over_sets(values, *self._layout, self._start, True)

    def at_events(self, values: Floats) -> Floats:
        """Each event's value: its set's, or the mean over the sets that Efron's rule ties."""
        if ties := self._ties:
            return (np.bincount(ties.group, values) / np.bincount(ties.group))[ties.group]
        return values[self.set_of]

    def correction(self, by_patient: Floats, by_set: Floats) -> Floats | float:
        """Each patient's influence on Σ by_set·W·by_patient through W, which here is known."""
        return 0.0


class _Ties(NamedTuple):
    """Under Efron's rule, each event has its own set, which a share of its group has `left`."""

    group: Ints
    left: Floats
    members: Ints
    member_of: Ints

    @classmethod
    def of(cls, group: Ints, patient: Ints, n: int) -> "_Ties":
        position = np.arange(len(group)) - group.searchsorted(group)
        # Two events of a patient at once thin the risk set once.
        member_of, members = np.divmod(np.unique(group * n + patient), n)
        return cls(group, position / np.bincount(group)[group], members, member_of)


def _sum_by(index: Ints, values: Floats, size: int = 0) -> Floats:
    """Each row's totals by index."""
    return np.array([np.bincount(index, row, size) for row in values], np.float64)


@kernel
def first_at_risk(exits: Floats, times: Floats) -> Ints:
    """How many exits come before each time. Both are sorted, so this is a merge."""
    gone, row = np.empty(len(times), np.int64), 0
    for event in range(len(times)):
        while row < len(exits) and exits[row] < times[event]:
            row += 1
        gone[event] = row
    return gone


@kernel
def _in_sets(values: Floats, order: Ints, strata: Ints, start: Ints, gone: bool) -> Floats:
    """Sum over a stratum's patients from a set's `start` on or, if `gone`, over those before it."""
    n = len(order)
    sums, running = np.empty((len(values), len(start))), np.empty(n)
    for row in range(len(values)):
        total, stratum = 0.0, -1
        for position in range(n):
            i = position if gone else n - 1 - position
            if strata[i] != stratum:
                total, stratum = 0.0, strata[i]
            before, total = total, total + values[row, order[i]]
            running[i] = before if gone else total
        for s in range(len(start)):
            sums[row, s] = running[start[s]]
    return sums


@kernel
def _over_sets(values: Floats, order: Ints, strata: Ints, start: Ints, gone: bool) -> Floats:
    """The transpose of `_in_sets`."""
    n = len(order)
    sums = np.empty((len(values), n))
    for row in range(len(values)):
        starting, total, stratum = np.zeros(n), 0.0, -1
        for s in range(len(start)):
            starting[start[s]] += values[row, s]
        for position in range(n):
            i = n - 1 - position if gone else position
            if strata[i] != stratum:
                total, stratum = 0.0, strata[i]
            before, total = total, total + starting[i]
            sums[row, order[i]] = before if gone else total
    return sums
