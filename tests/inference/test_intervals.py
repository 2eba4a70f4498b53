import math

import numpy as np
import pytest
from scipy import stats
from sympy import lambdify, symbols

from derive import InputError
from derive.inference import LifeTest
from derive.kernel.distributions import ChiSquareQuantile
from derive.kernel.rounding import as_shown, value_of

QUANTILES = [{"ChiSquareQuantile": lambda degrees, level: stats.chi2.ppf(level, degrees)}, "numpy"]


def counted(failures, total):
    return LifeTest(failures=failures, units=1, stopped_at=total, replacement=True)


def test_the_exam_figures_are_reached(track, pumps):
    on_track = track.reliability_interval(at=320, confidence=0.9)
    assert on_track.value == pytest.approx((0.463083458681, 0.808713513719), rel=1e-10)
    assert pumps.mean_interval(confidence=0.95).value == pytest.approx((224.434766281, 1331.12659491), rel=1e-10)
    oil = LifeTest(failures=[118141, 227628, 310981, 328661, 388670, 456801, 1279943, 1383253], units=15)
    life = oil.reliable_life_interval(reliability=0.95, confidence=0.9)
    assert life.value == pytest.approx((55306.5861896, 182670.098194), rel=1e-10)


@pytest.mark.parametrize(
    ("givens", "asked", "expected"),
    [
        ({"failures": 6, "units": 1, "stopped_at": 10000}, {"confidence": 0.8, "side": "lower"}, 1101.88159402),
        ({"failures": 3, "units": 10, "stopped_at": 20}, {"confidence": 0.95}, (22.8121102661, 323.273011016)),
        ({"failures": [10.5] * 15, "units": 50}, {"confidence": 0.95}, (22.3502966385, 62.5343482356)),
        ({"failures": [4496.75] * 45, "units": 1}, {"confidence": 0.8}, (83.6099036492, 122.709321704)),
    ],
)
def test_published_mtbf_cases_agree(givens, asked, expected):
    assert LifeTest(**givens, replacement=True).mean_interval(**asked).value == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("replacement", [False, True])
def test_type_ii_limits_cover_at_their_level_in_simulation(replacement):
    rng, names = np.random.default_rng(3), symbols("x1:4")
    lives = rng.exponential(2, (50_000, 6, 3))
    times = np.sort(lives.cumsum(axis=2).reshape(-1, 18) if replacement else lives[:, :, 0], axis=1)[:, :3].T
    test = LifeTest(failures=names, units=6, replacement=replacement)
    for solution, truth in [
        (test.rate_interval(confidence=0.9), 0.5),
        (test.mean_interval(confidence=0.9), 2),
        (test.reliability_interval(at=1, confidence=0.9), math.exp(-0.5)),
        (test.reliable_life_interval(reliability=0.8, confidence=0.9), stats.expon.isf(0.8, scale=2)),
    ]:
        lower, upper = lambdify(names, solution.expr, QUANTILES)(*times)
        assert ((truth < lower).mean(), (truth > upper).mean()) == pytest.approx((0.05, 0.05), abs=0.004)
    lower = lambdify(names, test.mean_interval(confidence=0.9, side="lower").expr, QUANTILES)(*times)
    assert (lower <= 2).mean() == pytest.approx(0.9, abs=0.005)


def test_only_type_i_without_replacement_is_called_approximate(pumps, track, vehicles, prose):
    assert "only approximate" in prose(pumps.mean_interval(confidence=0.9))
    assert "at least the stated" in prose(track.mean_interval(confidence=0.9))
    assert "is exact" in prose(vehicles.mean_interval(confidence=0.9))
    assert "approximate" not in prose(track.mean_interval(confidence=0.9))


def test_no_failures_give_a_one_sided_bound_and_say_why(prose):
    test, highest = LifeTest(failures=[], units=10, stopped_at=500), -math.log(0.05) / 5000
    assert test.rate_interval(confidence=0.95).value == pytest.approx((0, highest))
    assert test.mean_interval(confidence=0.95).value == pytest.approx((1 / highest, math.inf))
    assert test.mean_interval(confidence=0.95, side="lower").value == pytest.approx(1 / highest)
    assert test.reliability_interval(at=500, confidence=0.95).value == pytest.approx((0.05**0.1, 1))
    assert "No unit failed" in prose(test.mean_interval(confidence=0.95))
    with pytest.raises(InputError, match="one side only"):
        test.mean_interval(confidence=0.95, side="upper")


