"""A computed verdict on each of the paper's claims."""

import math
from typing import Any

import pandas as pd

from cwotce.reproduction.published import KEY
from cwotce.summary.words import number, parameter


def judge(claims: list[dict[str, Any]], ours: pd.DataFrame, main_study: str) -> pd.DataFrame:
    """A row for each check. A claim holds if all of its checks pass, and partly if some do."""
    rows = []
    for claim in claims:
        checks = [_check({"study": main_study} | check, ours) for check in claim["checks"]]
        passed = [check[-1] for check in checks]
        verdict = "holds" if all(passed) else "partly" if any(passed) else "fails"
        rows += [(claim["claim"], verdict, *check) for check in checks]
    columns = ["claim", "verdict", "check", "published", "criterion", "ours", "passed"]
    return pd.DataFrame(rows, columns=columns)


def _select(selection: dict[str, Any], ours: pd.DataFrame) -> pd.Series:
    for key in set(KEY) & selection.keys():
        wanted = selection[key]
        ours = ours[ours[key].isin(wanted if isinstance(wanted, list) else [wanted])]
    return ours.groupby(["scenario", "method"])["ours"].sum(min_count=1)


def _check(check: dict[str, Any], ours: pd.DataFrame) -> tuple[str, str, str, str, bool]:
    values = _select(check, ours)
    if others := [_select(check | other, ours) for other in check.get("minus", ())]:
        values = values - pd.concat(others, axis=1).max(axis=1)
    low, high = check.get("at_least", -math.inf), check.get("at_most", math.inf)
    criterion = f"{parameter(low)} to {parameter(high)}"
    if math.isinf(low) or math.isinf(high):
        criterion = f"≤ {parameter(high)}" if math.isinf(low) else f"≥ {parameter(low)}"
    digits = 2 if str(check["quantity"]).split("_")[0] == "r" else 1
    ends = [number(end, digits).removesuffix(".0") for end in (values.min(), values.max())]
    passed = len(values) > 0 and bool(values.between(low - 1e-9, high + 1e-9).all())
    return check["what"], str(check["paper"]), criterion, " to ".join(dict.fromkeys(ends)), passed
