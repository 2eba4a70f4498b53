import pytest

from derive.errors import Place
from derive.typeset import head_start
from derive.typeset.engine import TexError, compile_pdf, find_engine

pytestmark = pytest.mark.skipif(find_engine().name not in ("embedded", "pdflatex"), reason="needs a pdfLaTeX")


def page(body):
    return f"\\documentclass{{article}}\\usepackage{{lmodern}}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


@pytest.fixture
def waiting():
    tex = head_start.HeadStart()
    tex.compile(page("First"))
    yield tex
    tex.close()


def test_a_run_started_ahead_gives_the_bytes_of_an_ordinary_one(waiting, monkeypatch):
    monkeypatch.delattr(head_start, "compile_pdf")
    assert waiting.compile(page("Second $x^2$")).pdf == compile_pdf(page("Second $x^2$")).pdf


def test_an_error_is_placed_on_its_line_of_the_whole_document(waiting):
    with pytest.raises(TexError, match="Undefined control sequence") as caught:
        waiting.compile(page(r"\nonsense"), place_of=lambda line: Place("test.py", line))
    assert caught.value.place == Place("test.py", 3)


def test_an_endless_loop_is_not_waited_for_a_second_time(waiting, monkeypatch):
    monkeypatch.delattr(head_start, "compile_pdf")
    monkeypatch.setattr(head_start, "TIME_LIMIT", 0.1)
    with pytest.raises(TexError, match="stopped after"):
        waiting.compile(page(r"\def\a{\a}\a"))
