"""The theorems as a whole: their keys, and the manual's list of them."""

from derive.exam.course import Course
from tests.theorem_page import PAGE, page, theorems


def test_no_two_theorems_share_a_key():
    keys = [theorem.key for theorem in theorems()]
    assert len(set(keys)) == len(keys)


def test_the_shipped_course_numbers_only_theorems_that_exist():
    course = Course.load(PAGE.parents[1] / "problems" / "course.toml")
    assert set(course.citations) <= {theorem.key for theorem in theorems()}


def test_the_manual_lists_the_theorems_as_they_are():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m tests.theorem_page"
