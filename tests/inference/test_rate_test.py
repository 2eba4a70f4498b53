import numpy as np
import pytest

from derive import InputError
from derive.inference import LifeTest


@pytest.mark.parametrize(
    ("alternative", "rejected", "kept"),
    [
        ("greater", [0.095], [0.105, 0.999]),
        ("less", [0.905], [0.001, 0.895]),
        ("different", [0.045, 0.955], [0.055, 0.945]),
    ],
)
def test_the_type_ii_test_keeps_its_size_in_simulation(alternative, rejected, kept):
    samples = np.sort(np.random.default_rng(2).exponential(4, (40_000, 6)))[:, :3]
    # The decision depends on the total time alone, so samples either side of each edge bracket the size.
    ordered = samples[np.argsort(samples.sum(axis=1) + 3 * samples[:, -1])]
    for share in rejected + kept:
        test = LifeTest(failures=ordered[int(share * len(ordered))], units=6)
        decision = test.rate_test(rate=0.25, significance=0.1, alternative=alternative).value
        assert decision == ("reject" if share in rejected else "do not reject")


def test_no_failures_can_only_show_a_low_rate():
    test = LifeTest(failures=0, units=10, stopped_at=500)
    solution = test.rate_test(rate=0.001, alternative="less")
    assert (solution.value, solution.answers[-1].value) == ("reject", pytest.approx(np.exp(-5)))
    with pytest.raises(InputError, match="no failures"):
        test.rate_test(rate=0.001)


@pytest.mark.parametrize("asked", [{"rate": 0}, {"rate": 1, "significance": 5}, {"rate": 1, "alternative": "<"}])
def test_an_impossible_rate_level_or_alternative_is_refused(pumps, asked):
    with pytest.raises(InputError, match="must be"):
        pumps.rate_test(**asked)


def test_a_rate_far_too_high_is_rejected_with_a_bound_for_its_p_value(pumps):
    solution = pumps.rate_test(rate=1000)
    assert (solution.value, solution.answers[-1].relation, solution.answers[-1].value) == ("reject", "<", 1e-10)


def test_a_rate_far_too_low_is_rejected_with_a_bound_for_its_p_value():
    solution = LifeTest(failures=10**6, total_time=10**12, kind="Type II").rate_test(rate=1e-9)
    assert (solution.value, solution.answers[-1].relation) == ("reject", "<")
