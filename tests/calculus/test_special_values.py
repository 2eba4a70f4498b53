"""Closed ends of a parameter, inexact floats and rounded bounds: the places where a general result goes wrong."""

import math
import re

import pytest
import sympy as sp
from sympy import Eq, Integral, Limit, Rational, Sum, exp, gamma, oo, sqrt

from derive import Derivation, InputError, Solution, explain, hold
from derive.calculus.equations import solve_for
from derive.charts import PChart
from derive.kernel.meaning import meaning
from derive.kernel.plain import plain
from derive.kernel.rounding import as_shown
from derive.typeset.worked import statement_of

x, a, p, k = sp.symbols("x a p k")
t, alpha = sp.symbols("t alpha", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
rate = sp.Symbol("lambda", nonnegative=True)
CLOSED = [p >= 0, p <= 1]


def words(solution):
    return " ".join(str(item) for block in solution.blocks for item in block.items)


@pytest.mark.parametrize(
    ("line", "assuming", "symbol", "values"),
    [
        (Sum(p * (1 - p) ** k, (k, 0, oo)), CLOSED, p, {0: 0, 0.3: 1, 1: 1}),
        (Integral(rate * exp(-rate * t), (t, 0, oo)), None, rate, {0: 0, 2: 1}),
        (Limit(exp(-rate * t), t, oo), None, rate, {0: 1, 2: 0}),
        (Limit(alpha * t ** (alpha - 1), t, oo), alpha >= 1, alpha, {1: 1, 2: math.inf}),
        (Limit((a * x + 1) / (a * x + 2), x, oo), None, a, {0: 0.5, -3: 1}),
    ],
)
def test_a_special_value_is_a_case_of_the_answer(line, assuming, symbol, values):
    solution = explain(line, assuming=assuming)
    assert isinstance(solution.expr, sp.Piecewise)
    assert {at: solution.substitute({symbol: at}).value for at in values} == values


@pytest.mark.parametrize(
    ("line", "options", "proviso", "refused"),
    [
        (Sum(p**k, (k, 0, oo)), {"assuming": CLOSED}, "p < 1", {p: 1}),
        (Integral(exp(-rate * t), (t, 0, oo)), {}, "lambda > 0", {rate: 0}),
        (rate * t < 1, {"variable": t}, "lambda > 0", {rate: 0}),
        (Eq(rate * t, 1), {"variable": t}, "lambda [>≠] 0", {rate: 0}),
    ],
)
def test_an_end_with_no_value_is_left_out_on_the_page_and_then_refused(line, options, proviso, refused):
    solution = explain(line, **options)
    assert re.search(f"provided that {proviso}", words(solution))
    with pytest.raises(InputError):
        solution.substitute(refused)


def test_a_corner_of_two_ranges_is_one_case():
    other = sp.Symbol("mu", nonnegative=True)
    found = explain(Limit(exp(-rate * t - other * t), t, oo)).expr
    assert found == sp.Piecewise((1, Eq(rate, 0) & Eq(other, 0)), (0, True))


def test_a_formula_that_holds_at_its_closed_end_needs_no_case_and_no_proviso():
    solution = explain(Integral(x**a, (x, 0, 1)), assuming=a >= 0)
    assert solution.substitute({a: 0}).value == 1
    assert len(solution.blocks) == 1
    assert "provided" not in words(solution)


@pytest.mark.parametrize(("share", "least"), [(0.03, 292), (0.04, 217), (0.05, 172), (0.06, 142)])
def test_a_whole_number_boundary_is_not_moved_by_a_root_that_sympy_took(share, least):
    assert explain(share - 3 * sqrt(share * (1 - share) / n) > 0).value[0] == least


def test_a_boundary_that_is_attained_is_kept():
    assert explain(0.01 + 3 * sqrt(0.01 * 0.99 / n) <= 0.04).value[0] == 99
    assert explain(Eq(0.05 + 3 * sqrt(0.05 * 0.95 / n), 0.2)).value == 19


def test_a_limit_that_is_cut_off_at_zero_is_solved():
    assert explain(PChart(p=0.05, n=n).limits().expr[0] > 0).value[0] == 172
    assert explain(Eq(sp.Max(0, x - 1), 0)).expr == sp.Interval(-oo, 1)


@pytest.mark.parametrize(
    "statement",
    [0.9**n <= 0.9**20, Eq(n * gamma(1.4), 7 * gamma(1.4)), hold(gamma(1.4)) * 7 - 7 * gamma(1.4)],
)
def test_what_hangs_on_last_bits_is_refused_with_the_way_to_write_it(statement):
    with pytest.raises(InputError, match=r"last bits.*hold.*Rational"):
        explain(statement)


def test_the_advice_works_and_a_clear_boundary_needs_none():
    assert explain(sp.Le(0.9**n, hold(0.9) ** 20, evaluate=False)).value[0] == 20
    assert explain(n * gamma(1.4) >= 7).value[0] == math.ceil(7 / math.gamma(1.4))


@pytest.mark.parametrize(
    "statement",
    [
        1 - exp(-t) <= Rational(1, 10),
        exp(-t) < Rational(1, 2),
        x**2 < 2,
        x**2 >= 3,
        (x - sqrt(2)) ** 2 <= Rational(1, 10**20),
    ],
)
def test_every_end_that_is_shown_satisfies_its_inequality(statement):
    solution = explain(statement)
    shown = meaning(as_shown(solution.main.result))
    (unknown,) = statement.free_symbols
    assert all(statement.subs(unknown, end) for end in shown.boundary if end != 0)
    assert all(statement.lhs.subs(unknown, end).equals(statement.rhs) for end in solution.expr.boundary if end != 0)
    assert "rounded inwards" in words(solution)


def test_a_key_rounds_a_solved_condition_inwards_and_a_proved_bound_outwards():
    solved = Derivation(1 - exp(-t) <= 0.1).then(solve_for(t)).evaluate()
    proved = Derivation(1 - exp(-t), assuming=t < 1).less_than(sqrt(3) - 1).evaluate()
    assert plain(statement_of(Solution.of(solved).main)) == "t ≤ 0.105360"
    assert plain(statement_of(Solution.of(proved).main)).endswith("< 0.732051")
    proved = Derivation(exp(t)).greater_than(sqrt(3) - 1).evaluate()
    assert plain(statement_of(Solution.of(proved).main)).endswith("> 0.732050")


def test_a_corner_that_may_lie_on_an_end_still_cuts_the_range():
    x, a = sp.symbols("x a")
    area = explain(sp.Integral(sp.Abs(x - a), (x, 0, 1)), assuming=[a >= 0, a <= 1]).expr
    assert sp.expand(area) == a**2 - a + sp.Rational(1, 2)
