"""Writes a build's files so that a reader finds the old ones or the new ones, never half of one."""

from __future__ import annotations

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from derive.errors import InputError, Place


def prepare(folder: Path) -> None:
    """Makes the folder and tries it, so that a bad one is reported before any work is done."""
    if os.path.isfile(folder):
        raise InputError("this is a file, and -o needs a folder", Place(str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to this folder: {error.strerror}", Place(str(folder))) from None


def as_found(*paths: Path) -> dict[Path, bytes | None]:
    """What these files hold now, for `replace_files`. None stands for one that is missing or cannot be read."""
    found: dict[Path, bytes | None] = dict.fromkeys(paths)
    for path in paths:
        with suppress(OSError):
            found[path] = path.read_bytes()
    return found


def replace_files(
    contents: Mapping[Path, bytes] | Iterable[tuple[Path, bytes]], *, found: Mapping[Path, bytes | None] | None = None
) -> list[Path]:
    """Replaces all of the files or none, so that a full disk, a locked file or Ctrl-C costs nothing.

    `found` has those of them whose new contents were made from the old. If one has changed since, nothing is replaced.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items() if isinstance(contents, Mapping) else contents:
            drafts[path] = _hidden_beside(path)
            with _writing(path):
                _write(drafts[path], content, like=path)
        with _in_turn(min((path.parent for path in drafts), key=lambda x: len(x.parts), default=Path())):
            for path, before in (found or {}).items():
                if as_found(path)[path] not in (before, drafts[path].read_bytes()):
                    message = "another run or program changed this file meanwhile, so nothing was written: run again"
                    raise InputError(message, Place(str(path)))
            _put_in_place(drafts)
        return list(drafts)
    finally:
        _remove(drafts.values())


def _write(draft: Path, content: bytes, like: Path) -> None:
    if like.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    with draft.open("xb") as file:
        # Solutions that the author has hidden from other users stay hidden.
        with suppress(OSError):
            shutil.copymode(like, draft)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _put_in_place(drafts: Mapping[Path, Path]) -> None:
    kept = {path: _hidden_beside(path) for path in drafts if os.path.exists(path)}
    try:
        for path, copy in kept.items():
            with _writing(path):
                _keep(path, copy)
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(path)
    except BaseException:
        for path in (path for path, draft in drafts.items() if not draft.exists()):
            with suppress(OSError):
                if path in kept:
                    kept.pop(path).replace(path)
                else:
                    path.unlink()
        raise
    finally:
        _remove(kept.values())


def _keep(path: Path, copy: Path) -> None:
    # On Windows a second name for a file that a viewer holds could not be deleted again.
    if sys.platform != "win32":
        with suppress(OSError):
            return os.link(path, copy)
    shutil.copy2(path, copy)


@contextmanager
def _in_turn(folder: Path) -> Iterator[None]:
    """Makes two runs put their files in place one after the other, wherever a folder can be locked."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
                # Closing would not unlock it while a process forked in the meantime lives.
                stack.callback(fcntl.flock, handle, fcntl.LOCK_UN)
        yield


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        maybe_open = error.errno in (errno.EACCES, errno.EBUSY) and os.path.exists(path)
        advice = ". If it is open in a viewer or a spreadsheet, close it and run again" * maybe_open
        raise InputError(f"cannot write this file: {error.strerror}{advice}", Place(str(path))) from None


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".derive-{os.getpid()}-{os.urandom(8).hex()}")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
