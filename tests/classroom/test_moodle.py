"""Banks are read back by a reader written from the rules of Moodle's importer, which shares no code with the export."""

import base64
import csv
import html
import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Symbol, oo

from derive import Answer, Exam, Solution, check
from derive.classroom import export_moodle, grade
from derive.classroom.moodle_fields import answers_from, origin
from derive.classroom.moodle_questions import moodle_question
from derive.classroom.variant_draws import draw_variants
from derive.classroom.variant_roster import numbered
from derive.cli import main
from derive.errors import InputError
from derive.exam.course import Course, Credit
from derive.kernel.rounding import rounded
from derive.kernel.written import Collection, Listing, Span, Words

OPENING = re.compile(r"\{(\d*):(NUMERICAL|NM|MULTICHOICE|MC|SHORTANSWER|SA):")
NUMBER = r"-?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
HEADER = """\
from sympy import Rational, Symbol, exp
from derive import Answer, Derivation, Exam, Slip, Solution
from derive.kernel.written import Words
from derive.systems import parallel
def number(x): return Derivation(x).evaluate()
"""


@dataclass
class Box:
    kind: str
    weight: float
    options: list

    def match(self, typed):
        for response, tolerance, share, feedback in self.options:
            if self.kind == "NUMERICAL":
                slack = 1e-14 * max(tolerance, abs(float(response)), 1e-14)
                found = abs(float(typed) - float(response)) <= tolerance + slack
            else:
                found = response in ("*", typed)
            if found:
                return share, feedback
        return 0, ""

    def mark(self, typed):
        return self.match(typed)[0]


def decoded(text):
    return html.unescape(text).replace(r"\}", "}").replace(r"\#", "#")


def read_cloze(text):
    """The text with {#n} for each field, and the fields."""
    boxes = []
    while opening := OPENING.search(text):
        end = re.compile(r"(?<!\\)\}").search(text, opening.end())
        options = []
        for option in re.split(r"(?<!\\)~", text[opening.end() : end.start()]):
            mark, response, feedback = re.fullmatch(r"(=|%-?\d+%|)([^#]+)#?(.*)", option, re.DOTALL).groups()
            tolerance = 0
            if opening[2] == "NUMERICAL":
                response, tolerance = re.fullmatch(rf"({NUMBER}):({NUMBER})", response).groups()
            share = 1 if mark == "=" else int(mark.strip("%") or 0) / 100
            options.append((decoded(response), float(tolerance), share, decoded(feedback)))
        assert any(share == 1 for _, _, share, _ in options)
        boxes.append(Box(opening[2], int(opening[1] or 1), options))
        text = f"{text[: opening.start()]}{{#{len(boxes)}}}{text[end.end() :]}"
    assert len(re.findall(r"\{#\d+\}", text)) == len(boxes)
    return text, boxes


@dataclass
class Imported:
    kind: str
    category: list
    text: str
    boxes: list
    mark: float
    element: ElementTree.Element


def imported(xml):
    found, category = [], None
    for element in ElementTree.fromstring(xml):
        kind, text, boxes = element.get("type"), element.findtext("questiontext/text"), []
        if kind == "category":
            path = re.split("(?<!/)/(?!/)", element.findtext("category/text"))
            category = [re.sub("<[^ ].*?(>|$)", "", name.replace("//", "/")).strip() for name in path]
            continue
        mark = float(element.findtext("defaultgrade") or 0)
        if kind == "cloze":
            text, boxes = read_cloze(text)
            mark = sum(box.weight for box in boxes)
        elif kind == "numerical":
            options = [
                (x.findtext("text"), float(x.findtext("tolerance")), int(x.get("fraction")) / 100, x.findtext("*/text"))
                for x in element.findall("answer")
            ]
            boxes = [Box("NUMERICAL", mark, options)]
        found.append(Imported(kind, category, text, boxes, mark, element))
    return found


def as_read(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup))


