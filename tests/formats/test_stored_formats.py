"""Files that a release wrote still open. A sample is never edited: a new version of a format gets a new folder."""

import csv
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from derive import InputError
from derive.classroom import grade, work
from derive.classroom.record import Key, Record, Variant
from derive.exam.course import Course, Credit
from derive.kernel.numbers import Conventions, Tables

FIRST = Path(__file__).parent / "version_1"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "cores", lambda: 1)
    return shutil.copytree(FIRST, tmp_path / "class")


def graded(folder):
    return grade(folder / "valves.py", folder / "responses.csv", folder)


def decisions(folder):
    with (folder / "review.csv").open(encoding="utf-8-sig", newline="") as file:
        return [(x["id"], x["answer"], x["marks"], x["comment"]) for x in csv.DictReader(file, delimiter=";")]


def test_a_course_file_of_version_1_opens_whole():
    assert Course.load(FIRST / "course.toml") == Course(
        name="Qualité",
        citations={"total_time_on_test": "Def. 5.17"},
        conventions=Conventions(
            decimals=5, significant_digits=3, decimal_comma=True, tables=Tables(normal_argument_decimals=3)
        ),
        credit=Credit(follow_through=0.75, named_mistake=0.25, mistakes={"F-for-R": 0.5}),
    )


def test_a_record_of_version_1_opens_whole():
    paths = Key("2", [[1], [2]], "{{1}, {2}}")
    variants = (
        Variant(code="ZNJNF", seed=500557405835, student="007", name="Inês", answers=(Key("1", 0.81, "0.81"), paths)),
        Variant(code="MQQHX", seed=721842517499, student="012", name="Rui", answers=(Key("1", 0.49, "0.49"), paths)),
    )
    assert Record.load(FIRST / "valves-variants.json") == Record(
        problem="valves.py", seed=3, tables=False, variants=variants
    )


def test_a_review_list_of_version_1_is_used_and_kept(folder):
    grades = graded(folder)
    ines, rui = grades.scripts
    assert (ines.total, ines.answers["1"].comment, rui.pending) == (Fraction(5, 2), "Très bien", ("1",))
    assert decisions(folder) == decisions(FIRST) and not grades.warnings


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("course.toml", b"version = 1", b"version = 99"),
        ("valves-variants.json", b'"version": 1', b'"version": 99'),
        ("review.csv", b"b89916;1", b"b89916;99"),
    ],
)
def test_a_file_of_a_later_version_is_refused_and_left_as_it_is(folder, name, old, new):
    later = (folder / name).read_bytes().replace(old, new)
    (folder / name).write_bytes(later)
    with pytest.raises(InputError, match=f"{name}.*version 99.*upgrade"):
        graded(folder)
    assert (folder / name).read_bytes() == later
