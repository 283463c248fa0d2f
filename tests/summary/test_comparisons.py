"""The paper's own rejection rates must give the paper's own summaries."""

import pandas as pd
import pytest

from cwotce import load_study
from cwotce.reproduction.published import published_values
from cwotce.summary.comparisons import outcome, scorecard, tie_correlation

PUBLISHED = published_values().query("study == 'paper'")
RATES = PUBLISHED.query("quantity == 'rate'").pivot(
    index="scenario", columns="method", values="published"
)
LEADS = RATES.drop(columns="cwot_ce").rsub(RATES["cwot_ce"], axis=0)


def test_the_scorecard():
    differences = LEADS.rename_axis(columns="comparator").stack().reset_index(name="difference")
    card = scorecard(differences.assign(mcse=4.0), load_study("paper")).set_index("comparator")
    assert card[["wins", "ties", "losses"]].to_numpy().tolist() == [
        [15, 1, 1], [10, 5, 2], [14, 2, 1],
    ]  # fmt: skip
    assert card["mean_difference"].round(1).tolist() == [28.8, 5.6, 27.2]
    assert card.loc["win_ratio", "clear_wins"] == (LEADS["win_ratio"] > 1.96 * 4).sum()


def test_the_tie_correlation_and_its_influential_point():
    ties = PUBLISHED.query("quantity == 'tie_rate'").set_index("scenario")["published"]
    table = pd.DataFrame({"tie_rate": ties, "advantage": LEADS["win_ratio"]}).reset_index()
    (row,) = tie_correlation(table).itertuples()
    assert (row.scenarios, row.most_influential) == (7, "COR-H")
    assert (row.r, row.r_without) == pytest.approx((0.79, -0.03), abs=0.005)


def test_exactly_two_points_is_a_tie():
    gaps = pd.Series([100 * (0.55 - 0.53), 2.1, -2.1, -2])
    assert outcome(gaps).tolist() == ["tie", "win", "loss", "tie"]
