"""The results that confidence limits and tests cite. Each law and its degrees of freedom are written here alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Basic, Symbol, log

from derive.inference.data import EXPONENTIAL, FIXED_DURATION, FIXED_FAILURES, TWO_FAILURES
from derive.inference.parameters import RATE
from derive.kernel.distributions import ChiSquareQuantile
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import Case, case, conclude, theorem
from derive.kernel.written import Call, Claim, Over, Span, SumOver, Times, Written, hold

DECREASING = "a decreasing function"
INCREASING = "an increasing function"

CHI_SQUARE = Notation(r"\chi^2_{(#1)}")
RANDOM_TOTAL = Symbol("T_tilde", positive=True)
SPACING = Notation("D_{#1}", positive=True)

Conclusion = tuple[Any, ...]

_i = Symbol("i", integer=True, positive=True)
_r, _alpha, _g = Symbol("r"), hold(Symbol("alpha")), Notation("g(#1)")
_LEVEL, _ENDS = 1 - _alpha, (named(r"\theta_L"), named(r"\theta_U"))


def _general(side: str) -> Case:
    name = {"both": r"\mathrm{CI}", "lower": r"\lambda_L", "upper": r"\lambda_U"}[side]
    return case(named(name), _r, named(r"\tilde{t}"), _alpha, side)


_SIDES = {side: _general(side) for side in ("both", "lower", "upper")}


def degrees_of(limit: Basic) -> Basic:
    """Those of the quantile in a limit for the rate."""
    return limit.args[0].arguments[0]


def rate_limit(degrees: Any, level: Any, total: Any) -> Written:
    """The rate at which the pivot is this quantile."""
    pivot = conclude(rate_pivot, case(RATE, total, _r)).left
    return Over(Call(ChiSquareQuantile, degrees, level), Times(*(x for x in pivot.args if x != RATE)))


def _degrees(r: Any) -> Written:
    return hold(conclude(rate_pivot, case(RATE, RANDOM_TOTAL, r)).right.arguments[0])


def _limits(lower_degrees: Written, upper_degrees: Written, total: Any, alpha: Any, side: str) -> Written:
    tail = hold(alpha) / 2 if side == "both" else hold(alpha)
    lower, upper = rate_limit(lower_degrees, tail, total), rate_limit(upper_degrees, 1 - tail, total)
    return {"both": Span(lower, upper), "lower": lower, "upper": upper}[side]


def _limits_from_count(limits: Written, r: Any, total: Any, alpha: Any, side: str) -> Conclusion:
    """At most r failures is the event that failure r + 1 comes too late, and so the upper limit is that of r + 1."""
    needed = None if side == "upper" else Claim(r, "≥", 1)
    return limits, "=", _limits(_degrees(r), _degrees(r) + 2, total, alpha, side), needed


@theorem(
    "χ² pivot",
    r"In a complete or Type II exponential sample with $r$ failures and total time on test $\tilde T$, {claim}.",
    EXPONENTIAL,
    FIXED_FAILURES,
    claim=case(RATE, RANDOM_TOTAL, _r),
)
def rate_pivot(rate: Any, total: Any, r: Any) -> Conclusion:
    return Times(2, rate, total), "∼", CHI_SQUARE(Times(2, r))


@theorem(
    "χ² limits, Type I",
    r"In a Type I test of exponential units, a confidence interval for $\lambda$ is {both.right}. The one-sided limits "
    "are {lower} and {upper}, and a lower limit needs {lower.condition}. The confidence is at least {level} with "
    "replacement, and approximately so without.",
    EXPONENTIAL,
    FIXED_DURATION,
    level=_LEVEL,
    **_SIDES,
)
def rate_interval_type_i(limits: Written, r: Any, total: Any, alpha: Any, side: str) -> Conclusion:
    return _limits_from_count(limits, r, total, alpha, side)


@theorem(
    "χ² limits, Type II",
    r"In a complete or Type II exponential sample, an interval for $\lambda$ with confidence exactly {level} is "
    "{both.right}. The one-sided limits are {lower} and {upper}.",
    EXPONENTIAL,
    FIXED_FAILURES,
    level=_LEVEL,
    **_SIDES,
)
def rate_interval_type_ii(limits: Written, r: Any, total: Any, alpha: Any, side: str) -> Conclusion:
    return limits, "=", _limits(_degrees(r), _degrees(r), total, alpha, side)


@theorem(
    "χ² limits, right censoring",
    "For exponential lifetimes censored on the right, independently of them, the limits of a Type I test have "
    "approximately the confidence {level}. The interval is {both.right}. The one-sided limits are {lower} and {upper}, "
    "and a lower limit needs {lower.condition}.",
    EXPONENTIAL,
    level=_LEVEL,
    **_SIDES,
)
def rate_interval_censored(limits: Written, r: Any, total: Any, alpha: Any, side: str) -> Conclusion:
    return _limits_from_count(limits, r, total, alpha, side)


@theorem(
    "decreasing function",
    r"If {known} is a confidence interval for $\theta$ and $g$ is {kind}, then {claim.right} is one for $g(\theta)$ "
    "with the same confidence. So too for a single limit.",
    DECREASING,
    kind=DECREASING,
    known=Span(*_ENDS),
    claim=case(named(r"\mathrm{CI}"), _g, *_ENDS),
)
def decreasing_function_interval(limits: Written, g: Callable[[Any], Any], *known_limits: Written) -> Conclusion:
    ends = [g(limit) for limit in reversed(known_limits)]
    return limits, "=", Span(*ends) if len(ends) == 2 else ends[0]


@theorem(
    "increasing function",
    r"If {known} is a confidence interval for $\theta$ and $g$ is {kind}, then {claim.right} is one for $g(\theta)$ "
    "with the same confidence. So too for a single limit.",
    INCREASING,
    kind=INCREASING,
    known=Span(*_ENDS),
    claim=case(named(r"\mathrm{CI}"), _g, *_ENDS),
)
def increasing_function_interval(limits: Written, g: Callable[[Any], Any], *known_limits: Written) -> Conclusion:
    ends = [g(limit) for limit in known_limits]
    return limits, "=", Span(*ends) if len(ends) == 2 else ends[0]


@theorem(
    "Bartlett",
    "In a complete or Type II exponential sample with {claim.condition}, let $D_i$ be the time on test between the "
    r"$i$th failure and the one before, and $\tilde T$ their sum. Then {claim.left.right}, multiplied by "
    "{claim.left.left}, is approximately {claim.right}.",
    EXPONENTIAL,
    FIXED_FAILURES,
    TWO_FAILURES,
    claim=case(_r, RANDOM_TOTAL, SPACING),
)
def bartlett_statistic(r: Any, total: Any, spacing: Notation) -> Conclusion:
    factor = Over(Times(2, r), 1 + Over(hold(r) + 1, Times(6, r)))
    spread = Call(log, Over(total, r)) - Over(1, r) * SumOver(Call(log, spacing(_i)), _i, 1, r)
    return Times(factor, spread), "∼", CHI_SQUARE(hold(r) - 1), Claim(r, "≥", 2)
