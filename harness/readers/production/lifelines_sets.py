"""lifelines' survival function, confidence interval and event table, alone or side by side."""

import re
from dataclasses import replace

import numpy as np

from harness.readers.production.curves import along_time
from harness.readers.production.groups import match
from harness.readers.production.sheet import Sheet
from harness.results import Table, stack, texts
from harness.text import label, number

_LIMIT = re.compile(r"(.*)_(lower|upper)_(0\.\d+)")
_COUNTS = {"n_risk": "at_risk", "n_event": "observed", "n_censor": "censored", "n_removed": "removed"}


def curves(sheet: Sheet) -> list[Table]:
    """A fit's label names its columns. Where labels are groups, each has its own columns."""
    time, fits = sheet.time_column("timeline|event_at"), _fits(sheet)
    kind = sheet.against.kind if sheet.against.kind in ("curve", "landmarks") else None
    if len(fits) <= 1:
        name, statistics = next(iter(fits.items()), ("", {}))
        statistics |= sheet.statistics({}, _COUNTS)
        table = along_time(sheet, sheet.groups(), statistics, time, "all", kind)
        if name in sheet.setting.subjects.groups and len(set(table.group)) == 1:
            table = replace(table, group=np.repeat(texts([name]), len(table)))
        return [replace(table, origin=True)]

    groups, notes = match([label(name) for name in fits], sheet.setting, sheet.against.groups)
    sheet.notes += notes
    everything = sheet.rows
    parts: list[Table] = []
    for name, statistics in fits.items():
        # Joined on time, each fit is blank at the other fits' times.
        blanks = [np.isnan(sheet.frame.numbers(column, everything)) for column in statistics.values()]
        sheet.rows = everything[~np.logical_and.reduce(blanks)]
        group = np.repeat(texts([groups[label(name)]]), sheet.rows.size)
        parts.append(along_time(sheet, group, statistics, time, "all", kind or (parts[0].name if parts else None)))
    return [replace(stack(parts), origin=True)]


def _fits(sheet: Sheet) -> dict[str, dict[str, str]]:
    fits: dict[str, dict[str, str]] = {}
    for column in sheet.frame.columns:
        if found := _LIMIT.fullmatch(column):
            fits.setdefault(found[1], {})[found[2]] = column
            sheet.stated.append(("alpha", number(round(100 * float(found[3]), 8))))
    for column in sheet.frame.columns:
        if column in fits or column == "KM_estimate" or label(column) in sheet.setting.subjects.groups:
            fits.setdefault(column, {})["survival"] = column
    sheet.used.update(column for statistics in fits.values() for column in statistics.values())
    return fits
