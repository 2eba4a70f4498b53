"""A class's sheets: read from CSV or from a workbook, and written so that a spreadsheet runs nothing in them."""

from __future__ import annotations

import csv
import datetime
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from derive.errors import InputError, Place
from derive.spreadsheets import Row, Sheet, read_sheet

_MONTH = (
    r"(jan|ene|gen|f[eé][bv]|m[aä]r|mrz|mrt|a[pbv]r|ma[yig]|mei|ju[nli]|giu|lug|aug|ago|ao[uû]|se[pt]|o[cktu]t|nov"
    r"|d[eéi][czs])[^\W\d]{0,6}\.?"
)
_DAY = r"(0?[1-9]|[12]\d|3[01])"
_TIME = r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?"
_DATE = re.compile(
    rf"({_DAY}[-./ ]+(de )?{_MONTH}([-./ ]+\d{{2,4}})?|{_MONTH}[-./ ]+\d{{1,4}}(,? \d{{4}})?"
    rf"|{_DAY}(?P<a>[-./]) ?{_DAY}(?P=a) ?(19|20)?\d\d|(19|20)\d\d(?P<b>[-./]){_DAY}(?P=b){_DAY})([ T]{_TIME})?"
    r"|\d\d?:\d\d:\d\d( ?[ap]m)?",
    re.IGNORECASE,
)


def is_date(text: str) -> bool:
    """Whether it is what a spreadsheet makes of 1/2 or 1-3, such as 2-Jan or 01/02/2026."""
    return _DATE.fullmatch(text) is not None


def read_table(path: Path, is_header: Callable[[Row], bool], encoding: str | None = None) -> Sheet:
    """A CSV file, or the first sheet of an xlsx workbook that has a header."""
    try:
        with path.open("rb") as file:
            is_workbook = file.read(4) == b"PK\x03\x04"
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Place(str(path))) from None
    if not is_workbook:
        return read_sheet(path, encoding=encoding, is_header=is_header)
    try:
        with warnings.catch_warnings(action="ignore"):
            found = [rows for rows in _worksheets(path.read_bytes()) if any(map(is_header, rows))]
    except Exception:  # openpyxl passes on whatever zipfile and the XML parser raise.
        raise InputError("this is not an xlsx workbook, or it is damaged: save it as CSV", Place(str(path))) from None
    if len(found) > 1:
        raise InputError(f"{len(found)} sheets of this workbook could be meant: save one as CSV", Place(str(path)))
    return Sheet(str(path), found[0] if found else (), "", False)


def _worksheets(content: bytes) -> Iterator[tuple[Row, ...]]:
    import openpyxl

    # A formula has a value only if a spreadsheet has worked it out. Without one, it is read as it was typed.
    values, formulas = (openpyxl.load_workbook(io.BytesIO(content), True, data_only=x) for x in (True, False))
    for pair in zip(values.worksheets, formulas.worksheets, strict=True):
        rows = []
        for sheet in pair:
            sheet.reset_dimensions()
        for line, (worked, typed) in enumerate(zip(*(sheet.iter_rows() for sheet in pair), strict=True), 1):
            cells = [
                _shown(b if a.value is None or a.data_type == "e" else a) for a, b in zip(worked, typed, strict=True)
            ]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, tuple(cells)))
        yield tuple(rows)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
    style, digits = re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""), Decimal(f"{value:.15g}")
    if "%" in style:
        return f"{digits.scaleb(2):f}%"
    if value == int(value) and abs(value) < 1e21:
        return str(int(value)).zfill(len(style) if set(style) == {"0"} else 0)
    return f"{value:.15g}"


def as_text(text: str) -> str:
    """A cell that no spreadsheet takes for a formula. `as_typed` undoes it."""
    return f"'{text}" if unicodedata.normalize("NFKC", text.lstrip()[:1]) in tuple("=+-@") else text


def as_typed(cell: str) -> str:
    """Without the apostrophe that keeps a cell as text."""
    return cell[1:].strip() if cell.startswith("'") and not cell[1:].endswith("'") else cell


def as_marks(marks: Fraction, decimal_comma: bool = False) -> str:
    text = f"{float(marks):.4f}".rstrip("0").rstrip(".")
    return text.replace(".", ",") if decimal_comma else text


def encoded(rows: Iterable[Sequence[str]], decimal_comma: bool = False) -> bytes:
    """CSV in which every cell is safe. Excel takes it for UTF-8 only with a mark, which plain ASCII does not need."""
    text = io.StringIO()
    csv.writer(text, delimiter=";" if decimal_comma else ",").writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")
