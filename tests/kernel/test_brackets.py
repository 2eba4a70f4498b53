import dataclasses
import math

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sympy import Rational, ceiling

from derive import Derivation, StepError
from derive.inference import LifeTest
from derive.kernel import distributions as d
from derive.kernel.brackets import Bracketed, as_printed
from derive.kernel.numbers import Conventions, Tables, working_under
from derive.kernel.solution import Answer
from derive.kernel.written import Call, Claim, hold
from derive.typeset.formula import latex

BY_TABLE = Conventions(table_mode=True)
TAIL = 1 - Call(d.ChiSquareCdf, 4, 11.8208)


def worked(line, conventions=BY_TABLE):
    with working_under(conventions):
        return Derivation.define("p", line).evaluate()


def carried(formula, line=TAIL):
    earlier = worked(line)
    with working_under(BY_TABLE):
        return Derivation(formula(hold(earlier.start))).using(earlier).evaluate()


def ends(chain):
    return tuple(map(float, chain.last.ends))


def first_at_fifty(xi):
    return (1 - xi) ** 49 * xi


@pytest.mark.parametrize(
    ("call", "levels", "exact"),
    [
        (Call(d.ChiSquareCdf, 4, 11.8208), (0.975, 0.99), stats.chi2.cdf(11.8208, 4)),
        (Call(d.ChiSquareCdf, 4, 25), (0.9995, 1), stats.chi2.cdf(25, 4)),
        (Call(d.ChiSquareCdf, 9, 0.5), (0, 0.0005), stats.chi2.cdf(0.5, 9)),
        (Call(d.StudentCdf, 10, -2), (0.025, 0.05), stats.t.cdf(-2, 10)),
        (Call(d.FisherCdf, 5, 10, 3), (0.925, 0.95), stats.f.cdf(3, 5, 10)),
    ],
)
def test_a_probability_between_entries_lies_between_their_columns_and_keeps_its_exact_value(call, levels, exact):
    assert ends(worked(call)) == levels
    for mode in (BY_TABLE, Conventions()):
        answer = Answer.of(worked(call, mode), "")
        assert answer.table_bracket == pytest.approx(levels)
        assert answer.value == pytest.approx(exact)
        assert float(answer.exact_result.shown) == pytest.approx(exact, abs=1e-6)


def test_the_page_names_the_entries_and_says_that_the_number_is_in_the_bracket():
    chain = worked(TAIL)
    step = chain.steps[-2]
    assert "11.14 < 11.8208 < 13.28" in str(step.reason)
    sign, line = as_printed(step.left, step.relation, step.right)
    assert (sign, latex(line)) == ("∈", "(1 - 0.99, 1 - 0.975)")
    assert latex(Claim(chain.start, "≈", chain.last)) == r"p \in (0.01, 0.025)"


def test_a_peak_inside_the_bracket_is_its_upper_end():
    chain = carried(first_at_fifty)
    assert ends(chain) == (math.floor(1e6 * first_at_fifty(0.01)) / 1e6, math.ceil(1e6 * first_at_fifty(0.02)) / 1e6)
    assert any("not monotone" in str(step.reason) for step in chain.steps)


@pytest.mark.parametrize(
    "wrong",
    [
        (first_at_fifty(0.01) - 1e-6, first_at_fifty(0.025) + 1e-6),
        (0.006112, 0.007433),
        (0.006111, 0.007431),
        (0.007433, 0.006111),
    ],
)
def test_a_bracket_that_misses_part_of_the_range_is_refused(wrong):
    step = carried(first_at_fifty, 1 - Call(d.ChiSquareCdf, 4, 13)).steps[-1]
    assert step.right.ends == (Rational("0.006111"), Rational("0.007433"))
    with pytest.raises(StepError, match="does not hold"):
        dataclasses.replace(step, right=Bracketed.of(step.right, Tables(), wrong, step.right.name))


def test_two_brackets_in_one_formula_take_opposite_ends():
    chain = worked(Call(d.ChiSquareCdf, 4, 11.8208) - Call(d.ChiSquareCdf, 4, 0.6))
    assert ends(chain) == (0.925, 0.965)


@pytest.mark.parametrize(
    ("formula", "line", "exact"),
    [
        (lambda p: 1 / p, 1 - Call(d.ChiSquareCdf, 4, 25), 1 / stats.chi2.sf(25, 4)),
        (lambda p: 1 / (p - 0.0171), TAIL, 1 / (stats.chi2.sf(11.8208, 4) - 0.0171)),
        (lambda p: Call(ceiling, 1 / p), TAIL, math.ceil(1 / stats.chi2.sf(11.8208, 4))),
        (lambda p: p, Call(d.ChiSquareCdf, 4, 11.142), stats.chi2.cdf(11.142, 4)),
    ],
)
def test_what_no_bracket_can_hold_is_computed(formula, line, exact):
    chain = carried(formula, line)
    assert not chain.last.has(Bracketed)
    assert Answer.of(chain, "").table_bracket is None
    assert float(getattr(chain.last, "shown", chain.last)) == pytest.approx(exact, abs=1e-6)


def test_a_p_value_is_bracketed():
    cycles = [20400, 30000, 50700, 57750, 60300, 74100, 78300, 144000, 153500, 166000]
    with working_under(BY_TABLE):
        test = LifeTest(failures=cycles, units=20).bartlett_test(significance=0.1)
    assert 0.2 < stats.chi2.cdf(6.32984873507, 9) < 0.3
    assert [ends(block.derivations[-1]) for block in test.blocks if str(block.title) == "p-value"] == [(0.4, 0.6)]


@settings(derandomize=True, deadline=None, max_examples=3)
@given(st.integers(2, 12), st.integers(15, 60), st.integers(2, 80))
def test_a_carried_bracket_is_the_range_over_the_earlier_one(degrees, tenths, m):
    tail = 1 - Call(d.ChiSquareCdf, degrees, Rational(degrees * tenths, 20))
    xi = numpy.linspace(*ends(worked(tail)), 20001)
    heights = (1 - xi) ** m * xi
    lower, upper = ends(carried(lambda p: (1 - p) ** m * p, tail))
    assert lower <= heights.min() and heights.max() <= upper
    assert (lower, upper) == pytest.approx((heights.min(), heights.max()), rel=2e-3)
