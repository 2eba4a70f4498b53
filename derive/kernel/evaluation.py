"""Numerical values of ordinary sympy, at whatever precision it takes to trust them."""

from __future__ import annotations

import itertools
import operator
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import mp
from mpmath.libmp import NoConvergence
from sympy import Basic, S
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from derive.kernel import quadrature
from derive.kernel.corners import kinks, turning_quantities
from derive.kernel.distributions import Tabulated
from derive.kernel.inert import Computed, InertPower
from derive.kernel.landmarks import Landmarks
from derive.kernel.quadrature import Undecided, Undefined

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
_LARGEST_EXPONENT_BITS = 4000
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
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
# mpmath keeps its precision in one global.
_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _LOCK, mp.workprec(bits):
        yield


def to_mpf(value: Any) -> Any:
    return mp.mpf(value.numerator) / value.denominator if isinstance(value, Fraction | int) else value


def to_fraction(value: Any) -> Fraction:
    sign, mantissa, exponent, _ = value._mpf_
    return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent)


class Evaluation:
    """One pass at mpmath's current precision, which notes how far its result can be trusted.

    `spread` is the most bits by which a term lay below another, so that it may have been absorbed. `lost` is
    the most bits that cancelled. `inexact` says that a numerical method was used; with `shaken`, each such
    value is moved by its own error, which shows what that error does to the result.
    """

    def __init__(self, point: Point, seed: int = 0, shaken: bool = False) -> None:
        self.point = {symbol: to_mpf(value) for symbol, value in point.items()}
        self.seed = seed
        self.shaken = shaken
        self.spread = self.lost = self.work = 0
        self.inexact = False

    def __call__(self, expr: Basic) -> Any:
        """Raises Undefined where there is no real value, and Undecided where we cannot find it."""
        try:
            return self.value(expr)
        except (ZeroDivisionError, ValueError) as error:
            raise Undefined(str(error) or "division by zero") from None
        except (NoConvergence, OverflowError, RecursionError, NotImplementedError) as error:
            raise Undecided(f"it cannot be evaluated ({error})") from None

    def value(self, expr: Basic) -> Any:
        self.work += 1
        if expr.is_Symbol:
            if expr not in self.point:
                raise Undecided(f"{expr} has no value")
            return self.point[expr]
        if expr.is_Rational:
            if expr.q != 1:
                self.spread = max(self.spread, min(expr.p.bit_length(), expr.q.bit_length()))
            return _quotient(expr.p, expr.q, mp.prec)
        if expr.is_Add:
            return self.sum([self.value(term) for term in expr.args])
        if expr.is_Mul:
            if len(expr.args) == 2 and expr.args[0] is S.NegativeOne:
                return mp.fneg(self.value(expr.args[1]), exact=True)
            return _real(mp.fprod(self.value(factor) for factor in expr.args))
        if expr.is_Pow or isinstance(expr, InertPower):
            return self._power(self.value(expr.args[0]), self.value(expr.args[1]))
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
            return self._arbitrary(expr)
        return self._function(expr)

    def truth(self, condition: Basic) -> bool:
        return truth(condition, lambda atom: COMPARISONS[atom.rel_op](self.value(atom.lhs), self.value(atom.rhs)))

    def sum(self, terms: list[Any]) -> Any:
        total = _real(mp.fsum(terms))
        sizes = [mp.mag(term) for term in terms if term]
        if sizes and mp.isfinite(total):
            self.spread = max(self.spread, max(sizes) - min(sizes))
            self.lost = max(self.lost, max(sizes) - mp.mag(total) if total else mp.prec)
        return total

    def _power(self, base: Any, exponent: Any) -> Any:
        if base < 0 and not mp.isint(exponent):
            raise Undefined("a root of a negative number")
        if base and mp.isfinite(exponent) and mp.mag(exponent) > 40:
            sign = -1 if base < 0 and not mp.isint(exponent / 2) else 1
            return sign * _exp(exponent * mp.log(abs(base)))
        return _real(_raised(base, exponent, mp.prec))

    def _function(self, expr: Basic) -> Any:
        function: Any
        if isinstance(expr, Tabulated):
            function = expr.compute
        elif isinstance(expr, sp.exp):
            function = _exp
        else:
            function = _FUNCTIONS.get(expr.func) or getattr(mp, type(expr).__name__, None)
        if function is None or not isinstance(expr, sp.core.function.Application):
            raise Undecided(f"there is no way to evaluate {type(expr).__name__}")
        arguments = [self.value(argument) for argument in expr.args]
        huge = any(mp.isfinite(x) and mp.mag(x) > _LARGEST_EXPONENT_BITS for x in arguments)
        if huge and expr.func not in (sp.log, sp.exp, sp.Abs, sp.Max, sp.Min):
            raise Undecided("a number is too large to work with")
        if isinstance(expr, sp.log) and not arguments[0]:
            raise Undefined("the logarithm of 0")
        result = _real(mp.convert(function(*arguments)))
        if isinstance(expr, sp.exp) and mp.isfinite(arguments[0]) and abs(arguments[0]) > 2**20:
            # The exponent's rounding error is a relative error of the result.
            self.lost = max(self.lost, mp.mag(arguments[0]))
        # A result within a hair of 1 hides a small term, as a sum does; a logarithm there cancels.
        near_one = arguments[0] if isinstance(expr, sp.log) else abs(result)
        if 0.99 < near_one < 1.01:
            bits = -mp.mag(near_one - 1) if near_one != 1 else mp.prec
            if isinstance(expr, sp.log):
                self.lost = max(self.lost, bits)
            elif isinstance(expr, Tabulated | sp.exp | sp.erf | sp.tanh | sp.cos | sp.cosh):
                self.spread = max(self.spread, bits)
        return result

    def _arbitrary(self, expr: Basic) -> Any:
        """A function that nothing defines is a different smooth, integrable function at each point."""
        indexed = isinstance(expr, sp.Indexed)
        rng = random.Random(f"{expr.base if indexed else expr.func}/{self.seed}")
        height = 10 ** rng.uniform(-1, 1) * (1 if expr.is_positive or self.seed % 3 < 2 else -1)
        arguments = [self.value(x) for x in (expr.indices if indexed else expr.args)]
        return height / (1 + mp.fsum(rng.uniform(0.02, 0.1) * (x - rng.random()) ** 2 for x in arguments)) ** 2

    def _numerical(self, expr: Basic) -> Any:
        if isinstance(expr, sp.Subs):
            return self.with_values(dict(zip(expr.variables, map(self.value, expr.point), strict=True)), expr.expr)
        if isinstance(expr, sp.Derivative):
            variable, inner = expr.variables[0], expr.variables[1:]
            body = sp.Derivative(expr.expr, *inner) if inner else expr.expr
            value, error = quadrature.slope(self._along(body, variable), self.value(variable))
        elif isinstance(expr, Computed):
            notation = expr.args[0].content
            value = _real(mp.convert(notation.routine(*map(self.value, expr.args[1:]))))
            error = abs(value) * notation.accuracy
        else:
            at = tuple((x, self.point[x]) for x in sorted(expr.free_symbols & self.point.keys(), key=str))
            bits = 0 if isinstance(expr, sp.Integral | sp.Limit) else mp.prec
            value, error, work = _limiting(expr, at, self.seed if expr.has(AppliedUndef, sp.Indexed) else 0, bits)
            self.work += work
        if not error:
            return value
        self.inexact = True
        # Seeded by the value, so that two integrals' errors do not cancel by design.
        return value + error * random.Random(str(value._mpf_)).uniform(0.5, 2) if self.shaken else value

    def with_values(self, values: Point, body: Basic) -> Any:
        if self.work > _MOST_WORK:
            raise Undecided("it takes too long to evaluate")
        outer = self.point
        self.point = outer | values
        try:
            return self.value(body)
        finally:
            self.point = outer

    def _along(self, body: Basic, variable: Basic) -> Callable[[Any], Any]:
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
def _limiting(expr: Basic, at: tuple[Any, ...], seed: int, bits: int) -> tuple[Any, Any, int]:
    """The value, absolute error and cost of an integral, a sum, a product or a limit."""
    with mp.workprec(bits or quadrature.BITS):
        run = Evaluation(dict(at), seed)
        if isinstance(expr, sp.Limit):
            body, variable, point, side = expr.args
            return *quadrature.limit(run._along(body, variable), run.value(point), str(side)), run.work
        *inner, (variable, *ends) = expr.limits
        if len(ends) != 2:
            raise Undecided("an integral without limits has no value")
        body = expr.func(expr.function, *inner) if inner else expr.function
        lower, upper = map(run.value, ends)
        if isinstance(expr, sp.Integral):
            value, error = _integral(run, body, variable, lower, upper)
        elif isinstance(expr, sp.Sum):
            value, error = _series(run, body, variable, lower, upper)
        else:
            value, error = mp.fprod(map(run._along(body, variable), quadrature.integers(lower, upper))), 0
        return value, max(error, abs(value) * 1e-12 if run.inexact else 0), run.work


