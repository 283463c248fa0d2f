"""Compile hot loops with numba, cached on disk in a way that a cluster cannot corrupt.

numba names a function's cache files 1, 2, … without a lock, so two processes that save different
variants at once can leave an index pointing at the wrong machine code. Here no folder ever holds
two variants: there is one folder for each CPU and source text, and every kernel is called with
one signature. Racing writers then write the same thing, each by an atomic rename.

A kernel may call only helpers in its own file, because only that file's text keys its cache.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding

Function = TypeVar("Function", bound=Callable[..., Any])


def _machine() -> str:
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform
        features = ""
    overrides = [os.environ.get(f"NUMBA_CPU_{key}") for key in ("NAME", "FEATURES")]
    cpu = [binding.get_host_cpu_name(), features, overrides]
    return repr([cpu, numba.__version__, np.__version__])


def _is_usable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        tempfile.TemporaryFile(dir=folder).close()
        # Cache files are executed, so another user's folder will not do.
        return folder.stat().st_uid == os.getuid() if hasattr(os, "getuid") else True
    except OSError:
        return False


@cache
def cache_folder() -> Path | None:
    """This CPU's folder in the first writable place, or None to compile in memory."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    user = os.getuid() if hasattr(os, "getuid") else ""
    chosen = os.environ.get("CWOTCE_CACHE_DIR") or Path(user_cache, "cwotce")
    for root in (Path(chosen), Path(tempfile.gettempdir(), f"cwotce-cache-{user}")):
        if _is_usable(root):
            return root / hashlib.sha256(_machine().encode()).hexdigest()[:16]
    return None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Division by zero follows numpy, not Python."""
    folder, previous = cache_folder(), numba.config.CACHE_DIR
    if folder is not None:
        source = Path(function.__code__.co_filename).read_bytes()
        numba.config.CACHE_DIR = str(folder / hashlib.sha256(source).hexdigest()[:16])
    try:
        compile_ = numba.njit(cache=folder is not None, nogil=True, error_model="numpy")
        return cast(Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. Its code is cached as part of theirs."""
    return cast(Function, numba.njit(error_model="numpy")(function))
