"""Sentences with formulas in them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from types import FunctionType
from typing import Any

from sympy import Basic

from derive.kernel.theorems import Case, Instance, StatedTheorem, Theorem, conclude
from derive.kernel.written import written

_MATHEMATICS_OR_SLOT = re.compile(r"(?<!\\)\$.*?(?<!\\)\$|\{(\w+)\}", re.DOTALL)
_PART_OF_SLOT = re.compile(r"\{(\w+(?:\.(?:left|right|condition))+)\}")


@dataclass(frozen=True)
class Text:
    """A run of plain Unicode (with `$…$` for mathematics and `\\$` for a dollar), formulas and citations."""

    parts: tuple[str | Basic | Theorem, ...]
    grounds: tuple[Any, ...] = field(default=(), compare=False, repr=False)
    """The checked steps from which it takes its words or formulas: see `sentences`."""

    def __str__(self) -> str:
        return "".join(part.name if isinstance(part, Theorem) else str(part) for part in self.parts)


def say(sentence: str, /, **values: Any) -> Text:
    """`sentence` with each `{name}` outside `$…$` filled by a formula, a theorem, a string or other text.

    Inside a `Block`, each `Claim` between known numbers is checked like any step.
    """
    pieces: list[Any] = []
    done = 0
    for slot in _MATHEMATICS_OR_SLOT.finditer(sentence):
        if slot[1] is not None:
            pieces += [sentence[done : slot.start()], values[slot[1]]]
            done = slot.end()
    return _joined([*pieces, sentence[done:]])


def as_text(value: Any) -> Text:
    """A string, a theorem or a formula as text. Braces in a string are left as they are."""
    if isinstance(value, Text):
        return value
    return Text((value if isinstance(value, str | Theorem) else written(value),))


def listed(items: Iterable[Any], last: str = " and ") -> Text:
    """a, b and c"""
    texts = list(items)
    pieces: list[Any] = []
    for index, text in enumerate(texts):
        if index:
            pieces.append(last if index == len(texts) - 1 else ", ")
        pieces.append(text)
    return _joined(pieces)


def _joined(pieces: Iterable[Any]) -> Text:
    texts = [as_text(piece) for piece in pieces]
    parts = tuple(part for text in texts for part in text.parts if not isinstance(part, str) or part)
    return Text(parts, tuple(step for text in texts for step in text.grounds))


@lru_cache(maxsize=512)
def stated(result: Theorem) -> Text:
    """A theorem's statement, with its slots filled by its own conclusion."""
    if not isinstance(result, StatedTheorem):
        return as_text(result.statement)
    values = {}
    for name, slot in result.slots.items():
        value = slot() if isinstance(slot, FunctionType) else slot
        values[name] = conclude(result, value) if isinstance(value, Case) else value
    for path in _PART_OF_SLOT.findall(result.statement):
        name, *sides = path.split(".")
        part = values[name]
        for side in sides:
            part = getattr(part, side) if isinstance(part, Instance) else part.args[{"left": 0, "right": -1}[side]]
        values[path.replace(".", "_")] = part
    sentence = _PART_OF_SLOT.sub(lambda slot: slot[0].replace(".", "_"), result.statement)
    return say(sentence, **{name: x.claim if isinstance(x, Instance) else x for name, x in values.items()})
