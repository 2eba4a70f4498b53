"""Oracles for priors, posteriors and costs."""

import numpy as np
import sympy as sp
from scipy import integrate, stats

from derive.inference.bayes_theorems import Values
from derive.kernel.notation import function, named, sequence
from derive.kernel.theorems import case
from derive.kernel.written import IntegralOf, SumOver
from tests.theorems.of_inference import applies, on_arrays, summit
from tests.theorems.oracle import close, excludes, gives, oracle, value

Q = named("Q")
a, b, c, x, q = sp.symbols("a b c x q", positive=True)
i = sp.Symbol("i", integer=True, positive=True)
GAMMA, BETA, AT = stats.gamma(1.5, scale=1 / 1.25), stats.beta(1.5, 1.25), {a: 1.5, b: 1.25}
CHANCES, WEIGHTS = [0.2, 0.5, 0.9], [0.5, 0.3, 0.2]


def drawn_with_outcome():
    rng = np.random.default_rng(1)
    which = rng.choice(3, 200_000, p=WEIGHTS)
    return which, rng.random(200_000) < np.array(CHANCES)[which]


@oracle
def bayes_theorem():
    which, seen = drawn_with_outcome()
    table = sequence("L_{#1}", CHANCES), sequence("w_{#1}", WEIGHTS)
    yield case(Q, *table, 2, Values(SumOver, i, 1, 3)), gives(np.mean(which[seen] == 1), rel=0.02)
    curves = function("L(#1)", x, x**2), function("w(#1)", x, 2 - 2 * x)
    yield case(Q, *curves, q, Values(IntegralOf, x, 0, 1)), gives(stats.beta(3, 2).pdf(0.3), {q: 0.3})


@oracle
def predictive_probability():
    chance, weight = sequence("L_{#1}", CHANCES), sequence("w_{#1}", WEIGHTS)
    truth = drawn_with_outcome()[1].mean()
    yield case(Q, lambda k: [chance(k)], weight, Values(SumOver, i, 1, 3)), gives(truth, rel=0.01)


@oracle
def same_kernel():
    yield case(Q, "gamma", x, a, b), gives(GAMMA.pdf(0.3), AT | {x: 0.3})
    yield case(Q, "beta", x, a, b), gives(BETA.pdf(0.3), AT | {x: 0.3})


def area_of(kernel, end):
    at = {a: 0.75, b: 0.5, c: 3}
    truth = 3 * integrate.quad(kernel, 0, end)[0]

    def judge(said):
        body = on_arrays(said.left.body, x, *at)
        shown = integrate.quad(body, *map(float, said.left.limits), args=tuple(map(np.float64, at.values())))[0]
        return applies(said, at) and close(value(said.right, at), truth, 1e-6) and close(shown, truth, 1e-6)

    yield case([c], x, a, b), judge
    yield case([c], x, sp.Symbol("y"), b), excludes({sp.Symbol("y"): 0, b: 1})


@oracle
def gamma_kernel_area():
    yield from area_of(lambda y: y**-0.25 * np.exp(-y / 2), np.inf)


@oracle
def beta_kernel_area():
    yield from area_of(lambda y: y**-0.25 * (1 - y) ** -0.5, 1)


@oracle
def gamma_belief_mean():
    yield case(Q, a, b), gives(GAMMA.expect(), AT)


@oracle
def gamma_belief_variance():
    yield case(Q, a, b), gives(GAMMA.expect(np.square) - GAMMA.expect() ** 2, AT)


@oracle
def gamma_belief_mode():
    yield case(Q, a, b), gives(summit(GAMMA.logpdf, 0, 5), AT, rel=1e-6)
    yield case(Q, a, b), excludes({a: 0.5, b: 2})


@oracle
def gamma_belief_quantile():
    yield case(Q, a, b, q), gives(0.7, AT | {q: round(integrate.quad(GAMMA.pdf, 0, 0.7)[0], 11)})


@oracle
def beta_belief_mean():
    yield case(Q, a, b), gives(BETA.expect(), AT)


@oracle
def beta_belief_variance():
    yield case(Q, a, b), gives(BETA.expect(np.square) - BETA.expect() ** 2, AT)


@oracle
def beta_belief_mode():
    yield case(Q, a, b), gives(summit(BETA.logpdf, 0, 1), AT, rel=1e-6)
    yield case(Q, a, b), excludes({a: 3, b: 0.5})


@oracle
def beta_belief_quantile():
    yield case(Q, a, b, q), gives(0.7, AT | {q: round(integrate.quad(BETA.pdf, 0, 0.7)[0], 11)})


def renewals(units):
    """How many failures come within a time 3, where each unit lasts a mean time 2 and is then restored."""
    return (np.random.default_rng(2).exponential(2, (20_000, units, 15)).cumsum(axis=2) < 3).sum(axis=(1, 2))


@oracle
def poisson_process_mean():
    for units in (1, 4):
        yield case(Q, a, b, units), gives(renewals(units).mean(), {a: 0.5, b: 3}, rel=0.02)


@oracle
def cost_of_failures():
    counts = renewals(2)
    yield case(Q, c, x), gives(np.mean([sum([40] * count) for count in counts]), {c: 40, x: 3}, rel=0.02)
