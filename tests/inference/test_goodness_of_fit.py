import pytest

from derive import InputError
from derive.inference import LifeTest


def verdicts(solution):
    return [answer.value for answer in solution.answers]


@pytest.mark.parametrize(
    ("p", "expected", "wording"),
    [
        (0.6631, ["do not reject", "agree"], "none of the usual levels (1%, 5% and 10%)"),
        (0.07, ["do not reject", "agree"], "rejected at 10% but not at 1% and 5%"),
        (0.05, ["do not reject", "agree"], "rejected at 10% but not at 1% and 5%"),
        (0.02, ["reject", "disagree"], "rejected at 5% and 10% but not at 1%"),
        (1e-9, ["reject", "disagree"], "all the usual levels"),
    ],
)
def test_the_decision_and_its_wording_follow_the_p_value(vehicles, prose, p, expected, wording):
    solution = vehicles.read_p_value(p, test="Atkinson")
    assert verdicts(solution) == [*expected, "not reasonable"]
    assert solution.value == expected[0]
    assert wording in prose(solution)


def test_a_small_p_value_agrees_with_a_curved_plot_and_a_large_one_does_not():
    worn = LifeTest(failures=range(100, 140))
    assert verdicts(worn.read_p_value(0.001)) == ["reject", "agree", "reasonable"]
    assert verdicts(worn.read_p_value(0.4)) == ["do not reject", "disagree", "reasonable"]


def test_data_with_no_plot_are_not_compared_with_one(track, prose):
    assert "plot" not in prose(track.read_p_value(0.3))


def test_a_p_value_outside_the_unit_interval_is_refused(vehicles):
    with pytest.raises(InputError, match="the p-value"):
        vehicles.read_p_value(1.2)
