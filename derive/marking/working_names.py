"""What a piece of working has said so far about its symbols and its notation."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Basic

from derive.kernel import written as w
from derive.kernel.notation import Named
from derive.kernel.plain import plain

_MOST_NODES, _DEEPEST = 3000, 60
_INDEX = re.compile(r"(?<=_)[ij](?![A-Za-z\d])|(?<=_\{)[ij](?=\})")


@dataclass(frozen=True)
class Definition:
    """The formula that a name stands for, and the line that says so."""

    formula: Basic
    line: int
    parameters: tuple[Basic, ...] = ()


def is_name(node: Basic) -> bool:
    """Whether it is a symbol, or notation that has no meaning of its own."""
    return bool(node.is_Symbol) or (isinstance(node, Named) and node.notation.definition is None)


def names_in(node: Basic) -> set[Basic]:
    """Its free symbols and its undefined notation, such as p and E(T)."""
    return set(_names(node))


def _names(node: Basic) -> Iterator[Basic]:
    if is_name(node):
        yield node
    elif isinstance(node, w.Binder):
        yield from (x for x in _names(node.body) if x != node.variable)
        yield from (x for limit in node.limits for x in _names(limit))
    else:
        yield from (x for part in node.args for x in _names(part))


class Definitions:
    """Values of names, formulas of functions, and rules for a whole family, as in pᵢ = p."""

    def __init__(self) -> None:
        self._values: dict[Basic, Definition] = {}
        self._functions: dict[str, Definition] = {}
        self._families: dict[str, Definition] = {}
        self._room = _MOST_NODES

    def define(self, name: Basic, formula: Basic, line: int) -> None:
        if name in names_in(formula):
            return
        arguments = name.arguments if isinstance(name, Named) else ()
        if arguments and all(x.is_Symbol for x in arguments) and set(arguments) <= formula.free_symbols:
            self._functions[name.notation.template] = Definition(formula, line, arguments)
            self._values.pop(name, None)
        else:
            self._values[self._key(name)] = Definition(formula, line)

    def define_family(self, name: Basic, formula: Basic, line: int) -> None:
        """pᵢ = p speaks of p₁, p₂, … too."""
        self.define(name, formula, line)
        if len(parts := _INDEX.split(plain(name))) == 2:
            self._families[r"(\d+|[ijk])".join(map(re.escape, parts))] = Definition(formula, line)

    def forget(self, name: Basic) -> None:
        self._values.pop(self._key(name), None)
        if isinstance(name, Named) and all(x.is_Symbol for x in name.arguments):
            self._functions.pop(name.notation.template, None)

    def of(self, name: Basic) -> Definition | None:
        """What `name` stands for, with a function's arguments put in."""
        if name in self._values:
            return self._values[name]
        if isinstance(name, Named):
            template, arguments = name.notation.template, name.arguments
            shown = {x for x in arguments if not isinstance(x, w.Elided)}
            if template not in self._functions and len(shown) == 1:
                # r(0.9, …, 0.9) is r(p) at p = 0.9.
                template, arguments = re.sub(r"#1[^()]*#\d", "#1", template), tuple(shown)
            if (function := self._functions.get(template)) and len(function.parameters) == len(arguments):
                given = dict(zip(function.parameters, arguments, strict=True))
                return Definition(w.replace(function.formula, given), function.line)
        for pattern, family in self._families.items():
            if member := re.fullmatch(pattern, plain(name)):
                twins = {x: sp.Symbol(_INDEX.sub(member[1], x.name), real=True) for x in family.formula.free_symbols}
                return Definition(w.replace(family.formula, twins), family.line)
        return None

    def put_in(self, node: Basic, used: dict[Basic, Definition] | None = None) -> Basic:
        """`node` with each name replaced by what it stands for. The definitions that served are added to `used`.

        Definitions that double each other can grow beyond any memory, and then the names are left as they are.
        """
        self._room = _MOST_NODES
        try:
            return self._put_in(node, frozenset(), {} if used is None else used)
        except (OverflowError, RecursionError):
            return node

    def _put_in(self, node: Basic, kept: frozenset[Basic], used: dict[Basic, Definition]) -> Basic:
        self._room -= 1
        if self._room < 0 or len(kept) > _DEEPEST:
            raise OverflowError
        if node in kept:
            return node
        if is_name(node):
            name = self._with_arguments(node, kept, used)
            if name in kept or (definition := self.of(name)) is None:
                return name
            used[name] = definition
            return self._put_in(definition.formula, kept | {node, name}, used)
        if not isinstance(node, w.Written) or isinstance(node, w.Rounded):
            return node
        if isinstance(node, w.Binder | w.DerivativeOf):
            body, variable, *limits = node.args
            inside = self._put_in(body, kept | {variable}, used)
            whole = node.func(inside, variable, *(self._put_in(x, kept, used) for x in limits))
            if isinstance(node, w.DerivativeOf) and (point := self._put_in(variable, kept, used)) != variable:
                return w.SumOver(whole, variable, w.Listing(point))
            return whole
        return w.written(node.func(*(self._put_in(x, kept, used) for x in node.args)))

    def _key(self, name: Basic) -> Basic:
        return name.notation(*map(self.put_in, name.arguments)) if isinstance(name, Named) else name

    def _with_arguments(self, name: Basic, kept: frozenset[Basic], used: dict[Basic, Definition]) -> Basic:
        if not isinstance(name, Named):
            return name
        return name.notation(*(self._put_in(x, kept, used) for x in name.arguments))
