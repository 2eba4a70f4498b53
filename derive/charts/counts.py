"""The binomial and Poisson laws of a count, and the chance that it falls outside a range."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from mpmath import mp
from sympy import Basic, Dummy, Integer, S, Symbol, binomial, exp, factorial, oo

from derive.kernel.distributions import BinomialCdf, PoissonCdf
from derive.kernel.evaluation import precision
from derive.kernel.masses import binomial_mass, poisson_mass
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function
from derive.kernel.rounding import as_fraction
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Minus, Written, hold

# Events are defined by adding up the probability function, so that the step to the distribution function is tested.
_BINOMIAL_MASS = Notation("P", routine=binomial_mass)
_POISSON_MASS = Notation("P", routine=poisson_mass)
_BINOMIAL = Notation(r"\text{Binomial}(#1,\,#2)")
_POISSON = Notation(r"\text{Poisson}(#1)")
Y = Symbol("y", integer=True, nonnegative=True)
_x, _y = Dummy("x"), Dummy("y")


@dataclass(frozen=True)
class CountLaw:
    """The law of the count Y: binomial if the `parameters` are (n, p), and Poisson if they are (mean,)."""

    parameters: tuple[Basic, ...]

    @property
    def is_binomial(self) -> bool:
        return len(self.parameters) == 2

    @property
    def parameter(self) -> Basic:
        """The one that may shift."""
        return self.parameters[-1]

    @property
    def largest(self) -> Basic:
        return self.parameters[0] if self.is_binomial else oo

    @property
    def constant(self) -> Basic | None:
        """The only count that can occur, if there is just one."""
        if self.parameter == 0:
            return S.Zero
        return self.largest if self.is_binomial and self.parameter == 1 else None

    @property
    def name(self) -> Written:
        return (_BINOMIAL if self.is_binomial else _POISSON)(*self.parameters)

    @property
    def described(self) -> Text:
        if self.is_binomial:
            return say("binomial with parameters {n} and {p}", n=self.largest, p=self.parameter)
        return say("Poisson with mean {mean}", mean=self.parameter)

    def mass(self, count: Any) -> Written:
        n, p = self.largest, hold(self.parameter)
        if self.is_binomial:
            return Call(binomial, n, count) * p**count * (1 - p) ** (hold(n) - count)
        return Call(exp, Minus(self.parameter)) * p**count / Call(factorial, count)

    def chance(self, relation: str, count: int) -> float:
        """P(Y = count), P(Y ≤ count) or P(Y > count), with all its digits however small it is."""
        ends = {"=": (count, count), "≤": (0, count), ">": (count + 1, mp.inf)}[relation]
        with precision(100):
            values = [mp.mpf(x.numerator) / x.denominator for x in map(as_fraction, self.parameters)]
        with mp.workdps(15):
            return float((binomial_mass if self.is_binomial else poisson_mass)(*values, *map(mp.mpf, ends)))

    def cdf(self, count: Any) -> Written:
        return Call(BinomialCdf if self.is_binomial else PoissonCdf, *self.parameters, count)

    def at_most(self, count: Basic) -> Written:
        return function(r"P(Y \le #1)" if count else "P(Y = #1)", _y, self._between(S.Zero, _y))(count)

    def at_least(self, count: Basic) -> Written:
        return function(r"P(Y \ge #1)", _y, self._between(_y, self.largest))(count)

    def within(self, first: Basic, last: Basic) -> Written:
        return function(r"P(#1 \le Y \le #2)", (_x, _y), self._between(_x, _y))(first, last)

    def first_count(self, level: Basic, *, strictly: bool) -> Basic:
        """The least count at which the distribution function reaches `level`, or `strictly` passes it."""

        def reached(count: int) -> bool:
            # Floats settle all but a near tie, and the smaller tail keeps its digits.
            tail, wanted = (self.chance("≤", count), level) if level < S.Half else (-self.chance(">", count), level - 1)
            if not math.isclose(tail, float(wanted)):
                return tail > float(wanted)
            excess = as_fraction(meaning(self.at_most(Integer(count))) - level)
            return excess > 0 if strictly else excess >= 0

        short, enough = -1, 1
        while not reached(enough):
            short, enough = enough, 2 * enough
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (short, middle) if reached(middle) else (middle, enough)
        return Integer(enough)

    def _between(self, first: Basic, last: Basic) -> Written:
        return (_BINOMIAL_MASS if self.is_binomial else _POISSON_MASS)(*self.parameters, first, last)
