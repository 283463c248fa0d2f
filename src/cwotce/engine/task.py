"""All that decides one scenario's replicates, and nothing that does not, such as labels."""

import json
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from cwotce.engine.decision import DecisionKeys, Rule
from cwotce.engine.looks import monitor, stamped
from cwotce.methods.analysis import Analysis
from cwotce.methods.result import Result
from cwotce.simulate.generator import TrialGenerator
from cwotce.simulate.mechanism import Mechanism
from cwotce.simulate.streams import DATA, Stream
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack


class Task(NamedTuple):
    """Plain data, for a job's command.

    `methods` maps each id to its method and options. `stopping` is `DecisionKeys.stopping()`.
    """

    scenario: str
    seed: int
    alpha: float
    mechanism: dict[str, Any]
    methods: dict[str, tuple[str, dict[str, Any]]]
    search_path: tuple[str, ...] = ()
    stopping: dict[str, Any] | None = None

    @classmethod
    def from_json(cls, text: str) -> "Task":
        task = cls(*json.loads(text))
        return task._replace(search_path=tuple(task.search_path))

    def analyses(self) -> dict[str, Analysis]:
        return {name: Analysis(*method, self.search_path) for name, method in self.methods.items()}

    def trials(self, start: int, stop: int) -> Iterator[Trial]:
        _keep_freed_memory()
        generator = TrialGenerator(Mechanism.model_validate(self.mechanism), self.search_path)
        stream = Stream(self.seed, self.scenario, DATA)
        return (generator.draw(stream.at(replicate)) for replicate in range(start, stop))

    def stream(self, method_id: str) -> Stream:
        return Stream(self.seed, self.scenario, ("method", method_id))

    def analyser(self, method_id: str) -> "Analyser":
        return Analyser(self, method_id)

    @property
    def is_stackable(self) -> bool:
        """Whether its trials all have the same outcomes, and are analysed once."""
        return not (self.mechanism.get("generator") or self.stopping)


class Analyser:
    """One method on one scenario's trials, each with the random numbers of its replicate."""

    def __init__(self, task: Task, method_id: str) -> None:
        method, options = task.methods[method_id]
        self._analysis = analysis = Analysis(method, options, task.search_path)
        self._rng_at: Callable[[int], Any] = _no_rng
        if analysis.info.draws:
            stream = task.stream(method_id)
            self._rng_at = stream.fresh if analysis.is_external else stream.at
        keys = DecisionKeys.model_validate(task.stopping or {})
        self._rule = Rule.of(task.alpha, keys, method_id, method)
        self._target = task.mechanism.get("events")

    def __call__(self, trial: Trial, replicate: int) -> Result:
        analysis, rule, target = self._analysis, self._rule, self._target
        rng = self._rng_at(replicate)
        if target is None:
            return analysis(trial, rng, rule.alpha)
        once = partial(analysis, rng=rng, alpha=rule.alpha)
        return monitor(trial, once, rule, target["count"], target["of"])

    def of_stack(self, stack: Stack, replicates: range) -> list[Result] | None:
        """The same results sooner, if the method has a way."""
        results = self._analysis.of_stack(stack, map(self._rng_at, replicates), self._rule.alpha)
        if results is None or self._target is None:
            return results
        counted = self._target["of"]
        return [stamped(r, t, counted, {}) for r, t in zip(results, stack.trials, strict=True)]


def _no_rng(replicate: int) -> None:
    """Moving a stream takes time. A method that draws without declaring it fails at once."""


@cache
def _keep_freed_memory() -> None:
    """Once glibc has seen a block this large freed, it reuses smaller ones.

    Otherwise it hands each trial's arrays back to the system, and faults them in again.
    """
    np.empty(31 * 2**20, np.uint8)
