import numpy as np
import pytest
import statsmodels.api as sm

from cwotce import run_method
from tests.support import BENEFIT, simulated


def test_it_matches_statsmodels_maximum():
    trial = simulated(n_per_arm=200, **BENEFIT)
    design = sm.add_constant(trial.treated.astype(float))
    model = sm.NegativeBinomial(trial.recurrent_counts, design, exposure=trial.follow_up)
    _, effect, dispersion = model.fit(method="newton", start_params=[0.3, -0.2, 1], disp=0).params
    result = run_method(trial, "negbin")
    assert (result.estimate, result.extras["dispersion"]) == pytest.approx((effect, dispersion))


def test_at_the_boundary_it_is_the_poisson_model():
    at_boundary = 0
    for seed in range(60):
        trial = simulated(seed, n_per_arm=100, theta=0.01 * (seed % 2))
        result = run_method(trial, "negbin")
        assert result.converged
        if result.extras["dispersion"] == 0:
            at_boundary += 1
            counts = np.bincount(trial.treated, trial.recurrent_counts)
            rates = counts / np.bincount(trial.treated, trial.follow_up)
            assert result.estimate == pytest.approx(np.log(rates[1] / rates[0]))
            assert result.se == pytest.approx(np.sqrt((1 / counts).sum()))
    assert at_boundary > 10
