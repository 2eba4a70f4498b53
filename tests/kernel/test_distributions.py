import pytest
from scipy import stats

from derive.kernel import distributions as d
from derive.kernel.evaluation import number
from derive.kernel.numbers import exact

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
