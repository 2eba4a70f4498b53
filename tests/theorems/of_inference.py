"""Oracles for life tests: bias, coverage and laws, by simulation and by exact calculation."""

import numpy as np
import sympy as sp
from scipy import integrate, optimize, special, stats

from derive.inference.censoring_theorems import Failures
from derive.kernel.meaning import meaning
from derive.kernel.notation import function, named, sequence
from derive.kernel.theorems import case
from tests.theorems.oracle import close, excludes, gives, is_true, oracle, value

Q = named("Q")
r, n, total, t, rate, alpha, u = sp.symbols("r n total t lambda alpha u", positive=True)
SCIPY = {"ChiSquareQuantile": lambda k, q: stats.chi2.ppf(q, k), "NormalQuantile": special.ndtri}


def on_arrays(line, *symbols):
    """A side of a conclusion as a function for numpy, with scipy's quantiles."""
    return sp.lambdify(symbols, meaning(line), [SCIPY, "scipy", "numpy"], docstring_limit=0)


def applies(said, at):
    return said.condition is None or is_true(said.condition, at)


def failure_times(units, failures, samples, seed):
    """The first failures among units of rate 1, in order."""
    return np.sort(np.random.default_rng(seed).exponential(size=(samples, units)))[:, :failures]


def type_ii_totals(units, failures, samples=40_000):
    lives = failure_times(units, units, samples, seed=failures)
    return np.minimum(lives, lives[:, [failures - 1]]).sum(axis=1)


def summit(height, low, high):
    return optimize.minimize_scalar(lambda x: -height(x), bounds=(low, high), options={"xatol": 1e-11}).x


@oracle
def total_time_on_test():
    lives = [3, 7, 12, 30, 41]
    times = sequence("t_{#1}", lives)
    for end, failed in ((20, 3), (7, 2), (41, 5)):
        running = sum(life > hour for life in lives for hour in range(end))
        yield case(Q, 5, end, times, failed), gives(running)
    yield case(Q, 5, 20), gives(sum(5 for _ in range(20)))


@oracle
def ttt_plot_shape():
    y, grid = sp.Symbol("y", positive=True), np.linspace(0.05, 0.9, 9)
    # The reliability is a power of y = 1 + slope × t.
    for slope, power in ((-1, sp.S.Half), (1, sp.Integer(-20))):
        area, quantile = sp.integrate(y**power, y) / slope, (1 - u) ** (1 / power)
        transform = function(r"\varphi(#1)", u, 1 - area.subs(y, quantile) / area.subs(y, 1))
        hazard = sp.lambdify(y, -slope * sp.log(y**power).diff(y))(sp.lambdify(u, quantile)(grid))
        classes = {"IHR": all(np.diff(hazard) > 0), "DHR": all(np.diff(hazard) < 0)}

        def judge(said, classes=classes):
            ((_, sign, name),) = said.left.links
            bends = all(is_true(said.right, {u: sp.Rational(k, 10)}) for k in (1, 5, 9))
            return said.relation == "⇔" and (classes[name.text] == (sign == "∈")) == bends

        for ageing in classes:
            yield case(Q, ageing, transform, u), judge


def censored_likelihood(failed, running):
    return lambda x: stats.expon.logpdf(failed, scale=1 / x).sum() + stats.expon.logsf(running, scale=1 / x).sum()


@oracle
def ml_rate():
    for failed in ([2], [1, 4, 6]):
        best = summit(censored_likelihood(failed, [7, 7]), 0.001, 5)
        yield case(Q, r, total), gives(best, {r: len(failed), total: sum(failed) + 14}, rel=1e-6)
    yield case(Q, r, total), excludes({r: 0, total: 14})


@oracle
def ml_invariance():
    height = censored_likelihood([1, 4, 6], [7, 7])
    best = summit(lambda reliability: height(-np.log(reliability) / 5), 0.01, 0.99)
    at = {rate: round(summit(height, 0.001, 5), 9)}
    yield case(Q, function("g(#1)", u, sp.exp(-5 * u)), rate), gives(best, at, rel=1e-6)


def unbiased_over_count(truth, true_rate, exposure, **others):
    """The count is complete and sufficient, so one function of it alone has this mean at every rate."""
    counts, at = np.arange(80), {total: exposure, **{sp.Symbol(x, positive=True): y for x, y in others.items()}}

    def judge(said):
        estimates = on_arrays(said.right, r, *at)(counts, *at.values())
        return applies(said, at) and close(estimates @ stats.poisson.pmf(counts, true_rate * exposure), truth)

    return judge


