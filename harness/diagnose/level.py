"""Another confidence level: solve production's limits for z."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from harness.diagnose.solving import roundest, stood_for
from harness.diagnose.trial import Change, Trial
from harness.estimators.limits import z_statistic
from harness.results import Floats, Table
from harness.text import brief

_USUAL = (0.1, 0.01, 0.025, 0.2)
_CURVES = ("curve", "outsurv", "landmarks")
# For Wald limits: the estimate and its standard error, on the scale of the function.
_WALD: dict[str, tuple[str, str, Callable[[Floats], Floats] | None]] = {
    "comparisons": ("coefficient", "coefficient_std_err", np.log),
    "differences": ("difference", "std_err", np.asarray),
    "rmst_differences": ("difference", "std_err", np.asarray),
}
_Range = tuple[Floats, Floats]


def _from_limits(trial: Trial, theirs: Table, side: str) -> _Range:
    """The range of z that gives each of these limits."""
    ends = stood_for(theirs.columns[side], trial.source.truncated)
    estimate, error, scale = _WALD.get(theirs.name, ("survival", "log_std_err", None))
    ours, pairing = trial.beside(theirs, (estimate, error))
    if not len(ours):
        return np.empty(0), np.empty(0)
    centre, spread = (np.append(ours.columns[name].number, np.nan)[pairing.partner] for name in (estimate, error))
    with np.errstate(divide="ignore", invalid="ignore"):
        if scale:
            z = [(centre - scale(end)) / spread for end in ends]
        else:  # a limit at 0 or 1 may have been clipped, and says nothing
            is_free = (ends[0] > 0) & (ends[1] < 1)
            z = [np.where(is_free, z_statistic(centre, spread, end, trial.options.conf_type), np.nan) for end in ends]
    first, second = np.abs(z)
    return np.minimum(first, second), np.maximum(first, second)


def _from_quantiles(trial: Trial, theirs: Table, side: str) -> _Range:
    """A limit is the event time at which |z| passes the critical value, which so lies between two of them."""
    low, high = np.full((2, len(theirs)), np.nan)
    earliest, latest = stood_for(theirs.columns[side], trial.source.truncated)
    for row in np.flatnonzero(~np.isnan(earliest)):
        if fit := trial.analysis.fits.get(theirs.group[row]):
            curve, events = fit.curve, fit.risk.n_event > 0
            level = 1 - theirs.at.number[row] / 100
            z = np.abs(z_statistic(curve.survival[events], curve.log_std_err[events], level, trial.options.conf_type))
            (found,) = np.nonzero((earliest[row] <= curve.time[events]) & (curve.time[events] <= latest[row]))
            if found.size and found[0] > 0:
                around = z[found[0] - 1 : found[-1] + 1]
                low[row], high[row] = around.min(), around.max()
    return low, high


def _solved(ranges: list[_Range]) -> float | None:
    low, high = (np.concatenate([np.empty(0), *(ends[j] for ends in ranges)]) for j in (0, 1))
    known = np.isfinite(low) & np.isfinite(high)
    if not known.any():
        return None
    alpha = roundest(math.erfc(high[known].min() / 2**0.5), math.erfc(low[known].max() / 2**0.5))
    return alpha if alpha and 1e-12 <= alpha < 1 else None


def alpha(trial: Trial) -> Iterator[Change]:
    """The level that production's limits imply or that it states, for all limits or for one kind."""
    limits = [(t, side) for t in trial.source.tables for side in ("lower", "upper") if side in t.columns]
    pointwise = _solved([_from_limits(trial, t, side) for t, side in limits if t.name in (*_CURVES, *_WALD)])
    quantile = _solved([_from_quantiles(trial, t, side) for t, side in limits if t.name == "quantiles"])
    stated = [round(1 - float(level) / 100, 12) for name, level in trial.source.stated if name.startswith("alpha")]
    own, own_quantile = trial.options.alpha, trial.options.quantile_alpha
    levels = [*stated, pointwise] if pointwise else [*stated, *(_USUAL if limits else ()), quantile]
    pairs = [(level, level) for level in levels if level and 0 < level < 1]
    if pointwise and quantile:  # SAS has ALPHA= and ALPHAQT=, and one is easily forgotten
        pairs += [(pointwise, own_quantile), (pointwise, quantile)]
    for level, for_quantiles in dict.fromkeys(pairs):
        if (level, for_quantiles) != (own, own_quantile):
            apart = "" if level == for_quantiles else f", and {brief(for_quantiles)} for the quantiles"
            yield Change(
                "alpha",
                f"Production used alpha = {brief(level)} ({brief(100 * (1 - level))}% limits){apart}; "
                f"the plan says {brief(own)}.",
                f"Set ALPHA={brief(own)} and ALPHAQT={brief(own_quantile)} in PROC LIFETEST, "
                f"or conf.int = {brief(1 - own)} in survfit().",
                {"alpha": level, "alpha_quantiles": for_quantiles},
                fitted=level not in stated,
            )