def exported(file, **options):
    return export_moodle(file, file.parent, **options)


def question_of(*solutions):
    return Exam("Test").question("Find it.", *solutions)


def boxes_of(*solutions, course=None):
    gaps = moodle_question(question_of(*solutions), course or Course()).gaps
    return read_cloze("".join(gap.cloze(1) for gap in gaps))[1]


def number(value):
    return Solution(Answer("Value", rounded(Rational(value))))


@pytest.fixture
def problem(tmp_path):
    def write(source):
        (tmp_path / "quiz.py").write_text(HEADER + source, encoding="utf-8")
        return tmp_path / "quiz.py"

    return write


@pytest.mark.parametrize(
    ("key", "right", "wrong"),
    [
        ("0.36787944", ["0.368", "0.3678", "0.367879"], ["0.37", "0.367"]),
        ("0.99960412", ["0.9996", "0.999604"], ["1", "0.9995", "0.999"]),
        ("1331.126612345", ["1331", "1330"], ["1300", "1340"]),
        ("0.10249999", ["0.102", "0.1025"], ["0.103", "0.1021"]),
        ("1.02449999e-9", ["1.02e-9", "1.024e-9"], ["0", "1.03e-9"]),
        ("-2.718281828", ["-2.72"], ["2.72"]),
        ("667", ["667"], ["668"]),
        ("0", ["0"], ["0.0001"]),
        ("1", ["1"], ["0.999"]),
    ],
)
def test_tolerances_follow_the_rounding_rule(key, right, wrong):
    (box,) = boxes_of(number(key))
    assert [box.mark(x) for x in right + wrong] == [1] * len(right) + [0] * len(wrong)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(10**8, 10**9 - 1), st.integers(-18, -3), st.booleans(), st.integers(-12, 12))
def test_moodle_accepts_every_decimal_that_the_checker_does(digits, power, near_one, off):
    value = Decimal(digits).scaleb(power)
    value = 1 - value if near_one and value < 0.5 else value
    key = number(str(value))
    (box,) = boxes_of(key)
    step = min(value, abs(1 - value)) / 4000
    for typed in [f"{value + shift * step:.{count}e}" for count in (2, 3, 4, 7, 11) for shift in (0, off)]:
        assert box.mark(typed) == 1 or not check(typed, key)
    assert box.mark(f"{value + 60 * step:.14e}") == 0


def test_the_table_value_is_right_too_and_numbers_far_from_both_are_not():
    from derive.lifetimes import Lognormal

    (box,) = boxes_of(Lognormal(mu=0, sigma=1).reliability(at=math.exp(2.004)))
    # Φ(2.00) = 0.9772 in the tables, and 1 − Φ(2.004) = 0.022535.
    assert [box.mark(x) for x in ("0.0228", "0.0225", "0.0223", "0.0231")] == [1, 1, 0, 0]


def test_an_authors_tolerance_never_reaches_one():
    (box,) = boxes_of(number("0.995").marked(tolerance=0.01))
    assert [box.mark(x) for x in ("0.9851", "0.995", "0.9999999", "1", "0.984")] == [1, 1, 1, 0, 0]


def test_named_mistakes_get_their_sentence_and_the_courses_credit():
    from derive import Slip

    key = number("0.25").with_slips(Slip("doubled", "Twice over.", 0.5), Slip("harmless", "Close.", 0.2501))
    (box,) = boxes_of(key, course=Course(credit=Credit(named_mistake=0.5)))
    assert (box.match("0.5"), box.match("0.2501"), box.match("0.7")) == ((0.5, "Twice over."), (1, ""), (0, ""))


def test_words_are_choices_that_do_not_give_the_key_away():
    (accept,), (reject,) = (boxes_of(Solution(Answer("Decision", Words(x)))) for x in ("accept", "reject"))
    assert [x[0] for x in accept.options] == [x[0] for x in reject.options] == ["reject", "do not reject"]
    assert (accept.mark("do not reject"), accept.mark("reject"), reject.mark("reject")) == (1, 0, 1)
    (ageing,) = boxes_of(Solution(Answer("Classes", Collection(*map(Words, ["IHRA", "NBU", "NBUE"])))))
    assert [x[0] for x in ageing.options if x[2]] == ["IHRA"]


