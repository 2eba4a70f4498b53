"""From a sheet of responses to grades.csv and the review list."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from derive.classroom import moodle_fields, output, work
from derive.classroom.marker import Given, Pile, mark
from derive.classroom.papers import Papers, find_record
from derive.classroom.record import Key
from derive.classroom.responses import Response, Responses, read_responses, same_id
from derive.classroom.review import FILE_NAME as REVIEW
from derive.classroom.review import Review
from derive.classroom.scripts import Grades, Marked, Script, points_of
from derive.classroom.sheets import as_marks, encoded
from derive.errors import InputError, Place
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.marking.follow_through import FollowThrough

GRADES, REPORT, FEEDBACK = "grades.csv", "report.pdf", "feedback"
PathLike = str | os.PathLike[str]


def grade(
    problem: PathLike,
    responses: PathLike,
    folder: PathLike,
    *,
    feedback: bool = False,
    report: bool = False,
    course: Course | PathLike | None = None,
    record: PathLike | None = None,
    seed: int = 0,
    encoding: str | None = None,
    templates: PathLike | None = None,
    engine: str | None = None,
    executor: Executor | None = None,
) -> Grades:
    """Marks a class, and writes grades.csv and review.csv to `folder`. Marks entered in review.csv are used and kept.

    `feedback` adds a PDF for each student, in the folder feedback, and `report` adds report.pdf.
    `record` is that of the variants, which is looked for nearby. Without one, `seed` is that of a single random paper.
    """
    papers = papers_of(Path(problem), Path(folder), Path(responses), course, record, seed)
    grades = grade_papers(papers, Path(responses), Path(folder), encoding, executor)
    options: dict[str, Any] = {"course": papers.course, "executor": executor, "engine": engine, "templates": templates}
    if report:
        from derive.classroom.report import write_report

        write_report(grades, papers, Path(folder, REPORT), **options)
    if feedback:
        from derive.classroom.feedback import write_feedback

        warnings = write_feedback(grades, papers, Path(folder, FEEDBACK), **options)
        grades = replace(grades, warnings=grades.warnings + warnings)
    return grades


def papers_of(
    problem: Path,
    folder: Path,
    responses: Path | None,
    course: Course | PathLike | None,
    record: PathLike | None,
    seed: int,
) -> Papers:
    found = Path(record) if record else find_record(problem, folder, responses)
    return Papers.of(problem, course, found, seed)


def grade_papers(papers: Papers, path: Path, folder: Path, encoding: str | None, executor: Executor | None) -> Grades:
    if path.resolve() in ((folder / GRADES).resolve(), (folder / REVIEW).resolve()):
        raise InputError(
            "grading would write over these responses: rename them, or choose another -o", Place(str(path))
        )
    exam = papers(next(iter(papers.variants), ""))
    if not exam.answers:
        raise InputError("this exam has no answers to mark", Place(str(papers.problem)))
    recorded = (key.id for variant in papers.variants.values() for key in variant.answers)
    ids = dict.fromkeys([*exam.answers, *recorded])
    numbers = [question.number for question in moodle_fields.questions(exam)]
    sheet = read_responses(path, ids, len(numbers), encoding)
    shares = [_shared_out(row, papers, numbers) for row in sheet.rows]
    _check_variants(sheet, shares, papers, Place(str(path)))
    output.prepare(folder)
    keys, marked = _marked(papers, exam, sheet, shares, executor)

    # The list is read only now, so that marks saved while the class was being marked are not lost.
    found = output.as_found(folder / REVIEW)
    review = Review(folder)
    scripts = []
    for row, share, answers in zip(sheet.rows, shares, marked, strict=True):
        if isinstance(share, str):
            scripts.append(Script(row.student, row.variant, row.line, {}, share))
            continue
        settled = {
            id: review.settle(row.student, id, keys[answers[id].variant][id], answers[id])
            for id in ids
            if id in answers
        }
        scripts.append(Script(row.student, next(iter(share)), row.line, settled))
    warnings = [*sheet.warnings, *_warnings(exam, papers, scripts), *review.warnings, *review.unused()]
    if not papers.record and (named := dict.fromkeys(row.variant for row in sheet.rows if row.variant)):
        warnings.append(f"unknown variants {', '.join(map(repr, named))}: with no record, all count as one paper")
    points = {part.label: points_of(part) for part in exam.parts if part.answers or part.points}
    grades = Grades(tuple(scripts), points, tuple(warnings), papers.record)
    comma = papers.course.conventions.decimal_comma
    files = {review.path: review.encoded(comma), folder / GRADES: encoded(_table(grades, comma), comma)}
    output.replace_files(files, found=found)
    return grades


def _shared_out(row: Response, papers: Papers, numbers: Sequence[int]) -> dict[str, Given] | str:
    """A row's answers by the code of their variant, or else why it cannot be marked."""
    code = papers.code(row.variant, row.student)
    unknown = f"unknown variant {row.variant!r}" if row.variant else "no variant is given"
    if not row.questions:
        return unknown if code is None else {code: Given(row.cells, {}, row.overlong)}
    # Moodle may shuffle the questions, and draws each one's variant on its own.
    cells: dict[int, tuple[str | None, str]] = {}
    for position, (text, cell) in row.questions.items():
        number, own = numbers[position - 1], code
        if origin := moodle_fields.origin(text):
            number, own = origin[0], papers.code(origin[1], row.student) or None
            unknown = unknown if own else f"unknown variant {origin[1]!r}"
        if number in cells or number not in numbers:
            fault = "repeated" if number in cells else "unknown"
            return f"Response {position} is to question {number}, which is {fault}"
        cells[number] = own, cell
    shares: dict[str, Given] = {}
    for number in numbers:
        own, cell = cells.get(number, (next(iter(cells.values()))[0], ""))
        if own is None:
            return unknown
        shares.setdefault(own, Given({}, {}, row.overlong)).moodle[number] = cell
    return shares


