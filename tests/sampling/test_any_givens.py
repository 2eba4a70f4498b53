"""Every question about a plan, at random and extreme givens, against scipy."""

import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats
from sympy import Rational, Symbol

from derive.sampling import DoublePlan, SinglePlan, VariablesPlan

few = settings(derandomize=True, deadline=None, max_examples=2, database=None)
models = st.sampled_from(["binomial", "poisson", "hypergeometric"])
hundredths = st.integers(1, 30).map(lambda x: x / 100)


def close(truth):
    return pytest.approx(truth, rel=1e-7, abs=0)


def law(model, n, p, lot):
    if model == "hypergeometric":
        return stats.hypergeom(lot, np.round(lot * p).astype(int), n)
    return stats.binom(n, p) if model == "binomial" else stats.poisson(n * p)


def measures(model, lot, n1, c1, r1, n2, c2, p):
    first = law(model, n1, p, lot)
    outcomes = [(first.pmf(d), n1, d) for d in range(c1 + 1)]
    for d in (d for d in range(c1 + 1, r1) if first.pmf(d)):
        second = law(model, n2, (lot * p - d) / (lot - n1) if model == "hypergeometric" else p, lot - n1)
        outcomes += [(first.pmf(d) * second.pmf(more), n1 + n2, d + more) for more in range(c2 - d + 1)]
    left = [round(lot * p) - d if model == "hypergeometric" else p * (lot - seen) for _, seen, d in outcomes]
    return {
        "acceptance": sum(x[0] for x in outcomes),
        "asn": n1 + n2 * first.pmf(range(c1 + 1, r1)).sum(),
        "aoq": np.dot([x[0] for x in outcomes], left) / lot,
        "ati": lot - sum(chance * (lot - seen) for chance, seen, _ in outcomes),
    }


@few
@given(models, st.just(200), st.integers(5, 90), st.integers(0, 4), hundredths)
@example("binomial", 1, 1, 0, 0.999999)
@example("poisson", 10**9, 10**7, 3, 1e-12)
@example("hypergeometric", 10**4, 500, 12, 0.05)
def test_a_single_plan(model, lot, n, c, p):
    plan, truth = SinglePlan(n=n, c=c, lot=lot, model=model), measures(model, lot, n, c, c + 1, 0, c, p)
    assert {name: getattr(plan, name)(p=p).value for name in truth} == close(truth)
    assert plan.producer_risk(p).value == close(law(model, n, p, lot).sf(c))
    assert plan.consumer_risk(p).value == close(truth["acceptance"])
    assert plan.risks(aql=0, ltpd=p).value == close((0, truth["acceptance"]))
    assert plan.oc_curve([0, p]).value == close((1, truth["acceptance"]))
    (curve,) = plan.plot().blocks[0].items[0].curves
    assert curve.points[1][1] == pytest.approx(law(model, n, curve.points[1][0], lot).cdf(c), rel=1e-5)


@few
@given(
    models, st.integers(5, 60), st.integers(0, 2), st.integers(1, 3), st.integers(3, 80), st.integers(0, 1), hundredths
)
@example("binomial", 1, 0, 1, 1, 0, 1)
@example("hypergeometric", 100, 0, 3, 100, 1, 0.01)
@example("poisson", 60, 2, 2, 80, 1, 1e-9)
def test_a_double_plan(model, n1, c1, undecided, n2, slack, p):
    r1, c2 = c1 + undecided + 1, c1 + undecided + slack
    plan = DoublePlan(n1=n1, c1=c1, r1=r1, n2=n2, c2=c2, lot=200, model=model)
    truth, single = measures(model, 200, n1, c1, r1, n2, c2, p), measures(model, 200, n1, c1, c1 + 1, 0, c1, p)
    found = plan.compare(SinglePlan(n=n1, c=c1, lot=200, model=model), p=p, by=list(truth), plot=False)
    assert found.value == close(tuple(x[name] for name in truth for x in (truth, single)))
    assert plan.acceptance(p, stage=1).value == close(single["acceptance"])


