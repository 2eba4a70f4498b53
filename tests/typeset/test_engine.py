import os
import platform
import shutil
import tempfile

import pypdfium2
import pytest

from derive import InputError
from derive.errors import Place
from derive.typeset.engine import Engine, TexError, compile_pdf, find_engine


def document(body, preamble=""):
    """The body starts on line 5."""
    head = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}"
    return "\n".join([head, preamble, r"\begin{document}", "First.", body, "", "Last.", r"\end{document}"])


def text_of(compiled):
    return pypdfium2.PdfDocument(compiled.pdf)[0].get_textpage().get_text_range()


def refusal(tex, **options):
    with pytest.raises(TexError) as caught:
        compile_pdf(tex, place_of=lambda line: Place("source", line), **options)
    return caught.value


@pytest.fixture
def passes(monkeypatch):
    made, run = [], Engine.run
    monkeypatch.setattr(Engine, "run", lambda *args, **options: made.append(1) or run(*args, **options))
    return made


def test_a_plain_document_takes_one_pass(passes):
    assert "Fiabilidade à prova" in text_of(compile_pdf(document("Fiabilidade à prova")))
    assert len(passes) == 1


def test_a_forward_reference_takes_a_second_pass(passes):
    assert "See page 1." in text_of(compile_pdf(document(r"See page \pageref{end}.\label{end}")))
    assert len(passes) == 2


def test_the_same_source_gives_the_same_bytes_with_no_trace_of_the_clock(monkeypatch):
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    first, second = (compile_pdf(document("Same.")).pdf for _ in range(2))
    assert first == second
    assert pypdfium2.PdfDocument(first).get_metadata_value("CreationDate").startswith("D:1970")


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        (r"\textbf{a $\fraq12$ b}", 5, r"Undefined control sequence \fraq"),
        ("\\textbf{a\n\\fraq\nb}", 6, r"Undefined control sequence \fraq"),
        ("$x^1^2$", 5, "Double superscript"),
        (r"$\frac{a}{b$ and so on", 5, "closing brace"),
        ("\nНадёжность", 6, "“Н” (U+041D, cyrillic capital letter en): use --engine xelatex"),
    ],
)
def test_a_failure_is_short_and_placed_at_its_line(body, line, words):
    error = refusal(document(body))
    assert (error.place, error.exit_status) == (Place("source", line), 2)
    assert words in error.message
    assert len(error.message.splitlines()) <= 2 < len(error.log.splitlines())


def test_a_missing_package_is_named():
    assert "nonesuch.sty" in refusal(document("", r"\usepackage{nonesuch}")).message


def test_a_character_that_tex_drops_in_silence_is_an_error():
    assert "cannot set “É”" in refusal(document(r"{\font\signs=lmsy10 \signs\char201}")).message


def test_a_document_with_no_pages_is_an_error():
    assert "no pages" in refusal(r"\documentclass{article}\begin{document}\end{document}").message


def test_an_endless_loop_is_stopped_and_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert "stopped after 0.3 s" in refusal(document(r"\def\again{\again}\again"), time_limit=0.3).message
    assert not list(tmp_path.iterdir())


def test_tex_reads_files_from_the_folders_given_and_not_by_absolute_path(tmp_path):
    folder = tmp_path / "época 1"
    folder.mkdir()
    (folder / "note.tex").write_text("Included.")
    (tmp_path / "other.tex").write_text("Elsewhere.")
    assert "Included." in text_of(compile_pdf(document(r"\input{note}"), inputs=[folder]))
    assert "not found" in refusal(document(rf"\input{{{tmp_path}/other.tex}}")).message


def test_shell_escape_is_off():
    assert "Escape 0" in text_of(compile_pdf(document(r"Escape \the\pdfshellescape")))


@pytest.mark.skipif(find_engine().name != "embedded", reason="no embedded engine on this platform")
def test_the_embedded_engine_needs_no_path_and_ignores_another_texs_settings(monkeypatch, tmp_path):
    for name in ("PATH", "TEXMFCNF", "TEXMF", "TEXINPUTS", "TEXFORMATS"):
        monkeypatch.setenv(name, str(tmp_path))
    assert "First." in text_of(compile_pdf(document("")))


def test_an_installed_engine_serves_where_there_is_no_embedded_one(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    monkeypatch.setattr(shutil, "which", {"lualatex": "/opt/lualatex", "tectonic": "/opt/tectonic"}.get)
    assert find_engine() == Engine("lualatex", "/opt/lualatex")
    with pytest.raises(InputError, match="xelatex is not installed"):
        find_engine("xelatex")


def test_with_no_engine_at_all_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="apt-get install texlive-latex-base"):
        find_engine()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_an_installed_pdflatex_sets_the_same_text():
    tex = document("Época $x^2$")
    assert text_of(compile_pdf(tex, "pdflatex")) == text_of(compile_pdf(tex))


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for TeX is a shell script")
def test_a_full_temporary_folder_is_not_blamed_on_the_document(tmp_path, monkeypatch):
    program = tmp_path / "pdflatex"
    program.write_text("#!/bin/sh\necho '!pdfTeX error: fflush() failed (No space left on device)'\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(TexError, match=r"no room .* TMPDIR"):
        compile_pdf("", "pdflatex")
