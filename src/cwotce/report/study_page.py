"""The page of one study."""

from cwotce.report.figures import planned_figures
from cwotce.report.method_table import methods_table
from cwotce.report.narrative import findings
from cwotce.report.pages import write_page
from cwotce.report.results import StudyResults
from cwotce.study.assumptions import remarks
from cwotce.summary.design_tables import outcomes_used
from cwotce.summary.export import read_table


def write_study_report(results: StudyResults) -> None:
    study = results.study
    write_page(
        results.folder / "report.html",
        "study.html",
        results=results,
        study=study,
        trials=sum(scenario.replications for scenario in study.scenarios),
        findings=findings(results),
        methods=methods_table((m, outcomes_used(m, study.scenarios)) for m in study.methods),
        remarks=list(dict.fromkeys(text for s in study.scenarios for text in remarks(s))),
        figures=list(planned_figures(results)),
        audited=len(read_table(results.folder / "audit.csv")),
    )
