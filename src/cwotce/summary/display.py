"""Each of a study's tables as people read it, for LaTeX, pages and the terminal alike."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from cwotce.study.models import Study
from cwotce.summary import words
from cwotce.summary.words import BLANK, Shown, number, percent, with_mcse

_SYMBOLS = {
    "hr_death": "HR death",
    "hr_event": "HR event",
    "rate_ratio": "Rate ratio",
    "biomarker_shift": "Shift",
    "theta": "θ",
    "n_per_arm": "n an arm",
    "mortality": "Mortality",
}
_WIDEST = 7  # more methods than this go down the page


class Display:
    """Has a method for each table, of the table's name."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.labels = {method.id: method.label for method in study.methods}

    def __call__(self, name: str, table: pd.DataFrame) -> Shown:
        return getattr(self, name)(table)

    def scenarios(self, table: pd.DataFrame) -> Shown:
        values = [scenario.parameters() for scenario in self.study.scenarios]
        rest = pd.DataFrame(values).drop(columns=list(_SYMBOLS)).map(words.parameter)
        usual = rest.mode().iloc[0]
        rows = [
            [s.id, "; ".join(filter(None, [s.group, s.label]))]
            + ["; ".join(f"{k} {v}" for k, v in other.items() if v != usual[k])]
            + [words.parameter(own[name]) for name in _SYMBOLS]
            + [f"{s.replications:,}"]
            for s, own, (_, other) in zip(
                self.study.scenarios, values, rest.iterrows(), strict=True
            )
        ]
        shared = "; ".join(f"{name} {value}" for name, value in usual.items())
        header = ["Scenario", "Description", "Changes", *_SYMBOLS.values(), "Trials"]
        return Shown(f"Scenarios. Unless changed: {shared}.", header, rows, 3)

    def sources(self, table: pd.DataFrame) -> Shown:
        users = defaultdict(list)
        for row in table[table["source"] != "stated"].itertuples():
            value = words.parameter(json.loads(str(row.value)))
            users[row.parameter, value, row.source].append(row.scenario)
        rows = [
            [*key, words.listed(ids) if len(ids) < 6 else words.counted(len(ids), "scenario")]
            for key, ids in users.items()
        ]
        header = ["Parameter", "Value", "Source", "Used in"]
        return Shown("Parameters that were fitted or assumed, not stated.", header, sorted(rows), 4)

    def rejection_rates(self, table: pd.DataFrame) -> Shown:
        def cell(row: Any) -> str:
            return percent(row.rejection_rate, row.mcse) + f" of {row.analysed:,}" * (
                row.failed > 0
            )

        caption = (
            f"Rejection rate in % (MCSE) at α = {self.study.alpha:g}. Where a method failed on "
            "some trials, the rate is of the number that it analysed."
        )
        return self._wide(caption, table, "method", cell)

    def differences(self, table: pd.DataFrame) -> Shown:
        caption = (
            f"Rejection rate of {self.study.reference_method.label} less that of each method, in "
            "points (paired MCSE)."
        )
        return self._wide(
            caption, table, "comparator", lambda r: with_mcse(r.difference, r.mcse, signed=True)
        )

    def pairs(self, table: pd.DataFrame) -> Shown:
        rows = [
            [*self._key(r), self.labels[r.comparator], with_mcse(r.difference, r.mcse, signed=True)]
            for r in table.itertuples()
        ]
        header = ["Scenario", "Method", "Less", "Points (paired MCSE)"]
        return Shown("The difference in rejection rate of every pair of methods.", header, rows, 3)

    def type1(self, table: pd.DataFrame) -> Shown:
        band = f"{50 * self.study.alpha:g}% to {150 * self.study.alpha:g}%"
        rows = [
            [*self._key(r), "yes" if r.within_bradley else "no", percent(r.rejection_rate, r.mcse),
             f"{r.analysed:,}"]
            for r in table.itertuples()
        ]  # fmt: skip
        header = ["Scenario", "Method", "In the interval", "Rejected, % (MCSE)", "Analysed"]
        return Shown(f"Type I error, against Bradley's interval of {band}.", header, rows, 3)

    def scorecard(self, table: pd.DataFrame) -> Shown:
        rows = [
            [self.labels[r.comparator], f"{r.wins} / {r.ties} / {r.losses}",
             f"{r.clear_wins} / {r.clear_ties} / {r.clear_losses}",
             with_mcse(r.mean_difference, r.mcse, signed=True)]
            for r in table.itertuples()
        ]  # fmt: skip
        caption = (
            f"Wins / ties / losses of {self.study.reference_method.label} in the scenarios with an "
            "effect. Beyond Monte Carlo error means beyond 1.96 paired MCSEs."
        )
        header = ["Against", "By over 2 points", "Beyond MC error", "Mean difference (MCSE)"]
        return Shown(caption, header, rows)

    def ties(self, table: pd.DataFrame) -> Shown:
        rows = [
            [r.scenario, with_mcse(100 * r.tie_rate, 100 * r.tie_rate_mcse, 2),
             with_mcse(r.advantage, r.advantage_mcse, signed=True)]
            for r in table.sort_values("tie_rate", ascending=False).itertuples()
        ]  # fmt: skip
        caption = f"The win ratio's ties, and {self.study.reference_method.label}'s lead over it."
        return Shown(caption, ["Scenario", "Tied pairs, % (MCSE)", "Lead, points (MCSE)"], rows)

    def tie_correlation(self, table: pd.DataFrame) -> Shown:
        rows = [
            [_text(r.most_influential), str(r.scenarios), number(r.r, 2), number(r.r_without, 2)]
            for r in table.itertuples()
        ]
        header = ["Most influential", "Scenarios", "r", "r without it"]
        return Shown("Correlation of the tie rate with the lead over the win ratio.", header, rows)

    def attribution(self, table: pd.DataFrame) -> Shown:
        components = [name for name in words.COMPONENT_NAMES if name in set(table["component"])]
        rows = []
        for (scenario, method, kind), part in table.groupby(
            ["scenario", "method", "kind"], sort=False
        ):
            cells = {r.component: with_mcse(r.share, r.mcse) for r in part.itertuples()}
            rule = "Neutralised" if kind == "drop" else "Shapley"
            shares = [cells.get(name, BLANK) for name in components]
            rows.append([scenario, self.labels[method], rule, *shares])
        header = ["Scenario", "Method", "Rule", *(words.COMPONENT_NAMES[c] for c in components)]
        return Shown("Mean share of the absolute attribution, in % (MCSE).", header, rows, 3)

    def performance(self, table: pd.DataFrame) -> Shown:
        columns = {
            "bias": ("Bias", 1, 4),
            "empirical_se": ("Empirical SE", 1, 4),
            "model_se": ("Model SE", 1, 4),
            "mse": ("MSE × 1,000", 1000, 2),
            "coverage": ("Coverage, %", 100, 1),
            "bias_eliminated_coverage": ("Bias-eliminated, %", 100, 1),
            "interval_width": ("Width", 1, 4),
        }
        rows: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for r in table[table["measure"].isin(columns)].itertuples():
            _, scale, digits = columns[r.measure]
            rows[self._key(r)].append(with_mcse(scale * r.value, scale * r.mcse, digits))
        caption = "Performance (MCSE) of each estimate, as a log ratio or a CBI."
        header = ["Scenario", "Method", *(title for title, _, _ in columns.values())]
        return Shown(caption, header, [[*key, *cells] for key, cells in rows.items()], 2)

    def truths(self, table: pd.DataFrame) -> Shown:
        logged = {method.id for method in self.study.methods if words.is_log_ratio(method.method)}

        def cell(row: Any) -> str:
            value = math.exp(row.value) if row.method in logged else row.value
            mcse = row.mcse * (value if row.method in logged else 1)
            return with_mcse(value, mcse if row.patients else math.nan, 4)

        caption = "True values (MCSE), as ratios or as the CBI. One without an MCSE is exact."
        return self._wide(caption, table, "method", cell)

    def extras(self, table: pd.DataFrame) -> Shown:
        rows = [
            [*self._key(r), r.quantity, with_mcse(r.mean, r.mcse, 4)] for r in table.itertuples()
        ]
        header = ["Scenario", "Method", "Quantity", "Mean (MCSE)"]
        return Shown("Means of what the methods give beside their estimates.", header, rows, 3)

    def failures(self, table: pd.DataFrame) -> Shown:
        rows = [[*self._key(r), r.reason, f"{r.count:,}"] for r in table.itertuples()]
        header = ["Scenario", "Method", "Reason", "Trials"]
        return Shown("Trials on which a method gave no answer.", header, rows, 3)

    def computation(self, table: pd.DataFrame) -> Shown:
        rows = [
            [self.labels[r.method], f"{r.replications:,}", f"{r.failed:,}",
             number(100 * r.convergence, 2), number(r.median_ms, 3)]
            for r in table.itertuples()
        ]  # fmt: skip
        caption = (
            f"Convergence, and time for a trial of {table['patients'].iloc[0]:,} patients. Sorting "
            "that methods share is timed with the first to need it."
        )
        return Shown(caption, ["Method", "Trials", "Failed", "Converged, %", "Median, ms"], rows)

    def _key(self, row: Any) -> tuple[str, str]:
        return row.scenario, self.labels[row.method]

    def _wide(
        self, caption: str, table: pd.DataFrame, across: str, cell: Callable[[Any], str]
    ) -> Shown:
        cells = {(r.scenario, self.labels[getattr(r, across)]): cell(r) for r in table.itertuples()}
        scenarios, methods = (_distinct(key[k] for key in cells) for k in (0, 1))
        if len(methods) > max(_WIDEST, len(scenarios)):
            rows = [[method, *(cells[s, method] for s in scenarios)] for method in methods]
            return Shown(caption, ["Method", *scenarios], rows)
        rows = [[scenario, *(cells[scenario, m] for m in methods)] for scenario in scenarios]
        return Shown(caption, ["Scenario", *methods], rows)


def _distinct(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def _text(value: Any) -> str:
    return value if isinstance(value, str) else BLANK
