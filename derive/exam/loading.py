"""Runs a problem file to get its exam, and turns whatever goes wrong there into a short message."""

from __future__ import annotations

import codecs
import inspect
import os
import random
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType

from derive.errors import LIBRARIES, DeriveError, InputError, Place
from derive.exam.course import Course
from derive.exam.exam import Exam
from derive.kernel.numbers import working_under

_MODULE_NAME = "__problem__"
_LONGEST_REASON = 600
_MOST_DRAWS = 1000
# Running a file changes sys.path, sys.modules and standard output, which all threads share.
_RUNNING = threading.RLock()


class Redraw(Exception):
    """Raise this in `exam(rng)` to reject a draw. The function is called again, and `rng` goes on where it was."""


def load_exam(path: str | os.PathLike[str], course: Course | None = None, *, seed: int = 0) -> Exam:
    """The exam that a problem file defines, worked under the conventions of `course`.

    The file is trusted Python. If its `exam` is a function, that is called with `random.Random(seed)`. What the file
    prints goes to standard error.
    """
    return _loaded(os.path.abspath(path), course, seed, must_vary=False)


def draw_exam(path: str | os.PathLike[str], course: Course, seed: int) -> Exam:
    """Like `load_exam`, but refuses a file whose exam is fixed."""
    return _loaded(os.path.abspath(path), course, seed, must_vary=True)


def _loaded(file: str, course: Course | None, seed: int, *, must_vary: bool) -> Exam:
    source = _source(file)
    conventions = (course or Course()).conventions
    with _RUNNING, _as_module(file) as module, _printing_to_stderr(), working_under(conventions):
        try:
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
            if must_vary and isinstance(getattr(module, "exam", None), Exam):
                advice = "write `def exam(rng):`, draw the givens from rng and return the Exam"
                raise InputError(f"this exam is fixed, so it has no variants: {advice}", Place(file))
            return _exam_in(module, file, seed)
        except (DeriveError, KeyboardInterrupt):
            raise
        except BaseException as error:
            raise _explained(error, file) from error


def _source(file: str) -> bytes | str:
    try:
        content = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Place(file)) from None
    # Python itself understands a UTF-8 mark and a coding line, but not the UTF-16 that Windows tools write.
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            return content.decode("utf-16")
        except UnicodeDecodeError:
            raise InputError("this is damaged UTF-16 text: save the file as UTF-8", Place(file)) from None
    if b"\0" in content or Path(file).suffix.lower() in (".ipynb", ".pdf", ".tex", ".toml"):
        raise InputError("this is not a problem file, which is Python text that defines `exam`", Place(file))
    return content


def _exam_in(module: ModuleType, file: str, seed: int) -> Exam:
    if not hasattr(module, "exam"):
        others = [name for name, value in vars(module).items() if isinstance(value, Exam)]
        hint = (
            f"rename `{others[0]}` to `exam`"
            if others
            else 'write exam = Exam("Title"), or start the name of the file with _ if it is only there to be imported'
        )
        raise InputError(f"this file does not define `exam`: {hint}", Place(file))
    exam = module.exam
    if callable(exam) and not isinstance(exam, type):
        code = getattr(exam, "__code__", None)
        place = Place(code.co_filename, code.co_firstlineno) if code else Place(file)
        try:
            inspect.signature(exam).bind(None)
        except TypeError:
            raise InputError("the function `exam` must take one argument, a random.Random", place) from None
        exam = _accepted(exam, random.Random(seed), place)
        if not isinstance(exam, Exam):
            raise InputError(f"the function `exam` must return an Exam, not {_kind(exam)}", place)
    if not isinstance(exam, Exam):
        raise InputError(f"`exam` must be an Exam or a function that returns one, not {_kind(exam)}", Place(file))
    if not exam.questions:
        raise InputError("this exam has no questions: add one with exam.question(...)", exam.place or Place(file))
    return exam


def _accepted(draw: Callable[[random.Random], object], rng: random.Random, place: Place) -> object:
    for _ in range(_MOST_DRAWS):
        try:
            return draw(rng)
        except Redraw as rejection:
            last = rejection
    reason = f" ({last})" if str(last) else ""
    message = f"{_MOST_DRAWS} draws in a row were rejected{reason}: loosen the condition, or draw from other ranges"
    raise InputError(message, _explained(last, place.file).place)


def _kind(value: object) -> str:
    if isinstance(value, type):
        return f"the class {value.__name__} itself"
    return "None" if value is None else type(value).__name__


def _explained(error: BaseException, file: str) -> InputError:
    """The error in one line, at the innermost line that the author wrote."""
    place = Place(file)
    for frame, line in traceback.walk_tb(error.__traceback__):
        name = frame.f_code.co_filename
        if name == file or not name.startswith((*LIBRARIES, "<")):
            place = Place(name, line)
    if isinstance(error, SystemExit):
        return InputError(f"the file called exit({'' if error.code is None else repr(error.code)})", place)
    reason = str(error).strip()
    if isinstance(error, SyntaxError) and error.filename and not error.filename.startswith("<"):
        place, reason = Place(error.filename, error.lineno or None), error.msg
        if "'unicodeescape'" in reason:
            reason += '\n  Text that holds LaTeX needs a raw string: r"…"'
        elif "'utf-8' codec" in reason:
            reason = "this is not UTF-8 text: save the file as UTF-8"
    if len(reason) > _LONGEST_REASON:
        reason = reason[:_LONGEST_REASON] + "…"
    return InputError(f"{type(error).__name__}: {reason}" if reason else type(error).__name__, place)


@contextmanager
def _as_module(file: str) -> Iterator[ModuleType]:
    """A module that can import its siblings, and that leaves nothing behind for the next file to trip on."""
    module = ModuleType(_MODULE_NAME)
    module.__file__ = file
    folder = os.path.dirname(file)
    before = set(sys.modules)
    path, arguments, no_bytecode, directory = sys.path[:], sys.argv, sys.dont_write_bytecode, os.getcwd()
    sys.modules[_MODULE_NAME] = module
    # Last on the path, so that an exam named queue.py or statistics.py does not hide the library's module.
    sys.path.append(folder)
    sys.path_importer_cache.pop(folder, None)
    sys.argv, sys.dont_write_bytecode = [file], True
    try:
        yield module
    finally:
        added = tuple(os.path.join(os.path.abspath(entry), "") for entry in {folder, *sys.path} - {*path} | {folder})
        own = [name for name in set(sys.modules) - before if _is_authors(sys.modules[name], added)]
        for name in (_MODULE_NAME, *own):
            sys.modules.pop(name, None)
        sys.path[:], sys.argv, sys.dont_write_bytecode = path, arguments, no_bytecode
        os.chdir(directory)


def _is_authors(module: ModuleType, folders: tuple[str, ...]) -> bool:
    names = getattr(module, "__dict__", {})
    origin = names.get("__file__") or next(iter(names.get("__path__") or ()), None)
    if not isinstance(origin, str):
        return False
    origin = os.path.abspath(origin)
    return origin.startswith(folders) and not origin.startswith(LIBRARIES)


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Moves the file descriptor as well as sys.stdout, since a subprocess or a C library writes to that."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
