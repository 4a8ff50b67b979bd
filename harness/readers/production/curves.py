"""Tables along the time axis whose columns do not say whether they are a whole curve or landmarks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from harness.readers.production.sheet import Sheet
from harness.results import Coverage, Floats, Table, Texts


def along_time(
    sheet: Sheet, group: Texts, statistics: Mapping[str, str], time: str, coverage: Coverage, kind: str | None = None
) -> Table:
    """A curve with this coverage, or landmarks. A curve opens at 0 if every group has a row there."""
    times = sheet.numbers(time)
    if kind == "landmarks" or (kind is None and _are_landmarks(sheet, group, times)):
        return sheet.table("landmarks", group, statistics, time, coverage="shared")
    table = sheet.table("curve", group, statistics, time, coverage=coverage)
    return replace(table, origin=set(group[times == 0]) == set(group))


def _are_landmarks(sheet: Sheet, group: Texts, times: Floats) -> bool:
    """Only on evidence that a curve with rows lost could not give: that would pass as landmarks."""
    subjects, planned = sheet.setting.subjects, sheet.setting.options.times
    distinct = np.unique(times)
    if planned:
        is_planned = np.isin(distinct, planned)
        is_unobserved = not np.isin(distinct[distinct > 0], subjects.time).all()
        return bool(is_planned.any() and (is_planned.all() or (is_planned.mean() >= 0.5 and is_unobserved)))
    groups = set(group)
    if len(groups) > 1 and times.size == distinct.size * len(groups):
        return not all(np.isin(distinct[distinct > 0], subjects.time[rows]).all() for rows in subjects.members)
    if distinct.size <= 20 and np.unique(subjects.time[subjects.event]).size > 2 * distinct.size:
        sheet.notes.append("It was read as a whole curve. If its times are landmarks, give them with --times.")
    return False


def infinite_as_missing(table: Table, statistic: str) -> Table:
    """R and lifelines write Inf for some values that are not estimable."""
    if statistic not in table.columns:
        return table
    values = table.columns[statistic]
    finite = replace(values, number=np.where(np.isposinf(values.number), np.nan, values.number))
    return replace(table, columns={**table.columns, statistic: finite})
