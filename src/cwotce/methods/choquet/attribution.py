"""Share the difference in mean score between the arms among the components."""

import numpy as np

from cwotce.arrays import Floats
from cwotce.methods.choquet.encoding import COMPONENTS, NEUTRAL
from cwotce.methods.choquet.measure import Measure


def attribute(profiles: Floats, contrast: Floats, measure: Measure) -> dict[str, float]:
    """Both attributions of the difference `scores @ contrast`, by component.

    Let v(S) be that difference with every component outside S set to 0.5. The paper's `drop` is
    v(all) − v(all but k). The drops need not sum to v(all), because an interaction is lost with
    either of its members. The Shapley values of v do. A pair's term involves only its two members,
    so each one's Shapley value in it is the mean of their gains on joining first and second.

    Each `share` is a percentage of the sum of absolute values, so it does not show direction.
    """
    drop = measure.singles * (profiles @ contrast)
    shapley = drop.copy()
    for first, second in zip(*np.nonzero(measure.pairs), strict=True):
        together = np.minimum(profiles[first], profiles[second]) @ contrast
        for member, partner in ((first, second), (second, first)):
            alone, partner_alone = np.minimum(profiles[[member, partner]], NEUTRAL) @ contrast
            drop[member] += measure.pairs[first, second] * (together - partner_alone)
            shapley[member] += measure.pairs[first, second] * (alone + together - partner_alone) / 2

    extras = {"score_difference": float(shapley.sum())}
    for kind, values in (("drop", drop), ("shapley", shapley)):
        size = np.abs(values).sum()
        for name in measure.components:
            value = float(values[COMPONENTS.index(name)])
            extras[f"{kind}_{name}"] = value
            extras[f"{kind}_share_{name}"] = 100 * abs(value) / size if size > 1e-14 else 0.0
    return extras
