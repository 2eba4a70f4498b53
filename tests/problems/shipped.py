"""The problems under problems/, each loaded once however many tests read it."""

import functools
from pathlib import Path

import pytest

from derive.exam.course import Course
from derive.exam.loading import load_exam

PROBLEMS = Path(__file__).parents[2] / "problems"
COURSE = Course.load(PROBLEMS / "course.toml")
FILES = {path.stem: path for path in sorted(PROBLEMS.rglob("[!_]*.py"))}


def each(names):
    """Tests of one problem share a worker, so that it is worked once."""
    return pytest.mark.parametrize("name", [pytest.param(x, marks=pytest.mark.xdist_group(x)) for x in names])


@functools.cache
def exam(name):
    return load_exam(FILES[name], COURSE)


def steps(name):
    return list(dict.fromkeys(step for part in exam(name).parts for block in part.blocks for step in block.steps))
