"""Where a formula is 0 or comes closest to 0, as one of its symbols moves and the others stay."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S

from derive.kernel.corners import linear_roots
from derive.kernel.evaluation import (
    NUMERICAL,
    Evaluation,
    Point,
    Undecided,
    Undefined,
    difference,
    precision,
    to_fraction,
    to_mpf,
)
from derive.kernel.rationals import rational_value

_BITS = 200
_HIGHEST_DEGREE = 20
_MOST_OPERATIONS = 60


@dataclass(frozen=True)
class Section:
    """The formula `gap` as a function of `symbol`, with the other symbols as in `base`."""

    gap: Basic
    symbol: Basic
    base: Point
    seed: int = 0
    slow: bool = False
    """Whether a numerical method limits the accuracy of this or of what it is compared with."""

    def __call__(self, x: Any) -> Any:
        return Evaluation(self.base | {self.symbol: x}, self.seed)(self.gap)

    @property
    def near(self) -> Fraction:
        """The relative distance within which a root is known."""
        return Fraction(1, 10**9) if self.slow else Fraction(1, 10**30)

    def zeros(self, line: Sequence[Fraction]) -> list[Fraction]:
        """Its roots: all of them for a polynomial, else those that show between the points of `line`."""
        if (known := self.polynomial_roots()) is not None:
            return known
        if self.gap.has(*NUMERICAL):
            return []
        dips = self.closest_approaches(line)
        heights = self._heights(sorted({*line, *dips}))
        found = [x for x in (*dips, *(x for x, y in heights if not y)) if self.vanishes(x)]
        for (low, before), (high, after) in itertools.pairwise(heights):
            if before * after < 0:
                found += filter(self.vanishes, self.root(low, high))
        return found

    def polynomial_roots(self) -> list[Fraction] | None:
        """None unless it is a polynomial of modest degree."""
        gap, x = self.gap, self.symbol
        if roots := linear_roots([gap], x):
            return self._numbers(roots)
        if not gap.has(x):
            return []
        if not gap.is_polynomial(x) or gap.has(*NUMERICAL) or sp.count_ops(gap) > _MOST_OPERATIONS:
            return None
        if any(power.exp > _HIGHEST_DEGREE for power in gap.atoms(sp.Pow) if power.has(x)):
            return None
        terms = sp.Poly(gap, x).all_coeffs()
        if len(coefficients := self._numbers(terms)) < len(terms):
            return None
        poly = sp.Poly(coefficients, x, domain=sp.QQ)
        isolated = poly.intervals(eps=sp.Rational(1, 10**50), fast=True) if poly.degree() > 0 else []
        return [self._simplest(Fraction(*((a + b) / 2).as_numer_denom())) for (a, b), _ in isolated]

    def root(self, low: Fraction, high: Fraction) -> list[Fraction]:
        """The place between two others at which the sign changes."""
        return [self._simplest(x) for x in _crossing(self, low, high, self.near / 1000)]

    def closest_approaches(self, line: Sequence[Fraction]) -> list[Fraction]:
        """Where it comes nearest to 0 between the points of `line`: a bound that fails, fails there."""
        heights = self._heights(line)
        found = []
        for (a, before), (_, height), (b, after) in zip(heights, heights[1:], heights[2:], strict=False):
            sign = mp.sign(height)
            if sign * height < min(sign * before, sign * after) * (1 - 1e-9):
                found += [self._simplest(x) for x in self._lowest(sign, a, b)]
        return found

    def vanishes(self, x: Fraction) -> bool:
        """Whether the gap closes at `x`: it is far smaller just beside `x` than a little further off."""
        size, far = abs(x) or 1, Fraction(1, 10**5) if self.slow else Fraction(1, 10**22)
        try:
            with precision(2 * _BITS):
                self(x)  # A relation does not hold at a hole, however it behaves beside it.
                close, off = (self._beside(x, size * reach) for reach in (self.near, far))
                return bool(close and off and max(close) < min(off) / 50)
        except (Undefined, Undecided):
            return False

    def _beside(self, x: Fraction, reach: Fraction) -> list[Any]:
        """Its size on each side of `x` where it has a value."""
        sizes = []
        for place in (x - reach, x + reach):
            try:
                sizes.append(abs(self(place)))
            except Undefined:
                continue
        return sizes

    def _heights(self, line: Iterable[Fraction]) -> list[tuple[Fraction, Any]]:
        """Its values, but for those that are mere rounding error."""
        heights = []
        with precision(_BITS // 2):
            for x in line:
                run = Evaluation(self.base | {self.symbol: x}, self.seed)
                try:
                    height = run(self.gap)
                except (Undefined, Undecided):
                    continue
                if run.lost < _BITS // 2 - 40:
                    heights.append((x, height))
        return heights

    def _lowest(self, sign: int, low: Fraction, high: Fraction) -> list[Fraction]:
        """A search by thirds comes close, and the root of the slope then gives all the digits."""
        try:
            with precision(_BITS // 2):
                a, b = to_mpf(low), to_mpf(high)
                for _ in range(30):
                    left, right = a + (b - a) * 0.45, a + (b - a) * 0.55
                    a, b = (a, right) if sign * self(left) < sign * self(right) else (left, b)
                step = (b - a) * mp.ldexp(1, -100)
        except (Undefined, Undecided):
            return []

        def slope(x: Any) -> Any:
            with mp.extraprec(_BITS):
                return self(x + step) - self(x - step)

        return _crossing(slope, to_fraction(a), to_fraction(b), self.near / 1000) or [to_fraction(a)]

    def _numbers(self, formulas: Iterable[Basic]) -> list[Fraction]:
        """The values of those that have one, exact where they are rational."""
        found = []
        for formula in formulas:
            try:
                value = 1 if formula.is_Rational else difference(formula, S.Zero, self.base, self.seed)
            except (Undefined, Undecided):
                continue
            if mp.isfinite(value) and abs(mp.mag(value or 1)) < 3000:
                exact = rational_value(formula, self.base.__getitem__)
                found.append(to_fraction(value) if exact is None else exact)
        return found

    def _simplest(self, x: Fraction) -> Fraction:
        """A hair off 1, (x² - 1) / (x - 1) has a value; the hole shows only at 1 itself."""
        simple = x.limit_denominator(10**4 if self.slow else 10**12)
        return simple if abs(simple - x) <= (abs(simple) or Fraction(1, 10**10)) * self.near / 1000 else x


def _crossing(gap: Callable[[Any], Any], low: Fraction, high: Fraction, tolerance: Fraction) -> list[Fraction]:
    try:
        with precision(_BITS):
            a, b = to_mpf(low), to_mpf(high)
            if (sign := mp.sign(gap(a))) == mp.sign(gap(b)):
                return []
            for _ in range(14):
                middle = mp.sign(a) * mp.sqrt(a * b) if a * b > 0 else (a + b) / 2
                if not (height := gap(middle)):
                    return [to_fraction(middle)]
                a, b = (middle, b) if mp.sign(height) == sign else (a, middle)
            scale, unit = max(abs(gap(a)), abs(gap(b))), max(abs(a), abs(b))
            root = unit * mp.findroot(
                lambda x: gap(x * unit) / scale,
                (a / unit, b / unit),
                solver="anderson",
                tol=to_mpf(tolerance) / 1000,
                verify=False,
            )
            return [to_fraction(root if a <= root <= b else a)]
    except (Undefined, Undecided, ZeroDivisionError):
        return []
