"""Results about mixtures, burn-in and cold standby."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sympy import Basic, S, Symbol, factorial

from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Cases, Claim, IntegralOf, Over, Plus, SumOver, Times, abridged, hold
from derive.lifetimes.general_case import R, i, j, k, lam, n, s, t, u
from derive.lifetimes.theorems import Curve, exponential_survival

Numbered = Mapping[int, Basic] | Notation
"""A quantity of each part, by its number from 1. In a statement it is a notation, and there are n parts."""

_END = Symbol("t_star", positive=True)
_WEIGHT, _PART = Notation("p_{#1}"), Notation("R_{#1}(t)")
_MEAN, _SQUARE = Notation("E(T_{#1})"), Notation("E(T_{#1}^2)")
_FIRST_DENSITY, _SYSTEM = Notation("f_1(#1)"), Notation("R_S(#1)")


def numbered(quantities: Iterable[Basic]) -> dict[int, Basic]:
    return dict(enumerate(quantities, 1))


def _entry(quantities: Numbered, index: Any) -> Basic:
    return quantities(index) if isinstance(quantities, Notation) else quantities[index]


def _summed(quantities: Numbered, term: Callable[[Any, Basic], Basic]) -> Basic:
    """Over the parts, of a term in each one's number and quantity."""
    if isinstance(quantities, Notation):
        return SumOver(term(i, quantities(i)), i, 1, n)
    return Plus(*itertools.starmap(term, quantities.items()))


def _scaled(weight: Basic, quantity: Basic) -> Basic:
    return quantity if weight == 1 else Times(weight, quantity)


def weighted(weights: Numbered, quantities: Numbered) -> Basic:
    return _summed(quantities, lambda index, quantity: _scaled(_entry(weights, index), quantity))


def switched(switch: Basic, changeovers: Any, *factors: Any) -> Basic:
    """`factors`, times the chance that so many changeovers all succeed."""
    if switch == 1 or changeovers == 0:
        return Times(*factors)
    return Times(switch if changeovers == 1 else hold(switch) ** changeovers, *factors)


@theorem(
    "total probability",
    "If a unit comes from source $i$ with probability $p_i$, and then has reliability function $R_i$, its lifetime "
    "is a mixture, with {claim}.",
    claim=case(R(t), _WEIGHT, _PART),
)
def mixture_reliability(reliability: Basic, weights: Numbered, reliabilities: Numbered) -> Any:
    return reliability, "=", weighted(weights, reliabilities)


@theorem(
    "total expectation",
    "A mixture with weights $p_i$ has {mean} and {square}.",
    mean=case(named("E(T)"), _WEIGHT, _MEAN),
    square=case(named("E(T^2)"), _WEIGHT, _SQUARE),
)
def mixture_moment(moment: Basic, weights: Numbered, moments: Numbered) -> Any:
    return moment, "=", weighted(weights, moments)


@theorem(
    "Bayes",
    "In a mixture, a unit that still works at age $t$ is from source $i$ with probability {claim}.",
    claim=case(named(r"P(i \mid T > t)"), _WEIGHT(i), _PART(i), R(t)),
)
def source_of_survivor(chance: Basic, weight: Basic, own_reliability: Basic, reliability: Basic) -> Any:
    return chance, "=", Over(Times(weight, own_reliability), reliability)


def survivors_survival(reliability: Curve, age: Basic, end: Basic) -> Basic:
    """P(T > age | T > end), at any age."""
    ratio = Over(reliability(age), reliability(end))
    return ratio if end == 0 else Cases((1, Claim(age, "<", end)), (ratio, Claim(age, "≥", end)))


@theorem(
    "burn-in",
    "A unit that has survived a burn-in of length $t^*$ is sure to outlive any earlier age, and has {claim} for "
    "{claim.condition}.",
    claim=case(named(r"P(T > t \mid T > t^*)"), R, t, _END),
)
def burn_in_reliability(chance: Basic, reliability: Curve, age: Basic, end: Basic, *, any_age: bool = False) -> Any:
    if any_age:
        return chance, "=", survivors_survival(reliability, age, end)
    return chance, "=", Over(reliability(age), reliability(end)), Claim(age, "≥", end)


def convolved(first: Curve, second: Curve, variable: Basic, time: Basic) -> Basic:
    return IntegralOf(Times(first(variable), second(hold(time) - variable)), variable, 0, time)


def standby_survival(first: Curve, density: Curve, spare: Curve, switch: Basic, variable: Basic, time: Basic) -> Basic:
    """The `first` unit lasts until `time`, or fails earlier and leaves the rest of the time to the `spare`."""
    return Plus(first(time), switched(switch, 1, convolved(density, spare, variable, time)))


@theorem(
    "cold standby",
    "If a unit with reliability function $R_1$ and density $f_1$ is backed by an independent cold spare with "
    "reliability function $R_2$, and the changeover succeeds with probability $s$, then {claim}.",
    claim=case(_SYSTEM(t), Notation("R_1(#1)"), _FIRST_DENSITY, Notation("R_2(#1)"), s, u, t),
)
def standby_reliability(
    reliability: Basic, first: Curve, density: Curve, spare: Curve, switch: Basic, variable: Basic, time: Basic
) -> Any:
    return reliability, "=", standby_survival(first, density, spare, switch, variable, time)