def unbiased_over_total(truth, true_rate, failures, **others):
    """The total is a sum of exponential spacings, and is complete and sufficient."""
    at = {r: failures, **{sp.Symbol(x, positive=True): y for x, y in others.items()}}

    def judge(said):
        estimate = on_arrays(said.right, total, *at)

        def weighted(x):
            density = true_rate**failures * x ** (failures - 1) * np.exp(-true_rate * x) / special.gamma(failures)
            return float(estimate(x, *at.values())) * density

        mean = integrate.quad(weighted, 0, 80 / true_rate, points=[*others.values(), 1])[0]
        return applies(said, at) and close(mean, truth, 1e-6)

    return judge


@oracle
def umvu_rate_type_i():
    for true_rate in (0.1, 2):
        yield case(Q, r, total), unbiased_over_count(true_rate, true_rate, 7)


@oracle
def umvu_rate_type_ii():
    for failures in (2, 5):
        yield case(Q, r, total), unbiased_over_total(0.3, 0.3, failures)
    yield case(Q, r, total), excludes({r: 1})


@oracle
def umvu_mean():
    yield case(Q, r, total), unbiased_over_total(4, 0.25, 3)
    yield case(Q, r, total, t), unbiased_over_total(stats.expon(scale=4).isf(0.9), 0.25, 1, t=-np.log(0.9).round(9))


@oracle
def umvu_reliability_type_i():
    yield case(Q, r, total, t), unbiased_over_count(stats.expon(scale=2).sf(3), 0.5, 7, t=3)
    yield case(Q, r, total, t), excludes({total: 7, t: 20})


@oracle
def umvu_reliability_type_ii():
    for failures in (1, 4):
        yield case(Q, r, total, t), unbiased_over_total(stats.expon(scale=2).sf(3), 0.5, failures, t=3)


@oracle
def expected_duration():
    for units, failures in ((7, 3), (4, 4)):
        mean = failure_times(units, failures, 100_000, seed=1)[:, -1].mean() / 0.5
        yield case(Q, rate, r, n), gives(mean, {rate: 0.5, r: failures, n: units}, rel=0.01)
    yield case(Q, rate, r, n), excludes({r: 5, n: 4})


@oracle
def expected_duration_with_replacement():
    renewals = np.random.default_rng(2).exponential(2, (40_000, 3, 5)).cumsum(axis=2).reshape(40_000, -1)
    yield case(Q, rate, r, n), gives(np.sort(renewals)[:, 4].mean(), {rate: 0.5, r: 5, n: 3}, rel=0.01)


def has_its_law(sample, said, at):
    (degrees,) = said.right.arguments
    return "chi" in said.right.notation.template and stats.kstest(sample, "chi2", [value(degrees, at)]).statistic < 0.02


@oracle
def rate_pivot():
    for units, failures in ((6, 1), (8, 5)):
        totals = type_ii_totals(units, failures, 20_000) / 0.3

        def judge(said, totals=totals, failures=failures):
            return has_its_law(on_arrays(said.left, rate, total)(0.3, totals), said, {r: failures})

        yield case(rate, total, r), judge


def misses(said, side, failures, totals, level):
    """How often the limits lie wholly above the true rate 1, and wholly below it."""
    limits = on_arrays(said.right, r, total, alpha)(failures, totals, level)
    lower, upper = {"both": lambda: limits, "lower": lambda: (limits, np.inf), "upper": lambda: (0, limits)}[side]()
    return np.mean(lower > 1), np.mean(upper < 1)


def shares(side, level):
    return {"both": (level / 2, level / 2), "lower": (level, 0), "upper": (0, level)}[side]


@oracle
def rate_interval_type_ii():
    totals = type_ii_totals(7, 3)
    for side in ("both", "lower", "upper"):
        yield (
            case(Q, r, total, alpha, side),
            lambda said, side=side: close(misses(said, side, 3, totals, 0.2), shares(side, 0.2), 0.06),
        )


def limits_from_a_count(failures, totals):
    """With replacement the count is Poisson, and each limit leaves exactly its tail. These data must be covered too."""
    for side in ("both", "lower", "upper"):

        def judge(said, side=side):
            at = {r: 1, total: 7, alpha: 0.2}
            limits = np.atleast_1d(on_arrays(said.right, *at)(*at.values())) * 7
            tails = [stats.poisson.sf(0, limits[0]) * (side != "upper"), stats.poisson.cdf(1, limits[-1])]
            tails[1] *= side != "lower"
            missed = sum(misses(said, side, failures, totals, 0.2))
            return applies(said, at) and close(tails, shares(side, 0.2)) and 0.1 < missed < 0.21

        yield case(Q, r, total, alpha, side), judge
    yield case(Q, r, total, alpha, "both"), excludes({r: 0})
    yield case(Q, r, total, alpha, "lower"), excludes({r: 0})


