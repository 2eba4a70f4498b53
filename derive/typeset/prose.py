"""Sentences for the page: their citations, their likely width, and the places where they may break."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Basic

from derive.exam.course import Course
from derive.kernel.numbers import conventions
from derive.kernel.text import Text, as_text, stated
from derive.kernel.theorems import Theorem
from derive.kernel.written import Claim, Words
from derive.typeset.characters import mathematics
from derive.typeset.extent import extent
from derive.typeset.formula import latex
from derive.typeset.linebreaks import width
from derive.typeset.text import segments, text_latex

TEXT_WIDTH = 40.0
"""The stock templates' line, in em. Widths here only choose a layout: TeX shrinks whatever still does not fit."""

_MATHEMATICS = r"(?<!\\)\$\$.+?\$\$|(?<!\\)\$.+?(?<!\\)\$"
_WORD_OR_SPACE = re.compile(rf"(?:{_MATHEMATICS}|\S)+|\s+", re.DOTALL)
_LONG_WORD = re.compile(r"(\S{36,})")
_LONGEST_MATHEMATICS = 14.0


@dataclass(frozen=True)
class Cited:
    index: int
    name: str
    number: str
    statement: str


class Prose:
    """Sets text, and keeps the theorems cited in it, numbered in order of first use."""

    def __init__(self, course: Course) -> None:
        self._course = course
        self.cited: dict[Theorem, int] = {}

    def number(self, theorem: Theorem) -> str:
        """The course's own number for a theorem, if it has one."""
        return self._course.citations.get(theorem.key, "")

    def citation(self, theorem: Theorem) -> str:
        """What stands over a sign, as plain text."""
        self.cited.setdefault(theorem, len(self.cited) + 1)
        return self.number(theorem) or theorem.name

    def results(self, after: int = 0) -> list[Cited]:
        """The theorems cited so far, but for the first `after`."""
        return [
            Cited(index, *map(self.statement, (_capital(x.name), self.number(x), stated(x))))
            for x, index in list(self.cited.items())[after:]
        ]

    def statement(self, text: Any) -> str:
        """Text that must stand without the appendix."""
        return _set(_cited(as_text(text), lambda theorem: self.number(theorem) or theorem.name))

    def sentence(self, text: Any) -> str:
        """Text of a solution. A bare name needs an article or a capital, and "Result 2 (name)" needs neither."""
        parts: list[Any] = []
        for part in as_text(text).parts:
            bracketed = bool(parts) and isinstance(parts[-1], str) and parts[-1].count("(") > parts[-1].count(")")
            parts.append(self.in_sentence(part, bracketed) if isinstance(part, Theorem) else part)
        return _set(Text(tuple(parts)))

    def reason(self, text: Text) -> Text:
        """Text for over a sign, with its citations spelt out."""
        return _cited(text, self.citation)

    def in_sentence(self, theorem: Theorem, bracketed: bool) -> str:
        """A citation as running text, with no brackets of its own if it is `bracketed` already."""
        citation = self.citation(theorem)
        if self.number(theorem):
            return re.sub(r"^\(([^()]*)\)$", r"\1", citation) if bracketed else citation
        return f"Result {self.cited[theorem]}" + (f", {citation}" if bracketed else f" ({citation})")


def _capital(name: str) -> str:
    """k-out-of-n and χ² keep their small letter."""
    return name[0].upper() + name[1:] if name[:2].isascii() and name[:2].isalpha() else name


def words(text: Text) -> list[Text]:
    """The runs between spaces. Mathematics is never split."""
    found: list[list[Any]] = [[]]
    for part in text.parts:
        for piece in _WORD_OR_SPACE.findall(part) if isinstance(part, str) else [part]:
            if isinstance(piece, str) and piece.isspace():
                found.append([])
            else:
                found[-1].append(piece)
    return [Text(tuple(word)) for word in found if word]


def text_width(text: Any) -> float:
    """Roughly, in em."""
    return sum(
        width(part) if isinstance(part, Basic) else _typed_width(part if isinstance(part, str) else part.name)
        for part in as_text(text).parts
    )


def _typed_width(typed: str) -> float:
    return sum(
        sum(map(_letter_width, source)) if kind == "text" else extent(mathematics(source)).width
        for kind, source in segments(typed)
    )


def _letter_width(letter: str) -> float:
    return 0.32 if letter in " .,:;'()[]fijlrt-" else 0.8 if letter.isupper() or letter in "mw=+<>%" else 0.52


def _cited(text: Text, cite: Callable[[Theorem], str]) -> Text:
    return Text(tuple(cite(part) if isinstance(part, Theorem) else part for part in text.parts))


def _set(text: Text) -> str:
    """LaTeX in which nothing unbreakable is wider than a line."""
    parts = _with_semicolons(text.parts) if conventions().decimal_comma else text.parts
    return "".join(_typed(part) if isinstance(part, str) else _formula(part) for part in parts)


def _with_semicolons(parts: tuple[Any, ...]) -> list[Any]:
    """0,5; 0,7 and 0,9. Two statements alone are no list: the comma between them ends a clause."""
    done = list(parts)
    shape = "".join(
        "f" if isinstance(part, Basic) else {", ": ",", " and ": "&", " or ": "&"}.get(part, " ") for part in parts
    )
    for found in re.finditer("(f(?:,f)+)(?:&f)?", shape):
        items = parts[found.start() : found.end() : 2]
        clauses = len(items) == 2 and isinstance(items[1], Claim)
        if not clauses and any("{,}" in latex(item) for item in items):
            done[found.start() + 1 : found.end(1) : 2] = ["; "] * found[1].count(",")
    return done


def _plain(part: Any) -> str:
    return text_latex(as_text(part), lambda theorem: theorem.name)


def _formula(node: Basic) -> str:
    is_long = width(node) > _LONGEST_MATHEMATICS and not isinstance(node, Words)
    return rf"\longmath{{{_plain(node)}}}" if is_long else _plain(node)


def _typed(typed: str) -> str:
    done = []
    for kind, source in segments(typed):
        if kind == "display":
            done.append(rf"\[\fit{{\linewidth}}{{$\displaystyle {mathematics(source)}$}}\]")
        elif kind == "inline":
            is_long = extent(mathematics(source)).width > _LONGEST_MATHEMATICS
            done.append(rf"\longmath{{${mathematics(source)}$}}" if is_long else f"${mathematics(source)}$")
        else:
            for index, run in enumerate(_LONG_WORD.split(source)):
                pieces = re.findall(".{1,4}", run) if index % 2 else [run]
                done.append(r"\allowbreak{}".join(_plain(piece.replace("$", r"\$")) for piece in pieces))
    return "".join(done)
