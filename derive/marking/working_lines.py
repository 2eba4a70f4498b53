"""The sides of a chain and their notes, read as formulas."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, replace

from sympy import Basic

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.notation import Named, Notation
from derive.marking import reading
from derive.marking.reading_names import FUNCTIONS
from derive.marking.working_names import is_name, names_in
from derive.marking.working_text import IMPLICATIONS, Chain, Side, outside_brackets

_JOINED = re.compile(r"\b(?:or|and)\b|[∨∧]|\\(?:lor|land|vee|wedge)\b")
_BRACED = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_UNDERBRACE = re.compile(rf"\\(?:under|over)brace{_BRACED}\s*[_^]{_BRACED}")
_BERNOULLI = re.compile(r"(\w_\{?\w\}?).*?(?:\\sim|∼|~).*?Ber\w*\}?\s*\(([^()]+)\)")
_NAME = r"(?:\\[A-Za-z]+|[^\W\d_]+)(?:_\{[\w\\,]+\}|_\\[A-Za-z]+|_\w)?'?"
_ARGUMENT = rf"\s*(?:{_NAME}|\\[a-z]+\{{\w\}}|-?[\d.]+|…)\s*"
_CALL = re.compile(rf"({_NAME})\(({_ARGUMENT}(?:,{_ARGUMENT}){{0,8}})\)")
_BAR = re.compile(r"(?<=[)\]])\s*(?:\\[bB]igg?r?)?\|(?=_)")
_MEASURE = re.compile(r"[\d.]+ [hs]")
_DOUBLED = re.compile(r"(\\(?:pi|tau|lambda|mu|sigma))\s*\1(?![A-Za-z_^])")
_EQUALS = r"=|≡|\\equiv\b"


@dataclass(frozen=True)
class Line:
    """A side as it was read: its formula or the trouble with it, and what its note substitutes."""

    side: Side
    node: Basic | None
    trouble: str = ""
    ambiguity: str = ""
    unit: str = ""
    substitutions: tuple[tuple[Basic, Basic], ...] = ()
    unread_note: str = ""
    """A note that says something of the symbols which is no substitution, such as p < 1/2."""


class LineReader:
    """Reads the chains of one question."""

    def __init__(self, chains: list[Chain]) -> None:
        """A name is a function if some whole side applies it to names or numbers, as r(p) does."""
        calls = (_CALL.fullmatch(side.text) for chain in chains for side in chain.sides)
        self._functions = {(x[1], x[2].count(",") + 1) for x in calls if x and self._is_no_function(x[1])}

    @staticmethod
    def _is_no_function(name: str) -> bool:
        stem = name.lstrip("\\")
        return stem not in FUNCTIONS.keys() - {"beta", "gamma"} and stem not in ("Φ", "Γ", "C", "B")

    def _context(self, text: str) -> reading.Context:
        """A name that also stands alone in `text` is a factor there, as in p(1 - p)."""
        notations = tuple(
            Notation(name + "(" + ", ".join(f"#{i + 1}" for i in range(count)) + ")")
            for name, count in sorted(self._functions)
            if name in text and not re.search(rf"(?<![A-Za-z\\]){re.escape(name)}(?![A-Za-z_(\[]|\\left)", text)
        )
        return reading.Context(notations=notations, expects="claim")

    def statements(self, chain: Chain) -> list[list[Line]]:
        """The chain cut at each ⇒ and ⇔."""
        parts: list[list[Side]] = []
        for side in chain.sides:
            if not parts or side.sign in IMPLICATIONS:
                parts.append([])
            parts[-1].append(side)
        for sides in parts:
            if any(len(outside_brackets(x.text, _JOINED.pattern)) > 1 for x in sides[1:-1]):
                text = sides[0].text + "".join(f" {x.sign} {x.text}" for x in sides[1:])
                sides[:] = [replace(sides[0], text=text)]
        return [[self._line(side) for side in sides] for sides in parts]

    def _line(self, side: Side) -> Line:
        substitutions, unread = self._note(side.note)
        line = Line(side, None, substitutions=substitutions, unread_note=unread)
        if not side.text:
            return replace(line, trouble="a side is missing")
        if doubled := _DOUBLED.search(side.text):
            return replace(line, trouble=f"{doubled[0]} may be one name, or a square")
        text = _BAR.sub("", side.text)
        # What is written under a brace is the value of what stands over it, and may be the easier to work out.
        labelled = self._formula(_UNDERBRACE.sub(r"(\2)", text)) if _UNDERBRACE.search(text) else None
        context = reading.Context(expects="number") if _MEASURE.fullmatch(text) else self._context(text)
        try:
            found = reading.readings(_UNDERBRACE.sub(r"(\1)", text), context)
        except InputError as error:
            reason = getattr(error, "reason", error.message)
            return replace(line, node=labelled, trouble="" if labelled is not None else f"it cannot be read: {reason}")
        node = found[0].node
        if labelled is not None and node.has(Named) and not labelled.has(w.Words):
            node = labelled
        ambiguity = reading.Ambiguous(found).reason if len(found) > 1 else ""
        return replace(line, node=node, ambiguity=ambiguity, unit=found[0].unit or side.remark)

    def _formula(self, text: str) -> Basic | None:
        try:
            return reading.read(text, self._context(text))
        except InputError:
            return None

    def _note(self, note: str) -> tuple[tuple[tuple[Basic, Basic], ...], str]:
        """p_i = p = 0.9 gives p_i the value p, and p the value 0.9. A citation gives nothing."""
        pairs: list[tuple[Basic, Basic]] = []
        unread = ""
        if states := _BERNOULLI.search(note):
            note = f"E({states[1]}) = {states[2]}"
        note = re.sub(r"\\text\{([^{}]*=[^{}]*|(?:with|at|for|since) *)\}", r"\1 ", note).replace("$", "")
        for part in outside_brackets(note, r"(?<![\\\d]),|(?<=\d),(?!\d)|(?<!\\);|\band\b"):
            sides = outside_brackets(re.sub(r"^(?:with|at|for|since|let|put) ", "", part), _EQUALS)
            nodes = [self._formula(x) for x in sides] if len(sides) > 1 else []
            links = [(a, b) for a, b in itertools.pairwise(nodes) if a is not None and b is not None]
            if links and len(links) == len(nodes) - 1 and all(is_name(a) and a not in names_in(b) for a, b in links):
                pairs += links
            elif re.search(r"[=<>≤≥∈≡]|\\(?:[lg]eq?|in|equiv)\b", part):
                unread = part
        return tuple(pairs), unread
