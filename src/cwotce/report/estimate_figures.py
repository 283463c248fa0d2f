"""Zip and lollipop plots of how well each method estimates (Morris, White and Crowther 2019)."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from cwotce.arrays import Floats
from cwotce.report import style
from cwotce.report.rate_figures import Z
from cwotce.report.results import StudyResults

ZIP_REPLICATES, ZIP_LINES = 1000, 100


def zip_plot(results: StudyResults, scenarios: list[str]) -> Figure:
    """Intervals about the true value, with the furthest from covering it at the top."""
    first = [("replicate", "<", ZIP_REPLICATES), ("scenario", "in", scenarios)]
    columns = ["scenario", "method", "ci_low", "ci_high"]
    replicates = pd.read_parquet(
        results.folder / "replicates.parquet", columns=columns, filters=first
    )
    groups = dict(list(replicates.dropna().groupby(["scenario", "method"])))
    truths = results.table("truths").set_index(["scenario", "method"])["value"]
    looks = style.looks(results.drawn)
    across = len(looks) if len(looks) <= 5 else 4 if len(looks) in (7, 8) else 5
    height = 0.6 + len(scenarios) * (0.42 if len(scenarios) > 6 else 0.8)
    figure, panels = style.panels(len(looks), across, height, sharex=True, sharey=True)
    for axes, (method, look) in zip(panels, looks.items(), strict=True):
        zips = [
            _zip(row, groups[scenario, method][columns[2:]].to_numpy() - truths[scenario, method])
            for row, scenario in enumerate(scenarios)
            if (scenario, method) in groups
        ]
        places, low, high = np.hstack([np.empty((3, 0)), *zips])
        covers = (low <= 0) & (high >= 0)
        own = "#999999" if look.color == "#000000" else look.color
        for shown, color in ((covers, own), (~covers, "black")):
            style.segments(axes, places[shown], low[shown], high[shown], color=color, lw=0.4)
        nominal = np.unique(places.round()) + 0.44 - 0.88 * (1 - results.study.alpha)
        style.segments(axes, nominal, -1.6, 1.6, color=style.GREY, lw=0.3)
        axes.axvline(0, color="white", linewidth=0.6)
        axes.set(xlim=(-1.6, 1.6), title=style.wrapped(results.labels[method], 80 // across - 1))
        style.label_rows(axes, scenarios)
    figure.supxlabel("Interval less the true value, in median interval widths", fontsize="medium")
    key = {
        "Misses the true value": Patch(color="black"),
        "Nominal coverage": Line2D([], [], color=style.GREY, linewidth=0.6),
    }
    style.add_legend(figure, key)
    return figure


def _zip(row: int, ends: Floats) -> Floats:
    """The heights and both ends of one scenario's lines, in median interval widths."""
    ends = ends[np.isfinite(ends).all(axis=1) & (ends[:, 1] > ends[:, 0])]
    if not len(ends):
        return np.empty((3, 0))
    widths = ends[:, 1] - ends[:, 0]
    order = np.argsort(np.abs(ends.sum(axis=1)) / widths)
    centiles = (np.arange(ZIP_LINES) + 0.5) / ZIP_LINES
    low, high = ends[order[(centiles * len(order)).astype(int)]].T / np.median(widths)
    return np.array([row + 0.44 - 0.88 * centiles, low, high])


def lollipop(results: StudyResults, scenarios: list[str]) -> Figure:
    table = results.table("performance").set_index(["measure", "method", "scenario"]).sort_index()
    nominal = 100 * (1 - results.study.alpha)
    measures = {
        "bias": ("Bias", 1, 0.0),
        "empirical_se": ("Empirical SE", 1, 0.0),
        "model_se_relative_error": ("Error of model SE (%)", 100, 0.0),
        "coverage": ("Coverage (%)", 100, nominal),
    }
    looks = style.looks(results.drawn)
    height = 0.6 + len(scenarios) * (0.1 + 0.085 * len(looks))
    figure, panels = style.panels(len(measures), len(measures), max(height, 1.5), sharey=True)
    handles = {}
    for axes, (measure, (title, scale, origin)) in zip(panels, measures.items(), strict=True):
        style.shade_rows(axes, len(scenarios))
        axes.axvline(origin, color=style.GREY, linewidth=0.8)
        for k, (method, look) in enumerate(looks.items()):
            own = scale * table.loc[measure, method].loc[scenarios]
            value, margin = own["value"], Z * own["mcse"]
            places = np.arange(len(scenarios)) + 0.85 * (k - (len(looks) - 1) / 2) / len(looks)
            style.segments(axes, places, origin, value, color=look.color, linewidth=0.6)
            style.segments(
                axes, places, value - margin, value + margin, color=look.color, lw=3, alpha=0.35
            )
            (handle,) = axes.plot(value, places, linestyle="none", ms=3, **look._asdict())
            handles[results.labels[method]] = handle
        style.label_rows(axes, scenarios)
        axes.set_xlabel(title)
        axes.xaxis.set_major_locator(MaxNLocator(3))
    style.add_legend(figure, handles)
    return figure
