"""The endpoints that methods take from a trial's outcomes."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from cwotce.arrays import Bools, Floats
from cwotce.compiled import kernel
from cwotce.trial.outcomes import FirstEvent, Recurrent, Score, offsets_of, with_patients
from cwotce.trial.record import Trial


def first_of(trial: Trial, names: Sequence[str]) -> FirstEvent:
    """The first of these deaths and events, observed only while all of them are.

    A death that is not named censors. With no names, nothing happens until follow-up ends.
    """
    if not names:
        return FirstEvent(trial.follow_up, np.zeros(len(trial), np.bool_), "death")
    return earliest([first_event(trial, name) for name in names])


def earliest(parts: Sequence[FirstEvent]) -> FirstEvent:
    """The first of these, whose arrays may have a row for each trial of a stack."""
    if len(parts) == 1:
        return parts[0]
    time, happened, shape = parts[0].time.ravel(), parts[0].happened.ravel(), parts[0].time.shape
    for part in parts[1:]:
        time, happened, same = _earlier(time, happened, part.time.ravel(), part.happened.ravel())
    fatal = all(part.kind == "death" for part in parts)
    first = FirstEvent(time.reshape(shape), happened.reshape(shape), "death" if fatal else "event")
    if same:  # the last part often has the very same times, and so the same sort
        vars(first)["order"] = parts[-1].order
    return first


@kernel
def _earlier(
    time: Floats, happened: Bools, other_time: Floats, other_happened: Bools
) -> tuple[Floats, Bools, bool]:
    """The earlier of two events, and whether its times are all the other's."""
    first, either, later = np.empty(len(time)), np.empty(len(time), np.bool_), 0
    for i in range(len(time)):
        own, other = time[i], other_time[i]
        first[i] = min(own, other)
        either[i] = (happened[i] & (own <= other)) | (other_happened[i] & (other <= own))
        later += other > own
    return first, either, later == 0


def all_of(trial: Trial, names: Sequence[str]) -> Recurrent:
    """These deaths and events as one recurrent process, observed only while all of them are.

    A patient's death counts once, even if two of the outcomes record it.
    """
    deaths = [name for name in names if trial.kinds[name] == "death"]
    parts = [_counted(trial, first_of(trial, deaths))] if deaths else []
    for name in names:
        outcome = trial.outcomes[name]
        if name not in deaths:
            parts.append(
                outcome
                if isinstance(outcome, Recurrent)
                else _counted(trial, first_event(trial, name))
            )
    if len(parts) == 1:
        return parts[0]
    end = reduce(np.minimum, (part.end for part in parts))
    patient = np.concatenate([part.patient for part in parts])
    times = np.concatenate([part.times for part in parts])
    seen = times <= end[patient]
    patient, times = patient[seen], times[seen]
    offsets = offsets_of(np.bincount(patient, minlength=len(trial)))
    return Recurrent(offsets, times[np.lexsort((times, patient))], end)


def score_of(trial: Trial, name: str) -> Floats:
    """A score with higher better. One without a visit time is missing in the dead."""
    score = trial.outcomes[name]
    if not isinstance(score, Score):
        raise TypeError(f"'{name}' is not a score")
    return score.oriented if score.at is not None else np.where(trial.died, np.nan, score.oriented)


def first_event(trial: Trial, name: str) -> FirstEvent:
    outcome = trial.outcomes[name]
    if isinstance(outcome, Score):
        raise TypeError(f"'{name}' is a score, not an event")
    return outcome.first if isinstance(outcome, Recurrent) else outcome


def watched_until(trial: Trial, name: str) -> Floats:
    """The `end` of `all_of` this one outcome, which is `trial.follow_up` itself if it can be."""
    outcome = trial.outcomes[name]
    return outcome.end if isinstance(outcome, Recurrent) else _end(trial, first_event(trial, name))


def _end(trial: Trial, event: FirstEvent) -> Floats:
    """Once it has happened, nothing more is to be learnt of it, so it ends no observation."""
    end = trial.follow_up
    return end if event.time is end else np.where(event.happened, end, event.time)


def _counted(trial: Trial, event: FirstEvent) -> Recurrent:
    patient, offsets = event.happened.nonzero()[0], offsets_of(event.happened)
    return with_patients(Recurrent(offsets, event.time[patient], _end(trial, event)), patient)
