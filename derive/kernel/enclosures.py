"""Interval arithmetic: ranges that are sure to hold a formula's values, and the inequalities that they prove.

This uses mpmath's intervals, which are kept as two ends. python-flint's are about thirty times as fast, but are kept
as a midpoint and a radius, which says nothing of a half-line and little of a range of several decades.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from mpmath import libmp, mp
from mpmath.libmp import finf, fninf, fone, fzero, libmpi, mpf_lt, mpf_sign, round_ceiling, round_floor
from sympy import Basic, S

from derive.kernel.distributions import NormalCdf, NormalQuantile
from derive.kernel.evaluation import precision
from derive.kernel.inert import InertPower

Enclosure = tuple[Any, Any]
"""Two of mpmath's raw numbers."""

_BITS = 100
_MOST_STRETCHES = 80
_FURTHEST_BITS = 600
_FINEST = Fraction(1, 10**4)
_CONSTANTS = {S.Pi: libmp.mpf_pi, S.Exp1: libmp.mpf_e}
_RISING: dict[Any, Callable[[Any], Any]] = {NormalCdf: mp.ncdf, sp.erf: mp.erf, sp.atan: mp.atan, sp.tanh: mp.tanh}
_LEAST_GAMMA = libmp.from_rational(7, 8, _BITS)
_CORNERED = (sp.Abs, sp.Max, sp.Min, sp.floor, sp.ceiling)


class _NoEnclosure(Exception):
    """The formula may have no value somewhere in the range, or holds a function that has no interval version."""


