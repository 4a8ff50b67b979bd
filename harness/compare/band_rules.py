"""R's km.ci takes the critical value of a band from printed tables."""

import math

import numpy as np

from harness.compare.rule import Note, Prediction, Rule, Situation
from harness.estimators.bands import critical_value, half_width
from harness.estimators.limits import unclipped_limits
from harness.independent.fit import Fit
from harness.results import Floats

_STEP = 0.02  # of the tables, in a_L and in a_U
_LAST_DIGIT = 1.5e-4  # how far their other entries are from ours at most
# The nine entries that are further off, by kind, alpha, a_L and a_U in steps. tests/ checks this list against km.ci.
MISPRINTS = {
    ("hw", 0.1, 11, 13): 0.8515,
    ("hw", 0.1, 9, 17): 0.9946,
    ("hw", 0.05, 9, 38): 1.3539,
    ("hw", 0.01, 8, 17): 1.3954,
    ("hw", 0.01, 19, 21): 1.4097,
    ("hw", 0.01, 14, 23): 1.5123,
    ("hw", 0.01, 12, 34): 1.6139,
    ("hw", 0.01, 27, 38): 1.6194,
    ("ep", 0.05, 12, 34): 2.7582,
}


def table_entry(kind: str, alpha: float, lower: int, upper: int) -> float:
    """Our value for a cell of the table."""
    a_lower, a_upper = max(_STEP * min(lower, upper), 1e-9), min(_STEP * upper, 1 - 1e-9)
    return critical_value(kind, a_lower, a_upper, alpha)


def _range(fit: Fit) -> tuple[float, float]:
    """The least and greatest of the entries around the band's ends. The equal-precision table spans 0.02 to 0.98."""
    kind, alpha = fit.options.band or "hw", round(fit.options.alpha, 10)
    band = fit.band(kind)
    if math.isnan(band.critical_value):
        return math.nan, math.nan
    first, last = (1, 49) if kind == "ep" else (0, 50)
    lowers, uppers = (
        {min(max(end(a / _STEP + shift), first), last) for end, shift in ((math.floor, -1e-9), (math.ceil, 1e-9))}
        for a in (band.a_lower, band.a_upper)
    )
    entries = [table_entry(kind, alpha, j, k) for j in lowers for k in uppers]
    misprints = [MISPRINTS[cell] for j in lowers for k in uppers if (cell := (kind, alpha, j, k)) in MISPRINTS]
    low, high = min(entries + misprints), max(entries + misprints)
    overshoot = (high - low) * bool(misprints)  # km.ci's interpolation takes the entries to be in order
    return low - _LAST_DIGIT - overshoot, high + _LAST_DIGIT + overshoot


def _from_the_table(s: Situation) -> list[Prediction]:
    is_critical = s.theirs.item == "critical"
    if not is_critical.any():
        return []
    if s.statistic == "critical_value":
        low, high = (s.by_group(lambda fit, at, j=j: _range(fit)[j]) for j in (0, 1))  # type: ignore[misc]
        return [Prediction(~np.isnan(low), low, high)]
    stated = zip(s.theirs.group[is_critical], s.theirs.columns["critical_value"].number[is_critical], strict=True)
    critical = {id(s.fit(group)): value for group, value in stated}

    def limits(fit: Fit, at: Floats) -> Floats:
        width = half_width(fit.curve, fit.options.band or "hw", critical.get(id(fit), math.nan))
        both = unclipped_limits(fit.curve.survival, width, fit.options.conf_type)
        return both[s.statistic == "upper"][fit.risk.row_at(at)]

    values = s.by_group(limits)
    return [Prediction(~np.isnan(values), values)]


RULES = (
    Rule(
        Note(
            "km-ci-table",
            "km.ci interpolates its critical value in a table with steps of 0.02, and does not clip linear bands. Its "
            "value lies among the four nearest entries, and with that value our formula gives its limits.",
            "km.ci 0.5-6, read and run",
        ),
        "r",
        ("bands.*",),
        _from_the_table,
    ),
)
