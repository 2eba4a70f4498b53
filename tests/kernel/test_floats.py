"""Floats that sympy has computed with, and the digits of roundings and bounds."""

import math
import pickle
import random
import re

import numpy as np
import pytest
import sympy as sp
from sympy import Float, Rational, exp, gamma, log, sqrt

from derive import Derivation, InputError, StepError, check
from derive.kernel import givens
from derive.kernel.floats import Inexact, in_formula
from derive.kernel.meaning import meaning
from derive.kernel.numbers import exact
from derive.kernel.plain import plain
from derive.kernel.rounding import RoundedDown, RoundedUp, as_bound, digits_are_right, rounded
from derive.kernel.written import written
from derive.lifetimes import Lifetime

t, n = sp.symbols("t n", positive=True)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (lambda d: sqrt(d("0.0475")), "sqrt(0.0475)"),
        (lambda d: d("0.05") - 3 * sqrt(d("0.05") * d("0.95") / n), "0.05 - 3*sqrt(0.0475/n)"),
        (lambda d: exp(-d("0.6")), "exp(-0.6)"),
        (lambda d: 1 - exp(-d("0.6")), "1 - exp(-0.6)"),
        (lambda d: d("0.02") * exp(-d("0.2") * (30 - t)), "0.02*exp(-6)*exp(0.2*t)"),
        (lambda d: 2931 * log(d("0.9")), "2931*ln(0.9)"),
        (lambda d: exp(-((t / 1000) ** d("2.5"))), "exp(-(t/1000)^2.5)"),
        (lambda d: d("3.2") * (t / 570) ** d("1.7"), "3.2*(t/570)^1.7"),
        (lambda d: d("0.9") ** d("0.1"), "0.9^0.1"),
        (lambda d: (d("0.2") - d("0.1999")) * t, "0.0001*t"),
        (lambda d: d("1.0000000000001") * t, "1.0000000000001*t"),
    ],
)
def test_what_was_typed_is_recovered(typed, shown):
    line = written(typed(lambda digits: Float(float(digits))))
    assert plain(line) == shown
    assert abs((meaning(line) - typed(Rational)).xreplace({t: 7, n: 3}).evalf(60)) < 1e-50


def test_a_random_float_is_taken_for_nothing_simpler():
    draw = random.Random(0)
    for value in (10 ** draw.uniform(-9, 9) for _ in range(80)):
        read = in_formula(Float(value), [Rational(17, 10)])
        assert isinstance(read, Inexact)
        assert float(read) == pytest.approx(value, rel=2e-15, abs=0)


def test_data_keep_their_values_and_become_no_fractions():
    for value in np.random.default_rng(0).lognormal(0, 8, 400):
        given = givens.positive(value, "a time")
        assert 10**40 % given.q == 0
        assert float(given) == pytest.approx(value, rel=2e-15, abs=0)


def test_an_inexact_number_is_shown_rounded_and_keeps_its_value():
    chain = Derivation(t / gamma(1.4)).substitute({t: 3}).evaluate()
    assert chain.value == pytest.approx(3 / math.gamma(1.4), rel=1e-15)
    assert "1.127060" in repr(chain)
    assert not re.search(r"\d{8}", repr(chain))
    assert pickle.loads(pickle.dumps(chain.expr)) == chain.expr
    assert sp.lambdify(t, exact(t / gamma(1.4)), "math")(3) == pytest.approx(chain.value)


def test_pasted_digits_are_not_the_constant_itself():
    with pytest.raises(InputError, match="last bits"):
        Derivation(sqrt(2)).equals(1.4142135623730951)


def test_a_weibull_law_typed_with_decimals_keeps_its_scale():
    solution = Lifetime.from_reliability(exp(-((t / 1000) ** 2.5))).mean()
    assert solution.expr == 1000 * gamma(Rational(7, 5))
    assert "exp(-(t/1000)^2.5)" in {plain(step.right) for step in solution.steps}


@pytest.mark.parametrize(("answer", "right"), [("gamma(1.4)*t", True), ("0.887t", True), ("0.8t", False)])
def test_a_key_with_an_inexact_number_is_marked_by_its_digits(answer, right):
    for key in (gamma(1.4) * t, exact(gamma(1.4) * t)):
        assert check(answer, key).status == ("correct" if right else "wrong")


@pytest.mark.parametrize(
    ("typed", "shown"),
    [(693000, "693000"), (6.93e5, "693000"), (693100, "693100"), (690000, "6.9e+5"), ("7e5", "7e+5")],
)
def test_last_zeros_of_a_whole_number_may_hold_places(typed, shown):
    assert plain(Derivation(10**6 * log(2)).approximately(typed).last) == shown


@pytest.mark.parametrize(
    ("value", "typed"), [(651000, 700000), (693100, 700000), (693600, 693000), (693147, "693000.0"), (2.3, 2.0)]
)
def test_zeros_that_would_mislead_are_refused(value, typed):
    with pytest.raises(StepError, match="does not round"):
        Derivation(value).approximately(typed)


@pytest.mark.parametrize(
    ("value", "below", "above"),
    [
        (-log(Rational(9, 10)), "0.105360", "0.105361"),
        (-sqrt(2), "-1.414214", "-1.414213"),
        (1 - exp(-40), "1 - 4.249e-18", "1 - 4.248e-18"),
        (1 - exp(-10), "0.99995460", "0.999955"),
        (Rational(1, 4), "0.25", "0.25"),
    ],
)
def test_a_bound_is_rounded_to_its_own_side(value, below, above):
    shown = [plain(as_bound(rounded(value), up)) for up in (False, True)]
    assert shown == [below, above]


def test_the_digits_of_a_bound_are_checked_on_their_side():
    assert digits_are_right(RoundedUp(sqrt(2), Rational("1.42"), -2)).holds
    assert not digits_are_right(RoundedUp(sqrt(2), Rational("1.41"), -2)).holds
    assert not digits_are_right(RoundedDown(sqrt(2), Rational("1.40"), -2)).holds


def test_a_product_of_matrices_is_evaluated_entry_by_entry():
    P, Q = sp.MatrixSymbol("P", 2, 2), sp.MatrixSymbol("Q", 2, 2)
    values = {P: sp.Matrix([[1, sqrt(2.0)], [3, 4]]), Q: sp.Matrix([[0, 1], [1, 0]])}
    assert Derivation(P * Q).substitute(values).evaluate().value == ((math.sqrt(2), 1), (4, 3))
