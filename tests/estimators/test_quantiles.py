"""Expected values follow each program's documented rule, and those of R and lifelines were run."""

from dataclasses import astuple
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from support import CASES, NAN, curve, same

import harness
from harness.estimators.limits import z_statistic
from harness.estimators.quantiles import _exact_side, quantile


def test_uncensored_one_to_n_has_the_middle_as_its_median():
    for n in [*range(1, 400), 100_000, 100_001]:
        assert quantile(harness.kaplan_meier(np.arange(1, n + 1), np.ones(n)), 50).estimate == (n + 1) / 2


def test_a_product_within_rounding_of_a_half_is_not_a_plateau():
    # S = (a - 1)/a * (b - d)/b, which the counts put 2.5e-11 above a half: within R's tolerance, and no plateau.
    a, b, d = 200_002, 200_000, 100_000
    for events, expected in ((d, 2), (d - 1, 3)):
        time = np.repeat([1, 1, 2, 3], [1, a - 1 - b, events, b - events])
        fit = harness.kaplan_meier(time, np.arange(a) != 1)
        assert quantile(fit, 50).estimate == expected


def test_a_plateau_is_found_through_heavy_censoring():
    # Each of 100 events takes 1/k of S, for k = 200 down to 101, with the risk set a multiple of k: S = 100/200.
    sizes = [k * (k - 100) for k in range(200, 100, -1)]
    time, event = [], []
    for t, (size, following) in enumerate(zip(sizes, [*sizes[1:], 1], strict=True), start=1):
        time += [t] * (size - following)
        event += [1] * (101 - t) + [0] * (size - following - (101 - t))
    assert quantile(harness.kaplan_meier([*time, 110], [*event, 1]), 50).estimate == 105


@pytest.mark.parametrize(
    ("text", "medians"),
    [
        ("1 2 3 4", (2.5, 2.5, 2)),
        ("1 2 3+ 6", (4, 4, 2)),
        ("1 2 3+ 4+", (NAN, 3, 2)),
        ("1+ 2+", (NAN, NAN, NAN)),
        ("1 2 3", (2, 2, 2)),
    ],
)
def test_each_convention_has_its_median(text, medians):
    same([quantile(curve(text, convention=name), 50).estimate for name in ("sas", "r", "lifelines")], medians)


@pytest.mark.parametrize(
    ("text", "percent", "conf_type", "convention", "limits"),
    [
        ("1 2 3 4 5 6 7 8 9 10", 50, "loglog", "sas", (1, 8)),
        ("1 2 3 4 5 6 7 8 9 10", 50, "loglog", "r", (1, 8)),
        ("1 2 3 4", 50, "loglog", "sas", (1, NAN)),
        ("1 2 3 4", 50, "loglog", "lifelines", (1, 4)),
        ("1 2 3 4 5 6 7 8 9+ 10 11+", 25, "log", "sas", (2, 8)),
        ("1+ 2+ 3 3 3 7+", 25, "loglog", "r", (3, 3)),
        ("1+ 2+ 3 3 3 7+", 25, "loglog", "sas", (NAN, NAN)),
        ("1 2+ 3+", 50, "loglog", "sas", (1, NAN)),
    ],
)
def test_brookmeyer_crowley_limits(text, percent, conf_type, convention, limits):
    same(astuple(quantile(curve(text, conf_type, convention=convention), percent))[1:], limits)


@pytest.mark.parametrize(("numerator", "side"), [(10**30 - 1, 1), (10**30, 0), (10**30 + 1, -1)])
def test_whole_numbers_decide_what_doubles_cannot(numerator, side):
    assert _exact_side(np.array([9, 4]), np.array([3, 1]), Fraction(numerator, 2 * 10**30)) == side  # 6/9 * 3/4


def test_under_r_a_limit_curve_can_have_a_plateau_too():
    # z = 1 makes the linear limits at S = 1/2 of four subjects exactly 1/4 and 3/4.
    fit = curve("1 2 3+ 6+", "linear", convention="r", alpha=0.3173105078629141)
    assert (quantile(fit, 75).lower, quantile(fit, 25).upper) == (4, 4)


@pytest.mark.parametrize("conf_type", ["linear", "log", "loglog", "logit", "asinsqrt"])
def test_the_statistics_behind_the_limits_are_those_in_the_manual_of_sas(conf_type):
    data, printed = pd.read_csv(CASES / "bmt/data.csv"), pd.read_csv(CASES / "bmt/sas_bc_statistics.csv")
    fit = harness.kaplan_meier(data["t2"], data["d3"])
    same(z_statistic(fit.survival, fit.log_std_err, 0.75, conf_type)[fit.risk.n_event > 0], printed[conf_type], 5e-5)
