from dataclasses import replace
from math import exp, log

import pytest
from scipy.stats import chi2, norm, poisson
from sympy import Symbol

from derive import Exam, InputError, check
from derive.inference import LifeTest
from derive.lifetimes import Exponential, Weibull
from derive.marking.follow_through import FollowThrough
from derive.systems import k_out_of_n, parallel, series
from tests.problems.shipped import exam


def followed(paper, script):
    # Working the slips as well would only make these tests slow.
    verdicts = {id: check(str(text), replace(paper.answers[id], slips=())) for id, text in script.items()}
    last = FollowThrough(paper).script(verdicts)[list(script)[-1]]
    assert last.status == "wrong"
    return last.follows_from


def paper_of(*solutions):
    paper = Exam("Test")
    question = paper.question("A question.")
    for solution in solutions:
        question.part("A part.", solution)
    return paper


def case(name, script, *sources):
    return pytest.param(name, script, sources, marks=pytest.mark.xdist_group(name), id=f"{name} {' '.join(script)}")


BURNT_IN = (0.95 * 10000 * exp(-0.02) + 0.05 * 100 * exp(-2)) / (0.95 * exp(-0.02) + 0.05 * exp(-2))
FIELD_LIFE = (
    "((1-p)/lambda_1*exp(-lambda_1*t_star) + p/lambda_2*exp(-lambda_2*t_star))"
    "/((1-p)*exp(-lambda_1*t_star) + p*exp(-lambda_2*t_star))"
)
CASES = [
    case("resit_2017", {"1a.2": 0.9639, "1b.1": f"{1 - 0.0361**2:.6f}"}, "1a.2"),
    case("resit_2017", {"1a.1": "1-(1-X1*X2)*(1-X3*X4)", "1a.2": 0.9639}, "1a.1"),
    case("resit_2017", {"1a.1": "max(min(X1,X2),min(X3,X4))", "1b.1": f"{1 - 0.0361**2:.6f}"}, "1a.1"),
    case("resit_2017", {"1a.2": 0.9639, "1b.1": 0.9975}),
    case("resit_2017", {"1a.2": 0.9639, "1c.3": 0.9639}),
    case("resit_2017", {"2a.2": 0.0575, "2b.1": f"[{0.0575**2:.6f}, 0.0575]"}, "2a.2"),
    case("resit_2017", {"2a.1": f"{1140 * log(0.9) ** 2:.3f}", "2a.2": f"{1 - exp(-((4 / 1140) ** 0.5)):.5f}"}, "2a.1"),
    case("exam_2005", {"4a": 0.0691, "4b.1": f"{1 / norm.cdf(3 - 3.09):.4f}"}, "4a"),
    case("exam_2005", {"4a": 0.0691, "4b.2": f"{1 / norm.cdf((3 - 3.09) / 1.25):.4f}"}, "4a"),
    case("exam_2005", {"4a": 0.0691, "4b.1": 2.5}),
    case("exam_2005", {"2a.1": 7.6, "2b.2": 7.63}),
    case("exam_2005", {"5a.2": 9, "5b.1": f"{poisson.cdf(9, 9):.4f}"}, "5a.2"),
    case("exam_2005", {"1a.1": 7.49, "1a.3": f"{2 * chi2.cdf(7.49, 9):.4f}"}, "1a.1"),
    case("estimation_exercises", {"6a": 0.0667, "6d": 5336}, "6a"),
    case("estimation_exercises", {"6a": 0.0667, "6d": 5333.33}, "6a"),
    case("estimation_exercises", {"6a": 0.0667, "6d": 5400}),
    case("estimation_exercises", {"1a": 0.0667, "6d": 5336}),
    case("estimation_exercises", {"6a": "no idea", "6d": 5336}),
    case(
        "estimation_exercises",
        {"4a.1": 0.1, "4a.2": 0.2, "4a.3": 0.7, "4b": f"{0.1 * 0.9995**3 + 0.2 * 0.999**3 + 0.7 * 0.995**3:.6f}"},
        *("4a.1", "4a.2", "4a.3"),
    ),
    case("burn_in_quiz", {"1a": FIELD_LIFE, "1b.1": f"{BURNT_IN:.1f}"}, "1a"),
    case("burn_in_quiz", {"1b.1": 9000, "1c.1": 9000}, "1b.1"),
    case("burn_in_quiz", {"1a": FIELD_LIFE, "1b.1": f"{BURNT_IN:.1f}", "1c.2": f"{BURNT_IN / 3:.1f}"}, "1b.1"),
]


@pytest.mark.parametrize(("name", "script", "sources"), CASES)
def test_an_answer_follows_from_just_the_earlier_ones_that_lead_to_it(name, script, sources):
    assert followed(exam(name), script) == sources


def test_a_wrong_function_is_followed_to_its_value_at_a_point():
    law = Weibull(scale=10, shape=2)
    paper = paper_of(law.reliability(), law.failure_probability(at=4))
    assert followed(paper, {"1a": "exp(-t^2/10)", "1b": f"{1 - exp(-1.6):.4f}"}) == ("1a",)


def test_a_structure_function_is_followed_whichever_way_the_reliability_is_worked():
    system = series(1, parallel(2, 3))
    paper = paper_of(system.structure_function(), system.reliability(p=0.8, method="reduction"))
    assert followed(paper, {"1a": "1-(1-X1)(1-X2 X3)", "1b": 0.928}) == ("1a",)


def test_an_exact_mean_is_followed_into_a_bound():
    law = Weibull(scale=10, shape=0.5)
    paper = paper_of(law.mean(), parallel(2).lifetime(law, associated=True).mean_bounds(side="lower"))
    assert followed(paper, {"1a": 14, "1b": 14}) == ("1a",)


def test_the_ends_of_an_interval_are_followed_into_another():
    test = LifeTest(failures=[205, 99, 91, 458])
    paper = paper_of(test.mean_interval(confidence=0.9), test.reliability_interval(at=50, confidence=0.9))
    assert followed(paper, {"1a": "[100, 500]", "1b": f"[{exp(-0.5):.4f}, {exp(-0.1):.4f}]"}) == ("1a",)


def test_a_given_that_equals_an_earlier_answer_is_not_taken_for_it():
    paper = paper_of(parallel(2).reliability(p=0.9), k_out_of_n(2, 3).reliability(p=0.99))
    assert FollowThrough(paper).rests_on("1b") == ()


def test_answers_that_share_only_a_given_do_not_follow_from_each_other():
    law = Exponential(rate=0.01)
    paper = paper_of(law.reliability(at=10), law.reliability(at=30))
    assert followed(paper, {"1a": f"{exp(-0.2):.5f}", "1b": f"{exp(-0.6):.5f}"}) == ()


def test_check_follows_through_from_earlier_solutions():
    rate = Symbol("k", positive=True)
    formula = Exponential(rate=rate).variance()
    value = formula.substitute({rate: 0.5})
    assert check("8", value, earlier={formula: "2/k^2"}).follows_from == ("Variance",)
    assert check("4", value, earlier={formula: "2/k^2"}).correct


def test_what_cannot_be_followed_is_refused():
    with pytest.raises(InputError, match="needs a solution"):
        check("1", "2", earlier={})
    with pytest.raises(InputError, match="`earlier` takes an answer"):
        check("1", Exponential(rate=2).mean(), earlier={"1a": "3"})
    with pytest.raises(InputError, match="no answer '9z'"):
        FollowThrough(paper_of(Exponential(rate=2).mean())).rests_on("9z")
