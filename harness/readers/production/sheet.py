"""A production data set, and the account of which of its columns have been understood."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from harness.errors import InputError
from harness.plan.options import conf_type_name
from harness.plan.schema import Against
from harness.readers.columns import coded
from harness.readers.frame import Frame
from harness.readers.production import precision
from harness.readers.production.groups import Setting, match
from harness.readers.selection import filtered, joined
from harness.readers.study import Study
from harness.results import TOTAL, Coverage, Floats, Positions, Source, Table, Texts, Values, texts
from harness.subjects import ALL
from harness.text import count, some

_LABEL_COLUMNS = ("strata", "group", "group1level")
# A version 5 transport file cuts names to eight characters.
_LONG_NAMES = ("LowerLimit", "UpperLimit", "Transform", "ProbChiSq", "SDF_STDERR", "control_var")
_P_VALUES = ("p", "logrank_p", "wald_p")


def key(name: str) -> str:
    """``n.risk``, ``N_Risk`` and ``n risk`` are one name."""
    return re.sub(r"[\W_]", "", name.casefold())


class Sheet:
    """The rows of a production data set that belong to one analysis."""

    def __init__(self, frame: Frame, against: Against, setting: Setting) -> None:
        self.frame, self.against, self.setting = frame, against, setting
        self.notes: list[str] = []
        self.faults: list[str] = []
        self.stated: list[tuple[str, str]] = []
        self.not_checked: list[str] = []
        self.used = {frame.find(name) for name in against.where}
        self._names = {key(name): name for name in reversed(list(frame.columns))}
        self._names |= {key(whole): name for whole in _LONG_NAMES if (name := self._names.get(key(whole[:8])))}
        self.rows = filtered(Study(frame), against.where) if frame.size else np.arange(0)
        self._keep_this_by_group()

    def _keep_this_by_group(self) -> None:
        """One file often holds every parameter, under BY variables that the analysis filters on."""
        for name, kept in self.setting.options.where.items():
            if self.frame.has(name) and self.frame.find(name) not in self.used and self.rows.size:
                self.used.add(self.frame.find(name))
                column = self.frame.text(name)
                rows = self.rows[column.among([*kept, ""])[self.rows]]
                if not rows.size:
                    self.stated += [(f"where {name}", value) for value in column.present(self.rows)]
                elif rows.size < self.rows.size:
                    others = count(self.rows.size - rows.size, "row")
                    self.notes.append(f"Rows with {name}={' or '.join(kept)} were used; {others} of others were not.")
                    self.rows = rows

    def has(self, *names: str) -> bool:
        """Whether all these columns are there. ``a|b`` is either."""
        return all(any(key(alias) in self._names for alias in name.split("|")) for name in names)

    def find(self, aliases: str) -> str | None:
        """The first of ``a|b`` that is there, which now counts as understood."""
        name = next((self._names[key(alias)] for alias in aliases.split("|") if key(alias) in self._names), None)
        if name:
            self.used.add(self.frame.find(name))
        return name

    def mapped(self, role: str) -> list[str]:
        """The columns that the plan gives this role."""
        names = [self.frame.find(name) for name in self.against.columns.get(role, ())]
        self.used.update(names)
        return names

    def statistics(self, required: Mapping[str, str], optional: Mapping[str, str] | None = None) -> dict[str, str]:
        """The column of each statistic. A layout's own column that is not there is a fault."""
        found = {name: self.find(aliases) for name, aliases in {**required, **(optional or {})}.items()}
        if not self.against.partial:
            self.faults += [
                f"The column {aliases.partition('|')[0]} is not there. If it was left out on "
                "purpose, say partial = true."
                for name, aliases in required.items()
                if not found[name]
            ]
        return {name: column for name, column in found.items() if column}

    def time_column(self, aliases: str = "time", before: str | None = None) -> str:
        """As mapped, or the analysis's time variable, or the column that SAS puts before ``before``."""
        names, analysis = list(self.frame.columns), self.setting.options.time
        name = next(iter(self.mapped("time")), None) or self.find(aliases) or self.find(analysis)
        if not name and before and names.index(before):
            name = self.find(names[names.index(before) - 1])
        if not name:
            raise InputError(f'has no time column {analysis}. Name it in a plan: columns = {{ time = "..." }}.')
        return name

    def text(self, name: str, rows: Positions | None = None) -> Texts:
        """A column's labels."""
        return self.frame.text(name).at(self.rows if rows is None else rows)

    def numbers(self, name: str) -> Floats:
        """A column's numbers."""
        return self.frame.numbers(name, self.rows)

    def state_transform(self, aliases: str) -> None:
        """Note the transform that a column names."""
        if name := self.find(aliases):
            self.stated += [("conf_type", conf_type_name(v)) for v in self.frame.text(name).present(self.rows) if v]

    def state_level(self, column: str | None, option: str = "alpha") -> None:
        """Note the level in a column's SAS label."""
        if found := re.search(r"(\d+(?:\.\d+)?) ?%", self.frame.labels.get(column or "", "")):
            self.stated.append((option, found[1]))

    def groups(self, blank_is_total: bool = False, columns: Sequence[str] = ()) -> Texts:
        """Each row's group, as the analysis names it."""
        ordinal = self.find("StratumNum|STRATUM|_STRTUM_")
        columns = self.mapped("group") or columns or self._group_columns() or ([ordinal] if ordinal else [])
        if not columns:
            if len(self.setting.subjects.groups) > 1:
                self.notes.append('No column names the groups. Name it in a plan: columns = { group = "..." }.')
            only = self.setting.subjects.groups if len(self.setting.subjects.groups) == 1 else (ALL,)
            return np.repeat(texts(only), self.rows.size)
        parts = [self.text(name) for name in columns]
        names = joined(parts)
        if blank_is_total:
            blanks = ["", "T", ".T"] if columns == [ordinal] else [""]  # the total's stratum is the missing value .T
            names = np.where(np.logical_and.reduce([np.isin(part, blanks) for part in parts]), TOTAL, names)
        distinct = coded(names)
        numbers = self._stratum_numbers(names, ordinal) if ordinal else {}
        matched, notes = match(list(distinct.values), self.setting, self.against.groups, numbers)
        self.notes += notes
        return texts(matched[name] for name in distinct.values)[distinct.codes]

    def _stratum_numbers(self, names: Texts, ordinal: str) -> dict[str, int]:
        pairs = set(zip(names, self.text(ordinal), strict=True))
        numbers = {name: int(number) for name, number in pairs if number.isascii() and number.isdigit()}
        return numbers if len(pairs) == len({name for name, _ in pairs}) else {}

    def _group_columns(self) -> list[str]:
        by, frame = self.setting.options.by, self.frame
        if by and all(map(frame.has, by)):
            self.used.update(map(frame.find, by))
            return [frame.find(name) for name in by]
        label = self.find("|".join(_LABEL_COLUMNS)) or (self.find("Stratum") if self.has("StratumNum") else None)
        if label:
            return [label]
        # A renamed column is known by its values, and one of the data's other variables by its name.
        spare = [name for name in frame.columns if name not in self.used]
        words = [name for name in spare if frame.columns[name].dtype == object and frame.try_numbers(name)[1].any()]
        ours, size = set(self.setting.subjects.groups), len(self.setting.subjects.groups)
        chosen = [name for name in words if ours & set(frame.text(name).present(self.rows))]
        shared = [
            name for name in spare if self.setting.study.has(name) and key(name) != key(self.setting.options.time)
        ]
        chosen += [name for name in shared if len(frame.text(name).present(self.rows)) >= max(size, 2)]
        self.used.update(chosen[:1])
        return chosen[:1]

    def column(self, statistic: str, name: str, rows: Positions) -> precision.Column:
        """A column's numbers, with what their text says of their precision."""
        is_percent = statistic in self.against.percent or name.casefold() in map(str.casefold, self.against.percent)
        if rows.size > 1000 and not is_percent and statistic not in _P_VALUES:
            sample = self.frame.printed(name, rows[:: rows.size // 500])[1]
            if any(cell and cell.digits >= precision.FULL_DIGITS for cell in sample):
                return precision.Column(np.arange(rows.size), self.frame.numbers(name, rows))
        codes, cells = self.frame.printed(name, rows)
        is_bad = np.array([cell is None or (cell.bound != 0 and statistic not in _P_VALUES) for cell in cells], bool)
        self.frame.refuse(name, rows[is_bad[codes]], "is not a number")
        return precision.column(codes, [cell for cell in cells if cell], is_percent)

    def table(
        self,
        name: str,
        group: Texts,
        statistics: Mapping[str, str],
        at: str | None = None,
        item: Texts | None = None,
        coverage: Coverage = "all",
        only: Positions | None = None,
    ) -> Table:
        """A result table from these columns, of all rows or ``only`` those at these positions."""
        chosen = np.arange(self.rows.size) if only is None else only
        columns = {**statistics, "at": at} if at else statistics
        read = {statistic: self.column(statistic, c, self.rows[chosen]) for statistic, c in columns.items()}
        values = precision.with_units(read, self.against.decimals)
        keys = values.pop("at", Values(np.full(chosen.size, np.nan)))
        if name not in ("curve", "outsurv", "productlimit", "hazard", "bands"):
            keys = replace(keys, unit=None)  # a requested time or percent is taken at its word
        items = np.repeat(texts([""]), chosen.size) if item is None else item[chosen]
        return Table(name, group[chosen], items, keys, values, coverage)

    def source(self, kind: str, dialect: str | None, tables: Sequence[Table]) -> Source:
        """The source. Only a file that SAS wrote is called SAS."""
        unknown = [f"column {name}" for name in self.frame.columns if name not in self.used]
        stray = [name for name in self.against.percent if not self.frame.has(name)]
        if stray := [name for name in stray if not any(name in table.columns for table in tables)]:
            raise InputError(f"percent names {some(stray)}, which is neither a column nor a statistic of this file")
        units = [t.columns["survival"].unit for t in tables if "survival" in t.columns]
        if (coarsest := max((unit.max(initial=0) for unit in units if unit is not None), default=0)) > 1e-7:
            self.notes.append(f"Its estimates are printed, and were compared to the nearest {coarsest:g}.")
        is_sas = dialect == "sas" and bool(self.frame.software)
        return Source(
            "sas" if is_sas else "production",
            "stored",
            tables,
            dialect,
            self.frame.software if is_sas else "",
            kind=kind,
            stated=list(dict.fromkeys(self.stated)),
            faults=self.faults,
            notes=self.notes,
            not_checked=[*unknown, *self.not_checked],
        )
