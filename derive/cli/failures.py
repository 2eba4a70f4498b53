"""What the user is told when something goes wrong: a place, a reason and an exit status."""

from __future__ import annotations

import os
import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import click

from derive.errors import DeriveError, InputError, Place


@dataclass(frozen=True)
class Failure:
    """An error as plain data, which can come back from another process."""

    message: str
    place: Place | None = None
    status: int = InputError.exit_status

    @classmethod
    def of(cls, error: Exception, problem: Path | None = None) -> Failure:
        """An error that names no line of the author's is put down to `problem` as a whole."""
        whole = Place(str(problem)) if problem else None
        if os.environ.get("DERIVE_TRACEBACK"):
            traceback.print_exception(error)
        if not isinstance(error, DeriveError):
            reason = f"{type(error).__name__}: {error}"
            return cls(f"derive itself failed ({reason}). Set DERIVE_TRACEBACK=1 to see where.", whole)
        # With no problem file running, the nearest line that is not a library's is that of the `derive` script.
        launcher = getattr(sys.modules["__main__"], "__file__", None)
        authors = error.place is not None and error.place.file not in (launcher, "<string>")
        return cls(error.message, error.place if authors else whole, error.exit_status)

    def report(self) -> None:
        click.echo(f"{_shown(self.place)}: {self.message}" if self.place else f"derive: {self.message}", err=True)


def _shown(place: Place) -> str:
    """problems/test.py:12, with the path relative to the current folder if it lies within it."""
    return str(Place(place.file.removeprefix(os.path.join(os.getcwd(), "")), place.line))


def note(failure: Failure, failures: list[Failure]) -> None:
    """Reports a failure and adds it to the list, unless it is there: a bad course file fails every problem alike."""
    if failure not in failures:
        failure.report()
        failures.append(failure)


def exit_for(failures: Iterable[Failure]) -> None:
    """Ends the command with the highest status among `failures`, if there are any."""
    if statuses := [failure.status for failure in failures]:
        raise click.exceptions.Exit(max(statuses))
