"""The results of acceptance sampling. Each takes the quantity that it is about, and then the plan's givens."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sympy import Symbol

from derive.kernel.distributions import NoncentralStudentCdf, NormalCdf, NormalQuantile
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Claim, Plus, Root, SumOver, Times, Written, hold
from derive.sampling.counts import Count

INDEPENDENT_ITEMS = "items are defective independently"
FIXED_DEFECTIVES = "the lot holds a fixed number of defectives"
KNOWN_SD = "σ is known"
ESTIMATED_SD = "σ is estimated from the sample"

_p, _n, _n1, _n2, _c, _c1, _c2, _r1, _k, _N, _M = map(
    named, ("p", "n", "n_1", "n_2", "c", "c_1", "c_2", "r_1", "k", "N", "M")
)
_EITHER, _FIRST, _SECOND = (Notation(f"P_a{stage}(#1)") for stage in ("", "^{I}", "^{II}"))
_ASN, _AOQ, _ATI = (Notation(rf"\mathrm{{{name}}}(#1)")(_p) for name in ("ASN", "AOQ", "ATI"))
_SINGLE, _DOUBLE = [(_n, _EITHER(_p))], [(_n1, _FIRST(_p)), (_n2, _SECOND(_p))]
_D, _D1 = Count("binomial", _n, _p), Count("binomial", _n1, _p, name="D_1")
_RECTIFYING = "Let rejected lots be screened, and all defectives found be replaced. "


@theorem("OC function", "A single plan accepts the lot with probability {claim}.", claim=case(_EITHER(_p), _D, _c))
def single_plan_acceptance(acceptance: Any, count: Count, c: Any) -> Any:
    return acceptance, "=", count.chance_of_at_most(c)


@theorem(
    "first stage",
    "A double plan accepts on its first sample with probability {claim}.",
    claim=case(_FIRST(_p), _D1, _c1),
)
def first_stage_acceptance(acceptance: Any, first: Count, c1: Any) -> Any:
    return acceptance, "=", first.chance_of_at_most(c1)


@theorem(
    "second stage",
    "A double plan accepts on its second sample with probability {claim}. If the first sample rejects from $r_1$ "
    "defectives on, the sum ends before $r_1$. For independent samples the condition on $D_1$ drops out.",
    claim=case(_SECOND(_p), Count("hypergeometric", _n1, _p, _N, _M, "D_1"), _n2, _c1, None, _c2, Symbol("k")),
)
def second_stage_acceptance(acceptance: Any, first: Count, n2: Any, c1: Any, r1: Any, c2: Any, k: Symbol) -> Any:
    """`r1` is None unless the first sample can reject a lot that the second could still accept."""
    ends = first.narrowed(hold(c1) + 1, c2 if r1 is None else hold(r1) - 1)
    return acceptance, "=", SumOver(first.chance_of(k) * first.chance_in_next(n2, hold(c2) - k, k), k, *ends)


@theorem(
    "both stages",
    "A double plan accepts the lot with probability {claim}.",
    claim=case(_EITHER, _FIRST, _SECOND, _p),
)
def double_plan_acceptance(either: Notation, first: Notation, second: Notation, p: Any) -> Any:
    return either(p), "=", first(p) + second(p)


@theorem(
    "mean size",
    "If samples are inspected in full, a double plan has {claim}. If its first sample rejects from $r_1$ defectives "
    "on, then {early}.",
    claim=case(_ASN, _D1, _n2, _c1, None, _c2),
    early=case(_ASN, _D1, _n2, _c1, _r1, _c2),
)
def average_sample_number(asn: Any, first: Count, n2: Any, c1: Any, r1: Any, c2: Any) -> Any:
    undecided = first.chance_between(c1, "≤", c2) if r1 is None else first.chance_between(c1, "<", r1)
    return asn, "=", Plus(first.size, Times(n2, undecided))


@theorem(
    "outgoing quality",
    _RECTIFYING + "If items are defective independently, a single plan has {single}, and a double plan {double}. "
    "For large lots both tend to {large.right}.",
    INDEPENDENT_ITEMS,
    single=case(_AOQ, _p, _N, _SINGLE),
    double=case(_AOQ, _p, _N, _DOUBLE),
    large=case(_AOQ, _p, None, _SINGLE),
)
def average_outgoing_quality(aoq: Any, p: Any, lot: Any, stages: Sequence[tuple[Any, Any]]) -> Any:
    """`stages` pairs each sample's size with the chance of accepting on that sample."""
    if lot is None:
        return aoq, "=", Times(p, Plus(*(chance for _, chance in stages)))
    left, terms = hold(lot), []
    for size, chance in stages:
        left -= size
        terms.append(Times(left, chance))
    return aoq, "=", Times(p, stages[0][1], left / lot) if len(stages) == 1 else Times(p, Plus(*terms)) / lot


