import csv
import datetime
import io
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.classroom import grade, marker, work
from derive.classroom.record import Record, Variant, keys_of
from derive.classroom.sheets import encoded, is_date
from derive.cli import main
from derive.errors import InputError
from derive.exam.course import Course, Credit
from derive.exam.loading import load_exam

# The total time on test is 2931 h, so 1a is 6/2931 and 1b is 1023.5; 2.1 is 0.99 and 2.2 is 0.81.
PUMPS = """\
from derive import Exam
from derive.inference import LifeTest, expected_cost
from derive.systems import parallel, series

rate = LifeTest(failures=[205, 99, 91, 458, 43, 35], units=10, stopped_at=500).rate_estimate()
exam = Exam("Pumps")
q = exam.question("Ten pumps ran for 500 h.")
q.part("Estimate the failure rate.", rate, points=2)
q.part("Find the expected cost.", expected_cost(rate=rate, time=1000, cost=500), points=3)
exam.question("Two valves.", parallel(1, 2).reliability(p=0.9), series(3, 4).reliability(p=0.9), points=1)
"""
DRAWN = """\
from derive import Exam
from derive.systems import parallel, series

def exam(rng):
    p = rng.choice([0.6, 0.7, 0.8, 0.9])
    paper = Exam("Valves")
    paper.question("In series.", series(1, 2).reliability(p=p), points=1)
    paper.question("In parallel.", parallel(1, 2).reliability(p=p), points=2)
    return paper
"""
HEADER = "student,1a,1b,2.1,2.2\n"
CLASS = HEADER + "007,0.00205,1.024e3,0.99,0.81\nZoë,0.00205,,0.5,81%\n"
MARKS = [["007", "2", "3", "1", "6"], ["Zoë", "2", "0", "0.5", "2.5"]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(work, "cores", lambda: 1)
    Path("exam.py").write_text(PUMPS)


@pytest.fixture
def variants():
    """Seed 0 draws p = 0.9, and seed 1 draws p = 0.7."""
    Path("exam.py").write_text(DRAWN)
    printed = tuple(
        Variant(code=code, seed=seed, number=seed + 1, student=student, answers=keys_of(exam, Course()))
        for seed, (code, student) in enumerate([("BBBBB", "007"), ("CCCCC", "012")])
        for exam in [load_exam("exam.py", seed=seed)]
    )
    Path("printed").mkdir()
    record = Record(problem="exam.py", seed=0, tables=False, variants=printed)
    Path("printed/exam-variants.json").write_bytes(record.encoded())


def marked(sheet, **options):
    Path("class.csv").write_bytes(sheet.encode() if isinstance(sheet, str) else sheet)
    return grade("exam.py", "class.csv", "out", **options)


def table(name="grades"):
    return list(csv.reader(io.StringIO(Path(f"out/{name}.csv").read_text("utf-8-sig"))))


def totals(grades):
    return [script.total for script in grades.scripts]


def decide(marks, *, delimiter=",", encoding="utf-8", **changed):
    header, *rows = table("review")
    rows = [(dict(zip(header, row, strict=True)) | {"marks": marks} | changed) for row in rows]
    with open("out/review.csv", "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows([[name.upper() for name in rows[0]], *map(dict.values, rows)])


def test_a_parts_points_are_shared_among_its_answers_and_a_blank_earns_nothing():
    with ThreadPoolExecutor(2) as pool:
        grades = marked(CLASS, executor=pool)
    assert table() == [["student", "1a", "1b", "2", "total"], *MARKS]
    assert not grades.warnings and pickle.loads(pickle.dumps(grades)) == grades


@pytest.mark.parametrize(
    "sheet",
    [
        CLASS.encode("utf-16"),
        CLASS.encode("cp1252"),
        "\ufeffTest 1\n\n" + CLASS.replace(HEADER, HEADER.upper()).replace("\n", "\r\n,,,,\r\n"),
        CLASS.replace(",", ";").replace(".", ",").replace("1,024e3", "1023,541"),
        CLASS.replace(",", ";").replace(".", ",").replace("1,024e3", "1.024"),
        CLASS.replace(HEADER, 'Student ID,"1(a) The rate, per hour",Your answer to 1b,Q2.1,"Series (2.2)"\n'),
        "Surname,First name,State,Response 1,Response 2\n"
        '007,,Finished,"part 1: 0.00205; part 2: 1024","part 1: 0.99; part 2: 0.81"\n'
        ',Zoë,Finished,"part 1: 0,00205; part 2: ","parte 1: 0.5; parte 2: 0.81"\n',
    ],
    ids=["utf-16", "windows", "title", "semicolons", "thousands", "forms", "moodle"],
)
def test_a_sheet_gives_the_same_marks_however_it_is_saved(sheet):
    marked(sheet)
    assert table()[1:] == MARKS


def test_a_workbook_keeps_percentages_and_zeros_and_sends_a_date_to_review():
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append([7, "=6/2931", datetime.date(2026, 1, 2), 0.99, 0.81])
    book.active["A2"].number_format, book.active["D2"].number_format = "000", "0%"
    book.save("class.xlsx")
    (script,) = grade("exam.py", "class.xlsx", "out").scripts
    assert (script.student, script.answers["2.1"].typed, script.total, script.pending) == ("007", "99%", 3, ("1b",))


def test_dates_are_told_from_fractions_and_formulas():
    assert all(map(is_date, ["2-Jan", "01. Mai", "Mar-14", "1/2/2026", "02.01.26", "2026-01-02 00:00:00", "3-fev"]))
    assert not any(map(is_date, ["1/2", "1-p", "0.5", "1.234.567", "6/2931", "2 sqrt(2)", "max(1, 2)", "1-2-3"]))


def test_the_course_sets_the_credit_for_follow_through_and_named_mistakes():
    sheet = HEADER + "ann,0.003,1500,0.81,-\n"
    assert totals(marked(sheet)) == [3]
    credit = Credit(follow_through=0.5, mistakes={"series-for-parallel": 0.2})
    assert totals(marked(sheet, course=Course(credit=credit))) == [Fraction("1.6")]


def test_what_awaits_review_is_grouped_and_shown_beside_the_total():
    marked(HEADER + "ann,(0.2,,,\nbob,(0.2,,0.99,\n")
    assert table()[2] == ["bob", "0", "0", "0.5", "0.5", "pending review: 1a"]
    assert [row[:4] + row[7:9] for row in table("review")[1:]] == [["1a", "(0.2", "", "2", "2", "ann, bob"]]


def test_a_decision_outlives_a_spreadsheet_and_a_change_of_answers():
    sheet = HEADER + "ann,2-Jan,,,\n"
    marked(sheet)
    decide("1,5", delimiter=";", encoding="utf-16", answer="02/01/2026", comment="Très bien", seen="by me")
    assert totals(marked(CLASS)) == [6, 2.5]
    (script,) = marked(sheet).scripts
    assert (script.total, script.pending, script.answers["1a"].comment) == (1.5, (), "Très bien")
    assert table("review")[1][-1] == "by me"


def test_marks_that_cannot_be_used_are_named_and_kept():
    sheet = HEADER + "ann,?,,,\n"
    marked(sheet)
    decide("7")
    grades = marked(sheet)
    assert grades.scripts[0].pending and "from 0 to 2" in grades.warnings[0] and table("review")[1][2] == "7"
    decide("1")
    Path("exam.py").write_text(PUMPS.replace("205", "305"))
    grades = marked(sheet)
    assert grades.scripts[0].pending and "key has changed" in grades.warnings[0] and table("review")[2][2] == "1"


def test_a_row_added_to_the_review_list_overrules_the_checker():
    Path("out").mkdir()
    Path("out/review.csv").write_text("id,answer,marks\n2.1,0.5,50%\n")
    assert totals(marked(CLASS)) == totals(marked(CLASS)) == [6, 2.75]


def test_a_review_list_without_its_headings_is_not_written_over():
    Path("out").mkdir()
    Path("out/review.csv").write_text("1a,?,2\n")
    with pytest.raises(InputError, match="lost its headings"):
        marked(CLASS)
    assert table("review") == [["1a", "?", "2"]]


def test_duplicates_unknown_columns_and_slipped_rows_are_named():
    grades = marked("student,1a,1c,2.1,2.2\n007,0.00205,,,\n7,0,00205,,0.99,0.81\n")
    said = "\n".join(grades.warnings)
    assert "unknown column '1c'" in said and "no column for 1b" in said and "'007' or '7' on lines 2, 3" in said
    assert [script.pending for script in grades.scripts] == [(), ("1a", "2.2")]


def test_each_distinct_answer_is_checked_once_and_a_bad_one_stops_nobody(monkeypatch):
    seen, judge = [], marker.judge

    def fragile(text, key):
        seen.append(text)
        if text == "boom":
            raise RecursionError
        return judge(text, key)

    monkeypatch.setattr(marker, "judge", fragile)
    grades = marked(HEADER + f"ann,boom,{'9' * 200_000},0.99,a\0b\nbob,,,0.99,\n")
    assert seen.count("0.99") == 1 and totals(grades) == [0.5, 0.5] and len(grades.scripts[0].pending) == 3


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.text(" \t\r\n=+-@＝a1,;\"'"))
def test_no_cell_that_is_written_starts_a_formula(text):
    ((_, cell),) = csv.reader(io.StringIO(encoded([["x", text]]).decode("utf-8-sig"), newline=""))
    assert not cell.lstrip().startswith(tuple("=+-@＝")) and cell.endswith(text)


def test_a_variant_is_known_by_its_code_its_number_or_the_roster(variants):
    grades = marked("student,variant,1,2\na,bbbbb,0.81,0.99\nb,02,0.49,0.99\n12,,0.49,0.91\nd,XXXXX,0.81,0.99\n")
    assert totals(grades)[:3] == [3, 1, 3]
    assert table()[4] == ["d", "", "", "", "not marked: unknown variant 'XXXXX'"]


def test_each_question_from_moodle_is_marked_against_its_own_variant(variants):
    header = "Email address,Question 1,Response 1,Question 2,Response 2\n"
    (script,) = marked(header + 'a,"Question 2, variant CCCCC.",0.91,"Question 1, variant BBBBB.",0.81\n').scripts
    assert script.total == 3 and [answer.variant for answer in script.answers.values()] == ["BBBBB", "CCCCC"]


def test_grading_refuses_changed_keys_and_a_lost_record(variants):
    sheet = "student,variant,1,2\na,CCCCC,0.49,0.91\n"
    Path("exam.py").write_text(DRAWN.replace("0.7,", "0.75,"))
    with pytest.raises(InputError, match="no longer gives the keys"):
        marked(sheet)
    Path("printed/exam-variants.json").unlink()
    with pytest.raises(InputError, match="--record"):
        marked(sheet)
    assert not Path("out/grades.csv").exists()


def test_the_template_names_each_column_and_never_replaces_responses():
    def derive(*arguments):
        return CliRunner().invoke(main, ["grade", "exam.py", "-o", "out", *arguments], catch_exceptions=False)

    assert "ML estimate of the failure rate" in derive("--template").output
    assert table("responses") == [HEADER.strip().split(",")]
    Path("out/responses.csv").write_text(HEADER + "ann,?,,,\n")
    assert derive("--template").exit_code == 2 and len(table("responses")) == 2
    result = derive("out/responses.csv", "--no-feedback", "--no-report")
    assert result.exit_code == 0 and "pending review: 1" in result.output


def test_the_legend_gives_a_decimal_as_the_paper_does():
    Path("exam.py").write_text(f"from derive import say\n{PUMPS}".replace('"Two valves."', 'say("At {p}.", p=0.9)'))
    assert "At 0.9." in CliRunner().invoke(main, ["grade", "exam.py", "--template"]).output


def test_one_call_marks_and_writes_the_pdfs_under_a_path_with_spaces_and_accents():
    Path("exam.py").write_text(DRAWN)
    Path("turma ã.csv").write_text("student,1,2\nZoë,0.81,0.5\n", encoding="utf-8")
    Path("curso é.toml").write_text("[conventions]\ndecimal_comma = true\n")
    grade("exam.py", "turma ã.csv", "época 1", course="curso é.toml", feedback=True, report=True)
    assert sorted(x.name for x in Path("época 1").rglob("*.pdf")) == ["Zoë.pdf", "report.pdf"]
    assert "Zoë;1;0;1" in Path("época 1/grades.csv").read_text(encoding="utf-8")
