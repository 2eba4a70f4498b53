"""Refuses a function that belongs to no lifetime, with the reason."""

from __future__ import annotations

import itertools
from typing import NoReturn

import sympy as sp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel.deadline import bounded
from derive.kernel.domain import Domain
from derive.kernel.equality import equal, value_at, where
from derive.kernel.findings import Outcome
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.written import written
from derive.lifetimes.given_function import GivenFunction
from derive.lifetimes.pieces import Piece
from derive.lifetimes.theorems import t


def check(given: GivenFunction) -> None:
    """All that can be told without an antiderivative."""
    if not given.living and given.key in ("hazard", "density"):
        refuse(given, "it is 0 throughout, and must be positive somewhere")
    if given.key in ("hazard", "density"):
        for piece in given.living:
            _keeps_sign(given, piece, meaning(piece.formula), "it must be positive or 0, and is negative")
        _check_total(given)
        return
    falls = given.key == "reliability"
    first = meaning(given.pieces[0].formula)
    _has_limit(given, first, S.Zero, given.kind.before, "it must start from {wanted} at time 0, not {found}")
    for piece in given.living:
        slope = sp.diff(meaning(piece.formula), t)
        _keeps_sign(given, piece, -slope if falls else slope, "it increases" if falls else "it decreases")
    for piece, following in itertools.pairwise(given.pieces):
        end = meaning(piece.upper)
        reason = f"it jumps from {{found}} to {{wanted}} at {plain(piece.upper)}, and only continuous laws are worked"
        _has_limit(given, meaning(piece.formula), end, meaning(following.at(end)), reason)
    reason = "it must tend to {wanted} as time goes on, not to {found}"
    _has_limit(given, meaning(given.pieces[-1].formula), oo, given.kind.after, reason)


def refuse(given: GivenFunction, reason: str) -> NoReturn:
    advice = "; if that is excluded, say so with assuming=" if given.symbols else ""
    raise InputError(f"{plain(written(given.formula(given.time)))} is no {given.kind.name}: {reason}{advice}")


def _keeps_sign(given: GivenFunction, piece: Piece, expr: Basic, reason: str) -> None:
    domain = Domain.of([given.domain, piece.inside(t)])
    for point in itertools.islice(domain.points(expr.free_symbols | {t}), 12):
        if value_at(meaning(piece.formula), point) == "undefined":
            refuse(given, f"it has no real value {where(point).rstrip(', ')}")
    finding = always(sp.Ge(expr, 0, evaluate=False), domain)
    if finding.outcome is Outcome.FALSE:
        refuse(given, f"{reason} {where(dict(finding.point or ()))}".rstrip(", "))


def _has_limit(given: GivenFunction, expr: Basic, end: Basic, wanted: Basic, reason: str) -> None:
    found = expr.xreplace({t: end}) if end != oo or not expr.has(t) else S.NaN
    if found.has(S.NaN, sp.zoo) or (found.has(oo, -oo) and expr.has(t)):
        found = sp.Limit(expr, t, end, "+" if end == 0 else "-")
    finding = equal(found, wanted, given.domain)
    if finding.outcome is Outcome.UNDECIDED and (exactly := bounded(found.doit)) is not None:
        found, finding = exactly, equal(exactly, wanted, given.domain)
    if finding.outcome is Outcome.FALSE:
        point = dict(finding.point or ())
        told = reason.format(found=_told(found, point), wanted=_told(wanted, point))
        refuse(given, f"{where(point)}{told}")


def _check_total(given: GivenFunction) -> None:
    areas = [sp.Integral(meaning(x.formula), (t, meaning(x.lower), meaning(x.upper))) for x in given.living]
    for point in itertools.islice(given.domain.points(given.symbols), 4 if given.symbols else 1):
        if given.key == "hazard":
            # Quadrature finds no value for an integral that diverges.
            if all(value_at(area, point) not in ("unknown", "undefined", "+inf") for area in areas):
                total = _told(sp.Add(*areas), point)
                refuse(given, f"{where(point)}its total is finite ({total}), so some units would never fail")
        elif value_at(sp.Add(*areas), point) == "unknown":
            refuse(given, f"{where(point)}it does not integrate to 1, for its integral diverges")
    if given.key == "density" and (finding := equal(sp.Add(*areas), S.One, given.domain)).outcome is Outcome.FALSE:
        point = dict(finding.point or ())
        refuse(given, f"{where(point)}it integrates to {_told(sp.Add(*areas), point)}, not to 1")


def _told(expr: Basic, point: dict[Basic, object]) -> str:
    return value_at(expr, point).removesuffix(".0").replace("inf", "∞")
