"""`derive verify`"""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import click

from derive.cli import batch
from derive.cli.failures import Failure, exit_for, note
from derive.cli.problems import course_option, json_option, load, paths_argument, problem_files, tables_option


@dataclass
class Tally:
    """How many steps rest on each kind of evidence, and in words those that nothing could test."""

    counts: Counter[str] = field(default_factory=Counter)
    assumed: list[str] = field(default_factory=list)
    untested: list[str] = field(default_factory=list)


@click.command()
@paths_argument
@json_option
@tables_option
@course_option
def verify(paths: tuple[Path, ...], as_json: bool, tables: bool, course_file: Path | None) -> None:
    """Check every step, and count the steps by their evidence.

    Assumed steps are listed, and so are the theorems whose two sides could not be compared where they are cited.
    A PATH is a file or a folder. No TeX is run.
    """
    problems = problem_files(paths)
    total = Counter(dict.fromkeys(_kinds(), 0))
    failures: list[Failure] = []
    for problem, outcome in zip(
        problems, batch.each(partial(_tally, course_file=course_file, tables=tables), problems), strict=True
    ):
        if isinstance(outcome, Failure):
            note(outcome, failures)
            continue
        total.update(outcome.counts)
        if not as_json:
            click.echo("\n  ".join([f"{problem}: {_in_words(outcome.counts)}", *outcome.assumed, *outcome.untested]))
    # A total that leaves out a failed file would read as a clean bill.
    exit_for(failures)
    if as_json:
        click.echo(json.dumps(total))
    elif len(problems) > 1:
        click.echo(f"total: {_in_words(total)}")


def _tally(problem: Path, *, course_file: Path | None, tables: bool) -> Tally:
    from derive.kernel.blocks import Block
    from derive.kernel.plain import plain
    from derive.kernel.steps import Evidence

    exam, _ = load(problem, course_file, tables)
    tally = Tally()
    for question in exam.questions:
        printed: set[Block] = set()
        for part in question.parts:
            steps = [step for block in part.blocks if block not in printed for step in block.steps]
            printed.update(part.blocks)
            tally.counts.update(step.evidence.value for step in steps)
            line = f" (line {part.place.line})" if part.place else ""
            tally.assumed += [
                f"assumed in {part.label}{line}: {plain(step.left)} {step.relation} {plain(step.right)}"
                for step in steps
                if step.evidence is Evidence.ASSUMED
            ]
            if names := dict.fromkeys(cited.theorem.name for step in steps for cited in step.untested):
                tally.untested.append(f"cited but not tested in {part.label}{line}: {'; '.join(names)}")
    return tally


def _kinds() -> list[str]:
    from derive.kernel.steps import Evidence

    return [kind.value for kind in Evidence]


def _in_words(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[kind]} {kind}" for kind in _kinds())
