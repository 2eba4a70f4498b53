import math

import pytest
import sympy as sp
from scipy import integrate, stats

from derive import InputError
from derive.lifetimes import Exponential, Gamma, Gompertz, Lognormal, Normal, Pareto, Uniform, Weibull

a = sp.Symbol("a")

LAWS = [
    (Gamma(shape=3, rate=0.5), stats.gamma(3, scale=2)),
    (Lognormal(mu=2, sigma=0.5), stats.lognorm(0.5, scale=math.exp(2))),
    (Normal(mean=10, sd=3), stats.norm(10, 3)),
    (Uniform(lower=1, upper=10), stats.uniform(1, 9)),
    (Pareto(scale=2, shape=3), stats.pareto(3, scale=2)),
    (Gompertz(rate=0.01, growth=0.2), stats.gompertz(0.05, scale=5)),
]


@pytest.mark.parametrize(("law", "reference"), LAWS, ids=[law._name for law, _ in LAWS])
def test_a_family_agrees_with_scipy(law, reference):
    assert law.failure_probability(at=6).value == pytest.approx(reference.cdf(6))
    assert law.hazard(at=6).value == pytest.approx(reference.pdf(6) / reference.sf(6))
    assert law.conditional_reliability(2, age=4).value == pytest.approx(reference.sf(6) / reference.sf(4))
    assert law.coefficient_of_variation().value == pytest.approx(reference.std() / reference.mean())
    assert law.quantile(0.7).value == pytest.approx(reference.ppf(0.7))


def test_a_residual_life_with_no_closed_form_is_said_to_be_numerical():
    law, reference = LAWS[1]
    solution = law.mean_residual_life(at=5)
    assert solution.value == pytest.approx(integrate.quad(reference.sf, 5, math.inf)[0] / reference.sf(5))
    assert any("numerically" in str(item) for block in solution.blocks for item in block.items)


def test_an_exponential_unit_does_not_age():
    assert Exponential(rate=a).mean_residual_life(at=7).expr == 1 / a


def test_infinite_pareto_moments_are_reported():
    assert Pareto(scale=1, shape=1).mean().value == math.inf
    assert Pareto(scale=1, shape=2).standard_deviation().value == math.inf


def test_times_outside_the_support_have_reliability_one_or_zero():
    assert [Uniform(lower=1, upper=10).reliability(at=x).value for x in (0, 1, 10, 11)] == [1, 1, 0, 0]
    assert Lognormal(mu=0, sigma=1).reliability(at=0).value == 1


def test_plots_follow_the_law():
    law, reference = Weibull(scale=10, shape=0.5), stats.weibull_min(0.5, scale=10)
    for time, height in law.reliability_figure().curves[0].points[1::40]:
        assert height == pytest.approx(reference.sf(time))
    for time, height in law.hazard_figure(until=20).curves[0].points[::40]:
        assert height == pytest.approx(reference.pdf(time) / reference.sf(time))


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Normal(mean=1, sd=1), "negative lifetime with probability 0.159"),
        (lambda: Normal(mean=3, sd=1).quantile(0.001), "would be negative"),
        (lambda: Uniform(lower=3, upper=2), "must exceed"),
        (lambda: Uniform(upper=2).hazard(at=2), "every unit has failed"),
        (lambda: Uniform(upper=2).conditional_reliability(1, age=3), "no unit survives"),
        (lambda: Gamma(shape=2), "exactly one of rate= and scale="),
        (lambda: Pareto(scale=1, shape=1).variance(), "infinite mean"),
        (lambda: Pareto(scale=1, shape=2).coefficient_of_variation(), "infinite variance"),
        (lambda: Exponential(rate=a).hazard_figure(), "needs numbers"),
    ],
)
def test_a_question_without_an_answer_is_refused_with_the_reason(make, reason):
    with pytest.raises(InputError, match=reason):
        make()
