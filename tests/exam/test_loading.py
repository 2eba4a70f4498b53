import os
import random
import sys

import pytest

from derive import InputError, StepError
from derive.errors import Place
from derive.exam.course import Course
from derive.exam.loading import load_exam
from derive.kernel.numbers import Conventions, conventions


def problem(path, before="", title="'Test'", encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    text = f"from derive import Exam\n{before}\nexam = Exam({title})\nexam.question('Why?')\n"
    path.write_text(text, encoding=encoding)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_problem_file_reads_the_same_from_any_editor(tmp_path, encoding):
    assert load_exam(problem(tmp_path / "época 1.py", title="'Época'", encoding=encoding)).title == "Época"


def test_a_function_gets_a_generator_with_seed_zero_unless_told(tmp_path):
    path = tmp_path / "p.py"
    path.write_text(
        "from derive import Exam\ndef exam(rng):\n    e = Exam(rng.random())\n    e.question('Why?')\n    return e"
    )
    assert load_exam(path).title == str(random.Random(0).random())
    assert load_exam(path, seed=7).title == str(random.Random(7).random())


def test_the_file_runs_under_the_conventions_of_its_course(tmp_path):
    path = problem(tmp_path / "p.py", "from derive.kernel.numbers import conventions", "conventions().decimals")
    assert load_exam(path, Course(conventions=Conventions(decimals=3))).title == "3"
    assert conventions().decimals == 6


@pytest.mark.parametrize("module", ["_data", "_shared.data"])
def test_each_file_imports_its_own_siblings_and_leaves_no_bytecode(tmp_path, monkeypatch, module):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    for year in ("2016", "2017"):
        path = problem(tmp_path / year / "p.py", f"from {module} import YEAR", "YEAR")
        (tmp_path / year / "_shared").mkdir()
        (tmp_path / year / f"{module.replace('.', '/')}.py").write_text(f"YEAR = {year}")
        assert load_exam(path).title == year
    assert not list(tmp_path.rglob("__pycache__"))


def test_a_sibling_does_not_hide_the_standard_library(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    (tmp_path / "colorsys.py").write_text("raise RuntimeError")
    assert load_exam(problem(tmp_path / "p.py", "import colorsys", "colorsys.ONE_THIRD")).title == str(1 / 3)


def test_the_interpreter_is_left_as_it_was_found(tmp_path):
    before = os.getcwd(), sys.path[:], sys.argv[:]
    load_exam(problem(tmp_path / "p.py", "import os, sys; os.chdir(os.path.dirname(__file__)); sys.path.append('x')"))
    assert (os.getcwd(), sys.path, sys.argv) == before


def test_dataclasses_work_and_the_main_guard_is_not_entered(tmp_path):
    before = "import dataclasses\n@dataclasses.dataclass\nclass A:\n    x: 'int'\nif __name__ == '__main__': 1 / 0"
    assert load_exam(problem(tmp_path / "p.py", before, "A(1)")).title == "A(x=1)"


def test_what_the_file_prints_goes_to_standard_error(tmp_path, capfd):
    load_exam(problem(tmp_path / "p.py", "import os; print('one', flush=True); os.write(1, b'two')"))
    assert tuple(capfd.readouterr()) == ("", "one\ntwo")


@pytest.mark.parametrize(
    ("code", "line", "words"),
    [
        ("x = (", 2, "SyntaxError: '(' was never closed"),
        ("  x = 1", 2, "IndentationError"),
        ('x = "$\\upsilon$"', 2, "raw string"),
        ("undefined", 2, "NameError: name 'undefined' is not defined"),
        ("def f():\n    return 1 / 0\nf()", 3, "ZeroDivisionError"),
        ("import fractions\nfractions.Fraction('x')", 3, "ValueError"),
        ("import sympy\nsympy.Matrix([[0]]).inv()", 3, "not invertible"),
        ("eval('1 +')", 2, "SyntaxError"),
        ("import nowhere_to_be_found", 2, "ModuleNotFoundError"),
        ("import sys\nsys.exit(0)", 3, "exit(0)"),
        ("raise BaseException", 2, "BaseException"),
        ("def f(): f()\nf()", 2, "RecursionError"),
        ("Exam('x').question('y', points=-1)", 2, "points"),
        ("raise ValueError('x' * 9000)", 2, "x…"),
    ],
)
def test_whatever_goes_wrong_is_a_short_message_at_the_authors_line(tmp_path, code, line, words):
    path = problem(tmp_path / "p.py", code)
    with pytest.raises(InputError) as caught:
        load_exam(path)
    assert caught.value.place == Place(str(path), line)
    assert words in caught.value.message
    assert len(caught.value.message) < 700


@pytest.mark.parametrize("mistake", ["1 / 0", "def"])
def test_a_mistake_in_a_sibling_is_placed_in_the_sibling(tmp_path, mistake):
    (tmp_path / "_data.py").write_text(f"\n\n{mistake}\n")
    with pytest.raises(InputError) as caught:
        load_exam(problem(tmp_path / "p.py", "import _data"))
    assert caught.value.place == Place(str(tmp_path / "_data.py"), 3)


def test_a_false_step_stays_a_step_error(tmp_path):
    path = problem(tmp_path / "p.py", "from derive import Derivation\nDerivation(1).equals(2)")
    with pytest.raises(StepError) as caught:
        load_exam(path)
    assert caught.value.place == Place(str(path), 3)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "does not define `exam`"),
        (b"from derive import Exam\ntest = Exam('x')", "rename `test` to `exam`"),
        (b"from derive import Exam\nexam = Exam", "not the class Exam itself"),
        (b"from derive import Exam\nexam = Exam('x')", "no questions"),
        (b"exam = 3", "not int"),
        (b"def exam(): pass", "must take one argument"),
        (b"def exam(rng): pass", "must return an Exam, not None"),
        (b"%PDF-1.5\0", "not a problem file"),
        ("x = 'época'".encode("latin-1"), "save the file as UTF-8"),
    ],
)
def test_a_file_with_no_usable_exam_is_refused(tmp_path, content, words):
    path = tmp_path / "p.py"
    path.write_bytes(content)
    with pytest.raises(InputError) as caught:
        load_exam(path)
    assert caught.value.place.file == str(path)
    assert words in caught.value.message
