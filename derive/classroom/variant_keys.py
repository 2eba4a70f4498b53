"""The keys of all variants in one table."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derive.classroom.record import Variant
from derive.exam.exam import Exam
from derive.kernel.written import Words
from derive.spreadsheets import is_number
from derive.typeset.characters import escaped
from derive.typeset.extent import extent
from derive.typeset.formula import latex
from derive.typeset.prose import text_width

# In em of the table's type.
_LINE, _GAP, _CODE, _WIDEST_STUDENT = 44.0, 1.1, 4.6, 11.0


@dataclass(frozen=True)
class Cell:
    tex: str
    width: float


_EMPTY = Cell("", 0)


def cells(exam: Exam) -> dict[str, Cell]:
    found = {}
    for id, answer in exam.answers.items():
        if isinstance(answer.result, Words):
            found[id] = Cell(escaped(answer.result.text), text_width(answer.result.text))
        else:
            tex = latex(answer.result)
            found[id] = Cell(f"${tex}$", extent(tex, display=False).width)
    return found


def panels(variants: Sequence[Variant], students: Sequence[str], rows: Sequence[Mapping[str, Cell]]) -> list[Any]:
    """Tables with a row for each variant, and as many answers side by side as fit on the page."""
    front = [("Variant", _CODE, [variant.code for variant in variants])]
    if any(students):
        front.append(("Student", min(max(4, *map(text_width, students)), _WIDEST_STUDENT), [*map(escaped, students)]))
    room = _LINE - sum(size + _GAP for _, size, _ in front)
    groups: list[list[tuple[str, float, list[str]]]] = []
    for id in dict.fromkeys(id for row in rows for id in row):
        column = [row.get(id, _EMPTY) for row in rows]
        size = min(max(text_width(id), *(cell.width for cell in column)), room - _GAP)
        if not groups or size + _GAP + sum(other + _GAP for _, other, _ in groups[-1]) > room:
            groups.append([])
        groups[-1].append((id, size, [cell.tex for cell in column]))
    return [
        {
            "long": True,
            "columns": [{"align": "l", "share": round(size / _LINE - 0.001, 3)} for _, size, _ in front + group],
            "header": [heading for heading, _, _ in front + group],
            "rows": list(zip(*(column for _, _, column in front + group), strict=True)),
        }
        for group in groups
    ]


def as_csv(variants: Sequence[Variant]) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    ids = list(dict.fromkeys(key.id for variant in variants for key in variant.answers))
    people = ["student", "name"] if variants[0].student else []
    text = io.StringIO()
    writer = csv.DictWriter(text, ["variant", *people, *ids])
    writer.writeheader()
    for variant in variants:
        row = {"variant": variant.code, **{column: getattr(variant, column) for column in people}}
        row |= {key.id: key.shown for key in variant.answers}
        writer.writerow({column: _inert(cell) for column, cell in row.items()})
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: str) -> str:
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) and not is_number(cell) else cell
