"""The worked solution of one part, as the pieces that the templates set."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from sympy import Basic

from derive.exam.exam import Part
from derive.exam.reuse import Recalled, Reuse
from derive.kernel.blocks import Block, Formulas, Item, Table
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Diagram, Plot
from derive.kernel.rounding import as_bound
from derive.kernel.solution import Answer
from derive.kernel.text import Text
from derive.kernel.written import REVERSED, Claim, Collection, Listing, Words, is_statement
from derive.typeset.chains import ROOM, Exact, chain, display, exact_beside, packed, unit_of, with_unit
from derive.typeset.diagrams import WIDEST, Drawing, draw_diagram
from derive.typeset.formula import latex
from derive.typeset.linebreaks import width
from derive.typeset.plots import draw_plot
from derive.typeset.prose import Cited, Prose, text_width
from derive.typeset.tables import Grid, grids

_FIGURE_GAP = 0.6
_WIDEST_RECALLED = 32.0


@dataclass(frozen=True)
class Sentence:
    kind: ClassVar[str] = "sentence"
    text: str


@dataclass(frozen=True)
class Figures:
    """Drawings side by side, each with its share of the line."""

    kind: ClassVar[str] = "figures"
    drawings: list[tuple[Drawing, float]]


@dataclass(frozen=True)
class Titled:
    kind: ClassVar[str] = "block"
    title: str
    pieces: list[Any]
    first_cited: Sequence[Cited] = ()

    @property
    def opens_with_long_table(self) -> bool:
        """longtable may start a new page whatever stands before it, so the title must ask for room."""
        return any(isinstance(piece, Grid) and piece.long for piece in self.pieces[:2])


@dataclass(frozen=True)
class Recall:
    """What is taken from the part `source`: the results needed here, by block. Long ones are left to the title."""

    kind: ClassVar[str] = "recall"
    source: str
    entries: list[tuple[str, list[str]]]


@dataclass(frozen=True)
class Result:
    """An answer on its own: `lines` of mathematics, or `text`. `beside` says that the name fits on its line."""

    kind: ClassVar[str] = "answer"
    name: str
    lines: list[str]
    text: str
    source: str
    beside: bool
    exact: Exact | None = None
    listed: bool = False
    """Whether it is one of several under a common title."""


def solution(part: Part, reuse: Reuse, prose: Prose) -> list[Any]:
    """Each answer is boxed where the working reaches it, or else ends the block of its name or its own solution."""
    pieces: list[Any] = list(_recalls(reuse.recalled, prose))
    answers = list(part.answers.values())
    items = [item for block in reuse.blocks for item in block.items]
    homes = {answer: next((item for item in reversed(items) if _shows(item, answer)), None) for answer in answers}
    boxed = {item: answer for answer, item in homes.items() if item is not None}
    blocks, apart = list(reuse.blocks), [answer for answer in answers if homes[answer] is None]
    for worked in part.solutions:
        results = [result(x, prose, reuse.source_of_answer(x) or "") for x in apart if x in worked.answers]
        shown = [_titled(block, boxed, reuse, prose) for block in blocks if block in worked.blocks]
        # All join their blocks or none does, lest the one left over seem to belong to the last block.
        join = all(not x.source and x.name in [titled.title for titled in shown] for x in results)
        for titled in shown:
            own = [x for x in results if join and x.name == titled.title]
            results = [x for x in results if x not in own]
            pieces.append(replace(titled, pieces=titled.pieces + [replace(x, name="") for x in own]))
        pieces += [Titled("Answers", [replace(x, listed=True) for x in results])] if len(results) > 1 else results
        blocks = [block for block in blocks if block not in worked.blocks]
        apart = [answer for answer in apart if answer not in worked.answers]
    return pieces


def result(answer: Answer, prose: Prose, source: str = "") -> Result:
    name = prose.statement(answer.name)
    if isinstance(answer.result, Words) and answer.label is None:
        text = f"{answer.result.text} {answer.unit}".strip()
        return Result(name, [], prose.statement(text), source, text_width(answer.name + text) < ROOM - 10)
    line = statement_of(answer)
    room = ROOM - 2 - width(line)
    heading = 1.1 * text_width(f"{answer.name}: {answer.unit}") + 5 * bool(source)
    beside = heading < room
    exact = exact_beside(answer, room - beside * heading)
    return Result(name, with_unit(line, unit_of(answer), ROOM - 2, prose), "", source, beside, exact)


def exhibits(items: Iterable[Any], set_text: Callable[[Any], str]) -> Iterator[Any]:
    """Tables and figures. Figures that follow one another share a line where they fit."""
    for is_table, run in itertools.groupby(items, lambda item: isinstance(item, Table)):
        group = list(run)
        if is_table:
            yield from (grid for table in group for grid in grids(table, set_text))
            continue
        drawings = [
            draw_diagram(x, set_text) if isinstance(x, Diagram) else draw_plot(x, set_text, small=len(group) > 1)
            for x in group
        ]
        widths = [max(drawing.width, 4.0 if drawing.caption else 1.0) + _FIGURE_GAP for drawing in drawings]
        for row in packed(widths, WIDEST + 2 * _FIGURE_GAP):
            total = sum(widths[index] for index in row)
            yield Figures([(drawings[index], round(0.98 * widths[index] / total, 3)) for index in row])


def _titled(block: Block, boxed: dict[Item, Answer], reuse: Reuse, prose: Prose) -> Titled:
    cited_before = len(prose.cited)
    title = prose.sentence(block.title)
    pieces: list[Any] = []
    for shown, run in itertools.groupby(block.items, lambda item: isinstance(item, Diagram | Plot | Table)):
        if shown:
            pieces += exhibits(run, prose.sentence)
            continue
        for item in run:
            if isinstance(item, Text):
                pieces.append(Sentence(prose.sentence(item)))
            elif isinstance(item, Derivation):
                pieces.append(chain(item, prose, reuse, boxed.get(item)))
            elif isinstance(item, Formulas) and item.formulas:
                pieces.append(display(item.formulas, boxed=item in boxed))
    return Titled(title, pieces, prose.results(cited_before))


def _recalls(recalled: Iterable[Recalled], prose: Prose) -> Iterator[Recall]:
    for source, group in itertools.groupby(sorted(recalled, key=lambda x: x.source), lambda x: x.source):
        entries = []
        for block in group:
            # All or none, since half a list of path sets would mislead.
            brief = sum(map(width, block.results)) <= _WIDEST_RECALLED
            entries.append((prose.sentence(block.title), [latex(x, inline=True) for x in block.results if brief]))
        yield Recall(source, entries)


def statement_of(answer: Answer) -> Basic:
    """The result, after its label if that adds anything."""
    if answer.label is None or is_statement(answer.result) or answer.label == answer.result:
        return answer.result
    if answer.relation not in REVERSED:
        return Claim(answer.label, answer.relation, answer.result)
    # The digits of a bound must keep it true: a solved condition is rounded inwards, and a proved bound outwards.
    is_solved = answer.working is not None and answer.working.relation == "⇔"
    return Claim(answer.label, answer.relation, as_bound(answer.result, up=(answer.relation in "<≤") != is_solved))


def _shows(item: Item, answer: Answer) -> bool:
    """Whether a box round the end of this chain, or round these formulas, is a box round the answer."""
    if isinstance(item, Derivation):
        return item == answer.working and answer.result in (item.last, _right_side(item.last))
    if not isinstance(item, Formulas) or answer.unit or answer.exact_result != answer.result:
        return False
    if isinstance(answer.result, Collection | Listing) and len(item.formulas) == len(answer.result.args) > 0:
        return tuple(map(_right_side, item.formulas)) == answer.result.args
    return item.formulas == (statement_of(answer),)


def _right_side(line: Basic) -> Basic:
    return line.args[-1] if isinstance(line, Claim) else line
