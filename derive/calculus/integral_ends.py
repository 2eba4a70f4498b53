"""The places where an integral needs care: breaks, singular points and the ends of its range."""

from __future__ import annotations

import functools
import itertools
from typing import Any

import sympy as sp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.calculus.integral_moves import NoRule, Setting, linear
from derive.kernel.deadline import bounded

_BROKEN = (sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside)
Piece = tuple[Basic, Basic, Basic]
"""An integrand with its lower and upper limit."""


def is_broken(f: Basic, x: Basic) -> bool:
    return any(part.has(x) for part in f.atoms(*_BROKEN))


def pieces(f: Basic, x: Basic, lower: Basic, upper: Basic, setting: Setting) -> list[Piece]:
    """The range cut at each break and singular point, with the formula that holds on each part."""
    if setting.holds(lower > upper):
        return [(g, b, a) for g, a, b in reversed(pieces(f, x, upper, lower, setting))]
    cuts = [lower, upper]
    if is_broken(f, x):
        setting.requires(lower <= upper)
        gaps = [atom.lhs - atom.rhs for atom in f.atoms(Relational)]
        gaps += [atom.args[0] for atom in f.atoms(sp.Abs, sp.sign, sp.Heaviside)]
        gaps += [a - b for atom in f.atoms(sp.Min, sp.Max) for a, b in itertools.combinations(atom.args, 2)]
        inside = [
            root
            for root in _roots(gaps, x, lower, upper, setting)
            if not (setting.holds(root <= lower) or setting.holds(root >= upper))
            and setting.requires(root >= lower)
            and setting.requires(root <= upper)
        ]
        cuts[1:1] = _in_order(inside, setting)
    found = []
    for a, b in itertools.pairwise(cuts):
        g = _branch(f, x, a, b, setting)
        found += [(g, *ends) for ends in itertools.pairwise([a, *_singular(g, x, a, b, setting), b])]
    return found


def _in_order(points: list[Basic], setting: Setting) -> list[Basic]:
    def compared(a: Basic, b: Basic) -> int:
        return 1 if setting.requires(a >= b) else -1

    return sorted(points, key=functools.cmp_to_key(compared))


def _between(a: Basic, b: Basic) -> Basic:
    if a.is_infinite:
        return S.Zero if b.is_infinite else b - 1
    return a + 1 if b.is_infinite else (a + b) / 2


def _branch(f: Basic, x: Basic, a: Basic, b: Basic, setting: Setting) -> Basic:
    def true(condition: Basic) -> bool:
        there = condition.subs(x, _between(a, b))
        # Where the piece shrinks to a point, any formula will do.
        for excuse in (S.false, a >= b):
            for truth, claim in ((True, there), (False, sp.Not(there))):
                if setting.holds(sp.Or(claim, excuse)):
                    return truth
        raise NoRule

    def chosen(part: Any) -> Basic:
        if isinstance(part, sp.Piecewise):
            return next((value for value, when in part.args if true(when)), S.NaN)
        if isinstance(part, sp.Min | sp.Max):
            return functools.reduce(lambda a, b: a if true(a <= b) == isinstance(part, sp.Min) else b, part.args)
        sign = S.One if true(part.args[0] >= 0) else S.NegativeOne
        return {sp.Abs: sign * part.args[0], sp.sign: sign, sp.Heaviside: (1 + sign) / 2}[part.func]

    return f.replace(lambda part: isinstance(part, _BROKEN) and part.has(x), chosen)


def _singular(f: Basic, x: Basic, lower: Basic, upper: Basic, setting: Setting) -> list[Basic]:
    gaps = [p.base for p in f.atoms(sp.Pow) if not p.exp.has(x) and p.base.has(x) and not setting.holds(p.exp >= 0)]
    gaps += [part.args[0] for part in f.atoms(sp.log)] + [sp.cos(part.args[0]) for part in f.atoms(sp.tan, sp.sec)]
    inside = []
    for root in _roots(gaps, x, lower, upper, setting):
        if setting.holds(sp.And(root > lower, root < upper)):
            inside.append(root)
        elif setting.holds(root <= lower) or setting.holds(root >= upper):
            continue
        elif not (setting.requires(root < lower) or setting.requires(root > upper)):
            raise NoRule
    return _in_order(inside, setting)


def _roots(gaps: list[Basic], x: Basic, lower: Basic, upper: Basic, setting: Setting) -> list[Basic]:
    roots: set[Basic] = set()
    for gap in {gap for gap in gaps if gap.has(x)}:
        if line := linear(gap, x):
            roots.add(-line[1] / line[0])
            continue
        inner = sp.Dummy(**{"positive" if setting.holds(lower >= 0) else "real": True})
        signed, back = setting.signed(setting.value(gap.subs(x, inner)))
        if signed.is_positive or signed.is_negative:
            continue
        ends = setting.value(lower), setting.value(upper)
        region = sp.Interval(*ends) if all(end.is_number for end in ends) else S.Reals
        found = bounded(sp.solveset, signed, next((k for k, v in back.items() if v == inner), inner), region)
        if not isinstance(found, sp.FiniteSet) and found is not S.EmptySet:
            raise NoRule
        roots |= {root.xreplace(back) for root in found}
    return sorted(roots, key=sp.default_sort_key)


def value_at(primitive: Basic, x: Basic, end: Basic, side: str, setting: Setting) -> Basic:
    """The limit of `primitive` at an end of the range, under the conditions that make it finite."""
    terms = [_term_at(term, x, end, side, setting) for term in sp.Add.make_args(primitive)]
    if all(term is not None and is_finite(setting.value(term)) for term in terms):
        return sp.Add(*terms)
    return limit(primitive, x, end, side, setting)


def _term_at(term: Basic, x: Basic, end: Basic, side: str, setting: Setting) -> Basic | None:
    constant, core = term.as_independent(x, as_Add=False)
    base, index = core.as_base_exp()
    if not end.is_infinite:
        if not index.has(x) and core.has(x) and setting.same(base.subs(x, end), 0):
            return S.Zero if setting.requires(index > 0) else None
        return term.subs(x, end)
    if linear(base, x) and not index.has(x):
        return S.Zero if setting.requires(index < 0) else None
    decays = [factor for factor in sp.Mul.make_args(core) if isinstance(factor, sp.exp)]
    if decays and not (core / sp.Mul(*decays)).has(sp.exp):
        exponent = sp.Add(*(factor.args[0] for factor in decays))
        if line := linear(exponent, x):
            return S.Zero if setting.requires(-line[0] * sp.sign(end) > 0) else None
    return constant * limit(core, x, end, side, setting)


def limit(f: Basic, x: Basic, end: Basic, side: str, setting: Setting) -> Basic:
    """sympy's limit, or NaN where it finds none."""
    inner = sp.Dummy(positive=True)
    near = sp.sign(end) * inner if end.is_infinite else end + (1 if side == "+" else -1) / inner
    signed, back = setting.signed(f.subs(x, near))
    found = bounded(sp.limit, signed, inner, sp.oo)
    if found is None or found.has(sp.Limit):
        return S.NaN
    return found.xreplace(back)


def is_finite(value: Basic) -> bool:
    return not value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sp.AccumBounds, sp.I)
