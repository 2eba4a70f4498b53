import math

import pytest
import sympy as sp
from sympy import Rational, Sum, binomial, factorial, oo

from derive.calculus.sums import explain_sum

k, n, p = sp.symbols("k n p")


@pytest.mark.parametrize(
    ("term", "first", "last", "method"),
    [
        (3 * k + 2, 1, n, "sum of powers"),
        (k**2 + k**3, 4, 20, "sum of powers"),
        (1 / (k * (k + 2)), 1, n, "telescoping"),
        (3 * p**k, 2, n, "geometric sum"),
        (p**k, 1, oo, "geometric series"),
        (k**2 * p**k, 1, oo, "differentiated geometric series"),
        (k**2 * binomial(n, k) * p**k * (1 - p) ** (n - k), 0, n, "binomial theorem"),
        (k * p**k / factorial(k), 0, oo, "exponential series"),
        (1 / k, 1, 12, ""),
    ],
)
def test_a_sum_is_worked_by_its_method_and_equals_its_terms_added_up(term, first, last, method):
    solution = explain_sum(Sum(term, (k, first, last)))
    values = {n: 7, p: Rational(3, 10)}
    end = 50 if last == oo else sp.S(last).subs(values)
    added = sum(term.xreplace(values | {k: sp.S(i)}) for i in range(first, end + 1))
    assert float(solution.expr.subs(values)) == pytest.approx(float(added))
    assert method in str([(str(x.reason), [cited.theorem.name for cited in x.theorems]) for x in solution.steps])


@pytest.mark.parametrize(("term", "value"), [(1 / k, math.inf), (2**k, math.inf), ((-1) ** k, "diverges")])
def test_a_divergent_series_gets_no_finite_value(term, value):
    assert explain_sum(Sum(term, (k, 1, oo))).value == value
