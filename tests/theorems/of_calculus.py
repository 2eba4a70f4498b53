"""Oracles for the standard integrals and sums, and for the rules of expectation.

An integral goes to scipy's quadrature and a sum is added up term by term. Events and moments are counted over dice.
"""

import itertools
import math
from fractions import Fraction
from functools import cache

import sympy as sp
from scipy.integrate import quad
from sympy import Rational, S, exp, log, oo

from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.theorems import case
from tests.theorems.oracle import close, excludes, is_true, oracle, value

x, a, b, c, r = sp.symbols("x a b c r")
k = sp.Symbol("k", integer=True)
TERMS = 150


def curve(node, at=None):
    body = meaning(node.body, tuple((old, w.written(new)) for old, new in (at or {}).items()))
    return sp.lambdify(node.variable, body, "math")


@cache
def _total(node, at):
    f, (lower, upper) = curve(node, dict(at)), (value(end, dict(at)) for end in node.limits)
    if isinstance(node, w.IntegralOf):
        area, _, *trouble = quad(f, lower, upper, full_output=True)
        return area if len(trouble) == 1 else math.nan
    return math.fsum(map(f, range(int(lower), int(min(upper, TERMS)) + 1)))


def adds_up(at):
    """A judge: the condition holds at these values, and there the left side, found here, is the right side."""
    return lambda said: (
        said.relation == "="
        and (said.condition is None or is_true(said.condition, at))
        and close(value(said.right, at), _total(said.left, tuple(at.items())), rel=1e-6)
    )


def each_positive(given, good):
    """The cases of a theorem whose parameters must be positive. They are below 1, as a stricter condition would ask."""
    yield given, adds_up(good)
    for name in good:
        yield given, excludes(good | {name: -0.5})


@oracle
def gamma_integral():
    yield from each_positive(case(x, a, b), {a: 0.7, b: 0.4})


@oracle
def weibull_integral():
    yield from each_positive(case(x, a, b, c), {a: 0.7, b: 0.4, c: 0.9})
    scale = sp.Symbol("theta", positive=True)
    yield case(x, S(2), scale ** Rational(-3, 2), Rational(3, 2)), adds_up({scale: 3})


@oracle
def incomplete_gamma_integral():
    yield from each_positive(case(x, a, b, c, S.Zero, r), {a: 0.7, b: 0.4, c: 0.9, r: 0.8})
    yield case(x, a, b, S.One, S(2), S(5)), adds_up({a: 0.7, b: 0.4})
    yield case(x, a, b, c, r, oo), adds_up({a: 0.7, b: 0.4, c: 0.9, r: 0.8})


@oracle
def beta_integral():
    for half_line in (False, True):
        yield from each_positive(case(x, a, b, half_line), {a: 0.7, b: 0.9})


@oracle
def normal_integral():
    for limits in ((S.One, S(2)), (-oo, S(2)), (S.One, oo), (-oo, oo)):
        yield case(x, a, b, *limits), adds_up({a: 1.3, b: 0.6})
    yield case(x, a, b, -oo, oo), excludes({a: 1.3, b: -0.6})


@oracle
def lognormal_integral():
    yield case(x, r, a, b), adds_up({r: 1.5, a: 0.3, b: 0.6})
    yield case(x, r, a, b), excludes({r: 1.5, a: 0.3, b: -0.6})


@oracle
def antiderivative():
    def gives_areas(said):
        rise = value(said.right, {x: 2}) - value(said.right, {x: 1})
        return close(rise, quad(curve(said.left), 1, 2)[0])

    yield case(w.written(x * log(x) - x), x), gives_areas


def grows(totals, said):
    """Whether totals over ever wider ranges move, by steps that do not die away, as the conclusion says."""
    steps = [(later - earlier) * value(said.right) for earlier, later in itertools.pairwise(totals)]
    sizes = [abs(later - earlier) for earlier, later in itertools.pairwise(totals)]
    return all(step == math.inf for step in steps) and sizes[-1] > 0.9 * sizes[0]


def applies(said):
    return meaning(said.condition).doit() is S.true


def infinite_area(*limits):
    def judge(said):
        f, (lower, upper) = curve(said.left), map(float, limits)
        ranges = [(lower + 4.0**-n, min(4.0**n, upper - 4.0**-n)) for n in (3, 4, 5, 6)]
        return said.left.limits == limits and applies(said) and grows([quad(f, *ends)[0] for ends in ranges], said)

    return judge


