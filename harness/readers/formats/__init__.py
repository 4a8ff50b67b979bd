"""Read a data set in any supported format. The content decides which, and the file's name only where it cannot."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from harness.errors import InputError
from harness.plan.options import Reading
from harness.readers.formats import columnar, dataset_json, delimited, sas, workbook
from harness.readers.formats.decoding import decode
from harness.readers.frame import Frame, Wanted, everything
from harness.readers.limits import inflated, unpacked
from harness.text import clip

_BINARY_ENDINGS = (".xpt", ".sas7bdat", ".parquet", ".rds", ".rda", ".rdata", ".xlsx")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(name) else f"{name}: {error}") from None


def binary_format(content: bytes) -> str:
    """The format that the first bytes declare, or nothing for text."""
    signatures = {
        "XPT": content.startswith(b"HEADER RECORD*******LIB"),
        "sas7bdat": content[12:32] == sas.SAS7BDAT_SIGNATURE,
        "Parquet": content.startswith(b"PAR1") and b"\x00" in content[:200],
        "workbook": content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")),
        "R data": content.startswith(
            (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00\x00", b"A\n2\n", b"A\n3\n")
        ),
    }
    return next((name for name, matches in signatures.items() if matches), "")


def read_frame(name: str, content: bytes, reading: Reading, wanted: Wanted = everything) -> Frame:
    """The wanted columns of a file."""
    with naming(name):
        content = unpacked(content)
        if name.lower().endswith(".dsjc") and content.startswith(b"\x78"):
            content = inflated(content)
        if not content.strip():
            raise InputError("the file is empty")
        frame = _read(name.lower(), content, reading, wanted)
    frame.name, frame.decimal = name, reading.decimal
    return frame


def _read(name: str, content: bytes, reading: Reading, wanted: Wanted) -> Frame:
    kind = binary_format(content)
    if kind:
        with library_errors(kind):
            if kind in ("XPT", "sas7bdat"):
                return sas.read(kind, content, reading, wanted)
            if kind == "workbook":
                return workbook.read(content, reading, wanted)
            return columnar.parquet(content, wanted) if kind == "Parquet" else columnar.r_data(content, reading, wanted)
    if content.startswith(b"**COMPRESSED**"):
        raise InputError("this is a PROC CPORT file, which only SAS reads. Export it with the XPORT engine.")
    if name.endswith(_BINARY_ENDINGS):
        raise InputError(f"does not begin as a {name.rpartition('.')[2]} file does. Is it cut short, or misnamed?")
    text = decode(content, reading.encoding)
    if text.lstrip().startswith("{") or name.endswith((".json", ".ndjson")):
        return dataset_json.read(text, wanted)
    return delimited.read(text, wanted)


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """The readers of binary formats raise errors of many kinds on a damaged file, and warn of types we never use."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        detail = clip(str(error) or type(error).__name__)
        raise InputError(f"cannot be read as {kind}. Is it cut short or damaged? ({detail})") from None
