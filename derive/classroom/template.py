"""The empty sheet for responses, and what each of its columns asks."""

from __future__ import annotations

import textwrap
from pathlib import Path

from sympy import Basic

from derive.classroom import output
from derive.classroom.papers import Papers
from derive.classroom.scripts import points_of
from derive.classroom.sheets import as_marks, encoded
from derive.errors import InputError, Place
from derive.exam.exam import Exam
from derive.kernel.plain import plain
from derive.kernel.text import Text


def write_template(papers: Papers, path: Path) -> str:
    """Writes the sheet, with a row for each student of a roster, and its legend beside it. Returns the legend."""
    exam, variants = papers(next(iter(papers.variants), "")), papers.variants.values()
    ids = list(dict.fromkeys([*exam.answers, *(key.id for variant in variants for key in variant.answers)]))
    varies = bool(variants) or papers.is_drawn
    header = ["student", *["variant"] * varies, *ids]
    rows = ([x.student, x.code, *[""] * len(ids)] for x in variants if x.student)
    sheet = encoded([header, *rows], papers.course.conventions.decimal_comma)
    if path.is_file() and path.read_bytes() != sheet:
        raise InputError("this file may hold responses, so it is left as it is: name another", Place(str(path)))
    output.prepare(path.parent)
    legend = "The statements are those of one variant; the columns serve for all.\n" * varies + _legend(exam)
    output.replace_files({path: sheet, path.with_name(f"{path.stem}-columns.txt"): f"{legend}\n".encode()})
    return legend


def _legend(exam: Exam) -> str:
    width = max(map(len, exam.answers), default=0)
    lines = []
    for part in (part for part in exam.parts if part.answers):
        text = part.text if part.letter else exam.questions[part.question - 1].text
        lines.append(textwrap.shorten(f"Part {part.label}: {_in_plain(text)}", 110, placeholder="…"))
        worth = as_marks(points_of(part) / len(part.answers))
        for id, answer in part.answers.items():
            unit = f", in {answer.unit}" if answer.unit else ""
            lines.append(f"  {id:<{width}}  {answer.name}{unit} [{worth}]")
    return "\n".join(lines)


def _in_plain(text: Text) -> Text:
    return Text(tuple(plain(part) if isinstance(part, Basic) else part for part in text.parts))