def infinite_sum(said):
    totals = [math.fsum(map(curve(said.left), range(1, 4**n))) for n in (3, 4, 5)]
    return said.left.limits == (1, oo) and applies(said) and grows(totals, said)


def does_not_apply(said):
    return not applies(said)


@oracle
def divergent_integral():
    for sign in (1, -1):
        yield case(sign / (2 * x + 1), x, (S.Zero, oo), oo, "-", sign), infinite_area(0, oo)
        yield case(sign * (1 - x) / x / 2, x, (S.Zero, S(3)), S.Zero, "+", sign), infinite_area(0, 3)
    yield case(x**-2, x, (S.One, oo), oo, "-", 1), does_not_apply


@oracle
def unbounded_antiderivative():
    yield case(log(x + 1), x, (S.Zero, oo), oo, "-", 1), infinite_area(0, oo)
    yield case(-log(x), x, (S.Zero, S(3)), S.Zero, "+", -1), infinite_area(0, 3)
    yield case(-exp(-x), x, (S.Zero, oo), oo, "-", 1), does_not_apply


@oracle
def divergent_series():
    for sign in (1, -1):
        yield case(sign / (2 * k + 1), k, S.One, sign), infinite_sum
    yield case(k**-2, k, S.One, 1), does_not_apply


@oracle
def term_test():
    for sign in (1, -1):
        yield case(sign * k / (2 * k + 1), k, S.One, sign), infinite_sum
    yield case(k**-2, k, S.One, 1), does_not_apply


@oracle
def sum_of_powers():
    for degree in (1, 2, 3):
        yield case(k, degree, a), adds_up({a: 7})
        yield case(k, degree, S(9)), adds_up({})


@oracle
def geometric_sum():
    for ratio in (2, -0.3):
        yield case(k, a, r, S(2), b), adds_up({a: 3, r: ratio, b: 7})
    yield case(k, a, r, S(2), b), excludes({r: 1})


def converges_inside_one(given):
    for ratio in (0.6, -0.6):
        yield given, adds_up({a: 3, b: 3, r: ratio})
    for ratio in (1, -1):
        yield given, excludes({r: ratio})


@oracle
def geometric_series():
    yield from converges_inside_one(case(k, a, r, S(2)))


@oracle
def geometric_moment():
    for order in (S.One, S(2), b):
        yield from converges_inside_one(case(k, r, order))


@oracle
def binomial_theorem():
    yield case(k, a, b, c), adds_up({a: 0.3, b: 1.6, c: 6})


@oracle
def exponential_series():
    yield case(k, a), adds_up({a: -1.7})


X, Y = sp.symbols("X Y")
THROWS = [{X: S(one), Y: S(other)} for one in range(1, 7) for other in range(1, 5)]


def counted(template, compute):
    """Names a quantity by its value over the throws of a die and a tetrahedron."""
    return lambda *about: Notation(template, definition=Rational(compute(*about)))()


def share(event, given=S.true):
    kept = [throw for throw in THROWS if given.xreplace(throw)]
    return Fraction(sum(bool(event.xreplace(throw)) for throw in kept), len(kept) or 1)


def average(g):
    return sum(g.xreplace(throw) for throw in THROWS) / len(THROWS)


CHANCE, MEAN = counted("P", share), counted("E", average)
VARIANCE = counted("V", lambda g: average((g - average(g)) ** 2))


def is_exact(said):
    return (said.condition is None or is_true(said.condition)) and meaning(said.left) == meaning(said.right)


@oracle
def conditional_probability():
    yield case(X + Y > 6, X > 3, CHANCE), is_exact
    yield case(X + Y > 6, X > 6, CHANCE), excludes()


@oracle
def variance_formula():
    yield case(X * Y, VARIANCE, MEAN), is_exact


@oracle
def linearity_of_expectation():
    yield case(3 * X - 2 * X * Y + 5, (X, Y), MEAN), is_exact


@oracle
def mean_of_product():
    yield case(X**2 * Y, (X, Y), MEAN), is_exact


@oracle
def variance_of_sum():
    yield case(3 * X - Y**2 + 5, (X, Y), VARIANCE), is_exact
