"""The restricted mean time in favour of treatment (Mao 2023).

A patient's state is the worst outcome that they have had so far, and a recurrent event has a state
for each count. The estimate is the time up to τ that a treated patient spends in a better state
than a control, less the time in a worse. With Sₖ the Kaplan–Meier curve of staying below state k,
state k gives ∫ (Sₖ¹ Sₖ₊₁⁰ − Sₖ⁰ Sₖ₊₁¹) dt, and an outcome's part is the sum over its states. That
of death is the difference in restricted mean survival. The SE is the infinitesimal jackknife's.
"""

import math
from collections.abc import Iterator
from functools import reduce
from typing import ClassVar

import numpy as np

from cwotce.arrays import Floats
from cwotce.errors import InputError, MethodFailure
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.effects import Effect, main_effect
from cwotce.methods.pairwise.small_arms import checked, small_arm_warnings
from cwotce.methods.pairwise.state_curves import Part, compare_states
from cwotce.methods.result import Result, critical_value
from cwotce.methods.survival.counting import observation
from cwotce.methods.survival.horizon import (
    HorizonOptions,
    choose_horizon,
    horizon_notes,
    horizon_warnings,
)
from cwotce.methods.survival.remarks import observation_notes
from cwotce.trial.endpoints import all_of
from cwotce.trial.outcomes import Kind, Kinds
from cwotce.trial.record import Trial

INFO = MethodInfo(
    "Time in favour", "net time in favour", +1, cost=0.8, log=False,
    estimand="Time up to the horizon in a better state than a control, less time in a worse",
)  # fmt: skip


class Options(HorizonOptions):
    usual: ClassVar[tuple[tuple[Kind, ...], ...]] = (("death",), ("recurrent", "event"))

    def used(self, kinds: Kinds) -> tuple[str, ...]:
        names = super().used(kinds)
        if list(names) != sorted(names, key=lambda name: kinds[name] != "death"):
            raise InputError("death is the worst state, so list the deaths first in `outcomes`")
        return names


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    horizon, parts = _parts(trial, options)
    win, loss = sum(p.win for p in parts.values()), sum(p.loss for p in parts.values())
    influence = reduce(np.add, (part.influence for part in parts.values()))
    extras = {"horizon": horizon, "win_time": win, "loss_time": loss}
    for name, part in parts.items():
        extras[f"part_estimate_{name}"] = part.win - part.loss
        extras[f"part_se_{name}"] = math.sqrt(part.influence.dot(part.influence))
    se, treated_se = (math.sqrt(x.dot(x)) for x in (influence, influence * trial.treated))
    result = checked(Result.wald(win - loss, se, alpha=alpha, extras=extras), trial.treated)
    if not 1e-6 < treated_se / se < 1 - 1e-12:
        raise MethodFailure("no variance: in one arm nobody had an event, or all fared alike")
    return result


def estimand(sample: Trial, options: Options, pooled_trials: int) -> float:
    return sum(part.win - part.loss for part in _parts(sample, options, pooled_trials)[1].values())


def influence(trial: Trial, options: Options) -> Floats:
    return reduce(np.add, (part.influence for part in _parts(trial, options)[1].values()))


def effects(result: Result, alpha: float) -> Iterator[Effect]:
    yield main_effect(INFO, result)
    for key, value in result.extras.items():
        if (name := key.removeprefix("part_estimate_")) != key:
            margin = critical_value(alpha) * result.extras[f"part_se_{name}"]
            yield Effect(f"of which, {name}", value, value - margin, value + margin)


def notes(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    if not result.converged:
        return
    yield from horizon_notes(options.horizon, result.extras["horizon"])
    yield from observation_notes(trial, options.chosen(trial), together=False)
    if trial.strata is not None:
        yield "It does not use the strata."


def warnings(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    ending = observation(trial, options.used(trial.kinds))
    yield from horizon_warnings(options.horizon, trial, ending)
    yield from small_arm_warnings(trial, result)


def _parts(trial: Trial, options: Options, pooled_trials: int = 1) -> tuple[float, dict[str, Part]]:
    """The horizon, and each outcome's part. All causes of death are one state."""
    names = options.chosen(trial)
    horizon = choose_horizon(options.horizon, trial, observation(trial, names), pooled_trials)
    deaths = [name for name in names if trial.kinds[name] == "death"]
    groups = [deaths] * bool(deaths) + [[name] for name in names[len(deaths) :]]
    processes = [all_of(trial, group) for group in groups]
    if not any((process.times < horizon).any() for process in processes):
        raise MethodFailure("no events: nobody had one before the horizon")
    parts = compare_states(processes, trial.treated, horizon)
    return horizon, dict(zip(map("_or_".join, groups), parts, strict=True))
