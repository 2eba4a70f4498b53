"""The results on structures, reliability, replication and importance that working can cite.

A `quantity` is the chance that the system works, and `p` gives that of a component from its index.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from derive.errors import HypothesisError, InputError
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Claim, Elided, Minus, Over, Plus, Times, hold, replace
from derive.systems import general_case as general
from derive.systems.arrangement import group
from derive.systems.folds import Parts, binomial_tail, each, either, greatest, i, least, product
from derive.systems.general_case import CUTS, PATHS, PHI, R, X, all_n, first_to_last, k, m, n, of_vector
from derive.systems.reduction import reliability_formula
from derive.systems.sets import Indexed, MinimalSets, members_of, sets_of
from derive.systems.structure import Structure

Conclusion = tuple[Any, ...]
OfVector = Callable[[list[Basic]], Basic]

_PART = Notation("r_{#1}")
_FIXED = "$1_i$ and $0_i$ mean that component $i$ works and that it has failed"


@theorem("series", "The structure function of a series system is {claim}.", claim=case(all_n(X)))
def series_structure(states: Parts) -> Conclusion:
    return least(states), "=", product(states)


@theorem("parallel", "The structure function of a parallel system is {claim}.", claim=case(all_n(X)))
def parallel_structure(states: Parts) -> Conclusion:
    return greatest(states), "=", either(states)


@theorem(
    "paths",
    r"A coherent system with minimal path sets $\mathcal{P}_1, \dots, \mathcal{P}_{p^*}$ has {claim}.",
    "coherent",
    claim=case(PHI, X, PATHS),
)
def structure_by_paths(phi: Basic, state: Indexed, paths: MinimalSets) -> Conclusion:
    return phi, "=", either(sets_of(paths, "path"), lambda path: product(members_of(path, state)))


@theorem(
    "cuts",
    r"A coherent system with minimal cut sets $\mathcal{K}_1, \dots, \mathcal{K}_q$ has {claim}.",
    "coherent",
    claim=case(PHI, X, CUTS),
)
def structure_by_cuts(phi: Basic, state: Indexed, cuts: MinimalSets) -> Conclusion:
    return phi, "=", product(sets_of(cuts, "cut"), lambda cut: either(members_of(cut, state)))


@theorem(
    "decomposition",
    "For any component $i$, {claim}, where " + _FIXED + ".",
    claim=case(PHI, X(i), *general.PHI_IF),
)
def pivotal_decomposition(phi: Basic, state: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return phi, "=", hold(state) * if_working + (1 - hold(state)) * if_failed


@theorem(
    "dual",
    r"The dual of a structure $\phi$ is {claim}. The minimal path sets of each are the minimal cut sets of the other.",
    claim=case(named(r"\phi^{D}(\underline{X})"), of_vector(r"\phi"), first_to_last(X)),
)
def dual_structure(dual: Basic, phi: OfVector, states: Sequence[Basic]) -> Conclusion:
    return dual, "=", 1 - hold(phi(each(states, lambda x: 1 - x)))


@theorem(
    "independence",
    "Let the states $X_i$ be independent with means $p_i$, and let $g$ be a polynomial of degree at most one in each. "
    "Then {claim}.",
    "independent",
    claim=case(
        Notation(r"E\left[#1\right]"), of_vector("g")(first_to_last(X)), {X(1): general.p(1), X(n): general.p(n)}
    ),
)
def mean_of_structure(
    mean: Notation, polynomial: Basic, means: Mapping[Basic, Basic], name: Basic | None = None
) -> Conclusion:
    """`name` stands for the polynomial on the left."""
    if not has_unknowns(expr := meaning(polynomial)) and not is_multilinear(expr, list(means)):
        raise HypothesisError("the theorem 'independence' needs a polynomial of degree at most one in each state")
    return mean(polynomial if name is None else name), "=", replace(polynomial, dict(means))


def is_multilinear(expr: Basic, states: Sequence[Basic]) -> bool:
    polynomial = None if expr.has(sp.Piecewise) else expr.as_poly(*states)
    return polynomial is not None and max(polynomial.degree_list()) <= 1


@theorem(
    "reduction",
    "Independent parts with reliabilities $r_i$ have {series} in series and {parallel} in parallel. If some of them "
    "are needed, we add the probabilities of the states in which enough work: for two out of three, {vote}. Parts that "
    "share a component are independent once its state is given.",
    "independent",
    series=case(named("r"), "series", all_n(_PART)),
    parallel=case(named("r"), "parallel", all_n(_PART)),
    vote=lambda: case(named("r"), Structure(group(2, (1, 2, 3))), {x: _PART(x) for x in (1, 2, 3)}),
)
def reliability_by_reduction(quantity: Basic, wiring: Structure | str, parts: Any) -> Conclusion:
    """`parts` are the reliabilities of a structure's components by name, or of parts in "series" or in "parallel"."""
    if isinstance(wiring, str):
        return quantity, "=", {"series": product, "parallel": either}[wiring](parts)
    if (formula := reliability_formula(wiring, parts)) is None:
        raise InputError("this system's reliability is too long a formula to be found by reduction")
    return quantity, "=", formula


