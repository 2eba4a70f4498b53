"""The results cited by the Kaplan-Meier and Nelson-Aalen estimates."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sympy import Symbol

from derive.kernel.distributions import NormalQuantile
from derive.kernel.notation import Notation, named
from derive.kernel.numbers import exact
from derive.kernel.theorems import case, theorem
from derive.kernel.written import Call, Elided, Plus, ProductOver, Root, Span, SumOver, Times, Written, hold

Conclusion = tuple[Any, str, Any]
Term = Callable[[Any, Any], Any]
"""A function of the units that failed and those at risk, for written numbers and Python's own alike."""

STEP, _k = (Symbol(name, integer=True, positive=True) for name in "jk")
AT_RISK, FAILED = (Notation(f"{letter}_{{#1}}")(STEP) for letter in "nd")
RELIABILITY, HAZARD, ERROR = Notation(r"\hat{R}(#1)"), Notation(r"\hat{H}(#1)"), Notation(r"\mathrm{se}[#1]")

_MOST_TERMS = 6
_t, _alpha = Symbol("t", positive=True), Symbol("alpha")
_SETTING = "Let $d_j$ of the $n_j$ units at risk fail at $t_j$, and let $k$ of these times be at most $t$. "


@dataclass(frozen=True)
class Failures:
    """(failed, at risk) at each failure time so far, or None for any data.

    The dots in a long sum or product stand for its middle, worked out in fractions if it is to be `exact`.
    """

    counts: Sequence[tuple[Any, Any]] | None = None
    exact: bool = True

    def product(self, term: Term) -> Written:
        if self.counts is None:
            return ProductOver(term(FAILED, AT_RISK), STEP, 1, _k)
        return Times(*self._terms(self.counts, term, math.prod))

    def sum(self, term: Term) -> Written:
        if self.counts is None:
            return SumOver(term(FAILED, AT_RISK), STEP, 1, _k)
        return Plus(*self._terms(self.counts, term, sum))

    def _terms(self, counts: Sequence[tuple[Any, Any]], term: Term, fold: Callable[..., Any]) -> list[Any]:
        if len(counts) <= _MOST_TERMS:
            return [term(hold(d), hold(n)) for d, n in counts]
        first, second, last = (term(hold(d), hold(n)) for d, n in (*counts[:2], counts[-1]))
        middle = fold(term(Fraction(d) if self.exact else d, n) for d, n in counts[2:-1])
        return [first, second, Elided(exact(middle)), last]


@theorem(
    "Kaplan–Meier",
    _SETTING + "The Kaplan–Meier estimate of the reliability is {claim}.",
    claim=case(RELIABILITY(_t), Failures()),
)
def kaplan_meier(estimate: Written, failures: Failures) -> Conclusion:
    return estimate, "=", failures.product(lambda d, n: 1 - d / n)


@theorem(
    "Greenwood",
    "While the Kaplan–Meier estimate is positive, its standard error is estimated by {claim.right}.",
    claim=case(ERROR(RELIABILITY(_t)), RELIABILITY(_t), Failures()),
)
def greenwood(error: Written, estimate: Any, failures: Failures) -> Conclusion:
    return error, "=", Times(estimate, Root(failures.sum(lambda d, n: d / (n * (n - d)))))


@theorem(
    "Nelson–Aalen",
    _SETTING + "The Nelson–Aalen estimate of the cumulative hazard is {claim}.",
    claim=case(HAZARD(_t), Failures()),
)
def nelson_aalen(estimate: Written, failures: Failures) -> Conclusion:
    return estimate, "=", failures.sum(lambda d, n: d / n)


@theorem(
    "Aalen's variance",
    "The standard error of the Nelson–Aalen estimate is estimated by {claim.right}.",
    claim=case(ERROR(HAZARD(_t)), Failures()),
)
def nelson_aalen_error(error: Written, failures: Failures) -> Conclusion:
    return error, "=", Root(failures.sum(lambda d, n: d / n**2))


@theorem(
    "normal limits",
    r"If an estimate $\hat\theta$ is roughly normal about $\theta$, with standard error $s$, then {claim.right} is an "
    "interval with confidence of approximately {level}.",
    level=1 - hold(_alpha),
    claim=case(named(r"\mathrm{CI}"), named(r"\hat{\theta}"), Symbol("s"), _alpha),
)
def normal_limits(limits: Written, estimate: Any, error: Any, alpha: Any) -> Conclusion:
    margin = Times(Call(NormalQuantile, 1 - hold(alpha) / 2), error)
    return limits, "=", Span(hold(estimate) - margin, hold(estimate) + margin)
