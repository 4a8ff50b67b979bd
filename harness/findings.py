"""What a run found. Every report is a view of this."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from harness.plan.options import Options
from harness.plan.schema import Accepted, Tolerance
from harness.results import Floats, Source, Texts, Values
from harness.text import number

if TYPE_CHECKING:
    import pandas as pd

MISSING_ROW, EXTRA_ROW, DUPLICATE_ROW = "missing row", "extra row", "duplicate row"


class Outcome(IntEnum):
    """How the comparison of one value ended, from best to worst."""

    EQUAL = 0
    EXPLAINED = 1
    ACCEPTED = 2
    DIFFERENT = 3

    @property
    def word(self) -> str:
        """As reports spell it."""
        return self.name.lower()


@dataclass(frozen=True)
class Cell:
    """One compared value. ``note`` is a rule's id, an accepted deviation's reason, or what is wrong with the row."""

    table: str
    statistic: str
    group: str
    item: str
    at: float
    ours: float
    theirs: float
    bound: float
    tolerance: float
    outcome: Outcome
    note: str
    has_ours: bool
    has_theirs: bool

    @property
    def gap(self) -> float:
        """The distance between the two values."""
        return abs(self.theirs - self.ours)

    @property
    def place(self) -> str:
        """Which value this is, in words."""
        at = "" if np.isnan(self.at) else f"{self.at:.10g}%" if self.table == "quantiles" else f"t = {self.at:.10g}"
        return ", ".join(part for part in (f"{self.table} {self.statistic}", self.group, self.item, at) if part)

    @property
    def shown(self) -> tuple[str, str]:
        """Our value and theirs, as text."""
        theirs = {-1: "<", 0: "", 1: ">"}[int(self.bound)] + number(self.theirs, "missing")
        return number(self.ours, "missing") if self.has_ours else "no row", theirs if self.has_theirs else "no row"


@dataclass
class Block:
    """One statistic of one table, row by row. ``our_row`` and ``their_row`` are -1 where a side lacks the row."""

    table: str
    statistic: str
    group: Texts
    item: Texts
    at: Floats
    our_at: Floats
    our_row: NDArray[np.int64]
    their_row: NDArray[np.int64]
    ours: Floats
    theirs: Values
    tolerance: Floats
    outcome: NDArray[np.int8]
    note: Texts
    places: Sequence[tuple[int, int]] | None = None

    def cell(self, row: int) -> Cell:
        """One row."""
        return Cell(
            self.table,
            self.statistic,
            self.group[row],
            self.item[row],
            float(self.at[row]),
            float(self.ours[row]),
            float(self.theirs.number[row]),
            0.0 if self.theirs.bound is None else float(self.theirs.bound[row]),
            float(self.tolerance[row]),
            Outcome(self.outcome[row]),
            self.note[row],
            bool(self.our_row[row] >= 0),
            bool(self.their_row[row] >= 0),
        )

    def settle(self, rows: NDArray[np.bool_], outcome: Outcome, note: str) -> None:
        """Give these rows another outcome."""
        self.outcome[rows], self.note[rows] = outcome, note

    @property
    def differs(self) -> NDArray[np.bool_]:
        """The rows that nothing has explained or accepted."""
        return self.outcome == Outcome.DIFFERENT.value


@dataclass(frozen=True)
class Counts:
    """How many values ended each way."""

    equal: int = 0
    explained: int = 0
    accepted: int = 0
    different: int = 0

    @property
    def compared(self) -> int:
        """All of them."""
        return self.equal + self.explained + self.accepted + self.different

    def as_dict(self) -> dict[str, int]:
        """As ``results.json`` has them."""
        return {name: getattr(self, name) for name in ("compared", "equal", "explained", "accepted", "different")}


def total(parts: Iterable[Counts]) -> Counts:
    """The sum of several counts."""
    return Counts(*map(sum, zip(*((c.equal, c.explained, c.accepted, c.different) for c in parts), strict=True)))


def counts_of(blocks: Iterable[Block]) -> Counts:
    """The counts of these blocks."""
    return total(Counts(*np.bincount(block.outcome, minlength=4).tolist()) for block in blocks)


@dataclass(frozen=True)
class Cause:
    """A mistake that reproduces a production file. Causes with one ``explanation`` number act together."""

    id: str
    message: str
    advice: str
    support: int
    explanation: int


@dataclass(frozen=True)
class Diagnosis:
    """What the search for causes found, and what it tried."""

    causes: Sequence[Cause] = ()
    tried: Sequence[str] = ()
    first_parting: str = ""
    is_complete: bool = True


@dataclass(frozen=True)
class Ruling:
    """The arbiter's value for a disputed cell, and which side it finds off."""

    cell: Cell
    exact: float
    verdict: str