@pytest.mark.parametrize("result", [Symbol("p") ** 2, Collection(1, 2), Words("pump"), 1 - Rational(1, 10**15), oo])
def test_what_moodle_cannot_mark_is_recorded_and_never_called_wrong(result):
    _, box = boxes_of(number("0.5"), Solution(Answer("Other", result)))
    assert box.kind == "SHORTANSWER" and box.mark("anything") == 1


@pytest.mark.parametrize(
    ("result", "cells"),
    [(Span(2, 5), ["2", "5"]), (Span(2, oo, False, True), ["2"]), (Listing(1.5, 2, 3), ["1,5", "2", "3"])],
)
def test_the_fields_of_an_interval_or_a_list_join_into_an_answer_that_checks(result, cells):
    key = Solution(Answer("Range", result))
    assert [box.mark(x.replace(",", ".")) for box, x in zip(boxes_of(key), cells, strict=True)] == [1] * len(cells)
    assert check(answers_from(question_of(key), cells)["1"], key)
    assert not check(answers_from(question_of(key), ["9", *cells[1:]])["1"], key)
    assert answers_from(question_of(key), [""] * len(cells)) == {"1": ""}
    with pytest.raises(ValueError, match="fields"):
        answers_from(question_of(key), [*cells, "1"])


def test_an_essay_is_split_at_its_labels():
    question = question_of(Solution(Answer("A", Symbol("p")), Answer("B", Symbol("q"))))
    assert answers_from(question, ["1.1: p\n1.2: 1 - p"]) == {"1.1": "p", "1.2": "1 - p"}
    with pytest.raises(ValueError, match="labels"):
        answers_from(question, ["p and q"])


def test_marks_are_in_proportion_to_the_points_in_every_kind_of_question(problem):
    bank = exported(
        problem("""
exam = Exam("Test")
exam.question("One.", number(exp(-1)), points=2)
q = exam.question("Two.")
q.part("A.", number(exp(-2)), number(exp(-3)), number(exp(-4)), points=1)
q.part("B.", number(exp(-5)), points=1.5)
q.part("C.", Solution(Answer("Formula", Symbol("p"))), points=1)
exam.question("Three.", Solution(Answer("Formula", Symbol("p"))), points=4)
exam.question("Nothing is asked.")
""")
    )
    found = imported(bank.path.read_bytes())
    assert [(x.kind, x.mark) for x in found] == [("numerical", 12), ("cloze", 15), ("essay", 24), ("description", 0)]
    assert [box.weight for box in found[1].boxes] == [2, 2, 2, 9, 0]
    assert (bank.marks_per_point, bank.by_hand) == (6, ("2c", "3"))
    assert found[0].boxes[0].mark("0.368") == 1
    assert "0.367879" in found[0].element.findtext("generalfeedback/text")


def test_what_the_author_typed_stays_text(problem):
    text = r"R&D <b>x</b> &amp; {1:NUMERICAL:=1} {#1} ~ ]]> \(x\) @@PLUGINFILE@@/a \} end\ "
    formula = r"\text{1:SA:=x} + \frac{a}{b^{2}} < \{1\} ~ c"
    bank = exported(
        problem(f"""
text = {text + "$" + formula + "$"!r}
exam = Exam("A/B <i> & C/")
key = Solution(Answer(text, Rational(1, 4), unit=text)).with_slips(Slip("slip", text, 3))
exam.question(text + "\\x00").part(text, key, number(exp(-1)))
""")
    )
    (question,) = imported(bank.path.read_bytes())
    shown = rf"{text}\({formula}\)"
    assert question.category == ["$course$", "top", "A/B ＜i＞ & C/", "Question 1"]
    assert len(question.boxes) == 2 and as_read(question.text).count(shown) == 4
    assert as_read(question.boxes[0].match("3")[1]) == shown
    assert shown in as_read(question.element.findtext("generalfeedback/text"))
    assert "@@" not in question.text and question.text.count(r"\(") == 4


