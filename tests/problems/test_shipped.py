"""Everything under problems/: its figures, its evidence, its pages, and the check's grip on its every step."""

import dataclasses
import json
from pathlib import Path

import pytest

from derive import DeriveError, check
from derive.kernel import written as w
from derive.kernel.plain import plain
from derive.marking.comparison import compare
from derive.marking.keys import Key
from derive.marking.reading import read
from derive.typeset.document import render
from derive.typeset.engine import compile_pdf
from derive.typeset.formula import latex
from tests.problems.mutants import is_harmless, mutants
from tests.problems.shipped import COURSE, FILES, each, exam, steps

# The source exams' answers, recomputed with scipy alone.
FIGURES = json.loads(Path(__file__).with_name("figures.json").read_text())


def numbers(value):
    return [x for part in value for x in numbers(part)] if isinstance(value, tuple) else [value]


@each(FIGURES)
def test_every_recomputed_figure_is_among_its_parts_answers(name):
    parts = {part.label: part for part in exam(name).parts}
    for label, figures in FIGURES[name].items():
        found = numbers(tuple(answer.value for answer in parts[label].answers.values()))
        for figure in figures:
            assert pytest.approx(figure, rel=1e-9, abs=0) in found, f"{label}: {figure}"


@each(FILES)
def test_no_step_is_assumed(name):
    assert steps(name)
    assert [step for step in steps(name) if step.evidence == "assumed"] == []


@each(FILES)
def test_nothing_runs_past_the_margin(name):
    for layout in ("lecture",) if FILES[name].parent.name == "lectures" else ("solutions", "paper", "key"):
        assert "Overfull" not in compile_pdf(render(exam(name), layout, COURSE).tex).log, layout


@each(FILES)
def test_the_kernel_rejects_every_corrupted_step(name):
    rejected, survivors = 0, []
    for step in steps(name):
        for kind, change in mutants(step):
            try:
                dataclasses.replace(step, **change)
            except DeriveError:
                rejected += 1
            else:
                if not is_harmless(step, change):
                    survivors.append(f"{kind}: {step.left} {step.relation} {step.right} became {change}")
    assert survivors == []
    assert rejected > len(steps(name))


def printed(result):
    """Plain text and LaTeX. A page leaves out the middle of a large matrix, and a student would type it all."""
    if isinstance(result, w.MatrixOf):
        result = w.Listing(*result.args)
    return plain(result), latex(result)


def disturbed(result):
    """A result that is wrong, or None for words."""
    if isinstance(result, w.Words):
        return None
    if isinstance(result, w.Collection):
        return w.Collection(*result.args[1:]) if result.args else w.Collection(w.Words("IHR"))
    if isinstance(result, w.Span | w.Listing):
        return result.func(disturbed(result.args[0]), *result.args[1:])
    return w.written(7) if result.is_infinite else w.hold(result) * 0.95 - 0.001


@each(FILES)
def test_every_answer_is_correct_as_printed_and_wrong_when_disturbed(name):
    misses = []
    for id, answer in exam(name).answers.items():
        misses += [(id, text, str(found)) for text in printed(answer.result) if not (found := check(text, answer))]
        if (other := disturbed(answer.result)) is not None:
            # `check` would go on to rework the solution with each typical slip, which takes far longer.
            key = Key.of(answer)
            found = compare(read(printed(other)[0], key.context()), key)
            misses += [(id, found.read_as, str(found))] * (found.status != "wrong")
    assert misses == []
