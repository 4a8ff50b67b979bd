"""What a plan file may say."""

import datetime
import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from harness.plan.options import Filters, Label, Lower, Names, Options, Reading, Strict, Time, as_list

PLAN_FORMAT = 1
Sentence = Annotated[str, Field(pattern=r"\S")]


class Tolerance(Strict):
    """Two full-precision values agree within ``absolute + relative * |ours|``."""

    absolute: Annotated[float, Field(ge=0)] = 1e-12
    relative: Annotated[float, Field(ge=0)] = 1e-9
    reason: str = ""


def _expected(value: Any) -> Any:
    is_number = isinstance(value, int | float) and math.isfinite(value)
    if not is_number and value not in ("missing", "absent"):
        raise ValueError('give a number, "missing" for a blank, or "absent" for a row that is left out')
    return value


class Accepted(Strict):
    """A deviation that somebody has looked at and signed for."""

    source: Sentence
    table: str | None = None
    statistic: Sentence
    group: Label | None = None
    item: str | None = None
    at: Annotated[tuple[float, ...], BeforeValidator(as_list), Field(max_length=20)] = ()
    expected: Annotated[float | Literal["missing", "absent"], BeforeValidator(_expected)]
    reason: Sentence
    name: Sentence
    date: datetime.date
    when: Filters = Field(default_factory=dict)


class Row(Strict):
    """One row of a finished table, and the statistics in its cells."""

    label: Label
    under: Names = ()
    cell: Annotated[str, Field(max_length=200)]
    of: str | None = None
    time: Time | None = None
    percent: bool = False
    test: str = "logrank"
    stratified: bool = True
    event: Label | None = None


class Against(Reading):
    """A production file, and how to read it."""

    file: Sentence
    kind: Annotated[str | None, Lower] = None
    columns: dict[str, Names] = Field(default_factory=dict)
    groups: dict[Label, Label] = Field(default_factory=dict)
    where: Filters = Field(default_factory=dict)
    partial: bool = False
    percent: Names = ()
    decimals: Annotated[int, Field(ge=0, le=17)] | None = None
    rounding: Annotated[Literal["round", "truncate"], Lower] = "round"
    rows: tuple[Row, ...] = ()
    censor_mark: Sentence | None = None


def _files(value: Any) -> Any:
    return [{"file": entry} if isinstance(entry, str) else entry for entry in as_list(value)]


class Entry(Options):
    """An ``[[analysis]]`` of a plan, or its ``[defaults]``."""

    name: Sentence | None = None
    data: Sentence | None = None
    adsl: Sentence | None = None
    each: dict[str, Annotated[tuple[Any, ...], BeforeValidator(as_list), Field(min_length=1)]] = Field(
        default_factory=dict
    )
    against: Annotated[tuple[Against, ...], BeforeValidator(_files)] = ()
    tolerances: dict[str, Tolerance] = Field(default_factory=dict)
    accepted: tuple[Accepted, ...] = ()

    @model_validator(mode="after")
    def _each_file_once(self) -> Self:
        if any(self.against.count(entry) > 1 for entry in self.against):
            raise ValueError("the same production file is named twice")
        return self


class Heading(Strict):
    """The top level of a plan. Defaults and analyses are checked once they are merged."""

    format: int = PLAN_FORMAT
    study: str = ""
    description: str = ""
    data: Sentence | None = None
    adsl: Sentence | None = None
    defaults: dict[str, Any] = Field(default_factory=dict)
    analysis: Annotated[tuple[dict[str, Any], ...], BeforeValidator(as_list), Field(min_length=1)]
