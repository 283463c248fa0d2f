"""The built-in methods. Each is the module of its own name, listed in its family's `METHODS`."""

import importlib
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from cwotce.methods import choquet, first_event, pairwise, recurrent
from cwotce.methods.declaration import MethodInfo
from cwotce.trial.outcomes import Kinds

SINGLE = {
    name: f"{family.__name__}.{name}"
    for family in (choquet, first_event, pairwise, recurrent)
    for name in family.METHODS
}
# A combined test finds its parts here, so its folder is named and not imported.
METHODS = SINGLE | {"omnibus": "cwotce.methods.combined.omnibus"}
MAIN_METHODS = ("cwot_ce", "cox_ttfe", "win_ratio", "wlw")


def is_external(method: str) -> bool:
    """Whether `method` names a user's function, as `module:function`."""
    return ":" in method


def info(method: str, options: Mapping[str, Any] | None = None) -> MethodInfo:
    """What is known of a method. A user's function is assumed slow, and its scale unknown.

    A module whose cost or validity depends on its options has a function `info` of them.
    """
    if is_external(method):
        label = method.partition(":")[2]
        return MethodInfo(label, "estimate", 0, 10.0, log=False, null=None, draws=True)
    module = load(method)
    if options is None or not hasattr(module, "info"):
        return module.INFO
    return module.info(module.Options.model_validate(options))


def outcomes_used(method: str, options: Mapping[str, Any], kinds: Kinds) -> tuple[str, ...]:
    """The outcomes that a method sees among these, or an InputError that lists the choices.

    A user's function is given the whole trial, so it sees them all unless it takes `outcomes`.
    """
    if not is_external(method):
        return load(method).Options.model_validate(options).used(kinds)
    named = options.get("outcomes")
    if isinstance(named, list | tuple) and all(name in tuple(kinds) for name in named):
        return tuple(named)
    return tuple(kinds)


def module_name(method: str) -> str:
    return method.partition(":")[0] if is_external(method) else METHODS[method]


def load(method: str) -> ModuleType:
    """Import a method only when it is used, which keeps a job's start-up short."""
    return importlib.import_module(module_name(method))
