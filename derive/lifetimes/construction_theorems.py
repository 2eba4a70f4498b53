"""Results about mixtures, burn-in and cold standby."""

from __future__ import annotations

from typing import Any

from sympy import Basic

from derive.kernel.theorems import theorem
from derive.kernel.written import Over


@theorem(
    "total probability",
    r"If a unit comes from source $i$ with probability $p_i$, and then has reliability function $R_i$, its lifetime "
    r"is a mixture, with $R(t) = \sum_i p_i R_i(t)$.",
)
def mixture_reliability(reliability: Basic, weighted: Basic) -> Any:
    return reliability, "=", weighted


@theorem("total expectation", r"A mixture with weights $p_i$ has $E(T^k) = \sum_i p_i E(T_i^k)$.")
def mixture_moment(moment: Basic, weighted: Basic) -> Any:
    return moment, "=", weighted


@theorem(
    "Bayes", r"In a mixture, a unit that still works at age $t$ is from source $i$ with probability $p_i R_i(t)/R(t)$."
)
def source_of_survivor(chance: Basic, joint: Basic, reliability: Basic) -> Any:
    return chance, "=", Over(joint, reliability)


@theorem(
    "burn-in",
    r"A unit that has survived a burn-in of length $t^*$ outlives the age $t$ with probability 1 if $t < t^*$, and "
    r"$P(T > t \mid T > t^*) = R(t)/R(t^*)$ if $t \ge t^*$.",
)
def burn_in_reliability(reliability: Basic, conditional: Basic) -> Any:
    return reliability, "=", conditional


@theorem(
    "cold standby",
    r"If a unit with density $f_1$ is backed by an independent cold spare with reliability function $R_2$, and the "
    r"changeover succeeds with probability $s$, then $R_S(t) = R_1(t) + s \int_0^t f_1(u) R_2(t - u)\,du$.",
)
def standby_reliability(reliability: Basic, convolution: Basic) -> Any:
    return reliability, "=", convolution


@theorem(
    "standby density",
    r"If a unit with density $f_1$ is backed by an independent cold spare with density $f_2$, and the changeover "
    r"succeeds with probability $s$, then $f_S(t) = (1 - s) f_1(t) + s \int_0^t f_1(u) f_2(t - u)\,du$. For a "
    r"normal spare, which is not truncated, $1 - s$ becomes $1 - s R_2(0)$.",
)
def standby_density(density: Basic, convolution: Basic) -> Any:
    return density, "=", convolution


@theorem(
    "units used",
    r"In cold standby, let $T_{1:k}$ be the sum of the first $k$ of the $n$ lifetimes, and $s$ the probability that a "
    r"changeover succeeds. Then $R_S(t) = \sum_{k=1}^{n-1} s^{k-1} (1 - s) R_{1:k}(t) + s^{n-1} R_{1:n}(t)$, and the "
    "densities combine in the same way.",
)
def standby_by_units_used(function: Basic, weighted: Basic) -> Any:
    return function, "=", weighted


@theorem(
    "Poisson failures",
    r"Exponential units of rate $\lambda$ that are used one after another fail as a Poisson process. So $n$ of them "
    r"in cold standby have $R_S(t) = \sum_{k=0}^{n-1} s^k e^{-\lambda t} (\lambda t)^k/k!$, where $s$ is the "
    "probability that a changeover succeeds.",
)
def exponential_standby(reliability: Basic, poisson_sum: Basic) -> Any:
    return reliability, "=", poisson_sum


@theorem(
    "standby mean",
    r"In cold standby, unit $i$ is used with probability $s^{i-1}$, where $s$ is the probability that a changeover "
    r"succeeds. So $E(T_S) = \sum_i s^{i-1} E(T_i)$.",
)
def standby_mean(mean: Basic, total: Basic) -> Any:
    return mean, "=", total


@theorem(
    "standby variance",
    r"Independent units in cold standby have $V(T_S) = \sum_i V(T_i)$. If a changeover succeeds only with "
    r"probability $s$, then $E(T_S^2) = \sum_i s^{i-1} E(T_i^2) + 2 \sum_{i<j} s^{j-1} E(T_i) E(T_j)$.",
)
def standby_variance(spread: Basic, total: Basic) -> Any:
    return spread, "=", total
