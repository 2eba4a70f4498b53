import runpy

import pytest

from derive.errors import InputError
from derive.inference import LifeTest


def times(test):
    return [float(x) for x in test._data.times], [float(x) for x in test._data.censored]


@pytest.fixture
def load(tmp_path):
    def saved(text, **options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return LifeTest.from_csv(tmp_path / "a.csv", **options)

    return saved


@pytest.mark.parametrize("text", ["1.2, 1.8*, 2.2", "2.2 1.8+ 1.2", "(1.2,1.8 *,2.2)", "1,2; 1,8*; 2,2"])
def test_a_star_marks_a_typed_time_as_censored(text):
    assert times(LifeTest.from_text(text)) == ([1.2, 2.2], [1.8])


@pytest.mark.parametrize(("text", "message"), [("1,2 1,8*", "one time or two"), ("3, x", "item 2"), ("-1", "item 1")])
def test_a_doubtful_typed_list_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        LifeTest.from_text(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status\n1.2,1\n1.8,0\n2.2,1", {}),
        ("Pumps\n\nid;Life (h);Censored\nA;1,2;no\nB;1,8;YES\n;;\nC;2,2;no", {}),
        ("Test;2024\nhours;state\n1,2;F\n1,8;Suspended\n2,2;failed", {}),
        ("1.2\n1.8*\n2.2", {}),
        ("tempo\n1,2\n1,8*\n2,2", {}),
        ("1,2\n1,8*\n2,2", {"decimal": ","}),
        ("time,status\n1.2,2\n1.8,1\n2.2,2.0", {"failed": 2}),
        ("a,b\n1.2,x\n1.8,y\n2.2,x", {"time": "a", "status": "b", "failed": "x"}),
    ],
)
def test_the_usual_layouts_give_the_same_sample(load, text, options):
    assert times(load(text, **options)) == ([1.2, 2.2], [1.8])


def test_a_count_repeats_its_row(load):
    assert times(load("time,quantity,status\n5,1,F\n9,3,C")) == ([5], [9, 9, 9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,censor\n1,1\n2,0", ":2: .*'1'.*failed=1"),
        ("time,status\n1,1\n2,2", ":3: .*'2'"),
        ("time,status\n1,1\n2,", ":3: .*''"),
        ("time,status\nl2,1\n2,0", ":2: 'l2' is not a number"),
        ("time,ok\n1,1\n2,0", "status='ok'"),
        ("time;status\n1,234;F", ":2: '1,234'.*decimal="),
        ("time;status\n1,5;F\n2.5;F", ":3: '2.5'"),
        ("12,1\n15,0", ":1: .*names the columns"),
        ("time,status\n1,5,F", ":2: .*more cells"),
        ("time,status\n3*,F", ":2: .*starred"),
        ("unit,time\nA,1\nB,2\nTotal,3", ":4: .*sums up"),
        ("time\n12 hours\n13", ":2: '12 hours'"),
        ("time,age\n1,2", "time="),
        ("time\n4\n-3", ":3: .*negative"),
    ],
)
def test_a_doubtful_file_stops_with_the_line_and_the_fix(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_relative_path_is_found_beside_the_problem_file(tmp_path):
    (tmp_path / "a.csv").write_text("3\n4*")
    (tmp_path / "p.py").write_text("from derive.inference import LifeTest\ntest = LifeTest.from_csv('a.csv')")
    assert times(runpy.run_path(str(tmp_path / "p.py"))["test"]) == ([3], [4])
