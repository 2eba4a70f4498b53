import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.marking.fingerprints import far_apart, identical

x, y = sp.symbols("x y", real=True)
POINT = {x: 1.37, y: 0.61}
polynomials = st.recursive(
    st.sampled_from([x, y, 1, 2, 7]).map(w.written),
    lambda part: st.one_of(
        st.builds(w.Plus, part, part),
        st.builds(w.Times, part, part),
        st.builds(w.Minus, part),
        st.builds(w.Power, part, st.integers(1, 3)),
    ),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(polynomials, polynomials)
def test_the_quick_tests_agree_with_multiplying_out(a, b):
    expanded = w.written(sp.expand(meaning(a)))
    assert identical(a, expanded)
    assert not far_apart(a, expanded, POINT)
    assert identical(a, b) == (sp.expand(meaning(a) - meaning(b)) == 0)


def test_cancellation_is_not_taken_for_a_difference():
    assert not far_apart(w.hold(x) + 10**20 - 10**20, x, POINT)
    assert not far_apart((w.hold(x) - y) ** 30, w.written(sp.expand((x - y) ** 30)), POINT)
    assert far_apart(w.hold(x) * 1.001, x, POINT)


def test_a_root_of_a_square_is_not_taken_for_its_base():
    assert not identical(w.Root(w.hold(x) ** 2), x)
    assert not identical((w.hold(x) ** 2) ** (w.hold(1) / 2), x)
