"""Means, variances and mean residual lives, as areas under R(t)."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp
from mpmath import mp
from sympy import Basic, S, Symbol, oo

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import Tabulated
from derive.kernel.evaluation import Evaluation, precision
from derive.kernel.meaning import meaning
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, IntegralOf, LimitOf, Over, Plus, Times, Written, hold
from derive.lifetimes import theorems
from derive.lifetimes.arithmetic import finished, tidied
from derive.lifetimes.curves import by_cases, on_piece, while_alive
from derive.lifetimes.pieces import Piece, piece_at
from derive.lifetimes.questions import Working, chain_of, in_range, set_out
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

NUMERICALLY = "The integral has no closed form here, so it is evaluated numerically."
_SPECIAL = (Tabulated, sp.Integral, sp.erf, sp.erfc, sp.uppergamma, sp.lowergamma)


def moment_working(law: Lifetime, order: int) -> Working:
    quantity = law._mean if order == 1 else law._second_moment
    chain = law._chain(quantity, where=law._parameters)
    if has_heavy_tail(law, order):
        limit = LimitOf(Times(t if order == 1 else hold(t) ** order, law._reliability(t)), t, oo)
        lead = say("The tail is so heavy that the integral diverges: {limit}.", limit=Claim(limit, ">", 0))
        return Working(chain.by(theorems.heavy_tail(quantity, facts="heavy tail")), law._groundwork, lead)
    cited = theorems.mean_is_area if order == 1 else theorems.second_moment_is_area
    chain = chain.by(cited(quantity, law._reliability(t)))
    weight = [] if order == 1 else [sp.Integer(2), t]
    return _integrated(law, chain.equals(_areas(law._pieces, t, S.Zero, weight)))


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
    if has_heavy_tail(law, 1):
        raise InputError("this lifetime has an infinite mean, so its mean residual life is infinite at every age")
    beyond = _area_beyond(law, age)
    area = Derivation(beyond, chain.domain, law._parameters)
    area = area.equals(_areas(law._pieces[law._pieces.index(piece) :], beyond.variable, age, []))
    found = _integrated(law, area)
    chain = chain.by(theorems.residual_life_is_area(chain.start, beyond, law._reliability(age)))
    chain = chain.equals(Over(found.chain.last, piece.at(age)))
    if chain.expr.free_symbols:
        chain = chain.equals(tidied(chain.last))
    title = say("Area under {R} beyond {age}", R=law._reliability(beyond.variable), age=age)
    if len(law._pieces) > 1 and age.free_symbols:
        title = say("{title}, for {stretch}", title=title, stretch=piece.condition(age))
    return Working(finished(chain), (*found.rests_on, Block(title, found.lead, found.chain)))


def has_heavy_tail(law: Lifetime, order: int) -> bool:
    """Whether t^order R(t) fails to tend to 0, which makes that moment infinite."""
    tail = t**order * meaning(law._pieces[-1].formula)
    if tail == 0 or tail.has(*_SPECIAL):
        return False
    verdicts = set()
    for point in itertools.islice(
        law._valued_domain.points(tail.free_symbols - {t}), 8 if tail.free_symbols - {t} else 1
    ):
        with precision(900):
            near, far = (Evaluation(point | {t: mp.mpf(10) ** power})(tail) for power in (40, 80))
            verdicts.add(bool(far > 0 and far >= near * (1 - mp.mpf(10) ** -9)))
    if len(verdicts) > 1:
        moment = "mean" if order == 1 else "variance"
        raise InputError(f"the {moment} is infinite for some values of the symbols: exclude them with assuming=")
    return verdicts.pop()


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


def _integrated(law: Lifetime, chain: Derivation) -> Working:
    from derive.calculus.integrals import integrate

    if not any(x.function.has(*_SPECIAL) for x in chain.expr.atoms(sp.Integral)):
        chain = integrate(chain)
    if not chain.expr.has(sp.Integral):
        return Working(finished(chain), law._groundwork)
    lead = "The integral has no closed form here." if chain.expr.free_symbols else NUMERICALLY
    return Working(chain.evaluate(), law._groundwork, lead)
