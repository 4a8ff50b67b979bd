"""What taking one subject out of a group, or putting one in, does to its curve and its counts.

A subject who leaves at time a is in every risk set up to a. So the change in ln S at any time is a running sum, and
all candidates can be weighed against production's numbers at once, with no refit.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from harness.results import Floats, Positions


@dataclass(frozen=True)
class Probes:
    """Production's numbers for a group: the statistic's kind, the grid row, the gap from ours, and its tolerance.

    The kinds are ``survival`` (as ln S), ``n_risk`` (time at least t), ``n_left`` (above t) and ``n_failed``.
    """

    kind: np.ndarray
    row: Positions
    gap: Floats
    reach: Floats


class Effects:
    """A group's counts on a grid of times. Each effect has a row for each candidate and a column for each probe."""

    def __init__(self, at_risk: Floats, events: Floats, method: str) -> None:
        self._y, self._d, self._method = at_risk, events, method
        self._steps = self._step(at_risk, events)
        self.log_survival = np.cumsum(self._steps)

    def _step(self, y: Floats, d: Floats) -> Floats:
        y = np.maximum(y, 1)
        d = np.clip(d, 0, y)
        if self._method == "km":
            return np.log(np.maximum(1 - d / y, 1e-30))
        if self._method == "breslow":
            return -d / y
        return scipy.special.digamma(y - d + 1) - scipy.special.digamma(y + 1)  # -(1/Y + ... + 1/(Y - d + 1))

    def of(self, probes: Probes, rows: Positions, more: int, more_there: int, events_there: Floats) -> Floats:
        """``more`` subjects at risk before each row; at the row, ``more_there`` and ``events_there`` more events."""
        before = np.append(0, np.cumsum(self._step(self._y + more, self._d) - self._steps))
        there = self._step(self._y[rows] + more_there, self._d[rows] + events_there) - self._steps[rows]
        at, probe = rows[:, None], probes.row[None, :]
        return np.select(
            [probes.kind == "survival", probes.kind == "n_risk", probes.kind == "n_left"],
            [
                before[np.minimum(probe + 1, at)] + (probe >= at) * there[:, None],
                more * (probe < at) + more_there * (probe == at),
                more * (probe + 1 < at) + more_there * (probe + 1 == at),
            ],
            (probe >= at) * events_there[:, None],
        )


def best_singles(effects: Floats, probes: Probes) -> Positions:
    """The candidates that meet every probe, the closest first."""
    misses = np.abs(effects - probes.gap) / probes.reach
    fitting = np.flatnonzero(misses.max(axis=1, initial=0) <= 1)
    return fitting[np.argsort((misses[fitting] ** 2).sum(axis=1), kind="stable")]


def best_pairs(first: Floats, second: Floats, allowed: np.ndarray, probes: Probes) -> list[tuple[int, int]]:
    """The pairs whose summed effects meet every probe, from the few hundred that come closest."""
    weight = 1 / np.maximum(probes.reach, 1e-7)  # beyond this, the expanded squares lose their digits
    a, b = (first - probes.gap) * weight, second * weight
    score = np.where(allowed, (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) + 2 * a @ b.T, np.inf)
    nearest = np.argpartition(score, min(300, score.size) - 1, axis=None)[:300] if score.size else np.empty(0, int)
    i, j = np.unravel_index(np.sort(nearest[np.isfinite(score.flat[nearest])]), score.shape)
    return [(int(i[k]), int(j[k])) for k in best_singles(first[i] + second[j], probes)]
