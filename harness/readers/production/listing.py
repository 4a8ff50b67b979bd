"""Split a PROC LIFETEST listing into its tables. Page breaks and repeated headings leave no trace."""

import re
from dataclasses import dataclass, field

from harness.plan.options import CONF_TYPES
from harness.readers.numbers import parse as parse_number
from harness.readers.production.groups import assignments

_TITLES = {
    "estimates": r"(?:Product-Limit|Breslow|Fleming-Harrington) Survival Estimates|Survival Function and Cumulative",
    "quartiles": r"Quartile Estimates",
    "mean": r"Mean (?:Standard )?Error$|Mean Standard$",
    "counts": r"Summary of the Number of",
    "scores": r"Rank Statistics",
    "covariance": r"Covariance Matrix for",
    "tests": r"Test of Equality over",
    "stratified tests": r"Stratified Test of Equality",
    "other": r"Legend for|Adjustment for Multiple|Univariate Chi|Forward Stepwise|Life Table|RM[ST][TL]\b|Trend Tests"
    r"|Restricted Mean|Scores for Trend|Evaluated at the Midpoint|Stratified Comparison|Rank Tests for the Assoc",
}
_TITLE = re.compile("|".join(f"({pattern})" for pattern in _TITLES.values()))
_PROCEDURE = re.compile(r"The (\w+) Procedure")
_STRATUM = re.compile(r"Stratum (\d{1,6}): (.*)")
_TIME = re.compile(r"Summary Statistics for Time Variable (\S+)|Testing Homogeneity of Survival Curves for (\S+)")
_PAGE_HEADER = re.compile(r"\d\d:\d\d")
_BY_LINE = re.compile(r"(?:-+ )?([^\W\d]\w*=.*?)(?: -+)?")
_LEVEL = re.compile(r"(\d+(?:\.\d+)?)% Confidence")
_NOTE = re.compile(r"NOTE:|Note:|\(continued\)|\(Continued\)")


@dataclass
class Section:
    """One table, or the part of it on one page. ``heading`` holds the words above its rows."""

    kind: str
    stratum: int
    by: dict[str, str]
    heading: str
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


@dataclass
class Listing:
    """The tables of a listing. ``strata`` gives each stratum's variables and values, by BY group and number."""

    version: str
    sections: list[Section] = field(default_factory=list)
    strata: dict[tuple[str, int], dict[str, str]] = field(default_factory=dict)
    time: str | None = None
    not_checked: list[str] = field(default_factory=list)

    @property
    def variables(self) -> list[str]:
        """The strata variables."""
        return list(next(iter(self.strata.values()), {}))

    @property
    def is_stratified(self) -> bool:
        """With GROUP=, the strata are not the groups that are compared."""
        return any(section.kind == "stratified tests" for section in self.sections)

    @property
    def settings(self) -> dict[str, object]:
        """The options that the listing states, where it is of one mind."""
        stated = set(statements(self.sections))
        found: dict[str, object] = {k: v for k, v in stated if sum(k == other for other, _ in stated) == 1}
        if "alpha_quantiles" in found:
            found["alpha_quantiles"] = round(1 - float(str(found["alpha_quantiles"])) / 100, 12)
        if self.time:
            found["time"] = self.time
        if self.variables and not self.is_stratified:
            found["by"] = self.variables
        return found


def statements(sections: list[Section]) -> list[tuple[str, str]]:
    """The transform, level and method that these tables state."""
    found = []
    for section in sections:
        if section.kind == "quartiles":
            found += [("alpha_quantiles", level) for level in _LEVEL.findall(section.heading) if 0 < float(level) < 100]
            found += [("conf_type", w.lower()) for _, row in section.rows for w in row if w.lower() in CONF_TYPES]
        elif section.kind == "estimates":
            methods = (("Breslow", "breslow"), ("Fleming-Harrington", "fh"), ("Product-Limit", "km"))
            found += [("method", method) for word, method in methods if word in section.heading][:1]
    return list(dict.fromkeys(found))


def is_number(word: str) -> bool:
    """Whether SAS could have printed this in a numeric cell."""
    return word == "." or (word[-1].isdigit() and parse_number(word) is not None)


def parse(lines: list[str], version: str = "") -> Listing:
    """Sort each line into a table's heading or its rows."""
    listing, stratum, procedure = Listing(version), 0, "LIFETEST"
    by: dict[str, str] = {}
    section = Section("none", 0, by, "")
    for number, raw in enumerate(lines, start=1):
        words = raw.split()
        line = " ".join(words)
        if not words or len(line) > 2000 or _PAGE_HEADER.search(line) or _NOTE.match(line):
            continue
        if found := _PROCEDURE.fullmatch(line):
            procedure = found[1]
            if procedure != "LIFETEST":
                listing.not_checked.append(f"the output of PROC {procedure.upper()}")
        elif (found := _BY_LINE.fullmatch(line)) and assignments(found[1]):
            by = assignments(found[1])
        elif procedure != "LIFETEST":
            continue
        elif found := _STRATUM.fullmatch(line):
            stratum = int(found[1])
            listing.strata[str(by), stratum] = assignments(found[2]) or {"Stratum": found[2]}
        elif found := _TIME.match(line):
            listing.time = found[1] or found[2]
        elif found := _TITLE.match(line):
            section = Section(list(_TITLES)[(found.lastindex or 1) - 1], stratum, by, line)
            listing.sections.append(section)
        elif _is_row(words, section):
            section.rows.append((number, words))
        elif not section.rows and len(section.heading) < 2000:
            section.heading += f" {line}"
    for other in listing.sections:
        if other.kind == "other" and other.rows:
            listing.not_checked.append(f"the table {other.heading[:60]!r}")
    return listing


def _is_row(words: list[str], section: Section) -> bool:
    """Rows end in numbers. A heading does too where the strata are numbered, and the tables sort that out."""
    numbers = sum(map(is_number, words))
    if section.kind in ("scores", "covariance"):
        return is_number(words[-1]) and len(words) > 1 and ("." in words[-1] or bool(section.rows) or words[-1] == "0")
    return numbers >= 2 and (is_number(words[-1]) or 2 * numbers >= len(words))
