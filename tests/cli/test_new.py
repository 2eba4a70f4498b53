import math
import random
from pathlib import Path

import pytest

from derive.exam.loading import load_exam


def test_the_starter_builds(derive):
    assert derive("new", "week 1/test_1").stdout.strip() == str(Path("week 1/test_1.py"))
    assert derive("build", "week 1/test_1.py").exit_code == 0
    assert Path("build/test_1.pdf").read_bytes().startswith(b"%PDF")
    exam = load_exam("week 1/test_1.py")
    assert exam.title == "Test 1"
    assert exam.answers["1c"].value == pytest.approx(0.9 * (1 - 0.1**2))
    assert exam.answers["2a"].value == pytest.approx(math.exp(-0.25))


def test_the_randomised_starter_draws_its_givens(derive):
    derive("new", "quiz.py", "--random")
    rng = random.Random(3)
    fans, p = rng.choice([3, 4]), rng.randrange(80, 96) / 100
    expected = p**fans + fans * p ** (fans - 1) * (1 - p)
    assert load_exam("quiz.py", seed=3).answers["1b"].value == pytest.approx(expected)


def test_an_existing_file_is_never_replaced(derive):
    Path("test.py").write_text("mine")
    result = derive("new", "test")
    assert (result.exit_code, Path("test.py").read_text()) == (2, "mine")
    assert "exists already" in result.stderr


@pytest.mark.parametrize("name", ["", ".", "..", ".py", "folder/", "two\nlines"])
def test_what_cannot_name_a_file_is_refused(derive, name):
    assert derive("new", name).exit_code == 2
    assert not list(Path().iterdir())
