"""What the gateway accepts and what it refuses."""

import dataclasses

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, Integral, Limit, Max, Piecewise, Rational, Sum, Symbol, exp, gamma, log, oo, pi, sqrt

from derive import Derivation, StepError, hold, named
from derive.kernel.domain import BINARY, PROBABILITY
from derive.kernel.evaluation import Undecided, difference
from derive.kernel.notation import Notation, function, sequence
from derive.kernel.written import Bar, Call, Claim, Collection, DerivativeOf, IntegralOf, Plus, Span, SumOver, abridged

x, y = sp.symbols("x y", real=True)
t, rate, scale, shape = sp.symbols("t lambda delta alpha", positive=True)
i, p, n = Symbol("i", integer=True), Symbol("p"), Symbol("n")
f = sp.Function("f")
R = function("R(#1)", t, exp(-((hold(t) / scale) ** shape)))
TINY = Rational(1, 10**12)

TRUE = [
    ((x + 1) ** 2, x**2 + 2 * x + 1, "proved"),
    (2 * (1 - hold(p)), 2 - 2 * p, "proved"),
    (sqrt(t**2), t, "proved"),
    (0.1 + 0.2, 0.3, "proved"),
    (sp.sin(x) ** 2 + sp.cos(x) ** 2, 1, "tested"),
    (1 - (1 - exp(-rate * t)) ** 2, 2 * exp(-rate * t) - exp(-2 * rate * t), "proved"),
    (R(t), exp(-(t**shape) / scale**shape), "tested"),
    (Integral(R(t), (t, 0, oo)), scale * gamma(1 + 1 / shape), "tested"),
    (Integral(exp(-t / 10**9), (t, 0, oo)), 10**9, "tested"),
    (Integral(exp(-((x - 1000) ** 2) / 2), (x, -oo, oo)), sqrt(2 * pi), "tested"),
    (Integral(1 / sqrt(1 - t), (t, 0, 1)), 2, "tested"),
    (Integral(Piecewise((1, t < 200), (exp(200 - t), True)), (t, 0, oo)), 201, "tested"),
    (Integral(1 / sqrt(Rational(8, 5) - x / 5), (x, 0, 8)), 4 * sqrt(10), "tested"),
    (Integral(Abs(x**2 - 1), (x, 0, 2)), 2, "tested"),
    (Sum(i, (i, 1, n)), n * (n + 1) / 2, "tested"),
    (Sum(1 / i**2, (i, 1, oo)), pi**2 / 6, "tested"),
    (Sum(rate**i / sp.factorial(i), (i, 0, oo)), exp(rate), "tested"),
    (Limit((1 + 1 / t) ** t, t, oo), sp.E, "tested"),
    (Bar(-exp(-rate * t) / rate, t, 0, oo), 1 / rate, "tested"),
    (DerivativeOf(x * hold(f(x)), x), f(x) + x * f(x).diff(x), "proved"),
    (Plus(*abridged(range(1, 101))), 5050, "proved"),
    (SumOver(sequence("t_{#1}", [1.5, 2, 3])(i), i, 1, 3), 6.5, "proved"),
    (Collection(Collection(1, 2), Collection(3)), Collection(Collection(3), Collection(2, 1)), "proved"),
]

FALSE = [
    (sqrt(x**2), x),
    (sqrt(p**2), p),
    (x, x + TINY),
    (x, x + 1e-12),
    (exp(-50), exp(-60)),
    (1 - exp(-100_000), 1),
    (sp.sin(x) ** 2 + sp.cos(x) ** 2, 1 + Rational(1, 10**70)),
    (log(x**2), 2 * log(x)),
    (sqrt(x * y), sqrt(x) * sqrt(y)),
    (Abs(x - 10**12), 10**12 - x),
    (Max(x, -(10**15)), x),
    (Piecewise((1, (x > 100) & (x < 100.5)), (0, True)), 0),
    (exp(-1), 0.367879441171),
    (Integral(t, (t, 0, 1)), Rational(1, 2) + TINY),
    (Integral(R(t), (t, 0, oo)), scale * gamma(1 / shape)),
    (Sum(i, (i, 1, n)), n * (n - 1) / 2),
    (f(x + y), f(x) + f(y)),
    (hold(1) / 0, 1),
    (Span(1, 2), Span(2, 1)),
    (Span(1, 2), Span(1, 2, right_open=True)),
    (Plus(*abridged(range(1, 101))), 106),
    (named("E(T)"), 5),
]


