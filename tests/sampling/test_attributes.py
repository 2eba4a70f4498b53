"""Plans for attributes against scipy, against every arrangement of a small lot, and against published designs."""

import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sympy import Symbol, symbols

from derive import InputError
from derive.kernel.numbers import conventions, working_under
from derive.sampling import DoublePlan, SinglePlan

EXAM = DoublePlan(n1=100, c1=0, n2=100, c2=2)


def words(solution):
    return " ".join(str(item) for block in solution.blocks for item in block.items)


def test_the_exams_double_plan_has_its_published_figures():
    assert EXAM.acceptance(p=0.015, stage=1).value == pytest.approx(0.220609, abs=5e-7)
    assert EXAM.asn(p=0.015).value == pytest.approx(158.919615, abs=5e-7)


def test_a_result_knows_its_table_value_in_either_mode():
    with working_under(dataclasses.replace(conventions(), table_mode=True)):
        by_table = EXAM.asn(p=0.015)
    assert by_table.table_value == EXAM.asn(p=0.015).table_value == pytest.approx(100 + 100 * (0.8098 - 0.2206))


@pytest.mark.parametrize(("n", "winner"), [(100, "the single plan samples fewer"), (170, "the double plan samples")])
def test_the_comment_names_the_plan_with_the_smaller_asn(n, winner):
    assert winner in words(EXAM.compare(SinglePlan(n=n, c=2), p=0.015, by="asn"))


def test_equal_plans_tie():
    plan = SinglePlan(n=10, c=1, lot=50)
    assert words(plan.compare(plan, p=0.1, by=["acceptance", "asn", "aoq", "ati"])).count("does not separate") == 4


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(6, 200), st.integers(0, 5), st.sampled_from([0, 1e-9, 0.013, 0.3, 1]), st.booleans())
def test_a_single_plan_agrees_with_scipy(n, c, p, poisson):
    plan = SinglePlan(n=n, c=c, lot=500, model="poisson" if poisson else "binomial")
    accepted = stats.poisson.cdf(c, n * p) if poisson else stats.binom.cdf(c, n, p)
    assert plan.acceptance(p=p).value == pytest.approx(accepted, rel=1e-9, abs=0)
    assert plan.aoq(p=p).value == pytest.approx(p * accepted * (500 - n) / 500, rel=1e-9, abs=0)
    assert plan.ati(p=p).value == pytest.approx(n + (1 - accepted) * (500 - n))
    assert plan.asn(p=p).value == n


def inspected(items, r1):
    """(accepted at once, accepted later, sampled, inspected, defectives sent on) for n1 = 3, c1 = 0, n2 = 4, c2 = 2."""
    first = sum(items[:3])
    sampled = 7 if 0 < first < r1 else 3
    accepted = first == 0 or (sampled == 7 and sum(items[:7]) <= 2)
    return first == 0, accepted and first > 0, sampled, sampled if accepted else 9, accepted * sum(items[sampled:])


@pytest.mark.parametrize("model", ["binomial", "hypergeometric"])
@pytest.mark.parametrize(("defectives", "r1"), [(0, 3), (1, 3), (3, 3), (3, 2), (3, 1), (8, 3), (9, 3)])
def test_a_double_plan_agrees_with_every_arrangement_of_a_lot(model, defectives, r1):
    p, lots = defectives / 9, list(itertools.product((0, 1), repeat=9))
    weights = [p ** sum(x) * (1 - p) ** (9 - sum(x)) if model == "binomial" else sum(x) == defectives for x in lots]
    first, second, asn, ati, sent = np.average([inspected(x, r1) for x in lots], axis=0, weights=weights)
    plan = DoublePlan(n1=3, c1=0, n2=4, c2=2, r1=r1, lot=9, model=model)
    found = plan.acceptance(p, stage=1), plan.acceptance(p, stage=2), plan.acceptance(p), plan.asn(p), plan.ati(p)
    assert [x.value for x in (*found, plan.aoq(p))] == pytest.approx(
        [first, second, first + second, asn, ati, sent / 9]
    )
    for measure, expected in (("acceptance", first + second), ("asn", asn), ("ati", ati), ("aoq", sent / 9)):
        assert plan._curve(measure, p) == pytest.approx(expected)


