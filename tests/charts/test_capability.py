import numpy as np
import pytest
from scipy import stats
from sympy import Rational, symbols

from derive.charts import Capability
from derive.errors import InputError


def test_piston_rings_have_their_published_indices():
    rings = Capability(lsl=73.95, usl=74.05, target=74.02, mean=74.001176, sd=0.009785039, n=125)
    found = [x.value for x in (rings.cp(), rings.cpl(), rings.cpu(), rings.cpk(), rings.cpm())]
    assert found == pytest.approx([1.7032805558, 1.7433417145, 1.6632193971, 1.6632193971, 0.7855956769])
    assert rings.cp_interval(confidence=0.95).value == pytest.approx((1.4914108431, 1.9148263176))


def test_a_far_tail_keeps_its_digits():
    found = Capability(usl=30, mean=0, sd=1).nonconforming().value
    assert found == pytest.approx(stats.norm.sf(30), rel=1e-9, abs=0)


def test_measurements_give_the_sample_mean_and_standard_deviation():
    data = np.array([9.1, 10.2, 9.9, 10.8, 11.1, 9.4, 9.0])
    assert Capability(lsl=8, data=data).cpk().value == pytest.approx((data.mean() - 8) / (3 * data.std(ddof=1)))


def test_indices_are_formulas_in_the_authors_symbols():
    mean, sd = symbols("mu sigma")
    process = Capability(lsl=1, usl=5, mean=mean, sd=sd)
    assert process.cp().expr == 2 / (3 * sd)
    assert process.cpk().expr.subs({mean: 4, sd: 2}) == Rational(1, 6)


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda: Capability(mean=0, sd=1), "needs a specification limit"),
        (lambda: Capability(lsl=2, usl=2, sd=1), "lsl must be below usl"),
        (lambda: Capability(lsl=0, usl=2, sd=0), "sd must be above 0"),
        (lambda: Capability(lsl=0, usl=2, target=3, sd=1), "outside the specification"),
        (lambda: Capability(lsl=0, data=[1, 1]), "two different measurements"),
        (lambda: Capability(lsl=0, data=[1, 2], sd=1), "either"),
        (lambda: Capability(lsl=0, mean=1, sd=1).cp(), "both specification limits"),
        (lambda: Capability(lsl=0, mean=1, sd=1).cpu(), "usl="),
        (lambda: Capability(lsl=0, usl=2, sd=1).cpk(), "give mean="),
        (lambda: Capability(lsl=0, usl=2, sd=1).cp_interval(), "give n="),
    ],
)
def test_impossible_givens_are_refused_with_the_reason(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask()
