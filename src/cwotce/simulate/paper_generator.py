"""The paper's mechanism, in which one gamma frailty links every outcome of a patient."""

import math

import numpy as np

from cwotce.arrays import Bools, Floats, Ints
from cwotce.compiled import helper, kernel
from cwotce.simulate.calendar import Calendar
from cwotce.simulate.hazards import NEGLIGIBLE_THETA, cumulative_hazard, periods
from cwotce.simulate.mechanism import Mechanism
from cwotce.simulate.poisson import unit_gaps
from cwotce.trial.outcomes import FirstEvent, Outcome, Recurrent, Score, with_patients
from cwotce.trial.record import Trial


class PaperGenerator:
    """Draws trials from one mechanism, whose hazards it works out once."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, self._calendar = mechanism, Calendar(mechanism)
        tau, theta = mechanism.longest_follow_up, mechanism.theta
        death, event = (
            cumulative_hazard(risk, theta, multipliers=mechanism.strata) / tau
            for risk in (mechanism.mortality, mechanism.event_risk)
        )
        self._death = periods(death, mechanism.hr_death)
        self._nonfatal = periods(event, mechanism.hr_event)
        self._recurrent = periods(mechanism.recurrent_rate, mechanism.rate_ratio)
        self._treated = np.arange(mechanism.n_patients) >= mechanism.n_per_arm
        control, treated = (
            cumulative_hazard(risk, theta, power=mechanism.dropout_frailty) / tau
            for risk in mechanism.dropout_by_arm
        )
        self._dropout = np.where(self._treated, treated, control)
        self._closure = self._calendar.planned_follow_up(None)
        self._biomarker_mean = np.where(self._treated, float(mechanism.biomarker_shift), 0.0)

    def draw(self, rng: np.random.Generator) -> Trial:
        mechanism, n = self.mechanism, len(self._treated)
        frailty = self._frailty(rng)
        biomarker = rng.standard_normal(n)
        clocks = rng.standard_exponential((3, n))

        entry = self._calendar.entry(rng)
        closure = self._closure if entry is None else self._calendar.planned_follow_up(entry)
        dropout = self._dropout
        if mechanism.dropout_frailty:
            dropout = dropout * frailty**mechanism.dropout_frailty
        strata, risk = None, frailty
        if mechanism.strata:
            strata = rng.integers(len(mechanism.strata), size=n)
            risk = frailty * np.array(mechanism.strata)[strata]

        follow_up, died, nonfatal_time, had_nonfatal, expected, total = _first_events(
            self._treated, risk, clocks, closure, dropout,
            self._death, self._nonfatal, self._recurrent,
        )  # fmt: skip
        loading, is_final = float(mechanism.biomarker_frailty), mechanism.events is None
        _measure(biomarker, self._biomarker_mean, loading, np.log(frailty), died, is_final)
        arrivals = unit_gaps(total, rng)
        offsets, times, patient = _recurrent_events(
            self._treated, risk, follow_up, expected, arrivals, self._recurrent
        )
        outcomes: dict[str, Outcome] = {
            "death": FirstEvent(follow_up, died, "death"),
            "nonfatal": FirstEvent(nonfatal_time, had_nonfatal),
            "recurrent": with_patients(Recurrent(offsets, times, follow_up), patient),
            "biomarker": Score(biomarker),
        }
        trial = Trial.of(self._treated.copy(), follow_up, outcomes, entry=entry, strata=strata)
        if is_final:
            return trial
        trial = self._calendar.closed(trial)
        assert trial.biomarker is not None
        np.putmask(trial.biomarker, trial.died, np.nan)  # of those dead by the close, not later
        return trial

    def _frailty(self, rng: np.random.Generator) -> Floats:
        theta, n = self.mechanism.theta, len(self._treated)
        if theta == 1:  # the very numbers that `gamma` gives, in half the time
            return rng.standard_exponential(n)
        if theta <= NEGLIGIBLE_THETA:
            return np.ones(n)
        return np.maximum(rng.gamma(1 / theta, theta, n), 1e-300)  # a large θ can underflow to 0


@kernel
def _measure(
    noise: Floats, mean: Floats, loading: float, log_frailty: Floats, died: Bools, is_final: bool
) -> None:
    """Turn the noise into the biomarker. The dead have none, if it is final who they are."""
    for i in range(len(noise)):
        value = noise[i] + (mean[i] - loading * log_frailty[i])
        noise[i] = np.nan if died[i] & is_final else value


@helper
def _time_at(hazard: float, table: Floats, column: int) -> float:
    """Invert a piecewise-linear cumulative hazard."""
    for row in range(len(table) - 1):
        rate = table[row, column]
        accrued = rate * (table[row + 1, 0] - table[row, 0])
        if hazard < accrued:
            return table[row, 0] + hazard / rate
        hazard -= accrued
    return math.inf


@kernel
def _first_events(
    treated: Bools, risk: Floats, clocks: Floats, closure: Floats, dropout: Floats,
    death: Floats, nonfatal: Floats, recurrent: Floats,
) -> tuple[Floats, Bools, Floats, Bools, Floats, float]:  # fmt: skip
    """Each event happens when its cumulative hazard reaches an exponential clock."""
    n, total = len(treated), 0.0
    follow_up, nonfatal_time, expected = np.empty(n), np.empty(n), np.empty(n)
    died, had_nonfatal = np.empty(n, np.bool_), np.empty(n, np.bool_)
    for i in range(n):
        column = 1 + int(treated[i])
        censoring = min(closure[i], clocks[0, i] / dropout[i])
        death_time = _time_at(clocks[1, i] / risk[i], death, column)
        event_time = _time_at(clocks[2, i] / risk[i], nonfatal, column)
        end = min(death_time, censoring)
        follow_up[i], died[i] = end, death_time <= censoring
        nonfatal_time[i], had_nonfatal[i] = min(event_time, end), event_time <= end
        hazard = 0.0
        for row in range(len(recurrent) - 1):
            exposure = min(end, recurrent[row + 1, 0]) - recurrent[row, 0]
            hazard += recurrent[row, column] * max(exposure, 0.0)
        expected[i] = risk[i] * hazard
        total += expected[i]
    return follow_up, died, nonfatal_time, had_nonfatal, expected, total


@kernel
def _recurrent_events(
    treated: Bools, risk: Floats, follow_up: Floats, expected: Floats, gaps: Floats, table: Floats
) -> tuple[Ints, Floats, Ints]:
    """Cut one rate-1 Poisson process into a piece for each patient, and map it to their time."""
    offsets = np.empty(len(treated) + 1, np.int64)
    times, patient = np.empty(len(gaps)), np.empty(len(gaps), np.int64)
    count, arrival, is_constant = np.uint64(0), gaps[0], len(table) == 2
    for i in range(len(treated)):
        offsets[i], column = count, 1 + int(treated[i])
        length, own_risk, end, rate = expected[i], risk[i], follow_up[i], table[0, column]
        while arrival < length:
            hazard = arrival / own_risk
            time = hazard / rate if is_constant else _time_at(hazard, table, column)
            times[count], patient[count] = time if time < end else end, i
            count += np.uint64(1)
            arrival += gaps[count]
        arrival -= length
    offsets[-1] = count
    return offsets, times[:count], patient[:count]
