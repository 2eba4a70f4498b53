"""The families of laws that a CUSUM for counts watches, and the reference value that a likelihood ratio gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from sympy import Basic, S, Symbol, log

from derive.charts.counts import CountLaw, Y
from derive.kernel import givens
from derive.kernel.derivation import Derivation
from derive.kernel.notation import function
from derive.kernel.written import Call, Over, Times, Written, hold

_N = Symbol("n", integer=True, positive=True)


class CountFamily(ABC):
    """A family of laws of a count, with one parameter that may shift."""

    keyword: ClassVar[str]
    letter: ClassVar[str]

    @property
    def largest(self) -> Basic:
        return self.at(S.Zero).largest

    @abstractmethod
    def at(self, parameter: Basic) -> CountLaw: ...

    @abstractmethod
    def parameter(self, value: Any, name: str) -> Basic:
        """`value`, if the parameter can take it."""

    @abstractmethod
    def reference_value(self, nominal: Basic, shifted: Basic) -> tuple[Derivation, Derivation]:
        """The log-likelihood ratio as a multiple of y - k*, and then k*."""


@dataclass(frozen=True)
class PoissonCounts(CountFamily):
    keyword, letter = "mean", "lambda"

    def parameter(self, value: Any, name: str) -> Basic:
        return givens.positive(value, name)

    def at(self, parameter: Basic) -> CountLaw:
        return CountLaw((parameter,))

    def reference_value(self, nominal: Basic, shifted: Basic) -> tuple[Derivation, Derivation]:
        old, new = (Symbol(f"lambda_{i}", positive=True) for i in "01")
        slope, offset = Call(log, Over(new, old)), hold(new) - old
        ratio = _log_ratio(self.at(new).mass(Y), self.at(old).mass(Y), slope, offset)
        return ratio, Derivation.define("k^*", offset / slope).substitute({old: nominal, new: shifted}).evaluate()


@dataclass(frozen=True)
class BinomialCounts(CountFamily):
    n: Basic
    keyword, letter = "p", "p"

    def parameter(self, value: Any, name: str) -> Basic:
        return givens.level(value, name)

    def at(self, parameter: Basic) -> CountLaw:
        return CountLaw((self.n, parameter))

    def reference_value(self, nominal: Basic, shifted: Basic) -> tuple[Derivation, Derivation]:
        old, new = (Symbol(f"p_{i}", positive=True) for i in "01")
        slope = Call(log, Times(new, 1 - hold(old)) / Times(old, 1 - hold(new)))
        offset = _N * Call(log, (1 - hold(old)) / (1 - hold(new)))
        within = [old < 1, new < 1]
        masses = CountLaw((_N, new)).mass(Y), CountLaw((_N, old)).mass(Y)
        best = Derivation.define("k^*", offset / slope, assuming=within)
        ratio = _log_ratio(*masses, slope, offset, [*within, Y <= _N])
        return ratio, best.substitute({_N: self.n, old: nominal, new: shifted}).evaluate()


def _log_ratio(shifted: Written, nominal: Written, slope: Written, offset: Written, within: Any = None) -> Derivation:
    names = function("f_1(#1)", Y, shifted)(Y), function("f_0(#1)", Y, nominal)(Y)
    return (
        Derivation(Call(log, Over(*names)), assuming=within)
        .equals(Call(log, shifted / nominal))
        .equals(Y * slope - offset)
        .equals(Times(Y - offset / slope, slope))
    )
