"""A printed formula, read by the usual rules of precedence, has the value of its node."""

import re
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Symbol

from derive.kernel import written as w
from derive.typeset.formula import latex

VALUES = {"a": Fraction(7, 5), "b": Fraction(-3, 11)}
CLOSERS = (")", "]", r"\}", "}")


class Reader:
    """A slash takes all the factors after it, as a reader of 1/2x may: so a/b × c must come with brackets."""

    def __init__(self, tex):
        self.tokens = re.findall(r"\\[a-z]+|\\.|[\d.]+|\S", re.sub(r"\\[bB]igg?[lr]?|\\,", " ", tex))

    def takes(self, *tokens):
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in tokens else None

    def sum(self):
        total = -self.quotient() if self.takes("-") else self.quotient()
        while sign := self.takes("+", "-"):
            total += self.quotient() * (1 if sign == "+" else -1)
        return total

    def quotient(self):
        above = self.product()
        return above / self.product() if self.takes("/") else above

    def product(self):
        total = self.power()
        while self.tokens and self.tokens[0] not in ("+", "-", "/", *CLOSERS):
            assert self.takes(r"\times") or not re.match(r"\d|\\frac", self.tokens[0])
            total *= self.power()
        return total

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.takes("^") else base

    def atom(self):
        if self.takes(r"\frac"):
            return self.atom() / self.atom()
        if self.takes("(", "[", r"\{", "{"):
            inside = self.sum()
            assert self.takes(*CLOSERS)
            return inside
        token = self.tokens.pop(0)
        return VALUES.get(token) or Fraction(token)


def value(node):
    if not node.args:
        return VALUES[node.name] if node.is_Symbol else Fraction(node.p, node.q)
    a, *others = map(value, node.args)
    for b in others:
        a = {w.Plus: a.__add__, w.Times: a.__mul__, w.Over: a.__truediv__, w.Power: a.__pow__}[type(node)](b)
    return -a if isinstance(node, w.Minus) else a


def branches(trees):
    several = st.lists(trees, min_size=2, max_size=3)
    return st.one_of(
        several.map(lambda parts: w.Plus(*parts)),
        several.map(lambda parts: w.Times(*parts)),
        st.builds(w.Minus, trees),
        st.builds(w.Over, trees, trees),
        st.builds(w.Power, trees, st.sampled_from([2, 3, -1])),
    )


LEAVES = [*map(Symbol, VALUES), *map(w.written, [2, -3, 0.9, -0.5, 2e-9, 1e-7, Rational(1, 3), Rational(-2, 7)])]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.recursive(st.sampled_from(LEAVES), branches, max_leaves=8), st.booleans())
def test_a_printed_formula_reads_back_as_its_own_value(node, inline):
    try:
        expected = value(node)
    except ZeroDivisionError:
        return
    reader = Reader(latex(node, inline))
    assert (reader.sum(), reader.tokens) == (expected, [])
