"""What a method's module declares: `INFO`, and `Options` that choose its outcomes."""

from functools import lru_cache
from typing import Any, ClassVar, Literal, NamedTuple

from pydantic import Field, field_validator

from cwotce.errors import InputError, MethodFailure, suggest
from cwotce.fields import Model
from cwotce.trial.outcomes import Kind, Kinds
from cwotce.trial.record import Trial

EVENTS: tuple[Kind, ...] = ("death", "event", "recurrent")


class MethodInfo(NamedTuple):
    """What tables, pages and plans need to know of a method.

    Attributes:
        label: its name for people.
        effect: the name of its effect on the natural scale, such as "hazard ratio".
        benefit: +1 if an estimate above `null` favours treatment, −1 if below, 0 if unknown.
        cost: roughly microseconds a patient, which sizes jobs.
        log: whether the estimate is the logarithm of the effect.
        null: the estimate when there is no effect, or None if unknown.
        quadratic: whether its time grows with the square of the patients.
        needs_even_censoring: whether its test is valid only if censoring is alike in both arms.
        estimand: what it estimates, in one line that names no outcome.
        draws: whether it uses its random numbers.
    """

    label: str
    effect: str
    benefit: Literal[-1, 0, 1]
    cost: float
    log: bool = True
    null: float | None = 0.0
    quadratic: bool = False
    needs_even_censoring: bool = False
    estimand: str = "What your function estimates"
    draws: bool = False


class MethodOptions(Model):
    """The options of every method.

    `usable` has the kinds of outcome that the method can use. Without `outcomes`, each group in
    `usual` gives all the outcomes of the first of its kinds that the trial has.
    """

    usable: ClassVar[tuple[Kind, ...]] = EVENTS
    usual: ClassVar[tuple[tuple[Kind, ...], ...]] = (("death",), ("event", "recurrent"))

    outcomes: tuple[str, ...] | None = Field(
        None,
        min_length=1,
        description="The outcomes that the method sees, most important first. "
        "[Each method](methods.md) has its own default.",
    )

    @field_validator("outcomes", mode="before")
    @classmethod
    def _listed(cls, outcomes: Any) -> Any:
        return [outcomes] if isinstance(outcomes, str) else outcomes

    @field_validator("outcomes")
    @classmethod
    def _check_distinct(cls, outcomes: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if outcomes and len(set(outcomes)) < len(outcomes):
            raise ValueError("an outcome is named twice")
        return outcomes

    def used(self, kinds: Kinds) -> tuple[str, ...]:
        """The outcomes that the method sees in a trial with these. There may be none.

        A subclass extends this to check its other options that name outcomes.

        Raises:
            InputError: if an option names an outcome that is absent, or of a kind of no use.
        """
        if self.outcomes is None:
            return _usual_outcomes(self.usual, tuple(kinds.items()))
        for name in self.outcomes:
            if kinds.get(name) not in self.usable:
                raise InputError(_why_unusable(name, kinds, self.usable))
        return self.outcomes

    def chosen(self, trial: Trial) -> tuple[str, ...]:
        """The outcomes to analyse, of which there is at least one."""
        if names := self.used(trial.kinds):
            return names
        wanted = " or ".join(dict.fromkeys(kind for group in self.usual for kind in group))
        raise MethodFailure(f"no events: the trial has no outcome of kind {wanted}")


def _why_unusable(name: str, kinds: Kinds, usable: tuple[Kind, ...]) -> str:
    fitting = [own for own, kind in kinds.items() if kind in usable]
    choices = f"it can use {', '.join(fitting) or 'none of the outcomes'}"
    if name in kinds:
        return f"'{name}' is of kind {kinds[name]}, which this method cannot use; {choices}"
    guess = suggest(name, kinds)
    hint = f"{guess} In all, " if guess.endswith("?") else ""
    return f"there is no outcome '{name}'; {hint}{choices}"


@lru_cache(maxsize=256)
def _usual_outcomes(
    usual: tuple[tuple[Kind, ...], ...], kinds: tuple[tuple[str, Kind], ...]
) -> tuple[str, ...]:
    present = {kind for _, kind in kinds}
    chosen = [next((kind for kind in group if kind in present), None) for group in usual]
    return tuple(name for wanted in chosen for name, kind in kinds if kind == wanted)
