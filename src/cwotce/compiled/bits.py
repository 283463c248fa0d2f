"""Counting bits, and drawing random ones, inside kernels."""

from collections.abc import Iterator
from typing import Any

from cwotce.arrays import Generators
from cwotce.compiled import intrinsic


@intrinsic
def popcount() -> Any:
    """The number of set bits in an unsigned 64-bit word, as one machine instruction."""
    from numba import types

    def count_bits(context: Any, word: Any) -> Any:
        return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])

    return count_bits


def sources(rngs: Generators) -> Iterator[int]:
    """Each generator as the address that `random_word` takes, good until the next is asked for.

    numba would take the generator itself, but needs as long to unpack it as to fit a Cox model.
    """
    for rng in rngs:
        with rng.bit_generator.lock:
            yield rng.bit_generator.ctypes.bit_generator.value


@intrinsic
def random_word() -> Any:
    """64 bits from a generator, through the `bitgen_t` of numpy's C interface."""
    from llvmlite import ir
    from numba import types

    word, state = ir.IntType(64), ir.IntType(8).as_pointer()
    start = ir.LiteralStructType([state, ir.FunctionType(word, [state]).as_pointer()])

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fields = builder.load(builder.inttoptr(args[0], start.as_pointer()))
        return builder.call(builder.extract_value(fields, 1), [builder.extract_value(fields, 0)])

    def next_uint64(context: Any, source: Any) -> Any:
        return types.uint64(types.int64), call

    return next_uint64
