"""The Python interface. Each function mirrors a command, and takes that command's options as keywords."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from harness.engines import Choice, Engines
from harness.errors import InputError
from harness.findings import Findings
from harness.independent import Independent
from harness.independent.views import view
from harness.pipeline import Progress, analyse, prepare_one
from harness.plan.checking import checked
from harness.plan.expand import default_name
from harness.plan.schema import PLAN_FORMAT, Entry
from harness.readers.files import Files, load_plan
from harness.reports.folder import reported
from harness.validation import cases as known_cases
from harness.validation.qualification import qualify, references_folder

Place = str | os.PathLike[str]
Data = Place | pd.DataFrame
Production = Data | Mapping[str, Any]


def one_analysis(
    data: Data, adsl: Data | None, against: Production | Sequence[Production], **options: Any
) -> tuple[Entry, Files]:
    """The analysis of a command without a plan, and its files."""
    frames: dict[str, pd.DataFrame] = {}

    def named(value: Data, role: str) -> str:
        if isinstance(value, pd.DataFrame):
            frames[f"<{role}>"] = value
            return f"<{role}>"
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"{role} must be a path or a DataFrame, not {type(value).__name__}")
        return os.fspath(value)

    listed: Sequence[Any] = against if isinstance(against, list | tuple) else [against]
    described = [one if isinstance(one, Mapping) else {"file": one} for one in listed]
    fields = {name: value for name, value in options.items() if value is not None}
    fields |= {"data": named(data, "data")} | ({} if adsl is None else {"adsl": named(adsl, "adsl")})
    fields["against"] = [
        {**one, "file": named(one.get("file", ""), f"production {k}")} for k, one in enumerate(described, 1)
    ]
    entry = checked(Entry, fields)
    if entry.each:
        raise InputError("each belongs in a plan")
    return entry.changed(name=entry.name or default_name(entry)), Files(given=frames)


def _finished(work: Callable[[], Findings], out: Place | None, reports: Choice, command: str) -> Findings:
    return work() if out is None else reported(Path(out), reports, command, work)


def check(
    data: Data,
    against: Production | Sequence[Production] = (),
    *,
    adsl: Data | None = None,
    engines: Choice = None,
    require: Choice = None,
    out: Place | None = None,
    reports: Choice = None,
    command: str = "harness.check()",
    progress: Progress | None = None,
    **options: Any,
) -> Findings:
    """QC one analysis. Each of ``against`` is a path, a DataFrame, or a mapping with a plan's keys for a file.

    A report is written only if ``out`` is given. Bad input raises InputError.
    """

    def work() -> Findings:
        entry, files = one_analysis(data, adsl, against, **options)
        with Engines(engines, require) as started:
            (analysis,) = analyse([entry], files, started, progress=progress)
        if analysis.error and not analysis.comparisons:
            raise InputError(analysis.error)
        analysis.name = options.get("name") or default_name(analysis.options)  # a listing may have named the groups
        written = entry.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        plan = tomli_w.dumps({"format": PLAN_FORMAT, "analysis": [written]})
        return Findings(Path(str(entry.data)).name, [analysis], list(files.inputs.values()), plan)

    return _finished(work, out, reports, command)


def run(
    plan: Place,
    *,
    frames: Mapping[str, pd.DataFrame] | None = None,
    engines: Choice = None,
    require: Choice = None,
    out: Place | None = None,
    reports: Choice = None,
    command: str = "harness.run()",
    progress: Progress | None = None,
) -> Findings:
    """QC every analysis of a plan. ``frames`` maps file names in the plan to DataFrames that stand in for them.

    An analysis that cannot run makes the verdict ``error``. A plan that cannot be read raises InputError.
    """

    def work() -> Findings:
        study, files = load_plan(Path(plan))
        files.given = frames or {}
        named = {
            name for entry in study.analyses for name in (entry.data, entry.adsl, *(a.file for a in entry.against))
        }
        if unknown := sorted(files.given.keys() - named):
            raise InputError(f"frames: the plan names no file {unknown[0]}")
        with Engines(engines, require) as started:
            analyses = analyse(study.analyses, files, started, progress=progress)
        return Findings(study.study, analyses, list(files.inputs.values()), study.text, study.description)

    return _finished(work, out, reports, command)


def validate(
    cases: Place | Sequence[Place] = (),
    *,
    references: Place | None = None,
    engines: Choice = None,
    require: Choice = None,
    out: Place | None = None,
    reports: Choice = None,
    command: str = "harness.validate()",
    progress: Progress | None = None,
) -> Findings:
    """Run these cases, or with none named every built-in case and the negative controls."""

    def work() -> Findings:
        chosen = known_cases.find(
            [os.fspath(case) for case in ([cases] if isinstance(cases, str | os.PathLike) else cases)]
        )
        folder = references_folder(None if references is None else Path(references))
        with Engines(engines, require) as started:
            return qualify(chosen, started, folder, controls=not cases, progress=progress)

    return _finished(work, out, reports, command)


def estimate(data: Data, table: str = "curve", *, adsl: Data | None = None, **options: Any) -> pd.DataFrame:
    """One table of the independent results, with NaN for not estimable."""
    job = prepare_one(*one_analysis(data, adsl, (), **options))
    return view(Independent(job.subjects, job.entry), table)
