"""What printed statistical tables give for a distribution function or a quantile."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import sympy as sp
from mpmath import mp
from sympy import Basic, Rational

from derive.kernel import distributions as d
from derive.kernel.evaluation import Undecided, Undefined, number, to_fraction
from derive.kernel.meaning import has_unknowns, power
from derive.kernel.numbers import Tables, leading_place, round_to

_UPPER_LEVELS = [Fraction(x, 10_000) for x in (6000, 7000, 8000, 8500, 9000, 9250, 9500, 9750, 9900, 9950, 9990, 9995)]
LEVELS = (*(1 - x for x in reversed(_UPPER_LEVELS)), Fraction(1, 2), *_UPPER_LEVELS)
"""The columns of a table of quantiles."""

QUANTILE_OF = {d.ChiSquareCdf: d.ChiSquareQuantile, d.StudentCdf: d.StudentQuantile, d.FisherCdf: d.FisherQuantile}
_MOST_DEGREES = 200
_FINEST_HEADING = Fraction(1, 10_000)
_FURTHEST_Z = Fraction(10)
_PROBABILITIES = (d.NormalCdf, d.PoissonCdf, d.BinomialCdf)


@dataclass(frozen=True)
class Entry:
    """A printed number, whose last digit stands for 10^place."""

    value: Fraction
    place: int


def entry(function: type[d.Tabulated], arguments: tuple[Fraction, ...], tables: Tables) -> Entry:
    """What the table of `function` prints under these headings."""
    with mp.workprec(70 if function is d.BinomialCdf else 40):
        value = to_fraction(function.compute(*(mp.mpf(x.numerator) / x.denominator for x in arguments)))
    decimals = {
        d.NormalCdf: tables.normal_cdf_decimals,
        d.NormalQuantile: tables.normal_quantile_decimals,
        d.StudentQuantile: tables.t_decimals,
        d.PoissonCdf: tables.poisson_decimals,
        d.BinomialCdf: tables.binomial_decimals,
    }
    if function in decimals:
        return _printed(value, -decimals[function])
    digits = {d.ChiSquareQuantile: tables.chi_square_digits, d.FisherQuantile: tables.f_digits}[function]
    # Rounding may gain a digit, as 9.9996 does.
    shown = round_to(value, leading_place(value) - digits + 1)
    return Entry(shown, leading_place(shown) - digits + 1)


def _printed(value: Fraction, place: int) -> Entry:
    # A binomial probability can end in an exact 5, which binary digits miss by a hair.
    return Entry(round_to(round_to(value, place - 12), place), place)


@lru_cache(maxsize=4096)
def look_up(call: Basic, tables: Tables) -> Entry | None:
    """What a student reads for `call`, whose arguments are looked up first. None if no table would have it.

    A probability that prints as 0 or 1 counts as missing: it would make nonsense of a quotient or a logarithm.
    """
    found = _read(call, tables)
    return None if found and call.func in _PROBABILITIES and found.value in (0, 1) else found


@lru_cache(maxsize=4096)
def _read(call: Basic, tables: Tables) -> Entry | None:
    if not isinstance(call, d.Tabulated) or call.free_symbols or has_unknowns(call):
        return None
    try:
        arguments = tuple(_as_fraction(from_tables(x, tables)) for x in call.args)
        if call.func in QUANTILE_OF:
            return _level_of(call, arguments, tables)
        if call.func is d.NormalCdf:
            z = max(-_FURTHEST_Z, min(arguments[0], _FURTHEST_Z))
            arguments = (round_to(z, -tables.normal_argument_decimals),)
        if not _are_headings(call.func, arguments):
            return None
        return entry(call.func, arguments, tables)
    except (Undefined, Undecided, ValueError):
        return None


def far_tails(expr: Basic, tables: Tables) -> dict[Basic, Entry]:
    """The probabilities that print as 0 or 1 in a sum with other entries, where a student takes them as printed."""
    calls = _multiplied_and_added(expr) if expr.is_Add else []
    if not any(look_up(x, tables) for x in calls):
        return {}
    return {x: found for x in calls if not look_up(x, tables) and (found := _read(x, tables))}


def _multiplied_and_added(expr: Basic) -> list[Basic]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        return [call for part in expr.args for call in _multiplied_and_added(part)]
    return [expr] if expr.func in (*_PROBABILITIES, *QUANTILE_OF) else []


def _with_tails(expr: Basic, tails: dict[Basic, Entry]) -> Basic:
    if expr in tails:
        return Rational(tails[expr].value)
    if tails.keys().isdisjoint(_multiplied_and_added(expr)):
        return expr
    return expr.func(*(_with_tails(x, tails) for x in expr.args))


def _as_fraction(expr: Basic) -> Fraction:
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if not mp.isfinite(value := number(expr)) or abs(mp.mag(value or 1)) > 1000:
        raise ValueError("beyond every table")
    return to_fraction(value)


def _are_headings(function: type[d.Tabulated], arguments: tuple[Fraction, ...]) -> bool:
    *parameters, last = arguments
    if function is d.NormalCdf:
        return True
    if function is d.NormalQuantile:
        # Any level will do, since the table of Φ can be read backwards.
        return _FINEST_HEADING / 2 <= last <= 1 - _FINEST_HEADING / 2
    if function in (d.PoissonCdf, d.BinomialCdf):
        return all(x % _FINEST_HEADING == 0 for x in parameters)
    whole = all(x.denominator == 1 and x <= _MOST_DEGREES for x in parameters)
    return function in QUANTILE_OF.values() and whole and 0 < last < 1 and last % _FINEST_HEADING == 0


def _level_of(call: Basic, arguments: tuple[Fraction, ...], tables: Tables) -> Entry | None:
    """These laws have tables of quantiles only, which give a probability just at their own entries."""
    quantile, (*degrees, point) = QUANTILE_OF[call.func], arguments
    inner = call.args[-1]
    if inner.func is quantile and inner.args[:-1] == call.args[:-1]:
        level = _as_fraction(from_tables(inner.args[-1], tables))
    else:
        probability = _as_fraction(call.func(*map(Rational, arguments)))
        level = min(LEVELS, key=lambda x: abs(x - probability))
    if not _are_headings(quantile, (*degrees, level)) or entry(quantile, (*degrees, level), tables).value != point:
        return None
    return Entry(level, next(-places for places in range(5) if round_to(level, -places) == level))


@lru_cache(maxsize=4096)
def levels_around(call: Basic, tables: Tables) -> tuple[Fraction, Fraction] | None:
    """The two columns between whose entries the point of a chi-square, t or F probability falls.

    Beyond the first column or the last, one of them is 0 or 1. None if the point is an entry, or is so near one
    that the entry's rounding would put it on the wrong side.
    """
    if call.func not in QUANTILE_OF or call.free_symbols or has_unknowns(call) or look_up(call, tables):
        return None
    quantile = QUANTILE_OF[call.func]
    try:
        *degrees, point = (_as_fraction(from_tables(x, tables)) for x in call.args)
        if not _are_headings(quantile, (*degrees, LEVELS[0])) or (point <= 0 and call.func is not d.StudentCdf):
            return None
        index = bisect(LEVELS, _as_fraction(call.func(*map(Rational, (*degrees, point)))))
        lower, upper = (Fraction(0), *LEVELS, Fraction(1))[index : index + 2]
        above = lower == 0 or entry(quantile, (*degrees, lower), tables).value < point
        below = upper == 1 or point < entry(quantile, (*degrees, upper), tables).value
    except (Undefined, Undecided, ValueError):
        return None
    return (lower, upper) if above and below else None


@lru_cache(maxsize=4096)
def from_tables(expr: Basic, tables: Tables) -> Basic:
    """A meaning with each value that the tables have put in, innermost first."""
    if not expr.has(d.Tabulated):
        return expr
    if found := look_up(expr, tables):
        return Rational(found.value)
    if tails := far_tails(expr, tables):
        return from_tables(_with_tails(expr, tails), tables)
    parts = tuple(from_tables(x, tables) for x in expr.args)
    if parts == expr.args:
        return expr
    return power(*parts) if isinstance(expr, sp.Pow) else expr.func(*parts)


@lru_cache(maxsize=4096)
def by_table(expr: Basic, tables: Tables) -> Basic:
    """A number as a student finds it. It stays exact where the tables' few digits would make nonsense of it.

    That is where they leave it without a value, or carry it onto or across 0 or 1.
    """
    found = from_tables(expr, tables)
    if found == expr or look_up(expr, tables):
        return found
    try:
        ours, theirs = number(expr), number(found)
    except (Undefined, Undecided):
        return expr
    crosses = any(mp.sign(ours - mark) != mp.sign(theirs - mark) for mark in (0, 1))
    return found if mp.isfinite(theirs) and ((mp.isint(ours) and ours > 1) or not crosses) else expr
