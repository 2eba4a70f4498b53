import dataclasses
import math

import numpy
import pytest
from scipy import stats
from sympy import Rational, Symbol

from derive import Derivation, StepError
from derive.kernel import distributions as d
from derive.kernel.numbers import Conventions, Tables, working_under
from derive.kernel.rounding import rounded
from derive.kernel.solution import Answer
from derive.kernel.table_sheets import sheets
from derive.kernel.written import Call, Claim, Rounded, hold
from derive.typeset.formula import latex

BY_TABLE = Conventions(table_mode=True)


def phi(z):
    return Call(d.NormalCdf, z)


def worked(line, conventions=BY_TABLE):
    with working_under(conventions):
        return Derivation(line).evaluate()


def marks(chain):
    return [str(step.reason or "") for step in chain.steps]


def arl(spread):
    return 1 / phi((3 - Call(d.NormalQuantile, 0.998)) / spread)


def misleading_signal():
    width = Call(d.NormalQuantile, 0.999)
    quiet = Call(d.ChiSquareCdf, 4, Call(d.ChiSquareQuantile, 4, 0.999))
    return (1 - quiet) / (1 / (phi(width - 0.1) - phi(-width - 0.1)) - quiet)


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        (arl(1), "1.825484"),
        (arl(1.25), "1.852538"),
        (misleading_signal(), "0.322121"),
        (Call(d.PoissonCdf, 9, 8) - Call(d.PoissonCdf, 9, 7), "0.1318"),
        (Call(d.PoissonCdf, 9, 11) - Call(d.PoissonCdf, 9, 10), "0.0970"),
        (Call(d.BinomialCdf, 5, 0.5, 0), "0.0313"),
        (Call(d.ChiSquareCdf, 4, 11.14), "0.975"),
        (Call(d.ChiSquareQuantile, 20, 0.025), "9.591"),
        (Call(d.StudentQuantile, 10, 0.975), "2.228"),
        (Call(d.FisherQuantile, 5, 10, 0.95), "3.326"),
        (phi(-3.19), "0.0007"),
    ],
)
def test_published_table_results_are_reached_and_known_in_either_mode(line, printed):
    assert str(worked(line).last) == printed
    by_table, exact = (Answer.of(worked(line, mode), "") for mode in (BY_TABLE, Conventions()))
    assert by_table.table_value == exact.table_value == pytest.approx(float(printed), abs=5e-7)
    assert by_table.value == exact.value != exact.table_value
    assert by_table.exact_result == exact.result


def test_nested_look_ups_are_read_from_the_inside_out():
    chain = worked(arl(1.25))
    assert marks(chain) == ["table", "", "table", ""]
    for step, digits in zip(chain.steps, ("2.8782", "(0.10)", "0.5398", "1.852538"), strict=True):
        assert digits in str(step.right)


def test_exact_working_gives_a_compound_argument_its_own_line():
    chain = worked(1 - phi((hold(7) - 4) / 2), Conventions())
    assert marks(chain) == ["", "", ""]
    assert "(1.5)" in str(chain.steps[0].right)
    assert chain.value == pytest.approx(stats.norm.sf(1.5))


def test_a_claim_marks_its_reading_of_the_table():
    chain = worked(Claim(Symbol("t"), "≤", 100 * Call(d.NormalQuantile, 0.9)))
    assert marks(chain) == ["table"]
    assert str(chain.last).endswith("128.16")


def test_later_working_goes_on_from_the_table_value():
    with working_under(BY_TABLE):
        signal = Derivation.define("p", phi(0.1218)).evaluate()
        chain = Derivation(1 / signal.start).using(signal).evaluate()
    assert str(chain.last) == "1.825484"
    assert "table" not in marks(chain)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        (1 / phi(-4.5), 1 / stats.norm.cdf(-4.5)),
        (1 / (phi(1.002) - phi(1.001)), 1 / (stats.norm.cdf(1.002) - stats.norm.cdf(1.001))),
        (phi(1.001) / phi(1.002), stats.norm.cdf(1.001) / stats.norm.cdf(1.002)),
        (Call(d.ChiSquareQuantile, 4.5, 0.9), stats.chi2.ppf(0.9, 4.5)),
        (Call(d.ChiSquareCdf, 4.5, 11.8208), stats.chi2.cdf(11.8208, 4.5)),
        (Call(d.BetaQuantile, 2, 3, 0.9), stats.beta.ppf(0.9, 2, 3)),
    ],
)
def test_what_no_table_can_give_stays_exact_and_unmarked(line, value):
    chain = worked(line)
    assert "table" not in marks(chain)
    assert float(chain.last.shown) == pytest.approx(value, abs=1e-6)
    assert Answer.of(chain, "").table_value == pytest.approx(value)


@pytest.mark.parametrize("digits", [5477, 5479, 5485])
def test_a_wrong_table_digit_is_refused_even_if_it_is_the_exact_one(digits):
    step = worked(phi(0.1218)).steps[-1]
    with pytest.raises(StepError, match="does not round"):
        dataclasses.replace(step, right=Rounded(step.right.source, Rational(digits, 10**4), -4, False, Tables()))


def test_a_comparison_never_prints_digits_that_contradict_its_sign():
    with working_under(BY_TABLE):
        point = rounded(Call(d.ChiSquareQuantile, 9, 0.95))
    assert latex(Claim(17, ">", point)) == "17 > 16.92"
    assert latex(Claim(16.9195, ">", point)).startswith("16.9195 > 16.919")
    assert "16.92" not in latex(Claim(Symbol("c"), "≈", point, "<", 16.9195))


def test_every_printed_entry_is_scipys_value_rounded():
    laws = {
        d.NormalCdf: lambda row, column, _: stats.norm.cdf(row + column),
        d.NormalQuantile: lambda row, column, _: stats.norm.ppf(row + column),
        d.ChiSquareQuantile: lambda row, column, _: stats.chi2.ppf(column, row),
        d.StudentQuantile: lambda row, column, _: stats.t.ppf(column, row),
        d.PoissonCdf: lambda row, column, _: stats.poisson.cdf(row, column),
        d.BinomialCdf: lambda row, column, caption: stats.binom.cdf(row, caption[1], column),
    }
    for sheet in sheets(Tables()):
        for panel in sheet.panels:
            rows = [float(row[0]) for row in panel.body]
            for index, heading in enumerate(panel.header, 1):
                values = laws[sheet.formula.function](numpy.array(rows), float(heading), panel.caption)
                for row, value in zip(panel.body, values, strict=True):
                    unit = math.pow(10, -len(row[index].partition(".")[2])) if row[index] else 1e-4
                    assert abs(float(row[index] or 1) - value) <= 0.500001 * unit, (sheet.title, row[0], heading)


@pytest.mark.parametrize(
    ("line", "read", "result"),
    [
        (phi(-6.4) + phi(-3.2), "0.0000 + 0.0007", "0.0007"),
        (1 - (phi(7) - phi(-1)), "1.0000 - 0.1587", "0.1587"),
        (1 / (phi(-4) + phi(-3)), "0.0000 + 0.0013", "769.230769"),
    ],
)
def test_a_sum_of_entries_takes_a_far_tail_as_printed(line, read, result):
    chain = worked(line)
    assert read in repr(chain)
    assert repr(chain).endswith(f"≈ {result}")


def test_a_sum_of_far_tails_alone_is_computed():
    shown = worked(phi(-5) + phi(-6)).last.shown
    assert float(shown) == pytest.approx(stats.norm.cdf([-5, -6]).sum(), rel=1e-3)
