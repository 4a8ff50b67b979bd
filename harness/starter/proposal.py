"""Propose what the rows of a finished table hold, from their labels and the form of their cells."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

from harness.errors import InputError
from harness.plan.schema import Row
from harness.readers.cautions import DAYS
from harness.readers.production.documents import Grid
from harness.readers.production.headings import Header, folded, is_result, locate
from harness.readers.production.patterns import MARK, NOT_ESTIMABLE, PRINCIPALS, Pattern
from harness.results import TOTAL

_UNIT = "(day|week|month|year)"
_TIME = re.compile(rf"(\d+(?:\.\d+)?)[- ]?{_UNIT}|{_UNIT}s? (\d+(?:\.\d+)?)")
_VALUE = re.compile(r"(?:[<>≤≥]=? ?)?(?:(?<![\d)%] )(?<![\d)%])[-−])?(?:\d+(?:\.\d+)?|\.\d+)|\b(?:NE|NA|NR|NC|Inf)\b")
_LEVEL = re.compile(r"\d+(?:\.\d+)? ?% ?(?:ci\b|c\.i\.|conf\w*(?: int\w*| limits)?)")
_NOT_SURVIVAL = re.compile(r"\b(?:age|weight|dose|exposure|adjusted|odds|response rate)\b")
_LIMITS = ("lower", "upper")
_WITH_ERROR = re.compile(r"\b(?:se|s\.e\.|std\.? ?err\w*|standard error)")
# The first pattern that a label has decides. Each gives the placeholders in the order that a cell would have them.
_KINDS: tuple[tuple[str, tuple[str, ...]], ...] = (
    (r"at risk", ("n_risk",)),
    (r"hazard ratio|\bhr\b", ("hazard_ratio", *_LIMITS, "p")),
    (r"differ.*(?:rmst|restricted)|(?:rmst|restricted).*differ", ("rmst_difference", *_LIMITS, "p")),
    (r"difference", ("difference", *_LIMITS, "p")),
    (r"follow[- ]?up", ("follow_up", *_LIMITS)),
    (r"restricted|rmst", ("rmst", *_LIMITS)),
    (r"\b(?:25|q1).*\b(?:75|q3)|\biqr\b", ("q1", "q3")),
    (r"\b25(?:th| ?%)|\bq1\b|(?:first|1st|lower) quartile", ("q1", *_LIMITS)),
    (r"\b75(?:th| ?%)|\bq3\b|(?:third|3rd|upper) quartile", ("q3", *_LIMITS)),
    (r"median|\b50(?:th| ?%)", ("median", *_LIMITS)),
    (r"range|\bmin.*\bmax", ("min", "max")),
    (r"\bmean\b", ("mean", "std_err")),
)
_COUNTS: tuple[tuple[str, tuple[str, ...]], ...] = (
    (r"without|censored|no event|alive", ("censored", "percent")),
    (r"with (?:an? )?event|\bevents?\b(?![- ]free)|^deaths?\b|\bdied\b|\bfailed\b", ("events", "percent")),
    (r"^n$|^(?:number of|no\. of|total) (?:subjects|patients|participants)$", ("n",)),
)
_TESTS = {"wilcoxon": "wilcoxon", "tarone": "tarone", "modified peto": "modpeto", "peto": "peto", "fleming": "fleming"}


@dataclass
class Proposal:
    """For each row with results, in order: its mapping, or None where it could not be placed."""

    rows: list[tuple[str, dict[str, Any] | None]] = field(default_factory=list)
    censor_mark: str | None = None


def stated_unit(grid: Grid) -> str | None:
    """The unit of the table's durations: as a label gives it in brackets or after a comma, or else of its landmarks."""
    labels = [folded(row[0]) for row in grid.rows]
    found = [m[1] for label in labels if (m := re.search(rf"(?:[(\[]|, |in ){_UNIT}s\b", label))]
    found += [m[2] or m[3] for label in labels if (m := _TIME.search(label))]
    return found[0] if found else None


def _time(label: str, unit: str | None) -> float | None:
    found = _TIME.search(label)
    return found and float(found[1] or found[4]) * DAYS[found[2] or found[3]] / DAYS[unit or found[2] or found[3]]


def _shape(cells: list[str]) -> list[str]:
    """The text between the values of the fullest cell."""
    bare = [re.sub(rf"\s?(?:{MARK})(?!\d)", "", cell) for cell in cells]
    return max((_VALUE.split(cell) for cell in bare), key=len)


@dataclass
class _Context:
    """What the rows above have said."""

    heading: str = ""
    principal: str | None = None
    time: float | None = None
    anchors: list[str] = field(default_factory=list)


