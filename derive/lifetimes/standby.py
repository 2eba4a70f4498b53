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
from derive.kernel.figures import Plot
from derive.kernel.meaning import meaning
from derive.kernel.notation import function
from derive.kernel.plain import plain
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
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
from derive.lifetimes.construction import NUMERICALLY, SYSTEM, Construction, weighted
from derive.lifetimes.family import Family
from derive.lifetimes.laws import Exponential
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working, chain_of, in_range, set_out
from derive.lifetimes.standby_totals import distributed, how_they_add, total_law
from derive.lifetimes.theorems import exponential_survival, t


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
        rates = [letters.setdefault(x._values["rate"], x._rate) for x in self._units if isinstance(x, Exponential)]
        return rates if len(rates) == len(self._units) else []

    @cached_property
    def _totals(self) -> dict[Lifetime, Basic]:
        """If the units' lives add up within a family: the law of the first k, and the chance that just k are used."""
        units, n = self._units, len(self._units)
        if self._rates or total_law(units) is None:
            return {}
        totals = {}
        for k in range(1, n + 1):
            chance = self._switched(k - 1, *([1 - hold(self._switch)] if k < n else []))
            if meaning(chance) != 0 and (law := total_law(units[:k])):
                part = self._part(law, f"1:{k}", f"1{k}", f"units 1 {'and' if k == 2 else 'to'} {k}")
                totals[part if k > 1 else units[0]] = S.One if meaning(chance) == 1 else chance
        return totals

    @cached_property
    def _parameters(self) -> dict[Basic, Basic]:
        return {x: value for law in (*self._distinct, *self._totals) for x, value in law._parameters.items()}

    @property
    def _totals_introduced(self) -> tuple[Block, ...]:
        sums = [law for law in self._totals if isinstance(law, Family) and law not in self._units]
        if not sums:
            return ()
        lead = f"Let $T_{{1:k}}$ be the total life of the first $k$ units. {how_they_add(sums[0])}"
        return (Block("Total life", lead, *(distributed(law) for law in sums)),)

    @property
    def _conditions(self) -> list[Any]:
        return [self._switch > 0, self._switch < 1] if self._switch.free_symbols else []

    @cached_property
    def _survival(self) -> Basic | None:
        if self._rates:
            return _exponential_units(self._rates, self._switch)
        if self._totals:
            return weighted((chance, law._reliability(t)) for law, chance in self._totals.items())
        return self._convolution(0, t, self._units[1]._reliability) if len(self._units) == 2 else None

    @cached_property
    def _pieces(self) -> tuple[Piece, ...]:
        if not self._is_integral:
            return super()._pieces
        return (Piece(S.Zero, oo, written(meaning(self._survival, tuple(self._parameters.items())))),)

    @property
    def _mean(self) -> Written:
        # With no closed R(t), the area under it is a double integral, too slow to check each line against.
        return super()._mean if self._rates else self._named("E(T@)", self._total_mean)

    @property
    def _second_moment(self) -> Written:
        return super()._second_moment if self._rates else self._named("E(T@^2)", self._total_second_moment)

    @cached_property
    def _introduction(self) -> tuple[Block, ...]:
        n = len(self._units)
        units: Text | str = f"The {n} units have independent lifetimes"
        if len(self._distinct) == 1:
            units = say("{units}, each distributed as {T}", units=units, T=self._units[0]._variable)
        if self._switch == 1:
            rule = say("So together they last {lasts}.", lasts=Claim(self._variable, "=", Plus(*self._lives)))
        else:
            rule = say(
                "Each changeover succeeds with probability {s}, and a failed one ends the system's life {T}.",
                s=self._switch,
                T=self._variable,
            )
        sentence = "{units}. One works at a time, and a spare does not age while it waits. {rule}"
        differ = None
        if len(set(self._rates)) > 1 and meaning(Plus(*self._rates), tuple(self._parameters.items())).free_symbols:
            differ = "Rates that are written differently are taken to be unequal."
        return (*self._parts_introduced, Block("Cold standby", say(sentence, units=units, rule=rule), differ))

    @property
    def _changeover(self) -> Basic:
        """The time of the first failure. Its letter is not that of the integrals that may enclose a convolution."""
        return self._letter("tau")

    def _switched(self, changeovers: int, *factors: Any) -> Basic:
        if self._switch == 1 or changeovers == 0:
            return Times(*factors)
        return Times(self._switch if changeovers == 1 else hold(self._switch) ** changeovers, *factors)

    def _convolution(self, index: int, time: Basic, spares: Any) -> Basic:
        """Unit `index` lasts until `time`, or fails earlier. `spares` is the reliability function of the rest."""
        law, u = self._units[index], self._changeover
        rest = IntegralOf(Times(law._density(u), spares(hold(time) - u)), u, 0, time)
        return Plus(law._reliability(time), self._switched(1, rest))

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
            chain = chain.by(theorems.exponential_standby(sought, self._poisson_sum(time)))
            return Working(self._with_numbers(chain))
        if self._rates:
            *earlier, whole = self._exponential_convolutions
            lead = "A unit either lasts until $t$, or fails earlier and leaves the remaining time to its spares."
            if earlier:
                lead += " We work backwards, and write $R_{i:n}$ for the reliability function of units $i$ to $n$."
            if chain.last == whole.start and not earlier:
                return Working(self._with_numbers(chain.then(whole)), lead=lead)
            chain = chain.substitute(self._parameters, "", giving=chain.last)
            chain = chain.equals(replace(chain.last, {sought: replace(whole.last, {t: time})}))
            return Working(self._with_numbers(chain), (Block(self._whose("Convolution"), lead, *earlier, whole),))
        first, second = self._units
        chain = chain.substitute(self._parameters, "", giving=chain.last)
        chain = chain.by(theorems.standby_reliability(sought, self._convolution(0, time, second._reliability)))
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
        found = {law: ask(law) for law in self._totals}
        mixed = weighted((chance, chain_of(found[law]).start) for law, chance in self._totals.items())
        chain = chain.substitute(self._parameters, "", giving=chain.last)
        chain = chain.by(theorems.standby_by_units_used(sought, mixed)).using(*map(chain_of, found.values()))
        blocks = (x for law, solution in found.items() for x in solution.blocks if x not in law._introduction)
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
            (total,) = self._totals
            chain = chain.substitute(self._parameters, "", giving=chain.last)
            chain = chain.by(theorems.standby_by_units_used(self._reliability(t), total._reliability(t)))
            return Working(total._solved(chain, level, relation).chain, self._totals_introduced)
        if self._is_integral:
            return standby_numerics.solved(self, chain, level, relation)
        return super()._solved(chain, level, relation)

    def _residual_working(self, chain: Derivation, age: Basic, piece: Piece) -> Working:
        if self._is_integral:
            return standby_numerics.residual_life(self, age)
        return super()._residual_working(chain, age, piece)

    def _poisson_sum(self, time: Basic) -> Basic:
        expected = Times(self._rates[0], time)
        terms = [S.One, self._switched(1, *expected.args)]
        terms += [self._switched(k, Over(expected**k, Call(sp.factorial, k))) for k in range(2, len(self._units))]
        return Times(exponential_survival(time, self._rates[0]), Plus(*abridged(terms)))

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
            chain = chain.by(theorems.standby_reliability(chain.start, self._convolution(index, t, spares)))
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

    @property
    def _total_mean(self) -> Basic:
        if len(self._distinct) > 1:
            return Plus(*(self._switched(k, law._mean) for k, law in enumerate(self._units)))
        n = len(self._units)
        used = n if self._switch == 1 else Plus(*abridged([S.One, *(self._switched(k) for k in range(1, n))]))
        return Times(used, self._units[0]._mean)

    @property
    def _total_second_moment(self) -> Basic:
        units = list(enumerate(self._units))
        squares = [self._switched(k, law._variance + law._mean**2) for k, law in units]
        pairs = [self._switched(k, 2, a._mean, b._mean) for (_, a), (k, b) in itertools.combinations(units, 2)]
        return Plus(*abridged(squares), *abridged(pairs))

    def _mean_working(self) -> Working:
        chain = self._chain(self._mean, where=self._parameters)
        return self._with_means(chain.by(theorems.standby_mean(self._mean, self._total_mean)))

    def _variance_working(self) -> Working:
        found = [law.variance() for law in self._distinct]
        if any(solution.expr == oo for solution in found):
            raise InputError("a unit's lifetime has an infinite variance, and so has the system's")
        chain = self._chain(self._variance, where=self._parameters)
        if self._switch == 1:
            counts = Counter(law._variance for law in self._units)
            total = Plus(*(x if n == 1 else Times(n, x) for x, n in counts.items()))
            chain = chain.by(theorems.standby_variance(self._variance, total)).using(*map(chain_of, found))
            return Working(finished(chain), tuple(block for solution in found for block in solution.blocks))
        found += [law.mean() for law in self._distinct]
        second = self._chain(self._second_moment, where=self._parameters)
        second = second.by(theorems.standby_variance(second.start, self._total_second_moment))
        second = finished(second.using(*map(chain_of, found)))
        chain = chain.equals(self._second_moment - self._mean**2).using(second, chain_of(self.mean()))
        blocks = (block for solution in (self.mean(), *found) for block in solution.blocks)
        return Working(finished(chain), (*blocks, Block(self._whose("Second moment"), second)))

    def __repr__(self) -> str:
        return f"Standby({', '.join(map(str, self._given.values()))}, switch={plain(written(self._switch))})"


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
