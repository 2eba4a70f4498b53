import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pypdfium2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from derive import Derivation, Exam, InputError, check
from derive.classroom import report
from derive.classroom.feedback import write_feedback
from derive.classroom.feedback_files import file_names
from derive.classroom.feedback_page import set_script
from derive.classroom.feedback_text import Setter
from derive.classroom.report_groups import grouped
from derive.classroom.scripts import BLANK, Grades, Marked, Script
from derive.kernel.written import hold
from derive.marking.verdict import Verdict
from derive.systems import parallel
from derive.typeset import bundle, engine
from derive.typeset.characters import unsettable
from derive.typeset.document import render_named

POINTS = {"1": Fraction(2), "2": Fraction(1)}
COMMANDS = r"\input{x} $ % & # _ ^ ~ \end{document} 'a' -- <b>"
EVERY_LETTER = (
    "".join(map(chr, [*range(0x250), *range(0x2010, 0x2040), 0x3B1, 0x2122, 0x2264, 0xD800])) + "e" + "\u0301" * 400
)


@cache
def exam_of(code):
    p = {"BBBBB": 0.9, "CCCCC": 0.7}[code]
    exam = Exam("Quiz")
    exam.question(f"A pair with p = {p}.", parallel(1, 2).reliability(p=p), points=2)
    exam.question(f"Halve it for {code}.", Derivation(hold(Rational(str(p))) / 2).evaluate(), points=1)
    return exam


def marked(typed, code="BBBBB", id="1"):
    verdict = check(typed, exam_of(code).answers[id]) if typed else BLANK
    credit = {"correct": Fraction(1), "wrong": Fraction(0), "blank": Fraction(0)}.get(verdict.status)
    return Marked(typed, verdict, POINTS[id], credit, variant=code)


def script(student, first, second="", code="BBBBB"):
    answers = {id: marked(x, code, id) if isinstance(x, str) else x for id, x in (("1", first), ("2", second))}
    return Script(student, code, 2, answers)


def text(path):
    with pypdfium2.PdfDocument(path) as pdf:
        return " ".join(" ".join(page.get_textpage().get_text_range() for page in pdf).split())


@pytest.fixture(scope="module")
def handed_back(tmp_path_factory):
    folder, logs = tmp_path_factory.mktemp("class"), []
    scripts = (
        script("ana", "99%", "0.45"),
        script("bruno", "0.09", "0.35", "CCCCC"),
        script(
            "carla", COMMANDS, replace(marked("a half", id="2"), credit=Fraction(1, 2), reviewed=True, comment="Why?")
        ),
        script("Иван_&" + "W" * 300, "z" * 10_000, "да 😀"),
        script("eva", EVERY_LETTER, "+".join(f"x^{k}" for k in range(40))),
        script("moodle", "0.01", marked("0.35", "CCCCC", "2")),
        Script("late", "DDDDD", 9, {}, "there is no variant DDDDD"),
    )

    def logged(*arguments, **options):
        try:
            logs.append(engine.compile_pdf(*arguments, **options))
        except engine.TexError as error:
            pytest.fail(f"TeX refused a page: {error}")
        return logs[-1]

    (folder / "old.pdf").write_bytes(b"")
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1) as pool:
        patch.setattr(bundle, "compile_pdf", logged)
        patch.setattr(report, "compile_pdf", logged)
        warnings = write_feedback(Grades(scripts, POINTS), exam_of, folder, executor=pool)
        report.write_report(Grades(scripts, POINTS), exam_of, folder / "report.pdf", executor=pool)
    texts = {path.stem[:4]: text(path) for path in folder.glob("*.pdf") if path.stem != "old"}
    return texts, [compiled.log for compiled in logs], warnings


def test_each_student_has_the_marks_and_solutions_of_their_own_variant(handed_back):
    ana, bruno = handed_back[0]["ana"], handed_back[0]["brun"]
    assert "3 out of 3" in ana and "Worked solutions" in ana and "p = 0.9" in ana and "CCCCC" not in ana
    assert "1 out of 3" in bruno and "p = 0.7" in bruno and "0.91" in bruno and "BBBBB" not in bruno
    assert "F-for-R" in bruno and "probability of failing" in bruno


def test_a_script_of_mixed_variants_has_the_solution_of_each_question_that_it_drew(handed_back):
    page = handed_back[0]["mood"]
    assert "p = 0.9" in page and "Halve it for CCCCC" in page
    assert "p = 0.7" not in page and "Halve it for BBBBB" not in page


def test_no_file_holds_another_student(handed_back):
    for name in ("bruno", "carla", "moodle"):
        assert [stem for stem, page in handed_back[0].items() if name in page] == [name[:4]]


