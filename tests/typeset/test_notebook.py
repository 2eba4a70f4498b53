import base64
import re
import struct
import zlib

from sympy import Symbol

from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.figures import Box, Diagram
from derive.kernel.numbers import Conventions, working_under
from derive.kernel.solution import Answer, Solution
from derive.kernel.written import Call, hold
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


def test_a_figure_is_an_embedded_image_of_its_own_size():
    diagram = Diagram((Box("1", 0, 0, width=5.08, height=2.54),), ())
    shown = markdown(Solution(Block("Pumps", diagram)))
    image = base64.b64decode(re.search('base64,([^"]+)', shown)[1])
    width, height = struct.unpack(">2I", image[16:24])
    rows = zlib.decompress(image[41:-16])
    # Two inches by one, at 216 pixels to the inch and with a margin.
    assert abs(width - 456) < 6 and abs(height - 240) < 6
    assert len(rows) == height * (1 + 3 * width) and {0, 255} <= set(rows[1::7])


def test_in_table_mode_an_answer_shows_the_exact_value_too():
    with working_under(Conventions(table_mode=True)):
        chain = Derivation(Call(NormalCdf, 1.234)).evaluate()
    answer = markdown(Solution.of(chain)).splitlines()[-1]
    assert "0.8907" in answer and "(exact: $0.891399$)" in answer
