"""The highest point of a log-likelihood in one parameter, found numerically."""

from __future__ import annotations

import itertools
from contextlib import suppress
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic

from derive.errors import InputError
from derive.inference.sample_law import Ends, between
from derive.kernel.evaluation import Evaluation, precision
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation

_DECADES, _PER_DECADE = 12, 12
_HALVINGS = 140


def highest_point(height: Basic, x: Basic, ends: Ends, data: tuple[Basic, ...]) -> tuple[Basic, int]:
    """Where `height` is greatest, and how many peaks it has. It refuses if the greatest value is at an end."""
    size = sp.Dummy()
    place = sp.lambdify(size, between(ends, size), "mpmath")
    with precision(200):
        curve, slope = _compiled(height, x), _compiled(sp.diff(height, x), x)
        grid = {
            place(mp.mpf(10) ** (mp.mpf(k) / _PER_DECADE))
            for k in range(-_DECADES * _PER_DECADE, _DECADES * _PER_DECADE)
        }
        # The likelihood of a location has its peaks among the data, however far out and close together they are.
        values = sorted({mp.mpf(float(value)) for value in data})
        values = values[:: 1 + len(values) // 60]
        grid |= {a + (b - a) * k / 8 for a, b in itertools.pairwise(values) for k in range(9)}
        slopes = [(at, _real(slope, at)) for at in sorted(grid) if float(ends[0]) < at < float(ends[1])]
        slopes = [(at, value) for at, value in slopes if value]
        brackets = [(a, b) for (a, rise), (b, fall) in itertools.pairwise(slopes) if rise > 0 > fall]
        peaks = [_summit(slope, *bracket) for bracket in brackets]
        best = max(peaks, key=curve, default=None)
        # From any other point of the scan the curve rises to one of these.
        rivals = itertools.chain(*brackets, (at for at, _ in slopes[:1] + slopes[-1:]))
        if best is None or max(map(curve, rivals)) > curve(best) + 1e-20:
            raise InputError(
                f"for these data the likelihood has no maximum with {x} inside {ends}: "
                "it keeps rising towards the boundary"
            )
        if sum(curve(peak) > curve(best) - 1e-20 for peak in peaks) > 1:
            raise InputError(f"the likelihood is equally high at several values of {x}, so there is no one ML estimate")
    return meaning(Notation(rf"\hat{{{sp.latex(x)}}}", routine=lambda: best, accuracy=1e-35)()), len(peaks)


def _compiled(formula: Basic, x: Basic) -> Any:
    """As a function for mpmath, with the fractions and logarithms in it worked out once."""
    # lambdify passes over the whole formula once for each Dummy, so these are plain symbols.
    numbers = [part for part in formula.atoms(sp.Rational, sp.log) if part.is_number and not part.is_Integer]
    names = {part: sp.Symbol(f"c{k}") for k, part in enumerate([x, *numbers])}
    with sp.evaluate(False):
        body = formula.xreplace(names)
    function = sp.lambdify(list(names.values()), body, "mpmath", docstring_limit=0)
    values = list(map(Evaluation({}), numbers))
    return lambda at: function(at, *values)


def _real(function: Any, at: Any) -> Any:
    try:
        value = mp.convert(function(at))
    except (ZeroDivisionError, ValueError, OverflowError):
        return None
    return value if isinstance(value, mp.mpf) and mp.isfinite(value) else None


def _summit(slope: Any, low: Any, high: Any) -> Any:
    with suppress(ValueError, ZeroDivisionError):
        root = mp.findroot(slope, (low, high), solver="anderson")
        step = abs(root) * mp.mpf(10) ** -40
        if low < root < high and slope(root - step) > 0 > slope(root + step):
            return root
    # Halving is ten times as slow, and cannot fail.
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if slope(middle) > 0 else (low, middle)
    return low
