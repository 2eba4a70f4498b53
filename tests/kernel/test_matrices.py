"""Matrix products keep their order, in the check and on the page."""

import pytest
import sympy as sp

from derive import Block, Derivation, InputError, StepError, check, hold
from derive.kernel.plain import plain
from derive.kernel.written import Claim, DerivativeOf, MatrixOf, ProductOver, SumOver, written
from derive.typeset.formula import latex

n, m = sp.symbols("n m", integer=True, positive=True)
t = sp.Symbol("t", positive=True)
P, Q, R = (sp.MatrixSymbol(name, 2, 2) for name in "PQR")
U, V = (sp.MatrixSymbol(name, n, n) for name in "UV")
WIDE, TALL, x = sp.MatrixSymbol("W", 2, 3), sp.MatrixSymbol("T", 3, 2), sp.MatrixSymbol("x", 2, 1)
A, B = sp.symbols("A B", commutative=False)
F, G = (sp.Function(name, commutative=False) for name in "FG")
EYE = sp.Identity(2)
M, N = sp.Matrix([[1, 2], [3, 4]]), sp.Matrix([[0, 1], [1, 0]])
MN, NM = sp.Matrix([[2, 1], [4, 3]]), sp.Matrix([[3, 4], [1, 2]])
SHEAR = hold(sp.Matrix([[1, 1], [0, 1]]))


def laws(p, q):
    """Pairs of equal sides, each with what it would also equal if the factors commuted."""
    return [
        (hold(q) * p, q * p, p * q),
        ((p + q) ** 2, p**2 + p * q + q * p + q**2, p**2 + 2 * p * q + q**2),
        (hold(p * q).T, hold(q).T * hold(p).T, hold(p).T * hold(q).T),
        (hold(p * q) ** -1, q**-1 * p**-1, p**-1 * q**-1),
        ((hold(p) + q) * (hold(p) - q), p**2 - p * q + q * p - q**2, p**2 - q**2),
        (hold(p * q) ** 2, p * q * p * q, p**2 * q**2),
        (hold(p * q) ** m * p, p * hold(q * p) ** m, hold(p) ** (m + 1) * hold(q) ** m),
        (p**-1 - q**-1, p**-1 * (q - p) * q**-1, (q - p) * p**-1 * q**-1),
        (DerivativeOf((p + t * q) ** 2, t), p * q + q * p + 2 * t * q**2, 2 * (p + t * q) * q),
        (t * hold(q) * p / 2, t * q * p / 2, t * p * q / 2),
    ]


@pytest.mark.parametrize(
    ("start", "right", "wrong"),
    [
        *laws(P, Q),
        *laws(U, V),
        *laws(A, B),
        (hold(M) * N, MN, NM),
        (hold(P) * Q - P * Q, 0, 1),
        (N * hold(M), NM, MN),
        (MatrixOf([1, 2], [3, 4]) @ MatrixOf([0, 1], [1, 0]), MatrixOf([2, 1], [4, 3]), NM),
        (hold(M).inv(), sp.Matrix([[-2, 1], [1.5, -0.5]]), sp.Matrix([[-2, 1.5], [1, -0.5]])),
        (EYE - hold(M), sp.Matrix([[0, -2], [-3, -3]]), sp.Matrix([[0, -1], [-2, -3]])),
        (SHEAR**m, sp.Matrix([[1, m], [0, 1]]), sp.Matrix([[1, 1], [0, 1]])),
        ((EYE - Q) ** -1, EYE + Q * (EYE - Q) ** -1, EYE + Q),
        ((1 - A) ** -1, 1 + A * (1 - A) ** -1, 1 + A),
        (sp.Trace(P * Q * R), sp.Trace(Q * R * P), sp.Trace(Q * P * R)),
        (sp.Determinant(P * Q), sp.Determinant(Q * P), sp.Determinant(P + Q)),
        (hold(x).T * P * x, x.T * P.T * x, x.T * P**2 * x),
        (hold(sp.Matrix([[1, 1]])) * M * sp.Matrix([1, 0]), 4, 3),
        (hold(WIDE * TALL).T, TALL.T * WIDE.T, WIDE.T * TALL.T),
        (SumOver(hold(P) ** m, m, 1, 2), P + P**2, 2 * P),
        (ProductOver(hold(P) + m * hold(Q), m, 0, 1), P * (P + Q), (P + Q) * P),
        ((P * Q)[0, 1], P[0, 0] * Q[0, 1] + P[0, 1] * Q[1, 1], (Q * P)[0, 1]),
    ],
    ids=lambda side: plain(written(side)),
)
def test_a_step_holds_in_one_order_only(start, right, wrong):
    assert Derivation(start).equals(right, "algebra").steps
    with pytest.raises(StepError, match="is false"):
        Derivation(start).equals(wrong, "algebra")


