"""What the working of integrals and of sums share: moves, the conditions they need, and the outcome."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus.algebra import tidied
from derive.calculus.rewriting import innermost, outermost
from derive.errors import InputError
from derive.kernel.arrange import is_negative
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named, definition_of
from derive.kernel.plain import plain
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Instance
from derive.kernel.written import (
    AllOf,
    Binder,
    Claim,
    Minus,
    Plus,
    Rounded,
    SumOver,
    Times,
    Words,
    is_statement,
    replace,
    written,
)

NO_CLOSED_FORM = "No closed form was found."
SYMPY_WORK = 700_000
_MOST_LINES = 24
_LARGEST_SHOWN = 10**60


class NoRule(Exception):
    """No known working applies."""


@dataclass(frozen=True)
class Move:
    """What one integral or sum becomes on the next line. The others wait for a move that only `prepares`."""

    result: Any
    reason: Any = None
    cites: Instance | None = None
    prepares: bool = False

    @classmethod
    def by(cls, instance: Instance, node: Binder, setting: Setting) -> Move:
        """The move that cites a theorem, once `node` is seen to be its integral or sum, however it is written."""
        setting.requires_all(instance.condition)
        x = node.variable
        ours, theirs = ([setting.read(part, x) for part in (side.body, *side.limits)] for side in (node, instance.left))
        if ours[1:] != theirs[1:]:
            raise NoRule
        if ours[0] != theirs[0] and sp.powsimp(ours[0] / theirs[0], force=True) != 1:
            inside = sp.Dummy(x.name, **{"integer" if isinstance(node, SumOver) else "real": True})
            sign = "≤" if isinstance(node, SumOver) else "<"
            ends = ours[1:][::-1] if setting.holds(ours[1] > ours[2]) else ours[1:]
            bodies = [setting.value(side[0].xreplace({x: inside})) for side in (ours, theirs)]
            between = Claim(setting.value(ends[0]), sign, inside, sign, setting.value(ends[1]))
            Derivation(bodies[0], [setting.domain.given(setting.bindings), between]).equals(bodies[1])
        # Its condition is now among those of the setting, or follows from them.
        return cls(instance.right, cites=Instance(instance.theorem, node, "=", setting.write(instance.right)))


@dataclass(frozen=True)
class Working:
    """A chain taken as far as it goes, with the `notes` that belong under it on the page.

    Without a `closed` form the last line still holds an integral or a sum, which `evaluate` finds numerically.
    If it `diverges`, the chain ends in ±∞, or is left as it was when not even that is its value.
    """

    chain: Derivation
    notes: tuple[Text | Derivation, ...] = ()
    closed: bool = True
    diverges: bool = False

    def with_a_value(self, asked: Basic, kind: type) -> Derivation:
        """The chain, unless the `kind` of operator in `asked` diverges to no value, not even ±∞."""
        if self.diverges and self.chain.last.has(kind):
            raise InputError(f"{asked} diverges, and has no value")
        return self.chain

    def solution(self, title: str) -> Solution:
        """The working as a whole solution, ending in a number where there is one."""
        if self.diverges and self.chain.last.has(Binder):
            return Solution(Block(title, self.chain.start, *self.notes), Answer(title, Words("diverges")))
        try:
            chain = self.chain if self.diverges else self.chain.evaluate()
        except InputError:
            reason = "no closed form could be checked, and the numerical method does not settle"
            raise InputError(f"{self.chain.last} could not be found: {reason}") from None
        return Solution(Block(title, chain if chain.steps else chain.start, *self.notes), Answer.of(chain, title))


class Setting:
    """What is known of the symbols in a chain, and the conditions that its working has had to add."""

    def __init__(self, chain: Derivation) -> None:
        self.domain, self.bindings = chain.domain, chain.bindings
        self.conditions: list[Basic] = []
        self._names: dict[Basic, Basic] = {}
        self._taken = {str(x) for line in (chain.start, chain.last) for x in line.atoms(sp.Symbol)}

    def read(self, node: Basic, variable: Basic | None = None) -> Basic:
        """Ordinary sympy, in which notation that is free of `variable` stays as a symbol."""
        kept = {}
        while varying := {
            name: definition_of(name)
            for name in outermost(node, lambda x: isinstance(x, Named))
            if name.notation.definition is not None and variable in meaning(name).free_symbols
        }:
            node = replace(node, varying)
        for name in outermost(node, lambda x: isinstance(x, Named | Rounded)):
            if variable not in meaning(name).free_symbols:
                kept[name] = self._names.setdefault(name, sp.Dummy("C", real=True))
        moving = tuple((old, new) for old, new in self.bindings if variable in new.free_symbols)
        return meaning(replace(node, kept), moving)

    def write(self, expr: Any) -> Basic:
        return replace(expr, {symbol: name for name, symbol in self._names.items()})

    def value(self, expr: Basic) -> Basic:
        """`expr` with its notation unfolded and the chain's values put in."""
        unfolded = expr.xreplace({symbol: meaning(name) for name, symbol in self._names.items()})
        return unfolded.xreplace({old: meaning(old, self.bindings) for old, _ in self.bindings})

    def holds(self, condition: Any) -> bool:
        """Whether `condition` is true for every value that the symbols may take."""
        claim = self.value(sp.sympify(condition))
        if claim in (S.true, S.false):
            return bool(claim)
        return always(claim, self.domain.given(self.bindings)).holds

    def requires(self, condition: Any) -> bool:
        """Adds `condition` to those stated on the page, unless it holds already. False if it never can."""
        if self.holds(condition):
            return True
        if self.holds(sp.Not(condition)):
            return False
        if len(free := condition.free_symbols) == 1 and condition.rel_op in "<>":
            (x,) = free
            if (line := linear(condition.gts - condition.lts, x)) is not None:
                condition = x > -line[1] / line[0] if line[0] > 0 else x < -line[1] / line[0]
        self.conditions.append(self.write(condition))
        self.domain &= Domain.of(self.conditions[-1])
        return True

    def requires_all(self, condition: Basic | None) -> None:
        """Requires each relation in a theorem's condition. Raises NoRule if one can never hold."""
        claims = [] if condition is None else condition.args if isinstance(condition, AllOf) else [condition]
        if not all(self.requires(meaning(Claim(*link))) for claim in claims for link in claim.links):
            raise NoRule

    def same(self, one: Basic, other: Any) -> bool:
        return bool(one == other or sp.expand(self.value(one - other)) == 0)

    def signed(self, expr: Basic) -> tuple[Basic, dict[Basic, Basic]]:
        """`expr` in symbols that carry their known signs, as sympy's routines need, and the way back."""
        there = {
            x: sp.Dummy(x.name, **{"positive" if self.holds(x > 0) else "real": True})
            for x in expr.free_symbols
            if not (x.is_positive or x.is_integer)
        }
        return expr.xreplace(there), {new: old for old, new in there.items()}

    def fresh(self, letters: str, **assumptions: bool) -> sp.Symbol:
        """A new variable, named by the first of `letters` that is not in use."""
        name = next((x for x in letters if x not in self._taken), f"{letters[0]}_{len(self._taken)}")
        self._taken.add(name)
        return sp.Symbol(name, **assumptions)

    def notes(self) -> tuple[Text, ...]:
        return (proviso(self.conditions),) if self.conditions else ()


