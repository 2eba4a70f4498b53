"""An exam: numbered questions whose lettered parts hold solutions."""

from __future__ import annotations

import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from derive.errors import InputError, Place, authors_place
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Diagram, Plot
from derive.kernel.givens import number
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, as_text

Exhibit = Diagram | Plot | Table


@dataclass(frozen=True)
class Part:
    """One thing asked. A question that is not divided has a single part, with no letter and no text."""

    question: int
    letter: str
    text: Text
    solutions: tuple[Solution, ...]
    points: Fraction | None
    figures: tuple[Exhibit, ...]
    place: Place | None

    @property
    def label(self) -> str:
        """2b"""
        return f"{self.question}{self.letter}"

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The blocks of all its solutions, each once."""
        return tuple(dict.fromkeys(block for solution in self.solutions for block in solution.blocks))

    @property
    def answers(self) -> dict[str, Answer]:
        """Its answers by id: "2b" for an only answer, else "2b.1", "2b.2", …"""
        answers = list(dict.fromkeys(answer for solution in self.solutions for answer in solution.answers))
        if len(answers) == 1:
            return {self.label: answers[0]}
        return {f"{self.label}.{index}": answer for index, answer in enumerate(answers, 1)}


@dataclass
class Question:
    """A statement and its parts. Make one with `Exam.question`."""

    number: int
    text: Text
    figures: tuple[Exhibit, ...]
    place: Place | None
    title: str = ""
    parts: list[Part] = field(default_factory=list)

    def part(self, text: str | Text, *solutions: Any, points: Any = None, figure: Any = None) -> Part:
        """Adds the next lettered part, answered by solutions, derivations or blocks, or lists of them."""
        if self.parts and not self.parts[0].letter:
            raise InputError(f"question {self.number} has a solution of its own, so it cannot have parts too")
        if len(self.parts) == len(string.ascii_lowercase):
            raise InputError(f"question {self.number} already has parts (a) to (z)")
        return self._add(string.ascii_lowercase[len(self.parts)], text, solutions, points, figure)

    @property
    def points(self) -> Fraction | None:
        return _total(part.points for part in self.parts)

    def _add(self, letter: str, text: str | Text, solutions: Any, points: Any, figure: Any) -> Part:
        if points is not None:
            worth = number(points, "points", at_least=0)
            points = Fraction(worth.p, worth.q) if worth.is_Rational else Fraction(float(worth))
        worked = tuple(_solutions(solutions))
        self.parts.append(Part(self.number, letter, _text(text), worked, points, _exhibits(figure), authors_place()))
        return self.parts[-1]


class Exam:
    """A paper or a handout. Text is plain Unicode with `$…$` for mathematics."""

    def __init__(
        self, title: str, *, course: str = "", date: Any = "", duration: str = "", instructions: str = ""
    ) -> None:
        self.title = str(title)
        self.course = str(course)
        self.date = str(date)
        self.duration = str(duration)
        self.instructions = str(instructions)
        self.place = authors_place()
        self.questions: list[Question] = []

    def question(
        self, text: str | Text, *solutions: Any, points: Any = None, figure: Any = None, title: str = ""
    ) -> Question:
        """Adds the next question. Give it solutions here only if it has no parts.

        `figure` is a diagram, a plot or a table, or a list of them.
        """
        question = Question(len(self.questions) + 1, _text(text), _exhibits(figure), authors_place(), title)
        if solutions or points is not None:
            question._add("", "", solutions, points, None)
        self.questions.append(question)
        return question

    @property
    def parts(self) -> list[Part]:
        return [part for question in self.questions for part in question.parts]

    @property
    def answers(self) -> dict[str, Answer]:
        return {id: answer for part in self.parts for id, answer in part.answers.items()}

    @property
    def points(self) -> Fraction | None:
        return _total(part.points for part in self.parts)


def _total(points: Iterable[Fraction | None]) -> Fraction | None:
    given = [worth for worth in points if worth is not None]
    return sum(given, Fraction()) if given else None


def _text(text: Any) -> Text:
    if not isinstance(text, str | Text):
        raise InputError(f"the statement comes first and must be text, not {type(text).__name__}")
    return as_text(text)


def _solutions(items: Iterable[Any]) -> Iterator[Solution]:
    for item in items:
        if isinstance(item, Solution):
            yield item
        elif isinstance(item, Derivation):
            yield Solution.of(item)
        elif isinstance(item, Block):
            yield Solution(item)
        elif isinstance(item, list | tuple):
            yield from _solutions(item)
        elif callable(item):
            raise InputError(f"{getattr(item, '__name__', item)} is not called: add its brackets")
        else:
            raise InputError(f"a part takes solutions, derivations or blocks, not {item!r}; points need `points=`")


def _exhibits(figure: Any) -> tuple[Exhibit, ...]:
    figures = () if figure is None else tuple(figure) if isinstance(figure, list | tuple) else (figure,)
    for item in figures:
        if not isinstance(item, Exhibit):
            raise InputError(f"a figure is a diagram, a plot or a table, not {type(item).__name__}")
    return figures
