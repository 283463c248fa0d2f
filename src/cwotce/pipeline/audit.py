"""Refit a sample of replicates with lifelines, and compare with the fast code for Cox models."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cwotce.errors import InputError, MethodFailure
from cwotce.methods import registry
from cwotce.methods.survival.cox import CoxModel
from cwotce.study.plan import Plan, ScenarioPlan
from cwotce.trial.record import Trial

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE = 1e-5  # lifelines stops iterating well within this
REPLICATES = 1
# lifelines' robust SE and its recurrent events take time quadratic in the patients.
MAX_PATIENTS, MAX_PATIENTS_IF_ROBUST = 2_000, 200

COLUMNS = [
    "scenario", "replicate", "method", "patients", "estimate", "lifelines_estimate",
    "se", "lifelines_se", "agrees",
]  # fmt: skip


def audit_replicates(plan: Plan, replicates: Path) -> str:
    """A CSV row for each refit of the first `REPLICATES` of each scenario. Raises if any disagrees.

    A large trial is thinned for lifelines. So `agrees` means both that the fast code gives the
    stored numbers on the whole trial, and that it gives lifelines' on the patients of the row.
    """
    audited = sorted(
        entry.id
        for entry in plan.study.methods
        if not registry.is_external(entry.method)
        and hasattr(registry.load(entry.method), "cox_model")
    )
    if not audited:
        return ",".join(COLUMNS) + "\n"
    import pandas as pd  # which would be most of the work of a study without a Cox model

    first = pd.read_parquet(replicates, filters=[("replicate", "<", REPLICATES)])
    stored = first.set_index(["scenario", "replicate", "method"]).sort_index()
    rows = [row for part in plan.scenarios for row in _refits(part, audited, stored)]
    refits = pd.DataFrame(rows, columns=COLUMNS)
    if not refits["agrees"].all():
        wrong = refits[~refits["agrees"]].to_string(index=False)
        raise InputError(f"the audit failed: the fast code disagrees with lifelines\n{wrong}")
    return refits.to_csv(index=False)


def _refits(
    part: ScenarioPlan, audited: list[str], stored: "pd.DataFrame"
) -> Iterator[tuple[object, ...]]:
    task, scenario = part.task, part.scenario
    from cwotce.methods.survival.lifelines_fits import refit  # slow to import

    for replicate, trial in enumerate(task.trials(0, min(REPLICATES, scenario.replications))):
        for name in audited:
            kept = stored.loc[(scenario.id, replicate, name), ["estimate", "se"]].to_numpy(float)
            if np.isnan(kept[0]):  # a named failure, for which lifelines has no answer either
                continue
            again = task.analyser(name)(trial, replicate)
            try:
                model = _thinned_model(trial, *task.methods[name])
                ours, (estimate, se) = model.fit(), refit(model)
            except MethodFailure:
                continue
            if ours.unbounded:  # lifelines stops at an arbitrary point on the way to infinity
                continue
            agrees = np.allclose(
                (again.estimate, again.se, ours.estimate, ours.se),
                (*kept, estimate, ours.se if np.isnan(se) else se),
                TOLERANCE,
                TOLERANCE,
            )
            patients = len(model.design.trial)
            yield (
                scenario.id,
                replicate,
                name,
                patients,
                ours.estimate,
                estimate,
                ours.se,
                se,
                agrees,
            )


def _thinned_model(trial: Trial, method: str, given: dict[str, object]) -> CoxModel:
    module = registry.load(method)
    options = module.Options.model_validate(given)
    robust = module.cox_model(trial, options).robust
    step = -(-len(trial) // (MAX_PATIENTS_IF_ROBUST if robust else MAX_PATIENTS))
    model: CoxModel = module.cox_model(trial.subset(np.arange(len(trial)) % step == 0), options)
    return model
