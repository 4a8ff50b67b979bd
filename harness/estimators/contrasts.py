"""Wald limits and tests."""

import math
from dataclasses import dataclass

from harness.estimators.limits import normal_point


@dataclass(frozen=True)
class Wald:
    """An estimate with symmetric limits, and the two-sided test that it is 0."""

    estimate: float
    std_err: float
    lower: float
    upper: float
    chisq: float
    p: float


def wald(estimate: float, std_err: float, alpha: float) -> Wald:
    """Limits and a test from the normal approximation. With no variance there is no test."""
    half_width = normal_point(alpha) * std_err
    z = estimate / std_err if std_err > 0 else math.nan
    return Wald(estimate, std_err, estimate - half_width, estimate + half_width, z * z, math.erfc(abs(z) / 2**0.5))


def difference(first: float, first_err: float, second: float, second_err: float, alpha: float) -> Wald:
    """The first estimate less the second, from two independent groups."""
    return wald(first - second, math.hypot(first_err, second_err), alpha)
