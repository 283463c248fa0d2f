"""Figures of one real trial."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from cwotce.analyze.display import attributions, effects
from cwotce.analyze.findings import Findings
from cwotce.arrays import Floats
from cwotce.report import style
from cwotce.summary.words import COMPONENT_NAMES, number
from cwotce.trial.record import Trial

_ARM_STYLES: tuple[dict[str, Any], ...] = (
    {"color": style.GREY, "linestyle": "--"},
    {"color": "#332288", "linestyle": "-"},
)


def _arms(trial: Trial) -> list[tuple[Trial, dict[str, Any]]]:
    parts = (trial.subset(~trial.treated), trial.subset(trial.treated))
    return list(zip(parts, _ARM_STYLES, strict=True))


def _add_arm_legend(figure: Figure, trial: Trial) -> None:
    names = [
        f"{role} ({name})"
        for role, name in zip(("Control", "Treated"), trial.arm_names, strict=True)
    ]
    lines = [
        Line2D([], [], color=look["color"], linestyle=look["linestyle"]) for look in _ARM_STYLES
    ]
    style.add_legend(figure, dict(zip(names, lines, strict=True)))


def kaplan_meier(trial: Trial, alpha: float) -> Figure:
    from lifelines import KaplanMeierFitter

    figure, panels = style.panels(2, 2, 2.7)
    for arm, look in _arms(trial):
        outcomes = ((arm.follow_up, arm.died), (arm.nonfatal_time, arm.died | arm.had_nonfatal))
        for axes, (time, happened) in zip(panels, outcomes, strict=True):
            fit = KaplanMeierFitter(alpha).fit(time, happened)
            low, high = 100 * fit.confidence_interval_.to_numpy().T
            axes.step(fit.timeline, 100 * fit.survival_function_.iloc[:, 0], where="post", **look)
            axes.fill_between(
                fit.timeline, low, high, step="post", color=look["color"], alpha=0.12, lw=0
            )
    for axes, name in zip(panels, ("Alive (%)", "Alive without a nonfatal event (%)"), strict=True):
        axes.set(xlabel="Time", ylabel=name, ylim=(0, 102), xlim=(0, None))
    _add_arm_legend(figure, trial)
    return figure


def mean_cumulative_count(arm: Trial) -> tuple[Floats, Floats]:
    """∫S(t−) dR(t): events for each patient, with none after death (Ghosh and Lin 2000)."""
    exits = np.sort(arm.follow_up)

    def hazard(events: Floats) -> tuple[Floats, Floats]:
        times, counts = np.unique(events, return_counts=True)
        return times, counts / (len(arm) - np.searchsorted(exits, times))

    (deaths, dying), (times, rate) = hazard(arm.follow_up[arm.died]), hazard(arm.recurrent_times)
    alive = np.cumprod(np.append(1, 1 - dying))[np.searchsorted(deaths, times)]
    return np.append(0, times), np.append(0, np.cumsum(alive * rate))


def cumulative_counts(trial: Trial) -> Figure:
    figure, (axes,) = style.panels(1, 1, 2.7)
    for arm, look in _arms(trial):
        times, counts = mean_cumulative_count(arm)
        axes.step([*times, arm.horizon], [*counts, counts[-1]], where="post", **look)
    axes.set(xlabel="Time", ylabel="Recurrent events a patient", xlim=(0, None), ylim=(0, None))
    _add_arm_legend(figure, trial)
    return figure


def forest(findings: Findings) -> Figure | None:
    """Ratios in two panels, by the direction that favours treatment. Both have it on the right."""
    looks = style.looks(method.id for method, _ in findings.results)
    drawn = [
        (method, effect)
        for method, result in findings.results
        if result.converged
        for effect in effects(method, result, findings.alpha)
        if effect.better and 0 < effect.value < math.inf
    ]
    groups = [group for way in (1, -1) if (group := [d for d in drawn if d[1].better == way])]
    if not groups:
        return None
    ends = [end for _, effect in drawn for end in (effect.low, effect.high) if 0 < end < math.inf]
    reach = min(1.1 * max(1.3, *ends, *(1 / end for end in ends)), 1000)
    figure = Figure((style.WIDTH, 0.65 * len(groups) + 0.27 * len(drawn)))
    panels = figure.subplots(len(groups), squeeze=False, height_ratios=list(map(len, groups))).flat
    for axes, group in zip(panels, groups, strict=True):
        axes.axvline(1, color=style.GREY, linewidth=0.8)
        for row, (method, e) in enumerate(group):
            look = looks[method.id]
            axes.hlines(row, max(e.low, 1 / reach), min(e.high, reach), color=look.color)
            axes.plot(e.value, row, **look._asdict())
            text = f"{number(e.value, 2)} ({number(e.low, 2)} to {number(e.high, 2)})"
            axes.text(1.02, row, text, transform=axes.get_yaxis_transform(), va="center")
        style.label_rows(axes, [f"{method.label}: {effect.name}" for method, effect in group])
        way = group[0][1].better
        axes.set(xscale="log", xlim=(reach**-way, reach**way))
        axes.set_xlabel("← favours control          favours treatment →")
        steps = (1, 1.25, 1.5, 2, 3, 5, 6.5, 8) if reach < 3 else (1, 2, 5) if reach < 30 else (1,)
        axes.xaxis.set_major_locator(LogLocator(subs=steps))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    return figure


def attribution(findings: Findings) -> Figure | None:
    found = list(attributions(findings))
    if not found:
        return None
    looks = style.looks(method.id for method, _ in findings.results)
    figure, panels = style.panels(len(found), 2, 2.2)
    for axes, (method, parts) in zip(panels, found, strict=True):
        color, rows = looks[method.id].color, np.arange(len(parts))
        drop, shapley = np.array(list(parts.values())).T
        axes.barh(rows - 0.19, drop, 0.36, color=color)
        axes.barh(rows + 0.19, shapley, 0.36, facecolor="white", edgecolor=color)
        axes.axvline(0, color="black", linewidth=0.8)
        style.label_rows(axes, [COMPONENT_NAMES[name] for name in parts])
        axes.set(title=style.short(method.label), xlabel="Part of the difference in mean score")
        axes.locator_params(axis="x", nbins=5)
    style.add_legend(figure, style.attribution_key())
    return figure
