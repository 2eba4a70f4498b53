import errno
import os
import tempfile

import pytest

from derive import InputError
from derive.classroom.output import prepare, replace_files


def test_a_disk_that_fills_on_the_second_file_leaves_both_as_they_were(tmp_path, monkeypatch):
    files = [tmp_path / "a.pdf", tmp_path / "a.tex"]
    replace_files(dict.fromkeys(files, b"old"))
    synced = []

    def fill(descriptor):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(descriptor)

    monkeypatch.setattr(os, "fsync", fill)
    with pytest.raises(InputError, match=r"a\.tex: cannot write this file: No space left"):
        replace_files(dict.fromkeys(files, b"new"))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(files, b"old")


def test_a_folder_in_the_way_of_one_file_leaves_the_other(tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"old")
    (tmp_path / "a.tex").mkdir()
    with pytest.raises(InputError, match=r"a\.tex: cannot write"):
        replace_files({tmp_path / "a.pdf": b"new", tmp_path / "a.tex": b"new"})
    assert (tmp_path / "a.pdf").read_bytes() == b"old"


def test_a_reader_keeps_the_old_file_whole_and_a_private_file_stays_private(tmp_path):
    path = tmp_path / "a.pdf"
    path.write_bytes(b"old")
    path.chmod(0o600)
    with path.open("rb") as reader:
        replace_files({path: b"new"})
        assert reader.read() == b"old"
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


def test_a_read_only_folder_is_refused(tmp_path, monkeypatch):
    # Permissions do not bind root, as whom the tests may run.
    def refuse(**_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    with pytest.raises(InputError, match="cannot write to this folder: Read-only"):
        prepare(tmp_path)
