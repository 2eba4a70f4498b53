"""Textbook problems on acceptance sampling with awkward givens, each worked another way."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sympy import symbols

from derive.sampling import DoublePlan, SinglePlan, VariablesPlan


def test_a_single_plan_from_numpy_agrees_with_scipy_from_no_defectives_to_all():
    plan, fractions = SinglePlan(n=np.int64(125), c=np.int64(3), lot=3200), np.linspace(0, 0.06, 4)
    assert plan.oc_curve(fractions).value == pytest.approx(tuple(stats.binom.cdf(3, 125, fractions)))
    assert plan.producer_risk(1e-9).value == pytest.approx(stats.binom.sf(3, 125, 1e-9), rel=1e-9, abs=0)
    assert (plan.aoq(p=0).value, plan.ati(p=1).value) == (0, 3200)


def test_a_plan_with_a_large_acceptance_number_agrees_with_scipy():
    assert SinglePlan(n=10**5, c=1000).acceptance(p=0.01).value == pytest.approx(stats.binom.cdf(1000, 10**5, 0.01))


def test_the_outgoing_quality_is_a_formula_in_the_authors_symbols():
    n, lot, p = symbols("n N p")
    formula = SinglePlan(n=n, c=1, lot=lot).aoq(p=p).expr
    assert float(formula.subs({n: 20, lot: 100, p: 0.1})) == pytest.approx(0.08 * stats.binom.cdf(1, 20, 0.1))


def test_a_poisson_double_plan_that_rejects_early_has_the_enumerated_total_inspection():
    count = stats.poisson(2)
    first, second = count.cdf(1), sum(count.pmf(d) * count.cdf(4 - d) for d in (2, 3))
    plan = DoublePlan(n1=50, c1=1, r1=4, n2=50, c2=4, lot=1000, model="poisson")
    assert plan.ati(p=0.04).value == pytest.approx(50 * first + 100 * second + 1000 * (1 - first - second))


def test_a_double_plan_on_a_small_lot_lets_through_the_enumerated_defectives():
    first = stats.hypergeom(40, 4, 5)
    left = 4 * first.pmf(0) + 3 * first.pmf(1) * stats.hypergeom.pmf(0, 35, 3, 10)
    plan = DoublePlan(n1=5, c1=0, n2=10, c2=1, lot=40, model="hypergeometric")
    assert plan.aoq(p=0.1).value == pytest.approx(left / 40)


def test_a_design_for_parts_per_billion_has_the_least_sample_for_the_consumer():
    design = SinglePlan.design(aql=1e-9, ltpd=1e-8, model="poisson")
    assert design.value == (np.ceil(stats.chi2.ppf(0.9, 6) / 2e-8), 2)


def test_a_design_for_a_small_lot_is_the_first_plan_that_meets_both_points():
    sizes, numbers = np.mgrid[1:60, 0:4]
    meets = (stats.hypergeom.cdf(numbers, 200, 4, sizes) >= 0.95) & (
        stats.hypergeom.cdf(numbers, 200, 20, sizes) <= 0.1
    )
    design = SinglePlan.design(aql=0.02, ltpd=0.1, lot=200, model="hypergeometric")
    assert design.value == (sizes[meets][0], numbers[meets][0])


def test_tied_measurements_exactly_k_deviations_inside_the_limit_are_accepted():
    assert VariablesPlan(n=4, k=2, sigma=0.5).decision(pd.Series([9, 9, 9, 9]), upper=10).value == "accept"


@pytest.mark.parametrize(("model", "n"), [("binomial", np.log(0.1) / np.log(0.95)), ("poisson", np.log(10) / 0.05)])
def test_a_design_for_an_aql_of_zero_tolerates_no_defective(model, n):
    assert SinglePlan.design(aql=0, ltpd=0.05, model=model).value == (np.ceil(n), 0)
