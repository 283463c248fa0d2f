"""What a reader of a real trial's results needs to be told, beyond what each method says."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from cwotce.analyze.answers import Answer
from cwotce.engine.decision import DecisionKeys, Rule
from cwotce.errors import MethodFailure
from cwotce.methods.analysis import NUMBER_COLUMNS
from cwotce.methods.result import Result
from cwotce.methods.survival.adjustment import design_of
from cwotce.methods.survival.counting import observation
from cwotce.methods.survival.cox import CoxModel
from cwotce.study.models import Study
from cwotce.summary.words import listed, p_value
from cwotce.trial.outcomes import FirstEvent, Recurrent
from cwotce.trial.record import Trial

CENSORING_ALPHA = 0.05


def notes(trial: Trial, answers: list[Answer]) -> Iterator[str]:
    """How the methods treated the data."""
    yield from _by_method((answer, note) for answer in answers for note in answer.notes)
    unstratified = [  # a combined test speaks for each of its parts
        a.method.label
        for a in answers
        if not any(map(a.method.options.get, ("stratified", "parts")))
    ]
    if trial.strata is not None and unstratified:
        yield f"The strata are not used by {listed(unstratified, 30)}."


def warnings(trial: Trial, answers: list[Answer]) -> Iterator[str]:
    """Why the results may mislead."""
    used = {name for answer in answers for name in answer.outcomes}
    if unused := [name for name in trial.outcomes if name not in used and _is_held(trial, name)]:
        yield (
            f"No method uses {listed(unused, 30)}, which the file holds. "
            "Choose outcomes with --outcomes, or other methods with --methods."
        )
    yield from _by_method((answer, text) for answer in answers for text in answer.warnings)
    exposed = [a for a in answers if a.info.needs_even_censoring and a.result.converged]
    seen = list(dict.fromkeys(name for answer in exposed for name in answer.outcomes))
    if exposed and (difference := censoring_difference(trial, seen)):
        yield (
            f"Censoring differs between the arms ({difference}). That passes for a treatment "
            f"effect in {listed(answer.method.id for answer in exposed)}, whose test is not valid "
            "here. Use --methods cwot_ce_pairwise, or cwot_ce_ipcw for a fixed horizon. "
            "Those too assume that dropout within an arm is unrelated to prognosis."
        )


def _is_held(trial: Trial, name: str) -> bool:
    """Not if it has no events, or only stands for the first event of a recurrent outcome."""
    outcome = trial.outcomes[name]
    if not isinstance(outcome, FirstEvent):
        return not isinstance(outcome, Recurrent) or len(outcome.times) > 0
    firsts = [other.first for other in trial.outcomes.values() if isinstance(other, Recurrent)]
    return bool(outcome.happened.any()) and not any(
        np.array_equal(first.happened, outcome.happened)
        and np.array_equal(first.time, outcome.time)
        for first in firsts
    )


def censoring_difference(trial: Trial, outcomes: list[str]) -> str | None:
    """The evidence, if the arms differ in their hazards of being lost before the horizon."""
    ending = observation(trial, outcomes)
    lost = ~ending.happened & (ending.time < trial.horizon)
    counts = [int(lost[arm].sum()) for arm in (~trial.treated, trial.treated)]
    try:
        leaving = FirstEvent(ending.time, lost)
        fit = CoxModel(design_of(trial), [leaving], robust=False).fit(influence=False)
        p = Result.wald(fit.estimate, fit.se).p_value
    except MethodFailure:  # every loss is in one arm
        if not any(counts):
            return None
        from scipy.stats import binomtest

        p = binomtest(counts[1], sum(counts), trial.treated.mean()).pvalue
    if p >= CENSORING_ALPHA:
        return None
    sizes = (len(trial) - trial.n_treated, trial.n_treated)
    control, treated = (f"{count / size:.0%}" for count, size in zip(counts, sizes, strict=True))
    return (
        f"p-value {p_value(p)}; {control} of controls and {treated} of the treated were censored "
        "before the horizon"
    )


def planned_tests(study: Study, answers: list[Answer], alpha: float) -> Iterator[str]:
    """The verdict of a one-sided or non-inferiority test, if that is what the study powered."""
    if not study.scenarios:
        return
    first = study.scenarios[0]
    if any(scenario.looks for scenario in study.scenarios):
        yield "The study plans interim looks. These p-values and intervals do not allow for them."
    if any(scenario.test != first.test for scenario in study.scenarios):
        yield "The study's scenarios differ in their `test`, so none of those tests is applied."
        return
    for method, result in ((answer.method, answer.result) for answer in answers):
        rule = Rule.of(alpha, DecisionKeys(test=first.test), method.id, method.method)
        if result.converged and (rule.test.sides == 1 or rule.margin is not None):
            columns = {name: getattr(result, name) for name in NUMBER_COLUMNS} | result.extras
            met = rule.decide({name: np.array([value]) for name, value in columns.items()}).sought
            yield (
                f"{method.label}: The planned test, {rule.describe()}, is "
                f"{'met' if met[0] else 'not met'}. The table's p-value is two-sided, of no effect."
            )


def _by_method(remarks: Iterable[tuple[Answer, str]]) -> Iterator[str]:
    """Each remark once, after the labels of all the methods that make it."""
    makers = defaultdict(list)
    for answer, remark in remarks:
        makers[remark].append(answer.method.label)
    return (f"{listed(labels, 30)}: {remark}" for remark, labels in makers.items())
