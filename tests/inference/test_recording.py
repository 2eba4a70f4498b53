import pytest
from sympy import symbols

from derive.errors import InputError
from derive.inference import LifeTest


@pytest.mark.parametrize(
    ("givens", "kind", "total"),
    [
        ({"failures": [17, 5], "censored": [20, 3]}, "a right-censored sample", 45),
        ({"failures": [], "censored": [20]}, "a right-censored sample", 20),
        ({"failures": [17, 5], "censored": []}, "a complete sample", 22),
        ({"failures": [5], "censored": [9, 9], "stopped_at": 9}, "Type I censored", 23),
        ({"failures": [5], "censored": [2], "stopped_at": 9, "units": 4}, "a right-censored sample", 25),
        ({"failures": 6, "total_time": 2931, "kind": "Type II"}, "Type II censored", 2931),
        ({"failures": 0, "total_time": 50, "kind": "Type I", "replacement": True}, "with replacement", 50),
        ({"units": 20, "estimated_mean": 3.5}, "a complete sample", 70),
        ({"units": 9, "failures": 4, "estimated_rate": 0.02, "kind": "Type II"}, "Type II censored", 200),
    ],
)
def test_the_page_names_the_kind_of_data_and_adds_up_its_time(prose, givens, kind, total):
    solution = LifeTest(**givens).total_time_on_test()
    assert kind in prose(solution)
    assert solution.value == total


def test_censoring_times_and_summaries_may_be_symbols():
    a, b, n = symbols("a b n")
    assert LifeTest(failures=[a], censored=[b, 2]).total_time_on_test().expr == a + b + 2
    assert LifeTest(units=n, estimated_mean=a).total_time_on_test().expr == n * a


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({}, "give `failures`"),
        ({"failures": 2, "censored": [3]}, "two lists"),
        ({"failures": [2], "censored": [-3]}, "censoring time 1"),
        ({"failures": [2], "censored": [3], "units": 5}, "2 times are listed"),
        ({"failures": [2], "censored": [3], "replacement": True}, "leave out `replacement`"),
        ({"failures": 2, "total_time": 9}, "what ended the test"),
        ({"failures": 0, "total_time": 9, "kind": "Type II"}, "no failures"),
        ({"failures": 2, "total_time": 99, "units": 3, "stopped_at": 5}, "cannot give a total"),
        ({"units": 2, "total_time": 9, "estimated_mean": 3}, "just one"),
    ],
)
def test_impossible_givens_are_refused(givens, message):
    with pytest.raises(InputError, match=message):
        LifeTest(**givens)
