from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import check, say
from derive.exam.course import Course
from derive.kernel import written as w
from derive.kernel.blocks import Table
from derive.kernel.distributions import BinomialCdf
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.numbers import Conventions, working_under
from derive.kernel.rounding import rounded
from derive.kernel.text import listed
from derive.marking.reading import read, readings
from derive.typeset.formula import latex
from derive.typeset.prose import Prose
from derive.typeset.tables import grids


@pytest.fixture(autouse=True, scope="module")
def comma():
    with working_under(Conventions(decimal_comma=True)):
        yield


@pytest.mark.parametrize(
    ("node", "tex"),
    [
        (2.5e-9, r"2{,}5 \times 10^{-9}"),
        (w.Span(0.25, 1.5), r"[0{,}25;\, 1{,}5]"),
        (w.Collection(1, 2), r"\{1;\, 2\}"),
        (w.Call(BinomialCdf, 10, 0.1, 2), r"F_{\text{Binomial}(10;\,0{,}1)}(2)"),
        (w.Call(sp.gamma, 1.5), r"\Gamma(1{,}5)"),
    ],
)
def test_semicolons_part_items_and_the_print_reads_back_one_way(node, tex):
    assert latex(node) == tex
    assert meaning(read(tex)) == meaning(w.written(node))


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(1, 10**7), st.integers(1, 9))
def test_a_printed_decimal_is_read_first_as_that_decimal(digits, places):
    number = sp.Rational(Fraction(digits, 10**places))
    assert meaning(readings(latex(number))[0].node) == number


def test_a_key_that_looks_like_thousands_is_still_right():
    assert check(latex(6.056), 6.056).correct


def test_names_and_typed_text_are_left_alone():
    assert latex(Notation("R_{1,2}(#1)")(0.5)) == "R_{1,2}(0{,}5)"
    assert Prose(Course()).statement(say("See 1.2, $0.5$ and {p}", p=0.5)) == "See 1.2, $0.5$ and $0{,}5$"


def test_a_list_in_a_sentence_takes_semicolons_only_if_it_holds_a_decimal():
    set_text = Prose(Course()).statement
    assert set_text(listed([0.5, 2, 3])) == "$0{,}5$; $2$ and $3$"
    assert set_text(listed([1, 2, 3])) == "$1$, $2$ and $3$"


def test_a_column_aligns_on_the_comma():
    (grid,) = grids(Table(["x"], [[0.25], [1.5], [3]]), Prose(Course()).statement)
    assert grid.rows == [["${0{,}25}$"], [r"${1{,}5}\phantom{0}$"], [r"${3}\phantom{{,}00}$"]]


@pytest.mark.parametrize(("decimals", "digits", "tex"), [(0, 3, "3{,}14"), (2, 6, "3{,}14159"), (4, 3, "3{,}1416")])
def test_a_result_has_both_its_decimals_and_its_significant_digits(decimals, digits, tex):
    with working_under(Conventions(decimals=decimals, significant_digits=digits, decimal_comma=True)):
        assert latex(rounded(sp.pi)) == tex
