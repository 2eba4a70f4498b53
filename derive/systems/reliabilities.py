"""The reliabilities given to a system's components, and the symbols through which working reaches them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from sympy import Basic, Symbol

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.domain import PROBABILITY, Domain
from derive.kernel.notation import Named, sequence
from derive.kernel.rounding import rounded
from derive.kernel.text import say
from derive.kernel.written import Claim, Plus, replace
from derive.systems.arrangement import Component
from derive.systems.components import component, indexed, label
from derive.systems.folds import i
from derive.systems.quantities import chance, fixed
from derive.systems.structure import Structure

_LETTERS = ("p", "rho", "theta", "u", "v", "w")
_MOST_TERMS_REPEATED = 8


def given_values(p: Any, names: tuple[Component, ...]) -> dict[Component, Basic]:
    """Each component's reliability, from one for all, a mapping, a list in order, or None for symbols."""
    if p is None:
        return indexed("p", names)
    if hasattr(p, "items"):
        pairs = [(component(key), value) for key, value in p.items()]
    elif isinstance(p, Iterable) and not isinstance(p, str | set | frozenset) and getattr(p, "ndim", None) != 0:
        if any(isinstance(name, str) for name in names):
            raise InputError("these components have names and so no order; give p as {component: reliability}")
        if len(listed := list(p)) != len(names):
            raise InputError(f"p lists {len(listed)} reliabilities, but the system has {len(names)} components")
        pairs = list(zip(names, listed, strict=True))
    else:
        return dict.fromkeys(names, givens.probability(p, "p"))
    values: dict[Component, Basic] = {}
    for name, value in pairs:
        if name not in names:
            raise InputError(f"p mentions {name!r}, but the components are {', '.join(map(repr, names))}")
        if name in values:
            raise InputError(f"p gives component {name!r} twice")
        values[name] = givens.probability(value, f"the reliability of component {name}")
    if missing := [name for name in names if name not in values]:
        raise InputError(f"p gives no reliability for component {', '.join(map(repr, missing))}")
    return {name: values[name] for name in names}


class Reliabilities:
    """Working starts from `symbols` (p₁, p₂, …), passes through `common` (p) if all are alike, and ends in `values`."""

    def __init__(self, structure: Structure, values: Mapping[Component, Basic], taken: Iterable[Basic] = ()) -> None:
        self.structure = structure
        self.values = dict(values)
        authors = set().union(*(value.free_symbols for value in values.values()))
        self.letter, self.symbols = self._unused_symbols(authors | set(taken))
        self.common: Basic | None = None
        if len(distinct := set(values.values())) == 1:
            (value,) = distinct
            self.common = value if value.is_Symbol else Symbol(self.letter)
        formulas = [x for x in distinct if x.free_symbols and not x.is_Symbol]
        ranged = [*self.symbols.values(), *distinct, self.common]
        self.domain = Domain.of([dict.fromkeys(ranged, PROBABILITY), *([x >= 0, x <= 1] for x in formulas)])
        self.each = sequence(self._tex + "_{#1}", {label(name): x for name, x in self.symbols.items()})

    def _unused_symbols(self, authors: set[Basic]) -> tuple[str, dict[Component, Basic]]:
        """The author's own p₁ serves where it is the reliability of component 1; any other clash changes the letter."""

        def spelling(symbol: Basic) -> str:
            return str(symbol).replace("_", "")

        for letter in _LETTERS:
            symbols = indexed(letter, self.structure.components)
            own = {name: x for name, x in self.values.items() if spelling(x) == spelling(symbols[name])}
            ours = {spelling(x) for name, x in symbols.items() if name not in own}
            if len(distinct := set(self.values.values())) == 1 and not distinct.pop().is_Symbol:
                ours.add(letter)
            if ours.isdisjoint(map(spelling, authors)):
                return letter, symbols | own
        raise InputError(f"the reliabilities use every letter that the working could: {', '.join(_LETTERS)}")

    @property
    def facts(self) -> frozenset[str]:
        """What is known in a question on r(p), which gives that the components are independent."""
        alike = ["identically distributed"] if self.common is not None else []
        return self.structure.facts | {"independent", *alike}

    @property
    def _tex(self) -> str:
        return self.letter if len(self.letter) == 1 else "\\" + self.letter

    @property
    def value(self) -> Basic:
        """The reliability of each component, where all are alike."""
        return next(iter(self.values.values()))

    @property
    def are_numbers(self) -> bool:
        return not any(value.free_symbols for value in self.values.values())

    def r(self, before: str = "", mark: str = "", values: Mapping[Component, Any] | None = None) -> Named:
        """r(p) for independent components. `before` and `mark` make it r(1₃, p) or r(p*)."""
        return chance(f"r({before}{self.vector}{mark})", self.structure, self.symbols | dict(values or {}))

    def r_if(self, name: Component, state: int) -> Named:
        """r(1₃, p) or r(0₃, p)"""
        return self.r(f"{fixed(self.structure, name, state)}, ", values={name: state})

    @property
    def shown(self) -> dict[Component, Basic]:
        """Each component's reliability as the common p, or else as its value."""
        return {name: self.values[name] if self.common is None else self.common for name in self.symbols}

    @property
    def vector(self) -> str:
        return rf"\underline{{{self._tex}}}"

    @property
    def specialised(self) -> dict[Basic, Basic]:
        """p₁, p₂, … as the common p, or else as their values."""
        return {x: self.values[name] if self.common is None else self.common for name, x in self.symbols.items()}

    @property
    def alike(self) -> Basic:
        """pᵢ = p"""
        return Claim(self.each(i), "=", self.common)

    def finish(self, chain: Derivation) -> Derivation:
        """Puts the common value in, if there is one, and ends in a number where it can."""
        if self.common is None:
            return chain.evaluate()
        value = {self.common: self.value}
        if self.are_numbers and isinstance(chain.last, Plus) and len(chain.last.args) > _MOST_TERMS_REPEATED:
            return chain.substitute(value, giving=rounded(replace(chain.last, value)))
        return chain.substitute(value).evaluate()

    @cached_property
    def block(self) -> Block | None:
        title = "Reliability of the components"
        if self.common is not None:
            value = () if self.common == self.value else ("=", self.value)
            return Block(title, say("For every component {i}, {p}.", i=i, p=Claim(*self.alike.args, *value)))
        claims = [Claim(x, "=", self.values[name]) for name, x in self.symbols.items() if x != self.values[name]]
        return Block(title, Formulas(*claims)) if claims else None
