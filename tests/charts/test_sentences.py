"""What the Shewhart charts and the capability study say, each way round."""

import functools

import numpy as np
import pytest
from scipy import stats
from sympy import lambdify, symbols

from derive import HypothesisError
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
from derive.charts.capability_theorems import cp_interval
from derive.charts.normal_theorems import sample_variance_is_chi_square
from derive.charts.run_length_theorems import RunNames, geometric_arl, geometric_quantile
from derive.kernel.meaning import meaning
from derive.kernel.notation import named
from derive.kernel.rounding import value_of
from derive.kernel.text import Text
from derive.kernel.written import hold, replace

NO_FALL, NO_RISE = "cannot detect a fall", "cannot detect a rise"
SUSPECT, OUT_OF_CONTROL = "suspect", "taken to be out of control"
CRACKED = [12, 9, 14, 10, 25, 13, 8, 11, 10, 8]
SERIES = [1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 30]
n, x = symbols("n x")


def words(solution):
    return " ".join(str(item) for block in solution.blocks for item in block.items if isinstance(item, Text))


def says(*rows):
    """Rows of a question, what its sentences say, and what they do not."""
    return pytest.mark.parametrize(("ask", "said", "unsaid"), rows, ids=[row[1] for row in rows])


def check(ask, said, unsaid):
    text = words(ask())
    assert said in text
    assert unsaid not in text


@says(
    (lambda: RChart(n=6).limits(), NO_FALL, "can take the statistic below"),
    (lambda: RChart(n=7).limits(), "only an extreme fall", NO_FALL),
    (lambda: SChart(sd=2, n=6).limits(), "deviation halved, a signal is rarer", "can take the statistic below"),
    (lambda: SChart(n=15).limits(), "down by a tenth, a signal is rarer", "extreme"),
    (lambda: SChart(n=200).limits(), "a fall in spread can take the statistic below", "rarer"),
    (lambda: SChart(n=6, side="lower").limits(), "can take the statistic below it", "rarer"),
    (lambda: CChart(mean=1, arl0=200).limits(), "lower tail goes unused", "upper tail"),
    (lambda: NpChart(p=0.9, n=30, arl0=100).limits(), "upper tail goes unused", "lower tail"),
    (lambda: CChart(mean=20, arl0=200).limits(), "move in steps", "unused"),
    (lambda: CChart(mean=1, arl0=200, side="upper").limits(), "limits move in steps", "unused"),
    (lambda: XbarChart(n=1).limits(), "Each sample is a single observation", "plots each"),
    (lambda: IndividualsChart().limits(), "plots each observation X.", "Each sample is"),
    (lambda: XbarChart(n=4).compare_arl({"delta": -2}, {"delta": 2}), "≈ 6.302963: on average", "= 6.302963"),
    (lambda: SChart(n=5).arl(), NO_FALL, "can take the statistic below"),
    (lambda: SChart(n=6).limits(), "lower limit is above 0", NO_FALL),
    (lambda: VarianceChart(n=19).limits(), NO_FALL, "above 0"),
    (lambda: VarianceChart(n=20, side="lower").limits(), "a rise calls for no alarm", NO_FALL),
    (lambda: VarianceChart(n=3, side="lower").limits(), NO_FALL, "above 0"),
    (lambda: VarianceChart(n=2, arl0=200).limits(), "lower limit is above 0", NO_FALL),
    (lambda: VarianceChart(n=30, side="upper").limits(), "a fall calls for no alarm", "lower limit"),
    (lambda: VarianceChart(n=n).limits(), "only if its lower limit is above 0", NO_FALL),
    (lambda: MovingRangeChart().limits(), NO_FALL, "above 0"),
    (
        lambda: CChart(mean=4).limits(),
        f"would be -2, and is set to 0. No count is below an LCL of 0, so the chart {NO_FALL}",
        NO_RISE,
    ),
    (lambda: CChart(mean=9).limits(), NO_FALL, "would be"),
    (lambda: CChart(mean=9.1).limits(), "strictly beyond", "detect"),
    (lambda: CChart(mean=4, lcl=0, ucl=9).limits(), NO_FALL, "one-sided"),
    (lambda: CChart(mean=4, lcl=1).limits(), "only for a fall, and does not detect a rise", NO_FALL),
    (lambda: CChart(mean=16, side="upper").limits(), "only for a rise, and does not detect a fall", NO_RISE),
    (lambda: CChart(mean=x).limits(), "a fall only if its LCL is above 0", NO_FALL),
    (lambda: CChart(mean=2, arl0=100).limits(), "even a count of 0 is too likely", NO_RISE),
    (lambda: NpChart(p=0.9, n=30, arl0=100).limits(), "even a count of 30 is too likely", NO_FALL),
    (lambda: NpChart(p=0.5, n=8, lcl=1, ucl=8).limits(), NO_RISE, NO_FALL),
    (lambda: PChart(p=0.95, n=20).limits(), NO_RISE, NO_FALL),
    (lambda: PChart.from_samples([5, 80, 20], n=[25, 400, 400]).limits(), "size 25 has an LCL of 0", "400 has"),
    (lambda: PChart.from_samples([20, 380], n=[25, 400]).monitor(), "size 25 cannot pass its UCL", "LCL of 0"),
    (lambda: UChart.from_samples([40, 50], n=[2, 3], side="lower").limits(), "not detect a rise", "LCL of 0"),
)
def test_what_a_chart_detects_follows_its_limits(ask, said, unsaid):
    check(ask, said, unsaid)


