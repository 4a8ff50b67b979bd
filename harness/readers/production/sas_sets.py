"""PROC LIFETEST's OUTSURV= and ODS OUTPUT data sets."""

import re
from dataclasses import replace

import numpy as np

from harness.readers.production.sheet import Sheet, key
from harness.results import Coverage, Flags, Positions, Table, Texts, Values, texts

_TESTS = {
    "logrank": "logrank",
    "wilcoxon": "wilcoxon",
    "tarone": "tarone",
    "taroneware": "tarone",
    "peto": "peto",
    "modpeto": "modpeto",
    "modifiedpeto": "modpeto",
    "2loglr": "lr",
    "lr": "lr",
}
_BANDS = {"hw_lower": "HW_LCL", "hw_upper": "HW_UCL", "ep_lower": "EP_LCL", "ep_upper": "EP_UCL"}


def name_of_test(printed: str) -> str | None:
    """Our name for a test as SAS labels it."""
    return "fleming" if re.fullmatch(r"fleming\d*", key(printed)) else _TESTS.get(key(printed))


def _kinds(is_censored: Flags) -> Texts:
    return texts(["event", "censored"])[is_censored.astype(np.int64)]


def outsurv(sheet: Sheet) -> list[Table]:
    """The origin, each event time, and each censored subject."""
    flag = str(sheet.find("_CENSOR_"))
    required = {"survival": "SURVIVAL", "lower": "SDF_LCL", "upper": "SDF_UCL"}
    statistics = sheet.statistics(required, {"std_err": "SDF_STDERR", **_BANDS})
    time, censor = sheet.time_column(before=flag), sheet.numbers(flag)
    sheet.frame.refuse(flag, sheet.rows[~np.isin(censor, (0, 1)) & ~np.isnan(censor)], "is not 0, 1 or missing")
    sheet.state_transform("CONFTYPE")
    sheet.state_level(statistics.get("lower"))
    item = np.where(np.isnan(censor), "start", _kinds(censor == 1))
    coverage: Coverage = "all" if np.any(censor == 1) else "events"
    return [sheet.table("outsurv", sheet.groups(), statistics, time, item, coverage)]


def product_limit(sheet: Sheet) -> list[Table]:
    """A row for each subject, or with TIMELIST= for each requested time."""
    required = {
        "survival": "Survival",
        "failure": "Failure",
        "std_err": "StdErr",
        "n_failed": "Failed",
        "n_left": "Left",
    }
    optional = {"cumhaz": "CumHaz", "cumhaz_std_err": "StdErrCumHaz|cumhaz_stderr"}
    statistics, flag = sheet.statistics(required, optional), sheet.find("Censor|Censored")
    if requested := sheet.find("Timelist"):
        if last_event := sheet.find(f"{sheet.setting.options.time}|time"):
            statistics["last_event"] = last_event
        return [sheet.table("landmarks", sheet.groups(), statistics, requested, coverage="shared")]
    time = sheet.time_column(before=flag)
    marks = sheet.text(flag) if flag else np.repeat(texts([""]), sheet.rows.size)
    sheet.frame.refuse(flag or time, sheet.rows[~np.isin(marks, ["", "0", "1", "*"])], "is not 0, 1 or *")
    # Rows with one time are told apart by their order, which the number left restores in a sorted file.
    order = np.argsort(-sheet.numbers(statistics["n_left"]), kind="stable") if "n_left" in statistics else None
    return [
        sheet.table("productlimit", sheet.groups(), statistics, time, _kinds(np.isin(marks, ["1", "*"])), only=order)
    ]


def timelist_limits(sheet: Sheet) -> list[Table]:
    """OUTSURV= with TIMELIST= and REDUCEOUT: the estimate and its limits at each requested time."""
    required = {"survival": "SURVIVAL", "lower": "SDF_LCL|lower", "upper": "SDF_UCL|upper"}
    statistics = sheet.statistics(required, {"std_err": "SDF_STDERR", "last_event": sheet.setting.options.time})
    sheet.find("_CENSOR_")
    sheet.state_transform("CONFTYPE")
    sheet.state_level(statistics.get("lower"))
    return [sheet.table("landmarks", sheet.groups(), statistics, sheet.find("Timelist"), coverage="shared")]


def quartiles(sheet: Sheet) -> list[Table]:
    """The three quartiles of each group."""
    statistics = sheet.statistics({"estimate": "Estimate", "lower": "LowerLimit|lower", "upper": "UpperLimit|upper"})
    percent = sheet.find("Percent")
    sheet.state_transform("Transform")
    sheet.state_level(statistics.get("lower"), "alpha_quantiles")
    return [sheet.table("quantiles", sheet.groups(), statistics, percent)]


