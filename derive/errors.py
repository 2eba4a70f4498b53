"""The errors a user can meet. Each knows the line of the author's file that led to it."""

from __future__ import annotations

import os
import sys
import sysconfig
from dataclasses import dataclass
from types import FrameType

LIBRARIES = (
    os.path.dirname(__file__) + os.sep,
    *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib", "scripts")),
    "<frozen",
)


@dataclass(frozen=True)
class Place:
    """A line of a file, or the whole file."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


def authors_place() -> Place | None:
    """The innermost running line that is the author's own, not ours or a library's."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        file = frame.f_code.co_filename
        # Dataclasses run their generated __init__ from "<string>".
        generated = file == "<string>" and frame.f_code.co_name == "__init__"
        if not generated and not file.startswith(LIBRARIES):
            return Place(file, frame.f_lineno)
        frame = frame.f_back
    return None


class DeriveError(Exception):
    """The root of every error that is reported to the user without a traceback."""

    exit_status = 2

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place or authors_place()

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(DeriveError, ValueError):
    """Givens that are impossible, a file that cannot be used, or a question that cannot be worked."""


class HypothesisError(InputError):
    """A theorem was asked for where one of its hypotheses is not established."""


class StepError(DeriveError):
    """A line of working is false, or could not be shown to be true."""

    exit_status = 1


class InternalError(DeriveError):
    """A bug of ours, met where a failure could be mistaken for sympy giving up or for a time-out."""
