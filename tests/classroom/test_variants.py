import csv
import json
import math
import random
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pypdfium2
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import InputError
from derive.classroom import build_variants, variant_keys, work
from derive.classroom.record import Key, Record, changes
from derive.classroom.variant_draws import draw_variants
from derive.classroom.variant_roster import Seat, numbered, read_roster
from derive.cli import main
from derive.exam.course import Course
from derive.exam.loading import load_exam

PROBLEM = """\
from derive import Derivation, Exam, hold
from derive.classroom import Redraw
def exam(rng):
    n = rng.randint(1, {most})
    {line}
    quiz = Exam("Quiz")
    for _ in range({questions}):
        quiz.question(f"Double {{n}}.", Derivation(2 * hold(n)).evaluate())
    return quiz
"""
ROSTER = "Class of May\nSTUDENT;Name\n007;Ana & \\input{x} $5_a\n=1+1;李明\n../x;\n"


def write(folder, line="pass", most=10**6, questions=1):
    (folder / "quiz.py").write_text(PROBLEM.format(line=line, most=most, questions=questions))
    return folder / "quiz.py"


def draw(problem, seats, seed=1, **options):
    return draw_variants(problem, Course(), seats, seed=seed, **options)


def pages(path):
    with pypdfium2.PdfDocument(path) as document:
        return [page.get_textpage().get_text_range() for page in document]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(work, "cores", lambda: 1)


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    (folder / "class.csv").write_text(ROSTER, encoding="utf-16")
    built = build_variants(write(folder, questions=6), folder / "out", roster=folder / "class.csv", seed=5)
    return folder, built


@pytest.fixture
def copy(printed, tmp_path):
    return shutil.copytree(printed[0], tmp_path / "copy")


def test_each_variant_has_three_documents_with_its_own_code_on_every_page(printed):
    folder, built = printed
    for variant in built.variants:
        pdfs = list(folder.glob(f"out/quiz-*/*-{variant.code}-*.pdf"))
        assert len(pdfs) == 3
        for pdf in pdfs:
            for number, page in enumerate(pages(pdf), 1):
                assert re.findall(r"Variant (\w{5})", page) == [variant.code]
                assert re.search(rf"Quiz {number}\b", page)


def test_every_paper_starts_on_a_fresh_sheet(printed):
    folder, built = printed
    codes = ["".join(re.findall(r"Variant (\w{5})", page)) for page in pages(folder / "out/quiz-papers.pdf")]
    assert codes == [code for variant in built.variants for code in [variant.code] * 3 + [""]]