def proviso(conditions: list[Basic]) -> Text:
    return say("This working holds provided that {conditions}.", conditions=listed(conditions))


def linear(expr: Basic, x: Basic) -> tuple[Basic, Basic] | None:
    """(a, b), if `expr` is a x + b."""
    if not expr.has(x) or not expr.is_polynomial(x):
        return None
    slope = sp.diff(expr, x)
    return None if slope.has(x) or slope == 0 else (slope, expr.subs(x, 0))


def scaled(constant: Basic, node: Any) -> Basic:
    """`constant` times a written node, with any minus sign in front."""
    if is_negative(constant):
        return Minus(scaled(-constant, node))
    return written(node if constant == 1 else Times(constant, node))


def put(node: Basic, results: Mapping[Basic, Basic]) -> Basic:
    """`node` with `results` put in, and no brackets round a sum in a sum or a product in a product."""
    if node in results:
        return results[node]
    parts = [put(x, results) for x in node.args]
    if parts == list(node.args):
        return node
    if isinstance(node, Minus) and isinstance(parts[0], Minus):
        return parts[0].args[0]
    if isinstance(node, Times) and 0 in parts:
        return S.Zero
    if isinstance(node, Minus) and parts[0] == 0:
        return S.Zero
    if isinstance(node, Times) and (signs := sum(isinstance(x, Minus) for x in parts)):
        product = Times(*(x.args[0] if isinstance(x, Minus) else x for x in parts))
        return Minus(product) if signs % 2 else product
    if isinstance(node, Plus | Times):
        parts = [x for part in parts for x in (part.args if type(part) is type(node) else [part])]
        parts = [x for x in parts if x != (0 if isinstance(node, Plus) else 1)]
    return written(node.func(*parts))


