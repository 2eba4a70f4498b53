import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from derive.lifetimes import Exponential, Weibull
from derive.systems import System, k_out_of_n, parallel, series

DUALS = {"IHR": "DHR", "IHRA": "DHRA", "NBU": "NWU", "NBUE": "NWUE"}


def classes_by_definition(survival):
    """Each class from its own definition, on a grid."""
    times = np.linspace(0.05, 3, 60)
    cumulative = -np.log(survival(times))
    residual = np.array([integrate.quad(survival, x, np.inf, epsabs=0)[0] / survival(x) for x in times[::10]])
    slack = {
        "IHR": np.diff(cumulative, 2),
        "IHRA": np.diff(cumulative / times),
        "NBU": np.outer(survival(times), survival(times)) - survival(times[:, None] + times),
        "NBUE": integrate.quad(survival, 0, np.inf)[0] - residual,
    }
    return {name for name, x in slack.items() if x.min() > -1e-7} | {
        DUALS[n] for n, x in slack.items() if x.max() < 1e-7
    }


def weibull(shape, scale=2):
    return stats.weibull_min(shape, scale=scale).sf


@pytest.mark.parametrize("shape", [0.5, 1, 2.5])
def test_a_weibulls_classes_are_those_whose_definitions_hold(shape):
    assert Weibull(scale=2, shape=shape).ageing().value == classes_by_definition(weibull(shape))


def test_an_exponential_is_in_every_class():
    assert Exponential(rate=0.5).ageing().value == classes_by_definition(weibull(1)) == {*DUALS, *DUALS.values()}


def test_a_shape_in_symbols_is_answered_by_cases():
    shape = sp.Symbol("k", positive=True)
    assert Weibull(scale=1, shape=shape).ageing().value is None
    assert Weibull(scale=1, shape=shape + 1).ageing().value == set(DUALS)


def test_order_statistics_of_ihr_lifetimes_are_ihr():
    r = weibull(2.5)
    found = k_out_of_n(2, 3).lifetime(Weibull(scale=2, shape=2.5)).ageing().value
    assert found == classes_by_definition(lambda x: 3 * r(x) ** 2 - 2 * r(x) ** 3)


def test_dhr_components_in_series_are_dhr():
    found = series(1, 2).lifetime({1: Weibull(scale=2, shape=0.5), 2: Exponential(rate=0.5)}).ageing().value
    assert found == classes_by_definition(lambda x: weibull(0.5)(x) * weibull(1)(x))


def test_unlike_exponentials_in_parallel_are_ihra_but_not_ihr():
    found = parallel(1, 2).lifetime({1: Exponential(rate=1), 2: Exponential(rate=3)}).ageing().value
    assert found == classes_by_definition(lambda x: np.exp(-x) + np.exp(-3 * x) - np.exp(-4 * x))
    assert found == {"IHRA", "NBU", "NBUE"}


def test_no_class_is_claimed_for_associated_components():
    with pytest.raises(ValueError, match="closure theorem"):
        System.from_paths([{1}, {2}]).lifetime(Weibull(scale=1, shape=2), associated=True).ageing()
