import json

import pytest


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["0.368", "exp(-1)"], 0, "correct"),
        (["-1.96", "-1.959964"], 0, "read as: -1.96"),
        (["-exp(-h)", "-1/e^h"], 0, "correct"),
        (["0.4", "exp(-1)"], 1, "too few digits"),
        (["0.368", "exp(-1)", "--exact"], 1, "exact answer"),
        (["0.4", "exp(-1)", "--tolerance", "0.1"], 0, "tolerance"),
        (["0.9^2", "0.81", "--form", "number"], 1, "single number"),
        (["sqrt(t^2)", "t", "--positive", "t"], 0, "correct"),
        (["(1-p", "1-p"], 2, "unreadable"),
        (["1", "(1-p"], 2, "the key cannot be read"),
        (["1"], 2, "ANSWER and KEY"),
        (["1", "1", "--exakt"], 2, "--exakt"),
        (["--working", "missing.txt"], 2, "missing.txt"),
    ],
)
def test_the_exit_status_follows_the_verdict(derive, arguments, status, said):
    result = derive("check", *arguments)
    assert result.exit_code == status
    assert said in result.output


def test_json_holds_the_reading_and_a_counterexample(derive):
    record = json.loads(derive("check", "x/2", "abs(x)/2", "--json").output)
    assert (record["status"], record["read_as"], record["latex"]) == ("wrong", "x/2", r"\frac{x}{2}")
    assert record["counterexample"]["x"] < 0


def test_the_key_may_be_an_answer_of_a_problem_file(derive, problem):
    file = problem("test.py")
    assert derive("check", "0.368", "1a", "--problem", file).exit_code == 0
    assert derive("check", "0.632", "1a", "--problem", file).exit_code == 1
    assert "the ids are 1a" in derive("check", "0.368", "2b", "--problem", file).output
