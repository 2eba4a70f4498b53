"""What students type, against the sympy that they mean."""

import random
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import sympy as sp
from sympy import E, Rational, binomial, exp, log, oo, sqrt

from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.notation import function, named, sequence
from derive.kernel.plain import plain
from derive.marking.digits import Typed
from derive.marking.reading import Ambiguous, Context, TooLarge, Unreadable, read, readings

k, n, p, t, x, rate, sigma_0 = sp.symbols("k n p t x lambda sigma_0", real=True)
half = Rational(1, 2)

FORMULAS = {
    "np(1-p)": n * p * (1 - p),
    "[1−(1–p)²]p": (1 - (1 - p) ** 2) * p,
    "x**-2 + 2^3^2": x**-2 + 512,
    "-x^2/3": -(x**2) / 3,
    "λe^-λt(1+λt)": rate * exp(-rate * t) * (1 + rate * t),
    "e^-(t/x)^k": exp(-((t / x) ** k)),
    "exp -λt": exp(-rate * t),
    r"$\boxed{\mathrm{e}^{-\lambda\,t}\cdot\left(\dfrac17\right)}$": exp(-rate * t) / 7,
    r"\frac\pi2 + \binom52 + \sqrt[3]{8}": sp.pi / 2 + 12,
    r"\sigma^2_0 + σ₀": sigma_0**2 + sigma_0,
    "sin^2 x + sin x cos x": sp.sin(x) ** 2 + sp.sin(x) * sp.cos(x),
    "sin^-1 x + sin(30°)": sp.asin(x) + half,
    "ln2/λ": log(2) / rate,
    "log_10 100 + log2(8) + log(x)": 5 + log(x),
    "||x|-1| + ½√t": abs(abs(x) - 1) + sqrt(t) / 2,
    "2½ + 1 1/2": 4,
    "|1-2|x||": abs(1 - 2 * abs(x)),
    "|x|+3|t|": abs(x) + 3 * abs(t),
    r"\left|2\left|x\right|-1\right|": abs(2 * abs(x) - 1),
    "exp(-2e-3t) + 2e-3*t": exp(-t / 500) + t / 500,
    "e^-λ(1+λ)": exp(-rate) * (1 + rate),
    r"3\frac{1}{2}": 3 + half,
    r"5C2 + C(n,k) + {n \choose k} + C^6_2": 25 + 2 * binomial(n, k),
    r"n!\,\operatorname{erf}(x)\Gamma(t)": sp.factorial(n) * sp.erf(x) * sp.gamma(t),
    r"\max\{x, t\} + min(1,2)": sp.Max(x, t) + 1,
    r"\sum_{k=1}^4 k^2 + 1": 31,
    "Σ_{k=0}^∞ p^k": sp.Sum(p**k, (k, 0, oo)),
    r"\int_0^\infty e^{-t} + x\,dt": sp.Integral(exp(-t) + x, (t, 0, oo)),
    r"\Big[t^2\Big]_1^3 + \frac{d}{dx} x^2": 8 + 2 * x,
    r"\lim_{t \to 0^+} t": sp.Limit(t, t, 0, "+"),
    "exp(-0,5) (1-0,9)^2": exp(-half) / 100,
    r"1 234 567 + 2,\!000 + 1,000.5": 1237567 + half,
    "]0,1]": sp.Interval.Lopen(0, 1),
    "[1,5;2,5]": sp.Tuple(1 + half, 2 + half),
    r"[0,1[ U ]2,+\infty[": sp.Union(sp.Interval.Ropen(0, 1), sp.Interval.open(2, oo)),
    "≥ 7": sp.Interval(7, oo),
    "{{1},{2,3}}": sp.FiniteSet(sp.FiniteSet(1), sp.FiniteSet(2, 3)),
    "1 ± e": sp.FiniteSet(1 - E, 1 + E),
    "0 < x <= 1 or x != 3": sp.Or(sp.And(sp.Lt(0, x), x <= 1), sp.Ne(x, 3)),
    r"\begin{cases} 1, & t<0 \\ p & \text{otherwise} \end{cases}": sp.Piecewise((1, t < 0), (p, True)),
    "1 if t<0 else p": sp.Piecewise((1, t < 0), (p, True)),
    "cases((1, t < 0), (p, t ≥ 0))": sp.Piecewise((1, t < 0), (p, t >= 0)),
}


@pytest.mark.parametrize("text", FORMULAS)
def test_a_formula_means_what_its_writer_meant(text):
    assert meaning(read(text)) == FORMULAS[text]


def test_nothing_is_worked_out_while_reading():
    assert read("2(1 - p) + 0") == w.Plus(w.Times(2, w.Plus(1, w.Minus(p))), 0)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Φ⁻¹(0,975)", [1.959964]),
        ("z_0.975", [1.959964]),
        ("z_{0.025}", [1.959964, -1.959964]),
        ("F^{-1}_{χ²(10)}(0.95)", [18.307038]),
        ("χ²_{0.95}(10)", [18.307038, 3.940299]),
        (r"\chi^2_{10,0.95}", [18.307038, 3.940299]),
        ("t_{0.975,9}", [2.262157]),
    ],
)
def test_a_quantile_has_one_reading_for_each_convention_in_use(text, values):
    assert [float(meaning(found.node)) for found in readings(text)] == pytest.approx(values)