@dataclass
class Comparison:
    """Our results against one source's."""

    source: Source
    blocks: Sequence[Block] = ()
    faults: Sequence[str] = ()
    coverage: Sequence[str] = ()
    diagnosis: Diagnosis | None = None
    rulings: Sequence[Ruling] = ()

    @cached_property
    def counts(self) -> Counts:
        """Each fault of structure counts as one difference."""
        return total([counts_of(self.blocks), Counts(different=len(self.faults))])

    def cells(self, outcome: Outcome) -> Iterator[Cell]:
        """The values that ended this way."""
        for block in self.blocks:
            yield from map(block.cell, np.flatnonzero(block.outcome == outcome.value).tolist())

    def first(self, outcome: Outcome, most: int) -> list[Cell]:
        """The first values that ended this way, taking each statistic in turn."""
        rows = [np.flatnonzero(block.outcome == outcome.value)[:most] for block in self.blocks]
        turns = sorted((turn, j) for j, found in enumerate(rows) for turn in range(found.size))
        return [self.blocks[j].cell(rows[j][turn]) for turn, j in turns[:most]]

    def rules(self) -> Counter[str]:
        """How many differences each rule explained."""
        return Counter(note for b in self.blocks for note in b.note[b.outcome == Outcome.EXPLAINED.value])


@dataclass(frozen=True)
class Drawn:
    """One group's curve for a figure, from time 0. ``censored`` marks the rows that have a censoring."""

    group: str
    time: Floats
    survival: Floats
    lower: Floats
    upper: Floats
    censored: NDArray[np.bool_]
    at_risk: Sequence[int] = ()


@dataclass
class Analysis:
    """The findings of one analysis. With an ``error`` it could not run."""

    name: str
    options: Options
    case: str = ""
    data: str = ""
    subjects: int = 0
    comparisons: Sequence[Comparison] = ()
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()
    accepted: Sequence[tuple[Accepted, int]] = ()
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    curves: Sequence[Drawn] = ()
    risk_times: Sequence[float] = ()
    error: str = ""

    @property
    def counts(self) -> Counts:
        """Over all sources."""
        return total([*(c.counts for c in self.comparisons), Counts(different=len(self.faults))])

    @property
    def verdict(self) -> str:
        """``pass``, ``fail`` or ``error``. Comparing nothing is a failure."""
        if self.error:
            return "error"
        return "pass" if self.counts.compared and not self.counts.different else "fail"


@dataclass(frozen=True)
class Control:
    """A result with a known mistake, or with none, and what the harness made of it."""

    mistake: str
    subjects: int
    precision: str
    changed_a_number: bool
    failed: bool
    named_first: bool
    named: bool
    wrong_causes: int

    @property
    def passed(self) -> bool:
        """It failed if and only if a delivered number was wrong."""
        return self.failed == self.changed_a_number


@dataclass(frozen=True)
class Input:
    """A file that was read."""

    path: str
    sha256: str
    size: int


@dataclass
class Findings:
    """The findings of ``check``, ``run`` or ``validate``."""

    title: str
    analyses: Sequence[Analysis]
    inputs: Sequence[Input] = ()
    plan: str = ""
    description: str = ""
    is_validation: bool = False
    cases: Mapping[str, str] = field(default_factory=dict)
    controls: Sequence[Control] = ()

    @property
    def counts(self) -> Counts:
        """Over all analyses."""
        return total(analysis.counts for analysis in self.analyses)

    @property
    def verdict(self) -> str:
        """``pass``, ``fail``, or ``error`` where something could not run."""
        verdicts = {analysis.verdict for analysis in self.analyses}
        if "error" in verdicts:
            return "error"
        return "pass" if verdicts == {"pass"} and all(control.passed for control in self.controls) else "fail"

    @property
    def passed(self) -> bool:
        """Whether the verdict is ``pass``."""
        return self.verdict == "pass"

    def __bool__(self) -> bool:
        """So that ``assert harness.check(...)`` cannot pass on a failure."""
        return self.passed

    @property
    def exit_status(self) -> int:
        """0, 1 or 2, as the commands exit."""
        return ("pass", "fail", "error").index(self.verdict)

    def comparisons(self) -> Iterator[tuple[Analysis, Comparison]]:
        """Every comparison, with its analysis."""
        return ((analysis, comparison) for analysis in self.analyses for comparison in analysis.comparisons)

    @property
    def causes(self) -> list[Cause]:
        """The causes of production files' differences, best first within each file."""
        return [cause for _, c in self.comparisons() if c.diagnosis for cause in c.diagnosis.causes]

    @property
    def differences(self) -> list[Cell]:
        """Every value that differs."""
        return [cell for _, comparison in self.comparisons() for cell in comparison.cells(Outcome.DIFFERENT)]

    def to_frame(self) -> "pd.DataFrame":
        """Every value compared, a row each."""
        import pandas as pd

        frames = [
            pd.DataFrame(
                {
                    "analysis": analysis.name,
                    "source": comparison.source.name,
                    "file": comparison.source.file,
                    **{name: getattr(block, name) for name in ("table", "statistic", "group", "item", "at", "ours")},
                    "theirs": block.theirs.number,
                    "tolerance": block.tolerance,
                    "outcome": np.array([outcome.word for outcome in Outcome], dtype=object)[block.outcome],
                    "note": block.note,
                }
            )
            for analysis, comparison in self.comparisons()
            for block in comparison.blocks
        ]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
