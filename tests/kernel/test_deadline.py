import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from mpmath import mp

from derive import check
from derive.errors import InternalError
from derive.kernel.deadline import bounded
from derive.kernel.numbers import decimal_places


def nothing():
    pass


def forever():
    while True:
        nothing()


def test_a_call_within_its_bound_gives_its_result():
    assert bounded(sp.factorint, 12) == {2: 2, 3: 1}


def test_an_endless_call_is_stopped_off_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(bounded, forever, work=5000).result() is None


def test_a_call_that_swallows_the_stop_is_stopped_again():
    def stubborn():
        try:
            forever()
        except BaseException:
            forever()

    assert bounded(stubborn, work=5000) is None


def test_hooks_and_precision_are_left_as_they_were():
    def untidy():
        mp.prec = 999
        forever()

    before = sys.gettrace(), sys.getprofile(), mp.prec
    bounded(untidy, work=5000)
    assert (sys.gettrace(), sys.getprofile(), mp.prec) == before


def test_sympy_giving_up_is_no_error():
    x = sp.Symbol("x")
    assert bounded(sp.Poly, sp.sin(x) + 1 / x, x) is None


def test_a_bug_of_ours_is_not_taken_for_a_time_out():
    with pytest.raises(InternalError, match=r"AttributeError.*kernel.numbers\.py"):
        bounded(decimal_places, None)


def test_a_bug_met_in_marking_goes_to_the_lecturer_as_a_bug(monkeypatch):
    monkeypatch.setattr("derive.marking.checking.compare", lambda *_: decimal_places(None))
    verdict = check("sin(x)^2 + cos(x)^2", "1")
    assert verdict.status == "undecided"
    assert "fault in derive" in verdict.reason
