from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.cli import main

PROBLEM = """\
from sympy import Rational, Symbol, exp, oo
from derive import Answer, Block, Derivation, Exam, Solution, hold
exam = Exam("Test 1")
q = exam.question("Two pumps.")
q.part("Find the reliability.", Derivation(exp(-1)).evaluate(), points=1)
"""


@pytest.fixture
def derive(tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture
def problem(tmp_path):
    """Writes a sound problem file. Any lines added start at line 6."""

    def write(name, *lines):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(PROBLEM + "\n".join(lines), encoding="utf-8")
        return str(Path(name))

    return write
