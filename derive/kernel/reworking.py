"""What an answer rests on, read from its derivation, and what it becomes when some of that changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp
from sympy import Basic

from derive.errors import DeriveError, InputError
from derive.kernel import written as w
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import Bindings, has_unknowns, meaning
from derive.kernel.notation import Named, definition_of
from derive.kernel.plain import plain
from derive.kernel.rounding import is_known, value_of
from derive.kernel.solution import Answer
from derive.kernel.text import Text


@dataclass(eq=False)
class Quantity:
    """A result, a piece of notation or a symbol with a value. `lines` are its formulas, the last on the page first."""

    label: Basic | None
    value: Basic
    chain: Derivation | None = None
    lines: list[Line] = field(default_factory=list)

    @cached_property
    def name(self) -> str:
        return "" if self.label is None else plain(self.label)

    @cached_property
    def rests_on(self) -> tuple[Quantity, ...]:
        """Everything beneath it, the nearest first."""
        parts = [part for line in self.lines for part in line.parts.values()]
        return tuple(dict.fromkeys([*parts, *(x for part in parts for x in part.rests_on)]))

    @property
    def is_worked_out(self) -> bool:
        """Whether a student has to find it, where a given is only copied."""
        if self.chain is not None:
            return any(line.node.args and not isinstance(line.node, w.Rounded | Named) for line in self.lines)
        return isinstance(self.label, Named) and bool(self.rests_on)

    def is_same(self, other: Quantity) -> bool:
        return self.name == other.name and same_value(self.value, other.value)

    def reworked(self, change: Change) -> Reworked | None:
        """Its value once `change` has replaced what it will of the quantities beneath. None if it replaces none."""
        return _from_parts(self, change, {})


Change = Callable[[Quantity], Basic | None]


@dataclass(frozen=True)
class Reworked:
    value: Basic
    changed: frozenset[Quantity]


@dataclass(eq=False)
class Line:
    """A formula for a quantity whose exact value is `target`, with the quantities that stand in it."""

    node: Basic
    bindings: Bindings
    parts: dict[Basic, Quantity]
    target: Basic

    def value(self, changed: dict[Basic, Basic]) -> Basic:
        found = {node: part.value for node, part in self.parts.items() if part.chain and isinstance(node, Named)}
        bindings, put = dict(self.bindings), {}
        for node, value in (found | changed).items():
            if value.free_symbols and not node.is_Symbol:
                # A formula goes into the line itself, where an integral around it can bind its variable.
                put[node] = value
            else:
                put[node] = node if node.is_Symbol else sp.Dummy()
                bindings[put[node]] = value
        return meaning(w.replace(self.node, put), tuple(bindings.items()))

    @cached_property
    def is_sound(self) -> bool:
        """Whether it gives the right value when nothing changes, which guards against a misread line."""
        try:
            value = self.value({})
            return not has_unknowns(value) and (bool(self.target.free_symbols) or same_value(value, self.target))
        except DeriveError:
            return False


def same_value(one: Basic, other: Basic) -> bool:
    if one == other:
        return True
    if isinstance(one, sp.Tuple) and isinstance(other, sp.Tuple):
        return len(one) == len(other) and all(map(same_value, one, other))
    if not (is_known(one) and is_known(other)) or (one.is_Rational and other.is_Rational):
        return False
    ours, theirs = value_of(w.Rounded(one, 0, 0)), value_of(w.Rounded(other, 0, 0))
    return bool(abs(ours - theirs) <= 1e-12 * abs(ours))


def _from_parts(quantity: Quantity, change: Change, seen: dict[Quantity, Reworked | None]) -> Reworked | None:
    """By the line that shows most of the changes, since a later one may have folded some into its numbers."""
    best: tuple[Line, dict[Basic, Basic]] | None = None
    most: frozenset[Quantity] = frozenset()
    for line in quantity.lines:
        for part in line.parts.values():
            if part not in seen:
                new = change(part)
                seen[part] = _from_parts(part, change, seen) if new is None else Reworked(new, frozenset([part]))
        found = {node: done for node, part in line.parts.items() if (done := seen[part])}
        changed = frozenset(x for done in found.values() for x in done.changed)
        if len({x.name for x in changed}) > len({x.name for x in most}) and line.is_sound:
            best, most = (line, {node: done.value for node, done in found.items()}), changed
    return Reworked(best[0].value(best[1]), most) if best else None


def traced(answer: Answer) -> Quantity:
    """`answer` with all that it rests on."""
    quantity = _Tracer(answer.blocks).of_answer(answer)
    with suppress(InputError):
        if answer.another_way and (other := answer.another_way().main) and other.working != answer.working:
            quantity.lines = [*quantity.lines, *traced(other).lines]
    return quantity


class _Tracer:
    def __init__(self, blocks: tuple[Block, ...]) -> None:
        self._blocks = blocks
        self._ends = [Answer.of(chain, "") for block in blocks for chain in block.derivations if chain.steps]
        self._chains: dict[Derivation, Quantity] = {}
        self._nodes: dict[tuple[Basic, Bindings], Quantity | None] = {}
        self._open: list[Derivation] = []

    def of_answer(self, answer: Answer) -> Quantity:
        if answer.working is not None:
            return Quantity(answer.label, answer.expr, answer.working, self._of_chain(answer.working).lines)
        quantity = Quantity(answer.label, answer.expr)
        if isinstance(answer.result, w.Span):
            ends = {x.result: x.working for x in self._ends if x.working and x.label == answer.label}
            found = {end: self._of_chain(ends[end]) for end in answer.result.args[:2] if end in ends}
            quantity.lines.append(Line(answer.result, answer.bindings, found, answer.expr))
        return quantity

    def _of_chain(self, chain: Derivation) -> Quantity:
        if chain in self._chains:
            return self._chains[chain]
        end = Answer.of(chain, "")
        self._open.append(chain)
        cited = {x.start: x for step in chain.steps for x in step.earlier if x.relation == "="}
        lines = [self._line(node, chain.bindings, cited, end.expr) for node in _formulas(chain)]
        self._open.pop()
        self._chains[chain] = Quantity(end.label, end.expr, chain, lines)
        return self._chains[chain]

    def _line(self, node: Basic, bindings: Bindings, cited: dict[Basic, Derivation], value: Basic) -> Line:
        parts = {}
        for leaf in _leaves(node, cited):
            part = self._of_chain(cited[leaf]) if leaf in cited else self._of_leaf(leaf, bindings)
            # A line that is one rounded number is the result itself, and no result that happens to equal it.
            if part is not None and not (isinstance(leaf, w.Rounded) and leaf.source == value and leaf is node):
                parts[leaf] = part
        return Line(node, bindings, parts, value)

    def _of_leaf(self, leaf: Basic, bindings: Bindings) -> Quantity | None:
        if (leaf, bindings) not in self._nodes:
            self._nodes[leaf, bindings] = None
            self._nodes[leaf, bindings] = self._found(leaf, bindings)
        return self._nodes[leaf, bindings]

    def _found(self, leaf: Basic, bindings: Bindings) -> Quantity | None:
        ends = [x for x in self._ends if x.working and x.working not in self._open and x.relation in "=≈"]
        if isinstance(leaf, w.Rounded):
            chains = [x.working for x in ends if isinstance(x.result, w.Rounded) and x.result.source == leaf.source]
            return self._of_chain(chains[0]) if chains and chains[0] else Quantity(None, leaf.source)
        if isinstance(leaf, Named):
            if leaf.notation.definition is None:
                return None
            formula = definition_of(leaf)
        elif (formula := dict(bindings).get(leaf)) is None:
            return None
        value, names = meaning(leaf, bindings), {leaf, *self._aliases(leaf)}
        for end in ends:
            if end.working and end.label in names and same_value(end.expr, value):
                return self._of_chain(end.working)
        if isinstance(formula, w.Rounded) and (source := self._of_leaf(formula, ())) and source.chain:
            return source
        line = self._line(formula, bindings, {}, value)
        return Quantity(leaf, value, None, [line])

    def _aliases(self, symbol: Basic) -> Iterator[Basic]:
        """What a sentence says the symbol stands for, as in "μ = E(T)"."""
        for item in (item for block in self._blocks for item in block.items if symbol.is_Symbol):
            for claim in item.parts if isinstance(item, Text) else item.formulas if isinstance(item, Formulas) else ():
                for left, sign, right in claim.links if isinstance(claim, w.Claim) else ():
                    if sign == "=" and symbol in (left, right):
                        yield from (x for x in (left, right) if isinstance(x, Named))


def _formulas(chain: Derivation) -> Iterator[Basic]:
    """The lines that equal the last, from it backwards. Of a claim solved for something, its right side."""
    solved = getattr(chain.last, "args", ())[:1] if isinstance(chain.last, w.Claim) else ()
    for step in reversed(chain.steps):
        if not solved:
            yield step.right
        elif isinstance(step.right, w.Claim) and step.right.args[:1] == solved:
            yield step.right.args[2]
        if step.relation not in "=≈⇔":
            return
    # A name's definition is there to check the working against, and is not how a student finds it.
    cited = any(x.start == chain.start for step in chain.steps for x in step.earlier)
    if not solved and (cited or not isinstance(chain.start, Named)):
        yield chain.start


def _leaves(node: Basic, cited: dict[Basic, Derivation]) -> Iterator[Basic]:
    if node in cited or node.is_Symbol or isinstance(node, Named | w.Rounded):
        yield node
    elif isinstance(node, w.Written):
        bound = node.variable if isinstance(node, w.Binder) else None
        yield from (leaf for part in node.args for leaf in _leaves(part, cited) if leaf != bound)
