"""A PDF for each student: their marked answers, then the worked solutions of their variant."""

from __future__ import annotations

import copy
import itertools
import os
import string
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from derive.classroom import output, work
from derive.classroom.feedback_files import file_names
from derive.classroom.feedback_page import set_script
from derive.classroom.feedback_text import Setter, setters
from derive.classroom.scripts import Grades, Script
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.kernel.numbers import working_under
from derive.typeset.bundle import Bundled, bundled, joined
from derive.typeset.document import render, render_named
from derive.typeset.engine import TexError, find_engine
from derive.typeset.page import Page

Item = TypeVar("Item")

_PAPERS_A_RUN, _SCRIPTS_A_RUN = 10, 32


class _Source(NamedTuple):
    """A variant, or one `question` of it, since Moodle draws each question on its own."""

    code: str
    question: int = 0


@dataclass(frozen=True)
class _Paper:
    """What the students of one source share."""

    variables: dict[str, Any]
    solutions: Bundled


_Batch = Sequence[tuple[Script, list[_Paper]]]


@dataclass(frozen=True)
class _Press:
    exam_of: Callable[[str], Exam]
    points: Mapping[str, Fraction]
    course: Course
    engine: str
    templates: Path | None

    def papers(self, sources: Sequence[_Source]) -> list[_Paper]:
        variables, documents = [], []
        for code, same in itertools.groupby(sources, lambda source: source.code):
            with work.ONE_THREAD, working_under(self.course.conventions):
                whole = self.exam_of(code)
                key = Page(whole, "key", self.course).variables
                for source in same:
                    exam = copy.copy(whole)
                    exam.questions = [x for x in whole.questions if source.question in (0, x.number)]
                    variables.append(key | {"questions": [key["questions"][x.number - 1] for x in exam.questions]})
                    documents.append(render(exam, "solutions", self.course, self.templates, variant=code).tex)
        return list(map(_Paper, variables, self._set(documents)))

    def feedback(self, batch: _Batch) -> list[bytes | str]:
        """For each script its PDF, or else TeX's complaint."""
        return self._feedback(batch, setters(self.engine), try_template=True)

    def _feedback(self, batch: _Batch, ways: list[Setter], try_template: bool = False) -> list[bytes | str]:
        """A batch that TeX refuses is halved until the script at fault is alone. That one is set more plainly."""
        try:
            fronts = self._fronts(batch, ways[0])
        except TexError as error:
            if try_template:
                # If a page with nothing of a student's fails too, the template is at fault, and that stops the run.
                script, papers = batch[0]
                self._fronts([(replace(script, student="", answers={}), papers)], ways[-1])
            if half := len(batch) // 2:
                return self._feedback(batch[:half], ways) + self._feedback(batch[half:], ways)
            if ways[1:]:
                return self._feedback(batch, ways[1:])
            return [error.message]
        return [
            joined([front, *(x.solutions for x in papers)]) for front, (_, papers) in zip(fronts, batch, strict=True)
        ]

    def _fronts(self, batch: _Batch, setter: Setter) -> list[Bundled]:
        documents = []
        with work.ONE_THREAD, working_under(self.course.conventions):
            for script, papers in batch:
                own = {
                    "script": set_script(script, self.points, setter),
                    "questions": [question for paper in papers for question in paper.variables["questions"]],
                    "variant": "" if papers[1:] else setter.literal(script.variant),
                    "holder": setter.literal(script.student, 60),
                }
                documents.append(render_named("feedback", papers[0].variables | own, self.templates).tex)
        return self._set(documents)

    def _set(self, documents: list[str]) -> list[Bundled]:
        return bundled(documents, self.engine, inputs=[self.templates] if self.templates else [])


def write_feedback(
    grades: Grades,
    exam_of: Callable[[str], Exam],
    folder: str | os.PathLike[str],
    *,
    course: Course | None = None,
    executor: Executor | None = None,
    engine: str | None = None,
    templates: str | os.PathLike[str] | None = None,
) -> tuple[str, ...]:
    """Writes `STUDENT.pdf` in `folder` for each script that was marked, and returns any warnings.

    `exam_of` gives the exam of a variant's code, which is "" where all sat the same paper. It must pickle.
    """
    target = Path(folder)
    own_templates = None if templates is None else Path(templates).absolute()
    press = _Press(exam_of, dict(grades.points), course or Course(), find_engine(engine).name, own_templates)
    output.prepare(target)
    named = [pair for pair in zip(grades.scripts, file_names(grades.scripts), strict=True) if not pair[0].problem]
    named.sort(key=lambda pair: pair[0].variant)
    sources = sorted({source for script, _ in named for source in _sources(script)})
    warnings, written = [], set()
    with work.workers(executor, len(_batches(named, _SCRIPTS_A_RUN))) as pool:
        runs = work.run(press.papers, _batches(sources, _PAPERS_A_RUN), executor=pool, label="Solutions")
        papers = dict(zip(sources, (paper for run in runs for paper in run), strict=True))
        tasks = _batches([(script, [papers[x] for x in _sources(script)]) for script, _ in named], _SCRIPTS_A_RUN)
        results = (pdf for run in work.run(press.feedback, tasks, executor=pool, label="Feedback") for pdf in run)
        for (script, name), pdf in zip(named, results, strict=True):
            if isinstance(pdf, str):
                warnings.append(f"There is no feedback for {script.student!r} (line {script.line}). {pdf}")
            else:
                output.replace_files({target / name: pdf})
                written.add(target / name)
    if stale := sorted(path.name for path in set(target.glob("*.pdf")) - written):
        listed = ", ".join(stale[:5]) + (f" and {len(stale) - 5} more" if stale[5:] else "")
        warnings.append(f"{target} also holds PDFs that this run did not write, which may be out of date: {listed}.")
    return tuple(warnings)


def _sources(script: Script) -> list[_Source]:
    codes = {
        int(id.partition(".")[0].rstrip(string.ascii_lowercase)): answer.variant or script.variant
        for id, answer in script.answers.items()
    }
    if set(codes.values()) <= {script.variant}:
        return [_Source(script.variant)]
    return [_Source(code, question) for question, code in codes.items()]


def _batches(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """Small enough to keep two cores busy, but of a few at least, since each costs a start of TeX."""
    size = max(min(most, -(-len(items) // 2)), most // 2)
    return [items[start : start + size] for start in range(0, len(items), size)]
