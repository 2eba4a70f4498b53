import pypdfium2
import pytest


def text_of(path):
    return "".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path.read_bytes()))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("layout", "question", "answer"), [("solutions", True, True), ("paper", True, False), ("key", False, True)]
)
def test_every_layout_is_written_as_name_pdf_and_name_tex(derive, problem, tmp_path, layout, question, answer):
    result = derive("build", problem("1.ª época/teste nº 1.2.py"), "-o", "saída nova/pdf", "--layout", layout)
    assert (result.exit_code, result.stdout) == (0, "saída nova/pdf/teste nº 1.2.pdf\n")
    assert set(contents(tmp_path / "saída nova/pdf")) == {"teste nº 1.2.pdf", "teste nº 1.2.tex"}
    text = text_of(tmp_path / result.stdout.strip())
    assert ("Two pumps" in text, "0.367879" in text) == (question, answer)


def test_a_folder_is_built_recursively_and_one_bad_file_does_not_stop_the_rest(derive, problem, tmp_path):
    problem("all/a.py", "1 / 0")
    problem("all/deep/b.py")
    for skipped in ("_data.py", ".hidden/c.py", "_drafts/d.py", "env/e.py", "env/pyvenv.cfg", "notes.txt"):
        problem(f"all/{skipped}")
    result = derive("build", "all")
    assert (result.exit_code, result.stderr) == (2, "all/a.py:6: ZeroDivisionError: division by zero\n")
    assert set(contents(tmp_path / "build")) == {"b.pdf", "b.tex"}


def test_two_sources_with_one_name_are_both_refused(derive, problem, tmp_path):
    result = derive("build", problem("2016/test.py"), problem("2017/Test.py"))
    assert result.exit_code == 2
    assert result.stderr.startswith("2016/test.py: this and 2017/Test.py would each be written as test.pdf")
    assert contents(tmp_path / "build") == {}


def test_a_failed_build_names_the_line_and_leaves_the_previous_files(derive, problem, tmp_path):
    derive("build", problem("p.py"))
    before = contents(tmp_path / "build")
    assert len(before) == 2
    for mistake, status, words in [
        (r"q.part(r'Find $\fraq{1}{2}$.')", 2, r"Undefined control sequence \fraq"),
        (r"q.part(r'Find $\frac{1}{2$.')", 2, "braces"),
        ("q.part('Надёжность')", 2, "“Н” (U+041D"),
        ("q.part('Find it.', points=-1)", 2, "points"),
        ("q.part(", 2, "SyntaxError"),
        ("Derivation(1).equals(2)", 1, "this step is false"),
    ]:
        result = derive("build", problem("p.py", mistake, "q.part('And then?')" * (mistake != "q.part(")))
        assert (result.exit_code, result.stderr[:8]) == (status, "p.py:6: "), result.stderr
        assert words in result.stderr
        assert contents(tmp_path / "build") == before


def test_a_tex_failure_in_the_authors_preamble_names_the_template(derive, problem, tmp_path):
    (tmp_path / "mine").mkdir()
    lines = [r'\BLOCK{extends "base.tex"}', r"\BLOCK{block preamble}", r"\usepackage{nonesuch}", r"\BLOCK{endblock}"]
    (tmp_path / "mine/base.tex").write_text("\n".join(lines))
    result = derive("build", problem("p.py"), "--templates", "mine")
    assert result.exit_code == 2
    assert result.stderr.startswith("mine/base.tex:3: TeX failed: File `nonesuch.sty' not found")


def test_the_course_file_names_the_course_on_the_page(derive, problem, tmp_path):
    (tmp_path / "course.toml").write_text('name = "Fiabilidade"')
    derive("build", problem("exams/p.py"))
    assert "Fiabilidade" in text_of(tmp_path / "build/p.pdf")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["gone.py"], "gone.py: cannot read this file"),
        (["empty"], "empty: this folder holds no problem files"),
        (["p.py", "-o", "p.py"], "p.py: this is a file"),
        (["p.py", "-o", "p.py/out"], "cannot write to this folder"),
        (["p.py", "--layout", "poster"], "is not one of solutions"),
        (["p.py", "--engine", "troff"], "is not one of"),
        (["p.py", "--templates", "gone"], "does not exist"),
        (["p.py", "--course", "p.py"], "p.py:1: this is not valid TOML"),
    ],
)
def test_an_unusable_command_line_exits_2_with_the_reason(derive, problem, tmp_path, arguments, words):
    problem("p.py")
    (tmp_path / "empty").mkdir()
    result = derive("build", *arguments)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_single_file_is_set_by_the_run_of_tex_that_was_started_ahead(derive, problem, monkeypatch):
    monkeypatch.delattr("derive.typeset.head_start.compile_pdf")
    assert derive("build", problem("test.py")).exit_code == 0
