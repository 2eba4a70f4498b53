"""Minimal path sets and minimal cut sets, as notation and as working."""

from __future__ import annotations

import gc
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Protocol, TypeAlias

from sympy import Basic, FiniteSet

from derive.errors import HypothesisError, InputError
from derive.kernel.blocks import Block, Formulas, Table
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named, Notation, named, sequence
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Collection, Words
from derive.systems.arrangement import Component
from derive.systems.components import collection
from derive.systems.folds import Every, Parts, i, j
from derive.systems.structure import MOST_SETS, Sets, Structure

MOST_LISTED = 30
_OPENINGS = {
    "path": (
        "The system needs all the components of its only minimal path set ({count})",
        "The system needs all the components of one of its {count} minimal path sets",
    ),
    "cut": (
        "The system stops if all the components of its only minimal cut set fail ({count})",
        "The system stops if all the components of one of its {count} minimal cut sets fail",
    ),
}

Indexed: TypeAlias = Callable[[Basic], Any]


class MinimalSets(Protocol):
    """Minimal sets of one `kind`, "path" or "cut", as a theorem takes them."""

    @property
    def kind(self) -> str: ...

    @property
    def every(self) -> Parts: ...


@dataclass(frozen=True)
class OneSet:
    """One minimal set, where there are too many to list."""

    kind: str
    members: Sequence[Component]

    @property
    def every(self) -> Parts:
        return [collection(self.members)]


def sets_of(sets: MinimalSets, kind: str, all_of_them: bool = True) -> Parts:
    """The sets for a theorem, which is false of the other kind, and may be false of just one."""
    if sets.kind != kind or (all_of_them and isinstance(sets, OneSet)):
        raise HypothesisError(f"this theorem needs {'all the ' * all_of_them}minimal {kind} sets")
    return sets.every


def members_of(members: Basic, part: Indexed) -> Every:
    return Every(part(i), (members,))


@dataclass(frozen=True)
class Family:
    """The minimal path sets of a structure, or its minimal cut sets."""

    structure: Structure
    kind: str
    letter: str
    counter: str

    @property
    def sizes(self) -> dict[int, int]:
        return self.structure.path_sizes if self.kind == "path" else self.structure.cut_sizes

    @cached_property
    def sets(self) -> Sets:
        return self.structure.paths() if self.kind == "path" else self.structure.cuts()

    @property
    def total(self) -> int:
        return sum(self.sizes.values())

    @property
    def least(self) -> int:
        """The size of the smallest."""
        return min(self.sizes)

    @property
    def is_listed(self) -> bool:
        """Whether the page shows each set. Only then can `member` be used."""
        return self.total <= MOST_LISTED

    def refuse_unlisted(self, purpose: str) -> None:
        if not self.is_listed:
            raise InputError(
                f"{purpose} would run over {self.total} minimal {self.kind} sets, and at most {MOST_LISTED} are shown"
            )

    @property
    def count(self) -> Named:
        """p* or q"""
        return named(self.counter, self.total)

    @cached_property
    def member(self) -> Notation:
        """Pⱼ or Kⱼ, for j from 1."""
        return sequence(self.letter + "_{#1}", map(collection, self.sets))

    @property
    def every(self) -> Parts:
        return Every(self.member(j), (1, self.count), j)

    def best(self, p: Mapping[Component, Any]) -> OneSet:
        """The path that is likeliest to work, or the cut that is likeliest to fail, for these reliabilities."""
        if self.kind == "path":
            return OneSet(self.kind, self.structure.best_path(p))
        return OneSet(self.kind, self.structure.best_cut({name: 1 - x for name, x in p.items()}))

    @property
    def title(self) -> str:
        return f"Minimal {self.kind} sets"

    @cached_property
    def block(self) -> Block:
        opening = say(_OPENINGS[self.kind][self.total > 1], count=Claim(self.count, "=", self.total))
        if self.is_listed:
            claims = (Claim(self.member(n), "=", collection(members)) for n, members in enumerate(self.sets, 1))
            return Block(self.title, say("{opening}:", opening=opening), Formulas(*claims))
        if self.structure.k_of_n:
            sentence = "{opening}. These are every choice of {size} of the {n} components."
            return Block(self.title, say(sentence, opening=opening, size=self.least, n=len(self.structure.components)))
        by_size = Table(["Size", "Number of sets"], self.sizes.items())
        return Block(self.title, say("{opening}. They are too many to list. By size:", opening=opening), by_size)

    def solution(self) -> Solution:
        if self.is_listed:
            return Solution(self.block, Answer(self.title, Collection(*map(collection, self.sets))))
        smallest, largest = self.least, max(self.sizes)
        sizes = f"{smallest}" if smallest == largest else f"{smallest} to {largest}"
        summary = Words(f"{self.total} sets of size {sizes}")
        if self.total > MOST_SETS:
            return Solution(self.block, Answer(self.title, summary))
        return Solution(self.block, _Summary(self.title, summary, family=self))


@dataclass(frozen=True)
class _Summary(Answer):
    """Sets that the page only counts. They are listed if their value is asked for."""

    family: Family = field(kw_only=True)

    @property
    def expr(self) -> Basic:
        return FiniteSet(*(meaning(collection(members)) for members in self.family.sets))

    @property
    def value(self) -> Any:
        # These sets hold no cycles, and the collector's passes over them would take longer than making them.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return frozenset(map(frozenset, self.family.sets))
        finally:
            if collecting:
                gc.enable()


@lru_cache(maxsize=64)
def path_sets(structure: Structure) -> Family:
    return Family(structure, "path", r"\mathcal{P}", "p^{*}")


@lru_cache(maxsize=64)
def cut_sets(structure: Structure) -> Family:
    return Family(structure, "cut", r"\mathcal{K}", "q")
