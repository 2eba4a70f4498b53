"""The functions of time that describe a lifetime, each found from R(t) piece by piece."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, S

from derive.calculus.derivatives import differentiate
from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Over, Written, replace
from derive.lifetimes import theorems
from derive.lifetimes.arithmetic import finished, minus_logarithm, tidied
from derive.lifetimes.pieces import Piece, joined, piece_at
from derive.lifetimes.questions import Working, chain_of, in_range, set_out
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

Curve = Callable[[Basic], Written]
OnPiece = Callable[[Derivation, Piece], Working]


def density(law: Lifetime, time: Basic) -> Solution:
    return _curve(law, time, "Density", law._density, law._density_working, law._pieces)


def hazard(law: Lifetime, time: Basic) -> Solution:
    return _curve(law, time, "Hazard rate", law._hazard, law._hazard_working, while_alive(law, time))


def cumulative_hazard(law: Lifetime, time: Basic) -> Solution:
    pieces = while_alive(law, time)
    return _curve(law, time, "Cumulative hazard", law._cumulative_hazard, law._cumulative_hazard_working, pieces)


def while_alive(law: Lifetime, time: Basic) -> tuple[Piece, ...]:
    """The pieces on which R(t) > 0. Refuses a time beyond them."""
    if (piece := piece_at(law._pieces, time, law._valued_domain)) and piece.is_over:
        raise InputError(f"every unit has failed by time {piece.lower}, so this is not defined at {time}")
    return tuple(piece for piece in law._pieces if not piece.is_over)


def on_piece(law: Lifetime, start: Basic, piece: Piece, time: Basic) -> Derivation:
    return law._chain(start, piece.inside(time), where=law._parameters)


def by_cases(
    law: Lifetime, name: str, curve: Curve, time: Basic, found: dict[Piece, Working], unit: str = ""
) -> Solution:
    """A function of `time`, from its working on each piece."""
    name, workings = law._whose(name), list(found.values())
    items: list[object] = []
    if len(law._pieces) == 1:
        chain = workings[0].chain
        items += [workings[0].lead, chain]
    else:
        for piece, working in found.items():
            if len(found) == 1 or not _is_plain(working):
                items += [say("For {stretch}:", stretch=piece.condition(time)), working.lead, working.chain]
        chain = workings[0].chain
        if len(found) > 1:
            pieces = [x.giving(working.chain.last) for x, working in found.items()]
            assumed = [working.chain.domain for working in workings]
            shared = Domain(conditions=frozenset(x for y in assumed for x in y.conditions if not x.has(time)))
            alive = Piece(S.Zero, pieces[-1].upper, S.Zero).inside(time)
            chain = law._chain(curve(time), shared, alive, where=law._parameters).equals(joined(pieces, time))
            items += ["Altogether:" if items else None, chain]
    rests_on = (block for working in workings for block in working.rests_on)
    return Solution(*law._introduction, *rests_on, Block(name, *items), Answer.of(chain, name, unit))


def _is_plain(working: Working) -> bool:
    """Whether it only repeats a given, or says that nothing happens on a stretch."""
    return len(working.chain.steps) == 1 and not working.chain.steps[0].theorems


def _curve(law: Lifetime, time: Basic, name: str, curve: Curve, work: OnPiece, pieces: tuple[Piece, ...]) -> Solution:
    x = law._time
    piece = None if time == x else piece_at(law._pieces, time, law._valued_domain)
    found = {each: work(on_piece(law, curve(x), each, x), each) for each in ([piece] if piece else pieces)}
    if time == x:
        return by_cases(law, name, curve, x, found)
    if piece is None:
        function = by_cases(law, name, curve, x, found)
        assert function.working is not None
        blocks, formula = function.blocks, function.working.last
    else:
        working = found[piece]
        stretch = say("For {stretch}:", stretch=piece.condition(x)) if len(law._pieces) > 1 else None
        own = Block(law._whose(name), stretch, working.lead, working.chain)
        blocks, formula = (
            (*law._introduction, *working.rests_on, *([] if _is_plain(working) else [own])),
            working.chain.last,
        )
    value = replace(formula, {x: time})
    if meaning(value).has(S.NaN, S.ComplexInfinity, S.Infinity):
        raise InputError(f"the formula for the {name.lower()}, {formula}, has no finite value at {time}")
    start = curve(time)
    if meaning(start, tuple(law._parameters.items())).has(S.NaN, S.ComplexInfinity):
        # sympy's form of a derivative can be 0/0 at time 0, where the formula just found has a value.
        start = law._named(start.notation.template.replace("_{#2}", "@"), replace(formula, {x: t}), time)
    chain = finished(law._chain(start, in_range(time), where=law._parameters).equals(value))
    title = say("{name} at {time}", name=law._whose(name), time=time)
    return Solution(*blocks, Block(title, chain), Answer.of(chain, law._whose(name)))


def reliability_working(law: Lifetime, chain: Derivation, time: Basic) -> Working:
    line, sought = chain.last, law._reliability(time)
    chain = chain.substitute(law._parameters, "", giving=line)
    if piece := piece_at(law._pieces, time, chain.domain.given(chain.bindings)):
        reason = piece.condition(time) if len(law._pieces) > 1 else None
        return Working(finished(chain.equals(replace(line, {sought: piece.at(time)}), reason)))
    cases = [x.giving(replace(line, {sought: x.at(time)})) for x in law._pieces]
    if line != sought:
        cases = [x if x.formula.has(time) and time.free_symbols else x.giving(tidied(x.formula)) for x in cases]
    return Working(chain.equals(joined(cases, time)))


def density_working(law: Lifetime, chain: Derivation, piece: Piece) -> Working:
    x = law._time
    if not piece.formula.has(t):
        return Working(chain.equals(0), law._groundwork)
    chain = chain.by(theorems.density_is_slope(chain.start, law._reliability(x), x))
    chain = differentiate(chain.equals(replace(chain.last, {law._reliability(x): piece.at(x)})))
    return Working(chain.equals(tidied(chain.last)), law._groundwork)


def hazard_working(law: Lifetime, chain: Derivation, piece: Piece) -> Working:
    x = law._time
    if not piece.formula.has(t):
        return Working(chain.equals(0), law._groundwork)
    slope = law._density_working(on_piece(law, law._density(x), piece, x), piece)
    chain = chain.by(theorems.hazard_is_ratio(chain.start, law._density(x), law._reliability(x)))
    chain = chain.equals(Over(slope.chain.last, piece.at(x)))
    tidy = tidied(chain.last)
    # sympy multiplies a quotient out into several, each over a different multiple of its denominator.
    is_split = sum(sp.denom(term).has(sp.exp) for term in sp.Add.make_args(meaning(tidy)) if sp.denom(term).is_Add) > 1
    return Working(chain if is_split else chain.equals(tidy), (*law._groundwork, *law.density().blocks))


def hazard_from_values(law: Lifetime, time: Basic) -> Solution:
    """f(time)/R(time), each found by itself: for a law whose formulas are too long to carry through a quotient."""
    above, below = law.density(time), law.reliability(time)
    if below.expr == 0:
        raise InputError(f"every unit has failed by time {time}, so the hazard rate is not defined there")
    chain = law._chain(law._hazard(time), in_range(time), where=law._parameters)
    chain = chain.by(theorems.hazard_is_ratio(chain.start, law._density(time), law._reliability(time)))
    chain = chain.using(chain_of(above), chain_of(below))
    chain = chain.equals(tidied(chain.last)) if chain.expr.free_symbols else chain.evaluate()
    return set_out(law, Working(chain, (*below.blocks, *above.blocks)), "Hazard rate")


def hazard_as_slope(law: Lifetime, chain: Derivation, total: Piece) -> Working:
    x = law._time
    chain = chain.by(theorems.hazard_is_slope(chain.start, law._cumulative_hazard(x), x))
    return Working(differentiate(chain.equals(replace(chain.last, {law._cumulative_hazard(x): total.at(x)}))))


def cumulative_hazard_working(law: Lifetime, chain: Derivation, piece: Piece) -> Working:
    x = law._time
    if piece.formula == 1:
        return Working(chain.equals(0), law._groundwork)
    chain = chain.by(theorems.cumulative_hazard_is_logarithm(chain.start, law._reliability(x)))
    survival = piece.at(x)
    chain = chain.equals(-Call(sp.log, survival))
    chain = chain.equals(minus_logarithm(survival))
    total = meaning(minus_logarithm(piece.formula)).replace(sp.log, _logarithm).xreplace({t: x})
    return Working(chain.equals(tidied(chain.last, total)), law._groundwork)


def _logarithm(positive: Basic) -> Basic:
    """ln of a positive product, with its exponentials taken out."""
    factors = sp.Mul.make_args(sp.factor_terms(positive))
    exponents = [x.args[0] for x in factors if isinstance(x, sp.exp)]
    rest = sp.log(sp.Mul(*(x for x in factors if not isinstance(x, sp.exp))))
    return sp.Add(*exponents) + (sp.expand_log(rest) if rest.args and rest.args[0].is_Pow else rest)
