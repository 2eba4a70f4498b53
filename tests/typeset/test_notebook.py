from sympy import Symbol

from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.solution import Answer, Solution
from derive.kernel.written import hold
from derive.typeset.notebook import markdown

p = Symbol("p")


def working():
    return Derivation(1 - (1 - hold(p)) ** 2).equals(2 * p - p**2, "100% algebra").substitute({p: 0.9}).evaluate()


def test_a_derivation_is_an_aligned_chain_with_reasons_over_its_signs():
    assert working()._repr_markdown_().splitlines() == [
        r"$$\begin{aligned}",
        r"1 - (1 - p)^{2} &\overset{\text{100}{\%}\text{ algebra}}{=} 2 p - p^{2} \\",
        r"&\overset{{p = 0.9}}{=} 2 \times 0.9 - 0.9^{2} \\",
        "&= 0.99",
        r"\end{aligned}$$",
    ]


def test_a_solution_shows_titles_sentences_tables_and_answers():
    chain = working()
    block = Block("Pumps", r"A <b> costs \$5 if $p > 0$.", Table(["a|b", "$|x|$"], [[1, 0.5]]), chain)
    title, sentence, table, _, answer = markdown(Solution(block, Answer.of(chain, "Reliability"))).split("\n\n")
    assert title == "**Pumps**"
    assert sentence == "A &#60;b&#62; costs <span>&#36;</span>5 if $p > 0$."
    assert [row.count("|") for row in table.splitlines()] == [3, 3, 3]
    assert answer == "> **Reliability:** $1 - (1 - p)^{2} = 0.99$"
