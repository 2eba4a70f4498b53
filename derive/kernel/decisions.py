"""Decides exactly whether one statement follows from another, where that can be done."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.kernel.domain import Domain
from derive.kernel.enclosures import is_positive
from derive.kernel.equality import equal, where
from derive.kernel.evaluation import COMPARISONS, Point, truth
from derive.kernel.findings import PROVED, Finding, Outcome, weakest
from derive.kernel.identities import is_identically_zero
from derive.kernel.isolation import isolated
from derive.kernel.meaning import has_unknowns
from derive.kernel.real_roots import Signs, is_rational, sign_patterns


def decided(premise: Basic, conclusion: Basic, domain: Domain, both_ways: bool) -> Finding | None:
    """What real roots, interval arithmetic or solving both sides can show. None if they leave it open."""
    if not (_is_plain(premise) and _is_plain(conclusion)):
        return None
    if (finding := _by_real_roots(premise, conclusion, domain, both_ways)) is not None:
        return finding
    if premise is S.true:
        return _by_intervals(conclusion, domain)
    ours, theirs = sp.And.make_args(premise), sp.And.make_args(conclusion)
    findings = []
    for wanted, given in [(theirs, ours), (ours, theirs)][: 1 + both_ways]:
        for one in wanted:
            findings.append(next(filter(None, (_equivalent(other, one, domain) for other in given)), None))
            if findings[-1] is None:
                return None
    return weakest(filter(None, findings))


def relations_in(*statements: Basic) -> list[Basic]:
    return list(dict.fromkeys(found for statement in statements for found in _relations(statement)))


def truth_by(signs: Signs, statement: Basic) -> bool:
    """A relation does not hold where a side is undefined."""
    return truth(statement, lambda atom: signs[atom] is not None and COMPARISONS[atom.rel_op](signs[atom], 0))


def mismatch(point: Point, before: bool, after: bool, both_ways: bool) -> Finding | None:
    if (before and not after) or (both_ways and after and not before):
        detail = f"{where(point)}the left side is {str(before).lower()} and the right side is {str(after).lower()}"
        return Finding(Outcome.FALSE, detail, tuple(point.items()))
    return None


def _relations(statement: Basic) -> Iterator[Basic]:
    if isinstance(statement, Relational):
        yield statement
    else:
        for part in statement.args:
            yield from _relations(part)


def _is_plain(statement: Basic) -> bool:
    """Whether it is made of equations and inequalities between quantities alone."""
    if isinstance(statement, sp.logic.boolalg.BooleanFunction):
        return all(map(_is_plain, statement.args))
    is_relation = isinstance(statement, Relational) and all(isinstance(x, sp.Expr) for x in statement.args)
    return is_relation or statement in (S.true, S.false)


def _equivalent(one: Basic, other: Basic, domain: Domain) -> Finding | None:
    if one == other:
        return PROVED
    if not (isinstance(one, Relational) and isinstance(other, Relational)):
        return None
    return _solved_alike(*sorted((one, other), key=sp.default_sort_key), domain)


@lru_cache(maxsize=256)
def _solved_alike(one: Relational, other: Relational, domain: Domain) -> Finding | None:
    bounds = []
    for x in sorted(one.free_symbols & other.free_symbols, key=lambda x: (x not in (one.lhs, other.lhs), str(x))):
        if (ours := isolated(one, x, domain)) and (theirs := isolated(other, x, domain)) and ours[0] == theirs[0]:
            if is_identically_zero(ours[1] - theirs[1]):
                return PROVED
            bounds.append((ours[1], theirs[1]))
    if (
        bounds
        and not has_unknowns(sp.Tuple(one, other))
        and (found := equal(*bounds[0], domain, everywhere=True)).holds
    ):
        return found
    return None


def _by_real_roots(premise: Basic, conclusion: Basic, domain: Domain, both_ways: bool) -> Finding | None:
    symbols = premise.free_symbols | conclusion.free_symbols
    if len(symbols) != 1:
        return None
    (x,) = symbols
    if domain.range(x).values or not all(is_rational(atom, x) for atom in relations_in(premise, conclusion)):
        return None
    bounds = domain.bounds(symbols)
    usable = [bound for bound in bounds if _is_plain(bound) and all(is_rational(y, x) for y in relations_in(bound))]
    met = False
    for place, signs in sign_patterns(relations_in(premise, conclusion, *usable), x, domain.range(x).integer):
        if all(truth_by(signs, bound) for bound in usable):
            before = truth_by(signs, premise)
            met |= before
            if found := mismatch({x: place}, before, truth_by(signs, conclusion), both_ways):
                return found if len(usable) == len(bounds) else None
    # Anything follows from what never holds, and an author who writes that has made a slip.
    return PROVED if met or both_ways or conclusion is S.false else None


def _by_intervals(statement: Basic, domain: Domain) -> Finding | None:
    proved = True
    for claim in sp.And.make_args(statement):
        if not isinstance(claim, Relational) or claim.rel_op in ("==", "!="):
            return None
        gap, strictly = claim.gts - claim.lts, claim.rel_op in "<>"
        if gap.free_symbols != claim.free_symbols:
            return None
        holds, place = is_positive(gap, {x: domain.stretch(x) for x in gap.free_symbols}, strictly)
        if place is not None and gap.free_symbols == statement.free_symbols:
            (x,) = gap.free_symbols
            is_alone = all(bound.free_symbols == {x} for bound in domain.bounds({x}))
            if is_alone and domain.contains({x: place}):
                return mismatch({x: place}, True, False, False)
        proved &= holds
    return PROVED if proved else None
