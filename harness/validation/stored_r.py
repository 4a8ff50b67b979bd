"""``r.json``: R's results for each analysis of a case, at full precision."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.compare.tolerances import agrees, slack
from harness.engines.r_tables import RResults, settings
from harness.errors import InputError
from harness.plan.options import Options
from harness.results import Source
from harness.subjects import Subjects

NAME = "r.json"
FORMAT = 1


@dataclass(frozen=True)
class Recorded:
    """R's answer, with the subjects' fingerprint and the settings that it was asked with."""

    fingerprint: str
    settings: Mapping[str, Any]
    results: RResults

    def is_for(self, subjects: Subjects, options: Options) -> bool:
        """Whether the analysis is still the one that was recorded."""
        return self.fingerprint == subjects.fingerprint and self.settings == settings(subjects, options)


def _plain(value: float) -> float | str | None:
    """JSON has no NaN or infinity."""
    if math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return None if math.isnan(value) else str(value)


def dumps(recorded: Mapping[str, Recorded]) -> str:
    """A line for each vector, so that a change shows well in a diff."""
    first = next(iter(recorded.values())).results
    head = json.dumps({"format": FORMAT, "r": first.r, "survival": first.survival, "km_ci": first.km_ci})[:-1]
    analyses = []
    for name, one in recorded.items():
        about = json.dumps({"fingerprint": one.fingerprint, "settings": one.settings})[:-1]
        vectors = (
            f"{json.dumps(key)}: {json.dumps(list(map(_plain, values.tolist())), separators=(',', ':'))}"
            for key, values in one.results.vectors.items()
        )
        analyses.append(f'{json.dumps(name)}: {about}, "vectors": {{\n' + ",\n".join(vectors) + "}}")
    return f'{head}, "analyses": {{\n' + ",\n".join(analyses) + "}}\n"


def loads(content: bytes, place: str) -> dict[str, Recorded]:
    """The recorded analyses, by name."""
    try:
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise ValueError(f"this km-harness reads format {FORMAT}, not {stored['format']!r}")
        return {
            name: Recorded(
                one["fingerprint"],
                one["settings"],
                RResults(
                    {key: np.array(values, dtype=np.float64) for key, values in one["vectors"].items()},
                    *(stored[key] for key in ("r", "survival", "km_ci")),
                ),
            )
            for name, one in stored["analyses"].items()
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{place}: cannot be read as stored R results ({error})") from None


def drift(stored: Source, live: Source) -> list[str]:
    """The statistics whose stored values are not what R gives now. Bands depend on km.ci being installed."""
    old, new = ({table.name: table for table in source.tables} for source in (stored, live))
    changed = sorted((old.keys() ^ new.keys()) - {"bands"})
    for name in sorted(old.keys() & new.keys()):
        was, now = ({"at": table.at, **table.columns} for table in (old[name], new[name]))
        if was.keys() != now.keys() or list(old[name].group) != list(new[name].group):
            changed.append(name)
            continue
        for statistic, values in now.items():
            is_same = agrees(values.number, was[statistic], slack(values.number))
            if not np.all(is_same | (values.number == was[statistic].number)):
                changed.append(f"{name} {statistic}")
    return changed
