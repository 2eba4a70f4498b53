"""A recorded key in symbols is compared by its meaning."""

import pytest

from derive.classroom.record import Key, changes

# The first of each pair is what release 0.1.0 recorded.
HAZARD = "22865*32135768311**(1/5)*32135768311**(4/5)*t**(3/2)/9294368444444446134489"
WEIBULL = (
    "exp(-3125000000000000000000000000000*sqrt(32121224192601790)*t**(5/2)"
    "/33141813250366874784229685740002194167734715339)"
)


def is_changed(old, new):
    return bool(changes((Key("1", old, ""),), (Key("1", new, ""),)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (HAZARD, "sqrt(10)*t**(3/2)/40000000"),
        (WEIBULL, "exp(-t**(5/2)/1284.84896770407**(5/2))"),
        ("exp(-10536051565782627*t/10000000000000000000)", "exp(t*log(9/10)/100)"),
        ("686014545117533*lambda*x**(lambda - 1)/1250000000000000", "lambda*x**(lambda - 1)*exp(-3/5)"),
        ("(p**2, 2*p - p**2)", "(p**2, p*(2 - p))"),
        ("Piecewise((1, t < 5), (exp(5 - t), True))", "Min(1, exp(5 - t))"),
    ],
)
def test_a_formula_that_is_written_anew_is_the_same_key(old, new):
    assert not is_changed(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (WEIBULL, "exp(-t**(5/2)/1284.85**(5/2))"),
        ("Piecewise((1, t < 500), (2, True))", "Piecewise((1, t < 501), (2, True))"),
        ("1 - p", "1 - q"),
        ("(p, 1)", "(p, 2)"),
        ("reject", "accept"),
        ("do not reject", "reject"),
        ("p", "__import__('os').getcwd()"),
    ],
)
def test_any_other_text_is_a_changed_key(old, new):
    assert is_changed(old, new)
