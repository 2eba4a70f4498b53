import numpy as np
import pytest
from scipy import stats
from sympy import symbols

from derive import InputError, Table
from derive.inference import LifeTest
from derive.inference.recording import recorded
from derive.inference.ttt_reading import Gaps


def test_the_exam_ordinates_are_reached(vehicles):
    assert vehicles.ttt_table(points=4).value == pytest.approx((0, 0.0850429245093, 0.123130869372, 0.342952722583))


@pytest.mark.parametrize(("size", "survivors"), [(2, 0), (5, 3), (20, 0), (200, 7)])
def test_ordinates_are_shares_of_the_time_run_by_all_units(size, survivors):
    times = np.sort(np.random.default_rng(size).exponential(50, size).round(1))
    lives = np.append(times, [np.inf] * survivors)
    run = np.array([np.minimum(lives, t).sum() for t in [0, *times]])
    test = LifeTest(failures=times, units=size + survivors)
    table = test.ttt_table()
    assert table.value == pytest.approx(tuple(run / run[-1]))
    assert np.allclose(test.ttt_figure().curves[-1].points, np.c_[np.arange(size + 1) / size, run / run[-1]])
    assert all(len(item.rows) <= 21 for item in table.blocks[-1].items if isinstance(item, Table))


@pytest.mark.parametrize(
    ("law", "hazard"),
    [
        (stats.expon(), "constant"),
        (stats.weibull_min(2.5), "increasing"),
        (stats.weibull_min(0.5), "decreasing"),
        (stats.beta(0.35, 0.6), "bathtub-shaped"),
        (stats.lognorm(0.9), "hump-shaped"),
    ],
)
def test_the_reading_finds_the_hazard_of_a_known_law(law, hazard):
    times = law.ppf((np.arange(400) + 0.5) / 400)
    assert LifeTest(failures=times).ttt_plot().value == hazard


@pytest.mark.parametrize("size", [5, 20])
def test_about_nine_exponential_samples_in_ten_read_as_constant(size):
    samples = np.random.default_rng(4).exponential(1000, (400, size)).round().astype(int)
    readings = [Gaps(recorded(times, None, None, False, "")).hazard for times in samples]
    assert readings.count("constant") / 400 == pytest.approx(0.9, abs=0.045)


def test_the_table_takes_symbols_but_the_plot_does_not():
    a, b = symbols("a b")
    test = LifeTest(failures=[a, b])
    assert test.ttt_table().expr[1] == 2 * a / (a + b)
    with pytest.raises(InputError, match="only for numbers"):
        test.ttt_figure()


def test_data_with_no_plot_are_refused(track, vehicles):
    with pytest.raises(InputError, match="with replacement"):
        track.ttt_plot()
    with pytest.raises(InputError, match="at least two"):
        LifeTest(failures=[3]).ttt_table()
    with pytest.raises(InputError, match="at most 11"):
        vehicles.ttt_table(points=12)
