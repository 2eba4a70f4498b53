"""Every question of the Shewhart charts, joint schemes and capability, at random and extreme givens, against scipy."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from derive import InputError
from derive.charts import (
    Capability,
    CChart,
    IndividualsChart,
    JointScheme,
    MovingRangeChart,
    NpChart,
    PChart,
    RChart,
    SChart,
    UChart,
    VarianceChart,
    XbarChart,
)

few = settings(derandomize=True, deadline=None, max_examples=3, database=None)
SIDES = st.sampled_from(["both", "lower", "upper"])


def decimals(least, most):
    return st.integers(round(least * 100), round(most * 100)).map(lambda x: x / 100)


def near(truth, rel=1e-7):
    return pytest.approx(truth, rel=rel, abs=1e-300)


def by_side(side, lower, upper, floor=-math.inf):
    return floor if side == "upper" else lower, math.inf if side == "lower" else upper


def outside(law, lower, upper):
    return law.cdf(lower) + law.sf(upper)


def signals(values, lower, upper, first=1):
    return {i for i, x in enumerate(values, first) if x < lower or x > upper} or "none"


def check_run_length(chart, shift, xi):
    """All the questions about a geometric run length."""
    assert chart.signal_probability(**shift).value == near(xi)
    assert chart.arl(**shift).value == near(1 / xi if xi else math.inf)
    quiet = math.log1p(-xi) if xi < 1 else -math.inf
    assert chart.run_length_probability(at_most=3, **shift).value == near(-math.expm1(3 * quiet))
    median = max(1, math.ceil(math.log(0.5) / quiet)) if xi else math.inf
    assert chart.run_length_quantile(0.5, **shift).value == near(median)
    if 0 < xi < 0.9999:
        assert chart.sdrl(**shift).value == near(math.sqrt(1 - xi) / xi)
        assert chart.run_length_probability(exactly=2, **shift).value == near((1 - xi) * xi)
        assert chart.run_length_probability(more_than=4, **shift).value == near((1 - xi) ** 4)


@few
@given(SIDES, st.integers(1, 30), decimals(-50, 50), decimals(0.1, 9), decimals(-2, 2), decimals(0.5, 3), st.none())
@example("both", 10**6, 1e6, 0.001, 0.002, 1, None)
@example("both", 4, 0, 1, 1000, 1, None)
@example("lower", 1, 5, 2, 0.3, 1.2, 1.5)
@example("both", 3, 5, 2, 1, 0.5, 10**12)
def test_a_chart_for_the_mean(side, n, mean, sd, move, theta, arl0):
    design = {"mean": mean, "sd": sd, "side": side, **({"arl0": arl0} if arl0 else {"width": 2.5})}
    chart = IndividualsChart(**design) if n == 1 else XbarChart(n=n, **design)
    width = stats.norm.isf(1 / arl0 / (2 if side == "both" else 1)) if arl0 else 2.5
    error = sd / math.sqrt(n)
    assert chart.limits().value == near(by_side(side, mean - width * error, mean + width * error), 1e-13)
    exact = {name: Fraction(str(x)) for name, x in {"mean": mean, "sd": sd, "move": move, "theta": theta}.items()}
    shift = {"mean": exact["mean"] + exact["move"] * exact["sd"], "sd": exact["theta"] * exact["sd"]}
    check_run_length(chart, shift, outside(stats.norm(move * math.sqrt(n), theta), *by_side(side, -width, width)))


class Range:
    """The law of the range of n normals of standard deviation `scale`, by quadrature over their minimum."""

    def __init__(self, n, scale=1):
        self.n, self.scale = n, scale

    def cdf(self, w):
        def density(x):
            between = special.ndtr(x + w / self.scale) - special.ndtr(x)
            return self.n * math.exp(-x * x / 2) / math.sqrt(2 * math.pi) * between ** (self.n - 1)

        return integrate.quad(density, -9, 9, epsabs=0, epsrel=1e-10)[0] if w < math.inf else 1

    def sf(self, w):
        return 1 - self.cdf(w)

    def mean(self):
        return (
            self.scale
            * integrate.quad(lambda x: 2 * x * self.n * stats.norm.pdf(x) * special.ndtr(x) ** (self.n - 1), -9, 9)[0]
        )

    def std(self):
        square = integrate.fixed_quad(np.vectorize(lambda w: 2 * w * self.sf(w)), 0, 12 * self.scale, n=40)[0]
        return math.sqrt(square - self.mean() ** 2)


def spread_law(kind, n, sd):
    if kind is VarianceChart:
        return stats.gamma((n - 1) / 2, scale=2 * sd**2 / (n - 1))
    return stats.chi(n - 1, scale=sd / math.sqrt(n - 1)) if kind is SChart else Range(n, sd)


@few
@given(st.sampled_from([VarianceChart, SChart, RChart]), SIDES, st.integers(2, 15), decimals(0.1, 9), decimals(0.8, 3))
@example(VarianceChart, "both", 401, 1e-6, 1.1)
@example(VarianceChart, "upper", 5, 1, 0.2)
@example(RChart, "both", 25, 1, 10)
def test_a_chart_for_the_spread_by_its_width(kind, side, n, sd, theta):
    chart, law = kind(sd=sd, n=n, width=2.5, side=side), spread_law(kind, n, sd)
    mean, reach = law.mean(), 2.5 * law.std()
    limits = by_side(side, max(0, mean - reach), mean + reach, floor=0)
    assert chart.limits().value == near(limits, 1e-6)
    check_run_length(chart, {"theta": theta}, outside(spread_law(kind, n, sd * theta), *chart.limits().value))


@few
@given(st.sampled_from([VarianceChart, SChart, RChart]), SIDES, st.integers(2, 15), st.integers(2, 2000))
@example(SChart, "both", 2, 10**9)
@example(RChart, "both", 200, 1.01)
def test_a_chart_for_the_spread_by_its_target(kind, side, n, arl0):
    chart, law = kind(sd=3, n=n, arl0=arl0, side=side), spread_law(kind, n, 3)
    lower, upper = chart.limits().value
    tails = {"both": (0.5, 0.5), "lower": (1, 0), "upper": (0, 1)}[side]
    assert (law.cdf(lower) * arl0, law.sf(upper) * arl0) == near(tails)
    shifted = 1 / outside(spread_law(kind, n, 3.3), lower, upper)
    assert chart.compare_arl({}, {"sd": 3.3}).value == near((arl0, shifted))


def test_a_signal_that_is_all_but_sure_keeps_the_digits_of_its_failure_or_is_refused():
    chart, law = RChart(sd=1, n=25), Range(25, 10)
    lower, upper = chart.limits().value
    assert chart.sdrl(sd=10).value == near(math.sqrt(law.cdf(upper) - law.cdf(lower)))
    sure = VarianceChart(n=100)
    assert (sure.arl(theta=0.1).value, sure.run_length_quantile(0.99, theta=0.1).value) == (1, 1)
    with pytest.raises(InputError, match="too close to 0"):
        sure.sdrl(theta=0.1)


@few
@given(st.integers(0, 10**6), st.integers(2, 8), st.sampled_from(["range", "sd", "variance"]))
def test_limits_from_preliminary_samples(seed, n, spread):
    data = np.random.default_rng(seed).normal(20, 2, (7, n)).round(1)
    data[3] = (data[3] * 3 - 35).round(1)
    kind, seen = {
        "range": (RChart, np.ptp(data, axis=1)),
        "sd": (SChart, data.std(axis=1, ddof=1)),
        "variance": (VarianceChart, data.var(axis=1, ddof=1)),
    }[spread]
    average, grand, unit = np.delete(seen, 3).mean(), np.delete(data, 3, axis=0).mean(), spread_law(kind, n, 1)
    reach = 3 * (average / unit.mean()) ** (0.5 if spread == "variance" else 1) / math.sqrt(n)
    means, spreads = XbarChart.from_samples(data, spread=spread, exclude=[4]), kind.from_samples(data, exclude=[4])
    assert means.limits().value == near((grand - reach, grand + reach))
    assert means.monitor().value == signals(data.mean(axis=1), grand - reach, grand + reach)
    limits = max(0, average * (1 - 3 * unit.std() / unit.mean())), average * (1 + 3 * unit.std() / unit.mean())
    assert spreads.limits().value == near(limits, 1e-6)
    assert spreads.monitor(data, first=5).value == signals(seen, *limits, first=5)
    if spread != "variance":
        summary = {f"mean_{spread}": round(average, 9), "n": n}
        assert XbarChart.from_summary(mean=0, **summary).limits().value == near((-reach, reach))
        assert kind.from_summary(**summary).limits().value == near(limits, 1e-6)


@few
@given(st.lists(decimals(-9, 9), min_size=3, max_size=9, unique=True), decimals(0.5, 4))
@example([0, 1e-9, 3e-9], 0.01)
def test_charts_of_single_observations(series, theta):
    ranges, law = abs(np.diff(series)), stats.halfnorm(scale=math.sqrt(2))
    sd = ranges.mean() / law.mean()
    singles, moving = (kind.from_samples(series, width=1) for kind in (IndividualsChart, MovingRangeChart))
    limits = np.mean(series) - sd, np.mean(series) + sd
    assert (singles.limits().value, singles.monitor().value) == (near(limits), signals(series, *limits))
    ends = np.array([law.mean() - law.std(), law.mean() + law.std()])
    assert (moving.limits().value, moving.monitor().value) == (near(tuple(sd * ends)), signals(ranges, *sd * ends, 2))
    assert moving.signal_probability(theta=theta).value == near(outside(law, *ends / theta))


def count_chart(kind, rate, n, **design):
    """The chart, the keyword of its shift, the law of its count at a rate, and what the count is divided by."""
    if kind in (PChart, NpChart):
        return kind(p=rate, n=n, **design), "p", lambda p: stats.binom(n, p), n if kind is PChart else 1
    if kind is CChart:
        return CChart(mean=rate, **design), "mean", stats.poisson, 1
    return UChart(rate=rate, n=n, **design), "rate", lambda u: stats.poisson(n * u), n


COUNT_CHARTS = st.sampled_from([PChart, NpChart, CChart, UChart])


@few
@given(COUNT_CHARTS, SIDES, st.integers(1, 200), decimals(0.01, 0.99), decimals(0.01, 0.99))
@example(PChart, "both", 10**7, 1e-6, 2e-6)
@example(NpChart, "both", 1, 0.5, 0.9)
@example(NpChart, "both", 50, 0.999, 1)
@example(CChart, "both", 1, 1e-9, 1e-12)
@example(CChart, "both", 1, 400, 1)
@example(UChart, "lower", 40, 25, 22.5)
def test_a_chart_for_counts_by_its_width(kind, side, n, rate, shifted):
    chart, keyword, law, scale = count_chart(kind, rate, n, width=2.9, side=side)
    mean, reach = law(rate).mean(), 2.9 * law(rate).std()
    lower, upper = by_side(side, max(0, mean - reach), mean + reach, floor=0)
    upper = law(rate).support()[1] if side == "lower" else upper
    assert (chart.centre_line().value, *chart.limits().value) == near((mean / scale, lower / scale, upper / scale))
    check_run_length(chart, {keyword: shifted}, outside(law(shifted), math.ceil(lower) - 1, upper))
    counts = [int(x) for x in law(shifted).ppf([0.01, 0.5, 0.99])]
    assert chart.monitor(counts).value == signals(counts, lower, upper)


@few
@given(COUNT_CHARTS, st.sampled_from(["both", "upper"]), st.integers(30, 200), decimals(0.01, 0.6), st.integers(2, 999))
@example(NpChart, "lower", 5000, 0.999, 10**6)
@example(UChart, "both", 10**7, 1e-6, 1.01)
def test_a_chart_for_counts_by_its_target(kind, side, n, rate, arl0):
    chart, keyword, law, scale = count_chart(kind, rate, n, arl0=arl0, side=side)
    tail, counts = 1 / arl0 / (2 if side == "both" else 1), np.arange(6000)
    lower = 0 if side == "upper" else counts[law(rate).cdf(counts - 1) <= tail].max()
    upper = n if side == "lower" else counts[law(rate).sf(counts) <= tail].min()
    assert chart.limits().value == near((lower / scale, upper / scale))
    arls = tuple(1 / outside(law(x), lower - 1, upper) for x in (rate, rate / 2))
    assert chart.compare_arl({}, {keyword: rate / 2}).value == near(arls)


@few
@given(
    st.sampled_from([PChart, UChart]),
    st.lists(st.tuples(st.integers(1, 20), st.integers(21, 90)), min_size=2, max_size=4),
)
def test_counts_from_samples_of_any_sizes(kind, samples):
    counts, sizes = np.array(samples).T
    chart, rate = kind.from_samples(counts, n=sizes, width=1.1), counts.sum() / sizes.sum()

    def limits(n):
        reach = 1.1 * math.sqrt(rate * (1 - rate if kind is PChart else 1) / n)
        return max(0, rate - reach), rate + reach

    beyond = {i for i, (y, n) in enumerate(samples, 1) if signals([y / n], *limits(n)) != "none"}
    assert (chart.centre_line().value, chart.monitor().value) == (near(rate), beyond or "none")
    assert np.ravel(chart.limits().value) == near(np.ravel([limits(n) for n in sorted(set(sizes))]))
    assert chart.with_size(500).limits().value == near(limits(500))


@settings(few, max_examples=2)
@given(st.sampled_from([VarianceChart, SChart, RChart]), SIDES, st.integers(2, 12), decimals(0.1, 2), decimals(1.1, 3))
@example(VarianceChart, "upper", 2, 6, 0.5)
def test_a_joint_scheme(kind, side, n, delta, theta):
    scheme = JointScheme(XbarChart(mean=0, sd=1, n=n, side=side), kind(sd=1, n=n, arl0=300))
    *for_mean, lower, upper = scheme.limits().value
    assert for_mean == near(list(by_side(side, -3 / math.sqrt(n), 3 / math.sqrt(n))))

    def chances(delta, theta):
        return outside(stats.norm(delta, theta), *by_side(side, -3, 3)), outside(
            spread_law(kind, n, theta), lower, upper
        )

    def first_alone(ours, theirs):
        return ours * (1 - theirs) / (1 - (1 - ours) * (1 - theirs))

    of_mean, of_spread = chances(delta, theta)
    check_run_length(scheme, {"delta": delta, "theta": theta}, 1 - (1 - of_mean) * (1 - of_spread))
    assert scheme.misleading_signal(theta=theta).value == near(first_alone(*chances(0, theta)))
    assert scheme.misleading_signal(delta=delta).value == near(first_alone(*chances(delta, 1)[::-1]))


@few
@given(decimals(-9, 0), decimals(1, 9), decimals(-10, 10), decimals(0.3, 3), st.integers(2, 200), decimals(0.5, 0.99))
@example(0, 1003, 1000, 1, 2, 0.999999)
@example(0, 1e-6, 5e-7, 2e-8, 10**4, 0.01)
@example(0, 1, 300, 1, 5, 0.9)
def test_a_capability_study(lsl, usl, mean, sd, n, confidence):
    study = Capability(lsl=lsl, usl=usl, target=lsl, mean=mean, sd=sd, n=n)
    cp, sides = (usl - lsl) / 6 / sd, ((mean - lsl) / 3 / sd, (usl - mean) / 3 / sd)
    found = [x.value for x in (study.cp(), study.cpl(), study.cpu(), study.cpk(), study.cpm())]
    assert found == near([cp, *sides, min(sides), (usl - lsl) / 6 / math.hypot(sd, mean - lsl)])
    assert study.nonconforming().value == near(outside(stats.norm(mean, sd), lsl, usl))
    assert study.verdict(required=0.777).value == ("capable" if min(sides) >= 0.777 else "not capable")
    law = stats.chi(n - 1, scale=cp / math.sqrt(n - 1))
    limits = [study.cp_interval(confidence=confidence, side=side).value for side in ("both", "lower", "upper")]
    assert [*limits[0], *limits[1:]] == near([*law.interval(confidence), law.isf(confidence), law.ppf(confidence)])
