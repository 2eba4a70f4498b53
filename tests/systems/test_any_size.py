import pytest
from scipy.stats import binom
from sympy import Rational, Symbol, symbols

from derive.errors import InputError
from derive.systems import k_out_of_n, parallel, series

k, n, p = symbols("k n p")


@pytest.mark.parametrize(("needed", "size"), [(2, n), (k, n), (k, 7), (n - 1, n), (1, n), (n, n)])
def test_a_symbol_for_k_or_n_gives_the_binomial_tail(needed, size):
    at = {k: 3, n: 7, p: Rational(3, 5)}
    found = k_out_of_n(needed, size).reliability(p).expr.subs(at).doit()
    assert float(found) == pytest.approx(binom.sf(int((needed + 0 * n).subs(at)) - 1, 7, 0.6))


def test_a_lone_n_counts_components_and_a_lone_state_names_one():
    assert series(n).reliability(p).expr == p**n
    assert parallel(Symbol("X3", integer=True)).components == (3,)


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: k_out_of_n(2, n).minimal_paths(), "give k and n as numbers"),
        (lambda: k_out_of_n(2, n).reliability([0.9, 0.8]), "one p for all"),
        (lambda: k_out_of_n(2, n).reliability(n), "another symbol"),
        (lambda: k_out_of_n(n + 1, n), "k cannot be"),
        (lambda: k_out_of_n(k, 1, 1, 2), "distinct components"),
    ],
)
def test_what_needs_the_components_listed_is_refused(call, reason):
    with pytest.raises(InputError, match=reason):
        call()
