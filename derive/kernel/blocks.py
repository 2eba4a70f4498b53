"""The titled blocks of which a solution is made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sympy import Basic

from derive.errors import InputError
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Diagram, Plot
from derive.kernel.justification import is_decidable
from derive.kernel.steps import Step
from derive.kernel.text import Text, as_text
from derive.kernel.theorems import Theorem
from derive.kernel.written import Claim, Rounded, written


@dataclass(frozen=True, init=False)
class Formulas:
    """Displayed formulas that are no chain, such as givens or path sets. Short ones share a line."""

    formulas: tuple[Basic, ...]

    def __init__(self, *formulas: Any) -> None:
        object.__setattr__(self, "formulas", tuple(map(written, formulas)))


@dataclass(frozen=True, init=False)
class Table:
    """A header and rows, whose cells are strings, text or formulas."""

    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]

    def __init__(self, header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> None:
        object.__setattr__(self, "header", tuple(map(as_text, header)))
        object.__setattr__(self, "rows", tuple(tuple(map(as_text, row)) for row in rows))
        for number, row in enumerate(self.rows, 1):
            if len(row) != len(self.header):
                raise InputError(f"row {number} has {len(row)} cells, but the header has {len(self.header)}")


Item = Text | Derivation | Formulas | Table | Diagram | Plot


@dataclass(frozen=True, init=False)
class Block:
    """A title over sentences, chains, formulas, tables and figures. Items that are None are left out.

    Blocks are equal when their content is. A question prints a block once, and later parts cite it, so a
    solution should simply include every block that it rests on.
    """

    title: Text
    items: tuple[Item, ...]
    claims: tuple[Step, ...] = field(compare=False, repr=False)
    """What its sentences rest on, and the claims between known numbers in its sentences, formulas and tables."""

    def __init__(self, title: str | Text, *items: Any) -> None:
        kept = tuple(x if isinstance(x, Item) else _item(x) for x in items if x is not None)
        object.__setattr__(self, "title", as_text(title))
        object.__setattr__(self, "items", kept)
        grounds = [step for text in self._texts() for step in text.grounds]
        claims = (*grounds, *_checked(self._loose_parts()), *_premises(self.derivations))
        object.__setattr__(self, "claims", tuple(dict.fromkeys(claims)))

    @property
    def derivations(self) -> tuple[Derivation, ...]:
        return tuple(item for item in self.items if isinstance(item, Derivation))

    @property
    def steps(self) -> tuple[Step, ...]:
        return (*(step for chain in self.derivations for step in chain.steps), *self.claims)

    @property
    def theorems(self) -> tuple[Theorem, ...]:
        """Every theorem that it cites, over a sign or in a sentence."""
        over_signs = [instance.theorem for step in self.steps for instance in step.theorems]
        in_sentences = [part for part in self._loose_parts() if isinstance(part, Theorem)]
        return tuple(dict.fromkeys(over_signs + in_sentences))

    def _texts(self) -> Iterator[Text]:
        yield self.title
        for item in self.items:
            if isinstance(item, Text):
                yield item
            elif isinstance(item, Formulas):
                yield Text(item.formulas)
            elif isinstance(item, Table):
                yield from (cell for row in (item.header, *item.rows) for cell in row)

    def _loose_parts(self) -> Iterator[Any]:
        return (part for text in self._texts() for part in text.parts)


def _item(value: Any) -> Item:
    return as_text(value) if isinstance(value, str) else Formulas(value)


def _checked(parts: Iterable[Any]) -> Iterator[Step]:
    for part in parts:
        if isinstance(part, Claim):
            yield from (Step(*link) for link in part.links if is_decidable(*link))
        elif isinstance(part, Rounded):
            yield Step(part.source, "≈", part)


def _premises(chains: Iterable[Derivation]) -> Iterator[Step]:
    """A chain of implications proves nothing from a false first line."""
    for chain in chains:
        for left, relation, right in getattr(chain.start, "links", ()):
            if is_decidable(left, relation, right, chain.bindings):
                yield Step(left, relation, right, bindings=chain.bindings)
