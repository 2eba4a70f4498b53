"""Results about the law of one lifetime. Those about ageing are in `ageing`."""

from __future__ import annotations

from typing import Any

from sympy import Basic, Symbol, exp, gamma, log, oo

from derive.kernel.notation import named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, DerivativeOf, IntegralOf, Minus, Over, Times, Written, hold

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


@theorem("density", r"A lifetime has density $f(t) = -R'(t)$.")
def density_is_slope(density: Basic, reliability: Basic, time: Basic) -> Any:
    return density, "=", -DerivativeOf(reliability, time)


@theorem("hazard rate", r"A lifetime has hazard rate $\lambda(t) = f(t)/R(t)$ wherever $R(t) > 0$.")
def hazard_is_ratio(hazard: Basic, density: Basic, reliability: Basic) -> Any:
    return hazard, "=", Over(density, reliability)


@theorem("cumulative hazard", r"The cumulative hazard is $\Lambda(t) = \int_0^t \lambda(u)\,du = -\ln R(t)$.")
def cumulative_hazard_is_logarithm(total: Basic, reliability: Basic) -> Any:
    return total, "=", -Call(log, reliability)


@theorem(
    "reliability from hazard",
    r"A lifetime has $R(t) = e^{-\Lambda(t)}$, where $\Lambda(t) = \int_0^t \lambda(u)\,du$.",
)
def reliability_from_hazard(reliability: Basic, total: Basic) -> Any:
    return reliability, "=", Call(exp, Minus(total))


@theorem("residual life", r"The mean residual life is $m(t) = E(T - t \mid T > t) = \int_t^{+\infty} R(u)\,du / R(t)$.")
def residual_life_is_area(residual: Basic, area: Basic, reliability: Basic) -> Any:
    return residual, "=", Over(area, reliability)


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


@theorem(
    "Weibull mean",
    r"A Weibull lifetime of scale $\delta$ and shape $\alpha$ has {claim}.",
    claim=case(named("E(T)"), Symbol("delta"), Symbol("alpha")),
)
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


@theorem("exponential density", r"If $T \sim \mathrm{Exponential}(\lambda)$, then $f(t) = \lambda e^{-\lambda t}$.")
def exponential_density(density: Basic, time: Basic, rate: Basic) -> Any:
    return density, "=", Times(rate, exponential_survival(time, rate))


@theorem("lack of memory", r"If $T \sim \mathrm{Exponential}(\lambda)$, then $E(T - t \mid T > t) = 1/\lambda$.")
def lack_of_memory(residual: Basic, rate: Basic) -> Any:
    return residual, "=", Over(1, rate)


@theorem(
    "Weibull density",
    r"If $T \sim \mathrm{Weibull}(\delta, \alpha)$, then "
    r"$f(t) = (\alpha/\delta)(t/\delta)^{\alpha - 1} \exp[-(t/\delta)^\alpha]$.",
)
def weibull_density(density: Basic, time: Basic, scale: Basic, shape: Basic) -> Any:
    return density, "=", weibull_hazard(density, time, scale, shape).right * weibull_survival(time, scale, shape)


@theorem("cumulative hazard", r"The cumulative hazard is $\Lambda(t) = \int_0^t \lambda(u)\,du$.")
def cumulative_hazard_is_area(total: Basic, hazard: Basic, variable: Basic, time: Basic) -> Any:
    return total, "=", IntegralOf(hazard, variable, 0, time)


@theorem("hazard as slope", r"A lifetime with cumulative hazard $\Lambda$ has hazard rate $\lambda(t) = \Lambda'(t)$.")
def hazard_is_slope(hazard: Basic, total: Basic, time: Basic) -> Any:
    return hazard, "=", DerivativeOf(total, time)


@theorem("tail area", r"A lifetime with density $f$ has $R(t) = \int_t^{+\infty} f(u)\,du$.")
def reliability_from_density(reliability: Basic, density: Basic, variable: Basic, time: Basic) -> Any:
    return reliability, "=", IntegralOf(density, variable, time, oo)


@theorem("density from hazard", r"A lifetime has density $f(t) = \lambda(t)\,R(t)$.")
def density_from_hazard(density: Basic, hazard: Basic, reliability: Basic) -> Any:
    return density, "=", Times(hazard, reliability)
