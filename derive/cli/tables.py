"""`derive tables`"""

from __future__ import annotations

from pathlib import Path

import click

from derive.classroom import output
from derive.cli.problems import course_option, engine_option, output_option, templates_option
from derive.typeset.engine import compile_pdf, find_engine


@click.command()
@output_option
@course_option
@templates_option
@engine_option
def tables(folder: Path, course_file: Path | None, templates: Path | None, engine: str | None) -> None:
    """Typeset statistical tables as tables.pdf and tables.tex.

    They are the normal, chi-square, t, Poisson and binomial tables, with the digits that --tables uses.
    """
    from derive.exam.course import course_for
    from derive.typeset.document import render_tables

    pdf = folder / "tables.pdf"
    course = course_for(pdf.name, course_file)
    find_engine(engine)
    output.prepare(folder)
    tex = render_tables(course, templates).tex
    compiled = compile_pdf(tex, engine, inputs=[templates] if templates else [])
    output.replace_files({pdf: compiled.pdf, pdf.with_suffix(".tex"): tex.encode()})
    click.echo(pdf)