def test_what_was_typed_is_printed_as_text(handed_back):
    texts = handed_back[0]
    assert COMMANDS in texts["carl"]
    assert sum(map(len, re.findall("z{30,}", texts["Иван"]))) > 9_970 and "[U+1F600]" in texts["Иван"]


def test_a_pending_answer_has_no_mark_and_a_reviewed_one_has_the_lecturers(handed_back):
    page = handed_back[0]["carl"]
    assert "0.5 out of 3 so far" in page and "Awaiting review worth 2" in page
    assert "Reviewed 0.5 of 1" in page and "Why?" in page


def test_nothing_is_overfull(handed_back):
    assert {tuple(re.findall("Overfull.*", log)) for log in handed_back[1]} == {()}


def test_a_pdf_left_from_another_run_is_named(handed_back):
    assert ["old.pdf" in warning for warning in handed_back[2]] == [True]


def test_the_report_counts_the_class_and_groups_a_slip_across_variants(handed_back):
    page = handed_back[0]["repo"]
    assert "6 scripts in 2 variants" in page and "mean 0.92" in page
    assert "1 correct, 2 wrong, 3 to review" in page and "2 F-for-R 0.01 0.09" in page
    assert "late: there is no variant DDDDD" in page


def test_a_comment_that_tex_refuses_is_printed_as_typed_and_stops_nobody(tmp_path):
    bad = replace(marked("0.5"), reviewed=True, comment=r"See $\nosuch$.")
    grades = Grades((script("ana", bad), script("bruno", "0.99")), POINTS)
    assert write_feedback(grades, exam_of, tmp_path) == ()
    assert r"See $\nosuch$." in text(tmp_path / "ana.pdf") and "2 out of 3" in text(tmp_path / "bruno.pdf")


def test_an_authors_template_extends_the_stock_one(tmp_path):
    own = r'\BLOCK{extends "feedback.tex"}\BLOCK{block welcome}Room 5.\BLOCK{endblock}'
    (tmp_path / "feedback.tex").write_text(own)
    tex = render_named("feedback", {"script": set_script(script("ana", "0.99"), POINTS, Setter())}, tmp_path).tex
    assert "Room 5." in tex and "Your marks" in tex and "tell your lecturer" not in tex


def test_a_missing_engine_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="no engine"):
        write_feedback(Grades((), POINTS), exam_of, tmp_path / "out", engine="word")
    assert not (tmp_path / "out").exists()


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.text(max_size=30))
def test_any_text_becomes_latex_that_the_embedded_engine_has_glyphs_for(typed):
    assert unsettable(Setter().literal(typed)) is None


def test_file_names_are_safe_and_distinct_on_any_disk():
    ids = [
        "007",
        "Ana",
        "ana",
        "a/b",
        "a_b",
        "a\\b",
        "../x",
        "",
        ".",
        "CON",
        "nul.x",
        "é",
        "e\u0301",
        "é" * 300,
        "7",
        "7",
    ]
    names = file_names([Script(id, "", line, {}) for line, id in enumerate(ids)])
    assert names[0] == "007.pdf" and names[4] == "a_b.pdf"
    assert len({name.casefold() for name in names}) == len(ids)
    assert all(re.fullmatch(r"\w[\w+.]*\.pdf", name) and len(name.encode()) < 255 for name in names)
    assert not {name.partition(".")[0].lower() for name in names} & {"con", "nul"}


@pytest.mark.parametrize(
    ("key", "groups"),
    [
        ("0.5", [["0.0199", "1.99%", "1-0.9801"], ["0.333", "1/3"], ["0.0201"]]),
        ("x", [["(x+1)^2", "x^2+2x+1", "1+x(x+2)"], ["x^2+1"]]),
        ("{1,2}", [["{1,4}", "{4,1}"], ["{2,3}"]]),
    ],
)
def test_wrong_answers_that_say_the_same_are_one_group(key, groups):
    answers = [Marked(x, check(x, key), Fraction(1), Fraction(0)) for group in groups for x in group]
    assert [set(group.spellings) for group in grouped(answers)] == list(map(set, groups))


def test_answers_that_follow_from_the_same_one_are_one_group():
    verdicts = [replace(check(x, "0.5"), follows_from=("1a",)) for x in ("0.1", "0.2")] + [Verdict("unreadable", "")]
    answers = [Marked(str(n), verdict, Fraction(1), Fraction(0)) for n, verdict in enumerate(verdicts)]
    assert [group.count for group in grouped(answers)] == [2, 1]


def test_a_band_of_totals_holds_its_lower_end_and_the_last_holds_full_marks():
    (bars,) = report.spread([Fraction(x) for x in ("0", "1.99", "2", "18", "20")], Fraction(20)).curves
    assert [point for point in bars.points if point[1]] == [(1, 2), (3, 1), (19, 2)]
