"""Products, sums and extremes over parts, which are listed as in working or general as in a theorem's statement."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp
from sympy import Basic, Symbol

from derive.kernel.distributions import Tabulated
from derive.kernel.masses import binomial_mass
from derive.kernel.written import (
    Call,
    Elided,
    MaxOver,
    MinOver,
    Minus,
    Over,
    Plus,
    Power,
    ProductOver,
    SumOver,
    Times,
    Written,
    abridged,
    hold,
    written,
)

i, j = Symbol("i", integer=True), Symbol("j", integer=True)
"""The index of a component, and of a set."""

_MOST_BINOMIAL_TERMS = 4


@dataclass(frozen=True)
class Every:
    """`part` for each `index` between two `limits`, or in the one set that they hold."""

    part: Any
    limits: tuple[Any, ...]
    index: Basic = i


Parts: TypeAlias = Every | Iterable[Any]
Of: TypeAlias = Callable[[Any], Any]


def product(parts: Parts, of: Of = hold) -> Basic:
    """With equal factors gathered into powers, and dots in the middle of a long one."""
    if not isinstance(parts, Every):
        powers = (x if n == 1 else Power(x, n) for x, n in Counter(written(of(x)) for x in parts).items())
        return Times(*abridged(powers, beyond=12))
    factor = hold(of(parts.part))
    if parts.index not in factor.free_symbols and len(parts.limits) == 2 and parts.limits[0] == 1:
        return factor ** parts.limits[1]
    return ProductOver(factor, parts.index, *parts.limits)


def total(parts: Parts, of: Of = hold, beyond: int = 15) -> Written:
    """With equal terms gathered into multiples, and dots in the middle of a long one."""
    if isinstance(parts, Every):
        return SumOver(of(parts.part), parts.index, *parts.limits)
    counted = Counter(written(of(x)) for x in parts).items()
    return Plus(*abridged((_multiple(n, x) for x, n in counted), beyond=beyond))


def either(parts: Parts, of: Of = hold) -> Basic:
    """1 - (1 - a)(1 - b)"""
    parts = parts if isinstance(parts, Every) else list(parts)
    if isinstance(parts, list) and len(parts) == 1:
        return hold(of(parts[0]))
    return 1 - product(parts, lambda x: 1 - hold(of(x)))


def greatest(parts: Parts, of: Of = hold) -> Basic:
    if isinstance(parts, Every):
        return MaxOver(of(parts.part), parts.index, *parts.limits)
    return _extreme(sp.Max, [of(x) for x in parts])


def least(parts: Parts, of: Of = hold) -> Basic:
    if isinstance(parts, Every):
        return MinOver(of(parts.part), parts.index, *parts.limits)
    return _extreme(sp.Min, [of(x) for x in parts])


def _extreme(function: Any, values: list[Any]) -> Basic:
    return hold(values[0]) if len(values) == 1 else Call(function, *values)


def each(items: Iterable[Any], of: Of) -> list[Basic]:
    """`of` each item of a list such as p₁, …, pₙ, whose dots stay as they are."""
    return [x if x == Elided() else of(hold(x)) for x in items]


def signed_sum(pairs: Iterable[tuple[Any, Any]]) -> Written:
    return Plus(*(_multiple(size, part) if size > 0 else Minus(_multiple(-size, part)) for size, part in pairs))


def _multiple(count: Any, part: Any) -> Written:
    if count == 1:
        return hold(part)
    if isinstance(part, Over) and part.args[0] == 1:
        return Over(count, part.args[1])
    return Times(count, *(part.args if isinstance(part, Times) else [part]))


class BinomialTail(Tabulated):
    """BinomialTail(n, p, k): the chance that `k` or more of `n` work, which is quick to find however large they are."""

    nargs = 3
    template = r"P(\text{Binomial}(#1,\,#2) \ge #3)"

    @classmethod
    def eval(cls, n: Basic, p: Basic, k: Basic) -> Basic | None:
        return p if p in (0, 1) else None

    @staticmethod
    def compute(*arguments: Any) -> Any:
        n, p, k = arguments
        return binomial_mass(n, p, k, n)

    def fdiff(self, argindex: int = 2) -> Basic:
        n, p, k = self.args
        return k * sp.binomial(n, k) * p ** (k - 1) * (1 - p) ** (n - k) if argindex == 2 else super().fdiff(argindex)


def binomial_tail(k: Any, n: Any, p: Any, index: Basic = i) -> Basic:
    return SumOver(Call(sp.binomial, n, index) * hold(p) ** index * (1 - hold(p)) ** (hold(n) - index), index, k, n)


def at_least(k: Any, n: Any, p: Any) -> Basic:
    """The binomial tail, with its terms written out if they are few."""
    if not (isinstance(k, int) and isinstance(n, int)) or n - k >= _MOST_BINOMIAL_TERMS:
        return binomial_tail(k, n, p)

    def exactly(up: int) -> Basic:
        powers = ((hold(p), up), (1 - hold(p), n - up))
        return Times(math.comb(n, up), *(base if power == 1 else base**power for base, power in powers))

    return Plus(*map(exactly, range(k, n)), hold(p) ** n)
