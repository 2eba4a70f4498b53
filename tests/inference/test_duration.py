import pytest
from sympy import Rational, symbols

from derive import InputError
from derive.inference import LifeTestPlan


def test_the_exam_reduction_is_reached():
    assert LifeTestPlan(units=15, failures=8).duration_reduction().value == pytest.approx(73.3108911821)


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
