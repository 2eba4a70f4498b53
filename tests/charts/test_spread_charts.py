import math

import numpy as np
import pytest
from scipy.stats import chi2, studentized_range
from sympy import symbols

from derive.charts import MovingRangeChart, RChart, SChart, VarianceChart, XbarChart
from derive.errors import InputError

# Piston rings: https://github.com/luca-scr/qcc/blob/af35099934f8fb2d2308a7a5191cdfe39a9d2bf1/docs/articles/qcc.html
RINGS = [
    [74.03, 74.002, 74.019, 73.992, 74.008],
    [73.995, 73.992, 74.001, 74.011, 74.004],
    [73.988, 74.024, 74.021, 74.005, 74.002],
    [74.002, 73.996, 73.993, 74.015, 74.009],
    [73.992, 74.007, 74.015, 73.989, 74.014],
    [74.009, 73.994, 73.997, 73.985, 73.993],
    [73.995, 74.006, 73.994, 74.0, 74.005],
    [73.985, 74.003, 73.993, 74.015, 73.988],
    [74.008, 73.995, 74.009, 74.005, 74.004],
    [73.998, 74.0, 73.99, 74.007, 73.995],
    [73.994, 73.998, 73.994, 73.995, 73.99],
    [74.004, 74.0, 74.007, 74.0, 73.996],
    [73.983, 74.002, 73.998, 73.997, 74.012],
    [74.006, 73.967, 73.994, 74.0, 73.984],
    [74.012, 74.014, 73.998, 73.999, 74.007],
    [74.0, 73.984, 74.005, 73.998, 73.996],
    [73.994, 74.012, 73.986, 74.005, 74.007],
    [74.006, 74.01, 74.018, 74.003, 74.0],
    [73.984, 74.002, 74.003, 74.005, 73.997],
    [74.0, 74.01, 74.013, 74.02, 74.003],
    [73.988, 74.001, 74.009, 74.005, 73.996],
    [74.004, 73.999, 73.99, 74.006, 74.009],
    [74.01, 73.989, 73.99, 74.009, 74.014],
    [74.015, 74.008, 73.993, 74.0, 74.01],
    [73.982, 73.984, 73.995, 74.017, 74.013],
]


def test_the_rings_have_their_published_limits():
    # The source's d2 and d3 come from a table, which changes the fifth significant digit.
    assert XbarChart.from_samples(RINGS).limits().value == pytest.approx((73.988047993, 74.014304007), abs=1e-6)
    assert RChart.from_samples(np.array(RINGS)).limits().value == pytest.approx((0, 0.04812533015), rel=3e-5)
    assert SChart.from_samples(RINGS).limits().value == pytest.approx((0, 0.019302416768240294), rel=1e-12)


@pytest.mark.parametrize(("chart", "power"), [(VarianceChart, 1), (SChart, 0.5)])
def test_a_target_arl_gives_chi_square_limits_with_equal_tails(chart, power):
    ours, points = chart(sd=3, n=5, arl0=200), chi2.ppf([0.0025, 0.9975], 4)
    assert ours.limits().value == pytest.approx(tuple((9 * points / 4) ** power))
    assert ours.arl().value == pytest.approx(200)
    assert ours.arl(sd=6).value == pytest.approx(1 / (chi2.cdf(points[0] / 4, 4) + chi2.sf(points[1] / 4, 4)))


def test_a_target_arl_gives_quantiles_of_the_range():
    limits = RChart(sd=1, n=6, arl0=100).limits().value
    assert studentized_range.cdf(limits, 6, np.inf) == pytest.approx([0.005, 0.995])


@pytest.mark.parametrize(
    ("chart", "statistic"),
    [
        (VarianceChart(sd=2, n=4), lambda x: x.var(axis=1, ddof=1)),
        (SChart(sd=2, n=4, width=1.5), lambda x: x.std(axis=1, ddof=1)),
        (RChart(sd=2, n=4, width=1.5), lambda x: np.ptp(x, axis=1)),
        (RChart(sd=2, n=4, arl0=5, side="lower"), lambda x: np.ptp(x, axis=1)),
    ],
)
def test_the_arl_agrees_with_simulated_runs(chart, statistic):
    lower, upper = chart.limits().value
    seen = statistic(np.random.default_rng(2).normal(7, 3, (150_000, 4)))
    runs = np.diff(np.flatnonzero((seen < lower) | (seen > upper)))
    assert chart.arl(mean=7, sd=3).value == pytest.approx(runs.mean(), rel=0.03)


def test_a_lower_limit_of_zero_never_signals():
    assert SChart(sd=1, n=3, side="lower").arl(sd=0.1).value == math.inf


def test_plain_symbols_give_a_formula_in_those_symbols():
    s, n, a, x = symbols("s n a x")
    formula = VarianceChart(sd=s, n=n, arl0=a, side="upper").signal_probability(sd=x).expr
    assert float(formula.subs({s: 2, n: 5, a: 100, x: 4})) == pytest.approx(chi2.sf(chi2.ppf(0.99, 4) / 4, 4))


def test_a_moving_range_is_numbered_by_its_later_observation():
    chart = MovingRangeChart.from_samples([1, 3, 2, 5, 4])
    assert chart.limits().value == pytest.approx((0, 3.267 * 1.75), abs=1e-3)
    assert chart.monitor([1, 2, 9, 8]).value == {3}


def test_a_moving_range_signals_as_a_difference_of_two_normals():
    chart = MovingRangeChart(sd=1)
    assert chart.signal_probability(sd=2).value == pytest.approx(math.erfc(chart.limits().value[1] / 4))


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: SChart(n=1), "one observation shows no spread"),
        (lambda: VarianceChart.from_samples([[1], [2]]), "at least 2"),
        (lambda: RChart(n=5, arl0=0.5), "above 1"),
        (lambda: VarianceChart(n=4).arl(theta=0.05), "too close to 0|too far apart"),
        (lambda: RChart(n=5000), "up to 1000"),
        (lambda: RChart(sd=1, n=5).monitor([-1]), "at least 0"),
        (lambda: MovingRangeChart(sd=1).arl(), "not geometric"),
    ],
)
def test_impossible_requests_are_refused_with_the_reason(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