@dataclass(frozen=True)
class Stretch:
    """The numbers between two ends, which are fractions or infinite."""

    lower: Any = -math.inf
    upper: Any = math.inf
    lower_open: bool = True
    upper_open: bool = True

    @property
    def enclosure(self) -> Enclosure:
        return _raw(self.lower, round_floor), _raw(self.upper, round_ceiling)

    @property
    def middle(self) -> Fraction:
        """A simple number inside. Far from 1, it halves the count of digits, so that any scale is soon reached."""
        a, b = self.lower, self.upper
        if a < 0 < b:
            return Fraction(0)
        if b <= 0:
            return -Stretch(-b, -a).middle
        if a < 1 < b:
            return Fraction(1)
        if b == math.inf:
            return 4 * Fraction(a) ** 2
        if a == 0 or b > 16 * a:
            return Fraction(b) ** 2 / 4 if a == 0 else Fraction(2) ** ((_bits(a) + _bits(b)) // 2)
        return Fraction(a + b) / 2

    def halves(self) -> list[Stretch]:
        middle = self.middle
        return [
            Stretch(self.lower, middle, self.lower_open, False),
            Stretch(middle, self.upper, False, self.upper_open),
        ]


def enclose(expr: Basic, stretches: Mapping[Basic, Stretch]) -> Enclosure | None:
    """A range that holds every value of `expr`. None unless it has a value throughout."""
    try:
        return _enclose(expr, stretches)
    except _NoEnclosure:
        return None


def sign_of(expr: Basic, stretches: Mapping[Basic, Stretch]) -> int:
    """1 or -1 if `expr` surely has that sign throughout, else 0."""
    if (found := enclose(expr, stretches)) is None:
        return 0
    return (mpf_sign(found[0]) > 0) - (mpf_sign(found[1]) < 0)


def is_within(number: Basic, lower: Fraction, upper: Fraction) -> bool:
    """Whether a number surely lies in a closed range."""
    if number.is_Rational:
        return lower <= Fraction(number.p, number.q) <= upper
    found = enclose(number, {})
    inner = _raw(lower, round_ceiling), _raw(upper, round_floor)
    return found is not None and libmp.mpf_le(inner[0], found[0]) and libmp.mpf_le(found[1], inner[1])


def is_positive(gap: Basic, stretches: Mapping[Basic, Stretch], strictly: bool) -> tuple[bool, Fraction | None]:
    """Whether `gap` is proved to stay above 0, or at least 0. If not, perhaps a place where it is below.

    With one variable, a stretch that does not close is halved. Where the gap is monotone, one end settles it.
    """
    if _clears(found := enclose(gap, stretches), strictly):
        return True, None
    # An enclosure of a tail reaches 0, though the tail never does.
    terms = sp.Add.make_args(gap) if found else ()
    tails = [x for x in terms if isinstance(x, NormalCdf) or (x.free_symbols and x.is_positive)]
    if tails and _clears(enclose(gap - tails[0], stretches), False):
        return True, None
    if len(stretches) != 1 or not _is_supported(gap):
        return False, None
    ((x, whole),) = stretches.items()
    if not whole.lower < whole.upper:
        return False, None
    slope = None if gap.has(*_CORNERED) else gap.diff(x)
    waiting = [whole]
    for _ in range(_MOST_STRETCHES):
        stretch = waiting.pop()
        found = enclose(gap, {x: stretch})
        is_monotone = found is not None and slope is not None
        if not (_clears(found, strictly) or (is_monotone and _rises_from_end(gap, slope, x, stretch, strictly))):
            middle = stretch.middle
            if abs(_bits(middle or 1)) > _FURTHEST_BITS or stretch.upper - stretch.lower < abs(middle) * _FINEST:
                break
            if sign_of(gap, {x: _only(middle)}) < 0:
                return False, middle
            # A tail that will never close shows soonest if the outer half comes first.
            waiting += stretch.halves()[:: -1 if middle < 0 else 1]
        if not waiting:
            return True, None
    return False, None


def _rises_from_end(gap: Basic, slope: Basic, x: Basic, stretch: Stretch, strictly: bool) -> bool:
    """A smooth gap that is not constant and never falls is above its value at the lower end. So too in mirror."""
    if (steepness := enclose(slope, {x: stretch})) is None:
        return False
    if mpf_sign(steepness[0]) >= 0:
        end, is_open = stretch.lower, stretch.lower_open
    elif mpf_sign(steepness[1]) <= 0:
        end, is_open = stretch.upper, stretch.upper_open
    else:
        return False
    if abs(end) == math.inf:
        return False
    at_end = enclose(gap, {x: _only(end)})
    if _clears(at_end, strictly):
        return True
    return is_open and _clears(at_end, False) and sign_of(gap, {x: _only(stretch.middle)}) > 0


def _only(value: Any) -> Stretch:
    return Stretch(value, value, False, False)


def _clears(found: Enclosure | None, strictly: bool) -> bool:
    return found is not None and mpf_sign(found[0]) >= strictly


def _bits(size: Any) -> int:
    return Fraction(size).numerator.bit_length() - Fraction(size).denominator.bit_length()


def _raw(value: Any, rounding: str) -> Any:
    if abs(value) == math.inf:
        return finf if value > 0 else fninf
    return libmp.from_rational(value.numerator, value.denominator, _BITS, rounding)


def _is_supported(expr: Basic) -> bool:
    known = (sp.exp, sp.log, sp.gamma, sp.sin, sp.cos, InertPower, *_RISING, *_CORNERED)
    inner = (node for node in sp.preorder_traversal(expr) if node.args)
    return all(node.is_Add or node.is_Mul or node.is_Pow or type(node) in known for node in inner)


def _enclose(expr: Basic, stretches: Mapping[Basic, Stretch]) -> Enclosure:
    if expr.is_Rational:
        return _only(Fraction(expr.p, expr.q)).enclosure
    if expr in stretches:
        return stretches[expr].enclosure
    if expr in _CONSTANTS:
        return _CONSTANTS[expr](_BITS, round_floor), _CONSTANTS[expr](_BITS, round_ceiling)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.core.function.Application)):
        raise _NoEnclosure
    parts = [_enclose(part, stretches) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        return reduce(lambda a, b: (libmpi.mpi_add if expr.is_Add else libmpi.mpi_mul)(a, b, _BITS), parts)
    if expr.is_Pow or isinstance(expr, InertPower):
        return _power(*expr.args, *parts)
    return _function(expr, parts)


def _power(base: Basic, exponent: Basic, below: Enclosure, above: Enclosure) -> Enclosure:
    if exponent.is_Integer and 0 <= exponent < 2**32:
        return libmpi.mpi_pow_int(below, int(exponent), _BITS)
    if exponent.is_Integer and -(2**32) < exponent < 0:
        if mpf_sign(below[1]) >= 0 and not _is_above_zero(base, below):
            raise _NoEnclosure
        low, high = libmpi.mpi_pow_int(below, -int(exponent), _BITS)
        low = low if mpf_sign(low) > 0 or mpf_sign(high) < 0 else fzero
        most = finf if low == fzero else libmp.mpf_div(fone, low, _BITS, round_ceiling)
        return libmp.mpf_div(fone, high, _BITS, round_floor), most
    if not (_is_above_zero(base, below) or (mpf_sign(below[0]) == 0 and mpf_sign(above[0]) > 0)):
        raise _NoEnclosure
    return _exp(libmpi.mpi_mul(_log(below), above, _BITS))


def _is_above_zero(expr: Basic, found: Enclosure) -> bool:
    """An enclosure takes in the open end of a positive symbol."""
    return mpf_sign(found[0]) > 0 or bool(expr.is_positive and mpf_sign(found[1]) > 0)


def _log(found: Enclosure) -> Enclosure:
    return libmpi.mpi_log((found[0] if mpf_sign(found[0]) > 0 else fzero, found[1]), _BITS)


def _exp(found: Enclosure) -> Enclosure:
    limit = libmp.from_man_exp(1, 60)
    low, high = found
    low = limit if mpf_lt(limit, low) else fninf if mpf_lt(low, libmp.mpf_neg(limit)) else low
    high = finf if mpf_lt(limit, high) else libmp.mpf_neg(limit) if mpf_lt(high, libmp.mpf_neg(limit)) else high
    return libmpi.mpi_exp((low, high), _BITS)


def _function(expr: Basic, parts: list[Enclosure]) -> Enclosure:
    kind = type(expr)
    if kind in (sp.Max, sp.Min):
        pick = max if kind is sp.Max else min
        return pick((x[0] for x in parts), key=mp.make_mpf), pick((x[1] for x in parts), key=mp.make_mpf)
    if len(parts) != 1:
        raise _NoEnclosure
    low, high = found = parts[0]
    if kind is sp.exp:
        return _exp(found)
    if kind is sp.log and _is_above_zero(expr.args[0], found):
        return _log(found)
    if kind is sp.Abs:
        return libmpi.mpi_abs(found, _BITS)
    if kind in (sp.floor, sp.ceiling):
        whole = libmp.mpf_floor if kind is sp.floor else libmp.mpf_ceil
        return whole(low), whole(high)
    if kind in _RISING:
        top = _padded(_RISING[kind], high, 1)
        return _padded(_RISING[kind], low, -1), fone if kind is not sp.atan and mpf_lt(fone, top) else top
    moderate = all(abs(mp.make_mpf(x)) < 2**60 for x in found)
    if kind in (sp.sin, sp.cos):
        return (libmpi.mpi_sin if kind is sp.sin else libmpi.mpi_cos)(found if moderate else (fninf, finf), _BITS)
    if kind is sp.gamma and mpf_sign(low) > 0 and moderate:
        return libmpi.mpi_gamma(found, _BITS)
    if kind is sp.gamma and _is_above_zero(expr.args[0], found):
        return _LEAST_GAMMA, finf
    if kind is NormalQuantile and mpf_sign(low) > 0 and mpf_lt(high, fone):
        return _padded(NormalQuantile.compute, low, -1), _padded(NormalQuantile.compute, high, 1)
    raise _NoEnclosure


@lru_cache(maxsize=256)
def _padded(function: Callable[[Any], Any], end: Any, outwards: int) -> Any:
    """mpmath finds these to within a few units in the last place, so thirty more bits make a safe end."""
    with precision(_BITS + 30):
        x = mp.make_mpf(end)
        if abs(x) > 2**20:
            x = mp.inf * outwards if mp.sign(x) == outwards else mp.sign(x) * 2**20
        value = function(x)
        return (value + outwards * mp.ldexp(abs(value), -_BITS))._mpf_
