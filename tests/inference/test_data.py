import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import symbols

from derive import InputError
from derive.inference import LifeTest
from derive.kernel.plain import plain


@pytest.mark.parametrize(
    ("givens", "kind", "total"),
    [
        ({}, "a complete sample", 60),
        ({"units": 3}, "a complete sample", 60),
        ({"units": 5}, "Type II censored test without replacement", 120),
        ({"units": 2, "replacement": True}, "Type II censored test with replacement", 60),
        ({"units": 3, "replacement": True}, "Type II censored test with replacement", 90),
        ({"units": 5, "stopped_at": 40}, "Type I censored test without replacement", 140),
        ({"units": 5, "stopped_at": 30}, "Type I censored test without replacement", 120),
        ({"units": 5, "stopped_at": 40, "replacement": True}, "Type I censored test with replacement", 200),
    ],
)
def test_the_kind_of_test_is_named_and_sets_the_total_time(givens, kind, total, prose):
    solution = LifeTest(failures=[30, 10, 20], **givens).total_time_on_test()
    assert kind in prose(solution)
    assert solution.value == total


@pytest.mark.parametrize(
    ("givens", "cause"),
    [
        ({"failures": [1, 2, 3], "units": 2}, "3 failures cannot come from 2 units"),
        ({"failures": [1, 600], "units": 5, "stopped_at": 500}, "600 comes after the test stopped"),
        ({"failures": [1, -2]}, "failure time 2 must be at least 0"),
        ({"failures": [1, float("nan")]}, "failure time 2.*missing"),
        ({"failures": [1, None]}, "failure time 2"),
        ({"failures": [1, float("inf")]}, "failure time 2"),
        ({"failures": [0, 0]}, "every failure time is 0"),
        ({"failures": [0], "units": 1, "stopped_at": 5}, "every failure time is 0"),
        ({"failures": [], "units": 3}, "needs `stopped_at`"),
        ({"failures": 3, "units": 5, "stopped_at": 10}, "give the failure times"),
        ({"failures": 3, "units": 5, "replacement": True}, "give the failure times"),
        ({"failures": 2.5, "units": 5, "stopped_at": 10, "replacement": True}, "whole number"),
        ({"failures": [1], "stopped_at": 10}, "give `units`"),
        ({"failures": [1], "units": 2.5}, "whole number"),
        ({"failures": [1], "units": 2, "stopped_at": 0}, "stopped_at must be above 0"),
        ({"failures": "1, 2"}, "one list of times"),
        ({"failures": np.ones((2, 2))}, "one list of times"),
        ({"failures": [1], "unit": 10}, "`units=`"),
        ({"failures": [1], "units": 2, "replacement": "no"}, "True or False"),
        ({"failures": [5, symbols("a"), 2]}, "from first to last"),
    ],
)
def test_impossible_givens_are_refused_at_the_authors_line(givens, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        LifeTest(**givens)
    assert refusal.value.place.file == __file__


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=12), st.integers(0, 5), st.none() | st.integers(0, 99))
def test_the_total_time_is_the_sum_of_each_units_running_time(hundredths, survivors, extra):
    end = (max(hundredths) + (extra or 0)) / 100
    times = [x / 100 for x in hundredths]
    test = LifeTest(failures=times, units=len(times) + survivors, stopped_at=None if extra is None else end)
    assert test.total_time_on_test().value == pytest.approx(sum(times + [end] * survivors))


def test_the_total_time_is_a_formula_in_the_authors_symbols():
    a, b, n, stop = symbols("a b n t_0")
    total = LifeTest(failures=[a, b], units=2 * n, stopped_at=stop).total_time_on_test()
    assert (total.expr - (a + b + (2 * n - 2) * stop)).expand() == 0


def test_ten_thousand_times_print_abridged():
    times = np.random.default_rng(1).exponential(100, 10_000)
    solution = LifeTest(failures=times).total_time_on_test()
    assert solution.value == pytest.approx(times.sum())
    lines = [*solution.blocks[0].items[-1].formulas, *(step.right for step in solution.steps)]
    assert max(len(plain(line)) for line in lines) < 200
