"""Each sentence that gives a verdict, a comparison or a direction, both ways round."""

import re

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from derive import InputError
from derive.inference import LifeTest, LifeTestPlan, Pivot, Prior, Sample, bayes_theorems, expected_cost
from derive.inference.parameters import MODEL
from derive.inference.recording import recorded
from derive.inference.ttt_reading import model_for
from derive.kernel.text import stated
from derive.typeset.formula import latex

k, p, t, x, theta = sp.symbols("k p t x theta")
n = sp.Symbol("n", integer=True, positive=True)
FIVE = LifeTest(failures=5, total_time=100, kind="Type II")
COUNT = LifeTest(failures=5, units=2, stopped_at=50, replacement=True)


def says(text, *phrases):
    assert [phrase for phrase in phrases if phrase not in text] == [], text


@pytest.mark.parametrize(
    ("rate", "alternative", "phrases"),
    [
        (0.01, "greater", ["> \\lambda_0", "makes the statistic small", "lies in $W$, we reject", "is greater than"]),
        (0.2, "less", ["< \\lambda_0", "makes the statistic large", "at least as large", "rate is less than"]),
        (0.2, "greater", ["lies outside $W$, we do not reject", "nor at any lower", "consistent", "at least as small"]),
        (0.01, "different", ["and at any higher one", "different from", "here the lower one"]),
        (0.07, "different", ["do not reject", "here the upper one"]),
    ],
)
def test_a_test_of_the_rate(prose, rate, alternative, phrases):
    says(prose(FIVE.rate_test(rate=rate, alternative=alternative)), *phrases)


def test_a_test_on_a_count_names_only_its_own_tails_and_its_true_size(prose, pumps):
    text = prose(COUNT.rate_test(rate=0.2, alternative="less"))
    says(text, "2*r + 2", "in the upper tail", "then at most")
    assert "lower tail" not in text
    says(prose(pumps.rate_test(rate=0.002)), "in the lower tail and", "only approximately")


@pytest.mark.parametrize(
    ("side", "phrases"),
    [
        ("both", ["decreases", "change places", "the lower limit has 2*r degrees", "upper limit 2*r + 2"]),
        ("lower", ["its lower limit comes from the upper limit", "the upper limit has 2*r + 2 degrees"]),
        ("upper", ["its upper limit comes from the lower limit", "the lower limit has 2*r degrees"]),
    ],
)
def test_limits_carried_through_a_falling_function(prose, side, phrases):
    says(prose(COUNT.mean_interval(confidence=0.9, side=side)), *phrases, "at least the stated one")


def test_limits_carried_through_a_rising_or_a_constant_function(prose):
    pivot = Pivot(x - theta, parameter=theta, law="normal", values={x: 3})
    says(prose(pivot.interval(confidence=0.9, of=sp.exp(theta))), "increases", "keep their order")
    says(prose(pivot.interval(confidence=0.9, of=2 * theta, side="upper")), "upper limit comes from the upper")
    says(prose(FIVE.reliability_interval(at=0, confidence=0.9)), "is the same for every")


def test_a_type_i_test_whose_units_all_failed_is_not_said_to_have_run_its_time(prose, pumps):
    early = prose(LifeTest(failures=[2, 5], units=2, stopped_at=9).mean_interval(confidence=0.9))
    says(early, "was planned to end", "Every unit had failed by then", "2*r degrees of freedom in place of 2*r + 2")
    says(early, "the lower limit for the mean life would be")
    assert "ended" not in early
    assert "Every unit" not in prose(pumps.mean_interval(confidence=0.9))


@pytest.mark.parametrize(("at", "phrase"), [(99, "99 < "), (100, "100 ≥ "), (t, "depends on whether")])
def test_the_case_of_the_unbiased_reliability(prose, at, phrase):
    says(prose(FIVE.reliability_estimate(at=at, method="umvu")).replace(">=", "≥"), phrase)


