from itertools import combinations_with_replacement

import pytest
from mpmath import mp
from scipy import stats

from derive.kernel import distributions as d
from derive.kernel.evaluation import Undecided, number
from derive.kernel.masses import binomial_mass
from derive.kernel.numbers import exact
from derive.kernel.tails import beta_tail

LEVELS = [1e-9, 0.025, 0.5, 0.9, 0.9995]


def value(function, *arguments):
    return float(number(function(*map(exact, arguments))))


@pytest.mark.parametrize(("mean", "x"), [(9, 8), (9, 7.5), (0.01, 0), (0, 0), (3, -1), (200, 20), (1500, 1530)])
def test_the_poisson_cdf_agrees_with_scipy(mean, x):
    assert value(d.PoissonCdf, mean, x) == pytest.approx(stats.poisson.cdf(x, mean), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("cdf", "quantile", "law", "parameters"),
    [
        *((d.StudentCdf, d.StudentQuantile, stats.t, (n,)) for n in (1, 7, 500)),
        *((d.FisherCdf, d.FisherQuantile, stats.f, n) for n in ((1, 1), (12, 20), (300, 4))),
        *((d.BetaCdf, d.BetaQuantile, stats.beta, n) for n in ((0.5, 2.5), (1, 1), (981, 21))),
    ],
)
def test_t_f_and_beta_agree_with_scipy(cdf, quantile, law, parameters):
    for level in LEVELS:
        point = float(law.ppf(level, *parameters))
        assert value(quantile, *parameters, level) == pytest.approx(point, rel=1e-7, abs=1e-15 * (level == 0.5))
        assert value(cdf, *parameters, point) == pytest.approx(level, rel=1e-7, abs=0)


def computed(function, *arguments, bits=160):
    with mp.workprec(bits):
        return function.compute(*map(mp.mpf, arguments))


SIZES = [1e-9, 0.5, 3000, 1e9]
TAILS = [1e-200, 0.3, 0.995, 1 - 1e-12]
LAWS = [
    (d.NormalCdf, d.NormalQuantile, stats.norm, ()),
    *((d.ChiSquareCdf, d.ChiSquareQuantile, stats.chi2, (n,)) for n in SIZES),
    *((d.StudentCdf, d.StudentQuantile, stats.t, (n,)) for n in SIZES),
    *((d.FisherCdf, d.FisherQuantile, stats.f, pair) for pair in combinations_with_replacement(SIZES, 2)),
]


@pytest.mark.parametrize(("cdf", "quantile", "law", "parameters"), LAWS)
def test_at_any_size_a_quantile_has_its_level_to_full_precision(cdf, quantile, law, parameters):
    for level in TAILS:
        with mp.workprec(160):
            point = computed(quantile, *parameters, level)
            assert abs(computed(cdf, *parameters, point, bits=240) / level - 1) < 1e-38
        # scipy itself loses digits in the far tails of the largest laws.
        if 1e-300 < abs(point) < 1e100 and level in (0.3, 0.995):
            assert law.cdf(float(point), *parameters) == pytest.approx(level, rel=1e-6)


@pytest.mark.parametrize("deviations", [-30, -6, 0.5, 12])
@pytest.mark.parametrize(("a", "b"), [(3000, 3000), (20_000, 30_000), (30_000, 10**9), (1200, 7)])
def test_a_beta_tail_is_a_sum_of_binomial_terms(monkeypatch, a, b, deviations):
    # So that the methods for huge laws meet ones whose terms can be added up.
    monkeypatch.setattr("derive.kernel.tails._LARGEST_SUMMED", 50)
    with mp.workprec(200):
        x = mp.mpf(min((a + deviations * (a * b / (a + b)) ** 0.5) / (a + b), 0.9999))
        n, k = a + b - 1, a - 1
        total = term = mp.binomial(n, k) * x**k * (1 - x) ** (n - k)
        while k and term > total * 1e-50:
            term, k = term * k * (1 - x) / ((n - k + 1) * x), k - 1
            total += term
        assert abs(beta_tail(mp.mpf(a), mp.mpf(b), x / (1 - x), upper=True) / total - 1) < 1e-40


def test_the_limits_after_a_million_demands_without_failure():
    limits = [value(d.BetaQuantile, 0.5, 10**6 + 0.5, level) for level in (0.005, 0.995)]
    assert limits == pytest.approx(stats.beta.ppf([0.005, 0.995], 0.5, 10**6 + 0.5), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("function", "arguments", "expected"),
    [
        (d.PoissonCdf, (1e9, 1e9), stats.poisson.cdf(1e9, 1e9)),
        (d.PoissonCdf, (1e5, 9e4), stats.poisson.cdf(9e4, 1e5)),
        (d.PoissonCdf, (1e-9, 1e9), 1),
        (d.BinomialCdf, (1e9, 0.5, 5e8 - 9e4), stats.binom.cdf(5e8 - 9e4, 10**9, 0.5)),
        (d.BinomialCdf, (1e9, 1e-9, 2), stats.binom.cdf(2, 10**9, 1e-9)),
        (d.HypergeometricCdf, (1e9, 1e8, 1e5, 9900), stats.hypergeom.cdf(9900, 10**9, 10**8, 10**5)),
        (d.HypergeometricCdf, (500, 480, 40, 36), stats.hypergeom.cdf(36, 500, 480, 40)),
        (d.HypergeometricCdf, (1e9, 3, 1e9 - 1e8, 2), 1 - 0.9**3),
        (d.NoncentralStudentCdf, (9, 3, 4), stats.nct.cdf(4, 9, 3)),
        (d.NoncentralStudentCdf, (999, 95, 90), stats.nct.cdf(90, 999, 95)),
        (d.NoncentralStudentCdf, (999, 950, 900), stats.nct.cdf(900, 999, 950)),
        (d.NoncentralStudentCdf, (5, -1e9, -2e9), stats.chi2.cdf(5 / 4, 5)),
        (d.NoncentralStudentCdf, (1e12, 600, 599), stats.norm.cdf(-1)),
    ],
)
def test_huge_counts_and_shifts(function, arguments, expected):
    assert float(computed(function, *arguments)) == pytest.approx(expected, rel=2e-5, abs=0)


def test_a_range_of_counts_far_above_the_mean_keeps_its_digits():
    expected = stats.binom.sf(509_999, 10**6, 0.5) - stats.binom.sf(512_000, 10**6, 0.5)
    assert float(binomial_mass(*map(mp.mpf, (10**6, 0.5, 510_000, 512_000)))) == pytest.approx(expected, 1e-9, 0)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (d.NoncentralStudentCdf, (10, 1e9, 1)),
        (d.HypergeometricCdf, (4e12, 2e12, 2e12, 1e12)),
        (d.ChiSquareCdf, (1e200, 1e200)),
    ],
)
def test_what_would_take_too_long_is_left_undecided(function, arguments):
    with pytest.raises(Undecided):
        computed(function, *arguments)
