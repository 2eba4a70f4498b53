"""Marked scripts, as plain data that can go to another process."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from derive.classroom.record import Record
from derive.exam.exam import Part
from derive.marking.verdict import Verdict

BLANK = Verdict("blank", "No answer was given.")


def points_of(part: Part) -> Fraction:
    """A part with no points set counts 1."""
    return Fraction(1) if part.points is None else part.points


@dataclass(frozen=True, slots=True)
class Marked:
    """One student's answer to one thing asked."""

    typed: str
    verdict: Verdict
    """Its status may also be "blank"."""
    worth: Fraction
    """This answer's share of its part's points."""
    credit: Fraction | None
    """The share of `worth` that is earned, or None while the answer awaits review."""
    reviewed: bool = False
    """Whether the lecturer gave the marks, in the review list."""
    comment: str = ""
    """The lecturer's, for the student."""
    variant: str = ""
    """The code of the variant that it was marked against. On Moodle each question has its own."""

    @property
    def marks(self) -> Fraction | None:
        return None if self.credit is None else self.credit * self.worth


@dataclass(frozen=True, slots=True)
class Script:
    """One row of the responses."""

    student: str
    variant: str
    """Its code, or "" where all sat the same paper. On Moodle, that of the first question."""
    line: int
    """Of the sheet. It tells two rows of one student apart."""
    answers: Mapping[str, Marked]
    """Every answer of the paper by id, in order. Empty if the script could not be marked."""
    problem: str = ""
    """Why it could not be marked, such as an unknown variant."""

    @property
    def parts(self) -> dict[str, Fraction]:
        """The marks so far, by the part's label."""
        parts: dict[str, Fraction] = {}
        for id, answer in self.answers.items():
            label = id.partition(".")[0]
            parts[label] = parts.get(label, Fraction()) + (answer.marks or 0)
        return parts

    @property
    def total(self) -> Fraction:
        """The marks so far: what is `pending` may add to them."""
        return sum(self.parts.values(), Fraction())

    @property
    def pending(self) -> tuple[str, ...]:
        """The ids of the answers that await review."""
        return tuple(id for id, answer in self.answers.items() if answer.credit is None)


@dataclass(frozen=True)
class Grades:
    """A marked class."""

    scripts: tuple[Script, ...]
    points: Mapping[str, Fraction]
    """What each part is worth, by label."""
    warnings: tuple[str, ...] = ()
    """Duplicate students, unknown columns and the like, each a sentence."""
    record: Record | None = None
    """The variants that were sat, if there were any."""
