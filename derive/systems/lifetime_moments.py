"""Integrals of polynomials in reliability functions, done by recognising each term as a known law's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel.derivation import Derivation
from derive.kernel.justification import contains
from derive.kernel.text import listed
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, IntegralOf, Minus, Over, Times, Written, hold, replace
from derive.lifetimes import Exponential, Lifetime, Weibull, theorems
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.construction import Elementary, all_elementary
from derive.lifetimes.theorems import area_under, t
from derive.systems.folds import product, signed_sum

MOST_TERMS_WORKED = 8
"""With more terms than this, the integrals are not written out one by one."""
LARGEST_COEFFICIENT, LARGEST_BESIDE_SYMBOLS = 10**9, 10**11
"""Terms with larger coefficients cancel in most of their digits. Only a formula in symbols is worth more of that."""


@dataclass(frozen=True)
class Term:
    """`coefficient` times the reliability functions of `laws`, in which a law comes once for each power."""

    coefficient: Basic
    laws: tuple[Lifetime, ...]

    @property
    def survival(self) -> Basic:
        return product(law._reliability(t) for law in self.laws)


@dataclass(frozen=True)
class Recognised:
    """A product of reliability functions that is again that of a Weibull law, or with no `shape` an exponential."""

    gathered: Written
    """With the exponents added up."""
    parameter: Basic
    """The scale of the Weibull law, or the rate of the exponential."""
    shape: Basic | None = None

    @property
    def survival(self) -> Written:
        return self.gathered if self.shape is None else theorems.weibull_survival(t, self.parameter, self.shape)

    def moment(self, order: int) -> Instance:
        integral = moment_integral(self.survival, order)
        if self.shape is None:
            exponential = theorems.exponential_mean if order == 1 else theorems.exponential_second_moment
            return exponential(integral, self.parameter)
        weibull = theorems.weibull_mean if order == 1 else theorems.weibull_second_moment
        return weibull(integral, self.parameter, self.shape)


def terms_of(polynomial: Basic, laws: dict[Basic, Lifetime]) -> list[Term]:
    """The terms of a polynomial in symbols that stand for these laws' reliability functions, lowest degree first."""
    terms = [
        Term(coefficient, tuple(law for law, power in zip(laws.values(), powers, strict=True) for _ in range(power)))
        for powers, coefficient in sp.Poly(polynomial, *laws).terms()
    ]
    return sorted(terms, key=lambda term: len(term.laws))


def combination(terms: Iterable[Term], parts: Iterable[Any]) -> Written:
    """The sum of `parts`, each with its term's coefficient."""
    return signed_sum((term.coefficient, part) for term, part in zip(terms, parts, strict=True))


def moment_integral(survival: Any, order: int) -> Written:
    return area_under(survival if order == 1 else Times(2, t, survival))


def recognised(laws: Sequence[Lifetime]) -> Recognised | None:
    """The law of these lifetimes in series, if it is one of the two families."""
    counts = Counter(laws)
    exponentials = {law: n for law, n in counts.items() if isinstance(law, Exponential)}
    weibulls = {law: n for law, n in counts.items() if isinstance(law, Weibull)}
    if len(exponentials) == len(counts):
        rate = signed_sum((n, law._rate) for law, n in exponentials.items())
        return Recognised(Call(sp.exp, Minus(rate * t)), rate)
    if len(weibulls) < len(counts) or len({law._values["shape"] for law in weibulls}) > 1:
        return None
    first = next(iter(weibulls))
    shape = first._shape
    gathered = Call(sp.exp, Minus(signed_sum((n, Over(t, law._scale) ** shape) for law, n in weibulls.items())))
    if len(weibulls) == 1:
        scale = first._scale if len(laws) == 1 else Over(first._scale, hold(len(laws)) ** Over(1, shape))
    else:
        scale = signed_sum((n, hold(law._scale) ** Minus(shape)) for law, n in weibulls.items()) ** -Over(1, shape)
    return Recognised(gathered, scale, shape)


def integrated(chain: Derivation, terms: Sequence[Term], order: int = 1) -> Derivation:
    """From the integral of the sum of `terms` to its value. The chain must have the parameters' values already."""
    every = list(dict.fromkeys(law for term in terms for law in term.laws))
    laws = all_elementary(every)
    known = [found for term in terms if (found := recognised(term.laws))]
    if len(known) < len(terms):
        return numerically(chain, every)
    moments = [found.moment(order) for found in known]
    if len(terms) <= MOST_TERMS_WORKED:
        chain = chain.equals(moment_integral(combination(terms, (term.survival for term in terms)), order))
        chain = chain.equals(combination(terms, (moment_integral(term.survival, order) for term in terms)))
        chain = chain.by(
            *(law._cite_reliability(t) for law in laws),
            giving=combination(terms, (moment_integral(found.gathered, order) for found in known)),
        )
        chain = chain.equals(combination(terms, (moment.left for moment in moments)))
        chain = chain.by(*moments, giving=combination(terms, (moment.right for moment in moments)))
    else:
        chain = chain.equals(combination(terms, (moment.right for moment in moments)), "term by term")
    if len(laws) == 1 and order == 1:
        return _as_multiple_of_mean(chain, terms, laws[0])
    return with_numbers(chain, laws)


def numerically(chain: Derivation, laws: Sequence[Lifetime]) -> Derivation:
    """An integral with no closed form, written out and evaluated."""
    cited = [law._cite_reliability(t) for law in laws if isinstance(law, Elementary)]
    return with_numbers(chain.by(*cited) if cited else chain, laws)


def with_numbers(chain: Derivation, laws: Iterable[Lifetime]) -> Derivation:
    values = {x: value for law in laws for x, value in law._parameters.items() if contains(chain.last, x)}
    chain = chain.substitute(values, None if len(values) <= 2 else "")
    return chain.evaluate() if chain.last.has(IntegralOf) else finished(chain)


def _as_multiple_of_mean(chain: Derivation, terms: Sequence[Term], law: Elementary) -> Derivation:
    """Like components: the mean of each term is a fraction of a component's own."""
    powers = [len(term.laws) for term in terms]
    if powers == [1]:
        return with_numbers(chain, [law])
    shrink = [hold(k) ** Over(1, law._shape) if isinstance(law, Weibull) else k for k in powers]
    factor = signed_sum(
        (term.coefficient, Over(1, by)) if k > 1 else (sp.sign(term.coefficient), abs(term.coefficient))
        for term, k, by in zip(terms, powers, shrink, strict=True)
    )
    mean = law._cite_mean().right
    chain = chain.equals(Times(factor, *(mean.args if isinstance(mean, Times) else [mean])))
    if law._stated_mean is None:
        return with_numbers(chain, [law])
    values = {x: value for x, value in law._parameters.items() if contains(factor, x)}
    reason = listed([*map(law._with_value, values), Claim(law._mean, "=", law._stated_mean)], ", ")
    chain = chain.equals(Times(replace(factor, values), law._stated_mean), reason)
    exact = chain.expr / law._stated_mean
    return finished(chain.equals(Times(exact, law._stated_mean)) if exact.is_Rational else chain)
