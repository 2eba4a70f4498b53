"""Cold standby: units that are used one after another, and do not age while they wait."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.figures import Plot
from derive.kernel.meaning import meaning
from derive.kernel.notation import function
from derive.kernel.plain import plain
from derive.kernel.sentences import decide
from derive.kernel.solution import Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import (
    Bar,
    Call,
    Claim,
    IntegralOf,
    Over,
    Plus,
    Times,
    Written,
    abridged,
    hold,
    replace,
    written,
)
from derive.lifetimes import construction_theorems as theorems
from derive.lifetimes import curves, standby_numerics
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.construction import NUMERICALLY, SYSTEM, Construction
from derive.lifetimes.family import Family
from derive.lifetimes.laws import Exponential
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working, chain_of, in_range, paragraph, set_out
from derive.lifetimes.standby_totals import distributed, how_they_add, total_law
from derive.lifetimes.theorems import Curve, exponential_survival, t


class Standby(Construction):
    """Independent `units` in the order of their use. Each changeover succeeds with probability `switch`."""

    _owner = "the system"
    _subscript = SYSTEM

    def __init__(self, units: Sequence[Any], switch: Any = 1) -> None:
        units = list(units[0] if len(units) == 1 and isinstance(units[0], list | tuple) else units)
        if len(units) < 2:
            raise InputError("cold standby needs the laws of two or more units: one that works, and its spares")
        self._switch = givens.probability(switch, "the probability that the switch works")
        self._take(dict(enumerate(units, 1)), "unit", self._switch)
        self._need_known_laws("cold standby")

    def reliability_figure(self, *, until: Any = None) -> Plot:
        """A figure of R(t), from 0 until nearly every system has failed."""
        if self._is_integral:
            return standby_numerics.reliability_figure(self, until)
        return super().reliability_figure(until=until)

    def hazard_figure(self, *, until: Any = None) -> Plot:
        """A figure of the hazard rate, from 0 until nearly every system has failed."""
        return standby_numerics.hazard_figure(self, until) if self._is_integral else super().hazard_figure(until=until)

    @property
    def _is_integral(self) -> bool:
        """Whether R(t) is known, but only as a convolution."""
        return not self._rates and not self._totals and self._survival is not None

    @cached_property
    def _units(self) -> tuple[Lifetime, ...]:
        return tuple(self._shared(self._given, "unit").values())

    @cached_property
    def _distinct(self) -> tuple[Lifetime, ...]:
        return tuple(dict.fromkeys(self._units))

    @cached_property
    def _rates(self) -> list[Basic]:
        """If every unit is exponential, the letter of each one's rate. Equal rates share a letter."""
        letters: dict[Basic, Basic] = {}
        rates = [
            letters.setdefault(_plainest(x._values["rate"]), x._rate) for x in self._units if isinstance(x, Exponential)
        ]
        return rates if len(rates) == len(self._units) else []

    @cached_property
    def _totals(self) -> dict[int, Lifetime]:
        """If the units' lives add up within a family: the law of the first k, wherever just k can be used."""
        units, n = self._units, len(self._units)
        if self._rates or total_law(units) is None:
            return {}
        totals = {}
        for k in range(1, n + 1):
            if theorems.chance_of_using(self._switch, k, n) != 0 and (law := total_law(units[:k])):
                part = self._part(law, f"1:{k}", f"1{k}", f"units 1 {'and' if k == 2 else 'to'} {k}")
                totals[k] = part if k > 1 else units[0]
        return totals

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        laws = (*self._distinct, *self._totals.values())
        return {x: value for law in laws for x, value in law._parameters.items()}

    @property
    def _totals_introduced(self) -> tuple[Block, ...]:
        sums = [law for k, law in self._totals.items() if isinstance(law, Family) and k > 1]
        if not sums:
            return ()
        lead = f"Let $T_{{1:k}}$ be the total life of the first $k$ units. {how_they_add(sums[0])}"
        return (Block("Total life", lead, *(distributed(law) for law in sums)),)

    @property
    def _conditions(self) -> list[Any]:
        return [self._moment_domain, *self._unequal_rates]

    @cached_property
    def _moment_domain(self) -> Domain:
        """The moments hold for equal rates too."""
        switch = [self._switch > 0, self._switch < 1] if self._switch.free_symbols else []
        return Domain.of([*(law._domain for law in self._distinct), *switch])

    @cached_property
    def _unequal_rates(self) -> list[Claim]:
        """R(t) divides by the difference of any two rates. These are the pairs whose symbols could make them equal."""
        values = [meaning(rate, tuple(self._parameters.items())) for rate in dict.fromkeys(self._rates)]
        pairs = (pair for pair in itertools.combinations(values, 2) if sp.Tuple(*pair).free_symbols)
        return [Claim(a, "≠", b) for a, b in pairs if decide(a, "≠", b, self._moment_domain).outcome != "holds"]

    @cached_property
    def _survival(self) -> Basic | None:
        if self._rates:
            return _exponential_units(self._rates, self._switch)
        if self._totals:
            totals = {k: law._reliability(t) for k, law in self._totals.items()}
            return theorems.by_units_used(totals, self._switch, len(self._units))
        if len(self._units) > 2:
            return None
        return theorems.standby_survival(*self._handing_over(0, t, self._units[1]._reliability))

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        if not self._is_integral:
            return super()._pieces
        return (Piece(S.Zero, oo, written(meaning(self._survival, tuple(self._parameters.items())))),)

    @property
    def _mean(self) -> Written:
        # With no closed R(t), the area under it is a double integral, too slow to check each line against.
        return (
            super()._mean if self._is_area else self._named("E(T@)", theorems.total_in_use(self._means, self._switch))
        )

    @property
    def _second_moment(self) -> Written:
        if self._is_area:
            return super()._second_moment
        return self._named("E(T@^2)", theorems.second_moment_in_use(self._means, self._squares, self._switch))

    @property
    def _is_area(self) -> bool:
        """Whether the moments are defined from R(t), which needs one closed form for all values of the symbols."""
        return bool(self._rates) and not self._unequal_rates

    @property
    def _means(self) -> dict[int, Basic]:
        return theorems.numbered(law._mean for law in self._units)

    @property
    def _squares(self) -> dict[int, Basic]:
        return theorems.numbered(law._variance + law._mean**2 for law in self._units)

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        alike = len(self._distinct) == 1
        units = say(
            "The {n} units have independent lifetimes, each distributed as {T}."
            if alike
            else "The {n} units have independent lifetimes.",
            n=str(len(self._units)),
            T=self._units[0]._variable,
        )
        if self._switch == 1:
            rule = say("So together they last {lasts}.", lasts=Claim(self._variable, "=", Plus(*self._lives)))
        else:
            rule = say(
                "Each changeover succeeds with probability {s}, and a failed one ends the system's life {T}.",
                s=self._switch,
                T=self._variable,
            )
        told = say(
            "{units} One works at a time, and a spare does not age while it waits. {rule}", units=units, rule=rule
        )
        return (*self._parts_introduced, Block("Cold standby", told))

    @property
    def _changeover(self) -> Basic:
        """The time of the first failure. Its letter is not that of the integrals that may enclose a convolution."""
        return self._letter("tau")

    def _switched(self, changeovers: int, *factors: Any) -> Basic:
        return theorems.switched(self._switch, changeovers, *factors)

    def _handing_over(self, index: int, time: Basic, spares: Curve) -> tuple[Curve, Curve, Curve, Basic, Basic, Basic]:
        """The objects of the convolution for unit `index`. `spares` is the reliability function of the rest."""
        law = self._units[index]
        return law._reliability, law._density, spares, self._switch, self._changeover, time

    def _reliability_working(self, chain: Derivation, time: Basic) -> Working:
        if self._survival is None:
            raise InputError(
                "for three or more units in standby, R(t) is worked only if they are exponential, normal, or gamma "
                "with one rate; the mean and the variance can still be found"
            )
        sought = self._reliability(time)
        if self._totals:
            return self._by_totals(chain, sought, lambda law: law.reliability(time))
        if len(set(self._rates)) == 1:
            cited = theorems.exponential_standby(sought, time, self._rates[0], self._switch, len(self._units))
            return Working(self._with_numbers(chain.by(cited)))
        if self._rates:
            *earlier, whole = self._exponential_convolutions
            lead = self._convolution_told
            if chain.last == whole.start and not earlier:
                return Working(self._with_numbers(chain.then(whole)), lead=lead)
            chain = chain.substitute(self._parameters, "", giving=chain.last)
            chain = chain.equals(replace(chain.last, {sought: replace(whole.last, {t: time})}))
            return Working(self._with_numbers(chain), (Block(self._whose("Convolution"), lead, *earlier, whole),))
        first, second = self._units
        chain = chain.substitute(self._parameters, "", giving=chain.last)
        chain = chain.by(theorems.standby_reliability(sought, *self._handing_over(0, time, second._reliability)))
        if len(first._pieces) == len(second._pieces) == 1:
            u = self._changeover
            formulas = {
                first._reliability(time): first._pieces[0].at(time),
                first._density(u): replace(chain_of(first.density()).last, {first._time: u}),
                second._reliability(hold(time) - u): second._pieces[0].at(hold(time) - u),
            }
            chain = chain.equals(replace(chain.last, formulas))
        rests_on = (*first._groundwork, *first.density().blocks, *second._groundwork)
        return Working(chain.evaluate(), rests_on, None if chain.expr.free_symbols else NUMERICALLY)

    def _by_totals(self, chain: Derivation, sought: Basic, ask: Callable[[Lifetime], Solution]) -> Working:
        found = {k: ask(law) for k, law in self._totals.items()}
        totals = {k: chain_of(solution).start for k, solution in found.items()}
        chain = chain.substitute(self._parameters, "", giving=chain.last)
        chain = chain.by(theorems.standby_by_units_used(sought, totals, self._switch, len(self._units)))
        chain = chain.using(*map(chain_of, found.values()))
        blocks = (x for k, solution in found.items() for x in solution.blocks if x not in self._totals[k]._introduction)
        return Working(chain.evaluate(), (*self._totals_introduced, *blocks))

    def _density_solution(self, time: Basic) -> Solution:
        chain = self._chain(self._density(time), in_range(time), where=self._parameters)
        if self._totals:
            return set_out(self, self._by_totals(chain, chain.start, lambda law: law.density(time)), "Density")
        if self._is_integral and time != 0:
            return set_out(self, standby_numerics.density(self, chain, time), "Density")
        return super()._density_solution(time)

    def _hazard_solution(self, time: Basic) -> Solution:
        if self._totals or (self._is_integral and time != 0):
            return curves.hazard_from_values(self, time)
        return super()._hazard_solution(time)

    def _solved(self, chain: Derivation, level: Basic, relation: str) -> Working:
        if len(self._totals) == 1:
            ((k, total),) = self._totals.items()
            case = {k: total._reliability(t)}, self._switch, len(self._units)
            chain = chain.substitute(self._parameters, "", giving=chain.last)
            chain = chain.by(theorems.standby_by_units_used(self._reliability(t), *case))
            return Working(total._solved(chain, level, relation).chain, self._totals_introduced)
        if self._is_integral:
            return standby_numerics.solved(self, chain, level, relation)
        return super()._solved(chain, level, relation)

    def _residual_working(self, chain: Derivation, age: Basic, piece: Piece) -> Working:
        if self._is_integral:
            return standby_numerics.residual_life(self, age)
        return super()._residual_working(chain, age, piece)

    @property
    def _convolution_told(self) -> Text:
        backwards = "We work backwards, and write $R_{i:n}$ for the reliability function of units $i$ to $n$."
        unequal = "We suppose that {unequal}, since equal rates lead to another formula."
        return paragraph(
            "A unit either lasts until $t$, or fails earlier and leaves the remaining time to its spares.",
            backwards if len(self._units) > 2 else None,
            say(unequal, unequal=listed(self._unequal_rates)) if self._unequal_rates else None,
        )

    @cached_property
    def _exponential_convolutions(self) -> list[Derivation]:
        """From the last spare backwards, one unit at a time."""
        rates, n, u = self._rates, len(self._units), self._changeover
        spares: Any = self._units[-1]._reliability
        formula, chains = exponential_survival(t, rates[-1]), []
        for index in reversed(range(n - 1)):
            closed, rate = _exponential_units(rates[index:], self._switch), rates[index]
            whole = function(f"R_{{{index + 1}:{n}}}(#1)", t, closed) if index else self._reliability
            chain = self._chain(whole(t), where=self._parameters)
            chain = chain.by(theorems.standby_reliability(chain.start, *self._handing_over(index, t, spares)))
            integrand = Times(rate, exponential_survival(u, rate), replace(formula, {t: hold(t) - u}))
            chain = chain.equals(exponential_survival(t, rate) + self._switched(1, IntegralOf(integrand, u, 0, t)))
            if index == n - 2 and rate != rates[-1]:
                gap, own = hold(rates[-1]) - rate, exponential_survival(t, rate)
                bar = Bar(Over(Call(sp.exp, Times(gap, u)), gap), u, 0, t)
                chain = chain.equals(own + self._switched(1, rate, formula, bar))
                closed = own + Times(Over(self._switched(1, rate), gap), own - formula)
            chains.append(chain.equals(closed))
            spares, formula = whole, closed
        return chains

    def _mean_working(self) -> Working:
        n, gathered = len(self._units), None
        if len(self._distinct) == 1:
            used = n if self._switch == 1 else Plus(*abridged([S.One, *(self._switched(k) for k in range(1, n))]))
            gathered = Times(used, self._units[0]._mean)
        cited = theorems.standby_mean(self._mean, self._means, self._switch)
        return self._with_means(self._moment_chain(self._mean).by(cited, giving=gathered))

    def _variance_working(self) -> Working:
        found = [law.variance() for law in self._distinct]
        if any(solution.expr == oo for solution in found):
            raise InputError("a unit's lifetime has an infinite variance, and so has the system's")
        chain = self._moment_chain(self._variance)
        if self._switch == 1:
            counts = Counter(law._variance for law in self._units)
            total = Plus(*(x if n == 1 else Times(n, x) for x, n in counts.items()))
            cited = theorems.standby_variance(self._variance, theorems.numbered(x._variance for x in self._units))
            chain = chain.by(cited, giving=total).using(*map(chain_of, found))
            return Working(finished(chain), tuple(block for solution in found for block in solution.blocks))
        found += [law.mean() for law in self._distinct]
        second = self._moment_chain(self._second_moment)
        second = second.by(theorems.standby_second_moment(second.start, self._means, self._squares, self._switch))
        second = finished(second.using(*map(chain_of, found)))
        chain = chain.equals(self._second_moment - self._mean**2).using(second, chain_of(self.mean()))
        blocks = (block for solution in (self.mean(), *found) for block in solution.blocks)
        return Working(finished(chain), (*blocks, Block(self._whose("Second moment"), second)))

    def __repr__(self) -> str:
        return f"Standby({', '.join(map(str, self._given.values()))}, switch={plain(written(self._switch))})"


def _plainest(rate: Basic) -> Basic:
    """One form for a rate, however it is multiplied out."""
    return sp.cancel(rate) if rate.free_symbols and not rate.is_Symbol else rate


def _exponential_units(rates: Sequence[Basic], switch: Basic) -> Basic:
    """R(t) as a sum over the distinct rates, from the residues of its Laplace transform."""
    z = sp.Dummy()
    factors = dict.fromkeys(rates, S.Zero)
    for used in range(1, len(rates) + 1):
        counts, reached = Counter(rates[:used]), sp.Mul(*(switch * rate for rate in rates[: used - 1]))
        for rate, order in counts.items():
            others = sp.Mul(*((z + x) ** -n for x, n in counts.items() if x != rate))
            for power in range(order):
                slope = sp.diff(others, z, order - 1 - power).xreplace({z: -rate})
                factors[rate] += reached * slope * t**power / (sp.factorial(power) * sp.factorial(order - 1 - power))
    decays = {exponential_survival(t, rate): factor for rate, factor in factors.items() if factor != 0}
    return Plus(*(decay if factor == 1 else Times(factor, decay) for decay, factor in decays.items()))
