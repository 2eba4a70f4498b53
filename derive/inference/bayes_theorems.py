"""The results that Bayesian solutions and expected costs cite."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sympy import Dummy, S, Symbol, exp, gamma

from derive.kernel.distributions import BetaQuantile, ChiSquareQuantile
from derive.kernel.notation import Notation, definition_of, function, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import AllOf, Call, Claim, IntegralOf, Minus, Over, Plus, Power, Times, Written, hold

Conclusion = tuple[Any, ...]
Function = Callable[[Any], Any]

_u, _v = Dummy("u"), Dummy("v")
B = function(r"\mathrm{B}(#1,\,#2)", (_u, _v), Over(Call(gamma, _u) * Call(gamma, _v), Call(gamma, _u + _v)))


class Values(NamedTuple):
    """All the values of a parameter, as the sum or the integral that runs over them."""

    binder: type[Written]
    variable: Any
    lower: Any
    upper: Any

    def total(self, *factors: Any) -> Written:
        return self.binder(Times(*factors), *self[1:])


def gamma_kernel(x: Any, a: Any, b: Any) -> list[Written]:
    return [Power(x, hold(a) - 1), Call(exp, Minus(Times(b, x)))]


def beta_kernel(x: Any, a: Any, b: Any) -> list[Written]:
    return [Power(x, hold(a) - 1), Power(1 - hold(x), hold(b) - 1)]


_a, _b, _c, _n, _q, _t, _x, _theta, _rate = map(Symbol, (*"abcnqtx", "theta", "lambda"))
_PRIOR, _X = Notation(r"\pi(#1)"), named("X")
_GAMMA, _BETA = (Notation(rf"\text{{{family}}}(#1,\,#2)")(_a, _b) for family in ("Gamma", "Beta"))
_SUMMARY = case(_X, _a, _b)


def _both_above(least: int, a: Any, b: Any) -> Written:
    return AllOf(Claim(a, ">", least), Claim(b, ">", least))


@theorem(
    "Bayes",
    "The posterior is likelihood times prior, divided by the integral of that product over all values of the "
    "parameter: {claim}. For a discrete prior the integral is a sum.",
    claim=case(
        named(r"\pi(\theta \mid D)"),
        Notation("L(#1)"),
        _PRIOR,
        _theta,
        Values(IntegralOf, Symbol("u"), -S.Infinity, S.Infinity),
    ),
)
def bayes_theorem(posterior: Written, likelihood: Function, prior: Function, at: Any, values: Values) -> Conclusion:
    total = values.total(likelihood(values.variable), prior(values.variable))
    return posterior, "=", Over(Times(likelihood(at), prior(at)), total)


@theorem(
    "same kernel",
    "A density integrates to 1, which fixes its constant. So one on the positive numbers that is proportional to "
    "{gamma_kernel} is {gamma.right}, and one on the unit interval that is proportional to {beta_kernel} is "
    "{beta.right}.",
    gamma_kernel=lambda: Times(*gamma_kernel(_x, _a, _b)),
    beta_kernel=lambda: Times(*beta_kernel(_x, _a, _b)),
    gamma=case(_PRIOR(_x), "gamma", _x, _a, _b),
    beta=case(_PRIOR(_x), "beta", _x, _a, _b),
)
def same_kernel(density: Written, family: str, x: Any, a: Any, b: Any) -> Conclusion:
    if family == "gamma":
        return density, "=", Times(Over(Power(b, a), Call(gamma, a)), *gamma_kernel(x, a, b))
    return density, "=", Times(Over(1, B(a, b)), *beta_kernel(x, a, b))


@theorem(
    "total probability",
    r"The predictive probability of an event $A$ is its probability given $\theta$, averaged over the distribution of "
    r"$\theta$: {claim}. For a discrete distribution the integral is a sum.",
    claim=case(
        named("P(A)"),
        lambda x: [Notation(r"P(A \mid #1)")(x)],
        _PRIOR,
        Values(IntegralOf, _theta, -S.Infinity, S.Infinity),
    ),
)
def predictive_probability(chance: Written, given: Function, belief: Function, values: Values) -> Conclusion:
    """`given` gives the factors of the probability at one value."""
    return chance, "=", values.total(*given(values.variable), belief(values.variable))


@theorem("gamma kernel", "For {claim.condition}, {claim}.", claim=case([], _x, _a, _b))
def gamma_kernel_area(constants: Sequence[Any], x: Any, a: Any, b: Any) -> Conclusion:
    area = IntegralOf(Times(*constants, *gamma_kernel(x, a, b)), x, 0, S.Infinity)
    return area, "=", Times(*constants, Over(Call(gamma, a), Power(b, a))), _both_above(0, a, b)


@theorem(
    "beta kernel",
    "For {claim.condition}, {claim}, where {beta}.",
    claim=case([], _x, _a, _b),
    beta=lambda: Claim(B(_a, _b), "=", definition_of(B(_a, _b))),
)
def beta_kernel_area(constants: Sequence[Any], x: Any, a: Any, b: Any) -> Conclusion:
    area = IntegralOf(Times(*constants, *beta_kernel(x, a, b)), x, 0, 1)
    return area, "=", Times(*constants, B(a, b)), _both_above(0, a, b)


@theorem("gamma mean", "{law}, of shape $a$ and rate $b$, has mean {claim.right}.", law=_GAMMA, claim=_SUMMARY)
def gamma_belief_mean(mean: Written, a: Any, b: Any) -> Conclusion:
    return mean, "=", Over(a, b)


@theorem("gamma variance", "{law}, of shape $a$ and rate $b$, has variance {claim.right}.", law=_GAMMA, claim=_SUMMARY)
def gamma_belief_variance(variance: Written, a: Any, b: Any) -> Conclusion:
    return variance, "=", Over(a, Power(b, 2))


@theorem(
    "gamma mode",
    "If {claim.condition}, the density of {law}, of shape $a$ and rate $b$, is greatest at {claim.right}.",
    law=_GAMMA,
    claim=_SUMMARY,
)
def gamma_belief_mode(mode: Written, a: Any, b: Any) -> Conclusion:
    return mode, "=", Over(hold(a) - 1, b), Claim(a, ">", 1)


@theorem(
    "gamma and χ²",
    "{law}, of shape $a$ and rate $b$, is a rescaled chi-square law. The point with probability $q$ below it is "
    "{claim.right}.",
    law=_GAMMA,
    claim=case(_X, _a, _b, _q),
)
def gamma_belief_quantile(limit: Written, a: Any, b: Any, level: Any) -> Conclusion:
    return limit, "=", Over(Call(ChiSquareQuantile, Times(2, a), level), Times(2, b))


@theorem("beta mean", "{law} has mean {claim.right}.", law=_BETA, claim=_SUMMARY)
def beta_belief_mean(mean: Written, a: Any, b: Any) -> Conclusion:
    return mean, "=", Over(a, Plus(a, b))


@theorem("beta variance", "{law} has variance {claim.right}.", law=_BETA, claim=_SUMMARY)
def beta_belief_variance(variance: Written, a: Any, b: Any) -> Conclusion:
    return variance, "=", Over(Times(a, b), Times(Power(Plus(a, b), 2), Plus(a, b, 1)))


@theorem(
    "beta mode", "If {claim.condition}, the density of {law} is greatest at {claim.right}.", law=_BETA, claim=_SUMMARY
)
def beta_belief_mode(mode: Written, a: Any, b: Any) -> Conclusion:
    return mode, "=", Over(hold(a) - 1, Plus(a, b) - 2), _both_above(1, a, b)


@theorem(
    "beta quantile",
    "Under {law}, the point with probability $q$ below it is {claim.right}.",
    law=_BETA,
    claim=case(_X, _a, _b, _q),
)
def beta_belief_quantile(limit: Written, a: Any, b: Any, level: Any) -> Conclusion:
    return limit, "=", Call(BetaQuantile, a, b, level)


@theorem(
    "Poisson mean",
    r"If each of $n$ units fails at the rate $\lambda$ and is at once restored, the number of failures in a time $t$ "
    "is Poisson with mean {claim.right}.",
    claim=case(named("E(N)"), _rate, _t, _n),
)
def poisson_process_mean(failures: Written, rate: Any, time: Any, units: Any = 1) -> Conclusion:
    return failures, "=", Times(time, rate) if units == 1 else Times(units, time, rate)


@theorem(
    "linearity",
    "If each of $N$ failures costs $c$, the total cost $C$ has mean {claim.right}.",
    claim=case(named("E(C)"), _c, named("E(N)")),
)
def cost_of_failures(total: Written, each: Any, failures: Any) -> Conclusion:
    return total, "=", Times(each, failures)
