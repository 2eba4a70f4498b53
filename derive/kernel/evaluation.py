"""Numerical values of ordinary sympy, at whatever precision it takes to trust them."""

from __future__ import annotations

import operator
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import libmp, mp
from mpmath.libmp import NoConvergence
from sympy import Basic, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from derive.kernel import approach, quadrature
from derive.kernel.distributions import Tabulated
from derive.kernel.inert import Computed, InertPower
from derive.kernel.limiting import limiting
from derive.kernel.operations import (
    FUNCTIONS,
    LARGEST_EXPONENT_BITS,
    applied,
    arbitrary,
    exponential,
    from_raw,
    quotient,
    raised,
    real,
)
from derive.kernel.quadrature import Undecided, Undefined
from derive.kernel.rationals import rational_value

__all__ = ["Evaluation", "Point", "Undecided", "Undefined", "difference", "holds_at", "number", "precision"]

Point = dict[Basic, Any]
"""A value for each symbol: a Fraction or an mpmath number."""

NUMERICAL = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Derivative, Computed)
"""Nodes whose value takes a numerical method, and so is slow or has a limited accuracy."""
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

_MOST_WORK = 5_000_000
# Rounding errors stay within this many of the last bits.
_NOISY_BITS = 24
_SNAPPED_BITS = 80
_PERIODIC = (sp.Mod, sp.frac, sp.sin, sp.cos, sp.tan)
# A numerical method's estimate of its own error is no bound.
_NUMERICAL_NOISE = 1e-13
# mpmath keeps its precision in one global.
_LOCK = threading.RLock()
_MOST_SAMPLES = ContextVar("samples", default=0)


@contextmanager
def hurried(samples: int) -> Iterator[None]:
    """Inside this block, an integral or a sum that needs more than about so many samples is left undecided."""
    token = _MOST_SAMPLES.set(samples)
    try:
        yield
    finally:
        _MOST_SAMPLES.reset(token)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _LOCK, mp.workprec(bits):
        yield


@contextmanager
def _faults() -> Iterator[None]:
    """What mpmath's errors say of a value."""
    try:
        yield
    except (ZeroDivisionError, ValueError) as error:
        raise Undefined(str(error) or "division by zero") from None
    except (NoConvergence, OverflowError, RecursionError, NotImplementedError) as error:
        raise Undecided(f"it cannot be evaluated ({error})") from None


def to_mpf(value: Any) -> Any:
    return quotient(value.numerator, value.denominator, mp.prec) if type(value) in (Fraction, int) else value


def to_fraction(value: Any) -> Fraction:
    sign, mantissa, exponent, _ = value._mpf_
    return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent)