def test_the_tables_of_keys_answer_the_papers(printed):
    folder, _ = printed
    with (folder / "out/quiz-keys.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["student"] for row in rows] == ["007", "'=1+1", "../x"]
    for row in rows:
        paper = pages(next(folder.glob(f"out/quiz-paper/*{row['variant']}*.pdf")))[0]
        assert int(row["1"]) == 2 * int(re.search(r"Double (\d+)", paper)[1])
        assert re.search(rf"{row['variant']} \S+ {row['1']}", pages(folder / "out/quiz-keys.pdf")[0])


def test_names_stay_text_and_one_that_cannot_be_set_is_reported(printed):
    folder, built = printed
    assert r"Ana & \input{x} $5_a, 007" in pages(next(folder.glob("out/quiz-paper/007-*.pdf")))[0]
    assert sorted(path.name.split("-")[0] for path in folder.glob("out/quiz-key/*.pdf")) == ["007", "1_1", "x"]
    assert ["李明" in warning for warning in built.warnings] == [True]


def test_the_record_gives_back_the_exam_until_the_file_changes(copy):
    record, problem = Record.load(copy / "out/quiz-variants.json"), copy / "quiz.py"
    variant = record.variants[0]
    assert record.exam(problem, variant, Course()).answers["1"].value == 2 * random.Random(variant.seed).randint(
        1, 10**6
    )
    write(copy, "n += 1", questions=5)
    with pytest.raises(InputError, match=rf"variant {variant.code}: 1 was \d+ and is now \d+.*6 is gone"):
        record.exam(problem, variant, Course())


@pytest.mark.parametrize(
    ("line", "options", "reason"),
    [
        ("pass", {"seed": 6}, "made with seed 5"),
        ("pass", {"tables": True}, "made without --tables"),
        ("pass", {"roster": None, "variants": 3}, "made from a roster"),
        ("n += 1", {}, "no longer gives the keys"),
    ],
)
def test_another_run_is_refused_and_changes_nothing(copy, line, options, reason):
    before = contents(copy / "out")
    with pytest.raises(InputError, match=reason):
        build_variants(write(copy, line, questions=6), copy / "out", **{"roster": copy / "class.csv", **options})
    assert contents(copy / "out") == before


def test_overwriting_leaves_no_page_of_the_old_run(copy, monkeypatch):
    monkeypatch.chdir(copy)
    result = CliRunner().invoke(main, "build quiz.py -o out --variants 1 --layout key --overwrite")
    assert result.exit_code == 0
    (variant,) = Record.load("out/quiz-variants.json").variants
    assert {path.name for path in copy.rglob("*.pdf")} == {f"{variant.code}-key.pdf", "quiz-keys.pdf"}


def test_ctrl_c_before_the_last_file_changes_nothing(copy, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    before = contents(copy / "out")
    monkeypatch.setattr("derive.classroom.variant_pages.Press.keys", interrupt)
    with pytest.raises(KeyboardInterrupt):
        build_variants(copy / "quiz.py", copy / "out", variants=1, layouts=["key"], overwrite=True)
    assert contents(copy / "out") == before


@settings(derandomize=True, deadline=None, max_examples=8)
@given(seed=st.integers(), count=st.integers(1, 5))
def test_more_variants_change_none_before_them_even_where_draws_collide(tmp_path_factory, seed, count):
    problem = write(tmp_path_factory.mktemp("few"), most=5)
    assert draw(problem, numbered(6), seed).variants[:count] == draw(problem, numbered(count), seed).variants


def test_a_student_put_first_changes_no_variant_on_record(tmp_path):
    problem, seats = write(tmp_path, most=4), [Seat(student=name) for name in "abc"]
    first = draw(problem, seats).variants
    for newcomer in "defgh":
        assert draw(problem, [Seat(student=newcomer), *seats], printed=first).variants[1:] == first


def test_threads_draw_the_same_variants_and_another_seed_draws_others(tmp_path):
    problem = write(tmp_path)
    with ThreadPoolExecutor(3) as pool:
        assert draw(problem, numbered(6), executor=pool) == draw(problem, numbered(6))
    assert not set(draw(problem, numbered(6)).variants) & set(draw(problem, numbered(6), seed=2).variants)


def test_duplicates_are_avoided_where_they_can_be_and_else_reported(tmp_path):
    assert len({variant.answers for variant in draw(write(tmp_path, most=30), numbered(12)).variants}) == 12
    draws = draw(write(tmp_path, most=1), numbered(3))
    assert draws.duplicates == (tuple(variant.code for variant in draws.variants),)


def test_a_rejected_draw_is_never_used(tmp_path):
    draws = draw(write(tmp_path, "if n % 5: raise Redraw"), numbered(5))
    assert {variant.answers[0].key % 10 for variant in draws.variants} == {0}
    with pytest.raises(InputError, match=r"quiz.py:5: 1000 draws in a row were rejected \(too easy\)"):
        load_exam(write(tmp_path, "raise Redraw('too easy')"))


def test_a_draw_that_fails_comes_with_a_command_that_fails_alike(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "Derivation(hold(n % 2)).equals(0)")
    result = CliRunner().invoke(main, "build quiz.py --variants 8")
    again = CliRunner().invoke(main, re.search(r"derive (build quiz.py --seed \d+)", result.stderr)[1])
    assert (result.exit_code, again.exit_code) == (1, 1)
    assert again.stderr.startswith("quiz.py:5") and result.stderr.startswith(again.stderr)
    assert contents(tmp_path / "build") == {}


def test_a_fixed_exam_has_no_variants(tmp_path):
    (tmp_path / "fixed.py").write_text("from derive import Exam\nexam = Exam('Test')")
    with pytest.raises(InputError, match="this exam is fixed"):
        draw(tmp_path / "fixed.py", numbered(2))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("student\nAna\nana\n", "csv:3: student 'ana' is on line 2 too"),
        ("student,name\n,Ana\n", "csv:2: this row has nothing under 'student'"),
        ("student\n", "no students"),
        ("Ana\nRui\n", "column headed `student`"),
    ],
)
def test_a_faulty_roster_is_refused_at_its_line(tmp_path, text, reason):
    (tmp_path / "class.csv").write_text(text)
    with pytest.raises(InputError, match=reason):
        read_roster(tmp_path / "class.csv")


@pytest.mark.parametrize(
    ("data", "reason"), [({"version": 2}, "upgrade"), ({"version": 1}, "damaged"), ([], "damaged")]
)
def test_a_record_that_cannot_be_used_is_refused(tmp_path, data, reason):
    (tmp_path / "record.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=reason):
        Record.load(tmp_path / "record.json")


def test_a_key_changes_with_an_unprinted_digit_but_not_with_rounding_noise():
    key = Key("1", [1e-9, 0.5], "")
    assert changes((key,), (replace(key, key=[1e-9, 0.5 + 1e-12]),)) == []
    assert len(changes((key,), (replace(key, key=[1.0000001e-9, 0.5]),))) == 1


def test_the_shipped_quiz_has_the_keys_that_its_text_implies():
    quiz = load_exam(Path(__file__).parents[2] / "problems/quizzes/five_topics.py", seed=3)
    station, bearing = ("".join(question.text.parts) for question in quiz.questions[:2])
    valve, pump = map(float, re.findall(r"0\.\d+", station))
    scale, shape = map(int, re.findall(r"\d+", bearing))
    assert quiz.answers["1"].value == pytest.approx(valve * (1 - (1 - pump) ** 2))
    assert quiz.answers["2b"].value == pytest.approx(scale * math.log(2) ** (1 / shape))
    assert list(variant_keys.cells(quiz)) == ["1", "2a", "2b", "3", "4", "5"]


def test_a_run_that_another_overtakes_does_not_replace_its_record(tmp_path):
    overtake = f"open({str(tmp_path / 'out/quiz-variants.json')!r}, 'w').write('theirs')"
    with pytest.raises(InputError, match="another run"):
        build_variants(write(tmp_path, overtake), tmp_path / "out", variants=1, layouts=[])
    assert list(contents(tmp_path / "out").values()) == [b"theirs"]
