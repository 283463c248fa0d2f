"""The page of one real trial's analysis."""

import io
from importlib.metadata import version
from pathlib import Path

from cwotce.analyze import display
from cwotce.analyze.findings import Findings
from cwotce.report import style, trial_figures
from cwotce.report.narrative import methods_table
from cwotce.report.pages import write_page


def write_trial_report(path: Path, findings: Findings) -> None:
    pictures = {}
    with style.styled():
        figures = {
            "forest": trial_figures.forest(findings),
            "kaplan_meier": trial_figures.kaplan_meier(findings.trial, findings.alpha),
            "counts": trial_figures.cumulative_counts(findings.trial),
            "attribution": trial_figures.attribution(findings),
        }
        for name, figure in figures.items():
            if figure is not None:
                figure.savefig(png := io.BytesIO(), format="png")
                pictures[name] = png.getvalue()
    write_page(
        path,
        "trial.html",
        findings=findings,
        name=Path(findings.source).name,
        display=display,
        methods=methods_table(tuple(method for method, _ in findings.results)),
        pictures=pictures,
        version=version("cwotce"),
    )
