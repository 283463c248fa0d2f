"""Run the calibration that config/published/calibration.yaml declares."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from cwotce.disk import write_text
from cwotce.reproduction.published import declared, published_values
from cwotce.reproduction.surface_fit import fit_parameters, with_values
from cwotce.study.loading import load_study
from cwotce.study.plan import task_for
from cwotce.study.runner import run_replicates
from cwotce.study.task import Task


def run_calibration(folder: Path, n_jobs: int, plan: dict[str, Any] | None = None) -> None:
    """Write the fitted values beside the study's frozen ones, the fit, and every reading's error."""
    plan = plan or declared("calibration")
    study, published = load_study(plan["study"], seed=plan["seed"]), published_values()
    published = published.dropna(subset="trials")
    comparators = {name: (name, dict[str, Any]()) for name in plan["comparators"]}
    frozen = {s.id: task_for(study, s)._replace(methods=comparators) for s in study.scenarios}
    size = (plan["design_points"], plan["trials_a_point"], n_jobs)

    shared = fit_parameters([frozen[s] for s in plan["scenarios"]], plan["baselines"], published, *size)
    fits = {"": shared}
    for name, bounds in plan["mechanisms"].items():
        fits[name] = fit_parameters([with_values(frozen[name], shared.values)], bounds, published, *size)

    six = [with_values(frozen[name], shared.values) for name in plan["scenarios"]]
    readings = _try_readings(six, plan, published, n_jobs)
    best = readings.iloc[0]
    rows = [
        (name, path, value, _value_at((frozen.get(name) or frozen[plan["scenarios"][0]]).mechanism, path))
        for name, fit in fits.items()
        for path, value in fit.values.items()
    ]
    in_use = study.scenarios[0].parameters() | study.reference_method.options
    rows += [("", name, best[name], in_use[name]) for name in ("biomarker_frailty", *plan["readings"])]
    fitted = pd.DataFrame(rows, columns=["scenario", "parameter", "fitted", "frozen"])
    residuals = pd.concat(fit.table for fit in fits.values())
    for name, table in (("fit", residuals), ("readings", readings), ("fitted", fitted)):
        write_text(folder / f"{name}.csv", table.to_csv(index=False))
    print(fitted.to_string(index=False))


def _value_at(holder: Any, path: str) -> Any:
    for part in path.split("."):
        holder = holder[int(part) if part.isdigit() else part]
    return holder


def _try_readings(
    tasks: list[Task], plan: dict[str, Any], published: pd.DataFrame, n_jobs: int
) -> pd.DataFrame:
    """Each reading's root mean square errors, best first, then the diagnostics at the best loading.

    `error` pools the published rates of both encodings and the attribution shares. The count's
    scale is chosen apart from the burden's, since the paper describes only the burden's.
    """
    readings = [
        dict(zip(plan["readings"], choice, strict=True))
        for choice in itertools.product(*plan["readings"].values())
    ]

    def errors(diagnostic: str, changes: dict[str, float]) -> list[dict[str, Any]]:
        gaps = pd.concat(
            Parallel(n_jobs)(
                delayed(_gaps)(with_values(task, changes), readings, published, plan["trials_a_reading"])
                for task in tasks
            )
        )
        rows = []
        for (k, reading), scale in itertools.product(enumerate(readings), plan["readings"]["scale"]):
            counted = readings.index(reading | {"scale": scale})
            own = gaps[gaps["reading"] == np.where(gaps["part"] == "block", k, counted)]
            squares = own["gap"] ** 2
            parts = (squares.groupby(own["part"]).mean() ** 0.5).add_suffix("_error").to_dict()
            rates = own[own["part"] != "attribution"]
            cells = dict(zip(rates["part"] + " " + rates["scenario"], rates["ours"], strict=True))
            head = {"diagnostic": diagnostic, "biomarker_frailty": changes["biomarker_frailty"]}
            rows.append(head | reading | {"count_scale": scale, "error": squares.mean() ** 0.5} | parts | cells)
        return sorted(rows, key=lambda row: row["error"])

    tried = [row for value in plan["biomarker_frailty"] for row in errors("", {"biomarker_frailty": value})]
    tried.sort(key=lambda row: row["error"])
    loading = {"biomarker_frailty": tried[0]["biomarker_frailty"]}
    for name, changes in plan["diagnostics"].items():
        tried += errors(name, loading | changes)
    return pd.DataFrame(tried).round(2)


def _gaps(task: Task, readings: list[dict[str, str]], published: pd.DataFrame, trials: int) -> pd.DataFrame:
    """Our value less the published one, for each reading and each of the scenario's CWOT-CE results."""
    own = published[(published["scenario"] == task.scenario) & ~published["method"].isin(task.methods)]
    count = {"encoding": "count", "attribution": True}
    variants = {name: {} if name == "cwot_ce" else count for name in own["method"]}
    methods = {
        f"{name} {k}": ("cwot_ce", reading | options)
        for name, options in variants.items()
        for k, reading in enumerate(readings)
    }
    numbers = run_replicates(task._replace(methods=methods), 0, trials).numbers
    rows = []
    for cell, k in itertools.product(own.itertuples(), range(len(readings))):
        column = list(methods).index(f"{cell.method} {k}")
        if cell.quantity == "rate":
            part = "count" if variants[cell.method] else "block"
            ours = 100 * np.mean(numbers["p_value"][:, column] < task.alpha)
        else:
            part, ours = "attribution", numbers[f"drop_{cell.quantity}"][:, column].mean()
        rows.append((k, part, task.scenario, ours, ours - cell.published))
    return pd.DataFrame(rows, columns=["reading", "part", "scenario", "ours", "gap"])
