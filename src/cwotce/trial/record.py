"""One two-arm trial as arrays, with the sort orders that its methods share."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Bools, Floats, Ints

# Times closer than this share of the longest follow-up differ only by rounding.
TIME_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Trial:
    """A trial, one array element a patient. Build one with `read_trial` or `trial_from_frame`.

    Attributes:
        treated: whether the patient is in the treated arm.
        follow_up: time of death or of last contact.
        died: whether follow-up ended in death.
        nonfatal_time: time of the first nonfatal event, or `follow_up` if there was none.
        had_nonfatal: whether there was one.
        recurrent_offsets: patient i's recurrent events are
            `recurrent_times[recurrent_offsets[i]:recurrent_offsets[i + 1]]`, in time order.
        recurrent_times: all patients' recurrent events, end to end.
        biomarker: higher is better, NaN where missing; None if the trial has no biomarker.
        strata: stratum codes 0, 1, …; None if the trial has no strata.
        covariates: baseline columns by name.
        arm_names: the control arm's name, then the treated arm's.
        notes: what was assumed in reading the trial.
    """

    treated: Bools
    follow_up: Floats
    died: Bools
    nonfatal_time: Floats
    had_nonfatal: Bools
    recurrent_offsets: Ints
    recurrent_times: Floats
    biomarker: Floats | None = None
    strata: Ints | None = None
    covariates: dict[str, NDArray[Any]] = field(default_factory=dict)
    arm_names: tuple[str, str] = ("0", "1")
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.treated)

    def __repr__(self) -> str:
        return (
            f"Trial({len(self) - self.n_treated} control, {self.n_treated} treated, "
            f"{self.died.sum()} deaths, {len(self.recurrent_times)} recurrent events)"
        )

    @cached_property
    def n_treated(self) -> int:
        """The size of the treated arm."""
        return int(np.count_nonzero(self.treated))

    @cached_property
    def horizon(self) -> float:
        """τ, the longest follow-up."""
        return float(self.follow_up[self.follow_up_order[-1]])

    @cached_property
    def recurrent_counts(self) -> Ints:
        """Each patient's number of recurrent events."""
        return self.recurrent_offsets[1:] - self.recurrent_offsets[:-1]

    @cached_property
    def recurrent_patient(self) -> Ints:
        """The patient to whom each recurrent event belongs."""
        return np.repeat(np.arange(len(self)), self.recurrent_counts)

    @cached_property
    def follow_up_order(self) -> Ints:
        return self.follow_up.argsort()

    @cached_property
    def nonfatal_order(self) -> Ints:
        return self.nonfatal_time.argsort()

    @cached_property
    def recurrent_order(self) -> Ints:
        return self.recurrent_times.argsort()

    @cached_property
    def shared(self) -> dict[Any, Any]:
        """Work that one method did on this trial and another may reuse."""
        return {}

    def subset(self, keep: Bools) -> "Trial":
        """The trial of the patients marked in `keep`."""
        return replace(
            self,
            treated=self.treated[keep],
            follow_up=self.follow_up[keep],
            died=self.died[keep],
            nonfatal_time=self.nonfatal_time[keep],
            had_nonfatal=self.had_nonfatal[keep],
            recurrent_offsets=offsets_of(self.recurrent_counts[keep]),
            recurrent_times=self.recurrent_times[keep[self.recurrent_patient]],
            biomarker=None if self.biomarker is None else self.biomarker[keep],
            strata=None if self.strata is None else self.strata[keep],
            covariates={name: values[keep] for name, values in self.covariates.items()},
        )

    def until(self, horizon: float | None) -> "Trial":
        """The trial as it stood at `horizon`, that instant included. The biomarker is kept."""
        if horizon is None or horizon >= self.horizon:
            return self
        slack = TIME_TOLERANCE * self.horizon

        def cut(times: Floats) -> Floats:
            return np.where(times >= horizon - slack, horizon, times)

        seen = self.recurrent_times <= horizon + slack
        counts = np.bincount(self.recurrent_patient[seen], minlength=len(self))
        return replace(
            self,
            follow_up=cut(self.follow_up),
            died=self.died & (self.follow_up <= horizon + slack),
            nonfatal_time=cut(self.nonfatal_time),
            had_nonfatal=self.had_nonfatal & (self.nonfatal_time <= horizon + slack),
            recurrent_offsets=offsets_of(counts),
            recurrent_times=cut(self.recurrent_times[seen]),
        )


def offsets_of(counts: Ints) -> Ints:
    """Where each patient's events start, given how many each has."""
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)
