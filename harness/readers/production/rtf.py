"""The text of an RTF document: its paragraphs, and the cells of its table rows (RTF specification 1.9.1)."""

import codecs
import re
from dataclasses import dataclass, field, replace

from harness.errors import InputError
from harness.readers.limits import MOST_NESTING, within

_TOKEN = re.compile(
    r"\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'([0-9a-fA-F]{2})|\\(.)|([{}])|([^\\{}\r\n]+)|[\r\n]+", re.DOTALL
)
_NOT_TEXT = frozenset(
    {"fonttbl", "colortbl", "stylesheet", "info", "pict", "object", "fldinst", "footnote", "listtable", "revtbl"}
    | {f"{part}{side}" for part in ("header", "footer") for side in ("", "l", "r", "f")}
)
_CHARACTERS = {"line": "\n", "tab": "\t", "emdash": "—", "endash": "–", "lquote": "‘", "rquote": "’", "bullet": "•"}
_CHARACTERS |= {"ldblquote": "“", "rdblquote": "”", "emspace": " ", "enspace": " ", "~": " ", "_": "-"}
_CHARACTERS |= {"\\": "\\", "{": "{", "}": "}"}


@dataclass(frozen=True)
class Line:
    """A table row with its cells' right edges, or a paragraph as one cell with none."""

    cells: list[str]
    edges: list[int] | None = None


@dataclass(frozen=True)
class _Group:
    """What a pair of braces saves and restores."""

    is_skipped: bool = False
    is_hidden: bool = False
    is_raised: bool = False
    fallback: int = 1  # how many characters follow each \u for readers without Unicode


@dataclass
class _Reader:
    lines: list[Line] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    edges: list[int] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    raw: bytearray = field(default_factory=bytearray)
    group: _Group = _Group()
    encoding: str = "cp1252"
    in_table: bool = False
    was_raised: bool = False
    to_skip: int = 0

    def add_bytes(self, content: bytes) -> None:
        content, self.to_skip = content[self.to_skip :], max(0, self.to_skip - len(content))
        if content and not (self.group.is_skipped or self.group.is_hidden):
            self._mark_height()
            self.raw += content

    def add(self, text: str) -> None:
        if not (self.group.is_skipped or self.group.is_hidden):
            self._mark_height()
            self._flush()
            self.text.append(text)

    def _mark_height(self) -> None:
        """A raised footnote number must not join the digits before it, so it goes in brackets."""
        if self.group.is_raised != self.was_raised:
            self._flush()
            self.text.append("[" if self.group.is_raised else "]")
            self.was_raised = self.group.is_raised

    def _flush(self) -> None:
        self.text.append(self.raw.decode(self.encoding, "replace"))
        self.raw.clear()

    def take(self) -> str:
        self._flush()
        text = "".join(self.text) + ("]" if self.was_raised else "")
        self.text, self.was_raised = [], False
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def control(self, word: str, value: int | None) -> None:
        if word in _NOT_TEXT or word == "*":
            self.group = replace(self.group, is_skipped=True)
        elif self.group.is_skipped:
            return
        elif word in _CHARACTERS:
            self.add(_CHARACTERS[word])
        elif word == "u" and value is not None:
            self.add(chr(value % 65536))
            self.to_skip = self.group.fallback
        elif word in ("par", "page", "sect", "\n", "\r"):
            self._end_paragraph()
        elif word in ("cell", "nestcell"):
            self.cells.append(self.take())
        elif word in ("row", "nestrow"):
            self.lines.append(Line(self.cells, list(self.edges)))
            self.cells, self.in_table = [], False
        else:
            self._set(word, value)

    def _end_paragraph(self) -> None:
        if self.in_table or self.cells:
            self.add("\n")
        else:
            self.lines += [Line([line]) for line in self.take().split("\n")]

    def _set(self, word: str, value: int | None) -> None:
        if word == "trowd":
            self.edges = []
        elif word == "cellx":
            self.edges.append(value or 0)
        elif word in ("intbl", "pard"):
            self.in_table = word == "intbl"
        elif word == "uc":
            self.group = replace(self.group, fallback=max(value or 0, 0))
        elif word in ("v", "deleted"):
            self.group = replace(self.group, is_hidden=value != 0)
        elif word in ("super", "nosupersub"):
            self.group = replace(self.group, is_raised=word == "super")
        elif word == "plain":
            self.group = replace(self.group, is_raised=False, is_hidden=False)
        elif word == "ansicpg":
            try:
                self.encoding = codecs.lookup(f"cp{value}").name
            except LookupError:
                raise InputError(f"the RTF uses an unknown code page, {value}") from None


def is_rtf(content: bytes) -> bool:
    """Whether the bytes begin as RTF does."""
    return content[:100].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{\\rtf")


def read(content: bytes) -> list[Line]:
    """Everything in the body. Page headers, footers and pictures are left out."""
    source, reader, saved = content.removeprefix(codecs.BOM_UTF8).decode("latin-1"), _Reader(), []
    position = source.find("{")
    while token := _TOKEN.match(source, position):
        position = token.end()
        word, value, code, symbol, brace, plain = token.groups()
        if brace == "{":
            saved.append(reader.group)
            within(len(saved), MOST_NESTING, "nested RTF groups")
        elif brace == "}" and len(saved) > 1:
            reader.group, reader.to_skip = saved.pop(), 0
        elif brace == "}":
            if source[position:].strip("\x00\x1a \t\r\n"):
                raise InputError("the RTF goes on after its closing brace")
            reader.control("par", None)
            return reader.lines
        elif word == "bin":
            position += max(int(value or 0), 0)
        elif word or symbol:
            reader.control(word or symbol, None if value is None else int(value))
        elif code or plain:
            reader.add_bytes(bytes.fromhex(code) if code else plain.encode("latin-1"))
    raise InputError("the RTF is cut short: its braces do not close")
