"""Sums of uniformly random subsets of an exact size, drawn as bit strings.

Start from independent bits, then flip uniformly chosen ones of the surplus kind until the count
is right. Every step treats all positions alike, so all subsets of that size are equally likely.
It takes about one random word for 64 patients, where a shuffle takes one for each patient.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.compiled.bits import popcount

Words = NDArray[np.uint64]

# Permutations are drawn in batches of about this many words, which stay in the CPU's cache.
BATCH_WORDS = 2**15


def subset_sums(values: Ints, size: int, draws: int, rng: np.random.Generator) -> Ints:
    """The sums of `draws` independent uniform subsets of `values`, which must be ascending."""
    planes = _bit_planes(values)
    batches = _batches(len(values), size, draws, rng)
    return np.concatenate([_sums(bits, values, planes) for bits in batches])


def real_subset_sums(values: Floats, size: int, draws: int, rng: np.random.Generator) -> Floats:
    """The same for each row of real values, in any order. All rows share the subsets."""
    rows, batches = np.ascontiguousarray(values), _batches(values.shape[1], size, draws, rng)
    return np.concatenate([_real_sums(bits, rows) for bits in batches], axis=1)


def _batches(n: int, size: int, draws: int, rng: np.random.Generator) -> Iterator[Words]:
    batch = max(BATCH_WORDS // -(-n // 64), 32)
    for done in range(0, draws, batch):
        yield draw_subsets(n, size, min(batch, draws - done), rng)


def draw_subsets(n: int, size: int, draws: int, rng: np.random.Generator) -> Words:
    """One subset a column; position i is bit i % 64 of row i // 64."""
    shape = (-(-n // 64), draws)
    digits, tries = _starting_density(n, size)
    bits = _random_words(rng, shape) if digits else np.zeros(shape, np.uint64)
    for digit in digits[1:]:  # OR maps density p to (1 + p)/2, and AND to p/2
        (np.bitwise_or if digit else np.bitwise_and)(bits, _random_words(rng, shape), out=bits)
    surplus, inverted = _surplus(bits, n, size)
    _invert(bits, n, inverted)  # meanwhile, so that every flip clears a bit
    done, per_word = 0, 4 if n <= 2**16 else 2
    while done < draws:
        pool = _random_words(rng, int(1.1 * (draws - done) * tries / per_word) + 16)
        done = _clear_surplus(bits, surplus, done, 2 ** (n - 1).bit_length(), pool.view(np.uint16))
    _invert(bits, n, inverted)
    return bits


def _random_words(rng: np.random.Generator, shape: int | tuple[int, int]) -> Words:
    if isinstance(rng.bit_generator, np.random.PCG64DXSM):  # some others give 32 bits at a time
        return rng.bit_generator.random_raw(shape)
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


@kernel
def _invert(bits: Words, n: int, masks: Words) -> None:
    """Flip each column by its mask, and clear the bits past position n."""
    for word in range(bits.shape[0]):
        row, in_use = bits[word], _in_use(word, n)
        for draw in range(len(row)):
            row[draw] = (row[draw] ^ masks[draw]) & in_use


@kernel
def _surplus(bits: Words, n: int, size: int) -> tuple[Ints, Words]:
    """How far each column is from having `size` ones, and a mask of all ones if it is short."""
    counts, short = np.zeros(bits.shape[1], np.int64), np.empty(bits.shape[1], np.uint64)
    for word in range(bits.shape[0]):
        row, in_use = bits[word], _in_use(word, n)
        for draw in range(len(row)):
            counts[draw] += popcount(row[draw] & in_use)
    for draw in range(len(counts)):
        excess = counts[draw] - size
        counts[draw], short[draw] = abs(excess), np.uint64(excess >> 63)
    return counts, short


@helper
def _in_use(word: int, n: int) -> np.uint64:
    """The bits of this word that stand for one of the n positions."""
    return ~np.uint64(0) >> np.uint64(max(64 * (word + 1) - n, 0))


@kernel
def _clear_surplus(
    bits: Words, surplus: Ints, start: int, span: int, pool: NDArray[np.uint16]
) -> int:
    """Clear random positions, from column `start` on. Returns the column where the pool ran out."""
    one, used, wide = np.uint64(1), 0, span > 2**16
    for draw in range(start, bits.shape[1]):
        remaining = surplus[draw]
        while remaining:
            if used + 2 > len(pool):
                surplus[draw] = remaining
                return draw
            position = np.int64(pool[np.uint64(used)])
            if wide:
                position |= np.int64(pool[np.uint64(used + 1)]) << 16
            used += 1 + wide
            position &= span - 1
            word, place = position >> 6, np.uint64(position & 63)
            if word < bits.shape[0]:
                before = bits[np.uint64(word), np.uint64(draw)]
                bits[np.uint64(word), np.uint64(draw)] = before & ~(one << place)
                remaining -= np.int64(before >> place & one)
    return bits.shape[1]


@kernel
def _bit_planes(values: Ints) -> Words:
    """planes[w, b] marks the values of word w whose excess over the word's first has bit b set."""
    planes = np.zeros(((len(values) + 63) // 64, 32), np.uint64)
    for word in range(len(planes)):
        block, place = values[64 * word : 64 * word + 64], 0
        while (block[-1] - block[0]) >> place:
            plane = 0
            for i in range(len(block)):
                plane |= ((block[i] - block[0]) >> place & 1) << i
            planes[word, place] = plane
            place += 1
    return planes


@kernel
def _sums(bits: Words, values: Ints, planes: Words) -> Ints:
    """Sum 64 values with a few bit counts, one for each binary digit."""
    sums = np.zeros(bits.shape[1], np.int64)
    for word in range(bits.shape[0]):
        row, base = bits[word], values[64 * word]
        for draw in range(len(row)):
            sums[draw] += base * popcount(row[draw])
        for place in range(planes.shape[1]):
            plane = planes[word, place]
            if plane:
                for draw in range(len(row)):
                    sums[draw] += popcount(row[draw] & plane) << place
    return sums


@kernel
def _real_sums(bits: Words, rows: Floats) -> Floats:
    sums = np.zeros((len(rows), bits.shape[1]))
    for row in range(len(rows)):
        _add_real_sums(bits, rows[row], sums[row])
    return sums


@helper
def _add_real_sums(bits: Words, values: Floats, sums: Floats) -> None:
    """Sum 64 values with eight look-ups, in tables of the 256 sums of eight values each."""
    tables = np.zeros((8, 256))
    for word in range(bits.shape[0]):
        for place in range(min(64, len(values) - 64 * word)):
            table, filled, value = tables[place >> 3], 1 << (place & 7), values[64 * word + place]
            without, with_it = table[:filled], table[filled : 2 * filled]
            for subset in range(filled):
                with_it[subset] = without[subset] + value
        row = bits[word]
        for draw in range(len(row)):
            total = 0.0
            for byte in range(8):
                total += tables[byte, row[draw] >> np.uint64(8 * byte) & np.uint64(255)]
            sums[draw] += total
