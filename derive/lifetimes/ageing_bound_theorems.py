"""The bounds that the ageing classes give."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Basic, LambertW, Symbol, exp

from derive.kernel.notation import named
from derive.kernel.theorems import Theorem, case, fact, theorem
from derive.kernel.written import Call, Claim, Minus, Over, Power, Root, Times, Written, hold
from derive.lifetimes.ageing_theorems import among
from derive.lifetimes.general_case import DEVIATION, MEAN, VARIANCE, R, T, k, mu, p, t

_QUANTILE = Symbol("t_p", positive=True)


def _bound_on(kind: str, name: str, statement: str, **slots: Any) -> Callable[[Callable[..., Any]], Theorem]:
    """A theorem whose statement names, as `{kind}`, the very class that it needs."""
    return theorem(name, statement, kind, kind=kind, **slots)


@_bound_on(
    "NBUE",
    "variation at most 1",
    "An {kind} lifetime has {deviation}. That is, its coefficient of variation is {ratio}.",
    deviation=case(DEVIATION, MEAN),
    ratio=case(Root(VARIANCE), MEAN, relative=True),
)
def nbue_variation_bound(deviation: Basic, mean: Basic, *, relative: bool = False) -> Any:
    return (Over(deviation, mean), "≤", 1) if relative else (deviation, "≤", mean)


@_bound_on(
    "NWUE",
    "variation at least 1",
    "An {kind} lifetime of finite mean has {deviation}. That is, its coefficient of variation is {ratio}.",
    deviation=case(DEVIATION, MEAN),
    ratio=case(Root(VARIANCE), MEAN, relative=True),
)
def nwue_variation_bound(deviation: Basic, mean: Basic, *, relative: bool = False) -> Any:
    return (Over(deviation, mean), "≥", 1) if relative else (deviation, "≥", mean)


@_bound_on(
    "IHR",
    "IHR lower bound",
    r"An {kind} lifetime of mean $\mu$ has {claim} for {claim.condition}.",
    claim=case(R(t), t, mu),
)
def ihr_reliability_bound(reliability: Basic, time: Basic, mean: Basic) -> Any:
    return reliability, "≥", Call(exp, Minus(Over(time, mean))), Claim(time, "<", mean)


def truncated_rate(time: Basic, mean: Basic) -> Written:
    """w, the rate of the exponential lifetime that has this mean once it is cut off at `time`."""
    ratio = time / mean
    return named("w", 1 / hold(mean) + Call(LambertW, -ratio * exp(-ratio)) / time)


def truncated_rate_equation(time: Basic, mean: Basic) -> Claim:
    w = truncated_rate(time, mean)
    return Claim(1 - Times(mean, w), "=", Call(exp, Minus(Times(time, w))))


@_bound_on(
    "IHRA",
    "IHRA upper bound",
    r"An {kind} lifetime of mean $\mu$ has {claim} for {claim.condition}, where $w$ is the positive root of "
    "{equation}.",
    claim=case(R(t), t, mu),
    equation=lambda: truncated_rate_equation(t, mu),
)
def ihra_reliability_bound(reliability: Basic, time: Basic, mean: Basic) -> Any:
    return reliability, "≤", Call(exp, Minus(Times(time, truncated_rate(time, mean)))), Claim(time, ">", mean)


_EITHER_SIDE = r"{early} for {early.condition}, and {late} for {late.condition}."


@_bound_on(
    "NBUE",
    "NBUE bounds",
    r"An {kind} lifetime of mean $\mu$ has " + _EITHER_SIDE,
    early=case(R(t), t, mu, early=True),
    late=case(R(t), t, mu, early=False),
)
def nbue_reliability_bound(reliability: Basic, time: Basic, mean: Basic, *, early: bool) -> Any:
    share = 1 - Over(time, mean)
    if early:
        return reliability, "≥", share, Claim(time, "≤", mean)
    return reliability, "≤", Call(exp, share), Claim(time, "≥", mean)


@_bound_on(
    "DHR",
    "DHR upper bounds",
    r"A {kind} lifetime of mean $\mu$ has " + _EITHER_SIDE,
    early=case(R(t), t, mu, early=True),
    late=case(R(t), t, mu, early=False),
)
def dhr_reliability_bound(reliability: Basic, time: Basic, mean: Basic, *, early: bool) -> Any:
    if early:
        return reliability, "≤", Call(exp, Minus(Over(time, mean))), Claim(time, "≤", mean)
    return reliability, "≤", Over(mean, time) * Call(exp, -1), Claim(time, "≥", mean)


@_bound_on("NWUE", "NWUE upper bound", r"An {kind} lifetime of mean $\mu$ has {claim}.", claim=case(R(t), t, mu))
def nwue_reliability_bound(reliability: Basic, time: Basic, mean: Basic) -> Any:
    return reliability, "≤", Over(mean, hold(mean) + time)


def _is_lower_bound(known: Claim, early: bool, wearing: str, improving: str) -> bool:
    return early == (among(known.args[-1].text, wearing, improving) == wearing)


def _from_quantile(wearing: str, improving: str, **more: Any) -> dict[str, Any]:
    """The slots for both classes, on both sides of the quantile."""
    slots: dict[str, Any] = {"given": Claim(R(_QUANTILE), "=", 1 - hold(p))}
    for side, name in (("up", wearing), ("down", improving)):
        slots[side] = known = fact(T, name)
        slots[f"{side}_early"] = case(known, R(t), t, _QUANTILE, p, early=True, **more)
        slots[f"{side}_late"] = case(known, R(t), t, _QUANTILE, p, early=False, **more)
    return slots


_BOTH_CLASSES = (
    "If {up}, then {up_early} for {up_early.condition}, and {up_late} for {up_late.condition}. "
    "If {down}, then {down_early} for {down_early.condition}, and {down_late} for {down_late.condition}."
)


@theorem("bound from a quantile", "Let {given}. " + _BOTH_CLASSES, **_from_quantile("IHRA", "DHRA"))
def average_hazard_quantile_bound(
    known: Claim, reliability: Basic, time: Basic, quantile: Basic, order: Basic, *, early: bool
) -> Any:
    """`known` is the fact that puts the lifetime in one of the two classes."""
    relation = "≥" if _is_lower_bound(known, early, "IHRA", "DHRA") else "≤"
    bound = Power(1 - hold(order), Over(time, quantile))
    return reliability, relation, bound, Claim(time, "≤" if early else "≥", quantile)


@theorem(
    "NBU bound from a quantile",
    "Let {given}, and let $k$ be a positive whole number. " + _BOTH_CLASSES,
    **_from_quantile("NBU", "NWU", times=k),
)
def new_against_used_quantile_bound(
    known: Claim, reliability: Basic, time: Basic, quantile: Basic, order: Basic, *, early: bool, times: Basic
) -> Any:
    """`known` is the fact that puts the lifetime in one of the two classes."""
    exponent, edge = (Over(1, times), Over(quantile, times)) if early else (times, Times(times, quantile))
    relation, side = ("≥", "≤") if _is_lower_bound(known, early, "NBU", "NWU") else ("≤", "≥")
    return reliability, relation, Power(1 - hold(order), exponent), Claim(time, side, edge)
