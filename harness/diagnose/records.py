"""Mistakes in which records were used, and how they were read."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.diagnose.trial import Change, Trial
from harness.readers.study import POPULATION_FLAG, TREATMENT
from harness.subjects import Subjects
from harness.text import some

_FILTER = "Check the WHERE statement in SAS, or the filter before survfit() in R."


def _without(trial: Trial, *columns: str) -> dict[str, tuple[str, ...]]:
    dropped = {name.casefold() for name in columns}
    return {name: kept for name, kept in trial.options.where.items() if name.casefold() not in dropped}


def parameter(trial: Trial) -> Iterator[Change]:
    """Each other PARAMCD."""
    data = trial.study.data
    if data.has("PARAMCD"):
        own = data.cell("PARAMCD", trial.subjects.row[0])
        name = next((name for name in trial.options.where if name.upper() == "PARAMCD"), "PARAMCD")
        for other in sorted(set(data.text("PARAMCD").values) - {own, ""}):
            where = {**_without(trial, "PARAMCD", "PARAM", "PARAMN"), name: (other,)}
            yield Change("parameter", f"Production analysed {other}; the plan says {own}.", _FILTER, {"where": where})


def population(trial: Trial) -> Iterator[Change]:
    """A filter left out, a population flag applied, or one flag in place of another."""
    where = trial.options.where
    filters = [name for name in where if not name.upper().startswith("PARAM")]
    for name in filters:
        did = f"Production left out the filter {name}={' or '.join(where[name])}, which the plan has."
        yield Change("population", did, _FILTER, {"where": _without(trial, name)})
    used = {name.casefold() for name in where}
    for flag in filter(POPULATION_FLAG.fullmatch, trial.study.loaded):
        column = trial.study.text(flag)
        if flag.casefold() in used or "Y" not in column.values:
            continue
        if not column.among(["Y"])[trial.subjects.row].all():
            did = f"Production kept only {flag}=Y, which the plan does not."
            yield Change("population", did, _FILTER, {"where": {**where, flag: ("Y",)}})
        for name in filter(POPULATION_FLAG.fullmatch, filters):
            if not column.among(["Y"])[~trial.study.text(name).among(where[name])].all():  # else it is "left out"
                did = f"Production used the population {flag}; the plan says {name}."
                yield Change("population", did, _FILTER, {"where": {**_without(trial, name), flag: ("Y",)}})


def group_variable(trial: Trial) -> Iterator[Change]:
    """A treatment variable, or one that the file names, in place of the plan's. Those with equal values are one."""
    by = trial.options.by
    alike: dict[tuple[str, ...], list[str]] = {}
    named = {name.casefold() for name in trial.dispute.variables} - {trial.options.time.casefold()}
    for name in trial.study.loaded:
        if TREATMENT.fullmatch(name) or name.casefold() in named:
            alike.setdefault(tuple(trial.study.text(name).at(trial.subjects.row[:100_000])), []).append(name)
    advice = "Check the STRATA statement in SAS, or the right side of the formula in R."
    for names in alike.values():
        if {name.casefold() for name in names}.isdisjoint(map(str.casefold, by)):
            for j in range(len(by) or 1):
                did = f"Production grouped by {' or '.join(names)}; the plan says {by[j] if by else 'no groups'}."
                yield Change("group-variable", did, advice, {"by": (*by[:j], names[0], *by[j + 1 :])})


def groups_swapped(trial: Trial) -> Iterator[Change]:
    """Every other order of up to four labels, and beyond that every exchange of two."""
    groups, size = trial.subjects.groups, len(trial.subjects.groups)
    orders = list(itertools.permutations(range(size)))[1:] if size <= 4 else []
    for a, b in itertools.combinations(range(size), 2) if 4 < size <= 20 else ():
        orders.append(tuple(b if j == a else a if j == b else j for j in range(size)))
    for order in orders:

        def relabel(subjects: Subjects, order: tuple[int, ...] = order) -> Subjects:
            return replace(subjects, group=np.array(order)[subjects.group])

        moved = some(f"{groups[j]} is labelled {groups[k]}" for j, k in enumerate(order) if j != k)
        advice = "Check the format on the strata variable in SAS, or the factor's levels and labels in R."
        yield Change("groups-swapped", f"Production swapped group labels: {moved}.", advice, edit=relabel)


def censor_flag(trial: Trial) -> Iterator[Change]:
    """Events as censorings, and censorings as events."""
    flag = trial.options.flag
    sas, r = (f"{flag}(0)", flag) if trial.options.event else (f"{flag}(1)", f"{flag} == 0")
    yield Change(
        "censor-flag",
        f"Production reversed {flag}: it took censored subjects as events, and events as censored.",
        f"In SAS the TIME statement lists the censored values: time*{sas}. In R, Surv() wants "
        f"the event: Surv(time, {r}).",
        edit=lambda subjects: replace(subjects, event=~subjects.event),
    )


def censor_codes(trial: Trial) -> Iterator[Change]:
    """Only 1 taken as censored."""
    flag = trial.study.data.numbers(trial.options.flag, trial.subjects.row)
    if flag.max() > 1 and not any(change.id == "censor-flag" for change in trial.changes):
        name = trial.options.flag
        yield Change(
            "censor-codes",
            f"Production took {name} values above 1 as events; every positive value is censored.",
            f"In SAS, list them all: time*{name}({' '.join(f'{v:g}' for v in np.unique(flag[flag > 0])[:9])}). "
            f"In R, use Surv(time, {name} == 0).",
            edit=lambda subjects: replace(subjects, event=flag != 1),
        )
