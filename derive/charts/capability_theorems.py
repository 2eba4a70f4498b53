"""The results on which a capability study rests."""

from __future__ import annotations

from typing import Any

from sympy import Symbol

from derive.charts.normal_theorems import chi_square_law, chi_square_pivot, normal_event
from derive.kernel.distributions import ChiSquareQuantile, NormalCdf
from derive.kernel.notation import named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Claim, Over, Root, Span, Times, Written, hold

NORMAL_OUTPUT = "normal measurements"

_MU, _SIGMA, _N, _X, _ALPHA = (hold(Symbol(name)) for name in ("mu", "sigma", "n", "x", "alpha"))


@theorem(
    "standardising",
    r"If $X$ is Normal$(\mu, \sigma^2)$ with {below.condition}, then {below} and {above}.",
    NORMAL_OUTPUT,
    below=case("lower", _X, _MU, _SIGMA),
    above=case("upper", _X, _MU, _SIGMA),
)
def normal_tail(end: str, limit: Written, mean: Written, sd: Written) -> Any:
    distance = limit - mean if end == "lower" else mean - limit
    return normal_event("X", {end: limit}, mean, sd**2), "=", Call(NormalCdf, Over(distance, sd)), Claim(sd, ">", 0)


def confidence(alpha: Written) -> Written:
    return hold(1) - alpha


def _tail(alpha: Written, side: str) -> Written:
    """The chance that one limit misses."""
    return alpha / 2 if side == "both" else alpha


@theorem(
    "chi-square pivot",
    r"Let $\hat C_p$ rest on the standard deviation $S$ of {both.condition} independent normal measurements. As "
    "{law}, an interval for $C_p$ of confidence {level} is {both.right}. A lower or an upper limit alone has "
    "{alpha} in place of {half}.",
    NORMAL_OUTPUT,
    law=Claim(chi_square_pivot(named("S^2"), _SIGMA, _N), "∼", chi_square_law(_N)),
    level=confidence(_ALPHA),
    both=case(named("C_p"), named(r"\hat C_p"), _N, _ALPHA, "both"),
    alpha=_tail(_ALPHA, "lower"),
    half=_tail(_ALPHA, "both"),
)
def cp_interval(label: Written, estimate: Written, n: Written, alpha: Written, side: str) -> Any:
    tail = _tail(alpha, side)
    levels = {"both": (tail, 1 - tail), "lower": (tail,), "upper": (1 - tail,)}[side]
    ends = [Times(estimate, Root(Over(Call(ChiSquareQuantile, n - 1, level), n - 1))) for level in levels]
    return label, "=", Span(*ends) if side == "both" else ends[0], Claim(n, "≥", 2)
