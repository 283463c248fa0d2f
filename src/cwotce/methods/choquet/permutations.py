"""Rank sums of uniformly random subsets of an exact size, drawn as bit strings.

Start from independent bits, then flip uniformly chosen ones of the surplus kind until the count
is right. Every step treats all positions alike, so all subsets of that size are equally likely.
It takes about one random word for 64 patients, where a shuffle takes one for each patient.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from cwotce.arrays import Ints
from cwotce.compiled import kernel

Words = NDArray[np.uint64]

# Permutations are drawn in batches of about this many words, which stay in the CPU's cache.
BATCH_WORDS = 2**15


def subset_sums(values: Ints, size: int, draws: int, rng: np.random.Generator) -> Ints:
    """The sums of `draws` independent uniform subsets of `values`, which must be ascending."""
    words = -(-len(values) // 64)
    planes = _bit_planes(values)
    batch = max(BATCH_WORDS // words, 32)
    sums = [
        _sums(draw_subsets(len(values), size, min(batch, draws - done), rng), values, planes)
        for done in range(0, draws, batch)
    ]
    return np.concatenate(sums)


def draw_subsets(n: int, size: int, draws: int, rng: np.random.Generator) -> Words:
    """One subset a column; position i is bit i % 64 of row i // 64."""
    shape = (-(-n // 64), draws)
    digits, tries = _starting_density(n, size)
    bits = _random_words(rng, shape) if digits else np.zeros(shape, np.uint64)
    for digit in digits[1:]:  # OR maps density p to (1 + p)/2, and AND to p/2
        (np.bitwise_or if digit else np.bitwise_and)(bits, _random_words(rng, shape), out=bits)
    if n % 64:
        bits[-1] &= np.uint64(2 ** (n % 64) - 1)

    width = max((n - 1).bit_length(), 1)
    surplus, done = _counts(bits) - size, 0
    while done < draws:
        pool = _random_words(rng, int(1.1 * (draws - done) * tries / (64 // width)) + 16)
        done = _correct(bits, surplus, done, n, width, pool)
    return bits


def _random_words(rng: np.random.Generator, shape: int | tuple[int, int]) -> Words:
    return rng.integers(0, 2**64, shape, dtype=np.uint64)


@lru_cache(maxsize=256)
def _starting_density(n: int, size: int) -> tuple[tuple[int, ...], float]:
    """The cheapest density to start from, and the flips that it is expected to try.

    The density is given by its binary digits, least significant first. Only speed depends on it.
    """
    share, candidates = size / n, []
    for depth in range(13):
        for numerator in {math.floor(share * 2**depth), math.ceil(share * 2**depth)}:
            if (numerator % 2 == 0) != (depth == 0):
                continue
            density = numerator / 2**depth
            bias, spread = n * (density - share), 0.4 * math.sqrt(n * density * (1 - density))
            tries = (max(bias, 0) + spread) / share + (max(-bias, 0) + spread) / (1 - share)
            tries *= 2 ** (n - 1).bit_length() / n
            digits = tuple(numerator >> place & 1 for place in range(depth))
            candidates.append((depth * n / 64 + tries, digits, tries))
    return min(candidates)[1:]


@intrinsic  # type: ignore[untyped-decorator]
def _popcount(context: Any, word: Any) -> Any:
    """The number of set bits, as one machine instruction."""
    return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


@kernel
def _counts(bits: Words) -> Ints:
    counts = np.zeros(bits.shape[1], np.int64)
    for word in range(bits.shape[0]):
        for draw in range(bits.shape[1]):
            counts[draw] += _popcount(bits[word, draw])
    return counts


@kernel
def _correct(bits: Words, surplus: Ints, draw: int, n: int, width: int, pool: Words) -> int:
    """Flip surplus bits from column `draw` on. Returns the column at which the pool ran out."""
    one, mask, used = np.uint64(1), np.uint64(2**width - 1), 0
    while draw < bits.shape[1]:
        remaining, unwanted = abs(surplus[draw]), np.uint64(surplus[draw] > 0)
        while remaining > 0:
            if used == len(pool):
                surplus[draw] = remaining if unwanted else -remaining
                return draw
            random = pool[used]
            used += 1
            for _ in range(64 // width):  # free of branches, which here would be coin tosses
                position = random & mask
                random >>= np.uint64(width)
                valid = np.uint64((position < np.uint64(n)) & (remaining > 0))
                word, place = (position * valid) >> np.uint64(6), position & np.uint64(63)
                flip = valid & ((bits[word, draw] >> place) ^ unwanted ^ one)
                bits[word, draw] ^= flip << place
                remaining -= np.int64(flip)
        draw += 1
    return draw


@kernel
def _bit_planes(values: Ints) -> Words:
    """planes[w, b] marks the values of word w whose excess over the word's first has bit b set."""
    planes = np.zeros(((len(values) + 63) // 64, 32), np.uint64)
    for i in range(len(values)):
        excess, place = values[i] - values[i & ~63], 0
        while excess:
            planes[i >> 6, place] |= np.uint64(excess & 1) << np.uint64(i & 63)
            excess >>= 1
            place += 1
    return planes


@kernel
def _sums(bits: Words, values: Ints, planes: Words) -> Ints:
    """Sum 64 values with a few bit counts, one for each binary digit."""
    sums = np.zeros(bits.shape[1], np.int64)
    for word in range(bits.shape[0]):
        row, base = bits[word], values[64 * word]
        for draw in range(len(row)):
            sums[draw] += base * _popcount(row[draw])
        for place in range(planes.shape[1]):
            plane = planes[word, place]
            if plane:
                for draw in range(len(row)):
                    sums[draw] += _popcount(row[draw] & plane) << place
    return sums