def test_a_formula_is_in_the_authors_symbols():
    p, n, lot = symbols("p n N")
    formula = SinglePlan(n=n, c=1, lot=lot).aoq(p=p).expr
    assert float(formula.subs({p: 0.1, n: 20, lot: 80})) == pytest.approx(0.075 * stats.binom.cdf(1, 20, 0.1))
    k = Symbol("k")
    second = DoublePlan(n1=5, c1=0, n2=6, c2=1).acceptance(p=k, stage=2).expr
    assert float(second.subs(k, 0.2)) == pytest.approx(5 * 0.2 * 0.8**10)


def test_the_aoql_is_the_peak_of_the_aoq():
    peak = optimize.minimize_scalar(lambda p: -p * stats.binom.cdf(2, 89, p), bounds=(0, 0.1), options={"xatol": 1e-10})
    assert [x.value for x in SinglePlan(n=89, c=2).aoql().answers] == pytest.approx([-peak.fun, peak.x], rel=1e-6)
    heights = [sum((m - d) * stats.hypergeom.pmf(d, 60, m, 15) for d in (0, 1)) / 60 for m in range(61)]
    limit = SinglePlan(n=15, c=1, lot=60, model="hypergeometric").aoql()
    assert [x.value for x in limit.answers] == pytest.approx([max(heights), np.argmax(heights) / 60])


def test_risks_and_the_oc_table_are_binomial_probabilities():
    plan, law = SinglePlan(n=np.int64(50), c=1), stats.binom(50, [0.01, 0.08])
    assert plan.risks(aql=0.01, ltpd=0.08).value == pytest.approx((law.sf(1)[0], law.cdf(1)[1]))
    assert plan.oc_curve(np.array([0.01, 0.08])).value == pytest.approx(tuple(law.cdf(1)))


def test_designs_have_their_published_values():
    assert SinglePlan.design(aql=0.05, alpha=0.05, ltpd=0.15, beta=0.075).value == (80, 7)
    assert SinglePlan.design(aql=0.01, ltpd=0.1).value == (52, 2)
    design = SinglePlan.design(aql=0.01, alpha=0.05, ltpd=0.1, beta=0.1, method="chi-square")
    assert design.value == (54, 2) == (design.plan.n, design.plan.c)
    (table,) = (item for block in design.blocks for item in block.items if hasattr(item, "rows"))
    ratios = [float(row[-1].parts[0].shown) for row in table.rows]
    assert ratios == pytest.approx([44.8906, 10.9458, 6.50896], rel=5e-6)


@pytest.mark.parametrize(
    ("model", "cdf"),
    [
        ("binomial", stats.binom.cdf),
        ("poisson", lambda c, n, p: stats.poisson.cdf(c, n * p)),
        ("hypergeometric", lambda c, n, p: stats.hypergeom.cdf(c, 100, round(100 * p), n)),
    ],
)
def test_the_search_finds_the_smallest_of_all_plans(model, cdf):
    n, c = np.mgrid[1:70, 0:9]
    meets = (cdf(c, n, 0.04) >= 0.95) & (cdf(c, n, 0.2) <= 0.1)
    assert SinglePlan.design(aql=0.04, ltpd=0.2, lot=100, model=model).value == (n[meets][0], c[meets][0])


def test_a_risk_met_with_equality_counts_as_met():
    assert SinglePlan.design(aql=0.1, alpha=0.19, ltpd=0.5, beta=0.25).value == (2, 0)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: SinglePlan(n=5, c=5), "accepts every lot"),
        (lambda: SinglePlan(n=50, c=1, lot=40), "more than the lot"),
        (lambda: SinglePlan(n=5.5, c=1), "whole number"),
        (lambda: SinglePlan(n=5, c=1, model="hypergeometric"), "lot="),
        (lambda: SinglePlan(n=5, c=1, lot=30, model="hypergeometric").acceptance(p=0.05), "1.5 defectives"),
        (lambda: DoublePlan(n1=9, c1=2, n2=9, c2=1), "less than c1"),
        (lambda: DoublePlan(n1=9, c1=0, n2=9, c2=1, lot=17), "more than the lot"),
        (lambda: DoublePlan(n1=9, c1=1, n2=9, c2=3, r1=1), "above c1"),
        (lambda: EXAM.ati(p=0.1), "lot="),
        (lambda: EXAM.acceptance(p=1.5), "at most 1"),
        (lambda: SinglePlan.design(aql=0.1, ltpd=0.1), "AQL must be below"),
        (lambda: SinglePlan.design(aql=0.01, ltpd=0.05, lot=60), "larger than the lot"),
    ],
)
def test_an_impossible_request_is_refused_with_the_reason(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
