"""The results that solutions about life tests cite.

Type II results hold for a complete sample too, which is the case r = n.
"""

from __future__ import annotations

from typing import Any

from sympy import Symbol

from derive.inference.data import (
    EXPONENTIAL,
    FIXED_DURATION,
    FIXED_FAILURES,
    ONE_FAILURE,
    REPLACEMENT,
    TWO_FAILURES,
    Data,
    Kind,
)
from derive.kernel.distributions import ChiSquareQuantile
from derive.kernel.notation import Notation
from derive.kernel.theorems import fact, theorem
from derive.kernel.written import Call, Cases, Claim, Over, Span, SumOver, Times, Written, hold

DECREASING = "a decreasing function"
INCREASING = "an increasing function"
WITHIN_TOTAL_TIME = "a time below the total time on test"

CHI_SQUARE = Notation(r"\chi^2_{(#1)}")

Conclusion = tuple[Any, str, Any]

_i = Symbol("i", integer=True, positive=True)


@theorem(
    "total time on test",
    r"The total time on test $\tilde t$ adds up the running times of all units. With $n$ units, $r$ failures and a "
    r"test that ends at $t_0$ (Type I) or at $t_{(r)}$ (Type II), it is $n\,t_0$ or $n\,t_{(r)}$ with replacement, and "
    r"$\sum_{i=1}^r t_{(i)} + (n - r)\,t_0$ or $\sum_{i=1}^r t_{(i)} + (n - r)\,t_{(r)}$ without.",
)
def total_time_on_test(total: Written, data: Data) -> Conclusion:
    end = data.t0 if data.kind is Kind.TYPE_I else data.t(data.r)
    if data.replacement or data.failures == 0:
        return total, "=", Times(data.n, end)
    if data.kind is Kind.COMPLETE:
        return total, "=", SumOver(data.t(_i), _i, 1, data.n)
    return total, "=", SumOver(data.t(_i), _i, 1, data.r) + (data.n - data.r) * end


@theorem(
    "shape of the TTT plot",
    "The TTT plot of an exponential sample follows the diagonal. An increasing hazard rate makes it concave, "
    "above the diagonal, and a decreasing one makes it convex, below the diagonal. A plot that is "
    "convex and then concave points to a bathtub-shaped hazard rate, and the reverse to a hump.",
)
def ttt_plot_shape(lifetime: Written, hazard: str) -> Claim:
    return fact(lifetime, hazard)


@theorem(
    "ML estimate of the rate",
    r"For exponential lifetimes the likelihood of a life test is proportional to $\lambda^r e^{-\lambda \tilde t}$. "
    r"If $r \ge 1$, it is greatest at $\hat\lambda = r/\tilde t$.",
    EXPONENTIAL,
    ONE_FAILURE,
)
def ml_rate(estimate: Written, r: Written, total: Written) -> Conclusion:
    return estimate, "=", r / total


@theorem("invariance", r"If $\hat\lambda$ is the ML estimate of $\lambda$, that of $g(\lambda)$ is $g(\hat\lambda)$.")
def ml_invariance(estimate: Written, at_estimated_rate: Written) -> Conclusion:
    return estimate, "=", at_estimated_rate


@theorem(
    "UMVU rate, Type I",
    r"In a Type I test of exponential units with replacement, the UMVU estimate of $\lambda$ is $r/\tilde t$.",
    EXPONENTIAL,
    FIXED_DURATION,
    REPLACEMENT,
)
def umvu_rate_type_i(estimate: Written, r: Written, total: Written) -> Conclusion:
    return estimate, "=", r / total


@theorem(
    "UMVU rate, Type II",
    r"In a complete or Type II exponential sample with $r \ge 2$, the UMVU estimate of $\lambda$ is "
    r"$(r - 1)/\tilde t$.",
    EXPONENTIAL,
    FIXED_FAILURES,
    TWO_FAILURES,
)
def umvu_rate_type_ii(estimate: Written, r: Written, total: Written) -> Conclusion:
    return estimate, "=", (r - 1) / total


@theorem(
    "UMVU mean",
    r"In a complete or Type II exponential sample, the UMVU estimate of the mean $1/\lambda$ is $\tilde t/r$, "
    r"and that of a multiple $c/\lambda$ is $c\,\tilde t/r$.",
    EXPONENTIAL,
    FIXED_FAILURES,
)
def umvu_mean(estimate: Written, r: Written, total: Written, multiple: Any = 1) -> Conclusion:
    return estimate, "=", total / r if multiple == 1 else Times(multiple, total / r)


@theorem(
    "UMVU reliability, Type I",
    r"In a Type I test of exponential units with replacement, the UMVU estimate of $R(t)$ for $t < \tilde t$ is "
    r"$(1 - t/\tilde t)^r$.",
    EXPONENTIAL,
    FIXED_DURATION,
    REPLACEMENT,
    WITHIN_TOTAL_TIME,
)
def umvu_reliability_type_i(estimate: Written, r: Written, total: Written, t: Written) -> Conclusion:
    return estimate, "=", (1 - t / total) ** r


@theorem(
    "UMVU reliability, Type II",
    r"In a complete or Type II exponential sample, the UMVU estimate of $R(t)$ is $(1 - t/\tilde t)^{r - 1}$ for "
    r"$t < \tilde t$, and 0 otherwise.",
    EXPONENTIAL,
    FIXED_FAILURES,
)
def umvu_reliability_type_ii(estimate: Written, r: Written, total: Written, t: Written) -> Conclusion:
    return estimate, "=", Cases(((1 - t / total) ** (r - 1), Claim(t, "<", total)), (0, True))