def censored_summary(sheet: Sheet) -> list[Table]:
    """The counts of each group, and their total."""
    statistics = sheet.statistics(
        {"n": "Total", "events": "Failed", "censored": "Censored", "percent_censored": "PctCens"}
    )
    sheet.find("control_var")
    return [sheet.table("summary", sheet.groups(blank_is_total=True), statistics)]


def means(sheet: Sheet) -> list[Table]:
    """The mean up to the last event."""
    statistics = sheet.statistics({"mean": "Mean", "mean_std_err": "StdErr"})
    return [sheet.table("summary", sheet.groups(), statistics)]


def restricted_means(sheet: Sheet) -> list[Table]:
    """The RMST option's estimates."""
    statistics = sheet.statistics({"rmst": "Estimate", "rmst_std_err": "StdErr"}, {"tau": "Tau"})
    return [sheet.table("summary", sheet.groups(), statistics)]


def tests_table(sheet: Sheet, column: str, statistics: dict[str, str]) -> Table:
    """A row for each test that the harness knows."""
    printed = sheet.text(column)
    items = texts(name_of_test(name) or "" for name in printed)
    sheet.not_checked += [f"the test {name}" for name in dict.fromkeys(printed[items == ""])]
    nobody = np.repeat(texts([""]), items.size)
    return sheet.table("tests", nobody, statistics, item=items, coverage="listed", only=np.flatnonzero(items != ""))


def homogeneity_tests(sheet: Sheet) -> list[Table]:
    """The tests of equality over strata."""
    statistics = sheet.statistics({"chisq": "ChiSq", "df": "DF", "p": "ProbChiSq|p"})
    return [tests_table(sheet, str(sheet.find("Test")), statistics)]


def survival_plot(sheet: Sheet) -> list[Table]:
    """The data behind the plot: steps, censor marks and numbers at risk, in rows that each fill some columns."""
    time, events, marks = sheet.time_column(), str(sheet.find("Event")), sheet.find("Censored")
    statistics = sheet.statistics(
        {"survival": "Survival"}, {"n_risk": "AtRisk", "lower": "SDF_LCL", "upper": "SDF_UCL", **_BANDS}
    )
    tick, group = sheet.find("tAtRisk"), sheet.groups()
    nothing = np.zeros(sheet.rows.size, dtype=np.bool_)
    is_tick = ~np.isnan(sheet.numbers(tick)) if tick else nothing
    is_mark = ~np.isnan(sheet.numbers(marks)) if marks else nothing
    is_step = (sheet.numbers(events) > 0) & ~is_tick

    steps = sheet.table("curve", group, {**statistics, "n_event": events}, time, coverage="events", only=_at(is_step))
    tables = [_where_filled(steps, tuple(_BANDS))]
    if marks and is_mark.any():
        drawn = sheet.table("curve", group, {"survival": marks}, time, coverage="censorings", only=_at(is_mark))
        tables.append(_distinct(drawn))
    if tick and is_tick.any() and "n_risk" in statistics:
        counts = {"n_risk": statistics["n_risk"]}
        tables.append(sheet.table("at_risk", group, counts, tick, coverage="shared", only=_at(is_tick)))
    # The other rows open the curve and carry it past censorings. Whatever they do say must be right.
    is_origin = (sheet.numbers(time) == 0) & ~is_step & ~is_tick & ~is_mark
    carried = {name: column for name, column in statistics.items() if name != "n_risk"}
    for name, item, rows in (("outsurv", "start", is_origin), ("curve", "", ~is_origin & ~is_step & ~is_tick)):
        rest = sheet.table(name, group, carried, time, np.repeat(texts([item]), rows.size), "listed", _at(rows))
        tables += [_where_filled(_distinct(rest), tuple(carried))] if rows.any() else []
    return tables


def _at(rows: Flags) -> Positions:
    return np.flatnonzero(rows)


def _where_filled(table: Table, statistics: tuple[str, ...]) -> Table:
    def claimed(values: Values) -> Values:
        return replace(values, given=~np.isnan(values.number))

    return replace(table, columns={n: claimed(v) if n in statistics else v for n, v in table.columns.items()})


def _distinct(table: Table) -> Table:
    """A plot repeats a point for each subject at it."""
    numbers = np.column_stack([table.at.number, *(values.number for values in table.columns.values())])
    first = {(group, row.tobytes()): j for j, (group, row) in enumerate(zip(table.group, numbers, strict=True))}
    return table.take(np.array(sorted(first.values()), dtype=np.int64))
