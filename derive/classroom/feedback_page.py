"""What `feedback.tex` is given: one marked script, whose every string is ready LaTeX."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from derive.classroom.feedback_text import Setter, marks
from derive.classroom.scripts import Marked, Script
from derive.marking.digits import ROUNDED
from derive.marking.verdict import EQUAL

_ROOM = 32.0  # em
_GOES_WITHOUT_SAYING = (EQUAL.reason, ROUNDED.reason)


@dataclass(frozen=True)
class SetAnswer:
    outcome: str
    typed: str
    reading: list[str]
    reason: str
    mistakes: list[str]
    comment: str
    marks: str
    """Empty while the answer awaits review."""
    worth: str
    in_full: bool
    reviewed: bool


@dataclass(frozen=True)
class Score:
    """The marks so far. If `pending`, a review may add to them."""

    label: str
    marks: str
    worth: str
    pending: bool


@dataclass(frozen=True)
class SetScript:
    student: str
    total: Score
    parts: dict[str, Score]
    answers: dict[str, list[SetAnswer]]
    """By the label of their part."""
    pending: int
    at_stake: str
    """What the answers that await review are worth."""


def outcome(answer: Marked) -> str:
    """One of "pending", "correct", "reviewed", "blank", "follows", "nearly" and "wrong"."""
    verdict = answer.verdict
    if answer.credit is None:
        return "pending"
    if answer.reviewed:
        return "correct" if answer.credit >= 1 else "reviewed"
    if verdict.status in ("correct", "blank"):
        return verdict.status
    if verdict.follows_from:
        return "follows"
    return "nearly" if verdict.fault in ("digits", "inexact", "form") else "wrong"


def set_script(script: Script, points: Mapping[str, Fraction], setter: Setter) -> SetScript:
    by_part: dict[str, list[Marked]] = {label: [] for label in points}
    for id, answer in script.answers.items():
        by_part.setdefault(id.partition(".")[0], []).append(answer)
    earned = script.parts
    worths = {label: sum((x.worth for x in answers), Fraction()) for label, answers in by_part.items() if answers}
    at_stake = sum((script.answers[id].worth for id in script.pending), Fraction())
    return SetScript(
        setter.literal(script.student, 200),
        Score("Total", marks(script.total), marks(sum(worths.values(), Fraction())), bool(script.pending)),
        {
            label: Score(label, marks(earned[label]), marks(worth), any(x.credit is None for x in by_part[label]))
            for label, worth in worths.items()
        },
        {label: [_answer(x, setter) for x in answers] for label, answers in by_part.items()},
        len(script.pending),
        marks(at_stake),
    )


def _answer(answer: Marked, setter: Setter) -> SetAnswer:
    verdict = answer.verdict
    # Once the lecturer has decided, the checker's doubts would only confuse.
    silent = answer.reviewed or verdict.status == "blank" or verdict.reason in _GOES_WITHOUT_SAYING
    return SetAnswer(
        outcome(answer),
        setter.literal(answer.typed),
        [] if verdict.reading is None else setter.reading(verdict.reading, _ROOM),
        "" if silent else setter.reason(verdict),
        [] if silent else [setter.literal(name) for name in verdict.mistakes],
        setter.sentence(answer.comment),
        "" if answer.marks is None else marks(answer.marks),
        marks(answer.worth),
        answer.credit is not None and answer.credit >= 1,
        answer.reviewed,
    )