def test_a_theorems_condition_holds_for_values_put_in_later():
    with pytest.raises(InputError, match="cannot be 150"):
        COUNT.reliability_estimate(at=t, method="umvu").substitute({t: 150})
    with pytest.raises(InputError, match="cannot be 1"):
        LifeTest(failures=n, total_time=9, kind="Type II").rate_estimate(method="umvu").substitute({n: 1})
    with pytest.raises(InputError, match="cannot be 1/2"):
        Prior.gamma(shape=x, rate=2).mode().substitute({x: 0.5})


@pytest.mark.parametrize(
    ("plan", "against", "phrases"),
    [
        ({"units": 9, "failures": 3}, None, ["less time", "just as precisely"]),
        ({"units": 3, "failures": 3}, None, ["just as long"]),
        ({"units": 9, "failures": 3}, 5, ["less precisely", "fewer failures: 3 against 5"]),
        ({"units": 1, "failures": 4, "replacement": True}, 2, ["more time", "more precisely", "more failures"]),
    ],
)
def test_a_saving_in_time(prose, plan, against, phrases):
    says(prose(LifeTestPlan(**plan).duration_reduction(against=against)), *phrases)


def quantiles(law, size=40):
    return law.ppf((np.arange(size) + 0.5) / size).round(6)


@pytest.mark.parametrize(
    ("times", "phrases"),
    [
        ([1, 4, 5, 9, 20], ["Chance can explain that", "a gap above 0.4056", "consistent with a constant"]),
        ([3, 5, 8, 12], ["lies above the diagonal, which hints at an increasing"]),
        ([1, 3, 9, 30], ["lies below the diagonal, which hints at a decreasing"]),
        (quantiles(stats.weibull_min(3)), ["arch above the diagonal.", "an increasing hazard rate (IHR)"]),
        (quantiles(stats.weibull_min(0.4)), ["sag below the diagonal.", "a decreasing hazard rate (DHR)"]),
        ([0, *quantiles(stats.weibull_min(3))], ["arch above the diagonal, but for a slight dip"]),
        ([*[0] * 20, *[9] * 20], ["below the diagonal and later above", "falls and then rises"]),
        ([*[1] * 39, 40], ["above the diagonal and later below", "rises and then falls"]),
    ],
)
def test_the_reading_of_a_ttt_plot(prose, times, phrases):
    says(prose(LifeTest(failures=times).ttt_plot()), *phrases)


def test_data_far_from_exponential_bring_a_warning_and_about_one_exponential_sample_in_a_hundred_does(prose, pumps):
    cables = LifeTest(failures=[9.1, 7.7, 5.5, 11.7, 10.6, 7.4, 9.1, 10.7, 8.9, 12.5])
    for solution in (cables.rate_estimate(), Prior.gamma(shape=1, rate=1).update(cables).distribution()):
        says(prose(solution), "speak against this model", "0.5736")
    assert "against" not in prose(pumps.rate_estimate())
    lives = np.sort(np.random.default_rng(1).exponential(1000, (20_000, 10)))
    run = (np.diff(lives, prepend=0) * np.arange(10, 0, -1)).cumsum(axis=1)
    ordered = lives[np.argsort(abs(run / run[:, -1:] - np.arange(1, 11) / 10).max(axis=1))].round(3)
    kept, warned = (model_for(recorded(ordered[-rank], None, None, False, "")) for rank in (300, 60))
    assert kept == MODEL != warned


@pytest.mark.parametrize(
    ("failures", "answer", "phrase"),
    [
        (14, "not reasonable", "leaves no degree of freedom"),
        (29, "not reasonable", "too few for the approximation"),
        (30, "reasonable", "large enough"),
    ],
)
def test_whether_a_chi_square_test_would_do(prose, failures, answer, phrase):
    solution = LifeTest(failures=failures, total_time=9, kind="complete").read_p_value(0.3)
    assert solution.answers[-1].value == answer
    says(prose(solution), phrase)