def test_a_type_i_test_with_no_survivor_also_shows_the_complete_sample_limit():
    cables = LifeTest(failures=[9.1, 7.7, 5.5, 11.7, 10.6, 7.4, 9.1, 10.7, 8.9, 12.5], units=10, stopped_at=15)
    solution = cables.rate_interval(confidence=0.95)
    assert solution.value == pytest.approx((0.0514526684134, 0.19732141676))
    assert solution.blocks[-1].derivations[0].value == pytest.approx(0.183313, abs=1e-6)


def test_limits_are_formulas_in_the_authors_symbols():
    r, total, alpha = symbols("r T alpha")
    lower, upper = counted(r, total).mean_interval(confidence=1 - alpha).expr
    assert lower == 2 * total / ChiSquareQuantile(2 * r + 2, 1 - alpha / 2)
    assert upper == 2 * total / ChiSquareQuantile(2 * r, alpha / 2)


def test_reliability_at_the_start_is_certain(pumps):
    assert pumps.reliability_interval(at=0, confidence=0.9).value == (1, 1)


def test_questions_share_the_blocks_that_they_rest_on(pumps):
    assert set(pumps.rate_interval(confidence=0.9).blocks) < set(pumps.mean_interval(confidence=0.9).blocks)


@pytest.mark.parametrize("asked", [{"confidence": 95}, {"confidence": 1}, {"confidence": 0.9, "side": "left"}])
def test_an_impossible_confidence_or_side_is_refused(pumps, asked):
    with pytest.raises(InputError, match="must be"):
        pumps.rate_interval(**asked)


@pytest.mark.parametrize(
    ("summary", "asked", "expected"),
    [
        ((6, 10000, "Type I"), {"confidence": 0.8, "side": "lower"}, 1101.88159402),
        ((3, 200, "Type I"), {"confidence": 0.95}, (22.8121102661, 323.273011016)),
        ((15, 525, "Type II"), {"confidence": 0.95}, (22.3502966385, 62.5343482356)),
        ((45, 4496.75, "complete"), {"confidence": 0.8}, (83.6099036492, 122.709321704)),
    ],
)
def test_published_mtbf_cases_agree_from_their_summaries(summary, asked, expected):
    test = LifeTest(**dict(zip(("failures", "total_time", "kind"), summary, strict=True)))
    assert test.mean_interval(**asked).value == pytest.approx(expected, rel=1e-10)


def test_arbitrary_censoring_takes_two_more_degrees_at_the_upper_end_and_is_approximate(prose):
    filters = LifeTest(
        failures=[1.2, 2.2, 4.1, 5.6, 8.4, 16.2, 21.7, 41, 49.3, 60.5, 94, 98],
        censored=[1.8, 11.8, 13.4, 29, 42, 42.4, 61, 99.2],
    )
    solution = filters.rate_interval(confidence=0.9)
    assert solution.value == pytest.approx((0.00985232287078, 0.0276644412776))
    assert "only approximate" in prose(solution)


def test_a_quoted_interval_names_the_pivot_and_does_not_invert_it():
    sample = LifeTest(units=20, estimated_mean=3543.37)
    derived, quoted = (sample.mean_interval(confidence=0.95, quoted=quoted) for quoted in (False, True))
    assert derived.value == quoted.value == pytest.approx((2388.45167797, 5800.94842108))
    assert [str(x.title) for x in derived.blocks if x not in quoted.blocks] == ["Inverting the pivot"]
    assert "Pivotal quantity" in [str(x.title) for x in quoted.blocks]


@pytest.mark.parametrize("at", [100, 50_000])
def test_the_rate_limits_as_shown_give_the_reliability_limits_again(vehicles, at):
    solution = vehicles.reliability_interval(at=at, confidence=0.9)
    line = solution.working.steps[-1].left
    assert value_of(as_shown(line)) == pytest.approx(solution.value, rel=1e-6, abs=0)


@pytest.mark.parametrize(("unit", "one"), [("years", "year"), ("ms", "ms"), ("thousand hours", "thousand hours")])
def test_a_rate_is_per_one_unit_of_time(unit, one):
    assert LifeTest(failures=[1, 2], unit=unit).rate_interval(confidence=0.9).main.unit == f"per {one}"
