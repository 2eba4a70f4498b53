"""Tokens parsed by the grammar, and its tree as written nodes. Nothing is worked out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.kernel import written as w
from derive.marking import reading_functions as functions
from derive.marking.reading_faults import Forks, TooLarge, Unreadable
from derive.marking.reading_functions import quantity
from derive.marking.reading_limits import MOST_DEPTH
from derive.marking.reading_terms import Factor, Script, Term, integral_limits
from derive.marking.reading_tokens import Piece

_FENCES = {"|(": sp.Abs, "⌊": sp.floor, "⌈": sp.ceiling}
_BOUNDS = ("<", "≤", ">", "≥")
_REGIONS = (w.Span, w.Collection, w.UnionOf)


@cache
def _parser() -> Any:
    from lark import Lark, Token
    from lark.lexer import Lexer

    class Ready(Lexer):
        def __init__(self, configuration: Any) -> None:
            """The tokens come ready made, so there is nothing to configure."""

        def lex(self, pieces: list[Piece]) -> Iterator[Token]:  # type: ignore[override]
            for piece in pieces:
                token = Token(piece.type, piece.text)
                token.value = piece
                yield token

    grammar = resources.files(__package__).joinpath("reading.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer=Ready, tree_class=_Rule, maybe_placeholders=False)


class _Rule:
    __slots__ = ("children", "data")

    def __init__(self, data: str, children: list[Any]) -> None:
        self.data, self.children = data, children


def parsed(pieces: list[Piece], expects: str | None, forks: Forks) -> Basic:
    """The node that `pieces` spell."""
    from lark.exceptions import UnexpectedToken

    if len(pieces) > 1 and pieces[0].text in _BOUNDS and pieces[1].type != "RELATION" and expects != "claim":
        return _half_line(pieces[0], parsed(pieces[1:], "number", forks))
    try:
        tree = _parser().parse(pieces)
    except UnexpectedToken as fault:
        raise _unexpected(fault, pieces) from None
    node = _Builder(expects, forks, "±").whole(tree)
    dots = next((piece for piece in pieces if piece.text == "…"), None)
    if dots and expects != "claim" and node.has(w.Elided):
        raise Unreadable("write out what the dots stand for, or use a sum", dots.at)
    if not any(piece.text in ("±", "∓") for piece in pieces):
        return node
    lower = _Builder(expects, forks, "∓").whole(tree)
    if isinstance(node, w.Collection):
        return w.Collection(*dict.fromkeys(lower.args + node.args))
    if w.is_statement(node):
        return w.AnyOf(lower, node)
    return (
        w.Span(lower, node) if expects == "interval" and not isinstance(node, _REGIONS) else w.Collection(lower, node)
    )


def _half_line(sign: Piece, end: Basic) -> Basic:
    """A bound with no name before it, such as ≥ 1140."""
    try:
        quantity(end)
    except ValueError as fault:
        raise Unreadable(f"something is missing before “{sign.text}”", sign.at) from fault
    if sign.text in "<≤":
        return w.Span(S.NegativeInfinity, end, True, sign.text == "<")
    return w.Span(end, S.Infinity, sign.text == ">", True)


def _unexpected(fault: Any, pieces: list[Piece]) -> Unreadable:
    ended = fault.token.type == "$END"
    piece = pieces[-1] if ended else fault.token.value
    kinds = [x.type for x in pieces]
    if "DIFFERENTIAL" in fault.expected and kinds.count("INTEGRAL") > kinds.count("DIFFERENTIAL"):
        return Unreadable("an integral must end with its differential, such as dt", piece.at)
    if ended:
        return Unreadable(f"something is missing after “{piece.text}”", piece.at)
    return Unreadable(f"something is missing before “{piece.text.replace('|)', '|')}”", piece.at)


def _kind(tree: Any) -> str:
    return tree.data if isinstance(tree, _Rule) else tree.type


def _first(tree: Any) -> Piece:
    while isinstance(tree, _Rule):
        tree = tree.children[0]
    return tree.value


class _Builder:
    """One method for each rule of the grammar. `plus` is the one of ± and ∓ that is read as +."""

    def __init__(self, expects: str | None, forks: Forks, plus: str) -> None:
        self.expects, self.forks, self.plus = expects, forks, plus
        self.depth = 0

    def whole(self, tree: Any) -> Basic:
        items = self.listed(tree)
        if self.expects == "interval" and [_kind(x) for x in getattr(tree, "children", ())] == [
            "NUMBER",
            "SIGN",
            "NUMBER",
        ]:
            # 224–300 is a range.
            lower, dash, upper = (child.value for child in tree.children)
            items = [lower.meant, upper.meant] if dash.text == "-" else items
        try:
            return items[0] if len(items) == 1 else self._several(items, "", "")
        except ValueError as fault:
            raise Unreadable(str(fault), _first(tree).at) from None

    def node(self, tree: Any) -> Any:
        if not isinstance(tree, _Rule):
            return tree.value.meant
        self.depth += 1
        if self.depth > MOST_DEPTH * 3 // 2:
            raise TooLarge(f"the answer is nested more than {MOST_DEPTH} operations deep", _first(tree).at)
        try:
            return getattr(self, f"_{tree.data}")(*tree.children)
        except Unreadable:
            raise
        except ValueError as fault:
            raise Unreadable(str(fault), _first(tree).at) from None
        finally:
            self.depth -= 1

    def value(self, tree: Any) -> Basic:
        node = self.node(tree)
        if not isinstance(node, Basic):
            raise Unreadable(f"“{_first(tree).text}” has nothing to act on", _first(tree).at)
        return node

    def listed(self, tree: Any, opening: str = "") -> list[Basic]:
        """The items between commas, where cases make one item."""
        if _kind(tree) != "items":
            return [self.value(tree)]
        items = [self.value(child) for child in tree.children[::2]]
        conditions = items[1::2]
        paired = (
            len(items) % 2 == 0 and all(map(w.is_statement, conditions)) and not any(map(w.is_statement, items[::2]))
        )
        try:
            # {1, x > 4} is a set, where e^-t, t > 0 is a formula with its range.
            if paired and not isinstance(items[0], w.Cases) and (len(items) > 2 or opening in ("", "(")):
                return [w.Cases(*zip(map(quantity, items[::2]), conditions, strict=True))]
            if not any(_kind(child) == "case" for child in tree.children):
                return items
            if len(items) > 2 and w.is_statement(items[1]):
                items = [w.Cases((quantity(items[0]), items[1])), *items[2:]]
            if not all(isinstance(item, w.Cases) for item in items[:-1]):
                raise ValueError("each case needs a value and a condition")
            last = items[-1].cases if isinstance(items[-1], w.Cases) else [(quantity(items[-1]), S.true)]
            return [w.Cases(*(case for item in items[:-1] for case in item.cases), *last)]
        except ValueError as fault:
            raise Unreadable(str(fault), _first(tree).at) from None

    def _several(self, items: list[Basic], opening: str, closing: str) -> Basic:
        if items and all(map(w.is_statement, items)) and not opening:
            return w.AllOf(*items)
        if opening in ("{", "\\{") or (not opening and self.expects not in ("list", "interval")):
            return w.Collection(*items)
        mixed = opening + closing in ("[)", "(]")
        nested = any(isinstance(item, (*_REGIONS, w.Listing)) for item in items)
        ends = (
            len(items) == 2 and opening != "⟨" and not any(w.is_statement(x) or isinstance(x, w.Words) for x in items)
        )
        if ends and (mixed or (self.expects != "list" and not nested)):
            return w.Span(quantity(items[0]), quantity(items[1]), opening == "(", closing == ")")
        if mixed:
            raise ValueError("an interval has two ends" if items else "the brackets hold nothing")
        rows = opening == "⟨" and all(isinstance(item, w.Listing) for item in items)
        return w.MatrixOf(*items) if rows else w.Listing(*items)

    def _inside(self, group: Any) -> list[Basic]:
        return self.listed(group.children[1], _first(group).text) if len(group.children) == 3 else []

    def _group(self, *children: Any) -> Basic:
        return self._bracketed(children, self._inside(_Rule("group", list(children))))

    def _bracketed(self, children: Any, items: list[Basic]) -> Basic:
        opening, closing = children[0].value.text, children[-1].value.text
        if opening in _FENCES:
            return functions.called(_FENCES[opening], items)
        if opening + closing in ("[)", "(]") and len(items) == 1:
            raise ValueError(f"the bracket “{opening}” is closed by “{closing}”")
        if len(items) == 1 and opening != "⟨" and (opening != "\\{" or isinstance(items[0], w.Cases)):
            return items[0]
        if not items and opening != "\\{":
            raise ValueError("the brackets hold nothing")
        return self._several(items, opening, closing)

    def _items(self, *children: Any) -> Basic:
        items = self.listed(_Rule("items", list(children)))
        return items[0] if len(items) == 1 else w.Listing(*items)

    def _case(self, value: Any, _: Any, condition: Any) -> Basic:
        return w.Cases((quantity(self.node(value)), *self._statements([condition])))

    def _statements(self, trees: Any) -> list[Basic]:
        nodes = [self.value(tree) for tree in trees]
        if not all(map(w.is_statement, nodes)):
            raise ValueError("a condition, or each side of “and” and “or”, must be a statement such as t > 0")
        return nodes

    def _implication(self, *children: Any) -> Basic:
        self._statements(children[::2])
        return self._claim(*children)

    def _any(self, *children: Any) -> Basic:
        nodes = [self.value(child) for child in children[::2]]
        if all(isinstance(node, _REGIONS) for node in nodes):
            return w.UnionOf(*nodes)
        if all(map(w.is_statement, nodes)):
            return w.AnyOf(*nodes)
        if self.expects != "set":
            raise Unreadable("give one answer, without “or”", children[1].value.at)
        return self._several(nodes, "{", "}")

    def _all(self, *children: Any) -> Basic:
        nodes = [self.value(child) for child in children[::2]]
        if self.expects not in ("set", "list", "interval") and not all(map(w.is_statement, nodes)):
            raise Unreadable("give one answer, without “and”", children[1].value.at)
        return self._several(nodes, "", "")

    def _claim(self, *children: Any) -> Basic:
        parts = [child.value.text if index % 2 else self.value(child) for index, child in enumerate(children)]
        for index in range(1, len(parts), 2):
            if parts[index] in "<≤>≥":
                quantity(parts[index - 1]), quantity(parts[index + 1])
        return w.Claim(*parts)

    def _union(self, *children: Any) -> Basic:
        nodes = [self.value(child) for child in children[::2]]
        if not all(isinstance(node, (*_REGIONS, w.Elided)) or hasattr(node, "notation") for node in nodes):
            raise ValueError("a union joins intervals or sets")
        return w.UnionOf(*nodes)

    def _pair(self, left: Any, word: Any, right: Any) -> Basic:
        sides = quantity(self.node(left)), quantity(self.node(right))
        if word.value.text == "choose":
            return w.Call(sp.binomial, *sides)
        return w.Span(*sides) if word.value.text == "to" else w.Over(*sides)

    def _flips(self, sign: Any) -> bool:
        return sign.value.text not in ("+", self.plus)

    def _sum(self, *children: Any) -> Basic:
        terms: list[Basic] = []
        flips = 0
        for child in children:
            if _kind(child) == "SIGN":
                flips += self._flips(child)
                continue
            term = self.node(child)
            if isinstance(term, w.Span) and len(children) == 2 and flips:
                lower, upper, left_open, right_open = term.args
                return w.Span(w.Minus(upper), w.Minus(lower), right_open, left_open)
            term = self._operand(term)
            if flips and term is S.Infinity and not terms:
                term = S.NegativeInfinity if flips % 2 else term
            elif flips:
                term = w.Minus(term) if flips % 2 else w.Minus(w.Minus(term))
            terms.append(term)
            flips = 0
        return terms[0] if len(terms) == 1 else w.Plus(*terms)

    @staticmethod
    def _operand(node: Any) -> Basic:
        """Curly brackets round one quantity only group it, when arithmetic is done on them."""
        return quantity(node.args[0] if isinstance(node, w.Collection) and len(node.args) == 1 else node)

    def _term(self, *children: Any) -> Basic:
        factors: list[Factor] = []
        joint, negative = "", False
        for child in children:
            if _kind(child) == "BY":
                joint = child.value.text
            elif _kind(child) == "SIGN":
                negative ^= self._flips(child)
            else:
                atom, *scripts = child.children if _kind(child) == "factor" else [child]
                items = None
                if _kind(atom) == "group" and _first(atom).text not in _FENCES:
                    items = self._inside(atom)
                    base = self._bracketed(atom.children, items)
                    if len(items) == 1 and not (factors and factors[-1].first.text == "#"):
                        base = items[0]
                else:
                    base = self.node(atom)
                factors.append(Factor(_first(atom), base, list(map(self._suffix, scripts)), joint, negative, items))
                joint, negative = "", False
        return Term(factors, self.forks, self.depth // 4).node()

    def _factor(self, *children: Any) -> Basic:
        return self._term(_Rule("factor", list(children)))

    def _suffix(self, tree: Any) -> Script:
        if _kind(tree) == "SUFFIX":
            return Script(tree.value.text)
        sign, *signs, atom = tree.children
        negative = sum(map(self._flips, signs)) % 2 == 1
        if _kind(atom) == "group" and _first(atom).text in ("(", "[", "{"):
            return Script(sign.value.text, self._inside(atom), negative)
        return Script(sign.value.text, [self.value(atom)], negative, bare=True)

    def _call(self, name: Any, group: Any) -> Basic:
        if group.children[0].value.text + group.children[-1].value.text in ("[)", "(]"):
            raise ValueError("the brackets of this function do not match")
        return functions.called(name.value.meant, self._inside(group))

    def _stack(self, command: Any, first: Any, second: Any) -> Basic:
        above, below = quantity(self.node(first)), quantity(self.node(second))
        if command.value.text == "root":
            return w.Power(below, w.Over(1, above))
        return w.Call(sp.binomial, above, below) if command.value.text == "binom" else w.Over(above, below)

    def _root(self, _: Any, atom: Any) -> Basic:
        return w.Root(quantity(self.node(atom)))

    def _notation(self, name: Any, *children: Any) -> Any:
        slots = [self.value(child) for child in children[1::2]]
        node = name.value.meant(self.forks, *slots)
        if isinstance(node, w.Call):
            for slot in slots:
                quantity(slot)
        return node

    def _integral(self, _: Any, *children: Any) -> Basic:
        *scripts, differential = children
        body = S.One if _kind(scripts[-1]) == "script" else self._operand(self.node(scripts.pop()))
        limits = integral_limits(list(map(self._suffix, scripts)))
        return w.IntegralOf(body, functions.variable(differential.value.meant), *limits)
