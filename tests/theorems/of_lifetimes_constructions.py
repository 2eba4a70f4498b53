"""Oracles for mixtures, burn-in and cold standby: the units are simulated.

A theorem over n parts is judged both on a list of parts and in the form with a sum sign that its statement shows.
"""

from functools import cache

import numpy as np
import sympy as sp

from derive.kernel.notation import function, named, sequence
from derive.kernel.theorems import case
from derive.lifetimes.general_case import n
from tests.theorems.oracle import excludes, gives, oracle

QUANTITY = named("Q")
t, u = sp.symbols("t u", positive=True)
x, end, s, rate = sp.symbols("x e s r", real=True)
SIZE, AGE, SWITCH = 400_000, 3, 0.7
WEIGHTS = (0.2, 0.3, 0.5)

# The first of the three units.
R = function("R(#1)", t, (1 + t) * sp.exp(-t))
DENSITY = function("f(#1)", t, t * sp.exp(-t))


@cache
def units():
    rng = np.random.default_rng(5)
    return np.array([rng.gamma(2, size=SIZE), rng.exponential(3, SIZE), rng.uniform(0, 5, SIZE)])


def mixed():
    sources = np.random.default_rng(6).choice(3, SIZE, p=WEIGHTS)
    return sources, units()[sources, np.arange(SIZE)]


def in_standby(lives, switch=SWITCH):
    changed_over = np.random.default_rng(7).random(lives.shape) < switch
    changed_over[0] = True
    return (lives * changed_over.cumprod(axis=0)).sum(axis=0)


def about(truth, at=None, rel=0.015):
    return gives(truth, {s: SWITCH, n: 3} | (at or {}), rel=rel)


def short(value):
    return sp.Rational(f"{value:.6g}")


def listed(values):
    return dict(enumerate(map(short, values), 1))


def indexed(values):
    return sequence("q_{#1}", map(short, values))


@oracle
def mixture_reliability():
    for form in (listed, indexed):
        yield case(QUANTITY, form(WEIGHTS), form((units() > AGE).mean(axis=1))), about((mixed()[1] > AGE).mean())


@oracle
def mixture_moment():
    for form, order in ((listed, 1), (indexed, 2)):
        yield case(QUANTITY, form(WEIGHTS), form((units() ** order).mean(axis=1))), about((mixed()[1] ** order).mean())


@oracle
def source_of_survivor():
    sources, lives = mixed()
    chances = map(short, (WEIGHTS[1], (units()[1] > AGE).mean(), (lives > AGE).mean()))
    yield case(QUANTITY, *chances), about((sources[lives > AGE] == 1).mean())


@oracle
def burn_in_reliability():
    survivors = units()[0][units()[0] > 1.5]
    for age in (1, AGE):
        truth, at = (survivors > age).mean(), {x: age, end: 1.5}
        yield case(QUANTITY, R, x, end, any_age=True), about(truth, at)
        yield case(QUANTITY, R, x, end), about(truth, at) if age == AGE else excludes(at)


@oracle
def standby_reliability():
    spare = function("S(#1)", t, sp.exp(-t / 3))
    for switch in (s, sp.S.One):
        truth = (in_standby(units()[:2], SWITCH if switch == s else 1) > AGE).mean()
        yield case(QUANTITY, R, DENSITY, spare, switch, u, t), about(truth, {t: AGE})


@oracle
def standby_density():
    spare = function("g(#1)", t, sp.exp(-t / 3) / 3)
    truth = (abs(in_standby(units()[:2]) - AGE) < 0.2).mean() / 0.4
    yield case(QUANTITY, DENSITY, spare, s, u, t), about(truth, {t: AGE}, rel=0.03)
    # A spare that fails at once four times in ten.
    lives = units()[:2] * [np.ones(SIZE), units()[2] > 2]
    spare, truth = function("g(#1)", t, sp.exp(-t / 3) / 5), (abs(in_standby(lives) - AGE) < 0.2).mean() / 0.4
    yield case(QUANTITY, DENSITY, spare, s, u, t, sp.Rational(3, 5)), about(truth, {t: AGE}, rel=0.03)


@oracle
def standby_by_units_used():
    totals = (units().cumsum(axis=0) > AGE).mean(axis=1)
    for form, count in ((listed, 3), (indexed, n)):
        yield case(QUANTITY, form(totals), s, count), about((in_standby(units()) > AGE).mean())
    yield case(QUANTITY, listed(totals), sp.S.Zero, 3), about(totals[0])


@oracle
def exponential_standby():
    lives = np.random.default_rng(8).exponential(1 / 0.9, (4, SIZE))
    for count in (4, n):
        yield case(QUANTITY, t, rate, s, count), about((in_standby(lives) > AGE).mean(), {t: AGE, rate: 0.9, n: 4})


@oracle
def standby_mean():
    for form in (listed, indexed):
        yield case(QUANTITY, form(units().mean(axis=1)), s), about(in_standby(units()).mean())


@oracle
def standby_variance():
    for form in (listed, indexed):
        yield case(QUANTITY, form(units().var(axis=1))), about(units().sum(axis=0).var())


@oracle
def standby_second_moment():
    lives = units() / 3
    means, squares = lives.mean(axis=1), (lives**2).mean(axis=1)
    for form in (listed, indexed):
        yield case(QUANTITY, form(means), form(squares), s), about((in_standby(lives) ** 2).mean())
