"""Results about the named families other than the exponential and the Weibull."""

from __future__ import annotations

import math
from typing import Any

from sympy import Basic, exp, factorial, gamma, log, oo, pi

from derive.kernel.distributions import ChiSquareCdf, NormalCdf
from derive.kernel.text import say
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Claim, Minus, Over, Plus, Root, SumOver, Times, Written, hold
from derive.lifetimes.general_case import (
    DENSITY,
    HAZARD,
    MEAN,
    VARIANCE,
    R,
    T,
    a,
    alpha,
    b,
    delta,
    distributed,
    k,
    lam,
    mu,
    sigma,
    t,
)
from derive.lifetimes.theorems import exponential_survival

_GAMMA = say(r"{law}, with shape $\alpha$ and rate $\lambda$", law=distributed(T, "Gamma", alpha, lam))
_LOGNORMAL = say(
    r"{law}, so that $\ln T$ has mean $\mu$ and standard deviation $\sigma$", law=distributed(T, "Lognormal", mu, sigma)
)
_NORMAL = say(r"$T$ is normal with mean $\mu$ and standard deviation $\sigma$")
_UNIFORM = distributed(T, "Uniform", a, b)
_PARETO = say(r"{law}, with scale $\delta$ and shape $\alpha$", law=distributed(T, "Pareto", delta, alpha))
_GOMPERTZ = say("{law}, with initial rate $a$ and growth $b$", law=distributed(T, "Gompertz", a, b))

_HAS = "If {law}, then {claim}."
_HAS_WHERE = "If {law}, then {claim} for {claim.condition}."
_FINITE_OR_NOT = "If {law}, then {finite} for {finite.condition}, and {infinite} for {infinite.condition}."


def gamma_survival(time: Any, shape: Basic, rate: Basic) -> Written:
    return 1 - Call(ChiSquareCdf, 2 * shape, Times(2, rate, time))


def erlang_survival(time: Any, shape: Basic, rate: Basic) -> Written:
    x, decay = Times(rate, time), exponential_survival(time, rate)
    if not shape.is_Integer:
        return Times(decay, SumOver(Over(x**k, Call(factorial, k)), k, 0, hold(shape) - 1))
    terms = [1, x, *(Over(x**power, math.factorial(power)) for power in range(2, shape))][:shape]
    return Times(decay, *([Plus(*terms)] if shape > 1 else []))


@theorem(
    "gamma law",
    "If {law}, then the chi-square distribution function gives {claim} for {claim.condition}.",
    law=_GAMMA,
    claim=case(R(t), t, alpha, lam),
)
def gamma_reliability(reliability: Basic, time: Basic, shape: Basic, rate: Basic) -> Any:
    return reliability, "=", gamma_survival(time, shape, rate), Claim(time, "≥", 0)


@theorem(
    "Erlang law",
    "If {law}, and the shape is a whole number, then {claim} for {claim.condition}.",
    law=_GAMMA,
    claim=case(R(t), t, alpha, lam),
)
def erlang_reliability(reliability: Basic, time: Basic, shape: Basic, rate: Basic) -> Any:
    return reliability, "=", erlang_survival(time, shape, rate), Claim(time, "≥", 0)


@theorem("gamma density", _HAS_WHERE, law=_GAMMA, claim=case(DENSITY(t), t, alpha, lam))
def gamma_density(density: Basic, time: Basic, shape: Basic, rate: Basic) -> Any:
    front = Over(hold(rate) ** shape, Call(gamma, shape))
    return density, "=", Times(front, time ** (shape - 1), exponential_survival(time, rate)), Claim(time, ">", 0)


@theorem("gamma mean", _HAS, law=_GAMMA, claim=case(MEAN, alpha, lam))
def gamma_mean(mean: Basic, shape: Basic, rate: Basic) -> Any:
    return mean, "=", Over(shape, rate)


