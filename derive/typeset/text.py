"""Sentences as LaTeX: what was typed stays text, and `$…$` is mathematics."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Literal

from sympy import Basic

from derive.errors import InputError
from derive.kernel.text import Text, as_text
from derive.kernel.theorems import Theorem
from derive.kernel.written import Words, written
from derive.typeset.characters import escaped, mathematics, unsettable
from derive.typeset.formula import Printer, at_text_height
from derive.typeset.pieces import BREAK, BREAK_TIMES, unmarked

__all__ = ["text_latex", "unsettable"]

_PARAGRAPH = re.compile(r"[ \t\r]*\n\s*\n\s*")
_DOLLARS = re.compile(r"\\\$|\$\$(?P<display>(?:\\.|[^$\\])+)\$\$|\$(?P<inline>(?:\\.|[^$\\])+)\$", re.DOTALL)
_WIDEST_UNBROKEN = 14.0  # em


def text_latex(text: Text | str, cite: Callable[[Theorem], str]) -> str:
    """`text` as LaTeX. `cite` gives the LaTeX by which a theorem is mentioned."""
    return "".join(
        cite(part) if isinstance(part, Theorem) else _typed(part) if isinstance(part, str) else _formula(part)
        for part in as_text(text).parts
    )


def segments(typed: str) -> Iterator[tuple[Literal["text", "inline", "display"], str]]:
    """The text and the mathematics of a string. A `$` that is never closed, or that marks a price, is a dollar."""
    done = place = 0
    while found := _DOLLARS.search(typed, place):
        source = found["display"] or found["inline"]
        if source is None or _is_money(found) or _PARAGRAPH.search(source):
            place = found.start() + (2 if source is None else 1)
            continue
        yield "text", typed[done : found.start()].replace(r"\$", "$")
        yield "display" if found["display"] else "inline", _balanced(source)
        done = place = found.end()
    yield "text", typed[done:].replace(r"\$", "$")


def _is_money(found: re.Match[str]) -> bool:
    """$5 and $10, or 5$ and 10$."""
    source = found["inline"]
    if source is None:
        return False
    before, after = found.string[: found.start()][-1:], found.string[found.end() :]
    if source[0].isdigit():
        return after[:1].isdigit() or bool(re.search(r"(?<![\\\w])[^\W\d_]{2,}[,.;:]? \(?$|^[\d.,]+ \(?$", source))
    return before.isalnum() and source[0] in " .,;)"


def _balanced(source: str) -> str:
    level = 0
    for brace in re.findall(r"\\.|[{}]", source):
        level += (brace == "{") - (brace == "}")
        if level < 0:
            break
    if level:
        raise InputError(f"the braces in ${source}$ do not match; write \\$ for a dollar sign")
    return source


def _typed(typed: str) -> str:
    parts = []
    for kind, source in segments(typed):
        if kind == "text":
            parts.append("\n\n".join(map(escaped, _PARAGRAPH.split(source))))
        else:
            parts.append(f"${mathematics(source)}$" if kind == "inline" else rf"\[{mathematics(source)}\]")
    return "".join(parts)


def _formula(node: Basic) -> str:
    form = written(node)
    if isinstance(form, Words):
        return escaped(form.text)
    marked = Printer(inline=True, room=_WIDEST_UNBROKEN).piece(form).tex
    if len(marked) > 60:
        # TeX breaks after signs by itself, but not after commas or between factors.
        marked = re.sub(rf"(?:(?<=, )|(?<=\\ )|(?<=\d)){BREAK}", r"\\penalty700 ", marked)
        marked = re.sub(rf"{BREAK}(?=/)", r"\\penalty9500 ", marked)
        marked = re.sub(rf"{BREAK_TIMES}(?=\W*[(\[])", r"\\penalty900 ", marked)
    return f"${at_text_height(unmarked(marked).strip())}$"
