from functools import cache
from itertools import permutations

import numpy as np
import pytest

from cwotce import run_method
from cwotce.methods.choquet.encoding import COMPONENTS, encode
from cwotce.methods.choquet.options import ScoreOptions
from tests.support import BENEFIT, simulated


@pytest.mark.parametrize("encoding", ["block", "count"])
def test_both_attributions_match_their_definitions(encoding):
    trial = simulated(n_per_arm=40, allocation=2, mortality=0.4, **BENEFIT)
    options = ScoreOptions(encoding=encoding)
    profiles, measure = encode(trial, options.profile_encoding), options.measure_for(trial)
    names = frozenset(measure.components)

    @cache
    def difference(kept):
        scores = measure.integrate(np.where([[c in kept] for c in COMPONENTS], profiles, 0.5))
        return scores[trial.treated].mean() - scores[~trial.treated].mean()

    extras = run_method(trial, "cwot_ce", encoding=encoding, attribution=True).extras
    for name in names:
        earlier = [frozenset(order[: order.index(name)]) for order in permutations(names)]
        gains = [difference(kept | {name}) - difference(kept) for kept in earlier]
        assert extras[f"shapley_{name}"] == pytest.approx(np.mean(gains))
        assert extras[f"drop_{name}"] == pytest.approx(
            difference(names) - difference(names - {name})
        )
    assert extras["score_difference"] == pytest.approx(difference(names))
    assert sum(extras[f"drop_share_{name}"] for name in names) == pytest.approx(100)
    assert sum(extras[f"drop_{name}"] for name in names) != pytest.approx(difference(names))
