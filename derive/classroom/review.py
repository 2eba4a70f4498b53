"""The review list: answers that need a person, and the marks that the lecturer gave them."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

from derive.classroom.record import Key
from derive.classroom.scripts import Marked
from derive.classroom.sheets import as_marks, as_typed, encoded, read_table
from derive.errors import InputError, Place
from derive.spreadsheets import Row, number

FILE_NAME = "review.csv"
VERSION = 1
_COLUMNS = (
    "id",
    "answer",
    "marks",
    "out of",
    "comment",
    "key",
    "why",
    "count",
    "students",
    "variant",
    "ref",
    "version",
)
_REF = re.compile(r"r-[0-9a-f]{12}-[0-9a-f]{6}")
# A third of a point is typed as 0.33.
_ROUNDING = Fraction(1, 199)
# A spreadsheet refuses a cell of over 32767 characters.
_LONGEST_CELL = 2000

Entry = dict[str, str]


@dataclass
class _Group:
    """The students who gave one answer to one key."""

    id: str
    key: Key
    answer: Marked
    students: list[str] = field(default_factory=list)
    variants: dict[str, None] = field(default_factory=dict)


class Review:
    """The list in a folder. Whatever the lecturer has entered in it is written back, whether or not it still applies.

    A row is known by its `ref`, a digest of the id, the answer and the key, since a spreadsheet that saves the list
    may rewrite any of those three.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.warnings: list[str] = []
        self._columns = dict.fromkeys(_COLUMNS)
        self._entries: dict[str, list[Entry]] = {}
        self._groups: dict[str, _Group] = {}
        for path in (self.path, self.path.with_suffix(".xlsx")):
            if path.exists() and path.stat().st_size:
                self._read(path)

    def settle(self, student: str, id: str, key: Key, answer: Marked) -> Marked:
        """`answer` with the lecturer's marks, if there are any. One that needs them is put on the list."""
        if not answer.typed or (answer.credit is not None and not self._entries):
            return answer
        ref = _ref(id, answer.typed, key)
        for added in (_by_hand(id, answer.typed, ""), _by_hand(id, answer.typed, answer.variant)):
            if added in self._entries:
                self._entries.setdefault(ref, []).extend(self._entries.pop(added))
        if answer.credit is not None and ref not in self._entries:
            return answer
        group = self._groups.setdefault(ref, _Group(id, key, answer))
        group.students.append(student)
        group.variants[answer.variant] = None
        entries = self._entries.get(ref, [])
        given = {entry["marks"]: _credit(entry["marks"], answer.worth) for entry in entries if entry["marks"]}
        credits = set(given.values())
        if len(credits) == 1 and None not in credits:
            answer = replace(answer, credit=credits.pop(), reviewed=True)
        elif given and len(group.students) == 1:
            fault = "differ" if len(credits) > 1 else f"are not a number from 0 to {as_marks(answer.worth)}"
            marks = " and ".join(map(repr, given))
            self.warnings.append(f"{FILE_NAME}: the marks {marks} for {id}, {answer.typed[:40]!r}, {fault}")
        return replace(answer, comment=next((entry["comment"] for entry in entries if entry.get("comment")), ""))

    def unused(self) -> list[str]:
        """A sentence for each decision that would apply but for a changed key, or that was added for no answer."""
        answers = {ref.rpartition("-")[0] for ref in self._groups if ref not in self._entries}
        return [
            f"{FILE_NAME}: the marks for {entries[0]['id']}, {entries[0]['answer'][:40]!r}, are kept but not used, "
            + ("since its key has changed" if _REF.fullmatch(ref) else "since no student gave that answer")
            for ref, entries in self._entries.items()
            if ref not in self._groups and (ref.rpartition("-")[0] in answers or not _REF.fullmatch(ref))
        ]

    def encoded(self, decimal_comma: bool) -> bytes:
        rows: list[Entry] = []
        for ref, group in sorted(self._groups.items(), key=lambda item: _order(item[1])):
            facts = {
                "id": group.id,
                "answer": group.answer.typed[:_LONGEST_CELL],
                "out of": as_marks(group.answer.worth, decimal_comma),
                "key": group.key.shown[:_LONGEST_CELL],
                "why": str(group.answer.verdict)[:_LONGEST_CELL],
                "count": str(len(group.students)),
                "students": ", ".join(group.students)[:_LONGEST_CELL],
                "variant": " ".join(group.variants)[:_LONGEST_CELL],
                "ref": ref,
            }
            rows += [entry | facts for entry in self._entries.get(ref, [{}])]
        for ref, entries in self._entries.items():
            if ref not in self._groups:
                rows += [entry | {"count": "0", "students": ""} for entry in entries]
        table = ([(row | {"version": str(VERSION)}).get(column, "") for column in self._columns] for row in rows)
        return encoded([list(self._columns), *table], decimal_comma)

    def _read(self, path: Path) -> None:
        found = read_table(path, _is_header).under(_is_header)
        if found is None:
            raise InputError(
                "this review list has lost its headings `id`, `answer` and `marks`: put them back, or move it away",
                Place(str(path)),
            )
        header, rows = found
        names: list[str] = []
        for at in range(max(len(row.cells) for row in (header, *rows))):
            name = header.cell(at).casefold() if header.cell(at).casefold() in _COLUMNS else as_typed(header.cell(at))
            names.append(name if name and name not in names else f"column {at + 1}")
        self._columns |= dict.fromkeys(names)
        own = ["marks", "comment", *(name for name in names if name not in _COLUMNS)]
        for row in rows:
            entry = {name: as_typed(row.cell(at)) for at, name in enumerate(names)}
            # A row that the lecturer added has no version.
            if (number(entry.get("version", "")) or VERSION) > VERSION:
                message = f"this list has version {entry['version']}, and this derive reads up to {VERSION}"
                raise InputError(f"{message}: upgrade derive-exams", Place(str(path), row.line))
            ref = entry.get("ref", "").lower()
            if not _REF.fullmatch(ref):
                ref = _by_hand(entry["id"], entry["answer"], entry.get("variant", ""))
            filled = [entry.get(name, "") for name in own]
            known = ([x.get(name, "") for name in own] for x in self._entries.get(ref, []))
            if any(filled) and filled not in known:
                self._entries.setdefault(ref, []).append(entry)


