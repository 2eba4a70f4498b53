"""The general system, in whose terms the theorems are stated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import Basic, Symbol

from derive.kernel.notation import Notation, named
from derive.kernel.written import Elided, Listing
from derive.systems.folds import Every, i, j


@dataclass(frozen=True)
class AnyFamily:
    """The minimal sets of no system in particular."""

    kind: str
    member: Notation
    count: Basic

    @property
    def every(self) -> Every:
        return Every(self.member(j), (1, self.count), j)


k, m, n = (Symbol(name, integer=True, positive=True) for name in "kmn")
X, p = Notation("X_{#1}"), Notation("p_{#1}")
PHI, R = named(r"\phi(\underline{X})"), named(r"r(\underline{p})")
PHI_IF = named(r"\phi(1_i, \underline{X})"), named(r"\phi(0_i, \underline{X})")
R_IF = named(r"r(1_i, \underline{p})"), named(r"r(0_i, \underline{p})")
PATHS = AnyFamily("path", Notation(r"\mathcal{P}_{#1}"), named("p^{*}"))
CUTS = AnyFamily("cut", Notation(r"\mathcal{K}_{#1}"), named("q"))


def first_to_last(item: Any, last: Any = n) -> list[Basic]:
    """X₁, …, Xₙ"""
    return [item(1), Elided(), item(last)]


def all_n(item: Any) -> Every:
    return Every(item(i), (1, n))


def of_vector(letter: str) -> Any:
    """A function of a list that nothing defines, such as r(p₁, …, pₙ)."""
    return lambda values: Notation(letter + "#1")(Listing(*values))
