"""The baseline that the benchmarks time is also an independent implementation."""

import pytest

from benchmarks import baseline
from benchmarks.replicate import check_agreement
from tests.support import simulated


@pytest.mark.parametrize("name", baseline.METHODS)
def test_the_baseline_agrees_and_the_check_would_notice_if_it_did_not(name):
    trial = simulated(n_per_arm=80, allocation=1.5, hr_death=0.8)
    estimate, other = baseline.METHODS[name](trial)
    check_agreement(name, trial, (estimate, other), 1e-3)
    with pytest.raises(SystemExit, match="disagrees"):
        check_agreement(name, trial, (estimate + 0.002, other), 1e-3)
