"""The rules of probability, expectation and variance.

Each takes an event or a formula in random variables, and the functions that name its probability, mean or variance.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from sympy import Basic

from derive.calculus.integral_moves import scaled
from derive.errors import InputError
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Claim, Over, Plus, Power, Times

Name = Callable[..., Basic]

_A, _B, _X, _Y, _a, _b, _c = sp.symbols("A B X Y a b c")
_COMBINATION = Plus(Times(_a, _X), Times(_b, _Y), _c)
_MEAN, _VARIANCE = Notation("E(#1)"), Notation("V(#1)")


def _chance(event: Basic, given: Basic | None = None) -> Basic:
    if isinstance(event, sp.And):
        return Notation(r"P(#1 \cap #2)")(*event.args)
    return Notation("P(#1)")(event) if given is None else Notation(r"P(#1 \mid #2)")(event, given)


def terms_of(g: Basic, variables: Sequence[Basic]) -> list[tuple[Basic, Basic]]:
    """Each term as its constant factor and the rest, which is 1 for a constant term."""
    return [term.as_independent(*variables, as_Add=False) for term in meaning(g).as_ordered_terms()]


def factors_of(g: Basic, variables: Sequence[Basic]) -> list[Basic]:
    """For each variable, the factors of `g` that hold it."""
    return [g.as_independent(x, as_Add=False)[1] for x in variables]


@theorem("conditional probability", "If {claim.condition}, then {claim}.", claim=case(_A, _B, _chance))
def conditional_probability(event: Basic, given: Basic, chance: Name) -> Any:
    known = chance(given)
    return chance(event, given), "=", Over(chance(sp.And(event, given)), known), Claim(known, ">", 0)


@theorem("variance formula", "If $X$ has a finite mean, then {claim}.", claim=case(_X, _VARIANCE, _MEAN))
def variance_formula(g: Basic, variance: Name, mean: Name) -> Any:
    centre = mean(g)
    return variance(g), "=", mean(g**2) - Power(centre, 2)


@theorem(
    "linearity",
    "For constants $a$, $b$ and $c$, {claim}, wherever the right side has a value.",
    claim=case(_COMBINATION, (_X, _Y), _MEAN),
)
def linearity_of_expectation(g: Basic, variables: Sequence[Basic], mean: Name) -> Any:
    terms = terms_of(g, variables)
    return mean(g), "=", Plus(*(a if core == 1 else scaled(a, mean(core)) for a, core in terms))


@theorem(
    "independence",
    "If $X$ and $Y$ are independent and have finite means, then {claim}.",
    "independent",
    claim=case(_X * _Y, (_X, _Y), _MEAN),
)
def mean_of_product(g: Basic, variables: Sequence[Basic], mean: Name) -> Any:
    factors = factors_of(g, variables)
    if sp.Mul(*factors) != g:
        raise InputError(f"{g} is no product of one factor for each variable")
    return mean(g), "=", Times(*map(mean, factors))


@theorem(
    "variance of a sum",
    "If $X$ and $Y$ are independent, and $a$, $b$ and $c$ are constants, then {claim}.",
    "independent",
    claim=case(_COMBINATION, (_X, _Y), _VARIANCE),
)
def variance_of_sum(g: Basic, variables: Sequence[Basic], variance: Name) -> Any:
    terms = [(a, variance(core)) for a, core in terms_of(g, variables) if core != 1]
    return variance(g), "=", Plus(*(v if abs(a) == 1 else Times(Power(a, 2), v) for a, v in terms))
