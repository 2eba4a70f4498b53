"""Oracles for Shewhart charts, joint schemes and capability."""

import functools
import itertools
import math

import numpy as np
import sympy as sp
from scipy import integrate

from derive.charts.run_length_theorems import RunNames
from derive.kernel.notation import named
from derive.kernel.plain import plain
from derive.kernel.theorems import case
from derive.kernel.written import hold
from tests.theorems.oracle import close, excludes, gives, is_true, oracle, value

QUANTITY, RUN = named("Q"), RunNames()
xi, zeta, q, mu, sigma, n, low, high, alpha, c = map(hold, sp.symbols("xi zeta q mu sigma n low high alpha c"))
SIDES = ({"lower": low}, {"upper": high}, {"lower": low, "upper": high})
DRAWS = 200_000
NOISE = 0.004


def names(name, judge):
    """`judge`, of a conclusion about the quantity of this name."""
    return lambda said: plain(said.left) == name and judge(said)


def first_signals(chance, samples=3000):
    """Each run length, and its probability from what the samples before it have left."""
    masses, quiet = [], 1.0
    for _ in range(samples):
        masses.append(quiet * chance)
        quiet -= masses[-1]
    return np.arange(1, samples + 1), np.array(masses)


@functools.cache
def normal_samples(size):
    """Of mean 10 and standard deviation 2."""
    return np.random.default_rng(size).normal(10, 2, (DRAWS, size))


def beyond(name, seen, limits, at):
    """A judge of both sides of P(statistic beyond its limits) = …, by the values `seen`."""
    truth = np.mean((seen < at[low]) & ("lower" in limits) | (seen > at[high]) & ("upper" in limits))
    event = {"lower": "< low", "upper": "> high"}.get(" ".join(limits), r"\notin [low, high]")
    right = gives(truth, at, abs=NOISE)
    return names(f"P({name} {event})", lambda said: right(said) and close(value(said.left, at), truth, abs=NOISE))


@oracle
def geometric_arl():
    for chance in (0.02, 0.6, 1):
        lengths, masses = first_signals(chance)
        yield case(RUN, xi), names(r"\mathrm{ARL}", gives(lengths @ masses, {xi: chance}))
    yield case(RUN, xi), excludes({xi: 0})


@oracle
def geometric_sdrl():
    for chance in (0.02, 0.6, 1):
        lengths, masses = first_signals(chance)
        truth = math.sqrt((lengths - lengths @ masses) ** 2 @ masses)
        yield case(RUN, xi), names(r"\mathrm{SDRL}", gives(truth, {xi: chance}))
    yield case(RUN, xi), excludes({xi: 0})


@oracle
def geometric_run_length():
    events = {"=": ("=", int.__eq__), "≤": (r"\le", int.__le__), ">": (">", int.__gt__)}
    for (event, (sign, happens)), m in itertools.product(events.items(), (4, 2, 1)):
        truth = sum(
            math.prod(0.3 if signal else 0.7 for signal in signals)
            for signals in itertools.product((False, True), repeat=5)
            if happens((*signals, True).index(True) + 1, m)
        )
        yield case(RUN, xi, event, sp.Integer(m)), names(rf"P(\mathrm{{RL}} {sign} {m})", gives(truth, {xi: 0.3}))


def least_run(chance, level):
    lengths, masses = first_signals(chance)
    return lengths[np.cumsum(masses) >= level][0]


@oracle
def geometric_quantile():
    for chance, level in ((0.02, 0.5), (0.3, 0.95), (0.5, 0.75), (0.6, 0.1)):
        yield case(RUN, xi, q), gives(least_run(chance, level), {xi: chance, q: level})
    for chance, level in ((0, 0.5), (1, 0.5), (0.5, 0), (0.5, 1)):
        yield case(RUN, xi, q), excludes({xi: chance, q: level})


@oracle
def quantile_at_first_sample():
    for chance, level in ((0.9, 0.5), (0.5, 0.5), (0.5, 0.51)):
        at = {xi: chance, q: level}
        yield case(RUN, xi, q), gives(1, at) if least_run(chance, level) == 1 else excludes(at)


