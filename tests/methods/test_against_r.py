import json

import pandas as pd
import pytest

from cwotce import read_trial, run_method, trial_from_frame
from tests.support import DATA, public

LAYOUTS = {
    "small.csv": {"strata": "stratum"},
    "typical.csv": {"strata": "stratum"},
    "tied_months.csv": {"strata": "stratum"},
    "gbc.csv": {"arm": "hormone", "treated": 2, "strata": "menopause"},
    "hfaction_cpx9.csv": {"id": "patid", "arm": "trt_ab", "strata": "age60"},
}
VARIANTS = {
    "win_ratio": ("win_ratio", {"stratified": False}),
    "win_ratio_first_event": ("win_ratio", {"stratified": False, "rule": "first_event"}),
    "win_ratio_naive": ("win_ratio", {"stratified": False, "rule": "naive"}),
    "win_ratio_stratified": ("win_ratio", {}),
}


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("name", LAYOUTS)
def test_every_comparator_matches_r_in_any_row_order(name, shuffled):
    path = DATA / name if (DATA / name).exists() else public(name)
    trial = read_trial(path, **LAYOUTS[name])
    if shuffled:
        trial = trial_from_frame(pd.read_csv(path).sample(frac=1, random_state=0), **LAYOUTS[name])
    expected = json.loads(path.with_name("expected.json").read_text())[name]
    assert len(expected) >= 7
    for key, numbers in expected.items():
        method, options = VARIANTS.get(key, (key, {}))
        result = run_method(trial, method, **options)
        ours = {"estimate": result.estimate, "se": result.se, "p_value": result.p_value}
        ours |= result.extras
        if "size" in numbers:
            ours["size"] = 1 / ours["dispersion"]
        assert {k: ours[k] for k in numbers} == pytest.approx(numbers, abs=1e-6), key
