"""A problem file as a question bank in Moodle XML."""

from __future__ import annotations

import base64
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from derive.classroom import output, work
from derive.classroom.moodle_questions import FILES, Gap, MoodleQuestion, moodle_question
from derive.classroom.record import Record, Variant, check_same_run, earlier_record, merged, record_path
from derive.classroom.variant_draws import Draws, draw_variants
from derive.classroom.variant_roster import numbered
from derive.errors import InputError, Place
from derive.exam.course import Course, course_for
from derive.exam.exam import Exam
from derive.exam.loading import load_exam
from derive.kernel.numbers import working_under
from derive.typeset.images import Picture, drawn, shown_width
from derive.typeset.web import html

__all__ = ["Bank", "export_moodle"]

# Moodle stores a question's mark with five digits before the point.
_HIGHEST_MARK = 10_000
_LONGEST_NAME = 200
_PICTURES_A_RUN = 25


@dataclass(frozen=True)
class Bank:
    """The files written, and what the lecturer should be told."""

    path: Path
    record: Path | None
    """That of the variants, which grading needs."""
    marks_per_point: int
    """Cloze weights are whole numbers, so every mark is this many times the points."""
    by_hand: tuple[str, ...]
    """The ids of the answers that Moodle records but does not mark."""
    duplicates: tuple[tuple[str, ...], ...]
    """The groups of variants that have the same answers."""


@dataclass(frozen=True)
class _Paper:
    title: str
    instructions: str
    questions: tuple[MoodleQuestion, ...]


def export_moodle(
    problem: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    variants: int | None = None,
    seed: int | None = None,
    course: Course | str | os.PathLike[str] | None = None,
    tables: bool = False,
    engine: str | None = None,
    overwrite: bool = False,
    executor: Executor | None = None,
) -> Bank:
    """Writes a bank to `target`, an .xml file or a folder. The variants are those that `build_variants` prints.

    `seed` is by default that of the record beside the bank, or else 0. Nothing is written unless all goes well.
    """
    problem, target = Path(problem), Path(target)
    target = target if target.suffix.lower() == ".xml" else target / f"{problem.stem}.xml"
    course = course_for(problem, course, tables=tables)
    output.prepare(target.parent)
    record = None if variants is None else record_path(target, target.parent)
    found = output.as_found(*[record] if record else [])
    with work.workers(executor, variants or 1) as pool:
        if record is None:
            with work.ONE_THREAD, working_under(course.conventions):
                draws, files = Draws((), (_paper(course, load_exam(problem, course, seed=seed or 0)),), ()), {}
        else:
            draws, recorded = _draws(problem, course, variants or 0, seed, record, overwrite, pool)
            files = {record: recorded.encoded()}
        questions = sorted((x for paper in draws.views for x in paper.questions), key=lambda x: x.number)
        if all(question.kind == "description" for question in questions):
            raise InputError("this exam has no answers, so Moodle would have nothing to ask", Place(str(problem)))
        images = _images((picture for question in questions for picture in question.pictures), engine, pool)
    first, scale = draws.views[0], _marks_per_point(questions)
    quiz = _quiz(first.title or _name(problem.stem), first.instructions, questions, scale, images)
    ElementTree.indent(quiz)
    xml = ElementTree.tostring(quiz, encoding="UTF-8", xml_declaration=True) + b"\n"
    output.replace_files({target: xml, **files}, found=found)
    by_hand = tuple(dict.fromkeys(id for question in questions for id in question.by_hand))
    return Bank(target, record, scale, by_hand, draws.duplicates)


def _draws(
    problem: Path, course: Course, count: int, seed: int | None, record: Path, overwrite: bool, pool: Executor | None
) -> tuple[Draws, Record]:
    """Variants on record keep their draws, since students may have sat them."""
    old, tables = earlier_record(record, overwrite), course.conventions.table_mode
    seed = seed if seed is not None else old.seed if old else 0
    printed = old.variants if old and not overwrite else ()
    if old and printed:
        check_same_run(old, seed, tables, False, record)
    view = partial(_paper, course)
    draws = draw_variants(problem, course, numbered(count), seed=seed, executor=pool, printed=printed, view=view)
    kept = merged(printed, draws.variants, record)
    return draws, Record(problem=problem.name, seed=seed, tables=tables, variants=kept)


def _paper(course: Course, exam: Exam, variant: Variant | None = None) -> _Paper:
    questions = tuple(moodle_question(x, course, variant.code if variant else "") for x in exam.questions)
    return _Paper(_name(exam.title), html(exam.instructions), questions)