@says(
    (lambda: XbarChart(n=4).limits(), "either way", "one-sided"),
    (lambda: XbarChart(n=4).limits(), "lie gamma_mu standard errors below and above mu_0", "width"),
    (lambda: XbarChart(n=4, side="lower").limits(), "gamma_mu standard errors below mu_0", "above"),
    (lambda: XbarChart(n=4, side="upper").limits(), "gamma_mu standard errors above mu_0", "below"),
    (lambda: XbarChart(n=4, side="lower").limits(), "detected is a fall", "such a rise"),
    (lambda: XbarChart(n=4, side="upper").limits(), "detected is a rise", "such a fall"),
    (lambda: IndividualsChart().limits(), "standard deviations below and above", "standard errors"),
    (lambda: IndividualsChart(side="lower").limits(), "standard deviations below mu_0", "above"),
    (lambda: IndividualsChart(side="upper").limits(), "standard deviations above mu_0", "below"),
    (lambda: VarianceChart(n=30, side="lower").limits(), "deviation below that mean", "above that mean"),
    (lambda: VarianceChart(n=30, side="upper").limits(), "deviation above that mean", "below that mean"),
    (lambda: VarianceChart(n=9).limits(), "mean sigma_0^2 and standard deviation sigma_0^2*sqrt(2/(9 - 1))", "c_4"),
    (lambda: SChart(n=5).limits(), "mean c_4(5)*sigma_0 and standard deviation sigma_0*sqrt(1 - c_4(5)^2)", "d_2"),
    (lambda: RChart(n=5).limits(), "mean d_2(5)*sigma_0 and standard deviation d_3(5)*sigma_0", "c_4"),
)
def test_the_limits_are_described_where_they_lie(ask, said, unsaid):
    check(ask, said, unsaid)


@pytest.mark.parametrize(("alpha", "delta"), [(1e-6, 0.01), (0.002, 1), (0.3, 5)])
def test_one_limit_finds_its_shift_sooner_than_two_as_the_page_says(alpha, delta):
    ours = XbarChart(n=4, side="upper", width=round(stats.norm.isf(alpha), 9)).signal_probability(delta=delta)
    width = stats.norm.isf(alpha / 2)
    assert ours.value > stats.norm.sf(width - delta) + stats.norm.cdf(-width - delta)


@functools.cache
def trial(*exclude):
    return PChart.from_samples(CRACKED, n=100, exclude=exclude)


