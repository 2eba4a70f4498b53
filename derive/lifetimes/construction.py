"""What the lifetimes that are built from other lifetimes have in common."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from sympy import Basic, Integer, Symbol, oo

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.justification import contains
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.notation import Named, Notation
from derive.kernel.plain import plain
from derive.kernel.written import Words, abridged, replace, written
from derive.lifetimes import curves
from derive.lifetimes.arithmetic import finished, put_in
from derive.lifetimes.family import Family
from derive.lifetimes.laws import Exponential, Weibull
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.peers import Peers
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working, chain_of
from derive.lifetimes.theorems import t

Name = TypeVar("Name", bound=int | str)

SYSTEM = Symbol("S")
NUMERICALLY = "The integral is evaluated numerically."

Elementary = Exponential | Weibull
"""The laws whose one formula for R(t) holds at every time, and is short enough to cite inside another line."""


class Construction(Lifetime):
    """A subclass keeps the author's laws in `_given`, and labels copies of them in a cached property.

    So a construction that becomes a part of another labels its own parts afresh: T₁, then T₁,A and T₁,B.
    """

    _given: dict[Any, Lifetime]
    _stated: tuple[Basic, ...] = ()
    """Its own givens, such as weights."""

    @cached_property
    def _distinct(self) -> tuple[Lifetime, ...]:
        """The labelled parts, with like ones once."""
        raise NotImplementedError

    def _take(self, laws: Mapping[Any, Any], noun: str, *stated: Basic) -> None:
        for law in laws.values():
            if not isinstance(law, Lifetime):
                raise InputError(f"a {noun}'s law is a lifetime such as Exponential(rate=0.1), not {law!r}")
        units = sorted({law._unit for law in laws.values()} - {""})
        if len(units) > 1:
            raise InputError(f"the {noun}s' lifetimes must share one unit, not {' and '.join(units)}")
        if any(symbol.name == t.name for value in stated for symbol in value.free_symbols):
            raise InputError("t stands for time, so a given needs another symbol")
        self._given, self._stated, self._unit = dict(laws), stated, units[0] if units else ""
        self._time = next((law._time for law in laws.values() if law._time != t), t)

    def _need_known_laws(self, what: str) -> None:
        if any(law._survival is None for law in self._given.values()):
            raise InputError(f"{what} needs lifetimes whose reliability function is known")

    def _labelled(self, laws: Mapping[Name, Lifetime], noun: str) -> dict[Name, Lifetime]:
        tags = [re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", str(name))) for name in laws]
        if "" in tags or len(set(tags)) < len(tags):
            tags = [str(position) for position in range(1, len(tags) + 1)]
        parts = {
            name: self._part(law, name, tag, titled(noun, name))
            for (name, law), tag in zip(laws.items(), tags, strict=True)
        }
        families = {name: law for name, law in parts.items() if isinstance(law, Family)}
        title = f"Distributions of the {noun}s" + (f" of {self._owner}" if self._suffix else "")
        if (peers := Peers(families, noun, title)).fit_a_table:
            for law in families.values():
                law._peers = peers
        return parts

    def _shared(self, laws: Mapping[Name, Lifetime], noun: str) -> dict[Name, Lifetime]:
        """Like parts share one object, with no subscript if that is free. Unlike ones are labelled."""
        first = next(iter(laws.values()))
        if not all(are_alike(first, law) for law in laws.values()):
            return self._labelled(laws, noun)
        if self._suffix or first._subscript is not None:
            tag = "c" if self._suffix else "M"
            first = self._part(first, tag, tag, "each part" if self._suffix else "each module")
        return dict.fromkeys(laws, first)

    def _part(self, law: Lifetime, name: int | str, tag: str, owner: str) -> Lifetime:
        subscript = self._subscript_of(name)
        twin = law._for_component(subscript, self._suffix.lstrip("_") + tag, self._reserved | self._authors_names)
        twin._owner = f"{owner} of {self._owner}" if self._suffix else owner
        return twin

    def _subscript_of(self, name: int | str) -> Basic:
        if self._suffix:
            return Words(f"{plain(self._subscript)},{name}")
        return Integer(name) if isinstance(name, int) else Words(name)

    @property
    def _lives(self) -> list[Basic]:
        """T₁, T₂, …, one for each part even where they are alike."""
        return abridged(Notation("T_{#1}")(self._subscript_of(name)) for name in self._given)

    @property
    def _authors_names(self) -> frozenset[str]:
        own = frozenset(symbol.name for value in self._stated for symbol in value.free_symbols)
        return own.union(*(law._authors_names for law in self._given.values()))

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        return {symbol: value for law in self._distinct for symbol, value in law._parameters.items()}

    @cached_property
    def _domain(self) -> Domain:
        return Domain.of([*(law._domain for law in self._distinct), *self._conditions])

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        """A named constant such as R(t*) means its value in them, and 0 × R₂(t) is just 0."""
        bindings, pieces = tuple(self._parameters.items()), list[Piece]()
        for piece in super()._pieces:
            formula = replace(piece.formula, {x: _valued(x, bindings) for x in piece.formula.atoms(Named)})
            formula = exact if (exact := meaning(formula)) in (0, 1) else formula
            lower = pieces.pop().lower if pieces and pieces[-1].formula == formula else piece.lower
            pieces.append(Piece(lower, piece.upper, formula))
        return tuple(pieces)

    @property
    def _conditions(self) -> list[Any]:
        """What is assumed of its own givens."""
        return []

    @property
    def _has_negative_tail(self) -> bool:
        return any(law._has_negative_tail for law in self._given.values())

    @property
    def _parts_introduced(self) -> tuple[Block, ...]:
        return tuple(block for law in self._distinct for block in law._introduction)

    def _with_parts(self, chain: Derivation, time: Basic) -> Working:
        """Finishes a line in the parts' chances of surviving or failing by `time`, each found in its own block."""
        found = [law.reliability(time) for law in self._distinct if contains(chain.last, law._reliability(time))]
        found += [law.failure_probability(time) for law in self._distinct if contains(chain.last, law._failure(time))]
        chain = chain.using(*map(chain_of, found))
        return Working(finished(chain), tuple(block for solution in found for block in solution.blocks))

    def _by_pieces(self, chain: Derivation, line: Basic, time: Basic) -> Working | None:
        """Where R changes its formula and `time` is a symbol, ends `line` in one set of cases, not in one a part."""
        if not time.free_symbols or self._survival is None or all_elementary(self._distinct) or len(self._pieces) == 1:
            return None
        cases = curves.reliability_working(self, Derivation(line, chain.domain), time).chain
        chain = chain.substitute(self._parameters, "", giving=chain.last).equals(cases.last)
        return Working(chain, tuple(block for law in self._distinct for block in law._groundwork))

    def _with_numbers(self, chain: Derivation) -> Derivation:
        values = {x: value for x, value in self._parameters.items() if contains(chain.last, x)}
        return finished(put_in(chain, values, None if len(values) <= 2 else ""))

    def _with_means(self, chain: Derivation) -> Working:
        """Finishes a line in the parts' means."""
        if elementary := all_elementary(self._distinct):
            return Working(self._with_numbers(chain.by(*(law._cite_mean() for law in elementary))))
        means = [law.mean() for law in self._distinct]
        chain = chain.using(*map(chain_of, means), giving=oo if any(x.expr == oo for x in means) else None)
        return Working(finished(chain), tuple(x for mean in means for x in mean.blocks))


def _valued(constant: Named, bindings: Bindings) -> Named:
    value = written(meaning(constant, bindings))
    slots = tuple(Symbol(f"slot{index}") for index in range(len(constant.arguments)))
    return Notation(constant.notation.template, slots, value)(*constant.arguments)


def titled(noun: str, name: int | str) -> str:
    """source A, but source “weak”."""
    return f"{noun} “{name}”" if isinstance(name, str) and len(name) > 2 else f"{noun} {name}"


def are_alike(one: Lifetime, other: Lifetime) -> bool:
    if not (isinstance(one, Family) and isinstance(other, Family) and type(one) is type(other)):
        return one is other
    return (one._values, one._unit, one._given_ageing) == (other._values, other._unit, other._given_ageing)


def all_elementary(laws: Iterable[Lifetime]) -> list[Elementary]:
    """The laws, if every one is exponential or Weibull. Otherwise none."""
    laws = list(laws)
    elementary = [law for law in laws if isinstance(law, Elementary)]
    return elementary if len(elementary) == len(laws) else []
