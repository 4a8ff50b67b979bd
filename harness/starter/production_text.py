"""The part of a starting plan for one production file."""

import json
from collections.abc import Iterator

from harness.errors import InputError
from harness.pipeline import Job
from harness.plan.schema import Against
from harness.readers.files import Files
from harness.readers.formats import naming
from harness.readers.production import Delivery, Setting, documents
from harness.readers.production.headings import header
from harness.starter.proposal import propose
from harness.text import printable


def toml(value: object) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isascii() and key.isidentifier() else toml(key)} = {toml(inner)}"
            for key, inner in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def comment(text: str) -> str:
    """A line that stays a comment, whatever the text holds."""
    return "# " + printable(" ".join(text.split()))


def finished_table(files: Files, against: Against, job: Job) -> documents.Grid | None:
    """The file as a finished table, unless it is a data set or a listing that is known as it stands."""
    try:
        Delivery(files, against).source(Setting(job.entry, job.subjects, job.study))
    except InputError as error:
        try:
            with naming(against.file):
                return documents.grid(files, against)
        except InputError:
            raise error from None
    return None


def table_lines(grid: documents.Grid, against: Against, job: Job, unit: str | None) -> Iterator[str]:
    """The proposed groups and rows."""
    subjects = job.subjects
    setting = Setting(job.entry, subjects, job.study)
    top = header(grid, against, setting)
    spare = [group for group in subjects.groups if group not in top.groups.values()]
    unknown = [title for column, title in top.titles.items() if column not in top.groups]
    if spare:
        groups = dict(zip(unknown, _in_table_order(spare, job), strict=False))
        yield comment("CHECK: these columns do not name their groups, so this order is a guess.")
        yield f"groups = {toml(groups)}"
        top = header(grid, against.model_copy(update={"groups": groups}), setting)
    descriptions = [] if subjects.description is None else sorted(set(subjects.description[subjects.event]))
    proposal = propose(grid, top, unit, descriptions, subjects.groups[subjects.reference(job.entry)])
    if not any(row for _, row in proposal.rows):
        raise InputError(
            f"{against.file}: is no known output, and no row of it could be placed. See docs/production.md."
        )
    if proposal.censor_mark:
        yield f"censor_mark = {toml(proposal.censor_mark)}"
    yield "rows = ["
    for label, row in proposal.rows:
        yield (
            f"  {toml(row)},"
            if row
            else "  " + comment(f'NOT PLACED, so not checked: {{ label = {toml(label)}, cell = "" }},')
        )
    yield "]"


def _in_table_order(groups: list[str], job: Job) -> list[str]:
    """By the numeric twin of the group variable if there is one, and otherwise control first, then low to high."""
    subjects, twin = job.subjects, f"{job.entry.by[0]}N" if job.entry.by else ""
    if twin and job.study.has(twin):
        codes = job.study.text(twin).at(subjects.row[[rows[0] for rows in subjects.members]])
        return sorted(groups, key=lambda group: codes[subjects.groups.index(group)].zfill(20))
    words = ("placebo", "control", "low", "mid", "high")
    return sorted(
        groups, key=lambda group: next((j for j, word in enumerate(words) if word in group.lower()), len(words))
    )
