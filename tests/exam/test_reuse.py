from sympy import Symbol

from derive import Answer, Block, Derivation, Exam, Solution, hold, named, say
from derive.exam.reuse import Reuse, Shortcut
from derive.kernel.written import Claim

p = Symbol("p", positive=True)
r = named("r", 2 * p - p**2)
GENERAL = Derivation(r).equals(1 - (1 - hold(p)) ** 2).equals(2 * hold(p) - hold(p) ** 2)
FIRST = Block("Reliability", GENERAL)


def last_part(*questions):
    exam = Exam("T")
    for parts in questions:
        question = exam.question("Q")
        for part in parts:
            question.part("P", part)
    return Reuse(exam.parts[-1], exam.parts[:-1])


def test_a_block_is_printed_once_in_a_question_but_again_in_the_next():
    equal, new = Block("Reliability", GENERAL), Block("Comment", "Good.")
    assert last_part([FIRST, [equal, new]]).blocks == (new,)
    assert last_part([FIRST], [[equal, new]]).blocks == (equal, new)


def test_a_result_is_cited_from_the_part_that_first_found_it():
    assert last_part([Block("Other"), FIRST, FIRST, Block("Last")]).source_of(GENERAL) == "(b)"
    assert last_part([FIRST], [Block("Last")]).source_of(GENERAL) == "1(a)"
    assert last_part([FIRST], [FIRST]).source_of(GENERAL) is None


def test_a_line_on_the_way_counts_as_found():
    assert last_part([GENERAL.substitute({p: 0.5}), Block("Last")]).source_of(GENERAL) == "(a)"
    assert last_part([FIRST, Block("Last")]).source_of(GENERAL.substitute({p: 0.5})) is None


def test_a_block_cited_over_a_sign_is_not_recalled_as_well():
    assert last_part([FIRST, [FIRST, Derivation(3 * r).using(GENERAL)]]).recalled == ()


def test_a_result_is_recalled_only_if_the_new_working_mentions_it():
    (recalled,) = last_part([FIRST, [FIRST, Derivation(r + r).equals(2 * r)]]).recalled
    assert (recalled.source, recalled.results) == ("(a)", (Claim(r, "=", GENERAL.last),))
    assert last_part([FIRST, [FIRST, Block("Comment", "Good.")]]).recalled == ()


def test_a_value_solved_for_or_given_in_a_sentence_is_recalled():
    a = Symbol("a")
    solved = Derivation(Claim(2 * a, "=", 6)).iff(Claim(a, "=", 3))
    givens = Block("Givens", say("Let {x}, not {y}.", x=Claim(p, "=", 0.5), y=Claim(p, "=", 0.25)), solved)
    (recalled,) = last_part([givens, [givens, Derivation(a * p).substitute({p: 0.5})]]).recalled
    assert recalled.results == (Claim(p, "=", 0.5), Claim(a, "=", 3))


def test_an_answer_wholly_found_before_names_its_part():
    answer = Answer("Verdict", 1)
    assert last_part([FIRST, Solution(FIRST, answer)]).source_of_answer(answer) == "(a)"
    assert last_part([FIRST, Solution(FIRST, Block("More"), answer)]).source_of_answer(answer) is None


def test_a_shared_opening_is_not_worked_twice():
    low, high = GENERAL.substitute({p: 0.5}), GENERAL.substitute({p: 0.9})
    assert last_part([low, high]).shortcut(high) == Shortcut("(a)", 2, "=")
    assert last_part([low], [high]).shortcut(high) is None


def test_a_shared_opening_keeps_its_inequality():
    bound = GENERAL.at_most(2 * hold(p))
    later = bound.substitute({p: 0.25})
    assert last_part([bound, later]).shortcut(later) == Shortcut("(a)", 3, "≤")


def test_a_number_that_an_earlier_part_answered_with_is_not_found_again_by_another_road():
    answered = Solution.of(Derivation(named("m", 6)).equals(hold(2) * 3).evaluate())
    again = Derivation(named("m", 6)).equals(hold(1) + 5).evaluate()
    half = Block("Half", Derivation(again.start / 2).using(again).evaluate())
    reuse = last_part([answered, [Block("Mean", again), half]])
    assert (reuse.blocks, reuse.source_of(again)) == ((half,), "(a)")
    other = Block("Mean", Derivation(named("m", 7)).equals(hold(1) + 6).evaluate())
    assert last_part([answered, [other]]).blocks == (other,)
