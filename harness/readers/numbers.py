"""Numbers as people and programs write them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

MISSING_WORDS = frozenset(
    {"", ".", "na", "n/a", "nan", "ne", "nr", "nc", "null", "none", "<na>", "#n/a", "n.e.", "n.a."}
)
_SPECIAL_MISSING = re.compile(r"\.[A-Za-z_]")  # SAS's .A to .Z and ._
_SPACES = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "≤": "<", "≥": ">"})
_NUMBER = {
    point: re.compile(
        rf"([<>]?)=? ?([-+]?)([0-9]*|[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+)"
        rf"(?:[{point}]([0-9]*))?(?:[eE]([-+]?[0-9]{{1,3}}))? ?(%?)"
    )
    for point, thousands in (".,", ",.")
}
_INFINITE = re.compile(r"([-+]?)inf(?:inity)?", re.IGNORECASE)


class Printed(NamedTuple):
    """A number with what its text says of its precision. ``bound`` is -1 for ``<x`` and 1 for ``>x``."""

    number: float
    decimals: int = 0
    digits: int = 0
    bound: int = 0
    is_percent: bool = False


MISSING = Printed(math.nan)


def is_missing(text: str) -> bool:
    """Whether trimmed text stands for no value."""
    return text.lower() in MISSING_WORDS or _SPECIAL_MISSING.fullmatch(text) is not None


def parse(text: str, point: str = ".") -> Printed | None:
    """The number that the text shows, or None if it shows none."""
    text = (text if text.isascii() else text.translate(_SPACES)).strip()
    found = _NUMBER[point].fullmatch(text) if len(text) <= 400 else None
    if not found or not (found[3] or found[4]):
        if infinite := _INFINITE.fullmatch(text):
            return Printed(float(infinite[1] + "inf"))
        return MISSING if is_missing(text) else None
    bound, sign, whole, fraction, exponent, percent = found.groups("")
    if not whole.isdigit():
        whole = "".join(filter(str.isdigit, whole))
    return Printed(
        float(f"{sign}0{whole}.{fraction}e{exponent or 0}"),
        min(max(len(fraction) - int(exponent or 0), -300), 300),
        len((whole + fraction).lstrip("0")),
        "< >".index(bound or " ") - 1,
        bool(percent),
    )


def decimal_evidence(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: ``1,5`` proves a comma, and ``1,234`` proves nothing."""
    proven = set()
    for text in texts:
        if "," in text or "." in text:
            readable = [point for point in ".," if parse(text, point) is not None]
            if len(readable) == 1:
                proven.add(readable[0])
    return proven
