import numpy
import pytest
from scipy import stats
from sympy import Symbol

from derive import InputError
from derive.charts import IndividualsChart, JointScheme, RChart, SChart, VarianceChart, XbarChart


def scheme(n=5, arls=(500, 1000), sides=("both", "upper"), spread=VarianceChart):
    return JointScheme(
        XbarChart(mean=10, sd=2, n=n, arl0=arls[0], side=sides[0]), spread(sd=2, n=n, arl0=arls[1], side=sides[1])
    )


def limits(law, arl0, side):
    tail = 1 / arl0 / (2 if side == "both" else 1)
    return law.ppf(0 if side == "upper" else tail), law.isf(0 if side == "lower" else tail)


def chances(delta, theta, n=5, arls=(500, 1000), sides=("both", "upper")):
    shifted = stats.norm(delta, theta), stats.chi2(n - 1, scale=theta**2)
    ends = map(limits, (stats.norm, stats.chi2(n - 1)), arls, sides)
    return [law.cdf(lower) + law.sf(upper) for law, (lower, upper) in zip(shifted, ends, strict=True)]


def first_alone(ours, theirs):
    m = numpy.arange(1, 50_000)
    return (stats.geom.pmf(m, ours) * stats.geom.sf(m, theirs)).sum()


@pytest.mark.parametrize(("shift", "wrong"), [({"sd": 3}, 0), ({"mean": 10.5}, 1)])
def test_simulated_samples_bear_out_the_run_length_and_the_misleading_signals(shift, wrong):
    joint = scheme(arls=(20, 25), sides=("both", "both"), spread=SChart)
    low_mean, high_mean, low_sd, high_sd = joint.limits().value
    samples = numpy.random.default_rng(5).normal(shift.get("mean", 10), shift.get("sd", 2), (300_000, 5))
    means, sds = samples.mean(axis=1), samples.std(axis=1, ddof=1)
    signals = numpy.array([(means < low_mean) | (means > high_mean), (sds < low_sd) | (sds > high_sd)])
    stops = numpy.flatnonzero(signals.any(axis=0))
    assert joint.arl(**shift).value == pytest.approx(numpy.diff(stops).mean(), rel=0.02)
    assert joint.misleading_signal(**shift).value == pytest.approx(1 - signals[1 - wrong, stops].mean(), abs=0.01)


def test_a_symbolic_shift_gives_a_formula_in_the_authors_symbol():
    s = Symbol("s")
    formula = scheme().misleading_signal(theta=s).expr
    assert float(formula.subs(s, 1.25)) == pytest.approx(first_alone(*chances(0, 1.25)))


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda: JointScheme(XbarChart(n=4), VarianceChart(n=5)), "same n, not 4 and 5"),
        (lambda: JointScheme(XbarChart(n=4, sd=1), VarianceChart(n=4, sd=2)), "same sd"),
        (lambda: JointScheme(IndividualsChart(), VarianceChart(n=5)), "takes an XbarChart"),
        (lambda: scheme().misleading_signal(), "one parameter alone"),
        (lambda: scheme().misleading_signal(delta=1, theta=2), "one parameter alone"),
        (lambda: scheme().misleading_signal(p=0.1), "not p="),
        (lambda: JointScheme(XbarChart(n=4), VarianceChart(n=4, side="lower")).misleading_signal(theta=2), "never"),
    ],
)
def test_an_impossible_scheme_or_question_is_refused_with_the_reason(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask()


def test_a_range_chart_can_watch_the_spread():
    scheme = JointScheme(XbarChart(n=2, sd=1), RChart(n=2, sd=1, arl0=200, side="upper"))
    # The range of two observations is √2 times the size of a normal one.
    quiet_range = 2 * stats.norm.cdf(stats.norm.isf(1 / 400) / 1.5) - 1
    quiet_mean = stats.norm.cdf(2 / 1.5) - stats.norm.cdf(-4 / 1.5)
    assert scheme.arl(delta=1, theta=1.5).value == pytest.approx(1 / (1 - quiet_mean * quiet_range))
