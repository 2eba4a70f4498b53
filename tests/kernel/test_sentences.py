"""Verdicts in words, formulas in sentences, theorems' statements, and facts with a subject."""

import pytest
import sympy as sp

from derive import Block, Derivation, HypothesisError, InputError, Theorem, hold, named, say
from derive.kernel.notation import Notation
from derive.kernel.sentences import decide, inline, order
from derive.kernel.text import stated
from derive.kernel.theorems import case, fact, theorem
from derive.kernel.written import Claim

t, mu = sp.symbols("t mu", positive=True)


@pytest.mark.parametrize(("statistic", "words"), [(7, "7 > 5: reject"), (5, "5 ≤ 5: keep"), (3, "3 ≤ 5: keep")])
def test_a_verdict_takes_its_words_from_the_claim_that_holds(statistic, words):
    text = decide(statistic, ">", 5).say(holds="{claim}: reject", fails="{claim}: {word}", word="keep")
    assert str(text).replace("<=", "≤") == words


def test_a_verdict_that_shows_no_claim_still_counts_its_step():
    block = Block("Comment", say("So {it}.", it=order(sp.pi, 3).say(below="less", equal="the same", above="more")))
    assert str(block.items[0]) == "So more."
    assert [(step.left, step.relation, step.right) for step in block.steps] == [(sp.pi, ">", 3)]


def test_every_outcome_needs_its_words():
    with pytest.raises(TypeError, match="equal"):
        order(1, 2).say(below="less", above="more")


def test_a_verdict_that_depends_on_a_symbol_is_refused_unless_it_has_words_for_that():
    assert decide(t, ">", 1).choose(holds=1, fails=2, unknown=3) == 3
    assert decide(t, ">", 1, assuming=t > 2).outcome == decide(t, ">", 1, where={t: 4}).outcome == "holds"
    with pytest.raises(InputError, match="depends"):
        decide(t, ">", 1).say(holds="yes", fails="no")


def test_a_chain_in_a_sentence_brings_its_steps():
    chain = Derivation(hold(t) * t).equals(t**2).at_least(0)
    block = Block("Comment", say("Here {it}.", it=inline(chain)))
    assert block.items[0].parts[1] == Claim(chain.start, "≥", 0)
    assert block.steps == chain.steps


def test_a_statement_shows_the_theorems_own_conclusion():
    @theorem("Markov", "If {it.condition}, then {it}, and {it.right} is the bound.", it=case(named("P"), mu, t))
    def markov(tail, mean, time):
        return tail, "≤", hold(mean) / time, Claim(time, ">", mean)

    shown = [part for part in stated(markov).parts if not isinstance(part, str)]
    assert shown == [Claim(t, ">", mu), Claim(named("P"), "≤", hold(mu) / t), hold(mu) / t]


BOUND = Theorem("bound", "A statement.", lambda quantity: (quantity, "<=", 1), ["IHR"])
T, T1, T2, Y = map(named, ("T", "T_1", "T_2", "Y"))


@pytest.mark.parametrize(
    ("subject", "quantity", "bears"),
    [
        (T1, T1, True),
        (T1, T2, False),
        (T1, T, False),
        (T1, named("CV(T_1)"), True),
        (T1, named("CV(T_{12})"), False),
        (T1, Notation("R_{1}(#1)")(t), True),
        (T1, Notation("R_{T_1}(#1)")(t), True),
        (T1, Notation("R_2(#1)")(t), False),
        (sp.Symbol("T1"), sp.Symbol("T2"), False),
        (T, Notation("R(#1)")(t), True),
        (T, named("CV(T_2)"), False),
        (T, Y, False),
        (Y, named("CV(T)"), False),
    ],
)
def test_a_fact_counts_for_its_own_subject_alone(subject, quantity, bears):
    if bears:
        assert BOUND(quantity, facts=[fact(subject, "IHR")]).right == 1
    else:
        with pytest.raises(HypothesisError, match="something else"):
            BOUND(quantity, facts=[fact(subject, "IHR")])


def test_the_subject_can_be_named():
    assert BOUND(named("CV"), facts=[fact(T1, "IHR")], about=T1).right == 1
    with pytest.raises(HypothesisError, match="T_2"):
        BOUND(named("CV"), facts=[fact(T1, "IHR")], about=T2)


def test_that_a_lifetime_is_not_in_a_class_does_not_put_it_there():
    with pytest.raises(HypothesisError):
        BOUND(T, facts=[Claim(T, "∉", fact(T, "IHR").args[-1])])
