"""The results that estimation from a sample cites."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sympy import Basic, S, Symbol, gamma, log

from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import (
    Call,
    Claim,
    DerivativeOf,
    IntegralOf,
    Minus,
    Over,
    Plus,
    Power,
    SumOver,
    Times,
    Written,
    hold,
    replace,
)

REGULAR = "a regular model"
MEAN, VARIANCE = Notation("E(#1)"), Notation(r"\mathrm{Var}(#1)")

Conclusion = tuple[Any, ...]
Total = Callable[[Any], Written]
"""The integral or the sum of a formula over the support."""

_i = Symbol("i", integer=True, positive=True)
_a, _b, _c, _k, _n, _x, _theta = map(Symbol, (*"abcknx", "theta"))
_ESTIMATE, _g, _f, _Y, _W = named(r"\hat{\theta}"), Notation("g(#1)"), Notation("f(#1)"), named("Y"), named("W")
_EACH, _INFORMATION = Notation("Y_{#1}")(_i), Notation("I_{#1}(#2)")(_n, _theta)
_LINEAR = hold(_a) + Times(_b, SumOver(_EACH, _i, 1, _n))


def scaled(factor: Any, node: Any) -> Written:
    return hold(node) if factor == 1 else -hold(node) if factor == -1 else Times(factor, node)


def _everywhere(body: Any) -> Written:
    return IntegralOf(body, _x, -S.Infinity, S.Infinity)


def _tail(upper: bool) -> Written:
    below = Notation("F(#1)")(_x)
    return Plus(1, Minus(below)) if upper else below


@theorem(
    "maximum likelihood",
    r"The ML estimate $\hat\theta$ is the point at which the likelihood, and so its logarithm, is greatest: {claim} "
    r"for every $\theta$.",
    claim=case(Notation(r"\ell(#1)"), [_ESTIMATE], [_theta]),
)
def ml_estimator(log_likelihood: Notation, estimates: Sequence[Any], rivals: Sequence[Any]) -> Conclusion:
    return log_likelihood(*estimates), "≥", log_likelihood(*rivals)


@theorem(
    "invariance",
    r"If $\hat\theta$ is the ML estimate of $\theta$, that of $g(\theta)$ is {claim.right}.",
    claim=case(named(r"\hat{g}"), _g(_theta), {_theta: _ESTIMATE}),
)
def ml_invariance_general(estimate: Written, g: Basic, estimates: Mapping[Basic, Any]) -> Conclusion:
    return estimate, "=", replace(g, dict(estimates))


@theorem(
    "method of moments",
    "The moment estimates solve the equations {claim}, taking the lowest $k$ whose moments depend on the parameters, "
    "as many as there are parameters.",
    claim=case(MEAN(Power(named("X"), _k)), Notation("x_{#1}"), _n, _k),
)
def method_of_moments(moment: Any, observation: Notation, n: Any, order: Any) -> Conclusion:
    each = observation(_i) if order == 1 else Power(observation(_i), order)
    return moment, "=", Over(SumOver(each, _i, 1, n), n)


@theorem(
    "linearity",
    "The mean of a sum is the sum of the means. So if each $Y_i$ has the law of $Y$, then {claim}.",
    claim=case(MEAN(_LINEAR), _a, [(_b, _n, MEAN(_Y))]),
)
def mean_of_sample_sum(mean: Written, constant: Any, sums: Sequence[tuple[Any, Any, Any]]) -> Conclusion:
    """Each of the `sums` has a coefficient, a number of terms, and the mean of one term."""
    parts = [scaled(coefficient, scaled(count, each)) for coefficient, count, each in sums]
    return mean, "=", Plus(*([] if constant == 0 else [constant]), *parts)


@theorem(
    "independence",
    "The variances of independent terms add up. So if the $Y_i$ are independent copies of $Y$, then {claim}.",
    claim=case(VARIANCE(_LINEAR), [(_b, _n)], VARIANCE(_Y)),
)
def variance_of_sample_sum(variance: Written, sums: Sequence[tuple[Basic, Any]], each: Any) -> Conclusion:
    """The `sums` share no term, and each has a coefficient and a number of terms."""
    weight = Plus(*(a**2 if count == 1 else scaled(a**2, count) for a, count in sums))
    return variance, "=", each if weight == hold(1) else Times(weight, each)


@theorem(
    "squared deviations",
    r"If the $Y_i$ are $n$ independent copies of $Y$, with average $\bar Y$, then {claim}.",
    claim=case(MEAN(SumOver(Power(_EACH - named(r"\bar{Y}"), 2), _i, 1, _n)), 1, _n, VARIANCE(_Y)),
)
def mean_of_squared_deviations(mean: Written, factor: Any, n: Any, variance: Any) -> Conclusion:
    return mean, "=", scaled(factor, Times(hold(n) - 1, variance))


@theorem(
    "gamma moments",
    "If $S$ is a sum of $n$ independent gamma variables of shape $a$ and rate $b$, it is gamma too, and {claim} for "
    "{claim.condition}. The exponential law is the gamma law of shape 1.",
    claim=case(MEAN(Power(named("S"), _k)), 1, _n, _a, _b, _k),
)
def moments_of_gamma_sum(moment: Written, factor: Any, n: Any, shape: Any, rate: Any, power: Any) -> Conclusion:
    whole = hold(n) if shape == 1 else Times(n, shape)
    ratio = Over(Call(gamma, whole + power), Times(Call(gamma, whole), Power(rate, power)))
    return moment, "=", scaled(factor, ratio), Claim(whole, ">", -power)


@theorem(
    "law of an extreme",
    "For $n$ independent observations with density $f$ and distribution function $F$, a function $g$ of the largest "
    "has mean {largest.right}, and of the smallest {smallest.right}.",
    largest=case(MEAN(_W), _g(_x), "largest", _n, _tail, _f(_x), _everywhere),
    smallest=case(MEAN(_W), _g(_x), "smallest", _n, _tail, _f(_x), _everywhere),
)
def law_of_sample_extreme(
    mean: Written, g: Any, extreme: str, n: Any, tail: Callable[[bool], Any], density: Any, total: Total
) -> Conclusion:
    """`tail(True)` is the probability above the variable, and `tail(False)` that below it."""
    others = Power(tail({"largest": False, "smallest": True}[extreme]), hold(n) - 1)
    return mean, "=", total(Times(g, n, others, density))


@theorem(
    "variance and bias",
    "The mean squared error of an estimator $W$ is {claim}.",
    claim=case(Notation(r"\mathrm{MSE}(#1)")(_W), VARIANCE(_W), Notation(r"\mathrm{bias}(#1)")(_W)),
)
def mean_squared_error(error: Written, variance: Any, bias: Any) -> Conclusion:
    return error, "=", Plus(variance, Power(bias, 2))


@theorem(
    "Fisher information",
    r"If the support does not depend on $\theta$ and $f$ is smooth in it, a sample of size $n$ has information "
    "{claim}. For a mass function the integral is a sum.",
    REGULAR,
    claim=case(_INFORMATION, _n, Notation(r"f(#1; #2)")(_x, _theta), _theta, _everywhere),
)
def fisher_information(information: Written, n: Any, density: Any, parameter: Basic, total: Total) -> Conclusion:
    return information, "=", Minus(Times(n, total(Times(density, DerivativeOf(Call(log, density), parameter, 2)))))


@theorem(
    "Cramér-Rao",
    r"In a regular model no unbiased estimator of $g(\theta)$ has a variance below {claim.right}.",
    REGULAR,
    claim=case(named(r"\mathrm{Var}_{\min}"), _g(_theta), _theta, _INFORMATION),
)
def cramer_rao(bound: Written, g: Basic, parameter: Basic, information: Any) -> Conclusion:
    return bound, "=", Over(1 if g == parameter else Power(DerivativeOf(g, parameter), 2), information)
