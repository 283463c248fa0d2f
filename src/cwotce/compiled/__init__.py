"""Compile hot loops with numba, which is not even imported until the first of them is called.

A kernel may call only helpers in its own file, because only that file's text keys its cache.
"""

import hashlib
from collections.abc import Callable
from functools import cached_property, update_wrapper
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Deferred:
    """Stands for what `build` returns, to Python and to numba. It can also wrap an intrinsic."""

    def __init__(self, build: Callable[[], Any]) -> None:
        self._build = build

    @cached_property
    def built(self) -> Any:
        return self._build()

    __call__: Any = property(attrgetter("built"))  # a method would cost as much as a small kernel

    @property
    def _numba_type_(self) -> Any:
        """How numba asks the type of a global name that a kernel uses."""
        from numba.core.registry import cpu_target

        built = self.built
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(built)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Division by zero follows numpy, not Python."""
    # Read now, since the file may be edited before the first call.
    source = hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).hexdigest()[:16]

    def build() -> Any:
        from cwotce.compiled.cache import cache_for

        dispatcher = _jit(function, nogil=True)
        dispatcher._cache = cache_for(function, source)
        return dispatcher

    return cast(Function, update_wrapper(Deferred(build), function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Its code is cached as part of theirs."""
    return cast(Function, update_wrapper(Deferred(lambda: _jit(function)), function))


def summing_helper(function: Function) -> Function:
    """A helper that may add floats in any order, without which a sum cannot be vectorised."""
    built = Deferred(lambda: _jit(function, fastmath={"reassoc", "contract"}))
    return cast(Function, update_wrapper(built, function))


def _jit(function: Callable[..., Any], **flags: Any) -> Any:
    import numba

    return numba.njit(error_model="numpy", **flags)(function)
