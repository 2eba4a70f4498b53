import pypdfium2
import pytest
import sympy as sp

from derive.errors import InputError
from derive.kernel.text import say
from derive.kernel.theorems import Theorem
from derive.kernel.written import Listing, Words
from derive.typeset.engine import compile_pdf
from derive.typeset.text import text_latex, unsettable


def tex_of(text):
    return text_latex(text, lambda theorem: f"<{theorem.name}>")


def compiled(body):
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,bm}"
    return compile_pdf(preamble + "\n\\begin{document}\\pagestyle{empty}\n" + body + "\n\\end{document}")


@pytest.mark.parametrize(
    ("typed", "tex"),
    [
        ("5% of R&D", r"5\% of R\&D"),
        ("one\ntwo\n  \n three", "one two\n\nthree"),
        (r"\$5 for $x$", r"\$5 for $x$"),
        ("costs $5", r"costs \$5"),
        ("from $5 to $10", r"from \$5 to \$10"),
        ("5$ or 10$", r"5\$ or 10\$"),
        ("costs $5 when $x > 1$", r"costs \$5 when $x > 1$"),
        ("$2 p$ and $ x $", "$2 p$ and $ x $"),
        ("$α≤5%$", r"$\alpha \leq 5\%$"),
        (r"$5\% + x₁²$", r"$5\% + x_{1}^{2}$"),
        (r"$\text{média}$", r"$\text{m\'{e}dia}$"),
        (r"$x \in \mathbb{R}$", r"$x \in \mathrm{I\!R}$"),
        ("$$x$$", r"\[x\]"),
        ("10⁻³", r"10\textsuperscript{\ensuremath{{-}}3}"),
        ("Привет й", "Привет й"),
    ],
)
def test_text_stays_text_and_mathematics_passes(typed, tex):
    assert tex_of(typed) == tex


def test_a_sentence_holds_formulas_words_and_citations():
    theorem = Theorem("area", "", lambda: None)
    sentence = say("By {why}, {x} is {word}.", why=theorem, x=1 / sp.Symbol("p"), word=Words("50%"))
    assert tex_of(sentence) == r"By <area>, $1/p$ is 50\%."


def test_unmatched_braces_in_mathematics_are_refused():
    with pytest.raises(InputError, match=r"braces in \$x\^\{2\$"):
        tex_of("so $x^{2$ holds")


def test_the_pdf_reads_as_typed():
    typed = r'& % _ # < > | ~ ^ \ { } [a] "q" -- << ,, € ação Êxito nº «x» α λ ≤ ≥ × −'
    page = pypdfium2.PdfDocument(compiled(tex_of(typed)).pdf)[0].get_textpage().get_text_range()
    assert "".join(page.split()) == "".join(typed.split())


def test_whatever_is_not_reported_compiles_in_text_and_in_mathematics():
    characters = [chr(code) for code in (*range(0xA0, 0x250), *range(0x370, 0x400), *range(0x2000, 0x2310))]
    candidates = [tex for x in characters for tex in (tex_of(x), tex_of(f"$a{x}$"), x * (unsettable(x) is None))]
    settable = [tex for tex in candidates if tex and unsettable(tex) is None]
    assert len(settable) > 1000
    assert "Missing character" not in compiled("\n\n".join(settable)).log


def test_a_long_formula_in_a_sentence_breaks():
    sentence = say("The times are {times}.", times=Listing(*range(1000, 1060)))
    assert "Overfull" not in compiled(r"\raggedright " + tex_of(sentence)).log


@pytest.mark.parametrize(
    ("typed", "found"), [("ação α € ≤ ²", None), ("a Жук", "Ж"), ("$x_中$", "中"), ("ok 🙂", "🙂")]
)
def test_the_first_character_beyond_pdflatex_is_found(typed, found):
    assert unsettable(tex_of(typed)) == found
