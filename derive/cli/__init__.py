"""The `derive` command. Its modules import sympy only when a command runs, so that help is instant."""

from __future__ import annotations

import atexit
import gc
import io
import sys
from typing import Any

import click

from derive.cli.answers import answers
from derive.cli.build import build
from derive.cli.check import check
from derive.cli.export import export
from derive.cli.failures import Failure
from derive.cli.grade import grade
from derive.cli.new import new
from derive.cli.tables import tables
from derive.cli.verify import verify
from derive.errors import DeriveError

__all__ = ["main"]

_INTERRUPTED = 130
# At Python's own threshold, the collector goes over sympy's long-lived objects again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(_leave_quickly)
        for stream in (sys.stdout, sys.stderr):
            # A console that has no ≈ should still show the rest of the line.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except DeriveError as error:
            failure = Failure.of(error)
            failure.report()
            ctx.exit(failure.status)
        except KeyboardInterrupt:
            # click would exit with 1, which here means that the mathematics is wrong.
            click.echo("interrupted", err=True)
            ctx.exit(_INTERRUPTED)


def _leave_quickly() -> None:
    """Spares Python taking sympy apart. Garbage goes first, since it may hold a file that a problem left open."""
    gc.collect()
    gc.freeze()


@click.group(
    cls=_Commands,
    commands=[answers, build, check, export, grade, new, tables, verify],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="derive-exams", prog_name="derive")
def main() -> None:
    """Checked, worked solutions for reliability and quality control.

    Exit status: 0 done, 1 something is mathematically wrong, 2 unusable input.
    """
