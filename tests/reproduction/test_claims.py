import pandas as pd
import pytest

from cwotce.reproduction.claims import judge

OURS = pd.DataFrame(
    [("paper", "rate", "A", "m", 4.0), ("paper", "rate", "B", "m", 9.0),
     ("paper", "lead", "A", "m", 3.0), ("other", "rate", "A", "m", 50.0)],
    columns=["study", "quantity", "scenario", "method", "ours"],
)  # fmt: skip
PASSES = {"quantity": "rate", "scenario": "A", "at_most": 5}
FAILS = {"quantity": "rate", "at_most": 5}


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ([PASSES], "holds"),
        ([PASSES, FAILS], "partly"),
        ([FAILS], "fails"),
        ([PASSES | {"study": "other"}], "fails"),
        ([PASSES | {"scenario": "absent"}], "fails"),
        ([PASSES | {"quantity": ["rate", "lead"]}], "fails"),
        ([PASSES | {"minus": [{"quantity": "lead"}], "at_most": 1}], "holds"),
    ],
)
def test_a_verdict_follows_from_every_number_selected(checks, verdict):
    claim = {"claim": "", "checks": [check | {"what": "", "paper": ""} for check in checks]}
    assert set(judge([claim], OURS, "paper")["verdict"]) == {verdict}