@theorem("gamma variance", _HAS, law=_GAMMA, claim=case(VARIANCE, alpha, lam))
def gamma_variance(variance: Basic, shape: Basic, rate: Basic) -> Any:
    return variance, "=", Over(shape, hold(rate) ** 2)


def score(value: Any, centre: Basic, spread: Basic) -> Written:
    return (hold(value) - centre) / spread


def bell(z: Basic, *scale: Any) -> Written:
    """The standard normal density at `z`, over the product of `scale`."""
    return Over(1, Times(*scale, Root(Times(2, pi)))) * Call(exp, -Times(Over(1, 2), hold(z) ** 2))


def normal_survival(value: Any, centre: Basic, spread: Basic) -> Written:
    return 1 - Call(NormalCdf, score(value, centre, spread))


@theorem("lognormal law", _HAS_WHERE, law=_LOGNORMAL, claim=case(R(t), t, mu, sigma))
def lognormal_reliability(reliability: Basic, time: Basic, centre: Basic, spread: Basic) -> Any:
    return reliability, "=", normal_survival(Call(log, time), centre, spread), Claim(time, ">", 0)


@theorem("lognormal density", _HAS_WHERE, law=_LOGNORMAL, claim=case(DENSITY(t), t, mu, sigma))
def lognormal_density(density: Basic, time: Basic, centre: Basic, spread: Basic) -> Any:
    return density, "=", bell(score(Call(log, time), centre, spread), spread, time), Claim(time, ">", 0)


@theorem("lognormal mean", _HAS, law=_LOGNORMAL, claim=case(MEAN, mu, sigma))
def lognormal_mean(mean: Basic, centre: Basic, spread: Basic) -> Any:
    return mean, "=", Call(exp, hold(centre) + hold(spread) ** 2 / 2)


@theorem("lognormal variance", _HAS, law=_LOGNORMAL, claim=case(VARIANCE, mu, sigma))
def lognormal_variance(variance: Basic, centre: Basic, spread: Basic) -> Any:
    square = hold(spread) ** 2
    return variance, "=", Call(exp, 2 * hold(centre) + square) * (Call(exp, square) - 1)


@theorem("normal law", _HAS, law=_NORMAL, claim=case(R(t), t, mu, sigma))
def normal_reliability(reliability: Basic, time: Basic, centre: Basic, spread: Basic) -> Any:
    return reliability, "=", normal_survival(time, centre, spread)


@theorem("normal density", _HAS, law=_NORMAL, claim=case(DENSITY(t), t, mu, sigma))
def normal_density(density: Basic, time: Basic, centre: Basic, spread: Basic) -> Any:
    return density, "=", bell(score(time, centre, spread), spread)


@theorem("normal mean", _HAS, law=_NORMAL, claim=case(MEAN, mu))
def normal_mean(mean: Basic, centre: Basic) -> Any:
    return mean, "=", centre


@theorem("normal variance", _HAS, law=_NORMAL, claim=case(VARIANCE, sigma))
def normal_variance(variance: Basic, spread: Basic) -> Any:
    return variance, "=", hold(spread) ** 2


def uniform_survival(time: Any, lower: Basic, upper: Basic) -> Written:
    return (hold(upper) - time) / (hold(upper) - lower)


@theorem("uniform law", _HAS_WHERE, law=_UNIFORM, claim=case(R(t), t, a, b))
def uniform_reliability(reliability: Basic, time: Basic, lower: Basic, upper: Basic) -> Any:
    return reliability, "=", uniform_survival(time, lower, upper), Claim(lower, "≤", time, "≤", upper)


@theorem("uniform density", _HAS_WHERE, law=_UNIFORM, claim=case(DENSITY(t), t, a, b))
def uniform_density(density: Basic, time: Basic, lower: Basic, upper: Basic) -> Any:
    return density, "=", 1 / (hold(upper) - lower), Claim(lower, "≤", time, "<", upper)


