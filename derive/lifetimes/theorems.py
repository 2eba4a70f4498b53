"""Results about the law of one lifetime, and about the exponential and Weibull families."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Basic, exp, gamma, log, oo

from derive.kernel.notation import Notation
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Claim, DerivativeOf, IntegralOf, Minus, Over, Times, Written, hold
from derive.lifetimes.general_case import (
    DENSITY,
    HAZARD,
    MEAN,
    RESIDUAL,
    SECOND_MOMENT,
    TOTAL_HAZARD,
    VARIANCE,
    R,
    T,
    alpha,
    delta,
    distributed,
    lam,
    t,
    u,
)

Curve = Callable[[Any], Written]
"""A lifetime's function of time, such as R."""

_EXPONENTIAL = distributed(T, "Exponential", lam)
_WEIBULL = distributed(T, "Weibull", delta, alpha)


def exponential_survival(time: Any, rate: Any) -> Written:
    return Call(exp, Minus(Times(rate, time)))


def weibull_survival(time: Any, scale: Any, shape: Any) -> Written:
    return Call(exp, Minus(Over(time, scale) ** shape))


def weibull_gamma(shape: Any, order: int = 1) -> Written:
    """Γ(1 + order/α), the moment of that order when the scale is 1."""
    return Call(gamma, 1 + Over(order, shape))


def _weibull_rate(time: Any, scale: Any, shape: Any) -> Written:
    return Over(shape, scale) * Over(time, scale) ** (hold(shape) - 1)


def area_under(curve: Any) -> Written:
    return IntegralOf(curve, t, 0, oo)


@theorem("mean as area", "A lifetime, which is never negative, has mean {claim}.", claim=case(MEAN, R(t)))
def mean_is_area(mean: Basic, reliability: Basic) -> Any:
    return mean, "=", area_under(reliability)


@theorem("second moment as area", "A lifetime, which is never negative, has {claim}.", claim=case(SECOND_MOMENT, R(t)))
def second_moment_is_area(moment: Basic, reliability: Basic) -> Any:
    return moment, "=", area_under(Times(2, t, reliability))


@theorem("density", "Where $R$ has a derivative, a lifetime has density {claim}.", claim=case(DENSITY(t), R(t), t))
def density_is_slope(density: Basic, reliability: Basic, time: Basic) -> Any:
    return density, "=", -DerivativeOf(reliability, time)


@theorem("tail area", "A lifetime with density $f$ has {claim}.", claim=case(R(t), DENSITY(u), u, t))
def reliability_from_density(reliability: Basic, density: Basic, variable: Basic, time: Basic) -> Any:
    return reliability, "=", IntegralOf(density, variable, time, oo)


@theorem(
    "hazard rate",
    "At any age that a unit can reach, the hazard rate is {claim}.",
    claim=case(HAZARD(t), DENSITY(t), R(t)),
)
def hazard_is_ratio(hazard: Basic, density: Basic, reliability: Basic) -> Any:
    return hazard, "=", Over(density, reliability)


@theorem("density from hazard", "A lifetime has density {claim}.", claim=case(DENSITY(t), HAZARD(t), R(t)))
def density_from_hazard(density: Basic, hazard: Basic, reliability: Basic) -> Any:
    return density, "=", Times(hazard, reliability)


@theorem("cumulative hazard", "The cumulative hazard is {claim}.", claim=case(TOTAL_HAZARD(t), HAZARD(u), u, t))
def cumulative_hazard_is_area(total: Basic, hazard: Basic, variable: Basic, time: Basic) -> Any:
    return total, "=", IntegralOf(hazard, variable, 0, time)


@theorem(
    "cumulative hazard",
    "At any age that a unit can reach, the cumulative hazard is {claim}.",
    claim=case(TOTAL_HAZARD(t), R(t)),
)
def cumulative_hazard_is_logarithm(total: Basic, reliability: Basic) -> Any:
    return total, "=", -Call(log, reliability)


@theorem(
    "reliability from hazard",
    r"A lifetime with cumulative hazard $\Lambda$, the integral of its hazard rate from 0, has {claim}.",
    claim=case(R(t), TOTAL_HAZARD(t)),
)
def reliability_from_hazard(reliability: Basic, total: Basic) -> Any:
    return reliability, "=", Call(exp, Minus(total))


@theorem(
    "hazard as slope",
    r"A lifetime with cumulative hazard $\Lambda$ has hazard rate {claim}.",
    claim=case(HAZARD(t), TOTAL_HAZARD(t), t),
)
def hazard_is_slope(hazard: Basic, total: Basic, time: Basic) -> Any:
    return hazard, "=", DerivativeOf(total, time)


