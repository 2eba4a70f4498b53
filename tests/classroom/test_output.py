import errno
import os
import tempfile
import threading
from pathlib import Path

import pytest

from derive import InputError
from derive.classroom.output import as_found, prepare, replace_files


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


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize(
    ("error", "raised", "words"),
    [
        (PermissionError(errno.EACCES, "Denied"), InputError, "open in a viewer"),
        (KeyboardInterrupt, KeyboardInterrupt, None),
    ],
)
def test_a_locked_file_or_ctrl_c_puts_back_those_already_replaced(
    tmp_path, monkeypatch, has_links, error, raised, words
):
    old = dict.fromkeys([tmp_path / "a.pdf", tmp_path / "locked.pdf"], b"old")
    replace_files(old)
    replace = Path.replace

    def unless_locked(draft, path):
        if path.name == "locked.pdf":
            raise error
        return replace(draft, path)

    def no_link(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(Path, "replace", unless_locked)
    monkeypatch.setattr(os, "link", os.link if has_links else no_link)
    with pytest.raises(raised, match=words):
        replace_files(dict.fromkeys([tmp_path / "fresh.pdf", *old], b"new"))
    assert as_found(*tmp_path.iterdir()) == old


def test_a_file_changed_since_it_was_read_is_kept_unless_the_change_is_our_own(tmp_path):
    record, paper = tmp_path / "record.json", tmp_path / "paper.pdf"
    found = as_found(record)
    record.write_bytes(b"theirs")
    with pytest.raises(InputError, match="another run"):
        replace_files({paper: b"ours", record: b"ours"}, found=found)
    assert as_found(*tmp_path.iterdir()) == {record: b"theirs"}
    assert replace_files({paper: b"ours", record: b"theirs"}, found=found) == [paper, record]


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot lock a folder")
def test_two_runs_at_once_do_not_leave_the_pdf_of_one_with_the_tex_of_the_other(tmp_path, monkeypatch):
    files, replace = [tmp_path / "a.pdf", tmp_path / "a.tex"], Path.replace
    second = threading.Thread(target=replace_files, args=[dict.fromkeys(files, b"second")])

    def overtaken(draft, path):
        if path == files[1] and second.ident is None:
            second.start()
            second.join(0.1)
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", overtaken)
    replace_files(dict.fromkeys(files, b"first"))
    second.join()
    assert as_found(*tmp_path.iterdir()) == dict.fromkeys(files, b"second")
