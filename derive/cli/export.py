"""`derive export`"""

from __future__ import annotations

from pathlib import Path

import click

from derive.cli.problems import course_option, engine_option, tables_option


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, readable=False, path_type=Path))
@click.option("--moodle", is_flag=True, help="Write a question bank in Moodle XML.")
@click.option(
    "-o",
    "--output",
    metavar="PATH",
    type=click.Path(readable=False, path_type=Path),
    default="build",
    show_default=True,
    help="A file whose name ends in .xml, or the folder in which to write NAME.xml.",
)
@click.option("--variants", metavar="N", type=click.IntRange(min=1), help="Export N variants of each question.")
@click.option("--seed", metavar="S", type=int, help="The seed of the variants.  [default: that of the record, or 0]")
@click.option("--overwrite", is_flag=True, help="Replace the record of another run of variants.")
@tables_option
@course_option
@engine_option
def export(
    file: Path,
    moodle: bool,
    output: Path,
    variants: int | None,
    seed: int | None,
    overwrite: bool,
    tables: bool,
    course_file: Path | None,
    engine: str | None,
) -> None:
    """Write a problem file as a question bank."""
    if not moodle:
        raise click.UsageError("name the format: --moodle")
    from derive.classroom.moodle import export_moodle

    bank = export_moodle(
        file,
        output,
        course=course_file,
        tables=tables,
        variants=variants,
        seed=seed,
        engine=engine,
        overwrite=overwrite,
    )
    for path in filter(None, (bank.path, bank.record)):
        click.echo(path)
    for codes in bank.duplicates:
        click.echo(f"warning: variants {', '.join(codes)} have the same answers", err=True)
    if bank.marks_per_point != 1:
        click.echo(f"note: one point is {bank.marks_per_point} marks in Moodle, whose weights are whole", err=True)
    if bank.by_hand:
        ids = ", ".join(bank.by_hand)
        click.echo(f"note: Moodle records but cannot mark {ids}: use `derive grade` on its responses", err=True)
