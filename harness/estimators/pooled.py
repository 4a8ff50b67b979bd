"""The risk sets of several groups side by side, which rank tests and the Cox fit both start from."""

from dataclasses import dataclass

import numpy as np

from harness.estimators.arrays import Counts, Flags, Floats


@dataclass(frozen=True)
class PooledRisk:
    """One stratum: a row for each time with an event in any group, and a column for each group."""

    n_risk: Floats
    n_event: Floats

    def of_groups(self, groups: list[int]) -> "PooledRisk":
        """The table that these groups alone would give."""
        n_event = self.n_event[:, groups]
        rows = n_event.any(axis=1)
        return PooledRisk(self.n_risk[:, groups][rows], n_event[rows])


def pooled_risk(time: Floats, event: Flags, group: Counts, n_groups: int, stratum: Counts) -> list[PooledRisk]:
    """A table for each stratum. Groups are numbered from 0."""
    order = np.argsort(stratum, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(stratum[order])) + 1)
    return [_one_stratum(time[rows], event[rows], group[rows], n_groups) for rows in members]


def _one_stratum(time: Floats, event: Flags, group: Counts, n_groups: int) -> PooledRisk:
    event_times = np.unique(time[event])
    # A subject is at risk at the event times up to its own. Row 0 collects those who leave before the first.
    cell = np.searchsorted(event_times, time, side="right") * n_groups + group
    size = (event_times.size + 1) * n_groups
    leaving = np.bincount(cell, minlength=size).reshape(-1, n_groups)[1:]
    failing = np.bincount(cell[event], minlength=size).reshape(-1, n_groups)[1:]
    return PooledRisk(np.cumsum(leaving[::-1], axis=0)[::-1].astype(np.float64), failing.astype(np.float64))


def reachable(linked: Flags) -> Flags:
    """Which groups lead to which, by a chain of links of any length."""
    reach = linked | np.eye(len(linked), dtype=np.bool_)
    for via in range(len(reach)):
        reach |= np.outer(reach[:, via], reach[via])
    return reach
