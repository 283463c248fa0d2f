"""A real trial's findings as people read them, for the terminal and the page alike."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cwotce.analyze.findings import Findings
from cwotce.methods import registry
from cwotce.methods.result import Result, critical_value
from cwotce.study.models import Method
from cwotce.summary import words
from cwotce.summary.words import BLANK, Shown, number


class Effect(NamedTuple):
    """`better` is +1 where a ratio above 1 favours treatment, −1 below, and 0 if not a ratio."""

    name: str
    value: float
    low: float
    high: float
    p_value: float
    better: int


def effects(method: Method, result: Result, alpha: float) -> Iterator[Effect]:
    """The estimate on its natural scale, then what else the method gives."""
    z, extras = critical_value(alpha), result.extras
    numbers = (result.estimate, result.ci_low, result.ci_high)

    def ratio(name: str, log: float, se: float, p: float, better: int) -> Effect:
        value, low, high = (_exp(log + k * z * se) for k in (0, -1, 1))
        return Effect(name, value, low, high, p, better)

    info = registry.info(method.method)
    if method.method == "joint_frailty":
        yield Effect("both effects", math.nan, math.nan, math.nan, result.p_value, 0)
        for name, kind in (("rate ratio", "recurrent"), ("hazard ratio, death", "death")):
            log, se, p = (extras[f"{kind}_{column}"] for column in ("estimate", "se", "p_value"))
            yield ratio(name, log, se, p, -1)
    elif not words.is_log_ratio(method.method):
        yield Effect(info.effect, *numbers, result.p_value, 0)
        if info.null is not None:
            yield Effect("COR", extras["cor"], extras["cor_low"], extras["cor_high"], math.nan, 1)
    elif "win" in extras:
        yield ratio(info.effect, result.estimate, result.se, result.p_value, 1)
        yield ratio(
            "win odds", math.log(extras["win_odds"]), extras["log_win_odds_se"], math.nan, 1
        )
        net, margin = extras["net_benefit"], z * extras["net_benefit_se"]
        yield Effect("net benefit", net, max(net - margin, -1), min(net + margin, 1), math.nan, 0)
    else:
        yield ratio(info.effect, result.estimate, result.se, result.p_value, -1)


def _exp(log: float) -> float:
    return math.exp(log) if log < 700 else math.inf


def arms_table(findings: Findings) -> Shown:
    counts = ("patients", "deaths", "nonfatal_events", "recurrent_events")
    rows = [
        [role.capitalize(), arm["name"], *(f"{arm[name]:,}" for name in counts),
         f"{arm['median_follow_up']:,.4g}"]
        for role, arm in findings.arms().items()
    ]  # fmt: skip
    header = ["Arm", "Coded", "Patients", "Deaths", "Nonfatal", "Recurrent", "Median time"]
    return Shown(f"The arms, up to time {findings.trial.horizon:g}.", header, rows, 2)


def results_table(findings: Findings) -> Shown:
    rows = []
    for method, result in findings.results:
        if not result.converged:
            rows.append([method.label, "no answer", BLANK, BLANK, BLANK])
            continue
        for k, e in enumerate(effects(method, result, findings.alpha)):
            interval = BLANK if math.isnan(e.low) else f"{number(e.low, 3)} to {number(e.high, 3)}"
            p = "" if math.isnan(e.p_value) else words.p_value(e.p_value)
            rows.append(["" if k else method.label, e.name, number(e.value, 3), interval, p])
    level = f"{100 * (1 - findings.alpha):.10g}% interval"
    caption = (
        "Treated against control. Treatment is favoured by a CBI above 0.5, a COR or win ratio "
        "above 1, and a hazard or rate ratio below 1."
    )
    return Shown(caption, ["Method", "Effect", "Estimate", level, "p"], rows, 2)


def remarks(findings: Findings) -> list[str]:
    """Pairs won and lost, failures, and the notes."""
    lines = []
    for method, result in findings.results:
        if not result.converged:
            lines.append(f"{method.label} has no answer: {result.error}.")
        elif "win" in result.extras and words.is_log_ratio(method.method):
            won, lost, tied = (words.percent(result.extras[k]) for k in ("win", "loss", "tie"))
            lines.append(
                f"{method.label}: the treated won {won}% of pairs, lost {lost}% and tied {tied}%."
            )
    return lines + findings.notes


def attributions(findings: Findings) -> Iterator[tuple[Method, dict[str, tuple[float, float]]]]:
    """For each method that has them, the neutralised and the Shapley value of each component."""
    for method, result in findings.results:
        extras = result.extras
        parts = {
            name: (extras[f"drop_{name}"], extras[f"shapley_{name}"])
            for name in words.COMPONENT_NAMES
            if {f"drop_{name}", f"shapley_{name}"} <= extras.keys()
        }
        if parts:
            yield method, parts


def attribution_tables(findings: Findings) -> Iterator[Shown]:
    for method, parts in attributions(findings):
        sizes = [sum(abs(values[k]) for values in parts.values()) or 1 for k in (0, 1)]
        rows = [
            [words.COMPONENT_NAMES[name]]
            + [
                f"{number(value, 4, signed=True)} ({abs(value) / size:.0%})"
                for value, size in zip(values, sizes, strict=True)
            ]
            for name, values in parts.items()
        ]
        total = number(sum(shapley for _, shapley in parts.values()), 4, signed=True)
        caption = f"{method.label}: the difference in mean score, {total}, by component (share)."
        yield Shown(caption, ["Component", "Neutralised to 0.5", "Shapley"], rows)
