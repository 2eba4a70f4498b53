"""A lifetime, and the questions that can be asked of any."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sympy import Basic, Symbol

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.notation import Named, Notation
from derive.kernel.solution import Solution
from derive.kernel.written import Attachment, Times, Written, written
from derive.lifetimes import questions
from derive.lifetimes.ageing import Grounds, classify
from derive.lifetimes.theorems import area_under, t

_SUBSCRIPT = Symbol("subscript")


class Lifetime:
    """The law of a time to failure T ≥ 0. Make one with a family, `from_hazard` or a system's `lifetime`."""

    # A kind of lifetime states its `_survival`, `_parameters`, `_domain` and `_introduction`, and supplies the
    # methods that raise NotImplementedError below. `questions` and `ageing` set these out as solutions.
    _unit = ""
    _owner = ""
    """Whose lifetime it is, where a page speaks of several: "the system"."""
    _subscript: Basic | None = None
    _time: Basic = t
    """The variable in which the author gave the law."""

    def __init__(self) -> None:
        raise InputError("make a lifetime with Exponential(...), Weibull(...) or Lifetime.from_hazard(...)")

    @staticmethod
    def from_hazard(hazard: Any, *, variable: Any = None, unit: str = "") -> Lifetime:
        """The lifetime with this hazard rate, a formula in `variable` (by default the symbol named t)."""
        from derive.lifetimes.hazards import recognise  # the families that it returns are subclasses of this one

        return recognise(hazard, variable, unit)

    def reliability(self, at: Any = None) -> Solution:
        """R(at) = P(T > at). With no `at`, the function of t."""
        return self._once(questions.reliability, self._instant(at))

    def failure_probability(self, at: Any = None) -> Solution:
        """P(T ≤ at). With no `at`, the function of t."""
        return self._once(questions.failure_probability, self._instant(at))

    def reliable_life(self, reliability: Any) -> Solution:
        """The longest time over which the reliability is at least `reliability`."""
        return self._once(questions.reliable_life, self._level(reliability, "the reliability"))

    def quantile(self, p: Any) -> Solution:
        """The time by which a fraction `p` of the units have failed."""
        return self._once(questions.quantile, self._level(p, "the quantile's probability"))

    def mean(self) -> Solution:
        """E(T), the mean time to failure."""
        return self._once(questions.mean)

    def variance(self) -> Solution:
        """V(T)."""
        return self._once(questions.variance)

    def ageing(self) -> Solution:
        """The ageing classes of T, as a set of names such as "IHR"."""
        return self._once(classify)

    @property
    def _survival(self) -> Basic | None:
        """R(t), in the symbols of the parameters. None where the givens do not determine it."""
        raise NotImplementedError

    @property
    def _parameters(self) -> dict[Basic, Basic]:
        """Each parameter's symbol, with the value that is put in for it."""
        raise NotImplementedError

    @property
    def _domain(self) -> Domain:
        """What is assumed of the author's symbols."""
        raise NotImplementedError

    @property
    def _introduction(self) -> tuple[Block, ...]:
        """The blocks that say what T is and how it is distributed."""
        raise NotImplementedError

    def _reliability_working(self, chain: Derivation, time: Basic) -> questions.Working:
        """Takes a chain that ends in a formula in R(time) to its result."""
        raise NotImplementedError

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> questions.Working:
        """Takes a chain that ends in R(t) ≥ level, or R(t) = level, to its solution for t."""
        raise NotImplementedError

    def _mean_working(self) -> questions.Working:
        raise NotImplementedError

    def _variance_working(self) -> questions.Working:
        raise NotImplementedError

    def _ageing_grounds(self) -> Grounds:
        raise NotImplementedError

    @property
    def _variable(self) -> Written:
        return self._named("T@", None)

    @property
    def _mean(self) -> Written:
        return self._named("E(T@)", None if self._survival is None else area_under(self._reliability(t)))

    @property
    def _second_moment(self) -> Written:
        return self._named("E(T@^2)", area_under(Times(2, t, self._reliability(t))))

    @property
    def _variance(self) -> Written:
        return self._named("V(T@)", self._second_moment - self._mean**2)

    def _reliability(self, time: Any) -> Written:
        return self._named("R@(#1)", self._survival, time)

    def _failure(self, time: Any) -> Written:
        return self._named(r"P(T@ \le #1)", 1 - self._reliability(t), time)

    def _named(self, template: str, definition: Any, *time: Any) -> Written:
        """Notation about this lifetime. `@` marks the place of its subscript, and #1 that of a time."""
        subscript = () if self._subscript is None else (self._subscript,)
        template = template.replace("@", f"_{{#{len(time) + 1}}}" if subscript else "")
        parameters = (t,) * len(time) + (_SUBSCRIPT,) * len(subscript)
        if definition is None and subscript:
            # An unknown's arguments must be numbers or symbols, so the subscript stays outside its meaning.
            definition = Notation(f"{template} of {self._subscript}")(*parameters[: len(time)])
        notation = Notation(template, parameters, None if definition is None else written(definition))
        return Named(Attachment(notation), *time, *subscript)

    def _whose(self, title: str) -> str:
        return f"{title} of {self._owner}" if self._owner else title

    def _chain(self, start: Any, *assuming: Any, where: Any = None) -> Derivation:
        return Derivation(start, [self._domain, *assuming], where)

    def _instant(self, at: Any) -> Basic:
        return self._time if at is None else self._unambiguous(givens.quantity(at, "the time `at`", at_least=0))

    def _level(self, value: Any, name: str) -> Basic:
        level = self._unambiguous(givens.level(value, name))
        if any(symbol.name == t.name for symbol in level.free_symbols):
            raise InputError(f"t stands for the time that is sought, so {name} needs another symbol")
        return level

    def _unambiguous(self, value: Basic) -> Basic:
        ours = {symbol.name for symbol in self._parameters}
        if clash := sorted(ours & {symbol.name for symbol in value.free_symbols}):
            raise InputError(f"{clash[0]} already names a parameter of this lifetime, so use another symbol")
        return value

    def _once(self, question: Callable[..., Solution], *arguments: Any) -> Solution:
        """Each solution is made once, so that later parts can cite it and it is checked only once."""
        key = (question, *arguments)
        if key not in self._solutions:
            self._solutions[key] = question(self, *arguments)
        return self._solutions[key]

    @cached_property
    def _solutions(self) -> dict[tuple[Any, ...], Solution]:
        return {}
