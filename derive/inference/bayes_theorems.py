"""The results that Bayesian solutions and expected costs cite."""

from __future__ import annotations

from typing import Any

from sympy import Dummy, gamma

from derive.kernel.distributions import BetaQuantile, ChiSquareQuantile
from derive.kernel.notation import function
from derive.kernel.theorems import theorem
from derive.kernel.written import Call, Over, Plus, Power, Times, Written

ABOVE_ONE = "parameters above 1"

Conclusion = tuple[Any, str, Any]

_u, _v = Dummy("u"), Dummy("v")
B = function(r"\mathrm{B}(#1,\,#2)", (_u, _v), Over(Call(gamma, _u) * Call(gamma, _v), Call(gamma, _u + _v)))


@theorem(
    "Bayes",
    r"The posterior is likelihood times prior, divided by the sum or integral of that product over all values of the "
    r"parameter: $\pi(\theta \mid D) = L(\theta)\,\pi(\theta) / \int L(u)\,\pi(u)\,du$.",
)
def bayes_theorem(posterior: Written, product: Written, total: Written) -> Conclusion:
    return posterior, "=", Over(product, total)


@theorem(
    "same kernel",
    "Two densities that are constant multiples of one function on the same range are equal, since both integrate to 1.",
)
def same_kernel(posterior: Written, density: Written) -> Conclusion:
    return posterior, "=", density


@theorem(
    "total probability",
    r"The predictive probability of an event $A$ is the average of $P(A \mid \theta)$ over the distribution of "
    r"$\theta$.",
)
def predictive_probability(chance: Written, average: Written) -> Conclusion:
    return chance, "=", average


@theorem("gamma kernel", r"For $a, b > 0$, $\int_0^\infty c\,x^{a-1} e^{-bx}\,dx = c\,\Gamma(a)/b^a$.")
def gamma_kernel_area(area: Written, constants: list[Written], a: Written, b: Written) -> Conclusion:
    return area, "=", Times(*constants, Over(Call(gamma, a), Power(b, a)))


@theorem(
    "beta kernel",
    r"For $a, b > 0$, $\int_0^1 c\,x^{a-1} (1 - x)^{b-1}\,dx = c\,\mathrm{B}(a, b)$, where "
    r"$\mathrm{B}(a, b) = \Gamma(a)\,\Gamma(b)/\Gamma(a + b)$.",
)
def beta_kernel_area(area: Written, constants: list[Written], a: Written, b: Written) -> Conclusion:
    return area, "=", Times(*constants, B(a, b))


@theorem("gamma mean", r"$\text{Gamma}(a, b)$, of shape $a$ and rate $b$, has mean $a/b$.")
def gamma_belief_mean(mean: Written, a: Written, b: Written) -> Conclusion:
    return mean, "=", Over(a, b)


@theorem("gamma variance", r"$\text{Gamma}(a, b)$, of shape $a$ and rate $b$, has variance $a/b^2$.")
def gamma_belief_variance(variance: Written, a: Written, b: Written) -> Conclusion:
    return variance, "=", Over(a, Power(b, 2))


@theorem("gamma mode", r"If $a > 1$, the density of $\text{Gamma}(a, b)$ is greatest at $(a - 1)/b$.", ABOVE_ONE)
def gamma_belief_mode(mode: Written, a: Written, b: Written) -> Conclusion:
    return mode, "=", Over(a - 1, b)


@theorem("gamma and χ²", r"If $\lambda \sim \text{Gamma}(a, b)$, then $2b\lambda \sim \chi^2_{(2a)}$.")
def gamma_belief_quantile(limit: Written, a: Written, b: Written, level: Any) -> Conclusion:
    return limit, "=", Over(Call(ChiSquareQuantile, Times(2, a), level), Times(2, b))


@theorem("beta mean", r"$\text{Beta}(a, b)$ has mean $a/(a + b)$.")
def beta_belief_mean(mean: Written, a: Written, b: Written) -> Conclusion:
    return mean, "=", Over(a, Plus(a, b))


@theorem("beta variance", r"$\text{Beta}(a, b)$ has variance $ab/[(a + b)^2 (a + b + 1)]$.")
def beta_belief_variance(variance: Written, a: Written, b: Written) -> Conclusion:
    return variance, "=", Over(Times(a, b), Times(Power(Plus(a, b), 2), Plus(a, b, 1)))


@theorem(
    "beta mode", r"If $a, b > 1$, the density of $\text{Beta}(a, b)$ is greatest at $(a - 1)/(a + b - 2)$.", ABOVE_ONE
)
def beta_belief_mode(mode: Written, a: Written, b: Written) -> Conclusion:
    return mode, "=", Over(a - 1, Plus(a, b) - 2)


@theorem(
    "beta quantile",
    r"If $p \sim \text{Beta}(a, b)$, the point with probability $q$ below it is $F^{-1}_{\text{Beta}(a,\,b)}(q)$.",
)
def beta_belief_quantile(limit: Written, a: Written, b: Written, level: Any) -> Conclusion:
    return limit, "=", Call(BetaQuantile, a, b, level)


@theorem(
    "Poisson mean",
    r"If each of $n$ units fails at the rate $\lambda$ and is at once restored, the number of failures in a time $t$ "
    r"is Poisson with mean $n t \lambda$.",
)
def poisson_process_mean(failures: Written, *factors: Written) -> Conclusion:
    return failures, "=", Times(*factors)


@theorem("linearity", r"If each of $N$ failures costs $c$, the total $C = cN$ has mean $c\,E(N)$.")
def cost_of_failures(total: Written, each: Written, failures: Written) -> Conclusion:
    return total, "=", Times(each, failures)
