import dataclasses
import re
import shutil

import pypdfium2
import pytest
from sympy import Eq, Rational, Symbol, exp, symbols

from derive import Answer, Block, Derivation, Exam, InputError, Solution, Table, Theorem, hold, named, say
from derive.exam.course import Course
from derive.kernel.blocks import Formulas
from derive.kernel.figures import Box, Curve, Diagram, Plot, Wire
from derive.kernel.written import Claim, Collection, Plus, Span, Words
from derive.typeset.document import LAYOUTS, render
from derive.typeset.engine import compile_pdf

p, t = symbols("p t", positive=True)
r = named("r(p)", 2 * p - p**2)
PARALLEL = Theorem(
    "parallel system reliability", "It fails only if $all$ fail.", lambda: (r, "=", 1 - (1 - hold(p)) ** 2), key="par"
)


def row_of_boxes(count, apart=1.2):
    boxes = tuple(Box(str(i + 1), apart * i + 1, 0) for i in range(count))
    ends = ((0, 0), (apart * count + 0.8, 0))
    return Diagram(boxes, (Wire(ends),), terminals=ends)


def sample():
    general = Derivation(r).by(PARALLEL).equals(2 * hold(p) - hold(p) ** 2, because="expanding")
    numeric = general.substitute({p: 0.9}).evaluate()
    first = Solution(Block("Reliability", say("By {th}, two units do better.", th=PARALLEL), numeric))
    first = Solution(*first.blocks, Answer.of(numeric, "Reliability"))
    cost = Derivation.define("C", 300 * r).using(numeric).evaluate()
    solved = Derivation(Eq(2 * t + 1, 7)).iff(Eq(2 * t, 6), because="subtracting 1").iff(Eq(t, 3))
    sets = [Collection(1, 3), Collection(2, 4)]
    paths = Block("Minimal path sets", Formulas(*(Claim(named(f"P_{i}"), "=", x) for i, x in enumerate(sets, 1))))
    guess = Derivation(named("Q")).assume(exp(-t), because="the maker says that the failures come at a steady rate")
    curves = (
        Curve(tuple((i * 1e-9, i * i * 1e6) for i in range(9)), "joined", "observed"),
        Curve(((0, 0), (8e-9, 64e6)), "dashed", "$y = x$"),
        Curve(((0, 6e7), (3e-9, 4e7), (8e-9, 1e7)), "steps", "survivors"),
        Curve(((4e-9, 16e6),), "marked", "signal"),
    )
    plot = Plot(curves, "time", "load", caption="A plot")

    exam = Exam("Test 1", course="Fiabilidade & Ação", date="1 May", duration="90 min", instructions="Justify all.")
    q = exam.question("Two pumps cost 5 € & work 100% in parallel.", figure=row_of_boxes(2), title="Pumps")
    q.part("Find the reliability.", first, Solution(paths, Answer("Paths", Collection(*sets))), points=1)
    second = Solution(*first.blocks, paths, Block("Takings", cost), Answer.of(cost, "Takings", "euros"))
    q.part("Find the takings.", second, points=2.5)
    q.part("Say it again.", first, points=0.5)
    q.part("Try worse pumps.", general.substitute({p: 0.7}).evaluate(), points=1)
    table = Table(["$i$", "Time", "Remark"], [[i, 10.5 * i, "failed early"] for i in range(1, 4)])
    exam.question(
        "Solve it.",
        solved,
        Solution(
            Block("Pictures", table, plot, dataclasses.replace(plot, square=True), guess.substitute({t: 2}).evaluate()),
            Answer("Interval", Span(1, 2), named("I"), unit="h"),
            Answer("Decision", Words("reject")),
        ),
        points=5,
    )
    return exam


def awkward():
    xs = symbols("x1:121")
    long_sum = Plus(*xs)
    exam = Exam("A very long title " * 9, course="W" * 90, instructions="Read this. " * 60)
    fraction = r"$\frac{" + "+".join("a" * 70) + "}{2}$"
    q = exam.question(
        f"{'m' * 150} {fraction} ${'+'.join('b' * 90)}$", figure=row_of_boxes(20, apart=40), title="Long " * 40
    )
    chain = Derivation(long_sum).equals(Plus(*reversed(xs)), because="the order of terms does not matter " * 6)
    q.part("A long statement. " * 500, chain, points=1)
    many = Derivation(hold(t) + 0)
    for k in range(1, 50):
        many = many.equals(hold(t) + k - k, because="W" * (k % 12))
    q.part("Many steps.", many, Block("Inline", say("See {x} and {y}.", x=long_sum, y=1 / long_sum)), points=1)
    tall = Diagram(tuple(Box("a long label", 0, i) for i in range(60)), ())
    q.part(
        "Tables.",
        Block("Long", Table(["Index", "Square"], [[i, i * i] for i in range(90)])),
        Block("Wide", Table(range(40), [[Rational(1000 + i, 8) for i in range(40)]])),
        Block("Wordy", Table(["Why", "How"], [["some words " * 30, "other words " * 20]] * 5)),
        Block("Tall", tall, Plot(()), Plot((Curve(((0, 1e300), (1, 0), (2, float("nan")))),), y_range=(0, 1))),
        Solution(Answer("Verdict " * 20, Words("a long verdict " * 20)), Answer("Sum", Plus(*symbols("y1:200")))),
    )
    return exam


