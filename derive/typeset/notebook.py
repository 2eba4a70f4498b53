"""Solutions and derivations as Markdown with MathJax, for Jupyter."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sympy import Basic

from derive.kernel.blocks import Formulas, Item, Table
from derive.kernel.derivation import Derivation
from derive.kernel.solution import Answer, Solution
from derive.kernel.steps import Step
from derive.kernel.text import Text, as_text, listed
from derive.kernel.theorems import Theorem
from derive.kernel.written import Claim, Words, written
from derive.typeset.formula import Printer, relation
from derive.typeset.pieces import unmarked
from derive.typeset.text import segments

__all__ = ["markdown"]


def markdown(obj: object) -> str:
    """The working of a `Solution` or a `Derivation`. Figures are named, and drawn only in the PDF."""
    if isinstance(obj, Derivation):
        return _chain(obj)
    if not isinstance(obj, Solution):
        raise TypeError(f"only solutions and derivations are displayed, not {type(obj).__name__}")
    paragraphs = []
    for block in obj.blocks:
        paragraphs += [f"**{title}**"] if (title := _prose(block.title).strip()) else []
        paragraphs += map(_item, block.items)
    return "\n\n".join([*paragraphs, *map(_answer, obj.answers)])


def _item(item: Item) -> str:
    if isinstance(item, Text):
        return _prose(item)
    if isinstance(item, Derivation):
        return _chain(item)
    if isinstance(item, Formulas):
        return "\n\n".join(f"$${_formula(formula)}$$" for formula in item.formulas)
    if isinstance(item, Table):
        rows = [[_cell(cell) for cell in row] for row in (item.header, *item.rows)]
        rows.insert(1, [":-:"] * len(item.header))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
    caption = _prose(as_text(item.caption))
    return f"*({type(item).__name__} in the PDF{': ' * bool(caption)}{caption})*"


def _cell(cell: Text) -> str:
    return " ".join(_prose(cell).split()).replace(r"\|", r"\Vert ").replace("|", r"\vert ")


def _answer(answer: Answer) -> str:
    result = answer.result if answer.label is None else Claim(answer.label, answer.relation, answer.result)
    return f"> **{_prose(as_text(answer.name))}:** {_prose(as_text(result))} {_prose(as_text(answer.unit))}".rstrip()


def _chain(working: Derivation) -> str:
    lines = [f"&{_sign(step)} {_formula(step.right)}" for step in working.steps]
    return "$$\\begin{aligned}\n" + _formula(working.start) + " " + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def _sign(step: Step) -> str:
    reasons = [*(x.theorem for x in step.theorems), *filter(None, [step.reason]), *["assumed"] * step.assumed]
    over = "".join(_reason(listed(reasons, ", ")))
    return rf"\overset{{{over}}}{{{relation(step.relation)}}}" if over else relation(step.relation)


def _reason(text: Text) -> Iterator[str]:
    for kind, source in _segments(text):
        yield f"{{{source}}}" if kind != "text" else rf"\text{{{_in_mathjax(source)}}}" if source else ""


def _prose(text: Text) -> str:
    marks = {"inline": "$", "display": "$$"}
    return "".join(
        _in_markdown(source) if kind == "text" else marks[kind] + source.strip() + marks[kind]
        for kind, source in _segments(text)
    )


def _segments(text: Text) -> Iterator[tuple[str, str]]:
    for part in text.parts:
        if isinstance(part, Theorem | str):
            for kind, source in segments(part if isinstance(part, str) else part.name):
                yield kind, source if kind == "text" else _for_mathjax(re.sub(r"(?<!\\)([%#])", r"\\\1", source))
        else:
            yield ("text", part.text) if isinstance(part, Words) else ("inline", _formula(part, inline=True))


def _formula(node: Basic, inline: bool = False) -> str:
    return _for_mathjax(unmarked(Printer(inline, escape=_in_mathjax).piece(written(node)).tex).strip())


def _for_mathjax(tex: str) -> str:
    return re.sub(r"\\bm(?![A-Za-z])", r"\\boldsymbol", tex)


def _in_mathjax(text: str) -> str:
    """For the inside of \\text. MathJax's versions disagree on escapes there, so special characters step outside."""
    commands = {"\\": r"\backslash", "^": r"\hat{}", "~": r"\sim", "<": r"\lt", ">": r"\gt"}
    return re.sub(r"[\\^~<>{}$%#&_]", lambda x: "}{" + commands.get(x[0], "\\" + x[0]) + r"}\text{", text)


def _in_markdown(text: str) -> str:
    # A dollar in an element of its own cannot be paired with another by MathJax.
    text = re.sub(r"[\\`*_\[\]<>#|~&]", lambda x: f"&#{ord(x[0])};", text).replace("$", "<span>&#36;</span>")
    return re.sub(r"\n[ \t]+", "\n", text)
