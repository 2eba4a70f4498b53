"""Verdicts on typed answers against typed keys. All labels, those of statistics.jsonl too, are model-labelled."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import InputError, check
from derive.marking import checking
from derive.typeset.formula import latex

CASES = [json.loads(x) for x in Path(__file__).with_name("statistics.jsonl").read_text(encoding="utf-8").splitlines()]
POSITIVE = sp.symbols("t lambda n sigma", positive=True)


def rows(table):
    """answer | key | a status, or the fault of a wrong answer"""
    return pytest.mark.parametrize(("answer", "key", "outcome"), [x.split(" | ") for x in table.strip().splitlines()])


def outcome_of(verdict):
    return verdict.fault or verdict.status


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["answer"])
def test_answers_from_statistics_get_their_labels(case):
    symbols = [sp.Symbol(name, positive=True) for name in case.get("positive", ())]
    assert check(case["answer"], case["key"], symbols).status == case["expect"]


@rows("""
0.3678 | exp(-1) | correct
0.367 | exp(-1) | value
0.369 | exp(-1) | value
0.37 | exp(-1) | digits
37% | exp(-1) | digits
-0.368 | exp(-1) | value
0.81 | 0.9^2 | correct
0.8 | 0.9^2 | digits
0.5 | 1/2 | correct
0.501 | 1/2 | value
0.37 | 0.37004 | correct
0.062 | 1/16 | digits
0.0313 | 1/32 | correct
0.0312 | 1/32 | correct
487.8 | 2931/6 | correct
1330 | 1331.1266 | correct
1300 | 1331.1266 | digits
668 | 667 | value
2020 | 2021 | value
2.02e3 | 2021 | correct
22/7 | pi | value
0.999 | 1-exp(-7.4) | correct
0.9993 | 1-exp(-7.4) | value
1.00 | 0.9999996 | digits
1 | 1-exp(-200) | digits
1-4.00e-7 | exp(-4e-7) | correct
1-5.00e-7 | exp(-4e-7) | value
0.99999999 | 1 | value
1e-12 | 0 | value
1.93e-22 | exp(-50) | correct
1.93e-23 | exp(-50) | value
exp(-1) | 0.368 | correct
0.367879 | 0.368 | correct
1/3 | 0.33 | value
0.9994 | 0.999 | undecided
570*(0.10536)^2 | 570*ln(0.9)^2 | correct
570*(0.105)^2 | 570*ln(0.9)^2 | correct
570*(0.11)^2 | 570*ln(0.9)^2 | digits
570*(0.107)^2 | 570*ln(0.9)^2 | value
0.975^10 | 1.004*0.975^10 | value
6/2931 = 0.002047 | 6/2931 | correct
6/2900 = 0.002047 | 6/2931 | undecided
28 | 28% | correct
0.28 | 28% | correct
1/0 | 1 | value
""")
def test_numbers_follow_the_rounding_rule(answer, key, outcome):
    assert outcome_of(check(answer, key)) == outcome


@rows("""
exp(-0.002047t) | exp(-6t/2931) | correct
exp(-0.00205t) | exp(-6t/2931) | correct
exp(-t/488.5) | exp(-6t/2931) | correct
exp(-t/489) | exp(-6t/2931) | correct
exp(-t/490) | exp(-6t/2931) | value
exp(-0.002t) | exp(-6t/2931) | digits
exp(-0.00207t) | exp(-6t/2931) | value
exp(-6t/2931) | exp(-0.002047t) | correct
0.00205 exp(-0.00205t) | 6/2931*exp(-6t/2931) | correct
2exp(-0.002047t) - exp(-0.004094t) | 1-(1-exp(-6t/2931))^2 | correct
exp(-2.00e-9 t) | exp(-3t/10^9) | value
0.333t + 1e-9 | t/3 | value
1.001t - 1.000t | 3t/2000 | digits
1.96 sigma/sqrt(n) | Phi^-1(0.975)*sigma/sqrt(n) | correct
1.645 sigma/sqrt(n) | Phi^-1(0.975)*sigma/sqrt(n) | value
sqrt(t^2) | t | correct
sqrt(x^2) | x | value
ln(x) | ln(abs(x)) | value
2ln(a)+ln(b) | ln(a^2*b) | correct
sqrt(x-3)*sqrt(x-5) | sqrt((x-3)*(x-5)) | undecided
sqrt(a)*sqrt(b) | sqrt(a*b) | correct
floor(x)+1 | ceiling(x) | value
(a^b)^c | a^(b*c) | value
min(t, 10^6) | t | value
(-1)^(k+2) | (-1)^k | correct
T | t | symbols
1/2x | x/2 | unreadable
1/2x | x | value
R(t) | exp(-t) | undecided
""")
def test_formulas_are_compared_over_their_domain(answer, key, outcome):
    assert outcome_of(check(answer, key, POSITIVE)) == outcome


@rows("""
[224, 1330] | [224.4348, 1331.1266] | correct
[220, 1331] | [224.4348, 1331.1266] | digits
224.4 <= mu <= 1331 | [224.4348, 1331.1266] | correct
(1, 3) | [1, 3] | value
x > 2 | (2, inf) | correct
x >= 2 | (2, inf) | value
(2, inf) | x > 2 | correct
2 < x | x > 2 | correct
y > 2 | x > 2 | value
2x > 4 | x > 2 | correct
x^2 > 4 | x > 2 | value
x < 1 or x > 2 | (2, inf) U (-inf, 1) | correct
(1, 2) U (2, 3) | (1, 3) | value
2y = 2x + 2 | y - x = 1 | correct
y - x = 1 | y = x + 1 | correct
a*x = a*y | x = y | symbols
{0.333, 0.5} | {1/2, 1/3} | correct
{1, 2} | {1, 2, 3} | value
{1, 2, 3, 4} | {1, 2, 3} | value
{0.333} | {1/3, 0.3331} | value
{1, 2}, {3} | {{3}, {2, 1}} | correct
{1, 2, 3} | {{3}, {2, 1}} | value
[1, 3, 2] | [1, 2, 3] | value
[1, 2, 3] | {1, 2, 3} | kind
IFR | IHR | correct
DHR | IHR | value
fail to reject H0 | do not reject | correct
reject | do not reject | value
do not reject | reject | value
perhaps reject | reject | undecided
not coherent | coherent | value
""")
def test_intervals_sets_lists_and_words_are_compared_as_such(answer, key, outcome):
    assert outcome_of(check(answer, key)) == outcome


@pytest.mark.parametrize(
    ("answer", "key"),
    [
        ("exp(-1)", 0.368),
        ("0.368", math.exp(-1)),
        ("0.368", sp.exp(-1)),
        (0.368, sp.exp(-1)),
        ("[224.4; 1331]", (224.4348, 1331.1266)),
        ("{2, 1}, {3}", {frozenset({1, 2}), frozenset({3})}),
        ("[0, 1)", sp.Interval.Ropen(0, 1)),
        ("[[1, 0.333], [0, 2]]", sp.Matrix([[1, sp.Rational(1, 3)], [0, 2]])),
        ("sqrt(t^2)", sp.Symbol("t")),
        ("E*I", sp.Symbol("I") * sp.Symbol("E")),
    ],
)
def test_a_key_may_be_a_python_or_sympy_value(answer, key):
    assert check(answer, key, POSITIVE).status == "correct"


def test_exact_allows_no_rounding():
    assert outcome_of(check("0.333333333333333", "1/3", exact=True)) == "inexact"
    assert check("exp(-0.002047t)", "exp(-6t/2931)", exact=True).status == "wrong"
    assert check("0.25", "1/4", exact=True)


def test_a_tolerance_takes_the_place_of_the_rounding_rule():
    assert check("0.37", "exp(-1)", tolerance=0.01)
    assert not check("0.368", "exp(-1)", tolerance=1e-5)
    assert not check("1", "0.9999", tolerance=0.01)
    assert check("exp(-0.002t)", "exp(-6t/2931)", tolerance=0.05)


@pytest.mark.parametrize(
    ("form", "right", "handed_back"),
    [
        ("expanded", "2p - p^2", ["1-(1-p)^2", "p(2-p)", "p + p - p^2", "2p - p*p"]),
        ("factored", "x(x-1)(x+1)", ["x^3-x", "x(x^2-1)"]),
        ("number", "81/100", ["0.9^2", "162/200"]),
        ("decimal", "0.81", ["81/100"]),
    ],
)
def test_handing_the_question_back_earns_nothing(form, right, handed_back):
    assert check(right, handed_back[0], form=form)
    assert {outcome_of(check(x, right, form=form)) for x in handed_back} == {"form"}


def test_a_counterexample_is_a_point_at_which_the_two_differ():
    verdict = check("x", "sqrt(x^2)")
    assert verdict.counterexample["x"] < 0
    assert "x = -" in verdict.reason


def test_a_verdict_shows_how_the_answer_was_read():
    verdict = check("p²(2−p)", "p")
    assert verdict.read_as == "p^2*(2 - p)"
    assert "p^{2}" in latex(verdict.reading)


@pytest.mark.parametrize(
    "options", [{"key": "(1"}, {"key": None}, {"form": "tidy"}, {"tolerance": 5}, {"symbols": [3]}, {"key": "1/2x"}]
)
def test_an_unusable_key_or_option_is_the_authors_error(options):
    with pytest.raises(InputError):
        check("1", **{"key": "1"} | options)


def test_running_out_of_work_is_undecided(monkeypatch):
    monkeypatch.setattr(checking, "_SECONDS", 0)
    assert check("sin(7x)^2 + cos(7x)^2 + tan(x)^2", "sec(x)^2").status == "undecided"


@pytest.mark.parametrize("text", ["9^9^9^9", "(10^9)!", "(" * 5000 + "2" + ")" * 5000, "1+" * 500_000], ids=len)
def test_monstrous_input_gets_a_verdict_off_the_main_thread(text):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(check, text, "1").result().status in ("wrong", "unreadable", "undecided")


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(1001, 9990), st.integers(-15, 8), st.integers(3, 9))
def test_any_correct_rounding_is_right_and_two_per_cent_off_is_wrong(mantissa, power, digits):
    key = sp.sqrt(2) * mantissa * sp.Integer(10) ** power
    rounded = f"{float(key):.{digits - 1}e}"
    assert check(rounded, key).correct or float(rounded) == 1
    assert check(f"{float(key) * 1.02:.{digits - 1}e}", key).status == "wrong"
