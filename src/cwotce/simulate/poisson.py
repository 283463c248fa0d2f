"""Poisson processes for many patients, at one random number an event and with no sorting.

One rate-1 process is cut into a piece for each patient. Disjoint pieces are independent, and each
arrives in order.
"""

import math

import numpy as np

from cwotce.arrays import Floats, Ints
from cwotce.compiled import kernel
from cwotce.compiled.sums import sum_of


def unit_gaps(length: float, rng: np.random.Generator) -> Floats:
    """The gaps of a rate-1 Poisson process, enough of them to pass `length`."""
    batch = int(length + 3 * math.sqrt(length)) + 2
    gaps = rng.standard_exponential(batch)
    while sum_of(gaps) <= length + 1:  # the margin covers rounding in a kernel's running sum
        gaps = np.concatenate((gaps, rng.standard_exponential(batch // 8 + 8)))
    return gaps


def continued(
    start: Floats, stop: Floats, pace: Floats, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """For each process, an event at `start` and more at rate `pace` until `stop`.

    Returns each event's process and its position, in order.
    """
    expected = pace * np.maximum(stop - start, 0)
    return _cut(start, pace, expected, unit_gaps(float(expected.sum()), rng))


@kernel
def _cut(start: Floats, pace: Floats, expected: Floats, gaps: Floats) -> tuple[Ints, Floats]:
    owner, position = np.empty(len(start) + len(gaps), np.int64), np.empty(len(start) + len(gaps))
    count, used, arrival = 0, 0, gaps[0]
    for i in range(len(start)):
        owner[count], position[count] = i, start[i]
        count += 1
        while arrival < expected[i]:
            owner[count], position[count] = i, start[i] + arrival / pace[i]
            count += 1
            used += 1
            arrival += gaps[used]
        arrival -= expected[i]
    return owner[:count], position[:count]
