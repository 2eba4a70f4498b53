import pickle

import pytest

from derive import InputError
from derive.errors import Place
from derive.exam.course import Course

FULL = """version = 1
name = "Fiabilidade e Controlo de Qualidade — 2.º ciclo"

[conventions]
decimals = 4

[citations]
"mean as area" = "(1.42)"
"""


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def test_the_default_course_has_no_name_no_citations_and_six_decimals():
    assert (Course().name, Course().citations, Course().conventions.decimals) == ("", {}, 6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_course_file_reads_the_same_from_any_editor(tmp_path, encoding, newline):
    course = Course.load(write(tmp_path / "course.toml", FULL.replace("\n", newline), encoding))
    assert course.name == "Fiabilidade e Controlo de Qualidade — 2.º ciclo"
    assert course.citations == {"mean as area": "(1.42)"}
    assert course.conventions.decimals == 4


def test_a_course_can_be_hashed_and_sent_to_another_process(tmp_path):
    course = Course.load(write(tmp_path / "course.toml", FULL))
    assert {course} == {pickle.loads(pickle.dumps(course))}


def test_an_empty_file_is_the_default_course(tmp_path):
    assert Course.load(write(tmp_path / "course.toml", "")) == Course()


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('version = 1\n# nmae\nnmae = "x"', 3, "did you mean 'name'"),
        ("version = 1\n\n[citation]\na = 'b'", 3, "did you mean 'citations'"),
        ("colour = 1", 1, "the keys here are version, name"),
        ("version = 1\ndecimals = 4", 2, "under [conventions]"),
        ("[citations]\na = 'b'\ndecimals = 4", 3, "under [conventions]"),
        ("[citations]\nname = 'FCQ'", 2, "at the top"),
        ("novelty = true\nversion = 2", 2, "upgrade"),
        ('version = "1"', 1, "whole number"),
        ("version = true", 1, "whole number"),
        ("\nname = [\n1,\n2]", 2, "text in quotes"),
        ("citations = 3", 1, "must be a table"),
        ('[citations]\r\na = "(1)"\r\n"b c" = 1.42\r\n', 3, "'b c' must be text"),
        ('[citations]\na = " "', 2, "must be text"),
        ("[conventions]\ndecimals = -1", 2, "from 0 to 15"),
        ("[conventions]\ndecimals = 2.5", 2, "from 0 to 15"),
        ("[conventions]\ndecimal = 2", 2, "did you mean 'decimals'"),
        ("version = 1\nname = FCQ\n", 2, "not valid TOML"),
        ('version = 1\nname = "FCQ', 2, "not valid TOML"),
        ("[citations]\na = 'x'\na = 'y'\n", 3, "not valid TOML"),
    ],
)
def test_a_mistake_is_reported_with_its_line(tmp_path, text, line, words):
    path = write(tmp_path / "course.toml", text)
    with pytest.raises(InputError) as caught:
        Course.load(path)
    assert caught.value.place == Place(str(path), line)
    assert words in caught.value.message


def test_a_file_in_a_legacy_encoding_is_refused_at_its_first_accent(tmp_path):
    with pytest.raises(InputError, match=r"course\.toml:2: .*UTF-8"):
        Course.load(write(tmp_path / "course.toml", 'version = 1\nname = "Estatística"', "latin-1"))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.toml: cannot read"):
        Course.load(tmp_path / "gone.toml")


def test_the_nearest_course_file_wins(tmp_path):
    write(tmp_path / "course.toml", "name = 'far'")
    write(tmp_path / "a/course.toml", "name = 'near'")
    assert Course.nearest(write(tmp_path / "a/b/exam.py", "")).name == "near"
    assert Course.nearest(write(tmp_path / "c/exam.py", "")).name == "far"


@pytest.mark.parametrize("boundary", ["repository", "home"])
def test_the_search_includes_the_top_of_a_repository_or_home_and_ends_there(tmp_path, monkeypatch, boundary):
    write(tmp_path / "course.toml", "name = 'outside'")
    problem = write(tmp_path / "top/exams/exam.py", "")
    if boundary == "home":
        monkeypatch.setenv("HOME", str(tmp_path / "top"))
    else:
        (tmp_path / "top/.git").mkdir()
    assert Course.nearest(problem) == Course()
    write(tmp_path / "top/course.toml", "name = 'inside'")
    assert Course.nearest(problem).name == "inside"


def test_a_course_file_in_a_shared_folder_applies_only_to_its_neighbours(tmp_path):
    write(tmp_path / "shared/course.toml", "name = 'stray'")
    (tmp_path / "shared").chmod(0o1777)
    assert Course.nearest(write(tmp_path / "shared/mine/exam.py", "")) == Course()
    assert Course.nearest(write(tmp_path / "shared/exam.py", "")).name == "stray"


def test_credit_and_the_way_numbers_are_shown_are_read(tmp_path):
    file = tmp_path / "course.toml"
    file.write_text(
        "[conventions]\ndecimal_comma = true\nsignificant_digits = 5\n"
        '[credit]\nnamed_mistake = 0.25\n[credit.mistakes]\n"F for R" = 0.5'
    )
    course = Course.load(file)
    assert (course.conventions.decimal_comma, course.conventions.significant_digits) == (True, 5)
    credit = course.credit
    assert (credit.follow_through, credit.for_mistake("f for r"), credit.for_mistake("other")) == (1, 0.5, 0.25)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[credit]\nfollow_through = 50", "share from 0 to 1"),
        ("[credit.mistakes]\nslip = true", "share from 0 to 1"),
        ("[credit.mistakes]\nfollow_through = 1", r"belongs under \[credit\]"),
        ("[conventions]\ndecimal_comma = 'yes'", "true or false"),
        ("[conventions]\nsignificant_digits = 2", "from 3 to 15"),
    ],
)
def test_a_bad_share_or_convention_is_refused_at_its_line(tmp_path, text, said):
    (tmp_path / "course.toml").write_text(text)
    with pytest.raises(InputError, match=said) as caught:
        Course.load(tmp_path / "course.toml")
    assert caught.value.place.line == 2
