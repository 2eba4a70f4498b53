"""The time at which a reliability function falls to a level."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from mpmath import mp
from sympy import Basic, oo

from derive.calculus.equations import solve_for
from derive.errors import InputError
from derive.kernel.derivation import Derivation
from derive.kernel.evaluation import Evaluation, Undecided
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.text import Text, say
from derive.kernel.written import Claim
from derive.lifetimes.arithmetic import finished
from derive.lifetimes.pieces import Piece
from derive.lifetimes.questions import Working, paragraph
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime

_BRACKET_BITS = 128


def solved(law: Lifetime, chain: Derivation, level: Basic, relation: str) -> Working:
    piece = _crossing(law, meaning(level), relation, chain)
    if (corner := _at_corner(law, chain, piece, level, relation)) is not None:
        return corner
    chain, lead = within(law, chain, piece, level)
    chain = chain.iff(Claim(piece.formula, relation, level))
    turned = "≤" if relation == "≥" else "="
    if _is_invertible(meaning(piece.formula)):
        try:
            closed = solve_for(t)(chain)
        except InputError:
            closed = chain
        if isinstance(closed.last, Claim) and closed.last.links[0][:2] == (t, turned):
            return Working(closed.evaluate() if len(closed.last.links) == 1 else closed, law._groundwork, lead)
    survival = meaning(law._reliability(t), chain.bindings)
    if survival.free_symbols != {t} or level.free_symbols:
        raise InputError("this reliability function has no closed inverse, so the givens must be numbers")
    time = law._named("{R@}^{-1}(#1)", inverse("R^{-1}(#1)", survival)(t), level)
    chain = chain.iff(Claim(t, turned, time), "$R$ decreases")
    return Working(finished(chain), law._groundwork, paragraph(lead, "The last step is solved numerically."))


def within(law: Lifetime, chain: Derivation, piece: Piece, level: Basic) -> tuple[Derivation, Text | None]:
    """`chain`, a step long, for the times of one piece only; and the sentence that says so."""
    ends = [t >= meaning(piece.lower), piece.upper == oo or t <= meaning(piece.upper)]
    lead = say("The reliability passes {level} in the stretch {stretch}.", level=level, stretch=piece.condition(t))
    narrowed = Derivation(chain.start, [chain.domain, *ends], law._parameters).iff(chain.last)
    return narrowed, lead if len(law._pieces) > 1 else None


def _at_corner(law: Lifetime, chain: Derivation, piece: Piece, level: Basic, relation: str) -> Working | None:
    """The solution where R(t) has just this level at the time when `piece` meets its neighbour."""
    index = law._pieces.index(piece) + (relation == "=")
    if not 0 < index < len(law._pieces):
        return None
    after = law._pieces[index]
    if meaning(after.at(after.lower)) != meaning(level):
        return None
    chain = chain.substitute(law._parameters, "", giving=chain.last)
    reached = Claim(law._reliability(after.lower), "=", level)
    if after.formula.has(t):
        chain = chain.iff(Claim(t, "≤" if relation == "≥" else "=", after.lower), reached)
        return Working(chain, law._groundwork)
    lead = say(
        "The reliability stays at this level for {x}, and the quantile is the first such time.", x=after.condition(t)
    )
    return Working(chain.implies(Claim(t, "≥", after.lower), reached), law._groundwork, lead)


def _is_invertible(survival: Basic) -> bool:
    """Whether t stands in one place, or the function is a quadratic or the exponential of one."""
    inner = survival.args[0] if survival.func.__name__ == "exp" else survival
    return survival.count(t) == 1 or (inner.is_polynomial(t) is True and inner.as_poly(t).degree() <= 2)


def _crossing(law: Lifetime, level: Basic, relation: str, chain: Derivation) -> Piece:
    """Where R stays at the level for a while, a quantile is the start of that time and a reliable life its end."""
    domain = chain.domain.given(tuple(law._parameters.items()))
    for piece, following in zip(law._pieces, law._pieces[1:], strict=False):
        left = meaning(following.at(following.lower))
        passed = left < level if relation == "≥" else left <= level
        if always(passed, domain).holds:
            return piece
        if not always(~passed, domain).holds:
            raise InputError("the piece of R(t) in which this level lies depends on the symbols: give them numbers")
    return law._pieces[-1]


def inverse(template: str, survival: Basic) -> Notation:
    """Notation for the time at which `survival`, a decreasing function of t alone, falls to its argument."""
    return Notation(template, routine=lambda level: _root(survival, level, mp.prec))


def _excess(survival: Basic, level: Any, logarithm: Any) -> Any:
    return Evaluation({t: mp.exp(logarithm)})(survival) - level


@lru_cache(maxsize=256)
def _root(survival: Basic, level: Any, bits: int) -> Any:
    # Levels that differ only by the precision at which they were read share a bracket. One near 1 keeps its digits.
    with mp.workprec(2 * bits):
        rough = mp.mpf(float(level)) if 1e-300 < level < 0.999 else level
        ends = _bracket(survival, rough, _BRACKET_BITS if level < 0.999 else 2 * bits)
        excess = partial(_excess, survival, level)
        if not excess(ends[0]) > 0 >= excess(ends[1]):
            ends = _bracket(survival, level, 2 * bits)
        return mp.exp(mp.findroot(excess, ends, solver="secant", verify=False))


@lru_cache(maxsize=256)
def _bracket(survival: Basic, level: Any, bits: int) -> tuple[Any, Any]:
    """Searching on the logarithm of time finds lives of 10⁻⁹ and of 10⁹ alike."""
    with mp.workprec(bits):
        low, high = mp.mpf(-700), mp.mpf(700)
        if not _excess(survival, level, low) > 0 > _excess(survival, level, high):
            raise Undecided("the reliability function does not reach this level")
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if _excess(survival, level, middle) > 0 else (low, middle)
        return low, high
