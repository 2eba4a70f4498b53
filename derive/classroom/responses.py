"""What a class handed in: finds the columns of our own sheet, of Moodle's download and of Google Forms'."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from derive.classroom.sheets import as_typed, read_table
from derive.errors import InputError, Place
from derive.spreadsheets import Row, number

# The surest way to tell students apart comes first.
_STUDENT = tuple(
    map(
        re.compile,
        (
            "student",
            r"(what is )?(your )?student ?(id|number|no|code)( number)?",
            "id number|id",
            "username",
            "e ?mail( address)?",
            "(your |full |student )?name",
            "surname|last name",
        ),
    )
)
_VARIANT = re.compile(r"(your |paper |test )?(variant|version)( code| number)?")
_FIRST_NAME = re.compile("first name")
_MOODLE = re.compile(r"(response|question) (\d+)")
_BOOKKEEPING = re.compile(
    r"first name|institution|department|state|status|started( on)?|completed|time taken|duration|grade( [\d ]+)?"
    r"|right answer \d+|timestamp|(total )?score"
)
_FORMS_OWN = re.compile(r"\[(score|feedback)\]$", re.IGNORECASE)
_ID = re.compile(r"(?<![\w.,])(q|question ?)?(\d+[a-z]?(?:[._,]\d+)?)(?!\w|[.,]\d)")


@dataclass(frozen=True, slots=True)
class Response:
    """One row. `cells` are by answer id. From Moodle, `questions` has each question's text and cell, by N."""

    student: str
    variant: str
    line: int
    cells: dict[str, str]
    questions: dict[int, tuple[str, str]]
    overlong: bool
    """Whether it has cells under no heading, so that others may have slipped along."""


@dataclass(frozen=True)
class Responses:
    rows: tuple[Response, ...]
    warnings: tuple[str, ...]
    decimal_comma: bool
    guessed_encoding: bool


def same_id(text: str) -> str:
    """What is left of a student's id or a variant's number after a spreadsheet has dropped its zeros."""
    folded = " ".join(text.casefold().split())
    whole = re.fullmatch(r"0*(\d+)([.,]0+)?", folded)
    return whole[1] if whole else folded


def read_responses(path: Path, ids: Collection[str], questions: int, encoding: str | None = None) -> Responses:
    """`ids` are those of the exam's answers, and `questions` counts its questions that have any."""

    def is_header(row: Row) -> bool:
        return _student_column(row) is not None and any(
            _answer_id(cell, ids) or _words(cell).startswith("response ") for cell in row.cells
        )

    sheet = read_table(path, is_header, encoding)
    if (found := sheet.under(is_header)) is None:
        raise InputError(
            f"no row holds the headings `student` and an answer's id, such as {next(iter(ids))}: "
            "`derive grade --template` writes a sheet with them",
            Place(sheet.file),
        )
    header, rows = found
    columns = _Columns(header, ids, questions, sheet.place(header))
    responses = tuple(columns.read(row) for row in rows if row.cells != header.cells)
    if not responses:
        raise InputError("there are no students below the headings", sheet.place(header))
    warnings = [*columns.warnings(), *_of_rows(responses)]
    if sheet.guessed_encoding:
        warnings.append("this sheet is not Unicode and was read as Windows-1252: if names look wrong, give --encoding")
    return Responses(responses, tuple(warnings), _has_decimal_commas(responses), sheet.guessed_encoding)


