"""`derive grade`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.cli.problems import course_option, engine_option, output_option, templates_option

if TYPE_CHECKING:
    from derive.classroom.scripts import Grades

_FILE = click.Path(dir_okay=False, readable=False, path_type=Path)


@click.command()
@click.argument("problem", metavar="EXAM.py", type=_FILE)
@click.argument("responses", required=False, type=_FILE)
@output_option
@click.option("--template", is_flag=True, help="Write the empty sheet: to RESPONSES, or else DIR/responses.csv.")
@click.option("--record", type=_FILE, help="The record of the variants.  [default: the NAME-variants.json nearby]")
@click.option("--seed", type=int, default=0, help="The seed of a random paper that was built without variants.")
@click.option("--encoding", metavar="NAME", help="The code page of a sheet that is not Unicode, such as cp1250.")
@click.option("--no-feedback", is_flag=True, help="Leave out the students' PDFs.")
@click.option("--no-report", is_flag=True, help="Leave out the class report.")
@course_option
@templates_option
@engine_option
def grade(
    problem: Path,
    responses: Path | None,
    folder: Path,
    template: bool,
    record: Path | None,
    seed: int,
    encoding: str | None,
    no_feedback: bool,
    no_report: bool,
    course_file: Path | None,
    templates: Path | None,
    engine: str | None,
) -> None:
    """Mark a class from a sheet of responses: CSV or xlsx, your own or from Moodle or Google Forms.

    Fill in the marks in DIR/review.csv, and run it again.
    """
    if responses is None and not template:
        raise click.UsageError("name the sheet of responses, or give --template for an empty one")

    from derive.classroom.grading import FEEDBACK, GRADES, REPORT, REVIEW, grade_papers, papers_of
    from derive.classroom.template import write_template

    papers = papers_of(problem, folder, responses, course_file, record, seed)
    sheet = responses or folder / "responses.csv"
    if template:
        click.echo(write_template(papers, sheet), err=True)
        click.echo(sheet)
        return
    grades = grade_papers(papers, sheet, folder, encoding, None)
    for warning in grades.warnings:
        click.echo(f"warning: {warning}", err=True)
    click.echo(f"{folder / GRADES}\n{folder / REVIEW}")
    if not no_report:
        from derive.classroom.report import write_report

        write_report(grades, papers, folder / REPORT, course=papers.course, engine=engine, templates=templates)
        click.echo(folder / REPORT)
    if not no_feedback:
        from derive.classroom.feedback import write_feedback

        target = folder / FEEDBACK
        for warning in write_feedback(grades, papers, target, course=papers.course, engine=engine, templates=templates):
            click.echo(f"warning: {warning}", err=True)
        click.echo(target)
    click.echo(_summary(grades, folder / REVIEW), err=True)


def _summary(grades: Grades, review: Path) -> str:
    marked = [script for script in grades.scripts if not script.problem]
    summary = f"Scripts marked: {len(marked)} of {len(grades.scripts)}."
    if not (pending := [len(script.pending) for script in marked if script.pending]):
        return f"{summary} Nothing awaits review."
    return (
        f"{summary} Answers pending review: {sum(pending)}, in {len(pending)} of the scripts, whose totals are not"
        f" final. Fill in `marks` in {review} and run this again."
    )
