import functools

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from derive import HypothesisError
from derive.kernel.distributions import NormalCdf
from derive.kernel.figures import Plot
from derive.kernel.text import Text
from derive.lifetimes import Exponential, Gamma, Lifetime, Lognormal, Pareto, Uniform, Weibull
from derive.lifetimes.ageing_scan import Scan
from derive.systems import k_out_of_n, series

t = sp.Symbol("t", positive=True)
DUALS = {"IHR": "DHR", "IHRA": "DHRA", "NBU": "NWU", "NBUE": "NWUE"}


def classes_of(cumulative, until):
    """Each class from its own definition, given the cumulative hazard."""
    times = np.linspace(0, until, 4001)
    height = cumulative(times)
    areas = -integrate.cumulative_trapezoid(np.exp(-height)[::-1], times[::-1], initial=0)[::-1]
    residual = (areas * np.exp(height))[:2000]
    some = times[:2000:10]
    slack = {
        "IHR": np.diff(height, 2),
        "IHRA": np.diff(height[1:] / times[1:]),
        "NBU": cumulative(some[:, None] + some) - cumulative(some[:, None]) - cumulative(some),
        "NBUE": (residual[0] - residual) / 1e5,
    }
    wearing = {name for name, x in slack.items() if x.min() > -1e-9}
    return wearing | {DUALS[name] for name, x in slack.items() if x.max() < 1e-9}


def words(solution):
    return " ".join(str(x) for block in solution.blocks for x in block.items if isinstance(x, Text))


def survivors(duration):
    return Lifetime.mixture([(0.95, Exponential(mean=10000)), (0.05, Exponential(mean=100))]).burn_in(duration)


def steps(rates):
    law = Lifetime.from_hazard(sp.Piecewise((rates[0], t < 1), (rates[1], t < 2), (rates[2], True)))
    return law, lambda x: np.interp(x, [0, 1, 2, 102], np.cumsum([0, rates[0], rates[1], 100 * rates[2]]))


@settings(derandomize=True, deadline=None, max_examples=3)
@given(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(1, 5)))
def test_no_class_is_claimed_for_a_step_hazard_unless_its_definition_holds(rates):
    law, cumulative = steps(rates)
    assert law.ageing().value <= classes_of(cumulative, 40)


@pytest.mark.parametrize("rates", [(0, 2, 2), (3, 2, 1), (1, 4, 3), (4, 1, 2)])
def test_a_step_hazard_is_classified_exactly_and_without_leaning_on_a_plot(rates):
    law, cumulative = steps(rates)
    assert law.ageing().value == classes_of(cumulative, 40) != set()
    assert "no proof" not in words(law.ageing())


def test_nbu_is_found_where_ihra_fails():
    law = Lifetime.from_hazard(sp.Piecewise((0, t < 1), (4, t < 1.5), (1, t < 2), (4, True)))
    expected = classes_of(lambda x: np.interp(x, [0, 1, 1.5, 2, 102], [0, 0, 2, 2.5, 402.5]), 20)
    assert law.ageing().value == expected == {"NBU", "NBUE"}


def test_a_class_that_only_a_plot_supports_says_so_and_so_does_its_bound():
    seal, cumulative = steps((1, 4, 2))
    assert seal.ageing().value == classes_of(cumulative, 20) == {"NBUE"}
    assert "no proof" in words(seal.ageing())
    assert "not proved" in str(seal.ageing().blocks[-1].items[-1])
    assert "numerical evidence" in seal.ageing().main.unit
    assert any(isinstance(x, Plot) for block in seal.ageing().blocks for x in block.items)
    assert "only a plot" in words(seal.ageing_bound(at=0.5))
    assert "only a plot" not in words(seal.with_ageing("NBUE").ageing_bound(at=0.5))


def test_a_hazard_in_symbols_is_classified_by_its_derivative():
    a, b = sp.symbols("a b", positive=True)
    assert Lifetime.from_hazard(a + b / (1 + t)).ageing().value == set(DUALS.values())


def test_families_age_by_their_parameters():
    assert Gamma(shape=3, rate=1).ageing().value == classes_of(lambda x: -stats.gamma(3).logsf(x), 60)
    assert Uniform(lower=1, upper=3).ageing().value == set(DUALS)


def test_a_pareto_life_is_not_dhr_since_no_unit_fails_before_its_scale():
    assert Pareto(shape=3, scale=2).ageing().value == set()


