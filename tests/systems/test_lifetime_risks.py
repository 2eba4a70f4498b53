import math

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from derive import InputError
from derive.lifetimes import Exponential, Lifetime, Uniform, Weibull
from derive.systems import competing_risks, order_statistic, parallel, series


@pytest.mark.parametrize("shape", [1, 2])
def test_the_chance_of_a_cause_agrees_with_simulation(shape):
    unit = competing_risks({"wear": Weibull(scale=3, shape=2), "shock": Weibull(scale=5, shape=shape)})
    rng = np.random.default_rng(3)
    wear, shock = 3 * rng.weibull(2, 200_000), 5 * rng.weibull(shape, 200_000)
    assert unit.cause_probability("wear").value == pytest.approx((wear < shock).mean(), abs=0.005)
    assert unit.cause_probability("shock", by=2).value == pytest.approx((shock < wear.clip(max=2)).mean(), abs=0.005)
    assert unit.hazard(at=1).value == pytest.approx(2 / 9 + shape / 5**shape)


def test_exponential_causes_share_the_failures_by_their_rates():
    a, b = sp.symbols("a b")
    assert competing_risks({1: Exponential(rate=a), 2: Exponential(rate=b)}).cause_probability(1).expr == a / (a + b)


def test_an_order_statistic_of_uniforms_is_beta():
    second, law = order_statistic(2, 3, Uniform(lower=0, upper=1)), stats.beta(2, 2)
    assert second.reliability(at=0.3).value == pytest.approx(law.sf(0.3))
    assert second.variance().value == pytest.approx(law.var())


def test_exponential_spacings_agree_with_quadrature():
    third = order_statistic(3, 6, Exponential(rate=0.25))
    times = np.linspace(0, 60, 6001)
    survival = stats.binom.sf(3, 6, np.exp(-times / 4))
    mean, second = integrate.simpson(survival, x=times), integrate.simpson(2 * times * survival, x=times)
    assert (third.mean().value, third.variance().value) == pytest.approx((mean, second - mean**2))


def test_a_component_may_be_a_system_or_a_standby_pair():
    spare = Lifetime.cold_standby(Exponential(rate=2), Exponential(rate=2))
    life = series(1, 2).lifetime({1: parallel(1, 2).lifetime(Exponential(rate=1)), 2: spare})

    def survival(time):
        return (1 - (1 - math.exp(-time)) ** 2) * math.exp(-2 * time) * (1 + 2 * time)

    assert life.reliability(at=1).value == pytest.approx(survival(1))
    assert life.mean_residual_life(at=1).value == pytest.approx(integrate.quad(survival, 1, np.inf)[0] / survival(1))
    assert life.hazard(at=1).value == pytest.approx(math.log(survival(1 - 1e-5) / survival(1 + 1e-5)) / 2e-5)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda law: competing_risks([law, law]), "cause: law"),
        (lambda law: competing_risks({"a": law, "b": law}).cause_probability("c"), "the causes are a, b"),
        (lambda law: order_statistic(4, 3, law), "at most 3"),
        (lambda law: order_statistic(0, 3, law), "at least 1"),
        (lambda law: order_statistic(1.5, 3, law), "whole number"),
        (lambda _: series(1, 2).lifetime(Lifetime.from_ageing("IHR", mean=2)).mean(), "do not determine"),
    ],
)
def test_impossible_risks_and_ranks_are_refused(make, reason):
    with pytest.raises(InputError, match=reason):
        make(Exponential(rate=1))
