"""What is proved is true: each exact method is held against sympy's own numbers, on random formulas."""

import operator
import random
from fractions import Fraction

import pytest
import sympy as sp
from mpmath import mp

from derive.kernel.domain import Domain
from derive.kernel.enclosures import Stretch, enclose, is_positive
from derive.kernel.identities import is_identically_zero
from derive.kernel.isolation import isolated

x, t = sp.Symbol("x", real=True), sp.Symbol("t", positive=True)
NUMBERS = [sp.Rational(*pair) for pair in ((1, 2), (-3, 1), (2, 1), (7, 5), (-1, 3), (1, 1))]
UNARY = [sp.exp, sp.log, sp.sqrt, sp.Abs, sp.atan, lambda v: 1 / v, lambda v: v**2, lambda v: v**3, lambda v: 2**v]
BINARY = [operator.add, operator.sub, operator.mul, operator.truediv]
SEEDS = pytest.mark.parametrize("seed", range(4))


def formula(rng, symbols, depth):
    if not depth:
        return rng.choice([*symbols, *symbols, rng.choice(NUMBERS)])
    if rng.random() < 0.4:
        return rng.choice(UNARY)(formula(rng, symbols, depth - 1))
    return rng.choice(BINARY)(formula(rng, symbols, depth - 1), formula(rng, symbols, rng.randrange(depth)))


def formulas(rng, symbols, count):
    made = (formula(rng, symbols, 3) for _ in range(count))
    return [f for f in made if f.free_symbols and not f.has(sp.zoo, sp.nan, sp.I)]


def real_value(expr, point):
    value = expr.evalf(30, subs={symbol: sp.Rational(v) for symbol, v in point.items()})
    return mp.mpf(value) if value.is_Float or value.is_zero else None


@SEEDS
def test_an_enclosure_holds_every_value_and_a_proved_bound_has_no_exception(seed):
    rng, enclosed, proved = random.Random(seed), 0, 0
    for expr in formulas(rng, [x], 40):
        lower = Fraction(rng.randint(-30, 20), 10)
        stretch = Stretch(lower, lower + Fraction(rng.randint(1, 20), 10), False, False)
        if (found := enclose(expr, {x: stretch})) is None:
            continue
        places = [stretch.lower + (stretch.upper - stretch.lower) * k / 6 for k in range(7)]
        values = [real_value(expr.subs(x, sp.Rational(v)), {}) for v in places]
        low, high = map(mp.make_mpf, found)
        assert all(low - abs(v) * 1e-14 <= v <= high + abs(v) * 1e-14 for v in values), (expr, stretch)
        enclosed += 1
        if is_positive(expr, {x: stretch}, strictly=True)[0]:
            proved += 1
            assert min(values) > 0, (expr, stretch)
    assert enclosed > 10
    assert proved > 3


@SEEDS
def test_what_multiplies_out_to_zero_is_zero(seed):
    rng, proved = random.Random(seed), 0
    for expr in formulas(rng, [x, t], 30):
        # Forcing the laws of powers makes forms that are equal for positive values only.
        for other in (sp.expand(expr), sp.together(expr), sp.expand(expr, force=True), sp.powdenest(expr, force=True)):
            if other != expr and is_identically_zero(expr - other):
                proved += 1
                for point in ({x: Fraction(-13, 10), t: Fraction(7, 9)}, {x: Fraction(3, 7), t: Fraction(11, 5)}):
                    ours, theirs = real_value(expr, point), real_value(other, point)
                    assert ours is None or theirs is None or mp.almosteq(ours, theirs, 1e-12, 1e-25), (expr, other)
    assert proved > 3


@SEEDS
def test_an_isolated_inequality_has_the_same_solutions(seed):
    rng, solved = random.Random(seed), 0
    for _ in range(60):
        side = t
        for _ in range(3):
            side = rng.choice(UNARY)(side) if rng.random() < 0.5 else rng.choice(BINARY)(rng.choice(NUMBERS), side)
        relation = sp.Lt(side, rng.choice(NUMBERS) + sp.Rational(1, 17), evaluate=False) if not side.has(sp.I) else None
        if relation is not None and (found := isolated(relation, t, Domain())):
            solved += 1
            for value in map(sp.Rational, ("0.011", "0.31", "0.93", "1.7", "4.1")):
                is_solution = bool(sp.Rel(value, found[1].evalf(30), found[0]))
                assert (real_value(side, {t: value}) < float(relation.rhs)) == is_solution, relation
    assert solved > 5