def rate_limit(degrees: Any, level: Any, total: Any) -> Written:
    """The form of every confidence limit for the rate."""
    return Over(Call(ChiSquareQuantile, degrees, level), Times(2, total))


def _limits(lower_degrees: Written, upper_degrees: Written, total: Written, alpha: Written, side: str) -> Written:
    if side == "lower":
        return rate_limit(lower_degrees, alpha, total)
    if side == "upper":
        return rate_limit(upper_degrees, 1 - alpha, total)
    return Span(rate_limit(lower_degrees, alpha / 2, total), rate_limit(upper_degrees, 1 - alpha / 2, total))


@theorem(
    "χ² limits, Type I",
    r"In a Type I test of exponential units, $1 - \alpha$ confidence limits for $\lambda$ are "
    r"$F^{-1}_{\chi^2_{(2r)}}(\alpha/2)/(2\tilde t)$ and $F^{-1}_{\chi^2_{(2r+2)}}(1 - \alpha/2)/(2\tilde t)$; a "
    r"one-sided limit has $\alpha$ for $\alpha/2$. The confidence is at least $1 - \alpha$ with replacement, and "
    r"approximately so without.",
    EXPONENTIAL,
    FIXED_DURATION,
)
def rate_interval_type_i(limits: Written, r: Written, total: Written, alpha: Written, side: str) -> Conclusion:
    return limits, "=", _limits(hold(2) * r, hold(2) * r + 2, total, alpha, side)


@theorem(
    "χ² limits, Type II",
    r"In a complete or Type II exponential sample, $2\lambda\tilde T \sim \chi^2_{(2r)}$. So exact $1 - \alpha$ "
    r"confidence limits for $\lambda$ are $F^{-1}_{\chi^2_{(2r)}}(\alpha/2)/(2\tilde t)$ and "
    r"$F^{-1}_{\chi^2_{(2r)}}(1 - \alpha/2)/(2\tilde t)$; a one-sided limit has $\alpha$ for $\alpha/2$.",
    EXPONENTIAL,
    FIXED_FAILURES,
)
def rate_interval_type_ii(limits: Written, r: Written, total: Written, alpha: Written, side: str) -> Conclusion:
    return limits, "=", _limits(hold(2) * r, hold(2) * r, total, alpha, side)


@theorem(
    "decreasing function",
    r"If $[\theta_L, \theta_U]$ is a confidence interval for $\theta$ and $g$ decreases, then "
    r"$[g(\theta_U), g(\theta_L)]$ is one for $g(\theta)$ with the same confidence. So too for a single limit.",
    DECREASING,
)
def decreasing_function_interval(limits: Written, g: Any, *known_limits: Written) -> Conclusion:
    ends = [g(limit) for limit in reversed(known_limits)]
    return limits, "=", Span(*ends) if len(ends) == 2 else ends[0]


@theorem(
    "increasing function",
    r"If $[\theta_L, \theta_U]$ is a confidence interval for $\theta$ and $g$ increases, then "
    r"$[g(\theta_L), g(\theta_U)]$ is one for $g(\theta)$ with the same confidence. So too for a single limit.",
    INCREASING,
)
def increasing_function_interval(limits: Written, g: Any, *known_limits: Written) -> Conclusion:
    ends = [g(limit) for limit in known_limits]
    return limits, "=", Span(*ends) if len(ends) == 2 else ends[0]


@theorem(
    "χ² limits, right censoring",
    r"For exponential lifetimes censored on the right at any times, the limits of a Type I test, with $2r$ and "
    r"$2r + 2$ degrees of freedom, have approximately the stated confidence.",
    EXPONENTIAL,
)
def rate_interval_censored(limits: Written, r: Written, total: Written, alpha: Written, side: str) -> Conclusion:
    return limits, "=", _limits(hold(2) * r, hold(2) * r + 2, total, alpha, side)


@theorem(
    "χ² pivot",
    r"In a complete or Type II exponential sample with $r$ failures and total time on test $\tilde T$, "
    r"$2\lambda\tilde T \sim \chi^2_{(2r)}$.",
    EXPONENTIAL,
    FIXED_FAILURES,
)
def rate_pivot(pivot: Written, r: Written) -> Conclusion:
    return pivot, "∼", CHI_SQUARE(Times(2, r))


@theorem(
    "Bartlett",
    r"In a complete or Type II exponential sample, let $D_i$ be the time on test between failures $i - 1$ and $i$. "
    r"Then $B_r = \frac{2r}{1 + (r + 1)/(6r)} \left[\ln(\tilde T/r) - \frac{1}{r} \sum_{i=1}^r \ln D_i\right]$ is "
    r"approximately $\chi^2_{(r-1)}$.",
    FIXED_FAILURES,
    TWO_FAILURES,
)
def bartlett_statistic(statistic: Written, r: Written) -> Conclusion:
    return statistic, "∼", CHI_SQUARE(r - 1)


@theorem(
    "expected duration",
    r"If $n$ exponential units are tested without replacement, the $r$th failure is expected at "
    r"$E(T_{r:n}) = \frac{1}{\lambda} \sum_{i=1}^r \frac{1}{n - i + 1}$.",
)
def expected_duration(duration: Written, rate: Any, r: Written, n: Written) -> Conclusion:
    return duration, "=", Times(Over(1, rate), SumOver(Over(1, n - _i + 1), _i, 1, r))


@theorem(
    "expected duration, with replacement",
    r"If $n$ exponential units are tested with replacement, the $r$th failure is expected at $r/(n\lambda)$.",
)
def expected_duration_with_replacement(duration: Written, rate: Any, r: Written, n: Written) -> Conclusion:
    return duration, "=", Over(r, Times(n, rate))
