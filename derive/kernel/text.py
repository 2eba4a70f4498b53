"""Sentences with formulas in them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sympy import Basic

from derive.kernel.theorems import Theorem
from derive.kernel.written import written

_MATHEMATICS_OR_SLOT = re.compile(r"(?<!\\)\$.*?(?<!\\)\$|\{(\w+)\}", re.DOTALL)


@dataclass(frozen=True)
class Text:
    """A run of plain Unicode (with `$…$` for mathematics and `\\$` for a dollar), formulas and citations."""

    parts: tuple[str | Basic | Theorem, ...]

    def __str__(self) -> str:
        return "".join(part.name if isinstance(part, Theorem) else str(part) for part in self.parts)


def say(sentence: str, /, **values: Any) -> Text:
    """`sentence` with each `{name}` outside `$…$` filled by a formula, a theorem, a string or other text.

    Inside a `Block`, each `Claim` between known numbers is checked like any step.
    """
    parts: list[Any] = []
    done = 0
    for slot in _MATHEMATICS_OR_SLOT.finditer(sentence):
        if slot[1] is not None:
            parts += [sentence[done : slot.start()], *as_text(values[slot[1]]).parts]
            done = slot.end()
    return Text(tuple(part for part in [*parts, sentence[done:]] if not isinstance(part, str) or part))


def as_text(value: Any) -> Text:
    """A string, a theorem or a formula as text. Braces in a string are left as they are."""
    if isinstance(value, Text):
        return value
    return Text((value if isinstance(value, str | Theorem) else written(value),))


def listed(items: Iterable[Any], last: str = " and ") -> Text:
    """a, b and c"""
    texts = [as_text(item) for item in items]
    parts: list[Any] = []
    for index, text in enumerate(texts):
        if index:
            parts.append(last if index == len(texts) - 1 else ", ")
        parts += text.parts
    return Text(tuple(parts))
