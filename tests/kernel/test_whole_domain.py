"""A step holds on all of its domain: at its ends and corners, at any scale, and at the values that are put in."""

import math

import pytest
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from sympy import (
    Abs,
    And,
    Eq,
    Integral,
    Limit,
    Max,
    Min,
    Piecewise,
    Rational,
    Sum,
    ceiling,
    exp,
    floor,
    gamma,
    log,
    oo,
    sqrt,
)

from derive import Derivation, Exam, HypothesisError, InputError, Solution, StepError, Theorem, hold, named
from derive.kernel.distributions import NormalCdf
from derive.kernel.domain import BINARY
from derive.kernel.written import Call, Claim, Root
from derive.typeset.document import render

x, y, a, b, p, q = sp.symbols("x y a b p q")
t, u, s, lam, mu = sp.symbols("t u s lambda mu", positive=True)
rate = sp.Symbol("rho", nonnegative=True)
n, k = sp.Symbol("n", integer=True, positive=True), sp.Symbol("k", integer=True)
data = sp.IndexedBase("Y", real=True)
UNIT = [p >= 0, p <= 1]
RELATIONS = {"=": "equals", "<": "less_than", "≤": "at_most", ">": "greater_than", "≥": "at_least"}
RELATIONS |= {"⇔": "iff", "⇒": "implies"}


def step(left, relation, right, assuming=None):
    return getattr(Derivation(left, assuming), RELATIONS[relation])(right, "because")


def cases(*pairs):
    return Piecewise(*pairs[:-1], (pairs[-1], True))


