"""One question of an exam as a Moodle question: its text, what each field accepts, and its feedback."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from sympy import Basic, Symbol

from derive.classroom.moodle_fields import Field, fields, heading, is_essay
from derive.classroom.moodle_numbers import Band, accepted, bracket, is_markable, numeral
from derive.errors import InputError
from derive.exam.course import Course
from derive.exam.exam import Question
from derive.kernel import written as w
from derive.kernel.notation import Named
from derive.typeset.images import Picture
from derive.typeset.web import WebPage, html

FILES = "@@PLUGINFILE@@"

_HOW_TO_TYPE = (
    "Give each number to at least three significant digits, and to more if it would round to 1. "
    "Type it as a decimal such as 0.0125 or 1.25e-2, with no unit or per cent sign."
)
_BETWEEN_ENTRIES = "Where the tables only place a value between two numbers, give any number between them."
_BY_HAND = "Your lecturer marks this answer. It is recorded here, but not checked."


@dataclass(frozen=True)
class Alternative:
    """A response, the percentage that it earns and HTML about it. Moodle takes the first that matches."""

    response: str
    percent: int
    tolerance: str = ""
    feedback: str = ""


@dataclass(frozen=True)
class Gap:
    """A field in a question's text. `kind` is its cloze type."""

    kind: str
    points: Fraction
    alternatives: tuple[Alternative, ...]

    def cloze(self, weight: int) -> str:
        return f"{{{weight}:{self.kind}:{'~'.join(map(_in_cloze, self.alternatives))}}}"


@dataclass(frozen=True)
class MoodleQuestion:
    """Plain data, which can pass between processes. `kind` is Moodle's question type."""

    number: int
    code: str
    kind: str
    points: Fraction
    text: tuple[str | Gap, ...]
    feedback: str
    pictures: tuple[Picture, ...]
    by_hand: tuple[str, ...]
    """The ids of the answers that Moodle does not mark."""

    @property
    def gaps(self) -> list[Gap]:
        return [piece for piece in self.text if isinstance(piece, Gap)]


def moodle_question(question: Question, course: Course, code: str = "") -> MoodleQuestion:
    """`code` is that of the variant, if it is one."""
    boxes = fields(question)
    if is_essay(boxes):
        kind = "essay" if boxes else "description"
    else:
        kind = "numerical" if len(boxes) == 1 and boxes[0].number is not None else "cloze"
    statement, solution = WebPage(course, FILES), WebPage(course, FILES)
    try:
        text = tuple(_text(question, code, kind, boxes, statement, course))
        feedback = solution.solution(question)
    except InputError as error:
        raise InputError(error.message, question.place or error.place) from None
    points = sum((field.points for field in boxes if field.is_marked or kind == "essay"), Fraction())
    pictures = tuple((statement.pictures | solution.pictures).values())
    by_hand = tuple(field.id for field in boxes if not field.is_marked)
    return MoodleQuestion(question.number, code, kind, points, text, feedback, pictures, by_hand)


def _text(
    question: Question, code: str, kind: str, boxes: list[Field], page: WebPage, course: Course
) -> Iterator[str | Gap]:
    if code:
        yield f"<p><small>{heading(question.number, code)}</small></p>\n"
    if question.title:
        yield f"<h4>{html(question.title)}</h4>\n"
    yield page.statement(question) + "\n"
    for part in question.parts:
        yield page.statement(part) + "\n"
        names = [answer.name for answer in part.answers.values()]
        for id, name in zip(part.answers, names, strict=True):
            yield from _answer_line([field for field in boxes if field.id == id], names.count(name) > 1, kind, course)
    if kind == "essay" and len(boxes) > 1:
        yield "<p><small>Type each answer after its label.</small></p>"
    if numbers := [(field.number, field.answer) for field in boxes if field.number is not None]:
        between = any(bracket(number, answer) for number, answer in numbers)
        yield f"<p><small>{_HOW_TO_TYPE}{f' {_BETWEEN_ENTRIES}' * between}</small></p>"


def _answer_line(boxes: list[Field], has_namesake: bool, kind: str, course: Course) -> Iterator[str | Gap]:
    first = boxes[0]
    answer = first.answer
    name = html(answer.name)
    # A label may hold a value that the student has to find, so it is shown only where the name does not suffice.
    if (has_namesake or answer.name == "Result") and isinstance(answer.label, Named | Symbol):
        name += f", {html(answer.label)}"
    name += f" ({html(answer.unit)})" if answer.unit else ""
    name += " (the strongest that holds)" if "NBU" in first.choices else ""
    if kind == "essay":
        yield f"<p>{first.id}: {name}</p>\n"
        return
    yield f"<p>{name}:"
    for index, field in enumerate(boxes):
        if isinstance(answer.result, w.Span):
            yield " to" if field.entry and index else " up to" if field.entry else " from"
        elif index:
            yield ";"
        yield from (" ", _gap(field, course))
    yield "</p>\n" if first.is_marked else " <small>(marked by your lecturer)</small></p>\n"


def _gap(field: Field, course: Course) -> Gap:
    if field.number is not None:
        right = [*accepted(field.number, field.answer), *bracket(field.number, field.answer)]
        alternatives = [_numerical(band, 100) for band in right]
        return Gap("NUMERICAL", field.points, (*alternatives, *_mistakes(field, right, course)))
    if field.choices:
        return Gap("MULTICHOICE", field.points, tuple(Alternative(x, 100 * (x == field.right)) for x in field.choices))
    # It matches whatever is typed and weighs nothing, so no answer is called wrong and none earns a mark.
    return Gap("SHORTANSWER", Fraction(0), (Alternative("*", 100, feedback=_BY_HAND),))


def _mistakes(field: Field, right: list[Band], course: Course) -> Iterator[Alternative]:
    seen = list(right)
    slipped = sorted(field.answer.slipped, key=lambda pair: -course.credit.for_mistake(pair[0].name))
    for slip, result in slipped:
        number = _entry(result, field)
        if number is None or not is_markable(number, field.answer):
            continue
        percent = round(100 * course.credit.for_mistake(slip.name))
        bands = [x for x in accepted(number, field.answer) if not any(y.holds(Band(x.centre)) for y in seen)]
        seen += bands
        yield from (_numerical(band, percent, html(slip.sentence)) for band in bands)


def _entry(result: Basic, field: Field) -> Basic | None:
    if field.entry is None:
        return result
    same_shape = isinstance(result, w.Span | w.Listing) and len(result.args) == len(field.answer.result.args)
    return result.args[field.entry] if same_shape else None


def _numerical(band: Band, percent: int, feedback: str = "") -> Alternative:
    return Alternative(numeral(band.centre), percent, numeral(band.tolerance), feedback)


def _in_cloze(alternative: Alternative) -> str:
    mark = {0: "", 100: "="}.get(alternative.percent, f"%{alternative.percent}%")
    text = mark + alternative.response + (f":{alternative.tolerance}" if alternative.tolerance else "")
    if not alternative.feedback:
        return text
    # The importer decodes entities once and then unescapes \} and \#, so the HTML is encoded a second time.
    feedback = re.sub(r"[{}~]", lambda x: f"&#{ord(x[0])};", alternative.feedback)
    return f"{text}#{feedback.replace('&', '&amp;').replace('<', '&lt;').replace('>', '&gt;')}"
