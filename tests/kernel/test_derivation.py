"""Chains, theorems, blocks and solutions, as an author writes them."""

import math

import pytest
import sympy as sp
from sympy import Rational, Symbol, exp, oo

from derive import (
    Answer,
    Block,
    Derivation,
    HypothesisError,
    InputError,
    Solution,
    StepError,
    Table,
    Theorem,
    hold,
    named,
    say,
)
from derive.kernel.domain import PROBABILITY
from derive.kernel.theorems import fact
from derive.kernel.written import Claim, IntegralOf

t, rate, shape = sp.symbols("t lambda alpha", positive=True)
p, x = Symbol("p"), Symbol("x", real=True)
r = named("r(p)")
series_bound = Theorem("series bound", "A statement.", lambda n: (r, ">=", hold(p) ** n), ["associated"])


def test_a_substitution_is_shown_and_stays_exact():
    chain = Derivation(2 * (1 - hold(p))).substitute({p: 0.9}).evaluate()
    assert repr(chain).split("\n") == ["2*(1 - p)", "  = 2*(1 - 0.9)", "  = 0.2"]
    assert str(chain.steps[0].reason) == "p = 0.9"
    assert chain.expr == Rational(1, 5)


def test_a_rounded_result_takes_approximately_and_keeps_its_exact_value():
    chain = Derivation(exp(-1)).evaluate()
    assert (chain.steps[0].relation, str(chain.last), chain.expr) == ("≈", "0.367879", exp(-1))


def test_a_typed_rounding_is_checked():
    assert Derivation(exp(-1)).approximately(0.368).value == pytest.approx(math.exp(-1))
    with pytest.raises(StepError, match=r"does not round to 0\.367"):
        Derivation(exp(-1)).approximately(0.367)


def test_a_formula_must_hold_for_all_values_and_not_only_for_those_put_in_later():
    with pytest.raises(StepError):
        Derivation(1 / rate).equals(1 / rate**2).substitute({rate: 1})
    assert Derivation(1 / rate, where={rate: 1}).equals(1 / rate**2).value == 1


def test_a_value_outside_the_domain_or_a_second_value_is_refused():
    with pytest.raises(InputError, match="cannot be"):
        Derivation(p, assuming={p: PROBABILITY}).substitute({p: 1.2})
    with pytest.raises(InputError, match="cannot be"):
        Derivation(sp.sqrt(t**2)).substitute({t: -1})
    with pytest.raises(StepError, match="already"):
        Derivation(p).substitute({p: 1}).substitute({p: 2})


def test_a_substitution_leaves_a_bound_variable_alone():
    assert Derivation(t + IntegralOf(t, t, 0, t)).substitute({t: 4}).evaluate().value == 12


def test_a_theorem_refuses_and_names_the_missing_hypothesis():
    with pytest.raises(HypothesisError, match="'associated'"):
        series_bound(2, facts={"coherent"})


def test_a_cited_bound_turns_round_when_it_is_subtracted():
    chain = Derivation(1 - r).by(series_bound(2, facts={"associated"})).substitute({p: 0.9}).evaluate()
    assert (chain.relation, chain.steps[0].evidence, chain.expr) == ("≤", "cited", Rational(19, 100))


def test_a_citation_covers_only_what_the_theorem_says():
    instance = series_bound(2, facts={"associated"})
    with pytest.raises(StepError):
        Derivation(r).by(instance, giving=p**3)
    with pytest.raises(StepError):
        Derivation(named("q")).by(instance)
    with pytest.raises(StepError, match="does not carry over"):
        Derivation(r * (1 - r)).by(instance)


def test_a_false_theorem_is_caught_where_its_sides_can_be_evaluated():
    mean = named("E(T)", IntegralOf(exp(-rate * t), t, 0, oo))
    with pytest.raises(StepError, match="'my rule' fails here"):
        Derivation(mean).by(Theorem("my rule", "A statement.", lambda: (mean, "=", rate)))