@oracle
def constant_run_length():
    for chance in (0, 1):
        lengths, masses = first_signals(chance)
        truth = next(iter(lengths[masses > 0]), math.inf)
        yield case(QUANTITY, xi, sure=chance == 1), gives(truth, {xi: chance})
        yield case(QUANTITY, xi, sure=chance == 1), excludes({xi: 0.5})


def joint_signals():
    """Whether the chart for the mean signals at each sample, and whether a chart for the spread does."""
    samples = normal_samples(4)
    for spread in (samples.var(axis=1, ddof=1) > 5, np.ptp(samples, axis=1) < 3):
        yield abs(samples.mean(axis=1) - 10.3) > 1.2, spread


@oracle
def either_chart_signals():
    for mean, spread in joint_signals():
        at = {xi: float(mean.mean()), zeta: float(spread.mean())}
        yield case(QUANTITY, xi, zeta), gives(np.mean(mean | spread), at, abs=NOISE)


@oracle
def one_chart_signals_first():
    for mean, spread in joint_signals():
        # After each signal of the scheme both run lengths start afresh.
        truth = np.mean(~spread[mean | spread])
        judge = gives(truth, {xi: round(float(mean.mean()), 4), zeta: round(float(spread.mean()), 4)}, abs=NOISE)
        yield case(RunNames("a"), xi, RunNames("b"), zeta), names(r"P(\mathrm{RL}_{a} < \mathrm{RL}_{b})", judge)


@oracle
def sample_mean_is_normal():
    for limits, size in itertools.product(SIDES, (4, 1)):
        at = {mu: 10, sigma: 2, n: size, low: 9.2, high: 11.3}
        judge = beyond("Y", normal_samples(size).mean(axis=1), limits, at)
        yield case("Y", limits, mu, sigma, 1 if size == 1 else n), judge


@oracle
def sample_variance_is_chi_square():
    for limits, root, size in itertools.product(SIDES, (False, True), (4, 2)):
        at = {sigma: 2, n: size, low: 1.5, high: 2.5 if root else 6}
        seen = normal_samples(size).var(axis=1, ddof=1) ** (0.5 if root else 1)
        yield case(limits, sigma, n, root=root), beyond("S" if root else "S^2", seen, limits, at)
    yield case(SIDES[0], sigma, n), excludes({n: 1})


@oracle
def relative_range():
    for limits, size in itertools.product(SIDES, (4, 2)):
        at = {sigma: 2, n: size, low: 2.5, high: 5}
        yield case("R", limits, sigma, n), beyond("R", np.ptp(normal_samples(size), axis=1), limits, at)
    yield case("R", SIDES[0], sigma, n), excludes({n: 1})


@oracle
def normal_tail():
    def density(x):
        return math.exp(-2 * (x - 3) ** 2) / math.sqrt(math.pi / 2)

    at = {mu: 3, sigma: 0.5, low: 2.2}
    for end, sign, span in (("lower", "<", (-9, 2.2)), ("upper", ">", (2.2, 15))):
        yield case(end, low, mu, sigma), names(f"P(X {sign} low)", gives(integrate.quad(density, *span)[0], at))
    yield case("lower", low, mu, sigma), excludes({sigma: 0})


@oracle
def cp_interval():
    for side, size in itertools.product(("both", "lower", "upper"), (4, 2)):
        # The true index is 1, and a limit is its estimate times what the theorem gives for an estimate of 3, over 3.
        estimates = 2 / normal_samples(size).std(axis=1, ddof=1)
        at = {c: 3, n: size, alpha: 0.2}

        def misses_as_often_as_it_says(said, side=side, estimates=estimates, at=at):
            found = value(said.right, at)
            lower, upper = {"both": found, "lower": (found, math.inf), "upper": (0, found)}[side]
            misses = np.mean(estimates * lower / 3 > 1), np.mean(estimates * upper / 3 < 1)
            wanted = {"both": (0.1, 0.1), "lower": (0.2, 0), "upper": (0, 0.2)}[side]
            return is_true(said.condition, at) and close(misses, wanted, abs=NOISE)

        yield case(QUANTITY, c, n, alpha, side), misses_as_often_as_it_says
    yield case(QUANTITY, c, n, alpha, "both"), excludes({n: 1})
