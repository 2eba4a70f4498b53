"""Chains and displayed formulas, cut into the lines that the templates set."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from sympy import Basic

from derive.exam.reuse import Reuse
from derive.kernel.brackets import as_printed
from derive.kernel.derivation import Derivation
from derive.kernel.lookups import reads_table, written_lookups
from derive.kernel.solution import Answer
from derive.kernel.steps import Evidence, Step
from derive.kernel.text import Text, as_text, listed, say
from derive.kernel.units import singular
from derive.kernel.written import Claim, MatrixOf, is_statement
from derive.typeset.formula import latex, relation
from derive.typeset.linebreaks import broken, width
from derive.typeset.prose import TEXT_WIDTH, Prose, text_width, words

ROOM = TEXT_WIDTH - 2.5
"""For a display, in em: the line less its indent and the frame of an answer."""

_WIDEST_LABEL = 11.0
# Listed, since a final s need not make a plural, as in ms.
_EXACT_WIDTH = 4.5
_REASON_SCALE = 0.77
_SIGN_WIDTH, _ASSUMED_WIDTH = 1.7, 4.0
# The widest that a reason may be, in em of the text, when stacked in one, two or three lines.
_STACK_WIDTHS = (4.6, 7.0, 7.0)


@dataclass(frozen=True)
class Row:
    """A sign and what follows it. The reason is `stacked` over the sign or, if too long for that, is a `note`."""

    sign: str
    lines: list[str]
    stacked: list[str] = field(default_factory=list)
    note: str = ""
    boxed: bool = False
    assumed: bool = False


@dataclass(frozen=True)
class Exact:
    """The exact result that goes with one by the tables: `beside` it if there is room, or else under it."""

    lines: list[str]
    beside: bool


@dataclass(frozen=True)
class Chain:
    """Rows whose signs align. The first line is the `label` beside them, or the `opening` above them."""

    kind: ClassVar[str] = "chain"
    label: str
    opening: list[str]
    rows: list[Row]
    one_line: bool
    exact: Exact | None = None


@dataclass(frozen=True)
class Display:
    """Lines of formulas, in one box if they are an answer."""

    kind: ClassVar[str] = "formulas"
    lines: list[str]
    boxed: bool = False


@dataclass
class Link:
    sign: str
    line: Basic
    reasons: list[Text]
    assumed: bool


def chain(working: Derivation, prose: Prose, reuse: Reuse, answer: Answer | None = None) -> Chain:
    """With an `answer`, the last line is boxed as that."""
    unit = unit_of(answer) if answer else None
    links = links_of(working, prose, reuse)
    stacks = [_stacked(link.reasons) for link in links]
    signs = [
        max([_ASSUMED_WIDTH if link.assumed else _SIGN_WIDTH, *(_reason_width(line) + 0.9 for line in stack or [])])
        for link, stack in zip(links, stacks, strict=True)
    ]
    statements = is_statement(working.start)
    label_width = width(working.start)
    beside = bool(links) and not statements and label_width <= _WIDEST_LABEL
    room = ROOM - max(signs, default=0) - (label_width if beside else 1.5)

    rows = []
    for link, stack in zip(links, stacks, strict=True):
        ending = unit if link is links[-1] else None
        rows.append(
            Row(
                relation(link.sign),
                with_unit(link.line, ending or "", room, prose),
                [prose.statement(line) for line in stack or []],
                prose.statement(listed(link.reasons, ", ")) if stack is None else "",
                ending is not None,
                link.assumed,
            )
        )
    length = label_width + sum(signs) + sum(width(link.line) for link in links) + text_width(unit or "")
    short = len(links) <= (1 if statements else 3) and length <= (ROOM if len(links) < 3 else 0.7 * ROOM)
    if links and short and not any(row.note or len(row.lines) > 1 for row in rows):
        return Chain(latex(working.start), [], rows, True, exact_beside(answer, ROOM - length) if answer else None)
    exact = exact_beside(answer, room - width(working.last)) if answer else None
    if beside:
        return Chain(latex(working.start), [], rows, False, exact)
    if statements or not links:
        first = with_unit(working.start, "" if links else unit or "", room, prose)
        return Chain("", [], [Row("", first, boxed=not links and unit is not None), *rows], False, exact)
    return Chain("", broken(working.start, ROOM), rows, False, exact)


def exact_beside(answer: Answer, room: float) -> Exact | None:
    """`room` is what the result leaves of its line. None if the result shows the exact digits, or is a matrix."""
    exact = answer.exact_result
    if latex(exact) == latex(answer.result) or isinstance(exact, MatrixOf):
        return None
    if isinstance(exact, Claim) and all(sign in "=≈" for _, sign, _ in exact.links[1:]):
        exact = exact.args[-1]
    return Exact(broken(exact, ROOM - _EXACT_WIDTH), width(exact) + text_width(answer.unit) + _EXACT_WIDTH <= room)


def display(formulas: Sequence[Basic], boxed: bool = False) -> Display:
    """Short formulas share lines, spread evenly over as few as will hold them."""
    widths = [width(formula) + 2 for formula in formulas]
    groups = packed(widths, ROOM + 2)
    even = packed(widths, ROOM + 2, most=math.ceil(len(widths) / max(len(groups), 1)))
    lines = []
    for group in even if len(even) == len(groups) else groups:
        if len(group) == 1:
            first, *rest = broken(formulas[group[0]], ROOM - 2)
            lines += [first, *(rf"\qquad{{}}{line}" for line in rest)]
        else:
            lines.append(r" \qquad ".join(latex(formulas[index]) for index in group))
    return Display(lines, boxed)


def unit_of(answer: Answer) -> str:
    """The unit as it reads after the result: 1 hour, but 2 hours and 1.000 hours."""
    return singular(answer.unit) if latex(answer.result) == "1" else answer.unit


def with_unit(line: Basic, unit: str, room: float, prose: Prose) -> list[str]:
    """A formula broken to fit, its later lines indented."""
    first, *rest = broken(line, room - min(text_width(unit), room / 3))
    lines = [first, *(rf"\quad{{}}{more}" for more in rest)]
    if unit:
        lines[-1] += rf"\unitname{{{prose.statement(unit)}}}"
    return lines


def packed(widths: Iterable[float], room: float, most: int | None = None) -> list[list[int]]:
    """The indices of items, in order, on each line of a given room."""
    groups: list[list[int]] = []
    used = math.inf
    for index, needed in enumerate(widths):
        if used + needed > room or len(groups[-1]) == most:
            groups.append([])
            used = 0.0
        groups[-1].append(index)
        used += needed
    return groups


def links_of(working: Derivation, prose: Prose, reuse: Reuse) -> list[Link]:
    """The lines to show, without the steps that an earlier part took and those that print like the line before."""
    links: list[Link] = []
    steps = working.steps
    if shortcut := reuse.shortcut(working):
        skipped, steps = steps[: shortcut.steps], steps[shortcut.steps :]
        shown = as_printed(working.start, shortcut.relation, skipped[-1].right)
        links.append(Link(*shown, [as_text(shortcut.source), *_provided(*skipped)], _assumed(*skipped)))
    for step in steps:
        shown = as_printed(step.left, step.relation, step.right)
        links.append(Link(*shown, _reasons(step, prose, reuse), _assumed(step)))

    kept: list[Link] = []
    for link in links:
        if kept and _repeats(link, kept[-1].line):
            kept[-1] = _merged(kept[-1], link, kept[-1])
        else:
            kept.append(link)
    # A first step that repeats the start has no sign before it to give its reason to, so the next one takes it.
    if len(kept) > 1 and _repeats(kept[0], working.start):
        kept[:2] = [_merged(kept[0], kept[1], kept[1])]
    return kept


def _repeats(link: Link, before: Basic) -> bool:
    return link.sign in "=≈⇔" and latex(link.line) == latex(before)


def _merged(first: Link, second: Link, shown: Link) -> Link:
    sign = "≈" if {first.sign, second.sign} == {"=", "≈"} else shown.sign
    return Link(sign, shown.line, list(dict.fromkeys(first.reasons + second.reasons)), first.assumed or second.assumed)


def _reasons(step: Step, prose: Prose, reuse: Reuse) -> list[Text]:
    citations = [prose.citation(instance.theorem) for instance in step.theorems]
    sources = sorted(filter(None, map(reuse.source_of, step.earlier)))
    own = [prose.reason(step.reason)] if step.reason else []
    if not step.earlier and written_lookups(step.left) and reads_table(step.left, step.right, step.bindings):
        own.append(prose.reason(as_text("table")))
    return list(dict.fromkeys([*map(as_text, citations + sources), *own, *_provided(step)]))


def _provided(*steps: Step) -> list[Text]:
    provisos = [proviso for step in steps for proviso in step.provisos]
    return [say("provided {conditions}", conditions=listed(provisos))] if provisos else []


def _assumed(*steps: Step) -> bool:
    return any(step.evidence is Evidence.ASSUMED for step in steps)


def _reason_width(text: Text) -> float:
    return _REASON_SCALE * text_width(text)


def _stacked(reasons: list[Text]) -> list[Text] | None:
    """The reasons in the fewest lines that are narrow enough, or None if there are no such lines."""
    pieces: list[Text] = []
    for index, reason in enumerate(reasons, 1):
        whole = Text((*reason.parts, ",")) if index < len(reasons) else reason
        pieces += [whole] if _reason_width(reason) <= _STACK_WIDTHS[0] else words(whole)
    widths = [_reason_width(piece) + 0.25 for piece in pieces]
    for count, widest in enumerate(_STACK_WIDTHS, 1):
        room = max(widths, default=0.0)
        while room <= widest + 0.25 and len(packed(widths, room)) > count:
            room += 0.1
        if room <= widest + 0.25:
            return [_joined([pieces[index] for index in group]) for group in packed(widths, room)]
    return None


def _joined(pieces: list[Text]) -> Text:
    return Text(tuple(part for piece in pieces for part in (" ", *piece.parts))[1:])
