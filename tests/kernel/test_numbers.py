"""Exact numbers, rounding, written form and distribution functions."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sympy import Rational, exp, sqrt

from derive import InputError, hold
from derive.kernel import givens
from derive.kernel.distributions import BinomialCdf, ChiSquareCdf, ChiSquareQuantile, NormalCdf, NormalQuantile
from derive.kernel.meaning import meaning
from derive.kernel.numbers import Conventions, exact, working_under
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded, value_of
from derive.kernel.written import written

X1, X2, p, x, n, i = sp.symbols("X1 X2 p x n i")
t, rate, scale, shape = sp.symbols("t lambda delta alpha", positive=True)
quick = settings(derandomize=True, deadline=None, max_examples=60)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        (0.9, "9/10"),
        (1 / 3, "1/3"),
        (-2 / 3, "-2/3"),
        (1 / 570, "1/570"),
        (0.1 + 0.2, "3/10"),
        (1 - 0.95, "1/20"),
        (1 - 0.999, "1/1000"),
        (1e-9, "1/1000000000"),
        (np.float32(0.9), "9/10"),
        (np.int64(7), "7"),
        (Decimal("2.50"), "5/2"),
        (Fraction(1, 7), "1/7"),
        (sp.Float(0.975), "39/40"),
    ],
)
def test_a_typed_number_is_exact(typed, value):
    assert exact(typed) == Rational(value)


@quick
@given(st.floats(1e-300, 1e300))
def test_making_a_float_exact_moves_it_by_no_more_than_arithmetic_noise(value):
    assert float(exact(value)) == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (exp(-1), "0.367879"),
        (Rational(9801, 10000), "0.9801"),
        (Rational(99980001, 10**8), "0.999800"),
        (Rational(6, 2931), "0.002047"),
        (Rational(1, 3 * 10**6), "3.333e-7"),
        (Rational(999999550668, 10**12), "0.99999955"),
        (1 - exp(-40), "1 - 4.248e-18"),
        (exp(-1000), "5.076e-435"),
        (Rational(12345675, 10**7), "1.234568"),
        (-sqrt(2), "-1.414214"),
        (exp(20), "485165195.410"),
        (exp(30), "1.068647e+13"),
        (sp.sin(1) ** 2 + sp.cos(1) ** 2, "1"),
        (1 - BinomialCdf(100, Rational(1, 10**9), 19), "5.360e-160"),
        (1 / (1 - Rational(1, 10**5) * exp(-1140)), "1.000000"),
        (hold(0.999) ** 10**6, "3.078e-435"),
    ],
)
def test_results_show_six_decimals_four_digits_and_never_a_false_0_or_1(value, shown):
    assert plain(rounded(value)) == shown


def test_the_course_chooses_the_decimals():
    with working_under(Conventions(decimals=4)):
        assert plain(rounded(exp(-1))) == "0.3679"


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (1 - (1 - X1) * (1 - X2), "1 - (1 - X1)*(1 - X2)"),
        (X1 + X2 - X1 * X2, "X1 + X2 - X1*X2"),
        (2 * p - p**2, "2*p - p^2"),
        (x**2 + 2 * x + 1, "x^2 + 2*x + 1"),
        (n - i + 1, "n - i + 1"),
        (exp(-((t / scale) ** shape)), "exp(-(t/delta)^alpha)"),
        (sqrt(t / 570), "sqrt(t/570)"),
        ((t / 570) ** Rational(3, 2), "(t/570)^1.5"),
        (exp(-(x**2) / 2) / sqrt(2 * sp.pi), "exp(-x^2/2)/sqrt(2*pi)"),
        (sqrt(2 * sp.pi), "sqrt(2*pi)"),
        (2.5 * t**1.5, "2.5*t^1.5"),
        (2 * exp(-rate * t) - exp(-2 * rate * t), "2*exp(-lambda*t) - exp(-2*lambda*t)"),
        (2 * (1 - hold(p)), "2*(1 - p)"),
        (570 * (-hold(sp.log(x))) ** 2, "570*(-ln(x))^2"),
    ],
)
def test_formulas_take_a_lecturers_form(expr, text):
    assert plain(written(expr)) == text


expressions = st.recursive(
    st.sampled_from([t, rate, x, sp.S(2), sp.S(-3), Rational(1, 570), Rational(9, 10)]),
    lambda part: st.one_of(
        st.builds(sp.Add, part, part),
        st.builds(sp.Mul, part, part),
        st.builds(sp.Pow, part, st.sampled_from([2, -1, Rational(1, 2), Rational(-3, 2)])),
        part.map(lambda inner: exp(-inner)),
    ),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(expressions.filter(lambda expr: not expr.has(sp.zoo, sp.nan)))
def test_arranging_keeps_the_value(expr):
    at = {t: 0.7, rate: 1.3, x: 0.4}
    assert complex(meaning(written(expr)).evalf(subs=at)) == pytest.approx(complex(expr.evalf(subs=at)))


@quick
@given(st.integers(1, 30_000), st.floats(1e-9, 1 - 1e-6))
def test_chi_square_functions_agree_with_scipy(degrees, level):
    quantile = stats.chi2.ppf(level, degrees)
    assert value_of(ChiSquareQuantile(degrees, exact(level))) == pytest.approx(quantile, rel=1e-7)
    assert value_of(ChiSquareCdf(degrees, exact(quantile))) == pytest.approx(level, rel=1e-7)


@quick
@given(st.floats(1e-12, 1 - 1e-6), st.integers(0, 300), st.integers(-1, 300))
def test_normal_and_binomial_functions_agree_with_scipy(level, size, successes):
    z = stats.norm.ppf(level)
    assert float(NormalQuantile(exact(level))) == pytest.approx(z, rel=1e-7, abs=1e-10)
    assert float(NormalCdf(exact(z))) == pytest.approx(level, rel=1e-7)
    expected = stats.binom.cdf(successes, size, level)
    assert float(BinomialCdf(size, exact(level), successes)) == pytest.approx(expected, rel=1e-6, abs=1e-200)


@pytest.mark.parametrize(
    ("check", "value", "reason"),
    [
        (givens.probability, 1.2, "at most 1, not 1.2"),
        (givens.positive, 0, "above 0"),
        (givens.positive, -t, "above 0"),
        (givens.positive, float("nan"), "NaN"),
        (givens.positive, float("inf"), "finite"),
        (givens.positive, "3", "expected a number"),
        (givens.count, 2.5, "whole number"),
        (givens.number, p, "must be a number"),
    ],
)
def test_an_impossible_given_is_refused_by_name(check, value, reason):
    with pytest.raises(InputError, match=f"the given.*{reason}"):
        check(value, "the given")


def test_the_normal_quantile_reaches_far_into_the_tail():
    assert value_of(NormalQuantile(Rational(1, 10**300))) == pytest.approx(stats.norm.ppf(1e-300), rel=1e-13)
