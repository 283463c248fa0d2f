"""One run of the workflow: its studies, their files, and what each job is told.

The rules in workflow/ call this and hold no logic of their own.
"""

import hashlib
import json
import math
import os
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cwotce import shipped
from cwotce.errors import InputError
from cwotce.pipeline.jobs import CHANGED
from cwotce.pipeline.settings import REPRODUCTION, Settings
from cwotce.study.loading import load_study
from cwotce.study.plan import Plan, ScenarioPlan
from cwotce.validation import validated

PAPER_STUDIES = ("paper", "encoding", "attribution", "weights")
TABLES = (
    "scenarios", "sources", "rejection_rates", "type1", "differences", "pairs", "scorecard",
    "ties", "tie_correlation", "attribution", "performance", "truths", "extras", "computation",
    "failures",
)  # fmt: skip

BASE_MB = 700  # Python with its libraries, and numba while it compiles


def plan_for(source: str, settings: Settings) -> Plan:
    changes = settings.model_dump(include={"seed", "replications", "truth_patients"})
    plan = Plan(load_study(source, **changes), settings.chunk_size, settings.job_seconds)
    plan.check_jobs()
    return plan


class Run:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.started = time.time()
        self.settings = validated(Settings, config, "config")
        self.output = Path(os.path.expanduser(self.settings.output))  # noqa: PTH111
        _check_folder(self.output)
        self.reproduces = REPRODUCTION in self.settings.study
        sources = [s for s in self.settings.study if s != REPRODUCTION]
        self.plans: dict[str, Plan] = {}
        self._sources: dict[str, str] = {}
        for source in dict.fromkeys([*(PAPER_STUDIES if self.reproduces else ()), *sources]):
            plan = plan_for(source, self.settings)
            if (name := plan.study.name) in self.plans:
                raise InputError(
                    f"{source}: the name '{name}' is also that of {self._sources[name]}"
                )
            self.plans[name], self._sources[name] = plan, source
        self._parts = {
            (name, part.fingerprint): part
            for name, plan in self.plans.items()
            for part in plan.scenarios
        }
        # Not a parameter of the rules, or moving the environment would rerun every job.
        os.environ["CWOTCE_PYTHON"] = sys.executable

    def path(self, *parts: str) -> str:
        return str(self.output.joinpath(*parts))

    def of_each_study(self, *parts: str) -> list[str]:
        return [self.path(name, *parts) for name in self.plans]

    def plan_file(self, wildcards: Any) -> str:
        return self.path(wildcards.study, "plans", f"{self.plans[wildcards.study].digest}.json")

    def shards(self, wildcards: Any) -> list[str]:
        return self._shards(wildcards.study, math.inf)

    def audited_shards(self, wildcards: Any) -> list[str]:
        return self._shards(wildcards.study, 2)

    def truths(self, wildcards: Any) -> list[str]:
        return [self.path(wildcards.study, f) for f in self.plans[wildcards.study].truth_files]

    def tables(self) -> list[str]:
        """Shards are named too, since Snakemake would not otherwise rebuild a missing one."""
        shards = [shard for name in self.plans for shard in self._shards(name, math.inf)]
        made = self.of_each_study("tables", "rejection_rates.csv") + self.of_each_study("audit.csv")
        return made + shards

    def pages(self) -> list[str]:
        comparison = [self.path(REPRODUCTION, "figures")] if self.reproduces else []
        return self.of_each_study("report.html") + comparison

    def study_source(self, wildcards: Any) -> str:
        settings = self.settings.model_dump(exclude={"study", "output"})
        return json.dumps({"source": self._sources[wildcards.study], "settings": settings})

    def task(self, wildcards: Any) -> str:
        return _task_text(self._part(wildcards))

    def truth_tasks(self, wildcards: Any) -> str:
        return "\n".join(map(_task_text, self._batch(wildcards)))

    def truth_patients(self, wildcards: Any) -> int:
        return self.plans[wildcards.study].study.truth_patients

    def chunk_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        part = self._part(wildcards)
        rows = (int(wildcards.stop) - int(wildcards.start)) * len(part.task.methods)
        return attempt * math.ceil(threads * (BASE_MB + _trial_mb(part)) + rows * 500e-6)

    def chunk_minutes(self, wildcards: Any, attempt: int) -> int:
        count = int(wildcards.stop) - int(wildcards.start)
        return _minutes(count * self._part(wildcards).seconds_each, attempt)

    def truth_mb(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(BASE_MB + 300 + max(map(_trial_mb, self._batch(wildcards))))

    def truth_minutes(self, wildcards: Any, attempt: int) -> int:
        return _minutes(sum(part.truth_seconds for part in self._batch(wildcards)), attempt)

    def aggregate_mb(self, wildcards: Any, attempt: int) -> int:
        return attempt * math.ceil(BASE_MB + 500 + max(self._rows(wildcards)) * 200e-6)

    def aggregate_minutes(self, wildcards: Any, attempt: int) -> int:
        return _minutes(sum(self._rows(wildcards)) * 5e-6, attempt)

    def _rows(self, wildcards: Any) -> list[int]:
        study = self.plans[wildcards.study].study
        return [scenario.replications * len(study.methods) for scenario in study.scenarios]

    def _shards(self, study: str, below: float) -> list[str]:
        chunks = (chunk for part in self.plans[study].scenarios for chunk in part.chunks)
        return [self.path(study, chunk.path) for chunk in chunks if chunk.start < below]

    def _part(self, wildcards: Any) -> ScenarioPlan:
        if (key := (wildcards.study, wildcards.fingerprint)) not in self._parts:
            raise InputError(CHANGED)
        return self._parts[key]

    def _batch(self, wildcards: Any) -> list[ScenarioPlan]:
        if batch := self.plans[wildcards.study].truth_files.get(f"truths/{wildcards.key}.json"):
            return batch
        raise InputError(CHANGED)


def code_stamp(*packages: str) -> str:
    """A digest of parts of cwotce, which reruns the rules that take it as a parameter."""
    home = Path(shipped.__file__).parent
    folders = [shipped.PUBLISHED if name == "published" else home / name for name in packages]
    files = [p for folder in folders for p in sorted(folder.rglob("*.*")) if p.suffix != ".pyc"]
    files = [path for path in files if path.is_file()]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


def _task_text(part: ScenarioPlan) -> str:
    relative = tuple(map(os.path.relpath, part.task.search_path))  # so that a project can move
    return json.dumps(part.task._replace(search_path=relative), sort_keys=True)


def _trial_mb(part: ScenarioPlan) -> float:
    per_patient = 6000 if part.study.first("joint_frailty") else 600
    return (per_patient * part.scenario.n_patients + 150 * part.scenario.expected_events) / 1e6


def _minutes(seconds: float, attempt: int) -> int:
    """Four times the estimate, for slower nodes, and five minutes to start; doubled on a retry."""
    return math.ceil(5 + 4 * seconds / 60) * 2 ** (attempt - 1)


def _check_folder(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
    if not existing.is_dir():
        raise InputError(f"config: output: {existing} is a file, not a folder")
    if not os.access(existing, os.W_OK):
        raise InputError(f"config: output: {existing} is not writable")
