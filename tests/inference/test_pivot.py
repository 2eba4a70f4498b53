import numpy as np
import pytest
from scipy import stats
from sympy import exp, lambdify, sqrt, symbols, tan

from derive import InputError
from derive.inference import Pivot

xbar, mu, s, n, sigma, rho, u = symbols("xbar mu s n sigma rho u")
QUANTILES = {
    "NormalQuantile": stats.norm.ppf,
    "StudentQuantile": lambda degrees, level: stats.t.ppf(level, degrees),
    "ChiSquareQuantile": lambda degrees, level: stats.chi2.ppf(level, degrees),
    "FisherQuantile": lambda above, below, level: stats.f.ppf(level, above, below),
}


@pytest.mark.parametrize(
    ("formula", "parameter", "law", "degrees", "truth"),
    [
        ((xbar - mu) / sqrt(0.8), mu, "normal", (), -3),
        ((xbar - mu) * sqrt(5) / s, mu, "t", 4, -3),
        (4 * s**2 / sigma**2, sigma, "chi-square", 4, 2),
        (s**2 / u**2 / rho, rho, "F", (4, 8), 4),
    ],
)
def test_limits_cover_at_their_level_in_simulation(formula, parameter, law, degrees, truth):
    rng = np.random.default_rng(6)
    sample, other = rng.normal(-3, 2, (40_000, 5)), rng.normal(0, 1, (40_000, 9))
    limits = Pivot(formula, parameter=parameter, law=law, degrees=degrees).interval(confidence=0.9).expr
    observed = sample.mean(axis=1), sample.std(axis=1, ddof=1), other.std(axis=1, ddof=1)
    lower, upper = lambdify((xbar, s, u), limits, [QUANTILES, "numpy"])(*observed)
    assert ((truth < lower).mean(), (truth > upper).mean()) == pytest.approx((0.05, 0.05), abs=0.004)


def test_a_decreasing_function_takes_its_limit_from_the_other_side():
    pivot = Pivot(xbar - mu, parameter=mu, law="t", degrees=n - 1, values={xbar: -1.2, n: 16})
    limit = pivot.interval(confidence=0.95, side="lower", of=exp(-mu)).value
    assert limit == pytest.approx(np.exp(-stats.t.ppf(0.95, 15, loc=-1.2)))


def test_an_increasing_function_keeps_the_order_of_the_ends():
    pivot = Pivot(2 * s * rho, parameter=rho, law="chi-square", degrees=6, values={s: 10})
    solution = pivot.interval(confidence=0.9, of=rho**2, quoted=True)
    assert solution.value == pytest.approx((stats.chi2.ppf([0.05, 0.95], 6) / 20) ** 2)
    assert "Inverting the pivot" not in [str(block.title) for block in solution.blocks]


@pytest.mark.parametrize("function", [mu**2, 1 / mu, tan(mu), s])
def test_a_function_that_is_not_monotone_is_refused(function):
    with pytest.raises(InputError, match="monotone"):
        Pivot(xbar - mu, parameter=mu, law="normal", values={xbar: 0.5}).interval(confidence=0.9, of=function)


def test_data_that_leave_the_limits_unbounded_are_refused():
    pivot = Pivot(3 / mu - 1, parameter=mu, law="normal", assuming=mu > 0)
    with pytest.raises(InputError, match="only if"):
        pivot.interval(confidence=0.95)


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"parameter": s, "law": "normal"}, "symbol of the pivot"),
        ({"parameter": mu, "law": "cauchy"}, "must be one of"),
        ({"parameter": mu, "law": "F", "degrees": 3}, "a pair"),
        ({"parameter": mu, "law": "t", "degrees": n - 1, "values": {n: 1}}, "degrees of freedom"),
        ({"parameter": mu, "law": "normal", "values": {mu: 1}}, "takes no value"),
    ],
)
def test_impossible_givens_are_refused(givens, reason):
    with pytest.raises(InputError, match=reason):
        Pivot(xbar - mu, **givens)


def test_the_law_of_a_pivot_is_the_only_assumed_step():
    solution = Pivot(xbar - mu, parameter=mu, law="normal", values={xbar: 3}).interval(confidence=0.9)
    assert [step.relation for block in solution.blocks for step in block.steps if step.evidence == "assumed"] == ["∼"]
