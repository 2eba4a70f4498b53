"""Priors and posteriors, against published figures and scipy."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from sympy import Piecewise, Rational, Symbol, exp, gamma, symbols

from derive import InputError
from derive.inference import LifeTest, Prior

x = Symbol("x")
few = settings(derandomize=True, deadline=None, max_examples=2)
tenths = st.integers(5, 80).map(lambda n: n / 10)


def close(value):
    return pytest.approx(value, rel=1e-8, abs=0)


def test_the_published_beta_binomial_posterior():
    posterior = Prior.beta(a=3, b=13).update(failures=5, demands=10)
    assert posterior.distribution().value == (8, 18)
    found = posterior.mean().value, posterior.mode().value, posterior.variance().value
    assert found == close((0.3076923076923077, 0.2916666666666667, 0.007889546351084813))


def test_the_published_beta_prior_of_an_expert():
    low, likely, high = Rational(80, 100), Rational(85, 100), Rational(97, 100)
    prior = Prior.beta(mean=(low + 4 * likely + high) / 6, sd=(high - low) / 6, of="reliability")
    assert prior.distribution().value == close((127.07943483275672, 20.401534025374865))


def test_the_published_gamma_poisson_posterior():
    counts = np.array([3, 5, 4, 6, 2, 4, 5, 3, 4, 4])
    posterior = Prior.gamma(shape=0.001, rate=0.001).update(failures=counts, time=1)
    assert posterior.distribution().value == close((40.001, 10.001))
    assert posterior.mean().value == close(3.9997000299970003)


@few
@given(tenths, tenths, st.integers(0, 6))
def test_a_beta_posterior_of_a_reliability_agrees_with_scipy(a, b, count):
    posterior = Prior.beta(a=a, b=b, of="reliability").update(failures=count, demands=6)
    a, b = a + 6 - count, b + count
    assert posterior.credible_interval(level=0.95, side="lower").value == close(stats.beta.ppf(0.05, a, b))
    assert posterior.probability_of(failures=count, demands=7).value == close(stats.betabinom.pmf(7 - count, 7, a, b))


def test_a_censored_test_adds_its_failures_and_all_its_running_time():
    posterior = Prior.gamma(mean=1e-9, sd=5e-10).update(LifeTest(failures=[2e8], censored=[3e8, 5e8]))
    assert posterior.distribution().value == (5, 5e9)
    assert posterior.mode().value == close(8e-10)
    assert posterior.reliability(at=1e9).value == close((5 / 6) ** 5)


def test_two_updates_equal_one_on_the_pooled_data():
    posterior = Prior.gamma(shape=3, rate=2).update(failures=1, time=4).update(failures=2, time=6)
    assert posterior.distribution().value == (6, 12)
    curves = posterior.figure().curves
    assert len(curves) == 3
    places, heights = zip(*curves[-1].points, strict=True)
    assert heights == close(tuple(stats.gamma.pdf(places, 6, scale=1 / 12)))


@pytest.mark.parametrize(
    ("density", "of", "parameters"),
    [(2 * exp(-2 * x), "rate", (1, 2)), (6 * x - 6 * x**2, "probability", (2, 2)), (1, "probability", (1, 1))],
)
def test_a_typed_density_is_recognised_by_its_kernel(density, of, parameters):
    assert Prior.from_density(density, of=of).distribution().value == parameters


def test_answers_are_in_the_authors_own_symbols():
    a, b, r, s = symbols("a b r s")
    prior = Prior.from_density(b**a * x ** (a - 1) * exp(-b * x) / gamma(a), of="rate", variable=x)
    assert prior.update(failures=r, time=s).distribution().expr == (a + r, b + s)
    assert Prior.gamma(shape=a, rate=b).reliability(at=s).expr == (b / (b + s)) ** a


def test_a_table_agrees_with_enumeration():
    values, weights = np.array([0, 0.1, 0.3, 1]), np.array([0.1, 0.5, 0.3, 0.1])
    posterior = Prior.discrete(dict(zip(values, weights, strict=True)), of="probability").update(failures=1, demands=9)
    expected = weights * stats.binom.pmf(1, 9, values)
    expected /= expected.sum()
    assert posterior.distribution().value == close(tuple(expected))
    assert posterior.variance().value == close(expected @ values**2 - (expected @ values) ** 2)
    assert posterior.reliability(demands=2).value == close(expected @ (1 - values) ** 2)
    assert posterior.mode().value == 0.1
    assert posterior.credible_interval(level=0.9).value == (0.1, 0.3)


def test_another_prior_is_worked_by_quadrature_and_says_so():
    posterior = Prior.from_density(2.5, of="rate", between=(0.1, 0.5)).update(failures=3, time=8)

    def area(g, upper=0.5):
        return integrate.quad(lambda u: g(u) * u**3 * math.exp(-8 * u), 0.1, upper)[0]

    total = area(lambda u: 1)
    assert posterior.mean().value == close(area(lambda u: u) / total)
    assert "quadrature" in str(posterior.mean().steps[-1].reason)
    assert posterior.reliability(at=2).value == close(area(lambda u: math.exp(-2 * u)) / total)
    assert area(lambda u: 1, posterior.credible_interval(level=0.9, side="upper").value) == close(0.9 * total)
    assert posterior.mode().value == close(3 / 8)


def test_a_prior_in_pieces_can_be_updated_twice():
    prior = Prior.from_density(Piecewise((4 * x, x < 0.5), (4 - 4 * x, True)), of="probability")
    posterior = prior.update(failures=1, demands=2).update(failures=0, demands=1)
    areas = [integrate.quad(lambda u, k=k: u**k * (1 - u) ** 2 * min(u, 1 - u), 0, 1, points=[0.5])[0] for k in (1, 2)]
    assert posterior.mean().value == close(areas[1] / areas[0])


def test_the_next_demand_succeeds_with_the_mean_reliability():
    a, b = symbols("a b")
    assert Prior.beta(a=a, b=b).reliability(demands=1).expr == b / (a + b)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: Prior.discrete({0.1: 0.5, 0.2: 0.4}, of="rate"), "add up to 0.9"),
        (lambda: Prior.from_density(exp(-2 * x), of="rate"), "integrates to 0.5"),
        (lambda: Prior.from_density(1 / x, of="rate"), "infinite"),
        (lambda: Prior.from_density(1, of="rate", between=(0, 2)), "integrates to 2"),
        (lambda: Prior.from_density(4 * x - 1, of="probability"), "negative"),
        (lambda: Prior.beta(mean=0.5, sd=0.5), "below 0.5"),
        (lambda: Prior.gamma(shape=1, mean=2), "either shape and rate"),
        (lambda: Prior.beta(a=1, b=1).mode(), "flat"),
        (lambda: Prior.beta(a=1, b=1).update(failures=3, demands=2), "cannot come from"),
        (lambda: Prior.beta(a=1, b=1).update(LifeTest(failures=[1])), "about a failure rate"),
        (lambda: Prior.discrete({0: 1}, of="rate").update(failures=1, time=1), "impossible"),
        (lambda: Prior.gamma(shape=1, rate=Symbol("lambda")), "another name"),
    ],
)
def test_unusable_givens_are_refused_with_the_reason(call, reason):
    with pytest.raises(InputError, match=reason):
        call()


def test_a_posterior_rate_has_the_unit_of_its_life_tests():
    posterior = Prior.gamma(shape=1, rate=2).update(LifeTest(failures=[1, 3], unit="years"))
    assert posterior.mean().answers[0].unit == "per year"
    with pytest.raises(InputError, match="one unit"):
        posterior.update(LifeTest(failures=[100], unit="h"))


def test_a_posterior_by_quadrature_is_ordinary_sympy():
    prior = Prior.from_density(2, of="rate", between=(0, 0.5))
    density = prior.update(failures=1, time=2).update(failures=2, time=4).distribution().expr
    (x,) = density.free_symbols
    truth = stats.gamma(4, scale=1 / 6)
    assert float(density.subs(x, 0.25).evalf(5)) == pytest.approx(truth.pdf(0.25) / truth.cdf(0.5), rel=1e-4)
