"""R's results as data frames: ``summary(survfit)``, ``broom::tidy``, and cards' analysis results data."""

from dataclasses import replace

import numpy as np

from harness.errors import InputError
from harness.plan.options import conf_type_name
from harness.readers.columns import coded
from harness.readers.frame import Frame
from harness.readers.numbers import parse
from harness.readers.production.curves import along_time, infinite_as_missing
from harness.readers.production.precision import Column, with_units
from harness.readers.production.sheet import Sheet, key
from harness.results import Positions, Table, Texts, Values, texts
from harness.text import number

_COUNTS = {"n_risk": "n.risk", "n_event": "n.event", "n_censor": "n.censor"}
_ARD = {
    "time": ("landmarks", {"estimate": "survival", "std.error": "std_err", "n.risk": "n_risk"}),
    "prob": ("quantiles", {"estimate": "estimate"}),
}
_ARD_LIMITS = {"conf.low": "lower", "conf.high": "upper"}
_ARD_TEST = {"statistic": "chisq", "df": "df", "p.value": "p"}


def summary(sheet: Sheet) -> list[Table]:
    """The event times, every time with ``censored = TRUE``, or requested times."""
    limits = {}
    for side in ("lower", "upper"):  # printed as "lower 95% CI"
        spelled = [name for name in sheet.frame.columns if key(name).startswith(side) and key(name).endswith("ci")]
        limits[side] = "|".join([side, *spelled])
    optional = {**_COUNTS, "std_err": "std.err", "cumhaz": "cumhaz", "cumhaz_std_err": "std.chaz"}
    statistics = sheet.statistics({"survival": "surv|survival", **limits}, optional)
    time = sheet.time_column()
    return [along_time(sheet, sheet.groups(), statistics, time, "either", _stated_kind(sheet))]


def _stated_kind(sheet: Sheet) -> str | None:
    return sheet.against.kind if sheet.against.kind in ("curve", "landmarks") else None


def tidy(sheet: Sheet) -> list[Table]:
    """Every time. Its ``std.error`` is that of ln S, not of S."""
    required = {"survival": "estimate", "lower": "conf.low", "upper": "conf.high"}
    statistics = sheet.statistics(required, {**_COUNTS, "log_std_err": "std.error"})
    time = sheet.time_column()
    table = along_time(sheet, sheet.groups(), statistics, time, "all", _stated_kind(sheet))
    return [infinite_as_missing(table, "log_std_err")]


def ard(sheet: Sheet) -> list[Table]:
    """A row for each statistic, as cardx's ``ard_survival_survfit`` and ``ard_survival_survdiff`` give them."""
    name, stat, variable = (sheet.find(column) or "" for column in ("stat_name", "stat", "variable"))
    for bookkeeping in ("context", "stat_label", "fmt_fn", "fmt_fun", "warning", "error"):
        sheet.find(bookkeeping)
    names, variables, everything = sheet.text(name), sheet.text(variable), sheet.rows
    for row in everything[names == "conf.type"]:
        sheet.stated.append(("conf_type", conf_type_name(sheet.frame.cell(stat, row))))
    for row in everything[names == "conf.level"]:
        if level := parse(sheet.frame.cell(stat, row)):
            sheet.stated.append(("alpha", number(round(100 * level.number, 8))))
    is_used, tables = np.isin(names, ["conf.type", "conf.level"]), []
    grouping = [k for k in range(1, 10) if sheet.find(f"group{k}_level") and sheet.find(f"group{k}")]
    for kind, (table, statistics) in _ARD.items():
        statistics = statistics | _ARD_LIMITS
        chosen = (variables == kind) & np.isin(names, list(statistics))
        if chosen.any():
            is_used |= chosen
            sheet.rows = everything[chosen]
            group = sheet.groups(columns=_in_order_of_by(sheet, grouping))
            tables.append(_widened(sheet, table, group, texts(statistics[n] for n in names[chosen]), stat))
    methods = [sheet.frame.cell(stat, row) for row in everything[names == "method"]]
    if methods == ["Log-rank test"]:
        chosen = np.isin(names, list(_ARD_TEST))
        is_used |= chosen | (names == "method")
        sheet.rows = everything[chosen]
        nobody, statistic = np.repeat(texts([""]), chosen.sum()), texts(_ARD_TEST[n] for n in names[chosen])
        tables.append(_widened(sheet, "tests", nobody, statistic, stat))
    sheet.not_checked += [
        f"the statistic {n} of {v}" for v, n in sorted({*zip(variables[~is_used], names[~is_used], strict=True)})
    ]
    return tables


def _in_order_of_by(sheet: Sheet, grouping: list[int]) -> list[str]:
    by = [name.casefold() for name in sheet.setting.options.by]
    named = {k: sheet.frame.cell(str(sheet.find(f"group{k}")), sheet.rows[0]).casefold() for k in grouping}
    ordered = sorted((k for k in grouping if named[k]), key=lambda k: by.index(named[k]) if named[k] in by else 0)
    return [str(sheet.find(f"group{k}_level")) for k in ordered]


def _widened(sheet: Sheet, table: str, group: Texts, statistic: Texts, stat: str) -> Table:
    """A row for each group and time. A statistic that one of them lacks is blank; one given twice is a second row."""
    at = (
        np.full(group.size, np.nan)
        if table == "tests"
        else _levels(sheet.frame, sheet.find("variable_level"), sheet.rows)
    )
    at = np.round(100 * at, 10) if table == "quantiles" else at
    seen: dict[tuple[str, str, str], int] = {}
    rows: dict[tuple[str, str, int], int] = {}
    position = np.empty(group.size, dtype=np.int64)
    for j, cell in enumerate(zip(group, map(str, at), statistic, strict=True)):
        seen[cell] = seen.get(cell, 0) + 1
        position[j] = rows.setdefault((cell[0], cell[1], seen[cell]), len(rows))
    first = np.unique(position, return_index=True)[1]
    columns: dict[str, Column] = {}
    for name in coded(statistic).values:
        mine = statistic == name
        column = sheet.column(name, stat, sheet.rows[mine])
        codes = np.full(len(rows), column.number.size)
        codes[position[mine]] = column.codes
        padded = {f: np.append(v, 0) for f in ("decimals", "bound") if (v := getattr(column, f)) is not None}
        columns[name] = replace(column, codes=codes, number=np.append(column.number, np.nan), **padded)  # type: ignore[arg-type]
    item = np.repeat(texts(["logrank" if table == "tests" else ""]), first.size)
    values = with_units(columns, sheet.against.decimals)
    return Table(table, group[first], item, Values(at[first]), values, "listed" if table == "tests" else "shared")


def _levels(frame: Frame, column: str | None, rows: Positions) -> np.ndarray:
    if column is None:
        raise InputError("has no column variable_level")
    return frame.numbers(column, rows)
