"""One run of the workflow: its studies, their files, and what each job is told.

The rules in workflow/ call this and hold no logic of their own.
"""

import os
import sys
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from cwotce import shipped
from cwotce.engine.fingerprint import source_stamp
from cwotce.errors import InputError
from cwotce.pipeline import resources
from cwotce.pipeline.schedule import CHUNKS, TRUTHS, Piece, Schedule, schedule
from cwotce.pipeline.settings import REPRODUCTION, Settings
from cwotce.study.loading import load_study
from cwotce.study.plan import Plan
from cwotce.validation import validated

PIECES_NAMED = 4
DRAWING_THREADS = 4


def plan_for(source: str, settings: Settings) -> Plan:
    changes = settings.model_dump(include={"seed", "replications", "truth_patients"})
    plan = Plan(load_study(source, **changes), settings.chunk_size, settings.job_seconds)
    plan.check_jobs()
    return plan


class Run:
    """`workflow` is Snakemake's. On a cluster's node `plans` is empty: no study file is read."""

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self.started, self._workflow = time.time(), workflow
        self.settings = validated(Settings, config, "config")
        self.output = Path(os.path.expanduser(self.settings.output))  # noqa: PTH111
        self.reproduces = REPRODUCTION in self.settings.study
        self.plans: dict[str, Plan] = {}
        self.schedule, self._needs = cache(self._schedule), cache(self._find_needs)
        if workflow.is_main_process:
            _check_folder(self.output)
            _refuse_conda(workflow)
            self._load_studies()
        # Not a parameter of the rules, or moving the environment would rerun every job.
        os.environ["CWOTCE_PYTHON"] = sys.executable

    def _load_studies(self) -> None:
        published = yaml.safe_load((shipped.PUBLISHED / "studies.yaml").read_bytes())
        own = [source for source in self.settings.study if source != REPRODUCTION]
        sources: dict[str, str] = {}
        for source in dict.fromkeys([*(published if self.reproduces else ()), *own]):
            plan = plan_for(source, self.settings)
            if (name := plan.study.name) in sources:
                raise InputError(f"{source}: the name '{name}' is also that of {sources[name]}")
            self.plans[name], sources[name] = plan, source

    def _schedule(self, study: str) -> Schedule:
        """Not before the rules ask, since Snakemake does not know earlier what is forced."""
        if study not in self.plans:
            return Schedule.current(self.output / study)
        limits = self._workflow.resource_settings
        cores = limits.cores if limits.cores and not limits.nodes else 1
        # Each job has its start-up, and other studies' jobs also keep the cores busy.
        share = min(-(-2 * cores // len(self.plans)), cores)
        return schedule(self.plans[study], self.output / study, share, self.forced())

    def forced(self) -> list[str]:
        asked = self._workflow.dag_settings
        return [r for r in (CHUNKS, TRUTHS) if asked and (asked.forceall or r in asked.forcerun)]

    def path(self, *parts: str) -> str:
        return str(self.output.joinpath(*parts))

    def of_each_study(self, *parts: str) -> list[str]:
        return [self.path(name, *parts) for name in self.plans]

    def plan_file(self, wildcards: Any) -> str:
        return self._plan_file(wildcards.study)

    def plan_text(self, wildcards: Any) -> str:
        return self.schedule(wildcards.study).to_json()

    def receipts(self, wildcards: Any) -> list[str]:
        return self._receipts(wildcards.study)

    def tables(self, _: Any) -> list[str]:
        """Plans and receipts are named too, or Snakemake might not miss a new one."""
        made = self.of_each_study("tables", "rejection_rates.csv") + self.of_each_study("audit.csv")
        steps = ([self._plan_file(name), *self._receipts(name)] for name in self.plans)
        return made + [path for own in steps for path in own]

    def pages(self) -> list[str]:
        comparison = [self.path(REPRODUCTION, "figures")] if self.reproduces else []
        return self.of_each_study("report.html") + comparison

    def pieces(self, wildcards: Any) -> list[Piece]:
        current = self.schedule(wildcards.study)
        if current.key != wildcards.key:
            raise InputError("a later run has replaced this job's plan")
        return current.jobs[wildcards.step][int(wildcards.number)]

    def work(self, wildcards: Any) -> str:
        """What a job does, in words."""
        pieces = self.pieces(wildcards)
        named = [
            f"{p.scenario}{f', {p.start} to {p.stop}' if p.stop else ''} ({', '.join(p.methods)})"
            for p in pieces[:PIECES_NAMED]
        ]
        more = len(pieces) - len(named)
        return "; ".join(named) + (f"; and {more:,} more" if more else "")

    @property
    def drawing_threads(self) -> int:
        """Several studies' reports are drawn side by side, which is cheaper than a pool each."""
        return max(DRAWING_THREADS // max(len(self.plans), 1), 1)

    def job_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        return resources.megabytes(threads * self._needs_of(wildcards)[0], attempt)

    def job_minutes(self, wildcards: Any, attempt: int) -> int:
        return resources.minutes(self._needs_of(wildcards)[1], attempt)

    def _needs_of(self, wildcards: Any) -> tuple[float, float]:
        return self._needs(wildcards.study, wildcards.get("step"))

    def _find_needs(self, study: str, rule: str | None) -> tuple[float, float]:
        if rule is None:
            return resources.aggregation_needs(self.schedule(study).study)
        return resources.job_needs(map(self.schedule, self.plans or [study]), rule)

    def _plan_file(self, study: str) -> str:
        return self.path(study, "plans", f"{self.schedule(study).key}.json")

    def _receipts(self, study: str) -> list[str]:
        own = self.schedule(study)
        names = (f"{own.key}.{rule}.{k}" for rule in own.jobs for k in range(len(own.jobs[rule])))
        return [self.path(study, "plans", f"{name}.done") for name in names]


def code_stamp(*packages: str) -> str:
    """A digest of parts of cwotce, which reruns the rules that take it as a parameter."""
    home = Path(shipped.__file__).parent
    return source_stamp(*(shipped.PUBLISHED if p == "published" else home / p for p in packages))


def _check_folder(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
    if not existing.is_dir():
        raise InputError(f"config: output: {existing} is a file, not a folder")
    if not os.access(existing, os.W_OK):
        raise InputError(f"config: output: {existing} is not writable")


def _refuse_conda(workflow: Any) -> None:
    settings = workflow.deployment_settings
    if settings and any(method.name == "CONDA" for method in settings.deployment_method):
        raise InputError(
            "--sdm conda (--use-conda) is not supported, because jobs run in the Python that runs "
            "Snakemake. Leave it out. With conda, run `conda env create -f environment.yml` in "
            "cwotce's folder, then `conda activate cwotce`."
        )
