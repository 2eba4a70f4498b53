"""The values of single functions and operations, at mpmath's current precision."""

from __future__ import annotations

import random
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import libmp, mp
from sympy import Basic

from derive.kernel.quadrature import Undecided, Undefined

LARGEST_EXPONENT_BITS = 4000
FUNCTIONS: dict[Any, Callable[..., Any]] = {
    sp.Abs: abs,
    sp.Max: lambda *x: max(x),
    sp.Min: lambda *x: min(x),
    sp.ceiling: mp.ceil,
    sp.Mod: lambda x, y: x % y,
    sp.Heaviside: lambda x, at_zero=0.5: mp.mpf(x > 0) if x else at_zero,
    sp.lowergamma: lambda s, x: mp.gammainc(s, 0, x),
    sp.uppergamma: lambda s, x: mp.gammainc(s, x),
    sp.polygamma: lambda order, x: mp.psi(int(order), x),
    sp.LambertW: mp.lambertw,
    sp.Ei: mp.ei,
    sp.Si: mp.si,
    sp.Ci: mp.ci,
    sp.RisingFactorial: mp.rf,
    sp.FallingFactorial: mp.ff,
    sp.KroneckerDelta: lambda x, y: mp.mpf(x == y),
    sp.betainc_regularized: lambda *x: mp.betainc(*x, regularized=True),
    sp.erfcinv: lambda x: mp.erfinv(1 - x),
}


# A scan or a quadrature meets the same constants at every point. `bits`, the current precision, is part of the key.
@lru_cache(maxsize=1024)
def quotient(above: int, below: int, bits: int) -> Any:
    return mp.mpf(above) / below


@lru_cache(maxsize=1024, typed=True)
def raised(base: Any, exponent: Any, bits: int) -> Any:
    return base**exponent


@lru_cache(maxsize=4096)
def applied(function: Callable[..., Any], arguments: tuple[Any, ...], bits: int) -> Any:
    return mp.convert(function(*arguments))


def exponential(x: Any) -> Any:
    is_negative, digits, exponent, bits = x._mpf_
    if digits and exponent + bits > LARGEST_EXPONENT_BITS:
        if not is_negative:
            raise Undecided("a number is too large to work with")
        return mp.ldexp(1, -(2**LARGEST_EXPONENT_BITS))
    if digits and exponent + bits > mp.prec + 10:
        # The argument's last bit is worth more than a factor of 1000, so the size is all that can be known.
        return mp.ldexp(1, int(x / mp.ln2))
    return mp.make_mpf(libmp.mpf_exp(x._mpf_, mp.prec, "n"))


def from_raw(raw: Any) -> Any:
    if raw == libmp.fnan:
        raise Undefined("it has no real value")
    return mp.make_mpf(raw)


def real(value: Any) -> Any:
    if not isinstance(value, mp.mpf) or mp.isnan(value):
        raise Undefined("it has no real value")
    return value


def arbitrary(expr: Basic, arguments: list[Any], seed: int) -> Any:
    """A function that nothing defines is a different smooth, integrable function at each point.

    By the seed it is positive, changes sign, or is negative. Later seeds vary its size more.
    """
    indexed = isinstance(expr, sp.Indexed)
    rng = random.Random(f"{expr.base if indexed else expr.func}/{seed}")
    height = 10 ** (rng.uniform(-1, 1) * (1 if seed < 3 else 4))
    bell = height / (1 + mp.fsum(rng.uniform(0.02, 0.1) * (x - rng.random()) ** 2 for x in arguments)) ** 2
    if expr.is_nonnegative or seed % 3 == 0:
        return bell
    if seed % 3 == 2:
        return -bell if seed < 3 else rng.choice((-1, 1)) * bell
    place = mp.fsum(arguments)
    if indexed and seed > 3:
        return bell * mp.cospi(place)
    distances = [place - k - rng.uniform(0.3, 0.7) for k in (0, 1)[: 1 + (seed < 3)]]
    return bell * mp.fprod(x / mp.hypot(x, 1) for x in distances)
