"""Resolve a study file's `methods`, checking each one's options against the method itself."""

import re
from typing import Any

from cwotce.errors import suggest
from cwotce.methods import registry
from cwotce.methods.analysis import Analysis
from cwotce.study.models import MAX_METHODS, Method, MethodEntry
from cwotce.study.problems import Problems
from cwotce.study.yaml_file import typed
from cwotce.validation import Key


def resolve_methods(
    entries: Any, problems: Problems, search_path: tuple[str, ...], alpha: float
) -> tuple[Method, ...]:
    if not isinstance(entries, list) or not 0 < len(entries) <= MAX_METHODS:
        problems.add(("methods",), f"must be a list of 1 to {MAX_METHODS} methods")
        return ()
    methods: list[Method] = []
    for position, entry in enumerate(entries):
        at = ("methods", position)
        method = _resolve(entry, at, problems, search_path)
        if method is None:
            continue
        if any(method.id == other.id for other in methods):
            problems.add(at, "duplicate id; give each variant of a method its own")
        elif any(method.label == other.label for other in methods):
            problems.add((*at, "label"), "duplicate label; figures could not tell the two apart")
        draws = method.options.get("permutations") if method.method == "cwot_ce" else None
        if draws and 1 / (draws + 1) >= alpha:
            cause = f"with {draws} permutations no p-value can be below alpha = {alpha:g}"
            problems.add((*at, "permutations"), cause)
        methods.append(method)
    return tuple(methods)


def _resolve(entry: Any, at: Key, problems: Problems, path: tuple[str, ...]) -> Method | None:
    entry = {"method": entry} if isinstance(entry, str) else entry
    kind = entry.get("method", entry.get("id")) if isinstance(entry, dict) else None
    if not isinstance(kind, str):
        problems.add(at, "must be a method's name, or a mapping with `id` and `method`")
        return None
    if not (kind in registry.METHODS or re.fullmatch(r"\w+(\.\w+)*:\w+", kind)):
        advice = suggest(kind, registry.METHODS)
        problems.add(at, f"unknown method '{kind}' (your own is module:function); {advice}")
        return None

    own = {key: value for key, value in entry.items() if key in MethodEntry.model_fields}
    options = typed({key: value for key, value in entry.items() if key not in own})
    name = own.get("id", kind.rpartition(":")[2])
    label = registry.info(kind).label if name == kind else name
    head = problems.validate(MethodEntry, {"id": name, "method": kind, "label": label} | own, at)
    if not registry.is_external(kind):
        model = registry.load(kind).Options
        if problems.validate(model, options, at, also=MethodEntry.model_fields) is None:
            return None
    try:
        options = Analysis(kind, options, path).options
    except (Exception, SystemExit) as error:  # importing a user's module runs it
        problems.add(at, f"cannot use {kind}: {type(error).__name__}: {error}")
        return None
    return Method(**head.model_dump(), options=options) if head else None
