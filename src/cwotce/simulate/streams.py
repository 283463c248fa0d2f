"""Random streams that cannot overlap, after L'Ecuyer et al. (2002), on Philox counters.

The key is a hash of the seed and the scenario id. The 256-bit counter is laid out as
(position, replicate, consumer, consumer), where the consumer is a 128-bit hash of what draws: the
data, or one method. Drawing moves only the position, so each substream has 2**64 blocks to itself.
"""

import hashlib
import json

import numpy as np

DATA = ("data",)


def _two_words(*parts: object) -> list[int]:
    digest = hashlib.sha256(json.dumps(parts).encode()).digest()
    return [int.from_bytes(digest[:8], "little"), int.from_bytes(digest[8:16], "little")]


class Stream:
    """One consumer's substreams in one scenario, one for each replicate."""

    def __init__(self, seed: int, scenario_id: str, consumer: tuple[str, ...]) -> None:
        self._counter = np.array([0, 0, *_two_words(*consumer)], dtype=np.uint64)
        key = np.array(_two_words(seed, scenario_id), dtype=np.uint64)
        self._bits = np.random.Philox(counter=self._counter, key=key)
        self._generator = np.random.Generator(self._bits)
        self._state = self._bits.state
        self._state["state"]["counter"] = self._counter

    def at(self, replicate: int) -> np.random.Generator:
        """The generator, rewound to the start of this replicate's substream.

        It is the same object on every call: making a new one costs more than a Cox fit.
        """
        self._counter[1] = replicate
        self._bits.state = self._state
        return self._generator

    def fresh(self, replicate: int) -> np.random.Generator:
        """A new generator on the same substream, for code that may keep it or spawn from it."""
        self.at(replicate)
        words = [*self._state["state"]["key"].tolist(), *self._counter.tolist()]
        bits = np.random.Philox(np.random.SeedSequence(words))  # only `spawn` uses this seed
        bits.state = self._state
        return np.random.Generator(bits)