def censored_at(ends):
    lives = np.random.default_rng(5).exponential(size=(4000, 60))
    return (lives < ends).sum(axis=1), np.minimum(lives, ends).sum(axis=1)


@oracle
def rate_interval_type_i():
    yield from limits_from_a_count(*censored_at(0.5))


@oracle
def rate_interval_censored():
    yield from limits_from_a_count(*censored_at(np.random.default_rng(6).uniform(0, 1.5, (4000, 60))))


def carried(g):
    image = [g(x) for x in np.linspace(2, 5, 31)]
    formula = function("g(#1)", u, g(u))
    yield case(Q, formula, t, total), gives((min(image), max(image)), {t: 2, total: 5})
    yield case(Q, formula, t), gives(g(2), {t: 2})


@oracle
def decreasing_function_interval():
    yield from carried(lambda x: 1 / x)


@oracle
def increasing_function_interval():
    yield from carried(lambda x: x * x)


@oracle
def bartlett_statistic():
    def of_spacings(said, spacings):
        size = spacings.shape[-1]
        line = meaning(said.left, ((r, sp.Integer(size)),))
        symbols = sp.symbols(f"d1:{size + 1}", positive=True)
        return sp.lambdify([total, *symbols], line, docstring_limit=0)(spacings.sum(axis=-1), *spacings.T)

    def named_spacings(size):
        return sequence("D_{#1}", sp.symbols(f"d1:{size + 2}", positive=True))

    # It is Bartlett's test of equal variances, for groups of three normal values whose variances are the spacings.
    pair = np.array([1.0, 7.0])
    expected = stats.bartlett(*(np.sqrt(d) * np.array([-1, 0, 1]) for d in pair)).statistic
    yield (
        case(r, total, named_spacings(2)),
        lambda said: applies(said, {r: 2}) and close(of_spacings(said, pair), expected),
    )
    spacings = np.diff(failure_times(9, 6, 20_000, seed=3), prepend=0) * (9 - np.arange(6))
    yield case(r, total, named_spacings(6)), lambda said: has_its_law(of_spacings(said, spacings), said, {r: 6})
    yield case(r, total, named_spacings(2)), excludes({r: 1})


FAILED, CENSORED = [1, 2, 2, 4, 5, 7, 8, 9, 9, 11], [3, 4, 6, 12, 13]


def counts_until(time):
    times = sorted({x for x in FAILED if x <= time})
    return Failures([(FAILED.count(x), sum(y >= x for y in FAILED + CENSORED)) for x in times])


def product_limit():
    return stats.ecdf(stats.CensoredData(FAILED, right=CENSORED)).sf


@oracle
def kaplan_meier():
    for time in (4, 11):
        yield case(Q, counts_until(time)), gives(product_limit().evaluate(time))


@oracle
def greenwood():
    for time in (5, 9):
        curve = product_limit()
        estimate = curve.evaluate(time)
        error = (curve.confidence_interval(stats.norm.cdf(1) * 2 - 1).high.evaluate(time) - estimate).item()
        yield case(Q, u, counts_until(time)), gives(error, {u: round(float(estimate), 12)})


def thinned():
    """Symbols for the counts at two times, at which each unit fails with chance 0.02 and 0.03, and their simulation."""
    rng, symbols = np.random.default_rng(7), sp.symbols("d1 n1 d2 n2", positive=True)
    first = rng.binomial(500, 0.02, 20_000)
    left = rng.binomial(500 - first, 0.6)
    return Failures([symbols[:2], symbols[2:]]), symbols, (first, 500, rng.binomial(left, 0.03), left)


@oracle
def nelson_aalen():
    failures, symbols, counts = thinned()
    yield case(Q, failures), lambda said: close(on_arrays(said.right, *symbols)(*counts).mean(), 0.05, 0.01)


@oracle
def nelson_aalen_error():
    failures, symbols, counts = thinned()
    variance = np.var(counts[0] / counts[1] + counts[2] / counts[3])
    yield case(Q, failures), lambda said: close(np.mean(on_arrays(said.right, *symbols)(*counts) ** 2), variance, 0.06)


@oracle
def normal_limits():
    estimates = np.random.default_rng(8).normal(1, 0.3, 40_000)

    def judge(said):
        lower, upper = on_arrays(said.right, t, u, alpha)(estimates, 0.3, 0.2)
        return close((np.mean(lower > 1), np.mean(upper < 1)), (0.1, 0.1), 0.06)

    yield case(Q, t, u, alpha), judge
