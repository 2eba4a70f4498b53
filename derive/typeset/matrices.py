"""Matrices, with their middle rows and columns left out where they are too large for the page."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sympy import Basic

from derive.typeset.extent import extent

_WIDEST = 34.0  # em
_MOST_LINES = 10  # amsmath allows no more columns
_MOST_KEPT = 7


def matrix(rows: Sequence[Sequence[Basic]], cell: Callable[[Basic], str], room: float) -> str:
    """As many of the first and last columns as fit in `room` em. A square matrix loses the same rows."""
    height, width = len(rows), len(rows[0])
    for count in range(min(width, _MOST_LINES), 0, -1):
        columns = _kept(width, count)
        # Dots in place of a single row would save nothing.
        lines = columns if height == width > len(columns) else _kept(height, _MOST_LINES)
        body = r" \\ ".join(" & ".join(_entry(rows, i, j, cell) for j in columns) for i in lines)
        tex = rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"
        if extent(tex).width <= min(room, _WIDEST):
            break
    return tex


def _kept(size: int, count: int) -> Sequence[int | None]:
    """At most `count` indices, with None in place of those left out."""
    if size <= count:
        return range(size)
    count = min(count, _MOST_KEPT)
    last = min(2, count // 2)
    return [*range(count - last), None, *range(size - last, size)]


def _entry(rows: Sequence[Sequence[Basic]], i: int | None, j: int | None, cell: Callable[[Basic], str]) -> str:
    if i is None:
        return r"\ddots" if j is None else r"\vdots"
    # Unbraced, a [ that opens a row would be read as an option of the line break.
    return r"\cdots" if j is None else f"{{{cell(rows[i][j])}}}"
