"""Random streams that cannot overlap, after L'Ecuyer et al. (2002), on PCG64DXSM jumps.

A hash of the seed and the scenario id picks the stream. Its substream j starts j jumps in, where j
joins the replicate to a hash of what draws: the data, or one method. A jump is the golden section
of the period, as in numpy's `jumped`, which keeps any two starts over 2**40 draws apart.
"""

import hashlib
import json

import numpy as np

DATA = ("data",)

JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835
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
        self._start = self._bits.state

    def at(self, replicate: int) -> np.random.Generator:
        """The generator, moved to the start of this replicate's substream.

        It is the same object on every call: making a new one costs as much as a Cox fit.
        """
        self._bits.state = self._start
        self._bits.advance((self._first + replicate) * JUMP % 2**128)
        return self._generator

    def fresh(self, replicate: int) -> np.random.Generator:
        """A new generator on the same substream, for code that may keep it or spawn from it."""
        self.at(replicate)
        bits = np.random.PCG64DXSM([self._key, self._first + replicate])  # the seed is for `spawn`
        bits.state = self._bits.state
        return np.random.Generator(bits)
