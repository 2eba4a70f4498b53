"""A reason says what its step does, and a sentence is true of the case that it is printed for."""

import pytest
import sympy as sp
from sympy import Eq, Integral, Limit, Sum, exp, log, oo
from sympy.stats import Die, Exponential, Probability, Variance

from derive import InputError, explain

x, a, k = sp.symbols("x a k")
t = sp.Symbol("t", positive=True)
n = sp.Symbol("n", integer=True, positive=True)


def words(solution):
    return " ".join(str(item) for block in solution.blocks for item in block.items)


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        (1 - exp(-t) <= 0.1, "subtracting 1, then multiplying by -1"),
        (-2 * x < 3, "dividing by -2"),
        (3 / t < 2, "reciprocals, then multiplying by 3"),
        (x**2 < 4, "square root, both signs"),
        (Eq(2 * x**2 - 10 * x + 12, 0), "factorising, then dividing by 2"),
        (sp.Min(1, x) < 0.5, "dropping 1 from the minimum"),
    ],
)
def test_the_first_reason_names_all_that_the_step_does(statement, reason):
    assert str(explain(statement).steps[0].reason) == reason


@pytest.mark.parametrize(
    ("statement", "assuming", "sentence"),
    [
        (Eq(x**2, -1), None, "There is no real solution."),
        (Eq(x + 1, 0), x > 2, "There is no solution with x > 2."),
        (Eq(3 * n, 7), None, "No whole number n > 0 is a solution."),
    ],
)
def test_no_solution_is_said_of_the_values_that_were_allowed(statement, assuming, sentence):
    assert words(explain(statement, assuming=assuming)).endswith(sentence)


@pytest.mark.parametrize(
    ("line", "value", "sentence", "theorem"),
    [
        (Sum(1 / k, (k, 1, oo)), oo, "harmonic series", "divergent_series"),
        (Sum(-1 / k, (k, 1, oo)), -oo, "harmonic series", "divergent_series"),
        (Sum(-k, (k, 1, oo)), -oo, "do not tend to 0", "term_test"),
        (Integral(1 / x, (x, 1, 0)), -oo, "by comparison", "divergent_integral"),
        (Integral(1 / (x * log(x)), (x, 2, oo)), oo, "no finite limit", "unbounded_antiderivative"),
    ],
)
def test_divergence_has_its_sign_and_cites_the_test_that_it_describes(line, value, sentence, theorem):
    solution = explain(line)
    assert solution.expr == value
    assert sentence in words(solution)
    assert [cited.key for cited in solution.blocks[0].theorems] == [theorem]


def test_sides_that_differ_only_for_some_values_say_so():
    solution = explain(Limit(a * abs(x) / x, x, 0, "+-"))
    assert "differ" in words(solution)
    assert "provided that a ≠ 0" in words(solution)


def test_terms_that_share_a_variable_are_not_taken_for_independent():
    die = Die("D")
    solution = explain(Variance(die + die**2))
    assert solution.value == pytest.approx(sum((d + d**2 - 56 / 3) ** 2 for d in range(1, 7)) / 6)
    assert "variance_of_sum" not in [cited.key for block in solution.blocks for cited in block.theorems]


def test_an_integral_from_t_is_not_taken_over_t():
    integral = explain(Probability(Exponential("T", 2) > t)).steps[0].right
    assert integral.variable.name != "t"


def test_a_condition_of_a_theorem_is_printed_and_enforced():
    solution = explain(Integral(t ** (a - 1) * exp(-t), (t, 0, oo)))
    assert "provided that a > 0" in words(solution)
    with pytest.raises(InputError):
        solution.substitute({a: -0.5})
