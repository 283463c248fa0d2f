"""Sums of uniformly random subsets of an exact size, drawn as bit strings.

Start from independent bits, then flip uniformly chosen ones of the surplus kind until the count
is right. Every step treats all positions alike, so all subsets of that size are equally likely.
It takes about one random word for 64 patients, where a shuffle takes one for each patient.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.compiled.bits import popcount, random_word, sources

Words = NDArray[np.uint64]

# The number of positions, and of those in a subset. Then the density to start from, as k and d in
# k/2^d, and the flips that a subset is expected to try.
Sampler = tuple[int, int, int, int, float]

# Permutations are drawn in batches of about this many words, which stay in the CPU's cache.
BATCH_WORDS = 2**15


@lru_cache(maxsize=256)
def sampler(n: int, size: int) -> Sampler:
    """The one whose starting density takes the fewest random words and flips."""
    share, candidates = size / n, []
    for depth in range(13):
        for numerator in {math.floor(share * 2**depth), math.ceil(share * 2**depth)}:
            if (numerator % 2 == 0) != (depth == 0):
                continue
            density = numerator / 2**depth
            bias, spread = n * (density - share), 0.4 * math.sqrt(n * density * (1 - density))
            tries = (max(bias, 0) + spread) / share + (max(-bias, 0) + spread) / (1 - share)
            tries *= 2 ** (n - 1).bit_length() / n
            # These only settle equal costs, but a seed's permutations depend on which one wins.
            digits = tuple(numerator >> place & 1 for place in range(depth))
            candidates.append((depth * n / 64 + tries, digits, (numerator, depth, tries)))
    return n, size, *min(candidates)[2]


def real_subset_sums(values: Floats, size: int, draws: int, rng: np.random.Generator) -> Floats:
    """For each row of values, the sums of the same `draws` subsets."""
    rows, sums = np.ascontiguousarray(values), np.empty((len(values), draws))
    for source in sources([rng]):
        put_real_subset_sums(rows, sampler(rows.shape[1], size), source, sums)
    return sums


@helper
def put_subset_sums(values: Ints, how: Sampler, source: int, sums: Floats) -> None:
    """Fill `sums` with those of independent uniform subsets of ascending whole numbers."""
    planes, batch = _bit_planes(values), _batch(len(values))
    for done in range(0, len(sums), batch):
        bits = draw_subsets(how, min(batch, len(sums) - done), source)
        for draw, total in enumerate(_sums(bits, values, planes)):
            sums[done + draw] = total


@kernel
def put_real_subset_sums(rows: Floats, how: Sampler, source: int, sums: Floats) -> None:
    """The same for each row of real values, in any order. All rows share the subsets."""
    draws, batch = sums.shape[1], _batch(rows.shape[1])
    sums.fill(0.0)
    for done in range(0, draws, batch):
        bits = draw_subsets(how, min(batch, draws - done), source)
        for row in range(len(rows)):
            _add_real_sums(bits, rows[row], sums[row][done:])


@helper
def _batch(n: int) -> int:
    return max(BATCH_WORDS // ((n + 63) // 64), 32)


@helper
def draw_subsets(how: Sampler, draws: int, source: int) -> Words:
    """One subset a column; position i is bit i % 64 of row i // 64."""
    n, size, numerator, depth, tries = how
    words = (n + 63) // 64 * draws
    flat = _random_words(source, words) if depth else np.zeros(words, np.uint64)
    for place in range(1, depth):  # OR maps density p to (1 + p)/2, and AND to p/2
        for i, word in enumerate(_random_words(source, words)):
            flat[i] = flat[i] | word if numerator >> place & 1 else flat[i] & word
    bits = flat.reshape(-1, draws)
    surplus = _surplus(bits, n, size)
    done, per_word = 0, 4 if n <= 2**16 else 2
    while done < draws:
        pool = _random_words(source, int(1.1 * (draws - done) * tries / per_word) + 16)
        done = _flip_surplus(bits, surplus, done, n, pool.view(np.uint16))
    return bits


@helper
def _random_words(source: int, count: int) -> Words:
    words = np.empty(count, np.uint64)
    for i in range(count):
        words[i] = random_word(source)
    return words


@helper
def _surplus(bits: Words, n: int, size: int) -> Ints:
    """Clear the bits past position n, and give each column's number of ones less `size`."""
    counts, in_use = np.full(bits.shape[1], -size), ~np.uint64(0) >> np.uint64(-n % 64)
    for draw in range(bits.shape[1]):
        bits[-1, draw] &= in_use
    for word in range(bits.shape[0]):
        row = bits[word]
        for draw in range(len(row)):
            counts[draw] += popcount(row[draw])
    return counts


@helper
def _flip_surplus(bits: Words, surplus: Ints, start: int, n: int, pool: NDArray[np.uint16]) -> int:
    """Flip at random, from column `start` on. Returns the column where the pool ran out."""
    span, draws, wide = 1, bits.shape[1], n > 2**16
    while span < n:
        span *= 2
    # Where a position is among its column's little-endian bytes. One past n has no bit.
    byte_of, bit_of = np.zeros(span, np.uint32), np.zeros(span, np.uint8)
    for i in range(n):
        byte_of[i], bit_of[i] = 8 * draws * (i >> 6) + (i >> 3 & 7), 1 << (i & 7)
    as_bytes, used = bits.ravel().view(np.uint8), 0
    for draw in range(start, draws):
        column, remaining, short = as_bytes[8 * draw :], abs(surplus[draw]), surplus[draw] >> 63
        while remaining:
            if used + 2 > len(pool):
                surplus[draw] = -remaining if short else remaining
                return draw
            drawn = np.int64(pool[np.uint64(used)])
            if wide:
                drawn |= np.int64(pool[np.uint64(used + 1)]) << 16
            used += 1 + wide
            position = np.uint64(drawn & (span - 1))
            byte = byte_of[position]
            flip = (column[byte] ^ short) & bit_of[position]
            column[byte] ^= flip
            remaining -= flip != 0
    return draws


@helper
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


@helper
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
