"""Several tests as one: the strongest of them, judged against how alike they are.

Each part's p-value becomes a normal score z. With no effect, the scores are jointly normal, with
the correlation of the parts' influence functions (Pipper, Ritz and Bisgaard 2012). So
p = P(max |Z| ≥ max |z|), which lies between the least p-value and Bonferroni's multiple of it. A
part whose correlation is unknown adds Bonferroni's share, which holds under any dependence.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from statistics import NormalDist

import numpy as np

from cwotce.arrays import Floats
from cwotce.errors import MethodFailure
from cwotce.methods import registry
from cwotce.methods.analysis import Analysis
from cwotce.methods.combined.largest_normal import largest_exceeds
from cwotce.methods.combined.parts import Options, with_study_methods
from cwotce.methods.declaration import MethodInfo
from cwotce.methods.effects import Effect
from cwotce.methods.result import Result, critical_value
from cwotce.trial.record import Trial

__all__ = [
    "INFO", "Options", "analyze", "effects", "estimand", "info", "notes", "warnings",
    "with_study_methods",
]  # fmt: skip

# The extra `favours` gives the direction, since a user's part may have none.
INFO = MethodInfo(
    "Omnibus", "combined z", 0, cost=1.5, log=False, needs_even_censoring=True,
    draws=True,
    estimand="No effect size: whether any of its parts shows an effect",
)  # fmt: skip


def info(options: Options) -> MethodInfo:
    """It holds under whatever its parts do, and runs each twice: to test, and to correlate."""
    parts = [registry.info(part.method) for part in options.parts]
    return INFO._replace(
        cost=2 * sum(part.cost for part in parts),
        quadratic=any(part.quadratic for part in parts),
        needs_even_censoring=any(part.needs_even_censoring for part in parts),
    )


def analyze(trial: Trial, options: Options, *, rng: np.random.Generator, alpha: float) -> Result:
    """The estimate is the normal score of the combined p-value, signed as the strongest part is."""
    p_values, sides, influences = {}, {}, {}
    for name, analysis in options.analyses.items():
        result = analysis(trial, rng, alpha)
        if result.error is not None:
            raise MethodFailure(f"{result.error} (in its part {name})")
        p_values[name], sides[name] = result.p_value, _side(analysis, result)
        if (unit := _unit_influence(analysis, trial, result)) is not None:
            influences[name] = unit

    least = min(p_values.values())
    correlation = np.array([[a @ b for b in influences.values()] for a in influences.values()])
    unknown = len(p_values) - len(influences)
    p = min(max(largest_exceeds(_score(least), correlation) + unknown * least, least), 1.0)

    drivers = [name for name in p_values if p_values[name] == least]
    side = float(np.sign(sum(sides[name] for name in drivers)))
    extras = {} if math.isnan(sum(sides.values())) else {"favours": side}
    for name, p_value in p_values.items():
        extras[f"part_p_{name}"] = p_value
        extras[f"part_side_{name}"] = sides[name]
        extras[f"drove_{name}"] = (name in drivers) / len(drivers)
    for (i, first), (j, second) in combinations(enumerate(influences), 2):
        extras[f"correlation_{first}_{second}"] = float(correlation[i, j])
    z, margin = _score(p) * (-1 if side < 0 else 1), critical_value(alpha)
    return Result(
        estimate=z, se=1.0, ci_low=z - margin, ci_high=z + margin, p_value=p, extras=extras
    )


def estimand(sample: Trial, options: Options, pooled_trials: int) -> float:
    """A test's score has no true value."""
    return math.nan


def effects(result: Result, alpha: float) -> Iterator[Effect]:
    yield Effect(INFO.effect, result.estimate, math.nan, math.nan, result.p_value)
    for key, p_value in result.extras.items():
        if (name := key.removeprefix("part_p_")) != key:
            z = _score(p_value) * (-1 if result.extras[f"part_side_{name}"] < 0 else 1)
            yield Effect(f"z of {name}", z, math.nan, math.nan, p_value)


def notes(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    if not result.converged:
        return
    sides = {1.0: "favours treatment", -1.0: "favours control", 0.0: "favours neither arm"}
    for name in options.analyses:
        if result.extras[f"drove_{name}"]:
            side = sides.get(result.extras[f"part_side_{name}"], "has no known direction")
            yield f"The result is driven by {name}, which {side}."
    correlated: set[str] = set()
    for pair in combinations(options.analyses, 2):
        if (value := result.extras.get(f"correlation_{pair[0]}_{pair[1]}")) is not None:
            correlated.update(pair)
            yield f"It allows for a correlation of {value:.2f} between {pair[0]} and {pair[1]}."
    if alone := [name for name in options.analyses if name not in correlated]:
        yield (
            f"No correlation is known for {' or '.join(alone)}, so Bonferroni's correction "
            "applies there, which is valid but conservative."
        )
    for name, analysis, own in _parts_again(trial, options):
        yield from (f"In {name}: {note}" for note in analysis.notes(trial, own))


def warnings(trial: Trial, options: Options, result: Result) -> Iterator[str]:
    if not result.converged:
        return
    for name, analysis, own in _parts_again(trial, options):
        yield from (f"In {name}: {warning}" for warning in analysis.warnings(trial, own))
    clear = [name for name in options.analyses if result.extras[f"part_p_{name}"] < 0.05]
    if {-1.0, 1.0} <= {result.extras[f"part_side_{name}"] for name in clear}:
        yield "Its parts favour opposite arms, each with p below 0.05."


def _parts_again(trial: Trial, options: Options) -> Iterator[tuple[str, Analysis, Result]]:
    """The built-in parts' own results, of which their remarks speak."""
    for name, analysis in options.analyses.items():
        if not analysis.is_external:
            yield name, analysis, analysis(trial, np.random.default_rng(0), 0.05)


def _side(analysis: Analysis, result: Result) -> float:
    """+1 if a part favours treatment, −1 if control, 0 if neither, and NaN if that is unknown."""
    benefit, null = analysis.info.benefit, analysis.info.null
    lean = benefit * (result.estimate - null) if benefit and null is not None else math.nan
    return float(np.sign(result.extras.get("favours", lean)))


def _unit_influence(analysis: Analysis, trial: Trial, result: Result) -> Floats | None:
    """The influence on a part's z, or None if it has none or its test is not of its estimate."""
    influence = None if "favours" in result.extras else analysis.influence(trial)
    if influence is None or not (size := float(np.linalg.norm(influence))) > 0:
        return None
    return influence * ((analysis.info.benefit or 1) / size)


def _score(p_value: float) -> float:
    """The size of the standard normal value that has this two-sided p-value."""
    return abs(NormalDist().inv_cdf(max(p_value, 1e-300) / 2))
