"""Tables: their column widths, and how one too wide or too long for the page is divided."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from derive.kernel.blocks import Table
from derive.kernel.numbers import marked
from derive.kernel.text import Text
from derive.typeset.chains import packed
from derive.typeset.prose import TEXT_WIDTH, text_width, words

_GAP = 1.2
# Tables are set a size smaller than the text, so the line holds more of their ems.
_ROOM = TEXT_WIDTH * 1.08
_NARROWEST_WRAPPED = 7.0
_MOST_UNBROKEN_LINES = 16
_DECIMAL = re.compile(r"\$(-?)(\d+)((?:\.|\{,\})\d+|)\$")


@dataclass(frozen=True)
class Column:
    """`align` is l, c or r, or p for text that wraps. `share` is the part of the line that its cells take."""

    align: str
    share: float


@dataclass(frozen=True)
class Grid:
    """A table, or as many of its columns as fit across the page. A `long` one may break across pages."""

    kind: ClassVar[str] = "table"
    columns: list[Column]
    header: list[str]
    rows: list[list[str]]
    long: bool


def grids(table: Table, set_text: Callable[[Text], str]) -> list[Grid]:
    """A table that is too wide even with its text wrapped is cut into bands. A first column of labels is repeated."""
    columns = list(zip(table.header, *table.rows, strict=True))
    if not columns:
        return []
    natural = [max(1.0, *map(text_width, column)) * 1.05 for column in columns]
    widths = _narrowed(natural, [_narrowest(column) for column in columns])
    cells = [[set_text(head), *_on_the_point([set_text(cell) for cell in rest])] for head, *rest in columns]
    found = []
    stub = 0 if all(not cell or _DECIMAL.fullmatch(cell) for cell in map(set_text, columns[0])) else 1
    for band in packed([width + _GAP for width in widths[stub:]], _ROOM - stub * (widths[0] + _GAP)) or [[]]:
        chosen = [*range(stub), *(index + stub for index in band)]
        squeeze = min(1.0, (_ROOM - _GAP * len(chosen)) / sum(widths[i] for i in chosen))
        shape = [
            Column("p" if widths[i] < natural[i] else _alignment(columns[i][1:]), round(widths[i] * squeeze / _ROOM, 4))
            for i in chosen
        ]
        lines = sum(max(1.0, *(text_width(row[i]) / widths[i] for i in chosen)) for row in table.rows)
        header, *rows = map(list, zip(*(cells[i] for i in chosen), strict=True))
        found.append(Grid(shape, header if any(header) else [], rows, lines > _MOST_UNBROKEN_LINES))
    return found


def _narrowest(column: tuple[Text, ...]) -> float:
    return max([_NARROWEST_WRAPPED, *(1.15 * text_width(word) for cell in column for word in words(cell))])


def _narrowed(natural: list[float], narrowest: list[float]) -> list[float]:
    """The widest columns give way first, down to their longest word."""
    limit = _ROOM
    while True:
        widths = [min(wanted, max(limit, least)) for wanted, least in zip(natural, narrowest, strict=True)]
        if sum(widths) + _GAP * len(widths) <= _ROOM or limit < _NARROWEST_WRAPPED:
            return widths
        limit -= 0.5


def _alignment(cells: tuple[Text, ...]) -> str:
    parts = [part for cell in cells for part in cell.parts]
    worded = any(isinstance(part, str) and "$" not in part and sum(map(str.isalpha, part)) > 3 for part in parts)
    return "l" if worded else "c"


def _length(digits: str) -> int:
    return len(digits.replace("{,}", ","))


def _on_the_point(cells: list[str]) -> list[str]:
    """A column of plain decimals, padded to one width so that their points align."""
    numbers = [_DECIMAL.fullmatch(cell) for cell in cells]
    if not cells or not all(number or not any(map(str.isdigit, x)) for number, x in zip(numbers, cells, strict=True)):
        return cells
    found = [number for number in numbers if number]
    digits, places = (max((_length(number[side]) for number in found), default=0) for side in (2, 3))
    signed = any(number[1] for number in found)

    def padded(sign: str, whole: str, fraction: str) -> str:
        before = "-" * (signed and not sign) + "0" * (digits - len(whole))
        after = marked(("." + "0" * places)[_length(fraction) : places])
        return rf"$\phantom{{{before}}}{{{sign}{whole}{fraction}}}\phantom{{{after}}}$".replace(r"\phantom{}", "")

    return [padded(*number.groups()) if number else cell for number, cell in zip(numbers, cells, strict=True)]
