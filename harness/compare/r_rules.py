"""Habits and faults of R's survival package."""

import numpy as np

from harness.compare.rule import Note, Prediction, Rule, Situation
from harness.estimators.conventions import R_TOLERANCE
from harness.estimators.curve import Curve
from harness.estimators.means import restricted_mean
from harness.independent.fit import Fit
from harness.results import Floats

_SOURCE = "survival 3.5-3, read and run"


def _nearest_level(curve: Curve, limit: Floats, level: float) -> float:
    """The time of the limit that is nearest below the level, wherever on the curve that is."""
    known = ~np.isnan(limit)
    values, first = np.unique(np.append(1.0, limit[known]), return_index=True)
    time = np.append(0.0, curve.time[known])[first]
    ends = [np.searchsorted(values, level + shift, side="right") - 1 for shift in (R_TOLERANCE, -R_TOLERANCE)]
    return float(time[ends].mean()) if min(ends) >= 0 else np.nan


def _sorted_limits(s: Situation) -> list[Prediction]:
    return [s.on_a_rising_limit(s.statistic.removeprefix("follow_up_"), _nearest_level)]


def _final_plateau_rounding(s: Situation) -> list[Prediction]:
    def ends_at_level(fit: Fit, percents: Floats) -> np.ndarray:
        curve, percents = s.quantile_curve(fit, percents)
        return np.abs(curve.survival[-1] - (1 - percents / 100)) <= R_TOLERANCE

    return [Prediction(s.by_group(ends_at_level) == 1, np.nan)]


def _limits_at_one(s: Situation) -> list[Prediction]:
    return [Prediction((s.along("survival") == 1) & (s.analysis.options.conf_type != "asinsqrt"), 1.0)]


def _late_landmarks(s: Situation) -> list[Prediction]:
    is_late = s.by_group(lambda fit, at: at > fit.risk.time[-1]) == 1
    return [Prediction(is_late, None), Prediction(is_late, np.nan)]


def _mean_error(s: Situation) -> list[Prediction]:
    def without_factor(fit: Fit, at: Floats) -> float:
        events = fit.risk.time[fit.risk.n_event > 0]
        return restricted_mean(fit.curve, float(events[-1])).std_err if events.size else np.nan

    error = s.by_group(without_factor)
    return [Prediction(~np.isnan(error), error)]


RULES = (
    Rule(
        Note(
            "r-sorted-limits",
            "R's quantile() sorts a limit curve by value. Where the curve rises again, R gives the time of the limit "
            "nearest below the level, which need not be the first crossing.",
            _SOURCE,
        ),
        "r",
        ("quantiles.lower", "quantiles.upper", "summary.follow_up_lower", "summary.follow_up_upper"),
        _sorted_limits,
    ),
    Rule(
        Note(
            "r-final-plateau-rounding",
            "Where S ends at exactly the level and rounding leaves R's product just above it, R gives no quantile.",
            _SOURCE,
        ),
        "r",
        ("quantiles.estimate", "summary.follow_up"),
        _final_plateau_rounding,
    ),
    Rule(
        Note(
            "r-limits-at-one",
            "While S is 1, newer R gives (1, 1) under log-log and logit too.",
            "survival's NEWS, 3.8-4",
        ),
        "r",
        tuple(f"{table}.{side}" for table in ("curve", "landmarks") for side in ("lower", "upper")),
        _limits_at_one,
        since="3.8-4",
    ),
    Rule(
        Note("r-late-landmarks", "Without extend = TRUE, R has no result for a time past a group's last.", _SOURCE),
        "r",
        ("landmarks.*",),
        _late_landmarks,
    ),
    Rule(
        Note(
            "r-mean-error",
            "For the mean up to the last of m events, SAS multiplies the variance by m / (m - 1). R does not.",
            "A SAS 9.4 listing, and a run of survival 3.5-3",
        ),
        "r",
        ("summary.mean_std_err",),
        _mean_error,
    ),
)
