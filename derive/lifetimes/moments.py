"""Means, variances and mean residual lives, as areas under R(t)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, S, Symbol, oo

from derive.calculus.integrals import work
from derive.errors import InputError, StepError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import Tabulated
from derive.kernel.meaning import meaning
from derive.kernel.solution import Solution
from derive.kernel.text import Text, say
from derive.kernel.written import IntegralOf, Over, Plus, Times, Written
from derive.lifetimes import theorems
from derive.lifetimes.arithmetic import finished, tidied, turned
from derive.lifetimes.curves import by_cases, on_piece, while_alive
from derive.lifetimes.pieces import Piece, piece_at
from derive.lifetimes.questions import Working, chain_of, in_range, paragraph, set_out
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_NUMERICALLY = "The integral is evaluated numerically."
_ENDLESS = "this lifetime has an infinite mean, so its mean residual life is infinite at every age"
_SPECIAL = (Tabulated, sp.Integral, sp.erf, sp.erfc, sp.uppergamma, sp.lowergamma)


def moment_working(law: Lifetime, order: int) -> Working:
    quantity = law._mean if order == 1 else law._second_moment
    chain = law._chain(quantity, where=law._parameters)
    cited = theorems.mean_is_area if order == 1 else theorems.second_moment_is_area
    chain = chain.by(cited(quantity, law._reliability(t)))
    weight = [] if order == 1 else [sp.Integer(2), t]
    try:
        areas = chain.equals(_areas(law._pieces, t, S.Zero, weight))
    except StepError:
        if not _has_heavy_tail(law, order):
            raise
        moment = "mean" if order == 1 else "variance"
        raise InputError(f"this lifetime's reliability falls so slowly that its {moment} is infinite") from None
    return _integrated(law, areas)


def variance_working(law: Lifetime) -> Working:
    mean = law.mean()
    if mean.expr == oo:
        raise InputError("this lifetime has an infinite mean, so it has no variance")
    second = moment_working(law, 2)
    block = Block(law._whose("Second moment"), second.lead, second.chain)
    chain = law._chain(law._variance, where=law._parameters).equals(law._second_moment - law._mean**2)
    chain = chain.using(second.chain, chain_of(mean), giving=oo if second.chain.last == oo else None)
    return Working(finished(chain), (*mean.blocks, *second.rests_on, block))


def mean_residual_life(law: Lifetime, age: Basic) -> Solution:
    name, pieces = "Mean residual life", while_alive(law, age)

    def residual(time: Basic) -> Written:
        return law._named("m@(#1)", _area_beyond(law, t) / law._reliability(t), time)

    if piece := piece_at(law._pieces, age, law._valued_domain):
        chain = law._chain(residual(age), in_range(age), where=law._parameters)
        return set_out(law, law._residual_working(chain, age, piece), name, law._unit)
    found = {x: law._residual_working(on_piece(law, residual(age), x, age), age, x) for x in pieces}
    return by_cases(law, name, residual, age, found, law._unit)


def residual_working(law: Lifetime, chain: Derivation, age: Basic, piece: Piece) -> Working:
    beyond = _area_beyond(law, age)
    area = Derivation(beyond, chain.domain, law._parameters)
    try:
        area = area.equals(_areas(law._pieces[law._pieces.index(piece) :], beyond.variable, age, []))
    except StepError:
        if not _has_heavy_tail(law, 1):
            raise
        raise InputError(_ENDLESS) from None
    found = _integrated(law, area)
    if found.chain.last == oo:
        raise InputError(_ENDLESS)
    chain = law._chain(chain.start, found.chain.domain, where=law._parameters)
    chain = chain.by(theorems.residual_life_is_area(chain.start, law._reliability, beyond.variable, age))
    chain = chain.equals(Over(found.chain.last, piece.at(age)))
    if chain.expr.free_symbols:
        chain = chain.equals(tidied(chain.last))
    title = say("Area under {R} beyond {age}", R=law._reliability(beyond.variable), age=age)
    if len(law._pieces) > 1 and age.free_symbols:
        title = say("{title}, for {stretch}", title=title, stretch=piece.condition(age))
    return Working(finished(chain), (*found.rests_on, Block(title, found.lead, found.chain)))


def running_variable(law: Lifetime, *others: Basic) -> Basic:
    """A variable of integration that stands for nothing else."""
    taken = law._authors_names | {x.name for other in (law._time, *others) for x in other.free_symbols}
    return Symbol(next(x for x in ("u", "s", "v", "w", "y", "z", "u_0") if x not in taken), positive=True)


def _area_beyond(law: Lifetime, age: Basic) -> IntegralOf:
    u = running_variable(law, age)
    return IntegralOf(law._reliability(u), u, age, oo)


def _areas(pieces: Sequence[Piece], x: Basic, start: Basic, weight: list[Basic]) -> Basic:
    def body(piece: Piece) -> Basic:
        return Times(*weight, *([] if piece.formula == 1 else [piece.at(x)]))

    return Plus(
        *(
            IntegralOf(body(piece), x, piece.lower if index else start, piece.upper)
            for index, piece in enumerate(pieces)
            if not piece.is_over
        )
    )


def _has_heavy_tail(law: Lifetime, order: int) -> bool:
    """Whether R(t) falls no faster than t^-order. A step between two integrals that then diverge is refused."""
    tail = meaning(law._pieces[-1].at(t), tuple(law._parameters.items()))
    return not tail.has(*_SPECIAL) and bool(sp.limit(t**order * tail, t, oo).is_extended_positive)


def _is_beyond_rules(survival: Basic, x: Basic) -> bool:
    """A tabulated function, or the exponential of an exponential: looking for an antiderivative only costs time."""
    inner = (y for outer in survival.atoms(sp.exp) for y in outer.args[0].atoms(sp.exp))
    return any(y.has(x) for y in (*survival.atoms(*_SPECIAL), *inner))


def _integrated(law: Lifetime, chain: Derivation) -> Working:
    if any(_is_beyond_rules(x.function, x.variables[0]) for x in chain.expr.atoms(sp.Integral)):
        lead = "The integral is left as it stands." if chain.expr.free_symbols else _NUMERICALLY
        return Working(chain.evaluate(), law._groundwork, lead)
    worked = work(chain)
    chain = finished(worked.chain) if worked.closed else worked.chain.evaluate()
    chain = chain.equals(turned(chain.last))
    sentences = [note for note in worked.notes if isinstance(note, Text)]
    if len(sentences) < len(worked.notes):
        return Working(chain, (*law._groundwork, Block("About the integral", *worked.notes)))
    return Working(chain, law._groundwork, paragraph(*sentences) if sentences else None)
