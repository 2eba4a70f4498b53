"""Recognises a family from its hazard rate."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy import Basic, Rational

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.meaning import power
from derive.kernel.numbers import exact
from derive.kernel.plain import plain
from derive.kernel.written import Over, written
from derive.lifetimes.family import Family
from derive.lifetimes.laws import Exponential, Weibull
from derive.lifetimes.theorems import t

_TIME_NAMES = ("t", "x", "u", "s", "y", "z", "time", "age")


def recognise(given: Any, variable: Any, unit: str) -> Family:
    hazard = givens.quantity(given, "the hazard rate")
    time = _time_in(hazard, variable)
    coefficient, exponent = _as_power(hazard, time)
    if coefficient.is_positive is False:
        raise InputError(f"a hazard rate must be positive, and {plain(written(hazard))} is not")
    shape = exponent + 1
    if shape.is_positive is False:
        raise InputError(f"{plain(written(hazard))} is no hazard rate: its integral from 0 is infinite")
    law: Family
    if exponent == 0:
        law, hazard = Exponential(rate=coefficient, unit=unit), coefficient
    else:
        scale = _among_positives(power(shape / coefficient, 1 / shape))
        if (typed := _typed_scale(given, scale)) is not None:
            scale, hazard = typed, Over(shape, typed) * Over(time, typed) ** exponent
        elif hazard.has(sp.Piecewise):
            hazard = coefficient * time**exponent
        law = Weibull(scale=scale, shape=shape, unit=unit)
    law._time, law._stated_hazard = time, hazard
    return law


def _time_in(hazard: Basic, variable: Any) -> Basic:
    if variable is not None:
        if not isinstance(variable, sp.Symbol):
            raise InputError(f"variable= must be the symbol that stands for time, not {variable!r}")
        return variable
    by_name = {symbol.name: symbol for symbol in hazard.free_symbols}
    if len(by_name) < len(hazard.free_symbols):
        raise InputError("the hazard rate holds two different symbols with one name; make each symbol once")
    return next((by_name[name] for name in _TIME_NAMES if name in by_name), t)


def _as_power(hazard: Basic, time: Basic) -> tuple[Basic, Basic]:
    """c and k such that the hazard is c t^k for t > 0."""
    age = sp.Dummy(positive=True)
    for rewrite in (_among_positives, lambda x: _among_positives(sp.simplify(x))):
        coefficient, rest = rewrite(hazard.xreplace({time: age})).as_independent(age, as_Add=False)
        base, exponent = rest.as_base_exp()
        if not rest.has(age):
            return coefficient * rest, sp.S.Zero
        if base == age and not exponent.has(age):
            return coefficient, exponent
    raise InputError(
        f"the hazard rate {plain(written(hazard))} is neither constant (exponential) nor a multiple of a power of "
        f"{time} (Weibull), and only those can be worked"
    )


def _among_positives(expr: Basic) -> Basic:
    """Powers split and gathered, as they may be when every base is positive."""
    return sp.powsimp(sp.powdenest(sp.expand_power_base(expr, force=True), force=True), combine="exp")


def _typed_scale(given: Any, scale: Basic) -> Basic | None:
    """sympy turns (t/570)**0.5 into 0.04188539… × t**0.5 as it is typed. This finds the 570 again."""
    floats = given.atoms(sp.Float) if isinstance(given, Basic) else ()
    if scale.free_symbols or all(exact(x).q < 10**12 for x in floats):
        return None
    value = float(scale)
    short = Rational(f"{value:.8g}")
    return short if short != scale and abs(float(short) - value) <= 1e-13 * value else None
