import pytest
import sympy as sp

from derive import Derivation, Exam, Solution
from derive.errors import InputError, StepError
from derive.kernel.plain import plain
from derive.kernel.written import MatrixOf, hold
from derive.typeset.document import render
from derive.typeset.engine import compile_pdf
from derive.typeset.formula import latex
from derive.typeset.linebreaks import broken, width
from tests.problems.shipped import COURSE

LARGE = MatrixOf(*([1000 * i + j for j in range(1, 31)] for i in range(1, 31)))


def test_a_small_matrix_is_printed_whole():
    matrix = MatrixOf([1, 0.5], [0, 1])
    assert latex(matrix) == r"\begin{bmatrix} {1} & {0.5} \\ {0} & {1} \end{bmatrix}"
    assert plain(matrix) == "[[1, 0.5], [0, 1]]"


def test_a_large_matrix_keeps_its_corners():
    assert all(part in latex(LARGE) for part in ("1001", "1030", "30001", "30030", r"\cdots", r"\vdots", r"\ddots"))
    assert "15015" not in latex(LARGE) + plain(LARGE)


def test_a_matrix_loses_columns_until_it_fits():
    (narrow,) = broken(LARGE, 16)
    assert width(LARGE) > 16
    assert narrow.split(r"\\")[0].count("&") <= 3


def test_matrices_are_compared_entry_by_entry():
    start = Derivation(MatrixOf([1 - hold(0.25), 0], [0, 1]))
    assert start.equals(MatrixOf([0.75, 0], [0, 1])).value == ((0.75, 0), (0, 1))
    with pytest.raises(StepError):
        start.equals(MatrixOf([0.75, 0], [1, 0]))


def test_ragged_rows_are_refused():
    with pytest.raises(InputError, match="same length"):
        MatrixOf([1, 2], [3])


def test_a_matrix_can_stand_over_a_sign():
    unknown = sp.MatrixSymbol("P", 2, 2)
    exam = Exam("Matrices")
    exam.question("A product.").part("Find it.", Solution.of(Derivation(unknown**2).substitute({unknown: sp.eye(2)})))
    assert "Overfull" not in compile_pdf(render(exam, "solutions", COURSE).tex).log
