import numpy as np
import pytest
from scipy import stats
from sympy import symbols

from derive import InputError
from derive.inference import LifeTest
from derive.kernel.meaning import meaning

OIL = [118141, 227628, 310981, 328661, 388670, 456801, 1279943, 1383253]
GASKETS = [20400, 30000, 50700, 57750, 60300, 74100, 78300, 144000, 153500, 166000]


def bartlett(times, units, replacement=False):
    """For samples along the last axis."""
    r = np.shape(times)[-1]
    spacings = np.diff(times, prepend=0) * (units if replacement else units - np.arange(r))
    return 2 * r * (np.log(spacings.mean(-1)) - np.log(spacings).mean(-1)) / (1 + (r + 1) / (6 * r))


@pytest.mark.parametrize(("times", "units", "statistic"), [(OIL, 15, 6.79627629564), (GASKETS, 20, 6.32984873507)])
def test_the_exam_statistics_are_reached(times, units, statistic):
    tail = stats.chi2.cdf(statistic, len(times) - 1)
    answers = [x.value for x in LifeTest(failures=times, units=units).bartlett_test(significance=0.1).answers]
    assert answers == [pytest.approx(statistic), "do not reject", pytest.approx(2 * min(tail, 1 - tail))]


@pytest.mark.parametrize("times", [[10, 20, 30, 40, 50], [10, 20.1, 30, 40.2, 50], [0.001, 0.002, 0.003, 5, 900]])
def test_spacings_too_even_or_too_uneven_are_rejected(times):
    solution = LifeTest(failures=times, units=4, replacement=True).bartlett_test()
    assert solution.value == "reject"
    assert solution.answers[0].value == pytest.approx(bartlett(times, 4, replacement=True))


def test_the_test_keeps_its_size_in_simulation():
    samples = np.sort(np.random.default_rng(1).exponential(3, (40_000, 15)))[:, :8]
    statistics = bartlett(samples, 15)
    order = np.argsort(statistics)
    # The decision depends on the statistic alone, so samples either side of each 5% point bracket the size.
    for share, decision in [(0.04, "reject"), (0.06, "do not reject"), (0.94, "do not reject"), (0.96, "reject")]:
        index = order[int(share * len(order))]
        solution = LifeTest(failures=samples[index], units=15).bartlett_test(significance=0.1)
        assert (solution.answers[0].value, solution.value) == (pytest.approx(statistics[index]), decision)


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"failures": [3, 7, 7, 9]}, "tied at 7"),
        ({"failures": [0, 7, 9]}, "at time 0"),
        ({"failures": [3], "units": 5}, "two failure times"),
        ({"units": 20, "estimated_mean": 5}, "two failure times"),
        ({"failures": [3, 7], "units": 5, "stopped_at": 9}, "Type II"),
        ({"failures": [3, 7], "censored": [5]}, "Type II"),
        ({"failures": symbols("x y")}, "symbols"),
    ],
)
def test_data_that_give_no_statistic_are_refused_with_the_reason(givens, reason):
    with pytest.raises(InputError, match=reason):
        LifeTest(**givens).bartlett_test()


def test_the_alternative_with_shape_1_is_the_null_hypothesis():
    solution = LifeTest(failures=GASKETS, units=20).bartlett_test()
    (sentence,) = next(block.items for block in solution.blocks if str(block.title) == "Hypotheses")
    null, other = (part.args[-1] for part in sentence.parts if not isinstance(part, str) and str(part.args[1]) == "∼")
    (rate,) = null.free_symbols
    scale = float(meaning(other.arguments[0]).subs(rate, 4))
    assert stats.weibull_min(1, scale=scale).sf(0.3) == pytest.approx(np.exp(-4 * 0.3))
