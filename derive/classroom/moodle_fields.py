"""The fields in which a student answers a question in Moodle, and the way from them back to the answers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from sympy import Basic, S

from derive.classroom.moodle_numbers import is_markable
from derive.classroom.scripts import points_of
from derive.exam.exam import Exam, Question
from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.solution import Answer
from derive.marking.keys import Key
from derive.marking.wording import ALTERNATIVES, compare_words, is_worded

_MOST_ENTRIES = 12


@dataclass(frozen=True)
class Field:
    """One box. It takes a `number`, or one of `choices`, or else text that Moodle does not mark."""

    id: str
    answer: Answer
    points: Fraction
    number: Basic | None = None
    entry: int | None = None
    """Which end of an interval, or entry of a list, the number is."""
    choices: tuple[str, ...] = ()
    right: str = ""

    @property
    def is_marked(self) -> bool:
        return self.number is not None or bool(self.choices)


def questions(exam: Exam) -> list[Question]:
    """Those that take a response, in the order of Moodle's columns "Response 1", "Response 2", …"""
    return [question for question in exam.questions if any(part.answers for part in question.parts)]


def fields(question: Question) -> list[Field]:
    """In the order of a cloze question's parts. Points are shared among a part's answers, and then their fields."""
    return [
        field
        for part in question.parts
        for id, answer in part.answers.items()
        for field in _fields(id, answer, points_of(part) / len(part.answers))
    ]


def is_essay(boxes: Sequence[Field]) -> bool:
    """With nothing for Moodle to mark, all the answers go in one box, each after its id."""
    return not any(field.is_marked for field in boxes)


def answers_from(question: Question, cells: Sequence[str]) -> dict[str, str]:
    """What was typed in a question's boxes, by answer id and as `check` reads it. ValueError if it does not fit."""
    boxes = fields(question)
    if len(cells) == 1 < len(boxes) and is_essay(boxes):
        return _from_essay([field.id for field in boxes], cells[0])
    if len(cells) != len(boxes):
        raise ValueError(f"question {question.number} has {len(boxes)} fields, but the response has {len(cells)}")
    typed: dict[str, list[tuple[Field, str]]] = {}
    for field, cell in zip(boxes, cells, strict=True):
        typed.setdefault(field.id, []).append((field, cell.strip()))
    return {id: _joined(entries) for id, entries in typed.items()}


def heading(number: int, code: str) -> str:
    """The words that open a variant's text. The responses download holds nothing else that tells variants apart."""
    return f"Question {number}, variant {code}."


def origin(text: str) -> tuple[int, str] | None:
    """The question's number and the variant's code, from a question's text in the responses download."""
    found = re.search(r"Question\s+(\d+),\s+variant\s+(\w+)\.", text, re.IGNORECASE)
    return (int(found[1]), found[2].upper()) if found else None


def _fields(id: str, answer: Answer, points: Fraction) -> list[Field]:
    result, by_hand = answer.result, [Field(id, answer, points)]
    if is_worded(key := Key.of(answer)):
        # A key gets the first row in which the checker finds one choice right and all the others wrong.
        for choices in ALTERNATIVES:
            verdicts = [getattr(compare_words(choice, key), "status", "") for choice in choices]
            if verdicts.count("correct") == 1 and verdicts.count("wrong") == len(choices) - 1:
                return [Field(id, answer, points, choices=choices, right=choices[verdicts.index("correct")])]
        return by_hand
    if isinstance(result, w.Span):
        numbers = {index: end for index, end in enumerate(result.args[:2]) if not _is_infinite(end, answer)}
    elif isinstance(result, w.Listing) and len(result.args) <= _MOST_ENTRIES:
        numbers = dict(enumerate(result.args))
    else:
        return [Field(id, answer, points, result)] if is_markable(result, answer) else by_hand
    if not numbers or not all(is_markable(number, answer) for number in numbers.values()):
        return by_hand
    return [Field(id, answer, points / len(numbers), number, index) for index, number in numbers.items()]


def _is_infinite(end: Basic, answer: Answer) -> bool:
    return meaning(end, answer.bindings) in (S.Infinity, S.NegativeInfinity)


def _joined(entries: list[tuple[Field, str]]) -> str:
    (field, first), cells = entries[0], [cell for _, cell in entries]
    if field.entry is None or not any(cells):
        return first
    result = field.answer.result
    if not isinstance(result, w.Span):
        return f"({'; '.join(cells)})"
    # The student was not asked whether an end is open, so the brackets are the key's.
    ends = [plain(end) for end in result.args[:2]]
    for field, cell in entries:
        ends[field.entry or 0] = cell
    return f"{'(' if result.args[2] else '['}{'; '.join(ends)}{')' if result.args[3] else ']'}"


def _from_essay(ids: list[str], text: str) -> dict[str, str]:
    before, *pieces = re.split(rf"(?<!\S)({'|'.join(map(re.escape, ids))}):", text)
    found = dict(zip(pieces[::2], map(str.strip, pieces[1::2]), strict=True))
    if before.strip() or 2 * len(found) < len(pieces):
        raise ValueError(f"the answers do not each follow one of the labels {', '.join(ids)}")
    return {id: found.get(id, "") for id in ids}
