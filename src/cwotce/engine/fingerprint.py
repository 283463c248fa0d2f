"""Fingerprints that change when one method's results may, and not for a label or another method."""

import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cwotce import shipped
from cwotce.engine.source_code import code_digest
from cwotce.engine.task import Task
from cwotce.engine.truth import Sampling
from cwotce.methods import registry


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def fingerprints(task: Task) -> dict[str, str]:
    """For each method, a digest of the scenario, of the method, and of the code that they run."""
    code = code_digest("cwotce.engine.runner", ("run_replicates",))
    return _by_method(task, code, "analyze", "analyze_stack")


def truth_keys(task: Task, samplings: dict[str, Sampling]) -> dict[str, str]:
    """The same for the large samples behind true values, in which interim looks play no part."""
    code = code_digest("cwotce.engine.truth", ("large_samples",))
    keys = _by_method(task._replace(stopping=None), code, "analyze", "estimand")
    return {name: digest([keys[name], way]) for name, way in samplings.items()}


@cache
def installation() -> str:
    """Changes with any byte of the package. Where it has not, nor has a built-in's fingerprint."""
    return digest([source_stamp(Path(shipped.__file__).parent), _libraries()])


def source_stamp(*folders: Path) -> str:
    found = (path for folder in folders for path in sorted(folder.rglob("*.*")))
    files = (path for path in found if path.parent.name != "__pycache__" and path.is_file())
    content = b"".join(path.read_bytes() for path in files)
    return hashlib.sha256(content).hexdigest()[:16]


def uses_own_code(task: Task) -> bool:
    return any(map(registry.is_external, _functions_named([task.mechanism, task.methods])))


def _by_method(task: Task, engine: str, *entries: str) -> dict[str, str]:
    path = task.search_path
    generators = [_code(name, (), path) for name in _functions_named(task.mechanism)]
    shared = digest([task._replace(methods={}, search_path=()), generators, engine, _libraries()])
    found = {}
    for name, (method, options) in task.methods.items():
        parts = [_code(part, ("analyze", "influence"), path) for part in _functions_named(options)]
        found[name] = digest([shared, name, method, options, _code(method, entries, path), parts])
    return found


def _functions_named(keys: Any) -> Iterator[str]:
    """A combined method names its parts among its options, and a scenario its own generator."""
    if isinstance(keys, dict):
        keys = [keys[key] for key in sorted(keys)]
    if isinstance(keys, list | tuple):
        for item in keys:
            yield from _functions_named(item)
    elif isinstance(keys, str) and (
        keys in registry.METHODS or re.fullmatch(r"\w[\w.]*:\w+", keys)
    ):
        yield keys


def _code(method: str, entries: tuple[str, ...], search_path: tuple[str, ...]) -> Any:
    module = registry.module_name(method)
    if registry.is_external(method):
        return code_digest(module, (method.partition(":")[2],), search_path)
    info = registry.info(method)  # its direction and scale decide whether a trial stops at a look
    return [code_digest(module, ("Options", *entries)), info.benefit, info.null, info.log]


@cache
def _libraries() -> list[str]:
    """numpy may change its random streams in a feature release."""
    return [version(name).rsplit(".", 1)[0] for name in ("numpy", "numba")]
