"""The numbered requirements, and the evidence for each among what ran."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from harness.findings import Analysis, Block, Comparison, Findings, Outcome
from harness.plan.options import TRANSFORM_WORDS
from harness.results import Flags, Source
from harness.validation.controls import tally

Selector = Callable[[Analysis, Block], Flags | bool]
COLUMNS = ("SAS, native", "SAS, printed", "SAS, second-hand", "R", "lifelines", "Published or derived")
_CURVES = ("curve", "outsurv", "productlimit")


def _of(tables: tuple[str, ...], *statistics: str, **options: tuple[str, ...]) -> Selector:
    return lambda analysis, block: (
        block.table in tables
        and (not statistics or block.statistic in statistics)
        and all(getattr(analysis.options, name) in values for name, values in options.items())
    )


def _test(*items: str, stratified: bool = False) -> Selector:
    return lambda a, b: b.table == "tests" and bool(a.options.strata) == stratified and np.isin(b.item, items)


def _either(first: Selector, second: Selector) -> Selector:
    return lambda analysis, block: first(analysis, block) | second(analysis, block)


STATISTICS: dict[str, Selector] = {
    "Numbers at risk, events and censorings": _of(
        (*_CURVES, "at_risk"), "n_risk", "n_event", "n_censor", "n_failed", "n_left"
    ),
    "The Kaplan-Meier estimate": _of(_CURVES, "survival", "failure", method=("km",)),
    "Greenwood's standard error": _of(_CURVES, "std_err", method=("km",)),
    **{
        f"Pointwise limits, {words}": _of(_CURVES, "lower", "upper", conf_type=(name,))
        for name, words in TRANSFORM_WORDS.items()
    },
    "The Nelson-Aalen hazard and its error": _either(_of(("hazard",)), _of(_CURVES, "cumhaz", "cumhaz_std_err")),
    "Survival as exp(-H), plain": _of(_CURVES, "survival", "std_err", method=("breslow",)),
    "Survival as exp(-H), corrected for ties": _of(_CURVES, "survival", "std_err", method=("fh",)),
    "Estimates at requested times": _of(("landmarks",)),
    "Quartiles": _of(("quantiles",), "estimate"),
    "Limits of quartiles": _either(_of(("quantiles",), "lower", "upper"), _of(_CURVES, "first_quartile_z")),
    "Counts, percentages and the range of times": _of(
        ("summary",), "n", "events", "censored", "percent_events", "percent_censored", "min", "max"
    ),
    "Median follow-up": _of(("summary",), "follow_up", "follow_up_lower", "follow_up_upper"),
    "The mean as SAS prints it": _of(("summary",), "mean", "mean_std_err"),
    "The restricted mean": _of(("summary",), "rmst", "rmst_std_err", "rmst_lower", "rmst_upper"),
    "Differences of restricted means": _of(("rmst_differences",)),
    "Differences of landmark rates": _of(("differences",)),
    "The log-rank test": _test("logrank"),
    "The Wilcoxon test": _test("wilcoxon"),
    "The Tarone-Ware test": _test("tarone"),
    "The Peto test": _test("peto"),
    "The modified Peto test": _test("modpeto"),
    "The Fleming-Harrington test": _test("fleming"),
    "Stratified rank tests": _test("logrank", "wilcoxon", "tarone", "peto", "modpeto", "fleming", stratified=True),
    "The exponential likelihood-ratio test": _test("lr"),
    "Hazard ratios, Breslow ties": _of(("comparisons",), "hazard_ratio", "lower", "upper", cox_ties=("breslow",)),
    "Hazard ratios, Efron ties": _of(("comparisons",), "hazard_ratio", "lower", "upper", cox_ties=("efron",)),
    "Hall-Wellner bands": _either(_of(("bands",), band=("hw",)), _of(_CURVES, "hw_lower", "hw_upper")),
    "Equal-precision bands": _either(_of(("bands",), band=("ep",)), _of(_CURVES, "ep_lower", "ep_upper")),
}


@dataclass
class Requirement:
    """``agreed`` counts the numbers that support it, by the column of the evidence matrix that they belong to."""

    text: str
    agreed: Counter[str] = field(default_factory=Counter)
    cases: dict[str, None] = field(default_factory=dict)
    failed: int = 0
    id: str = ""

    @property
    def status(self) -> str:
        """``met``, ``failed``, or ``not covered`` where nothing that ran supports it."""
        return "failed" if self.failed else "met" if self.agreed.total() else "not covered"

    def add(self, column: str, case: str, agreed: int, failed: int) -> None:
        """Count some evidence."""
        self.agreed += Counter({column: agreed})
        self.failed += failed
        if agreed or failed:
            self.cases[case] = None


def _column(source: Source) -> str:
    if source.name == "sas":
        return f"SAS, {source.provenance.get('evidence', 'native')}"
    return {"r": "R", "lifelines": "lifelines"}.get(source.name, COLUMNS[-1])


def by_statistic(findings: Findings) -> dict[str, Requirement]:
    """The evidence for each statistic. Two missing values that agree are no evidence."""
    found = {name: Requirement(f"{name}: our values agree with another source's.") for name in STATISTICS}
    for analysis, comparison in findings.comparisons():
        for block in comparison.blocks:
            is_agreed = (block.outcome <= Outcome.EXPLAINED.value) & ~np.isnan(block.ours + block.theirs.number)
            for name, select in STATISTICS.items():
                if (rows := select(analysis, block)) is not False:
                    agreed, failed = int(np.sum(rows & is_agreed)), int(np.sum(rows & block.differs))
                    found[name].add(_column(comparison.source), analysis.case, agreed, failed)
    return found


def _of_sources(findings: Findings, text: str, chosen: Callable[[Comparison], bool]) -> Requirement:
    requirement = Requirement(text)
    for analysis, comparison in findings.comparisons():
        if chosen(comparison):
            counts = comparison.counts
            requirement.add(
                _column(comparison.source), analysis.case, counts.equal + counts.explained, counts.different
            )
    return requirement


def _of_the_run(findings: Findings) -> Iterator[Requirement]:
    for name, words in (("r", "R"), ("lifelines", "lifelines")):
        text = f"{words} runs on this machine and agrees."
        yield _of_sources(findings, text, lambda c, n=name: (c.source.name, c.source.mode) == (n, "live"))  # type: ignore[misc]
    yield _of_sources(findings, "Our values agree with exact arithmetic.", lambda c: c.source.name == "exact")
    text = "Files that SAS wrote, at full precision, agree."
    yield _of_sources(findings, text, lambda c: _column(c.source) == COLUMNS[0])

    intact = Requirement("Each stored reference has its provenance and its recorded hash.")
    for analysis in findings.analyses:
        hashes = {c.source.provenance["sha256"] for c in analysis.comparisons if "sha256" in c.source.provenance}
        faults = [*analysis.faults, *(fault for c in analysis.comparisons for fault in c.faults)]
        intact.add("hashes", analysis.case, len(hashes), sum("provenance.toml" in fault for fault in faults))
    yield intact

    seeded, full = tally(findings.controls), tally([one for one in findings.controls if one.precision == "full"])
    for text, agreed, failed in (
        ("A mistake that changes a delivered number fails the check.", seeded.caught, seeded.seeded - seeded.caught),
        ("A correct output passes.", seeded.clean - seeded.false_alarms, seeded.false_alarms),
        (
            "At full precision, 95% of mistakes are named first.",
            full.named_first,
            full.named_first < 0.95 * full.seeded,
        ),
    ):
        requirement = Requirement(text)
        requirement.add("controls", "negative controls", agreed, failed)
        yield requirement


def trace(findings: Findings) -> list[Requirement]:
    """Every requirement, numbered: first those of STATISTICS in order, then those of the run as a whole."""
    requirements = [*by_statistic(findings).values(), *_of_the_run(findings)]
    for number, requirement in enumerate(requirements, start=1):
        requirement.id = f"R{number:02d}"
    return requirements