def test_a_fact_established_by_one_theorem_serves_as_a_hypothesis_of_another():
    T = named("T")
    ageing = Theorem("shape", "A statement.", lambda: (Claim(shape, ">", 1), "=>", fact(T, "IHR")))
    bound = Theorem("bound", "A statement.", lambda: (named("CV"), "<=", 1), ["IHR"])
    established = Derivation(Claim(shape, ">", 1), where={shape: 2.5}).by(ageing)
    assert bound(facts=[established]).right == 1
    with pytest.raises(StepError):
        Block("Ageing", Derivation(Claim(shape, ">", 1), where={shape: 0.5}).by(ageing))


def test_an_assumed_step_is_marked_and_a_false_one_is_still_refused():
    assert Derivation(r).assume(p**2, because="from the data sheet").steps[0].evidence == "assumed"
    with pytest.raises(StepError):
        Derivation(x + 1).assume(x)


def test_an_earlier_result_is_put_in_and_cited():
    earlier = Derivation.define("q", 1 - hold(p)).substitute({p: 0.9}).evaluate()
    later = Derivation(1 - earlier.start**2).using(earlier).evaluate()
    assert (str(later.steps[0].right), later.steps[0].earlier, later.value) == ("1 - 0.1^2", (earlier,), 0.99)


def test_a_hand_written_chain_goes_on_with_generated_steps():
    generated = Solution.of(Derivation(p**2).substitute({p: 0.5}).evaluate())
    assert Derivation(hold(p) * p).then(generated).equals(Rational(1, 4)).value == 0.25
    with pytest.raises(StepError):
        Derivation(p**3).then(generated)


def test_a_later_part_puts_values_into_an_earlier_formula():
    formula = Solution.of(Derivation.define("r", 2 * p - p**2))
    later = formula.substitute({p: 0.9})
    assert (later.value, later.working.steps[0].earlier) == (0.99, (formula.working,))
    with pytest.raises(InputError, match="holds x"):
        formula.substitute({x: 1})


def test_an_author_can_ask_for_only_some_of_a_solutions_answers():
    both = Solution(Block("Limits", "Found."), Answer("Lower", 1), Answer("Upper", 2))
    assert (both.only("Upper").value, both.only("Upper").blocks, both.only().answers) == (2, both.blocks, ())
    with pytest.raises(InputError, match="'Lower', 'Upper'"):
        both.only("Middle")


def test_a_step_that_held_in_one_domain_is_checked_again_in_another():
    assert Derivation(sp.Abs(x), assuming=x > 0).equals(x).steps
    with pytest.raises(StepError):
        Derivation(sp.Abs(x)).equals(x)


def test_an_equation_takes_approximately_once_a_rounded_number_is_put_in():
    found = Derivation(exp(-1)).evaluate()
    chain = Derivation(Claim(t, "=", 2 * hold(rate))).substitute({rate: found.last})
    assert str(chain.last) == "t ≈ 2*0.367879"


def test_a_solved_equation_answers_with_its_right_side():
    chain = Derivation(sp.Eq(6 / rate, 2931)).iff(Claim(rate, "=", hold(6) / 2931)).evaluate(scientific=True)
    answer = Answer.of(chain, "Rate")
    assert (answer.label, answer.relation, str(answer.result)) == (rate, "≈", "2.047e-3")
    assert answer.expr == Rational(6, 2931)


def test_claims_in_sentences_and_tables_are_checked():
    assert len(Block("Comment", say("Since {c}.", c=Claim(0.81, "<", 0.99, "<", 0.9999))).steps) == 2
    with pytest.raises(StepError):
        Block("Comment", say("Since {c}.", c=Claim(0.99, "<", 0.877521)))
    with pytest.raises(StepError):
        Block("Table", Table(["sum"], [[Claim(hold(1) + 1, "=", 3)]]))


def test_braces_in_mathematics_are_no_slots():
    assert str(say("$t_{i}$ is {i}", i=3)) == "$t_{i}$ is 3"


def test_a_derivation_whose_calls_were_not_chained_is_refused():
    chain = Derivation(x + x)
    chain.equals(hold(x) + x)
    with pytest.raises(InputError, match="chain the calls"):
        Solution.of(chain)
