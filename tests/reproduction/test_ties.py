"""The share of pairs with equal counts that death leaves undecided, against every pair."""

from itertools import product

import pytest
from hypothesis import given

from cwotce.reproduction.ties import equal_count_share
from tests.support import tied_trials


@given(trial=tied_trials())
def test_the_share_is_that_of_the_pairs_one_by_one(trial):
    def dies_first(i, j):
        return trial.died[i] and trial.follow_up[i] <= trial.follow_up[j]

    pairs = list(product(trial.treated.nonzero()[0], (~trial.treated).nonzero()[0]))
    counts = trial.recurrent_counts
    tied = [
        counts[i] == counts[j] and not dies_first(i, j) and not dies_first(j, i) for i, j in pairs
    ]
    assert equal_count_share(trial) == pytest.approx(sum(tied) / len(pairs))
