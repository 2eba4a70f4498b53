"""Tables: their column widths, and how one too wide or too long for the page is divided."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from derive.kernel.blocks import Table
from derive.kernel.text import Text
from derive.typeset.chains import packed
from derive.typeset.prose import TEXT_WIDTH, text_width, words

_GAP = 1.2
# Tables are set a size smaller than the text, so the line holds more of their ems.
_ROOM = TEXT_WIDTH * 1.08
_NARROWEST_WRAPPED = 7.0
_MOST_UNBROKEN_LINES = 16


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
    """A table that is too wide even with its text wrapped is cut into bands, each repeating the first column."""
    columns = list(zip(table.header, *table.rows, strict=True))
    if not columns:
        return []
    natural = [max(1.0, *map(text_width, column)) * 1.05 for column in columns]
    widths = _narrowed(natural, [_narrowest(column) for column in columns])
    bands = packed([width + _GAP for width in widths[1:]], _ROOM - widths[0] - _GAP) or [[]]
    found = []
    for band in bands:
        chosen = [0, *(index + 1 for index in band)]
        squeeze = min(1.0, (_ROOM - _GAP * len(chosen)) / sum(widths[i] for i in chosen))
        shape = [
            Column("p" if widths[i] < natural[i] else _alignment(columns[i][1:]), round(widths[i] * squeeze / _ROOM, 4))
            for i in chosen
        ]
        lines = sum(max(1.0, *(text_width(row[i]) / widths[i] for i in chosen)) for row in table.rows)
        header, *rows = ([set_text(row[i]) for i in chosen] for row in (table.header, *table.rows))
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
    if any(isinstance(part, str) and "$" not in part and sum(map(str.isalpha, part)) > 3 for part in parts):
        return "l"
    return "r" if parts and all(getattr(part, "is_Integer", False) for part in parts) else "c"
