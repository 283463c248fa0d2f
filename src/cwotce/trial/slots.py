"""The four outcomes of the paper's trial, as the arrays that `Trial(...)` takes and shows."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.trial.outcomes import FirstEvent, Kinds, Outcome, Recurrent, Score

SLOT_KINDS: Kinds = {
    "death": "death",
    "nonfatal": "event",
    "recurrent": "recurrent",
    "biomarker": "score",
}


class Slots(NamedTuple):
    follow_up: Floats
    died: Bools
    nonfatal_time: Floats
    had_nonfatal: Bools
    recurrent_offsets: Ints
    recurrent_times: Floats
    biomarker: Floats | None

    @classmethod
    def showing(cls, follow_up: Floats, outcomes: Mapping[str, Outcome]) -> "Slots":
        """Death of any cause, and the first outcome of each other kind."""
        n, deaths = len(follow_up), []
        first: dict[str, Any] = {}
        for outcome in outcomes.values():
            first.setdefault(outcome.kind, outcome)
            if isinstance(outcome, FirstEvent) and outcome.kind == "death":
                deaths.append(outcome.happened)
        event, repeated, score = first.get("event"), first.get("recurrent"), first.get("score")
        return cls(
            follow_up,
            reduce(np.logical_or, deaths) if deaths else np.zeros(n, np.bool_),
            event.time if event else follow_up,
            event.happened if event else np.zeros(n, np.bool_),
            repeated.offsets if repeated else np.zeros(n + 1, np.int64),
            repeated.times if repeated else np.empty(0),
            score.oriented if score else None,
        )

    def outcomes(self) -> dict[str, Outcome]:
        outcomes: dict[str, Outcome] = {
            "death": FirstEvent(self.follow_up, self.died, "death"),
            "nonfatal": FirstEvent(self.nonfatal_time, self.had_nonfatal),
            "recurrent": Recurrent(self.recurrent_offsets, self.recurrent_times, self.follow_up),
        }
        if self.biomarker is not None:
            outcomes["biomarker"] = Score(self.biomarker)
        return outcomes

    def equal(self, other: "Slots") -> bool:
        return all(
            mine is theirs
            if mine is None or theirs is None
            else np.array_equal(np.asarray(mine), np.asarray(theirs), equal_nan=True)
            for mine, theirs in zip(self, other, strict=True)
        )
