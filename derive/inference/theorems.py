"""The results that estimates from a life test cite, and those on its duration.

Type II results hold for a complete sample too, which is the case r = n.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Symbol, exp

from derive.errors import InputError
from derive.inference.data import EXPONENTIAL, FIXED_DURATION, FIXED_FAILURES, ONE_FAILURE, REPLACEMENT, TWO_FAILURES
from derive.inference.parameters import LIFETIME, RATE
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, fact, theorem
from derive.kernel.written import Call, Cases, Claim, DerivativeOf, Minus, Over, Power, SumOver, Times, Written, hold

Conclusion = tuple[Any, ...]

_i = Symbol("i", integer=True, positive=True)
_n, _r, _t, _u, _c = map(Symbol, "nrtuc")
_TOTAL, _ESTIMATE, _RELIABILITY = named(r"\tilde{t}"), named(r"\hat{\lambda}"), Notation(r"\hat{R}(#1)")(_t)
_TIME, _END, _g, _TRANSFORM = Notation("t_{(#1)}"), named("t_e"), Notation("g(#1)"), Notation(r"\varphi(#1)")


def likelihood_kernel(r: Any, total: Any) -> Written:
    return Power(RATE, r) * Call(exp, Minus(Times(RATE, total)))


@theorem(
    "total time on test",
    "The total time on test adds up the running times of all units. Let a test of $n$ units see $r$ failures, and end "
    "at $t_e$, which is $t_0$ in Type I and $t_{(r)}$ in Type II. With replacement {replaced}, and without it {left}.",
    replaced=case(_TOTAL, _n, _END),
    left=case(_TOTAL, _n, _END, _TIME, _r),
)
def total_time_on_test(total: Written, n: Any, end: Any, times: Notation | None = None, r: Any = None) -> Conclusion:
    """The `times` are those of the `r` failures that left a place empty."""
    if times is None:
        return total, "=", Times(n, end)
    failed = SumOver(times(_i), _i, 1, r)
    return total, "=", failed if r == n else failed + (hold(n) - r) * end


@theorem(
    "shape of the TTT plot",
    r"The TTT plot estimates the scaled TTT transform $\varphi$, which is the diagonal for an exponential lifetime. "
    "Where the hazard rate is smooth, {rising} for all $u$, and {falling} for all $u$. A concave curve arches above "
    "the diagonal, and a convex one sags below it. One that bends both ways points to a hazard rate that turns.",
    rising=case(LIFETIME, "IHR", _TRANSFORM, _u),
    falling=case(LIFETIME, "DHR", _TRANSFORM, _u),
)
def ttt_plot_shape(lifetime: Written, ageing: str, transform: Notation, u: Symbol) -> Conclusion:
    if ageing not in ("IHR", "DHR"):
        raise InputError(f"the bend of the TTT transform tells IHR and DHR, not {ageing}")
    return fact(lifetime, ageing), "⇔", Claim(DerivativeOf(transform(u), u, 2), "≤" if ageing == "IHR" else "≥", 0)


@theorem(
    "ML estimate of the rate",
    "For exponential lifetimes the likelihood of a life test is proportional to {kernel}. If {claim.condition}, it is "
    "greatest at {claim}.",
    EXPONENTIAL,
    ONE_FAILURE,
    kernel=lambda: likelihood_kernel(_r, _TOTAL),
    claim=case(_ESTIMATE, _r, _TOTAL),
)
def ml_rate(estimate: Written, r: Any, total: Any) -> Conclusion:
    return estimate, "=", Over(r, total), Claim(r, "≥", 1)


@theorem(
    "invariance",
    r"If $\hat\lambda$ is the ML estimate of $\lambda$, that of $g(\lambda)$ is {claim.right}.",
    claim=case(named(r"\hat{g}"), _g, _ESTIMATE),
)
def ml_invariance(estimate: Written, g: Callable[[Any], Written], of_rate: Written) -> Conclusion:
    return estimate, "=", g(of_rate)


@theorem(
    "UMVU rate, Type I",
    r"In a Type I test of exponential units with replacement, the UMVU estimate of $\lambda$ is {claim.right}.",
    EXPONENTIAL,
    FIXED_DURATION,
    REPLACEMENT,
    claim=case(_ESTIMATE, _r, _TOTAL),
)
def umvu_rate_type_i(estimate: Written, r: Any, total: Any) -> Conclusion:
    return estimate, "=", Over(r, total)


@theorem(
    "UMVU rate, Type II",
    r"In a complete or Type II exponential sample with {claim.condition}, the UMVU estimate of $\lambda$ is "
    "{claim.right}.",
    EXPONENTIAL,
    FIXED_FAILURES,
    TWO_FAILURES,
    claim=case(_ESTIMATE, _r, _TOTAL),
)
def umvu_rate_type_ii(estimate: Written, r: Any, total: Any) -> Conclusion:
    return estimate, "=", Over(hold(r) - 1, total), Claim(r, "≥", 2)


@theorem(
    "UMVU mean",
    r"In a complete or Type II exponential sample, the UMVU estimate of the mean life $\mu$ is {mean.right}, and that "
    r"of a multiple $c\mu$ is {multiple.right}.",
    EXPONENTIAL,
    FIXED_FAILURES,
    mean=case(named(r"\hat{\mu}"), _r, _TOTAL),
    multiple=case(named(r"\hat{\mu}"), _r, _TOTAL, _c),
)
def umvu_mean(estimate: Written, r: Any, total: Any, multiple: Any = 1) -> Conclusion:
    return estimate, "=", Over(total, r) if multiple == 1 else Times(multiple, Over(total, r))


@theorem(
    "UMVU reliability, Type I",
    "In a Type I test of exponential units with replacement, the UMVU estimate of $R(t)$ for {claim.condition} is "
    "{claim.right}.",
    EXPONENTIAL,
    FIXED_DURATION,
    REPLACEMENT,
    claim=case(_RELIABILITY, _r, _TOTAL, _t),
)
def umvu_reliability_type_i(estimate: Written, r: Any, total: Any, t: Any) -> Conclusion:
    return estimate, "=", (1 - Over(t, total)) ** r, Claim(t, "<", total)


@theorem(
    "UMVU reliability, Type II",
    "In a complete or Type II exponential sample, the UMVU estimate of $R(t)$ is {claim.right.left.left} for "
    "{claim.right.left.right}, and {claim.right.right.left} otherwise.",
    EXPONENTIAL,
    FIXED_FAILURES,
    claim=case(_RELIABILITY, _r, _TOTAL, _t),
)
def umvu_reliability_type_ii(estimate: Written, r: Any, total: Any, t: Any) -> Conclusion:
    return estimate, "=", Cases(((1 - Over(t, total)) ** (hold(r) - 1), Claim(t, "<", total)), (0, True))


@theorem(
    "expected duration",
    "If $n$ exponential units are tested without replacement, and {claim.condition}, the $r$th failure is expected at "
    "{claim}.",
    claim=case(named("E(T_{r:n})"), RATE, _r, _n),
)
def expected_duration(duration: Written, rate: Any, r: Any, n: Any) -> Conclusion:
    return duration, "=", Times(Over(1, rate), SumOver(Over(1, hold(n) - _i + 1), _i, 1, r)), Claim(r, "≤", n)


@theorem(
    "expected duration, with replacement",
    "If $n$ exponential units are tested with replacement, the $r$th failure is expected at {claim.right}.",
    claim=case(named("E(T_{r:n})"), RATE, _r, _n),
)
def expected_duration_with_replacement(duration: Written, rate: Any, r: Any, n: Any) -> Conclusion:
    return duration, "=", Over(r, Times(n, rate))
