"""Results about the lifetime of a system."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from sympy import Basic, Max, exp

from derive.kernel.theorems import fact, theorem
from derive.kernel.written import Call, Minus, Over, Plus, Written, hold
from derive.lifetimes.theorems import area_under, t
from derive.systems.reduction import either, product


def exponential_series_mean(means: Sequence[Basic]) -> Written:
    """(1/μ₁ + 1/μ₂ + …)⁻¹"""
    return hold(means[0]) if len(means) == 1 else Plus(*(Over(n, x) for x, n in Counter(means).items())) ** -1


def exponential_parallel_mean(means: Sequence[Basic]) -> Written:
    return area_under(either([Call(exp, Minus(Over(t, mean))) for mean in means]))


@theorem("series lifetime", r"Independent components in series have $R_S(t) = \prod_i R_i(t)$.", "independent")
def series_lifetime(reliability: Basic, formula: Basic) -> Any:
    return reliability, "=", formula


@theorem(
    "parallel lifetime", r"Independent components in parallel have $R_S(t) = 1 - \prod_i [1 - R_i(t)]$.", "independent"
)
def parallel_lifetime(reliability: Basic, formula: Basic) -> Any:
    return reliability, "=", formula


@theorem(
    "system lifetime",
    r"A system of independent components has $R_S(t) = r(R_1(t), \dots, R_n(t))$, where $r$ is its reliability as a "
    "function of theirs.",
    "independent",
)
def system_lifetime(reliability: Basic, formula: Basic) -> Any:
    return reliability, "=", formula


@theorem(
    "k-out-of-n lifetime",
    r"A $k$-out-of-$n$ system of independent components with one reliability function $R$ has "
    r"$R_S(t) = \sum_{j=k}^n \binom{n}{j} R(t)^j [1 - R(t)]^{n-j}$.",
    "independent",
)
def k_out_of_n_lifetime(reliability: Basic, formula: Basic) -> Any:
    return reliability, "=", formula


@theorem(
    "series hazard",
    r"Independent components in series have $\lambda_S(t) = \sum_i \lambda_i(t)$.",
    "series",
    "independent",
)
def series_hazard(hazard: Basic, total: Basic) -> Any:
    return hazard, "=", total


@theorem(
    "exponential spacings",
    r"Among independent $\mathrm{Exponential}(\lambda)$ components the times between failures are independent and "
    r"exponential. So a $k$-out-of-$n$ system has mean $\sum_{j=k}^n 1/(j\lambda)$ and variance "
    r"$\sum_{j=k}^n 1/(j\lambda)^2$.",
    "independent",
)
def exponential_spacings(quantity: Basic, total: Basic) -> Any:
    return quantity, "=", total


@theorem(
    "competing risks",
    r"Among independent risks, cause $j$ strikes first, and by time $t$, with probability "
    r"$\int_0^t f_j(u) \prod_{i \ne j} R_i(u)\,du$.",
)
def cause_of_failure(chance: Basic, integral: Basic) -> Any:
    return chance, "=", integral


@theorem(
    "proportional risks",
    r"If the hazard rates of independent risks are in fixed proportions $c_1 : c_2 : \dots$, then a failure at any "
    r"time is from cause $j$ with probability $c_j / \sum_i c_i$.",
)
def proportional_risks(integral: Basic, share: Basic) -> Any:
    return integral, "=", share


@theorem(
    "min-max bounds",
    r"If the components' lifetimes are associated, then $\max_j \prod_{i \in \mathcal{P}_j} R_i(t) \le R_S(t) \le "
    r"\min_j \{1 - \prod_{i \in \mathcal{K}_j} [1 - R_i(t)]\}$, over the minimal path sets and minimal cut sets.",
    "associated",
)
def lifetime_min_max_bounds(reliability: Basic, relation: str, bound: Basic) -> Any:
    return reliability, relation, bound


@theorem(
    "series-parallel bounds",
    r"If the components' lifetimes are associated, then $\prod_i R_i(t) \le R_S(t) \le 1 - \prod_i [1 - R_i(t)]$.",
    "associated",
)
def lifetime_series_parallel_bounds(reliability: Basic, relation: str, bound: Basic) -> Any:
    return reliability, relation, bound


@theorem(
    "longest-lived component",
    r"A parallel system outlives each of its components, so $E(T_S) \ge \max_i \mu_i$ however they depend on one "
    r"another. Here $\mu_i = E(T_i)$.",
    "parallel",
)
def parallel_outlives_components(mean: Basic, means: Sequence[Basic]) -> Any:
    distinct = list(dict.fromkeys(means))
    return mean, "≥", distinct[0] if len(distinct) == 1 else Call(Max, *distinct)


@theorem(
    "DHRA parallel bound",
    r"For independent DHRA components in parallel, with means $\mu_i$, "
    r"$E(T_S) \ge \int_0^{+\infty} [1 - \prod_i (1 - e^{-t/\mu_i})]\,dt$.",
    "parallel",
    "DHRA",
    "independent",
)
def dhra_parallel_mean_bound(mean: Basic, means: Sequence[Basic]) -> Any:
    return mean, "≥", exponential_parallel_mean(means)


@theorem(
    "DHRA series bound",
    r"For independent DHRA components in series, with means $\mu_i$, $E(T_S) \le (\sum_i 1/\mu_i)^{-1}$.",
    "series",
    "DHRA",
    "independent",
)
def dhra_series_mean_bound(mean: Basic, means: Sequence[Basic]) -> Any:
    return mean, "≤", exponential_series_mean(means)


@theorem(
    "NBUE path bound",
    r"For associated NBUE components with means $\mu_i$, $E(T_S) \ge (\sum_{i \in \mathcal{P}} 1/\mu_i)^{-1}$ for "
    r"each minimal path set $\mathcal{P}$.",
    "NBUE",
    "associated",
)
def nbue_path_mean_bound(mean: Basic, means: Sequence[Basic]) -> Any:
    return mean, "≥", exponential_series_mean(means)


@theorem(
    "NBUE cut bound",
    r"For associated NBUE components with means $\mu_i$, $E(T_S) \le \int_0^{+\infty} [1 - \prod_{i \in \mathcal{K}} "
    r"(1 - e^{-t/\mu_i})]\,dt$ for each minimal cut set $\mathcal{K}$.",
    "NBUE",
    "associated",
)
def nbue_cut_mean_bound(mean: Basic, means: Sequence[Basic]) -> Any:
    return mean, "≤", exponential_parallel_mean(means)


@theorem(
    "path bound on the mean",
    r"For associated components, $E(T_S) \ge \int_0^{+\infty} \prod_{i \in \mathcal{P}} R_i(t)\,dt$ for each minimal "
    r"path set $\mathcal{P}$.",
    "associated",
)
def path_mean_bound(mean: Basic, reliabilities: Sequence[Basic]) -> Any:
    return mean, "≥", area_under(product(reliabilities))


@theorem(
    "cut bound on the mean",
    r"For associated components, $E(T_S) \le \int_0^{+\infty} \{1 - \prod_{i \in \mathcal{K}} [1 - R_i(t)]\}\,dt$ for "
    r"each minimal cut set $\mathcal{K}$.",
    "associated",
)
def cut_mean_bound(mean: Basic, reliabilities: Sequence[Basic]) -> Any:
    return mean, "≤", area_under(either(reliabilities))


@theorem(
    "IHR order statistics",
    "A $k$-out-of-$n$ system of independent IHR components with one common law is IHR.",
    "k-out-of-n",
    "identically distributed",
    "independent",
    "IHR",
)
def order_statistics_are_ihr(components: Basic, system: Basic) -> Any:
    return fact(components, "IHR"), "⇒", fact(system, "IHR")


@theorem(
    "series hazards add",
    "The hazard rate of independent components in series is the sum of theirs. So the system is IHR if they all are, "
    "and DHR if they all are.",
    "series",
    "independent",
)
def series_keeps_ageing(components: Basic, system: Basic, name: str) -> Any:
    return fact(components, name), "⇒", fact(system, name)


@theorem("IHRA closure", "A coherent system of independent IHRA components is IHRA.", "independent", "IHRA")
def ihra_closure(components: Basic, system: Basic) -> Any:
    return fact(components, "IHRA"), "⇒", fact(system, "IHRA")


@theorem("NBU closure", "A coherent system of independent NBU components is NBU.", "independent", "NBU")
def nbu_closure(components: Basic, system: Basic) -> Any:
    return fact(components, "NBU"), "⇒", fact(system, "NBU")


@theorem(
    "series closure",
    "Independent components in series make a DHRA system if they are all DHRA, and an NWU one if they are all NWU.",
    "series",
    "independent",
)
def series_keeps_improving(components: Basic, system: Basic, name: str) -> Any:
    return fact(components, name), "⇒", fact(system, name)


@theorem(
    "cut sum bound",
    r"A system lasts no longer than the components of a cut set $\mathcal{K}$ would one after another. So "
    r"$E(T_S) \le \sum_{i \in \mathcal{K}} \mu_i$, however they depend on one another.",
)
def cut_sum_mean_bound(mean: Basic, means: Sequence[Basic]) -> Any:
    return mean, "≤", Plus(*means)
