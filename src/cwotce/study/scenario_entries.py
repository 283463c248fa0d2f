"""Resolve a study file's `defaults` and `scenarios`, expanding grids."""

import itertools
import math
from typing import Any

from pydantic import ValidationError

from cwotce.errors import suggest
from cwotce.simulate.mechanism import Mechanism
from cwotce.study.models import MAX_SCENARIOS, Defaults, Scenario, ScenarioEntry
from cwotce.study.problems import Problems
from cwotce.validation import Key, findings

Keys = dict[str, Any]
_RUN_LENGTH = {"replications", "target_mcse"}


def layer(below: Keys, above: Keys) -> Keys:
    """`above` over `below`. Either way of giving the replications replaces both."""
    if above.keys() & _RUN_LENGTH:
        below = {key: value for key, value in below.items() if key not in _RUN_LENGTH}
    merged = below | above
    inherited, own = below.get("sources", {}), above.get("sources", {})
    if isinstance(inherited, dict) and isinstance(own, dict):
        merged["sources"] = inherited | own
    return merged


def resolve_defaults(given: Any, inherited: Keys, problems: Problems) -> Keys:
    """The usable defaults. A wrong one is reported here, and not again for each scenario."""
    if not isinstance(given, dict):
        problems.add(("defaults",), "must be a mapping, as in {n_per_arm: 500}")
        return inherited
    _check_keys(given, ("defaults",), problems)
    wrong = set()
    try:
        Defaults.model_validate(given)
    except ValidationError as error:
        for key, cause in findings(error, Defaults):
            if key:  # keys that clash with each other may be mended by every scenario
                problems.add(("defaults", *key), cause)
                wrong.add(key[0])
    return layer(inherited, {key: value for key, value in given.items() if key not in wrong})


def resolve_scenarios(
    entries: Any, defaults: Keys, known: dict[str, Keys], problems: Problems
) -> tuple[Scenario, ...]:
    """The scenarios in order. `known` gains each one's own keys, for `like` and `extends`."""
    if not isinstance(entries, list) or not 0 < len(entries) <= MAX_SCENARIOS:
        problems.add(("scenarios",), f"must be a list of 1 to {MAX_SCENARIOS:,} scenarios")
        return ()
    scenarios: dict[str, Scenario] = {}
    seen = set()
    for position, entry in enumerate(entries):
        at = ("scenarios", position)
        own = _own_keys(entry, at, known, problems)
        if own is None:
            continue
        if isinstance(name := own.get("id"), str):
            if name in seen:
                problems.add((*at, "id"), "duplicate id")
            seen.add(name)
            known[name] = own
        for scenario in _expand(layer(defaults, own), at, problems, MAX_SCENARIOS - len(scenarios)):
            if scenarios.setdefault(scenario.id, scenario) is not scenario and scenario.id != name:
                problems.add(at, f"duplicate id '{scenario.id}'")
            seen.add(scenario.id)
    return tuple(scenarios.values())


def _own_keys(entry: Any, at: Key, known: dict[str, Keys], problems: Problems) -> Keys | None:
    if isinstance(entry, str) and entry in known:
        return known[entry]
    if not isinstance(entry, dict):
        advice = f", or an id in `extends`; {suggest(str(entry), known)}" if known else ""
        problems.add(at, "must be a mapping, as in {id: hoped, hr_death: 0.8}" + advice)
        return None
    _check_keys(entry, at, problems)
    if not isinstance(like := entry.get("like"), str):
        return entry
    if like not in known:
        problems.add((*at, "like"), f"no earlier scenario '{like}'; {suggest(like, known)}")
        return entry
    return layer({k: v for k, v in known[like].items() if k not in ("id", "label")}, entry)


def _check_keys(keys: Keys, at: Key, problems: Problems) -> None:
    if keys.keys() >= _RUN_LENGTH:
        problems.add((*at, "target_mcse"), "give either this or replications, not both")
    for holder in ("sources", "grid"):
        for name in keys[holder] if isinstance(keys.get(holder), dict) else ():
            if name not in Mechanism.model_fields:
                advice = suggest(name, Mechanism.model_fields)
                problems.add((*at, holder, name), f"unknown parameter; {advice}")


def _expand(keys: Keys, at: Key, problems: Problems, room: int) -> list[Scenario]:
    entry = problems.validate(ScenarioEntry, keys, at)
    if entry is None:
        return []
    resolved = entry.model_dump() | {"grid": None, "like": None}
    if entry.target_mcse:  # a rate's MCSE is largest at one half
        resolved["replications"] = math.ceil(round(0.25 / entry.target_mcse**2, 6))
    grid = {k: v for k, v in (entry.grid or {}).items() if k in Mechanism.model_fields}
    points = math.prod(map(len, grid.values()))
    if not 0 < points <= room:
        cause = f"gives {points:,} scenarios; a study holds 1 to {MAX_SCENARIOS:,}"
        problems.add((*at, "grid"), cause)
        return []
    if not grid:
        return [Scenario.model_validate(resolved)]
    scenarios = []
    for values in itertools.product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        name = f"{entry.id}[{','.join(f'{key}={value:.10g}' for key, value in point.items())}]"
        extra = {"id": name, "family": entry.id, "point": point}
        scenarios.append(problems.validate(Scenario, resolved | point | extra, (*at, "grid")))
    return [scenario for scenario in scenarios if scenario]
