"""Logistic regression of each decided pair's verdict on the difference of its covariates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from cwotce.arrays import Bools, Floats
from cwotce.compiled import kernel, summing_helper
from cwotce.methods.pairwise.all_pairs import Tile, tiles_of
from cwotce.methods.pairwise.standings import Verdicts
from cwotce.methods.pairwise.strata import Stratum
from cwotce.methods.pairwise.tally import tally
from cwotce.methods.pairwise.threads import in_threads
from cwotce.methods.survival.newton import Maximum, inverse, maximise

# Up to this many patients, the verdicts (under 20 MB) are kept from one Newton step to the next.
KEPT_UP_TO = 5000
# The last step is then about 1e-6 at most. The estimate takes it, but the SE is from before it.
CLOSE_ENOUGH = 1e-13


@dataclass
class Pairs:
    """A tile, its patients' places and covariates, and what each of its pairs weighs."""

    tile: Tile
    rows: slice
    columns: slice
    z: tuple[Floats, Floats]
    weight: float
    verdicts: Verdicts | None = None


def fit(strata: list[Stratum], matrix: Floats) -> tuple[Maximum, Floats]:
    """The root of the score equation, and each patient's influence on each coefficient."""
    members = [np.arange(len(matrix))[stratum.patients] for stratum in strata]
    z = matrix.T.take(np.concatenate(members), axis=1)  # by stratum, so that a block is a slice
    n = z.shape[1]
    kept = list(_pairs(strata, z)) if n <= KEPT_UP_TO else None
    scores, slopes = sums = np.zeros((2, *z.shape))

    def evaluate(beta: Floats) -> tuple[float, Floats, Floats]:
        odds, sums[:] = np.exp(beta.dot(z).clip(-300, 300)), 0
        tiles = kept or _pairs(strata, z)
        for pairs, by_row, by_column in in_threads(partial(_sums, odds), tiles, n):
            sums[:, :, pairs.rows] += pairs.weight * by_row
            sums[:, :, pairs.columns] += pairs.weight * by_column
        score = scores.sum(axis=1) / 2  # each pair is there twice
        # The score's size judges a step, since the likelihood would cost a logarithm for each pair.
        return -float(score @ score), score, slopes @ z.T

    found = maximise(evaluate, _start(strata, matrix), CLOSE_ENOUGH)
    influence, first = np.zeros(matrix.T.shape), 0
    for own in members:
        within = scores[:, first : first + len(own)]
        influence[:, own] = found.covariance.dot(within - within.mean(axis=1, keepdims=True))
        first += len(own)
    return found, influence


def _start(strata: list[Stratum], matrix: Floats) -> Floats:
    """Newton's step from 0, had each patient's decided pairs been with rivals of average z."""
    score = information = np.zeros(1)
    for patients, share, treated, tiers in strata:
        beats, beaten, _ = tally(tiers, treated, pooled=True)
        z, weight = matrix[patients].T.copy(), _weight(share, treated)
        z -= z.mean(axis=1, keepdims=True)
        score = score + weight / 2 * z.dot(beats - beaten)
        information = information + weight / 4 * (z * (beats + beaten)).dot(z.T)
    return np.nan_to_num(inverse(information).dot(score)).clip(-1, 1)


def _weight(share: float, treated: Bools) -> float:
    """A stratum's pairs weigh what they do in `win_ratio`."""
    n_treated = int(np.count_nonzero(treated))
    return share / (n_treated * (len(treated) - n_treated))


def _pairs(strata: list[Stratum], z: Floats) -> Iterator[Pairs]:
    first = 0
    for _, share, treated, tiers in strata:
        weight = _weight(share, treated)
        for tile in tiles_of(tiers, treated, pooled=True):
            rows, columns = (slice(first + b.patients[0], first + b.patients[-1] + 1) for b in tile)
            yield Pairs(tile, rows, columns, (z[:, rows].copy(), z[:, columns].copy()), weight)
        first += len(treated)


def _sums(odds: Floats, pairs: Pairs) -> tuple[Pairs, Floats, Floats]:
    ours, theirs = pairs.tile
    if pairs.verdicts is None:
        pairs.verdicts = ours.against(theirs)
    return pairs, *_sum_tile(
        pairs.verdicts, ours is theirs, odds[pairs.rows], odds[pairs.columns], *pairs.z
    )


@kernel
def _sum_tile(
    verdicts: Verdicts, triangle: bool, odds: Floats, rival_odds: Floats, z: Floats, rival_z: Floats
) -> tuple[Floats, Floats]:
    """For each patient, Σ (zᵢ − zⱼ)(won − μ) and Σ (zᵢ − zⱼ)μ(1 − μ) over their decided pairs."""
    by_row, by_column = np.zeros((2, *z.shape)), np.zeros((2, *rival_z.shape))
    _add_pairs(by_row, by_column, verdicts, triangle, odds, rival_odds, z, rival_z)
    return by_row, by_column


@summing_helper
def _add_pairs(
    by_row: Floats, by_column: Floats, verdicts: Verdicts, triangle: bool,
    odds: Floats, rival_odds: Floats, z: Floats, rival_z: Floats,
) -> None:  # fmt: skip
    residuals, variances = np.empty(len(rival_odds)), np.empty(len(rival_odds))
    for i in range(len(odds)):
        stop, mine = i if triangle else len(rival_odds), odds[i]
        for j in range(stop):
            chance = mine / (mine + rival_odds[j])
            mean = chance if verdicts[i, j] != 0 else 0.0
            residuals[j] = (1.0 if verdicts[i, j] > 0 else 0.0) - mean
            variances[j] = mean * (1 - mean)
        for k in range(len(z)):
            own, score, slope = z[k, i], 0.0, 0.0
            for j in range(stop):
                gap = own - rival_z[k, j]
                residual, variance = gap * residuals[j], gap * variances[j]
                score, slope = score + residual, slope + variance
                by_column[0, k, j] += residual
                by_column[1, k, j] -= variance
            by_row[0, k, i], by_row[1, k, i] = score, slope
