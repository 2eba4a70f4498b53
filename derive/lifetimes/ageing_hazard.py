"""The stretches on which a hazard rate rises or falls, found exactly from the sign of its derivative."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.kernel.corners import kinks
from derive.kernel.deadline import bounded
from derive.kernel.domain import Domain
from derive.kernel.evaluation import Undecided, Undefined, difference
from derive.kernel.written import Claim
from derive.lifetimes.theorems import t

# sympy can take minutes to factor anything much longer.
_MOST_OPERATIONS = 60
# To sympy, exp(-1000 t) is a power of exp(-t), and so a polynomial of that degree to factor.
_HIGHEST_DEGREE = 200


@dataclass(frozen=True)
class Stretch:
    """R, the hazard rate and its derivative between two ages. `sign` is that of the derivative: 1, 0 or -1."""

    start: Basic
    end: Basic
    survival: Basic
    hazard: Basic
    slope: Basic
    sign: int

    @property
    def ages(self) -> Claim:
        return Claim(t, ">", self.start) if self.end is S.Infinity else Claim(self.start, "<", t, "<", self.end)

    @property
    def inside(self) -> list[Basic]:
        return [t > self.start, self.end is S.Infinity or t < self.end]


def stretches(survival: Basic, domain: Domain) -> list[Stretch] | None:
    """They cover the ages that a unit can reach. None if a sign cannot be told, or R jumps before its end."""
    corners = [x for x in kinks(survival, t) if sign_of(x, domain) not in (0, -1)]
    if survival.has(sp.Integral, sp.Sum, sp.floor, sp.ceiling, sp.Mod):
        return None
    if len(corners) > 1 and any(x.free_symbols for x in corners):
        return None
    found: list[Stretch] = []
    for start, end in itertools.pairwise([S.Zero, *sorted(corners), S.Infinity]):
        branch = _branch(survival, _between(start, end), domain)
        if branch == 0:
            break
        if branch is None or sp.count_ops(branch) > _MOST_OPERATIONS:
            return None
        before = found[-1].survival.subs(t, start) if found else S.One
        if sign_of(branch.subs(t, start) - before, domain) != 0 or not (more := _split(branch, start, end, domain)):
            return None
        found += more
    return found


def jumps(found: list[Stretch], domain: Domain) -> list[int | None]:
    """The sign of the hazard rate's jump between each stretch and the next."""
    pairs = itertools.pairwise(found)
    return [0 if a.hazard == b.hazard else sign_of((b.hazard - a.hazard).subs(t, a.end), domain) for a, b in pairs]


def sign_of(expr: Basic, domain: Domain) -> int | None:
    """1 if `expr` is never negative, -1 if it is never positive, 0 if both, and None if that cannot be told."""
    if expr.has(S.NaN, S.ComplexInfinity):
        return None
    if not expr.free_symbols:
        try:
            value = difference(expr, S.Zero, {})
        except (Undefined, Undecided):
            return None
        return int(value > 0) - int(value < 0)
    expr = expr.xreplace({x: _over_range(x, domain) for x in expr.free_symbols if x != t})
    for form in (lambda x: x, _factored, sp.expand):
        tried = form(expr)
        if tried.is_zero or tried.is_nonnegative or tried.is_nonpositive:
            return 0 if tried.is_zero else 1 if tried.is_nonnegative else -1
    return None


def _over_range(symbol: Basic, domain: Domain) -> Basic:
    """A formula in a positive dummy that takes every value that `symbol` may."""
    allowed = domain.range(symbol)
    if allowed.lower == -math.inf or allowed.integer:
        return symbol
    upper = S.Infinity if allowed.upper == math.inf else sp.Rational(str(allowed.upper))
    return _spanning(sp.Rational(str(allowed.lower)), upper, sp.Dummy(positive=True))


def _spanning(start: Basic, end: Basic, x: Basic) -> Basic:
    return start + x if end is S.Infinity else (start + end * x) / (1 + x)


def _between(start: Basic, end: Basic) -> Basic:
    return _spanning(start, end, S.One)


def _branch(survival: Basic, time: Basic, domain: Domain) -> Basic | None:
    """The case of a piecewise formula that applies around `time`."""
    formula = survival.rewrite(sp.Piecewise) if survival.has(sp.Max, sp.Min, sp.Abs, sp.Heaviside) else survival
    truths = {}
    for atom in formula.atoms(Relational):
        gap = atom.lhs - atom.rhs
        if gap.diff(t).has(t) or (sign := sign_of(gap.subs(t, time), domain)) is None:
            return None
        truths[atom] = atom.func(sign, 0)
    return formula.xreplace(truths)


def _split(survival: Basic, start: Basic, end: Basic, domain: Domain) -> list[Stretch] | None:
    """One smooth piece, cut at the ages where its hazard rate turns."""
    hazard = _tidied(sp.Add(*(-x.diff(t) for x in _logarithms(survival))))
    if sp.count_ops(hazard) > _MOST_OPERATIONS:
        return None
    slope = _tidied(hazard.diff(t))
    turns: set[Basic] = set()
    settled: list[Basic] = []
    others: list[Basic] = []
    for factor in sp.Mul.make_args(_factored(slope)):
        roots = _roots(factor.base if factor.is_Pow and factor.exp.is_Integer else factor)
        (others if roots is None else settled).append(factor)
        turns |= {x for x in roots or () if sign_of(x - start, domain) != -1 and x != start}
    if turns and (start.free_symbols or end.free_symbols):
        return None
    found = []
    for a, b in itertools.pairwise([start, *sorted(x for x in turns if x < end), end]):
        # A factor whose roots are all known keeps one sign between them.
        at_one_age = sign_of(sp.Mul(*settled).subs(t, _between(a, b)), domain)
        rest = sp.Mul(*others)
        throughout = sign_of(rest, domain)
        if throughout is None:
            throughout = sign_of(rest.subs(t, _spanning(a, b, t)), domain)
        if at_one_age is None or throughout is None:
            return None
        found.append(Stretch(a, b, survival, hazard, slope, at_one_age * throughout))
    return found


def _logarithms(survival: Basic) -> list[Basic]:
    """The terms of ln R, each right up to a constant."""
    pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(survival) if factor.has(t))
    return [exponent * sp.log(base) for base, exponent in pairs]


def _tidied(expr: Basic) -> Basic:
    return min((expr, _factored(expr)), key=sp.count_ops)


def _factored(expr: Basic) -> Basic:
    def is_steep(power: Basic) -> bool:
        return any(abs(x.p) > _HIGHEST_DEGREE for x in power.as_base_exp()[1].atoms(sp.Rational))

    masks = {x: sp.Dummy() for x in sorted(expr.atoms(sp.exp, sp.Pow), key=sp.default_sort_key) if is_steep(x)}
    factored = bounded(sp.factor, expr.xreplace(masks))
    return expr if factored is None else factored.xreplace({mask: x for x, mask in masks.items()})


def _roots(factor: Basic) -> list[Basic] | None:
    """All the positive roots of a polynomial in a power of t with rational coefficients. None for anything else."""
    if factor.free_symbols != {t}:
        return None
    root = math.lcm(*(x.exp.q for x in factor.atoms(sp.Pow) if x.base == t and x.exp.is_Rational))
    polynomial = factor.subs(t, t**root).as_poly(t)
    if polynomial is None or polynomial.domain not in (sp.ZZ, sp.QQ) or polynomial.degree() > 20:
        return None
    roots = [x**root for x in polynomial.real_roots() if x > 0]
    return None if any(x.has(sp.CRootOf) for x in roots) else roots
