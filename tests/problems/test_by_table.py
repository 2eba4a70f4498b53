"""A shipped exam in table mode: its figures, and the check's grip on the steps that rest on a table."""

import dataclasses
import functools
import math
from pathlib import Path

import pytest

from derive import DeriveError
from derive.exam.course import Course
from derive.exam.loading import load_exam
from derive.kernel.numbers import Conventions
from derive.kernel.written import Rounded
from tests.problems.mutants import is_harmless, mutants

pytestmark = pytest.mark.xdist_group("by table")


@functools.cache
def by_table(name):
    file = Path(__file__).parents[2] / "problems" / "exams" / f"{name}.py"
    return load_exam(file, Course(conventions=Conventions(table_mode=True)))


def test_the_reliability_interval_rests_on_the_printed_quantiles():
    (part,) = (part for part in by_table("resit_2017").parts if part.label == "3c")
    expected = tuple(math.exp(-320 * quantile / 12000) for quantile in (28.87, 7.962))
    assert pytest.approx(expected) in [answer.table_value for answer in part.answers.values()]


def test_the_control_charts_give_the_figures_and_the_brackets_of_the_tables():
    answers = by_table("exam_2005").answers
    shown = {id: str(answers[id].result) for id in ("4b.1", "4b.2", "6a", "6b.1", "6b.2")}
    assert shown == {
        "4b.1": "1.825484",
        "4b.2": "1.852538",
        "6a": "(0.005629, 0.00732)",
        "6b.1": "(0.346576, 0.573816)",
        "6b.2": "0.322121",
    }
    assert answers["6a"].table_bracket == pytest.approx(tuple((1 - xi) ** 49 * xi for xi in (0.038455, 0.023662)))
    assert answers["6b.1"].table_bracket == pytest.approx((0.346576, 0.573815), abs=5e-7)


def test_the_kernel_rejects_every_corrupted_step_by_table():
    steps = {step for part in by_table("resit_2017").parts for block in part.blocks for step in block.steps}
    rejected = 0
    for step in (step for step in steps if any(x.tables for x in step.right.atoms(Rounded))):
        for kind, change in mutants(step):
            try:
                dataclasses.replace(step, **change)
            except DeriveError:
                rejected += 1
            else:
                assert is_harmless(step, change), f"{kind}: {step.right} became {change}"
    assert rejected >= 6
