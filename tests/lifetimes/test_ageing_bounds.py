"""Each bound is found from a class and one figure alone, and set against simulated laws that are in that class."""

import numpy as np
import pytest
import sympy as sp
from scipy import optimize

from derive import HypothesisError, InputError
from derive.lifetimes import Lifetime, Weibull
from derive.systems import k_out_of_n

N = 200_000


def by_hazard(ages, rates):
    """Turns unit exponentials into lifetimes with a step hazard."""
    knots = [0, *ages, 1e4]
    return lambda e: np.interp(e, np.cumsum([0, *np.diff(knots) * np.array(rates)]), knots)


# Laws in each class, as functions of a unit exponential. The exponential itself makes most bounds tight.
LAWS = {
    "IHR": [lambda e: e**0.4, lambda e: 1 + e, lambda e: e, lambda e: np.minimum(e, 2)],
    "DHR": [lambda e: e**2, lambda e: e, by_hazard([0.01], [50, 1])],
    "IHRA": [by_hazard([1, 2], [1, 4, 3]), lambda e: e**0.4, lambda e: np.minimum(e, 2)],
    "DHRA": [by_hazard([1, 2], [4, 1, 2]), lambda e: e**2],
    "NBU": [by_hazard([1, 1.5, 2], [1e-9, 4, 1, 4]), np.ceil],
    "NWU": [by_hazard([1, 2], [4, 1, 2]), lambda e: e**2],
    "NBUE": [by_hazard([1, 2], [1, 4, 2]), np.ones_like, lambda e: e],
    "NWUE": [lambda e: e**2, lambda e: e],
}
UNIT = -np.log((np.arange(N) + 0.5) / N)


def holds(solution, observed, slack):
    return observed >= solution.value - slack if solution.main.relation == "≥" else observed <= solution.value + slack


@pytest.mark.parametrize("name", LAWS)
def test_bounds_from_the_mean_hold_in_simulation(name):
    known = Lifetime.from_ageing(name, mean=1)
    for law in LAWS[name]:
        lives = law(UNIT) / law(UNIT).mean()
        assert holds(known.standard_deviation_bound(), lives.std(), 1e-3)
        assert holds(known.coefficient_of_variation_bound(), lives.std(), 1e-3)
        for time in (0.01, 0.3, 0.9, 1, 1.5, 4):
            assert holds(known.ageing_bound(at=time), (lives > time).mean(), 1e-3), time


@pytest.mark.parametrize("name", ["IHRA", "DHRA", "NBU", "NWU"])
def test_bounds_from_a_quantile_hold_in_simulation(name):
    known = Lifetime.from_ageing(name, quantile=(0.4, 1))
    lives = LAWS[name][0](UNIT)
    lives = lives / np.quantile(lives, 0.4)
    for time in (0.2, 0.7, 1, 1.3, 2.5):
        assert holds(known.ageing_bound(at=time), (lives > time).mean(), 1e-3), time


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("name", ["NBUE", "DHRA"])
def test_bounds_on_a_systems_mean_hold_from_independence_to_perfect_dependence(name, k):
    draws = np.random.default_rng(1).exponential(size=(N // 4, 4))
    own, shock = draws[:, :3], draws[:, 3:]
    for associated, units in ((False, own), (True, 2 * np.minimum(own, shock)), (True, shock.repeat(3, 1))):
        system = k_out_of_n(k, 3).lifetime(Lifetime.from_ageing(name, mean=1), associated=associated)
        bounds = [system.mean_bounds(side=x) for x in ("upper", "lower")[: 2 if name == "NBUE" or k == 1 else 1]]
        for law in LAWS[name]:
            lasts = np.sort(law(units), axis=1)[:, 3 - k].mean() / law(UNIT).mean()
            assert all(holds(bound, lasts, 0.04) for bound in bounds)


def test_the_ihra_upper_bound_uses_the_positive_root():
    root = optimize.brentq(lambda w: 1 - 2 * w - np.exp(-5 * w), 0.01, 1)
    assert Lifetime.from_ageing("IHRA", mean=2).ageing_bound(at=5).value == pytest.approx(np.exp(-5 * root))


def test_a_time_in_symbols_gets_a_bound_on_each_side_of_the_mean():
    m, x = sp.symbols("m x")
    assert tuple(Lifetime.from_ageing("DHR", mean=m).ageing_bound(at=x).expr) == (sp.exp(-x / m), m / x / sp.E)


def test_three_of_four_weibull_engines_last_at_least_a_third_of_an_engines_mean():
    bound = k_out_of_n(3, 4).lifetime(Weibull(scale=1, shape=2.5)).mean_bounds(side="lower")
    assert bound.value == pytest.approx(0.295754605834)


def test_a_bound_refuses_a_class_that_is_too_wide_for_it():
    with pytest.raises(HypothesisError, match="NBU or NWU"):
        Lifetime.from_ageing("NBUE", quantile=(0.1, 3)).ageing_bound(at=1)


def test_a_class_and_a_mean_do_not_determine_the_law():
    with pytest.raises(InputError, match="do not determine"):
        Lifetime.from_ageing("IHR", mean=3).reliability(at=1)
    with pytest.raises(InputError, match="must be one of"):
        Lifetime.from_ageing("IFR", mean=3)
