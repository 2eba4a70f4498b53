"""Results about the law of one lifetime. Those about ageing are in `ageing`."""

from __future__ import annotations

from typing import Any

from sympy import Basic, Symbol, exp, gamma, oo

from derive.kernel.theorems import theorem
from derive.kernel.written import Call, IntegralOf, Minus, Over, Times, Written, hold

t = Symbol("t", positive=True)


def exponential_survival(time: Any, rate: Any) -> Written:
    return Call(exp, Minus(Times(rate, time)))


def weibull_survival(time: Any, scale: Any, shape: Any) -> Written:
    return Call(exp, Minus(Over(time, scale) ** shape))


def weibull_gamma(shape: Any, order: int = 1) -> Written:
    """Γ(1 + order/α), the moment of that order when the scale is 1."""
    return Call(gamma, 1 + Over(order, shape))


def area_under(curve: Any) -> Written:
    return IntegralOf(curve, t, 0, oo)


@theorem("mean as area", r"A lifetime $T \ge 0$ has mean $E(T) = \int_0^{+\infty} R(t)\,dt$.")
def mean_is_area(mean: Basic, reliability: Basic) -> Any:
    return mean, "=", area_under(reliability)


@theorem("exponential law", r"If $T \sim \mathrm{Exponential}(\lambda)$, then $R(t) = e^{-\lambda t}$ for $t \ge 0$.")
def exponential_reliability(reliability: Basic, time: Basic, rate: Basic) -> Any:
    return reliability, "=", exponential_survival(time, rate)


@theorem("exponential hazard", r"A lifetime with constant hazard rate $\lambda$ is $\mathrm{Exponential}(\lambda)$.")
def exponential_hazard(hazard: Basic, rate: Basic) -> Any:
    return hazard, "=", rate


@theorem("exponential mean", r"If $T \sim \mathrm{Exponential}(\lambda)$, then $E(T) = 1/\lambda$.")
def exponential_mean(mean: Basic, rate: Basic) -> Any:
    return mean, "=", Over(1, rate)


@theorem("exponential variance", r"If $T \sim \mathrm{Exponential}(\lambda)$, then $V(T) = 1/\lambda^2$.")
def exponential_variance(variance: Basic, rate: Basic) -> Any:
    return variance, "=", 1 / hold(rate) ** 2


@theorem(
    "Weibull law",
    r"If $T \sim \mathrm{Weibull}(\delta, \alpha)$, with scale $\delta$ and shape $\alpha$, then "
    r"$R(t) = \exp[-(t/\delta)^\alpha]$ for $t \ge 0$.",
)
def weibull_reliability(reliability: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return reliability, "=", weibull_survival(time, scale, shape)


@theorem(
    "Weibull hazard",
    r"A lifetime is $\mathrm{Weibull}(\delta, \alpha)$ exactly when its hazard rate is "
    r"$\lambda(t) = (\alpha/\delta)(t/\delta)^{\alpha - 1}$ for $t > 0$.",
)
def weibull_hazard(hazard: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return hazard, "=", Over(shape, scale) * Over(time, scale) ** (hold(shape) - 1)


@theorem("Weibull mean", r"If $T \sim \mathrm{Weibull}(\delta, \alpha)$, then $E(T) = \delta\,\Gamma(1 + 1/\alpha)$.")
def weibull_mean(mean: Basic, scale: Basic, shape: Basic) -> Any:
    return mean, "=", Times(scale, weibull_gamma(shape))


@theorem(
    "Weibull variance",
    r"If $T \sim \mathrm{Weibull}(\delta, \alpha)$, then "
    r"$V(T) = \delta^2\,\{\Gamma(1 + 2/\alpha) - [\Gamma(1 + 1/\alpha)]^2\}$.",
)
def weibull_variance(variance: Basic, scale: Basic, shape: Basic) -> Any:
    return variance, "=", hold(scale) ** 2 * (weibull_gamma(shape, 2) - weibull_gamma(shape) ** 2)


@theorem("second moment as area", r"A lifetime $T \ge 0$ has $E(T^2) = \int_0^{+\infty} 2t\,R(t)\,dt$.")
def second_moment_is_area(moment: Basic, reliability: Basic) -> Any:
    return moment, "=", area_under(Times(2, t, reliability))


@theorem("exponential moment", r"If $T \sim \mathrm{Exponential}(\lambda)$, then $E(T^2) = 2/\lambda^2$.")
def exponential_second_moment(moment: Basic, rate: Basic) -> Any:
    return moment, "=", 2 / hold(rate) ** 2


@theorem(
    "Weibull moment", r"If $T \sim \mathrm{Weibull}(\delta, \alpha)$, then $E(T^2) = \delta^2\,\Gamma(1 + 2/\alpha)$."
)
def weibull_second_moment(moment: Basic, scale: Basic, shape: Basic) -> Any:
    return moment, "=", hold(scale) ** 2 * weibull_gamma(shape, 2)
