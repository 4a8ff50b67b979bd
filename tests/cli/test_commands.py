import io
import json
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import CASES, same, two_arms

import harness
from harness.independent.coverage import Scenario, at_time_one, pointwise

HEADERS = {
    "curve": "group,time,n_risk,n_event,n_censor,survival,std_err,lower,upper",
    "landmarks": "group,time,n_risk,survival,std_err,lower,upper",
    "quantiles": "group,percent,estimate,lower,upper",
    "hazard": "group,time,cumhaz,std_err",
    "summary": "group,n,events,censored,mean,mean_std_err,rmst,rmst_std_err",
    "tests": "test,chisq,df,p",
    "comparisons": "group,reference,hazard_ratio,lower,upper,logrank_p",
}


@pytest.fixture
def data(here):
    two_arms().replace({"ARM": {"A": "1.0", "B": "2.0"}}).to_csv("d.csv", index=False)
    return "d.csv"


@pytest.mark.parametrize("table", HEADERS)
def test_estimate_has_the_promised_columns_in_every_format(cli, data, table):
    text, csv, as_json = (
        cli("estimate", data, "--by", "ARM", "--times", "5", "--table", table, "--format", f)[1]
        for f in ("text", "csv", "json")
    )
    assert csv.startswith(HEADERS[table])
    assert text.split("\n")[0].split() == csv.split("\n")[0].split(",") == list(json.loads(as_json)[0])
    assert len(json.loads(as_json)) == csv.count("\n") - 1 > 0


def test_csv_has_every_digit_and_a_blank_for_not_estimable(cli, data):
    lines = cli("estimate", data, "--by", "ARM", "--format", "csv")[1].splitlines()
    assert lines[1].startswith(f"1,3,12,1,0,{11 / 12!r},")
    assert lines[-1] == "2,28,1,1,0,0,,,"


def test_the_summary_counts_and_reverses_the_curve_for_follow_up():
    row = harness.estimate(pd.DataFrame({"AVAL": [1, 2, 3, 5, 8], "CNSR": [0, 1, 0, 1, 1]}), "summary").iloc[0]
    assert row[["n", "events", "percent_events", "percent_censored", "min", "max", "follow_up"]].tolist() == [
        5,
        2,
        40,
        60,
        1,
        8,
        5,
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["estimate", "no.csv"], "no.csv: no such file"),
        (["estimate", "."], "Is a directory"),
        (["estimate", "d.csv", "--table", "landmarks"], "needs --times"),
        (["estimate", "d.csv", "--table", "curves"], "Did you mean curve"),
        (["estimate", "d.csv", "--alpha", "95"], "--alpha: should be less than 1"),
        (["estimate", "d.csv", "--times", "3,x"], "--times"),
        (["estimate", "d.csv", "--divide-time", "0"], "--divide-time"),
        (["estimate", "d.csv", "--risk-step", "1e-9"], "more than 10,000 times"),
        (["estimate", "d.csv", "--where", "ARM"], "COL=VALUE"),
        (["estimate", "d.csv", "--event", "CNSR", "--censor", "CNSR"], "not both"),
        (["estimate", "d.csv", "--plot", "f.jpg"], ".png, .svg or .pdf"),
        (["estimate", "d.csv", "--plot", "d.csv/f.png"], "cannot write"),
        (["check", "d.csv", "--engines", "sas"], "no engine 'sas'"),
        (["check", "d.csv", "--engines", "none", "--require", "r"], "leaves it out"),
        (["check", "d.csv", "--reports", "docx"], "no report 'docx'"),
        (["check", "d.csv", "--out", "d.csv"], "is a file"),
        (["validate", "ex12"], "Did you mean ex21"),
        (["validate", "--references", "no"], "no folder"),
        (["coverage", "--survival", "1"], "--survival"),
        (["intervals", "d.csv", "--methods", "peto"], "--methods"),
        (["verify", "."], "manifest.json"),
        ([], "COMMAND"),
    ],
)
def test_bad_usage_is_status_2_with_a_short_message_and_nothing_written(cli, data, here, arguments, message):
    status, out, err = cli(*arguments)
    assert (status, out, [path.name for path in here.iterdir()]) == (2, "", ["d.csv"])
    assert message in err
    assert len(err) < 300


def test_an_internal_error_is_not_mistaken_for_a_difference(data, monkeypatch, capsys):
    from harness.cli import main

    monkeypatch.setattr("harness.api.analyse", lambda *a, **k: 1 / 0)
    assert main(["check", data, "--engines", "none"]) == 2
    assert "Traceback" not in capsys.readouterr().err


def imported_by(*arguments):
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "harness", *arguments], capture_output=True, text=True
    )
    return result.stdout, {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}


