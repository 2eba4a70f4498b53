"""The expected cost of a Poisson process of failures."""

import pytest
from scipy import stats
from sympy import symbols

from derive import InputError
from derive.inference import LifeTest, expected_cost


def test_the_expected_cost_is_the_cost_averaged_over_the_poisson_counts():
    found = expected_cost(rate=0.3, units=4, time=2.5, cost={"parts": 70, "labour": 50})
    assert found.value == pytest.approx(stats.poisson(0.3 * 4 * 2.5).expect(lambda k: 120 * k))


def test_an_estimated_rate_is_cited_and_not_rounded():
    estimate = LifeTest(failures=[1, 2, 4]).rate_estimate()
    found = expected_cost(rate=estimate, time=1, cost=7e9)
    assert found.value == 3e9
    assert any(estimate.working in step.earlier for step in found.steps)


def test_symbols_give_a_formula():
    r, n, t, c = symbols("r n t c")
    assert expected_cost(rate=r, units=n, time=t, cost=c).expr == r * n * t * c


def test_a_mean_life_is_not_taken_for_a_rate():
    with pytest.raises(InputError, match="no estimate of a failure rate"):
        expected_cost(rate=LifeTest(failures=[1, 2]).mean_estimate(), time=1, cost=1)