def test_a_lognormal_is_in_no_class_and_the_page_has_a_witness_against_each_family():
    found = Lognormal(mu=0, sigma=0.7).ageing()
    assert found.value == set()
    assert "is not NBUE" in words(found)
    assert "is not NWUE" in words(found)


def test_a_scan_goes_on_past_an_age_at_which_a_term_is_exactly_zero():
    assert Scan(sp.erfc(sp.log(t)) / 2).times[-1] > 1000


def test_a_system_of_narrow_lognormals_is_not_taken_for_ihr():
    assert not Scan((1 - NormalCdf(50 * sp.log(t))) ** 2).supports("IHR")


LATE = sp.Rational(10) ** 15
FALLING, RISING = t + 1 - sp.exp(-t), 2 * t - 1 + sp.exp(-t)


def bump(centre, width):
    """A cumulative hazard that gains about 1 within a few widths of `centre`, and next to nothing elsewhere."""
    return (sp.atan((t - centre) * width**-1) + sp.atan(centre * width**-1)) / 3


@pytest.mark.parametrize(
    ("smooth", "flaw", "name"),
    [
        (FALLING, sp.exp((t - 10**5) / 1000) - sp.exp(-100), "NWUE"),
        (FALLING, t * sp.log(1 + t) / 10**9, "NWUE"),
        (FALLING, bump(5371, sp.Rational(1, 1000)), "NWU"),
        (FALLING, (sp.exp(-t * LATE**2) - 1) / LATE**2, "DHRA"),
        (RISING, bump(sp.Rational(37, 10), sp.Rational(1, 10**8)) / 10**6, "IHR"),
        (RISING, 5 * (1 - sp.exp(-t * LATE**2)) / LATE**2, "NBUE"),
        (RISING, 2 * LATE * sp.log(1 + t / LATE) - 2 * t, "NBUE"),
    ],
    ids=["late wear", "slow wear", "late bump", "early dip", "slight bump", "early peak", "late fall"],
)
def test_a_scan_supports_no_class_that_fails_only_at_some_remote_ages(smooth, flaw, name):
    assert smooth_scan(smooth).supports("DHR" if smooth == FALLING else "IHR")
    assert not Scan(sp.exp(-smooth - flaw)).supports(name)


@functools.cache
def smooth_scan(total):
    return Scan(sp.exp(-total))


def test_a_fall_too_slight_for_a_scan_still_rules_out_ihr():
    survivor = Lifetime.mixture([(0.5, Exponential(rate=1)), (0.5, Exponential(rate=2))]).burn_in(90)
    assert survivor.ageing().value == {"IHRA", "NBU", "NBUE"}


def test_competing_infant_mortality_and_wear_out_are_in_no_class():
    bathtub = series(1, 2).lifetime({1: Weibull(scale=1, shape=0.5), 2: Weibull(scale=1, shape=3)})
    assert bathtub.ageing().value == classes_of(lambda x: x**0.5 + x**3, 6) == set()


def test_a_long_burn_in_makes_a_mixture_ihra_and_bounds_a_systems_mean():
    survivor = survivors(200)
    assert survivor.ageing().value == {"IHRA", "NBU", "NBUE"}
    assert "no proof" not in words(survivor.ageing())
    assert survivor.standard_deviation_bound().value == pytest.approx(10128.5776725)
    assert k_out_of_n(3, 5).lifetime(survivor).mean_bounds(side="lower").value == pytest.approx(3376.19255749)


def test_a_given_class_that_the_law_contradicts_is_refuted_and_gives_no_bound():
    survivor = survivors(100).with_ageing("IHRA")
    assert survivor.ageing().value == set()
    assert "contradicts" in words(survivor.ageing())
    with pytest.raises(HypothesisError, match="contradicts the given class IHRA"):
        survivor.standard_deviation_bound()


def test_a_mixture_of_dhr_lifetimes_varies_at_least_as_much_as_its_mean():
    shapes = {0.2: 0.25, 0.3: sp.Rational(1, 3), 0.5: 0.5}
    stock = Lifetime.mixture([(weight, Weibull(scale=1, shape=shape)) for weight, shape in shapes.items()])
    bound = stock.standard_deviation_bound()
    assert (bound.main.relation, bound.value) == ("≥", pytest.approx(7.6))


def test_a_sum_keeps_ihr():
    assert Lifetime.cold_standby(Exponential(rate=1), Exponential(rate=2)).ageing().value == set(DUALS)
