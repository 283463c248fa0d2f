"""The built-in methods. Each is the module of its own name, with `Options` and `analyze`."""

import importlib
from types import ModuleType
from typing import NamedTuple


class MethodInfo(NamedTuple):
    """`cost` is roughly microseconds a patient, and sizes jobs. `null` is no effect's estimate."""

    label: str
    effect: str
    cost: float
    null: float | None = 0.0
    quadratic: bool = False


METHODS = {
    "cwot_ce": MethodInfo("CWOT-CE", "CBI", 0.25, null=0.5),
    "cox_ttfe": MethodInfo("Cox TTFE", "hazard ratio", 0.05),
    "win_ratio": MethodInfo("Win ratio", "win ratio", 0.25),
    "wlw": MethodInfo("WLW", "hazard ratio", 0.05),
    "negbin": MethodInfo("Negative binomial", "rate ratio", 0.5),
    "andersen_gill": MethodInfo("Andersen–Gill", "rate ratio", 0.3),
    "joint_frailty": MethodInfo("Joint frailty", "ratio given frailty", 8.0),
    "cwot_ce_ipcw": MethodInfo("CWOT-CE IPCW", "CBI", 0.6, null=0.5),
    "win_ratio_all": MethodInfo("Win ratio, all outcomes", "win ratio", 0.7, quadratic=True),
}
MAIN_METHODS = ("cwot_ce", "cox_ttfe", "win_ratio", "wlw")


def is_external(method: str) -> bool:
    """Whether `method` names a user's function, as `module:function`."""
    return ":" in method


def info(method: str) -> MethodInfo:
    """What is known of a method. A user's function is assumed slow, and its scale unknown."""
    if is_external(method):
        return MethodInfo(method.partition(":")[2], "estimate", 10.0, null=None)
    return METHODS[method]


def module_name(method: str) -> str:
    return method.partition(":")[0] if is_external(method) else f"cwotce.methods.{method}"


def load(method: str) -> ModuleType:
    """Import a method only when it is used, which keeps a job's start-up short."""
    return importlib.import_module(module_name(method))
