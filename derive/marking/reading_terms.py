"""A run of factors as one node: how far an exponent, a function without brackets or a slash reaches."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.kernel import written as w
from derive.marking import reading_functions as functions
from derive.marking.reading_faults import Forks, TooLarge, Unreadable
from derive.marking.reading_functions import quantity
from derive.marking.reading_limits import MOST_NESTING, MOST_TYPED_DIGITS
from derive.marking.reading_numbers import numeral
from derive.marking.reading_templates import Prefix
from derive.marking.reading_tokens import Piece


@dataclass
class Script:
    """What follows ^ or _, or else a ! or %. `bare` is for one with no brackets round it."""

    sign: str
    items: list[Any] = field(default_factory=list)
    negative: bool = False
    bare: bool = False


@dataclass
class Factor:
    """`joint` is the sign before it, if any. `items` are those inside it, if it is a bracket."""

    first: Piece
    base: Any
    scripts: list[Script]
    joint: str = ""
    negative: bool = False
    items: list[Basic] | None = None


def product(factors: list[Basic]) -> Basic:
    return factors[0] if len(factors) == 1 else w.Times(*map(quantity, factors))


class Term:
    """Takes its factors from the left."""

    def __init__(self, factors: list[Factor], forks: Forks, depth: int = 0) -> None:
        self.rest, self.forks, self.depth = factors[::-1], forks, depth

    def node(self) -> Basic:
        done = [self._next()]
        while self.rest:
            factor = self.rest[-1]
            if factor.joint == "/":
                below = [self._next()]
                while self._is_beside() and not self.forks.second("slash"):
                    below.append(self._next())
                done = [w.Over(quantity(product(done)), quantity(product(below)))]
            elif factor.joint == "C":
                done[-1] = w.Call(sp.binomial, quantity(done[-1]), quantity(self._next()))
            else:
                following = self._next()
                done[-1:] = self._side_by_side(done[-1], following, factor)
        return product(done)

    def _is_beside(self) -> bool:
        return bool(self.rest) and not self.rest[-1].joint

    def _side_by_side(self, left: Basic, right: Basic, factor: Factor) -> list[Basic]:
        power = _power_of_ten(right)
        if factor.joint and power is not None and (left.is_Integer or isinstance(left, w.Rounded)):
            value, place = (left, 0) if left.is_Integer else (left.shown, left.place)
            if abs(place + power) <= MOST_TYPED_DIGITS:
                return [numeral(int(value / sp.Integer(10) ** place), place + power, True)]
        if not factor.joint and left.is_Integer and factor.first.type == "STACK" and isinstance(right, w.Over):
            proper = all(x.is_Integer for x in right.args) and right.args[0] < right.args[1]
            if proper and (factor.first.text == "vulgar" or self.forks.second("mixed number")):
                return [w.Plus(left, right)]
        numbers = factor.first.type == "NUMBER" and (left.is_Integer or isinstance(left, w.Rounded))
        if numbers and not factor.joint:
            raise Unreadable("two numbers stand side by side with no sign between them", factor.first.at)
        return [left, right]

    def _next(self) -> Basic:
        factor = self.rest.pop()
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise TooLarge(f"functions are nested more than {MOST_NESTING} deep", factor.first.at)
        try:
            if isinstance(factor.base, Prefix) and not factor.scripts:
                node = factor.base.apply(self._remainder())
            elif factor.first.type == "FUNCTION":
                node = self._function(factor)
            else:
                node = self._scripted(factor.base, factor.scripts, factor)
            return w.Minus(quantity(node)) if factor.negative else node
        except Unreadable:
            raise
        except ValueError as fault:
            raise Unreadable(str(fault), factor.first.at) from None
        finally:
            self.depth -= 1

    def _remainder(self) -> Basic:
        if not self._is_beside():
            raise ValueError("a function or operator has nothing to act on")
        return quantity(self.node())

    def _function(self, factor: Factor) -> Basic:
        function, scripts = factor.base, {script.sign: script for script in factor.scripts}
        if len(scripts) < len(factor.scripts) or scripts.keys() - {"^", "_"} or not self._is_beside():
            raise ValueError(f"“{factor.first.text}” has nothing to act on")
        below = [_value(scripts["_"])] if "_" in scripts and scripts["_"].negative else []
        below = below or (scripts["_"].items if "_" in scripts else [])
        if not all(isinstance(x, Basic) for x in below):
            raise ValueError("a function in a subscript needs brackets")
        above = _value(scripts["^"]) if "^" in scripts else None
        if functions.is_binder(function, below):
            return functions.bound(function, below, above, self._remainder())
        if (bracket := self.rest[-1]).items is not None:
            self.rest.pop()
            arguments = [bracket.base] if function == "size" else bracket.items
            return self._scripted(functions.scripted(function, below, above, arguments), bracket.scripts, bracket)
        argument = [self._next()]
        while function != "size" and self._is_beside() and self.rest[-1].first.type not in ("FUNCTION", "CALL"):
            ahead = self.rest[-1].first
            plain = ahead.type == "NAME" and not ahead.spaced and function != "sqrt"
            if not plain and not self.forks.second("function"):
                break
            argument.append(self._next())
        node = product(argument)
        if function in (sp.sin, sp.cos, sp.tan) and self._is_short("/") and self.forks.second("function"):
            node = w.Over(quantity(node), quantity(self._next()))
        return functions.scripted(function, below, above, [node])

    def _is_short(self, joint: str) -> bool:
        """Whether one number or name comes next, after `joint`."""
        if not self.rest or self.rest[-1].joint != joint:
            return False
        return self.rest[-1].first.type in ("NAME", "NUMBER") and self.rest[-1].base is not S.Exp1

    def _is_bracket(self) -> bool:
        """Whether a bracket that holds the variable follows, with no space or sign before it."""
        ahead = self.rest[-1] if self._is_beside() else None
        return bool(
            ahead and ahead.items and not ahead.first.spaced and any(map(_is_variable, ahead.base.free_symbols))
        )

    def _scripted(self, base: Any, scripts: list[Script], factor: Factor) -> Basic:
        if len(scripts) > MOST_NESTING:
            raise TooLarge(f"more than {MOST_NESTING} powers or factorials follow one another", factor.first.at)
        if not isinstance(base, Basic):
            raise ValueError("a function or operator has nothing to act on")
        signs = [script.sign for script in scripts]
        if "_" in signs:
            if sorted(signs) != ["^", "_"] or factor.items is None:
                raise ValueError("only a name can have a subscript")
            return _between(quantity(base), scripts[signs.index("_")], _value(scripts[signs.index("^")]))
        for index, script in enumerate(scripts):
            if script.sign == "%":
                base = w.Percent(quantity(base))
            elif script.sign == "!":
                if index and signs[index - 1] == "!":
                    raise ValueError("write (n!)! for a factorial of a factorial, or the product that n!! stands for")
                base = w.Call(sp.factorial, quantity(base))
            elif script.bare or signs[index + 1 : index + 2] == ["^"]:
                return _power(base, self._exponent(base, script, scripts[index + 1 :], factor))
            else:
                base = _power(base, _value(script))
        return base

    def _exponent(self, base: Basic, script: Script, higher: list[Script], factor: Factor) -> Basic:
        """Powers group from the right, and e^-λt takes in its t."""
        if len(script.items) != 1:
            raise ValueError("an exponent is one quantity")
        parts = [quantity(Term([], self.forks)._scripted(script.items[0], higher, factor))]
        below = None
        if base is S.Exp1 and script.bare:
            while self._is_short("") or (script.negative and self._is_short("*")):
                ahead = self.rest[-1]
                sure = script.negative and not ahead.first.spaced and not ahead.joint
                if not sure and self.forks.second("exponent"):
                    break
                parts.append(self._next())
            # With no variable in the exponent so far, e^-2(t - 1) may take in its bracket.
            constant = not any(map(_is_variable, sp.Tuple(*parts).free_symbols))
            if constant and self._is_bracket() and self.forks.second("exponent"):
                parts.append(self._next())
            if script.negative and self._is_short("/") and not self.forks.second("exponent"):
                below = quantity(self._next())
        elif parts[0] == 1 and not script.negative and self._is_short("/") and not self.forks.second("exponent"):
            below = quantity(self._next())
        exponent = product(parts) if below is None else w.Over(product(parts), below)
        return w.Minus(exponent) if script.negative else exponent


def _power(base: Basic, exponent: Basic) -> Basic:
    return w.Call(sp.exp, exponent) if base is S.Exp1 else w.Power(quantity(base), exponent)


def _value(script: Script) -> Basic:
    if len(script.items) != 1:
        raise ValueError("an exponent or a limit is one quantity")
    return w.Minus(quantity(script.items[0])) if script.negative else quantity(script.items[0])


def _power_of_ten(node: Basic) -> int | None:
    if not isinstance(node, w.Power) or node.args[0] != 10:
        return None
    exponent = node.args[1]
    size = exponent.args[0] if isinstance(exponent, w.Minus) else exponent
    return (int(size) if size is exponent else -int(size)) if size.is_Integer else None


def _is_variable(symbol: Basic) -> bool:
    return str(symbol) in ("t", "u", "x", "y")


def _between(body: Basic, below: Script, upper: Basic) -> Basic:
    """[F(t)] from one end to the other."""
    start = below.items[0] if len(below.items) == 1 else None
    if isinstance(start, w.Claim) and len(start.links) == 1 and start.links[0][1] == "=":
        return w.Bar(body, functions.variable(start.args[0]), quantity(start.args[2]), upper)
    symbols = body.free_symbols
    usual = symbols if len(symbols) == 1 else set(filter(_is_variable, symbols))
    if len(usual) != 1:
        raise ValueError("say which variable runs between the ends, as in […]_{t=0}^{1}")
    return w.Bar(body, next(iter(usual)), _value(below), upper)


def integral_limits(scripts: list[Script]) -> list[Basic]:
    if sorted(script.sign for script in scripts) != ["^", "_"]:
        raise ValueError("an integral needs a lower and an upper limit")
    return [_value(script) for script in sorted(scripts, key=lambda script: script.sign != "_")]
