"""The constants c₄, d₂ and d₃, and the law of the relative range W = R/σ of a normal sample."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from mpmath import mp
from sympy import Symbol, gamma

from derive.kernel.notation import Notation, function
from derive.kernel.written import Call, Root, Written, hold

LARGEST_RANGE_SAMPLE = 1000
"""The grids below keep their accuracy up to this sample size."""

_ACCURACY = 1e-10
_STEP = 0.08
_GRID = [_STEP * i for i in range(-125, 126)]
_FAR = 25


def c4_formula(n: Any) -> Written:
    """E(S)/σ"""
    return Root(2 / (hold(n) - 1)) * (Call(gamma, hold(n) / 2) / Call(gamma, (hold(n) - 1) / 2))


def _tail(x: float) -> float:
    return math.erfc(x / math.sqrt(2)) / 2


def _density(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _between(middle: float, w: float) -> float:
    """The normal probability of an interval of length w, without cancellation when it is short."""
    if w < 1e-3:
        return _density(middle) * w * (1 + w * w * (middle * middle - 1) / 24)
    return _tail(abs(middle) - w / 2) - _tail(abs(middle) + w / 2)


# Each integral runs over the sample's minimum. The trapezium rule converges geometrically for such integrands.
@lru_cache(maxsize=1024)
def _below(n: float, w: float) -> Any:
    if w <= 0:
        return mp.zero
    if (above := _above(n, w)) < 0.5:
        return mp.mpf(1 - float(above))
    peak, scale = _between(0, w), min(1, max(2 / math.sqrt(n), w / 8))
    area = math.fsum(_density(scale * x - w / 2) * (_between(scale * x, w) / peak) ** (n - 1) for x in _GRID)
    return n * _STEP * scale * area * mp.mpf(peak) ** (n - 1)


@lru_cache(maxsize=1024)
def _above(n: float, w: float) -> Any:
    if w <= 0:
        return mp.one
    if w > _FAR:
        # So far out, no two pairs of observations differ by w at once.
        return n * (n - 1) * mp.ncdf(-w / mp.sqrt(2))
    area = 0.0
    for least in (x - w / 2 for x in _GRID):
        tail = _tail(least)
        beyond = _tail(least + w) / tail
        some_beyond = -math.expm1((n - 1) * math.log1p(-beyond)) if beyond < 1 else 1
        area += _density(least) * tail ** (n - 1) * some_beyond
    return mp.mpf(n * _STEP * area)


@lru_cache(maxsize=256)
def _quantile(n: float, tail: float, upper: bool) -> float:
    low, high = -700.0, 5.0
    while high - low > 1e-12:
        middle = (low + high) / 2
        short = _above(n, math.exp(middle)) > tail if upper else _below(n, math.exp(middle)) < tail
        low, high = (middle, high) if short else (low, middle)
    return math.exp(low)


@lru_cache(maxsize=256)
def _mean(n: float) -> float:
    return _STEP * math.fsum(1 - _tail(x) ** n - _tail(-x) ** n for x in _GRID)


@lru_cache(maxsize=256)
def _sd(n: float) -> float:
    # E(W²) = ∫ 2w P(W > w) dw, with w = ln(1 + exp(u)) so that the integrand dies away at both ends.
    step = 0.2
    points = (math.log1p(math.exp(step * i)) for i in range(-75, 75))
    square = step * math.fsum(2 * w * float(_above(n, w)) * -math.expm1(-w) for w in points)
    return math.sqrt(square - _mean(n) ** 2)


_n = Symbol("n", integer=True, positive=True)

c4 = function("c_4(#1)", _n, c4_formula(_n))
d2 = Notation("d_2(#1)", routine=lambda n: _mean(float(n)), accuracy=_ACCURACY)
d3 = Notation("d_3(#1)", routine=lambda n: _sd(float(n)), accuracy=_ACCURACY)
range_below = Notation(r"P(W_{#1} \le #2)", routine=lambda n, w: _below(float(n), float(w)), accuracy=_ACCURACY)
range_above = Notation("P(W_{#1} > #2)", routine=lambda n, w: _above(float(n), float(w)), accuracy=_ACCURACY)
range_quantile = Notation(
    "F^{-1}_{W_{#1}}(#2)",
    routine=lambda n, level: _quantile(float(n), float(min(level, 1 - level)), level > 0.5),
    accuracy=_ACCURACY,
)
