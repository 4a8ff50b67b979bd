"""Mistakes in the time scale: another unit, or a shift."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.diagnose.solving import roundest, stood_for
from harness.diagnose.trial import Change, Trial
from harness.results import Floats
from harness.text import brief

_UNITS = {1: "", 7: "weeks", 30: "months", 30.4375: "months", 30.4: "months", 365: "years", 365.25: "years", 12: ""}
_ON_THE_AXIS = ("curve", "outsurv", "productlimit", "hazard")
# Not the limits of a quantile: they move with the transform, which may be a second mistake.
_DURATIONS = {"quantiles": ("estimate",), "summary": ("min", "max", "mean", "follow_up")}


def _times(trial: Trial) -> tuple[Floats, Floats, Floats]:
    """Times of ours, beside the range that production gives for each."""
    found = [(np.empty(0),) * 3]
    for theirs in trial.source.tables:
        if theirs.name in _ON_THE_AXIS and len(theirs):
            ours = np.sort(trial.beside(theirs)[0].at.number)
            order = np.argsort(np.nan_to_num(theirs.at.number))
            rows = slice(None) if ours.size == order.size else slice(-1, None)  # else only the ends can be paired
            if ours.size:
                found.append((ours[rows], *stood_for(theirs.at.take(order[rows]), trial.source.truncated)))
        names = [name for name in _DURATIONS.get(theirs.name, ()) if name in theirs.columns]
        for name in names:
            table, pairing = trial.beside(theirs, names)
            mine = np.append(table.columns[name].number, np.nan)[pairing.partner]
            found.append((mine, *stood_for(theirs.columns[name], trial.source.truncated)))
    ours, low, high = map(np.concatenate, zip(*found, strict=True))
    known = (ours > 0) & ~np.isnan(low)
    return ours[known], low[known], high[known]


def _landmarks(trial: Trial) -> tuple[Floats, Floats, Floats]:
    """Production's landmarks, each with the two times of ours between which its number at risk puts it."""
    found = [(np.empty(0),) * 3]
    for theirs in trial.source.tables:
        if theirs.name in ("landmarks", "at_risk") and "n_risk" in theirs.columns:
            for group, members in zip(trial.subjects.groups, trial.subjects.members, strict=True):
                ours = np.concatenate([[0], np.sort(trial.subjects.time[members]), [np.inf]])
                gone = members.size - theirs.columns["n_risk"].number
                rows = (theirs.group == group) & (theirs.at.number > 0) & (gone >= 0) & (gone <= members.size)
                before = gone[rows].astype(np.int64)
                found.append((theirs.at.number[rows], np.nextafter(ours[before], np.inf), ours[before + 1]))
    at, earliest, latest = map(np.concatenate, zip(*found, strict=True))
    return at, earliest, latest


def _raw(trial: Trial) -> Floats:
    return trial.study.data.numbers(trial.options.time, trial.subjects.row)


def time_scale(trial: Trial) -> Iterator[Change]:
    """The usual units that come near, and the constant factor that fits."""
    own, raw = trial.options.divide_time, _raw(trial)
    ours, low, high = _times(trial)
    divisors = {float(d): False for unit in _UNITS for d in (unit, 1 / unit)}
    if ours.size:
        ratio = float(np.median((low + high) / 2 / ours))
        divisors = {d: False for d in divisors if 0.8 <= d * ratio / own <= 1.25}
        if low.min() > 0 and (solved := roundest((own * ours / high).max(), (own * ours / low).min())):
            divisors.setdefault(solved, True)
    else:
        at, earliest, latest = _landmarks(trial)
        if at.size and (solved := roundest((own * earliest / at).max(), (own * latest / at).min())):
            divisors.setdefault(solved, True)
    for divisor, fitted in divisors.items():
        if divisor != own:
            unit = f" ({_UNITS[divisor]})" if _UNITS.get(divisor) else ""
            did = f"divided {trial.options.time} by {brief(divisor, 9)}{unit}"
            did = f"multiplied {trial.options.time} by {brief(1 / divisor, 9)}" if divisor < 1 else did
            did = f"left {trial.options.time} as it is" if divisor == 1 else did
            plan = "uses it as it is" if own == 1 else f"divides it by {brief(own, 9)}"
            yield Change(
                "time-scale",
                f"Production {did}; the plan {plan}.",
                "Check the conversion of time before the TIME statement or Surv(), against --divide-time.",
                {"divide_time": divisor},
                edit=lambda subjects, time=raw / divisor: replace(subjects, time=time),  # type: ignore[misc]
                fitted=fitted,
            )


def time_shift(trial: Trial) -> Iterator[Change]:
    """One unit either way, and the constant that fits."""
    divisor, raw = trial.options.divide_time, _raw(trial)
    ours, low, high = _times(trial)
    shifts = {-1.0: False, 1.0: False}
    if ours.size and (solved := roundest(divisor * (low - ours).max(), divisor * (high - ours).min())):
        shifts.setdefault(solved, True)
    at, earliest, latest = _landmarks(trial)
    if at.size and (solved := roundest(divisor * (at - latest).max(), divisor * (at - earliest).min())):
        shifts.setdefault(solved, True)
    for shift, fitted in shifts.items():
        hint = ", as when the + 1 of ADT - STARTDT + 1 is left out" if shift == -1 else ""
        yield Change(
            "time-shift",
            f"Production's times are {trial.options.time} {'+' if shift > 0 else '-'} {brief(abs(shift), 9)}{hint}.",
            "Check how production derives the time from its dates.",
            edit=lambda subjects, time=(raw + shift) / divisor: replace(subjects, time=time),  # type: ignore[misc]
            fitted=fitted,
        )
