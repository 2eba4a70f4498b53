"""Marks some questions of one variant for all who sat it. Each distinct answer is checked once."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from derive.classroom import moodle_fields, work
from derive.classroom.papers import Papers
from derive.classroom.record import Key as Recorded
from derive.classroom.record import keys_of
from derive.classroom.scripts import BLANK, Marked, points_of
from derive.classroom.sheets import is_date
from derive.exam.exam import Exam, Question
from derive.kernel.deadline import WORK, bounded
from derive.kernel.numbers import working_under
from derive.marking.checking import judge
from derive.marking.follow_through import FollowThrough
from derive.marking.keys import Key
from derive.marking.verdict import Verdict, undecided

_DATE = Verdict("unreadable", "A spreadsheet seems to have turned this answer into a date.")
_LETTERS = Verdict("unreadable", "The letters in this may have been changed when the sheet was saved.")
_SLIPPED = Verdict("unreadable", "This row has more cells than headings, so this may belong in another column.")
_EITHER_WAY = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.]|,\d)")
# A spreadsheet counts days from 1900, and shows the count if a date's cell is given another format.
_DAY_COUNTS = range(45_000, 50_000)
_NO_ANSWER = ("", "-")


@dataclass(frozen=True, slots=True)
class Given:
    """One student's `cells` by answer id, or else Moodle's cell for each question by its number."""

    cells: dict[str, str]
    moodle: dict[int, str]
    overlong: bool


@dataclass(frozen=True)
class Pile:
    """What is marked in one go. With no `questions`, the students' whole papers."""

    papers: Papers
    code: str
    questions: frozenset[int]
    given: list[Given]
    decimal_comma: bool
    guessed_encoding: bool


def mark(pile: Pile) -> tuple[tuple[Recorded, ...], list[dict[str, Marked]]]:
    """The variant's keys, and each student's marked answers."""
    course = pile.papers.course
    with work.ONE_THREAD, working_under(course.conventions):
        exam = pile.papers(pile.code)
        marker = _Marker(exam, pile)
        return keys_of(exam, course), [marker.script(given) for given in pile.given]


class _Marker:
    def __init__(self, exam: Exam, pile: Pile) -> None:
        self._pile, self._credit = pile, pile.papers.course.credit
        self._questions = [x for x in exam.questions if x.number in pile.questions or not pile.questions]
        parts = [part for question in self._questions for part in question.parts]
        self._ids = {x.number: [id for part in x.parts for id in part.answers] for x in self._questions}
        self._worth = {id: points_of(part) / len(part.answers) for part in parts for id in part.answers}
        self._keys = {id: Key.of(answer) for part in parts for id, answer in part.answers.items()}
        self._follow = FollowThrough(exam)
        self._verdicts: dict[tuple[str, str], Verdict] = {}
        self._slips_worked: set[str] = set()
        self._marked: dict[tuple[str, str, str], Marked] = {}

    def script(self, given: Given) -> dict[str, Marked]:
        typed: dict[str, str] = {}
        verdicts: dict[str, Verdict] = {}
        for question in self._questions:
            ids = self._ids[question.number]
            if not given.moodle:
                typed |= {id: given.cells.get(id, "") for id in ids}
            elif question.number in given.moodle:
                cell = given.moodle[question.number]
                try:
                    typed |= dict.fromkeys(ids, "") | _from_moodle(question, cell)
                except ValueError as error:
                    typed |= dict.fromkeys(ids, cell)
                    verdicts |= dict.fromkeys(ids, Verdict("unreadable", f"This does not fit: {error}."))
        verdicts = {id: verdicts[id] if id in verdicts else self._verdict(id, text) for id, text in typed.items()}
        followed = self._follow.script(verdicts)
        if given.overlong:
            followed = {id: _SLIPPED if x.status == "wrong" else x for id, x in followed.items()}
        return {id: self._with_credit(id, typed[id], x, verdicts[id].mistakes) for id, x in followed.items()}

    def _verdict(self, id: str, text: str) -> Verdict:
        if (id, text) not in self._verdicts:
            try:
                self._verdicts[id, text] = self._judged(id, text)
            except Exception:  # Whatever one answer does to the checker, the rest of the class is marked.
                self._verdicts[id, text] = undecided("The checker failed on this answer.")
        return self._verdicts[id, text]

    def _judged(self, id: str, text: str) -> Verdict:
        if text in _NO_ANSWER:
            return BLANK
        if is_date(text):
            return _DATE
        verdict, key = self._with_slips(id, text), self._keys[id]
        if not verdict.correct and self._pile.decimal_comma and _EITHER_WAY.search(text):
            # The sheet's habit settles 6,327 and 1.995 for the student, but is too little to mark one wrong.
            usual = judge(_EITHER_WAY.sub(lambda x: x[0].replace(".", "").replace(",", "."), text), key)
            if usual.correct:
                return usual
        if verdict.status != "wrong":
            return verdict
        if self._pile.guessed_encoding and any(x.isalpha() and not x.isascii() for x in text):
            return _LETTERS
        value = key.answer and key.answer.value
        is_day = re.fullmatch(r"\d{5}", text) and int(text) in _DAY_COUNTS
        return _DATE if is_day and not verdict.mistakes and isinstance(value, float) and value < 100 else verdict

    def _with_slips(self, id: str, text: str) -> Verdict:
        """The slips of a key may take longer than one answer is allowed, and credit must not hang on who came first."""
        key = self._keys[id]
        verdict, answer = judge(text, key), key.answer
        if verdict.status != "wrong" or answer is None or id in self._slips_worked:
            return verdict
        self._slips_worked.add(id)
        if bounded(getattr, answer, "slipped", work=10 * WORK) is None:
            self._keys[id] = Key.of(replace(answer, slips=()))
        return judge(text, self._keys[id])

    def _with_credit(self, id: str, text: str, verdict: Verdict, mistakes: Iterable[str]) -> Marked:
        if (known := (id, text, verdict.reason)) not in self._marked:
            shares = [float(verdict.correct), *map(self._credit.for_mistake, mistakes)]
            shares += [self._credit.follow_through] * bool(verdict.follows_from)
            credit = None if verdict.status in ("unreadable", "undecided") else Fraction(str(max(shares)))
            typed = "" if verdict is BLANK else text
            self._marked[known] = Marked(typed, verdict, self._worth[id], credit, variant=self._pile.code)
        return self._marked[known]


def _from_moodle(question: Question, cell: str) -> dict[str, str]:
    """Moodle writes a cloze question as `part 1: …; part 2: …`, with the word in the site's language."""
    if cell in _NO_ANSWER:
        return {}
    cells = [cell]
    if opening := re.match(r"([^\W\d_]+) 1 ?:", cell):
        cells = [cell[opening.end() :]]
        while len(split := re.split(rf"; {opening[1]} {len(cells) + 1} ?:", cells[-1], maxsplit=1)) > 1:
            cells[-1:] = split
    cells = ["" if text.strip() in _NO_ANSWER else text.strip() for text in cells]
    ids = [id for part in question.parts for id in part.answers]
    try:
        return moodle_fields.answers_from(question, cells)
    except ValueError:
        # A quiz that the lecturer wrote in Moodle may have just one box for each answer.
        if len(cells) != len(ids):
            raise
        return dict(zip(ids, cells, strict=True))