FALSE = {
    "a limit at a closed end": (Limit(1 - (1 - p) ** n, n, oo), "=", 1, UNIT),
    "a limit at the other end": (Limit(p**t, t, oo), "=", 0, UNIT),
    "a series at a closed end": (Sum(p * (1 - p) ** k, (k, 0, oo)), "=", 1, UNIT),
    "an integral at rate 0": (Integral(rate * exp(-rate * t), (t, 0, oo)), "=", 1),
    "a strict bound at a closed end": (p**2, "<", p, UNIT),
    "a strict bound at two ends at once": (exp(p) * q, "<", sp.E, [*UNIT, q >= 0, q <= 1]),
    "a tied condition": (exp(a), "<", exp(b), a <= b),
    "an irrational end": (exp(t), "<", exp(sqrt(2)), t <= sqrt(2)),
    "an integrand's corner": (Integral(cases((Rational(1, 100), u < 100), 0), (u, 0, t)), "=", t / 100),
    "a transform past its range": (Integral(10 * exp(s * u) * exp(-10 * u), (u, 0, oo)), "=", 10 / (10 - s)),
    "a transform past a far range": (Integral(exp(s * u - 5000 * u), (u, 0, oo)), "=", 1 / (5000 - s)),
    "a bound on a transform": (Integral(exp(s * u - 10 * u), (u, 0, oo)), "≥", 1 / (10 - s)),
    "a series past its radius": (Sum((t / 50) ** k, (k, 0, oo)), "=", 50 / (50 - t)),
    "a bound on an integral": (Integral(exp(-u / 1000), (u, 0, t)), "≤", 20),
    "a bound on a slow integral": (Integral(1 / (1 + u), (u, 0, t)), "≤", 19),
    "a limit past a threshold": (Limit((t / 300) ** u, u, oo), "=", 0),
    "a ceiling": (ceiling(n / 50), "=", 1),
    "a far ceiling": (ceiling(n / 10**8), "=", 1),
    "a power of a whole number": (Rational(999, 1000) ** n, "≥", Rational(1, 10)),
    "a harmonic sum": (Sum(1 / k, (k, 1, n)), "≤", 3),
    "a long harmonic sum": (Sum(1 / k, (k, 1, n)), "≤", 18),
    "a sum with a corner": (Sum(Min(k, 400), (k, 1, n)), "=", n * (n + 1) / 2),
    "a period": (ceiling(n * Rational(95, 100)), "=", floor(n * Rational(95, 100)) + 1),
    "a long period": (ceiling(n * Rational(730, 997)), "=", floor(n * Rational(730, 997)) + 1),
    "a remainder": (sp.Mod(n, 365), "=", n),
    "one whole number": (sp.KroneckerDelta(n, 7777), "=", 0),
    "a nonlinear corner": (Max(exp(-t / 1000), Rational(1, 3)), "=", exp(-t / 1000)),
    "a quadratic corner": (Max(0, 1 - (t / 1000) ** 2), "=", 1 - (t / 1000) ** 2),
    "a narrow window": (Max(0, Rational(1, 10**8) - (log(t) - 7) ** 2), "=", 0),
    "a narrow bump": (log(exp(t) + exp(t - 10**6 * (t - 77) ** 2)), "=", t),
    "a floor": (floor(t / 1000), "=", 0),
    "a floor at whole numbers": (floor(x) + 1, "=", ceiling(x)),
    "a root far out": (sqrt((t - 10**7) ** 2 * exp(t)), "=", (10**7 - t) * exp(t / 2)),
    "a corner itself": (cases((1, t < 100), 2), "=", cases((1, t <= 100), 2)),
    "a corner at a third": (cases((1, 3 * t < 1), 2), "=", cases((1, 3 * t <= 1), 2)),
    "a corner at a symbol": (cases((1, t < mu), 2), "=", cases((1, t <= mu), 2)),
    "an irrational corner": (cases((1, exp(t) < 5), 2), "=", cases((1, exp(t) <= 5), 2)),
    "two symbols far out": (cases((1, (t > 5000) & (u > 700) & (u < 701)), 0), "=", 0),
    "a sign at 0": (sp.sign(x) ** 2, "=", 1),
    "lost roots at the ends": (Eq(3 * p**2 - 2 * p**3, p), "⇔", Eq(p, Rational(1, 2)), UNIT),
    "a cancelled factor": (Eq(a * x, a * y), "⇔", Eq(x, y)),
    "a cancelled difference": (Eq((lam - mu) * x, (lam - mu) * y), "⇔", Eq(x, y)),
    "a root behind a divisor": (Eq(x**2, x), "⇔", Claim(hold(x) ** 2 / x, "=", hold(x) / x)),
    "a filled hole": (Claim(hold(x) ** 2 / x, "=", 0), "⇔", Eq(x, 0)),
    "two close roots": (Eq((x - 1000) * (x - 1000 - Rational(1, 10**9)), 0), "⇔", Eq(x, 1000)),
    "a lost double root": (Eq((exp(x) - 5) ** 2 * (x - 9), 0), "⇔", Eq(x, 9)),
    "a lost root of a parameter's end": (Eq(p * exp(x), p), "⇔", Eq(x, 0), UNIT),
    "touching at 0": (exp(x), ">", 1 + x),
    "touching at 7": (exp(t / 7), ">", sp.E * t / 7),
    "touching at an irrational": (exp(x) - 3 * x, ">", 3 - 3 * log(3)),
    "touching on a diagonal": (x**2 + y**2, ">", 2 * x * y),
    "touching at one point of a plane": (x**2 + y**2, ">", 0),
    "means that touch": (sqrt(t * u), "<", (t + u) / 2),
    "a slow logarithm": (log(t), "≤", 40),
    "a polynomial dip": ((x - 12345) ** 2, "≥", Rational(1, 10**30)),
    "a small scale": (exp(-Rational(1, 10**8) / t), "≥", Rational(1, 2)),
    "a wrong pair": (And(Eq(x + y, a), Eq(x - y, b)), "⇔", And(Eq(x, (a + b) / 2), Eq(y, (b - a) / 2))),
    "a lost pair": (And(Eq(x**2 + y**2, 2), Eq(x, y)), "⇔", And(Eq(x, 1), Eq(y, 1))),
    "half of a system": (And(Eq(x + y, 3), Eq(x - y, 1)), "⇔", Eq(x, 2)),
    "the first whole number": (Sum(k, (k, 1, n)), "<", n**2),
    "a shifted period": (ceiling((37 * n + 5) / 101), "=", floor((37 * n + 5) / 101) + 1),
    "the next square": (ceiling(sqrt(n + 1000003)), "=", floor(sqrt(n + 1000003)) + 1),
    "a sum that is cut short": (Sum(sp.binomial(n, k) / 2**n, (k, 0, 100)), "=", 1),
    "a hollow in a plane": (t + s + 1000 / (t * s), "≥", 31),
    "a hill in a square": (p * q * (1 - p - q), "≤", Rational(37, 1000), [*UNIT, q >= 0, q <= 1]),
    "touching inside a plane": ((x * y - 6) ** 2 + (x - y - 1) ** 2, ">", 0),
    "data of both signs": (Sum(data[k], (k, 1, n)) ** 2, "≥", Sum(data[k] ** 2, (k, 1, n))),
    "functions of both signs": (sp.Function("f")(x) * sp.Function("g")(x), "≥", 0),
    "an assumed equation": (p * q, "=", p, Eq(p + q, 1)),
    "a factorial that has a value once": (sp.factorial(n - 1), "=", sp.factorial(1 - n)),
    "a slow series": (Sum(p * (1 - p) ** k, (k, 0, oo)), "=", cases((1, p > 1e-6), 2), [p > 0, p < 1]),
    "a late series": (Sum(t**k / sp.factorial(k), (k, 0, oo)), "=", exp(Min(t, 5000))),
    "an integral that attains its bound": (Integral(exp(-rate * t), (t, 0, 1)), "<", 1),
    "a tail that is left out": (Integral(exp(-t), (t, 0, 50)), "=", 1),
    "one state": (x * y * a * b * p * q, "<", 1, dict.fromkeys((x, y, a, b, p, q), BINARY)),
}
TRUE = {
    "a quotient": ((t**2 - 1) / (t + 1), "=", t - 1, None, "proved"),
    "powers of a quotient": (hold(t / mu) ** s * t, "=", t ** (s + 1) / mu**s, None, "proved"),
    "a polynomial bound": (3 * p**2 - 2 * p**3, "≤", 1, UNIT, "proved"),
    "a rational inequality": ((x - 1) / (x + 2) > 0, "⇔", (x < -2) | (x > 1), None, "proved"),
    "all the roots": (Eq(2 * p**2, p), "⇔", Eq(p, 0) | Eq(p, Rational(1, 2)), UNIT, "proved"),
    "whole numbers": (n**2 > 200, "⇔", n >= 15, None, "proved"),
    "a tangent": (exp(x), "≥", 1 + x, None, "proved"),
    "a strict bound off its end": (1 - exp(-t), "<", t, None, "proved"),
    "a logarithm": (log(t), "≤", t - 1, None, "proved"),
    "a gap that stays open": (t * exp(-t), "<", Rational(2, 5), t <= 1000, "proved"),
    "a box": (p * exp(-t), "≤", 1, UNIT, "proved"),
    "means": (sqrt(t * u), "≤", (t + u) / 2, None, "tested"),
    "a corner on both sides": (Max(0, 1 - t), "=", cases((1 - t, t < 1), 0), None, "tested"),
    "an irrational corner": (Min(exp(t), 5), "=", cases((exp(t), t < log(5)), 5), None, "tested"),
    "a floor and a ceiling": (floor(n / 3) + ceiling(2 * n / 3), "=", n, None, "tested"),
    "a transform in its range": (Integral(exp(s * u - 10 * u), (u, 0, oo)), "=", 1 / (10 - s), s < 10, "tested"),
    "a series on a half-open range": (Sum(p * (1 - p) ** k, (k, 0, oo)), "=", 1, [p > 0, p <= 1], "tested"),
    "a long sum": (Sum(1 / (k * (k + 1)), (k, 1, n)), "=", n / (n + 1), None, "tested"),
    "a bound on a long sum": (Sum(1 / k, (k, 1, n)), "≤", 1 + log(n), None, "tested"),
    "a binomial sum": (Sum(sp.binomial(n, k) * p**k * (1 - p) ** (n - k), (k, 0, n)), "=", 1, UNIT, "tested"),
    "an integral with a corner": (Integral(cases((1, u < 100), 0), (u, 0, t)), "=", Min(t, 100), None, "tested"),
    "a gamma integral": (Integral(u ** (s - 1) * exp(-lam * u), (u, 0, oo)), "=", gamma(s) / lam**s, None, "tested"),
    "an assumed equation": (exp(p) * exp(q), "=", sp.E, Eq(p + q, 1), "proved"),
    "the power rule": (sp.Derivative(x**n, x), "=", n * x ** (n - 1), None, "proved"),
    "the power rule with a scale": (
        sp.Derivative((rate / mu) ** s, rate),
        "=",
        s / mu * (rate / mu) ** (s - 1),
        None,
        "proved",
    ),
    "a far tail over its height": (
        Integral(exp(-(u**2) / 2), (u, t, oo)) / exp(-(t**2) / 2),
        "=",
        sqrt(2 * sp.pi) * (1 - NormalCdf(t)) * exp(t**2 / 2),
        None,
        "tested",
    ),
    "a smooth join": (sp.Derivative(cases((0, x < 0), x**2), x), "=", Max(0, 2 * x), None, "tested"),
    "at the poles": (1 / sp.cos(x) ** 2, "=", 1 + sp.tan(x) ** 2, None, "tested"),
    "a root of a sine": (Eq(sp.sin(sp.pi * t), 0), "⇔", Eq(t, 1), t < 2, "tested"),
    "a gap of the second order": (2 * exp(-t) - exp(-2 * t), "<", 1, None, "tested"),
    "a gap under a high power": ((1 + 1 / n) ** n, "<", sp.E, None, "tested"),
    "a gap below an integral's digits": (Integral(exp(-u), (u, 0, t)), "<", 1, None, "tested"),
    "a whole quotient of logarithms": (floor(log(10**n) / log(10)), "=", n, None, "tested"),
    "an alternating limit": (Limit(Rational(-1, 2) ** n, n, oo), "=", 0, None, "tested"),
    "a slow limit": (Limit(exp(-(t**s)), t, oo), "=", 0, None, "tested"),
    "a far normal": (Integral(exp(-((x - a) ** 2) / 2), (x, -oo, oo)), "=", sqrt(2 * sp.pi), None, "tested"),
    "the remainder of a large number": (sp.Mod(n**2, 4), "≤", 1, None, "tested"),
    "a limit that grows slowly": (Limit(log(t), t, oo), "=", oo, None, "tested"),
    "a pair of moments": (
        And(Eq(t / lam, mu), Eq(t / lam**2, s**2)),
        "⇔",
        And(Eq(lam, mu / s**2), Eq(t, mu**2 / s**2)),
        None,
        "tested",
    ),
    "a linear pair": (And(Eq(x + y, 3), Eq(x - y, 1)), "⇔", And(Eq(x, 2), Eq(y, 1)), None, "tested"),
    "one unknown of a pair": (And(Eq(x + y, 3), Eq(x - y, 1)), "⇒", Eq(x, 2), None, "tested"),
    "two pairs": (
        And(Eq(x**2 + y**2, 4), Eq(x, y)),
        "⇔",
        And(Eq(x, sqrt(2)), Eq(y, sqrt(2))) | And(Eq(x, -sqrt(2)), Eq(y, -sqrt(2))),
        None,
        "tested",
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_step_that_fails_anywhere_is_refused(name):
    with pytest.raises(StepError) as caught:
        step(*FALSE[name])
    assert "assume" not in caught.value.message


@pytest.mark.parametrize("name", TRUE)
def test_a_true_step_passes_with_its_evidence_and_no_proviso(name):
    *claim, evidence = TRUE[name]
    (made,) = step(*claim).steps
    assert (made.evidence, made.provisos) == (evidence, ())


SPOILS = {
    "from there on": lambda v, c: Max(0, v - c),
    "up to there": lambda v, c: Min(0, v**2 - c**2),
    "in a window": lambda v, c: cases((1, (v >= c) & (v < c * Rational(1001, 1000))), 0),
    "at one point": lambda v, c: cases((1, Eq(v, c)), 0),
    "past a nonlinear corner": lambda v, c: Max(0, Rational(1, 2) - exp(-v / c)),
    "by steps": lambda v, c: floor(v / c),
    "by a sign": lambda v, c: Abs(c - v) - (c - v),
}
IDENTITIES = [
    lambda v: (1 - (1 - exp(-lam * v)) ** 2, 2 * exp(-lam * v) - exp(-2 * lam * v)),
    lambda v: (log(v * lam), log(v) + log(lam)),
    lambda v: (gamma(1 + 1 / v), gamma(1 / v) / v),
    lambda v: (Integral(exp(-u), (u, 0, v)), 1 - exp(-v)),
]


@settings(derandomize=True, deadline=None, max_examples=20, phases=[Phase.generate])
@given(
    st.sampled_from(IDENTITIES),
    st.sampled_from(sorted(SPOILS)),
    st.sampled_from([t, n]),
    st.integers(11, 99),
    st.integers(-9, 8),
    st.sampled_from("=≤"),
)
def test_a_true_step_spoiled_on_part_of_its_domain_is_refused_at_any_scale(identity, spoil, v, digits, decade, sign):
    left, right = identity(v)
    place = digits * sp.Integer(10) ** (abs(decade) if v is n else decade)
    spoiled = Abs(left) * (1 + SPOILS[spoil](v, place) ** 2)
    with pytest.raises(StepError, match="is false"):
        step(spoiled, sign, Abs(right))


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.lists(st.fractions(-(10**6), 10**6, max_denominator=1000), min_size=2, max_size=5, unique=True))
def test_a_polynomial_equation_is_proved_with_all_its_roots_and_refused_with_one_less(roots):
    equation = Eq(sp.expand(sp.Mul(*(x - Rational(root) for root in roots))), 0)
    solved = [Eq(x, Rational(root)) for root in roots]
    assert step(equation, "⇔", sp.Or(*solved)).steps[0].evidence == "proved"
    with pytest.raises(StepError, match="is false"):
        step(equation, "⇔", sp.Or(*solved[1:]))


# This is 1 for one whole number in a million, 54321 among them, and no test in symbols meets one.
SPIKE = cases((1, Eq(sp.Mod(n**3, 1000003), 54321**3 % 1000003)), 0)


def test_values_are_refused_at_which_an_earlier_step_is_false():
    chain = Derivation(1 + SPIKE).equals(1).equals(hold(n) / n)
    assert chain.substitute({n: 3}).evaluate().value == 1
    with pytest.raises(StepError, match="false at n = 54321"):
        chain.substitute({n: 54321})


def test_values_reach_the_steps_of_earlier_results():
    earlier = Derivation.define("A", n + SPIKE).equals(n)
    with pytest.raises(StepError, match="false at n = 54321"):
        Derivation(2 * earlier.start).using(earlier).substitute({n: 54321})
    with pytest.raises(StepError, match="false at n = 54321"):
        Solution.of(earlier).substitute({n: 54321})
    with pytest.raises(StepError, match="false at n = 54321"):
        Derivation(earlier.start, where={n: 54321}).then(earlier)


def test_the_last_line_is_held_against_the_definition_of_the_first():
    mean, unknown = named("E(T)", Integral(exp(-lam * t), (t, 0, oo))), named("M")
    first, second = (Theorem("mine", "", lambda c=c: c)() for c in ((mean, "=", unknown), (unknown, "=", lam)))
    with pytest.raises(StepError, match="is false"):
        Derivation(mean).by(first).by(second).substitute({lam: 4})


def test_a_value_keeps_the_assumptions_of_the_symbol_that_it_replaces():
    chain = Derivation(Root(hold(t) ** 2)).equals(t).substitute({t: x - 5})
    assert chain.substitute({x: 7}).value == 2
    with pytest.raises(InputError, match="positive"):
        chain.substitute({x: 3})


@pytest.mark.parametrize(
    ("left", "relation", "right", "proviso", "breaking", "keeping"),
    [
        (hold(a) * x / a, "=", x, sp.Ne(a, 0), {a: 0}, {a: 2}),
        ((x**2 - 1) / (x - 1), "=", x + 1, sp.Ne(x, 1), {x: 1}, {x: 2}),
        (
            Integral(exp(-lam * u) * exp(-mu * (t - u)), (u, 0, t)),
            "=",
            (exp(-lam * t) - exp(-mu * t)) / (mu - lam),
            sp.Ne(mu, lam),
            {lam: 2, mu: 2},
            {lam: 2, mu: 3},
        ),
        (Eq(a * x, b), "⇔", Eq(x, b / a), sp.Ne(a, 0), {a: 0}, {a: 2}),
        (Sum(p**k, (k, 0, n - 1)), "=", (1 - p**n) / (1 - p), sp.Ne(p, 1), {p: 1}, {p: 2}),
        (sp.Derivative(cases((0, x < 1), 1), x), "=", 0, sp.Ne(x, 1), {x: 1}, {x: 2}),
        (sp.tan(x) * sp.cos(x), "=", sp.sin(x), sp.Ne(sp.cos(x), 0), {x: sp.pi / 2}, {x: 2}),
        (Call(sp.factorial, n - 1), "=", (n - 1) * sp.factorial(n - 2), n > 1, {n: 1}, {n: 3}),
        (hold(log(lam / mu)) / log(lam / mu), "=", 1, sp.Ne(lam, mu), {lam: 2, mu: 2}, {lam: 2, mu: 3}),
        (Root(x) ** 2, "=", x, x >= 0, {x: -1}, {x: 0}),
        (Call(exp, Call(log, x)), "=", x, x > 0, {x: 0}, {x: 3}),
        (hold(exp(t) - 2) / (exp(t) - 2), "=", 1, sp.Ne(exp(t), 2), {t: log(2)}, {t: 1}),
    ],
    ids=str,
)
def test_a_step_that_fails_only_for_want_of_a_value_has_a_proviso(left, relation, right, proviso, breaking, keeping):
    chain = step(left, relation, right)
    assert [found.canonical for found in chain.steps[0].provisos] == [proviso.canonical]
    assert chain.substitute(keeping).steps
    with pytest.raises(InputError):
        chain.substitute(breaking)


def test_a_proviso_is_printed_once():
    exam = Exam("Provisos")
    exam.question("Simplify.", Solution.of(step(hold(a) * x / a, "=", x).equals(hold(a) ** 2 * x / a**2)))
    assert render(exam, "solutions").tex.count(r"a \neq 0") == 1


def test_no_proviso_is_needed_where_neither_side_has_a_value_or_the_domain_excludes_it():
    assert step(1 / a + 1, "=", (1 + a) / a).steps[0].provisos == ()
    assert step(hold(a) * x / a, "=", x, a > 0).steps[0].provisos == ()
    assert step(hold(1 - exp(-t)) / (1 - exp(-t)), "=", 1).steps[0].provisos == ()


@pytest.mark.parametrize(
    "claim",
    [
        (Sum(1 / k, (k, 1, oo)), "=", 2),
        (Sum(1 / k, (k, 1, oo)), "<=", 1000),
        (Sum(1 / (k * log(k)), (k, 2, oo)), "=", 5),
        (Sum((-1) ** k, (k, 0, oo)), "=", Rational(1, 2)),
        (Sum(t**k, (k, 0, oo)), "=", 1 / (1 - t)),
        (Integral(1 / x**2, (x, -1, 1)), "=", -2),
        (Integral(t * s / t ** (s + 1), (t, 1, oo)), "=", s / (s - 1)),
        (x, "=", x + 1),
        (x, "=", 2 * x),
        (named("Q"), ">", named("Q") + 1),
        (floor(t / 1000), "=", 0),
    ],
    ids=str,
)
def test_an_authors_theorem_is_refused_where_it_is_false_or_diverges(claim):
    with pytest.raises(StepError, match="'mine' fails here"):
        Derivation(claim[0]).by(Theorem("mine", "", lambda: claim))


def test_a_theorem_may_say_what_a_symbol_stands_for_and_is_then_listed_as_untested():
    rule = Theorem("mine", "", lambda: (y, "=", 2 * x))
    chain = Derivation(y).by(rule)
    assert [instance.theorem for instance in chain.steps[0].untested] == [rule]
    assert chain.substitute({x: 2}).value == 4
    with pytest.raises(StepError, match="is false"):
        chain.substitute({x: 2, y: 5})


def test_a_theorems_condition_is_met_or_becomes_a_proviso():
    bound = Theorem("bound", "", lambda time: (named("R"), ">=", exp(-time / mu), Claim(time, "<", mu)))
    chain = Derivation(named("R")).by(bound(t))
    assert chain.steps[0].provisos == (t < mu,)
    assert chain.substitute({t: 1, mu: 2}).value == pytest.approx(math.exp(-0.5))
    assert Derivation(named("R"), assuming=t < mu / 2).by(bound(t)).steps[0].provisos == ()
    with pytest.raises(InputError, match="holds only where"):
        chain.substitute({t: 3, mu: 2})
    with pytest.raises(HypothesisError, match="false here"):
        Derivation(named("R"), where={t: 3, mu: 2}).by(bound(t))


def test_a_flat_equation_keeps_its_root():
    tails = Eq(1 - (NormalCdf(t) - NormalCdf(-t)), Rational(1, 10**12))
    assert step(tails, "⇔", Eq(NormalCdf(t), 1 - Rational(1, 2 * 10**12))).steps


def test_numbers_that_sympy_cannot_tell_from_0_still_have_a_least_and_a_sum():
    least = Derivation(Call(Min, 1 - (1 - exp(-800)) ** 2, Rational(1, 2))).less_than(3 * exp(-800))
    assert least.relation == "<"
    assert Derivation(NormalCdf(-1000) + NormalCdf(-3)).evaluate().value == pytest.approx(math.erfc(3 / 2**0.5) / 2)


@pytest.mark.parametrize("relation", "=<>")
def test_a_step_that_hangs_on_the_last_bits_of_a_float_is_refused_with_advice(relation):
    with pytest.raises(InputError, match="hold or Rational"):
        step(hold(gamma(1.4)) * 3, relation, gamma(1.4) * 3)


def test_assumptions_that_cannot_hold_together_are_refused():
    positive = Derivation(sqrt(x**2), assuming=x > 0).equals(x)
    for impossible in (
        lambda: Derivation(sqrt(x**2), assuming=x < 0).using(positive),
        lambda: Derivation(sqrt(x**2), assuming=x < 0).then(positive),
        lambda: Derivation(x, assuming=[x < y, y < x]),
    ):
        with pytest.raises(InputError, match="cannot hold together"):
            impossible()


def test_the_digits_of_an_integral_claim_no_more_than_is_known():
    area = Integral(exp(-t), (t, 0, 50))
    assert Derivation(area).evaluate().steps[-1].relation == "≈"
    assert Derivation(Call(Max, 0, area - 2)).evaluate().last == 0
    assert Derivation(Call(ceiling, hold(area) / 3)).evaluate().last == 1
    with pytest.raises(InputError, match="not accurate enough"):
        Derivation(10**22 * (1 - area)).evaluate()
