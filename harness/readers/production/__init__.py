"""Production outputs, as they are delivered, to result tables."""

from dataclasses import replace

from harness.errors import InputError
from harness.plan.schema import Against
from harness.readers.files import Files
from harness.readers.formats import naming
from harness.readers.frame import Frame
from harness.readers.production import documents, finished, layouts, listing, listing_tables
from harness.readers.production.groups import Setting
from harness.readers.production.listing import Listing
from harness.readers.production.sheet import Sheet
from harness.results import Source

__all__ = ["Delivery", "Setting"]


def _data_set(files: Files, against: Against) -> Frame:
    try:
        return files.frame(against.file, against)
    except InputError as error:
        if against.file.lower().endswith((".txt", ".lst", ".out")):
            raise InputError(f"{error} {layouts.FINISHED_TABLE}") from None
        raise


class Delivery:
    """A production file that has been opened. What it says of itself is known before the data are read."""

    def __init__(self, files: Files, against: Against) -> None:
        self.against = against
        self._content: Frame | Listing | documents.Grid
        with naming(against.file):
            if against.rows:
                self._content = documents.grid(files, against)
            elif (lines := documents.listing_lines(files, against)) is not None:
                self._content = listing.parse(lines, documents.sas_version(files, against))
            else:
                self._content = _data_set(files, against)

    @property
    def columns(self) -> list[str]:
        """Its variables, some of which the data may share."""
        if isinstance(self._content, Listing):
            return self._content.variables
        return list(self._content.names) if isinstance(self._content, Frame) else []

    @property
    def settings(self) -> dict[str, object]:
        """The options that a listing states."""
        return self._content.settings if isinstance(self._content, Listing) else {}

    def source(self, setting: Setting) -> Source:
        """Its results, with their groups named as the analysis names them."""
        against = self.against
        with naming(against.file):
            if isinstance(self._content, Frame):
                source = layouts.read(Sheet(self._content, against, setting))
            elif isinstance(self._content, Listing):
                source = listing_tables.read(self._content, against, setting)
            else:
                source = finished.read(self._content, against, setting)
            if against.partial:
                source = replace(source, tables=[replace(table, coverage="listed") for table in source.tables])
            if against.censor_mark and not against.rows:
                raise InputError("censor_mark belongs to a finished table, which needs rows")
        return replace(source, file=against.file, is_production=True, truncated=against.rounding == "truncate")