def test_variants_are_those_of_the_papers_with_a_category_a_question_and_their_figures(problem):
    file = problem("""
def exam(random):
    paper, pair = Exam("Quiz"), parallel(1, 2)
    rate = random.randint(2, 900)
    paper.question(f"Rate {rate}.", number(exp(-Rational(rate, 1000))), figure=pair.diagram())
    paper.question("Again.", number(exp(-1)))
    return paper
""")
    with ThreadPoolExecutor(2) as pool:
        xml = exported(file, variants=2, seed=5, executor=pool).path.read_bytes()
        assert xml == exported(file, variants=2, executor=pool).path.read_bytes()
        with pytest.raises(InputError, match="another run"):
            exported(file, variants=2, seed=6, executor=pool)
        codes = [x.code for x in draw_variants(file, Course(), numbered(2), seed=5, executor=pool).variants]
    found = imported(xml)
    assert [origin(as_read(x.text)) for x in found] == [(n, code) for n in (1, 2) for code in codes]
    assert [x.category[2:] for x in found] == [["Quiz", f"Question {n}"] for n in (1, 1, 2, 2)]
    for question in found[:2]:
        rate = int(re.search(r"Rate (\d+)", question.text)[1])
        assert question.boxes[0].mark(f"{math.exp(-rate / 1000):.7f}") == 1
        (image,) = question.element.findall("questiontext/file")
        assert f'src="@@PLUGINFILE@@/{image.get("name")}"' in question.text
        assert base64.b64decode(image.text).startswith(b"\x89PNG")


def test_responses_to_the_bank_are_graded_against_the_variant_of_each_question(problem):
    file = problem("""
def exam(random):
    paper = Exam("Quiz")
    for rate in random.sample(range(2, 900), 2):
        paper.question(f"Rate {rate}.", number(exp(-Rational(rate, 1000))), number(exp(-1)), points=2)
    return paper
""")
    with ThreadPoolExecutor(1) as pool:
        found = imported(exported(file, variants=2, executor=pool).path.read_bytes())
        row = {"Email address": "a@example.org"}
        for position, question in enumerate((found[0], found[3]), 1):
            value = math.exp(-int(re.search(r"Rate (\d+)", question.text)[1]) / 1000)
            row[f"Question {position}"] = as_read(question.text)
            row[f"Response {position}"] = f"part 1: {value:.6f}; part 2: {0.368 * position}"
        with (file.parent / "responses.csv").open("w", newline="", encoding="utf-8") as sheet:
            csv.writer(sheet).writerows([row, row.values()])
        (script,) = grade(file, sheet.name, file.parent, executor=pool).scripts
    assert script.total == 3


def test_the_command_writes_to_a_folder_or_a_file_and_keeps_the_old_bank_on_an_error(problem, tmp_path):
    def export(*arguments):
        return CliRunner().invoke(main, ["export", *map(str, arguments)], catch_exceptions=False)

    file = problem('exam = Exam("Test")\nexam.question("One.", number(exp(-1)))')
    assert export("--moodle", file, "-o", tmp_path / "out").exit_code == 0
    assert export("--moodle", file, "-o", tmp_path / "bank.xml").exit_code == 0
    assert export(file).exit_code == 2
    failed = export("--moodle", problem('exam = Exam("Empty")\nexam.question("Discuss.")'), "-o", tmp_path / "bank.xml")
    assert failed.exit_code == 2 and "no answers" in failed.output
    assert (tmp_path / "bank.xml").read_bytes() == (tmp_path / "out" / "quiz.xml").read_bytes()
