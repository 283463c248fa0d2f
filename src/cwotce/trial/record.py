"""One two-arm trial: its patients, and any number of named outcomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cwotce.arrays import Bools, Floats, Ints
from cwotce.errors import InputError
from cwotce.trial.lazy import lazy
from cwotce.trial.outcomes import FirstEvent, Kinds, Outcome, Recurrent, Score, capped
from cwotce.trial.slots import SLOT_KINDS, Slots

# Times closer than this share of the longest follow-up differ only by rounding.
TIME_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Trial:
    """A trial, one array element a patient.

    Build one with `read_trial`, `trial_from_frame` or `Trial.of`, and reach an outcome by name, as
    `trial.outcomes["stroke"]`. Called with the arrays below, `Trial(...)` has the outcomes `death`,
    `nonfatal`, `recurrent` and `biomarker`. In any other trial, those arrays show the first outcome
    of their kind.

    Attributes:
        treated: whether the patient is in the treated arm.
        follow_up: time of death or of last contact.
        died: whether follow-up ended in death, of any cause.
        nonfatal_time: time of the first nonfatal event, or the end of its observation.
        had_nonfatal: whether there was one.
        recurrent_offsets: patient i's recurrent events are
            `recurrent_times[recurrent_offsets[i]:recurrent_offsets[i + 1]]`, in time order.
        recurrent_times: all patients' recurrent events, end to end.
        biomarker: higher is better, NaN where missing; None if the trial has no score.
        strata: stratum codes 0, 1, …, and −1 where missing; None if the trial has no strata.
        covariates: baseline columns by name: numbers with NaN where missing, or text with None.
        arm_names: the control arm's name, then the treated arm's.
        notes: what was assumed in reading the trial.
        entry: calendar time of randomisation; None if all entered together, or it is not known.
        warnings: what looked wrong in reading the trial.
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
    entry: Floats | None = None
    warnings: tuple[str, ...] = ()
    _outcomes: dict[str, Outcome] = field(default_factory=dict)
    _shown: Slots | None = None

    def __post_init__(self) -> None:
        """The arrays decide the outcomes, unless `dataclasses.replace` has left them alone."""
        slots = Slots(*(getattr(self, name) for name in Slots._fields))
        if self._shown and slots.equal(self._shown):
            return
        if not self._outcomes.keys() <= SLOT_KINDS.keys():
            raise InputError("this trial has named outcomes; change them with `with_outcomes`")
        vars(self).update(_outcomes=slots.outcomes(), _shown=slots)

    @classmethod
    def of(
        cls, treated: Bools, follow_up: Floats, outcomes: Mapping[str, Outcome], *,
        entry: Floats | None = None, strata: Ints | None = None,
        covariates: Mapping[str, NDArray[Any]] | None = None,
        arm_names: tuple[str, str] = ("0", "1"), notes: tuple[str, ...] = (),
        warnings: tuple[str, ...] = (),
    ) -> "Trial":  # fmt: skip
        """The trial with these outcomes, none of which is observed past `follow_up`."""
        trial, slots = object.__new__(cls), Slots.showing(follow_up, outcomes)
        vars(trial).update(
            slots._asdict(), _shown=slots, treated=treated, entry=entry,
            strata=strata, covariates=dict(covariates or {}), arm_names=arm_names, notes=notes,
            warnings=warnings, _outcomes=dict(outcomes),
        )  # fmt: skip
        return trial

    def __len__(self) -> int:
        return len(self.treated)

    def __repr__(self) -> str:
        events = sum(len(o.times) for o in self._outcomes.values() if isinstance(o, Recurrent))
        return (
            f"Trial({len(self) - self.n_treated} control, {self.n_treated} treated, "
            f"{self.died.sum()} deaths, {events} recurrent events)"
        )

    @property
    def outcomes(self) -> Mapping[str, Outcome]:
        """Each outcome by its name."""
        return self._outcomes

    @lazy
    def kinds(self) -> Kinds:
        """Each outcome's kind: `death`, `event`, `recurrent` or `score`."""
        return {name: outcome.kind for name, outcome in self._outcomes.items()}

    @lazy
    def n_treated(self) -> int:
        """The size of the treated arm."""
        return int(np.count_nonzero(self.treated))

    @lazy
    def horizon(self) -> float:
        """τ, the longest follow-up."""
        return float(self.follow_up[self.follow_up.argmax()])  # in a third of the time of `max`

    @lazy
    def recurrent_counts(self) -> Ints:
        """Each patient's number of `recurrent_times`."""
        return self.recurrent_offsets[1:] - self.recurrent_offsets[:-1]

    @lazy
    def recurrent_patient(self) -> Ints:
        """The patient to whom each of `recurrent_times` belongs."""
        return np.repeat(np.arange(len(self)), self.recurrent_counts)

    @lazy
    def follow_up_order(self) -> Ints:
        for outcome in self._outcomes.values():  # a death's sort serves for both
            if isinstance(outcome, FirstEvent) and outcome.time is self.follow_up:
                return outcome.order
        return self.follow_up.argsort()

    @lazy
    def nonfatal_order(self) -> Ints:
        return self.nonfatal_time.argsort()

    @lazy
    def recurrent_order(self) -> Ints:
        return self.recurrent_times.argsort()

    @lazy
    def shared(self) -> dict[Any, Any]:
        """Work that one method did on this trial and another may reuse."""
        return {}

    def with_outcomes(
        self, outcomes: Mapping[str, Outcome], follow_up: Floats | None = None
    ) -> "Trial":
        """The same patients with other outcomes."""
        return Trial.of(
            self.treated, self.follow_up if follow_up is None else follow_up, outcomes,
            entry=self.entry, strata=self.strata, covariates=self.covariates,
            arm_names=self.arm_names, notes=self.notes, warnings=self.warnings,
        )  # fmt: skip

    def subset(self, keep: Bools) -> "Trial":
        """The trial of the patients marked in `keep`."""
        return Trial.of(
            self.treated[keep],
            self.follow_up[keep],
            {name: outcome.subset(keep) for name, outcome in self._outcomes.items()},
            entry=None if self.entry is None else self.entry[keep],
            strata=None if self.strata is None else self.strata[keep],
            covariates={name: values[keep] for name, values in self.covariates.items()},
            arm_names=self.arm_names,
            notes=self.notes,
            warnings=self.warnings,
        )

    def until(self, horizon: float | None) -> "Trial":
        """Each patient's first `horizon` of time, that instant included.

        A score from a later visit becomes missing, and one without a visit time is kept.
        """
        if horizon is None or horizon >= self.horizon:
            return self
        return self.cut(np.full(len(self), float(horizon)))

    def as_of(self, date: float) -> "Trial":
        """What was known at a calendar time, of the patients who had entered by then.

        A score without a visit time is known once the patient's follow-up has ended.
        """
        entry = np.zeros(len(self)) if self.entry is None else self.entry
        entered = entry <= date
        trial = self if entered.all() else self.subset(entered)
        cut = trial.cut(date - entry[entered])
        ended = trial.follow_up - cut.follow_up <= TIME_TOLERANCE * self.horizon
        hidden = {
            name: Score(np.where(ended, score.values, np.nan), score.higher_is_better)
            for name, score in cut.outcomes.items()
            if isinstance(score, Score) and score.at is None
        }
        return cut.with_outcomes({**cut.outcomes, **hidden}) if hidden else cut

    def cut(self, limit: Floats) -> "Trial":
        """The trial with each patient followed no longer than their own limit."""
        slack = TIME_TOLERANCE * self.horizon
        outcomes = {name: outcome.cut(limit, slack) for name, outcome in self._outcomes.items()}
        return self.with_outcomes(outcomes, capped(self.follow_up, limit, slack))
