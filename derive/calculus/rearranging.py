"""One step for an unknown that appears several times: collecting, factorising, or the quadratic formula."""

from __future__ import annotations

from functools import reduce

import sympy as sp
from sympy import Basic, S

from derive.calculus.bands import Band, occurrences
from derive.calculus.monotone import Move, plainly, worked
from derive.calculus.rewriting import Ordinary, holds, sign_of, size
from derive.kernel import written as w
from derive.kernel.derivation import Because, Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.text import say

_HIGHEST_DEGREE = 12


def rearrange(band: Band, x: Basic, chain: Derivation) -> Move | None:
    """The band a step nearer to having x once; None when there is no such step."""
    if len(band.ends) != 1:
        return None
    ((left, relation, right),) = band.claim.links
    form = Ordinary(w.Plus(left, w.Minus(right)))
    if form.expr.count(x) == 0 or _hides(left, x) or _hides(right, x):
        return None
    gap = form.expr

    def moved(new_left: Basic, new_right: Basic, reason: Because) -> Move | None:
        new = Band.of(form.written(new_left), relation, form.written(new_right))
        return None if new == band else Move([new], reason)

    if band.is_equation and (move := _without_root(left, right, x) or _without_logarithms(gap, x, form)):
        return move
    if move := _by_symmetry(band, x) or _by_logarithms(band, chain):
        return move
    above, below = sp.fraction(sp.together(gap)) if _has_fractions(gap, x) else (gap, S.One)
    if below.has(x):
        if right == 0 and isinstance(left, w.Over):
            if band.is_equation or sign_of(chain, form.written(below)) == 1:
                return moved(above, S.Zero, "zeros of the numerator" if band.is_equation else "positive denominator")
            return moved(w.Over(sp.factor(above), sp.factor(below)), S.Zero, "factorising")
        if band.is_equation:
            (a, b), (c, d) = (sp.fraction(sp.together(Ordinary(side).expr)) for side in (left, right))
            return moved(
                w.Times(d, a) if d != 1 else a, w.Times(c, b) if c not in (0, 1) else c * b, "cross-multiplying"
            )
        return moved(w.Over(sp.expand(above), below), S.Zero, "common denominator")
    if right == 0 and isinstance(left, w.Times) and sum(bool(occurrences(part, x)) for part in left.args) > 1:
        return _zero_product(band, x, chain)
    gap = sp.powsimp(sp.expand(gap, power_exp=False, log=False), combine="exp")
    constant, varying = gap.as_independent(x, as_Add=True)
    coefficient, core = sp.factor_terms(varying).as_independent(x, as_Add=False)
    if occurrences(core, x) == 1:
        return moved(varying if not varying.is_Add else w.Times(coefficient, core), -constant, "collecting terms")
    if not constant and len(terms := sp.Add.make_args(varying)) == 2 and not gap.is_polynomial(x):
        for term, other in (terms, terms[::-1]):
            ratio = sp.powsimp(-term / other, force=True)
            if occurrences(ratio, x) == 1 and sign_of(chain, form.written(-other)) == 1:
                return moved(ratio, S.One, say("dividing by {term}", term=form.written(-other)))
    u = sp.Dummy("u")
    found = _as_polynomial(gap, x, u)
    if found is None:
        return None
    polynomial, unit = found
    number, factors = polynomial.factor_list()
    if len(factors) == 1 and factors[0][1] == 1 and polynomial.degree() != 2:
        return None
    if right != 0:
        leads_negative = band.is_equation and polynomial.LC().could_extract_minus_sign()
        return moved(-gap if leads_negative else gap, S.Zero, None)
    factors.sort(
        key=lambda pair: (pair[0].degree(), len(pair[0].terms()), size(pair[0].as_expr()), abs(_last(pair[0])))
    )
    if len(factors) > 1 or factors[0][1] > 1:
        powers = [w.Power(base, n) if n > 1 else base for base, n in ((_at(f, unit), n) for f, n in factors)]
        product = w.Times(*[number] * (abs(number) != 1 and not band.is_equation), *powers)
        if band.is_equation and number != 1:
            reason = say("factorising, then dividing by {number}", number=form.written(number))
            return moved(product, S.Zero, reason)
        return moved(w.Minus(product) if number == -1 else product, S.Zero, "factorising")
    if polynomial.degree() == 2 and band.is_equation:
        return _quadratic_formula(form.written(unit), [form.written(c) for c in polynomial.all_coeffs()], chain)
    return None


def _by_symmetry(band: Band, x: Basic) -> Move | None:
    """Φ(-u) as 1 - Φ(u), where Φ(u) appears too."""
    form = Ordinary(band.middle)
    calls = form.expr.atoms(NormalCdf)
    negative = [call for call in calls if call.has(x) and call.args[0].could_extract_minus_sign()]
    mirrored = {call: 1 - twin for call in negative if (twin := NormalCdf(-call.args[0])) in calls}
    if not mirrored:
        return None
    return Move([Band(form.written(form.expr.xreplace(mirrored)), band.lower, band.upper)], r"symmetry of $\Phi$")


def _by_logarithms(band: Band, chain: Derivation) -> Move | None:
    ((left, relation, right),) = band.claim.links
    sides = [Ordinary(side, chain) for side in (left, right)]
    if not all(_is_exponential(side.expr) for side in sides) or not any(side.expr.has(sp.Pow) for side in sides):
        return None
    one, other = (side.written(sp.expand_log(sp.log(side.expr))) for side in sides)
    return Move([Band.of(one, relation, other)], r"apply $\ln$" if band.is_equation else r"$\ln$ increases")


