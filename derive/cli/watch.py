"""`derive build --watch`: rebuilds each problem when a file that it was built from changes."""

from __future__ import annotations

import dataclasses
import importlib
import importlib.util
import os
import signal
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from derive.cli.batch import attempt
from derive.cli.failures import Failure
from derive.cli.problems import problem_files
from derive.errors import LIBRARIES, InputError, Place

if TYPE_CHECKING:
    from derive.cli.build import Build

_POLL = 0.025
# A save ends a build that has run for longer than this, which may be an endless loop. A shorter one is left to
# finish, since ending it loses all that its process has imported and checked.
_PATIENCE = 8.0
_SYSTEM = ("/dev/", "/proc/", "/sys/")

Stamp = tuple[Any, ...] | None
Stamps = dict[str, Stamp]


def watch(job: Build, paths: Sequence[Path]) -> NoReturn:
    """Builds, and builds again after each save, until Ctrl-C."""
    problems = problem_files(paths)
    signal.signal(signal.SIGTERM, _unwind)
    click.echo("Watching for changes. Ctrl-C stops.", err=True)
    with tempfile.TemporaryDirectory(prefix="derive-", ignore_cleanup_errors=True) as scratch:
        watcher = Watcher(job, scratch)
        try:
            while True:
                watcher.refresh(problems)
                # The pause grows with the files to look at, so that waiting takes little of a core.
                time.sleep(_POLL * max(1, len(problems) / 4))
                with suppress(InputError):
                    problems = problem_files(paths)
        finally:
            watcher.close()


class Watcher:
    """Builds in a second process, which stays warm between builds and is replaced if a problem file kills it."""

    def __init__(self, job: Build, scratch: str) -> None:
        self._job, self._scratch = job, scratch
        self._sources: dict[Path, Stamps] = {}
        self._process: Any = None
        self._pipe: Any = None

    def refresh(self, problems: Sequence[Path]) -> None:
        """Builds those that are new or have changed, and reports on each."""
        for problem in problems:
            changed = _changed(self._sources.get(problem, {}))
            if problem in self._sources and not changed:
                continue
            _settle(changed)
            if set(changed) & set(self._course_files(problem)):
                # Some of what a process remembers was rounded under the old conventions.
                self.close()
            started = time.monotonic()
            namesakes = [x for x in problems if x != problem and x.stem.casefold() == problem.stem.casefold()]
            outcome = self._refuse(problem, namesakes[0]) if namesakes else self._build(problem)
            if isinstance(outcome, Failure):
                outcome.report()
            elif outcome is not None:
                click.echo(outcome)
                click.echo(f"  built at {time.strftime('%H:%M:%S')} in {time.monotonic() - started:.1f} s", err=True)

    def close(self) -> None:
        if self._process is not None:
            self._process.terminate()
            self._process.join(2)
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _refuse(self, problem: Path, other: Path) -> Failure:
        self._sources[problem] = _stamps([problem, other])
        return Failure(f"this and {other} would each be written as {problem.stem}.pdf: rename one", Place(str(problem)))

    def _build(self, problem: Path) -> Path | Failure | None:
        """None if a save cut the build short."""
        sources = self._sources[problem] = _stamps([problem, *self._course_files(problem), *self._tex_files(problem)])
        beside = _stamps([problem.parent])
        if self._process is None or not self._process.is_alive():
            self._start()
        started = time.monotonic()
        try:
            self._pipe.send(problem)
            while True:
                if not self._pipe.poll(_POLL):
                    if time.monotonic() - started > _PATIENCE and _changed(sources):
                        self.close()
                        return None
                elif isinstance(message := self._pipe.recv(), dict):
                    sources.update(message | sources)
                else:
                    break
        except (EOFError, OSError):
            self.close()
            message = Failure("Python died while working on this file", Place(str(problem)))
        if isinstance(message, Failure):
            # The cure may be a module or a picture that does not exist yet.
            sources.update(beside)
        return message

    def _start(self) -> None:
        import multiprocessing

        self.close()
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self._job, theirs, self._pipe, self._scratch))
        process.start()
        self._process = process
        theirs.close()

    def _course_files(self, problem: Path) -> list[str]:
        """Those that do not exist count too, since one may be made."""
        if self._job.course_file:
            return [os.path.abspath(self._job.course_file)]
        return [str(folder / "course.toml") for folder in Path(os.path.abspath(problem)).parents]

    def _tex_files(self, problem: Path) -> list[Path]:
        """TeX's reading cannot be seen from here, so these are the templates and the files that they name."""
        files: list[Path] = []
        if templates := self._job.templates:
            with suppress(OSError):
                text = b"".join(file.read_bytes() for file in templates.glob("*.tex"))
                nearby = [*templates.glob("*"), *templates.glob("*/*"), *problem.parent.glob("*")]
                named = [x for x in nearby if x.is_file() and x.suffix != ".py" and os.fsencode(x.stem) in text]
                files = [*templates.glob("*.tex"), *(x for x in named if x.stem != problem.stem)]
            files.append(templates)
        return files


def _serve(job: Build, pipe: Any, other_end: Any, scratch: str) -> None:
    """Builds each problem that is sent. It sends back the stamp of each file as it is opened, and then the outcome."""
    from derive.typeset.head_start import HeadStart

    other_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _unwind)
    tempfile.tempdir = scratch
    process = os.getpid()
    written: set[str] = set()

    def note_opening(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int) or os.getpid() != process:
            return
        file = os.path.abspath(os.fsdecode(arguments[0]))
        if arguments[2] & (os.O_WRONLY | os.O_RDWR):
            written.add(file)
        elif file not in written and not file.startswith((*LIBRARIES, *_SYSTEM, scratch)) and not os.path.isdir(file):
            with suppress(ValueError):
                file = importlib.util.source_from_cache(file)
            pipe.send(_stamps([file]))

    sys.addaudithook(note_opening)
    waiting: dict[Path, HeadStart] = defaultdict(HeadStart)
    try:
        with suppress(KeyboardInterrupt, EOFError, ConnectionError):
            while True:
                problem = pipe.recv()
                importlib.invalidate_caches()
                # An author's preamble may load files of their own, so it cannot be read ahead.
                quick = job if job.templates else dataclasses.replace(job, compile=waiting[problem.parent].compile)
                pipe.send(attempt(quick, problem))
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        for tex in waiting.values():
            tex.close()


def _unwind(number: int, frame: object) -> NoReturn:
    """Ends as Ctrl-C does, and only once, so that TeX is stopped and temporary files are removed."""
    signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _stamp(path: str) -> Stamp:
    """Taken by name, so that it changes when an editor saves by renaming a new file over the old."""
    try:
        if os.path.isdir(path):
            return tuple(sorted(x for x in os.listdir(path) if not x.startswith((".", "#")) and not x.endswith("~")))
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _stamps(paths: Iterable[str | Path]) -> Stamps:
    return {path: _stamp(path) for path in map(os.path.abspath, paths)}


def _changed(stamps: Stamps) -> list[str]:
    return [path for path, stamp in stamps.items() if _stamp(path) != stamp]


def _settle(paths: list[str]) -> None:
    """Waits, for a second at most, while files are being written or are missing halfway through a save."""
    for _ in range(round(1 / _POLL) if paths else 0):
        before = _stamps(paths)
        time.sleep(_POLL)
        if None not in before.values() and not _changed(before):
            return
