"""Put each published number beside ours, and score the agreement against its targets."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cwotce.report.results import StudyResults
from cwotce.reproduction.published import KEY, declared, published_values
from cwotce.summary.comparisons import outcome
from cwotce.summary.words import number


def our_values(studies: list[StudyResults]) -> pd.DataFrame:
    """Every number that a published one or a claim may refer to, in the paper's units."""
    rows = [(results.study.name, *row) for results in studies for row in _values(results)]
    return pd.DataFrame(rows, columns=[*KEY, "ours", "mcse"])


def _values(results: StudyResults) -> Iterator[tuple[str, str, str, float, float]]:
    for (scenario, method), r in results.rates.iterrows():
        yield "rate", scenario, method, r["rate"], r["mcse"]
    for r in results.table("differences").itertuples():
        yield "lead", r.scenario, r.comparator, r.difference, r.mcse
    for r in results.table("extras").query("quantity == 'tie'").itertuples():
        yield "tie_rate", r.scenario, r.method, 100 * r.mean, 100 * r.mcse
    shares = results.table("attribution").query("kind == 'drop'")
    for r in shares.itertuples():
        yield f"share_{r.component}", r.scenario, r.method, r.share, r.mcse
    for r in shares.sort_values("share").groupby(["scenario", "method"]).tail(1).itertuples():
        yield "largest_share", r.scenario, r.method, r.share, r.mcse
    for r in results.table("scorecard").itertuples():
        yield "mean_lead", "", r.comparator, r.mean_difference, r.mcse
        for count in ("wins", "ties", "losses"):
            yield count, "", r.comparator, getattr(r, count), np.nan
    for r in results.table("tie_correlation").itertuples():
        yield "r", "", "", r.r, np.nan
        yield "r_without", "", "", r.r_without, np.nan
    for r in results.table("computation").itertuples():
        yield "convergence", "", r.method, 100 * r.convergence, np.nan


def compare(ours: pd.DataFrame, studies: list[StudyResults]) -> pd.DataFrame:
    """`z` is the difference in combined MCSEs.

    A published rate's MCSE is binomial. For other numbers it is ours, scaled to their trials.
    """
    table = published_values().merge(ours, on=KEY, how="left")
    run = {(r.study.name, s.id): s.replications for r in studies for s in r.study.scenarios}
    trials = np.array(
        [run.get(key, np.nan) for key in zip(table.study, table.scenario, strict=True)]
    )
    scaled = table["mcse"] * np.sqrt(trials / table["trials"]).where(table["scenario"] != "", 1)
    binomial = np.sqrt(table["published"] * (100 - table["published"]) / table["trials"])
    table["published_mcse"] = binomial.where(table["quantity"] == "rate", scaled)
    table["difference"] = table["ours"] - table["published"]
    combined = np.hypot(table["mcse"], table["published_mcse"])
    table["z"] = (table["difference"] / combined).mask(
        (combined == 0) & (table["difference"] == 0), 0
    )
    calibration = declared("calibration")
    table["fitted"] = [_fitted(row, calibration) for row in table.itertuples()]
    return table.drop(columns="trials")


def _fitted(row: Any, calibration: dict[str, Any]) -> str:
    if not row.scenario:
        return "partly"
    own = row.scenario in calibration["mechanisms"] and row.method in calibration["comparators"]
    shared = row.scenario in calibration["scenarios"] and not np.isnan(row.trials)
    return "yes" if own or shared else "no"


def score_targets(comparison: pd.DataFrame, main: StudyResults) -> pd.DataFrame:
    goal, study = declared("claims")["targets"], main.study
    own = comparison[comparison["study"] == study.name]
    rates = own[own["quantity"] == "rate"]
    is_reference = rates["method"] == study.reference_method.id
    reference, others = rates[is_reference], rates[~is_reference]
    close = others["z"].abs() <= goal["combined_mcses"]
    unfitted, held_out = others["fitted"] == "no", reference[reference["fitted"] == "no"]

    def rmse(part: pd.DataFrame) -> float:
        return float(np.sqrt(np.square(part["difference"]).mean()))

    tie_gap = own.loc[own["quantity"] == "tie_rate", "difference"].abs()
    effects, rival = main.ids("effect"), study.first("win_ratio")
    assert rival is not None
    outcomes = [
        outcome(wide[study.reference_method.id] - wide[rival.id])
        for column in ("published", "ours")
        for wide in [rates.pivot(index="scenario", columns="method", values=column).loc[effects]]
    ]
    same = outcomes[0] == outcomes[1]
    rows = [
        (f"Comparator rates within {goal['combined_mcses']} combined MCSEs",
         f"{goal['comparator_cells']} of {len(others)}",
         f"{close.sum()} of {len(others)} ({close[unfitted].sum()} of {unfitted.sum()} not fitted)",
         close.sum() >= goal["comparator_cells"]),
        (f"Root mean square error of the {study.reference_method.label} rates",
         f"{goal['rmse']} points at most",
         f"{number(rmse(reference), 2)} "
         f"({number(rmse(held_out), 2)} in those not fitted)",
         rmse(reference) <= goal["rmse"]),
        (f"Tie rates within {goal['tie_points']} points", f"all {len(tie_gap)}",
         f"{(tie_gap <= goal['tie_points']).sum()} of {len(tie_gap)} "
         f"(largest gap {number(tie_gap.max())})",
         (tie_gap <= goal["tie_points"]).all()),
        ("Same win, tie or loss against the win ratio", f"{goal['same_outcomes']} of {len(same)}",
         f"{same.sum()} of {len(same)}"
         + f" (not {', '.join(same.index[~same])})" * (not same.all()),
         same.sum() >= goal["same_outcomes"]),
    ]  # fmt: skip
    return pd.DataFrame(rows, columns=["measure", "target", "result", "met"])
