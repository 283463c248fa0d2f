import math

import numpy as np
import pytest
from scipy import stats

from cwotce.compiled.bits import sources
from cwotce.methods.choquet import permutations
from cwotce.methods.choquet.permutations import put_subset_sums, real_subset_sums, sampler

GENERATORS = [np.random.PCG64DXSM, np.random.MT19937]


def draw_subsets(n, size, draws, rng):
    (bits,) = [permutations.draw_subsets(sampler(n, size), draws, own) for own in sources([rng])]
    return bits


def subset_sums(values, size, draws, rng):
    sums = np.empty(draws)
    for source in sources([rng]):
        put_subset_sums(values, sampler(len(values), size), source, sums)
    return sums.astype(np.int64)


def members(bits, n):
    unpacked = np.unpackbits(np.ascontiguousarray(bits.T).view(np.uint8), 1, bitorder="little")
    assert not unpacked[:, n:].any()
    return unpacked[:, :n].astype(np.int64)


@pytest.mark.parametrize("generator", [*GENERATORS, np.random.Philox, np.random.SFC64])
def test_a_kernel_draws_the_words_that_numpy_would(generator):
    ours, numpys = (np.random.Generator(generator(1)) for _ in range(2))
    (words,) = [permutations._random_words(source, 50) for source in sources([ours])]
    np.testing.assert_array_equal(words, numpys.integers(0, 2**64, 50, np.uint64))
    assert ours.random() == numpys.random()


@pytest.mark.parametrize("generator", GENERATORS)
@pytest.mark.parametrize(("n", "size"), [(2, 1), (8, 4), (9, 3), (11, 2), (7, 6), (70, 2)])
def test_every_subset_is_equally_likely(n, size, generator):
    subsets = math.comb(n, size)
    bits = draw_subsets(n, size, 100 * subsets, np.random.Generator(generator(0)))
    counts = np.unique(bits, axis=1, return_counts=True)[1]
    assert (members(bits, n).sum(axis=1) == size).all()
    assert len(counts) == subsets
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize(("n", "size"), [(128, 64), (150, 50), (200, 7)])
def test_rank_sums_follow_the_exact_wilcoxon_distribution(n, size):
    ways = np.zeros((size + 1, n * size))  # by the number of ranks taken, and their sum
    ways[0, 0] = 1
    for rank in range(n):
        ways[1:, rank:] += ways[:-1, : n * size - rank].copy()
    exact = np.cumsum(ways[size]) / ways[size].sum()
    sums = subset_sums(np.arange(n), size, 200_000, np.random.default_rng(0))
    drawn = np.cumsum(np.bincount(sums, minlength=len(exact))) / len(sums)
    assert np.abs(drawn - exact).max() < stats.kstwo.isf(0.001, len(sums))
    assert abs(np.corrcoef(sums[1:], sums[:-1])[0, 1]) < 4 / np.sqrt(len(sums))


@pytest.mark.parametrize(("n", "size"), [(1000, 500), (999, 333), (70_001, 40)])
def test_sums_are_those_of_the_subsets_drawn_and_all_positions_are_used(n, size):
    values = np.sort(np.random.default_rng(1).integers(-n, n, n))
    chosen = members(draw_subsets(n, size, 32, np.random.default_rng(0)), n)
    sums = subset_sums(values, size, 32, np.random.default_rng(0))
    np.testing.assert_array_equal(sums, chosen @ values)
    reals = np.random.default_rng(2).normal(size=(2, n))
    real_sums = real_subset_sums(reals, size, 32, np.random.default_rng(0))
    np.testing.assert_allclose(real_sums, reals @ chosen.T, atol=1e-9)
    assert (chosen.sum(axis=1) == size).all()
    assert stats.kstest(np.nonzero(chosen)[1] / n, "uniform").pvalue > 0.001
