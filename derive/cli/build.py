"""`derive build`"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from derive.classroom import output
from derive.cli import batch
from derive.cli.failures import Failure, exit_for, note
from derive.cli.problems import (
    course_option,
    engine_option,
    load,
    output_option,
    paths_argument,
    problem_files,
    tables_option,
    templates_option,
)
from derive.errors import Place
from derive.typeset.engine import Compiled, compile_pdf, find_engine


@dataclass(frozen=True)
class Build:
    """The choices on one command line. Calling it builds one file, and gives the path of its PDF."""

    folder: Path
    layout: str
    course_file: Path | None
    templates: Path | None
    engine: str | None
    tables: bool
    seed: int = 0
    compile: Callable[..., Compiled] = compile_pdf

    def __call__(self, problem: Path) -> Path:
        from derive.typeset.document import render

        exam, course = load(problem, self.course_file, self.tables, self.seed)
        document = render(exam, self.layout, course, self.templates)
        inputs = [folder for folder in (problem.parent, self.templates) if folder]
        compiled = self.compile(
            document.tex,
            self.engine,
            place_of=lambda line: document.place_of(line) or self._place_in_templates(document.tex, line),
            inputs=inputs,
        )
        pdf, tex = (self.folder / f"{problem.stem}.{suffix}" for suffix in ("pdf", "tex"))
        output.replace_files({pdf: compiled.pdf, tex: document.tex.encode()})
        return pdf

    def with_head_start(self, problem: Path) -> Path:
        """The same, while TeX reads on another core the preamble that the problem is likely to need."""
        from derive.typeset.document import render_blank
        from derive.typeset.head_start import HeadStart

        with closing(HeadStart()) as start:
            with suppress(OSError):
                draws = problem.is_file() and re.search(rb"figure|diagram|plot", problem.read_bytes())
                blank = render_blank(self.layout, has_figures=bool(draws), by_table=self.tables)
                start.expect(blank.tex, self.engine, [problem.parent])
            return replace(self, compile=start.compile)(problem)

    def _place_in_templates(self, tex: str, line: int) -> Place | None:
        """The one line of the author's templates that holds this line of `tex`, if there is just one."""
        wanted = "".join(tex.split("\n")[line - 1 : line]).strip().encode()
        places = [
            Place(str(file), number)
            for file in (self.templates.glob("*.tex") if self.templates and wanted else ())
            if file.is_file()
            for number, text in enumerate(file.read_bytes().splitlines(), 1)
            if wanted in text
        ]
        return places[0] if len(places) == 1 else None


@click.command()
@paths_argument
@output_option
@click.option(
    "--layout",
    metavar="NAME",
    help="solutions (worked), paper (questions only), key (final answers) or lecture (examples).  "
    "[default: solutions; for variants, the first three]",
)
@click.option("--variants", metavar="N", type=click.IntRange(min=1), help="Build N variants of a randomised exam.")
@click.option(
    "--roster",
    metavar="CSV",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Build a variant for each student listed.",
)
@click.option(
    "--seed",
    metavar="S",
    type=int,
    help="The seed of the variants or, alone, of one draw.  [default: that of the record, or 0]",
)
@click.option("--overwrite", is_flag=True, help="Replace the variants and the record of another run.")
@click.option("--watch", is_flag=True, help="Build again whenever a file is saved.")
@tables_option
@course_option
@templates_option
@engine_option
def build(
    paths: tuple[Path, ...],
    folder: Path,
    layout: str | None,
    variants: int | None,
    roster: Path | None,
    seed: int | None,
    overwrite: bool,
    watch: bool,
    course_file: Path | None,
    templates: Path | None,
    engine: str | None,
    tables: bool,
) -> None:
    """Typeset problem files as NAME.pdf and NAME.tex.

    A PATH is a file or a folder. In a folder, names that start with _ or a dot are skipped.
    """
    from derive.typeset.document import LAYOUTS

    if layout is not None and layout not in LAYOUTS:
        raise click.BadParameter(f"{layout!r} is not one of {', '.join(LAYOUTS)}.", param_hint="'--layout'")
    for_class = variants is not None or roster is not None
    if variants and roster:
        raise click.UsageError("Give --variants or --roster, not both.")
    if watch and for_class:
        raise click.UsageError("--watch follows one draw: leave out --variants and --roster, and choose it by --seed.")
    if overwrite and not for_class:
        raise click.UsageError("--overwrite goes with --variants or --roster.")
    problems, failures = _without_namesakes(problem_files(paths))
    find_engine(engine)
    output.prepare(folder)
    job = Build(folder, layout or "solutions", course_file, templates, engine, tables, seed or 0)
    for failure in failures:
        failure.report()
    if watch:
        from derive.cli.watch import watch as rebuild_on_save

        rebuild_on_save(job, paths)
    outcomes: Iterator[object]
    if for_class:
        options = {"variants": variants, "roster": roster, "seed": seed, "overwrite": overwrite}
        whole_class = partial(_variants, job, options | ({"layouts": [layout]} if layout else {}))
        # One file at a time, since the variants of each take all the cores.
        outcomes = (batch.attempt(whole_class, problem) for problem in problems)
    else:
        # Several files keep the cores busy as it is, and an author's preamble cannot be foreseen.
        outcomes = batch.each(job if problems[1:] or templates else job.with_head_start, problems)
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            note(outcome, failures)
        else:
            click.echo(outcome)
    exit_for(failures)


def _variants(job: Build, options: dict[str, Any], problem: Path) -> str:
    from derive.classroom.variants import build_variants

    built = build_variants(
        problem,
        job.folder,
        course=job.course_file,
        tables=job.tables,
        templates=job.templates,
        engine=job.engine,
        **options,
    )
    for warning in built.warnings:
        click.echo(f"{problem}: {warning}", err=True)
    return "\n".join(map(str, built.paths))


def _without_namesakes(problems: list[Path]) -> tuple[list[Path], list[Failure]]:
    """Names are compared as macOS and Windows compare them, so that a folder builds alike everywhere."""
    by_name = defaultdict(list)
    for problem in problems:
        by_name[unicodedata.normalize("NFC", problem.stem).casefold()].append(problem)
    refusals = [
        Failure(
            f"this and {' and '.join(map(str, others))} would each be written as {first.stem}.pdf: "
            "rename one, or build them into different folders",
            Place(str(first)),
        )
        for first, *others in by_name.values()
        if others
    ]
    return [first for first, *others in by_name.values() if not others], refusals
