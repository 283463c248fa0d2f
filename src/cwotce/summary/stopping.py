"""How event-driven trials end: their size, and the chance of stopping at each look."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cwotce.arrays import Floats
from cwotce.engine.decision import LOOK, Rule
from cwotce.engine.looks import DURATION, EVENTS, FUTILE, PATIENTS
from cwotce.study.models import Study
from cwotce.summary import measures, words

ALL = "all"
FALSE_ALARM = 0.005  # the chance of warning about a method whose level is exact
COLUMNS = [
    "scenario", "method", "look", "share", "nominal_p", "stopped", "stopped_mcse", "benefit",
    "harm", "futility", "patients", "events", "duration",
]  # fmt: skip


def stopping_rows(rule: Rule, numbers: Mapping[str, Floats]) -> Iterator[tuple[Any, ...]]:
    """From `look` on: a row for each look, if any, and one for all. None unless event-driven.

    Chances are shares of the trials analysed. Sizes are means over the trials that stop there.
    """
    if EVENTS not in numbers:
        return
    answered, decided = ~np.isnan(numbers[EVENTS]), rule.decide(numbers)
    futile = numbers[FUTILE] == 1 if rule.looks else np.zeros_like(answered)
    places = [
        (str(look), share, rule.levels[look - 1] * rule.test.sides / 2, numbers[LOOK] == look)
        for look, share in enumerate(rule.looks.shares if rule.looks else (), start=1)
    ]
    for *head, here in [*places, (ALL, np.nan, np.nan, answered)]:
        benefit, harm, futility = (
            measures.proportion((here & flags)[answered]).value
            for flags in (decided.benefit, decided.harm, futile)
        )
        directions = (benefit, harm) if decided.directed else (np.nan, np.nan)
        sizes = (measures.mean(numbers[name][here]).value for name in (PATIENTS, EVENTS, DURATION))
        yield (*head, *measures.proportion(here[answered]), *directions, futility, *sizes)


def records(rule: Rule, numbers: Mapping[str, Floats]) -> list[dict[str, Any]]:
    """The same rows by column name, with None for NaN."""
    return [
        {
            name: None if pd.isna(value) else value
            for name, value in zip(COLUMNS[2:], row, strict=True)
        }
        for row in stopping_rows(rule, numbers)
    ]


def stopping_table(table: pd.DataFrame, study: Study) -> words.Shown:
    labels = {method.id: method.label for method in study.methods}
    rows = [
        [
            row["scenario"], labels[row["method"]], str(row["look"]),
            words.number(100 * row["share"], 0), words.number(row["nominal_p"], 5),
            *(words.percent(row[name]) for name in ("stopped", "benefit", "harm", "futility")),
            words.number(row["patients"], 0), words.number(row["events"], 0),
            words.number(row["duration"], 2),
        ]
        for row in table.to_dict("records")
    ]  # fmt: skip
    header = [
        "Scenario", "Method", "Look", "Events, % of target", "Rejects below p", "Stops, %",
        "For benefit", "For harm", "For futility", "Patients", "Events", "Duration",
    ]  # fmt: skip
    caption = (
        "How the trials end. Patients, events and duration are means over the trials that stop at "
        "that look, so the row for all has their expected values."
    )
    return words.Shown(caption, header, rows, text_columns=3)


def breaks_level(rule: Rule, rejections: int, trials: int) -> bool:
    """Whether so many rejections with no effect exceed α by more than Monte Carlo error."""
    from scipy.special import bdtrc  # slow to import, and most studies have no looks

    return bool(bdtrc(rejections - 1, trials, rule.alpha) < FALSE_ALARM)


def level_warning(label: str, rule: Rule, rejections: int, trials: int) -> str:
    cause = (
        " The boundaries assume that its information grows in step with the events, in "
        "independent parts."
    )
    return (
        f"{label} does not hold its level{' with these looks' * bool(rule.looks)}: with no effect "
        f"it rejected in {words.percent(rejections / trials)}% of {trials:,} trials, where α is "
        f"{100 * rule.alpha:g}%.{cause * bool(rule.looks)}"
    )


def level_warnings(rejection_rates: pd.DataFrame, study: Study) -> list[str]:
    """For a study with looks: where the level fails, or that nothing checks it."""
    with_looks = [scenario for scenario in study.scenarios if scenario.looks]
    nulls = {scenario.id: scenario for scenario in with_looks if scenario.kind == "no effect"}
    methods, found = {method.id: method for method in study.methods}, []
    # A stop for futility does not bind, and would hide an excess.
    if with_looks and all(null.looks and null.looks.futility for null in nulls.values()):
        found.append(
            "The interim boundaries assume that a method's information grows in step with the "
            "events, which a win ratio's need not. Add a scenario with these looks, no effect and "
            "no stop for futility to check the level."
        )
    for row in rejection_rates[rejection_rates["scenario"].isin(nulls)].to_dict("records"):
        method, counts = methods[row["method"]], (row["rejections"], row["analysed"])
        rule = Rule.of(study.alpha, nulls[row["scenario"]], method.id, method.method)
        if breaks_level(rule, *counts):
            found.append(level_warning(f"In {row['scenario']}, {method.label}", rule, *counts))
    return found