_DENSITY_CASE = (named("f_S(t)"), _FIRST_DENSITY, Notation("f_2(#1)"), s, u, t)


@theorem(
    "standby density",
    "If a unit with density $f_1$ is backed by an independent cold spare with density $f_2$, and the changeover "
    "succeeds with probability $s$, then {claim}. A normal spare, which is not truncated, may fail at once, and "
    "then the first term is {normal.right.left}.",
    claim=case(*_DENSITY_CASE),
    normal=case(*_DENSITY_CASE, spare_starts=named("R_2(0)")),
)
def standby_density(
    density: Basic, first: Curve, spare: Curve, switch: Basic, variable: Basic, time: Basic, spare_starts: Any = None
) -> Any:
    formula = switched(switch, 1, convolved(first, spare, variable, time))
    takes_over = switch if spare_starts is None else switched(switch, 1, spare_starts)
    if meaning(takes_over) != 1:
        formula = Times(1 - hold(takes_over), first(time)) + formula
    return density, "=", formula


def chance_of_using(switch: Basic, used: Any, count: Any) -> Basic:
    """The chance that just `used` of the `count` units in standby are put to work."""
    chance = switched(switch, used - 1, *([] if used == count else [1 - hold(switch)]))
    return exact if (exact := meaning(chance)) in (0, 1) else chance


def by_units_used(totals: Numbered, switch: Basic, count: Any) -> Basic:
    """`totals` may leave out a number of units that is never used."""
    if isinstance(totals, Notation):
        fewer = SumOver(Times(*chance_of_using(switch, k, count).args, totals(k)), k, 1, hold(count) - 1)
        return Plus(fewer, Times(chance_of_using(switch, count, count), totals(count)))
    chances = {used: chance_of_using(switch, used, count) for used in range(1, count + 1)}
    return weighted(chances, {used: totals[used] for used, chance in chances.items() if chance != 0})


@theorem(
    "units used",
    "In cold standby, let $T_{1:k}$ be the sum of the first $k$ of the $n$ independent lifetimes, and $s$ the "
    "probability that a changeover succeeds. Then {claim}, and the densities combine in the same way.",
    claim=case(_SYSTEM(t), Notation("R_{1:#1}(t)"), s, n),
)
def standby_by_units_used(function: Basic, totals: Numbered, switch: Basic, count: Any) -> Any:
    return function, "=", by_units_used(totals, switch, count)


@theorem(
    "Poisson failures",
    r"Independent exponential units of rate $\lambda$ that are used one after another fail as a Poisson process. So "
    "$n$ of them in cold standby have {claim}, where $s$ is the probability that a changeover succeeds.",
    claim=case(_SYSTEM(t), t, lam, s, n),
)
def exponential_standby(reliability: Basic, time: Basic, rate: Basic, switch: Basic, count: Any) -> Any:
    expected = Times(rate, time)

    def term(failures: Any) -> Basic:
        return switched(switch, failures, Over(expected**failures, Call(factorial, failures)))

    if isinstance(count, int):
        total = Plus(*abridged([S.One, switched(switch, 1, *expected.args), *map(term, range(2, count))][:count]))
    else:
        total = SumOver(term(k), k, 0, hold(count) - 1)
    return reliability, "=", Times(exponential_survival(time, rate), total)


def total_in_use(quantities: Numbered, switch: Basic) -> Basic:
    """The sum of each unit's quantity, times the chance that the unit is used."""
    return _summed(quantities, lambda index, quantity: switched(switch, index - 1, quantity))


@theorem(
    "standby mean",
    "In cold standby, a unit is used only if every changeover before it succeeds, which each does with probability "
    "$s$. So {claim}.",
    claim=case(named("E(T_S)"), _MEAN, s),
)
def standby_mean(mean: Basic, means: Numbered, switch: Basic) -> Any:
    return mean, "=", total_in_use(means, switch)


@theorem(
    "standby variance",
    "Independent units in cold standby, whose changeovers never fail, have {claim}.",
    claim=case(named("V(T_S)"), Notation("V(T_{#1})")),
)
def standby_variance(variance: Basic, variances: Numbered) -> Any:
    return variance, "=", total_in_use(variances, S.One)


def second_moment_in_use(means: Numbered, squares: Numbered, switch: Basic) -> Basic:
    def pair(earlier: Any, later: Any) -> Basic:
        return switched(switch, later - 1, _entry(means, earlier), _entry(means, later))

    own = total_in_use(squares, switch)
    if isinstance(means, Notation):
        return Plus(own, Times(2, SumOver(SumOver(pair(i, j), i, 1, j - 1), j, 2, n)))
    pairs = Plus(*abridged(itertools.starmap(pair, itertools.combinations(means, 2))))
    return Plus(*abridged(own.args), Times(2, *(pairs.args if isinstance(pairs, Times) else [pairs])))


@theorem(
    "standby moment",
    "Independent units in cold standby, whose changeovers each succeed with probability $s$, have {claim}.",
    claim=case(named("E(T_S^2)"), _MEAN, _SQUARE, s),
)
def standby_second_moment(moment: Basic, means: Numbered, squares: Numbered, switch: Basic) -> Any:
    return moment, "=", second_moment_in_use(means, squares, switch)
