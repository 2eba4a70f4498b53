"""Integrals, series and limits are right wherever their mass lies, or are left undecided."""

import math

import pytest
import sympy as sp
from mpmath import mp
from sympy import Integral, Limit, Rational, Sum, exp, factorial, log, oo, pi, sqrt

from derive.kernel import quadrature
from derive.kernel.evaluation import number
from derive.kernel.quadrature import Diverges, Undecided

x = sp.Symbol("x", positive=True)
k = sp.Symbol("k", integer=True)
MILLION = sp.Integer(10**6)


def normal(mean, sd):
    return exp(-(((x - mean) / sd) ** 2) / 2) / (sd * sqrt(2 * pi))


def decay(mean):
    return exp(-x / mean) / mean


def poisson(mean):
    return exp(-sp.S(mean)) * sp.S(mean) ** k / factorial(k)


def nested(body):
    """The same function, which cannot be taken term by term."""
    return sp.Mul(1, body, evaluate=False)


INTEGRALS = {
    "a peak alone": (normal(MILLION, 1), 1),
    "a peak on a slope": (nested(normal(MILLION, 1) + decay(MILLION)), 2),
    "several peaks": (nested(normal(10**4, 5) + normal(10**4 + 300, 1)), 2),
    "a dip": ((1 - exp(-((x - MILLION) ** 2))) * decay(MILLION), 1 - math.sqrt(math.pi) / math.e / 1e6),
    "a lognormal peak": (nested(normal(14, Rational(1, 10**5)).subs(x, log(x)) / x + decay(1)), 2),
    "a gamma peak": (nested(x**4999 * exp(-x) / factorial(4999) + decay(MILLION)), 2),
    "terms that cancel": (10**15 * (exp(-x) - exp(-x * (1 + Rational(1, 10**15)))), 1),
}


@pytest.mark.parametrize("name", INTEGRALS)
def test_an_integral_finds_what_is_narrow(name):
    body, truth = INTEGRALS[name]
    assert float(number(Integral(body, (x, 0, oo)))) == pytest.approx(truth, rel=1e-11)


@pytest.mark.parametrize(
    ("f", "upper", "truth"),
    [
        (lambda u: mp.npdf(u, 1e6, 1) + mp.npdf(u, 3, 0.01), mp.inf, 2),
        (lambda u: mp.exp(-u) * (2 if u < 3.3 else 1), mp.inf, 2 - math.exp(-3.3)),
        (lambda u: mp.exp(-u), 1e108, 1),
    ],
)
def test_lone_peaks_and_steps_need_no_marks(f, upper, truth):
    with mp.workprec(quadrature.BITS):
        assert float(quadrature.integral(f, mp.zero, mp.mpf(upper))[0]) == pytest.approx(truth, rel=1e-11)


def test_a_pole_inside_the_range_gives_no_value():
    with pytest.raises(Undecided):
        number(Integral(1 / (x - Rational(3, 10)), (x, 0, 1)))


def test_slow_convergence_is_not_called_divergence():
    with pytest.raises(Diverges):
        number(Integral(1 / (x * log(x)), (x, 2, oo)))
    with pytest.raises(Undecided) as refusal:
        number(Integral(1 / (x * log(x) ** 2), (x, 2, oo)))
    assert not isinstance(refusal.value, Diverges)


SERIES = {
    "a late start": (poisson(5000), 1),
    "terms that come back": (Rational(1, 2) ** k + poisson(5000), 3),
    "a hill on a long tail": (1 / (k + 1) ** 2 + poisson(10**6), math.pi**2 / 6 + 1),
    "one late term": (Rational(1, 2) ** k + sp.KroneckerDelta(k, 77777), 3),
    "a late case": (sp.Piecewise((Rational(1, 2) ** (k - 9000), k >= 9000), (0, True)), 2),
    "a slow geometric": (k * (1 - Rational(1, 10**9)) ** k, 1e18 - 1e9),
    "a slow power": (1 / (k + 1) ** Rational(21, 20), float(mp.zeta(1.05))),
    "alternating signs": ((-1) ** k / (k + 1), math.log(2)),
    "every other term": ((1 + (-1) ** k) * poisson(900), 1),
}


@pytest.mark.parametrize("name", SERIES)
def test_a_series_finds_its_late_terms(name):
    body, truth = SERIES[name]
    assert float(number(Sum(body, (k, 0, oo)))) == pytest.approx(truth, rel=1e-11)


@pytest.mark.parametrize("body", [1 / (k + 1), (-1) ** k, 1 / ((k + 2) * log(k + 2)), Rational(1, 2) ** k + k / 10**60])
def test_a_divergent_series_has_no_value(body):
    with pytest.raises(Diverges):
        number(Sum(body, (k, 0, oo)))


@pytest.mark.parametrize(
    ("body", "truth"),
    [
        (Rational(1, 10**20) + x ** Rational(-1, 10), 1e-20),
        (Rational(1, 10**60) + 1 / x, 1e-60),
        (1 + log(x) / 10**12, math.inf),
        (log(x) - 1 / x, math.inf),
        (log(x + 1) - 50, math.inf),
        (log(log(x)), math.inf),
        (x ** Rational(1, 100), math.inf),
        (-sqrt(x), -math.inf),
        (log(x) / x ** Rational(1, 5), 0),
        (sp.sin(x) / x, 0),
        (exp(-x / 10**200), 0),
        ((1 + 1 / x) ** x, math.e),
        (2 + x ** Rational(-1, 20), 2),
        (x ** Rational(-1, 10**12), 0),
        (x ** Rational(1, 100) * exp(-(x ** Rational(1, 10**4))), 0),
        (Rational(1, 10**20) + x ** Rational(-1, 100), 1e-20),
    ],
)
def test_a_limit_is_followed_until_it_is_plain(body, truth):
    assert float(number(Limit(body, x, oo))) == pytest.approx(truth, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    "body",
    [
        log(x) / (1 + log(x) / 10**9),
        1 + 1 / log(x),
        sp.sin(x),
    ],
)
def test_a_limit_that_is_still_out_of_sight_is_undecided(body):
    with pytest.raises(Undecided):
        number(Limit(body, x, oo))
