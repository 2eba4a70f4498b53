"""The uniform, Pareto and Gompertz families."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar

import sympy as sp
from sympy import Basic, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.domain import Domain
from derive.kernel.sentences import Decision, decide
from derive.kernel.theorems import Instance, Theorem
from derive.kernel.written import Call, Cases, Claim, Over, Times, Written, hold
from derive.lifetimes import family_theorems as theorems
from derive.lifetimes import moments
from derive.lifetimes.family import Family
from derive.lifetimes.questions import Working
from derive.lifetimes.theorems import t


class Uniform(Family):
    """Failure is equally likely anywhere between `lower` and `upper`."""

    _name = "Uniform"
    _letters: ClassVar = {"lower": "a", "upper": "b"}
    _signed = frozenset({"lower"})
    _roles: ClassVar = {"lower": "lower end", "upper": "upper end"}

    def __init__(self, *, lower: Any = 0, upper: Any = None, unit: str = "") -> None:
        if upper is None:
            raise InputError("Uniform needs upper=")
        lower, upper = givens.quantity(lower, "the lower end", at_least=0), givens.positive(upper, "the upper end")
        if (upper - lower).is_positive is False:
            raise InputError(f"the upper end must exceed the lower, and {upper} does not exceed {lower}")
        self._set(unit, lower=lower, upper=upper)

    @cached_property
    def _domain(self) -> Domain:
        ends = (self._symbols.values(), self._values.values())
        return Domain.of([super()._domain, *([a >= 0, b > a] for a, b in ends)])

    @property
    def _survival(self) -> Basic:
        a, b = self._symbols.values()
        return Cases((1, Claim(t, "<", a)), (self._formula(t), Claim(a, "≤", t, "<", b)), (0, Claim(t, "≥", b)))

    def _formula(self, time: Basic) -> Basic:
        return theorems.uniform_survival(time, *self._symbols.values())

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.uniform_reliability(self._reliability(time), time, *self._symbols.values())

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.uniform_density(self._density(time), time, *self._symbols.values())

    def _cite_mean(self) -> Instance:
        return theorems.uniform_mean(self._mean, *self._symbols.values())

    def _cite_variance(self) -> Instance:
        return theorems.uniform_variance(self._variance, *self._symbols.values())

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        a, b = map(hold, self._symbols.values())
        return [Claim(t, relation, b - Times(level, b - a))]


class Pareto(Family):
    """R(t) = (scale/t)^shape for t ≥ scale. No unit fails before `scale`."""

    _name = "Pareto"
    _letters: ClassVar = {"scale": "delta", "shape": "alpha"}

    def __init__(self, *, scale: Any = None, shape: Any = None, unit: str = "") -> None:
        if scale is None or shape is None:
            raise InputError("Pareto needs scale= and shape=")
        self._set(unit, scale=givens.positive(scale, "the scale"), shape=givens.positive(shape, "the shape"))

    @property
    def _survival(self) -> Basic:
        scale = self._symbols["scale"]
        return Cases((1, Claim(t, "<", scale)), (self._formula(t), Claim(t, "≥", scale)))

    def _formula(self, time: Basic) -> Basic:
        return theorems.pareto_survival(time, *self._symbols.values())

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.pareto_reliability(self._reliability(time), time, *self._symbols.values())

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.pareto_density(self._density(time), time, *self._symbols.values())

    def _cite_hazard(self, time: Basic) -> Instance:
        return theorems.pareto_hazard(self._hazard(time), time, *self._symbols.values())

    def _has_moment(self, order: int) -> Decision:
        """Whether the moment of this order is finite."""
        return decide(self._symbols["shape"], ">", order, self._domain, self._parameters)

    def _mean_working(self) -> Working:
        return self._moment(
            theorems.pareto_mean,
            self._mean,
            self._has_moment(1),
            infinite="Here {claim}, so the mean is infinite.",
            proviso="The mean is finite only if {condition}, which we suppose.",
        )

    def _variance_working(self) -> Working:
        if self._has_moment(1).outcome == "fails":
            raise InputError("a Pareto lifetime of shape at most 1 has an infinite mean, so it has no variance")
        return self._moment(
            theorems.pareto_variance,
            self._variance,
            self._has_moment(2),
            infinite="Here {claim}, so the variance is infinite.",
            proviso="The variance is finite only if {condition}, which we suppose.",
        )

    def _moment(self, result: Theorem, quantity: Written, finite: Decision, infinite: str, proviso: str) -> Working:
        cited = result(quantity, *self._symbols.values(), finite=finite.choose(holds=True, fails=False, unknown=True))
        supposed = finite.choose(holds=[], fails=[], unknown=[cited.condition])
        chain = self._chain(quantity, supposed, where=self._parameters).by(cited)
        if finite.outcome == "holds":
            return Working(self._with_numbers(chain))
        lead = finite.say(holds="", fails=infinite, unknown=proviso, condition=cited.condition)
        return Working(chain if chain.last == oo else self._with_numbers(chain), lead=lead)

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        scale, shape = self._symbols.values()
        return [Claim(t, relation, Over(scale, hold(level) ** Over(1, shape)))]


class Gompertz(Family):
    """The hazard rate is rate × exp(growth × t)."""

    _name = "Gompertz"
    _letters: ClassVar = {"rate": "a", "growth": "b"}
    _roles: ClassVar = {"rate": "initial rate"}

    def __init__(self, *, rate: Any = None, growth: Any = None, unit: str = "") -> None:
        if rate is None or growth is None:
            raise InputError("Gompertz needs rate= and growth=: its hazard rate is rate * exp(growth * t)")
        self._set(unit, rate=givens.positive(rate, "the rate"), growth=givens.positive(growth, "the growth"))

    def _formula(self, time: Basic) -> Basic:
        return theorems.gompertz_survival(time, *self._symbols.values())

    def _cite_reliability(self, time: Basic) -> Instance:
        return theorems.gompertz_reliability(self._reliability(time), time, *self._symbols.values())

    def _cite_density(self, time: Basic) -> Instance:
        return theorems.gompertz_density(self._density(time), time, *self._symbols.values())

    def _cite_hazard(self, time: Basic) -> Instance:
        return theorems.gompertz_hazard(self._hazard(time), time, *self._symbols.values())

    def _mean_working(self) -> Working:
        return moments.moment_working(self, 1)

    def _variance_working(self) -> Working:
        return moments.variance_working(self)

    def _inverted(self, level: Basic, relation: str) -> list[Claim]:
        rate, growth = self._symbols.values()
        grown = 1 - Over(growth, rate) * Call(sp.log, level)
        solved = Claim(t, relation, Over(1, growth) * Call(sp.log, grown))
        return [Claim(theorems.gompertz_growth(t, growth), relation, grown), solved]
