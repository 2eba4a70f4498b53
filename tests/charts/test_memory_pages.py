"""What the pages of the charts with memory say, and the formulas that they display outside any chain."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from derive.charts import Ewma, NormalCusum, PoissonCusum
from derive.kernel import written as w
from derive.kernel.blocks import Formulas
from derive.kernel.meaning import meaning
from derive.kernel.text import Text


def words(solution):
    return " ".join(str(x) for block in solution.blocks for x in block.items if isinstance(x, Text))


def displayed(solution, title):
    (block,) = (x for x in solution.blocks if str(x.title) == title)
    return [formula for x in block.items if isinstance(x, Formulas) for formula in x.formulas]


def at(formula, functions, **values):
    """A displayed formula's meaning, with Python functions for its notations and numbers for its symbols."""
    expr = meaning(formula)
    expr = expr.subs({x: values[x.name] for x in expr.free_symbols if x.name in values})
    known = {x.func: sp.Function(functions[x.func.name].__name__) for x in expr.atoms(sp.core.function.AppliedUndef)}
    for old, new in known.items():
        expr = expr.replace(old, new)
    names = {f.__name__: f for f in functions.values()} | {"NormalCdf": stats.norm.cdf}
    return float(sp.lambdify([], expr, [names, "scipy"])())


def test_rounding_k_is_said_to_leave_finitely_many_states_up_to_the_limit():
    text = words(PoissonCusum(mean=8, shifted=9, ucl=5).reference_value())
    assert "finitely many states up to the control limit, we round to the nearest integer" in text
    assert "round" not in words(PoissonCusum(mean=8, shifted=9, k=7, ucl=5).reference_value())


@pytest.mark.parametrize(("shifted", "side", "k"), [(9.5, "upper", 9), (6, "lower", 7)])
def test_the_chart_is_on_the_side_of_the_shift(shifted, side, k):
    found = PoissonCusum(mean=8, shifted=shifted, ucl=5).monitor([8])
    assert f"The {side} one-sided CUSUM, with no head start" in words(found)
    assert displayed(found, "Reference value")[0].args[-1] == k


def test_the_arl_shows_the_solved_vector():
    chart = PoissonCusum(k=2, ucl=2, mean=2.5, head_start=1)
    moves = np.array([[stats.poisson.cdf(2 - i, 2.5), *stats.poisson.pmf([3 - i, 4 - i], 2.5)] for i in range(3)])
    (column,) = chart.arl().working.steps[1].right.atoms(w.MatrixOf)
    shown = [float(entry.shown) for (entry,) in column.rows]
    assert shown == pytest.approx(np.linalg.solve(np.eye(3) - moves, np.ones(3)), abs=1e-6)


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_the_rule_for_the_moves_gives_the_matrix(side):
    found, law = PoissonCusum(k=2.5, ucl=2, side=side).transition_matrix(mean=3), stats.poisson(3)
    functions = {"F(#1)": law.cdf, "f(#1)": law.pmf}
    for i in range(5):
        for claim, j in zip(displayed(found, "Markov chain"), (0, 2, 5), strict=True):
            assert at(claim.args[-1], functions, k=2.5, i=i / 2, j=1) == pytest.approx(found.value[i][j])
            event = claim.args[2].arguments[0]
            bound = at(event.args[-1], {}, k=2.5, i=i / 2, j=1)
            counts = [y for y in range(30) if meaning(w.Claim(y, event.args[1], bound))]
            assert law.pmf(counts).sum() == pytest.approx(found.value[i][j])


def arl_curve(low, high, centre, spread, reflected):
    points = np.linspace(low, high, 801)
    weights = np.array([0.5, *[1] * 799, 0.5]) * (high - low) / 800
    law = stats.norm(centre(points)[:, None], spread)
    moves = law.pdf(points) * weights + reflected * law.cdf(low) * (points == low)
    return np.polynomial.Chebyshev.fit(points, np.linalg.solve(np.eye(801) - moves, np.ones(801)), 20)


def assert_solves(equation, curve, **values):
    def arl(x):
        return curve(x)

    functions = {equation.args[0].notation.template: arl, r"\varphi(#1)": stats.norm.pdf}
    assert at(equation.args[-1], functions, x=0.3, delta=0.4, **values) == pytest.approx(curve(0.3), rel=1e-4)


def test_the_arl_of_each_sum_solves_its_printed_equation():
    equations = displayed(NormalCusum(k=0.5, h=2).arl(), "Integral equation")
    for equation, drift in zip(equations, (0.4, -0.4), strict=True):
        assert_solves(equation, arl_curve(0, 2, lambda x, drift=drift: x + drift - 0.5, 1, True), k=0.5, h=2)


@pytest.mark.parametrize(
    ("side", "low", "drift", "rule"),
    [("both", -1, 0.4, "beyond a"), ("upper", 0, 0.4, "above the"), ("lower", 0, -0.4, "below the")],
)
def test_the_arl_of_an_ewma_solves_its_printed_equation(side, low, drift, rule):
    found = Ewma(weight=0.4, width=2, side=side).arl()
    assert f"strictly {rule} limit" in words(found)
    curve = arl_curve(low, 1, lambda x: 0.6 * x + 0.4 * drift, 0.4, side != "both")
    assert_solves(*displayed(found, "Integral equation"), curve, c=1, **{"lambda": 0.4})


def test_each_sum_signals_on_its_own_side():
    assert "when C^+_N > h or C^-_N < -h;" in words(NormalCusum(k=0.5, h=4).limits())
    assert "ARL of the lower sum" in words(NormalCusum(k=0.5, h=2, side="lower").arl())


def test_the_weight_said_to_fall_on_a_sample_is_what_the_recursion_gives_it():
    (block,) = (x for x in Ewma(weight=0.3, width=3).limits().blocks if str(x.title) == "Variance of the average")
    weight = block.items[0].parts[3]
    assert at(weight, {}, N=3, i=1, **{"lambda": 0.3}) == pytest.approx(0.7 * (0.7 * 0.3))