def with_definitions(chain: Derivation, kind: type) -> Derivation:
    """The chain with each name that stands for an integral, or a sum, replaced by its definition."""
    names = outermost(chain.last, lambda x: isinstance(x, Named))
    if not isinstance(chain.last, Named) and chain.last.has(kind):
        return chain
    definitions = {
        x: definition_of(x) for x in names if x.notation.definition is not None and x.notation.definition.has(kind)
    }
    return _follow(chain, put(chain.last, definitions), None) if definitions else chain


Line = tuple[Basic, list[Move], list[Basic]]
"""A line, the moves that led to it and the conditions that they added."""


def planned(line: Basic, kinds: tuple[type, ...], rule: Callable[[Any], Move | None], setting: Setting) -> list[Line]:
    """The lines that follow when every node of `kinds` takes its next move, until none has one."""
    lines: list[Line] = []
    stated = len(setting.conditions)
    for _ in range(_MOST_LINES):
        moves = {
            node: move for node in innermost(line, lambda x: isinstance(x, kinds)) if (move := rule(node)) is not None
        }
        if not moves:
            return lines
        moves = {node: move for node, move in moves.items() if move.prepares} or moves
        line = put(line, {node: setting.write(move.result) for node, move in moves.items()})
        if isinstance(line, Minus) and line.args[0].is_Rational:
            line = -line.args[0]
        lines.append((line, list(moves.values()), setting.conditions[stated:]))
        stated = len(setting.conditions)
    raise NoRule


def followed(chain: Derivation, lines: list[Line], setting: Setting) -> Derivation:
    """The chain with the planned lines checked and added, and the last of them tidied."""
    chain = copy.copy(chain)
    chain.domain = setting.domain
    for line, moves, conditions in lines:
        reasons = dict.fromkeys([*(x.reason for x in moves if x.reason is not None), *conditions])
        because = listed(reasons, ", ") if reasons else None
        cited = [move.cites for move in moves if move.cites]
        chain = chain.by(*cited, giving=line, because=because) if cited else _follow(chain, line, because)
    if not lines or chain.last.has(Binder) or is_statement(chain.last):
        return chain
    return shortened(chain)


def shortened(chain: Derivation) -> Derivation:
    """The chain with its last line tidied, if that saves the reader anything."""
    setting = Setting(chain)
    line = setting.write(tidied(setting.read(chain.last), chain))
    if any(max(abs(x.p), x.q) > _LARGEST_SHOWN for x in line.atoms(sp.Rational)):
        return chain
    before, after = len(plain(chain.last)), len(str(line))
    return chain.equals(line) if after < (16 if line.is_Rational else 0.9 * before) else chain


def _follow(chain: Derivation, line: Basic, because: Any) -> Derivation:
    return chain.iff(line, because) if is_statement(line) else chain.equals(line, because)
