from sympy import Symbol

from derive import check
from derive.systems import parallel, series


def test_a_system_is_shown_as_a_picture():
    assert series(1, parallel(2, 3))._repr_png_().startswith(b"\x89PNG")


def test_a_verdict_shows_the_answer_as_it_was_read():
    p = Symbol("p")
    shown = check("1-(1-p)^2", 2 * p - p**2)._repr_markdown_()
    assert shown.startswith("**Correct.**")
    assert shown.endswith("Read as $1 - (1 - p)^{2}$")


def test_what_a_student_typed_is_never_markup():
    shown = check("<script>$x$ \\evil", 1)._repr_markdown_()
    assert shown.startswith("**Unreadable.**")
    assert "<script" not in shown
    assert "\\" not in shown