@says(
    (lambda: trial().monitor(), "Sample 5 is above the upper limit: 0.25 > 0.217488. These are trial", OUT_OF_CONTROL),
    (lambda: trial().monitor(CRACKED, first=11), "sample 15 is suspect", OUT_OF_CONTROL),
    (lambda: trial().monitor([*CRACKED, 30]), "again. From the signal at sample 11", "signal at sample 5"),
    (lambda: trial().monitor([12, 25]), "From the signal at sample 2", SUSPECT),
    (lambda: trial().monitor([2, 12, 1]), "Samples 1 and 3 are below the lower limit: 0.02 <", "above"),
    (lambda: trial().monitor([3, 21]), "No point is beyond a limit", OUT_OF_CONTROL),
    (lambda: trial().monitor([30] * 5), "Samples 1, 2, 3, 4 and 5 are above the upper limit.", "below"),
    (lambda: trial().monitor([0] * 5), "Samples 1, 2, 3, 4 and 5 are below the lower limit.", "above"),
    (
        lambda: trial().monitor([30, 0, 40]),
        "are above the upper limit: 0.3 > 0.217488 and 0.4 > 0.217488. Sample 2 is below",
        SUSPECT,
    ),
    (lambda: trial(5).monitor(), "Sample 5 is already left out of the estimates. None of the samples", SUSPECT),
    (
        lambda: CChart.from_samples([9, 40, 10, 11, 38, 8, 9, 12]).monitor(),
        "samples 2 and 5 are suspect",
        OUT_OF_CONTROL,
    ),
    (lambda: IndividualsChart.from_samples(SERIES).monitor(), "sample 12 is suspect", OUT_OF_CONTROL),
    (lambda: IndividualsChart.from_samples(SERIES).monitor(SERIES[1:]), "signal at sample 11", SUSPECT),
    (
        lambda: MovingRangeChart.from_samples([*SERIES, 1], exclude=[12]).monitor(),
        "12 and 13 are already left",
        SUSPECT,
    ),
)
def test_a_signal_against_trial_limits_makes_a_sample_suspect(ask, said, unsaid):
    check(ask, said, unsaid)


@says(
    (lambda: NpChart(p=0.05, n=20, arl0=200, side="upper").limits(), "the target is exceeded", "met exactly"),
    (lambda: NpChart(p=0.5, n=5, arl0=16).limits(), "The target is met exactly", "exceeded"),
    (lambda: CChart(mean=16).arl(), "signals when Y ≤ 3 or Y ≥ 29. A count of exactly 4 or 28 is on a limit", "never"),
    (lambda: CChart(mean=10).arl(), "signals when Y = 0 or Y ≥ 20.", "exactly"),
    (lambda: CChart(mean=4).compare_arl({"mean": 6}, {"mean": 8}), "sooner in the second", "later"),
    (lambda: CChart(mean=4).compare_arl({}, {"mean": 3}), "later in the second", "sooner"),
    (lambda: CChart(mean=4).compare_arl({}, {"mean": 0}), "in the first case, and never in the second", "average"),
    (lambda: CChart(mean=4).compare_arl({"mean": 0}, {}), "in the second case, and never in the first", "average"),
    (lambda: CChart(mean=4, lcl=0).compare_arl({}, {"mean": 1}), "never comes in either case", "as soon"),
    (lambda: CChart(mean=4).arl(mean=0), "the chart never signals", "sure to"),
    (lambda: CChart(mean=4).run_length_probability(at_most=3, mean=0), "never signals", "geometric"),
    (lambda: CChart(mean=16).run_length_quantile(0.5, mean=0), "first sample is sure to signal", "never"),
    (
        lambda: XbarChart(n=4).compare_arl({"delta": 5}, {"delta": 5, "theta": 2}),
        "mean lies beyond a limit",
        "puts more",
    ),
    (
        lambda: XbarChart(n=4).compare_arl({"delta": 2}, {"delta": 2, "theta": 2}),
        "puts more points",
        "mean lies beyond",
    ),
    (lambda: XbarChart(n=4, side="upper").compare_arl({"delta": 3}, {"delta": 3, "theta": 2}), "as soon", "spread"),
    (
        lambda: JointScheme(XbarChart(n=4), SChart(n=4)).misleading_signal(theta=2),
        "Only the spread has moved, yet the chart for the mean",
        "Only the mean",
    ),
    (
        lambda: JointScheme(XbarChart(n=4), SChart(n=4)).misleading_signal(delta=1),
        "Only the mean has moved, yet the chart for the spread",
        "Only the spread",
    ),
)
def test_the_comments_on_run_lengths_follow_the_numbers(ask, said, unsaid):
    check(ask, said, unsaid)


