import pytest
import sympy as sp
from sympy import Rational, Symbol, exp, log, oo

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.distributions import ChiSquareQuantile, NormalCdf
from derive.kernel.notation import Notation, named
from derive.kernel.numbers import exact
from derive.kernel.written import hold
from derive.typeset.formula import latex, relation

a, b, c, i, n, p, t, x, X1, X2, alpha, delta, rate = sp.symbols("a b c i n p t x X1 X2 alpha delta lambda")
R = Notation("R(#1)")
A, B = hold(a), hold(b)

LECTURERS_FORMS = [
    (1 - (1 - hold(X1)) * (1 - hold(X2)), "1 - (1 - X_{1}) (1 - X_{2})"),
    (2 * p - p**2, "2 p - p^{2}"),
    (rate * exp(-rate * t), r"\lambda\,e^{-\lambda t}"),
    (exp(-((t / delta) ** alpha)), r"\exp[-(t/\delta)^{\alpha}]"),
    (570 * (-w.Call(log, 0.9)) ** 2, r"570 \times [-\ln(0.9)]^{2}"),
    (w.replace(2 * p - p**2, {p: 0.9}), r"2 \times 0.9 - 0.9^{2}"),
    (1 - (1 - (1 - (1 - A) ** 2) ** 3) ** 4, r"1 - \{1 - [1 - (1 - a)^{2}]^{3}\}^{4}"),
    (sp.Min(X1, sp.Max(X2, a)), r"\min\{X_{1}, \max\{X_{2}, a\}\}"),
    (R(t) ** 2, "[R(t)]^{2}"),
    (hold(t) ** 0.5, "t^{0.5}"),
    (hold(t) ** Rational(1, 3), "t^{1/3}"),
    (sp.gamma(1 + 1 / alpha), r"\Gamma\biggl(1 + \frac{1}{\alpha}\biggr)"),
    (NormalCdf((x - a) / b), r"\Phi\biggl(\frac{x - a}{b}\biggr)"),
    (ChiSquareQuantile(2 * n, Rational(39, 40)), r"F^{-1}_{\chi^2_{(2 n)}}(0.975)"),
    (w.IntegralOf(R(t), t, 0, oo), r"\int_{0}^{+\infty} R(t)\,dt"),
    (w.Bar(-exp(-t), t, 0, oo), r"\Bigl[-e^{-t}\Bigr]_{0}^{+\infty}"),
    (w.Bar(x * t, t, 0, 1), r"\Bigl[t x\Bigr]_{t=0}^{1}"),
    (w.LimitOf(R(t), t, 0, 1), r"\lim_{t \to 0^{+}} R(t)"),
    (w.DerivativeOf(R(t), t, 2), r"\frac{d^{2}}{dt^{2}} R(t)"),
    (w.MaxOver(R(i), i, 1, n), r"\max_{i=1,\ldots,n} R(i)"),
    (w.ProductOver(1 - R(i), i, named("P")), r"\prod_{i \in P} [1 - R(i)]"),
    (w.Plus(*w.abridged(range(1, 11))), r"1 + 2 + 3 + \cdots + 10"),
    (w.Times(*w.abridged(range(1, 11), 2)), r"1 \times 2 \times \cdots \times 10"),
    (w.Listing(*w.abridged(range(1, 11), 2)), r"(1, 2, \ldots, 10)"),
    (w.Cases((t, t > 0), (0, True)), r"\begin{cases} {t}, & t > 0 \\ {0}, & \text{otherwise} \end{cases}"),
    (w.Span(0, oo), r"[0, +\infty)"),
    (w.UnionOf(w.Collection(), w.Collection(1, 2)), r"\emptyset \cup \{1, 2\}"),
    (w.Size(named("P")), r"\#P"),
    (w.Percent(97.5), r"97.5\%"),
    (w.Words("R&D_1"), r"\text{R\&D\_1}"),
    (w.Claim(a, "<=", b, "≈", 2), r"a \leq b \simeq 2"),
    (sp.binomial(n, i) * p**i, r"\binom{n}{i} p^{i}"),
    (sp.floor(x) + sp.Abs(x), r"\lvert x\rvert  + \lfloor x\rfloor"),
    (sp.erf(x), r"\mathrm{erf}(x)"),
    (sp.ImmutableMatrix([[0.5, X1]]), r"\begin{bmatrix} {0.5} & {X_{1}} \end{bmatrix}"),
]

UNAMBIGUOUS_FORMS = [
    (A - (B - c), "a - (b - c)"),
    (A - (-2), "a - (-2)"),
    (A + (-2), "a + (-2)"),
    (-(A + b), "-(a + b)"),
    (w.Minus(-A), "-(-a)"),
    (A * -2, r"a \times (-2)"),
    (A * -B, "a (-b)"),
    (w.Times(-2, -3), r"(-2) \times (-3)"),
    (w.Times(-A, b) ** 2, "(-a b)^{2}"),
    (w.Times(-(A + b), c), "-(a + b) c"),
    (w.Times(2, Rational(1, 3)), r"2 \times \frac{1}{3}"),
    (A * 2, r"a \times 2"),
    (w.Times(n, Symbol("MTTF")), r"n \times \mathrm{MTTF}"),
    (hold(-2) ** 2, "(-2)^{2}"),
    (-(hold(2) ** 2), "-2^{2}"),
    (hold(2e-9) ** 2, r"(2 \times 10^{-9})^{2}"),
    (hold(1e-9) ** 2, "(10^{-9})^{2}"),
    ((A**b) ** c, "(a^{b})^{c}"),
    (hold(exp(a)) ** 2, "(e^{a})^{2}"),
    (hold(Symbol("t_star")) ** 2, "(t^{*})^{2}"),
    (named("p^*") ** 2, "(p^*)^{2}"),
    (named("np") ** 2, "(np)^{2}"),
    (named("t_{(1)}") ** 2, "t_{(1)}^{2}"),
    (2 * named(r"1 - \alpha"), r"2 (1 - \alpha)"),
    (Notation("#1^2")(a + b), "(a + b)^2"),
    (Notation("F(1 - #1)")(a + b), "F(1 - (a + b))"),
    (Notation("t_#1")(10), "t_{10}"),
    (Notation(r"\lambda#1")(t), r"\lambda t"),
    (w.Times(w.SumOver(i, i, 1, n), a), r"\biggl(\sum_{i=1}^{n} i\biggr) a"),
    (w.Call(sp.factorial, n - 1), "(n - 1)!"),
    (w.AllOf(w.AnyOf(a < 1, b < 1), c < 1), r"(a < 1 \;\text{ or }\; b < 1) \;\text{ and }\; c < 1"),
]


