import json
import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.cli.answers import json_value


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_each_answer_has_its_id_part_name_latex_and_value(derive, problem):
    both = "q.part('Both.', Solution(Answer('Low', 0.25), Answer('High', 3)))"
    first, low, high = strict(derive("answers", problem("p.py", both), "--json").stdout)
    assert first == {"id": "1a", "part": "1a", "name": "Result", "latex": "0.367879", "value": math.exp(-1)}
    assert [(x["id"], x["part"], x["value"]) for x in (low, high)] == [("1b.1", "1b", 0.25), ("1b.2", "1b", 3)]


@pytest.mark.parametrize(
    ("result", "value"),
    [
        ("oo", "Infinity"),
        ("Span(-oo, 2)", ["-Infinity", 2]),
        ("Words('IHR')", "IHR"),
        ("Collection(Collection(10, 2), Collection(3))", [[3], [2, 10]]),
        ("2 * Symbol('p')", None),
    ],
)
def test_sets_infinities_words_and_formulas_are_valid_json(derive, problem, result, value):
    lines = "from derive.kernel.written import *", f"q.part('More.', Solution(Answer('It', {result})))"
    assert strict(derive("answers", problem("p.py", *lines), "--json").stdout)[1]["value"] == value


VALUES = st.recursive(
    st.floats() | st.integers() | st.text() | st.none(), lambda inner: st.tuples(inner, inner) | st.frozensets(inner)
)


@given(VALUES)
@settings(derandomize=True, deadline=None, max_examples=50)
def test_any_value_survives_strict_json(value):
    assert strict(json.dumps(json_value(value))) == json_value(value)


def test_without_json_there_is_a_line_for_each_answer(derive, problem):
    assert derive("answers", problem("p.py")).stdout == "1a  Result: ≈ 0.367879\n"


def test_the_nearest_course_sets_the_decimals_unless_another_is_named(derive, problem, tmp_path):
    (tmp_path / "course.toml").write_text("[conventions]\ndecimals = 4")
    (tmp_path / "other.toml").write_text("[conventions]\ndecimals = 8")
    assert derive("answers", problem("exams/p.py")).stdout.endswith(" 0.3679\n")
    assert derive("answers", "exams/p.py", "--course", "other.toml").stdout.endswith(" 0.36787944\n")


def test_what_the_file_prints_does_not_corrupt_the_json(problem, tmp_path):
    name = problem("p.py", "import os, sys", "print('a'); print('b', file=sys.__stdout__); os.system('echo c')")
    command = [sys.executable, "-m", "derive", "answers", str(tmp_path / name), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert len(strict(done.stdout)) == 1
    assert sorted(done.stderr.split()) == ["a", "b", "c"]


def test_a_broken_file_gives_no_json(derive, problem):
    result = derive("answers", problem("p.py", "1 / 0"), "--json")
    assert (result.exit_code, result.stdout, result.stderr) == (2, "", "p.py:6: ZeroDivisionError: division by zero\n")