@pytest.mark.parametrize(
    ("times", "phrase", "bracket"),
    [([41, 58, 66, 79, 93], "above 1, so the fitted hazard rate rises", (4, 5)), ([1, 9, 200], "falls", (0.5, 0.6))],
)
def test_a_weibull_shape_is_bracketed_by_round_numbers_and_read(prose, times, phrase, bracket):
    fit = LifeTest(failures=times).weibull_fit()
    says(prose(fit), phrase, "from positive to negative")
    signs = next(block for block in fit.blocks if "ML estimates" in str(block.title)).items[1].formulas
    assert tuple(float(claim.args[0].arguments[0]) for claim in signs) == bracket
    assert bracket[0] < stats.weibull_min.fit(times, floc=0)[0] < bracket[1]


def test_the_side_of_a_bound_beyond_the_data(prose, pumps):
    says(prose(pumps.kaplan_meier(at=900)), "cannot rise", "an upper bound")
    says(prose(pumps.nelson_aalen(at=900)), "cannot fall", "a lower bound")


@pytest.mark.parametrize(
    ("a", "b", "phrase", "mode"),
    [(1, 3, "falls", 0), (0.5, 1, "falls", 0), (1, 0.5, "rises", 1), (2, 2, "Since", 0.5), (x, 2, "Provided", None)],
)
def test_where_a_beta_density_is_greatest(prose, a, b, phrase, mode):
    solution = Prior.beta(a=a, b=b).mode()
    says(prose(solution), phrase)
    assert solution.value == mode


@pytest.mark.parametrize(
    ("side", "phrases", "limit"),
    [("lower", ["at most", "below it", "largest value"], 2), ("upper", ["above it", "smallest value"], 2)],
)
def test_the_side_of_a_credible_limit(prose, side, phrases, limit):
    solution = Prior.discrete({1: 0.25, 2: 0.5, 3: 0.25}, of="rate").credible_interval(level=0.75, side=side)
    says(prose(solution), *phrases)
    assert solution.value == limit


def test_a_posterior_density_is_boxed_with_its_support():
    solution = Prior.from_density(2.5, of="rate", between=(0.1, 0.5)).update(failures=3, time=8).distribution()
    assert solution.main.unit == "for 0.1 < λ < 0.5"
    says(latex(solution.blocks[-1].derivations[-1].last), r"0.1 < \lambda < 0.5", "otherwise")


@pytest.fixture(scope="module")
def trials():
    return Sample(p**k * (1 - p) ** (1 - k), variable=k, parameters=p, support=(0, 1), discrete=True, size=n)


def test_counts_that_all_lie_at_one_end_are_dealt_with_apart(prose, trials):
    says(
        prose(trials.ml_estimate()),
        "Unless the observations are all 0, or all 1, the score equation has one root",
        "is 0, the likelihood only falls as p grows. The formula then gives 0",
        "is 1, the likelihood only rises as p grows. The formula then gives 1",
    )


def test_the_verdict_on_a_bias(prose, trials):
    assert prose(trials.bias()).endswith("is unbiased.")
    assert prose(trials.bias(estimator=trials.mean / 2)).endswith("is biased.")
    assert prose(trials.bias(estimator=(trials.total + 1) / (n + 2))).endswith("is biased.")
    assert prose(trials.bias(estimator=trials.total)).endswith("is biased, unless this is 0 for every p.")
    says(prose(trials.bias()), "function of the observed values", "is a random variable")


@pytest.mark.parametrize(
    ("density", "support", "phrases"),
    [
        (1 / theta, (0, theta), ["falls as", "the likelihood is zero", "below the largest"]),
        (sp.exp(theta - x), (theta, sp.oo), ["rises as", "the likelihood is zero", "above the smallest"]),
    ],
)
def test_a_maximum_on_the_boundary(prose, density, support, phrases):
    says(prose(Sample(density, variable=x, parameters=theta, support=support, data=[2, 3]).ml_estimate()), *phrases)


