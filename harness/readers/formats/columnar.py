"""Parquet, and R's rds, rda and RData."""

import io
from typing import Any

import pandas as pd

from harness.errors import InputError
from harness.plan.options import Reading
from harness.readers.frame import Frame, Wanted, from_pandas
from harness.readers.limits import MOST_BYTES, MOST_ROWS, within
from harness.text import some, suggestion


def parquet(content: bytes, wanted: Wanted) -> Frame:
    """The wanted columns."""
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
    about, names = file.metadata, file.schema_arrow.names
    within(about.num_rows, MOST_ROWS, "records")
    size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
    within(size, MOST_BYTES, "bytes when unpacked")
    table = file.read([name for name in names if wanted(name.strip())], use_threads=False)
    columns = from_pandas(table.to_pandas(ignore_metadata=True, use_threads=False)).columns
    return Frame(columns, about.num_rows, names=[name.strip() for name in names])


def r_data(content: bytes, reading: Reading, wanted: Wanted) -> Frame:
    """The file's one data frame, or the one that ``sheet`` names. No R code is run."""
    import rdata

    parsed = rdata.parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
    found: Any = rdata.conversion.convert(parsed, default_encoding=reading.encoding or "utf-8")
    objects = found if isinstance(found, dict) else {"": found}
    tables = {str(name): value for name, value in objects.items() if isinstance(value, pd.DataFrame)}
    if not tables:
        raise InputError("holds no data frame")
    if len(tables) > 1 and reading.sheet is None:
        raise InputError(f"holds several data frames: {some(tables)}. Choose one with --sheet (in a plan, sheet).")
    if len(tables) > 1 and reading.sheet not in tables:
        raise InputError(f"no data frame {reading.sheet}. {suggestion(str(reading.sheet), tables)}")
    return from_pandas(tables[str(reading.sheet)] if len(tables) > 1 else tables.popitem()[1], wanted)
