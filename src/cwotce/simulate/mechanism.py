"""The parameters of the data-generating mechanism, as a study file gives them."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from cwotce.fields import Model, Number, Positive, Risk, Whole

MAX_PATIENTS_PER_ARM = 1_000_000
MAX_EXPECTED_EVENTS = 20_000_000

Ratio = Annotated[Number, Field(ge=0.001, le=1000)]


class Piecewise(Model):
    """A ratio that changes with time since randomisation."""

    breaks: tuple[Positive, ...] = Field(max_length=100, description="Times at which it changes.")
    values: tuple[Ratio, ...] = Field(description="The ratio in each period: one more than breaks.")

    @model_validator(mode="after")
    def _check_periods(self) -> Self:
        if len(self.values) != len(self.breaks) + 1:
            raise ValueError(
                f"{len(self.breaks)} breaks need {len(self.breaks) + 1} values, "
                f"not {len(self.values)}"
            )
        if any(early >= late for early, late in pairwise(self.breaks)):
            raise ValueError("breaks must increase")
        return self


class ByArm(Model):
    """A risk for each arm."""

    control: Risk = Field(description="The risk in the control arm.")
    treated: Risk = Field(description="The risk in the treated arm.")


def _shape(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict | list | Model) else "<number>"


Effect = Annotated[
    Annotated[Ratio, Tag("<number>")] | Annotated[Piecewise, Tag("<mapping>")],
    Discriminator(_shape),
]
Dropout = Annotated[
    Annotated[Risk, Tag("<number>")] | Annotated[ByArm, Tag("<mapping>")], Discriminator(_shape)
]


def as_piecewise(effect: float | Piecewise) -> Piecewise:
    return effect if isinstance(effect, Piecewise) else Piecewise(breaks=(), values=(effect,))


class Mechanism(Model):
    """Everything that decides how a trial is drawn. Baselines default to the paper study's."""

    n_per_arm: Whole = Field(
        500, ge=2, le=MAX_PATIENTS_PER_ARM, description="Patients in the control arm."
    )
    allocation: Number = Field(
        1, ge=0.01, le=100, description="Treated patients for each control patient."
    )
    follow_up: Number = Field(3, ge=1e-6, le=1e9, description="τ, the longest follow-up.")
    accrual: Number = Field(
        0,
        ge=0,
        description="Patients enter evenly over this time, and the trial closes `follow_up` "
        "after the first enters.",
    )
    hr_death: Effect = Field(1, description="Hazard ratio for death, given frailty.")
    hr_event: Effect = Field(1, description="Hazard ratio for the nonfatal event, given frailty.")
    rate_ratio: Effect = Field(1, description="Rate ratio for recurrent events, given frailty.")
    biomarker_shift: Number = Field(
        0, ge=-100, le=100, description="Treated minus control, in residual SDs. Higher is better."
    )
    theta: Number = Field(1, ge=0, le=20, description="Variance of the frailty; 0 means none.")
    mortality: Risk = Field(0.15, description="Marginal control-arm risk of death by `follow_up`.")
    event_risk: Risk = Field(
        0.216,
        description="Marginal control-arm risk of the nonfatal event by `follow_up`, death aside.",
    )
    recurrent_rate: Number = Field(
        1.37, ge=0, description="Control-arm events per unit of time alive, at frailty 1."
    )
    dropout: Dropout = Field(
        0.126, description="Marginal risk of exponential loss by `follow_up`, death aside."
    )
    dropout_frailty: Number = Field(
        0,
        ge=0,
        le=5,
        description="The dropout hazard is multiplied by frailty to this power; above 0, "
        "dropout is informative.",
    )
    biomarker_frailty: Number = Field(
        0.05,
        ge=-100,
        le=100,
        description="Fall in the biomarker, in residual SDs, for each unit of log frailty.",
    )
    strata: tuple[Ratio, ...] = Field(
        (),
        max_length=100,
        description="Equally likely baseline strata, each given by the number that multiplies "
        "its hazards of death and of both kinds of event.",
    )

    @property
    def n_treated(self) -> int:
        return round(self.n_per_arm * self.allocation)

    @property
    def n_patients(self) -> int:
        return self.n_per_arm + self.n_treated

    @property
    def dropout_by_arm(self) -> tuple[float, float]:
        if isinstance(self.dropout, ByArm):
            return self.dropout.control, self.dropout.treated
        return self.dropout, self.dropout

    @property
    def expected_events(self) -> float:
        """An upper bound on the mean number of recurrent events in a trial."""
        exposure = self.n_per_arm + self.n_treated * max(as_piecewise(self.rate_ratio).values)
        stratum = sum(self.strata) / len(self.strata) if self.strata else 1
        return exposure * stratum * self.recurrent_rate * self.follow_up

    @property
    def has_no_effect(self) -> bool:
        """Whether treatment changes no outcome. Dropout may still differ by arm."""
        effects = (self.hr_death, self.hr_event, self.rate_ratio)
        ratios = {value for effect in effects for value in as_piecewise(effect).values}
        return ratios == {1} and self.biomarker_shift == 0

    def parameters(self) -> dict[str, Any]:
        """The mechanism's own keys as plain data, without those that a subclass adds."""
        dumped = self.model_dump(mode="json", include=set(Mechanism.model_fields))
        # A default of 1 and a typed 1.0 must give the same fingerprint.
        return Mechanism.model_validate(dumped).model_dump(mode="json")

    def with_parameters(self, **changes: Any) -> "Mechanism":
        return Mechanism.model_validate(self.parameters() | changes)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.accrual >= self.follow_up:
            raise ValueError(
                f"accrual ({self.accrual:g}) must be shorter than follow_up ({self.follow_up:g})"
            )
        if not 2 <= self.n_treated <= MAX_PATIENTS_PER_ARM:
            raise ValueError(
                f"allocation gives {self.n_treated:,} treated patients; "
                f"an arm holds 2 to {MAX_PATIENTS_PER_ARM:,}"
            )
        if self.expected_events > MAX_EXPECTED_EVENTS:
            raise ValueError(
                f"recurrent_rate × follow_up × patients gives {self.expected_events:.3g} events a "
                f"trial, past the limit of {MAX_EXPECTED_EVENTS:,}; are the time units the same?"
            )
        return self
