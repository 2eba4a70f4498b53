"""The notation φ(X), r(p) and E[·]. Its meaning comes from the decision diagram, which no working displays."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, Dummy

from derive.kernel.meaning import meaning
from derive.kernel.notation import Named, Notation, function, named
from derive.kernel.written import Call, Listing, abridged
from derive.systems.arrangement import Component
from derive.systems.components import indexed
from derive.systems.structure import Structure

MOST_SYMBOLS = 8
"""Up to this many components, working goes through a formula in X₁, X₂, … or p₁, p₂, …"""

_ARGUMENT = Dummy("argument")


@dataclass(frozen=True)
class _Chance:
    """The chance that a structure works. On states, which are 0 or 1, it is the structure function."""

    structure: Structure

    def __call__(self, vector: Basic) -> Basic:
        values = dict(zip(self.structure.components, vector.args, strict=True))
        if sum(not x.is_Rational for x in vector.args) <= MOST_SYMBOLS:
            return self.structure.probability(values)
        return meaning(Notation("r", routine=_Numerically(self.structure))(*vector.args))


@dataclass(frozen=True)
class _Numerically:
    structure: Structure

    def __call__(self, *values: Any) -> Any:
        return self.structure.chance(dict(zip(self.structure.components, values, strict=True)))


@dataclass(frozen=True)
class _Mean:
    """The mean of a polynomial in independent states, of which every power is the state itself."""

    states: tuple[Basic, ...]

    def __call__(self, polynomial: Basic, *p: Basic) -> Basic:
        if not polynomial.has(*self.states):
            return polynomial
        if not polynomial.is_polynomial(*self.states) or polynomial.atoms(sp.Function, sp.NumberSymbol):
            # A student's own structure function may hold Min and Max.
            state, chance = next(pair for pair in zip(self.states, p, strict=True) if polynomial.has(pair[0]))
            up, down = (self(polynomial.xreplace({state: x}), *p) for x in (sp.S.One, sp.S.Zero))
            return chance * up + (1 - chance) * down
        terms = sp.ring(self.states, sp.QQ)[0](polynomial).terms()
        return sp.Add(
            *(sp.Mul(sp.QQ.to_sympy(c), *(x for x, n in zip(p, powers, strict=True) if n)) for powers, c in terms)
        )


def chance(template: str, structure: Structure, values: Mapping[Component, Any]) -> Named:
    """A name for the chance that `structure` works, when its components do so independently with these chances."""
    return named(template, Call(_Chance(structure), Listing(*(values[name] for name in structure.components))))


def reliability_at(structure: Structure, values: Iterable[Any], letter: str = "r") -> Named:
    """r(0.99, 0.99, 0.99), with a value for each component in order. At states, the `letter` is φ."""
    vector = Listing(*abridged(values, first=2, beyond=4))
    return function(letter + "#1", _ARGUMENT, Call(_Chance(structure), _ARGUMENT))(vector)


def expectation(states: Mapping[Component, Basic], p: Mapping[Component, Basic]) -> Notation:
    """E[·], for independent states with means `p`."""
    mean = _Mean(tuple(states[name] for name in p))
    return function(r"E\left[#1\right]", _ARGUMENT, Call(mean, _ARGUMENT, *p.values()))


def state_vector(structure: Structure, working: Collection[Component]) -> list[int]:
    return [int(name in working) for name in structure.components]


def phi_at(phi: Callable[[Basic], Basic], state: Iterable[int]) -> Named:
    """φ(0, 1, 1), where `phi` takes the whole vector."""
    return function(r"\phi#1", _ARGUMENT, Call(phi, _ARGUMENT))(Listing(*abridged(state, first=8, last=4, beyond=24)))


def structure_at(structure: Structure, state: Iterable[int]) -> Named:
    return phi_at(_Chance(structure), state)


def fixed(structure: Structure, name: Component, state: int) -> str:
    """The 1₃ of r(1₃, p), as part of a notation's template."""
    subscript = str(indexed("p", structure.components)[name])[1:].lstrip("_")
    return rf"{state}_{{\mathrm{{{subscript}}}}}"
