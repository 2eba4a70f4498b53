"""The values that symbols may take, and the seeded points at which claims about them are tested."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.errors import InputError
from derive.kernel.evaluation import Point, Undecided, Undefined, holds_at
from derive.kernel.meaning import as_set, meaning

PROBABILITY = sp.Interval(0, 1)
BINARY = sp.FiniteSet(0, 1)

# Each point draws its sizes from up to this many decades either side of 1. The first points are tame, since
# claims that need quadrature get only those.
_DECADES = (0.4, 0.5, 0.7, 1, 1, 2, 1, 3, 0.5, 2, 4, 1, 6, 2, 9, 1)


@dataclass(frozen=True)
class Range:
    """The values of one symbol: a few `values`, or the numbers or integers strictly between two ends."""

    lower: float = -math.inf
    upper: float = math.inf
    integer: bool = False
    values: tuple[Fraction, ...] = ()

    def draw(self, rng: random.Random, index: int) -> Fraction:
        """The `index`th test value: positive first, then negative, then of any sign and ever wider scale."""
        if self.values:
            return rng.choice(self.values)
        decades = _DECADES[index % len(_DECADES)]
        exponent = rng.uniform(-decades, decades)
        sign = (1, -1)[index] if index < 2 else rng.choice((1, -1))
        if self.integer:
            size = rng.randint(2, 7) if index < 3 else rng.randint(1, 4 if index % 2 else 30)
            return self._whole(size, sign)
        return self._placed(Fraction(f"{10**exponent:.3g}"), sign)

    def line(self) -> list[Fraction]:
        """Values in order across the whole range, to look for the places where a claim changes."""
        if self.values:
            return sorted(self.values)
        if self.integer:
            sizes = (*range(1, 14), 20, 50, 200, 1000)
            return sorted({self._whole(size, sign) for size in sizes for sign in (1, -1)})
        exponents = (
            -12,
            -9,
            -7,
            -5,
            -4,
            -3,
            *(x / 5 + 0.013 for x in range(-10, 11)),
            2.5,
            3,
            4,
            5,
            7,
            9,
            12,
        )
        return sorted({self._placed(Fraction(f"{10.0**x:.3g}"), sign) for x in exponents for sign in (1, -1)})

    def _whole(self, size: int, sign: int) -> Fraction:
        if self.lower > -math.inf:
            first = math.floor(self.lower) + 1
            count = math.ceil(self.upper) - first if self.upper < math.inf else size
            return Fraction(first + (size - 1) % max(count, 1))
        return Fraction(math.ceil(self.upper) - size if self.upper < math.inf else sign * (size - 1))

    def _placed(self, size: Fraction, sign: int) -> Fraction:
        if self.lower == -math.inf:
            return sign * size if self.upper == math.inf else Fraction(str(self.upper)) - size
        lower = Fraction(str(self.lower))
        if self.upper == math.inf:
            return lower + size
        share = Fraction(f"{float(min(size, 1 / size) / 2):.3g}")
        return lower + (Fraction(str(self.upper)) - lower) * (share if size < 1 else 1 - share)


@dataclass(frozen=True)
class Domain:
    """What is assumed of symbols beyond sympy's own assumptions. A symbol with none is real."""

    sets: frozenset[tuple[Basic, Basic]] = frozenset()
    conditions: frozenset[Basic] = frozenset()

    @classmethod
    def of(cls, assuming: Any) -> Domain:
        """From conditions (`[p > 0, p < 1, b > a]`), sets (`{p: PROBABILITY, X: BINARY}`) or a list of both."""
        if assuming is None:
            return cls()
        if isinstance(assuming, Domain):
            return assuming
        if isinstance(assuming, Mapping):
            pairs = ((x, region) for x, region in assuming.items() if getattr(x, "is_Symbol", False))
            return cls(sets=frozenset((x, as_set(meaning(region))) for x, region in pairs))
        if isinstance(assuming, Basic | bool):
            condition = meaning(assuming)
            if condition is S.false or not isinstance(condition, sp.logic.boolalg.Boolean):
                raise InputError(f"cannot assume {assuming}: it is no condition that can hold")
            return cls(conditions=frozenset(sp.And.make_args(condition)) - {S.true})
        domain = cls()
        for part in assuming:
            domain &= cls.of(part)
        return domain

    def __and__(self, other: Domain) -> Domain:
        return Domain(self.sets | other.sets, self.conditions | other.conditions)

    def given(self, bindings: Any) -> Domain:
        """The domain of the symbols that are left once `bindings` are put in."""
        if not bindings or not self.conditions:
            return self
        return Domain(self.sets) & Domain.of([meaning(x, bindings) for x in self.conditions])

    def counting(self, *exprs: Basic) -> Domain:
        """A symbol in the limits of a sum or a product is a whole number, whether or not it was declared so."""
        sums = [x for expr in exprs for x in expr.atoms(sp.Sum, sp.Product)]
        counts = {x for total in sums for _, *ends in total.limits for end in ends for x in end.free_symbols}
        return self & Domain(frozenset((x, S.Naturals0) for x in counts if not x.is_integer)) if counts else self

    def admit(self, symbol: Basic, value: Basic) -> None:
        """Refuses a value at which what was shown for `symbol` need not hold."""
        if not isinstance(value, sp.Expr) or value.free_symbols:
            return
        for name in ("positive", "nonnegative", "negative", "nonpositive", "integer"):
            if getattr(symbol, f"is_{name}") and getattr(value, f"is_{name}") is False:
                raise InputError(f"{symbol} is {name}, so it cannot be {value}")
        for region in self._sets.get(symbol, ()):
            if region.contains(value) is S.false:
                raise InputError(f"{symbol} lies in {region}, so it cannot be {value}")
        for condition in self.conditions:
            if condition.xreplace({symbol: value}) is S.false:
                raise InputError(f"{condition} is assumed, so {symbol} cannot be {value}")

    def range(self, symbol: Basic) -> Range:
        lower = 0.0 if symbol.is_nonnegative else -math.inf
        upper = 0.0 if symbol.is_nonpositive else math.inf
        integer = bool(symbol.is_integer) or S.Naturals0 in self._sets.get(symbol, ())
        # An integer range's ends are open, so a closed end moves out by a half.
        slack = 0.5 if integer else 0.0
        lower -= slack * (not symbol.is_positive)
        upper += slack * (not symbol.is_negative)
        for region in self._sets.get(symbol, ()):
            if isinstance(region, sp.FiniteSet):
                return Range(values=tuple(Fraction(x.p, x.q) for x in region))
            if region is S.Naturals0:
                lower = max(lower, -0.5)
            if isinstance(region, sp.Interval) and not region.free_symbols:
                lower = max(lower, float(region.start) - slack * (not region.left_open))
                upper = min(upper, float(region.end) + slack * (not region.right_open))
        return Range(lower, upper, integer)

    def allows(self, point: Point) -> bool:
        for symbol, value in point.items():
            allowed = self.range(symbol)
            if not (value in allowed.values if allowed.values else allowed.lower < value < allowed.upper):
                return False
            if allowed.integer and value != int(value):
                return False
        try:
            return all(holds_at(x, point) for x in self._all_conditions if x.free_symbols <= point.keys())
        except (Undefined, Undecided):
            return False

    def points(self, symbols: Iterable[Basic], tries: int = 200) -> Iterator[Point]:
        """Seeded points of the domain. They depend on the symbols' names alone."""
        linked = set(symbols)
        for _ in self._all_conditions:
            linked = linked.union(*(x.free_symbols for x in self._all_conditions if x.free_symbols & linked))
        ranges = {symbol: self.range(symbol) for symbol in sorted(linked, key=str)}
        for index in range(tries):
            # Conditions reject some draws; retrying at the same scale keeps the first points tame.
            for attempt in range(8 if self._all_conditions else 1):
                rng = random.Random(f"{index}/{attempt}/{list(ranges)}")
                point = {symbol: allowed.draw(rng, index) for symbol, allowed in ranges.items()}
                if not self._all_conditions or self.allows(point):
                    yield point
                    break

    @cached_property
    def _all_conditions(self) -> list[Basic]:
        symbolic = [region.as_relational(x) for x, region in self.sets if region.free_symbols]
        return [*self.conditions, *symbolic]

    @cached_property
    def _sets(self) -> dict[Basic, list[Basic]]:
        sets: dict[Basic, list[Basic]] = {}
        for symbol, region in self.sets:
            sets.setdefault(symbol, []).append(region)
        for condition in self.conditions:
            if isinstance(condition, Relational) and condition.rel_op not in ("==", "!="):
                small, large, strict = condition.lts, condition.gts, condition.rel_op in "<>"
                if large.is_Symbol and small.is_number:
                    sets.setdefault(large, []).append(sp.Interval(small, S.Infinity, strict))
                elif small.is_Symbol and large.is_number:
                    sets.setdefault(small, []).append(sp.Interval(-S.Infinity, large, True, strict))
        return sets
