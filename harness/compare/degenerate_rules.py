"""Comparisons that the data cannot support. We give no number, and the peers give whatever their arithmetic left."""

import numpy as np

from harness.compare.rule import Note, Prediction, Rule, Situation
from harness.compare.tolerances import ABSOLUTE
from harness.estimators.ranks import ChiSquare, rank_test
from harness.independent import Request, our_table
from harness.results import named_test

_RAN = "Runs of survival 3.5-3 and lifelines 0.30.3"
_HUGE = 200.0
_RUNAWAY: dict[str, list[tuple[float, float]]] = {
    "hazard_ratio": [(0, 1 / _HUGE), (_HUGE, np.inf)],
    "coefficient": [(-np.inf, -np.log(_HUGE)), (np.log(_HUGE), np.inf)],
    "coefficient_std_err": [(10, np.inf), (0, 0)],
    "lower": [(0, 1 / _HUGE)],
    "upper": [(_HUGE, np.inf)],
    "wald_p": [(0.8, 1)],
}


def _runaway_cox(s: Situation) -> list[Prediction]:
    is_lost = np.isnan(s.ours.columns["coefficient"].number)
    found = [Prediction(is_lost, low, high) for low, high in _RUNAWAY[s.statistic]]
    if s.theirs.columns.keys() >= {"coefficient", "coefficient_std_err"}:
        # Once a peer's own coefficient or standard error shows that it found no fit, the rest of its row is noise.
        beta, error = (s.theirs.columns[name].number for name in ("coefficient", "coefficient_std_err"))
        has_fit = (np.abs(beta) < np.log(_HUGE)) & (error > 0) & (error < _HUGE)
        found.append(Prediction(is_lost & np.isin(s.ours.group, s.theirs.group[~has_fit]), -np.inf, np.inf))
    return found


def _other_reference(s: Situation) -> list[Prediction]:
    options, given = s.analysis.options, s.theirs.columns.get("coefficient")
    is_lost, found = np.isnan(s.ours.columns["coefficient"].number), []
    for dropped in s.theirs.group[np.isnan(given.number)] if given and options.cox == "joint" else ():
        other = our_table(s.analysis.with_options(options.changed(reference=dropped)), Request("comparisons", ()))
        values = dict(zip(other.group, other.columns[s.statistic].number, strict=True))
        found.append(Prediction(is_lost, np.array([values.get(group, np.nan) for group in s.ours.group])))
    return found


def _p_at_zero(s: Situation) -> list[Prediction]:
    chisq, df = (s.ours.columns[name].number for name in ("chisq", "df"))
    return [Prediction((chisq <= ABSOLUTE) & (df == 1), ChiSquare(ABSOLUTE, 1).p, 1.0)]


def _degrees_of_freedom(s: Situation, dialect: str) -> int:
    """lifelines counts every group. R counts those with an expected event."""
    at_risk = np.concatenate([table.n_risk for table in s.analysis.pooled()]).any(axis=0)
    return int(at_risk.sum() if dialect == "r" else at_risk.size) - 1


def _empty_test(s: Situation, dialect: str) -> list[Prediction]:
    if s.statistic == "logrank_p":
        return [Prediction(np.isnan(s.values), 1.0)]
    df, predicted = _degrees_of_freedom(s, dialect), np.full(len(s.ours), np.nan)
    is_short = np.zeros(len(s.ours), dtype=np.bool_)
    for row, (name, stratified) in enumerate(map(named_test, s.ours.item)):
        if name != "lr":
            ours = rank_test(s.analysis.pooled(stratified), name, s.analysis.options.fleming)
            is_short[row] = ours.df < len(s.analysis.subjects.groups) - 1
            predicted[row] = getattr(ChiSquare(ours.chisq if ours.df else 0.0, df), s.statistic)
    return [Prediction(is_short, predicted)]


_COX = Note(
    "cox-not-estimable",
    "The likelihood has no maximum, as when an arm has no events. The peer stops at a ratio beyond 200 or below "
    "1/200, or gives a standard error that is 0, missing or above 200. "
    "The harness says not estimable.",
    _RAN,
)
_TEST = Note(
    "test-without-variance",
    "A group adds no variance to a rank test. The harness takes a degree of freedom off, and with none left has no "
    "test. R counts the groups with an expected event, lifelines counts them all, and both print a statistic of 0.",
    _RAN,
)
_ZERO = Note(
    "p-at-zero",
    "With one degree of freedom, p falls from 1 as the root of the statistic. Where the statistic is 0, rounding noise "
    "within its tolerance of 1e-12 moves p by up to 8e-7.",
    _RAN,
)
_MOVED = Note(
    "r-cox-other-reference",
    "Where a joint fit can say nothing of the reference, R leaves another group's ratio missing, and the rest are then "
    "against that group.",
    _RAN,
)
_COX_CELLS = tuple(f"comparisons.{statistic}" for statistic in _RUNAWAY)
_TEST_CELLS = ("tests.*", "comparisons.logrank_p")
RULES = (
    *(Rule(_COX, name, _COX_CELLS, _runaway_cox) for name in ("r", "lifelines", "sas")),
    *(Rule(_ZERO, name, ("tests.p",), _p_at_zero) for name in ("r", "lifelines", "sas")),
    Rule(_MOVED, "r", _COX_CELLS, _other_reference),
    Rule(_TEST, "r", _TEST_CELLS, lambda s: _empty_test(s, "r")),
    Rule(_TEST, "lifelines", _TEST_CELLS, lambda s: _empty_test(s, "lifelines")),
)
