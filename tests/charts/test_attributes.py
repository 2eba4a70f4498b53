import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats
from sympy import Rational, symbols

from derive.charts import CChart, NpChart, PChart, UChart
from derive.errors import InputError

CANS = [12, 15, 8, 10, 4, 7, 16, 9, 14, 10, 5, 6, 17, 12, 22, 8, 10, 5, 13, 11, 20, 18, 24, 15, 9, 12, 7, 13, 9, 6]
BOARDS = [21, 24, 16, 12, 15, 5, 28, 20, 31, 25, 20, 24, 16, 19, 10, 17, 13, 22, 18, 39, 30, 24, 16, 19, 17, 15]
COMPUTERS = [10, 12, 8, 14, 10, 16, 11, 7, 10, 15, 9, 5, 7, 11, 12, 6, 8, 10, 7, 5]


@pytest.mark.parametrize(
    ("kind", "counts", "n", "published"),
    [
        (PChart, CANS, 50, (0.231333333333, 0.052427548072, 0.410239118595)),
        (NpChart, CANS, 50, (11.566666666667, 2.621377403596, 20.511955929737)),
        (CChart, BOARDS, None, (19.846153846154, 6.481447167166, 33.210860525142)),
        (UChart, COMPUTERS, 5, (1.93, 0.066133051959, 3.793866948041)),
    ],
)
def test_preliminary_samples_give_the_published_limits(kind, counts, n, published):
    chart = kind.from_samples(np.array(counts), n=n)
    assert (chart.centre_line().value, *chart.limits().value) == pytest.approx(published, rel=1e-10)


def test_excluded_samples_leave_the_estimate_but_stay_on_the_plot():
    revised = PChart.from_samples(CANS, n=50, exclude=[15, 23])
    assert revised.centre_line().expr == Rational(347 - 22 - 24, 28 * 50)
    assert revised.monitor().value == {15, 21, 23}


@pytest.mark.parametrize(
    ("chart", "law", "low", "high"),
    [
        (CChart(mean=16), stats.poisson(16), 4, 28),
        (UChart(rate=Fraction(16, 3), n=3), stats.poisson(16), 4, 28),
        (PChart(p=0.2, n=100), stats.binom(100, 0.2), 8, 32),
        (PChart(p=0.15, n=100, lcl=0.07, ucl=0.29), stats.binom(100, 0.15), 7, 29),
    ],
)
def test_a_count_on_a_limit_is_no_signal(chart, law, low, high):
    assert chart.signal_probability().value == pytest.approx(law.cdf(low - 1) + law.sf(high))
    assert chart.monitor([low - 1, low, high, high + 1]).value == {1, 4}


def test_a_negative_limit_is_set_to_zero():
    assert CChart(mean=4).limits().value == (0, 10)


def test_a_target_that_can_be_met_exactly_is():
    chart = NpChart(p=0.5, n=5, arl0=16)
    assert (chart.limits().value, chart.arl().value) == ((1, 4), 16)


def test_a_lower_chart_ignores_a_rise():
    chart = CChart(mean=9, width=2, side="lower")
    assert chart.monitor([2, 3, 40]).value == {1}
    assert chart.arl(mean=3).value == pytest.approx(1 / stats.poisson.cdf(2, 3))


def test_unequal_samples_are_each_judged_by_their_own_limits():
    chart = PChart.from_samples([5, 80, 20, 15], n=[25, 400, 400, 375])
    assert chart.limits().value[0] == pytest.approx((0, 0.1 + 3 * math.sqrt(0.09 / 25)))
    assert chart.monitor().value == {2, 3, 4}
    assert chart.with_size(100).limits().value == (0.01, 0.19)


@pytest.mark.parametrize(
    ("chart", "shift", "draw"),
    [
        (PChart(p=0.1, n=60), {"p": 0.2}, lambda rng, size: rng.binomial(60, 0.2, size) / 60),
        (UChart(rate=4, n=5, arl0=100), {"rate": 2.5}, lambda rng, size: rng.poisson(12.5, size) / 5),
    ],
)
def test_run_lengths_agree_with_simulation(chart, shift, draw):
    (low, high), points = chart.limits().value, draw(np.random.default_rng(5), 200_000)
    runs = np.diff(np.flatnonzero((points < low) | (points > high)))
    assert chart.arl(**shift).value == pytest.approx(runs.mean(), rel=0.03)
    assert chart.sdrl(**shift).value == pytest.approx(runs.std(), rel=0.04)


def test_certain_and_minute_chances_are_right():
    chart = NpChart(p=0.1, n=100, side="upper")
    assert (chart.arl(p=0).value, chart.arl(p=1).value) == (math.inf, 1)
    assert chart.signal_probability(p=1e-9).value == pytest.approx(stats.binom.sf(19, 100, 1e-9), rel=1e-9, abs=0)


def test_symbols_give_formulas_in_the_authors_symbols():
    p, n = symbols("p n")
    assert tuple(NpChart(p=p, n=n).limits().expr.subs({p: Rational(1, 5), n: 100})) == (8, 32)
    curve = NpChart(p=0.2, n=100).signal_probability(p=p).expr
    assert float(curve.subs(p, 0.3)) == pytest.approx(stats.binom.cdf(7, 100, 0.3) + stats.binom.sf(32, 100, 0.3))


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda: PChart(p=0, n=10), "above 0 and below 1"),
        (lambda: PChart(p=0.1, n=2.5), "whole number"),
        (lambda: PChart(p=0.1, n=10, ucl=3), "at most 1"),
        (lambda: CChart(mean=3, arl0=1), "above 1"),
        (lambda: CChart(mean=3, arl0=100, width=3), "one way only"),
        (lambda: CChart(mean=3, lcl=5, ucl=2), "not be above"),
        (lambda: CChart(mean=3).arl(p=0.1), "mean="),
        (lambda: CChart(mean=symbols("c")).arl(), "must be numbers"),
        (lambda: NpChart(p=0.5, n=3, arl0=400).limits(), "never signal"),
        (lambda: NpChart.from_samples([1, 2], n=[10, 20]), "use PChart"),
        (lambda: PChart.from_samples([1, 12], n=10), "sample 2 has 12"),
        (lambda: PChart.from_samples([0.1, 0.2], n=10), "sample 1 must be a whole number"),
        (lambda: PChart.from_samples([1, 2], n=[10]), "2 counts but 1"),
        (lambda: PChart.from_samples([1, 2], n=[10, 20]).arl(), "with_size"),
        (lambda: CChart.from_samples([0, 0]), "every count is 0"),
        (lambda: CChart.from_samples([1, 2], exclude=[0]), "no sample 0"),
    ],
)
def test_impossible_givens_are_refused_with_the_reason(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask()
