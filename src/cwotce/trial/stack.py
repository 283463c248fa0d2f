"""Replicates as arrays with a row for each, so that one call of a kernel serves them all.

For a trial of the paper's size, the Python around a method's kernels takes as long as they do.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Floats, Ints
from cwotce.trial.endpoints import earliest, first_event
from cwotce.trial.outcomes import FirstEvent, Recurrent
from cwotce.trial.record import Trial

Stacked = TypeVar("Stacked")

# A `Recurrent`'s offsets and end in rows. Then where each trial's events start, and the patients
# and times of all trials' events, end to end.
EventRows = tuple[Ints, Floats, Ints, Ints, Floats]


class Stack:
    """Trials in which the arms, and the names and kinds of the outcomes, are the same."""

    def __init__(self, trials: Sequence[Trial]) -> None:
        self.trials, self.treated = trials, trials[0].treated
        self._shared = trials[0].shared if len(trials) == 1 else {}

    def shared(self, key: Any, work: Callable[[], Stacked]) -> Stacked:
        """What `work` gives, which the next method to ask with this key need not wait for."""
        if (found := self._shared.get(key)) is None:
            found = self._shared[key] = work()
        return cast(Stacked, found)

    def first_of(self, names: Sequence[str]) -> FirstEvent:
        """`endpoints.first_of`, in rows."""
        return earliest([self._first(name) for name in names])

    def events(self, name: str) -> EventRows:
        def gather() -> EventRows:
            each = cast(list[Recurrent], [trial.outcomes[name] for trial in self.trials])
            return (
                in_rows([own.offsets for own in each]),
                in_rows([own.end for own in each]),
                np.array([0, *accumulate(len(own.times) for own in each)]),
                np.concatenate([own.patient for own in each]),
                np.concatenate([own.times for own in each]),
            )

        return self.shared(("events", name), gather)

    def _first(self, name: str) -> FirstEvent:
        return self.shared(
            ("first", name), lambda: stacked([first_event(trial, name) for trial in self.trials])
        )


def have_same_arms(trials: Sequence[Trial]) -> bool:
    """Replicates may not, if they close before all have entered."""
    return len({trial.treated.tobytes() for trial in trials}) == 1


def stacked(events: Sequence[FirstEvent]) -> FirstEvent:
    """One outcome of several trials, in rows."""
    times, happened = (
        in_rows([own.time for own in events]),
        in_rows([own.happened for own in events]),
    )
    event = FirstEvent(times, happened, events[0].kind)
    if len(events) == 1:  # other methods may have sorted it, or may want to
        vars(event)["order"] = events[0].order[None]
    return event


def in_rows(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0][None] if len(arrays) == 1 else np.array(arrays)
