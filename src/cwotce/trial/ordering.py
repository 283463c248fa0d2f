"""Sort a trial's times, which with numpy takes longer than fitting most models to them."""

import math

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Floats, Ints
from cwotce.compiled import helper, kernel

# A rounded time in the upper 32 bits, and its index in the lower. Being unsigned, they spare numba
# its check for negative indices.
Items = NDArray[np.uint64]

_FLOAT = np.dtype(np.float64)


def order_of(times: Floats) -> Ints:
    """The indices that sort the times, or each row of them. Ties may come in any order."""
    if not times.size or times.dtype != _FLOAT or not times.flags.carray:
        return times.argsort()
    return _order_rows(times.reshape(-1, times.shape[-1])).reshape(times.shape)


@kernel
def _order_rows(times: Floats) -> Ints:
    orders = np.empty(times.shape, np.int64)
    for row in range(len(times)):
        _sort(times[row], orders[row])
    return orders


@helper
def ordered(times: Floats) -> Ints:
    """`order_of` for kernels."""
    order = np.empty(len(times), np.int64)
    _sort(times, order)
    return order


@helper
def _sort(times: Floats, order: Ints) -> None:
    if len(times) and not _radix_sort(times, order):
        for place, index in enumerate(times.argsort(kind="mergesort")):
            order[place] = index


@helper
def _radix_sort(times: Floats, order: Ints) -> bool:
    """Round each time to two digits, sort by each digit, and mend by insertion.

    False if the times are all equal, not finite, or so bunched that mending would take long.
    """
    low, high, unknown = times[0], times[0], False
    for time in times:
        low, high = time if time < low else low, time if time > high else high
        unknown |= time != time
    if unknown or not 1e-300 < high - low < np.inf:
        return False

    earlier = 0
    for i in range(len(times)):
        earlier += times[i] < high
    bits = min(int(math.log2(earlier)) // 2 + 3, 13)
    scale, items = ((1 << 2 * bits) - 1) / (high - low), np.empty(len(times), np.uint64)
    for i in range(len(times)):
        items[i] = np.int64(np.int32((times[i] - low) * scale)) << 32 | i

    if 4 * earlier < 3 * len(times):  # many are at the latest time, and go straight to the end
        kept, last = np.uint64(0), np.uint64(len(times) - 1)
        for i in range(len(times)):
            items[kept], order[last] = items[i], i
            kept, last = kept + np.uint64(times[i] < high), last - np.uint64(times[i] == high)
        items = items[:earlier]
    _sort_by_digits(items, bits)
    return _mend(items, times, order)


@helper
def _sort_by_digits(items: Items, bits: int) -> None:
    digit, one = np.uint64((1 << bits) - 1), np.uint32(1)
    lower, upper = np.uint64(32), np.uint64(32 + bits)
    by_lower, by_upper = np.zeros(1 << bits, np.uint32), np.zeros(1 << bits, np.uint32)
    for item in items:
        by_lower[item >> lower & digit] += one
        by_upper[item >> upper] += one
    before_lower = before_upper = 0
    for value in range(1 << bits):
        by_lower[value], before_lower = before_lower, before_lower + by_lower[value]
        by_upper[value], before_upper = before_upper, before_upper + by_upper[value]
    halfway = np.empty_like(items)
    for item in items:
        place = by_lower[item >> lower & digit]
        halfway[place], by_lower[item >> lower & digit] = item, place + one
    for item in halfway:
        place = by_upper[item >> upper]
        items[place], by_upper[item >> upper] = item, place + one


@helper
def _mend(items: Items, times: Floats, order: Ints) -> bool:
    """Write out the indices. Only times that were rounded alike can be out of order."""
    moves_left, previous = 8 * len(items), np.int64(-1)
    for i in range(len(items)):
        rounded, index = np.int64(items[i]) >> 32, np.uint32(items[i])
        order[i] = index
        if rounded == previous:
            place = i
            while place > 0 and times[order[place - 1]] > times[index]:
                order[place], order[place - 1] = order[place - 1], index
                place -= 1
            moves_left -= i - place
            if moves_left < 0:
                return False
        previous = rounded
    return True
