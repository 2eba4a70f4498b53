"""One of the five functions that determine a lifetime, as an author types it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.domain import Domain
from derive.kernel.floats import Inexact
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.numbers import exact
from derive.kernel.plain import plain
from derive.lifetimes.pieces import Piece, joined, pieces_of
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_TIME_NAMES = ("t", "x", "u", "s", "y", "z", "time", "age")
_MISSING = sp.Dummy("missing")


@dataclass(frozen=True)
class Kind:
    """A function's name, its notation on `Lifetime`, and its values before the first failure and after the last."""

    name: str
    notation: str
    before: Basic
    after: Basic

    def of(self, law: Lifetime, time: Basic) -> w.Written:
        return getattr(law, self.notation)(time)


KINDS = {
    "hazard": Kind("hazard rate", "_hazard", S.Zero, oo),
    "cumulative_hazard": Kind("cumulative hazard", "_cumulative_hazard", S.Zero, oo),
    "reliability": Kind("reliability function", "_reliability", S.One, S.Zero),
    "cdf": Kind("distribution function", "_failure", S.Zero, S.One),
    "density": Kind("density", "_density", S.Zero, S.Zero),
}


@dataclass(frozen=True)
class GivenFunction:
    """Its `pieces` are in t, and the author's variable is `time`."""

    key: str
    pieces: tuple[Piece, ...]
    time: Basic
    assumed: Domain
    """What the author said of the symbols."""
    domain: Domain
    """That, and that a symbol of which nothing is said is positive."""
    is_rounded: bool = False
    """Whether sympy has worked typed decimals into a long float from which they cannot be read back."""

    @property
    def kind(self) -> Kind:
        return KINDS[self.key]

    @property
    def living(self) -> tuple[Piece, ...]:
        """The pieces on which units fail."""
        return tuple(x for x in self.pieces if x.formula not in (self.kind.before, self.kind.after))

    @property
    def symbols(self) -> set[Basic]:
        return {x for piece in self.pieces for part in (piece.formula, piece.lower) for x in part.free_symbols} - {t}

    def formula(self, time: Basic) -> Basic:
        pieces = [replace(x, formula=x.at(time)) for x in self.pieces if x.formula != oo]
        return joined(pieces, time)


def read(key: str, given: Any, variable: Any, assuming: Any) -> GivenFunction:
    kind = KINDS[key]
    try:
        expr = meaning(given) if isinstance(given, w.Written | sp.Float) else exact(given)
    except InputError as error:
        raise InputError(f"the {kind.name}: {error.message}") from None
    if not isinstance(expr, sp.Expr) or has_unknowns(expr) or expr.has(sp.I) or expr in (S.NaN, oo, -oo, sp.zoo):
        raise InputError(f"the {kind.name} must be a real formula in time, not {given!r}")
    time, assumed = _time_in(expr, variable, kind), Domain.of(assuming)
    parameters = expr.free_symbols - {time}
    if t.name in {x.name for x in parameters}:
        raise InputError("t stands for time, so a parameter needs another symbol")
    if any(time in x.free_symbols for x in assumed.conditions):
        raise InputError(f"assuming= is for the parameters; give the range of {time} with a Piecewise")
    unsigned = [
        x for x in parameters if x.is_real is None and assumed.range(x).lower == -oo < 0 < assumed.range(x).upper
    ]
    domain = Domain.of([assumed, *(x > 0 for x in unsigned)])
    pieces = _filled(pieces_of(_with_cases(expr.xreplace({time: t})), t, domain, gap=_MISSING), kind)
    return GivenFunction(key, pieces, time, assumed, domain, expr.has(Inexact))


def _time_in(expr: Basic, variable: Any, kind: Kind) -> Basic:
    by_name = {symbol.name: symbol for symbol in expr.free_symbols}
    if len(by_name) < len(expr.free_symbols):
        raise InputError(f"the {kind.name} holds two different symbols with one name; make each symbol once")
    if variable is None:
        return next((by_name[name] for name in _TIME_NAMES if name in by_name), t)
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"variable= must be the symbol that stands for time, not {variable!r}")
    return variable


def _with_cases(expr: Basic) -> Basic:
    """Steps, maxima and absolute values of time as cases."""
    expr = expr.replace(
        lambda x: isinstance(x, sp.Heaviside | sp.Abs) and x.has(t),
        lambda x: sp.Piecewise(
            (-x.args[0] if isinstance(x, sp.Abs) else 0, x.args[0] < 0),
            (x.args[0] if isinstance(x, sp.Abs) else 1, True),
        ),
    )
    expr = expr.replace(lambda x: isinstance(x, sp.Max | sp.Min) and x.has(t), lambda x: x.rewrite(sp.Piecewise))
    return sp.piecewise_fold(expr)


def _filled(pieces: tuple[Piece, ...], kind: Kind) -> tuple[Piece, ...]:
    """No unit fails before the first case, and none is left after the last."""
    filled = []
    for index, piece in enumerate(pieces):
        if piece.formula == _MISSING:
            if 0 < index < len(pieces) - 1 and kind.before != kind.after:
                raise InputError(f"the {kind.name} has no formula for {plain(piece.condition(t))}")
            piece = replace(piece, formula=kind.after if index else kind.before)
        filled.append(piece)
    if len(filled) > 1 and filled[-1].formula == oo:
        filled[-2:] = replace(filled[-2], has_upper=False), replace(filled[-1], has_lower=True)
    return tuple(filled)
