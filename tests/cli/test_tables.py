import json
from pathlib import Path

import pytest

PUMPS = (
    "from derive.inference import LifeTest",
    "pumps = LifeTest(failures=[205, 99, 91, 458, 43, 35], units=10, stopped_at=500)",
    "q.part('Interval.', pumps.mean_interval(confidence=0.95))",
)


def test_the_course_sets_the_digits_and_answers_give_both_values(derive, problem):
    Path("course.toml").write_text("[tables]\nchi_square_digits = 3\n")
    file = problem("p.py", *PUMPS)
    answer = json.loads(derive("answers", file, "--json", "--tables").stdout)[-1]
    assert answer["value"] == answer["table_value"] == pytest.approx([5862 / 26.1, 5862 / 4.40])
    assert answer["exact_value"] == json.loads(derive("answers", file, "--json").stdout)[-1]["value"]
    assert json.loads(derive("verify", file, "--json", "--tables").stdout)["assumed"] == 0


@pytest.mark.parametrize("layout", ["solutions", "key"])
def test_the_exact_result_stands_beside_the_table_one(derive, problem, layout):
    assert derive("build", problem("p.py", *PUMPS), "--tables", "--layout", layout).exit_code == 0
    (line,) = (x for x in Path("build/p.tex").read_text().split(r"\step") if "224.425727" in x)
    assert "224.434766" in line.partition(r"\exact{")[2]


@pytest.mark.parametrize("setting", ["chi_square_digits = 0", "t_decimals = '3'", "chi_digits = 3"])
def test_bad_table_digits_are_refused_with_their_line(derive, setting):
    Path("course.toml").write_text(f"[tables]\n{setting}\n")
    result = derive("tables")
    assert result.exit_code == 2
    assert result.stderr.startswith("course.toml:2: ")


def test_the_printed_tables_have_the_courses_digits(derive):
    Path("course.toml").write_text("[tables]\nchi_square_digits = 3\n")
    assert derive("tables", "-o", "out").exit_code == 0
    assert Path("out/tables.pdf").read_bytes().startswith(b"%PDF")
    assert " & 21.0 & 23.3 & 26.2 & " in Path("out/tables.tex").read_text()


def test_answers_give_the_bracket_of_a_result_between_entries(derive, problem):
    file = problem(
        "p.py",
        "from derive import Derivation",
        "from derive.kernel.distributions import ChiSquareCdf",
        "q.part('Tail.', Derivation(1 - ChiSquareCdf(4, 12)).evaluate())",
    )
    assert json.loads(derive("answers", file, "--json", "--tables").stdout)[-1]["table_bracket"] == [0.01, 0.025]
    assert "∈ (0.01, 0.025) (exact: 0.017351)" in derive("answers", file, "--tables").stdout