def _check_variants(sheet: Responses, shares: Sequence[dict[str, Given] | str], papers: Papers, place: Place) -> None:
    unmarked = [share for share in shares if isinstance(share, str)]
    if not papers.record and papers.is_drawn and (unmarked or any(row.variant for row in sheet.rows)):
        name = f"{papers.problem.stem}-variants.json"
        raise InputError(f"these responses are to variants, but their record {name} is not found: give --record", place)
    if set(unmarked) == {"no variant is given"} and len(unmarked) == len(shares):
        moodle = "download them again with the question text, or " if sheet.rows[0].questions else ""
        raise InputError(f"these responses do not say who sat which variant: {moodle}fill a `variant` column", place)


def _marked(
    papers: Papers,
    exam: Exam,
    sheet: Responses,
    shares: Sequence[dict[str, Given] | str],
    executor: Executor | None,
) -> tuple[dict[str, dict[str, Key]], list[dict[str, Marked]]]:
    """The keys of each variant that was sat, and each row's answers."""
    sat: dict[str, dict[int, Given]] = {}
    for at, share in enumerate(shares):
        for code, given in {} if isinstance(share, str) else share.items():
            sat.setdefault(code, {})[at] = given
    # Work is split by variant or by question, never by student, so that no answer or slip is worked twice.
    groups = [frozenset[int]()] if papers.record else FollowThrough(exam).separate_questions()
    piles = [
        Pile(papers.only(code), code, group, list(rows.values()), sheet.decimal_comma, sheet.guessed_encoding)
        for code, rows in sat.items()
        for group in groups
    ]
    keys: dict[str, dict[str, Key]] = {}
    marked: list[dict[str, Marked]] = [{} for _ in shares]
    for (own, scripts), pile in zip(work.run(mark, piles, executor=executor, label="Marking"), piles, strict=True):
        keys[pile.code] = {key.id: key for key in own}
        for at, answers in zip(sat[pile.code], scripts, strict=True):
            marked[at] |= answers
    return keys, marked


def _warnings(exam: Exam, papers: Papers, scripts: Sequence[Script]) -> Iterator[str]:
    for script in scripts:
        if script.problem:
            yield f"line {script.line} ({script.student!r}) is not marked: {script.problem}"
        elif (assigned := papers.assigned(script.student)) not in (None, script.variant):
            yield f"{script.student!r} was given variant {assigned}, and is marked against {script.variant}"
    present = {same_id(script.student) for script in scripts}
    if absent := [x.student for x in papers.variants.values() if x.student and same_id(x.student) not in present]:
        yield f"on the roster, but with no row: {', '.join(absent)}"
    if not papers.record and papers.is_drawn:
        yield f"no record of variants was found, so all are marked against the paper of seed {papers.seed}"
    if by_hand := [part.label for part in exam.parts if part.points and not part.answers]:
        yield f"there is no answer to check in {', '.join(by_hand)}: add those marks to the totals yourself"
    if exam.points is not None and (bare := [x.label for x in exam.parts if x.points is None and x.answers]):
        yield f"no points are set for {', '.join(bare)}: each counts 1"


def _table(grades: Grades, decimal_comma: bool) -> Iterator[list[str]]:
    labels = list(dict.fromkeys([*grades.points, *(label for script in grades.scripts for label in script.parts)]))
    rows = Counter(same_id(script.student) for script in grades.scripts)
    notes = ["; ".join(_notes(script, rows[same_id(script.student)])) for script in grades.scripts]
    yield ["student", *labels, "total", *["note"] * any(notes)]
    for script, note in zip(grades.scripts, notes, strict=True):
        parts = script.parts
        marks = [*map(parts.get, labels), None if script.problem else script.total]
        yield [script.student, *("" if x is None else as_marks(x, decimal_comma) for x in marks), *[note] * any(notes)]


def _notes(script: Script, rows: int) -> Iterator[str]:
    if script.problem:
        yield f"not marked: {script.problem}"
    if script.pending:
        yield f"pending review: {' '.join(script.pending)}"
    if rows > 1:
        yield f"duplicate student, from line {script.line}"