@pytest.mark.parametrize(
    ("text", "both"),
    [
        ("1/2x", [1 / (2 * x), x / 2]),
        ("1,234", [Rational("1.234"), 1234]),
        ("e^-t/2", [exp(-t / 2), exp(-t) / 2]),
        ("√2x", [sqrt(2) * x, sqrt(2 * x)]),
        ("1-e-λt", [1 - E - rate * t, 1 - exp(-rate * t)]),
        ("3e-2t-2e-3t", [t * Rational("0.028"), 3 * exp(-2 * t) - 2 * exp(-3 * t)]),
        ("e-(t/5)^2", [E - t**2 / 25, exp(-(t**2) / 25)]),
        ("e^-2(t-1)", [exp(-2) * (t - 1), exp(2 - 2 * t)]),
        ("|2|x|-1|", [2 * x, abs(2 * abs(x) - 1)]),
    ],
)
def test_an_ambiguous_text_names_both_readings(text, both):
    with pytest.raises(Ambiguous) as raised:
        read(text)
    assert [meaning(found.node) for found in raised.value.readings] == both
    assert all(plain(found.node) in raised.value.reason for found in raised.value.readings)


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        (r"\left.-e^{-t}\right|_0^\infty", [r"[-e^{-t}]_0^\infty"]),
        (r"t^2\Big|_0^1 - t^3\Big|^2_0", ["[t^2]_0^1 - [t^3]_0^2"]),
        ("1 - t^2|_0^1", ["[1 - t^2]_0^1", "1 - [t^2]_0^1"]),
    ],
)
def test_an_evaluation_bar_reads_as_brackets_between_two_ends(text, bracketed):
    assert [found.node for found in readings(text)] == list(map(read, bracketed))


@pytest.mark.parametrize(
    ("text", "expects", "meant"),
    [
        ("(0,5)", "number", half),
        ("(0,5)", "interval", sp.Interval.open(0, 5)),
        ("(0,5)", "list", sp.Tuple(0, 5)),
        ("1,5", "set", sp.FiniteSet(1, 5)),
        ("3 ± 1", "interval", sp.Tuple(2, 4)),
        ("2–4", "interval", sp.Tuple(2, 4)),
        ("between 2 and 4", "interval", sp.Tuple(2, 4)),
    ],
)
def test_the_kind_of_answer_settles_a_reading(text, expects, meant):
    assert meaning(read(text, Context(expects=expects))) == meant


@pytest.mark.parametrize(
    ("text", "value", "place", "digits"),
    [
        ("0.500", "0.5", -3, 3),
        ("−0,0120", "-0.012", -4, 3),
        ("36.80 %", "0.368", -4, 4),
        ("2.0e-3", "0.002", -4, 2),
        ("2.0×10⁻³", "0.002", -4, 2),
        ("2 x 10^3", "2000", 3, 1),
        ("250", "250", 0, 3),
    ],
)
def test_a_number_keeps_its_digits(text, value, place, digits):
    typed = Typed.of(read(text))
    assert (Rational(typed.value), typed.place, typed.digits) == (Rational(value), place, digits)


def test_a_formula_is_no_typed_number():
    assert Typed.of(read("1 - 0.5")) is None


OWN = sp.symbols("E I N S beta gamma e X1 X2 mu_0 t p_1 p_2", positive=True)
R = function("R(#1)", OWN[10], exp(-OWN[10]))
RESIDUAL = function(r"E(T - #1 \mid T > #1)", OWN[10], 3 * OWN[10])
QUESTION = Context(
    symbols=OWN,
    notations=(R, RESIDUAL, named("E(T)", 5), named(r"\tilde{t}", 7), named(r"\hat{\lambda}", 11)),
    unit="hours",
)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("EINS", sp.prod(OWN[:4])),
        ("beta(gamma + e)", OWN[4] * (OWN[5] + OWN[6])),
        ("X1X2 + X_1X_{2} + X₁X₂", 3 * OWN[7] * OWN[8]),
        (r"μ₀ + mu0 + \mu_0", 3 * OWN[9]),
        ("E[T] t̃ λ̂", 385),
        (r"R\left(0,5\right)^2", exp(-1)),
        ("E(T-2|T>2)", 6),
        (r"\sum_{i=1}^2 p_i", OWN[11] + OWN[12]),
        ("x", x),
    ],
)
def test_the_questions_own_names_win(text, meant):
    assert meaning(read(text, QUESTION)) == meant


def test_a_slot_that_a_notation_repeats_must_hold_the_same_both_times():
    assert not read("E(T-2|T>3)", Context(notations=(RESIDUAL,))).has(RESIDUAL(2), RESIDUAL(3))


def test_a_comma_in_a_subscript_separates_indices():
    entry = sequence("p_{#1,#2}", {(0, 1): half})
    assert read("p_{0,1}", Context(notations=(entry,))) == entry(0, 1)


