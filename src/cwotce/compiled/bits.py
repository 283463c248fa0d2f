"""Counting bits in any file's kernels. Editing this file does not renew their cache."""

from typing import Any

from cwotce.compiled import Deferred


@Deferred
def popcount() -> Any:
    """The number of set bits in an unsigned 64-bit word, as one machine instruction."""
    from numba import types
    from numba.extending import intrinsic

    def count_bits(context: Any, word: Any) -> Any:
        return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])

    return intrinsic(count_bits)
