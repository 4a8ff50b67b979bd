"""The founding sources' figures, and their errors. Each printed form is shown to disagree with R's stored result."""

import json
import math
from statistics import NormalDist

import pandas as pd
import pytest
from support import CASES, same

import harness

Z = NormalDist().inv_cdf(0.975)
S, G = 0.9, 1 / 90  # Ex. 2.1 at t = 2


def from_r(case, analysis, time, *statistics, group=0):
    vectors = json.loads((CASES / case / "r.json").read_text())["analyses"][analysis]["vectors"]
    row = vectors[f"curve|{group}||at"].index(time)
    return [vectors[f"curve|{group}||{name}"][row] for name in statistics]


def test_the_notes_divide_the_log_log_variance_by_the_wrong_square():
    def limits(variance):
        return sorted(S ** math.exp(sign * Z * math.sqrt(variance)) for sign in (1, -1))

    r = from_r("ex21", "km loglog", 2, "lower", "upper")
    same(limits(G / S**2), [0.8759, 0.9197], 5e-5)
    assert limits(G / S**2) != pytest.approx(r, abs=0.05)
    same(limits(G / math.log(S) ** 2), r, 1e-12)


def test_the_notes_list_the_log_log_limits_in_reverse():
    minus, plus = (
        math.exp(-math.exp(math.log(-math.log(S)) + sign * Z * math.sqrt(G) / -math.log(S))) for sign in (-1, 1)
    )
    same([plus, minus], from_r("ex21", "km loglog", 2, "lower", "upper"), 1e-12)
    assert minus > plus


def test_the_notes_take_the_arcsine_of_s_and_not_of_its_root():
    printed = [math.sin(math.asin(S) + sign * Z * S * math.sqrt(G / (1 - S**2))) for sign in (-1, 1)]
    r = from_r("ex21", "km asinsqrt", 2, "lower", "upper")
    same(printed, [0.6390, 0.9997], 5e-5)
    same(r, [0.6513, 0.9999], 5e-5)
    assert printed != pytest.approx(r, abs=0.01)


def test_survival_at_zero_is_one_and_not_the_notes_zero():
    r = json.loads((CASES / "edge-points/r.json").read_text())["analyses"]["plateau"]["vectors"][
        "landmarks|0||survival"
    ]
    ours = harness.estimate(CASES / "ex21/data.csv", "landmarks", time="time", event="event", times=[0, 40])
    assert r[0] == ours["survival"][0] == 1


def test_type_fh_in_r_is_not_the_plain_exponential_that_the_notes_say():
    data = pd.read_csv(CASES / "gastricxelox/data.csv")
    events = data.loc[(data["delta"] == 1) & (data["timeWeeks"] <= 8), "timeWeeks"]
    plain = math.exp(-sum(1 / (data["timeWeeks"] >= t).sum() for t in events))
    same([plain, *from_r("gastricxelox", "fh loglog", 8, "survival")], [0.9188218, 0.9175288], 1e-7)


def test_the_papers_worked_example_is_off_by_its_rounded_intermediates():
    def worked(s, se):
        theta, spread = math.log(-math.log(s)), se / (s * -math.log(s))
        return theta, spread, *(math.exp(-math.exp(theta + sign * 1.96 * spread)) for sign in (1, -1))

    same([0.9824 - 1.96 * 0.0174, 0.9824 + 1.96 * 0.0174], [0.9483, 1.0165], 5e-5)
    same([math.exp(-math.exp(theta)) for theta in (-2.0729, -5.9954)], [0.8817, 0.9975], 1e-4)
    r = from_r("os", "table loglog", 61, "survival", "std_err", "lower", group=2)
    same(r[0], 56 / 57, 1e-15)
    same(worked(*r[:2])[1:3], [1.00001, 0.88192], 1e-5)
    assert abs(r[2] - 0.8817) > 2e-4
    assert abs(worked(*r[:2])[1] - 1.0006) > 5e-4


@pytest.mark.parametrize(
    ("method", "rates", "median"),
    [("km", (0.7875, 0.65625, 0.65625), 25), ("breslow", (0.7985162, 0.6759294, 0.6759294), 29)],
)
def test_example_2_1_has_the_landmarks_and_median_of_r(method, rates, median):
    options = {"time": "time", "event": "event", "method": method, "times": [10, 15, 20]}
    same(harness.estimate(CASES / "ex21/data.csv", "landmarks", **options)["survival"], rates, 1e-7)
    assert harness.estimate(CASES / "ex21/data.csv", "quantiles", **options)["estimate"][1] == median


def test_gastricxelox_has_the_landmarks_and_medians_of_r():
    def table(name, **more):
        return harness.estimate(
            CASES / "gastricxelox/data.csv", name, time="timeWeeks", event="delta", times="26,52", **more
        )

    same(
        table("landmarks")[["survival", "lower", "upper"]],
        [[0.6458333, 0.4936275, 0.7627927], [0.4782609, 0.3322666, 0.6103169]],
    )
    same(table("quantiles").iloc[1, 2:], [44.5, 25, 66])
    same(table("quantiles", method="fh", convention="r").iloc[1, 2:], [46, 25, 66])


def test_all_35_figures_of_the_paper_match_by_truncation_and_23_by_rounding():
    pairs = []
    for case in ("os", "pfs"):
        printed = pd.read_csv(CASES / case / "sas_table.csv").rename(columns={"arm": "group", "day": "time"})
        for conf_type, names in (("linear", ("survival", "lower", "upper")), ("loglog", ("lower", "upper"))):
            both = printed.merge(
                harness.estimate(CASES / case / "data.csv", by="ARM", conf_type=conf_type),
                on=["group", "time"],
                suffixes=("", "_ours"),
            )
            for name in names:
                columns = ["survival", "survival_ours"] if name == "survival" else [f"{conf_type}_{name}", name]
                pairs += both[columns].to_numpy().tolist()
    assert len(pairs) == sum(-1e-12 <= ours - theirs < 1e-4 for theirs, ours in pairs) == 35
    assert sum(abs(ours - theirs) <= 5e-5 for theirs, ours in pairs) == 23


@pytest.mark.corpus
@pytest.mark.parametrize("parameter", ["OS", "PFS"])
def test_the_original_records_give_the_estimates_of_the_rebuilt_ones(corpus, parameter):
    def events(data, **options):
        table = harness.estimate(data, by="ARM", **options)
        return table[table["n_event"] > 0].drop(columns="n_censor").reset_index(drop=True)

    original = events(corpus / "adtte/onco/adtte_onco.rda", where={"PARAMCD": parameter})
    assert len(original) > 2
    pd.testing.assert_frame_equal(original, events(CASES / parameter.lower() / "data.csv"))
