"""Solutions and derivations as Markdown with MathJax, for Jupyter."""

from __future__ import annotations

import base64
import re
from collections.abc import Mapping

from derive.errors import InputError
from derive.exam.course import Course
from derive.exam.exam import Part
from derive.exam.reuse import Reuse
from derive.kernel.blocks import Formulas, Item, Table
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Figure
from derive.kernel.solution import Solution
from derive.kernel.text import Text, as_text
from derive.typeset import images, mathjax
from derive.typeset.prose import Prose

__all__ = ["markdown"]


def markdown(obj: object) -> str:
    """The working of a `Solution` or a `Derivation`, with its figures as embedded images; or a `Text`."""
    if isinstance(obj, Derivation | Text):
        return _item(obj, {})
    if not isinstance(obj, Solution):
        raise TypeError(f"only solutions and derivations are displayed, not {type(obj).__name__}")
    figures = _figures([item for block in obj.blocks for item in block.items if isinstance(item, Figure)])
    paragraphs = []
    for block in obj.blocks:
        paragraphs += [f"**{title}**"] if (title := _prose(block.title).strip()) else []
        paragraphs += [_item(item, figures) for item in block.items]
    answers = [f"> **{_prose(as_text(x.name))}:** {_prose(mathjax.stated(x))}" for x in obj.answers]
    return "\n\n".join([*paragraphs, *answers])


def _figures(figures: list[Figure]) -> dict[Figure, str]:
    try:
        drawn = images.drawn(map(images.Picture.of, figures))
    except InputError as error:
        # The working is still worth showing on a machine with no TeX.
        return dict.fromkeys(figures, f"*(This figure cannot be drawn: {_in_markdown(error.message)})*")
    return {
        figure: f'<img src="data:image/png;base64,{base64.b64encode(x).decode()}" width="{images.shown_width(x)}">'
        for figure, x in zip(figures, drawn, strict=True)
    }


def _item(item: Item, figures: Mapping[Figure, str]) -> str:
    if isinstance(item, Text):
        return _prose(item)
    if isinstance(item, Derivation):
        alone = Reuse(Part(1, "", as_text(""), (), None, (), None), [])
        return f"$${mathjax.chain(item, Prose(Course()), alone)}$$"
    if isinstance(item, Formulas):
        return "\n\n".join(f"$${mathjax.display(formula)}$$" for formula in item.formulas)
    if isinstance(item, Table):
        rows = [[_cell(cell) for cell in row] for row in (item.header, *item.rows)]
        rows.insert(1, [":-:"] * len(item.header))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return figures[item]


def _cell(cell: Text) -> str:
    return " ".join(_prose(cell).split()).replace(r"\|", r"\Vert ").replace("|", r"\vert ")


def _prose(text: Text) -> str:
    marks = {"inline": "$", "display": "$$"}
    return "".join(
        _in_markdown(source) if kind == "text" else marks[kind] + source.strip() + marks[kind]
        for kind, source in mathjax.runs(text)
    )


def _in_markdown(text: str) -> str:
    # A dollar in an element of its own cannot be paired with another by MathJax.
    text = re.sub(r"[\\`*_\[\]<>#|~&]", lambda x: f"&#{ord(x[0])};", text).replace("$", "<span>&#36;</span>")
    return re.sub(r"\n[ \t]+", "\n", text)