def test_symbols_differ_by_case_and_accent():
    assert len({read(text) for text in ("x", "X", r"\bar{x}", "x̄", "xbar", r"\hat x")}) == 4


def test_an_indexed_symbol_in_a_sum_is_not_a_constant():
    assert len(meaning(read(r"\sum_{i=1}^3 x_i")).args) == 3


@pytest.mark.parametrize(
    ("text", "label", "approximate", "unit"),
    [
        ("R(t) = 250", "R(t)", False, ""),
        ("≈ 250 h", "", True, "h"),
        (r"P(T > 4) \simeq 250\,\text{hrs}", "P(T > 4)", True, "hrs"),
        ("Answer: MTTF = 250 hours.", "MTTF", False, "hours"),
    ],
)
def test_a_label_and_a_unit_are_reported(text, label, approximate, unit):
    (found,) = readings(text, QUESTION)
    assert (found.node, found.label, found.approximate, found.unit) == (250, label, approximate, unit)


@pytest.mark.parametrize("text", ["2 h⁻¹", "2/h", "2 failures per hour", "2 1/hr"])
def test_a_rate_has_its_unit_in_any_spelling(text):
    assert read(text, Context(unit="per hour")) == 2


@pytest.mark.parametrize("text", ["2x = 4", "1 - R(t) = 4", "sin(x) = 4", "x = 1 or x = 4"])
def test_one_side_of_an_equation_is_no_label(text):
    assert w.is_statement(read(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("IFR", "IHR"),
        ("increasing hazard rate", "IHR"),
        ("Fail to reject $H_0$.", "do not reject"),
        ("don't reject H0", "do not reject"),
        (r"\text{reject } H_0", "reject"),
    ],
)
def test_words_have_one_spelling(text, words):
    assert read(text) == w.Words(words)


@pytest.mark.parametrize(
    ("text", "position", "said"),
    [
        ("2(1-t", 1, "never closed"),
        ("t + ", 2, "missing after"),
        ("0.5 perhaps", 4, "perhaps"),
        ("2 3", 2, "two numbers"),
        ("5 days", 2, "give the answer in hours"),
        ("1 + 2 + ... + 9", 8, "dots"),
        (r"1 + \oops", 4, "oops"),
        (r"\int_0^1 t", 9, "differential"),
        ("1 + [1; 2]", 0, "interval"),
        ("5 @ 6", 2, "@"),
        ("open('marks')", 0, "open"),
    ],
)
def test_what_cannot_be_read_is_told_with_its_place(text, position, said):
    with pytest.raises(Unreadable, match=said) as raised:
        read(text, Context(unit="hours"))
    assert raised.value.position == position


TOO_LARGE = [
    *("9^9^9^9", "(10^9)!", "(9!)!", "1e999999999", "x^x^x^x^x", "sqrt(2)^(10^9)", "exp(10^9 ln(9))"),
    *("binomial(10^9, 10^8)", "sum_{k=1}^{10^9} k", "sum_{k=1}^{1000} 1/k^50", "floor(e^100000)"),
    *("(" * 5000 + "1" + ")" * 5000, "(" * 99 + "1" + ")" * 99, "1+" * 500_000, "9" * 5000),
    *("1/" * 300 + "1", "sin " * 300 + "x", r"\sqrt" * 1200 + "2", "2^" * 1200 + "2"),
]


@pytest.mark.parametrize("text", TOO_LARGE, ids=lambda text: text[:24])
def test_an_answer_beyond_the_limits_is_refused_off_the_main_thread(text):
    with ThreadPoolExecutor(1) as pool, pytest.raises(TooLarge):
        pool.submit(read, text).result()


@pytest.mark.parametrize(
    "text", ["(1 - 1e-9)^(10^9)", "(x - 4t)^6000", "1000!/998!", "e^(-e^(-(x - 100)/2))", "(1+" * 39 + "1" + ")" * 39]
)
def test_a_large_but_real_answer_is_within_the_limits(text):
    assert isinstance(meaning(read(text)), sp.Expr)


def test_threads_read_what_one_thread_reads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, list(FORMULAS) * 3)) == list(map(read, FORMULAS)) * 3


def test_a_mangled_answer_is_read_or_unreadable_and_never_a_crash():
    chance = random.Random(6)
    samples = [re.findall(r"\\?[a-zA-Z]+|\d+|.", text) for text in [*FORMULAS, "R(t) ≈ 5 hours", "χ²_{0.95}(10)"]]
    pool = sorted({piece for sample in samples for piece in sample} | set("\0\ud800\u0302#&%'.…"))
    outcomes = 0
    for _ in range(1500):
        pieces = list(chance.choice(samples))
        for _ in range(chance.randint(1, 3)):
            at = chance.randint(0, len(pieces))
            pieces[at : at + chance.randint(0, 2)] = chance.choice([[], [chance.choice(pool)], chance.choice(samples)])
        expects = chance.choice([None, "number", "interval", "set", "list", "words", "claim"])
        with suppress(Unreadable):
            found = readings("".join(pieces), chance.choice([QUESTION, Context(expects=expects)]))
            outcomes += all(plain(reading.node) for reading in found)
    assert 150 < outcomes < 1350
