"""What checking an answer finds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sympy import Basic

from derive.display import verdict_markdown
from derive.kernel.plain import plain


@dataclass(frozen=True)
class Verdict:
    """`status` is "correct", "wrong", "unreadable" or "undecided". The last two are for the lecturer to settle."""

    status: str
    reason: str
    """For the student. It does not give the key away."""
    reading: Basic | None = field(default=None, repr=False)
    """The answer as it was read: a written formula, which can be typeset."""
    counterexample: Mapping[str, float] | None = field(default=None, hash=False)
    """Values of the symbols at which the answer and the key differ."""
    fault: str = ""
    """Of a wrong answer: "value", "digits" (too few), "inexact", "form", "kind" or "symbols"."""
    mistakes: tuple[str, ...] = ()
    """The names of the typical slips that lead to this answer."""
    follows_from: tuple[str, ...] = ()
    """The student's own earlier answers, on whose basis this one is right."""

    @property
    def correct(self) -> bool:
        return self.status == "correct"

    @property
    def read_as(self) -> str | None:
        """The reading as plain text."""
        return None if self.reading is None else plain(self.reading)

    def __bool__(self) -> bool:
        return self.correct

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"

    def _repr_markdown_(self) -> str:
        return verdict_markdown(self)


EQUAL = Verdict("correct", "This is right.")
NEARLY_RIGHT = ("digits", "inexact", "form")
"""The faults of an answer that has the right value, or a rounding of it."""


def wrong(reason: str, fault: str = "value") -> Verdict:
    return Verdict("wrong", reason, fault=fault)


def undecided(reason: str) -> Verdict:
    return Verdict("undecided", reason)


def _merit(verdict: Verdict) -> tuple[int, bool]:
    nearly = verdict.fault in NEARLY_RIGHT
    return ("wrong", "unreadable", "undecided", "correct").index(verdict.status), nearly or verdict == EQUAL


def best(verdicts: Iterable[Verdict]) -> Verdict:
    """Of several ways to be right, the first that is, or else the one that comes nearest."""
    seen = []
    for verdict in verdicts:
        if verdict.correct:
            return verdict
        seen.append(verdict)
    return max(seen, key=_merit)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Of several parts that must all be right, the one that is furthest from it."""
    seen = []
    for verdict in verdicts:
        if _merit(verdict) == (0, False):
            return verdict
        seen.append(verdict)
    return min(seen, key=_merit, default=EQUAL)