def _images(pictures: Iterable[Picture], engine: str | None, executor: Executor | None) -> dict[str, bytes]:
    distinct = list(dict.fromkeys(pictures))
    batches = [distinct[start : start + _PICTURES_A_RUN] for start in range(0, len(distinct), _PICTURES_A_RUN)]
    runs = work.run(partial(_draw, engine), batches, executor=executor, label="Drawing")
    return dict(zip((picture.name for picture in distinct), (image for run in runs for image in run), strict=True))


def _draw(engine: str | None, pictures: list[Picture]) -> list[bytes]:
    # PDFium must not be called from two threads at once.
    with work.ONE_THREAD:
        return drawn(pictures, engine)


def _marks_per_point(questions: Sequence[MoodleQuestion]) -> int:
    """The least that makes each cloze weight whole, unless Moodle could not store such marks."""
    exact = math.lcm(*(gap.points.denominator for x in questions if x.kind == "cloze" for gap in x.gaps))
    return min(exact, max(1, _HIGHEST_MARK // max(1, *(math.ceil(x.points) for x in questions))))


def _quiz(
    title: str, instructions: str, questions: Sequence[MoodleQuestion], scale: int, images: Mapping[str, bytes]
) -> Element:
    quiz = Element("quiz")
    _category(quiz, title)
    if instructions:
        _html(_named(quiz, "description", "Instructions"), "questiontext", f"<p>{instructions}</p>", {})
    # Moodle sorts names as text.
    digits = len(str(questions[-1].number))
    for index, question in enumerate(questions):
        name = f"Question {question.number:0{digits}}"
        if not index or questions[index - 1].number != question.number:
            _category(quiz, title, name)
        name += f", variant {question.code}" if question.code else ""
        _question(_named(quiz, question.kind, name), question, scale, images)
    return quiz


def _question(element: Element, question: MoodleQuestion, scale: int, images: Mapping[str, bytes]) -> None:
    cloze = question.kind == "cloze"
    text = "".join(x if isinstance(x, str) else x.cloze(_weight(x, scale)) if cloze else "" for x in question.text)
    own = {picture.name: images[picture.name] for picture in question.pictures}
    _html(element, "questiontext", text, own)
    _html(element, "generalfeedback", question.feedback, own)
    mark = Fraction(sum(_weight(gap, scale) for gap in question.gaps)) if cloze else question.points * scale
    _settings(element, defaultgrade=f"{float(mark):.7f}".rstrip("0").rstrip("."), hidden="0")
    if question.kind == "numerical":
        for alternative in question.gaps[0].alternatives:
            answer = SubElement(element, "answer", fraction=str(alternative.percent))
            _settings(answer, text=alternative.response, tolerance=alternative.tolerance)
            _html(answer, "feedback", alternative.feedback, {})
        # 3 is Moodle's "units are not used at all".
        _settings(element, unitgradingtype="0", showunits="3")
    elif question.kind == "essay":
        labels = [f"{id}: " for id in question.by_hand] if len(question.by_hand) > 1 else []
        _settings(element, responseformat="plain", responserequired="1", responsefieldlines="10", attachments="0")
        _settings(SubElement(element, "responsetemplate", format="html"), text="\n".join(labels))


def _weight(gap: Gap, scale: int) -> int:
    return max(round(gap.points * scale), 1) if gap.points else 0


def _category(quiz: Element, *names: str) -> None:
    # A slash is doubled, and kept apart from the single one that follows a name.
    path = "/".join(f" {name.replace('/', '//')} " if "/" in name else name for name in names)
    _settings(SubElement(SubElement(quiz, "question", type="category"), "category"), text=f"$course$/top/{path}")


def _named(quiz: Element, kind: str, name: str) -> Element:
    element = SubElement(quiz, "question", type=kind)
    _settings(SubElement(element, "name"), text=name)
    return element


def _name(title: str) -> str:
    """Moodle deletes whatever looks like a tag in a name."""
    printable = "".join(x for x in " ".join(title.split()) if x.isprintable())
    return printable[:_LONGEST_NAME].replace("<", "＜").replace(">", "＞")


def _html(parent: Element, tag: str, text: str, images: Mapping[str, bytes]) -> None:
    element = SubElement(parent, tag, format="html")
    content = SubElement(element, "text")
    for name, image in images.items():
        if (source := f'src="{FILES}/{name}"') in text:
            text = text.replace(source, f'{source} width="{shown_width(image)}"')
            SubElement(element, "file", name=name, path="/", encoding="base64").text = base64.b64encode(image).decode()
    content.text = text


def _settings(parent: Element, **values: str) -> None:
    for tag, value in values.items():
        SubElement(parent, tag).text = value
