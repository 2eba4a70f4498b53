"""Statements and worked solutions as HTML with MathJax, in which nothing that was typed is taken for markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from derive.exam.course import Course
from derive.exam.exam import Part, Question
from derive.exam.reuse import Reuse
from derive.kernel.blocks import Formulas, Item, Table
from derive.kernel.derivation import Derivation
from derive.kernel.text import Text, as_text, listed, stated
from derive.kernel.theorems import Theorem
from derive.typeset import mathjax
from derive.typeset.chains import ROOM, packed
from derive.typeset.images import Picture
from derive.typeset.linebreaks import width
from derive.typeset.prose import Prose

__all__ = ["WebPage", "html"]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CELL = 'style="padding: 0.15em 0.7em; text-align: center; border-bottom: 1px solid #ccc"'


def html(text: Any) -> str:
    """Text with its mathematics between \\( \\) or \\[ \\]."""
    marks = {"inline": r"\({}\)", "display": r"\[{}\]"}
    return "".join(
        _text(source) if kind == "text" else marks[kind].format(_mathematics(source))
        for kind, source in mathjax.runs(as_text(text))
    )


class WebPage:
    """Sets one piece of HTML, and keeps the `pictures` that it refers to by `folder` and name."""

    def __init__(self, course: Course, folder: str) -> None:
        self._course = course
        self._prose = Prose(course)
        self._folder = folder
        self.pictures: dict[str, Picture] = {}

    def statement(self, owner: Question | Part) -> str:
        """The text and the figures of a question or a part."""
        letter = f"<strong>({owner.letter})</strong> " if isinstance(owner, Part) and owner.letter else ""
        text = letter + html(Prose(self._course).reason(owner.text))
        return "\n".join([*[f"<p>{text}</p>"] * bool(text), *map(self._exhibit, owner.figures)])

    def solution(self, question: Question) -> str:
        """Every part worked, and then the results cited. Other questions may be other variants, so none is cited."""
        pieces = [x for index, part in enumerate(question.parts) for x in self._part(part, question.parts[:index])]
        if self._prose.cited:
            pieces.append("<h4>Results used</h4>")
        for theorem, index in self._prose.cited.items():
            name = ", ".join(filter(None, [theorem.name, self._prose.number(theorem)]))
            pieces.append(f"<p><strong>Result {index}: {html(name)}.</strong> {html(stated(theorem))}</p>")
        return "\n".join(pieces)

    def _part(self, part: Part, before: Sequence[Part]) -> Iterator[str]:
        reuse = Reuse(part, before)
        if part.letter and part.solutions:
            yield f"<h4>({part.letter})</h4>"
        for recalled in reuse.recalled:
            yield f"<p>From {recalled.source}: {html(listed(recalled.results, ', '))}.</p>"
        for block in reuse.blocks:
            if title := self._sentence(block.title):
                yield f"<h5>{title}</h5>"
            yield from (self._item(item, reuse) for item in block.items)
        for answer in part.answers.values():
            source = f", from {found}" if (found := reuse.source_of_answer(answer)) else ""
            yield f"<p><strong>{html(answer.name)}{source}:</strong> {html(mathjax.stated(answer))}</p>"

    def _item(self, item: Item, reuse: Reuse) -> str:
        if isinstance(item, Text):
            return f"<p>{self._sentence(item)}</p>"
        if isinstance(item, Derivation):
            return _displayed([mathjax.chain(item, self._prose, reuse)])
        if isinstance(item, Formulas):
            lines = packed([width(formula) + 2 for formula in item.formulas], ROOM)
            return _displayed(r" \qquad ".join(mathjax.display(item.formulas[i]) for i in line) for line in lines)
        return self._exhibit(item)

    def _exhibit(self, item: Any) -> str:
        if isinstance(item, Table):
            rows = [
                "<tr>" + "".join(f"<{tag} {_CELL}>{self._sentence(cell)}</{tag}>" for cell in row) + "</tr>"
                for tag, row in [("th", item.header), *(("td", row) for row in item.rows)]
            ]
            return '<table style="margin: 0.7em auto">\n' + "\n".join(rows) + "\n</table>"
        picture = Picture.of(item)
        self.pictures[picture.name] = picture
        caption = "".join(source for _, source in mathjax.runs(as_text(item.caption)))
        alt = _entities(caption or type(item).__name__, r'[&<>"#{}~@\\$]')
        image = f'<img src="{self._folder}/{picture.name}" alt="{alt}" style="max-width: 100%">'
        return f'<p style="text-align: center">{image}</p>'

    def _sentence(self, text: Text) -> str:
        parts: list[Any] = []
        for part in text.parts:
            bracketed = bool(parts) and isinstance(parts[-1], str) and parts[-1].count("(") > parts[-1].count(")")
            parts.append(self._prose.in_sentence(part, bracketed) if isinstance(part, Theorem) else part)
        return html(Text(tuple(parts)))


def _displayed(formulas: Iterable[str]) -> str:
    return "\n".join(rf'<div style="overflow-x: auto">\[{_mathematics(tex)}\]</div>' for tex in formulas)


def _text(text: str) -> str:
    # A backslash or a dollar in an element of its own cannot open mathematics.
    alone = re.sub(r"[\\$]", lambda x: f"<span>&#{ord(x[0])};</span>", _entities(text, "[&<>#{}~@]"))
    return re.sub(r"\s*\n\s*\n\s*", "<br><br>", alone)


def _mathematics(tex: str) -> str:
    """Moodle takes {1:… for a cloze field, {#1} for its place and @@ for a file."""
    return _entities(tex, r"[&<>#@]|\{(?=\d*:)")


def _entities(text: str, special: str) -> str:
    named = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
    return re.sub(special, lambda x: named.get(x[0], f"&#{ord(x[0])};"), _NOT_IN_XML.sub("", text))
