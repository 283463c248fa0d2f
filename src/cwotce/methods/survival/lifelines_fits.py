"""Cox models fitted by lifelines, to audit the fast code."""

import math
import warnings
from typing import Any

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter
from lifelines.exceptions import ConvergenceError, ConvergenceWarning

from cwotce.errors import MethodFailure
from cwotce.methods.survival.cox import CoxModel
from cwotce.methods.survival.partial_likelihood import Stratum


def refit(model: CoxModel) -> tuple[float, float]:
    """The log ratio and its SE, which is NaN where lifelines' is not the same quantity.

    Its robust SE ignores Efron's rule and late entry, so it is right only for untied first events.

    Raises:
        MethodFailure: if lifelines cannot fit this model, or finds no maximum.
    """
    design, outcomes = model.design, model.listed()
    rows = pd.concat([_rows(o).assign(stratum=k) for k, o in enumerate(outcomes)])
    rows, patient = rows.reset_index(drop=True), rows["patient"].to_numpy()
    if design.strata is not None:
        rows["stratum"] += len(outcomes) * design.strata[patient]
    for position, column in enumerate(design.matrix.T):
        rows[f"x{position}"] = column[patient]
    at_events = rows.groupby(["stratum", "stop"])["event"].agg(["sum", "size"]).query("sum > 0")
    if (rows["start"] == rows["stop"]).any() or (not model.efron and at_events["sum"].max() > 1):
        raise MethodFailure("lifelines has neither Breslow's ties nor two events at once")

    recurrent = bool(rows["start"].any())
    clustered = model.robust and not recurrent and at_events["size"].max() == 1
    columns = {
        "entry_col": "start" if recurrent else None,
        "cluster_col": "patient" if clustered else None,
        "strata": "stratum" if rows["stratum"].any() else None,
    }
    unused = {"start", "patient", "stratum"} - set(columns.values())
    estimate, se = _fit(rows.drop(columns=list(unused)), **columns)
    return estimate, se if clustered or not model.robust else math.nan


def _rows(outcome: Stratum) -> pd.DataFrame:
    """An interval up to each event, and one to each exit that is not at an event.

    Times become ranks from 1, so that an event at time 0 has an interval too.
    """
    everyone = np.arange(len(outcome.exit_time))
    times = np.concatenate((outcome.event_time, outcome.exit_time))
    rows = pd.DataFrame(
        {
            "patient": np.concatenate((outcome.event_patient, everyone)),
            "stop": np.unique(times, return_inverse=True)[1] + 1,
            "event": np.arange(len(times)) < len(outcome.event_time),
        }
    )
    rows["start"] = rows.groupby("patient")["stop"].shift(fill_value=0)
    return rows[rows["event"] | (rows["start"] < rows["stop"])]


def _fit(frame: pd.DataFrame, **options: Any) -> tuple[float, float]:
    model, stopping = CoxPHFitter(), {"precision": 1e-13, "r_precision": 1e-15, "step_size": 1.0}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "Newton-Raphson failed", ConvergenceWarning)
        try:
            model.fit(frame.astype(float), "stop", "event", fit_options=stopping, **options)
        except (ConvergenceError, ConvergenceWarning, np.linalg.LinAlgError):
            raise MethodFailure("no convergence: lifelines found no maximum") from None
    return float(model.params_["x0"]), float(model.standard_errors_["x0"])
