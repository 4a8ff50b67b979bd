from dataclasses import astuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import same

from harness.arbiter import Arbiter
from harness.estimators.curve import survival_curve
from harness.estimators.quantiles import quantile
from harness.estimators.risk import risk_table
from harness.plan.options import CONF_TYPES, METHODS

records = st.lists(st.tuples(st.integers(0, 8), st.booleans()), min_size=1, max_size=30)
settings = st.tuples(st.sampled_from(CONF_TYPES), st.sampled_from([0.2, 0.05, 0.001]), st.sampled_from(METHODS))


def fit(pairs, options, scale=1):
    time, event = zip(*pairs, strict=True)
    return survival_curve(risk_table(np.array(time) * scale, event), *options)


@given(records, settings)
def test_the_estimators_agree_with_the_arbiter(pairs, options):
    ours, (conf_type, alpha, method) = fit(pairs, options), options
    arbiter = Arbiter(*zip(*pairs, strict=True), conf_type, method, method == "fh")
    for name in ("survival", "std_err", "lower", "upper"):
        for t, value in zip(ours.time.tolist(), getattr(ours, name), strict=True):
            exact = arbiter.value(name, t, alpha)
            assert (np.isnan(value) or value == 1) if exact is None else abs(value - exact) < 1e-13
    for percent in (10, 25, 50, 75):
        same(
            astuple(quantile(ours, percent)),
            [arbiter.quantile(n, percent, alpha) for n in ("estimate", "lower", "upper")],
        )


@given(records, settings, st.randoms(), st.sampled_from([7, 1 / 30.4375, 1e6]))
def test_order_and_unit_change_nothing(pairs, options, random, scale):
    ours, other = fit(pairs, options), fit(random.sample(pairs, len(pairs)), options, scale)
    same([other.survival, other.lower, other.upper], [ours.survival, ours.lower, ours.upper], 0)
    same(np.array(astuple(quantile(other, 50))) / scale, astuple(quantile(ours, 50)), 1e-12)


@given(records, settings)
def test_limits_bracket_the_estimate_within_the_unit_interval(pairs, options):
    ours = fit(pairs, options)
    known = ~np.isnan(ours.lower)
    assert np.all(
        np.diff([0 * ours.survival, ours.lower, ours.survival, ours.upper, 0 * ours.survival + 1], axis=0)[:, known]
        >= 0
    )
    assert np.all(np.diff(ours.survival) <= 0)
    assert known[:-1].all()