def typeset(exam, layout="solutions", engine=None, **options):
    compiled = compile_pdf(render(exam, layout, **options).tex, engine)
    pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(compiled.pdf)]
    return [" ".join(page.split()) for page in pages], compiled.log


def body(exam, layout="solutions", **options):
    return render(exam, layout, **options).tex.split(r"\begin{document}")[1]


def one_part(*solutions):
    exam = Exam("T")
    exam.question("Q", *solutions)
    return exam


@pytest.fixture(scope="module")
def exam():
    return sample()


@pytest.fixture(scope="module")
def text(exam):
    return " ".join(typeset(exam)[0])


@pytest.mark.parametrize(
    "expected",
    [
        "Fiabilidade & Ação",
        "Duration: 90 min",
        "Total: 10.0 points",
        "Justify all.",
        "(2.5)",
        "5 € & work 100%",
        "297 euros",
        "By Result 1 (parallel system reliability), two",
        "Reliability, from (a)",
        "From (a): P1 = {1, 3}",
        "assumed",
        "Decision reject",
        "It fails only if",
    ],
)
def test_the_solutions_show(text, expected):
    assert expected in text


def test_working_is_printed_once_in_a_question(text):
    assert text.count("two units do better") == text.count("expanding") == 1


def test_each_answer_has_one_box(exam):
    assert body(exam).count(r"\answer{") == len(exam.answers) == 8


def test_a_course_number_replaces_the_name_except_in_the_appendix(exam):
    tex = body(exam, course=Course(citations={"par": "Th. 1.70"}))
    assert len(re.findall(r"Th\.\W+1\.70", tex)) == 3
    assert tex.lower().count("parallel system") == 1


def test_the_paper_holds_no_trace_of_the_solutions(exam):
    tex = render(exam, "paper").tex
    assert not re.search(r"0\.99|297|reject|Minimal|system reliability|Pictures", tex)
    assert re.findall(r"\\writingroom\{(\d+)", tex) == ["5", "12", "2", "5", "25"]
    assert "Name" in typeset(exam, "paper")[0][0]


def test_the_key_is_one_page_of_answers_and_points(exam):
    (page,), _ = typeset(exam, "key")
    assert all(x in page for x in ("0.99", "297 euros", "(2.5)", "reject"))
    assert "Two pumps" not in page and "expanding" not in page


@pytest.mark.parametrize("layout", LAYOUTS)
def test_awkward_input_overflows_nothing(layout):
    pages, log = typeset(awkward(), layout)
    assert "Overfull" not in log
    if layout == "solutions":
        assert sum("Index Square" in page for page in pages) >= 2
        assert "89 7921" in " ".join(pages)


def test_a_title_is_never_parted_from_its_first_line():
    chain = Derivation(hold(t) + 777 - 777).equals(t).equals(hold(t) + 1 - 1).equals(t).equals(hold(t) * 1)
    blocks = [Block(f"Title{k}", chain, *["Filler."] * (k % 7)) for k in range(45)]
    pages, _ = typeset(one_part(blocks))
    assert len(pages) > 4
    assert all(page.count("Title") * 2 == page.count("777") for page in pages)


def test_a_statement_is_never_parted_from_its_solution():
    exam = Exam("T")
    for k in range(30):
        exam.question("Statement", Block("Title", "First.", *["Filler."] * (k % 5)))
    pages, _ = typeset(exam)
    assert len(pages) > 3
    assert all(page.count("Question") == page.count("Statement") == page.count("First") for page in pages)


def test_decimals_in_a_column_align_on_the_point():
    tex = body(one_part(Block("B", Table(["x"], [[10.25], [3], ["none"]]))))
    assert r"$\phantom{0}{3}\phantom{.00}$" in tex and "${10.25}$" in tex


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex", "lualatex"])
def test_installed_engines_set_the_stock_templates(exam, engine):
    if not shutil.which(engine):
        pytest.skip(f"{engine} is not installed")
    pages, log = typeset(exam, engine=engine)
    assert "297 euros" in " ".join(pages) and "Overfull" not in log


def test_a_line_that_prints_like_the_one_before_only_adds_its_reason():
    first, second = named("A", 2 * t), named("A", hold(t) + t)
    tex = body(one_part(Derivation(named("B", 2 * t)).equals(first, "one").equals(second, "two")))
    assert "one, two" in tex and tex.count(r"\sign") == 1


