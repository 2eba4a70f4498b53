import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from sympy import Piecewise, Symbol, exp

from derive.lifetimes import Exponential, Gamma, Lifetime, Normal, Uniform, Weibull
from derive.systems import competing_risks


def standby(first, spare, switch, time):
    """R and f of a pair, by convolving scipy's laws."""

    def convolved(curve):
        return switch * integrate.quad(lambda u: first.pdf(u) * curve(time - u), 0, time)[0]

    return first.sf(time) + convolved(spare.sf), (1 - switch * spare.sf(0)) * first.pdf(time) + convolved(spare.pdf)


@pytest.mark.parametrize(
    ("units", "laws", "switch", "time"),
    [
        ((Normal(mean=100, sd=10), Normal(mean=80, sd=12)), (stats.norm(100, 10), stats.norm(80, 12)), 0.9, 170),
        ((Gamma(shape=1.5, rate=1), Exponential(rate=1)), (stats.gamma(1.5), stats.expon()), 0.8, 2),
        ((Gamma(shape=2, rate=1), Exponential(rate=1)), (stats.gamma(2), stats.expon()), 0, 2),
        ((Exponential(rate=1), Normal(mean=10, sd=4)), (stats.expon(), stats.norm(10, 4)), 1, 5),
        ((Exponential(rate=1), Uniform(upper=4)), (stats.expon(), stats.uniform(0, 4)), 0.5, 3),
    ],
)
def test_a_standby_pair_agrees_with_the_convolution_of_its_laws(units, laws, switch, time):
    life = Lifetime.cold_standby(*units, switch=switch)
    reliability, density = standby(*laws, switch, time)
    assert life.reliability(at=time).value == pytest.approx(reliability)
    assert life.hazard(at=time).value == pytest.approx(density / reliability)


def test_three_normal_units_in_standby_last_a_normal_time():
    life, total = Lifetime.cold_standby(*[Normal(mean=100, sd=10)] * 3), stats.norm(300, math.sqrt(300))
    assert life.failure_probability(at=280).value == pytest.approx(total.cdf(280))
    assert life.quantile(0.1).value == pytest.approx(total.ppf(0.1))


def test_gamma_units_in_symbols_give_a_formula_with_no_integral():
    a, s, t = Symbol("a"), Symbol("s"), Symbol("t")
    found = Lifetime.cold_standby(*[Gamma(shape=2, rate=a)] * 3, switch=s).reliability(at=t).expr
    expected = sum(chance * stats.gamma(shape).sf(6) for chance, shape in ((0.25, 2), (0.1875, 4), (0.5625, 6)))
    assert float(found.subs({a: 2, s: 0.75, t: 3})) == pytest.approx(expected)


def test_a_spare_whose_density_is_infinite_at_age_zero_is_convolved_too():
    life = Lifetime.cold_standby(Weibull(scale=10, shape=2), Weibull(scale=5, shape=0.5), switch=0.9)
    laws = stats.weibull_min(2, scale=10), stats.weibull_min(0.5, scale=5)
    assert life.density(at=8).value == pytest.approx(standby(*laws, 0.9, 8)[1])


def test_the_figures_of_a_weibull_pair_follow_its_convolution():
    life = Lifetime.cold_standby(Weibull(scale=10, shape=2), Weibull(scale=5, shape=1.5), switch=0.9)
    laws = stats.weibull_min(2, scale=10), stats.weibull_min(1.5, scale=5)
    points = life.reliability_figure().curves[0].points
    assert 0.001 < points[-1][1] <= 0.02
    for time, height in points[40::60]:
        assert height == pytest.approx(standby(*laws, 0.9, time)[0], abs=1e-4)
    time, height = life.hazard_figure(until=20).curves[0].points[80]
    reliability, density = standby(*laws, 0.9, time)
    assert height == pytest.approx(density / reliability, rel=1e-3)


def test_a_mixture_with_a_normal_law_has_the_weighted_moments_and_one_table():
    life = Lifetime.mixture([(0.5, Exponential(rate=0.1)), (0.5, Normal(mean=10, sd=4))])
    assert (life.mean().value, life.variance().value) == (10, (100 + 16) / 2)
    assert [str(block.title) for block in life.mean().blocks].count("Distributions of the sources") == 1


def test_a_quantile_from_a_rounded_scale_is_not_called_equal_to_it():
    median = Weibull(mean=100, shape=2).quantile(0.5)
    assert median.value == pytest.approx(stats.weibull_min(2, scale=100 / math.gamma(1.5)).median())
    assert "t ≈ 112.837917" in repr(median.working)


def test_burning_in_a_mixture_of_wear_and_early_failures_gains_what_the_survivors_show():
    batch = Lifetime.mixture(
        {"good": (np.float64(0.9), Weibull(scale=5000, shape=2)), "bad": (0.1, Exponential(mean=50))}
    )

    def survives(time):
        return 0.9 * math.exp(-((time / 5000) ** 2)) + 0.1 * math.exp(-time / 50)

    assert batch.source_probability("bad", age=100).value == pytest.approx(0.1 * math.exp(-2) / survives(100))
    assert batch.burn_in(100).gain(mission=500).value == pytest.approx(survives(600) / survives(100) - survives(500))


def test_a_source_of_weight_one_is_the_whole_mixture():
    a = Symbol("a")
    assert Lifetime.mixture([(1, Exponential(rate=a)), (0, Exponential(rate=2 * a))]).reliability(at=1).expr == exp(-a)


def test_a_life_that_ends_by_ten_years_is_a_scaled_beta():
    t, law = Symbol("t"), stats.beta(1, 2, scale=10)
    life = Lifetime.from_reliability(Piecewise(((1 - t / 10) ** 2, t < 10), (0, True)))
    assert (life.mean().value, life.variance().value) == pytest.approx((law.mean(), law.var()))
    assert life.conditional_reliability(2, age=9).value == 0


def test_the_bound_beyond_a_mean_of_a_billion_cycles_is_the_root_of_its_equation():
    root = optimize.brentq(lambda w: 1 - w - math.exp(-2 * w), 0.1, 1)
    assert Lifetime.from_ageing("IHR", mean=1e9).ageing_bound(at=2e9).value == pytest.approx(math.exp(-2 * root))


def test_shocks_take_their_rate_times_the_mean_life_of_the_failures():
    unit = competing_risks({"wear": Weibull(scale=100, shape=3), "shock": Exponential(rate=1e-3)})
    mean = integrate.quad(lambda x: math.exp(-((x / 100) ** 3) - x / 1000), 0, 500)[0]
    assert unit.cause_probability("shock").value == pytest.approx(mean / 1000)
