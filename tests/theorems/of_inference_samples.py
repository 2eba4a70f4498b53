"""Oracles for estimators: by listing every sample of a loaded die, and by quadrature."""

import itertools

import numpy as np
import sympy as sp
from scipy import integrate, stats

from derive.kernel.notation import function, named, sequence
from derive.kernel.theorems import case
from derive.kernel.written import IntegralOf, SumOver
from tests.theorems.of_inference import summit
from tests.theorems.oracle import excludes, gives, is_true, oracle

Q = named("Q")
a, b, n, x, theta, m, v = sp.symbols("a b n x theta m v", positive=True)
k = sp.Symbol("k", real=True)
DIE = {0: 0.5, 1: 0.25, 4: 0.25}
ONE = {m: 1.25, v: 2.6875}
DATA = [1, 4, 7]


def mean_over_samples(g):
    """Of three throws."""
    return sum(g(np.array(y)) * np.prod([DIE[z] for z in y]) for y in itertools.product(DIE, repeat=3))


def variance_over_samples(g):
    return mean_over_samples(lambda y: g(y) ** 2) - mean_over_samples(g) ** 2


def log_likelihood(mean):
    return stats.expon.logpdf(DATA, scale=mean).sum()


@oracle
def ml_estimator():
    height = function("l(#1)", theta, -3 * sp.log(theta) - sum(DATA) / theta)
    best = round(summit(log_likelihood, 0.1, 50), 6)
    for rival in (3.9, 4.1):
        yield case(height, [a], [b]), lambda said, rival=rival: is_true(said.claim, {a: best, b: rival})
    yield case(height, [a], [b]), lambda said: gives(log_likelihood(best), {b: best}, "≥")(said)


@oracle
def ml_invariance_general():
    best = summit(lambda variance: log_likelihood(np.sqrt(variance)), 1, 99)
    yield case(Q, theta**2, {theta: a}), gives(best, {a: round(summit(log_likelihood, 0.1, 50), 9)}, rel=1e-6)


@oracle
def method_of_moments():
    """A sample in which each face comes as often as it should has the moments of the law."""
    faces = sequence("x_{#1}", [4, 0, 1, 0])
    for order in (1, 2):
        yield case(Q, faces, n, order), gives(mean_over_samples(lambda y, order=order: y[0] ** order), {n: 4})


@oracle
def mean_of_sample_sum():
    truth = mean_over_samples(lambda y: 7 + 2 * y.sum() - y[0])
    yield case(Q, a, [(b, n, m), (-1, 1, m)]), gives(truth, ONE | {a: 7, b: 2, n: 3})


@oracle
def variance_of_sample_sum():
    yield case(Q, [(b, n)], v), gives(variance_over_samples(lambda y: 7 + 3 * y.sum()), ONE | {b: 3, n: 3})
    yield case(Q, [(b, 1), (k, 1)], v), gives(variance_over_samples(lambda y: 3 * y[0] - y[2]), ONE | {b: 3, k: -1})


@oracle
def mean_of_squared_deviations():
    truth = mean_over_samples(lambda y: 5 * ((y - y.mean()) ** 2).sum())
    yield case(Q, a, n, v), gives(truth, ONE | {a: 5, n: 3})


@oracle
def mean_squared_error():
    truth = mean_over_samples(lambda y: (y.max() - 5) ** 2)
    at = {v: variance_over_samples(np.max), k: mean_over_samples(np.max) - 5}
    yield case(Q, v, k), gives(truth, at)


@oracle
def moments_of_gamma_sum():
    sums = np.random.default_rng(3).gamma(1.5, 1 / 4, (200_000, 3)).sum(axis=1)
    for power in (2, -1):
        yield case(Q, m, n, a, b, k), gives(5 * np.mean(sums**power), {m: 5, n: 3, a: 1.5, b: 4, k: power}, rel=0.01)
    root = integrate.quad(lambda y: y**-0.5 * stats.expon.pdf(y, scale=1 / 4), 0, np.inf)[0]
    yield case(Q, 1, n, 1, b, k), gives(root, {n: 1, b: 4, k: -0.5}, rel=1e-6)
    yield case(Q, 1, n, 1, b, k), excludes({n: 1, b: 4, k: -1})


@oracle
def law_of_sample_extreme():
    samples = np.sqrt(np.random.default_rng(4).random((100_000, 3)))
    for extreme, values in (("largest", samples.max(axis=1)), ("smallest", samples.min(axis=1))):
        law = (lambda upper: 1 - x**2 if upper else x**2), 2 * x, lambda body: IntegralOf(body, x, 0, 1)
        yield case(Q, x**3, extreme, n, *law), gives(np.mean(values**3), {n: 3}, rel=0.01)


@oracle
def fisher_information():
    """It is the variance of the score."""
    count = sp.Symbol("c", integer=True, nonnegative=True)
    mass = sp.binomial(2, count) * theta**count * (1 - theta) ** (2 - count)
    samples = np.array(list(itertools.product(range(3), repeat=3)))

    def height(p):
        return stats.binom.logpmf(samples, 2, p).sum(axis=1)

    truth = np.exp(height(0.3)) @ ((height(0.3 + 1e-6) - height(0.3 - 1e-6)) / 2e-6) ** 2
    yield case(Q, n, mass, theta, lambda body: SumOver(body, count, 0, 2)), gives(truth, {n: 3, theta: 0.3}, rel=1e-6)


@oracle
def cramer_rao():
    """The average of three exponential lifetimes attains it, for the mean and as a function of the rate."""
    truth = np.random.default_rng(5).exponential(4, (200_000, 3)).mean(axis=1).var()
    yield case(Q, theta, theta, v), gives(truth, {v: 3 / 16}, rel=0.02)
    yield case(Q, 1 / theta, theta, v), gives(truth, {theta: 0.25, v: 48}, rel=0.02)