def _is_header(row: Row) -> bool:
    return {"id", "answer", "marks"} <= {cell.casefold() for cell in row.cells}


def _ref(id: str, typed: str, key: Key) -> str:
    answer, wanted = (hashlib.sha256(x.encode()).hexdigest() for x in (_by_hand(id, typed, ""), repr(key.key)))
    return f"r-{answer[:12]}-{wanted[:6]}"


def _by_hand(id: str, typed: str, variant: str) -> str:
    """What a row that the lecturer added is known by."""
    return f"{id.lower()}\n{' '.join(typed.split())}\n{variant.upper()}"


def _order(group: _Group) -> tuple[int, str, int, int]:
    part, _, index = group.id.partition(".")
    return int(re.sub(r"\D", "", part)), part, int(index or 0), -len(group.students)


def _credit(marks: str, worth: Fraction) -> Fraction | None:
    """The share of `worth` that 0.5, 0,5, 1/2 or 50% stands for, or None if it is none."""
    if ratio := re.fullmatch(r"(\d{1,9}) ?/ ?([1-9]\d{0,9})", marks):
        value: Fraction | None = Fraction(int(ratio[1]), int(ratio[2]))
    else:
        value = number(marks.removesuffix("%").strip().replace(",", "."))
    if value is not None and marks.endswith("%"):
        value *= worth / 100
    if value is None or not 0 <= value <= worth + _ROUNDING:
        return None
    if not value:
        return Fraction()
    return Fraction(1) if value >= worth - _ROUNDING else value / worth
