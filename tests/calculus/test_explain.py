import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp
from sympy import Derivative, Limit, cos, exp, log, oo, sin, sqrt

from derive import InputError, explain

x, a, b, p = sp.symbols("x a b p")
t, shape, scale = sp.symbols("t alpha theta", positive=True)


def reasons(solution):
    return [str(step.reason) for step in solution.steps if step.reason]


@pytest.mark.parametrize(
    ("expr", "to", "result", "reason"),
    [
        ((x + 2) * (x - 3), None, x**2 - x - 6, "like terms"),
        ((a + b) ** 3, "expand", a**3 + 3 * a**2 * b + 3 * a * b**2 + b**3, "binomial theorem"),
        (x**2 - 9, None, (x - 3) * (x + 3), "difference of squares"),
        (2 * x**3 - 8 * x, "factor", 2 * x * (x - 2) * (x + 2), "common factor"),
        (1 / x + 1 / (x + 1), "factor", (2 * x + 1) / (x * (x + 1)), "common denominator"),
        ((x**2 - 1) / (x**2 + 2 * x + 1), None, (x - 1) / (x + 1), "factorising"),
    ],
)
def test_algebra_reaches_the_form_asked_for_and_says_how(expr, to, result, reason):
    solution = explain(expr, to=to)
    assert solution.expr == result
    assert reason in reasons(solution)


def test_a_binomial_expansion_goes_by_falling_powers():
    assert str(explain((a - b) ** 3, to="expand").working.last) == "a^3 - 3*a^2*b + 3*a*b^2 - b^3"


def test_simplifying_uses_a_sign_only_if_it_is_assumed():
    assert explain(sqrt(x**2), assuming=x > 0).expr == x
    assert explain(sqrt(x**2)).expr.subs(x, -2) == 2


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        (t**3 + 2 * t, "power rule"),
        (t**2 * exp(-3 * t), "product rule"),
        ((t + 1) / (t + 3), "quotient rule"),
        (1 - exp(-((t / scale) ** shape)), "chain rule"),
        (t**t, "logarithmic differentiation"),
    ],
)
def test_a_derivative_names_its_rule_and_matches_a_difference_quotient(body, rule):
    solution = explain(Derivative(body, t))
    f = sp.lambdify(t, body.subs({shape: 2.5, scale: 3}), "math")
    assert reasons(solution)[0] == rule
    assert float(solution.expr.subs({t: 1.3, shape: 2.5, scale: 3})) == pytest.approx((f(1.30001) - f(1.29999)) / 2e-5)
    assert len(solution.steps) <= 4


def test_a_second_derivative_is_worked_through_the_first():
    assert explain(Derivative(x * exp(-x), x, 2)).expr == (x - 2) * exp(-x)


@settings(derandomize=True, deadline=None, max_examples=6)
@given(*[st.sampled_from([t, t**2 + 1, exp(-2 * t), log(t + 2), sqrt(t), 1 / (t + 1)])] * 3)
def test_derivatives_of_composed_functions_match_mpmath(f, g, h):
    body = f.subs(t, g) * h + g
    slope = sp.lambdify(t, body, "mpmath")
    assert float(explain(Derivative(body, t)).expr.subs(t, 0.7)) == pytest.approx(float(mp.diff(slope, 0.7)))


@pytest.mark.parametrize(
    ("limit", "value", "reason"),
    [
        (Limit((x**2 - 4) / (x - 2), x, 2, "+-"), 4, "cancelling"),
        (Limit((3 * x**2 + 1) / (2 * x**2 - x), x, oo), sp.Rational(3, 2), "highest power"),
        (Limit((1 - cos(x)) / x**2, x, 0), sp.S.Half, "L'Hôpital, 0/0"),
        (Limit((1 + a / t) ** t, t, oo), exp(a), "continuity of exp"),
        (Limit(sqrt(x**2 + x) - x, x, oo), sp.S.Half, "conjugate"),
    ],
)
def test_a_limit_is_worked_by_the_usual_rule(limit, value, reason):
    solution = explain(limit)
    assert solution.expr == value
    assert reason in reasons(solution)


def test_a_limit_with_no_known_working_is_one_step():
    solution = explain(Limit(p**t, t, oo), assuming=[p > 0, p < 1])
    assert (solution.expr, len(solution.steps)) == (0, 1)


def test_a_limit_whose_sides_differ_shows_both():
    solution = explain(Limit(1 / x, x, 0, "+-"))
    assert solution.value == "does not exist"
    assert [chain.expr for chain in solution.blocks[0].derivations] == [-oo, oo]


def test_several_operators_are_worked_from_the_inside():
    assert explain(Limit(Derivative(log(1 + t), t), t, oo) + sp.Integral(t, (t, 0, 1))).value == 0.5


@pytest.mark.parametrize(
    ("obj", "options", "complaint"),
    [
        (Limit(sin(x), x, oo), {}, "oscillating"),
        (Limit(exp(-a * x), x, oo), {}, "what is assumed"),
        (x + 1, {"to": "tidy"}, "'expand', 'factor', 'simplify'"),
        ("x + 1", {}, "sympy expression"),
        (x == 1, {}, "Eq"),
        (x / 0, {}, "divides by zero"),
        (sp.Eq(x + a, 1), {}, "one of a, x"),
        (a * x < 1, {"variable": x}, "sign of a"),
        (sp.Eq(sin(x), 0.5), {}, "periodic"),
    ],
)
def test_what_cannot_be_worked_is_refused_with_the_reason(obj, options, complaint):
    with pytest.raises(InputError, match=complaint):
        explain(obj, **options)