@pytest.mark.parametrize(
    ("lsl", "usl", "mean", "sd", "verdict", "comment"),
    [
        (0, 9, 3, 1, "capable", "C_{pk} = 1 ≥ 1, the process is capable."),
        (0, 9, 2.97, 1, "not capable", "is not capable. The spread is not at fault, as C_{p} = 1.5 ≥ 1"),
        (0, 6, 1, 1, "not capable", "C_{p} = 1 ≥ 1: it is enough to move the mean up to 3."),
        (0, 8, 7, 1, "not capable", "move the mean down to 4."),
        (0, 9, 4, 2, "not capable", "C_{p} = 0.75 < 1: the spread must be reduced."),
        (0, 9, 9, 2, "not capable", "must be reduced, and the mean brought inside"),
        (0, None, 1, 1, "not capable", "must be raised, or the spread reduced."),
        (0, None, 0, 1, "not capable", "must be raised."),
        (None, 9, 8, 1, "not capable", "must be lowered, or the spread reduced."),
        (None, 9, 10, 1, "not capable", "must be lowered."),
    ],
)
def test_the_verdict_says_what_would_help(lsl, usl, mean, sd, verdict, comment):
    solution = Capability(lsl=lsl, usl=usl, mean=mean, sd=sd).verdict(required=1)
    assert solution.value == verdict
    assert comment in words(solution)


@says(
    (lambda: Capability(lsl=0, mean=5, sd=1, n=9).verdict(), "rests on estimates", "upper limit"),
    (lambda: Capability(usl=9, mean=5, sd=1).verdict(), "only an upper limit", "estimates"),
    (lambda: Capability(usl=3, mean=0, sd=1).nonconforming(), "about 1350 parts per million", "in place of"),
)
def test_a_capability_study_says_what_it_rests_on(ask, said, unsaid):
    check(ask, said, unsaid)


@pytest.mark.parametrize(
    ("spread", "measure"),
    [("range", np.ptp), ("sd", functools.partial(np.std, ddof=1)), ("variance", functools.partial(np.var, ddof=1))],
)
def test_an_estimate_of_sigma_is_justified_by_the_true_mean_of_its_statistic(spread, measure):
    reason = XbarChart.from_samples([[1, 2, 4], [2, 3, 7]], spread=spread).limits().blocks[1].items[0]
    (mean,) = (part for part in reason.parts if not isinstance(part, str) and part.free_symbols)
    simulated = measure(np.random.default_rng(3).normal(0, 2, (100_000, 3)), axis=1).mean()
    assert value_of(replace(mean, dict.fromkeys(mean.free_symbols, 2))) == pytest.approx(simulated, rel=0.01)


@pytest.mark.parametrize("result", [sample_variance_is_chi_square, cp_interval])
def test_a_stated_pivot_has_the_law_stated_for_it(result):
    ((pivot, _, law),) = result.slots["law"].links
    at = {named("S^2"): x, symbols("sigma"): 2, n: 4}
    variances = np.random.default_rng(4).normal(7, 2, (20_000, 4)).var(axis=1, ddof=1)
    pivots = lambdify(x, meaning(replace(pivot, at)))(variances)
    assert stats.kstest(pivots, stats.chi2(value_of(replace(law.arguments[0], at))).cdf).pvalue > 0.01


def test_the_stated_meaning_of_a_quantile_is_the_usual_one():
    assert str(geometric_quantile.slots["reached"]) == r"P(\mathrm{RL} \le m) ≥ q"


def test_no_step_asks_that_a_standard_deviation_or_a_sample_size_be_other_than_zero():
    solution = XbarChart(mean=0, sd=symbols("s"), n=n).arl(mean=x)
    assert [step.provisos for step in solution.steps if step.provisos] == []


def test_the_letter_n_has_one_value_on_a_page():
    assert "among n items" in words(trial().monitor([9, 20], n=[50, 200]))
    estimates = [chart.limits().blocks[1].derivations[0].steps[0].right for chart in (trial(), trial().with_size(50))]
    assert [str(estimate).endswith("(m*n)") for estimate in estimates] == [True, False]


def test_moving_ranges_do_not_meet_the_hypothesis_of_the_geometric_law():
    with pytest.raises(HypothesisError, match="independent samples"):
        geometric_arl(RunNames(), hold(x), facts=MovingRangeChart()._facts)
