"""The results on structures, reliability, replication and bounds that working can cite.

A `quantity` is the chance that the system works, and `p` gives that of a component from its index.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel.meaning import meaning
from derive.kernel.theorems import theorem
from derive.kernel.written import Call, MaxOver, MinOver, Minus, Plus, ProductOver, SumOver, Times, hold
from derive.systems.sets import Family, i, j

Indexed = Callable[[Basic], Any]
Conclusion = tuple[Any, str, Any]


@theorem("series", r"A series system has $\phi(\underline{X}) = \min\{X_1, \dots, X_n\} = \prod_{i=1}^n X_i$.")
def series_structure(*states: Basic) -> Conclusion:
    return Call(sp.Min, *states), "=", Times(*states)


@theorem(
    "parallel",
    r"A parallel system has $\phi(\underline{X}) = \max\{X_1, \dots, X_n\} = 1 - \prod_{i=1}^n (1 - X_i)$.",
)
def parallel_structure(*states: Basic) -> Conclusion:
    return Call(sp.Max, *states), "=", 1 - Times(*(1 - hold(x) for x in states))


@theorem(
    "paths",
    r"A coherent system with minimal path sets $\mathcal{P}_1, \dots, \mathcal{P}_{p^*}$ has "
    r"$\phi(\underline{X}) = 1 - \prod_{j=1}^{p^*} (1 - \prod_{i \in \mathcal{P}_j} X_i)$.",
    "coherent",
)
def structure_by_paths(phi: Basic, state: Indexed, paths: Family) -> Conclusion:
    return phi, "=", 1 - ProductOver(1 - ProductOver(state(i), i, paths.member(j)), j, 1, paths.count)


@theorem(
    "independence",
    r"If the states $X_i$ are independent with means $p_i$, the mean of a polynomial of degree at most one in each "
    r"$X_i$ is its value at $X_i = p_i$.",
    "independent",
)
def mean_of_structure(mean: Basic, at_means: Basic) -> Conclusion:
    return mean, "=", at_means


@theorem(
    "reduction",
    r"Independent parts with reliabilities $r_1, \dots, r_m$ have reliability $\prod_{i=1}^m r_i$ in series and "
    r"$1 - \prod_{i=1}^m (1 - r_i)$ in parallel. If $k$ of them are needed, it is the sum of the probabilities of "
    r"the states in which $k$ or more work.",
    "independent",
)
def reliability_by_reduction(quantity: Basic, reduced: Basic) -> Conclusion:
    return quantity, "=", reduced


@theorem(
    "binomial",
    r"A $k$-out-of-$n$ system of independent components, each of reliability $p$, has reliability "
    r"$\sum_{i=k}^n \binom{n}{i} p^i (1 - p)^{n-i}$.",
    "independent",
)
def k_out_of_n_reliability(quantity: Basic, k: Any, n: Any, p: Any, index: Basic = i) -> Conclusion:
    return quantity, "=", binomial_tail(k, n, p, index)


def binomial_tail(k: Any, n: Any, p: Any, i: Basic = i) -> Basic:
    return SumOver(Call(sp.binomial, n, i) * hold(p) ** i * (1 - hold(p)) ** (hold(n) - i), i, k, n)


@theorem(
    "pivoting",
    r"For independent components and any $i$, "
    r"$r(\underline{p}) = p_i \, r(1_i, \underline{p}) + (1 - p_i) \, r(0_i, \underline{p})$, "
    r"where $1_i$ and $0_i$ mean that component $i$ works and that it has failed.",
    "independent",
)
def reliability_by_pivoting(quantity: Basic, p: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return quantity, "=", hold(p) * if_working + (1 - hold(p)) * if_failed


@theorem(
    "system replication",
    r"A system in parallel with an independent replica whose components have reliabilities $\underline{p}^*$ has "
    r"reliability $1 - [1 - r(\underline{p})][1 - r(\underline{p}^*)]$. Each further replica adds a factor.",
    "independent",
)
def system_replication(quantity: Basic, *copies: Basic) -> Conclusion:
    return quantity, "=", 1 - Times(*(1 - hold(r) for r in copies))


@theorem(
    "component replication",
    r"If each component $i$ is put in parallel with an independent replica of reliability $p_i^*$, the reliability "
    r"is $r$ at the values $1 - (1 - p_i)(1 - p_i^*)$. Each further replica adds a factor.",
    "independent",
)
def component_replication(quantity: Basic, r: Callable[[list[Basic]], Basic], p: list[Basic], n: int) -> Conclusion:
    return quantity, "=", r([1 - (1 - hold(x)) ** n for x in p])


@theorem(
    "replication order",
    "For a coherent system of independent components, replicating the components gives a reliability at least as "
    "high as replicating the system.",
    "coherent",
    "independent",
)
def replication_order(by_components: Basic, by_system: Basic) -> Conclusion:
    return by_components, "≥", by_system


def _over_all(factor: Basic, n: Any) -> Basic:
    """`n` is the number of components, or the set of their names."""
    return ProductOver(factor, i, n) if isinstance(meaning(n), sp.FiniteSet) else ProductOver(factor, i, 1, n)


@theorem(
    "series bound",
    r"A coherent system of associated components has $r(\underline{p}) \ge \prod_{i=1}^n p_i$.",
    "coherent",
    "associated",
)
def series_lower_bound(quantity: Basic, p: Indexed, n: Any) -> Conclusion:
    return quantity, "≥", _over_all(p(i), n)


@theorem(
    "parallel bound",
    r"A coherent system of associated components has $r(\underline{p}) \le 1 - \prod_{i=1}^n (1 - p_i)$.",
    "coherent",
    "associated",
)
def parallel_upper_bound(quantity: Basic, p: Indexed, n: Any) -> Conclusion:
    return quantity, "≤", 1 - _over_all(1 - hold(p(i)), n)


@theorem(
    "path bound",
    r"A coherent system of associated components with minimal path sets $\mathcal{P}_1, \dots, \mathcal{P}_{p^*}$ "
    r"has $r(\underline{p}) \ge \max_{j} \prod_{i \in \mathcal{P}_j} p_i$.",
    "coherent",
    "associated",
)
def min_max_lower_bound(quantity: Basic, p: Indexed, paths: Family | Basic) -> Conclusion:
    """`paths` is all the minimal path sets, or one of them."""
    if isinstance(paths, Family):
        return quantity, "≥", MaxOver(ProductOver(p(i), i, paths.member(j)), j, 1, paths.count)
    return quantity, "≥", ProductOver(p(i), i, paths)


@theorem(
    "cut bound",
    r"A coherent system of associated components with minimal cut sets $\mathcal{K}_1, \dots, \mathcal{K}_q$ "
    r"has $r(\underline{p}) \le \min_{j} [1 - \prod_{i \in \mathcal{K}_j} (1 - p_i)]$.",
    "coherent",
    "associated",
)
def min_max_upper_bound(quantity: Basic, p: Indexed, cuts: Family | Basic) -> Conclusion:
    """`cuts` is all the minimal cut sets, or one of them."""
    if isinstance(cuts, Family):
        return quantity, "≤", MinOver(1 - ProductOver(1 - hold(p(i)), i, cuts.member(j)), j, 1, cuts.count)
    return quantity, "≤", 1 - ProductOver(1 - hold(p(i)), i, cuts)


@theorem(
    "cut product",
    r"A coherent system of independent components with minimal cut sets $\mathcal{K}_1, \dots, \mathcal{K}_q$ "
    r"has $r(\underline{p}) \ge \prod_{j=1}^q [1 - \prod_{i \in \mathcal{K}_j} (1 - p_i)]$.",
    "coherent",
    "independent",
)
def cut_product_lower_bound(quantity: Basic, p: Indexed, cuts: Family) -> Conclusion:
    return quantity, "≥", ProductOver(1 - ProductOver(1 - hold(p(i)), i, cuts.member(j)), j, 1, cuts.count)


@theorem(
    "path product",
    r"A coherent system of independent components with minimal path sets $\mathcal{P}_1, \dots, \mathcal{P}_{p^*}$ "
    r"has $r(\underline{p}) \le 1 - \prod_{j=1}^{p^*} (1 - \prod_{i \in \mathcal{P}_j} p_i)$.",
    "coherent",
    "independent",
)
def path_product_upper_bound(quantity: Basic, p: Indexed, paths: Family) -> Conclusion:
    return quantity, "≤", 1 - ProductOver(1 - ProductOver(p(i), i, paths.member(j)), j, 1, paths.count)


@theorem(
    "rare events",
    r"A coherent system of independent components fails with probability at most "
    r"$\sum_{j=1}^q \prod_{i \in \mathcal{K}_j} (1 - p_i)$, a sum over its minimal cut sets. The bound is close when "
    r"failures are rare.",
    "coherent",
    "independent",
)
def rare_event_bound(quantity: Basic, p: Indexed, cuts: Family) -> Conclusion:
    return quantity, "≥", 1 - SumOver(ProductOver(1 - hold(p(i)), i, cuts.member(j)), j, 1, cuts.count)


@theorem(
    "incl.-excl.",
    r"The probability that at least one of $m$ events occurs is $S_1 - S_2 + \dots + (-1)^{m+1} S_m$, where $S_k$ "
    r"adds the probabilities of all the intersections of $k$ of them.",
)
def inclusion_exclusion(quantity: Basic, sums: list[Basic], complement: bool) -> Conclusion:
    """With `complement`, `quantity` is the chance that none of the events occurs."""
    terms = [1, *sums] if complement else sums
    return quantity, "=", Plus(*(Minus(x) if at % 2 else x for at, x in enumerate(terms)))


@theorem(
    "cuts",
    r"A coherent system with minimal cut sets $\mathcal{K}_1, \dots, \mathcal{K}_q$ has "
    r"$\phi(\underline{X}) = \prod_{j=1}^q [1 - \prod_{i \in \mathcal{K}_j} (1 - X_i)]$.",
    "coherent",
)
def structure_by_cuts(phi: Basic, state: Indexed, cuts: Family) -> Conclusion:
    return phi, "=", ProductOver(1 - ProductOver(1 - hold(state(i)), i, cuts.member(j)), j, 1, cuts.count)


@theorem(
    "decomposition",
    r"For any component $i$, "
    r"$\phi(\underline{X}) = X_i \, \phi(1_i, \underline{X}) + (1 - X_i) \, \phi(0_i, \underline{X})$, "
    r"where $1_i$ and $0_i$ mean that component $i$ works and that it has failed.",
)
def pivotal_decomposition(phi: Basic, state: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return phi, "=", hold(state) * if_working + (1 - hold(state)) * if_failed


@theorem(
    "dual",
    r"The dual of a structure $\phi$ is $\phi^D(\underline{X}) = 1 - \phi(\underline{1} - \underline{X})$. The minimal "
    r"path sets of each are the minimal cut sets of the other.",
)
def dual_structure(dual: Basic, at_complements: Basic) -> Conclusion:
    return dual, "=", 1 - hold(at_complements)


@theorem(
    "Birnbaum",
    r"For independent components, the Birnbaum importance of component $i$ is "
    r"$I_B(i) = \partial r / \partial p_i = r(1_i, \underline{p}) - r(0_i, \underline{p})$.",
    "independent",
)
def birnbaum_importance(importance: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return importance, "=", hold(if_working) - if_failed


@theorem(
    "structural",
    r"The structural importance $I_\phi(i)$ is the share of the $2^{n-1}$ states of the other components in which "
    r"component $i$ is critical. It equals $r(1_i, \underline{p}) - r(0_i, \underline{p})$ when every $p_j$ is $1/2$.",
)
def structural_importance(importance: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return importance, "=", hold(if_working) - if_failed


@theorem(
    "criticality",
    r"For independent components, the probability that component $i$ has failed and is critical, given that the "
    r"system has failed, is $I_C(i) = I_B(i) \, (1 - p_i) / [1 - r(\underline{p})]$.",
    "independent",
)
def criticality_importance(importance: Basic, birnbaum: Basic, p: Basic, r: Basic) -> Conclusion:
    return importance, "=", hold(birnbaum) * (1 - hold(p)) / (1 - hold(r))
