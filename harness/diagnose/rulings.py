"""Ask the arbiter about disputed values. It may well find against us."""

import math

import numpy as np

from harness.arbiter import STATISTICS, Arbiter
from harness.compare.tolerances import agrees, slack
from harness.estimators.conventions import SAS
from harness.estimators.quantiles import quantile
from harness.findings import Block, Comparison, Ruling
from harness.independent import Independent
from harness.results import Values
from harness.text import brief

MOST_SUBJECTS = 20_000  # in a group; the arbiter is slow
_FOR_EACH_STATISTIC, _MOST_RULINGS = 2, 8
_ALONG = ("curve", "outsurv", "productlimit", "landmarks", "at_risk")


def arbiter_for(analysis: Independent, code: int) -> Arbiter:
    """The arbiter of one group."""
    rows, o = analysis.subjects.members[code], analysis.options
    time, event = analysis.time[rows].tolist(), analysis.subjects.event[rows].tolist()
    return Arbiter(time, event, o.conf_type, o.method, o.tie_corrected_hazard)


def rulings(analysis: Independent, comparison: Comparison) -> list[Ruling]:
    """Rulings on the first few disputed values of each statistic that the arbiter covers."""
    arbiters: dict[str, Arbiter] = {}
    found: list[Ruling] = []
    groups = analysis.subjects.groups
    for block in comparison.blocks:
        is_disputed = block.differs & (block.our_row >= 0) & (block.their_row >= 0)
        if block.table != "quantiles":  # a blank of ours, or an opening row, is a matter of layout
            is_disputed &= ~np.isnan(block.ours) & (block.our_at > 0)
        for row in np.flatnonzero(is_disputed)[:_FOR_EACH_STATISTIC] if _is_covered(analysis, block) else ():
            group = block.group[row]
            if len(found) == _MOST_RULINGS or group not in groups or analysis.fits[group].n > MOST_SUBJECTS:
                continue
            if group not in arbiters:
                arbiters[group] = arbiter_for(analysis, groups.index(group))
            if (exact := _exact(arbiters[group], analysis, block, row)) is not None:
                found.append(Ruling(block.cell(row), exact, _verdict(block, row, exact, comparison.source.truncated)))
    return found


def _is_covered(analysis: Independent, block: Block) -> bool:
    """The arbiter follows SAS's definitions, so it keeps out of the points that another convention changes."""
    convention, statistic = analysis.convention, block.statistic
    if block.table == "hazard" or statistic.startswith("cumhaz"):
        return statistic == "cumhaz" or (statistic.endswith("std_err") and not convention.binomial_hazard_variance)
    if statistic == "n_risk":
        return not convention.at_risk_after_time
    if statistic in ("std_err", "lower", "upper") and convention.error_from_hazard and analysis.options.method != "km":
        return False
    return block.table == "quantiles" or (block.table in _ALONG and statistic in STATISTICS)


def _exact(arbiter: Arbiter, analysis: Independent, block: Block, row: int) -> float | None:
    at, options = float(block.our_at[row]), analysis.options
    if block.table != "quantiles":
        statistic = "cumhaz_std_err" if (block.table, block.statistic) == ("hazard", "std_err") else block.statistic
        return arbiter.value(statistic, at, options.alpha)
    as_sas = getattr(quantile(analysis.under(SAS).fits[block.group[row]].quantile_curve, at), block.statistic)
    is_convention = analysis.convention != SAS and not np.array_equal(as_sas, block.ours[row], equal_nan=True)
    return None if is_convention else arbiter.quantile(block.statistic, at, options.quantile_alpha)


def _verdict(block: Block, row: int, exact: float, truncated: bool) -> str:
    truth, rows = np.array([exact], dtype=np.float64), np.array([row])
    sides = {"Ours": (Values(block.ours[rows]), False), "Theirs": (block.theirs.take(rows), truncated)}
    sentences = []
    for side, (values, is_cut) in sides.items():
        gap = abs(float(values.number[0]) - exact)
        if agrees(truth, values, slack(truth), is_cut)[0]:
            sentences.append(f"{side} is right.")
        else:
            sentences.append(f"{side} is off{'' if math.isnan(gap) else ' by ' + brief(gap, 3)}.")
    return " ".join(sentences)
