"""Outputs made for reading: a listing as lines, and a finished table as a grid of cells."""

import bisect
import re
from collections import Counter
from dataclasses import dataclass

from harness.errors import InputError
from harness.plan.schema import Against
from harness.readers.columns import cell_text
from harness.readers.files import Files
from harness.readers.formats import binary_format, delimited, library_errors, workbook
from harness.readers.formats.decoding import decode
from harness.readers.limits import MOST_DOCUMENT_BYTES, within
from harness.readers.production import rtf

MOST_TABLE_CELLS = 200_000
_LISTING = re.compile(r"The\sLIFETEST\sProcedure|Product-Limit\sSurvival\sEstimates|Quartile\sEstimates")
_CHUNK = re.compile(r"\S+(?: \S+)*")
_RULE = re.compile(r"[\s\-—–_=─━═+|ƒ]*")
# The columns that rtables adds when a table is saved as a data frame.
_BOOKKEEPING = ("avar_name", "row_name", "row_num", "is_group_summary", "node_class")


@dataclass(frozen=True)
class Grid:
    """Rows of one width, with the labels in the first column. ``notes`` are the lines outside the table."""

    rows: list[list[str]]
    notes: list[str]


def listing_lines(files: Files, against: Against) -> list[str] | None:
    """The lines of a PROC LIFETEST listing, or None if the file is something else."""
    if against.file in files.given:
        return None
    content = files.content(against.file)
    if rtf.is_rtf(content):
        within(len(content), MOST_DOCUMENT_BYTES, "bytes in a listing")
        lines = ["\t".join(" ".join(cell.split()) for cell in line.cells) for line in rtf.read(content)]
        if not any(map(_LISTING.search, lines)):
            raise InputError(
                "is RTF, but no PROC LIFETEST listing. A finished table needs rows in a plan: see km-harness init."
            )
        return lines
    if binary_format(content) or not (against.kind == "listing" or _LISTING.search(_opening(content))):
        return None
    within(len(content), MOST_DOCUMENT_BYTES, "bytes in a listing")
    return decode(content, against.encoding).replace("\f", "\n").split("\n")


def _opening(content: bytes) -> str:
    return content[: 2**20].replace(b"\x00", b"").replace(b"\xc2\xa0", b" ").decode("latin-1")


def sas_version(files: Files, against: Against) -> str:
    """The version that ODS writes as an RTF file's author."""
    found = re.search(rb"\\author SAS Version (\d+\.\d+)", files.content(against.file)[: 2**16])
    return found[1].decode() if found else ""


def grid(files: Files, against: Against) -> Grid:
    """A finished table from RTF, a workbook, delimited text, or text in aligned columns."""
    notes: list[str] = []
    if against.file in files.given:
        table = files.given[against.file]
        rows = [list(map(cell_text, row)) for row in (table.columns, *table.to_numpy(dtype=object))]
    elif rtf.is_rtf(content := files.content(against.file, MOST_DOCUMENT_BYTES)):
        rows, notes = _from_rtf(rtf.read(content))
    elif binary_format(content) == "workbook":
        with library_errors("workbook"):
            rows = workbook.cells(content, against)
    else:
        text = decode(content, against.encoding)
        if against.file.lower().endswith((".csv", ".tsv")) or re.search(r"\S\t+\S", text):
            rows = [cells for _, cells in delimited.split(text)[1]]
        else:
            rows, notes = _from_aligned(text.replace("\f", "\n").replace("\xa0", " ").expandtabs().split("\n"))
    return Grid(_tidied(rows), notes)


def _tidied(rows: list[list[str]]) -> list[list[str]]:
    rows = [row for row in rows if any(map(str.strip, row))]
    width = max(map(len, rows), default=0)
    within(width * len(rows), MOST_TABLE_CELLS, "cells in a finished table")
    rows = [row + [""] * (width - len(row)) for row in rows]
    added = next((row for row in rows[:10] if "label_name" in row), [""] * width)
    kept = [j for j in range(width) if added[j] not in _BOOKKEEPING and any(row[j].strip() for row in rows)]
    if len(kept) < 2:
        raise InputError("holds no table with a column of labels and a column of results")
    return [[row[kept[0]].rstrip(), *(" ".join(row[j].split()) for j in kept[1:])] for row in rows]


def _from_rtf(lines: list[rtf.Line]) -> tuple[list[list[str]], list[str]]:
    table = [line for line in lines if line.edges is not None]
    notes = [line.cells[0] for line in lines if line.edges is None and line.cells[0].strip()]
    widest = max(table, key=lambda line: len(line.cells), default=rtf.Line([]))
    within(len(widest.cells) * len(table), MOST_TABLE_CELLS, "cells in a finished table")
    edges, rows = widest.edges or [], []
    for line in table:
        row = list(line.cells)
        if len(row) < len(widest.cells) == len(edges) and len(line.edges or ()) == len(row):
            row = [""] * len(edges)  # a merged cell goes in the first column that it spans
            for cell, left in zip(line.cells, [-(10**10), *(line.edges or ())], strict=False):
                row[min(bisect.bisect_right(edges, left + 30), len(edges) - 1)] += cell
        rows.append(row)
    return rows, notes


def _from_aligned(lines: list[str]) -> tuple[list[list[str]], list[str]]:
    """Two or more spaces part cells. The fullest rows show where the columns lie, and other cells go to the nearest."""
    chunked = [list(_CHUNK.finditer(line)) for line in lines if not _RULE.fullmatch(line)]
    sizes = Counter(len(chunks) for chunks in chunked if len(chunks) > 1 and re.search(r"\d", chunks[-1][0]))
    if not sizes:
        return [], []
    width = max(size for size, n in sizes.items() if 3 * n >= sizes.most_common(1)[0][1])
    within(width * len(chunked), MOST_TABLE_CELLS, "cells in a finished table")
    full = [chunks for chunks in chunked if len(chunks) == width]
    centres = [sorted(sum(chunks[j].span()) / 2 for chunks in full)[len(full) // 2] for j in range(width)]
    first_result = min(chunks[1].start() for chunks in full)
    last = max(j for j, chunks in enumerate(chunked) if len(chunks) > 1 and chunks[-1].start() >= first_result)
    rows = []
    for chunks in chunked[: last + 1]:
        row = [""] * width
        for chunk in chunks:
            is_label = chunk.start() < first_result / 2 or chunk.end() <= first_result
            j = 0 if is_label else min(range(1, width), key=lambda k: abs(centres[k] - sum(chunk.span()) / 2))
            row[j] += (" " if row[j] else " " * chunk.start() * is_label) + chunk[0]
        rows.append(row)
    return rows, [chunks[0].string.strip() for chunks in chunked[last + 1 :]]