def _integral(run: Evaluation, body: Basic, variable: Basic, lower: Any, upper: Any) -> tuple[Any, Any]:
    landmarks = Landmarks(run, variable, lower, upper)
    corners = _corners(run, body, variable, landmarks)

    def area(part: Basic) -> tuple[Any, Any]:
        return quadrature.integral(run.integrand(part, variable), lower, upper, corners, landmarks.marks(part))

    return _by_terms(area, body)


def _series(run: Evaluation, body: Basic, variable: Basic, lower: Any, upper: Any) -> tuple[Any, Any]:
    if mp.isfinite(upper - lower) or mp.isinf(lower):
        return quadrature.series(run._along(body, variable), lower, upper)
    landmarks = Landmarks(run, variable, lower, upper, whole=True)
    corners = _corners(run, body, variable, landmarks)
    costly = any(x.has(variable) for inner in body.atoms(sp.Sum, sp.Product) for x in inner.limits)

    def total(part: Basic) -> tuple[Any, Any]:
        marks = [] if costly else landmarks.marks(part)
        return quadrature.series(run.integrand(part, variable), lower, upper, corners, marks, costly)

    return _by_terms(total, body)


def _by_terms(method: Callable[[Basic], tuple[Any, Any]], body: Basic) -> tuple[Any, Any]:
    """Term by term, each term's mass is found at its own scale.

    Terms may diverge where their sum does not, or cancel until only their errors are left.
    """
    found = None
    with suppress(Undecided):
        if body.is_Add:
            found = quadrature.added([method(x) for x in body.args])
            if found[1] > abs(found[0]) * 1e-12:
                found = min(found, method(body), key=operator.itemgetter(1))
    return found or method(body)


