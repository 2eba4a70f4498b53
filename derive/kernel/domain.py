"""The values that symbols may take, and the seeded points at which claims about them are tested."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.errors import InputError
from derive.kernel.corners import linear_roots
from derive.kernel.enclosures import Stretch, enclose
from derive.kernel.evaluation import Point, Undecided, Undefined, holds_at, to_fraction
from derive.kernel.meaning import as_set, meaning
from derive.kernel.written import written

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

    def at_scales(self, decades: Iterable[int]) -> list[Fraction]:
        """Values about each of these powers of ten away from 0, or from an end."""
        sizes = [Fraction(10) ** k * Fraction(1037, 1000) for k in decades if k > 0 or not self.integer]
        placed = (
            self._whole(int(x), sign) if self.integer else self._placed(x, sign) for sign in (1, -1) for x in sizes
        )
        return list(dict.fromkeys(placed))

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

    def must_be_possible(self) -> None:
        """Refuses assumptions that no value meets, under which anything could be proved."""
        for symbol in sorted(self._sets, key=str):
            ends = self.stretch(symbol)
            if ends.lower > ends.upper or (ends.lower == ends.upper and (ends.lower_open or ends.upper_open)):
                raise _conflict(self._ends(symbol))
        relations = [x for x in self.conditions if isinstance(x, Relational) and x.rel_op not in ("==", "!=")]
        for one, other in itertools.combinations(relations, 2):
            if one.gts - one.lts == other.lts - other.gts and (one.rel_op in "<>" or other.rel_op in "<>"):
                raise _conflict([one, other])

    def solved_equations(self) -> tuple[tuple[Basic, Basic], ...]:
        """Values for some symbols, from the assumed equations that are linear in one. No random point meets those."""
        values: dict[Basic, Basic] = {}
        for condition in sorted((x for x in self.conditions if isinstance(x, sp.Eq)), key=sp.default_sort_key):
            gap = (condition.lhs - condition.rhs).xreplace(values)
            for symbol in sorted(gap.free_symbols, key=str):
                if gap.diff(symbol).is_number and (roots := linear_roots([gap], symbol)):
                    values = {x: value.xreplace({symbol: roots[0]}) for x, value in values.items()} | {symbol: roots[0]}
                    break
        return tuple((symbol, written(value)) for symbol, value in values.items())

    def admit_all(self, bindings: Any) -> None:
        """Refuses values that break a condition, alone or together."""
        for symbol, _ in bindings:
            self.admit(symbol, meaning(symbol, bindings))
        for condition in self._all_conditions if bindings else ():
            if condition.free_symbols.isdisjoint(x for x, _ in bindings):
                continue
            try:
                broken = meaning(condition, bindings) is S.false
            except TypeError:
                broken = True  # sympy will not compare what is not real.
            if broken:
                values = ", ".join(f"{x} = {value}" for x, value in bindings if x in condition.free_symbols)
                raise InputError(f"the working holds only where {written(condition)}, and so not at {values}")

    def admit(self, symbol: Basic, value: Basic) -> None:
        """Refuses a value at which what was shown for `symbol` need not hold."""
        if not isinstance(value, sp.Expr) or value.free_symbols:
            return
        for name in ("positive", "nonnegative", "negative", "nonpositive", "integer"):
            if getattr(symbol, f"is_{name}") and getattr(value, f"is_{name}") is False:
                raise InputError(f"{symbol} is {name}, so it cannot be {value}")
        for region in self._sets.get(symbol, ()):
            if region.contains(value) is S.false:
                raise InputError(f"{symbol} lies in {written(region)}, so it cannot be {value}")
        for condition in self.conditions:
            if condition.xreplace({symbol: value}) is S.false:
                raise InputError(f"{written(condition)} is assumed, so {symbol} cannot be {value}")

    def carried(self, bindings: Any) -> Domain:
        """Like `given`, and what was assumed of a symbol is now assumed of the formula that it stands for."""
        formulas = [
            x for x, _ in bindings if isinstance(meaning(x, bindings), sp.Expr) and meaning(x, bindings).free_symbols
        ]
        return (self & Domain(conditions=frozenset(self.bounds(formulas)))).given(bindings)

    def bounds(self, symbols: Iterable[Basic]) -> list[Basic]:
        """Every condition on these symbols and on those tied to them, but that of being whole or one of a few."""
        linked = self._linked(symbols)
        own = [bound for x in sorted(linked, key=str) for bound in self._ends(x)]
        return list(dict.fromkeys([*own, *(x for x in self._all_conditions if x.free_symbols & linked)]))

    def stretch(self, symbol: Basic) -> Stretch:
        """A range that holds every value of `symbol`."""
        if symbol not in self._stretches:
            self._stretches[symbol] = self._stretch(symbol)
        return self._stretches[symbol]

    def _stretch(self, symbol: Basic) -> Stretch:
        lower, upper = (-math.inf, True), (math.inf, False)
        for bound in self._ends(symbol):
            is_lower, is_open = bound.gts == symbol, bound.rel_op in "<>"
            if (found := enclose(bound.rhs, {})) is not None:
                exact = Fraction(bound.rhs.p, bound.rhs.q) if bound.rhs.is_Rational else None
                end: Any = to_fraction(mp.make_mpf(found[not is_lower])) if exact is None else exact
                if self.range(symbol).integer:
                    whole = (math.floor(end) + 1, math.ceil(end)) if is_lower else (math.ceil(end) - 1, math.floor(end))
                    end, is_open = Fraction(whole[not is_open]), False
                lower, upper = (
                    (max(lower, (end, is_open)), upper) if is_lower else (lower, min(upper, (end, not is_open)))
                )
        return Stretch(lower[0], upper[0], lower[1], not upper[1])

    def _ends(self, symbol: Basic) -> list[Basic]:
        """The numbers that bound `symbol`, as relations with it on the left."""
        if not symbol.is_commutative:
            return []
        signs = {">": "positive", ">=": "nonnegative", "<": "negative", "<=": "nonpositive"}
        ends = [(sign, S.Zero) for sign, name in signs.items() if getattr(symbol, f"is_{name}")][:1]
        for region in self._sets.get(symbol, ()):
            if region is S.Naturals0:
                ends.append((">=", S.Zero))
            elif isinstance(region, sp.Interval | sp.FiniteSet) and not region.free_symbols:
                ends.append((">" if getattr(region, "left_open", False) else ">=", region.inf))
                ends.append(("<" if getattr(region, "right_open", False) else "<=", region.sup))
        return [sp.Rel(symbol, end, sign, evaluate=False) for sign, end in ends if not end.is_infinite]

    def contains(self, point: Point, snapping: bool = False) -> bool:
        """Whether `point` lies in the domain or on a closed end of it. See `Evaluation` for `snapping`."""
        for symbol, value in point.items():
            allowed, ends = self.range(symbol), self.stretch(symbol)
            if (allowed.values and value not in allowed.values) or (allowed.integer and value != int(value)):
                return False
            if (value == ends.lower and ends.lower_open) or (value == ends.upper and ends.upper_open):
                return False
            if not (snapping or ends.lower <= value <= ends.upper) or (symbol.is_nonzero and not value):
                return False
            if allowed.integer and ((symbol.is_even and value % 2) or (symbol.is_odd and not value % 2)):
                return False
        return self.meets_conditions(point, snapping)

    def meets_conditions(self, point: Point, snapping: bool = False) -> bool:
        checked = self.bounds(point) if snapping else self._tying_conditions
        try:
            return all(holds_at(x, point, snapping) for x in checked if x.free_symbols <= point.keys())
        except (Undefined, Undecided):
            return False

    def range(self, symbol: Basic) -> Range:
        if symbol not in self._ranges:
            self._ranges[symbol] = self._range(symbol)
        return self._ranges[symbol]

    def _range(self, symbol: Basic) -> Range:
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
        """Whether `point` lies in the domain, away from its ends."""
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
        ranges = {symbol: self.range(symbol) for symbol in sorted(self._linked(symbols), key=str)}
        for index in range(tries):
            # Conditions reject some draws; retrying at the same scale keeps the first points tame.
            for attempt in range(8 if self._all_conditions else 1):
                rng = random.Random(f"{index}/{attempt}/{list(ranges)}")
                point = {symbol: allowed.draw(rng, index) for symbol, allowed in ranges.items()}
                if not self._all_conditions or self.allows(point):
                    yield point
                    break

    def _linked(self, symbols: Iterable[Basic]) -> set[Basic]:
        linked = set(symbols)
        for _ in self._all_conditions:
            linked = linked.union(*(x.free_symbols for x in self._all_conditions if x.free_symbols & linked))
        return linked

    @cached_property
    def _tying_conditions(self) -> list[Basic]:
        """Those that say more than the ends of one symbol's range."""
        ends = [x for x in self.conditions if isinstance(x, Relational) and x.rel_op not in ("==", "!=")]
        plain = {x for x in ends if x.lhs.is_Symbol and x.rhs.is_Rational}
        return [x for x in self._all_conditions if x not in plain]

    @cached_property
    def _ranges(self) -> dict[Basic, Range]:
        return {}

    @cached_property
    def _stretches(self) -> dict[Basic, Stretch]:
        return {}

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


def _conflict(conditions: list[Basic]) -> InputError:
    return InputError(f"these assumptions cannot hold together: {', '.join(str(written(x)) for x in conditions)}")
