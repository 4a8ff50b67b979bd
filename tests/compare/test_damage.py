"""Take a comparison that passes, damage it in one way, and see it fail: for each kind of source."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from support import CASES, EXAMPLE, check, steps, synthetic_outsurv, two_arms

import harness
from harness.compare import compare
from harness.engines import Engines
from harness.errors import InputError
from harness.independent import Independent
from harness.pipeline import prepare_one
from harness.readers.files import load_plan
from harness.results import Values, stack
from harness.validation import stored_r

STUDY = {"adsl": EXAMPLE / "adsl.csv", "by": "TRT01P", "divide_time": 30.4375, "times": [6, 12]}
GEHAN = {"time": "time", "event": "cens", "by": "treat"}
WHAS = {"time": "years", "event": "fstat", "by": "afb", "times": [1, 3, 5]}


def lifelines_layout():
    every = harness.estimate(two_arms(), by="ARM")[["group", "time"]]
    table = pd.concat([every, pd.DataFrame({"group": ["A", "B"], "time": 0.0})]).merge(steps(two_arms()), how="left")
    table = table.sort_values(["group", "time"]).set_index("group")[["time", "survival", "lower", "upper"]]
    table = table.mask(table.isna() & (table[["survival"]].to_numpy() == 0), 0).groupby("group").ffill().fillna(1)
    names = ["ARM", "timeline", "KM_estimate", "KM_estimate_lower_0.95", "KM_estimate_upper_0.95"]
    return table.reset_index().set_axis(names, axis=1)


def ard_layout():
    wide = pd.read_csv(EXAMPLE / "production/pfs_landmarks.csv").drop(columns="n.event")
    names = {"strata": "group1_level", "time": "variable_level", "surv": "estimate", "std.err": "std.error"}
    long = wide.rename(columns={**names, "lower": "conf.low", "upper": "conf.high"}).melt(
        list(names.values())[:2], var_name="stat_name", value_name="stat"
    )
    long["group1_level"] = long["group1_level"].str.removeprefix("TRT01P=")
    return long.sort_values(["group1_level", "stat_name"]).assign(group1="TRT01P", variable="time")


def printed(name, **where):
    table = pd.read_csv(CASES / name, dtype=str, keep_default_na=False)
    return table[np.logical_and.reduce([table[k] == v for k, v in where.items()])] if where else table


def study(parameter, **more):
    return EXAMPLE / "adtte.csv", {**STUDY, "where": {"PARAMCD": parameter}, **more}


# Each kind: its table, the column of groups, a column of values, a step past its tolerance, the data and options.
KINDS = {
    "outsurv": lambda: (synthetic_outsurv(two_arms()), "ARM", "SURVIVAL", 1.01e-9, two_arms(), {}),
    "printed outsurv": lambda: (
        printed("gehan-loglog/sas_outsurv.csv"),
        "trt",
        "SURVIVAL",
        1e-5,
        CASES / "gehan-loglog/data.csv",
        GEHAN,
    ),
    "quartiles": lambda: (
        printed("whas500/sas_quartiles.csv"),
        "stratum",
        "estimate",
        1e-5,
        CASES / "whas500/data.csv",
        WHAS,
    ),
    "timelist": lambda: (
        printed("whas500/sas_timelist.csv"),
        "stratum",
        "survival",
        1e-4,
        CASES / "whas500/data.csv",
        WHAS,
    ),
    "summary": lambda: (pd.read_csv(EXAMPLE / "production/os_curve.csv"), "strata", "surv", 1.01e-9, *study("OS")),
    "broom": lambda: (pd.read_csv(EXAMPLE / "production/pfs_curve.csv"), "strata", "estimate", 1.01e-9, *study("PFS")),
    "ard": lambda: (ard_layout(), "group1_level", "stat", 1.01e-9, *study("PFS", conf_type="log")),
    "lifelines": lambda: (lifelines_layout(), "ARM", "KM_estimate", 1.01e-9, two_arms(), {}),
    "own names": lambda: (steps(two_arms()), "group", "upper", 1.01e-9, two_arms(), {}),
}


def with_cell(table, column, change):
    table = table.astype({column: object})
    table.iloc[1, table.columns.get_loc(column)] = change(table[column].iloc[1])
    return table


def moved(cell, step):
    return f"{float(cell) + step:.{len(cell.partition('.')[2])}f}" if isinstance(cell, str) else cell + step


DAMAGES = {
    "a value just too high": lambda t, group, value, step: with_cell(t, value, lambda cell: moved(cell, step)),
    "a value just too low": lambda t, group, value, step: with_cell(t, value, lambda cell: moved(cell, -step)),
    "a blank": lambda t, group, value, step: with_cell(t, value, lambda cell: None),
    "a row lost": lambda t, group, value, step: t.iloc[np.arange(len(t)) != 1],
    "the last row lost": lambda t, group, value, step: t.iloc[:-1],
    "a row doubled": lambda t, group, value, step: pd.concat([t, t.iloc[[1]]]),
    "a row added": lambda t, group, value, step: pd.concat([t, t.iloc[[1]].assign(**{group: "9"})]),
    "a group lost": lambda t, group, value, step: t[t[group] == t[group].iloc[0]],
    "a group doubled": lambda t, group, value, step: pd.concat([t, t[t[group] == t[group].iloc[0]]]),
    "a group added": lambda t, group, value, step: pd.concat(
        [t, t[t[group] == t[group].iloc[0]].assign(**{group: "9"})]
    ),
    "a header alone": lambda t, group, value, step: t.iloc[:0],
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_undamaged_file_passes_in_any_order(kind, tmp_path):
    table, *_, data, options = KINDS[kind]()
    table.sample(frac=1, random_state=1).to_csv(tmp_path / "p.csv", index=False)
    findings = check(data, tmp_path / "p.csv", **options)
    assert findings.passed
    assert findings.counts.equal >= len(table)


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_damaged_file_fails(kind, damage, tmp_path):
    table, group, value, step, data, options = KINDS[kind]()
    DAMAGES[damage](table, group, value, step).to_csv(tmp_path / "p.csv", index=False)
    findings = check(data, tmp_path / "p.csv", **options)
    assert findings.verdict == "fail"
    assert findings.counts.different > 0


def passes(data, path, **options):
    try:
        return check(data, path, **options).passed
    except InputError:
        return False


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_cut_short_never_passes(kind, tmp_path):
    table, *_, data, options = KINDS[kind]()
    text = table.to_csv(index=False)
    for size in np.linspace(0, text.rindex("\n", 0, -1) + 3, 12).astype(int):
        (tmp_path / "p.csv").write_text(text[:size])
        assert not passes(data, tmp_path / "p.csv", **options), size


@pytest.mark.parametrize("kind", KINDS)
def test_no_odd_value_in_any_column_stops_the_comparison_or_the_diagnosis(kind, monkeypatch):
    monkeypatch.setattr("harness.diagnose.search._MOST_TRIALS", 24)  # single mistakes only
    table, group, _, _, data, options = KINDS[kind]()
    numeric = [
        name
        for name in table
        if name not in (group, "STRATUM") and pd.to_numeric(table[name], errors="coerce").iloc[1] > 0
    ]
    assert len(numeric) > 1
    for column in numeric:
        for odd in ("", "Inf", "-1", "1e300"):
            assert not passes(data, with_cell(table, column, lambda cell, odd=odd: odd), **options), (column, odd)


def test_a_transport_file_cut_anywhere_never_passes(tmp_path):
    path = tmp_path / "synthetic.xpt"
    pyreadstat.write_xport(synthetic_outsurv(two_arms()), path, file_format_version=5)
    whole = path.read_bytes()
    assert passes(two_arms(), path)
    for size in [*range(0, len(whole), 80), len(whole) - 1]:
        path.write_bytes(whole[:size])
        assert not passes(two_arms(), path), size


@pytest.mark.parametrize("column", ["SURVIVAL", "SDF_LCL", "SDF_UCL"])
def test_a_column_lost_or_blank_fails(column):
    table = synthetic_outsurv(two_arms())
    assert not check(two_arms(), table.drop(columns=column))
    assert not check(two_arms(), table.assign(**{column: np.nan}))
    assert check(two_arms(), {"file": table.drop(columns=column), "partial": True})


def test_a_value_just_within_its_tolerance_passes():
    table = synthetic_outsurv(two_arms())
    assert check(two_arms(), table.assign(SDF_LCL=table["SDF_LCL"] * (1 - 0.99e-9)))


def test_an_outsurv_may_have_no_censored_rows_but_not_only_some():
    table = synthetic_outsurv(two_arms())
    findings = check(two_arms(), table[table["_CENSOR_"] != 1])
    assert findings.passed
    assert findings.analyses[0].comparisons[0].coverage == ["outsurv: the event times only, 15 of 23 rows"]
    assert not check(two_arms(), table.drop(table.index[table["_CENSOR_"] == 1][-1]))


def test_comparing_nothing_fails():
    assert check(two_arms(), ()).verdict == "fail"
    empty = pd.read_csv(io.StringIO("group,time,survival\n"))
    assert check(two_arms(), {"file": empty, "partial": True}, engines="lifelines").verdict == "fail"


def changed(table, change):
    name = next(
        name
        for name in ("survival", "cumhaz", "n", "estimate", "chisq", "logrank_p", "difference")
        if name in table.columns
    )
    number = table.columns[name].number.copy()
    row = np.flatnonzero(number > 0 if name != "difference" else number)[0]
    number[row] = change(number[row])
    return replace(table, columns={**table.columns, name: Values(number, given=table.columns[name].given)})


ENGINE_DAMAGES = {
    "moved": lambda table: changed(table, lambda value: value * (1 + 1.01e-9) + np.sign(value) * 1.1e-12),
    "blank": lambda table: changed(table, lambda value: np.nan),
    "doubled": lambda table: replace(stack([table, table.take(np.array([0]))]), origin=table.origin),
    "lost": lambda table: table.take(np.arange(1, len(table))),
}


@pytest.mark.parametrize("engine", ["lifelines", "stored r", pytest.param("r", marks=pytest.mark.r)])
def test_a_damaged_engine_result_fails(engine):
    plan, files = load_plan(CASES / "whas500/plan.toml")
    job = prepare_one(plan.analyses[0], files)
    if engine == "stored r":
        source = stored_r.loads(files.content("r.json"), "")["by afb"].results.source(job.subjects, job.entry, "stored")
    else:
        with Engines(engine, engine) as engines:
            source = engines.start(job.subjects, job.entry)[engine == "r"]()
    ours = Independent(job.subjects, job.entry)
    assert compare(ours, source).counts.different == 0
    assert compare(ours, replace(source, tables=[])).counts.different == 1
    for table in source.tables:
        for name, damage in ENGINE_DAMAGES.items():
            assert compare(ours, replace(source, tables=[damage(table)])).counts.different, (table.name, name)
