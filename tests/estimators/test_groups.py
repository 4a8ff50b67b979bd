"""Means, rank tests and the Cox fit. The figures are those of R, lifelines and statsmodels on the same input."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from support import NAN, curve, same, sample

from harness.estimators.contrasts import difference, wald
from harness.estimators.cox import cox_fit
from harness.estimators.means import restricted_mean, sas_mean
from harness.estimators.pooled import pooled_risk
from harness.estimators.ranks import exponential_test, rank_test

A, B = "1 2 2 4+ 6", "2 3+ 5 7 8+"


def pooled(*texts, stratum=None):
    time, event = sample(" ".join(texts))
    group = np.repeat(np.arange(len(texts)), [len(text.split()) for text in texts])
    return pooled_risk(time, event, group, len(texts), np.zeros_like(group) if stratum is None else np.array(stratum))


@pytest.mark.parametrize(
    ("text", "mean", "to_four"),
    [
        ("1 2 3 4", (2.5, 0.645497), (2.5, 0.559017)),
        ("1 2 3+ 4 6+", (3, 0.692820), (3, 0.565685)),
        ("5+ 6+", (NAN, NAN), (4, 0)),
        ("1+ 2 3+", (2, NAN), (NAN, NAN)),
        ("1 2", (1.5, 0.5), (1.5, 0.5 / math.sqrt(2))),
    ],
)
def test_the_mean_of_sas_and_the_restricted_mean(text, mean, to_four):
    same([astuple(sas_mean(curve(text))), astuple(restricted_mean(curve(text), 4))], [mean, to_four])


def test_a_difference_has_wald_limits():
    same(astuple(difference(0.9, 0.3, -0.1, 0.4, 0.05)), [1, 0.5, 0.020018, 1.979982, 4, 0.045500])
    assert math.isnan(wald(1, 0, 0.05).p)


@pytest.mark.parametrize(
    ("name", "powers", "chisq"),
    [
        ("logrank", (1, 0), 2.062857),
        ("wilcoxon", (1, 0), 1.92),
        ("tarone", (1, 0), 2.012225),
        ("peto", (1, 0), 1.974633),
        ("modpeto", (1, 0), 1.943010),
        ("fleming", (1, 0), 1.923077),
        ("fleming", (0, 1), 1.081081),
    ],
)
def test_each_weight_gives_its_chi_square(name, powers, chisq):
    test = rank_test(pooled(A, B), name, powers)
    same([test.chisq, test.df, test.p], [chisq, 1, math.erfc(math.sqrt(chisq / 2))])


def test_the_stratified_log_rank_test_sums_over_strata():
    same(rank_test(pooled(A, B, stratum=[0, 1] * 5), "logrank").chisq, 2.327273)


def test_a_group_never_at_risk_costs_a_degree_of_freedom():
    same(astuple(rank_test(pooled(A, "0.5+", B), "logrank"))[:2], [2.062857, 1])
    same(astuple(rank_test(pooled("1+", "2+"), "logrank"))[:2], [NAN, 0])


def test_the_exponential_test_is_twice_the_gain_in_log_likelihood():
    test = exponential_test(np.array([4.0, 3, 0]), np.array([15.0, 25, 10]))
    same([test.chisq, test.df], [2 * (4 * math.log(4 / 15) + 3 * math.log(3 / 25) - 7 * math.log(7 / 50)), 2], 1e-12)
    for events, exposure in (([0.0, 0], [1.0, 2]), ([1.0, 1], [0.0, 2])):
        same(astuple(exponential_test(np.array(events), np.array(exposure))), [NAN, 1])
    same(exponential_test(np.array([1.0, 0]), np.array([1.0, 1])).chisq, 2 * math.log(2))


@pytest.mark.parametrize(("ties", "ratio"), [("breslow", 3.075874), ("efron", 3.271195)])
def test_the_hazard_ratio_under_each_rule_for_ties(ties, ratio):
    same(np.exp(cox_fit(pooled(A, B), 1, ties).coefficient), [ratio, NAN])


def test_a_cox_fit_worked_by_hand():
    # L = r/(2r + 1) * 1/(r + 1), which is greatest at r = 1/sqrt(2).
    fit, r = cox_fit(pooled("2", "1 3"), 0, "efron"), 2**-0.5
    information = 2 * r / (2 * r + 1) ** 2 + r / (r + 1) ** 2
    expected = [math.log(r), information**-0.5, math.log(r / (2 * r + 1) / (r + 1))]
    same([fit.coefficient[1], fit.std_err[1], fit.log_likelihood], expected, 1e-12)


@pytest.mark.parametrize("other", ["1+ 5+ 9+", "7 8 9", "0.5 0.6"])
def test_an_arm_without_events_or_wholly_apart_is_not_estimable(other):
    fit = cox_fit(pooled(A, other), 0, "efron")
    assert np.isnan([*fit.coefficient, *fit.std_err, fit.log_likelihood]).all()


def test_an_arm_without_events_leaves_the_others_of_a_joint_fit_estimable():
    same(np.exp(cox_fit(pooled(B, "1+ 9+", A), 0, "efron").coefficient), [NAN, NAN, 3.271195])


def test_a_very_large_ratio_converges():
    # With k events of the second arm before its one censoring and one of the first: the score is 0 at the fit.
    fit = cox_fit(pooled("2 " + "9+ " * 5000, "1 3"), 0, "breslow")
    r = math.exp(fit.coefficient[1])
    same(2 * r / (2 * r + 5001) + r / (r + 5001) + r / (r + 5000), 2, 1e-12)


def test_the_score_is_observed_less_expected_with_its_covariance():
    test = rank_test(pooled("1 2 2 3+", "4 5"), "logrank")
    same(test.score, [17 / 15, -17 / 15], 1e-14)  # 1 - 4/6 + 2 - 2 * 3/5
    same(test.covariance, 131 / 225 * np.array([[1, -1], [-1, 1]]), 1e-14)  # 2/9 + 2 * 3/5 * 2/5 * 3/4
    empty = rank_test(pooled("1+", "2+"), "logrank")
    same([empty.score, *empty.covariance], np.zeros((3, 2)))


def test_a_cox_fit_that_has_not_converged_gives_no_number(monkeypatch):
    monkeypatch.setattr("harness.estimators.cox._MOST_STEPS", 3)
    with pytest.raises(ArithmeticError, match="did not converge"):
        cox_fit(pooled(A, B), 1, "efron")
