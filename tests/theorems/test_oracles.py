"""Every theorem is right by its oracle, its oracle can fail, and its statement is its own conclusion."""

import importlib
import re
from pathlib import Path
from types import FunctionType

import pytest
import sympy as sp

from derive import DeriveError
from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.text import stated
from derive.kernel.theorems import Case, conclude
from derive.typeset.formula import latex
from tests.theorem_page import theorems
from tests.theorems.oracle import ORACLES, corruptions

for path in sorted(Path(__file__).parent.glob("of_*.py")):
    importlib.import_module(f"tests.theorems.{path.stem}")

each = pytest.mark.parametrize("theorem", [pytest.param(x, id=f"{home}-{x.key}") for x, home in theorems().items()])
NO_VALUE = (DeriveError, ArithmeticError, TypeError, ValueError)


def accepts(judge, said):
    try:
        return bool(judge(said))
    except NO_VALUE:
        return False


def means_the_same(one, other):
    """As 1² and 1³ do."""
    try:
        sides = [(x.relation, *(meaning(y) for y in (x.left, x.right, x.condition or sp.true))) for x in (one, other)]
    except NO_VALUE:
        return False
    return sides[0] == sides[1]


# Some corruptions diverge, and the judges integrate those too.
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning", "ignore::RuntimeWarning")
@each
def test_its_oracle_accepts_it_and_no_corruption_of_it(theorem):
    assert theorem.key in ORACLES, "it has no oracle"
    tried, caught = {}, set()
    for number, (given, judge) in enumerate(ORACLES[theorem.key]()):
        said = conclude(theorem, given)
        assert judge(said), f"case {number}: {said.claim}"
        for name, wrong in corruptions(said, given).items():
            if name not in caught and not means_the_same(said, wrong):
                tried[name] = f"{wrong.claim} if {wrong.condition}"
                caught |= set() if accepts(judge, wrong) else {name}
    assert tried
    assert {name: wrong for name, wrong in tried.items() if name not in caught} == {}


@each
def test_its_statement_shows_a_conclusion_that_it_built(theorem):
    slots = {name: x() if isinstance(x, FunctionType) else x for name, x in theorem.slots.items()}
    cases = {name: x for name, x in slots.items() if isinstance(x, Case)}
    assert cases, "no slot is a case"
    for name, given in cases.items():
        assert re.search(rf"\{{{name}[.}}]", theorem.statement), f"{name} is not shown"
        right = conclude(theorem, given).right
        handed = [w.written(x) for x in (*given.objects, *given.more.values()) if isinstance(x, sp.Basic)]
        letters = [x for x in handed if x.is_Symbol or isinstance(x, Named)]
        assert len(set(letters)) == len(letters), "one letter stands for two objects"
        assert right not in handed or not right.args or isinstance(right, Named), "it returns the formula it was handed"
    assert all(isinstance(part, str) or latex(part) for part in stated(theorem).parts)


def test_every_oracle_has_its_theorem():
    assert set(ORACLES) <= {theorem.key for theorem in theorems()}
