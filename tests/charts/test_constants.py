import math

import numpy as np
import pytest
from scipy import special
from scipy.integrate import quad, simpson
from scipy.stats import chi, studentized_range

from derive.charts.constants import c4, d2, d3, range_above, range_below
from derive.kernel.rounding import value_of


@pytest.mark.parametrize("n", [2, 5, 25])
def test_c4_is_the_mean_of_a_scaled_chi_variable(n):
    assert value_of(c4(n)) == pytest.approx(chi.mean(n - 1) / math.sqrt(n - 1), rel=1e-12)


def test_the_range_of_two_or_three_has_its_closed_moments():
    squares = [2 - 4 / math.pi, 2 + (3 * math.sqrt(3) - 9) / math.pi]
    assert [value_of(d2(n)) * math.sqrt(math.pi) for n in (2, 3)] == pytest.approx([2, 3], rel=1e-10)
    assert [value_of(d3(n)) ** 2 for n in (2, 3)] == pytest.approx(squares, rel=1e-10)


@pytest.mark.parametrize("n", [25, 1000])
def test_d2_and_d3_are_the_moments_of_the_range(n):
    w = np.linspace(0, 14, 141)
    above = studentized_range.sf(w, n, np.inf)
    mean = simpson(above, x=w)
    wanted = mean, math.sqrt(simpson(2 * w * above, x=w) - mean**2)
    assert (value_of(d2(n)), value_of(d3(n))) == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("w", [1e-9, 0.002, 1, 8, 24, 30])
def test_the_range_of_two_keeps_its_digits_in_both_tails(w):
    found = value_of(range_below(2, w)), value_of(range_above(2, w))
    assert found == pytest.approx((math.erf(w / 2), math.erfc(w / 2)), rel=1e-10, abs=0)


@pytest.mark.parametrize("n", [3, 10, 100, 1000])
@pytest.mark.parametrize("w", [2, 4, 6, 9, 14])
def test_the_law_of_the_range_agrees_with_adaptive_quadrature(n, w):
    def density(x):
        return n * math.exp(-x * x / 2) / math.sqrt(2 * math.pi) * (special.ndtr(x + w) - special.ndtr(x)) ** (n - 1)

    wanted = quad(density, -12, 9, points=[-w / 2], epsabs=0, epsrel=1e-12, limit=200)[0]
    assert value_of(range_below(n, w)) == pytest.approx(wanted, rel=1e-10, abs=0)
    assert value_of(range_above(n, w)) == pytest.approx(1 - wanted, abs=1e-10)
