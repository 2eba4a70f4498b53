"""Each verdict on a sampling page, both ways round and at equality."""

import pytest
from scipy import stats
from sympy import Symbol

from derive.kernel.blocks import Table
from derive.kernel.text import Text
from derive.sampling import DoublePlan, SinglePlan, VariablesPlan

DOUBLE = DoublePlan(n1=20, c1=0, n2=20, c2=2)


def words(solution):
    return " ".join(str(x) for block in solution.blocks for x in (block.title, *block.items) if isinstance(x, Text))


@pytest.mark.parametrize(
    ("measure", "verdict"),
    [
        ("acceptance", "n = 20, c = 0 is the less likely to accept"),
        ("asn", "n = 10, c = 1 samples fewer"),
        ("aoq", "n = 20, c = 0 lets fewer defectives through"),
        ("ati", "n = 10, c = 1 needs less inspection"),
    ],
)
def test_a_comparison_names_the_same_plan_whichever_comes_first(measure, verdict):
    strict, lax = SinglePlan(n=20, c=0, lot=300), SinglePlan(n=10, c=1, lot=300)
    for one, other in ((strict, lax), (lax, strict)):
        assert verdict in words(one.compare(other, p=0.1, by=measure, plot=False))


@pytest.mark.parametrize(("c", "plan"), [(0, "single"), (3, "double")])
def test_a_comparison_by_size_works_out_and_interprets_the_chances_of_acceptance(c, plan):
    found = DOUBLE.compare(SinglePlan(n=20, c=c), p=0.05, by="asn", plot=False)
    assert "Probability of acceptance at the second stage" in words(found)
    assert f"the {plan} plan is the less likely to accept" in words(found)
    assert len(found.answers) == 2


def test_the_answers_of_a_comparison_are_named_by_the_plans():
    found = VariablesPlan(n=5, k=1.23456, sigma=1).compare(
        VariablesPlan(n=6, k=2, sigma=1), p=0.1, by="asn", plot=False
    )
    assert found.answers[0].name == "Average sample number, the plan with $n = 5$, $k = 1.235$ (σ known)"


@pytest.mark.parametrize("model", ["poisson", "binomial"])
@pytest.mark.parametrize(
    ("lot", "verdict"), [(399, "may be poor"), (400, "little of the lot"), (401, "little of the lot")]
)
def test_an_approximation_says_whether_its_samples_are_a_small_part_of_the_lot(model, lot, verdict):
    assert verdict in words(DoublePlan(n1=15, c1=0, n2=25, c2=1, lot=lot, model=model).acceptance(p=0.05, stage=1))


@pytest.mark.parametrize("lot", [None, Symbol("N")])
def test_with_no_size_of_lot_the_poisson_model_states_its_condition(lot):
    text = words(SinglePlan(n=15, c=1, lot=lot, model="poisson").acceptance(p=0.05))
    assert "a tenth of the lot" in text
    assert "Here" not in text


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        (SinglePlan(n=5, c=1), r"D ∼ \text{Binomial}(n,\,p)"),
        (SinglePlan(n=5, c=1, model="poisson"), r"D ∼ \text{Poisson}(n*p)"),
        (SinglePlan(n=5, c=1, lot=10, model="hypergeometric"), r"D ∼ \text{Hypergeometric}(N,\,M,\,n)"),
        (DOUBLE, "accepted at once if D_1 ≤ c_1, and rejected at once if D_1 > c_2."),
        (DoublePlan(n1=5, c1=0, r1=2, n2=5, c2=2), "rejected at once if D_1 ≥ r_1."),
        (DOUBLE, "accepted if D_1 + D_2 ≤ c_2."),
    ],
)
def test_the_page_states_the_rule_and_the_law(plan, said):
    assert said in words(plan.acceptance(p=0.1))


def test_the_peak_of_the_aoq_is_not_called_the_worst_quality():
    assert "Incoming quality at which the AOQ peaks" in words(SinglePlan(n=5, c=0).aoql())


def test_the_chi_square_method_says_under_which_model_it_is_checked():
    points = {"aql": 0.02, "ltpd": 0.2, "method": "chi-square"}
    assert "we check it under the binomial model" in words(SinglePlan.design(**points))
    assert "we check it" not in words(SinglePlan.design(**points, model="poisson"))


def test_a_design_says_which_points_it_meets():
    missing = SinglePlan.design(aql=0.1, alpha=0.1, ltpd=0.99, beta=0.1, method="chi-square")
    n, c = missing.value
    assert stats.binom.cdf(c, n, 0.1) > 0.9
    assert "producer's point is met:" in words(missing)
    assert "consumer's point is met:" in words(missing)
    rounded_up = SinglePlan.design(aql=0.05, alpha=0.3, ltpd=0.33, beta=0.1, method="chi-square")
    assert stats.binom.cdf(0, 7, 0.05) < 0.7 and rounded_up.value == (7, 0)
    assert "producer's point is missed" in words(rounded_up)
    wallis = VariablesPlan.design(aql=0.02, alpha=0.3, ltpd=0.3, beta=0.05, sigma="unknown", method="approximate")
    n, k = wallis.value
    assert stats.nct.sf(k * n**0.5, n - 1, n**0.5 * stats.norm.isf(0.3)) > 0.05
    assert "consumer's point is missed" in words(wallis)
    assert words(SinglePlan.design(aql=0.1, alpha=0.19, ltpd=0.5, beta=0.25)).count("is met exactly") == 2


def test_the_search_says_yes_to_the_last_plan_alone():
    (table,) = (
        x for block in SinglePlan.design(aql=0.01, ltpd=0.1).blocks for x in block.items if isinstance(x, Table)
    )
    assert [str(row[-1]) for row in table.rows] == ["no", "no", "yes"]


@pytest.mark.parametrize(("mean", "sign", "word"), [(2.9, "<", "reject"), (3, "≥", "accept"), (3.1, "≥", "accept")])
def test_the_decision_is_that_of_its_inequality(mean, sign, word):
    found = VariablesPlan(n=3, k=1.5, sigma=2).decision(mean=mean, lower=0)
    assert f"{sign} k = 1.5, we {word} the lot" in words(found)
    assert found.value == word


@pytest.mark.parametrize(("p", "side"), [(0, "inside"), (1, "beyond")])
def test_the_ends_of_the_curve_are_limits(p, side):
    assert f"moves far {side}" in words(VariablesPlan(n=3, k=1.5, sigma=2).acceptance(p=p))


@pytest.mark.parametrize(("c2", "never"), [(1, True), (2, False)])
def test_a_second_sample_is_promised_only_if_a_count_calls_for_it(c2, never):
    text = words(DoublePlan(n1=5, c1=1, n2=5, c2=c2).asn(p=0.1))
    assert ("never taken" in text, "Otherwise the second" in text) == (never, not never)
