"""Find the header of a finished table, its groups' columns, and the rows that a plan names."""

import re
from dataclasses import dataclass

from harness.plan.schema import Against, Row
from harness.readers.numbers import Printed, parse
from harness.readers.production.documents import Grid
from harness.readers.production.groups import Setting, match
from harness.readers.production.patterns import MARK, NOT_ESTIMABLE
from harness.results import TOTAL
from harness.subjects import ALL
from harness.text import label

_SIZE = re.compile(r"[(\[]?\s?\bN ?= ?(\d[\d,]*)\s?[)\]]?", re.IGNORECASE)
_RESULT = re.compile(rf"(?:[\d\s.,;:()\[\]<>=≤≥%/±+−]|to|{NOT_ESTIMABLE}|{MARK})++")
_FOOTNOTE = re.compile(rf"(?:\s?(?:{MARK}|:))+$")


def folded(text: str) -> str:
    """A row label without its case, spacing and footnote marks."""
    return _FOOTNOTE.sub("", " ".join(label(text[:300]).split())).casefold()


def is_result(cell: str) -> bool:
    """Whether a cell holds numbers, or stands for some."""
    return len(cell) <= 200 and _RESULT.fullmatch(cell) is not None


@dataclass(frozen=True)
class Header:
    """The rows above the results. ``groups`` and ``sizes`` are by column, and a size comes with its row."""

    height: int
    titles: dict[int, str]
    groups: dict[int, str]
    sizes: dict[int, tuple[int, Printed]]
    notes: list[str]


def header(grid: Grid, against: Against, setting: Setting) -> Header:
    """Everything down to the last row of column headings before the first result."""
    rows = grid.rows
    filled = [j for j, row in enumerate(rows) if any(row[1:])]
    first = next((j for j in filled[1:] if rows[j][0].strip() and any(map(is_result, filter(None, rows[j][1:])))), 0)
    height = max((j for j in filled if j < first), default=filled[0]) + 1
    titles, sizes = {}, {}
    for column in range(1, len(rows[0])):
        cells = [rows[j][column] for j in range(height)]
        for j, cell in enumerate(cells):
            if (found := _SIZE.search(cell)) and (size := parse(found[1].rstrip(","))):
                sizes[column] = (j, size)
        lines = [text for cell in cells if (text := label(_SIZE.sub("", cell)))]
        # A name may wrap over lines, under a heading that spans columns and over a line such as "n (%)".
        runs = [" ".join(lines[a : a + n]) for n in range(min(len(lines), 5), 0, -1) for a in range(len(lines) - n + 1)]
        runs += [_FOOTNOTE.sub("", run) for run in runs]
        known = {name.casefold() for name in (*against.groups, *setting.subjects.groups)}
        titles[column] = next((run for run in runs if run.casefold() in known), " ".join(lines))
    matched, notes = match(list(dict.fromkeys(titles.values())), setting, against.groups)
    ours = {*setting.subjects.groups, TOTAL}
    groups = {column: matched[title] for column, title in titles.items() if matched[title] in ours}
    if not setting.options.by:
        groups = dict.fromkeys(groups, ALL)
    return Header(height, titles, groups, sizes, notes)


def locate(grid: Grid, height: int, row: Row) -> list[int]:
    """The rows with this label, or with ``under`` the first that follows those headings in turn."""
    labels = [folded(cells[0]) for cells in grid.rows]
    start = height
    for heading in row.under:
        if folded(heading) not in labels[start:]:
            return []
        start = labels.index(folded(heading), start) + 1
    found = [j for j in range(start, len(labels)) if labels[j] == folded(row.label) and any(grid.rows[j][1:])]
    return found[:1] if row.under else found
