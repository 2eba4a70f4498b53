"""Textbook problems on control charts with awkward givens, each worked another way."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sympy import symbols

from derive.charts import (
    Capability,
    CChart,
    Ewma,
    IndividualsChart,
    JointScheme,
    MovingRangeChart,
    NpChart,
    PChart,
    PoissonCusum,
    RChart,
    SChart,
    UChart,
    XbarChart,
)
from derive.errors import InputError
from derive.kernel.figures import Plot

RINGS = pd.DataFrame(
    [
        [74.030, 74.002, 74.019, 73.992],
        [73.995, 73.992, 74.001, 74.011],
        [73.988, 74.024, 74.021, 74.005],
        [74.002, 73.996, 73.993, 74.015],
        [74.092, 74.107, 74.115, 74.089],
    ]
)
D2 = {2: 2 / np.sqrt(np.pi), 4: 2.058751}


def test_revised_limits_leave_a_sample_out_of_the_estimate_and_on_the_plot():
    kept = RINGS.to_numpy()[:4]
    half = 3 * np.ptp(kept, axis=1).mean() / D2[4] / 2
    revised = XbarChart.from_samples(RINGS, exclude=[5])
    assert revised.limits().value == pytest.approx((kept.mean() - half, kept.mean() + half), abs=1e-7)
    assert revised.monitor().value == {5}


@pytest.mark.parametrize(("chart", "spread", "factor"), [(RChart, np.ptp, 2.282), (SChart, stats.tstd, 2.266)])
def test_a_revised_chart_for_spread_has_the_tabled_multiple_of_the_remaining_mean(chart, spread, factor):
    upper = chart.from_samples(RINGS, exclude=[1]).limits().value[1]
    assert upper == pytest.approx(factor * spread(RINGS.to_numpy()[1:], axis=1).mean(), rel=1e-3)


def test_an_excluded_observation_takes_both_its_moving_ranges_with_it():
    series = pd.Series([5, 6, 30, 5, 7])
    half = 3 * 1.5 / D2[2]
    assert IndividualsChart.from_samples(series, exclude=[3]).limits().value == pytest.approx(
        (5.75 - half, 5.75 + half)
    )
    assert MovingRangeChart.from_samples(series, exclude=[3]).monitor().value == {3, 4}
    with pytest.raises(InputError, match="no two successive"):
        IndividualsChart.from_samples([5, 30, 6], exclude=[2])


def test_a_chart_with_known_parameters_has_no_data_of_its_own():
    with pytest.raises(InputError, match="give the data"):
        XbarChart(mean=0, sd=1, n=4).monitor()


def test_a_shift_of_one_symbolic_standard_deviation_has_a_numerical_signal_probability():
    m, s = symbols("m s")
    chance = XbarChart(mean=m, sd=s, n=9, width=2).signal_probability(mean=m + s).value
    assert chance == pytest.approx(stats.norm.sf(-1) + stats.norm.cdf(-5))


def test_charts_of_very_large_counts_and_very_small_fractions_agree_with_scipy():
    counts = stats.poisson(10200)
    assert CChart(mean=10000).arl(mean=10200).value == pytest.approx(1 / (counts.cdf(9699) + counts.sf(10300)))
    assert PChart(p=1e-9, n=10**6).arl(p=1e-6).value == pytest.approx(1 / stats.binom.sf(0, 10**6, 1e-6))
    ends = stats.binom.ppf([1 / 740, 739 / 740], 20000, 0.2)
    assert NpChart(p=0.2, n=20000, arl0=370).limits().value == tuple(ends)


def test_a_u_chart_of_a_fractional_size_has_a_geometric_run_length():
    chart, quiet = UChart(rate=1.5, n=2.5), stats.poisson.cdf(9, 7.5)
    assert chart.run_length_probability(more_than=10, rate=3).value == pytest.approx(quiet**10)
    assert chart.run_length_quantile(level=0.9, rate=3).value == stats.geom.ppf(0.9, 1 - quiet)


def test_a_short_run_of_counts_is_numbered_from_first_and_its_axis_names_no_other_sample():
    run = CChart(mean=9).monitor(np.array([0, 18, 19]), first=21)
    (plot,) = (item for block in run.blocks for item in block.items if isinstance(item, Plot))
    assert run.value == {23}
    assert plot.categories == ("21", "22", "23")
    assert plot.curves[0].points == ((1, 0), (2, 18), (3, 19))


def test_a_downward_cusum_has_the_arl_of_its_enumerated_chain():
    moves = np.zeros((3, 3))
    for state in range(3):
        for count in range(60):
            if (following := max(0, state + 3 - count)) <= 2:
                moves[state, following] += stats.poisson.pmf(count, 2)
    expected = np.linalg.solve(np.eye(3) - moves, np.ones(3))[0]
    assert PoissonCusum(mean=4, shifted=2, ucl=2).arl(mean=2).value == pytest.approx(expected)


def test_an_ewma_of_weight_one_is_a_shewhart_chart():
    assert Ewma(weight=1, width=3).arl(shift=1).value == pytest.approx(1 / (stats.norm.sf(2) + stats.norm.cdf(-4)))


def test_a_joint_scheme_with_a_range_chart_works_each_shift_once():
    solution = JointScheme(XbarChart(mean=20, sd=0.5, n=4), RChart(sd=0.5, n=4)).arl(mean=20.5, sd=0.75)
    mean_quiet = stats.norm.cdf(1 / 1.5) - stats.norm.cdf(-5 / 1.5)
    range_quiet = stats.studentized_range.cdf(4.698175 / 1.5, 4, np.inf)
    assert solution.value == pytest.approx(1 / (1 - mean_quiet * range_quiet))
    assert sum("Shift in the standard deviation" in str(block.title) for block in solution.blocks) == 1


def test_capability_from_samples_merges_their_measurements():
    assert Capability(lsl=73.9, usl=74.2, data=RINGS).cp().value == pytest.approx(0.05 / RINGS.to_numpy().std(ddof=1))
