import re

import sympy as sp
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from derive.kernel import written as w
from derive.kernel.distributions import ChiSquareQuantile, NormalCdf
from derive.kernel.notation import Notation, named
from derive.typeset.engine import compile_pdf
from derive.typeset.formula import latex
from derive.typeset.linebreaks import broken, width

X = sp.symbols("X1:31")
i, t = sp.symbols("i t")


def tex_widths(formulas):
    """In em, as TeX sets them on display."""
    boxes = "\n".join(rf"\setbox0\hbox{{$\displaystyle {x}$}}\typeout{{width=\the\wd0}}" for x in formulas)
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,bm}"
    log = compile_pdf(preamble + "\n\\begin{document}\n" + boxes + "\nx\\end{document}").log
    widths = [float(points) / 10 for points in re.findall(r"^width=([\d.]+)pt", log, re.MULTILINE)]
    assert len(widths) == len(formulas)
    return widths


LEAVES = st.sampled_from(
    [
        *sp.symbols("p t n X1 lambda alpha MTTF t_star"),
        *map(w.written, [1, 2, 570, -3, 0.9, 2e-9, sp.Rational(1, 3), sp.oo]),
        w.Rounded(sp.pi, 3.141593, -6),
        named("E(T)"),
        w.Words("pump A"),
    ]
)


def branches(trees):
    several = st.lists(trees, min_size=2, max_size=5)
    return st.one_of(
        *(several.map(lambda parts, node=node: node(*parts)) for node in (w.Plus, w.Times, w.Listing, w.Collection)),
        several.map(lambda parts: w.Call(sp.Max, *parts)),
        *(st.builds(node, trees, trees) for node in (w.Over, w.Span)),
        st.builds(w.Power, trees, LEAVES),
        *(st.builds(node, trees) for node in (w.Minus, w.Root, Notation("R_T(#1)"))),
        st.builds(w.Call, st.sampled_from([sp.exp, sp.log, sp.Abs, sp.floor, NormalCdf]), trees),
        st.builds(w.Call, st.just(ChiSquareQuantile), LEAVES, trees),
        st.builds(lambda node, body: node(body, i, 1, 9), st.sampled_from([w.SumOver, w.IntegralOf, w.Bar]), trees),
        st.builds(lambda x, y: w.Cases((x, t > 0), (y, True)), trees, trees),
    )


TREES = st.lists(st.recursive(LEAVES, branches, max_leaves=12), min_size=3, max_size=5).map(lambda x: w.Plus(*x))


def random_formulas(count):
    found = []

    @settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(TREES)
    def collect(node):
        found.append(node)

    collect()
    return found


def test_random_formulas_compile_and_neither_width_nor_room_is_exceeded_in_tex():
    nodes = random_formulas(60)
    lines = [(line, room) for node in nodes for room in (18, 30) for line in broken(node, room)]
    real = tex_widths([latex(node) for node in nodes] + [line for line, _ in lines])
    assert len(lines) > 3 * len(nodes)
    for node, actual in zip(nodes, real, strict=False):
        assert actual <= width(node) <= 1.15 * actual + 0.5, latex(node)
    for (line, room), actual in zip(lines, real[len(nodes) :], strict=True):
        assert actual <= room, line


def test_what_fits_is_one_line():
    assert broken(X[0] + X[1], 20) == ["X_{1} + X_{2}"]


def test_a_sum_of_products_breaks_at_its_outer_signs_and_loses_nothing():
    node = w.Plus(*((1 - w.hold(a)) * (1 - w.hold(b)) for a, b in zip(X[:6], X[6:12], strict=True)))
    lines = broken(node, 22)
    assert len(lines) == 3
    assert all(line.startswith("+ (1 - ") for line in lines[1:])
    assert " ".join(lines) == latex(node)


def test_a_claim_breaks_at_its_relation():
    assert broken(w.Claim(w.Plus(*X[:5]), "≤", w.Plus(*X[5:8])), 16)[1] == r"\leq X_{6} + X_{7} + X_{8}"


def test_a_broken_product_goes_on_with_times():
    lines = broken(w.Times(*(1 - w.hold(x) for x in X[:8])), 20)
    assert [line[:9] for line in lines] == ["(1 - X_{1", r"\times (1"]


def test_a_listing_breaks_after_commas():
    lines = broken(w.Collection(*X), 20)
    assert len(lines) > 2
    assert all(line.endswith(",") for line in lines[:-1])


def test_a_fraction_too_wide_takes_a_slash_and_brackets():
    assert broken(w.Over(w.Plus(*X[:8]), 2 * t), 15) == [
        "(X_{1} + X_{2} + X_{3} + X_{4} + X_{5}",
        "+ X_{6} + X_{7} + X_{8})/(2 t)",
    ]
