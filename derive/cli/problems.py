"""From the paths on a command line to problem files, and from a file to its exam."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.errors import InputError, Place
from derive.typeset.engine import ENGINES

if TYPE_CHECKING:
    from derive.exam.course import Course
    from derive.exam.exam import Exam

paths_argument = click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(readable=False, path_type=Path)
)
course_option = click.option(
    "--course",
    "course_file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The course file.  [default: the nearest course.toml]",
)
tables_option = click.option("--tables", is_flag=True, help="Look values up as a student does, in printed tables.")
output_option = click.option(
    "-o",
    "--output",
    "folder",
    metavar="DIR",
    type=click.Path(readable=False, path_type=Path),
    default="build",
    show_default=True,
    help="The folder to write to.",
)
templates_option = click.option(
    "--templates",
    metavar="DIR",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of templates that override the stock ones.",
)
engine_option = click.option(
    "--engine", type=click.Choice(ENGINES), help="The TeX to run.  [default: the first of these that is found]"
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")


def problem_files(paths: Iterable[Path]) -> list[Path]:
    """The files named and those within the folders named, each once."""
    files: dict[str, Path] = {}
    for path in paths:
        found = list(_within(path)) if os.path.isdir(path) else [path]
        if not found:
            raise InputError("this folder holds no problem files (NAME.py)", Place(str(path)))
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _within(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder, onerror=_refuse_unreadable):
        folders[:] = [name for name in _visible(folders) if not os.path.exists(Path(parent, name, "pyvenv.cfg"))]
        yield from (Path(parent, name) for name in _visible(names) if name.endswith(".py"))


def _visible(names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith(("_", ".")))


def _refuse_unreadable(error: OSError) -> None:
    raise InputError(f"cannot read this folder: {error.strerror}", Place(error.filename))


def load(problem: Path, course_file: Path | None, tables: bool, seed: int = 0) -> tuple[Exam, Course]:
    """A problem file's exam, and the course under which it was worked."""
    from derive.exam.course import course_for
    from derive.exam.loading import load_exam

    course = course_for(problem, course_file, tables=tables)
    return load_exam(problem, course, seed=seed), course
