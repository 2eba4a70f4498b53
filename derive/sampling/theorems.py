"""The results of acceptance sampling. Each takes the quantity that it is about, and then its ingredients."""

from __future__ import annotations

from typing import Any

from derive.kernel.distributions import NoncentralStudentCdf, NormalCdf, NormalQuantile
from derive.kernel.theorems import theorem
from derive.kernel.written import Call, Plus, Root, SumOver, Times, hold

RECTIFYING = "rejected lots are screened"
NORMAL = "normal measurements"


@theorem("OC function", r"A single plan accepts the lot with probability $P_a(p) = P(D \le c)$.")
def single_plan_acceptance(acceptance: Any, few: Any) -> Any:
    return acceptance, "=", few


@theorem("first stage", r"A double plan accepts on its first sample with probability $P_a^I(p) = P(D_1 \le c_1)$.")
def first_stage_acceptance(acceptance: Any, few: Any) -> Any:
    return acceptance, "=", few


@theorem(
    "second stage",
    r"A double plan accepts on its second sample with probability $P_a^{II}(p)$, the sum of "
    r"$P(D_1 = k)\,P(D_2 \le c_2 - k \mid D_1 = k)$ over the counts $k$ that call for that sample.",
)
def second_stage_acceptance(acceptance: Any, first: Any, second: Any, k: Any, least: Any, most: Any) -> Any:
    return acceptance, "=", SumOver(Times(first, second), k, least, most)


@theorem("both stages", r"A double plan accepts the lot with probability $P_a(p) = P_a^I(p) + P_a^{II}(p)$.")
def double_plan_acceptance(acceptance: Any, first: Any, second: Any) -> Any:
    return acceptance, "=", Plus(first, second)


@theorem(
    "mean size",
    r"If samples are inspected in full, a double plan has the average sample number "
    r"$\mathrm{ASN}(p) = n_1 + n_2\,q$, where $q$ is the probability of a second sample.",
)
def average_sample_number(asn: Any, n1: Any, n2: Any, undecided: Any) -> Any:
    return asn, "=", Plus(n1, Times(n2, undecided))


@theorem(
    "outgoing quality",
    r"Under rectifying inspection a single plan has $\mathrm{AOQ}(p) = p\,P_a(p)\,(N - n)/N$, and a double plan "
    r"$\mathrm{AOQ}(p) = p\,[(N - n_1)\,P_a^I(p) + (N - n_1 - n_2)\,P_a^{II}(p)]/N$. "
    r"For large lots both tend to $p\,P_a(p)$.",
    RECTIFYING,
)
def average_outgoing_quality(aoq: Any, p: Any, lot: Any, stages: list[tuple[Any, Any]]) -> Any:
    """`stages` pairs the chance of accepting at a stage with the items then left uninspected."""
    if lot is None:
        return aoq, "=", Times(p, Plus(*(chance for chance, _ in stages)))
    if len(stages) == 1:
        return aoq, "=", Times(p, stages[0][0], hold(stages[0][1]) / lot)
    return aoq, "=", Times(p, Plus(*(Times(left, chance) for chance, left in stages))) / lot


@theorem(
    "finite lot",
    r"Under rectifying inspection, a lot of $N$ with $M$ defectives that is accepted after $d$ were found goes out "
    r"with $M - d$. So $\mathrm{AOQ}$ is the sum of $(M - d)/N$ over the accepting outcomes, "
    r"weighted by their probabilities.",
    RECTIFYING,
)
def finite_lot_outgoing_quality(aoq: Any, lot: Any, defectives: Any, chance: Any, d: Any, most: Any) -> Any:
    return aoq, "=", (1 / hold(lot)) * SumOver((hold(defectives) - d) * chance, d, 0, most)


@theorem(
    "total inspection",
    r"Under rectifying inspection a single plan has $\mathrm{ATI}(p) = n\,P_a(p) + N\,[1 - P_a(p)]$, and a double plan "
    r"$\mathrm{ATI}(p) = n_1\,P_a^I(p) + (n_1 + n_2)\,P_a^{II}(p) + N\,[1 - P_a(p)]$.",
    RECTIFYING,
)
def average_total_inspection(ati: Any, lot: Any, acceptance: Any, stages: list[tuple[Any, Any]]) -> Any:
    """`stages` pairs the chance of accepting at a stage with the items inspected by then."""
    return ati, "=", Plus(*(Times(size, chance) for chance, size in stages), Times(lot, 1 - hold(acceptance)))


@theorem(
    "known σ",
    r"A plan for normal measurements with known $\sigma$ and one limit has "
    r"$P_a(p) = \Phi(\sqrt{n}\,[\Phi^{-1}(1 - p) - k])$.",
    NORMAL,
)
def known_sigma_acceptance(acceptance: Any, n: Any, k: Any, p: Any) -> Any:
    return acceptance, "=", Call(NormalCdf, Root(n) * (Call(NormalQuantile, 1 - hold(p)) - k))


@theorem(
    "unknown σ",
    r"In a plan for normal measurements with unknown $\sigma$ and one limit, $\sqrt{n}\,Q$ has the noncentral $t$ "
    r"distribution with $n - 1$ degrees of freedom and noncentrality $\sqrt{n}\,\Phi^{-1}(1 - p)$.",
    NORMAL,
)
def unknown_sigma_acceptance(acceptance: Any, n: Any, k: Any, p: Any) -> Any:
    shift = Root(n) * Call(NormalQuantile, 1 - hold(p))
    return acceptance, "=", 1 - Call(NoncentralStudentCdf, hold(n) - 1, shift, hold(k) * Root(n))
