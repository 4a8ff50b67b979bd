"""Try the usual mistakes, alone and then in pairs, and state those that bring every value into agreement."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from harness.diagnose import level, records, settings, subject, times
from harness.diagnose.trial import Change, Dispute, Trial
from harness.findings import Cause, Comparison, Diagnosis
from harness.text import count, some


@dataclass(frozen=True)
class _Kind:
    """A kind of mistake. One that ``moves_data`` can bring a far result near; the others are tried only when near."""

    id: str
    changes: Callable[[Trial], Iterable[Change]]
    moves_data: bool = False


# In a pair, the second comes later in this list, so that what is solved for is solved on the right data.
_KINDS = (
    _Kind("parameter", records.parameter, True),
    _Kind("population", records.population, True),
    _Kind("group-variable", records.group_variable, True),
    _Kind("censor-flag", records.censor_flag, True),
    _Kind("censor-codes", records.censor_codes, True),
    _Kind("groups-swapped", records.groups_swapped, True),
    _Kind("time-scale", times.time_scale, True),
    _Kind("time-shift", times.time_shift, True),
    _Kind("conf-type", settings.conf_type),
    _Kind("method", settings.method),
    _Kind("ties", settings.ties),
    _Kind("cox", settings.cox),
    _Kind("convention", settings.convention),
    _Kind("truncation", settings.truncation),
    _Kind("subject", subject.subject),
    _Kind("alpha", level.alpha),
)
CAUSE_IDS = tuple(kind.id for kind in _KINDS)
_WORK, _FEWEST_TRIALS, _MOST_TRIALS = 2_000_000, 24, 1_000
_FEW_VALUES = 12


class _Search:
    """The budget counts trials and not seconds, so that the same input always gives the same diagnosis."""

    def __init__(self, dispute: Dispute, different: int) -> None:
        size = dispute.analysis.subjects.time.size + sum(map(len, dispute.source.tables))
        self.left = min(max(_WORK // size, _FEWEST_TRIALS), _MOST_TRIALS)
        self.found: list[tuple[tuple[Change, ...], int]] = []
        self.tried: dict[str, None] = {}
        self._different = different

    def extend(self, trial: Trial, kinds: Iterable[_Kind]) -> Iterator[tuple[_Kind, Trial]]:
        """Try one more change of each kind, and yield the trials that did not fit."""
        for kind in kinds:
            if self.left <= 0:
                return
            self.tried[kind.id] = None
            is_settled = False
            for change in kind.changes(trial) if kind.moves_data or trial.is_near else ():
                is_repeat = is_settled and (kind.id == "alpha" or (change.fitted and kind.id != "subject"))
                needed = 1 + sum(one.fitted for one in (*trial.changes, change))
                if self.left <= 0 or is_repeat or self._different < needed:
                    continue
                self.left -= 1
                if (changed := trial.after(change)) is None:
                    continue
                if (not kind.moves_data or changed.is_near) and (support := changed.support()):
                    self.found.append((changed.changes, support))
                    is_settled = True
                else:
                    yield kind, changed


def diagnose(dispute: Dispute, comparison: Comparison) -> Diagnosis:
    """The smallest sets of mistakes that reproduce the file."""
    search = _Search(dispute, comparison.counts.different)
    start = Trial(dispute, dispute.analysis, dispute.source, ())
    keeps_trials = search.left > _FEWEST_TRIALS  # on very large data, single mistakes use the whole budget
    with np.errstate(all="ignore"):
        singles = [single for single in search.extend(start, _KINDS) if keeps_trials]
        if not search.found:
            for kind, trial in sorted(singles, key=lambda single: not single[1].is_near):
                later = _KINDS[_KINDS.index(kind) + 1 :]
                list(search.extend(trial, [other for other in later if kind.moves_data or not other.moves_data]))
    is_complete = search.left > 0 and (keeps_trials or bool(search.found))
    return Diagnosis(_causes(search.found), list(search.tried), _first_parting(comparison), is_complete)


def _causes(found: list[tuple[tuple[Change, ...], int]]) -> list[Cause]:
    """Explanations that differ only in the subject that they name are one."""
    merged: dict[tuple[str, ...], tuple[tuple[Change, ...], int, dict[str, None]]] = {}
    for changes, support in sorted(found, key=lambda fit: sum(change.fitted for change in fit[0])):
        suspects = merged.setdefault(tuple(change.did for change in changes), (changes, support, {}))[2]
        suspects |= dict.fromkeys(name for change in changes for name in change.suspects)
    causes = []
    for number, (changes, support, suspects) in enumerate(merged.values(), start=1):
        for change in changes:
            did = change.did
            if change.suspects:
                did += f": {some(suspects)}." if len(suspects) == 1 else f". Each of these fits: {some(suspects, 12)}."
            others = "".join(f" and the other cause ({other.id})" for other in changes if other is not change)
            evidence = f"With {change.named}{others} all {count(support, 'value')} agree."
            caution = " So few values can agree by chance." if support < _FEW_VALUES else ""
            causes.append(Cause(change.id, f"{did} {evidence}{caution}", change.advice, support, number))
    return causes


def _first_parting(comparison: Comparison) -> str:
    firsts = [
        block.cell(int(rows[np.argmin(np.nan_to_num(block.at[rows]))]))
        for block in comparison.blocks
        if (rows := np.flatnonzero(block.differs)).size
    ]
    if not firsts:
        return ""
    cell = min(firsts, key=lambda one: np.inf if np.isnan(one.at) or one.table == "quantiles" else one.at)
    return f"The results first part at {cell.place}: ours {cell.shown[0]}, theirs {cell.shown[1]}."
