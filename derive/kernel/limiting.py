"""Hands an integral, a sum, a product or a limit to its numerical method, with what its formula tells of its shape."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.kernel import approach, quadrature, series
from derive.kernel.corners import kinks, turning_quantities
from derive.kernel.inert import InertPower
from derive.kernel.landmarks import Landmarks
from derive.kernel.quadrature import Undecided, Undefined

if TYPE_CHECKING:
    from derive.kernel.evaluation import Evaluation

_MOST_ADDED = 500
_MOST_ROUNDING = 1e-9
# Not far below this, every exponential is given one and the same value.
_UNDERFLOW_BITS = -(2**3990)
_SMOOTH = (sp.exp, sp.log, sp.gamma, sp.factorial, sp.binomial, InertPower)


def limiting(expr: Basic, run: Evaluation, bits: int) -> tuple[Any, Any, int]:
    """The value, absolute error and cost of an integral, a sum, a product or a limit."""
    with mp.workprec(bits or quadrature.BITS):
        if isinstance(expr, sp.Limit):
            return *_limit(run, *expr.args), run.work
        *inner, (variable, *ends) = expr.limits
        if len(ends) != 2:
            raise Undecided("an integral without limits has no value")
        body = expr.func(expr.function, *inner) if inner else expr.function
        lower, upper = map(run.value, ends)
        if isinstance(expr, sp.Integral):
            value, error = _integral(run, body, variable, lower, upper)
        elif isinstance(expr, sp.Sum):
            value, error = _series(run, body, variable, lower, upper)
        elif upper - lower > run.most_work:
            raise Undecided("it has too many factors")
        else:
            value, error = mp.fprod(map(run.along(body, variable), series.integers(lower, upper))), 0
        return value, max(error, abs(value) * 1e-12 if run.inexact else 0), run.work


def _limit(run: Evaluation, body: Basic, variable: Basic, point: Basic, side: Basic) -> tuple[Any, Any]:
    curve, place = run.along(body, variable), run.value(point)
    exponents = [x.exp for x in body.atoms(sp.Pow) if x.base.has(variable) and not x.exp.has(variable)]
    least = min((abs(run.value(x)) or 1 for x in exponents if x.free_symbols <= run.point.keys()), default=1)
    # t to the power 0.001 has hardly moved by 10¹⁰⁰, so the approach is quickened as much.
    pace = 1 / least if least < 0.1 and (mp.isinf(place) or not place) else 1

    def at(x: Any, shift: int = 0) -> Any:
        x = x if pace == 1 else mp.sign(x) * abs(x) ** pace
        height = curve(mp.floor(x) + shift if variable.is_integer and mp.isinf(place) else x)
        return height if mp.mag(height) > _UNDERFLOW_BITS else mp.zero

    value, error = approach.limit(at, place, str(side))
    if variable.is_integer and mp.isinf(place):
        other, doubt = approach.limit(lambda x: at(x, 1), place, str(side))
        if value != other and not abs(value - other) <= 20 * (error + doubt):
            raise Undefined("its odd and its even terms have different limits")
    return value, error


def _integral(run: Evaluation, body: Basic, variable: Basic, lower: Any, upper: Any) -> tuple[Any, Any]:
    landmarks = Landmarks(run, variable, lower, upper)
    corners = _corners(run, body, variable, landmarks)

    def area(part: Basic) -> tuple[Any, Any]:
        return quadrature.integral(run.integrand(part, variable), lower, upper, corners, landmarks.marks(part))

    value, error = _by_terms(area, body)
    # The nodes are rounded, which counts for more where a peak is narrow beside its place, as under a huge power.
    sizes = [mp.one, *(abs(run.point[x]) for x in body.free_symbols - {variable} if run.point.get(x))]
    return value, max(error, abs(value) * min(mp.ldexp(max(sizes) / min(sizes), 4 - mp.prec), _MOST_ROUNDING))


def _series(run: Evaluation, body: Basic, variable: Basic, lower: Any, upper: Any) -> tuple[Any, Any]:
    is_smooth = all(isinstance(x, _SMOOTH) for x in body.atoms(sp.Function, sp.Sum, sp.Product, sp.Integral))
    is_long = is_smooth and mp.isint(upper - lower) and upper - lower > _MOST_ADDED
    if (mp.isfinite(upper - lower) and not is_long) or mp.isinf(lower):
        return series.series(run.along(body, variable), lower, upper)
    landmarks = Landmarks(run, variable, lower, upper, whole=True)
    if is_long:
        with suppress(Undecided), mp.workprec(quadrature.BITS + 40):
            return series.long_sum(run.along(body, variable), lower, upper, landmarks.marks(body))
        return series.series(run.along(body, variable), lower, upper)
    corners = _corners(run, body, variable, landmarks)
    costly = any(x.has(variable) for inner in body.atoms(sp.Sum, sp.Product) for x in inner.limits)

    def total(part: Basic) -> tuple[Any, Any]:
        marks = [] if costly else landmarks.marks(part)
        return series.series(run.integrand(part, variable), lower, upper, corners, marks, costly)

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
