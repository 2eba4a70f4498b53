"""Oracles for the laws of one lifetime: scipy's distributions, and quadrature."""

import math

import sympy as sp
from scipy import integrate, stats

from derive.kernel.notation import function, named
from derive.kernel.theorems import case
from tests.theorems.oracle import excludes, gives, oracle

QUANTITY = named("Q")
t, u = sp.symbols("t u", positive=True)
x, a, b = sp.symbols("x a b", real=True)

# The functions of one law that is neither exponential nor Weibull, and the same law in scipy.
R = function("R(#1)", t, (1 + t) * sp.exp(-t))
DENSITY = function("f(#1)", t, t * sp.exp(-t))
HAZARD = function("h(#1)", t, t / (1 + t))
TOTAL = function("H(#1)", t, t - sp.log(1 + t))
LAW, AGE = stats.gamma(2), 1.5
AT_AGE = {t: AGE}


def hazard(law, age):
    return law.pdf(age) / law.sf(age)


def residual_life(law, age):
    return law.expect(lambda y: y - age, lb=age, conditional=True)


@oracle
def mean_is_area():
    yield case(QUANTITY, R(t)), gives(LAW.mean())


@oracle
def second_moment_is_area():
    yield case(QUANTITY, R(t)), gives(LAW.moment(2))


@oracle
def density_is_slope():
    yield case(QUANTITY, R(t), t), gives(LAW.pdf(AGE), AT_AGE)


@oracle
def reliability_from_density():
    yield case(QUANTITY, DENSITY(u), u, t), gives(LAW.sf(AGE), AT_AGE)


@oracle
def hazard_is_ratio():
    moment = 1e-7
    failing_at_once = 1 - LAW.sf(AGE + moment) / LAW.sf(AGE)
    yield case(QUANTITY, DENSITY(t), R(t)), gives(failing_at_once / moment, AT_AGE, rel=1e-5)


@oracle
def density_from_hazard():
    yield case(QUANTITY, HAZARD(t), R(t)), gives(LAW.pdf(AGE), AT_AGE)


@oracle
def cumulative_hazard_is_area():
    yield case(QUANTITY, HAZARD(u), u, t), gives(-LAW.logsf(AGE), AT_AGE)


@oracle
def cumulative_hazard_is_logarithm():
    yield case(QUANTITY, R(t)), gives(integrate.quad(lambda y: hazard(LAW, y), 0, AGE)[0], AT_AGE)


@oracle
def reliability_from_hazard():
    yield case(QUANTITY, TOTAL(t)), gives(LAW.sf(AGE), AT_AGE)


@oracle
def hazard_is_slope():
    yield case(QUANTITY, TOTAL(t), t), gives(hazard(LAW, AGE), AT_AGE)


@oracle
def residual_life_is_area():
    yield case(QUANTITY, R, u, t), gives(residual_life(LAW, AGE), AT_AGE)


def family(make, *parameters):
    """Pairs of scipy's law and the values of its one or two parameters."""
    return [(make(*values), dict(zip((a, b), values, strict=False))) for values in parameters]


EXPONENTIAL = family(lambda rate: stats.expon(scale=1 / rate), (0.3,), (4,))
WEIBULL = family(lambda scale, shape: stats.weibull_min(shape, scale=scale), (570, 0.5), (3, 2.5))
GAMMA = family(lambda shape, rate: stats.gamma(shape, scale=1 / rate), (2.6, 0.5), (0.4, 3))
LOGNORMAL = family(lambda centre, spread: stats.lognorm(spread, scale=math.exp(centre)), (1.5, 0.6), (-1, 1.3))
NORMAL = family(stats.norm, (10, 3), (4, 0.9))
UNIFORM = family(lambda lower, upper: stats.uniform(lower, upper - lower), (0.25, 7))
PARETO = family(lambda scale, shape: stats.pareto(shape, scale=scale), (0.4, 2.5), (0.3, 4))
GOMPERTZ = family(lambda rate, growth: stats.gompertz(rate / growth, scale=1 / growth), (0.05, 0.4))


def curves(laws, truth, outside=(-0.5,)):
    """A function of time, which the formula does not give at the ages `outside`."""
    for law, at in laws:
        given = case(QUANTITY, x, *at)
        yield from ((given, gives(truth(law, age), at | {x: age})) for age in (0.5, 2.5))
        yield from ((given, excludes(at | {x: age})) for age in outside)


def figures(laws, truth, **more):
    for law, at in laws:
        yield case(QUANTITY, *at, **more), gives(truth(law), at)


def survival(law, age):
    return law.sf(age)


