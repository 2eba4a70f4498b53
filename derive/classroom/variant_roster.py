"""Who gets a variant: the students of a roster, or numbers."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass

from derive.errors import InputError, Place
from derive.spreadsheets import Row, read_sheet

# In order of preference. All but the first are headings of Moodle's and other exported class lists.
_STUDENT = ("student", "studentid", "studentnumber", "idnumber", "id", "number", "emailaddress", "email", "name")
_NAMES = (("name",), ("fullname",), ("firstname", "lastname"), ("firstname", "surname"))


@dataclass(frozen=True)
class Seat:
    """The holder of one variant."""

    number: int | None = None
    student: str | None = None
    name: str = ""

    @property
    def identity(self) -> str:
        """All that a draw depends on, beside the seed of the run."""
        return f"number {self.number}" if self.student is None else f"student {self.student.casefold()}"


def numbered(count: int) -> list[Seat]:
    if not hasattr(count, "__index__") or count < 1:
        raise InputError(f"the number of variants must be a whole number from 1 up, not {count!r}")
    return [Seat(number) for number in range(1, count + 1)]


def read_roster(path: str | os.PathLike[str]) -> list[Seat]:
    sheet = read_sheet(path)
    found = sheet.under(lambda row: any(heading in _STUDENT for heading in _headings(row)))
    if found is None:
        raise InputError("a roster needs a column headed `student`, and may have one headed `name`", Place(sheet.file))
    headings, rows = _headings(found[0]), found[1]
    if not rows:
        raise InputError("this roster has no students", Place(sheet.file))
    column = next(headings.index(heading) for heading in _STUDENT if heading in headings)
    names = next(([*map(headings.index, parts)] for parts in _NAMES if set(parts) <= set(headings)), [])
    seats = []
    lines: dict[str, int] = {}
    for row in rows:
        student = " ".join(row.cell(column).split())
        name = " ".join(word for index in names if index != column for word in row.cell(index).split())
        seat = Seat(student=student, name=name)
        if not student:
            raise InputError(f"this row has nothing under {found[0].cell(column)!r}", sheet.place(row))
        if seat.identity in lines:
            raise InputError(f"student {student!r} is on line {lines[seat.identity]} too", sheet.place(row))
        lines[seat.identity] = row.line
        seats.append(seat)
    return seats


def _headings(row: Row) -> list[str]:
    return [re.sub(r"[\W_]", "", cell.casefold()) for cell in row.cells]