@pytest.mark.parametrize("size", [3, 4, 5, 6, 7, 8, 9, 10, 30])
def test_the_stated_level_of_a_ttt_plot_is_the_share_of_exponential_samples_beyond_its_limit(prose, size):
    text = prose(LifeTest(failures=quantiles(stats.expon, size)).ttt_plot())
    limit, level = re.search(r"a gap above ([\d./]+) .* about the (\d+)% level", text).groups()
    run = np.random.default_rng(size).exponential(size=(100_000, size)).cumsum(axis=1)
    gaps = abs(run / run[:, -1:] - np.arange(1, size + 1) / size).max(axis=1)
    assert 100 * (gaps > float(sp.Rational(limit))).mean() == pytest.approx(int(level), abs=0.75)


def test_two_failures_are_given_no_limit_and_no_level(prose):
    pair = LifeTest(failures=[5, 5])
    says(prose(pair.ttt_plot()), "too little to show a shape")
    assert "level" not in prose(pair.ttt_plot())
    says(prose(pair.read_p_value(0.01)), "The two disagree", "not judged at a significance level")


def test_a_plot_and_a_test_that_disagree_are_given_their_levels(prose):
    worn = LifeTest(failures=range(9, 17))
    says(prose(worn.read_p_value(0.05)), "judged at about 9%", "at 10% the test rejects the model too")
    says(prose(worn.read_p_value(0.1)), "judged at about 9%, and the test at 5%")
    assert "levels differ" not in prose(worn.read_p_value(0.01))


def test_tied_failures_count_as_one_distinct_time(prose):
    says(prose(LifeTest(failures=[3, 6, 6, 11, 17]).kaplan_meier(at=12)), "The first 3 distinct failure times")
    says(prose(LifeTest(failures=[2, 2]).nelson_aalen(at=2)), "One distinct failure time")


@pytest.mark.parametrize(("rate", "smaller"), [(0.2, "lower"), (0.23, "upper")])
def test_overlapping_tails_are_both_shown_and_the_smaller_is_named(prose, rate, smaller):
    text = prose(LifeTest(failures=[1, 2, 4], units=3, stopped_at=5, replacement=True).rate_test(rate=rate))
    count = stats.poisson(15 * rate)
    says(text, str(count.sf(2))[:6], str(count.cdf(3))[:6], f"here the {smaller} one")
    assert "overlap" not in prose(COUNT.rate_test(rate=rate))


@pytest.mark.parametrize(
    ("density", "support", "data", "phrase"),
    [
        (1 / theta, (0, theta), [1, 1, 10], "no value above 8, yet 10 was"),
        (sp.exp(theta - x), (theta, sp.oo), [1, 5, 6], "no value below 3, yet 1 was"),
        (1 / theta, (0, theta), [1, 1, 4], None),
    ],
)
def test_a_moment_estimate_that_rules_out_an_observation(prose, density, support, data, phrase):
    text = prose(Sample(density, variable=x, parameters=theta, support=support, data=data).moment_estimate())
    assert phrase in text if phrase else "impossible" not in text


def test_a_moment_of_an_estimator_comes_with_the_least_size_at_which_it_is_finite(prose):
    def lamps(size):
        return Sample(theta * sp.exp(-theta * x), variable=x, parameters=theta, support=(0, sp.oo), size=size)

    some = lamps(n)
    says(prose(some.bias()), "for n ≥ 2, and the estimator is then biased")
    says(prose(some.bias(estimator=(n - 1) / some.total)), "for n ≥ 2, and the estimator is then unbiased")
    assert prose(some.mean_squared_error()).endswith("This holds for n ≥ 3.")
    assert "This holds" not in prose(lamps(5).bias()) + prose(some.bias(estimator=some.mean**2))


def test_failures_are_a_poisson_process_only_for_a_given_rate(prose):
    says(prose(expected_cost(rate=Prior.gamma(shape=2, rate=1).mean(), cost=1, time=2)), "for a given rate")


@pytest.mark.parametrize("result", [bayes_theorems.gamma_kernel_area, bayes_theorems.beta_kernel_area])
def test_the_area_of_a_kernel_is_stated_with_no_stray_constant(result):
    assert not any(part.has(sp.Symbol("c")) for part in stated(result).parts if isinstance(part, sp.Basic))
