"""Oddities of the data that deserve a warning and do not stop an analysis."""

import re

import numpy as np
import pandas as pd

from harness.errors import InputError
from harness.plan.options import Options
from harness.readers.frame import Frame, coded
from harness.results import Floats, Positions
from harness.subjects import Subjects
from harness.text import count, number

_DAYS_IN = {"day": 1.0, "week": 7.0, "month": 30.4375, "year": 365.25}
_UNIT = re.compile(r"\b(day|week|month|year)s?\b", re.IGNORECASE)
_NOISE = 2.0**-26  # R's threshold for merging times


def cautions(data: Frame, options: Options, subjects: Subjects) -> list[str]:
    """The warnings for these subjects."""
    return [warning for warning in (_against_dates(data, options, subjects.row), _noise(subjects.time)) if warning]


def _noise(time: Floats) -> str:
    distinct = np.unique(time)
    close = np.flatnonzero(np.diff(distinct) <= _NOISE * max(1.0, float(distinct.mean())))
    if not close.size:
        return ""
    first, second = distinct[close[0] : close[0] + 2]
    return (
        f"Times differ only by floating-point noise in {count(close.size, 'pair')}, such as {number(first)} and "
        f"{number(second)}. R merges such times; the sas and lifelines conventions keep them apart."
    )


def _against_dates(data: Frame, options: Options, rows: Positions) -> str:
    """AVAL should be ADT - STARTDT + 1 in the unit of AVALU or PARAM, and in days where neither names one."""
    if options.time.upper() != "AVAL" or not (data.has("ADT") and data.has("STARTDT")):
        return ""
    stated = [data.cell(name, rows[0]) for name in ("AVALU", "PARAM") if data.has(name)]
    unit = next((found[1].lower() for text in stated if (found := _UNIT.search(text))), None)
    if unit is None and data.has("AVALU") and stated[0]:
        return ""
    days = _days(data, "ADT", rows) - _days(data, "STARTDT", rows) + 1
    aval = data.numbers("AVAL", rows)
    # AVAL in larger units is often rounded, so half a day is the least that counts.
    is_off = np.abs(aval * _DAYS_IN[unit or "day"] - days) > 0.5
    for decimals in (1, 2) if unit not in (None, "day") else ():
        if np.array_equal(aval, aval.round(decimals)):
            is_off &= np.abs(aval - days / _DAYS_IN[str(unit)]) > 0.5 * 10.0**-decimals + 1e-9
    if not is_off.any():
        return ""
    return (
        f"AVAL is not ADT - STARTDT + 1 in {unit or 'day'}s{'' if unit else ' (no unit is stated)'} for "
        f"{count(int(is_off.sum()), 'record')}: {data.listed(rows[is_off], 'AVAL')}."
    )


def _days(data: Frame, name: str, rows: Positions) -> Floats:
    """Dates as days from some origin, and NaN where a date's form leaves doubt."""
    try:
        numbers, is_text = data.try_numbers(name)
    except InputError:
        return np.full(rows.size, np.nan)
    if not is_text[rows].any():
        return numbers[rows]
    cells = coded(data.text(name).at(rows))
    days = np.full(cells.values.size, np.nan)
    for form, width in (("%Y-%m-%d", 10), ("%d%b%Y", 9), ("%d-%b-%Y", 11)):
        dates = pd.to_datetime(pd.Series(cells.values).str[:width], format=form, errors="coerce")
        days = np.where(np.isnan(days), (dates - pd.Timestamp("1960-01-01")).dt.days.to_numpy(dtype=np.float64), days)
    return days[cells.codes]
