"""The places that a formula's own constants mark, where it may rise or fall too briefly for sampling to notice."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import sympy as sp
from mpmath import mp
from sympy import Basic, S
from sympy.core.function import Application, AppliedUndef

from derive.kernel import quadrature
from derive.kernel.corners import turning_quantities
from derive.kernel.inert import InertPower
from derive.kernel.quadrature import Mark, Undecided, Undefined

if TYPE_CHECKING:
    from derive.kernel.evaluation import Evaluation

_NO_VALUE = (Undefined, Undecided, ZeroDivisionError, ValueError, OverflowError)
_WITHOUT_SCALE = (sp.log, sp.Abs, sp.sign, sp.Max, sp.Min, sp.Piecewise, sp.Heaviside, AppliedUndef)
_COUNTING = (sp.factorial, sp.gamma, sp.binomial, sp.RisingFactorial, sp.FallingFactorial)
# xⁿ exp(-x) has a peak whose width is 1/√n of its place. Up to this power it is too broad to miss.
_GENTLE_POWER = 12


@dataclass(frozen=True)
class Landmarks:
    """For formulas in `variable` between two ends, with the other symbols as in `run`. It may take `whole` steps."""

    run: Evaluation
    variable: Basic
    lower: Any
    upper: Any
    whole: bool = False

    def marks(self, body: Basic) -> list[Mark]:
        found = self._crossings(body)
        for term in _terms(body, self.variable):
            if self._is_sharp(term):
                with suppress(*_NO_VALUE):
                    found += quadrature.peaks(partial(self._at, term), self.lower, self.upper)
        return list(dict.fromkeys(found))

    def corners(self, body: Basic) -> list[Any]:
        """Where a case or an absolute value turns on something that is no polynomial, such as ln x > 3."""
        gaps = [x for x in turning_quantities(body) if not x.is_polynomial(self.variable)]
        gaps += [x.args[0] - x.args[1] for x in body.atoms(sp.KroneckerDelta)]
        return [x for gap in gaps if gap.count(self.variable) == 1 for x in self._solved(gap, mp.zero)]

    def _crossings(self, body: Basic) -> list[Mark]:
        """Each place where a quantity reaches the size at which it begins to matter, and how soon it doubles."""
        found = []
        for quantity, scale in _thresholds(body, self.variable):
            with suppress(*_NO_VALUE):
                size = abs(self.run.value(scale))
                for level in (size, -size):
                    others = self._solved(quantity, 2 * level) or self._solved(quantity, level / 2)
                    for place in self._solved(quantity, level) if others else ():
                        if min(self.lower, self.upper) < place < max(self.lower, self.upper):
                            found.append(Mark(place, min(abs(place - x) for x in others)))
        if any(x.width < abs(x.place) * mp.eps * 2**20 for x in found):
            raise Undecided("it changes over too short a distance for the digits in use")
        return found

    def _is_sharp(self, term: Basic) -> bool:
        """Whether a term may have a peak, of its own making, that is narrow for its place."""
        for node in _nodes(term, self.variable):
            if isinstance(node, _COUNTING):
                return True
            if isinstance(node, sp.Pow | InertPower | sp.exp):
                base, exponent = (S.Exp1, *node.args)[-2:]
                sums = (exponent, base) if exponent.is_negative else (exponent,)
                if any(x.is_Add and x.count(self.variable) > 1 for x in sums):
                    return True
                with suppress(*_NO_VALUE):
                    if not exponent.has(self.variable) and abs(self.run.value(exponent)) > _GENTLE_POWER:
                        return True
        return any(x.width * _GENTLE_POWER < abs(x.place) for x in self._crossings(term))

    def _at(self, term: Basic, x: Any) -> Any:
        if not self.whole:
            return self.run.with_values({self.variable: x}, term)
        # With the next term too, since every other one may be 0.
        k = self.lower + mp.floor(x - self.lower)
        return max(abs(self.run.with_values({self.variable: k + step}, term)) for step in (0, 1))

    def _solved(self, quantity: Basic, level: Any) -> list[Any]:
        """Where a quantity that holds the variable once is at `level`, found by undoing one operation after another."""
        if quantity == self.variable:
            return [level]
        inner = next(x for x in quantity.args if x.has(self.variable))
        try:
            levels = _undone(quantity, inner, [self.run.value(x) for x in quantity.args if x is not inner], level)
        except _NO_VALUE:
            return []
        return [x for each in levels if mp.isfinite(each) for x in self._solved(inner, each)]


def _undone(node: Basic, inner: Basic, others: list[Any], level: Any) -> list[Any]:
    """The real values of `inner` at which `node` is at `level`."""
    if node.is_Add:
        return [level - mp.fsum(others)]
    if node.is_Mul:
        return [level / mp.fprod(others)]
    if isinstance(node, sp.log):
        return [mp.exp(level)] if abs(level) < 1e4 else []
    if isinstance(node, sp.Abs):
        return [level, -level] if level >= 0 else []
    if isinstance(node, sp.exp):
        return [mp.log(level)] if level > 0 else []
    if not isinstance(node, sp.Pow | InertPower):
        return []
    (other,) = others
    if inner is not node.args[0]:
        return [mp.log(level, other)] if level > 0 and other > 0 else []
    root = abs(level) ** (1 / other)
    if mp.isint(other) and not mp.isint(other / 2):
        return [mp.sign(level) * root]
    return [] if level < 0 else [root, -root] if mp.isint(other) else [root]


def _nodes(expr: Basic, variable: Basic) -> Iterator[Basic]:
    if variable in expr.free_symbols:
        yield expr
        for part in expr.args:
            yield from _nodes(part, variable)


@lru_cache(maxsize=1024)
def _thresholds(body: Basic, variable: Basic) -> tuple[tuple[Basic, Basic], ...]:
    """Quantities, each with the size at which it matters: 1 in a function's argument, and c in a sum with c."""
    found: list[tuple[Basic, Basic]] = []
    for node in _nodes(body, variable):
        if node.is_Add:
            constant, rest = node.as_independent(variable, as_Add=True)
            if constant != 0:
                found += [(x, constant) for x in sp.Add.make_args(rest) if x.as_independent(variable)[1] != variable]
        elif isinstance(node, sp.exp):
            found += [(x, S.One) for x in dict.fromkeys((node.args[0], *sp.Add.make_args(node.args[0])))]
        elif isinstance(node, sp.Pow | InertPower) and not node.args[0].has(variable):
            found.append((node.args[1], 1 / sp.log(node.args[0], evaluate=False)))
        elif isinstance(node, Application) and not isinstance(node, _WITHOUT_SCALE) and isinstance(node, sp.Expr):
            # Beside a parameter c, as in the incomplete gamma function, the change comes within √c of c.
            fixed = [x for x in node.args if not x.has(variable)]
            found += [(x, S.One) for x in node.args]
            found += [(sp.Add(x, -c, evaluate=False), sp.sqrt(c)) for x in node.args for c in fixed if c != 0]
    return tuple(dict.fromkeys(x for x in found if x[0].count(variable) == 1))


@lru_cache(maxsize=1024)
def _terms(body: Basic, variable: Basic) -> tuple[Basic, ...]:
    """The terms of sums in which the variable comes more than once, so that two effects can meet in a peak."""
    sums = (x for x in _nodes(body, variable) if x.is_Add or isinstance(x, sp.Max))
    return tuple(dict.fromkeys(term for x in sums for term in x.args if term.count(variable) > 1))
