"""The sentences of a study's report, each computed from its tables."""

from typing import Any

from cwotce.methods import registry
from cwotce.report.rate_figures import Z
from cwotce.report.results import StudyResults
from cwotce.study.models import Method
from cwotce.summary import words
from cwotce.summary.comparisons import BRADLEY, of_kind
from cwotce.summary.words import Shown, counted, listed, number, percent

_ESTIMANDS = {
    "cwot_ce": "Chance that a treated patient outscores a control, with ties counting half (CBI)",
    "cwot_ce_ipcw": "The CBI, had everyone been followed to death or the horizon",
    "cox_ttfe": "Marginal hazard ratio for the first of death and the nonfatal event",
    "wlw": "Marginal hazard ratio common to death and the nonfatal event",
    "win_ratio": "Wins over losses in pairs, on death and then recurrent events",
    "win_ratio_all": "Wins over losses in pairs, on the tiers in their order",
    "negbin": "Rate ratio for recurrent events while alive",
    "andersen_gill": "Marginal rate ratio for recurrent events while alive",
    "joint_frailty": "One effect given frailty; the test is of both effects",
}


def methods_table(methods: tuple[Method, ...]) -> Shown:
    rows = [
        [m.label, m.method, _ESTIMANDS.get(m.method, "What your function estimates"), _options(m)]
        for m in methods
    ]
    return Shown("Methods and their estimands.", ["Name", "Method", "Estimand", "Options"], rows, 4)


def _options(method: Method) -> str:
    usual: dict[str, Any] = {}
    if not registry.is_external(method.method):
        usual = registry.load(method.method).Options().model_dump(mode="json")
    changed = {k: v for k, v in method.options.items() if k not in usual or v != usual[k]}
    return "; ".join(f"{k}: {v}".replace("'", "") for k, v in changed.items()) or "defaults"


def findings(results: StudyResults) -> list[str]:
    return [
        *_type1(results),
        *_power(results),
        *_scorecard(results),
        *_ties(results),
        *_coverage(results),
        _failures(results),
    ]


def _invalid(results: StudyResults) -> Any:
    """The null rates above Bradley's interval by more than Monte Carlo error, highest first."""
    nulls = results.rates.loc[results.ids("no effect")]
    return nulls[nulls["low"] > 100 * BRADLEY[1] * results.study.alpha].sort_values("rate")[::-1]


def _type1(results: StudyResults) -> list[str]:
    table = results.table("type1").dropna(subset="rejection_rate")
    if table.empty:
        return ["No scenario without an effect was analysed, so Type I error was not checked."]
    low, high = (percent(end) for end in table["rejection_rate"].agg(["min", "max"]))
    span = f"was {low}%" if low == high else f"ran from {low}% to {high}%"
    outside = table[~table["within_bradley"]].sort_values("rejection_rate", ascending=False)
    if outside.empty:
        return [f"Type I error {span}, within Bradley's interval throughout."]
    cases = [
        f"{results.labels[r.method]} in {r.scenario} ({percent(r.rejection_rate)}%, "
        f"MCSE {percent(r.mcse)})"
        for r in outside.itertuples()
    ]
    return [f"Type I error {span}. It was outside Bradley's interval for {listed(cases, 5)}."]


def _power(results: StudyResults) -> list[str]:
    wide = results.rates.loc[results.ids("effect"), "rate"].unstack()
    common = wide.dropna(axis=1, how="all").dropna()  # or the means would be of unlike scenarios
    effects, rates = list(common.index), common.mean()
    if common.empty:
        return []
    ranked = [f"{results.labels[m]} {number(v)}%" for m, v in rates.sort_values()[::-1].items()]
    where = f"In {effects[0]}, the"
    if len(effects) > 1:
        which = " and an answer from each method" * (len(common) < len(wide))
        where = f"Over the {len(effects):,} scenarios with an effect{which}, the mean"
    sentence = f"{where} rejection rate was: {listed(ranked, 10)}."
    if invalid := dict.fromkeys(_invalid(results).index.get_level_values("method")):
        names = listed(results.labels[method] for method in invalid)
        sentence += f" That is not always power, since Type I error can be too high for: {names}."
    return [sentence]


def _scorecard(results: StudyResults) -> list[str]:
    gaps = of_kind(results.table("differences"), results.study, "effect").dropna()
    if gaps.empty:
        return []
    reference, parts = results.study.reference_method.label, []
    for name, sign in (("lead", 1), ("deficit", -1)):
        clear = gaps[sign * gaps["difference"] > Z * gaps["mcse"]]
        if clear.empty:
            parts.append(f"{reference} had no {name} beyond Monte Carlo error.")
        else:
            row = clear.loc[clear["difference"].abs().idxmax()]
            parts.append(
                f"The largest {name} of {reference} was {number(abs(row['difference']))} points "
                f"(MCSE {number(row['mcse'])}), against {results.labels[row['comparator']]} in "
                f"{row['scenario']}."
            )
    return [" ".join(parts)]


def _ties(results: StudyResults) -> list[str]:
    return [
        f"The lead over the win ratio correlates with its tie rate at r = {number(r.r, 2)} over "
        f"{r.scenarios} scenarios, and at r = {number(r.r_without, 2)} without "
        f"{r.most_influential}."
        for r in results.table("tie_correlation").dropna().itertuples()
    ]


def _coverage(results: StudyResults) -> list[str]:
    table = results.table("performance")
    table = table[table["measure"] == "coverage"].dropna(subset="value")
    if table.empty:
        return []
    worst = table.loc[table["value"].idxmin()]
    return [
        f"The lowest coverage of a method's own true value by its "
        f"{words.parameter(round(100 * (1 - results.study.alpha), 8))}% interval was "
        f"{percent(worst['value'])}% (MCSE {percent(worst['mcse'])}), for "
        f"{results.labels[worst['method']]} in {worst['scenario']}."
    ]


def _failures(results: StudyResults) -> str:
    table = results.table("computation")
    cases = [
        f"{results.labels[r.method]} on {r.failed:,} of {counted(r.replications, 'trial')}"
        for r in table[table["failed"] > 0].itertuples()
    ]
    if not cases:
        return "Every method gave an answer on every trial."
    return f"There was no answer from {listed(cases)}. Rates are of the trials analysed."