def test_tikz_is_loaded_only_for_a_figure(exam):
    assert "tikz" in render(exam).tex
    assert "tikz" not in render(exam, "key").tex + render(one_part(Block("B", Symbol("x")))).tex


def test_the_same_exam_gives_the_same_bytes_and_names_no_file(exam):
    assert render(exam).tex == render(sample()).tex
    assert "test_document" not in render(exam).tex


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_line_of_tex_leads_back_to_the_authors_line(exam, layout):
    document = render(exam, layout)
    lines = document.tex.split("\n")

    def place(words):
        return document.place_of(next(i for i, line in enumerate(lines, 1) if words in line))

    assert place("{(b)}") == exam.parts[1].place != exam.parts[0].place
    assert place("Pumps") == exam.questions[0].place
    assert place("documentclass") is place(r"\end{document}") is None


@pytest.mark.parametrize("parent", ["base.tex", "stock/base.tex"])
def test_an_override_can_extend_the_stock_file_of_its_name(exam, tmp_path, parent):
    block = r"\BLOCK{block question}Ours \VAR{question.number}\VAR{super()}\BLOCK{endblock}"
    (tmp_path / "base.tex").write_text(rf'\BLOCK{{extends "{parent}"}}{block}')
    (tmp_path / "sentence.tex").write_text(r"\emph{\VAR{piece.text}}")
    tex = body(exam, templates=tmp_path)
    assert r"Ours 2\question{Question 2}" in tex and r"\emph{By Result" in tex


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (r"\VAR{nothing}", "'nothing' is undefined"),
        (r"\BLOCK{frobnicate}", "unknown tag"),
        (r"\VAR{1 // 0}", "by zero"),
        (r'\BLOCK{include "gone.tex"}', "no template gone.tex"),
    ],
)
def test_a_mistake_in_a_template_names_its_file_and_line(exam, tmp_path, mistake, message):
    (tmp_path / "chain.tex").write_text(f"fine\n{mistake}\n")
    with pytest.raises(InputError, match=rf"chain\.tex:2: .*{message}"):
        render(exam, templates=tmp_path)


def test_an_unknown_layout_or_folder_is_refused(exam, tmp_path):
    with pytest.raises(InputError, match="solutions, paper, key"):
        render(exam, "poster")
    with pytest.raises(InputError, match="no such folder"):
        render(exam, templates=tmp_path / "missing")


def test_a_citation_in_brackets_opens_no_more_of_them():
    exam = one_part(Block("B", say("So it is ({th}).", th=PARALLEL)))
    assert "(Result 1, parallel system reliability)." in body(exam)
    assert "is (1.5)." in body(exam, course=Course(citations={"par": "(1.5)"}))


def test_a_wide_table_repeats_its_labels_but_not_its_data():
    data = list(range(7001, 7040))
    assert body(one_part(Block("B", Table(range(39), [data])))).count("7001") == 1
    assert body(one_part(Block("B", Table(range(40), [["Time", *data]])))).count("Time") > 1


def test_system_fonts_are_sought_only_for_other_scripts(exam):
    assert "fontspec" in render(Exam("Надёжность")).tex
    assert "fontspec" not in render(exam).tex


def test_an_answer_does_not_repeat_the_title_above_it():
    tex = body(
        one_part(Solution(Block("Verdict", "So."), Block("Comment", "Good."), Answer("Verdict", Words("reject"))))
    )
    assert tex.count("Verdict") == 1 and r"\answer{\mbox{reject}}" in tex


def test_a_lecture_states_each_theorem_once_before_its_first_use_and_shows_no_points():
    square = Theorem("the square", "A square is multiplied out.", lambda: ((t + 1) ** 2, "=", t**2 + 2 * t + 1))
    handout = Exam("Handout")
    for _ in range(2):
        handout.question("Expand.", Derivation((t + 1) ** 2).by(square), points=7)
    tex = body(handout, "lecture")
    assert tex.count("A square is multiplied out.") == 1
    assert tex.index("Example 1") < tex.index("A square is") < tex.index("the square") < tex.index("Example 2")
    assert "{7}" not in tex
    assert "Total" not in tex


@pytest.mark.parametrize(
    ("result", "unit", "shown"),
    [(1, "hours", "hour"), (2, "hours", "hours"), (1, "ms", "ms"), (1, "failures per year", "failure per year")],
)
def test_a_result_of_one_takes_its_unit_in_the_singular(result, unit, shown):
    worked = Answer.of(Derivation(hold(2 * result) / 2).evaluate(), "Life", unit)
    assert rf"\unitname{{{shown}}}" in render(one_part(Solution(worked)), "key").tex


def test_a_template_that_is_edited_is_compiled_again(exam, tmp_path):
    for text in ("one", "two"):
        (tmp_path / "key.tex").write_text(text)
        assert render(exam, "key", templates=tmp_path).tex == text
