"""Recognises a named family in a hazard rate, cumulative hazard, reliability function, cdf or density.

The elasticity of the density, t f'(t)/f(t), needs no integral whichever of them is given, and is a sum of one or two
simple terms for every family. These suggest the parameters, and the suggestion is then tested against what was typed.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Rational, S, oo

from derive.errors import InputError
from derive.kernel.deadline import bounded
from derive.kernel.domain import Domain
from derive.kernel.equality import equal
from derive.kernel.evaluation import Undecided, Undefined, difference
from derive.kernel.inert import InertPower
from derive.kernel.meaning import meaning, power
from derive.kernel.written import replace as put_in
from derive.lifetimes.elementary_laws import Gompertz, Pareto, Uniform
from derive.lifetimes.family import Family
from derive.lifetimes.given_function import GivenFunction, read
from derive.lifetimes.laws import Exponential, Weibull
from derive.lifetimes.lifetime import Lifetime
from derive.lifetimes.pieces import Piece
from derive.lifetimes.tabulated_laws import Gamma, Lognormal, Normal
from derive.lifetimes.theorems import t

Guess = tuple[Callable[..., Family], dict[str, Basic]]
_WORK = 400_000


def recognise(key: str, formula: Any, variable: Any, assuming: Any, unit: str) -> Lifetime:
    if not isinstance(unit, str):
        raise InputError(f'the unit must be text, such as "hours", not {unit!r}')
    given = read(key, formula, variable, assuming)
    for family, values in _guesses(given):
        if given.is_rounded:
            values = {role: _as_typed(value) for role, value in values.items()}
        try:
            law = family(**values, unit=unit)
        except InputError:
            continue
        # A log-mean may have either sign.
        law._assumed = assumed = given.assumed if family is Lognormal else given.domain
        if (stated := _as_given(law, given)) is not None:
            law = family(**values, unit=unit)
            law._time, law._given, law._assumed = given.time, stated, assumed
            return law
    from derive.lifetimes.stated import StatedLifetime  # only this needs the integrator

    return StatedLifetime(given, unit)


def _guesses(given: GivenFunction) -> Iterator[Guess]:
    if len(given.living) != 1:
        return
    (piece,) = given.living
    expr = meaning(piece.formula).replace(InertPower, sp.Pow)
    for tidy in (sp.factor_terms, sp.simplify):
        if (terms := bounded(_elasticity, given.key, expr, tidy, work=_WORK)) is not None:
            yield from _suggested(terms, piece)
        if not expr.has(sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh):
            return


def _elasticity(key: str, expr: Basic, tidy: Any) -> dict[Basic, Basic]:
    """Each function of t in t f'(t)/f(t), with its coefficient."""
    expr = _among_positives(tidy(expr))
    if key in ("cumulative_hazard", "reliability", "cdf"):
        expr = _among_positives(sp.factor_terms(sp.expand_mul(sp.diff(expr, t))))
    slope = sp.Add(*(_logarithmic_slope(factor) for factor in sp.Mul.make_args(expr)))
    total = t * (slope - expr if key in ("hazard", "cumulative_hazard") else slope)
    total = sp.cancel(total) if total.is_rational_function(t) and not total.is_polynomial(t) else total
    terms: dict[Basic, Basic] = {}
    for term in sp.Add.make_args(sp.expand(sp.expand_log(total, force=True), power_exp=False, power_base=False)):
        coefficient, rest = _among_positives(sp.expand_power_exp(term)).as_independent(t, as_Add=False)
        terms[rest] = terms.get(rest, S.Zero) + coefficient
    return {rest: sp.factor_terms(coefficient) for rest, coefficient in terms.items() if coefficient != 0}


def _logarithmic_slope(factor: Basic) -> Basic:
    base, exponent = factor.as_base_exp()
    return sp.diff(exponent, t) * sp.log(base) + exponent * sp.diff(base, t) / base


def _suggested(terms: dict[Basic, Basic], piece: Piece) -> Iterator[Guess]:
    constant = terms.pop(S.One, S.Zero)
    if not terms and piece.upper != oo:
        yield Uniform, {"lower": piece.lower, "upper": piece.upper}
    elif not terms:
        yield Pareto, {"scale": piece.lower, "shape": -constant - 1}
    elif set(terms) == {t, t**2}:
        yield Normal, {"mean": -terms[t] / terms[t**2], "sd": _root(-1 / terms[t**2], 2)}
    elif len(terms) == 2 and t in terms:
        growth = terms.pop(t)
        ((rest, coefficient),) = terms.items()
        yield Gompertz, {"rate": -coefficient * (rest / t).subs(t, 0), "growth": growth}
    elif len(terms) == 1:
        ((rest, coefficient),) = terms.items()
        base, shape = rest.as_base_exp()
        if rest == t:
            yield (
                (Gamma, {"shape": constant + 1, "rate": -coefficient})
                if constant
                else (Exponential, {"rate": -coefficient})
            )
        elif rest == sp.log(t):
            yield Lognormal, {"mu": sp.expand(-(constant + 1) / coefficient), "sigma": _root(-1 / coefficient, 2)}
        elif base == t and not shape.has(t):
            yield Weibull, {"scale": _root(sp.cancel(-shape / coefficient), shape), "shape": shape}


def _root(value: Basic, order: Any) -> Basic:
    return _among_positives(power(value, 1 / sp.sympify(order)))


def _among_positives(expr: Basic) -> Basic:
    """Powers split and gathered, as they may be when every base is positive."""
    return sp.powsimp(sp.powdenest(sp.expand_power_base(expr, force=True), force=True), combine="exp")


def _as_typed(value: Basic) -> Basic:
    """sympy turns (t/570)**0.5 into 0.04188539… × t**0.5 as it is typed. This finds the 570 again."""
    if value.free_symbols or not value.is_extended_real:
        return value
    short = Rational(f"{float(value):.8g}")
    return short if abs(float(short) - float(value)) <= 1e-12 * abs(float(value)) else value


def _as_given(law: Family, given: GivenFunction) -> GivenFunction | None:
    """`given` if it is this law's function, written the family's way if sympy has rounded it. Otherwise None."""
    (piece,), own = given.living, law._living
    flat = [(x.formula, x.lower == 0 and x.upper != oo) for x in given.pieces if x != piece]
    if (piece.lower, piece.upper) != (own.lower, own.upper) or any(
        formula != (given.kind.before if first else given.kind.after) for formula, first in flat
    ):
        return None
    form = put_in(law._form(given.key, t)[0], law._parameters)
    typed, expected = meaning(piece.formula), meaning(form)
    domain = Domain.of([law._valued_domain, piece.inside(t)])
    if next(domain.points(typed.free_symbols), None) is None:
        return None
    if equal(typed, expected, domain).holds:
        return given
    if given.is_rounded and _nearly(typed, expected, domain):
        return replace(given, pieces=tuple(replace(x, formula=form) if x == piece else x for x in given.pieces))
    return None


def _nearly(typed: Basic, expected: Basic, domain: Domain) -> bool:
    try:
        points = itertools.islice(domain.points(typed.free_symbols | {t}), 5)
        return all(abs(difference(typed / expected, S.One, point)) < 1e-9 for point in points)
    except (Undefined, Undecided):
        return False
