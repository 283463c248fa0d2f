"""Compile hot loops with numba, which is not even imported until the first of them is called.

A call from Python costs as much as a loop over a thousand patients, so a kernel may call others,
from any file. The text of all their files keys its cache.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property, update_wrapper
from operator import attrgetter
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Deferred:
    """Stands for a function that is not compiled yet, both to Python and to numba."""

    def __init__(self, function: Callable[..., Any], **flags: Any) -> None:
        update_wrapper(self, function)
        self._function, self._flags = function, flags
        # Read now, since the file may be edited before the first call.
        self._source = hashlib.sha256(Path(function.__code__.co_filename).read_bytes()).digest()

    @cached_property
    def built(self) -> Any:
        """What Python calls."""
        from cwotce.compiled.cache import cache_for

        dispatcher, sources = self._jit(nogil=True), b"".join(sorted(set(self._sources())))
        dispatcher._cache = cache_for(self._function, hashlib.sha256(sources).hexdigest()[:16])
        return dispatcher

    __call__: Any = property(attrgetter("built"))  # a method would cost as much as a small kernel

    @cached_property
    def linked(self) -> Any:
        """What kernels call. It is cached as part of them, so it may have many signatures."""
        return self._jit(no_cpython_wrapper=True, no_cfunc_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        """How numba asks the type of a global name that a kernel uses."""
        from numba.core.registry import cpu_target

        linked = self.linked
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(linked)

    def _jit(self, **flags: Any) -> Any:
        import numba

        return numba.njit(error_model="numpy", **flags, **self._flags)(self._function)

    def _sources(self) -> Iterator[bytes]:
        yield self._source
        for name in _names(self._function.__code__):
            if isinstance(called := self._function.__globals__.get(name), Deferred):
                yield from called._sources()


def _names(code: CodeType) -> Iterator[str]:
    """The global names and attributes that it uses, in its comprehensions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Intrinsic(Deferred):
    @cached_property
    def linked(self) -> Any:
        from numba.extending import intrinsic

        return intrinsic(self._function())


def kernel(function: Function) -> Function:
    """Compile a function for Python and for other kernels, which must import it by its own name.

    Division by zero follows numpy, not Python.
    """
    return cast(Function, Deferred(function))


helper = kernel  # the mark of one that only kernels call


def summing_helper(function: Function) -> Function:
    """A helper that may add floats in any order, without which a sum cannot be vectorised."""
    return cast(Function, Deferred(function, fastmath={"reassoc", "contract"}))


def intrinsic(definition: Callable[[], Any]) -> Any:
    """A helper written in machine instructions. `definition()` gives what numba's own takes."""
    return _Intrinsic(definition)
