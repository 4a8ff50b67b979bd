"""A second computation of curve values, limits and quantiles, for when two sides disagree.

It goes straight from the definitions, subject by subject, in exact fractions and 50-digit arithmetic. It shares no code
with the estimators. It gives None wherever the answer is a matter of convention, such as the limits at S = 0.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

Real = Any  # an mpmath number
MOST_EXACT_STEPS = 2_000  # beyond this, products are kept to 50 digits
STATISTICS = ("survival", "failure", "std_err", "lower", "upper", "cumhaz", "cumhaz_std_err", "n_risk")

_mp = mpmath.mp.clone()
_mp.dps = 50
# g, its derivative and its inverse.
_TRANSFORMS: dict[str, tuple[Callable[[Real], Real], ...]] = {
    "linear": (lambda s: s, lambda s: 1, lambda x: x),
    "log": (_mp.log, lambda s: 1 / s, _mp.exp),
    "loglog": (lambda s: _mp.log(-_mp.log(s)), lambda s: 1 / (s * _mp.log(s)), lambda x: _mp.exp(-_mp.exp(x))),
    "logit": (lambda s: _mp.log(s / (1 - s)), lambda s: 1 / (s * (1 - s)), lambda x: 1 / (1 + _mp.exp(-x))),
    "asinsqrt": (
        lambda s: _mp.asin(_mp.sqrt(s)),
        lambda s: 1 / (2 * _mp.sqrt(s * (1 - s))),
        lambda x: _mp.sin(min(max(x, 0), _mp.pi / 2)) ** 2,
    ),
}


def _real(value: Fraction | Real) -> Real:
    return _mp.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


@dataclass(frozen=True)
class _Step:
    """The state just after an event time. ``greenwood`` is None once the risk set is empty."""

    time: float
    product: Fraction | Real
    greenwood: Real | None
    hazard: Real
    hazard_variance: Real


class Arbiter:
    """One group of subjects. ``tie_corrected`` applies to the hazard."""

    def __init__(
        self, time: Sequence[float], event: Sequence[bool], conf_type: str, method: str, tie_corrected: bool
    ) -> None:
        self._conf_type, self._method = conf_type, method
        self._times = sorted(time)
        failures = sorted(t for t, failed in zip(time, event, strict=True) if failed)
        self._event_times = sorted(set(failures))
        self._z: dict[float, Real] = {}
        is_exact = len(self._event_times) <= MOST_EXACT_STEPS
        step = _Step(0.0, Fraction(1) if is_exact else _mp.mpf(1), _mp.mpf(0), _mp.mpf(0), _mp.mpf(0))
        self._steps = [step]
        for t in self._event_times:
            y, d = self._at_risk(t), bisect_right(failures, t) - bisect_left(failures, t)
            sizes = [y - k for k in range(d)] if tie_corrected else [y] * d
            step = _Step(
                t,
                step.product * (y - d) / y,
                step.greenwood + _mp.mpf(d) / (y * (y - d)) if y > d else None,
                step.hazard + _mp.fsum(_mp.mpf(1) / size for size in sizes),
                step.hazard_variance + _mp.fsum(_mp.mpf(1) / size**2 for size in sizes),
            )
            self._steps.append(step)

    def _at_risk(self, t: float) -> int:
        return len(self._times) - bisect_left(self._times, t)

    def _survival(self, step: _Step) -> Real:
        return _real(step.product) if self._method == "km" else _mp.exp(-step.hazard)

    def _half_width(self, step: _Step, alpha: float) -> Real | None:
        """z |g'(S)| SE."""
        s = self._survival(step)
        if step.greenwood is None or s == 1:
            return None
        if alpha not in self._z:
            self._z[alpha] = _mp.sqrt(2) * _mp.erfinv(1 - _mp.mpf(alpha))
        return self._z[alpha] * abs(_TRANSFORMS[self._conf_type][1](s)) * s * _mp.sqrt(step.greenwood)

    def value(self, statistic: str, t: float, alpha: float) -> float | None:
        """One of STATISTICS at time t. Standard errors and limits use Greenwood's sum."""
        if statistic == "n_risk":
            return self._at_risk(t)
        if t > self._times[-1]:
            return None
        step = self._steps[bisect_right(self._event_times, t)]
        s = self._survival(step)
        if statistic in ("lower", "upper"):
            g, _, inverse = _TRANSFORMS[self._conf_type]
            if (width := self._half_width(step, alpha)) is None:
                return None
            ends = sorted(min(max(inverse(g(s) + sign * width), 0), 1) for sign in (-1, 1))
            return float(ends[statistic == "upper"])
        if statistic == "std_err":
            return None if step.greenwood is None else float(s * _mp.sqrt(step.greenwood))
        values = {"survival": s, "failure": 1 - s, "cumhaz": step.hazard}
        return float(_mp.sqrt(step.hazard_variance) if statistic == "cumhaz_std_err" else values[statistic])

    def quantile(self, statistic: str, percent: float, alpha: float) -> float | None:
        """The ``estimate``, ``lower`` or ``upper`` as SAS defines them, with NaN for not estimable."""
        level, steps = 1 - Fraction(str(percent)) / 100, self._steps[1:]
        if statistic == "estimate":
            reached = [step for step in steps if self._side(step, level) <= 0][:2]
            if not reached or self._side(reached[0], level) < 0:
                return reached[0].time if reached else math.nan
            return (reached[0].time + reached[1].time) / 2 if reached[1:] else math.nan
        g = _TRANSFORMS[self._conf_type][0]
        kept = [
            j
            for j, step in enumerate(steps)
            if (width := self._half_width(step, alpha)) is not None
            and abs(g(self._survival(step)) - g(_real(level))) <= width
        ]
        if not kept or statistic == "lower":
            return steps[kept[0]].time if kept else math.nan
        following = steps[kept[-1] + 1 : kept[-1] + 2]
        return following[0].time if following and self._survival(following[0]) > 0 else math.nan

    def _side(self, step: _Step, level: Fraction) -> int:
        if self._method == "km" and isinstance(step.product, Fraction):
            return (step.product > level) - (step.product < level)
        gap = self._survival(step) - _real(level)
        return 0 if abs(gap) < 1e-40 else int(_mp.sign(gap))
