import numpy as np
import pytest

from cwotce.report.trial_figures import mean_cumulative_count
from tests.support import simulated, trial_of


def test_without_dropout_the_mean_cumulative_count_is_the_mean_count():
    trial = simulated(n_per_arm=100, mortality=0.4, dropout=0)
    times, counts = mean_cumulative_count(trial)
    np.testing.assert_allclose(counts, (trial.recurrent_times <= times[:, None]).sum(axis=1) / 200)


def test_the_censored_are_stood_in_for_and_the_dead_are_not():
    trial = trial_of((0, 1, True), (0, 2), (0, 4, False, [3]), (0, 4))
    assert mean_cumulative_count(trial)[1][-1] == pytest.approx(3 / 4 * 1 / 2)
