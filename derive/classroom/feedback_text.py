"""What students typed, their names and their marks as LaTeX that any engine can set."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from sympy import Basic

from derive.errors import InputError
from derive.exam.course import Course
from derive.kernel.numbers import plain_marked, round_to
from derive.kernel.plain import plain
from derive.kernel.written import Words
from derive.marking.verdict import Verdict
from derive.typeset.characters import escaped, unsettable
from derive.typeset.formula import latex
from derive.typeset.linebreaks import broken
from derive.typeset.prose import Prose

# A third accent stands alone, since each one nests a TeX group.
_CLUSTER = re.compile(r".[\u0300-\u036f]{0,2}", re.DOTALL)
_NOT_IN_TYPEWRITER = "Ĳĳ™"
_MOST_COLUMNS = 12_000
_LINE_COLUMNS, _CODE_COLUMNS = 70, 8
_LONGEST_UNBROKEN = 16
_LONGEST_FORMULA, _MOST_FORMULA_LINES = 1500, 8


@dataclass(frozen=True)
class Setter:
    """Sets text that nobody has vetted.

    `letters` are those that the engine is trusted with. Without `formulas` no mathematics is set at all.
    """

    letters: Literal["any", "latin", "ascii"] = "latin"
    formulas: bool = True

    def literal(self, text: str, most: int = _MOST_COLUMNS) -> str:
        """Every character as itself, or as its code point if it has no glyph, up to about `most` columns."""
        text = re.sub(r"\s*[\r\n]\s*", "\n", unicodedata.normalize("NFC", text).strip())
        pieces: list[str] = []
        columns = run = 0
        for found in _CLUSTER.finditer(text):
            if columns >= most:
                return "".join(pieces) + rf"\leftout{{{len(text) - found.start()}}}"
            tex, size = _character(found[0], self.letters)
            columns, run = columns + size, 0 if found[0].isspace() else run + size
            # The comment keeps the lines of the source short.
            pieces.append("\\wrap%\n{}" * (run > _LONGEST_UNBROKEN) + tex)
        return "".join(pieces)

    def sentence(self, text: str) -> str:
        """The lecturer's words, in which `$…$` is mathematics."""
        try:
            tex = Prose(Course()).statement(" ".join(text.split())) if self.formulas else ""
        except InputError:
            tex = ""
        return tex if tex and not unsettable(tex) else self.literal(text)

    def reason(self, verdict: Verdict) -> str:
        """A slip's sentence is the author's. Any other reason may quote the student."""
        return self.sentence(verdict.reason) if verdict.mistakes else self.literal(verdict.reason, 600)

    def reading(self, node: Basic, room: float) -> list[str]:
        """Lines for text mode, about `room` em wide. Words, and what is too large to typeset, are one plain run."""
        if self.formulas and not isinstance(node, Words):
            tex = latex(node)
            if len(tex) <= _LONGEST_FORMULA and not unsettable(tex):
                lines = broken(node, room)
                if len(lines) <= _MOST_FORMULA_LINES:
                    return [rf"\reading{{{line}}}" for line in lines]
        return [self.literal(plain(node), 300)]


def setters(engine: str) -> list[Setter]:
    """The ways to try in turn while TeX refuses a page, each plainer than the last."""
    ways = [Setter(), Setter(formulas=False), Setter("ascii", formulas=False)]
    return ways if engine in ("embedded", "pdflatex") else [Setter("any"), *ways]


@lru_cache(maxsize=4096)
def _character(cluster: str, letters: str) -> tuple[str, int]:
    """Its LaTeX, and the columns that it takes."""
    if cluster == "\n":
        return "\\newline\n", _LINE_COLUMNS
    if cluster.isspace():
        return r"\ ", 1
    if cluster in "-',":
        return {"'": r"\textquotesingle{}"}.get(cluster, cluster + "{}"), 1
    kind, tex = unicodedata.category(cluster[0]), escaped(cluster)
    is_latin = not unsettable(tex) and cluster[0] not in _NOT_IN_TYPEWRITER
    trusted = {"any": is_latin or kind[0] in "LM", "latin": is_latin, "ascii": cluster.isascii()}[letters]
    if trusted and kind[0] != "C":
        return tex, 1
    return "".join(rf"\codepoint{{{ord(x):04X}}}" for x in cluster), _CODE_COLUMNS * len(cluster)


def marks(number: Fraction) -> str:
    """To two decimals at most, as in 2, 0.5 and 0.33."""
    return plain_marked(f"{float(round_to(number, -2)):.2f}".rstrip("0").rstrip("."))
