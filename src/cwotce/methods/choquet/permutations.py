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
    surplus, inverted = _surplus(bits, n, size)
    _invert(bits, n, inverted)  # meanwhile, so that every flip clears a bit
    done, per_word = 0, 4 if n <= 2**16 else 2
    while done < draws:
        pool = _random_words(source, int(1.1 * (draws - done) * tries / per_word) + 16)
        done = _clear_surplus(bits, surplus, done, n, pool.view(np.uint16))
    _invert(bits, n, inverted)
    return bits


@helper
def _random_words(source: int, count: int) -> Words:
    words = np.empty(count, np.uint64)
    for i in range(count):
        words[i] = random_word(source)
    return words


@helper
def _invert(bits: Words, n: int, masks: Words) -> None:
    """Flip each column by its mask, and clear the bits past position n."""
    for word in range(bits.shape[0]):
        row, in_use = bits[word], _in_use(word, n)
        for draw in range(len(row)):
            row[draw] = (row[draw] ^ masks[draw]) & in_use


@helper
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


@helper
def _clear_surplus(bits: Words, surplus: Ints, start: int, n: int, pool: NDArray[np.uint16]) -> int:
    """Clear random positions, from column `start` on. Returns the column where the pool ran out."""
    one, used, span, wide = np.uint64(1), 0, 1, n > 2**16
    while span < n:
        span *= 2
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
