import json
import sys

import pytest
from random_sets import run_sets
from support import EXAMPLE, check, steps, two_arms

import harness
from harness.engines import Engines, r_process
from harness.reports.terminal import failure_lines


@pytest.mark.parametrize("engine", ["lifelines", pytest.param("r", marks=pytest.mark.r)])
def test_small_samples_full_of_ties_leave_no_difference_unexplained(engine):
    seeds = [
        *range(30),
        108,
        174,
        556,
        595,
        1156,
        6303,
        9063,
    ]  # the last seven each need a rule that the first thirty do not
    with Engines(engine, engine) as engines:
        analyses = run_sets(seeds, engines)
    assert [line for analysis in analyses for line in failure_lines(analysis)] == []
    assert all(c.counts.compared > 20 for a in analyses for c in a.comparisons if c.source.name == engine)


@pytest.fixture
def fake_r(monkeypatch):
    """Put a small program in the place of the child process that holds R."""

    def install(code):
        monkeypatch.setattr("harness.engines.r_is_absent", lambda: "")
        monkeypatch.setattr(r_process, "_CHILD", [sys.executable, "-c", f"import pickle, sys, time; {code}"])

    return install


STARTS = "pickle.dump((True, ['4', '3', '']), sys.stdout.buffer); sys.stdout.flush()"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("pickle.dump((False, 'no symbol'), sys.stdout.buffer)", "R is installed but does not start: no symbol"),
        (f"{STARTS}; sys.stdin.buffer.read(1); sys.exit('segfault')", "R stopped: its process ended with status"),
        (f"{STARTS}; time.sleep(60)", "no answer in 1.5 seconds"),
    ],
)
def test_an_r_that_is_broken_dies_or_hangs_is_said_so_and_cannot_pass(fake_r, code, message, cli, here, monkeypatch):
    fake_r(code)
    monkeypatch.setenv(r_process.TIME_LIMIT_VARIABLE, "1.5" if "sleep" in code else "60")
    two_arms().to_csv("d.csv", index=False)
    steps(two_arms()).to_csv("p.csv")
    status, _, err = cli("check", "d.csv", "--by", "ARM", "--against", "p.csv", "--engines", "r", "--reports", "json")
    results = json.loads((here / "km-report/results.json").read_text())
    assert (status, results["verdict"], results["counts"]["equal"]) == (2, "error", 78)
    assert message in err


def test_an_absent_r_is_not_run_and_stops_a_run_that_requires_it(monkeypatch, cli):
    monkeypatch.setattr("harness.engines.r_is_absent", lambda: "R is not installed")
    findings = check(two_arms(), (), engines=None)
    assert (findings.verdict, [c.source.mode for _, c in findings.comparisons()]) == ("pass", ["live", "not run"])
    status, _, err = cli("validate", "ties", "--require", "r")
    assert (status, "R is required, but R is not installed" in err) == (2, True)
    status, out, _ = cli("validate", "ties", "--reports", "json")
    assert (status, "Stored results were used. Live R: R is not installed." in out) == (0, True)


@pytest.mark.r
def test_a_study_starts_r_once_and_reads_each_file_once(monkeypatch):
    from harness.readers import files

    calls = []
    for owner, name in ((r_process.subprocess, "Popen"), (files, "read_frame")):
        real = getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda first, *a, real=real, **k: calls.append(str(first)) or real(first, *a, **k)
        )
    findings = harness.run(EXAMPLE / "study.toml", engines="r")
    assert len(calls) == len(set(calls)) == 6
    assert sum(c.source.mode == "live" for _, c in findings.comparisons()) == 6


@pytest.mark.r
def test_a_group_named_like_r_code_stays_a_name(here):
    data = two_arms().replace({"A": '"); file.create("ran"); ("', "B": "`q()`"})
    assert check(data, (), engines="r")
    assert list(here.iterdir()) == []


@pytest.mark.corpus
@pytest.mark.r
@pytest.mark.parametrize(
    ("name", "parameters"),
    [("cadtte/cadtte.RData", 4), ("onco/adtte_onco.rda", 3), ("pilot/adtte.xpt", 1), ("vissig/adtte.csv", 1)],
)
def test_init_then_run_cross_checks_every_parameter_of_a_public_study(corpus, cli, name, parameters):
    assert cli("init", corpus / "adtte" / name, "--out", "plan.toml")[0] == 0
    findings = harness.run("plan.toml", require="r")
    assert (findings.verdict, len(findings.analyses)) == ("pass", parameters)
    assert all(analysis.options.by for analysis in findings.analyses)
