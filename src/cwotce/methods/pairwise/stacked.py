"""The shares of pairs in every trial of a stack, for a death and then a recurrent event."""

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel
from cwotce.methods.pairwise.grades import grade
from cwotce.methods.pairwise.tiers import Tier
from cwotce.methods.pairwise.win_statistics import Shares, project
from cwotce.methods.pairwise.win_sweep import PAIRS_A_STEP, sweep
from cwotce.trial.ordering import ordered
from cwotce.trial.stack import EventRows, Stack


def shares_in_stack(stack: Stack, tiers: list[Tier]) -> list[Shares] | None:
    """What `shares_of` gives without strata, or None if one sweep does not settle every pair."""
    plain = [(tier.outcome.kind, tier.threshold, tier.rule) for tier in tiers]
    if plain != [("death", 0, "last_event"), ("recurrent", 0, "last_event")]:
        return None
    death, events = stack.first_of([tiers[0].name]), stack.events(tiers[1].name)
    if not np.array_equal(events[1], death.time):
        return None
    by_tier, influence, tied = _sweep_each(stack.treated, ~death.happened, death.order, events)
    return None if tied else list(map(Shares, by_tier, influence))


@kernel
def _sweep_each(
    treated: Bools, alive: Bools, exit_order: Ints, events: EventRows
) -> tuple[Floats, Floats, bool]:
    offsets, ends, starts, patients, all_times = events
    by_tier, influence = np.empty((len(ends), 2, 2)), np.empty((len(ends), 2, len(treated)))
    for t in range(len(ends)):
        own = slice(starts[t], starts[t + 1])
        patient, times = patients[own], all_times[own]
        order = ordered(times)
        beats, beaten, counts, died_together = sweep(
            treated, 1, alive[t].view(np.int8), 1, ends[t], exit_order[t],
            times, order, patient, grade(offsets[t], patient, times, order), PAIRS_A_STEP,
        )  # fmt: skip
        if died_together:
            return by_tier, influence, True
        project(treated, beats, beaten, counts, 1.0, by_tier[t], influence[t])
    return by_tier, influence, False
