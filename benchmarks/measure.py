"""Clocks and gauges."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np

from cwotce import Study, load_study
from cwotce.engine.task import Task

# A new process inherits its parent's peak memory, so a small one launches the command.
_LAUNCHER = """
import json, resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
if done.returncode:
    sys.exit(done.stdout.decode())
used = resource.getrusage(resource.RUSAGE_CHILDREN)
mb = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
print(json.dumps([time.perf_counter() - began, used.ru_utime + used.ru_stime, mb]))
"""


class Usage(NamedTuple):
    wall: float
    cpu: float
    peak_mb: float


def run_python(folder: Path, *arguments: object) -> Usage:
    """What `python ARGUMENTS` uses, start-up included."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    as_a_user = {k: v for k, v in os.environ.items() if k != "OPENBLAS_NUM_THREADS"}
    return Usage(*json.loads(subprocess.check_output(command, cwd=folder, env=as_a_user)))


def study_from(text: str) -> Study:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "benchmark.yaml")).write_text(text)
        return load_study(path)


def run_r(script: str, package: str, *arguments: object) -> list[list[str]]:
    """The words of each line that a script here prints. Nothing without R or the package."""
    rscript = shutil.which("Rscript")
    if (
        not rscript
        or subprocess.run([rscript, "-e", f"library({package})"], capture_output=True).returncode
    ):
        return []
    command = [rscript, str(Path(__file__).with_name(script)), *map(str, arguments)]
    return [line.split() for line in subprocess.check_output(command, text=True).splitlines()]


class Stopwatch:
    """The CPU times of calls, by name."""

    def __init__(self) -> None:
        self.seconds: dict[str, list[float]] = defaultdict(list)

    def call(self, name: str, function: Callable[..., Any], *arguments: Any) -> Any:
        began = process_time()
        result = function(*arguments)
        self.seconds[name].append(process_time() - began)
        return result

    def ms(self, name: str) -> float:
        return 1000 * float(np.median(self.seconds[name]))

    def ratio(self, name: str, over: str) -> float:
        """The median over calls that took turns, since the machine's speed drifts between turns."""
        return float(np.median(np.divide(self.seconds[name], self.seconds[over])))


def time_stages(task: Task, replicates: int, watch: Stopwatch) -> None:
    """Generation and each method in turn, so a shared sort is timed with the first to need it."""
    drawing = task.trials(0, replicates)
    trials = [watch.call("generation", next, drawing) for _ in range(replicates)]
    for name in task.methods:
        analyse = task.analyser(name)
        for replicate, trial in enumerate(trials):
            if error := watch.call(name, analyse, trial, replicate).error:
                raise SystemExit(f"{name} failed: {error}")
