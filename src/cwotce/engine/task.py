"""All that decides one scenario's replicates, and nothing that does not, such as labels."""

import json
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from cwotce.engine.decision import DecisionKeys, Rule
from cwotce.engine.looks import monitor
from cwotce.methods.analysis import Analysis
from cwotce.methods.result import Result
from cwotce.simulate.generator import TrialGenerator
from cwotce.simulate.mechanism import Mechanism
from cwotce.simulate.streams import DATA, Stream
from cwotce.trial.record import Trial

# Moving a stream takes time. A method that draws without declaring it fails at once on this.
_NO_RNG: Any = None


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

    def analyser(self, method_id: str) -> Callable[[Trial, int], Result]:
        """One method's result, given a replicate's trial and its number."""
        method, options = self.methods[method_id]
        analysis, stream = Analysis(method, options, self.search_path), self.stream(method_id)
        rng_at = stream.fresh if analysis.is_external else stream.at
        keys = DecisionKeys.model_validate(self.stopping or {})
        rule, target = Rule.of(self.alpha, keys, method_id, method), self.mechanism.get("events")

        def analyse(trial: Trial, replicate: int) -> Result:
            rng = rng_at(replicate) if analysis.info.draws else _NO_RNG
            if target is None:
                return analysis(trial, rng, self.alpha)
            once = partial(analysis, rng=rng, alpha=self.alpha)
            return monitor(trial, once, rule, target["count"], target["of"])

        return analyse


@cache
def _keep_freed_memory() -> None:
    """Once glibc has seen a block this large freed, it reuses smaller ones.

    Otherwise it hands each trial's arrays back to the system, and faults them in again.
    """
    np.empty(31 * 2**20, np.uint8)
