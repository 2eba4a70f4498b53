import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sympy import Eq, Interval, exp, log, oo, sqrt

from derive import Derivation, explain, hold
from derive.calculus.equations import solve_for
from derive.kernel.distributions import ChiSquareQuantile, NormalCdf
from derive.kernel.notation import function
from derive.kernel.written import Claim

x, a, p = sp.symbols("x a p")
t, rate = sp.symbols("t lambda", positive=True)
n = sp.Symbol("n", integer=True, positive=True)


@pytest.mark.parametrize(
    ("statement", "solutions"),
    [
        (Eq(5 * x - 3, 2 * x + 9), 4),
        (Eq(x**2 - 5 * x + 6, 0), sp.FiniteSet(2, 3)),
        (Eq(x**2 + x + 1, 0), sp.EmptySet),
        (Eq(t**2, 9), 3),
        (Eq(x**3, -8), -2),
        (Eq(p / (1 - p), 3), sp.Rational(3, 4)),
        (Eq(sqrt(x + 2), x), 2),
        (Eq(log(x) + log(x - 3), log(4)), 4),
        (Eq(x * exp(-x), 0), 0),
        (log(x) < 1, Interval.open(0, sp.E)),
        (3 - 2 * x < 7, Interval.open(-2, oo)),
        (x**2 >= 4, Interval(-oo, -2) | Interval(2, oo)),
        (sqrt(x) < 2, Interval.Ropen(0, 4)),
        (abs(2 * x - 1) <= 3, Interval(-1, 2)),
        ((x - 1) / (x + 2) <= 0, Interval.Lopen(-2, 1)),
        (1 / x < 2, Interval.open(-oo, 0) | Interval.open(sp.S.Half, oo)),
        (n**2 < 10, sp.FiniteSet(1, 2, 3)),
    ],
)
def test_textbook_statements_have_their_known_solutions(statement, solutions):
    assert explain(statement).expr == solutions


def test_dividing_by_a_negative_logarithm_turns_the_sign_and_says_why():
    solution = explain(0.9**n <= 0.05)
    assert solution.value[0] == next(k for k in range(1, 99) if 0.9**k <= 0.05)
    assert "ln(0.9) < 0" in str(solution.steps[1].reason)


def test_a_pivot_is_inverted_with_its_quantiles_changing_places():
    pivot = Claim(ChiSquareQuantile(12, 0.025), "≤", hold(2) * 2931 / t, "≤", ChiSquareQuantile(12, 0.975))
    assert explain(pivot).value == pytest.approx(tuple(5862 / stats.chi2.ppf([0.975, 0.025], 12)))


def test_a_symmetric_normal_probability_is_solved_by_a_quantile():
    solution = explain(Eq(NormalCdf(x) - NormalCdf(-x), 0.95))
    assert solution.value == pytest.approx(stats.norm.ppf(0.975))
    assert "symmetry" in str(solution.steps[0].reason)


def test_a_root_with_no_closed_form_is_said_to_be_numerical():
    solution = explain((1 + t) * exp(-t) <= 0.1)
    assert solution.value == pytest.approx((stats.gamma.isf(0.1, 2), math.inf))
    assert "numerically" in str(solution.blocks[0].items[1])


def test_two_numerical_roots_close_together_are_both_found():
    expected = [optimize.brentq(lambda u: u * math.exp(-u) - 0.3678, *ends) for ends in ((0, 1), (1, 2))]
    assert sorted(explain(Eq(t * exp(-t), 0.3678)).value) == pytest.approx(expected)


def test_what_is_supposed_of_a_parameter_is_on_the_page():
    solution = explain(Eq(a * x, 1), variable=x)
    assert solution.expr == 1 / a
    assert "a ≠ 0" in str(solution.blocks[0].items[-1])


def test_a_chain_is_solved_through_its_notation_and_then_takes_values():
    reliability = function("R(#1)", t, exp(-rate * t))
    chain = Derivation(Claim(reliability(t), "≥", 0.9)).then(solve_for(t)).substitute({rate: 0.002}).evaluate()
    assert chain.last.links[0][:2] == (t, "≤")
    assert chain.value == pytest.approx(stats.expon.isf(0.9, scale=500))


@settings(derandomize=True, deadline=None, max_examples=6)
@given(st.sampled_from([-2, -1, 1, 3]), st.integers(-4, 4), st.integers(-4, 4), st.sampled_from([sp.Lt, sp.Le, sp.Ge]))
def test_a_quadratic_inequality_holds_exactly_on_its_solution_set(first, second, third, relation):
    statement = relation(first * x**2 + second * x, third)
    found = explain(statement).expr
    found = found if isinstance(found, sp.Set) else sp.FiniteSet(found)
    for value in (sp.Rational(k, 2) for k in range(-12, 13)):
        assert bool(found.contains(value)) == bool(statement.subs(x, value))
