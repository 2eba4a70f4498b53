"""The class report: how the marks fell, what went wrong most often, and what awaits review."""

from __future__ import annotations

import math
import os
import statistics
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from derive.classroom import output, work
from derive.classroom.feedback_page import outcome
from derive.classroom.feedback_text import Setter, marks, setters
from derive.classroom.report_groups import Group, grouped
from derive.classroom.scripts import Grades, Marked, Script
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.kernel.figures import Curve, Plot
from derive.kernel.numbers import working_under
from derive.typeset.document import render_named
from derive.typeset.engine import TexError, compile_pdf, find_engine
from derive.typeset.page import Page
from derive.typeset.worked import exhibits

_MOST_GROUPS, _MOST_SPELLINGS = 5, 4
_MOST_PARTS_BESIDE, _MOST_BARS = 10, 12
_SPELLING_COLUMNS = 60
_WRONG = ("wrong", "nearly", "follows", "reviewed")


@dataclass(frozen=True)
class SetGroup:
    count: int
    spellings: list[tuple[str, int]]
    other_spellings: int
    mistakes: list[str]
    follows_from: list[str]
    reason: str


@dataclass(frozen=True)
class Tally:
    """How the class did on one answer. `others` counts the wrong answers outside `groups`; `rare` has a few."""

    id: str
    part: str
    correct: int
    wrong: int
    blank: int
    pending: int
    groups: list[SetGroup]
    others: int
    rare: list[tuple[str, int]]
    awaiting: list[tuple[str, int]]


def write_report(
    grades: Grades,
    exam_of: Callable[[str], Exam],
    path: str | os.PathLike[str],
    *,
    course: Course | None = None,
    executor: Executor | None = None,
    engine: str | None = None,
    templates: str | os.PathLike[str] | None = None,
) -> None:
    """Writes the class report as the PDF `path`. The arguments are those of `write_feedback`."""
    course, folders = course or Course(), [] if templates is None else [Path(templates)]
    output.prepare(Path(path).parent)
    scripts = [script for script in grades.scripts if not script.problem]
    answers: dict[str, list[Marked]] = {}
    for script in scripts:
        for id, answer in script.answers.items():
            answers.setdefault(id, []).append(answer)
    wrong = [[x for x in given if outcome(x) in _WRONG] for given in answers.values()]
    groups = list(work.run(grouped, wrong, executor=executor, label="Report"))
    codes = Counter(script.variant for script in scripts)
    with work.ONE_THREAD, working_under(course.conventions):
        exam = exam_of(codes.most_common(1)[0][0]) if codes else Exam("No script was marked")
        shared = Page(exam, "key", course).variables | _overview(scripts, grades.points)
    sat = {answer.variant or script.variant for script in scripts for answer in script.answers.values()}
    shared |= {"has_figures": True, "variants": len(sat)}

    def pdf(setter: Setter) -> bytes:
        with work.ONE_THREAD, working_under(course.conventions):
            tallies = {id: _tally(id, answers[id], found, setter) for id, found in zip(answers, groups, strict=True)}
            unmarked = [
                (setter.literal(x.student, 60), x.line, setter.literal(x.problem, 300))
                for x in grades.scripts
                if x.problem
            ]
            variables = shared | {"tallies": tallies, "unmarked": unmarked}
            tex = render_named("report", variables, next(iter(folders), None)).tex
        return compile_pdf(tex, engine, inputs=folders).pdf

    *ways, plainest = setters(find_engine(engine).name)
    for setter in ways:
        with suppress(TexError):
            contents = pdf(setter)
            break
    else:
        contents = pdf(plainest)
    output.replace_files({Path(path): contents})


def _overview(scripts: Sequence[Script], points: Mapping[str, Fraction]) -> dict[str, Any]:
    earned: dict[str, list[Fraction]] = {label: [] for label in points}
    totals = []
    for script in scripts:
        parts = script.parts
        totals.append(sum(parts.values(), Fraction()))
        for label, mark in parts.items():
            earned.setdefault(label, []).append(mark)
    means = {label: statistics.mean(given) for label, given in earned.items() if given and points.get(label)}
    out_of = max(
        (sum((x.worth for x in script.answers.values()), Fraction()) for script in scripts), default=Fraction()
    )
    figures: list[Any] = []
    if means:
        bars = Curve(tuple((x, float(100 * means[label] / points[label])) for x, label in enumerate(means, 1)), "bars")
        plots = [Plot((bars,), "Part", "Mean mark (%)", y_range=(0, 100), categories=tuple(means))]
        plots.append(spread(totals, max(out_of, *totals)))
        for row in [plots] if len(means) <= _MOST_PARTS_BESIDE else [plots[:1], plots[1:]]:
            figures += exhibits(row, Setter().sentence)
    summary = {"Lowest": min, "Median": statistics.median, "Mean": statistics.mean, "Highest": max}
    return {
        "students": len(scripts),
        "out_of": marks(out_of),
        "summary": {name: marks(found(totals)) for name, found in summary.items() if totals},  # type: ignore[operator]
        "means": [(label, marks(mean), marks(points[label])) for label, mean in means.items()],
        "figures": figures,
        "students_pending": sum(bool(script.pending) for script in scripts),
    }


def spread(totals: Sequence[Fraction], out_of: Fraction) -> Plot:
    """A histogram with bands of a round width. Each holds its lower end, and the last holds full marks too."""
    top = out_of or Fraction(1)
    power = Fraction(10) ** math.floor(math.log10(top / _MOST_BARS))
    width = next(power * k for k in (1, 2, 5, 10, 20) if power * k * _MOST_BARS >= top)
    bands = math.ceil(top / width)
    counts = Counter(min(max(total // width, 0), bands - 1) for total in totals)
    bars = Curve(tuple((float((band + Fraction(1, 2)) * width), counts[band]) for band in range(bands)), "bars")
    # An axis of six or more has whole numbers for ticks.
    tallest = max(6, 1.1 * max(counts.values(), default=0))
    return Plot((bars,), "Total", "Students", x_range=(0, float(bands * width)), y_range=(0, tallest))


def _tally(id: str, answers: Sequence[Marked], groups: Sequence[Group], setter: Setter) -> Tally:
    outcomes = Counter(map(outcome, answers))
    shown: list[Group] = []
    rare: Counter[str] = Counter()
    for rank, group in enumerate(groups):
        if group.verdict.mistakes or group.verdict.follows_from or (rank < _MOST_GROUPS and group.count > 1):
            shown.append(group)
        else:
            rare.update(group.spellings)
    awaiting = Counter(x.typed.strip() for x in answers if x.credit is None)
    return Tally(
        id,
        id.partition(".")[0],
        outcomes["correct"],
        sum(group.count for group in groups),
        outcomes["blank"],
        outcomes["pending"],
        [_group(group, setter) for group in shown],
        rare.total(),
        _commonest(rare, setter),
        _commonest(awaiting, setter),
    )


def _group(group: Group, setter: Setter) -> SetGroup:
    verdict = group.verdict
    return SetGroup(
        group.count,
        spellings := _commonest(group.spellings, setter),
        group.count - sum(count for _, count in spellings),
        [setter.literal(name) for name in verdict.mistakes],
        [setter.literal(id) for id in verdict.follows_from],
        setter.reason(verdict) if verdict.mistakes or verdict.fault not in ("", "value") else "",
    )


def _commonest(typed: Counter[str], setter: Setter) -> list[tuple[str, int]]:
    return [(setter.literal(" ".join(x.split()), _SPELLING_COLUMNS), n) for x, n in typed.most_common(_MOST_SPELLINGS)]
