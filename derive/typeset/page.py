"""What the templates are given: an exam whose every string is ready LaTeX."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from derive.errors import InputError, Place
from derive.exam.course import Course
from derive.exam.exam import Exam, Part, Question
from derive.exam.reuse import Reuse
from derive.kernel.numbers import plain_marked
from derive.typeset.prose import Prose
from derive.typeset.worked import Figures, Result, Titled, exhibits, result, solution

HEADING_MARK = "% Heading"
END_MARK = "% End of the questions"
_AVERAGE_ANSWER_LINES = 10


@dataclass(frozen=True)
class SetPart:
    """`solution` is filled for the solutions and lecture layouts, and `answers` for the key."""

    mark: str
    label: str
    letter: str
    text: str
    points: str
    figures: list[Any]
    answer_lines: int
    solution: list[Any]
    answers: list[Result]


@dataclass(frozen=True)
class SetQuestion:
    mark: str
    number: int
    title: str
    text: str
    points: str
    figures: list[Any]
    parts: list[SetPart]


class Page:
    """The `variables` of the templates, and the author's `places` by the comment that marks each in the .tex."""

    def __init__(self, exam: Exam, layout: str, course: Course) -> None:
        self._layout = layout
        self._prose = prose = Prose(course)
        self._place = exam.place
        self._before: list[Part] = []
        worths = [part.points for part in exam.parts if part.points]
        self._average_points = sum(worths) / len(worths) if worths else None
        self._whole_points = all(worth.denominator == 1 for worth in worths)
        self.places: dict[str, Place | None] = {HEADING_MARK: exam.place, END_MARK: None}
        try:
            heading = {name: prose.statement(getattr(exam, name)) for name in ("title", "date", "duration")}
            heading["instructions"] = prose.statement(exam.instructions)
            heading["course"] = prose.statement(exam.course or course.name)
            questions = [self._question(question) for question in exam.questions]
        except InputError as error:
            raise InputError(error.message, self._place or error.place) from None
        self.variables: dict[str, Any] = {
            "layout": layout,
            "variant": "",
            "holder": "",
            "exam": {**heading, "points": self._points(exam.points), "mark": HEADING_MARK, "end_mark": END_MARK},
            "questions": questions,
            "by_table": any(answer.exact_result != answer.result for answer in exam.answers.values()),
            "results": prose.results(),
            "has_figures": any(
                _has_figures([*question.figures, *(x for part in question.parts for x in part.figures + part.solution)])
                for question in questions
            ),
        }

    def _question(self, question: Question) -> SetQuestion:
        return SetQuestion(
            self._marked(f"% Question {question.number}", question.place),
            question.number,
            self._prose.statement(question.title),
            self._prose.statement(question.text),
            self._points(question.points),
            self._figures(question),
            [self._part(part) for part in question.parts],
        )

    def _part(self, part: Part) -> SetPart:
        prose, before = self._prose, self._before
        self._before = [*before, part]
        return SetPart(
            self._marked(f"% Part {part.label}", part.place),
            part.label,
            part.letter,
            prose.statement(part.text),
            self._points(part.points),
            self._figures(part),
            self._answer_lines(part),
            solution(part, Reuse(part, before), prose) if self._layout in ("solutions", "lecture") else [],
            [result(answer, prose) for answer in part.answers.values()] if self._layout == "key" else [],
        )

    def _marked(self, mark: str, place: Place | None) -> str:
        self.places[mark] = self._place = place
        return mark

    def _figures(self, owner: Question | Part) -> list[Any]:
        return [] if self._layout == "key" else list(exhibits(owner.figures, self._prose.statement))

    def _answer_lines(self, part: Part) -> int:
        """In proportion to the points, whatever the scale of marking."""
        if part.points is None or self._average_points is None:
            return _AVERAGE_ANSWER_LINES
        return max(2, round(_AVERAGE_ANSWER_LINES * part.points / self._average_points))

    def _points(self, points: Fraction | None) -> str:
        """All with a decimal place if any needs one: 1.0 and 2.5."""
        if points is None or self._layout == "lecture":
            return ""
        if points.denominator > 1:
            return plain_marked(f"{float(points):.2f}".removesuffix("0"))
        return str(points) if self._whole_points else plain_marked(f"{points}.0")


def _has_figures(pieces: list[Any]) -> bool:
    return any(isinstance(x, Figures) or (isinstance(x, Titled) and _has_figures(x.pieces)) for x in pieces)