class Evaluation:
    """One pass at mpmath's current precision, which notes how far its result can be trusted.

    `spread` is the most bits by which a term lay below another, so that it may have been absorbed. `lost` is
    the most bits that cancelled. `inexact` says that a numerical method was used; with `shaken`, each such
    value is moved by its own error, which shows what that error does to the result.
    `is_blind` says that a sum of ordinary terms has cancelled to nothing, which more digits could mend.

    Where a tie decides the outcome, as in t < 1/3 at a third, it is settled in exact fractions. `snapping` is for a
    point that only stands for an irrational one: then whatever agrees to 24 digits is a tie.
    """

    def __init__(self, point: Point, seed: int = 0, shaken: bool = False, snapping: bool = False) -> None:
        self.point = self._first = {symbol: mp.convert(to_mpf(value)) for symbol, value in point.items()}
        self._given = point
        self.snapping = snapping
        self.seed = seed
        self.shaken = shaken
        self.spread = self.lost = self.work = 0
        self.most_work = _MOST_WORK
        self.estimates = 0
        self.inexact = self.is_blind = False
        self.largest_error: Any = 0

    def __call__(self, expr: Basic) -> Any:
        """Raises Undefined where there is no real value, and Undecided where we cannot find it."""
        with _faults():
            return self.value(expr)

    def value(self, expr: Basic) -> Any:
        self.work += 1
        if expr.is_Symbol:
            if (given := self.point.get(expr)) is None:
                raise Undecided(f"{expr} has no value")
            return given
        if expr.is_Rational:
            if expr.q != 1:
                self.spread = max(self.spread, min(expr.p.bit_length(), expr.q.bit_length()))
            return quotient(expr.p, expr.q, mp.prec)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            return self._product(expr.args)
        if expr.is_Pow or isinstance(expr, InertPower):
            base, exponent = self.value(expr.args[0]), expr.args[1]
            if exponent.is_Integer and abs(exponent.p) < 2**20:
                return from_raw(libmp.mpf_pow_int(base._mpf_, exponent.p, mp.prec, "n"))
            return self._power(base, (self._whole if base._mpf_[0] else self.value)(exponent))
        if type(expr) is sp.exp:
            return self._exponential(self.value(expr.args[0]))
        if expr in (S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
            raise Undefined("it has no real value")
        if expr.is_Number or expr.is_NumberSymbol:
            return expr._to_mpmath(mp.prec, allow_ints=False)
        if isinstance(expr, sp.Piecewise):
            for case in expr.args:
                if self.truth(case.cond):
                    return self.value(case.expr)
            raise Undefined("none of its cases applies")
        if isinstance(expr, (*NUMERICAL, sp.Subs)):
            return self._numerical(expr)
        if isinstance(expr, AppliedUndef | sp.Indexed):
            arguments = expr.indices if isinstance(expr, sp.Indexed) else expr.args
            return arbitrary(expr, list(map(self.value, arguments)), self.seed)
        return self._function(expr)

    def truth(self, condition: Basic) -> bool:
        return truth(condition, self._compared)

    def _compared(self, relation: Basic) -> bool:
        left, right = self.value(relation.lhs), self.value(relation.rhs)
        if mp.isfinite(left - right) and self._is_minute(left - right, mp.mag(left or right or 1)):
            exact = self._exact(sp.Add(relation.lhs, -relation.rhs, evaluate=False))
            left, right = (left, right) if exact is None else (exact, 0)
        return bool(COMPARISONS[relation.rel_op](left, right))

    # Sums and products are most of the work, so they use mpmath's raw numbers: (sign, digits, exponent, bit count).
    def _sum(self, expr: Basic) -> Any:
        estimates = self.estimates
        terms = [self.value(term)._mpf_ for term in expr.args]
        total = libmp.mpf_sum(terms, mp.prec, "n")
        sizes = [term[2] + term[3] for term in terms if term[1]]
        if sizes and (total[1] or total == libmp.fzero):
            lost = max(sizes) - total[2] - total[3] if total[1] else mp.prec
            if lost > self._tie_bits and (exact := self._exact(expr)) is not None:
                return to_mpf(exact)
            self.spread = max(self.spread, max(sizes) - min(sizes))
            self.lost = max(self.lost, lost)
            self.is_blind |= lost > mp.prec - 60 and estimates == self.estimates
        return from_raw(total)

    def _product(self, factors: tuple[Basic, ...]) -> Any:
        if len(factors) == 2 and factors[0] is S.NegativeOne:
            return mp.make_mpf(libmp.mpf_neg(self.value(factors[1])._mpf_))
        bits, product = mp.prec, self.value(factors[0])._mpf_
        for factor in factors[1:]:
            product = libmp.mpf_mul(product, self.value(factor)._mpf_, bits, "n")
        return from_raw(product)

    def _whole(self, expr: Basic) -> Any:
        """The value of `expr`, as a whole number if it is one but for rounding."""
        value = self.value(expr)
        if expr.is_Atom and not self.snapping:
            return value
        if mp.isfinite(value) and value and self._is_minute(value - (nearest := mp.nint(value)), mp.mag(value)):
            if not self.snapping and (exact := self._exact(expr)) is not None:
                return to_mpf(exact)
            # ln(10ⁿ)/ln(10) is whole, but 1 - exp(-1000) only looks so.
            return nearest if self.snapping or self.spread < mp.prec // 2 else value
        return value

    def _is_minute(self, gap: Any, size: int) -> bool:
        return not gap or size - mp.mag(gap) > self._tie_bits

    @property
    def _tie_bits(self) -> int:
        return _SNAPPED_BITS if self.snapping else int(mp.prec) - _NOISY_BITS

    def _exact(self, expr: Basic) -> Fraction | None:
        def given(symbol: Basic) -> Fraction:
            value = self.point[symbol]
            if value is self._first.get(symbol) and isinstance(self._given[symbol], Fraction | int):
                return Fraction(self._given[symbol])
            if not mp.isint(value) or mp.mag(value) > mp.prec - _NOISY_BITS:
                raise KeyError(symbol)
            return Fraction(int(value))

        try:
            return Fraction(0) if self.snapping else rational_value(expr, given)
        except KeyError:
            return None

    def _power(self, base: Any, exponent: Any) -> Any:
        if base < 0 and not mp.isint(exponent):
            raise Undefined("a root of a negative number")
        size = mp.mag(exponent) if base and mp.isfinite(exponent) else 0
        if size > 20 and (abs(base) != 1 or self.spread > 20):
            # The base's rounding error is multiplied by the exponent.
            self.lost = max(self.lost, size)
        if size > 40:
            sign = -1 if base < 0 and not mp.isint(exponent / 2) else 1
            return sign * exponential(exponent * mp.log(abs(base)))
        return real(raised(base, exponent, mp.prec))

    def _exponential(self, x: Any) -> Any:
        _, digits, exponent, bits = x._mpf_
        if digits and exponent + bits > 20:
            # The exponent's rounding error is a relative error of the result.
            self.lost = max(self.lost, exponent + bits)
        elif digits and exponent + bits < -6:
            # A result within a hair of 1 hides a small term, as a sum does.
            self.spread = max(self.spread, -exponent - bits)
        return exponential(x)

    def _function(self, expr: Basic) -> Any:
        function: Any
        if isinstance(expr, Tabulated):
            function = expr.compute
        else:
            function = FUNCTIONS.get(expr.func) or getattr(mp, type(expr).__name__, None)
        if function is None or not isinstance(expr, sp.core.function.Application):
            raise Undecided(f"there is no way to evaluate {type(expr).__name__}")
        trust = self.spread, self.lost
        arguments = list(map(self.value if isinstance(expr, sp.log) else self._whole, expr.args))
        if expr.func in (sp.floor, sp.ceiling) and self.lost < _NOISY_BITS and 0.01 < mp.frac(arguments[0]) < 0.99:
            self.spread, self.lost = trust
        huge = any(mp.isfinite(x) and mp.mag(x) > LARGEST_EXPONENT_BITS for x in arguments)
        if huge and expr.func not in (sp.log, sp.Abs, sp.Max, sp.Min):
            raise Undecided("a number is too large to work with")
        if expr.func in _PERIODIC and mp.isfinite(arguments[0]) and abs(arguments[0]) > 2**20:
            # Only the last digits of a large argument count.
            if expr.func is sp.Mod and not self.snapping and (exact := self._exact(expr)) is not None:
                return to_mpf(exact)
            self.lost = max(self.lost, mp.mag(arguments[0]))
        if isinstance(expr, sp.log) and not arguments[0]:
            raise Undefined("the logarithm of 0")
        result = real(applied(function, tuple(arguments), mp.prec))
        if expr.func in (sp.sin, sp.cos) and abs(arguments[0]) > 1 and self._is_minute(result, mp.mag(arguments[0])):
            if self.snapping or self._exact(expr.args[0] / S.Pi) is not None:
                return mp.zero
            self.lost = mp.prec
        # A result within a hair of 1 hides a small term, as a sum does; a logarithm there cancels.
        near_one = arguments[0] if isinstance(expr, sp.log) else abs(result)
        if arguments[-1] and 0.99 < near_one < 1.01:
            bits = -mp.mag(near_one - 1) if near_one != 1 else mp.prec
            if isinstance(expr, sp.log):
                self.lost = max(self.lost, bits)
            elif isinstance(expr, Tabulated | sp.erf | sp.tanh | sp.cos | sp.cosh):
                self.spread = max(self.spread, bits)
        return result

    def _numerical(self, expr: Basic) -> Any:
        self.estimates += 1
        if isinstance(expr, sp.Subs):
            return self.with_values(dict(zip(expr.variables, map(self.value, expr.point), strict=True)), expr.expr)
        if isinstance(expr, sp.Derivative):
            variable, inner = expr.variables[0], expr.variables[1:]
            body = sp.Derivative(expr.expr, *inner) if inner else expr.expr
            value, error = approach.slope(self.along(body, variable), self.value(variable))
        elif isinstance(expr, Computed):
            notation = expr.args[0].content
            value = real(mp.convert(notation.routine(*map(self.value, expr.args[1:]))))
            error = abs(value) * notation.accuracy
        else:
            at = tuple((x, self.point[x]) for x in sorted(expr.free_symbols & self.point.keys(), key=str))
            bits = 0 if isinstance(expr, sp.Integral | sp.Limit) else mp.prec
            seed = self.seed if expr.has(AppliedUndef, sp.Indexed) else 0
            if isinstance(found := _remembered(expr, at, seed, bits, _MOST_SAMPLES.get()), Undecided):
                raise type(found)(*found.args)
            value, error, work = found
            self.work += work
        if not error:
            return mp.convert(value)
        self.inexact = True
        self.largest_error = max(self.largest_error, error)
        # Seeded by the value, so that two integrals' errors do not cancel by design.
        return value + error * random.Random(str(value._mpf_)).uniform(0.5, 2) if self.shaken else value

    def with_values(self, values: Point, body: Basic) -> Any:
        if self.work > self.most_work:
            raise Undecided("it takes too long to evaluate")
        outer = self.point
        self.point = outer | values
        try:
            return self.value(body)
        finally:
            self.point = outer

    def along(self, body: Basic, variable: Basic) -> Callable[[Any], Any]:
        return lambda x: self.with_values({variable: x}, body)

    def integrand(self, body: Basic, variable: Basic) -> Callable[[Any], Any]:
        """Far out, 1 - (1 - R)² is all rounding error, and a long tail adds that up. There more digits are used."""

        def at(x: Any) -> Any:
            self.lost = 0
            with suppress(Undefined, ZeroDivisionError):
                value = self.with_values({variable: x}, body)
                if self.lost < 20:
                    return value
            with mp.extraprec(2 * quadrature.BITS):
                return self.with_values({variable: x}, body)

        return at


@lru_cache(maxsize=2048)
def _remembered(expr: Basic, at: tuple[Any, ...], seed: int, bits: int, samples: int) -> Any:
    """A failure is the most costly outcome, so it is kept too."""
    run = Evaluation(dict(at), seed)
    if samples:
        run.most_work = samples * sum(1 for _ in sp.preorder_traversal(expr.args[0]))
    try:
        return limiting(expr, run, bits)
    except Undecided as reason:
        return reason.with_traceback(None)


def truth(condition: Basic, atom_holds: Callable[[Basic], bool]) -> bool:
    """The truth of a condition, given that of its equations and inequalities."""
    if isinstance(condition, Relational):
        return bool(atom_holds(condition))
    if condition in (S.true, S.false):
        return bool(condition)
    if not isinstance(condition, sp.logic.boolalg.BooleanFunction):
        raise Undecided(f"only a theorem can say whether {condition}")
    return bool(condition.func(*(truth(part, atom_holds) for part in condition.args)))


def holds_at(condition: Basic, point: Point, snapping: bool = False) -> bool:
    with precision(160), _faults():
        return Evaluation(point, snapping=snapping).truth(condition)


def difference(left: Basic, right: Basic, point: Point, seed: int = 0) -> Any:
    """left - right at `point`: exactly 0 if the two agree, else right to many digits however small it is.

    Rounding noise shrinks as the precision doubles, and a true difference does not.
    """
    earlier: Any = None
    size: Any = 0
    for bits in (160, 320, 640) if point else (160, 320, 640, 1280, 2560):
        with precision(bits):
            run = Evaluation(point, seed)
            try:
                sides = run(left), run(right)
            except Undefined:
                # 1 / (1 - Φ(40)) divides by zero only for want of digits.
                if min(run.spread, run.lost) < bits - 60:
                    raise
                shrinking = tiny = False
                continue
            if not all(map(mp.isfinite, sides)):
                return mp.zero if sides[0] == sides[1] else sides[0] - sides[1]
            gap, size = sides[0] - sides[1], max(map(abs, sides))
            if run.inexact:
                shaken = Evaluation(point, seed, shaken=True)
                gap = _beyond_error(gap, size, abs(shaken(left) - shaken(right) - gap), sides, run.largest_error)
                if not (gap and run.is_blind and point):
                    return gap
                shrinking = tiny = False
                continue
            nothing_absorbed = run.spread < bits - 60
            tiny = abs(gap) <= mp.ldexp(size, (30 if nothing_absorbed else 70) - bits)
            noise = abs(gap) <= mp.ldexp(size, run.lost - bits // 2) and (run.lost > bits - 60 or size > abs(gap))
            shrinking = noise and bool(earlier) and abs(gap) <= mp.ldexp(abs(earlier), -bits // 4)
            # exp(-10¹⁰⁰) moves with the precision too, but by far more than any power of a rounding error does.
            shrinking = shrinking and not 0 < abs(gap) < mp.ldexp(abs(earlier), -(bits**2))
            if nothing_absorbed and (shrinking or (tiny and (run.lost < 30 or earlier is not None))):
                return mp.zero
            steady = gap and earlier is not None and abs(gap - earlier) <= abs(gap) * 1e-6
            if steady and (nothing_absorbed or run.lost < bits - 60):
                return gap
            earlier = gap
    if shrinking or (tiny and size):
        return mp.zero
    # Seen at the last precision alone: a term that all the others had absorbed, well above the noise.
    just_seen = not point and bits // 2 - 60 <= run.spread < bits - 60
    if just_seen and earlier and abs(earlier) > mp.ldexp(size, run.lost + 60 - bits):
        return earlier
    raise Undecided("its terms are too far apart in size to be added up")


def _beyond_error(gap: Any, size: Any, error: Any, sides: tuple[Any, Any], own_error: Any) -> Any:
    """`error` is what the numerical methods' `own_error` comes to in the gap."""
    if abs(gap) > 20 * error + size * _NUMERICAL_NOISE:
        return gap
    # 10²² (1 - ∫ f) is not 0 just because nothing is known of it.
    if error > size * 1e-6 if all(sides) else error > max(own_error * 1e3, 1e-9):
        raise Undecided("the numerical method is not accurate enough here")
    return mp.zero


def number(expr: Basic) -> Any:
    """The value of an expression without symbols, as an mpmath number."""
    return difference(expr, S.Zero, {})