@theorem(
    "binomial",
    "A $k$-out-of-$n$ system of independent components, each of reliability $p$, has {claim}.",
    "independent",
    "identically distributed",
    "k-out-of-n",
    claim=case(named("r(p)"), k, n, Symbol("p")),
)
def k_out_of_n_reliability(quantity: Basic, k: Any, n: Any, p: Any, index: Basic = i) -> Conclusion:
    return quantity, "=", binomial_tail(k, n, p, index)


@theorem(
    "pivoting",
    "For independent components and any $i$, {claim}, where " + _FIXED + ".",
    "independent",
    claim=case(R, general.p(i), *general.R_IF),
)
def reliability_by_pivoting(quantity: Basic, p: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return quantity, "=", hold(p) * if_working + (1 - hold(p)) * if_failed


_SUMS = [*map(Notation("S_{#1}"), (1, 2, 3)), Elided()]


@theorem(
    "inclusion–exclusion",
    "Let $S_k$ be the sum of the probabilities of the intersections of $k$ events, over all choices of $k$ from a "
    "finite list. Then {some}, and {none}.",
    some=case(named(r"P(\text{at least one occurs})"), _SUMS, complement=False),
    none=case(named(r"P(\text{none occurs})"), _SUMS, complement=True),
)
def inclusion_exclusion(quantity: Basic, sums: list[Basic], complement: bool) -> Conclusion:
    """With `complement`, `quantity` is the chance that none of the events occurs."""
    terms = [1, *sums] if complement else sums
    return quantity, "=", Plus(*(Minus(x) if at % 2 else x for at, x in enumerate(terms)))


@theorem(
    "system replication",
    r"A system in parallel with an independent replica, whose components have reliabilities $\underline{p}^*$, has "
    "{claim}. Each further replica adds a factor.",
    "independent",
    claim=case(named(r"r_{\mathrm{RSL}}"), R, named(r"r(\underline{p}^{*})")),
)
def system_replication(quantity: Basic, *copies: Basic) -> Conclusion:
    return quantity, "=", 1 - Times(*(1 - hold(r) for r in copies))


@theorem(
    "component replication",
    "If each component of a system is replaced by $m$ independent copies of it in parallel, then {claim}.",
    "independent",
    claim=case(named(r"r_{\mathrm{RCL}}"), of_vector("r"), first_to_last(general.p), m),
)
def component_replication(quantity: Basic, r: OfVector, p: Sequence[Basic], copies: Any) -> Conclusion:
    return quantity, "=", r(each(p, lambda x: 1 - (1 - x) ** copies))


@theorem(
    "replication order",
    "For a coherent system of independent components, replication at the component level is at least as good as at "
    "the system level: {claim}.",
    "coherent",
    "independent",
    claim=case(by_components=named(r"r_{\mathrm{RCL}}"), by_system=named(r"r_{\mathrm{RSL}}")),
)
def replication_order(*, by_components: Basic, by_system: Basic) -> Conclusion:
    return by_components, "≥", by_system


@theorem(
    "Birnbaum",
    r"For independent components, the Birnbaum importance of component $i$ is the derivative of $r(\underline{p})$ "
    "with respect to $p_i$. It is {claim}.",
    "independent",
    claim=case(named("I_B(i)"), *general.R_IF),
)
def birnbaum_importance(importance: Basic, if_working: Basic, if_failed: Basic) -> Conclusion:
    return importance, "=", hold(if_working) - if_failed


@theorem(
    "structural",
    "The structural importance of component $i$ is the share of the states of the other components in which it is "
    "critical. It is {claim}, for independent components that all have the reliability {claim.condition}.",
    "independent",
    "identically distributed",
    claim=case(named(r"I_{\phi}(i)"), *general.R_IF, Symbol("p")),
)
def structural_importance(importance: Basic, if_working: Basic, if_failed: Basic, p: Basic) -> Conclusion:
    return importance, "=", hold(if_working) - if_failed, Claim(p, "=", Over(1, 2))


@theorem(
    "criticality",
    "For independent components with {claim.condition}, the probability that component $i$ has failed and is "
    "critical, given that the system has failed, is {claim}.",
    "independent",
    claim=case(named("I_C(i)"), named("I_B(i)"), general.p(i), R),
)
def criticality_importance(importance: Basic, birnbaum: Basic, p: Basic, r: Basic) -> Conclusion:
    return importance, "=", hold(birnbaum) * (1 - hold(p)) / (1 - hold(r)), Claim(r, "<", 1)
