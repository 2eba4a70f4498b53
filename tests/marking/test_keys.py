"""Answers of an exam as keys. The figures come from scipy or from printed tables."""

import pytest
from sympy import Symbol, oo, symbols

from derive import Answer, Derivation, Solution, check
from derive.inference import LifeTest
from derive.kernel.distributions import ChiSquareCdf, NormalCdf
from derive.kernel.domain import BINARY, Domain
from derive.kernel.notation import Notation, named
from derive.kernel.written import Call, Collection, Span, SumOver, Times, Words, hold
from derive.lifetimes import Weibull
from derive.systems import parallel, series


def statuses(key, *answers):
    return [check(answer, key).status for answer in answers]


def test_the_table_value_is_right_too():
    # Φ(-3.004) is 0.001332, and the table has Φ(-3.00) = 0.0013.
    key = Solution.of(Derivation(1 / Call(NormalCdf, -3.004)).evaluate())
    assert statuses(key, "750.5", "769.2", "1/0.0013", "760") == ["correct", "correct", "correct", "wrong"]
    assert not check("769.2", key, exact=True)


def test_a_value_between_table_entries_may_be_given_as_their_bracket():
    key = Solution.of(Derivation(Call(ChiSquareCdf, 4, 11.8208)).evaluate())
    assert statuses(key, "0.9813", "(0.975, 0.99)", "0.975 < p < 0.99") == ["correct"] * 3
    assert statuses(key, "(0.95, 0.975)", "0.96", "0.985") == ["wrong", "wrong", "undecided"]


def test_a_confidence_interval_may_be_written_in_any_usual_way():
    key = LifeTest(failures=[3543.37] * 20).mean_interval(confidence=0.95)
    assert set(statuses(key, "[2388.5; 5801]", "(2388.52, 5801.67)", "2390 < mu < 5800", "2388; 5801")) == {"correct"}
    assert "wrong way round" in check("[5801, 2388]", key).reason


def test_a_one_sided_interval_may_be_given_by_its_limit():
    key = Answer("Confidence interval", Span(412.5, oo, right_open=True))
    assert statuses(key, "[412.5, inf)", "mu > 412.5", "412.5", "mu < 412.5") == ["correct"] * 3 + ["wrong"]


def test_a_bound_must_point_the_right_way():
    key = Answer("Lower bound", 1140, named("E(T)"), "≥", "hours")
    assert set(statuses(key, "1140", "1140 h", "E(T) >= 1140", "≥ 1140 hours", "[1140, inf)")) == {"correct"}
    assert statuses(key, "E(T) <= 1140", "E(T) >= 1000", "1140 years") == ["wrong", "wrong", "unreadable"]


def test_the_strongest_ageing_class_says_all_that_it_implies():
    key = Weibull(scale=1, shape=2).ageing()
    assert set(statuses(key, "IHR", "ifr", r"\text{IHR}", "IHR, so NBU", "{IHR, IHRA, NBU, NBUE}")) == {"correct"}
    assert statuses(key, "NBU", "DHR", "IHR and DHR", "not IHR") == ["wrong"] * 3 + ["undecided"]


def test_structure_functions_are_compared_on_binary_states():
    key = series(1, parallel(2, 3)).structure_function()
    assert set(statuses(key, "1-(1-X1X2)(1-X1X3)", "X₁²(X₂+X₃−X₂X₃)", "min(X1, max(X2, X3))")) == {"correct"}
    assert check("X1(X2+X3)", key).counterexample == {"X1": 1, "X2": 1, "X3": 1}


def test_a_large_structure_is_compared_in_every_state():
    states = [f"X{i}" for i in range(1, 15)]
    X = symbols(states)
    key = Answer("Structure", 1 - Times(*(1 - hold(x) for x in X)), domain=Domain.of(dict.fromkeys(X, BINARY)))
    assert check(f"max({', '.join(states)})", key)
    assert check(f"max({', '.join(states[1:])})", key).counterexample == dict.fromkeys(states, 0) | {"X1": 1}


@pytest.mark.parametrize("text", ["{1,2} {1,3}", "(1,3), (2,1)", "P1 = {1,2}, P2 = {1,3}", "{X1,X2}, {X1,X3}"])
def test_path_sets_may_be_written_in_any_usual_way(text):
    assert check(text, series(1, parallel(2, 3)).minimal_paths())
    assert check(text, series(2, parallel(1, 3)).minimal_paths()).status == "wrong"


def test_a_symbol_of_the_students_own_goes_to_the_lecturer():
    key = parallel(1, 2).reliability(p=Symbol("p"))
    assert statuses(key, "1 - q^2", "1 - q^3") == ["undecided", "wrong"]


def test_named_values_may_come_in_any_order():
    key = Solution(Answer("Scale", 23.5, named(r"\hat{\delta}")), Answer("Shape", 1.5, named(r"\hat{\alpha}")))
    assert statuses(key, "α = 1.5, δ = 23.5", "α = 23.5, δ = 1.5", "b = 1.5, a = 23.5") == [
        "correct",
        "wrong",
        "undecided",
    ]
    assert check("λ_U = 3.5, λ_L = 1.25", Answer("Confidence interval", Span(1.25, 3.5)))


def test_the_last_line_of_the_working_is_an_answer():
    key = Weibull(scale=570, shape=0.5).reliable_life(0.9)
    assert statuses(key, "t ≤ 6.3275", "t ≥ 6.3275") == ["correct", "undecided"]


def test_components_may_have_names():
    key = Answer("Cut sets", Collection(Collection(Words("drain"), Words("inlet")), Collection(Words("float"))))
    assert statuses(key, "{float}, {inlet, drain}", "{{float}, {inlet}}") == ["correct", "wrong"]


def test_a_question_in_per_cent_takes_the_number_with_or_without_its_sign():
    key = Answer("Gain", 6.7032, unit="%")
    assert statuses(key, "6.70", "6.70%", "0.0670", "67.0%") == ["correct", "correct", "undecided", "wrong"]


def test_a_sum_over_a_sample_may_use_any_index():
    i, n = Symbol("i", integer=True), Symbol("n", integer=True, positive=True)
    x = Notation("x_{#1}", positive=True)
    key = Answer("Estimator", hold(n) / SumOver(x(i), i, 1, n))
    assert statuses(key, r"1/(\frac{1}{n}\sum_{j=1}^n x_j)", r"\frac{1}{n}\sum_{i=1}^n x_i") == ["correct", "wrong"]
    assert statuses(key, r"1/\bar{x}", r"\bar{x}") == ["correct", "wrong"]


def test_an_author_can_set_the_marking_on_a_solution():
    key = parallel(1, 2).reliability(p=0.75)
    assert check("1-0.25^2", key)
    assert check("1-0.25^2", key.marked(form="number")).fault == "form"
    assert check("0.94", key.marked(tolerance=0.01))


@pytest.mark.parametrize(("answer", "status"), [("(4, 0.333)", "correct"), ("(0.333, 4)", "wrong"), ("4", "wrong")])
def test_a_solution_with_several_answers_takes_them_in_order(answer, status):
    assert check(answer, Solution(Answer("Shape", 4), Answer("Rate", hold(1) / 3))).status == status