@pytest.mark.parametrize(("left", "right", "evidence"), TRUE, ids=str)
def test_a_true_equality_is_accepted_with_its_evidence(left, right, evidence):
    (step,) = Derivation(left).equals(right, because="algebra").steps
    assert step.evidence == evidence


@pytest.mark.parametrize(("left", "right"), FALSE, ids=str)
def test_a_false_equality_is_refused(left, right):
    with pytest.raises(StepError, match="is false"):
        Derivation(left).equals(right)


@pytest.mark.parametrize("left", [Integral(1 / t, (t, 1, oo)), Sum(2**i, (i, 0, oo)), Limit(sp.sin(t), t, oo)])
def test_what_cannot_be_decided_is_not_passed(left):
    with pytest.raises(StepError, match="could not be checked"):
        Derivation(left).equals(-1)


def test_the_error_gives_the_authors_line_both_sides_and_a_point():
    with pytest.raises(StepError) as caught:
        Derivation((x + 1) ** 2).equals(x**2 + 1)
    assert (caught.value.place.file, caught.value.place.line) == (__file__, caught.tb.tb_lineno)
    assert "(x + 1)^2" in str(caught.value)
    assert "x^2 + 1" in str(caught.value)
    assert "at x = " in str(caught.value)


def test_a_step_holds_over_its_own_domain_only():
    X, Y = sp.symbols("X Y")
    assert Derivation(sqrt(x**2), assuming=x > 0).equals(x).steps
    assert Derivation(Abs(x - y), assuming=y > x).equals(y - x).steps
    binary = Derivation(Call(Max, X, Y), assuming={X: BINARY, Y: BINARY})
    assert binary.equals(X + Y - X**2 * Y).steps
    with pytest.raises(StepError):
        binary.equals(X + Y)


def test_large_structures_that_differ_in_one_state_in_a_million_are_told_apart():
    states = sp.symbols("X1:21")
    with pytest.raises(StepError):
        Derivation(sp.Mul(*states), assuming=dict.fromkeys(states, BINARY)).equals(sp.Mul(*states[1:]))


def test_inequalities_are_tested_where_they_are_tightest():
    assert Derivation(exp(x)).at_least(1 + x).relation == "≥"
    assert Derivation(1 - exp(-t)).less_than(1).relation == "<"
    assert Derivation(p**2, assuming={p: PROBABILITY}).at_most(p).relation == "≤"
    for false in (
        lambda: Derivation(x**2).at_least(2 * x - 0.999999),
        lambda: Derivation(exp(x)).at_least(1 + x + Rational(1, 10**6)),
        lambda: Derivation(exp(t / 7)).at_least(sp.E * t / 7 + Rational(1, 10**6)),
        lambda: Derivation(x**2).greater_than(0),
        lambda: Derivation(p**2).at_most(p),
        lambda: Derivation(0.99).less_than(0.877521),
    ):
        with pytest.raises(StepError, match="is false"):
            false()


def test_a_chain_cannot_go_up_and_then_down():
    with pytest.raises(StepError, match="mixes"):
        Derivation(1).at_most(3).at_least(2)


