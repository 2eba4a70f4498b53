import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from derive.errors import InputError
from derive.inference import LifeTest

AUTOMOTIVE = LifeTest.from_text(
    "5248 7454 16890 17200 38700 45000 49390 69040 72280 131900 3961* 4007* 4734* 6054* 7298* 10190* 23060* 27160* "
    "28690* 37100* 40060* 45670* 53000* 67000* 69630* 77350* 78470* 91680* 105700* 106300* 150400*"
)


@pytest.mark.parametrize(
    ("at", "published"), [(17200, (0.845217, 0.705334, 0.985101)), (72280, (0.539715, 0.300949, 0.778481))]
)
def test_the_published_automotive_estimates_and_limits_are_reproduced(at, published):
    solution = AUTOMOTIVE.kaplan_meier(at=at, confidence=0.95)
    assert (solution.value, *solution.answers[-1].value) == pytest.approx(published, abs=1e-6)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.lists(st.integers(1, 12), min_size=1, max_size=14), st.lists(st.integers(0, 12), max_size=8), st.data())
def test_estimates_agree_with_scipy_and_with_counting_under_ties(failures, censored, data):
    at = data.draw(st.integers(0, max(failures + censored)))
    test = LifeTest(failures=failures, censored=censored)
    curve = stats.ecdf(stats.CensoredData(failures, right=censored)).sf
    solution = test.kaplan_meier(at=at, confidence=0.9)
    assert solution.value == pytest.approx(curve.evaluate(at))
    if 0 < solution.value < 1:
        limits = curve.confidence_interval(0.9)
        assert solution.answers[-1].value == pytest.approx(
            [float(end.evaluate(at)) for end in (limits.low, limits.high)]
        )
    steps = [1 / sum(x >= time for x in failures + censored) for time in failures if time <= at]
    hazard = test.nelson_aalen(at=at, confidence=0.9)
    assert hazard.value == pytest.approx(sum(steps))
    if steps:
        assert hazard.answers[1].value ** 2 == pytest.approx(sum(x * x for x in steps))


def test_beyond_the_data_the_answer_is_only_a_bound():
    bound = AUTOMOTIVE.kaplan_meier(at=200000).main
    assert (bound.relation, bound.value) == ("≤", pytest.approx(0.269858, abs=1e-6))
    complete = LifeTest(failures=[1, 2])
    assert (complete.kaplan_meier(at=9).main.relation, complete.kaplan_meier(at=9).value) == ("=", 0)
    assert (complete.nelson_aalen(at=9).main.relation, complete.nelson_aalen(at=9).value) == ("≥", 1.5)


def test_a_long_sample_prints_abridged_and_keeps_every_value():
    rng = random.Random(1)
    failures, censored = ([rng.randrange(1, 10**6) for _ in range(size)] for size in (300, 100))
    curve = stats.ecdf(stats.CensoredData(failures, right=censored)).sf
    test = LifeTest(failures=failures, censored=censored)
    assert test.kaplan_meier().value == pytest.approx(tuple(curve.evaluate(sorted(set(failures)))))
    assert test.kaplan_meier(at=900000).value == pytest.approx(curve.evaluate(900000))
    assert len(test.kaplan_meier().blocks[1].items[-1].rows) == 10


def test_data_that_are_not_lifetimes_are_refused(track):
    with pytest.raises(InputError, match="with replacement"):
        track.kaplan_meier(at=1)
    with pytest.raises(InputError, match="summary"):
        LifeTest(units=5, total_time=9).nelson_aalen(at=1)
