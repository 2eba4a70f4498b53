import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from sympy import Abs, Integral, Min, Rational, cos, exp, log, oo, pi, sin, sqrt

from derive import Derivation
from derive.calculus.integrals import explain_integral, integrate, work
from derive.errors import InputError
from derive.kernel.notation import function, named
from derive.kernel.written import Bar, Cases, IntegralOf, hold

x, a, p = sp.symbols("x a p")


def by_scipy(f, lower, upper):
    return quad(sp.lambdify(x, f, "math"), float(lower), float(upper))[0]


def reasons(solution):
    return " ".join(f"{step.reason} {[cited.theorem.name for cited in step.theorems]}" for step in solution.steps)


@pytest.mark.parametrize(
    ("f", "lower", "upper", "method"),
    [
        (x**2 + 3 * x, 2, 0, ""),
        (Abs(x - 1), 0, 3, ""),
        (Min(x, 2) * exp(-x), 0, oo, "by parts"),
        (x * sin(x), 0, pi, "by parts"),
        (log(x), 0, 1, "by parts"),
        (x * exp(-(x**2)), 0, 1, "u = x^2"),
        (x * sqrt(x + 1), 0, 3, "u = x + 1"),
        (1 / (x * (x + 1)), 1, oo, "partial fractions"),
        (1 - (1 - exp(-x)) ** 3, 0, oo, "multiplying out"),
        (x**2.5 * exp(-3 * x), 0, oo, "gamma integral"),
        (x * exp(-((x / 2) ** Rational(3, 2))), 0, oo, "Weibull integral"),
        (x**2 * exp(-3 * x**4), 0, oo, "Weibull integral"),
        (exp(-(x**3) / 2), 1, oo, "incomplete gamma integral"),
        (sqrt(x) * exp(-2 * x), 1, 3, "incomplete gamma integral"),
        (sqrt(x) * (1 - x) ** 3, 0, 1, "beta integral"),
        (x / (2 + x) ** 4, 0, oo, "beta integral"),
        (exp(-(x**2) + 3 * x), 1, 2, "normal integral"),
        (x * exp(-2 * (log(x) - 1) ** 2), 0, oo, "lognormal integral"),
    ],
)
def test_an_integral_is_worked_by_its_method_and_agrees_with_scipy(f, lower, upper, method):
    solution = explain_integral(Integral(f, (x, lower, upper)))
    assert solution.value == pytest.approx(by_scipy(f, lower, upper), rel=1e-7)
    assert method in reasons(solution)


@settings(derandomize=True, deadline=None, max_examples=6)
@given(st.integers(0, 2), st.integers(1, 5), st.integers(-2, 3))
def test_a_power_times_an_exponential_agrees_with_scipy(power, rate, lower):
    f = x**power * exp(-rate * x)
    assert explain_integral(Integral(f, (x, lower, oo))).value == pytest.approx(by_scipy(f, lower, oo))


def test_the_mean_after_burn_in_takes_three_lines_and_keeps_its_constant():
    t, first, second, burn_in = sp.symbols("t lambda_1 lambda_2 t_star", positive=True)
    mixture = (1 - p) * exp(-first * t) + p * exp(-second * t)
    survivors = named("C^*", mixture.subs(t, burn_in))
    reliability = function("R^*(#1)", t, Cases((1, t < burn_in), (hold(mixture) / survivors, True)))
    chain = integrate(Derivation(IntegralOf(reliability(t), t, 0, oo)))
    assert [step.right.has(Bar) for step in chain.steps] == [False, True, False]
    assert chain.last.has(survivors)
    assert float(chain.expr.subs({first: 1e-4, second: 0.01, p: 0.05, burn_in: 200})) == pytest.approx(
        10128.6, abs=0.05
    )


def test_a_condition_for_convergence_is_stated_and_then_enforced():
    working = work(Derivation(Integral(x**-a, (x, 1, oo))))
    assert working.chain.expr.subs(a, 3) == Rational(1, 2)
    assert "a > 1" in str(working.notes[0])
    with pytest.raises(InputError):
        working.chain.substitute({a: 0.5})


def test_a_value_given_to_a_symbol_decides_the_rule():
    assert integrate(Derivation(Integral(x**-a, (x, 1, 2)), where={a: 1})).value == pytest.approx(math.log(2))


@pytest.mark.parametrize(
    ("f", "lower", "upper", "value"),
    [
        (1 / x, -1, 1, "diverges"),
        (1 / x**2, -1, 1, math.inf),
        (-1 / x, 1, oo, -math.inf),
        (x / (1 + x**2), -oo, oo, "diverges"),
        (sin(x), 0, oo, "diverges"),
    ],
)
def test_a_divergent_integral_gets_no_finite_value(f, lower, upper, value):
    assert explain_integral(Integral(f, (x, lower, upper))).value == value


def test_without_a_closed_form_the_page_says_so_and_gives_the_number():
    solution = explain_integral(Integral(x**x, (x, 0, 1)))
    assert solution.value == pytest.approx(by_scipy(x**x, 0, 1))
    assert "No closed form" in str(solution.blocks[0].items[-1])


@pytest.mark.parametrize("f", [x * exp(x), 2 * x * cos(x**2), 1 / x])
def test_an_indefinite_integral_differs_between_two_points_by_the_area(f):
    primitive = explain_integral(Integral(f, x)).expr
    assert float(primitive.subs(x, -1) - primitive.subs(x, -2)) == pytest.approx(by_scipy(f, -2, -1))
