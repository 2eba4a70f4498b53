"""Results about the law of a system's lifetime, and about its ageing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sympy import Basic, Symbol

from derive.errors import HypothesisError, InputError
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, fact, theorem
from derive.kernel.written import Call, IntegralOf, Over, Times, hold
from derive.lifetimes.theorems import t
from derive.systems import bound_theorems
from derive.systems.folds import BinomialTail, Every, Parts, at_least, either, i, j, product, total
from derive.systems.general_case import CUTS, PATHS, all_n, first_to_last, k, n, of_vector
from derive.systems.reduction import multiplied_out, reliability_formula
from derive.systems.sets import Indexed, MinimalSets
from derive.systems.structure import Structure
from derive.systems.theorems import Conclusion, OfVector

_SYSTEM, _COMPONENTS, _LIFE = Notation("R_S(#1)")(t), named("T_i"), named("T_S")
_u, _rate = Symbol("u", positive=True), Symbol("lambda", positive=True)
_STRENGTH = Notation("c_{#1}")


def survival_of(index: Any) -> Basic:
    """Rᵢ(t) in a statement."""
    return Notation("R_{#1}(#2)")(index, t)


@theorem(
    "series lifetime",
    "Independent components in series have {claim}.",
    "series",
    "independent",
    claim=case(_SYSTEM, all_n(survival_of)),
)
def series_lifetime(reliability: Basic, parts: Parts) -> Conclusion:
    return reliability, "=", product(parts)


@theorem(
    "parallel lifetime",
    "Independent components in parallel have {claim}.",
    "parallel",
    "independent",
    claim=case(_SYSTEM, all_n(survival_of)),
)
def parallel_lifetime(reliability: Basic, parts: Parts) -> Conclusion:
    return reliability, "=", either(parts)


@theorem(
    "system lifetime",
    "A system of independent components has {claim}, where $r$ is its reliability as a function of theirs.",
    "independent",
    claim=case(_SYSTEM, of_vector("r"), dict(enumerate(first_to_last(survival_of)))),
)
def system_lifetime(reliability: Basic, r: Structure | OfVector, parts: Mapping[Any, Basic]) -> Conclusion:
    """For a structure, r is written as its blocks suggest, or else multiplied out."""
    if not isinstance(r, Structure):
        return reliability, "=", r(list(parts.values()))
    if (formula := reliability_formula(r, parts)) is None and (formula := multiplied_out(r, parts)) is None:
        raise InputError("the reliability function of so many unlike components is too long to write; use bounds")
    return reliability, "=", formula


@theorem(
    "k-out-of-n lifetime",
    "A $k$-out-of-$n$ system of independent components with one reliability function $R$ has {claim}.",
    "k-out-of-n",
    "identically distributed",
    "independent",
    claim=case(_SYSTEM, k, n, Notation("R(#1)")(t)),
)
def k_out_of_n_lifetime(reliability: Basic, k: Any, n: Any, part: Basic, by_name: bool = False) -> Conclusion:
    """The sum is written out, or given `by_name` as a binomial probability."""
    return reliability, "=", Call(BinomialTail, n, part, k) if by_name else at_least(k, n, part)


@theorem(
    "series hazard",
    "Independent components in series have {claim}.",
    "series",
    "independent",
    claim=case(Notation(r"\lambda_S(#1)")(t), Every(Notation(r"\lambda_{#1}(#2)")(i, t), (1, n))),
)
def series_hazard(hazard: Basic, parts: Parts) -> Conclusion:
    return hazard, "=", total(parts)


@theorem(
    "exponential spacings",
    r"Among independent $\mathrm{Exponential}(\lambda)$ components the times between failures are independent and "
    "exponential. So a $k$-out-of-$n$ system has {mean} and {variance}.",
    "k-out-of-n",
    "identically distributed",
    "exponential",
    "independent",
    mean=case(named("E(T_S)"), k, n, _rate, order=1),
    variance=case(named("V(T_S)"), k, n, _rate, order=2),
)
def exponential_spacings(quantity: Basic, k: Any, n: Any, rate: Basic, order: int) -> Conclusion:
    """The mean for `order` 1, and the variance for 2."""

    def reciprocal(x: Any) -> Any:
        return 1 if x == 1 else Over(1, x if order == 1 else hold(x) ** order)

    working = range(n, k - 1, -1) if isinstance(n, int) else Every(j, (k, n), j)
    return quantity, "=", Times(reciprocal(rate), total(working, reciprocal, beyond=6))


@theorem(
    "competing risks",
    r"Let a risk have density $f$, and let the other risks have reliability functions $R_1, \dots, R_n$. If all are "
    "independent, it strikes first, and by time $t$, with probability {claim.right}.",
    "series",
    "independent",
    claim=case(named("P"), Notation("f(#1)")(_u), Every(Notation("R_{#1}(#2)")(i, _u), (1, n)), _u, t),
)
def cause_of_failure(chance: Basic, density: Basic, others: Parts, time: Basic, end: Basic) -> Conclusion:
    outlasted = product(others)
    factors = outlasted.args if isinstance(outlasted, Times) else [outlasted]
    return chance, "=", IntegralOf(Times(density, *factors), time, 0, end)


@theorem(
    "proportional risks",
    r"Let the hazard rates of independent risks be in fixed proportions $c_1 : \dots : c_n$. The unit fails of cause "
    "$j$ with probability {ever.right}, and does so by time $t$ with probability {by.right}.",
    "proportional hazards",
    "independent",
    ever=case(named("P"), _STRENGTH(j), all_n(_STRENGTH)),
    by=case(named("P"), _STRENGTH(j), all_n(_STRENGTH), Notation(r"P(T \le #1)")(t)),
)
def proportional_risks(chance: Basic, own: Basic, strengths: Parts, failed: Basic | None = None) -> Conclusion:
    """`failed` is the chance of a failure from any cause by the time in question."""
    return chance, "=", Over(own if failed is None else Times(own, failed), total(strengths))


@theorem(
    "min-max bounds",
    "If the components' lifetimes are associated, then {lower} over the minimal path sets, and {upper} over the "
    "minimal cut sets.",
    "associated",
    lower=case(_SYSTEM, survival_of, PATHS),
    upper=case(_SYSTEM, survival_of, CUTS),
)
def lifetime_min_max_bounds(reliability: Basic, part: Indexed, sets: MinimalSets) -> Conclusion:
    """At a fixed time the states are associated, so the bounds on r(p) hold with pᵢ = Rᵢ(t)."""
    bound = bound_theorems.min_max_lower_bound if sets.kind == "path" else bound_theorems.min_max_upper_bound
    return bound.conclusion(reliability, part, sets)


@theorem(
    "series-parallel bounds",
    "If the components' lifetimes are associated, then {lower} and {upper}.",
    "associated",
    lower=case(_SYSTEM, survival_of, n, "series"),
    upper=case(_SYSTEM, survival_of, n, "parallel"),
)
def lifetime_series_parallel_bounds(reliability: Basic, part: Indexed, n: Any, wiring: str) -> Conclusion:
    """The bound that comes of putting all the components in "series", or in "parallel"."""
    bound = {"series": bound_theorems.series_lower_bound, "parallel": bound_theorems.parallel_upper_bound}[wiring]
    return bound.conclusion(reliability, part, n)


def _handed_on(components: Basic, system: Basic, name: str, *true_of: str) -> Conclusion:
    if true_of and name not in true_of:
        raise HypothesisError(f"this closure theorem holds for {' and '.join(true_of)}, not for {name}")
    return fact(components, name), "⇒", fact(system, name)


@theorem(
    "IHR order statistics",
    "A $k$-out-of-$n$ system of independent {claim.left.right} components with one common law is {claim.right.right}.",
    "k-out-of-n",
    "identically distributed",
    "independent",
    "IHR",
    claim=case(_COMPONENTS, _LIFE),
)
def order_statistics_are_ihr(components: Basic, system: Basic) -> Conclusion:
    return _handed_on(components, system, "IHR")


@theorem(
    "series hazards add",
    "The hazard rate of independent components in series is the sum of theirs. So the system is {up.right.right} if "
    "they are all {up.left.right}, and {down.right.right} if they are all {down.left.right}.",
    "series",
    "independent",
    up=case(_COMPONENTS, _LIFE, "IHR"),
    down=case(_COMPONENTS, _LIFE, "DHR"),
)
def series_keeps_ageing(components: Basic, system: Basic, name: str) -> Conclusion:
    return _handed_on(components, system, name, "IHR", "DHR")


@theorem(
    "IHRA closure",
    "A coherent system of independent {claim.left.right} components is {claim.right.right}.",
    "independent",
    "IHRA",
    claim=case(_COMPONENTS, _LIFE),
)
def ihra_closure(components: Basic, system: Basic) -> Conclusion:
    return _handed_on(components, system, "IHRA")


@theorem(
    "NBU closure",
    "A coherent system of independent {claim.left.right} components is {claim.right.right}.",
    "independent",
    "NBU",
    claim=case(_COMPONENTS, _LIFE),
)
def nbu_closure(components: Basic, system: Basic) -> Conclusion:
    return _handed_on(components, system, "NBU")


@theorem(
    "series closure",
    "A series system of independent components is {one.right.right} if they are all {one.left.right}, and "
    "{other.right.right} if they are all {other.left.right}.",
    "series",
    "independent",
    one=case(_COMPONENTS, _LIFE, "DHRA"),
    other=case(_COMPONENTS, _LIFE, "NWU"),
)
def series_keeps_improving(components: Basic, system: Basic, name: str) -> Conclusion:
    return _handed_on(components, system, name, "DHRA", "NWU")