def density(law, age):
    return law.pdf(age)


def mean(law):
    return law.mean()


def variance(law):
    return law.var()


@oracle
def exponential_reliability():
    yield from curves(EXPONENTIAL, survival)


@oracle
def exponential_density():
    yield from curves(EXPONENTIAL, density)


@oracle
def exponential_hazard():
    yield from figures(EXPONENTIAL, lambda law: hazard(law, AGE))


@oracle
def exponential_mean():
    yield from figures(EXPONENTIAL, mean)


@oracle
def exponential_second_moment():
    yield from figures(EXPONENTIAL, lambda law: law.moment(2))


@oracle
def exponential_variance():
    yield from figures(EXPONENTIAL, variance)


@oracle
def lack_of_memory():
    yield from figures(EXPONENTIAL[:1], lambda law: residual_life(law, AGE))


@oracle
def weibull_reliability():
    yield from curves(WEIBULL, survival)


@oracle
def weibull_density():
    yield from curves(WEIBULL, density, outside=(-0.5, 0))


@oracle
def weibull_hazard():
    yield from curves(WEIBULL, hazard, outside=(-0.5, 0))


@oracle
def weibull_mean():
    yield from figures(WEIBULL, lambda law: law.expect())


@oracle
def weibull_second_moment():
    yield from figures(WEIBULL, lambda law: law.moment(2))


@oracle
def weibull_variance():
    yield from figures(WEIBULL, variance)


@oracle
def gamma_reliability():
    yield from curves(GAMMA, survival)


@oracle
def erlang_reliability():
    yield from curves([(stats.gamma(3, scale=2), {a: 3, b: 0.5})], survival)
    for shape in (1, 2, 5):
        yield case(QUANTITY, x, sp.Integer(shape), b), gives(stats.gamma(shape, scale=2).sf(7), {x: 7, b: 0.5})


@oracle
def gamma_density():
    yield from curves(GAMMA, density, outside=(-0.5, 0))


@oracle
def gamma_mean():
    yield from figures(GAMMA, mean)


@oracle
def gamma_variance():
    yield from figures(GAMMA, variance)


@oracle
def lognormal_reliability():
    yield from curves(LOGNORMAL, survival, outside=(-0.5, 0))


@oracle
def lognormal_density():
    yield from curves(LOGNORMAL, density, outside=(-0.5, 0))


@oracle
def lognormal_mean():
    yield from figures(LOGNORMAL, mean)


@oracle
def lognormal_variance():
    yield from figures(LOGNORMAL, variance)


@oracle
def normal_reliability():
    yield from curves(NORMAL, survival, outside=())


@oracle
def normal_density():
    yield from curves(NORMAL, density, outside=())


@oracle
def normal_mean():
    yield from ((case(QUANTITY, a), gives(law.mean(), at)) for law, at in NORMAL)


@oracle
def normal_variance():
    yield from ((case(QUANTITY, b), gives(law.var(), at)) for law, at in NORMAL)


@oracle
def uniform_reliability():
    yield from curves(UNIFORM, survival, outside=(0.2, 7.5))


@oracle
def uniform_density():
    yield from curves(UNIFORM, density, outside=(0.2, 7.5))


@oracle
def uniform_mean():
    yield from figures(UNIFORM, mean)


@oracle
def uniform_variance():
    yield from figures(UNIFORM, variance)


@oracle
def pareto_reliability():
    yield from curves(PARETO, survival, outside=(0.2,))


@oracle
def pareto_density():
    yield from curves(PARETO, density, outside=(0.2,))


@oracle
def pareto_hazard():
    yield from curves(PARETO, hazard, outside=(0.2,))


def finite_or_not(truth, shapes):
    """Each shape meets just the condition of the formula that gives its moment."""
    for shape in shapes:
        found, at = truth(stats.pareto(shape, scale=3)), {a: 3, b: shape}
        yield case(QUANTITY, a, b, finite=math.isfinite(found)), gives(found, at)
        yield case(QUANTITY, a, b, finite=not math.isfinite(found)), excludes(at)


@oracle
def pareto_mean():
    yield from finite_or_not(mean, (0.5, 1, 1.5, 4))


@oracle
def pareto_variance():
    yield from finite_or_not(variance, (1.5, 2, 2.5, 4))
    yield case(QUANTITY, a, b, finite=False), excludes({a: 3, b: 1})


@oracle
def gompertz_reliability():
    yield from curves(GOMPERTZ, survival)


@oracle
def gompertz_density():
    yield from curves(GOMPERTZ, density)


@oracle
def gompertz_hazard():
    yield from curves(GOMPERTZ, hazard)