class _Columns:
    def __init__(self, header: Row, ids: Collection[str], questions: int, place: Place) -> None:
        self.header, self.ids, self.questions = header, ids, questions
        words = [_words(cell) for cell in header.cells]
        self.student = _student_column(header) or 0
        by_surname = _STUDENT[-1].fullmatch(words[self.student])
        self.first_name = _first(_FIRST_NAME, words) if by_surname else None
        self.variant = _first(_VARIANT, words)
        moodle = {(x[1], int(x[2])): at for at, cell in enumerate(words) if (x := _MOODLE.fullmatch(cell))}
        self.responses = {n: at for (kind, n), at in moodle.items() if kind == "response" and 1 <= n <= questions}
        self.texts = {n: at for (kind, n), at in moodle.items() if kind == "question" and n in self.responses}
        self.answers = {} if self.responses else self._answers(place)
        used = {self.variant, *self.answers.values(), *self.responses.values(), *self.texts.values()}
        self.unknown = [
            cell
            for at, cell in enumerate(header.cells)
            if cell and at not in used and not _FORMS_OWN.search(cell)
            if not any(pattern.fullmatch(words[at]) for pattern in (*_STUDENT, _BOOKKEEPING))
        ]

    def _answers(self, place: Place) -> dict[str, int]:
        claims: dict[str, list[tuple[int, int]]] = {}
        for at, cell in enumerate(self.header.cells):
            if found := _answer_id(cell, self.ids):
                claims.setdefault(found[0], []).append((found[1], at))
        for id, (first, *others) in ((id, sorted(found)) for id, found in claims.items()):
            if others and others[0][0] == first[0]:
                message = f"columns {first[1] + 1} and {others[0][1] + 1} are both headed {id}: rename or delete one"
                raise InputError(message, place)
        return {id: min(found)[1] for id, found in claims.items()}

    def read(self, row: Row) -> Response:
        def cell(at: int | None) -> str:
            return "" if at is None else as_typed(row.cell(at))

        return Response(
            f"{cell(self.first_name)} {cell(self.student)}".strip(),
            cell(self.variant),
            row.line,
            {id: cell(at) for id, at in self.answers.items()},
            {n: (cell(self.texts.get(n)), cell(at)) for n, at in self.responses.items()},
            any(text and not self.header.cell(at) for at, text in enumerate(row.cells) if at > self.student),
        )

    def warnings(self) -> Iterator[str]:
        if self.responses:
            missing = [f"Response {n}" for n in range(1, self.questions + 1) if n not in self.responses]
        else:
            missing = [id for id in self.ids if id not in self.answers]
        for cell in self.unknown:
            close = difflib.get_close_matches(cell.lower(), missing, n=1)
            yield f"unknown column {cell!r} was not marked" + (f": is it {close[0]}?" if close else "")
        if missing:
            yield f"there is no column for {', '.join(missing)}, which counts as blank for every student"


def _words(cell: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", cell.casefold()))


def _first(pattern: re.Pattern[str], words: Sequence[str]) -> int | None:
    return next((at for at, cell in enumerate(words) if pattern.fullmatch(cell)), None)


def _student_column(row: Row) -> int | None:
    words = [_words(cell) for cell in row.cells]
    return next((at for pattern in _STUDENT if (at := _first(pattern, words)) is not None), None)


def _answer_id(cell: str, ids: Collection[str]) -> tuple[str, int] | None:
    """The id that a heading is (0), begins with (1) or holds (2)."""
    if _FORMS_OWN.search(cell):
        return None
    text = re.sub(r"(\d) ?\(([a-z])\)", r"\1\2", unicodedata.normalize("NFKC", as_typed(cell)).casefold())
    held = set()
    for match in _ID.finditer(text):
        if (id := re.sub("[_,]", ".", match[2])) not in ids:
            continue
        if not text[: match.start()].strip("([ "):
            return id, int(bool(text[match.end() :].strip(")].: ")))
        # Within a sentence a bare number is most likely a given.
        if match[1] or re.search("[a-z]", id) or re.search(rf"[(\[]{re.escape(match[2])}[)\]]|^answer ", text):
            held.add(id)
    return (held.pop(), 2) if len(held) == 1 else None


def _of_rows(rows: Sequence[Response]) -> Iterator[str]:
    students: dict[str, list[Response]] = {}
    for row in rows:
        if row.student:
            students.setdefault(same_id(row.student), []).append(row)
        else:
            yield f"line {row.line} names no student: it is marked all the same"
        if row.overlong:
            yield f"line {row.line} ({row.student!r}) has a cell under no heading: its wrong answers go to review"
    for same in students.values():
        if len(same) > 1:
            names = " or ".join(map(repr, dict.fromkeys(row.student for row in same)))
            lines = ", ".join(str(row.line) for row in same)
            yield f"duplicate student {names} on lines {lines}: each row is marked and listed"


def _has_decimal_commas(rows: Sequence[Response]) -> bool:
    """Whether the numbers that can be read in only one way mostly have a decimal comma."""
    cells = {text for row in rows for text in row.cells.values()}
    return sum((number(text, ",") is not None) - (number(text, ".") is not None) for text in cells) > 0