def _names(
    label: str, context: _Context, time: float | None, size: int, is_pairwise: bool
) -> tuple[tuple[str, ...], str | None]:
    """The placeholders, and whose they are if the row has only companions."""
    rest = _LEVEL.sub("", label)
    if _NOT_SURVIVAL.search(rest):
        return (), None
    if re.search(r"\bp[- ]?val|^p\b|log[- ]?rank|chi", rest) and not re.search(r"hazard ratio", rest):
        is_test = re.search("log[- ]?rank|chi|" + "|".join(_TESTS), rest)
        if not is_test and context.principal in ("difference", "rmst_difference", "hazard_ratio"):
            return ("p",), context.principal
        if "chi" in rest:
            return ("chisq", "p") if size < 3 else ("chisq", "df", "p"), None
        return ("logrank_p" if is_pairwise and not re.search("|".join(_TESTS), rest) else "test_p",), None
    if not re.search(r"[a-z]", re.sub(r"for|the|\bof\b", "", rest)) and rest != label:
        return _LIMITS, context.principal
    if _WITH_ERROR.fullmatch(rest):
        return ("std_err",), context.principal
    names = next((names for pattern, names in _KINDS if re.search(pattern, rest)), None)
    if names is None and time is not None and not re.search(r"\bn \(%\)|number|censored", rest):
        is_failure = re.search(r"incidence|event rate|failure(?![- ]free)|mortality", f"{rest} {context.heading}")
        names = ("failure" if is_failure else "survival", *_LIMITS)
    names = names or next((names for pattern, names in _COUNTS if re.search(pattern, rest) and time is None), ())
    if size == 2 and len(names) > 2:
        return (_LIMITS, names[0]) if rest != label and not _WITH_ERROR.search(rest) else ((names[0], "std_err"), None)
    return names, None


def propose(grid: Grid, top: Header, unit: str | None, descriptions: Collection[str], reference: str) -> Proposal:
    """A mapping for each row. One is proposed only if its pattern reads every cell of the row."""
    proposal, context = Proposal(), _Context()
    described = {folded(text): text for text in descriptions}
    for note in (*grid.notes, *(row[0] for row in grid.rows[top.height :] if not any(row[1:]))):
        if "censor" in note.lower() and (mark := re.match(MARK, note.strip())):
            proposal.censor_mark = proposal.censor_mark or mark[0]
    for line in range(top.height, len(grid.rows)):
        text, label = " ".join(grid.rows[line][0].split()), folded(grid.rows[line][0])
        cells = {column: cell for column in top.groups if (cell := grid.rows[line][column])}
        if grid.rows[line] in grid.rows[: top.height] or not any(map(is_result, grid.rows[line][1:])):
            if grid.rows[line] not in grid.rows[: top.height]:
                context = _Context(label, time=_time(label, unit), anchors=[text])
            continue
        time = _time(label, unit) or context.time
        shape = _shape(list(cells.values()) or [""])
        others = {group for group in top.groups.values() if group != reference}
        is_pairwise = {top.groups[column] for column in cells} >= others - {TOTAL} and len(others) > 0
        names, of = _names(label, context, time, len(shape) - 1, is_pairwise)
        row: dict[str, Any] = {"label": text}
        if label in described and "with" not in label:
            names, of, row["event"] = ("events", "percent"), None, described[label]
        mapped = _row(row, names, of, shape, time, f"{label} {context.heading}", list(cells.values()))
        mapped = mapped and _placed(mapped, context, lambda row, line=line: locate(grid, top.height, row) == [line])  # type: ignore[misc]
        proposal.rows.append((text, mapped or None))
        if mapped and names[0] in PRINCIPALS:
            context.principal, context.anchors = names[0], [*context.anchors[:1], text]
            context.time = time if names[0] in ("survival", "failure") else context.time
    return proposal


def _row(
    row: dict[str, Any],
    names: tuple[str, ...],
    of: str | None,
    shape: list[str],
    time: float | None,
    said: str,
    cells: list[str],
) -> dict[str, Any] | None:
    if not 0 < len(shape) - 1 <= len(names):
        return None
    row["cell"] = shape[0] + "".join(f"{{{name}}}{after}" for name, after in zip(names, shape[1:], strict=False))
    row |= {"of": of} if of else {}
    try:
        pattern = Pattern(row["cell"], of)
    except InputError:
        return None
    found = [pattern.read(cell) for cell in cells if not re.fullmatch(rf"(?i:ref\w*\.?)|{NOT_ESTIMABLE}", cell)]
    tables = {target.table for target in pattern.targets if target}
    if None in found or (time is None and tables & {"landmarks", "differences"}):
        return None
    if tables & {"landmarks", "differences"}:
        row["time"] = int(time) if time and time.is_integer() else time
        is_large = any(abs(one.value.number) > 1 for values in found for one in values or ())
        if names[0] not in ("n_risk", "p") and (is_large or "%" in _LEVEL.sub("", said)):
            row["percent"] = True
    if "tests" in tables:
        row |= next(({"test": name} for word, name in _TESTS.items() if word in said), {})
    if "unstratified" in said and tables & {"tests", "comparisons"}:
        row["stratified"] = False
    return row


def _placed(row: dict[str, Any], context: _Context, is_found: Callable[[Row], bool]) -> dict[str, Any] | None:
    """With the fewest headings that single the row out."""
    for under in ([], context.anchors[:1], context.anchors[-1:], context.anchors):
        placed = {"label": row["label"], **({"under": under} if under else {}), **row}
        if len(row["cell"]) <= 200 and is_found(Row(**placed)):
            return placed
    return None
