"""The 2-additive fuzzy measure in Möbius form, and its Choquet integral (Grabisch 1997)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from cwotce.arrays import Floats
from cwotce.compiled import kernel
from cwotce.methods.choquet.components import Component


@dataclass(frozen=True, eq=False)
class Measure:
    """μ(A) = Σ singles[k] + Σ pairs[k, l] over the k, and the k < l, in A."""

    components: tuple[Component, ...]
    singles: Floats
    pairs: Floats

    @property
    def importances(self) -> Floats:
        """The components' Shapley importances, which sum to 1."""
        return self.singles + (self.pairs + self.pairs.T).sum(axis=1) / 2

    @cached_property
    def outcomes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(component.outcome for component in self.components))

    @cached_property
    def rows(self) -> dict[str, tuple[int, int]]:
        """The places of each outcome's main component and of its second, or −1 if it has none."""
        rows = {name: [-1, -1] for name in self.outcomes}
        for row, (_, outcome, role) in enumerate(self.components):
            rows[outcome][role in ("last_event", "alive")] = row
        return {name: (main, second) for name, (main, second) in rows.items()}

    @cached_property
    def deaths(self) -> tuple[str, ...]:
        """The deaths that have a component."""
        return tuple(dict.fromkeys(c.outcome for c in self.components if c.kind == "death"))

    @cached_property
    def scores(self) -> tuple[str, ...]:
        """The scores that have a component."""
        return tuple(c.outcome for c in self.components if c.kind == "score")

    def integrate(self, profiles: Floats) -> Floats:
        """Each patient's Choquet integral, Σ m_k y_k + Σ m_kl min(y_k, y_l), in a stack too."""
        stacked = profiles if profiles.ndim == 3 else profiles[None]
        scores = _integrate(stacked, self.singles, self.pairs)
        return scores if profiles.ndim == 3 else scores[0]


def build_measure(
    weights: Mapping[Component, float],
    interactions: Mapping[tuple[Component, Component], float],
    weights_as: Literal["shapley", "mobius"] = "shapley",
) -> Measure:
    """The normalised measure on the components in `weights`; other interactions are dropped.

    Read as Shapley importances, the weights give m_k = w_k − ½ Σ_l I_kl. Read as Möbius masses,
    m_k = w_k. Either way m_kl = I_kl, and all masses are then scaled to sum to 1, which keeps a
    measure monotone when a component is dropped.
    """
    components = tuple(weights)
    singles = np.array(list(weights.values()), np.float64)
    pairs = np.zeros((len(components), len(components)))
    for pair, strength in interactions.items():
        if all(member in weights for member in pair):
            pairs[tuple(sorted(map(components.index, pair)))] = strength
    both_ways = pairs + pairs.T
    if weights_as == "shapley":
        singles -= both_ways.sum(axis=1) / 2

    # Monotone exactly when no component lowers μ in its worst company.
    worst_gain = singles + np.minimum(both_ways, 0).sum(axis=1)
    broken = [
        f"adding '{component.name}' can lower it by {-gain:.3g}"
        for component, gain in zip(components, worst_gain, strict=True)
        if gain < -1e-12
    ]
    if broken:
        raise ValueError(
            f"the fuzzy measure is not monotone: {', and '.join(broken)}; "
            "raise that weight or weaken its interactions"
        )
    total = singles.sum() + pairs.sum()
    if total <= 1e-12:
        raise ValueError("no component is left with any weight")
    return Measure(components, singles / total, pairs / total)


@kernel
def _integrate(profiles: Floats, singles: Floats, pairs: Floats) -> Floats:
    trials, _, n = profiles.shape
    scores = np.zeros((trials, n))
    for t in range(trials):
        for k in range(len(singles)):
            for other in range(k, len(singles)):
                mass = singles[k] if other == k else pairs[k, other]
                if mass != 0:
                    for i in range(n):
                        scores[t, i] += mass * min(profiles[t, k, i], profiles[t, other, i])
    return scores
