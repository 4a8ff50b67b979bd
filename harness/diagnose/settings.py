"""Mistakes in the options of the analysis."""

from collections.abc import Iterator

from harness.diagnose.trial import Change, Trial
from harness.plan.options import CONF_TYPES, CONVENTION_NAMES, METHOD_WORDS, METHODS, R_CONF_TYPES, TRANSFORM_WORDS

_DEFAULT_OF = {"log": ", R's default", "loglog": ", SAS's default"}
_PROGRAMS = {"sas": "SAS", "r": "R", "lifelines": "lifelines"}


def _has_hazard_ratios(trial: Trial) -> bool:
    return any(table.name == "comparisons" for table in trial.source.tables)


def conf_type(trial: Trial) -> Iterator[Change]:
    """Each other transform."""
    own = trial.options.conf_type
    for other in (name for name in CONF_TYPES if name != own):
        yield Change(
            "conf-type",
            f"Production used {TRANSFORM_WORDS[other]} limits{_DEFAULT_OF.get(other, '')}; "
            f"the plan says {TRANSFORM_WORDS[own]}.",
            f'Set CONFTYPE={own.upper()} in PROC LIFETEST, or conf.type = "{R_CONF_TYPES[own]}" in survfit().',
            {"conf_type": other},
            named=f"{TRANSFORM_WORDS[other]} limits",
        )


def method(trial: Trial) -> Iterator[Change]:
    """Each other estimator of S."""
    own = trial.options.method
    for other in (name for name in METHODS if name != own):
        did = f"Production estimated survival by {METHOD_WORDS[other]}; the plan says {METHOD_WORDS[own]}."
        advice = "Check METHOD= in PROC LIFETEST, or stype, ctype and type in survfit()."
        yield Change("method", did, advice, {"method": other})


def ties(trial: Trial) -> Iterator[Change]:
    """The other rule for ties in the Cox fit."""
    own = trial.options.cox_ties
    other, default = ("efron", "R's") if own == "breslow" else ("breslow", "SAS's")
    if _has_hazard_ratios(trial):
        did = f"Production's Cox fit used {other.title()} ties, {default} default; the plan says {own.title()}."
        yield Change(
            "ties", did, f'Set TIES={own.upper()} in PROC PHREG, or ties = "{own}" in coxph().', {"ties": other}
        )


def cox(trial: Trial) -> Iterator[Change]:
    """One fit for all groups in place of one for each pair, or the reverse."""
    words = {"joint": "one Cox model for all groups", "pairwise": "a Cox model for each pair of groups"}
    other = "joint" if trial.options.cox == "pairwise" else "pairwise"
    if _has_hazard_ratios(trial) and len(trial.subjects.groups) > 2:
        did = f"Production fitted {words[other]}; the plan says {words[trial.options.cox]}."
        yield Change("cox", did, "Check which groups go into PROC PHREG or coxph().", {"cox": other})


def convention(trial: Trial) -> Iterator[Change]:
    """Each other program's way with plateaus, ends of curves and the like. The rule for ties stays."""
    own = trial.options.convention
    for other in (name for name in CONVENTION_NAMES if name != own):
        yield Change(
            "convention",
            f"Production follows the conventions of {_PROGRAMS[other]}; the plan says {_PROGRAMS[own]}.",
            f"If that is as intended, give --convention {other}. docs/differences.md lists what differs.",
            {"convention": other, "ties": trial.options.cox_ties},
        )


def truncation(trial: Trial) -> Iterator[Change]:
    """Digits cut off in place of rounded, or the reverse."""
    if any(values.unit is not None for table in trial.source.tables for values in table.columns.values()):
        did = (
            "rounded its figures; the plan says truncated"
            if trial.source.truncated
            else "cut its figures off; they should be rounded"
        )
        advice = "Look for INT, FLOOR or SUBSTR in SAS, or trunc() or floor() in R. A plan declares it with rounding."
        yield Change("truncation", f"Production {did}.", advice, truncated=not trial.source.truncated)
