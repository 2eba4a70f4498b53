"""Each kind of question that `explain` takes, at random and at extreme givens, against scipy or a count."""

import math

import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import special, stats
from sympy import Derivative, Eq, Integral, Limit, Product, Sum, exp, oo
from sympy.stats import Binomial, Expectation, Exponential, Normal, Poisson, Probability, Variance

from derive import explain

t = sp.Symbol("t", positive=True)
k, n = sp.symbols("k n", integer=True, positive=True)
few = settings(derandomize=True, deadline=None, max_examples=2)
scales = st.builds(lambda digits, power: float(f"{digits}e{power}"), st.integers(1, 999), st.integers(-6, 4))
shapes = st.integers(3, 49).map(lambda tenths: tenths / 10)
chances = st.integers(1, 999).map(lambda thousandths: thousandths / 1000)


def near(value):
    return pytest.approx(value, rel=1e-7, abs=0)


@few
@given(scales, shapes, chances)
@example(1e9, 2.5, 0.999999)
def test_an_equation_gives_a_weibull_quantile(scale, shape, level):
    found = explain(Eq(exp(-((t / scale) ** shape)), level)).value
    assert found == near(stats.weibull_min.isf(level, shape, scale=scale))


@few
@given(chances, chances)
@example(1e-6, 0.05)
@example(0.5, 0.125)
def test_an_inequality_gives_the_least_sample_that_finds_a_defective(share, risk):
    least = explain(sp.Pow(1 - share, n) <= risk).value[0]
    assert stats.geom.sf(least, share) <= risk * (1 + 1e-12) < stats.geom.sf(least - 1, share)


@few
@given(scales, shapes)
@example(1e-9, 1.0)
def test_a_derivative_gives_a_weibull_density(scale, shape):
    density = explain(Derivative(1 - exp(-((t / scale) ** shape)), t)).substitute({t: scale})
    assert density.value == near(stats.weibull_min.pdf(scale, shape, scale=scale))


@few
@given(scales, shapes)
@example(1e-6, 40)
def test_an_integral_gives_the_gamma_function(rate, power):
    found = explain(Integral(t**power * exp(-rate * t), (t, 0, oo))).value
    assert math.log(found) == near(special.gammaln(power + 1) - (power + 1) * math.log(rate))


@few
@given(scales)
@example(1e-9)
def test_a_limit_gives_the_last_hazard_rate_of_a_standby_pair(rate):
    far = 1e9 / rate
    hazard = -stats.gamma.logpdf(far, 2, scale=1 / rate) / far
    assert explain(Limit(rate**2 * t / (1 + rate * t), t, oo)).value == near(hazard)


@few
@given(chances, st.integers(1, 40))
@example(1e-6, 10**6)
@example(0.999, 1)
def test_a_sum_gives_a_geometric_probability(share, count):
    found = explain(Sum(share * sp.Pow(1 - share, k - 1, evaluate=False), (k, 1, count))).value
    assert found == near(stats.geom.cdf(count, share))


@few
@given(chances, st.integers(1, 9))
def test_a_product_and_an_expansion_agree_with_arithmetic(share, count):
    product = explain(Product(1 - share / k, (k, 1, count))).value
    assert product == near(math.prod(1 - share / i for i in range(1, count + 1)))
    assert float(explain((t + share) ** count, to="expand").expr.subs(t, 2)) == near((2 + share) ** count)


@few
@given(scales, st.integers(-3, 3))
@example(1e-3, 6)
def test_a_normal_probability_agrees_with_scipy(sd, z):
    assert explain(Probability(Normal("X", 500, sd) > round(500 + z * sd, 6))).value == near(stats.norm.sf(z))


@few
@given(st.integers(1, 30), chances)
@example(1000, 1e-6)
@example(1, 0.999)
def test_a_binomial_probability_agrees_with_scipy(size, share):
    assert explain(Probability(Binomial("B", size, share) >= 1)).value == near(stats.binom.sf(0, size, share))


@few
@given(scales)
@example(1e9)
def test_moments_agree_with_scipy(rate):
    assert explain(Variance(Exponential("T", rate))).value == near(stats.expon.var(scale=1 / rate))


def test_a_long_sum_is_evaluated_and_not_written_as_a_fraction():
    solution = explain(Probability(Poisson("N", 300) <= 310))
    assert solution.value == near(stats.poisson.cdf(310, 300))
    assert len(solution.working.steps) == 2
    assert explain(Expectation(Poisson("N", 1e-6))).value == near(1e-6)