@theorem("uniform mean", _HAS, law=_UNIFORM, claim=case(MEAN, a, b))
def uniform_mean(mean: Basic, lower: Basic, upper: Basic) -> Any:
    return mean, "=", (hold(lower) + upper) / 2


@theorem("uniform variance", _HAS, law=_UNIFORM, claim=case(VARIANCE, a, b))
def uniform_variance(variance: Basic, lower: Basic, upper: Basic) -> Any:
    return variance, "=", (hold(upper) - lower) ** 2 / 12


def pareto_survival(time: Any, scale: Basic, shape: Basic) -> Written:
    return Over(scale, time) ** shape


@theorem("Pareto law", _HAS_WHERE, law=_PARETO, claim=case(R(t), t, delta, alpha))
def pareto_reliability(reliability: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return reliability, "=", pareto_survival(time, scale, shape), Claim(time, "≥", scale)


@theorem("Pareto density", _HAS_WHERE, law=_PARETO, claim=case(DENSITY(t), t, delta, alpha))
def pareto_density(density: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    formula = hold(shape) * hold(scale) ** shape / hold(time) ** (hold(shape) + 1)
    return density, "=", formula, Claim(time, "≥", scale)


@theorem("Pareto hazard", _HAS_WHERE, law=_PARETO, claim=case(HAZARD(t), t, delta, alpha))
def pareto_hazard(hazard: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return hazard, "=", Over(shape, time), Claim(time, "≥", scale)


@theorem(
    "Pareto mean",
    _FINITE_OR_NOT,
    law=_PARETO,
    finite=case(MEAN, delta, alpha, finite=True),
    infinite=case(MEAN, delta, alpha, finite=False),
)
def pareto_mean(mean: Basic, scale: Basic, shape: Basic, *, finite: bool) -> Any:
    if finite:
        return mean, "=", hold(shape) * scale / (hold(shape) - 1), Claim(shape, ">", 1)
    return mean, "=", oo, Claim(shape, "≤", 1)


@theorem(
    "Pareto variance",
    _FINITE_OR_NOT,
    law=_PARETO,
    finite=case(VARIANCE, delta, alpha, finite=True),
    infinite=case(VARIANCE, delta, alpha, finite=False),
)
def pareto_variance(variance: Basic, scale: Basic, shape: Basic, *, finite: bool) -> Any:
    if finite:
        formula = hold(shape) * hold(scale) ** 2 / Times((hold(shape) - 1) ** 2, hold(shape) - 2)
        return variance, "=", formula, Claim(shape, ">", 2)
    return variance, "=", oo, Claim(1, "<", shape, "≤", 2)


def gompertz_growth(time: Any, growth: Basic) -> Written:
    return Call(exp, Times(growth, time))


def gompertz_survival(time: Any, rate: Basic, growth: Basic) -> Written:
    return Call(exp, Minus(Over(rate, growth) * (gompertz_growth(time, growth) - 1)))


@theorem("Gompertz law", _HAS_WHERE, law=_GOMPERTZ, claim=case(R(t), t, a, b))
def gompertz_reliability(reliability: Basic, time: Basic, rate: Basic, growth: Basic) -> Any:
    return reliability, "=", gompertz_survival(time, rate, growth), Claim(time, "≥", 0)


@theorem("Gompertz density", _HAS_WHERE, law=_GOMPERTZ, claim=case(DENSITY(t), t, a, b))
def gompertz_density(density: Basic, time: Basic, rate: Basic, growth: Basic) -> Any:
    formula = Times(rate, gompertz_growth(time, growth), gompertz_survival(time, rate, growth))
    return density, "=", formula, Claim(time, "≥", 0)


@theorem("Gompertz hazard", _HAS_WHERE, law=_GOMPERTZ, claim=case(HAZARD(t), t, a, b))
def gompertz_hazard(hazard: Basic, time: Basic, rate: Basic, growth: Basic) -> Any:
    return hazard, "=", Times(rate, gompertz_growth(time, growth)), Claim(time, "≥", 0)