@theorem(
    "residual life",
    "At any age that a unit can reach, the mean residual life {definition} is {claim}.",
    definition=RESIDUAL(t),
    claim=case(Notation("m(#1)")(t), R, u, t),
)
def residual_life_is_area(residual: Basic, reliability: Curve, variable: Basic, age: Basic) -> Any:
    return residual, "=", Over(IntegralOf(reliability(variable), variable, age, oo), reliability(age))


@theorem("exponential law", "If {law}, then {claim} for {claim.condition}.", law=_EXPONENTIAL, claim=case(R(t), t, lam))
def exponential_reliability(reliability: Basic, time: Basic, rate: Basic) -> Any:
    return reliability, "=", exponential_survival(time, rate), Claim(time, "≥", 0)


@theorem(
    "exponential density",
    "If {law}, then {claim} for {claim.condition}.",
    law=_EXPONENTIAL,
    claim=case(DENSITY(t), t, lam),
)
def exponential_density(density: Basic, time: Basic, rate: Basic) -> Any:
    return density, "=", Times(rate, exponential_survival(time, rate)), Claim(time, "≥", 0)


@theorem(
    "exponential hazard",
    "A lifetime is {law.right} exactly when its hazard rate is constant, with {claim} at every age.",
    law=_EXPONENTIAL,
    claim=case(HAZARD(t), lam),
)
def exponential_hazard(hazard: Basic, rate: Basic) -> Any:
    return hazard, "=", rate


@theorem("exponential mean", "If {law}, then {claim}.", law=_EXPONENTIAL, claim=case(MEAN, lam))
def exponential_mean(mean: Basic, rate: Basic) -> Any:
    return mean, "=", Over(1, rate)


@theorem("exponential moment", "If {law}, then {claim}.", law=_EXPONENTIAL, claim=case(SECOND_MOMENT, lam))
def exponential_second_moment(moment: Basic, rate: Basic) -> Any:
    return moment, "=", 2 / hold(rate) ** 2


@theorem("exponential variance", "If {law}, then {claim}.", law=_EXPONENTIAL, claim=case(VARIANCE, lam))
def exponential_variance(variance: Basic, rate: Basic) -> Any:
    return variance, "=", 1 / hold(rate) ** 2


@theorem("lack of memory", "If {law}, then {claim} at every age $t$.", law=_EXPONENTIAL, claim=case(RESIDUAL(t), lam))
def lack_of_memory(residual: Basic, rate: Basic) -> Any:
    return residual, "=", Over(1, rate)


@theorem(
    "Weibull law",
    r"If {law}, with scale $\delta$ and shape $\alpha$, then {claim} for {claim.condition}.",
    law=_WEIBULL,
    claim=case(R(t), t, delta, alpha),
)
def weibull_reliability(reliability: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return reliability, "=", weibull_survival(time, scale, shape), Claim(time, "≥", 0)


@theorem(
    "Weibull density",
    "If {law}, then {claim} for {claim.condition}.",
    law=_WEIBULL,
    claim=case(DENSITY(t), t, delta, alpha),
)
def weibull_density(density: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    formula = _weibull_rate(time, scale, shape) * weibull_survival(time, scale, shape)
    return density, "=", formula, Claim(time, ">", 0)


@theorem(
    "Weibull hazard",
    "A lifetime is {law.right} exactly when its hazard rate is {claim} for {claim.condition}.",
    law=_WEIBULL,
    claim=case(HAZARD(t), t, delta, alpha),
)
def weibull_hazard(hazard: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return hazard, "=", _weibull_rate(time, scale, shape), Claim(time, ">", 0)


@theorem(
    "Weibull mean",
    r"A Weibull lifetime of scale $\delta$ and shape $\alpha$ has {claim}.",
    claim=case(MEAN, delta, alpha),
)
def weibull_mean(mean: Basic, scale: Basic, shape: Basic) -> Any:
    return mean, "=", Times(scale, weibull_gamma(shape))


@theorem("Weibull moment", "If {law}, then {claim}.", law=_WEIBULL, claim=case(SECOND_MOMENT, delta, alpha))
def weibull_second_moment(moment: Basic, scale: Basic, shape: Basic) -> Any:
    return moment, "=", hold(scale) ** 2 * weibull_gamma(shape, 2)


@theorem("Weibull variance", "If {law}, then {claim}.", law=_WEIBULL, claim=case(VARIANCE, delta, alpha))
def weibull_variance(variance: Basic, scale: Basic, shape: Basic) -> Any:
    return variance, "=", hold(scale) ** 2 * (weibull_gamma(shape, 2) - weibull_gamma(shape) ** 2)
