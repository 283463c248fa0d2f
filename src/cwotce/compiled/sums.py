"""A sum for kernels. numba's own would make every job import scipy, and numpy's is slow to call."""

from cwotce.arrays import Floats
from cwotce.compiled import summing_helper


@summing_helper
def sum_of(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total
