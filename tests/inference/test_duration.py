import numpy as np
import pytest
from sympy import Rational, symbols

from derive import InputError
from derive.inference import LifeTestPlan


def test_the_exam_reduction_is_reached():
    assert LifeTestPlan(units=15, failures=8).duration_reduction().value == pytest.approx(73.3108911821)


@pytest.mark.parametrize("replacement", [False, True])
@pytest.mark.parametrize(("units", "failures"), [(1, 1), (5, 1), (5, 3), (8, 8)])
def test_durations_agree_with_simulation(units, failures, replacement):
    lives = np.random.default_rng(4).exponential(50, (20_000, units, failures))
    times = lives.cumsum(axis=2).reshape(len(lives), -1) if replacement else lives[:, :, 0]
    duration, complete = np.sort(times)[:, failures - 1].mean(), lives[:, :, 0].max(axis=1).mean()
    plan = LifeTestPlan(units=units, failures=failures, replacement=replacement)
    assert plan.expected_duration(mean=50).value == pytest.approx(duration, rel=0.02)
    assert plan.expected_duration(rate=0.02).value == pytest.approx(duration, rel=0.02)
    assert plan.duration_reduction(against=units).value == pytest.approx(100 * (1 - duration / complete), abs=1)


def test_durations_are_formulas_in_the_authors_symbols():
    n, r, rate, mean = symbols("n r lambda theta")
    assert LifeTestPlan(units=n, failures=r, replacement=True).expected_duration(rate=rate).expr == r / (n * rate)
    duration = LifeTestPlan(units=n, failures=r).expected_duration(mean=mean).expr
    assert duration.subs({n: 3, r: 2}).doit() == Rational(5, 6) * mean


def test_an_impossible_plan_or_question_is_refused():
    with pytest.raises(InputError, match="cannot come from"):
        LifeTestPlan(units=3, failures=4)
    with pytest.raises(InputError, match="either"):
        LifeTestPlan(units=3, failures=2).expected_duration()
