"""A method with its options chosen, whose failures come back as results instead of exceptions."""

import copy
import inspect
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from pickle import UnpicklingError
from typing import Any

import numpy as np

from cwotce.arrays import Floats, Generators
from cwotce.errors import InputError, MethodFailure
from cwotce.methods import registry
from cwotce.methods.effects import Effect, main_effect
from cwotce.methods.result import Result
from cwotce.trial.outcomes import Kinds
from cwotce.trial.record import Trial
from cwotce.trial.stack import Stack

NUMBER_COLUMNS = ("estimate", "se", "ci_low", "ci_high", "p_value")
RESULT_COLUMNS = (*NUMBER_COLUMNS, "converged", "error")
KEY_COLUMNS = ("scenario", "replicate", "method")

# These say nothing about the trial. Stored as a method's failure, they would outlive their cause.
MACHINE_FAULTS = (MemoryError, OSError, EOFError, ImportError, UnpicklingError, BrokenExecutor)


class MachineFault(InputError):
    """A method could not run here. It fails the job, which can then be tried again."""


class Analysis:
    """Runs one built-in method, or a user's `module:function` found on `search_path`."""

    def __init__(
        self, method: str, options: Mapping[str, Any], search_path: Sequence[str] = ()
    ) -> None:
        self.is_external = registry.is_external(method)
        # For a built-in too, since the parts of a combined method may be a user's.
        sys.path.extend(folder for folder in search_path if folder not in sys.path)
        self.method, self.info = method, registry.info(method, options)
        self._module = None
        if self.is_external:
            function = getattr(registry.load(method), method.partition(":")[2])
            self._analyze = _adapt(function, options)
            self.options = dict(options)
        else:
            self._module = module = registry.load(method)
            self._options = module.Options.model_validate(options)
            self._analyze = partial(module.analyze, options=self._options)
            self.options = self._options.model_dump(mode="json")

    def __call__(self, trial: Trial, rng: np.random.Generator, alpha: float) -> Result:
        try:
            return self._analyze(trial, rng=rng, alpha=alpha)
        except MethodFailure as failure:
            return Result(error=str(failure)[:500] or "failed")
        except MachineFault:  # from a part of a combined method
            raise
        except (Exception, SystemExit) as error:
            self._refuse_machine_fault(error)
            return Result(error=f"{type(error).__name__}: {error}"[:500])

    def of_stack(self, stack: Stack, rngs: Generators, alpha: float) -> list[Result] | None:
        """The very results that each trial would give alone, or None if they must be asked alone.

        One failure is enough for that.
        """
        if (analyze_stack := self._hook("analyze_stack")) is None:
            return None
        try:
            return analyze_stack(stack, self._options, rngs=rngs, alpha=alpha)
        except Exception as error:
            self._refuse_machine_fault(error)
            return None

    def estimand(self, sample: Trial, pooled_trials: int, rng: np.random.Generator) -> float:
        """The estimate in a sample as large as `pooled_trials` trials, or NaN if there is none."""
        if (estimand := self._hook("estimand")) is None:
            return self(sample, rng, 0.05).estimate
        try:
            return estimand(sample, self._options, pooled_trials)
        except MethodFailure:
            return math.nan
        except Exception as error:
            self._refuse_machine_fault(error)
            raise

    def outcomes(self, kinds: Kinds) -> tuple[str, ...]:
        """The outcomes that it sees among these, or an InputError that lists the choices."""
        return registry.outcomes_used(self.method, self.options, kinds)

    def influence(self, trial: Trial) -> Floats | None:
        """Each patient's part in the estimate's error, whose squares sum to about SE², if known."""
        influence = self._hook("influence")
        return influence(trial, self._options) if influence else None

    def effects(self, result: Result, alpha: float) -> list[Effect]:
        """The estimate on its natural scale, then what else the method gives."""
        effects = self._hook("effects")
        return list(effects(result, alpha)) if effects else [main_effect(self.info, result)]

    def notes(self, trial: Trial, result: Result) -> list[str]:
        """What the method assumed, chose or dropped in reaching this result."""
        notes = self._hook("notes")
        return list(notes(trial, self._options, result)) if notes else []

    def warnings(self, trial: Trial, result: Result) -> list[str]:
        """Why this result may mislead."""
        warnings = self._hook("warnings")
        return list(warnings(trial, self._options, result)) if warnings else []

    def _refuse_machine_fault(self, error: BaseException) -> None:
        if _is_machine_fault(error):
            raise MachineFault(
                f"{self.method} was stopped by a fault of the machine or the installation, "
                f"which is no result: {type(error).__name__}: {error}"
            ) from error

    def _hook(self, name: str) -> Callable[..., Any] | None:
        """A function that a built-in method's module may have."""
        return getattr(self._module, name, None)


def _is_machine_fault(error: BaseException) -> bool:
    """Also if the compiler failed or no thread could start, or a library has wrapped the fault."""
    return (
        isinstance(error, MACHINE_FAULTS)
        or type(error).__module__.startswith(("numba.", "llvmlite."))
        or str(error) == "can't start new thread"
        or (error.__cause__ is not None and _is_machine_fault(error.__cause__))
    )


def _adapt(function: Callable[..., Any], options: Mapping[str, Any]) -> Callable[..., Result]:
    """Give a user's function a built-in's signature, its own copy of the trial, and checks."""
    signature = inspect.signature(function)
    takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
    wanted = [name for name in ("rng", "alpha") if takes_any or name in signature.parameters]
    signature.bind(None, **dict.fromkeys(wanted), **options)

    def analyze(trial: Trial, **context: Any) -> Result:
        given = {name: context[name] for name in wanted}
        return _checked(function(copy.deepcopy(trial), **given, **copy.deepcopy(dict(options))))

    return analyze


def _checked(result: Any) -> Result:
    if isinstance(result, Mapping):
        result = Result(**result)
    if not isinstance(result, Result):
        raise TypeError(f"the method returned a {type(result).__name__}, not a cwotce.Result")
    if result.error is not None:
        raise MethodFailure(result.error)
    numbers = {name: float(getattr(result, name)) for name in NUMBER_COLUMNS}
    if not 0 <= numbers["p_value"] <= 1:
        raise MethodFailure("no p-value: the method returned none between 0 and 1")
    extras = {str(name): float(value) for name, value in result.extras.items()}
    if taken := extras.keys() & {*KEY_COLUMNS, *RESULT_COLUMNS}:
        raise ValueError(f"'{min(taken)}' is a result column, so it cannot name an extra")
    return Result(**numbers, error=None, extras=extras)
