"""Oddities of the data that deserve a warning and do not stop an analysis."""

import re

import numpy as np
import pandas as pd

from harness.plan.options import Options
from harness.readers.columns import coded
from harness.readers.frame import Frame
from harness.readers.numbers import is_missing
from harness.results import Floats, Positions
from harness.subjects import Subjects
from harness.text import count, number

DAYS = {"day": 1.0, "week": 7.0, "month": 30.4375, "year": 365.25}
_UNIT = re.compile(r"\b(day|week|month|year)s?\b", re.IGNORECASE)
_EPOCH = pd.Timestamp("1960-01-01")
_DATE_FORMS = (
    "%Y-%m-%d",
    "%d%b%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%b %d, %Y",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
)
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
    aval, spans = data.numbers("AVAL", rows), _spans(data, rows)
    if not spans:
        return "AVAL was not compared with ADT and STARTDT, which are not all whole dates in one known form."
    days = min(spans, key=lambda span: np.nansum(np.abs(aval * DAYS[unit or "day"] - span)))
    # AVAL in larger units is often rounded, so half a day is the least that counts.
    is_off = np.abs(aval * DAYS[unit or "day"] - days) > 0.5
    for decimals in (1, 2) if unit not in (None, "day") else ():
        if np.array_equal(aval, aval.round(decimals)):
            is_off &= np.abs(aval - days / DAYS[str(unit)]) > 0.5 * 10.0**-decimals + 1e-9
    if not is_off.any():
        return ""
    return (
        f"AVAL is not ADT - STARTDT + 1 in {unit or 'day'}s{'' if unit else ' (no unit is stated)'} for "
        f"{count(int(is_off.sum()), 'record')}: {data.listed(rows[is_off], 'AVAL')}."
    )


def _spans(data: Frame, rows: Positions) -> list[Floats]:
    """ADT - STARTDT + 1, under each form of date that reads both columns. 01/02/2024 can be read in two."""
    cells = [data.text(name).at(rows) for name in ("ADT", "STARTDT")]
    both = coded(np.concatenate(cells))
    is_blank = np.array([is_missing(cell) for cell in both.values])
    dates = pd.Series(np.where(is_blank, "", both.values), dtype=str).str.replace(r"[T :]\d\d?:\d\d.*", "", regex=True)
    readings = [pd.to_numeric(dates, errors="coerce")]
    readings += [(pd.to_datetime(dates, format=form, errors="coerce") - _EPOCH).dt.days for form in _DATE_FORMS]
    days = [reading.to_numpy(np.float64)[both.codes] for reading in readings if (reading.notna() | is_blank).all()]
    return [one[: rows.size] - one[rows.size :] + 1 for one in days]
