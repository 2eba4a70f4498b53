"""No topic types a formula as LaTeX, where nothing would check it. Between dollar signs stand names alone."""

import ast
import re
from pathlib import Path

import pytest

import derive

TOPICS = ("calculus", "lifetimes", "systems", "inference", "charts", "sampling")
MATHEMATICS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$", re.DOTALL)
# Marks that belong to a name, such as F^{-1}, L^+ and +∞.
MARKS = re.compile(r"\^\{-1\}|\^\{?[-+*]\}?|[-+]\\infty")
OPERATION = re.compile(r"[-+=</>]|\\(?:leq?|geq?|neq?|sim|in|frac|sum|prod|int|sqrt|times|approx|pm)(?![a-zA-Z])")
# What stands in the brackets of P(T > t) or in a subscript names a quantity, and asserts nothing.
ARGUMENTS = re.compile(r"(?<=[A-Za-z}])\([^()]*\)|_\{[^{}]*\}")


def is_formula(mathematics):
    name, found = MARKS.sub("", mathematics), 1
    while found:
        name, found = ARGUMENTS.subn("", name)
    return bool(OPERATION.search(name))


def strings(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            yield node.lineno, "".join(x.value if isinstance(x, ast.Constant) else "x" for x in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.lineno, node.value


@pytest.mark.parametrize("topic", TOPICS)
def test_no_formula_is_typed_as_text(topic):
    typed = {
        f"{path.name}:{line}: {mathematics}"
        for path in (Path(derive.__file__).parent / topic).rglob("*.py")
        for line, text in strings(ast.parse(path.read_text(encoding="utf-8")))
        for mathematics in MATHEMATICS.findall(text)
        if is_formula(mathematics)
    }
    assert not typed, "\n".join(sorted(typed))


def test_formulas_are_told_from_names():
    assert all(map(is_formula, [r"E(T) = 1/\lambda", r"t \ge 0", "1 - p", r"\sum_i x_i"]))
    assert not any(map(is_formula, ["P(T > t)", r"F^{-1}_{\chi^2}", r"t_{(i-1)}", r"\hat\lambda", "L^+"]))
