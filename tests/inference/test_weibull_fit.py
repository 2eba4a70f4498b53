import math

import pytest

from derive.errors import InputError
from derive.inference import LifeTest

SMALL = LifeTest(failures=[17, 5, 12], censored=[20, 25])


def test_the_published_small_sample_is_reproduced():
    fit = SMALL.weibull_fit(errors=True)
    assert fit.value == SMALL.weibull_fit().value == pytest.approx((23.0653, 1.57474), rel=1e-5)
    assert [x.value for x in fit.answers[1:]] == pytest.approx([8.76119, 0.805575, -12.4823], rel=1e-5)
    assert SMALL.fitted_weibull().reliability(at=10).value == pytest.approx(math.exp(-((10 / 23.0653) ** 1.57474)))


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_a_change_of_unit_moves_only_the_scale(factor):
    test = LifeTest(failures=[x * factor for x in (17, 5, 12)], censored=[20 * factor, 25 * factor])
    scale, shape = test.weibull_fit(errors=True).value
    assert (scale / factor, shape) == pytest.approx((23.065307476, 1.574738616))


def test_survivors_of_a_stopped_test_are_censored_at_its_end(pumps):
    listed = LifeTest(failures=[205, 99, 91, 458, 43, 35], censored=[500] * 4)
    assert pumps.weibull_fit().value == listed.weibull_fit().value


def test_ranks_are_adjusted_for_units_censored_earlier():
    points = LifeTest.from_text("1, 2*, 3, 4").weibull_figure().curves[0].points
    assert [1 - math.exp(-math.exp(y)) for _, y in points] == pytest.approx(
        [(i - 0.3) / 4.4 for i in (1, 7 / 3, 11 / 3)]
    )


@pytest.mark.parametrize("times", ["3*, 4*", "5", "5, 5, 2*", "0, 3, 4"])
def test_a_likelihood_with_no_maximum_is_refused(times):
    with pytest.raises(InputError, match="no maximum"):
        LifeTest.from_text(times).weibull_fit()
