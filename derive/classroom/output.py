"""Writes a build's files so that a reader finds the old ones or the new ones, never half of one."""

from __future__ import annotations

import errno
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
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


def replace_files(contents: Mapping[Path, bytes] | Iterable[tuple[Path, bytes]]) -> list[Path]:
    """Writes every file in full before it replaces any, so that a full disk costs nothing."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items() if isinstance(contents, Mapping) else contents:
            draft = drafts[path] = path.with_name(f".derive-{os.getpid()}-{os.urandom(8).hex()}")
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
            with draft.open("xb") as file:
                # Solutions that the author has hidden from other users stay hidden.
                with suppress(OSError):
                    shutil.copymode(path, draft)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
        return list(drafts)
    except OSError as error:
        raise InputError(f"cannot write this file: {error.strerror}", Place(str(path))) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
