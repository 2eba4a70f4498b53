import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from derive import InputError
from derive.lifetimes import Exponential, Lifetime, Pareto, Uniform, Weibull

a, b, p, end = sp.symbols("a b p t_star")


def area(curve, lower=0):
    return integrate.quad(curve, lower, np.inf)[0]


def boards():
    return Lifetime.mixture([(0.95, Exponential(mean=10000)), (0.05, Exponential(mean=100))])


def test_the_engines_of_three_factories_have_the_published_figures():
    t = sp.Symbol("t", positive=True)
    hazards = {"A": (0.2, 0.25 * t**-0.75), "B": (0.3, t ** sp.Rational(-2, 3) / 3), "C": (0.5, 0.5 * t**-0.5)}
    engine = Lifetime.mixture({name: (share, Lifetime.from_hazard(x)) for name, (share, x) in hazards.items()})
    assert engine.mean().value == 7.6
    assert engine.reliability(at=1).expr == sp.exp(-1)


@settings(derandomize=True, deadline=None, max_examples=2)
@given(st.sampled_from([0.25, 1 / 3, 0.9]), st.integers(1, 5), st.sampled_from([1, 2]))
def test_a_mixture_agrees_with_quadrature(weight, scale, shape):
    share = sp.nsimplify(weight)
    life = Lifetime.mixture([(share, Weibull(scale=scale, shape=shape)), (1 - share, Uniform(lower=1, upper=4))])
    parts = stats.weibull_min(shape, scale=scale), stats.uniform(1, 3)
    mean, second = (weight * parts[0].moment(k) + (1 - weight) * parts[1].moment(k) for k in (1, 2))
    assert life.reliability(at=2).value == pytest.approx(weight * parts[0].sf(2) + (1 - weight) * parts[1].sf(2))
    assert life.mean().value == pytest.approx(mean)
    assert life.variance().value == pytest.approx(second - mean**2)


def test_a_source_of_weight_zero_plays_no_part():
    assert Lifetime.mixture([(0, Exponential(mean=1)), (1, Exponential(mean=7))]).mean().value == 7


def test_one_source_with_an_infinite_mean_makes_the_mixtures_infinite():
    assert Lifetime.mixture([(0.5, Pareto(scale=1, shape=0.5)), (0.5, Exponential(rate=1))]).mean().expr == sp.oo


def test_weak_units_grow_rarer_among_survivors():
    weak, sound = 0.05 * math.exp(-2), 0.95 * math.exp(-0.02)
    assert boards().source_probability("B", age=200).value == pytest.approx(weak / (weak + sound))


def test_the_mean_after_burn_in_is_the_published_formula_and_figure():
    mean = Lifetime.mixture([(1 - p, Exponential(rate=a)), (p, Exponential(rate=b))]).burn_in(end).mean().expr
    x, y = (1 - p) * sp.exp(-a * end), p * sp.exp(-b * end)
    assert sp.cancel(mean - end - (b * x + a * y) / (a * b * (x + y))) == 0
    unit = boards().burn_in(200)
    assert unit.mean().value == pytest.approx(10128.5776725, rel=1e-10)
    assert unit.field_life().mean().value == pytest.approx(9928.5776725, rel=1e-10)
    assert unit.reliability(at=199).value == 1


@pytest.mark.parametrize(("shape", "verdict"), [(0.5, "helps"), (1, "gains nothing"), (2, "does harm")])
def test_burn_in_helps_only_units_that_improve_with_age(shape, verdict):
    law, unit = stats.weibull_min(shape, scale=3), Weibull(scale=3, shape=shape).burn_in(1)
    further = area(lambda x: math.exp(-((x / 3) ** shape)), 1) / law.sf(1)
    assert unit.fraction_lost().value == pytest.approx(law.cdf(1))
    assert unit.reliability(at=2).value == pytest.approx(law.sf(2) / law.sf(1))
    assert unit.gain().value == pytest.approx(further - law.mean(), abs=1e-7)
    assert unit.gain(mission=2).value == pytest.approx(law.sf(3) / law.sf(1) - law.sf(2))
    assert all(verdict in str(x.blocks[-1].items[-1]) for x in (unit.gain(), unit.gain(mission=2)))


def test_a_pump_with_a_cold_spare_has_the_published_reliability():
    pump = Exponential(rate=0.0005)
    assert Lifetime.cold_standby(pump, pump).reliability(at=1000).value == pytest.approx(0.9097959895689501)


@pytest.mark.parametrize(
    ("units", "switch"),
    [([(2, 1)] * 3, 0.9), ([(1, 1), (2, 1), (1, 1)], 0.8), ([(1, 1), (4, 1)], 1), ([(2, 2), (3, 1)], 0.7)],
)
def test_cold_standby_agrees_with_simulation(units, switch):
    laws = [Exponential(mean=scale) if shape == 1 else Weibull(scale=scale, shape=shape) for scale, shape in units]
    life, rng, size = Lifetime.cold_standby(*laws, switch=switch), np.random.default_rng(2), 200_000
    used = rng.geometric(1 - switch, size) if switch < 1 else np.inf
    lives = sum(scale * rng.weibull(shape, size) * (used > k) for k, (scale, shape) in enumerate(units))
    assert life.reliability(at=3).value == pytest.approx((lives > 3).mean(), abs=0.005)
    assert life.mean().value == pytest.approx(lives.mean(), rel=0.01)
    assert life.variance().value == pytest.approx(lives.var(), rel=0.03)


def test_a_convolution_with_no_closed_form_has_quantiles():
    life = Lifetime.cold_standby(Weibull(scale=1, shape=2), Exponential(rate=1))
    median = life.quantile(0.5).value
    failed = integrate.quad(lambda u: 2 * u * math.exp(-u * u) * -math.expm1(u - median), 0, median)[0]
    assert failed == pytest.approx(0.5)


def test_standby_in_symbols_gives_the_textbook_formula():
    life = Lifetime.cold_standby(Exponential(rate=a), Exponential(rate=b), switch=p)
    expected = sp.exp(-2 * a) + p * a / (b - a) * (sp.exp(-2 * a) - sp.exp(-2 * b))
    assert sp.cancel(life.reliability(at=2).expr - expected) == 0
    assert life.mean().expr == 1 / a + p / b


UNIT = Exponential(rate=1)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: Lifetime.mixture([(0.5, UNIT), (0.4, UNIT)]), "add up to 1, not 0.9"),
        (lambda: Lifetime.mixture([(a, UNIT), (b, UNIT)]), "1 less the others"),
        (lambda: Lifetime.mixture([(1.5, UNIT), (-0.5, UNIT)]), "weight of source A"),
        (lambda: Lifetime.mixture([(UNIT, 1)]), "a mixture takes"),
        (lambda: Lifetime.mixture([(1, 0.9)]), "a lifetime such as"),
        (lambda: boards().source_probability("C", age=1), "are A, B"),
        (lambda: UNIT.burn_in(-1), "duration"),
        (lambda: Uniform(lower=0, upper=2).burn_in(3), "no unit survives"),
        (lambda: Lifetime.cold_standby(UNIT), "two or more"),
        (lambda: Lifetime.cold_standby(UNIT, UNIT, switch=2), "switch"),
        (lambda: Lifetime.cold_standby(*[Weibull(scale=1, shape=2)] * 3).reliability(at=1), "only if they are expon"),
    ],
)
def test_impossible_constructions_are_refused(make, reason):
    with pytest.raises(InputError, match=reason):
        make()