def test_help_imports_nothing_heavy_and_a_plain_check_no_peer(data):
    out, modules = imported_by("--help")
    assert "sas-program" in out
    assert "argparse" in modules
    assert modules.isdisjoint({"pandas", "numpy", "lifelines", "matplotlib", "rpy2"})
    assert imported_by("check", data, "--engines", "none", "--reports", "json")[1].isdisjoint(
        {"lifelines", "matplotlib", "rpy2"}
    )


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_each_figure_comes_in_each_format(cli, data, here, ending, start):
    for arguments in (
        ["estimate", data, "--by", "ARM", "--band", "ep", "--risk-step", 10],
        ["intervals", data],
        ["coverage", "--trials", 50],
    ):
        assert cli(*arguments, "--plot", f"{arguments[0]}.{ending}")[0] == 0
        assert (here / f"{arguments[0]}.{ending}").read_bytes().startswith(start)


def test_a_figure_has_both_methods_and_the_numbers_at_risk(cli, data, here):
    cli("estimate", data, "--overlay", "breslow", "--risk-step", 10, "--plot", "f.svg")
    svg = (here / "f.svg").read_text()
    assert all(f">{text}<" in svg for text in ("Kaplan-Meier", "exp(-Nelson-Aalen)", "Number at risk", 23, 13))


def test_intervals_prints_the_papers_tables_with_the_unclipped_limits(cli):
    for case in ("os", "pfs"):
        out = cli(
            "intervals",
            CASES / case / "data.csv",
            "--by",
            "ARM",
            "--methods",
            "linear,log-log",
            "--rounding",
            "truncate",
        )[1]
        for row in pd.read_csv(CASES / case / "sas_table.csv").itertuples():
            (line,) = (line for line in out.splitlines() if line.removeprefix(row.arm).split()[:1] == [str(row.day)])
            assert all(f"{figure:.4f}" in line for figure in row[3:])
    assert "(0.0000* [-0.1929], 1.0000* [1.1929])" in out  # 0.5 -/+ 1.96 sqrt(1/8)
    table = pd.read_csv(io.StringIO(cli("intervals", CASES / "os/data.csv", "--by", "ARM", "--format", "csv")[1]))
    row = table.query("time == 61 and conf_type == 'linear'").iloc[0]
    assert (row["upper"], row["upper_clipped"], row["lower_clipped"], round(row["upper_unclipped"], 4)) == (
        1,
        True,
        False,
        1.0165,
    )


def test_simulated_coverage_is_the_exact_binomial_coverage_without_censoring():
    n, s, z = 25, 0.85, 1.959964
    table = pointwise(Scenario(n=n, survival=s, censoring=0, trials=40_000)).set_index("conf_type")
    chance = {k / n: math.comb(n, k) * s**k * (1 - s) ** (n - k) for k in range(1, n)}
    spread = {p: z * math.sqrt((1 - p) / (p * n)) for p in chance}
    methods = {
        "linear": {p: (p - p * w, p + p * w) for p, w in spread.items()},
        "loglog": {p: (p ** math.exp(-w / math.log(p)), p ** math.exp(w / math.log(p))) for p, w in spread.items()},
    }
    for name, limits in methods.items():
        exact = {
            "coverage": sum(chance[p] for p, (low, high) in limits.items() if low <= s <= high),
            "too_low": sum(chance[p] for p, (_, high) in limits.items() if high < s),
            "too_high": sum(chance[p] for p, (low, _) in limits.items() if low > s),
            "undefined": 1 - sum(chance.values()),
            "width": sum(chance[p] * (min(high, 1) - max(low, 0)) for p, (low, high) in limits.items())
            / sum(chance.values()),
        }
        for statistic, value in exact.items():
            assert abs(table.loc[name, statistic] - value) <= 4 * table.loc[name, f"{statistic}_mc_err"] + 1e-9
        assert table.loc[name, "coverage_mc_err"] == pytest.approx(
            math.sqrt(exact["coverage"] * (1 - exact["coverage"]) / 40_000), rel=0.05
        )


def test_the_simulation_censors_the_share_asked_for_and_estimates_as_the_estimators_do():
    time, event = Scenario(n=40, survival=0.6, censoring=0.3).draw(2000, np.random.default_rng(0))
    same(np.mean(~event & (time < 1)), 0.3, 0.006)
    for j, found in enumerate(zip(*at_time_one(time[:20], event[:20]), strict=True)):
        fit = harness.kaplan_meier(time[j], event[j])
        same(found, [fit.survival[fit.time <= 1][-1], fit.log_std_err[fit.time <= 1][-1]], 1e-12)


def test_coverage_is_seeded(cli):
    first, again, other = (cli("coverage", "--trials", 200, "--seed", seed)[1].split("\n", 1)[1] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.corpus
def test_estimate_gives_the_papers_table_2_from_the_public_file(corpus):
    table = harness.estimate(corpus / "adtte/onco/adtte_onco.csv", where="PARAMCD=PFS", by="ARM").query(
        "n_event > 0 and survival > 0"
    )
    gaps = (
        table[["survival", "lower", "upper"]].to_numpy()
        - pd.read_csv(CASES / "pfs/sas_table.csv").iloc[:, [2, 5, 6]].to_numpy()
    )
    assert np.all((gaps > -1e-12) & (gaps < 1e-4))
