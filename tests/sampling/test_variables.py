"""Plans for variables against scipy, simulation and a published design."""

import numpy as np
import pytest
from scipy import stats
from sympy import Rational

from derive import InputError
from derive.kernel.distributions import HypergeometricCdf, NoncentralStudentCdf
from derive.sampling import VariablesPlan

POINTS = {"aql": 0.05, "alpha": 0.05, "ltpd": 0.15, "beta": 0.075}


def test_the_design_for_known_sigma_is_the_published_one():
    design = VariablesPlan.design(**POINTS, sigma="known")
    assert design.value == pytest.approx((26, 1.322271), abs=5e-7)
    assert design.plan.producer_risk(0.05).value == pytest.approx(0.05)


def test_the_design_for_unknown_sigma_is_the_smallest_by_the_noncentral_t():
    def constant(n):
        return stats.nct.ppf(0.05, n - 1, n**0.5 * stats.norm.isf(0.05))

    n = next(n for n in range(40, 60) if stats.nct.sf(constant(n), n - 1, n**0.5 * stats.norm.isf(0.15)) <= 0.075)
    assert VariablesPlan.design(**POINTS, sigma="unknown").value == pytest.approx((n, constant(n) / n**0.5), abs=1e-6)


def test_wallis_approximation_inflates_the_sample():
    z1, za, z2, zb = stats.norm.isf([0.02, 0.1, 0.3, 0.1])
    k = (z1 * zb + z2 * za) / (za + zb)
    design = VariablesPlan.design(aql=0.02, alpha=0.1, ltpd=0.3, sigma="unknown", method="approximate")
    assert design.value == pytest.approx((np.ceil((1 + k**2 / 2) * ((za + zb) / (z1 - z2)) ** 2), k))


@pytest.mark.parametrize("sigma", [1, "unknown"])
def test_acceptance_agrees_with_simulated_lots(sigma):
    samples = np.random.default_rng(1).normal(size=(100_000, 6))
    index = (stats.norm.isf(0.08) - samples.mean(axis=1)) / (1 if sigma == 1 else samples.std(axis=1, ddof=1))
    plan = VariablesPlan(n=6, k=1.2, sigma=sigma)
    assert plan.acceptance(p=0.08).value == pytest.approx((index >= 1.2).mean(), abs=0.006)
    assert (plan.acceptance(p=0).value, plan.acceptance(p=1).value) == (1, 0)


@pytest.mark.parametrize("arguments", [(1, 2, 3), (9, -2, 1), (30, 12, 8), (4, 1, -2), (5, 0, 0)])
def test_the_noncentral_t_agrees_with_scipy(arguments):
    degrees, shift, x = arguments
    assert float(NoncentralStudentCdf(*arguments).evalf()) == pytest.approx(stats.nct.cdf(x, degrees, shift), rel=1e-8)


def test_the_hypergeometric_law_agrees_with_scipy():
    for x in (-1, 2, 3, Rational(9, 2), 9):
        assert float(HypergeometricCdf(12, 7, 8, x).evalf()) == pytest.approx(stats.hypergeom.cdf(int(x), 12, 7, 8))


def test_a_lot_is_accepted_when_its_index_reaches_k():
    plan = VariablesPlan(n=3, k=1.5, sigma="unknown")
    assert plan.decision([1, 3, 5], upper=6).value == "accept"
    assert plan.decision(np.array([1, 3, 5]), lower=0.1).value == "reject"
    assert plan.decision(mean=3, sd=1, lower=1).answers[0].value == 2
    assert VariablesPlan(n=3, k=1.5, sigma=4).decision([1, 3, 5], upper=6).answers[0].value == 0.75


@pytest.mark.parametrize(
    ("sigma", "arguments", "reason"),
    [
        (1, {"mean": 2, "lower": 0, "upper": 5}, "one specification limit"),
        ("known", {"mean": 2, "upper": 5}, "uses its value"),
        ("unknown", {"mean": 2, "upper": 5}, "sd="),
        ("unknown", {"sample": [1, 2], "upper": 5}, "the sample has 2"),
        ("unknown", {"sample": [2, 2, 2], "upper": 5}, "all equal"),
    ],
)
def test_a_decision_without_its_data_is_refused(sigma, arguments, reason):
    with pytest.raises(InputError, match=reason):
        VariablesPlan(n=3, k=1, sigma=sigma).decision(**arguments)
