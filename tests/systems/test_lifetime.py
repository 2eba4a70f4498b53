import functools
import itertools
import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from derive import HypothesisError, InputError
from derive.lifetimes import Exponential, Lifetime, Weibull
from derive.systems import System, k_out_of_n, parallel, series
from derive.systems.lifetime_mean_theorems import dhra_parallel_mean_bound

BRIDGE = [{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]


@functools.cache
def law(scale, shape):
    """Made once, so that the working of a component is shared by the systems that hold it."""
    return Exponential(mean=scale) if shape == 1 else Weibull(scale=scale, shape=shape)


def lifetime(paths, parameters, associated=False):
    """`parameters` holds (scale, shape) for components 1, 2, …"""
    laws = [law(*x) for x in parameters]
    return System.from_paths(paths).lifetime(dict(enumerate(laws, 1)), associated=associated)


def survival_by_enumeration(paths, parameters):
    states = itertools.product((0, 1), repeat=len(parameters))
    working = [x for x in states if any(all(x[i - 1] for i in path) for path in paths)]

    def survival(time):
        r = [math.exp(-((time / scale) ** shape)) for scale, shape in parameters]
        return sum(math.prod(p if up else 1 - p for p, up in zip(r, x, strict=True)) for x in working)

    return survival


@pytest.mark.parametrize(
    ("paths", "parameters"),
    [
        ([{1}, {2}, {3}], [(2, 0.7)] * 3),
        ([{1, 2, 3}], [(2, 1)] * 3),
        ([{1, 2}, {1, 3}, {2, 3}], [(2, 2.5)] * 3),
        ([{1, 2}], [(3, 2), (5, 2)]),
        ([{1, 2}], [(3, 1), (5, 1)]),
        ([{1}, {2}], [(3, 2), (5, 1)]),
        (BRIDGE, [(i, 1) for i in range(1, 6)]),
    ],
)
def test_independent_components_agree_with_enumeration_and_quadrature(paths, parameters):
    life, survival = lifetime(paths, parameters), survival_by_enumeration(paths, parameters)
    mean = integrate.quad(survival, 0, np.inf)[0]
    assert life.reliability(at=1.5).value == pytest.approx(survival(1.5))
    assert life.failure_probability(at=1.5).value == pytest.approx(1 - survival(1.5))
    assert life.mean().value == pytest.approx(mean)
    assert life.variance().value == pytest.approx(integrate.quad(lambda x: 2 * x * survival(x), 0, np.inf)[0] - mean**2)
    assert survival(life.reliable_life(0.9).value) == pytest.approx(0.9)


def test_the_radar_pair_has_the_published_figures():
    radar = Weibull(mean=1140, shape=0.5)
    pair = parallel(1, 2).lifetime(radar, associated=True)
    bounds = pair.failure_probability_bounds(at=4)
    assert bounds.value == pytest.approx((0.00645740322058, 0.0803579692413), rel=1e-10)
    assert any(radar.failure_probability(at=4).working in step.earlier for step in bounds.steps)
    loose = pair.failure_probability_bounds(at=4, method="series-parallel")
    assert loose.value == pytest.approx((0.006457, 0.154259), abs=1e-6)
    assert parallel(1, 2).lifetime(radar).mean().expr == 1995


def test_the_dhra_theorem_refuses_without_independence():
    with pytest.raises(HypothesisError, match="needs 'independent'"):
        dhra_parallel_mean_bound(sp.Symbol("m"), [1140, 1140], facts={"parallel", "DHRA", "associated"})


def test_the_dhra_bound_is_no_answer_under_association():
    radar = Weibull(mean=1140, shape=0.5)
    bound = parallel(1, 2).lifetime(radar, associated=True).mean_bounds(side="lower")
    assert [answer.value for answer in bound.answers] == [1140]
    assert bound.blocks[-1].derivations[0].value == 1710
    assert "dhra_parallel_mean_bound" not in {x.theorem.key for step in bound.steps for x in step.theorems}
    assert parallel(1, 2).lifetime(radar).mean_bounds(side="lower").value == 1710


@pytest.mark.parametrize(
    "ask",
    [
        lambda x: x.reliability(at=1),
        lambda x: x.failure_probability(at=1),
        lambda x: x.mean(),
        lambda x: x.variance(),
        lambda x: x.quantile(0.5),
        lambda x: x.ageing(),
    ],
)
def test_exact_questions_need_independence(ask):
    with pytest.raises(HypothesisError, match="'independent'"):
        ask(parallel(1, 2).lifetime(Weibull(scale=1, shape=2), associated=True))


def test_the_satellite_has_the_published_figures():
    t = sp.Symbol("t", positive=True)
    satellite = k_out_of_n(3, 4).lifetime(Lifetime.from_hazard(2.5 * t**1.5))
    assert satellite.reliability(at=1).value == pytest.approx(stats.binom.sf(2, 4, math.exp(-1)))
    assert satellite.reliability_bounds(at=1).value == pytest.approx((0.049787, 0.600424), abs=1e-6)
    assert satellite.mean_bounds(side="lower").value == pytest.approx(math.gamma(1.4) / 3)


def test_symbols_give_formulas():
    a, b, t = sp.symbols("a b t")
    unlike = parallel(1, 2).lifetime({1: Exponential(rate=a), 2: Exponential(rate=b)})
    assert unlike.mean().expr == 1 / a + 1 / b - 1 / (a + b)
    assert series(1, 2).lifetime(Exponential(rate=a)).reliability(at=t).expr == sp.exp(-2 * a * t)
    assert parallel(1, 2).lifetime(Weibull(mean=a, shape=0.5), associated=True).mean_bounds().expr == (a, 7 * a / 4)


def test_a_large_system_is_worked_exactly():
    expected = sum(sp.Rational(1, k) for k in range(10, 21))
    assert k_out_of_n(10, 20).lifetime(Exponential(rate=1)).mean().expr == expected


def test_a_very_heavy_tail_is_integrated():
    assert parallel(1, 2).lifetime(Weibull(mean=10, shape=0.1)).mean().value == pytest.approx(10 * (2 - 2**-10))


def test_a_system_too_long_to_write_still_has_bounds():
    life = k_out_of_n(3, 14).lifetime({i: Exponential(rate=i) for i in range(1, 15)})
    assert life.reliability_bounds(at=0.1).value[0] == pytest.approx(math.exp(-0.6))
    with pytest.raises(InputError, match="too long to write"):
        life.reliability(at=0.1)


@functools.cache
def correlated_uniforms(n, correlation):
    normals = np.random.default_rng(1).standard_normal((n + 1, 40_000))
    return stats.norm.cdf(math.sqrt(correlation) * normals[0] + math.sqrt(1 - correlation) * normals[1:])


def simulated(paths, parameters, correlation):
    """System lifetimes under a normal copula, which is associated for a correlation from 0 to 1."""
    uniforms = correlated_uniforms(len(parameters), correlation)
    lives = [scale * (-np.log(u)) ** (1 / shape) for u, (scale, shape) in zip(uniforms, parameters, strict=True)]
    return np.max([np.min([lives[i - 1] for i in path], axis=0) for path in paths], axis=0)


def assert_bounds_hold(paths, parameters, associated):
    life = lifetime(paths, parameters, associated)
    for correlation in (0, 0.6, 1) if associated else (0,):
        lives = simulated(paths, parameters, correlation)
        for sample, bounds in [
            (lives > 1, life.reliability_bounds(at=1)),
            (lives <= 1, life.failure_probability_bounds(at=1)),
            (lives > 1, life.reliability_bounds(at=1, method="series-parallel")),
            (lives, life.mean_bounds()),
        ]:
            error = 4 * sample.std() / math.sqrt(sample.size) + 2e-4
            assert bounds.value[0] - error <= sample.mean() <= bounds.value[1] + error


@pytest.mark.parametrize("associated", [False, True])
@pytest.mark.parametrize("shape", [0.5, 2.5])
@pytest.mark.parametrize("paths", [[{1}, {2}, {3}], [{1, 2, 3}], [{1, 2}, {1, 3}]])
def test_bounds_hold_from_independence_to_perfect_dependence(paths, shape, associated):
    assert_bounds_hold(paths, [(2, shape)] * 3, associated)


@settings(derandomize=True, deadline=None, max_examples=4)
@given(
    st.sampled_from([[{1}, {2}, {3}], [{1, 2, 3}], [{1, 2}, {3}], [{1, 2}, {1, 3}, {2, 3}]]),
    st.lists(st.tuples(st.integers(1, 5), st.sampled_from([0.5, 1, 2])), min_size=3, max_size=3),
    st.booleans(),
)
def test_bounds_hold_for_unlike_components(paths, parameters, associated):
    assert_bounds_hold(paths, parameters, associated)


def test_perfect_dependence_attains_the_valid_bound_and_breaks_the_other():
    pair = [{1}, {2}], [(570, 0.5)] * 2
    together = simulated(*pair, correlation=1).mean()
    assert lifetime(*pair, associated=True).mean_bounds(side="lower").value == pytest.approx(together, rel=0.03)
    assert lifetime(*pair).mean_bounds(side="lower").value > 1.4 * together


@pytest.mark.parametrize(
    ("law", "reason"),
    [
        ({1: Exponential(rate=1)}, "component 2 has no lifetime"),
        (dict.fromkeys((1, 2, 3), Exponential(rate=1)), "3 is not a component"),
        (0.9, "a lifetime such as"),
        ({1: Exponential(rate=1, unit="h"), 2: Exponential(rate=1, unit="km")}, "share one unit"),
    ],
)
def test_laws_that_do_not_fit_the_system_are_refused(law, reason):
    with pytest.raises(InputError, match=reason):
        series(1, 2).lifetime(law)
