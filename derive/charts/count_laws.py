"""The laws of the counts that a CUSUM adds up, and the reference value that their likelihood ratio gives."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from mpmath import mp
from sympy import Basic, Symbol, binomial, exp, factorial, log

from derive.kernel import givens
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import BinomialCdf, PoissonCdf
from derive.kernel.evaluation import precision
from derive.kernel.notation import function
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Minus, Over, Times, Written, hold

Y = Symbol("y", integer=True, nonnegative=True)
_N = Symbol("n", integer=True, positive=True)


class CountLaw(ABC):
    """A family of laws of a count, with one parameter that may shift."""

    keyword: ClassVar[str]
    letter: ClassVar[str]

    @property
    def largest(self) -> float:
        return math.inf

    @abstractmethod
    def parameter(self, value: Any, name: str) -> Basic:
        """`value`, if the parameter can take it."""

    @abstractmethod
    def described(self, parameter: Basic) -> Text: ...

    @abstractmethod
    def cdf(self, parameter: Basic, y: Any) -> Written: ...

    @abstractmethod
    def mass(self, parameter: Basic, y: Any) -> Written: ...

    @abstractmethod
    def chance(self, parameter: float, relation: str, y: int) -> float:
        """P(Y = y), P(Y ≤ y) or P(Y > y) for a possible y, with all its digits however small it is."""

    @abstractmethod
    def reference_value(self, nominal: Basic, shifted: Basic) -> tuple[Derivation, Derivation]:
        """The log-likelihood ratio as a multiple of y - k*, and then k*."""


@dataclass(frozen=True)
class PoissonCounts(CountLaw):
    keyword, letter = "mean", "lambda"

    def parameter(self, value: Any, name: str) -> Basic:
        return givens.positive(value, name)

    def described(self, parameter: Basic) -> Text:
        return say("Poisson with mean {mean}", mean=parameter)

    def cdf(self, parameter: Basic, y: Any) -> Written:
        return Call(PoissonCdf, parameter, y)

    def mass(self, parameter: Basic, y: Any) -> Written:
        return Call(exp, Minus(parameter)) * hold(parameter) ** y / Call(factorial, y)

    def chance(self, parameter: float, relation: str, y: int) -> float:
        from scipy.special import pdtr, pdtrc

        if relation != "=":
            return float((pdtr if relation == "≤" else pdtrc)(y, parameter))
        with precision(100):
            return float(mp.exp(-parameter) * mp.mpf(parameter) ** y / mp.factorial(y))

    def reference_value(self, nominal: Basic, shifted: Basic) -> tuple[Derivation, Derivation]:
        old, new = (Symbol(f"lambda_{i}", positive=True) for i in "01")
        slope, offset = Call(log, Over(new, old)), hold(new) - old
        ratio = _log_ratio(self.mass(new, Y), self.mass(old, Y), slope, offset)
        return ratio, Derivation.define("k^*", offset / slope).substitute({old: nominal, new: shifted}).evaluate()


@dataclass(frozen=True)
class BinomialCounts(CountLaw):
    n: Basic
    keyword, letter = "p", "p"

    @property
    def largest(self) -> float:
        return int(self.n)

    def parameter(self, value: Any, name: str) -> Basic:
        return givens.level(value, name)

    def described(self, parameter: Basic) -> Text:
        return say("binomial with parameters {n} and {p}", n=self.n, p=parameter)

    def cdf(self, parameter: Basic, y: Any) -> Written:
        return Call(BinomialCdf, self.n, parameter, y)

    def mass(self, parameter: Basic, y: Any) -> Written:
        return _binomial_mass(self.n, parameter, y)

    def chance(self, parameter: float, relation: str, y: int) -> float:
        from scipy.special import betainc, betaincc

        n = int(self.n)
        if relation != "=":
            return float((betaincc if relation == "≤" else betainc)(y + 1, n - y, parameter))
        with precision(100):
            return float(mp.binomial(n, y) * mp.mpf(parameter) ** y * (1 - mp.mpf(parameter)) ** (n - y))

    def reference_value(self, nominal: Basic, shifted: Basic) -> tuple[Derivation, Derivation]:
        old, new = (Symbol(f"p_{i}", positive=True) for i in "01")
        slope = Call(log, Times(new, 1 - hold(old)) / Times(old, 1 - hold(new)))
        offset = _N * Call(log, (1 - hold(old)) / (1 - hold(new)))
        within = [old < 1, new < 1]
        masses = _binomial_mass(_N, new, Y), _binomial_mass(_N, old, Y)
        best = Derivation.define("k^*", offset / slope, assuming=within)
        ratio = _log_ratio(*masses, slope, offset, [*within, Y <= _N])
        return ratio, best.substitute({_N: self.n, old: nominal, new: shifted}).evaluate()


def _binomial_mass(n: Basic, p: Basic, y: Any) -> Written:
    return Call(binomial, n, y) * hold(p) ** y * (1 - hold(p)) ** (hold(n) - y)


def _log_ratio(shifted: Written, nominal: Written, slope: Written, offset: Written, within: Any = None) -> Derivation:
    names = function("f_1(#1)", Y, shifted)(Y), function("f_0(#1)", Y, nominal)(Y)
    return (
        Derivation(Call(log, Over(*names)), assuming=within)
        .equals(Call(log, shifted / nominal))
        .equals(Y * slope - offset)
        .equals(Times(Y - offset / slope, slope))
    )