@settings(few, max_examples=2)
@given(st.sampled_from(["binomial", "poisson"]), st.integers(5, 300), st.integers(0, 4))
@example("binomial", 1, 0)
@example("binomial", 10**6, 2)
def test_the_aoql_is_the_highest_aoq(model, n, c):
    grid = np.geomspace(0.1 / n, 1, 200_000)
    heights = grid * law(model, n, grid, None).cdf(c)
    limit, at = (x.value for x in SinglePlan(n=n, c=c, model=model).aoql().answers)
    assert (limit, at) == (close(heights.max()), pytest.approx(grid[heights.argmax()], rel=1e-4))


def test_a_formula_with_its_values_put_in_later():
    p, n = Symbol("p"), Symbol("n")
    found = DoublePlan(n1=n, c1=0, n2=9, c2=2, lot=200).aoq(p=p).substitute({n: 12, p: Rational(1, 7)})
    assert found.value == close(measures("binomial", 200, 12, 0, 3, 9, 2, 1 / 7)["aoq"])


@settings(few, max_examples=2)
@given(st.integers(1, 5).map(lambda x: x / 100), st.integers(8, 15), hundredths, hundredths)
@example(0.3, 3.3, 0.49, 0.5)
@example(1e-4, 40, 1e-4, 1e-3)
def test_designs_for_attributes(aql, ratio, alpha, beta):
    ltpd = round(aql * ratio, 9)
    points = {"aql": aql, "ltpd": ltpd, "alpha": alpha, "beta": beta}
    n, c = np.mgrid[1 : int(30 / ltpd), 0:9]
    meets = (stats.binom.cdf(c, n, aql) >= 1 - alpha) & (stats.binom.cdf(c, n, ltpd) <= beta)
    assert SinglePlan.design(**points).value == (n[meets][0], c[meets][0])
    c = next(c for c in range(99) if stats.chi2.isf(beta, 2 * c + 2) <= ratio * stats.chi2.ppf(alpha, 2 * c + 2))
    size = math.ceil(stats.chi2.isf(beta, 2 * c + 2) / (2 * ltpd))
    assert SinglePlan.design(**points, method="chi-square").value == (size, c)


@few
@given(st.integers(2, 40), st.integers(-5, 30).map(lambda x: x / 10), hundredths, st.booleans())
@example(1, 6, 0.999999, True)
@example(2, 50, 1e-12, False)
@example(30, 2, 0.3, False)
def test_a_plan_for_variables(n, k, p, known):
    plan, shift = VariablesPlan(n=n, k=k, sigma=2 if known else "unknown"), n**0.5 * stats.norm.isf(p)
    truth = (stats.norm(shift) if known else stats.nct(n - 1, shift)).sf(k * n**0.5)
    assert (plan.acceptance(p=p).value, plan.asn(p=p).value) == (close(truth), n)
    sample = np.random.default_rng(n).normal(4, 2, n).round(2)
    index = (sample.mean() - 1) / (2 if known else sample.std(ddof=1))
    assert [x.value for x in plan.decision(sample, lower=1).answers] == [
        close(index),
        "accept" if index >= k else "reject",
    ]


@settings(few, max_examples=2)
@given(hundredths, hundredths, hundredths, hundredths)
@example(1e-9, 0.9, 0.4, 0.4)
@example(0.01, 1e-5, 1e-3, 1e-3)
def test_the_design_for_known_sigma_is_the_smallest_that_meets_both_points(aql, gap, alpha, beta):
    ltpd = round(aql + gap, 9)
    n, k = VariablesPlan.design(aql=aql, ltpd=ltpd, alpha=alpha, beta=beta, sigma="known").value

    def consumers_risk(size):
        constant = stats.norm(stats.norm.isf(aql), size**-0.5).ppf(alpha)
        return stats.norm(stats.norm.isf(ltpd), size**-0.5).sf(constant)

    assert stats.norm(stats.norm.isf(aql), n**-0.5).cdf(k) == pytest.approx(alpha)
    assert consumers_risk(n) <= beta < (consumers_risk(n - 1) if n > 1 else 1)