@theorem(
    "finite lot",
    _RECTIFYING + "If a lot of $N$ items holds $M$ defectives and is accepted with at most $c$ found, then {claim}.",
    FIXED_DEFECTIVES,
    claim=case(_AOQ, _N, _M, Notation(r"P(\text{accept with } #1 \text{ found})"), _c, Symbol("d")),
)
def finite_lot_outgoing_quality(
    aoq: Any, lot: Any, defectives: Any, chance: Callable[[Any], Written], most: Any, d: Symbol
) -> Any:
    """`chance` is that of accepting the lot with so many defectives found."""
    return aoq, "=", (1 / hold(lot)) * SumOver(still_defective(defectives, d) * chance(d), d, 0, most)


def still_defective(defectives: Any, found: Any) -> Written:
    return hold(defectives) - found


@theorem(
    "total inspection",
    "If rejected lots are screened, a single plan has {single}, and a double plan {double}.",
    single=case(_ATI, _N, _EITHER(_p), _SINGLE),
    double=case(_ATI, _N, _EITHER(_p), _DOUBLE),
)
def average_total_inspection(ati: Any, lot: Any, acceptance: Any, stages: Sequence[tuple[Any, Any]]) -> Any:
    """`stages` pairs each sample's size with the chance of accepting on that sample."""
    sizes = [size for size, _ in stages]
    terms = [Times(Plus(*sizes[:taken]), chance) for taken, (_, chance) in enumerate(stages, 1)]
    return ati, "=", Plus(*terms, Times(lot, 1 - hold(acceptance)))


def inside_the_limit(p: Any) -> Written:
    """How many standard deviations lie between the process mean and a limit with a fraction p beyond it."""
    return Call(NormalQuantile, 1 - hold(p))


@theorem(
    "known σ",
    r"For normal measurements with known $\sigma$, one limit and {claim.condition}, a plan has {claim}.",
    KNOWN_SD,
    claim=case(_EITHER(_p), _n, _k, _p),
)
def known_sigma_acceptance(acceptance: Any, n: Any, k: Any, p: Any) -> Any:
    return acceptance, "=", Call(NormalCdf, Root(n) * (inside_the_limit(p) - k)), Claim(0, "<", p, "<", 1)


@theorem(
    "unknown σ",
    r"For normal measurements with unknown $\sigma$, one limit and {claim.condition}, a plan has {claim}. Here "
    r"$t_{(\nu,\,\delta)}$ is the noncentral $t$ law with $\nu$ degrees of freedom and noncentrality $\delta$.",
    ESTIMATED_SD,
    claim=case(_EITHER(_p), _n, _k, _p),
)
def unknown_sigma_acceptance(acceptance: Any, n: Any, k: Any, p: Any) -> Any:
    below = Call(NoncentralStudentCdf, hold(n) - 1, Root(n) * inside_the_limit(p), hold(k) * Root(n))
    return acceptance, "=", 1 - below, Claim(0, "<", p, "<", 1)