def test_a_solved_inequality_must_keep_its_exact_boundary():
    start = Derivation(Claim(R(t), ">=", 0.9))
    life = hold(scale) * (-Call(log, 0.9)) ** (1 / shape)
    assert start.iff(Claim(t, "<=", life)).relation == "⇔"
    for wrong in (Claim(t, ">=", life), Claim(t, "<", life), Claim(t, "<=", life * 1.000001)):
        with pytest.raises(StepError, match="is false"):
            start.iff(wrong)


def test_a_solved_equation_may_lose_no_root():
    assert Derivation(Eq(x**2, 4)).iff(Eq(x, 2) | Eq(x, -2)).steps
    assert Derivation(Eq(x, 2)).implies(Eq(x**2, 4)).relation == "⇒"
    for left, right in ((Eq(x**2, 4), Eq(x, 2)), (Eq(x**2 * (x - 1), 0), Eq(x, 1)), (Eq(exp(x), 3), Eq(x, 1.0986))):
        with pytest.raises(StepError, match="is false"):
            Derivation(left).iff(right)


def test_a_relation_does_not_hold_where_a_side_is_undefined():
    assert Derivation(log(x) < 1).iff(Claim(0, "<", x, "<", sp.E)).steps
    assert Derivation(Eq((x**2 - 1) / (x - 1), 2)).iff(Claim(x, "∈", Collection())).steps
    with pytest.raises(StepError, match="is false"):
        Derivation(Eq((x**2 - 1) / (x - 1), 2)).iff(Eq(x, 1))


def test_a_denominator_that_only_rounds_to_zero_is_no_division_by_zero():
    assert Derivation(1 / (1 - sp.erf(15))).equals(1 / sp.erfc(15)).steps


def test_an_inner_integral_with_cases_keeps_its_variable_bound():
    inner = IntegralOf(Piecewise((y, x < 4), (0, True)), x, 0, y)
    assert Derivation(IntegralOf(1 + inner, y, 0, 1)).expr.free_symbols == set()


def test_a_numerical_routine_is_trusted_to_its_accuracy_and_no_further():
    third = Notation("A(#1)", routine=lambda v: float(v) / 3, accuracy=1e-12)
    assert Derivation(third(1)).equals(Rational(1, 3)).steps
    with pytest.raises(StepError):
        Derivation(third(1)).equals(0.33333333)


def test_a_step_cannot_be_altered_or_copied_past_the_check():
    (step,) = Derivation((x + 1) ** 2).equals(x**2 + 2 * x + 1).steps
    with pytest.raises(dataclasses.FrozenInstanceError):
        step.right = x
    with pytest.raises(StepError):
        dataclasses.replace(step, right=x)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(-5, 5), min_size=1, max_size=4), st.integers(1, 40))
def test_factored_and_expanded_forms_agree_and_any_small_error_is_seen(roots, digits):
    factored = sp.Mul(*(exp(x) - root for root in roots))
    assert Derivation(factored).equals(sp.expand(factored), because="expanding").steps
    with pytest.raises(StepError, match="is false"):
        Derivation(factored).equals(sp.expand(factored) + x / 10**digits)


@pytest.mark.parametrize("depth", range(20, 1800, 37))
def test_rounding_noise_is_never_taken_for_a_difference_however_deep_the_cancellation(depth):
    tail = exp(-depth - sp.sin(1))
    try:
        assert difference(1 - (1 - tail) ** 2, 2 * tail - tail**2, {}) == 0
    except Undecided:
        assert depth > 1000


def test_the_sum_of_a_series_needs_the_condition_under_which_it_converges():
    geometric = Sum(x**i, (i, 0, oo))
    assert Derivation(geometric, assuming=[x > -1, x < 1]).equals(1 / (1 - x)).steps
    with pytest.raises(StepError, match="does not appear to converge"):
        Derivation(geometric).equals(1 / (1 - x))


def test_a_step_in_complex_numbers_is_not_called_false():
    with pytest.raises(StepError, match="only real numbers"):
        Derivation((x + sp.I) * (x - sp.I)).equals(x**2 + 1)
