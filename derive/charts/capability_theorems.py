"""The results on which a capability study rests."""

from __future__ import annotations

from typing import Any

from derive.kernel.distributions import ChiSquareQuantile, NormalCdf
from derive.kernel.theorems import theorem
from derive.kernel.written import Call, Over, Root, Span, Times, Written

NORMAL_OUTPUT = "normal measurements"


@theorem(
    "standardising",
    r"If $X \sim \text{Normal}(\mu, \sigma^2)$, then $P(X < x) = \Phi\left(\frac{x - \mu}{\sigma}\right)$ and "
    r"$P(X > x) = \Phi\left(\frac{\mu - x}{\sigma}\right)$.",
    NORMAL_OUTPUT,
)
def normal_tail(tail: Written, distance: Written, sd: Written) -> tuple[Any, str, Any]:
    """`distance` is from the mean to the limit, and is negative where the tail leaves the mean out."""
    return tail, "=", Call(NormalCdf, Over(distance, sd))


@theorem(
    "chi-square pivot",
    r"If $\hat C_p$ rests on the standard deviation $S$ of $n$ independent normal measurements, then "
    r"$(n - 1)(C_p / \hat C_p)^2 = (n - 1) S^2 / \sigma^2 \sim \chi^2_{(n-1)}$. So $C_p$ is below "
    r"$\hat C_p \sqrt{F^{-1}_{\chi^2_{(n-1)}}(q) / (n - 1)}$ with probability $q$.",
    NORMAL_OUTPUT,
)
def cp_interval(label: Written, estimate: Written, n: Written, alpha: Written, side: str) -> tuple[Any, str, Any]:
    levels = {"both": (alpha / 2, 1 - alpha / 2), "lower": (alpha,), "upper": (1 - alpha,)}[side]
    ends = [Times(estimate, Root(Over(Call(ChiSquareQuantile, n - 1, level), n - 1))) for level in levels]
    return label, "=", Span(*ends) if side == "both" else ends[0]
