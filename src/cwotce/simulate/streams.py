"""Random streams that cannot overlap, after L'Ecuyer et al. (2002), on PCG64DXSM jumps.

A hash of the seed and the scenario id picks the stream. Its substream j starts j jumps in, where j
joins the replicate to a hash of what draws: the data, or one method. A jump is the golden section
of the period, as in numpy's `jumped`, which keeps any two starts over 2**40 draws apart.
"""

import hashlib
import json
from typing import Any

import numpy as np

DATA = ("data",)

JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835
LOW_128_BITS = 2**128 - 1
REPLICATE_BITS, CONSUMER_BITS = 30, 48


def _hash(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest(), "little")


class Stream:
    """One consumer's substreams in one scenario, one for each replicate."""

    def __init__(self, seed: int, scenario_id: str, consumer: tuple[str, ...]) -> None:
        self._key = _hash(seed, scenario_id)
        self._first = _hash(*consumer) % 2**CONSUMER_BITS << REPLICATE_BITS
        self._bits = np.random.PCG64DXSM(self._key)
        self._generator = np.random.Generator(self._bits)
        self._state: Any = self._bits.state
        self._origin = self._state["state"]["state"]
        # A jump is a linear map of the state, which two values fix.
        self._plus = self._jumped(0, 1)
        self._times = self._jumped(1, 1) - self._plus
        self._next = (-1, 0)  # a replicate, and the state at which it starts

    def at(self, replicate: int) -> np.random.Generator:
        """The generator, moved to the start of this replicate's substream.

        It is the same object on every call: making a new one costs as much as a Cox fit.
        """
        expected, state = self._next
        if replicate != expected:
            state = self._jumped(self._origin, self._first + replicate)
        self._move_to(state)
        self._next = replicate + 1, (self._times * state + self._plus) & LOW_128_BITS
        return self._generator

    def fresh(self, replicate: int) -> np.random.Generator:
        """A new generator on the same substream, for code that may keep it or spawn from it."""
        self.at(replicate)
        bits = np.random.PCG64DXSM([self._key, self._first + replicate])  # the seed is for `spawn`
        bits.state = self._bits.state
        return np.random.Generator(bits)

    def _jumped(self, state: int, jumps: int) -> int:
        self._move_to(state)
        return self._bits.advance(jumps * JUMP & LOW_128_BITS).state["state"]["state"]

    def _move_to(self, state: int) -> None:
        self._state["state"]["state"] = state
        self._bits.state = self._state
