"""The standard integrals and sums. Each builds both of its sides from a variable, parameters and limits."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel.distributions import ChiSquareCdf, NormalCdf
from derive.kernel.meaning import power
from derive.kernel.notation import Notation, named
from derive.kernel.theorems import case, theorem
from derive.kernel.written import (
    AllOf,
    Call,
    Claim,
    DerivativeOf,
    IntegralOf,
    LimitOf,
    Minus,
    Over,
    Plus,
    Power,
    Root,
    SumOver,
    Times,
    hold,
    written,
)

_a, _b, _c, _j, _k, _n, _r, _t, _x, _mu, _sigma = sp.symbols("a b c j k n r t x mu sigma")
_theta = sp.Symbol("theta", positive=True)
_f, _F, _term = Notation("f(#1)")(_x), Notation("F(#1)")(_x), Notation("a_{#1}")(_k)


def _over(above: Any, base: Any, exponent: Any = 1) -> Any:
    return above if base == 1 else Over(above, base if exponent == 1 else Power(base, exponent))


def _gamma(argument: Any) -> Any:
    return Call(sp.gamma, argument)


def _positive(*quantities: Any) -> list[Claim]:
    return [Claim(x, ">", 0) for x in quantities]


def _decay(x: Basic, order: Any, rate: Any, shape: Any) -> Any:
    return Times(Power(x, order - 1), Call(sp.exp, Minus(Times(rate, x if shape == 1 else Power(x, shape)))))


def bell(x: Any, mean: Basic, sd: Basic) -> Basic:
    """The normal density without its constant."""
    square = Power(x if mean == 0 else x - mean if mean.is_Number else hold(x) - mean, 2)
    return Call(sp.exp, Minus(square if 2 * sd**2 == 1 else Over(square, 2 * sd**2)))


@theorem("gamma integral", "If {claim.condition}, then {claim}.", claim=case(_x, _a, _b))
def gamma_integral(x: Basic, shape: Any, rate: Any) -> Any:
    integral = IntegralOf(_decay(x, shape, rate, 1), x, 0, oo)
    return integral, "=", _over(_gamma(shape), rate, shape), AllOf(*_positive(shape, rate))


@theorem(
    "Weibull integral",
    "If {claim.condition}, then {claim}. With a scale {scale} in place of the rate, {scaled}.",
    claim=case(_x, _a, _b, _k),
    scaled=lambda: case(_x, _a, _theta ** -(k := sp.Symbol("k", positive=True)), k),
    scale=_theta,
)
def weibull_integral(x: Basic, order: Any, rate: Any, shape: Any) -> Any:
    scale = sp.powdenest(power(rate, -1 / shape), force=True)
    if rate != 1 and len(str(scale)) < len(str(rate)):
        value = Times(scale if order == 1 else Power(scale, order), Over(_gamma(order / shape), shape))
    else:
        below = shape if rate == 1 else Times(shape, rate if order == shape else Power(rate, order / shape))
        value = Over(_gamma(order / shape), below)
    return IntegralOf(_decay(x, order, rate, shape), x, 0, oo), "=", value, AllOf(*_positive(shape, rate, order))


@theorem(
    "incomplete gamma integral",
    "If {claim.condition}, then {claim}.",
    claim=case(_x, _a, _b, _k, S.Zero, _t),
)
def incomplete_gamma_integral(x: Basic, order: Any, rate: Any, shape: Any, lower: Basic, upper: Basic) -> Any:
    whole = gamma_integral(x, order, rate) if shape == 1 else weibull_integral(x, order, rate, shape)

    def cdf(end: Any) -> Any:
        size = Times(2 * rate, end if shape == 1 else Power(end, shape))
        return hold(1) if end == oo else Call(ChiSquareCdf, 2 * order / shape, size)

    share = cdf(upper) if lower == 0 else cdf(upper) - cdf(lower)
    ends = [Claim(end, "≥", 0) for end in (lower, upper) if not end.is_number or end < 0]
    integral = IntegralOf(whole.left.body, x, lower, upper)
    return integral, "=", Times(whole.right, share), AllOf(*_positive(shape, rate, order), *ends)


@theorem(
    "beta integral",
    "If {claim.condition}, then {claim}, and {half_line.left} has the same value.",
    claim=case(_x, _a, _b),
    half_line=case(_x, _a, _b, half_line=True),
)
def beta_integral(x: Basic, a: Any, b: Any, half_line: bool = False) -> Any:
    other = Power(1 + hold(x), -a - b) if half_line else Power(1 - hold(x), b - 1)
    integral = IntegralOf(Times(Power(x, a - 1), other), x, 0, oo if half_line else 1)
    return integral, "=", Over(Times(_gamma(a), _gamma(b)), _gamma(a + b)), AllOf(*_positive(a, b))


@theorem(
    "normal integral",
    "If {claim.condition}, then {claim}. Over the whole line the integral is {whole.right}.",
    claim=case(_x, _mu, _sigma, _a, _b),
    whole=case(_x, _mu, _sigma, -oo, oo),
)
def normal_integral(x: Basic, mean: Any, sd: Any, lower: Basic, upper: Basic) -> Any:
    factors = [*([] if sd == 1 else [sd]), Root(2 * sp.pi)]

    def cdf(end: Any) -> Any:
        return Call(NormalCdf, _over(end if mean == 0 else hold(end) - mean, sd))

    top = hold(1) if upper == oo else cdf(upper)
    if lower != -oo:
        factors.append(top - cdf(lower))
    elif upper != oo:
        factors.append(top)
    return IntegralOf(bell(x, mean, sd), x, lower, upper), "=", Times(*factors), Claim(sd, ">", 0)


@theorem("lognormal integral", "If {claim.condition}, then {claim}.", claim=case(_x, _r, _mu, _sigma))
def lognormal_integral(x: Basic, order: Any, mean: Any, sd: Any) -> Any:
    integral = IntegralOf(Times(Power(x, order - 1), bell(sp.log(x), mean, sd)), x, 0, oo)
    factors = (sd, Root(2 * sp.pi), sp.exp(order * mean + order**2 * sd**2 / 2))
    return integral, "=", Times(*(x for x in factors if x != 1)), Claim(sd, ">", 0)


@theorem(
    "antiderivative",
    "On an interval where $F$ has a derivative, {claim} for some constant $C$.",
    claim=case(_F, _x),
)
def antiderivative(primitive: Basic, x: Basic) -> Any:
    """While `primitive` still holds an integral, that holds the constant."""
    terms = primitive.args if isinstance(primitive, Plus) else [primitive]
    constant = [] if primitive.has(IntegralOf) else [named("C", 0)]
    return IntegralOf(DerivativeOf(primitive, x), x), "=", Plus(*terms, *constant)


def _approaching(body: Any, x: Basic, end: Basic, side: str) -> Basic:
    return LimitOf(body, x, end, *([] if end.is_infinite else [1 if side == "+" else -1]))


def distance_to(x: Basic, end: Basic, side: str) -> Basic:
    """How far x is from a finite end, or how far out it is towards an infinite one."""
    gap = x if end.is_infinite else x - end
    return written(gap) if end == oo or (side == "+" and not end.is_infinite) else Call(sp.Abs, gap)


@theorem(
    "comparison test",
    "Let the negative part of $f$ have a finite integral. If {far.condition}, then {far}; and if {near.condition}, "
    "then {near}. With the signs reversed, the integral is $-\\infty$.",
    far=case(_f, _x, (_a, oo), oo, "-", 1),
    near=case(_f, _x, (_c, _b), _c, "+", 1),
)
def divergent_integral(f: Any, x: Basic, limits: tuple[Basic, Basic], end: Basic, side: str, sign: int) -> Any:
    """`f` has the `sign` as x approaches `end`, a point of the range, from a `side`."""
    size = _approaching(Times(distance_to(x, end, side), f), x, end, side)
    return IntegralOf(f, x, *limits), "=", sign * oo, Claim(size, ">" if sign > 0 else "<", 0)


@theorem(
    "unbounded antiderivative",
    "Let the negative part of the derivative of $F$ have a finite integral. If {claim.condition}, then {claim}. "
    "The lower end is alike, with the sign of the limit reversed.",
    claim=case(_F, _x, (_a, _b), _b, "-", 1),
)
def unbounded_antiderivative(
    primitive: Any, x: Basic, limits: tuple[Basic, Basic], end: Basic, side: str, sign: int
) -> Any:
    grows = Claim(_approaching(primitive, x, end, side), "=", sign * oo if side == "-" else -sign * oo)
    return IntegralOf(DerivativeOf(primitive, x), x, *limits), "=", sign * oo, grows


@theorem(
    "comparison test",
    "If {claim.condition}, then {claim}. If {below.condition}, the sum is {below.right}.",
    claim=case(_term, _k, S.One, 1),
    below=case(_term, _k, S.One, -1),
)
def divergent_series(term: Any, k: Basic, first: Basic, sign: int) -> Any:
    return (
        SumOver(term, k, first, oo),
        "=",
        sign * oo,
        Claim(LimitOf(Times(k, term), k, oo), ">" if sign > 0 else "<", 0),
    )


@theorem(
    "term test",
    "If {claim.condition}, then {claim}. If {below.condition}, the sum is {below.right}.",
    claim=case(_term, _k, S.One, 1),
    below=case(_term, _k, S.One, -1),
)
def term_test(term: Any, k: Basic, first: Basic, sign: int) -> Any:
    return SumOver(term, k, first, oo), "=", sign * oo, Claim(LimitOf(term, k, oo), ">" if sign > 0 else "<", 0)


@theorem(
    "sum of powers",
    "For a natural number $n$, {first}, {squares} and {cubes}.",
    first=case(_k, 1, _n),
    squares=case(_k, 2, _n),
    cubes=case(_k, 3, _n),
)
def sum_of_powers(k: Basic, degree: int, n: Any, from_zero: bool = False) -> Any:
    if degree not in (1, 2, 3):
        raise InputError(f"the sum of powers is given for degrees 1, 2 and 3, not for {degree}")
    total = SumOver(k**degree, k, 0 if from_zero else 1, n)
    pair = (n, Plus(n, 1) if n.is_Number else n + 1)
    if degree == 2:
        return total, "=", Over(Times(*pair, Plus(Times(2, n), 1) if n.is_Number else 2 * n + 1), 6)
    half = Over(Times(*pair), 2)
    return total, "=", half if degree == 1 else Power(half, 2)


def _progression(k: Basic, term: Any, ratio: Any, first: Basic, last: Basic) -> Basic:
    return SumOver(Times(term, Power(ratio, k - first)), k, first, last)


def _is_small(ratio: Any) -> Claim:
    return Claim(-1, "<", ratio, "<", 1)


@theorem("geometric sum", "If {claim.condition}, then {claim}.", claim=case(_k, _a, _r, S.Zero, _n - 1))
def geometric_sum(k: Basic, term: Any, ratio: Any, first: Basic, last: Basic) -> Any:
    """`term` is the one at the `first` index."""
    share = Over(1 - Power(ratio, last - first + 1), 1 - hold(ratio))
    total = _progression(k, term, ratio, first, last)
    return total, "=", share if term == 1 else Times(term, share), Claim(ratio, "≠", 1)


@theorem("geometric series", "If {claim.condition}, then {claim}.", claim=case(_k, _a, _r, S.Zero))
def geometric_series(k: Basic, term: Any, ratio: Any, first: Basic) -> Any:
    return _progression(k, term, ratio, first, oo), "=", Over(term, 1 - hold(ratio)), _is_small(ratio)


@theorem(
    "differentiated geometric series",
    "If {first.condition}, then {first} and {second}, and in general {claim}.",
    first=case(_k, _r, S.One),
    second=case(_k, _r, S(2)),
    claim=case(_k, _r, _j),
)
def geometric_moment(k: Basic, ratio: Any, order: Basic) -> Any:
    falling = Times(*(k - i for i in range(order))) if order.is_Integer else sp.factorial(k) / sp.factorial(k - order)
    total = SumOver(Times(falling, Power(ratio, k)), k, order, oo)
    return total, "=", Over(sp.factorial(order) * ratio**order, Power(1 - hold(ratio), order + 1)), _is_small(ratio)


@theorem("binomial theorem", "For a natural number $n$, {claim}.", claim=case(_k, _a, _b, _n))
def binomial_theorem(k: Basic, a: Any, b: Any, n: Any) -> Any:
    term = Times(Call(sp.binomial, n, k), Power(a, k), Power(b, hold(n) - k))
    return SumOver(term, k, 0, n), "=", Power(Plus(a, b), n)


@theorem("exponential series", "For every $x$, {claim}.", claim=case(_k, _x))
def exponential_series(k: Basic, x: Any) -> Any:
    return SumOver(Over(Power(x, k), Call(sp.factorial, k)), k, 0, oo), "=", sp.exp(x)
