"""The results cited by the Kaplan-Meier and Nelson-Aalen estimates."""

from __future__ import annotations

from typing import Any

from derive.kernel.theorems import theorem
from derive.kernel.written import Plus, Root, Span, Times, Written, hold

Conclusion = tuple[Any, str, Any]


@theorem(
    "Kaplan–Meier",
    r"If $d_j$ of the $n_j$ units at risk fail at $t_j$, the Kaplan–Meier estimate of the reliability is "
    r"$\hat R(t) = \prod_{t_j \le t} (1 - d_j/n_j)$.",
)
def kaplan_meier(estimate: Written, factors: list[Written]) -> Conclusion:
    return estimate, "=", Times(*factors)


@theorem(
    "Greenwood",
    r"The variance of the Kaplan–Meier estimate is estimated by "
    r"$\hat R(t)^2 \sum_{t_j \le t} d_j/[n_j (n_j - d_j)]$.",
)
def greenwood(error: Written, estimate: Any, terms: list[Written]) -> Conclusion:
    return error, "=", Times(estimate, Root(Plus(*terms)))


@theorem(
    "Nelson–Aalen",
    r"If $d_j$ of the $n_j$ units at risk fail at $t_j$, the Nelson–Aalen estimate of the cumulative hazard is "
    r"$\hat H(t) = \sum_{t_j \le t} d_j/n_j$.",
)
def nelson_aalen(estimate: Written, terms: list[Written]) -> Conclusion:
    return estimate, "=", Plus(*terms)


@theorem("Aalen's variance", r"The variance of the Nelson–Aalen estimate is estimated by $\sum_{t_j \le t} d_j/n_j^2$.")
def nelson_aalen_error(error: Written, terms: list[Written]) -> Conclusion:
    return error, "=", Root(Plus(*terms))


@theorem(
    "normal limits",
    r"An estimate that is roughly normal has the approximate $1 - \alpha$ confidence limits "
    r"$\text{estimate} \pm \Phi^{-1}(1 - \alpha/2) \times \text{standard error}$.",
)
def normal_limits(limits: Written, estimate: Any, quantile: Written, error: Any) -> Conclusion:
    margin = Times(quantile, error)
    return limits, "=", Span(hold(estimate) - margin, hold(estimate) + margin)
