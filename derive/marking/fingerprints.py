"""Two quick tests on formulas as written, which settle most answers before any sympy object is built.

Each can only confirm what the kernel's test would find, and stays silent otherwise.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from hashlib import blake2b
from typing import Any

import sympy as sp
from sympy import Basic

from derive.kernel import written as w

# Any large prime serves, so long as nobody would type it.
_PRIME = 0xB3F1_9C47_62AD_0E85_D7C3_418B_5F26_E9A0_7D14_C8F3_2C1B
_LARGEST_EXPONENT = 10**6
_ROUNDING = 1e-15
_SMOOTH: dict[Any, Callable[[float], float]] = {
    sp.exp: math.exp,
    sp.log: math.log,
    sp.sin: math.sin,
    sp.cos: math.cos,
    sp.tan: math.tan,
    sp.sec: lambda x: 1 / math.cos(x),
    sp.csc: lambda x: 1 / math.sin(x),
    sp.cot: lambda x: 1 / math.tan(x),
    sp.sinh: math.sinh,
    sp.cosh: math.cosh,
    sp.tanh: math.tanh,
    sp.erf: math.erf,
    sp.gamma: math.gamma,
    sp.factorial: lambda x: math.gamma(x + 1),
    sp.Abs: abs,
}


def identical(left: Basic, right: Basic) -> bool:
    """Whether two formulas in symbols are the same rational function of their symbols and function values.

    Both are worked out modulo a large prime, with a hash for each symbol and each function value. Unequal ones
    of degree d agree with a chance of about d in 2¹⁷⁵.
    """
    try:
        return _residue(left) == _residue(right)
    except (NotImplementedError, ValueError):
        return False


def _hashed(*parts: Any) -> int:
    return int.from_bytes(blake2b(repr(parts).encode(), digest_size=24).digest()) % _PRIME


def _residue(node: Basic) -> int:
    kind = type(node)
    if kind is sp.Symbol and node.is_commutative:
        return _hashed(node.name)
    if node.is_Rational:
        return int(node.p * pow(node.q, -1, _PRIME) % _PRIME)
    if node.is_NumberSymbol:
        return _hashed(kind, float(node))
    if kind is w.Rounded:
        return _residue(node.source)
    if kind is w.Call:
        return _hashed(node.function, *map(_residue, node.arguments))
    if kind not in (w.Plus, w.Minus, w.Times, w.Over, w.Power, w.Root):
        raise NotImplementedError
    parts = [_residue(x) for x in node.args]
    if kind is w.Plus:
        return sum(parts) % _PRIME
    if kind is w.Minus:
        return -parts[0] % _PRIME
    if kind is w.Times:
        return math.prod(parts) % _PRIME
    if kind is w.Over:
        return parts[0] * pow(parts[1], -1, _PRIME) % _PRIME
    base, exponent = parts if kind is w.Power else (parts[0], pow(2, -1, _PRIME))
    if min(exponent, _PRIME - exponent) <= _LARGEST_EXPONENT:
        return pow(base, exponent if exponent <= _LARGEST_EXPONENT else exponent - _PRIME, _PRIME)
    if kind is w.Power and node.args[0] is sp.E:
        return _hashed(sp.exp, exponent)
    return _hashed(w.Power, base, exponent)


def far_apart(left: Basic, right: Basic, point: Mapping[Basic, float]) -> bool:
    """Whether two formulas differ at `point` by a million times what floating point could account for."""
    try:
        (ours, our_error), (theirs, their_error) = _estimate(left, point), _estimate(right, point)
    except (NotImplementedError, ArithmeticError, ValueError):
        return False
    return abs(ours - theirs) > 1e6 * (our_error + their_error)


def _estimate(node: Basic, point: Mapping[Basic, float]) -> tuple[float, float]:
    """A value and a bound on its error."""
    if node.is_Symbol or node.is_Rational or node.is_NumberSymbol:
        value = point[node] if node.is_Symbol else node.p / node.q if node.is_Rational else float(node)
        return _sized(value, 0.0) if value or not node.is_zero else (0.0, 0.0)
    if type(node) is w.Rounded:
        return _estimate(node.source, point)
    if type(node) is w.Call and node.function in _SMOOTH and len(node.args) == 2:
        return _through(_SMOOTH[node.function], _estimate(node.args[1], point))
    if type(node) not in (w.Plus, w.Minus, w.Times, w.Over, w.Power, w.Root):
        raise NotImplementedError
    parts = [_estimate(x, point) for x in node.args]
    if type(node) is w.Plus:
        return math.fsum(x for x, _ in parts), sum(error + abs(x) * _ROUNDING for x, error in parts)
    if type(node) is w.Minus:
        return -parts[0][0], parts[0][1]
    if type(node) is w.Power and node.args[1].is_Integer:
        return _through(lambda x: x ** parts[1][0], parts[0])
    if type(node) is w.Times:
        return reduce(lambda a, b: _through(operator.mul, a, b), parts)
    functions: dict[type, Callable[..., float]] = {w.Over: operator.truediv, w.Power: math.pow, w.Root: math.sqrt}
    return _through(functions[type(node)], *parts)


def _through(function: Callable[..., float], *arguments: tuple[float, float]) -> tuple[float, float]:
    """An argument must be known to nine digits, so that the function is as good as linear within its error."""
    values = [x for x, _ in arguments]
    value, moved = function(*values), 0.0
    for index, (x, error) in enumerate(arguments):
        if error > 1e-9 * min(abs(x), 1e3 if function not in (operator.mul, operator.truediv) else math.inf):
            raise NotImplementedError
        moved += abs(function(*values[:index], x + error, *values[index + 1 :]) - value)
    return _sized(value, moved)


def _sized(value: float, error: float) -> tuple[float, float]:
    if not 1e-280 < abs(value) < 1e280:
        raise OverflowError
    return value, error + abs(value) * 4 * _ROUNDING
