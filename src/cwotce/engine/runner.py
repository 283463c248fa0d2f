"""Run a range of one scenario's replicates through every method."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from operator import attrgetter
from time import perf_counter

import numpy as np

from cwotce.arrays import Floats, Ints
from cwotce.engine.task import Task
from cwotce.methods.analysis import NUMBER_COLUMNS
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack, have_same_arms

# The most trials in a block, and the most patients and recurrent events. A larger stack spreads
# its Python wider, but trials that are analysed one by one do better if they stay in the cache.
BLOCK_TRIALS = 64
STACK_SIZE, BLOCK_SIZE = 250_000, 60_000

_numbers_of = attrgetter(*NUMBER_COLUMNS)


@dataclass(frozen=True)
class Replicates:
    """Each array has a row for each replicate from `start`, and a column for each method.

    `numbers` holds the result columns and the extras, NaN where a method gave none. `errors`
    maps (replicate, method's column) to the reason for a failure. `seconds` is a block's mean.
    """

    start: int
    numbers: dict[str, Floats]
    errors: dict[tuple[int, int], str]
    seconds: Floats

    @property
    def indices(self) -> Ints:
        return np.arange(self.start, self.start + len(self.seconds))

    def of_method(self, column: int) -> "Replicates":
        """One method's column, without the extras that only others give."""
        numbers = {
            name: values[:, [column]]
            for name, values in self.numbers.items()
            if name in NUMBER_COLUMNS or not np.isnan(values[:, column]).all()
        }
        errors = {(row, 0): why for (row, own), why in self.errors.items() if own == column}
        return Replicates(self.start, numbers, errors, self.seconds[:, [column]])


def run_replicates(task: Task, start: int, stop: int, n_jobs: int = 1) -> Replicates:
    """Replicates `start` to `stop` − 1. `n_jobs` changes only how long they take."""
    pieces = min(n_jobs, stop - start)
    if pieces > 1:
        from joblib import Parallel, delayed

        edges = np.linspace(start, stop, pieces + 1).astype(int).tolist()
        return join(Parallel(pieces)(delayed(run_replicates)(task, *r) for r in pairwise(edges)))

    shape = (stop - start, len(task.methods))
    standard, seconds = np.empty((*shape, len(NUMBER_COLUMNS))), np.empty(shape)
    extras: dict[str, Floats] = defaultdict(lambda: np.full(shape, np.nan))
    errors = {}
    methods = [task.analyser(name) for name in task.methods]
    rows = slice(0, 0)
    for block in _blocks(task.trials(start, stop), STACK_SIZE if task.is_stackable else BLOCK_SIZE):
        rows = slice(rows.stop, rows.stop + len(block))
        replicates = range(start, stop)[rows]
        stack = Stack(block) if task.is_stackable and have_same_arms(block) else None
        for column, analyse in enumerate(methods):
            began = perf_counter()
            results = analyse.of_stack(stack, replicates) if stack else None
            results = results or list(map(analyse, block, replicates))
            seconds[rows, column] = (perf_counter() - began) / len(block)
            standard[rows, column] = list(map(_numbers_of, results))
            each = [result.extras for result in results]
            for name in set[str]().union(*each):
                extras[name][rows, column] = [own.get(name, math.nan) for own in each]
            for replicate, result in zip(replicates, results, strict=True):
                if result.error is not None:
                    errors[replicate, column] = result.error
    numbers = dict(zip(NUMBER_COLUMNS, np.moveaxis(standard, 2, 0), strict=True))
    numbers |= dict(sorted(extras.items()))
    return Replicates(start, numbers, dict(sorted(errors.items())), seconds)


def _blocks(trials: Iterator[Trial], room: int) -> Iterator[list[Trial]]:
    """A few trials at a time, but the first alone, so that only its time includes loading code."""
    yield from ([first] for first in islice(trials, 1))
    for first in trials:
        size = len(first) + sum(len(getattr(own, "times", ())) for own in first.outcomes.values())
        yield [first, *islice(trials, min(room // max(size, 1), BLOCK_TRIALS - 1))]


def join(parts: list[Replicates]) -> Replicates:
    """Consecutive ranges as one."""
    extras = sorted({name for part in parts for name in part.numbers} - set(NUMBER_COLUMNS))
    numbers = {
        name: np.concatenate([p.numbers.get(name, np.full_like(p.seconds, np.nan)) for p in parts])
        for name in (*NUMBER_COLUMNS, *extras)
    }
    errors = {place: reason for part in parts for place, reason in part.errors.items()}
    return Replicates(parts[0].start, numbers, errors, np.concatenate([p.seconds for p in parts]))
