"""A lifetime, and the questions that can be asked of any."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import sympy as sp
from sympy import Basic, Symbol

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.figures import Plot
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named, Notation
from derive.kernel.plain import plain
from derive.kernel.slips import ENDS_SWAPPED, F_FOR_R, R_FOR_F, SD_FOR_VARIANCE, VARIANCE_FOR_SD, Asked, Slip, prone_to
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Attachment, Call, DerivativeOf, Over, Root, Times, Written, replace, written
from derive.lifetimes import curves, inversion, moments, plots, questions, slips
from derive.lifetimes.ageing import classify
from derive.lifetimes.arithmetic import added_up
from derive.lifetimes.pieces import Piece, pieces_of, unfolded
from derive.lifetimes.theorems import area_under, t

if TYPE_CHECKING:
    from derive.lifetimes.ageing import Grounds

_SUBSCRIPT = Symbol("subscript")


class Lifetime:
    """The law of a time to failure T ≥ 0. Make one with a family, a `from_…` method or a system's `lifetime`."""

    # A kind of lifetime states its `_survival`, `_parameters`, `_domain` and `_introduction`. Every question can be
    # answered from these, and it overrides a `…_working` method where it knows a shorter way.
    _unit = ""
    _owner = ""
    """Whose lifetime it is, where a page speaks of several: "the system"."""
    _subscript: Basic | None = None
    _time: Basic = t
    """The variable in which the author gave the law."""
    _suffix = ""
    _reserved: frozenset[str] = frozenset()
    _given_ageing: str | None = None

    def __init__(self) -> None:
        raise InputError("make a lifetime with Exponential(...), Weibull(...) or Lifetime.from_hazard(...)")

    @staticmethod
    def from_hazard(hazard: Any, *, variable: Any = None, assuming: Any = None, unit: str = "") -> Lifetime:
        """The lifetime with this hazard rate, a formula in `variable` (by default the symbol named t)."""
        return _stated("hazard", hazard, variable, assuming, unit)

    @staticmethod
    def from_cumulative_hazard(total: Any, *, variable: Any = None, assuming: Any = None, unit: str = "") -> Lifetime:
        """The lifetime whose hazard rate has this integral from 0 to t."""
        return _stated("cumulative_hazard", total, variable, assuming, unit)

    @staticmethod
    def from_reliability(reliability: Any, *, variable: Any = None, assuming: Any = None, unit: str = "") -> Lifetime:
        """The lifetime with this R(t) = P(T > t)."""
        return _stated("reliability", reliability, variable, assuming, unit)

    @staticmethod
    def from_cdf(cdf: Any, *, variable: Any = None, assuming: Any = None, unit: str = "") -> Lifetime:
        """The lifetime with this distribution function, P(T ≤ t)."""
        return _stated("cdf", cdf, variable, assuming, unit)

    @staticmethod
    def from_density(density: Any, *, variable: Any = None, assuming: Any = None, unit: str = "") -> Lifetime:
        """The lifetime with this probability density."""
        return _stated("density", density, variable, assuming, unit)

    @staticmethod
    def from_random_variable(variable: Any, *, assuming: Any = None, unit: str = "") -> Lifetime:
        """The lifetime distributed as a continuous `sympy.stats` variable."""
        from derive.lifetimes.random_variable import law_of

        return law_of(variable, assuming, unit)

    @staticmethod
    def from_ageing(name: str, *, mean: Any = None, quantile: Any = None, unit: str = "") -> Lifetime:
        """A lifetime known only by its class, and by its `mean` or one `quantile`, a pair (p, time)."""
        from derive.lifetimes.ageing_given import KnownByClass

        return KnownByClass(name, mean, quantile, unit)

    @staticmethod
    def mixture(parts: Any) -> Lifetime:
        """A unit drawn from several populations: `[(weight, law), ...]` or `{name: (weight, law)}`."""
        from derive.lifetimes.mixture import Mixture

        return Mixture(parts)

    @staticmethod
    def cold_standby(*units: Any, switch: Any = 1) -> Lifetime:
        """Units used one after another. Each changeover succeeds with probability `switch`."""
        from derive.lifetimes.standby import Standby

        return Standby(units, switch)

    def burn_in(self, duration: Any) -> Lifetime:
        """The total life of a unit that has survived a burn-in of this duration."""
        from derive.lifetimes.burn_in import BurntIn

        return BurntIn(self, duration)

    def with_ageing(self, name: str) -> Lifetime:
        """The same lifetime, with a class that the question gives. If the law contradicts it, the page says so."""
        from derive.lifetimes.ageing_given import with_class

        return with_class(self, name)

    @prone_to(F_FOR_R, slips.of_law)
    def reliability(self, at: Any = None) -> Solution:
        """R(at) = P(T > at). With no `at`, the function of t."""
        return self._once(questions.reliability, self._instant(at))

    @prone_to(R_FOR_F, slips.of_law)
    def failure_probability(self, at: Any = None) -> Solution:
        """P(T ≤ at). With no `at`, the function of t."""
        return self._once(questions.failure_probability, self._instant(at))

    @prone_to(slips.of_law)
    def density(self, at: Any = None) -> Solution:
        """f(at). With no `at`, the function of t."""
        return self._once(type(self)._density_solution, self._instant(at))

    @prone_to(slips.of_hazard, slips.of_law)
    def hazard(self, at: Any = None) -> Solution:
        """The hazard rate λ(at) = f(at)/R(at). With no `at`, the function of t."""
        return self._once(type(self)._hazard_solution, self._instant(at))

    @prone_to(slips.of_law)
    def cumulative_hazard(self, at: Any = None) -> Solution:
        """Λ(at) = -ln R(at). With no `at`, the function of t."""
        return self._once(curves.cumulative_hazard, self._instant(at))

    @prone_to(F_FOR_R, slips.of_conditional, slips.of_law)
    def conditional_reliability(self, further: Any, *, age: Any) -> Solution:
        """P(T > age + further | T > age)."""
        times = (givens.quantity(x, name, at_least=0) for x, name in ((further, "the further time"), (age, "the age")))
        return self._once(questions.conditional_reliability, *map(self._unambiguous, times))

    @prone_to(slips.of_residual_life, slips.of_law)
    def mean_residual_life(self, at: Any = None) -> Solution:
        """E(T - at | T > at). With no `at`, the function of t."""
        return self._once(moments.mean_residual_life, self._instant(at))

    @prone_to(slips.of_reliable_life, slips.of_law)
    def reliable_life(self, reliability: Any) -> Solution:
        """The longest time over which the reliability is at least `reliability`."""
        return self._once(questions.reliable_life, self._level(reliability, "the reliability"))

    @prone_to(slips.of_quantile, slips.of_law)
    def quantile(self, p: Any) -> Solution:
        """The time by which a fraction `p` of the units have failed."""
        return self._once(questions.quantile, self._level(p, "the quantile's probability"))

    @prone_to(slips.of_law)
    def mean(self) -> Solution:
        """E(T), the mean time to failure."""
        return self._once(questions.mean)

    @prone_to(SD_FOR_VARIANCE, slips.of_variance, slips.of_law)
    def variance(self) -> Solution:
        """V(T)."""
        return self._once(questions.variance)

    @prone_to(VARIANCE_FOR_SD, slips.of_law)
    def standard_deviation(self) -> Solution:
        """The square root of V(T)."""
        return self._once(questions.standard_deviation)

    @prone_to(slips.of_law)
    def coefficient_of_variation(self) -> Solution:
        """The standard deviation over the mean."""
        return self._once(questions.coefficient_of_variation)

    def reliability_figure(self, *, until: Any = None) -> Plot:
        """A figure of R(t), from 0 until nearly every unit has failed."""
        return plots.reliability_figure(self, until)

    def hazard_figure(self, *, until: Any = None) -> Plot:
        """A figure of the hazard rate, from 0 until nearly every unit has failed."""
        return plots.hazard_figure(self, until)

    @prone_to(slips.AGEING_REVERSED)
    def ageing(self) -> Solution:
        """The ageing classes of T, as a set of names such as "IHR"."""
        return self._once(classify)

    @prone_to(F_FOR_R, ENDS_SWAPPED)
    def ageing_bound(self, at: Any, *, quantile: Any = None) -> Solution:
        """The bounds on R(at) that the ageing class gives, from the mean or from the `quantile` of that order."""
        from derive.lifetimes.ageing_bounds import reliability_bounds

        return self._once(reliability_bounds, self._instant(at), quantile)

    @prone_to(VARIANCE_FOR_SD)
    def standard_deviation_bound(self) -> Solution:
        """The bound that the ageing class puts on the standard deviation."""
        from derive.lifetimes.ageing_bounds import standard_deviation_bound

        return self._once(standard_deviation_bound)

    def coefficient_of_variation_bound(self) -> Solution:
        """The bound that the ageing class puts on the coefficient of variation."""
        from derive.lifetimes.ageing_bounds import variation_bound

        return self._once(variation_bound)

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

    @property
    def _moment_domain(self) -> Domain:
        """What the mean and the spread need of the symbols, which may be less than R(t) does."""
        return self._domain

    @property
    def _exponential_terms(self) -> list[tuple[Basic, Basic]]:
        """The weight and rate of each term of R(t), for an exponential law or a mixture of them. Otherwise none."""
        return []

    @property
    def _has_negative_tail(self) -> bool:
        """Whether it rests on a normal law, whose moments are not quite the areas under R(t) from 0."""
        return False

    @property
    def _groundwork(self) -> tuple[Block, ...]:
        """The blocks after which the reader knows R(t)."""
        return self.reliability().blocks

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        """R(t) written out with the parameters' values, stretch by stretch."""
        if self._survival is None:
            self.reliability()  # says why the givens do not determine it
            raise InputError("the givens do not determine the law of this lifetime")
        return pieces_of(added_up(replace(unfolded(self._survival, t), self._parameters)), t, self._valued_domain)

    @cached_property
    def _valued_domain(self) -> Domain:
        return self._domain.given(tuple(self._parameters.items()))

    def _reliability_working(self, chain: Derivation, time: Basic) -> questions.Working:
        """Takes a chain that ends in a formula in R(time) to its result."""
        return curves.reliability_working(self, chain, time)

    def _density_solution(self, time: Basic) -> Solution:
        return curves.density(self, time)

    def _hazard_solution(self, time: Basic) -> Solution:
        return curves.hazard(self, time)

    def _density_working(self, chain: Derivation, piece: Piece) -> questions.Working:
        """Takes f(t) to its formula on one piece."""
        return curves.density_working(self, chain, piece)

    def _hazard_working(self, chain: Derivation, piece: Piece) -> questions.Working:
        return curves.hazard_working(self, chain, piece)

    def _cumulative_hazard_working(self, chain: Derivation, piece: Piece) -> questions.Working:
        return curves.cumulative_hazard_working(self, chain, piece)

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> questions.Working:
        """Takes a chain that ends in R(t) ≥ level, or R(t) = level, to its solution for t."""
        return inversion.solved(self, chain, level, relation)

    def _mean_working(self) -> questions.Working:
        return moments.moment_working(self, 1)

    def _variance_working(self) -> questions.Working:
        return moments.variance_working(self)

    def _residual_working(self, chain: Derivation, age: Basic, piece: Piece) -> questions.Working:
        """Takes the mean residual life at an `age` within `piece` to its result."""
        return moments.residual_working(self, chain, age, piece)

    def _slips(self, asked: Asked) -> Iterable[Slip]:
        """The ways to misread this kind of lifetime."""
        return slips.of_parts(asked)

    def _closure_grounds(self) -> Grounds | None:
        """A construction's closure theorem, if one applies."""
        return None

    def _for_component(self, subscript: Basic, suffix: str, reserved: frozenset[str]) -> Self:
        """The same law, with T₁, R₁ and λ₁ for T, R and λ. Its letters keep clear of the `reserved` names."""
        twin = copy.copy(self)
        for name in [name for name in vars(twin) if isinstance(getattr(type(self), name, None), cached_property)]:
            delattr(twin, name)
        twin._subscript, twin._suffix, twin._reserved = subscript, f"_{suffix}", reserved
        twin._owner = f"component {plain(subscript)}"
        return twin

    @property
    def _authors_names(self) -> frozenset[str]:
        """The names of the symbols in the givens."""
        survival = meaning(self._survival or 0, tuple(self._parameters.items()))
        return frozenset(symbol.name for symbol in survival.free_symbols - {t})

    def _letter(self, letter: str, *, positive: bool = True) -> Basic:
        """A symbol for a quantity of this law, which the author has not used for something else."""
        name = letter + self._suffix
        while name in self._authors_names | self._reserved:
            name += "0" if "_" in name else "_0"
        return Symbol(name, positive=True) if positive else Symbol(name, real=True)

    @property
    def _declaration(self) -> Text:
        unit = f" ({self._unit})" if self._unit else ""
        return say("Let {T} be the time to failure{unit}.", T=self._variable, unit=unit)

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

    @property
    def _deviation(self) -> Written:
        return self._named("SD(T@)", Root(self._variance))

    @property
    def _variation(self) -> Written:
        return self._named("CV(T@)", Over(Root(self._variance), self._mean))

    def _density(self, time: Any) -> Written:
        return self._named("f@(#1)", -DerivativeOf(self._reliability(t), t), time)

    def _hazard(self, time: Any) -> Written:
        return self._named(r"\lambda@(#1)", self._density(t) / self._reliability(t), time)

    def _cumulative_hazard(self, time: Any) -> Written:
        return self._named(r"\Lambda@(#1)", -Call(sp.log, self._reliability(t)), time)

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

    def _moment_chain(self, start: Any) -> Derivation:
        return Derivation(start, self._moment_domain, self._parameters)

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


def _stated(kind: str, formula: Any, variable: Any, assuming: Any, unit: str) -> Lifetime:
    from derive.lifetimes.recognition import recognise  # the laws that it returns are subclasses of Lifetime

    return recognise(kind, formula, variable, assuming, unit)
