"""Reads a sheet as people and spreadsheets save it. Cells stay text, with their line numbers."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from derive.errors import InputError, Place

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_HEADER_WITHIN = 50_000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_LONE_NUMBER = re.compile(r"\s*[-+]?\d[\d.]*(,\d+)?([eE][-+]?\d+)?\s*[*+]?\s*")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d{{0,30}}|[1-9]\d{{0,2}}([{other} '’]\d{{3}}){{1,9}})"
        rf"([{mark}]\d{{0,30}})?([eE][-+]?\d\d?)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Row:
    """Trimmed cells without the empty ones at the end, and the line of the file on which they start."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything. `delimiter` is "" for a single column.

    With `guessed_encoding` the file was neither Unicode nor given an encoding, and was read as Windows-1252: digits
    and ASCII letters are right, but other letters may not be.
    """

    file: str
    rows: tuple[Row, ...]
    delimiter: str
    guessed_encoding: bool

    def place(self, row: Row) -> Place:
        return Place(self.file, row.line)

    def under(self, is_header: Callable[[Row], bool]) -> tuple[Row, tuple[Row, ...]] | None:
        """The first row that is a header, and the rows below it. What stands above it is a title."""
        return next(((row, self.rows[i + 1 :]) for i, row in enumerate(self.rows) if is_header(row)), None)

    def numbers(self, cells: Sequence[tuple[Row, str]], *, decimal: str | None = None) -> list[Fraction]:
        """The numbers of one column. Unless `decimal` names the mark, the cells must settle what 1,234 means."""
        mark = decimal or self._decimal_mark(cells)
        values = []
        for row, text in cells:
            if (value := number(text, mark)) is None:
                kind = f"a number with the decimal mark {mark!r}" if is_number(text) else "a number"
                found = f"{text!r} is not {kind}" if text else "a number is missing"
                raise InputError(f"{found}: correct the cell or delete the row", self.place(row))
            values.append(value)
        return values

    def _decimal_mark(self, cells: Sequence[tuple[Row, str]]) -> str:
        for _, text in cells:
            marks = [mark for mark in ".," if number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
        for row, text in cells:
            # Spreadsheets turn to semicolons where the comma is decimal, and there a point groups thousands.
            if _EITHER_WAY.fullmatch(text) and ("," in text or self.delimiter == ";"):
                raise InputError(
                    f"{text!r} could be {number(text, ',' if '.' in text else '.')} or {text.replace(',', '.')}: "
                    'give the decimal mark, as decimal="." or decimal=","',
                    self.place(row),
                )
        return "."


def number(text: str, decimal: str = ".") -> Fraction | None:
    """The exact value of a cell with this decimal mark, or None. Thousands may be grouped."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'")
    if not _NUMBERS[decimal].fullmatch(text):
        return None
    return Fraction(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))


def is_number(text: str) -> bool:
    return any(number(text, mark) is not None for mark in ".,")


def read_sheet(
    path: str | os.PathLike[str], *, encoding: str | None = None, is_header: Callable[[Row], bool] | None = None
) -> Sheet:
    """The file's rows, split at commas, semicolons or tabs, or at what a first line `sep=` declares.

    Where cells hold free text, only the header shows the delimiter: it is the one that gives a row that `is_header`.
    """
    file = os.fspath(path)
    try:
        content = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    text, guessed = _decoded(content, encoding, Place(file))
    text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    csv.field_size_limit(max(csv.field_size_limit(), len(text) if is_header else 0))
    delimiter = declared[1] if declared else _of_header(text, file, is_header) or _delimiter(text, file)
    rows = _rows(text, delimiter, file, strict=True)
    if not rows:
        raise InputError("this file is empty", Place(file))
    return Sheet(file, rows, delimiter, guessed)


def _decoded(content: bytes, encoding: str | None, place: Place) -> tuple[str, bool]:
    if content.startswith(_WORKBOOKS):
        raise InputError("this is a workbook, not text: save the sheet as CSV", place)
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    if encoding is None and content.count(0) > len(content) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text, guessed = content.decode(encoding or "utf-8"), False
    except LookupError:
        raise InputError(f'{encoding!r} is no encoding: use a name such as "cp1250"') from None
    except UnicodeError:
        if encoding:
            raise InputError(f"this is not valid {encoding} text: save it again as CSV UTF-8", place) from None
        text, guessed = content.decode("cp1252", errors="replace"), True
    if "\0" in text.partition("\n")[0] or text.count("\0") > len(text) / 20:
        raise InputError("this is not a text file: save the sheet as CSV", place)
    return text.replace("\0", "\ufffd"), guessed


def _of_header(text: str, file: str, is_header: Callable[[Row], bool] | None) -> str:
    if is_header is None:
        return ""
    top = text[:_HEADER_WITHIN]
    widths = {x: next((len(row.cells) for row in _rows(top, x, file) if is_header(row)), 0) for x in ",;\t|"}
    return max(widths, key=widths.__getitem__) if any(widths.values()) else ""


def _delimiter(text: str, file: str) -> str:
    """The one that splits most rows. A comma comes last, since it is also found in numbers and names."""
    for delimiter in "\t;":
        rows = _rows(text, delimiter, file)
        if 2 * sum(len(row.cells) > 1 for row in rows) >= len(rows):
            return delimiter
    lines = [line for line in text.splitlines() if line.strip()]
    first = next((i for i, line in enumerate(lines) if _LONE_NUMBER.fullmatch(line)), None)
    if first and all(map(_LONE_NUMBER.fullmatch, lines[first:])) and not re.search("[,;\t]", lines[first - 1]):
        return ""
    # Where most rows end in an empty cell, only the others show the delimiter.
    return max(",;\t", key=lambda delimiter: sum(delimiter in line for line in lines) + (delimiter != ",") / 2)


def _rows(text: str, delimiter: str, file: str, strict: bool = False) -> tuple[Row, ...]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter or "\x1f", skipinitialspace=True)
    rows, line, unclosed = [], 1, strict and text.count('"') % 2
    try:
        for record in reader:
            if unclosed and reader.line_num > line:
                raise InputError('a quotation mark (") opens on this line and is never closed', Place(file, line))
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, tuple(cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"cannot split this line into cells: {error}", Place(file, line)) from None
    return tuple(rows)