def _is_exponential(side: Basic) -> bool:
    """Whether it is a positive multiple of powers with numbers for their bases."""
    bases = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(side)]
    return all(base.is_number and base.is_positive for base in bases)


def _without_root(left: Basic, right: Basic, x: Basic) -> Move | None:
    for root, other in ((left, right), (right, left)):
        if isinstance(root, w.Root) and occurrences(other, x) and not other.has(w.Root):
            squared = Band.of(root.args[0], "=", w.Power(other, 2))
            return Move([squared], "squaring", conditions=[plainly(w.Claim(other, "≥", 0))])
    return None


def _without_logarithms(gap: Basic, x: Basic, form: Ordinary) -> Move | None:
    """ln a + ln b = c as ab = eᶜ, where a and b are positive."""
    constant, varying = gap.as_independent(x, as_Add=True)
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(varying)]
    if len(terms) < 2 or not all(n.is_Integer and isinstance(f, sp.log) for n, f in terms):
        return None
    product = sp.Mul(*(f.args[0] ** n for n, f in terms))
    conditions = [plainly(w.Claim(form.written(f.args[0]), ">", 0)) for _, f in terms]
    joined = Band.of(form.written(product), "=", form.written(sp.exp(-constant)))
    return Move([joined], r"laws of logarithms, then apply $\exp$", conditions=conditions)


def _hides(side: Basic, x: Basic) -> bool:
    return any(meaning(part).has(x) for part in side.atoms(w.Binder, w.DerivativeOf, Named))


def _has_fractions(expr: Basic, x: Basic) -> bool:
    factors = (factor for term in sp.Add.make_args(expr) for factor in sp.Mul.make_args(term))
    return any(f.is_Pow and f.exp.is_Integer and f.exp < 0 and f.has(x) for f in factors)


def _last(polynomial: sp.Poly) -> Basic:
    return polynomial.TC() if polynomial.TC().is_Rational else S.Zero


def _at(polynomial: sp.Poly, unit: Basic) -> Basic:
    return polynomial.as_expr().xreplace({polynomial.gen: unit})


def _as_polynomial(gap: Basic, x: Basic, u: Basic) -> tuple[sp.Poly, Basic] | None:
    """`gap` as a polynomial in x, in one exponential or in one function of x, and that unit."""
    functions = sorted((f for f in gap.atoms(sp.Function) if f.has(x)), key=sp.default_sort_key)
    unit, names = x, {x: u}
    if functions and all(isinstance(f, sp.exp) for f in functions):
        ratios = [sp.cancel(f.args[0] / functions[0].args[0]) for f in functions]
        if not all(ratio.is_Rational and ratio > 0 for ratio in ratios):
            return None
        step = reduce(sp.gcd, ratios)
        unit = sp.exp(functions[0].args[0] * step)
        names = {f: u ** (ratio / step) for f, ratio in zip(functions, ratios, strict=True)}
    elif functions:
        unit, names = functions[0], {functions[0]: u}
    expr = gap.xreplace(names)
    if (
        expr.has(x)
        or not expr.is_polynomial(u)
        or any(p.base == u and p.exp > _HIGHEST_DEGREE for p in expr.atoms(sp.Pow))
    ):
        return None
    return sp.Poly(expr, u), unit


def _zero_product(band: Band, x: Basic, chain: Derivation) -> Move | None:
    factors = band.middle.args
    positive = [part for part in factors if occurrences(part, x) and part != x and _never_zero(part, chain)]
    kept = [part for part in factors if part not in positive]
    if positive and kept:
        reason = w.Claim(w.Times(*positive), ">", 0)
        return Move([Band(w.written(w.Times(*kept)), band.lower, band.upper)], reason)
    if not band.is_equation:
        return None
    constants = [w.Claim(part, "≠", 0) for part in factors if not occurrences(part, x) and not sign_of(chain, part)]
    bases = [p.args[0] if isinstance(p, w.Power) and p.args[1].is_positive else p for p in factors]
    return Move([Band.of(base, "=", 0) for base in bases if occurrences(base, x)], "zero product", constants)


def _never_zero(factor: Basic, chain: Derivation) -> bool:
    """Only on proof: a test at points would miss the one zero of a square."""
    return bool(Ordinary(factor, chain).expr.is_positive) and not factor.has(w.Root)


def _quadratic_formula(unit: Basic, coefficients: list[Basic], chain: Derivation) -> Move:
    a, b, c = coefficients
    discriminant = worked(w.Plus(w.Power(b, 2), w.Minus(w.Times(4, a, c))))
    if holds(chain, discriminant, "<", 0):
        return Move([], w.Claim(sp.Symbol("Delta"), "=", discriminant, "<", 0))
    provided = [] if sign_of(chain, a) else [w.Claim(a, "≠", 0)]
    provided += [] if holds(chain, discriminant, "≥", 0) else [w.Claim(discriminant, "≥", 0)]
    centre, root, twice = worked(w.Minus(b)), w.Root(discriminant), worked(w.Times(2, a))
    roots = [w.Over(w.Plus(centre, part), twice) for part in (w.Minus(root), root)]
    return Move([Band.of(unit, "=", value) for value in roots], "quadratic formula", provided)
