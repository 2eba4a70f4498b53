import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from derive.cli import watch
from derive.cli.problems import load


@dataclass(frozen=True)
class Titles:
    """A build that runs no TeX: it writes the exam's title and the course's name."""

    templates: Any = None
    course_file: Any = None
    compile: Any = None

    def __call__(self, problem):
        exam, course = load(problem, self.course_file, False)
        Path("out/title").write_text(exam.title + course.name)
        return Path("out/title")


@pytest.fixture
def refresh(tmp_path, monkeypatch, capfd):
    """Looks once for changes, and gives what was reported."""
    monkeypatch.chdir(tmp_path)
    for folder in ("out", "scratch", "look"):
        Path(folder).mkdir()
    watcher = watch.Watcher(Titles(Path("look")), str(tmp_path / "scratch"))

    def once():
        watcher.refresh([Path("test.py")])
        return "".join(capfd.readouterr())

    yield once
    watcher.close()


def title():
    return Path("out/title").read_text()


def test_each_file_that_a_build_reads_sets_off_another(refresh, problem):
    Path("_words.py").write_text("word = 'a'")
    Path("data.txt").write_text("b")
    problem("test.py", "from _words import word", "exam.title = word + open('data.txt').read()")
    assert "built" in refresh()
    for file, text, expected in [
        ("_words.py", "word = 'cc'", "ccb"),
        ("data.txt", "dd", "ccdd"),
        ("course.toml", "name = 'e'", "ccdde"),
        ("look/base.tex", "", "ccdde"),
        ("look/base.tex", "changed", "ccdde"),
    ]:
        assert not refresh()
        Path(file).write_text(text)
        assert "built" in refresh()
        assert title() == expected
    Path("notes.txt").write_text("unrelated")
    assert not refresh()


def test_a_save_by_renaming_is_seen_even_with_the_same_size_and_date(refresh, problem):
    problem("test.py", "exam.title = 'old'")
    refresh()
    problem("draft", "exam.title = 'new'")
    os.utime("draft", ns=(0, os.stat("test.py").st_mtime_ns))
    os.replace("draft", "test.py")
    refresh()
    assert title() == "new"


@pytest.mark.parametrize(
    ("line", "said"),
    [("1 +", "test.py:6: SyntaxError"), ("Derivation(1).equals(2)", "false"), ("import os; os._exit(3)", "died")],
)
def test_an_error_is_reported_once_and_keeps_the_last_good_result(refresh, problem, line, said):
    problem("test.py")
    refresh()
    problem("test.py", line)
    assert said in refresh()
    assert not refresh()
    assert title() == "Test 1"
    problem("test.py", "exam.title = 'mended'")
    refresh()
    assert title() == "mended"


def test_making_a_missing_module_mends_the_build(refresh, problem):
    problem("test.py", "import _later")
    assert "ModuleNotFoundError" in refresh()
    Path("_later.py").write_text("")
    assert "built" in refresh()


def test_a_save_ends_an_endless_build(refresh, problem, monkeypatch):
    monkeypatch.setattr(watch, "_PATIENCE", 0)
    problem("draft")
    problem("test.py", "import os, time", "os.replace('draft', 'test.py')", "while True: time.sleep(1)")
    assert not refresh()
    assert "built" in refresh()
