import json

EXACT = "p = Symbol('p'); square = Derivation((1 - hold(p))**2).equals(1 - 2*p + p**2)"
ASSUMED = "from derive import named; q.part('Guess.', Derivation(named('K')).assume(2))"


def counts(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_json_has_the_four_kinds_of_evidence(derive, problem):
    found = counts(derive("verify", problem("p.py", EXACT, "q.part('Expand.', square)", ASSUMED), "--json"))
    assert found == {"proved": 2, "tested": 0, "cited": 0, "assumed": 1}


def test_a_block_counts_once_in_each_question_that_prints_it(derive, problem):
    twice = EXACT, "q.part('Expand.', square)", "q.part('Again.', square)"
    assert counts(derive("verify", problem("p.py", *twice), "--json"))["proved"] == 2
    assert counts(derive("verify", problem("p.py", *twice, "exam.question('New.', square)"), "--json"))["proved"] == 3


def test_counts_add_up_over_files_and_a_file_named_twice_counts_once(derive, problem):
    problem("all/a/p.py")
    assert counts(derive("verify", "all", problem("all/b/p.py"), "--json"))["proved"] == 2


def test_assumed_steps_are_listed_with_their_part_and_line(derive, problem):
    assert derive("verify", problem("p.py", ASSUMED)).stdout.splitlines() == [
        "p.py: 1 proved, 0 tested, 0 cited, 1 assumed",
        "  assumed in 1b (line 6): K = 2",
    ]


def test_citations_that_nothing_can_test_are_listed(derive, problem):
    lines = (
        "from derive import Theorem, named; K, x = named('K'), Symbol('x')",
        "q.part('Cite.', Derivation(K).by(Theorem('on trust', '', lambda: (K, '=', 2))))",
        "q.part('Cite.', Derivation(x * hold(x)).by(Theorem('square', '', lambda: (x * hold(x), '=', x**2))))",
    )
    assert derive("verify", problem("p.py", *lines)).stdout.splitlines() == [
        "p.py: 1 proved, 0 tested, 2 cited, 0 assumed",
        "  cited but not tested in 1b (line 7): on trust",
    ]


def test_a_false_step_exits_1_and_no_total_is_given(derive, problem):
    result = derive("verify", problem("good.py"), problem("bad.py", "Derivation(1).equals(2)"), "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith("bad.py:6: this step is false")


def test_unusable_input_outranks_a_false_step(derive, problem):
    result = derive("verify", problem("bad.py", "Derivation(1).equals(2)"), "gone.py")
    assert result.exit_code == 2
    assert "bad.py:6" in result.stderr
    assert "gone.py: cannot read this file" in result.stderr


def test_a_file_that_ends_its_process_does_not_stop_the_rest(derive, problem):
    result = derive("verify", problem("a.py", "import os; os._exit(0)"), problem("b.py"))
    assert result.exit_code == 2
    assert result.stderr.startswith("a.py: Python died")
    assert result.stdout.startswith("b.py: ")


def test_a_bad_course_file_is_reported_once(derive, problem, tmp_path):
    (tmp_path / "course.toml").write_text("version = 2")
    result = derive("verify", problem("a.py"), problem("b.py"))
    assert result.exit_code == 2
    assert [line.split()[0] for line in result.stderr.splitlines()] == ["course.toml:1:"]