@pytest.mark.parametrize(
    "step",
    [
        lambda: Derivation(sp.exp(A + B)).equals(sp.exp(A) * sp.exp(B)),
        lambda: Derivation(Claim(A * B, "=", 1 + A)).iff(Claim(B * A, "=", 1 + A)),
        lambda: Derivation(Claim(P * Q, "=", R)).iff(Claim(Q * P, "=", R)),
        lambda: Derivation(F(t) * G(t)).equals(G(t) * F(t)),
        lambda: Derivation(A**2).at_least(0),
        lambda: Block("Claim", Claim(hold(M) * N, "=", NM)),
    ],
)
def test_what_is_true_of_numbers_alone_is_refused(step):
    with pytest.raises(StepError):
        step()


def test_a_term_of_a_matrix_equation_can_change_sides():
    assert Derivation(Claim(x, "=", Q * x + P * x)).iff(Claim((EYE - Q) * x, "=", P * x)).steps


def test_matrices_that_are_said_to_commute_can_be_taken_on_the_authors_word():
    start = Derivation(P * Q, assuming=sp.Eq(P * Q, Q * P))
    assert start.assume(Q * P).steps[0].evidence == "assumed"
    with pytest.raises(StepError):
        Derivation(P * Q).assume(Q * P)


@pytest.mark.parametrize(("p", "q"), [(P, Q), (U, V), (A, B)])
def test_explicit_matrices_go_in_where_their_symbols_stood(p, q):
    chain = Derivation(q * p).substitute({p: M, q: N})
    assert plain(chain.last) == "[[0, 1], [1, 0]]*[[1, 2], [3, 4]]"
    assert chain.expr == chain.simplified().expr == NM
    with pytest.raises(StepError):
        chain.equals(MN)


def test_a_value_settles_the_size_of_the_identity():
    chain = Derivation(hold(U) + U * V).equals(U * (sp.Identity(n) + V))
    assert chain.substitute({U: M, V: N}).expr == M + MN


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (lambda: Derivation(hold(WIDE) * P).simplified(), "2 × 3 matrix cannot be multiplied by a 2 × 2"),
        (lambda: Derivation(hold(WIDE) + P).simplified(), "cannot be added"),
        (lambda: Derivation(1 - hold(M)).simplified(), "a number and a 2 × 2 matrix cannot be added"),
        (lambda: Derivation(hold(WIDE) ** 2).simplified(), "not square"),
        (lambda: Derivation(hold(P) / Q).simplified(), "inverse"),
        (lambda: Derivation(hold(A) / B).simplified(), "inverse"),
        (lambda: Derivation(P**-1).substitute({P: sp.ones(2)}), "no inverse"),
        (lambda: Derivation(P * Q).substitute({P: sp.eye(3)}), "cannot be a 3 × 3"),
        (lambda: Derivation(P * Q).substitute({P: 2}), "cannot be a number"),
        (lambda: Derivation(sp.Symbol("y") * t).substitute({sp.Symbol("y"): M}), "stands for a number"),
    ],
)
def test_a_shape_that_does_not_fit_is_named(step, cause):
    with pytest.raises(InputError, match=cause):
        step()


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        (Q * P, "Q P"),
        (B * A**-1 * 2, "2 B A^{-1}"),
        (Q.T * P**-1, r"Q^{\top} P^{-1}"),
        (hold(P * Q).T, r"(P Q)^{\top}"),
        ((EYE - Q) ** -1, r"(\mathbf{I} - Q)^{-1}"),
        (Q**2 + Q * P - 2 * P * Q + P**2, "P^{2} - 2 P Q + Q P + Q^{2}"),
        (hold(sp.Matrix([[1, 2]])).T * Q, r"\begin{bmatrix} {1} & {2} \end{bmatrix}^{\top} Q"),
    ],
)
def test_the_page_keeps_the_order(formula, tex):
    assert latex(formula).replace(" ", "") == tex.replace(" ", "")


def test_a_product_in_another_order_is_not_marked_right_or_wrong():
    one, other = sp.symbols("A B", commutative=False)
    assert check("A*B", one * other).correct
    assert check("B*A", one * other).status == "undecided"
