"""Win ratio, win odds and net benefit, from the shares of pairs that were won and lost."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import kernel, summing_helper
from cwotce.errors import MethodFailure
from cwotce.methods.effects import Effect
from cwotce.methods.pairwise.strata import strata_of
from cwotce.methods.pairwise.tally import tally
from cwotce.methods.pairwise.tiers import Tier
from cwotce.methods.result import Result, critical_value
from cwotce.trial.record import Trial


class Shares(NamedTuple):
    """Row 0 of each is for the treated arm's wins, and row 1 for its losses.

    Attributes:
        by_tier: the shares of all pairs that each tier decided.
        influence: each patient's part in the error of the total share.
    """

    by_tier: Floats
    influence: Floats

    def totals(self) -> tuple[float, float]:
        """The shares won and lost, if they have a ratio."""
        win, loss = map(sum, self.by_tier.tolist())
        if win == 0 and loss == 0:
            raise MethodFailure("no events: every pair is tied")
        if win == 0 or loss == 0:
            lacking, ratio = ("wins", "0") if win == 0 else ("losses", "infinite")
            raise MethodFailure(f"no {lacking}: the win ratio is {ratio}")
        return win, loss

    def errors(self, win: float, loss: float) -> tuple[float, float]:
        """The SEs of the log win ratio and of the net benefit.

        The two have nearly the same z, unless one side's pairs all come from an event or two that
        few rivals were left to see. The logarithm is then huge, and its SE is not.
        """
        se, net_se = _errors(self.influence, win, loss)
        if se and net_se and abs(math.log(win / loss)) / se > abs(win - loss) / net_se + 1:
            side = "wins" if win < loss else "losses"
            raise MethodFailure(f"too few {side}: the win ratio rests on a handful of pairs")
        return se, net_se

    def log_ratio_influence(self) -> Floats:
        win, loss = self.totals()
        return self.influence[0] / win - self.influence[1] / loss

    def result(self, names: Iterable[str], alpha: float) -> Result:
        """The log win ratio, with the other statistics and each tier's shares as extras."""
        win, loss = self.totals()
        net, (se, net_se) = win - loss, self.errors(win, loss)
        extras = {
            "win": win,
            "loss": loss,
            "tie": max(1 - win - loss, 0.0),
            "net_benefit": net,
            "net_benefit_se": net_se,
            "win_odds": (1 + net) / (1 - net),
            "log_win_odds_se": 2 * net_se / (1 - net**2),
        }
        undecided = 1.0
        for name, won, lost in zip(names, *self.by_tier.tolist(), strict=True):
            undecided = max(undecided - won - lost, 0.0)
            extras[f"tier_win_{name}"] = won
            extras[f"tier_loss_{name}"] = lost
            extras[f"tier_tie_{name}"] = undecided
        return Result.wald(math.log(win / loss), se, alpha=alpha, extras=extras)


def shares_of(trial: Trial, tiers: list[Tier], stratified: bool) -> Shares:
    """The mean of the strata's shares, each weighted by its share of the patients."""
    total = Shares(np.zeros((2, len(tiers))), np.zeros((2, len(trial))))
    for patients, share, treated, own_tiers in strata_of(trial, tiers, stratified):
        own = Shares(np.empty((2, len(tiers))), np.empty((2, len(treated))))
        project(treated, *tally(own_tiers, treated), share, *own)
        total.by_tier[:] += own.by_tier
        total.influence[:, patients] = own.influence
    return total


def effects(result: Result, alpha: float) -> Iterator[Effect]:
    extras = result.extras
    yield Effect.ratio("win ratio", result.estimate, result.se, alpha, +1, result.p_value)
    yield Effect.ratio(
        "win odds", math.log(extras["win_odds"]), extras["log_win_odds_se"], alpha, +1
    )
    net, margin = extras["net_benefit"], critical_value(alpha) * extras["net_benefit_se"]
    yield Effect("net benefit", net, max(net - margin, -1), min(net + margin, 1))


@kernel
def project(
    treated: Bools, beats: Ints, beaten: Ints, counts: Ints, weight: float,
    by_tier: Floats, influence: Floats,
) -> None:  # fmt: skip
    """Fill the `Shares` of a `Tally`, times `weight`, by projecting its two-sample U-statistics."""
    n_treated = wins = losses = 0
    for i in range(len(treated)):
        n_treated += treated[i]
        wins += treated[i] * beats[i]
        losses += treated[i] * beaten[i]
    n_control = len(treated) - n_treated
    each, per_treated, per_control = weight / (n_treated * n_control), 1 / n_treated, 1 / n_control
    for i in range(len(treated)):
        share = per_treated if treated[i] else per_control
        won, lost = (beats[i], beaten[i]) if treated[i] else (beaten[i], beats[i])
        influence[0, i] = (won - wins * share) * each
        influence[1, i] = (lost - losses * share) * each
    for tier in range(counts.shape[1]):
        by_tier[0, tier], by_tier[1, tier] = counts[0, tier] * each, counts[1, tier] * each


@kernel
def _errors(influence: Floats, win: float, loss: float) -> tuple[float, float]:
    won, lost = influence[0], influence[1]
    return _distance(won, 1 / win, lost, 1 / loss), _distance(won, 1.0, lost, 1.0)


@summing_helper
def _distance(first: Floats, first_scale: float, second: Floats, second_scale: float) -> float:
    total = 0.0
    for i in range(len(first)):
        total += (first[i] * first_scale - second[i] * second_scale) ** 2
    return math.sqrt(total)