def _corners(run: Evaluation, body: Basic, variable: Basic, landmarks: Landmarks) -> list[Any]:
    corners = [run.value(root) for root in kinks(body, variable) if root.free_symbols <= run.point.keys()]
    return corners + _polynomial_corners(run, body, variable) + landmarks.corners(body)


def _polynomial_corners(run: Evaluation, body: Basic, variable: Basic) -> list[Any]:
    corners = []
    for gap in turning_quantities(body):
        if gap.free_symbols - {variable} <= run.point.keys() and gap.has(variable) and gap.is_polynomial(variable):
            coefficients = list(itertools.dropwhile(operator.not_, map(run.value, sp.Poly(gap, variable).all_coeffs())))
            if 2 < len(coefficients) < 10:
                roots = mp.polyroots(coefficients, maxsteps=500, extraprec=4 * mp.prec)
                corners += [root for root in roots if isinstance(root, mp.mpf)]
    return corners


# A scan or a quadrature meets the same constants at every point. `bits`, the current precision, is part of the key.
@lru_cache(maxsize=1024)
def _quotient(above: int, below: int, bits: int) -> Any:
    return mp.mpf(above) / below


@lru_cache(maxsize=1024, typed=True)
def _raised(base: Any, exponent: Any, bits: int) -> Any:
    return base**exponent


def _exp(x: Any) -> Any:
    if mp.isfinite(x) and mp.mag(x) > _LARGEST_EXPONENT_BITS:
        if x > 0:
            raise Undecided("a number is too large to work with")
        return mp.ldexp(1, -(2**_LARGEST_EXPONENT_BITS))
    return mp.exp(x)


def _real(value: Any) -> Any:
    if not isinstance(value, mp.mpf) or mp.isnan(value):
        raise Undefined("it has no real value")
    return value


def truth(condition: Basic, atom_holds: Callable[[Basic], bool]) -> bool:
    """The truth of a condition, given that of its equations and inequalities."""
    if isinstance(condition, Relational):
        return bool(atom_holds(condition))
    if condition in (S.true, S.false):
        return bool(condition)
    if not isinstance(condition, sp.logic.boolalg.BooleanFunction):
        raise Undecided(f"only a theorem can say whether {condition}")
    return bool(condition.func(*(truth(part, atom_holds) for part in condition.args)))


def holds_at(condition: Basic, point: Point) -> bool:
    with precision(100):
        run = Evaluation(point)
        return truth(condition, lambda atom: COMPARISONS[atom.rel_op](run(atom.lhs), run(atom.rhs)))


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
                return _beyond_error(gap, size, abs(shaken(left) - shaken(right) - gap), sides)
            nothing_absorbed = run.spread < bits - 60
            tiny = abs(gap) <= mp.ldexp(size, (30 if nothing_absorbed else 70) - bits)
            noise = abs(gap) <= mp.ldexp(size, run.lost - bits // 2) and (run.lost > bits - 60 or size > abs(gap))
            shrinking = noise and bool(earlier) and abs(gap) <= mp.ldexp(abs(earlier), -bits // 4)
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


def _beyond_error(gap: Any, size: Any, error: Any, sides: tuple[Any, Any]) -> Any:
    if abs(gap) > 20 * error + size * 1e-30:
        return gap
    if all(sides) and error > size * 1e-6:
        raise Undecided("the numerical method is not accurate enough here")
    return mp.zero


def number(expr: Basic) -> Any:
    """The value of an expression without symbols, as an mpmath number."""
    return difference(expr, S.Zero, {})