@pytest.mark.parametrize(
    ("node", "tex"), LECTURERS_FORMS + UNAMBIGUOUS_FORMS, ids=lambda x: x if type(x) is str else ""
)
def test_formulas_print_as_a_lecturer_writes_them(node, tex):
    assert latex(node) == tex


@pytest.mark.parametrize(
    ("node", "tex"),
    [
        ((A + b) / (B * c), "(a + b)/(b c)"),
        (A / b * c, "(a/b) c"),
        (A / (B / c), "a/(b/c)"),
        (A / b / c, "(a/b)/c"),
        (1 / hold(2e-9), r"1/(2 \times 10^{-9})"),
        (A / Rational(1, 3), "a/(1/3)"),
        (1 - (-A) / b, "1 - (-a/b)"),
    ],
)
def test_a_slash_brackets_whatever_it_would_split(node, tex):
    assert latex(node, inline=True) == tex


@pytest.mark.parametrize(
    ("number", "tex"),
    [
        (0, "0"),
        (2.5, "2.5"),
        (0.0005, "0.0005"),
        (2e-9, r"2 \times 10^{-9}"),
        (-1.5e-7, r"-1.5 \times 10^{-7}"),
        (10**6, "1000000"),
        (3 * 10**20, r"3 \times 10^{20}"),
        (10**30 + 1, "1" + "0" * 29 + "1"),
        (Rational(-2, 3), r"-\frac{2}{3}"),
        (Rational(1, 2**20), r"\frac{1}{1048576}"),
        (w.Rounded(0.9998001, 0.9998, -6), "0.999800"),
        (w.Rounded(0.0020471, 0.002047, -6, True), r"2.047 \times 10^{-3}"),
        (w.Rounded(0.00100001, 0.001, -6, True), r"1.000 \times 10^{-3}"),
        (w.Rounded(-12.31, -12.3, -1), "-12.3"),
    ],
)
def test_numbers_keep_every_digit(number, tex):
    assert latex(number) == tex


@pytest.mark.parametrize(
    ("name", "tex"),
    [
        ("X12", "X_{12}"),
        ("X₁", "X_{1}"),
        ("lamda", r"\lambda"),
        ("λ", r"\lambda"),
        ("lambda_hat_0", r"\hat{\lambda}_{0}"),
        ("xbar", r"\bar{x}"),
        ("t_max", r"t_{\mathrm{max}}"),
        ("p_ij", "p_{ij}"),
        ("t_{(1)}", "t_{(1)}"),
        (r"\hat{\mu}", r"\hat{\mu}"),
        ("cost in %", r"\text{cost in \%}"),
        ("a_{1", r"\text{a\_\{1}"),
        ("a_{1}_{2}", r"\text{a\_\{1\}\_\{2\}}"),
        (r"\hat", r"\text{\textbackslash{}hat}"),
        (r"\nosuch", r"\text{\textbackslash{}nosuch}"),
    ],
)
def test_a_symbols_name_is_read_as_its_author_meant_it(name, tex):
    assert latex(Symbol(name)) == tex


def test_a_rounded_value_follows_simeq():
    assert [relation(sign) for sign in ("=", "≈", "≥", "⇔")] == ["=", r"\simeq", r"\geq", r"\Leftrightarrow"]


def test_a_template_with_too_few_arguments_is_refused():
    with pytest.raises(InputError, match="slot #2"):
        latex(Notation("F(#1, #2)")(t))


def test_a_symbol_is_set_off_from_a_factor_that_it_could_run_into():
    n, first, x = sp.symbols("n t_0 x")
    assert latex(hold(n) * first).startswith(r"n\,t")
    assert latex(hold(n) * (-hold(sp.log(x))) ** 2).startswith(r"n \times [-")


def test_a_differentiated_product_is_bracketed():
    u, v = sp.symbols("u v")
    assert latex(w.DerivativeOf(w.Times(u, v), u)).endswith("(u v)")


def test_a_function_of_several_variables_has_partial_derivatives():
    u, v = sp.symbols("u v")
    assert latex(w.DerivativeOf(Notation("L(#1, #2)")(u, v), u)).count(r"\partial") == 2


@pytest.mark.parametrize(
    ("given", "shown"),
    [(0.9048374180359595, r"0.9048374{\ldots}"), (6.931471805599453e-06, r"6.931471\ldots \times 10^{-6}")],
)
def test_a_given_that_python_computed_does_not_show_sixteen_digits(given, shown):
    assert latex(exact(given)) == shown
