"""Formulas, chains and answers as the LaTeX that MathJax reads, for notebooks and web pages."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sympy import Basic

from derive.exam.reuse import Reuse
from derive.kernel.derivation import Derivation
from derive.kernel.solution import Answer
from derive.kernel.text import Text, as_text, listed
from derive.kernel.theorems import Theorem
from derive.kernel.written import MatrixOf, Words, is_statement, written
from derive.typeset.chains import ROOM, links_of, unit_of
from derive.typeset.formula import Printer, relation
from derive.typeset.linebreaks import broken, width
from derive.typeset.pieces import unmarked
from derive.typeset.prose import Prose, text_width
from derive.typeset.text import segments
from derive.typeset.worked import statement_of

__all__ = ["chain", "display", "runs", "stated"]

_WIDEST_LABEL = 11.0
_WIDEST_OVER_A_SIGN = 14.0


def runs(text: Text) -> Iterator[tuple[str, str]]:
    """Each stretch of plain "text", and of "inline" or "display" mathematics."""
    for part in text.parts:
        if isinstance(part, Theorem | str):
            for kind, source in segments(part if isinstance(part, str) else part.name):
                yield kind, source if kind == "text" else _typed(source)
        else:
            yield ("text", part.text) if isinstance(part, Words) else ("inline", _formula(part, inline=True))


def display(formula: Basic) -> str:
    """MathJax does not break lines, so a long formula comes already broken."""
    lines = _lines(formula, ROOM)
    return lines[0] if len(lines) == 1 else _aligned(["&" + _continued(lines)])


def chain(working: Derivation, prose: Prose, reuse: Reuse) -> str:
    """The lines of the PDF, with their signs in a column and their reasons over the signs."""
    links = links_of(working, prose, reuse)
    if not links:
        return display(working.start)
    beside = width(working.start) <= _WIDEST_LABEL and not is_statement(working.start)
    room = ROOM - 5 - beside * width(working.start)
    rows = []
    for link in links:
        reason = listed([*link.reasons, *["assumed"] * link.assumed], ", ")
        over = "".join(f"{{{x}}}" if kind != "text" else rf"\text{{{_in_text(x)}}}" for kind, x in runs(reason) if x)
        sign, line = relation(link.sign), _continued(_lines(link.line, room))
        if text_width(reason) > _WIDEST_OVER_A_SIGN:
            rows += [rf"&\quad{{\scriptstyle {over}}}", f"&{sign} {line}"]
        else:
            rows.append(rf"&\overset{{{over}}}{{{sign}}} {line}" if over else f"&{sign} {line}")
    if beside and not rows[0].startswith(r"&\quad"):
        return _aligned([f"{_formula(working.start)} {rows[0]}", *rows[1:]])
    return _aligned(["&" + _continued(_lines(working.start, ROOM)), *rows])


def stated(answer: Answer) -> Text:
    """The result with its unit and, if it came by the tables, with the exact one after it."""
    parts = [statement_of(answer), *[f" {unit_of(answer)}"] * bool(answer.unit)]
    if (exact := answer.exact_result) != answer.result and not isinstance(exact, MatrixOf):
        parts += [" (exact: ", exact, ")"]
    return Text(tuple(x for part in parts for x in as_text(part).parts))


def _aligned(rows: list[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _continued(lines: list[str]) -> str:
    return " \\\\\n&\\qquad{} ".join(lines)


def _lines(node: Basic, room: float) -> list[str]:
    # `broken` escapes words for TeX, whose text commands MathJax lacks.
    if any(not re.fullmatch(r"[A-Za-z0-9 (),.]*", x.text) for x in written(node).atoms(Words)):
        return [_formula(node)]
    return [_known_commands(line) for line in broken(node, room)]


def _formula(node: Basic, inline: bool = False) -> str:
    return _known_commands(unmarked(Printer(inline, escape=_in_text).piece(written(node)).tex).strip())


def _typed(source: str) -> str:
    return _known_commands(re.sub(r"(?<!\\)([%#])" if r"\begin" in source else r"(?<!\\)([%#&])", r"\\\1", source))


def _known_commands(tex: str) -> str:
    return re.sub(r"\\bm(?![A-Za-z])", r"\\boldsymbol", tex)


def _in_text(text: str) -> str:
    """For the inside of \\text. MathJax's versions disagree on escapes there, so special characters step outside."""
    commands = {"\\": r"\backslash", "^": r"\hat{}", "~": r"\sim", "<": r"\lt", ">": r"\gt"}
    return re.sub(r"[\\^~<>{}$%#&_]", lambda x: "}{" + commands.get(x[0], "\\" + x[0]) + r"}\text{", text)
