"""Which of the decimals in a step may have been rounded, and by how much."""

from __future__ import annotations

from dataclasses import dataclass, field

import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.distributions import NormalCdf

Slack = dict[Basic, Basic]
"""For each number that may be rounded, half a unit of its last digit."""

_LEVELS = {sp.Rational(x, 1000) for x in (975, 995, 999)}
_LEAST_DIGITS, _LEAST_PLACES = 3, 4


def bare_numbers(side: Basic) -> list[Basic]:
    """The numbers that are the whole of a side, or a whole end of its interval, apart from a sign or %."""
    if isinstance(side, w.Rounded) or side.is_Integer:
        return [side]
    if isinstance(side, w.Minus | w.Percent | w.Span | w.Listing | w.UnionOf):
        return [x for part in side.args for x in bare_numbers(part)]
    return []


def at_table_arguments(side: Basic) -> Basic:
    """`side` with Φ taken at two decimals, as its table has it."""
    lookups = [x for x in side.atoms(w.Call) if x.function is NormalCdf]
    nearest = (w.Over(w.Call(sp.floor, w.Plus(w.Times(100, x.arguments[0]), sp.S.Half)), 100) for x in lookups)
    return w.replace(side, {x: w.Call(NormalCdf, z) for x, z in zip(lookups, nearest, strict=True)})


@dataclass
class Decimals:
    """The decimals that the working has stated as givens, and those that it has reached by rounding."""

    givens: set[Basic] = field(default_factory=set)
    results: set[Basic] = field(default_factory=set)

    def carried(self, *sides: Basic) -> Slack:
        """The slack of the decimals inside formulas. Short ones are exact, as 0.9 is in 2×0.9 − 0.9²."""
        arguments = {x.arguments[0] for side in sides for x in side.atoms(w.Call) if x.function is NormalCdf}
        exact = {x for z in arguments for x in bare_numbers(z) if isinstance(x, w.Rounded) and x.place >= -2}
        return {x: _half_unit(x) for side in sides for x in side.atoms(w.Rounded) - exact if self._is_rounded(x)}

    def in_step(self, left: Basic, right: Basic, approximate: bool) -> Slack:
        """A result is rounded however short it is, and so is any decimal that first appears after ≈."""
        slack = self.carried(left, right)
        fresh = right.atoms(w.Rounded) - left.atoms(w.Rounded) if approximate else set()
        results = bare_numbers(right) or bare_numbers(left)
        slack |= {x: _half_unit(x) for x in (*fresh, *results) if isinstance(x, w.Rounded)}
        for whole in (x for x in results if x.is_Integer and x not in (left.atoms() & right.atoms())):
            digits = str(abs(whole))
            zeros = len(digits) - max(len(digits.rstrip("0")), 2) if approximate else 0
            if approximate or right.has(w.Percent) or len(digits) >= _LEAST_DIGITS:
                slack[whole] = sp.Rational(10 ** max(zeros, 0), 2)
        return slack

    def _is_rounded(self, number: w.Rounded) -> bool:
        if number in self.results or number in self.givens:
            return number not in self.givens
        digits = _digits(number)
        long = digits >= _LEAST_DIGITS or (number.place <= -_LEAST_PLACES and not number.scientific and digits > 1)
        return long and number.shown not in _LEVELS

    def give(self, value: Basic) -> None:
        """p = 0.975 is exact, but λ = 0.002406 was worked out somewhere."""
        for number in bare_numbers(value):
            if isinstance(number, w.Rounded) and number not in self.results and _digits(number) <= _LEAST_DIGITS:
                self.givens.add(number)


def _digits(number: w.Rounded) -> int:
    return len(str(abs(number.shown / sp.Integer(10) ** number.place)))


def _half_unit(number: w.Rounded) -> Basic:
    return sp.Integer(10) ** number.place / 2
