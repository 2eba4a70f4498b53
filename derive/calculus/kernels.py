"""Integrands that are the kernel of a known density: gamma, Weibull, beta, normal and lognormal."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus import theorems
from derive.calculus.integral_moves import Move, NoRule, Setting, linear, scaled
from derive.kernel.theorems import Instance
from derive.kernel.written import IntegralOf, Minus, Times


def kernel(node: IntegralOf, f: Basic, setting: Setting) -> Move | None:
    """The move that takes out the constants or completes the square, or else the one that cites the theorem."""
    x = node.variable
    lower, upper = map(setting.read, node.limits)
    constant, power, exponent, rest = _factors(f, x)

    def move(factor: Basic, body: Any, cited: Instance, reason: str | None = None) -> Move:
        if factor == 1:
            return Move.by(cited, node, setting)
        setting.requires_all(cited.condition)
        return Move(scaled(factor, IntegralOf(body, x, *node.limits)), reason, prepares=True)

    def need(*positive: Basic) -> None:
        if not all(setting.requires(quantity > 0) for quantity in positive):
            raise NoRule

    half_line = lower == 0 and upper is S.Infinity
    if exponent == 0:
        if len(rest) != 1 or power == 0:
            return None
        base, other = rest[0].as_base_exp()
        line = linear(base, x)
        if line is None or other.has(x) or lower != 0 or line[1] == 0:
            return None
        slope, start = line
        if not (half_line or setting.same(base.subs(x, upper), 0)) or (half_line and not setting.holds(slope > 0)):
            return None
        a, b = power + 1, -other - power - 1 if half_line else other + 1
        need(a, b, start)
        if abs(slope) != 1 or start != 1:
            u, scale = setting.fresh("uvw", positive=True), start / slope if half_line else upper
            body = u**power * (1 + u if half_line else 1 - u) ** other
            inner = IntegralOf(body, u, 0, upper if half_line else 1)
            return Move(scaled(constant * scale**a * start**other, inner), setting.write(sp.Eq(u, x / scale)))
        return move(constant, x**power * rest[0], theorems.beta_integral(x, a, b, half_line))
    if rest:
        return None
    if power == 0 and (curve := _bell(exponent, x, setting)):
        mean, sd, height = curve
        factor, reason = constant * sp.exp(height), "completing the square" if height != 0 else None
        if lower is S.Infinity or upper is S.NegativeInfinity:
            return Move(Minus(IntegralOf(f, x, upper, lower)), "exchanging the limits", prepares=True)
        return move(factor, theorems.bell(x, mean, sd), theorems.normal_integral(x, mean, sd, lower, upper), reason)
    y = sp.Dummy(real=True)
    logged = sp.expand_log(exponent, force=True).subs(sp.log(x), y)
    if half_line and not logged.has(x) and (curve := _bell(logged, y, setting)):
        mean, sd, height = curve
        body = Times(*([x**power] if power != 0 else []), theorems.bell(sp.log(x), mean, sd))
        return move(constant * sp.exp(height), body, theorems.lognormal_integral(x, power + 1, mean, sd))
    rate, unit = sp.expand_power_base(sp.factor_terms(-exponent), force=True).as_independent(x, as_Add=False)
    base, shape = unit.as_base_exp()
    if base != x or shape.has(x) or (shape == 1 and power == 0) or setting.holds(shape < 0):
        return None
    if not half_line:
        elementary = setting.value((power + 1) / shape).is_integer or (shape == 2 and power.is_integer)
        if elementary or not all(map(setting.holds, (lower >= 0, upper >= 0, power > -1))) or setting.holds(rate < 0):
            return None
    need(*(symbol for part in rate.atoms(sp.Pow) if not part.exp.is_integer for symbol in [part.base]))
    body = x**power * sp.exp(exponent)
    if not half_line:
        return move(constant, body, theorems.incomplete_gamma_integral(x, power + 1, rate, shape, lower, upper))
    if shape == 1:
        return move(constant, body, theorems.gamma_integral(x, power + 1, rate))
    return move(constant, body, theorems.weibull_integral(x, power + 1, rate, shape))


def _factors(f: Basic, x: Basic) -> tuple[Basic, Basic, Basic, list[Basic]]:
    """(c, m, g, rest), where f is c xᵐ exp(g) times the rest."""
    constant, power, exponent, rest = S.One, S.Zero, S.Zero, []
    for whole in sp.Mul.make_args(f):
        if isinstance(whole, sp.exp):
            outside, inside = whole.args[0].as_independent(x, as_Add=True)
            constant, exponent = constant * sp.exp(outside), exponent + inside
            continue
        for factor in sp.Mul.make_args(sp.expand_power_base(whole, force=True, deep=False)):
            base, index = factor.as_base_exp()
            if not factor.has(x):
                constant *= factor
            elif base == x and not index.has(x):
                power += index
            elif base.func is sp.exp or base is S.Exp1:
                exponent += sp.expand_log(sp.log(factor), force=True)
            else:
                rest.append(factor)
    return constant, power, exponent, rest


def _bell(exponent: Basic, x: Basic, setting: Setting) -> tuple[Basic, Basic, Basic] | None:
    """(μ, σ, h), if the exponent is h - (x - μ)²/(2σ²)."""
    if not exponent.is_polynomial(x) or sp.degree(exponent, x) != 2:
        return None
    a, b, c = sp.Poly(exponent, x).all_coeffs()
    variance = sp.factor(-1 / (2 * a))
    if not setting.requires(variance > 0):
        return None
    sd = sp.powdenest(sp.sqrt(variance), force=True)
    if not setting.requires(sd > 0):
        sd = -sd
    return sp.factor(b * variance), sd, sp.expand(sp.cancel(c - b**2 / (4 * a)))
