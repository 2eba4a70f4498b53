"""The papers that a class sat: which variant each student had, and its exam as it was printed."""

from __future__ import annotations

import os
import re
import uuid
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path

from derive.classroom.record import Record, Variant, record_path
from derive.classroom.responses import same_id
from derive.errors import InputError, Place
from derive.exam.course import Course, course_for
from derive.exam.exam import Exam
from derive.exam.loading import load_exam


@dataclass(frozen=True)
class Papers:
    """Called with a variant's code, or with "" where there is no record, it gives the exam. It pickles."""

    problem: Path
    course: Course
    record: Record | None
    seed: int
    # A process keeps the exams that it has loaded, and the file may be edited before the next run.
    run: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(
        cls, problem: Path, course: Course | str | os.PathLike[str] | None, record: Path | None, seed: int
    ) -> Papers:
        printed = Record.load(record) if record else None
        course = course_for(problem, course, tables=bool(printed and printed.tables))
        return cls(Path(os.path.abspath(problem)), course, printed, seed)

    def __call__(self, code: str) -> Exam:
        return _exam(self, code)

    def __hash__(self) -> int:
        return hash(self.run)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Papers) and other.run == self.run

    @cached_property
    def variants(self) -> dict[str, Variant]:
        return {variant.code: variant for variant in self.record.variants} if self.record else {}

    def only(self, code: str) -> Papers:
        """With just one variant of the record, which is all that a task should have to carry."""
        return replace(self, record=replace(self.record, variants=(self.variants[code],))) if self.record else self

    def code(self, typed: str, student: str) -> str | None:
        """Of the variant whose code or number is `typed`, or else of the student's own. None if there is none."""
        if not self.record:
            return ""
        if typed:
            return self._by_name.get(same_id(typed))
        return self.assigned(student) or (next(iter(self.variants)) if len(self.variants) == 1 else None)

    def assigned(self, student: str) -> str | None:
        """The code that a roster gave to a student."""
        return self._by_student.get(student) or self._by_student.get(same_id(student))

    @property
    def is_drawn(self) -> bool:
        """Whether the problem file draws its givens at random."""
        return re.search(rb"^(def exam\b|exam *= *lambda\b)", self.problem.read_bytes(), re.MULTILINE) is not None

    @cached_property
    def _by_name(self) -> dict[str, str]:
        numbers = {str(x.number): code for code, x in self.variants.items() if x.number is not None}
        return numbers | {same_id(code): code for code in self.variants}

    @cached_property
    def _by_student(self) -> dict[str, str]:
        students = {x.student: code for code, x in self.variants.items() if x.student}
        return {same_id(student): code for student, code in students.items()} | students


@lru_cache(maxsize=2)
def _exam(papers: Papers, code: str) -> Exam:
    if papers.record:
        return papers.record.exam(papers.problem, papers.variants[code], papers.course)
    return load_exam(papers.problem, papers.course, seed=papers.seed)


def find_record(problem: Path, folder: Path, responses: Path | None) -> Path | None:
    """The record in `folder`; or else the one beside it, the responses or the problem file, or one folder down."""
    if (own := record_path(problem, folder)).is_file():
        return own
    found: dict[bytes, Path] = {}
    for near in (folder.parent, responses.parent if responses else problem.parent, problem.parent, Path()):
        # What lies in a folder that all users share, such as /tmp, may be somebody else's.
        below = [] if not os.access(near, os.R_OK) or near.stat().st_mode & 0o1000 else sorted(near.iterdir())
        for path in (record_path(problem, x) for x in (near, *below)):
            if os.path.isfile(path) and os.access(path, os.R_OK):
                found.setdefault(path.read_bytes(), path)
    if len(found) > 1:
        listed = " and ".join(map(str, found.values()))
        raise InputError(f"{listed} record different variants: choose one with --record", Place(str(problem)))
    return next(iter(found.values()), None)
