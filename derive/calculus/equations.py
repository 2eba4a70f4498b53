"""Solving an equation or an inequality for one symbol, by steps that keep its solutions."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy import Basic

from derive.calculus.bands import Band, End, allowed_values, bands_of, occurrences, rounded_inwards, statement
from derive.calculus.last_bits import inexact_in
from derive.calculus.monotone import Move, undo, worked
from derive.calculus.rearranging import rearrange
from derive.calculus.rewriting import holds, then_line, unfolded
from derive.calculus.roots import by_signs, is_true
from derive.errors import InputError, StepError
from derive.kernel import written as w
from derive.kernel.deadline import WORK, bounded
from derive.kernel.derivation import Because, Derivation
from derive.kernel.domain import Domain
from derive.kernel.floats import last_bits_error
from derive.kernel.inert import Computed
from derive.kernel.meaning import has_unknowns, meaning
from derive.kernel.numbers import conventions
from derive.kernel.rounding import as_fraction, as_shown, is_known, rounded
from derive.kernel.text import listed, say

NUMERICALLY = "numerically"
_MOST_STEPS = 16
_LAST_BITS = 1e-11


def solve_for(symbol: Basic) -> Callable[[Derivation], Derivation]:
    """For `chain.then`: solves the last line, ending in x = …, x ≤ …, a ≤ x ≤ b, several of these, or x ∈ ∅.

    What a step must suppose of other symbols (that a divisor is not zero) is said over its sign, and joins the
    chain's domain. An inequality whose direction depends on them is refused.
    """
    if not getattr(symbol, "is_Symbol", False):
        raise InputError(f"can only solve for a symbol, not for {symbol!r}")
    return partial(_solved, x=symbol)


def solutions(chain: Derivation, x: Basic) -> list[Band]:
    """The solutions of a solved chain, with the ends that the assumptions on x put to them."""
    allowed = allowed_values(x, chain.domain)
    bands = bands_of(chain.last, x) or []
    return [Band(x, band.lower or allowed.lower, band.upper or allowed.upper) for band in bands]


def _solved(chain: Derivation, x: Basic) -> Derivation:
    if not w.is_statement(chain.last):
        raise InputError(f"{chain.last} is no equation or inequality, so it cannot be solved")
    chain = then_line(chain, unfolded(chain.last, x, chain))
    if x in dict(chain.bindings) or not occurrences(chain.last, x):
        raise InputError(f"{x} is not an unknown of {chain.last}")
    try:
        result = _within_domain(_by_signs(_by_steps(chain, x), x), x)
        if _agrees_at_ends(chain, result, x):
            return result
    except StepError:
        pass
    # A step can gain or lose a root at which some side is undefined, so the statement is then solved as it stands.
    return _within_domain(_by_signs(chain, x, "solving where both sides are defined"), x)


def _is_solved(band: Band, x: Basic) -> bool:
    return band.middle == x and not any(occurrences(end.value, x) for end in band.ends)


def _by_steps(chain: Derivation, x: Basic) -> Derivation:
    bands = bands_of(chain.last, x)
    seen: list[list[Band]] = []
    conditions: list[Basic] = []
    while bands and not all(_is_solved(band, x) for band in bands) and len(seen) < _MOST_STEPS:
        seen.append(bands)
        moves = [Move([band]) if _is_solved(band, x) else _move(band, x, chain) for band in bands]
        bands = [band for move in moves for band in move.bands]
        if bands in seen:
            break
        provided = list(dict.fromkeys(claim for move in moves for claim in move.provided))
        reasons: list[Because] = list(dict.fromkeys(move.reason for move in moves if move.reason is not None))
        if provided:
            chain = copy.copy(chain)
            chain.domain &= Domain.of(provided)
            reasons.append(say("if {conditions}", conditions=listed(provided)))
        if any(not band.ends for band in bands):
            bands = [Band(x)]
        if len(moves) > 1 and any(move.conditions for move in moves):
            break
        conditions += [claim for move in moves for claim in move.conditions if not holds(chain, *claim.links[0])]
        chain = then_line(chain, _with_conditions(bands, conditions, x), listed(reasons, ", "))
    if bands and not conditions and all(_is_solved(band, x) for band in bands):
        chain = then_line(chain, statement(bands, x))
    return chain


def _with_conditions(bands: list[Band], conditions: list[Basic], x: Basic) -> Basic:
    """Of several lower bounds on x, only the greatest is kept."""
    floors = [c for c in conditions if c.links[0][:2] == (x, ">") and c.args[2].is_Rational]
    kept = [c for c in conditions if c not in floors or c == max(floors, key=lambda claim: claim.args[2])]
    return w.AllOf(statement(bands, x), *kept) if kept and bands else statement(bands, x)


def _move(band: Band, x: Basic, chain: Derivation) -> Move:
    once = occurrences(band.middle, x) == 1 or len(band.ends) == 2
    move = undo(band, x, chain) if once else None
    return move or bounded(rearrange, band, x, chain, work=2 * WORK) or undo(band, x, chain) or Move([band])


def _by_signs(chain: Derivation, x: Basic, reason: Because = None) -> Derivation:
    bands = bands_of(chain.last, x)
    if bands is not None and all(_is_solved(band, x) for band in bands):
        return chain
    claim = meaning(chain.last, chain.bindings)
    if has_unknowns(claim):
        raise InputError(f"{chain.last} cannot be solved for {x}: it holds a function that nothing defines")
    if x not in claim.free_symbols and claim.free_symbols:
        raise InputError(f"{x} cancels out, and leaves {chain.last}")
    found = bounded(by_signs, claim, x, chain.domain.given(chain.bindings), work=20 * WORK)
    if found is None:
        raise InputError(f"no way was found to solve {chain.last} for {x}")
    # A root that x may not take would leave a step with no point at which to test it.
    allowed = [new for band in found if (new := _restricted(band, x, chain))]
    if found and not allowed:
        found, reason = [], allowed_values(x, chain.domain).claim
    elif any(map(_is_numerical, found)):
        found = allowed
        reason = NUMERICALLY if any(map(_is_numerical, found)) else reason
        found = [rounded_inwards(band) if _is_numerical(band) else band for band in found]
    elif isinstance(chain.last, w.AllOf) and chain.steps:
        reason = reason or "checking each root"
    elif bands and not bands[0].is_equation and bands[0].ends[0].value == 0:
        factored = isinstance(bands[0].middle, w.Times | w.Over | w.Minus)
        reason = reason or ("signs of the factors" if factored else "sign between the zeros")
    if chain.domain.range(x).integer and all(band.is_equation and _is_known(band, chain) for band in found):
        whole = [new for band in found if (new := _whole(band, chain))]
        found, reason = whole, reason if len(whole) == len(found) else say("{x} is whole", x=x)
    return then_line(chain, statement(found, x), reason)


def _is_known(band: Band, chain: Derivation) -> bool:
    return all(is_known(meaning(end.value, chain.bindings)) for end in band.ends)


def _is_numerical(band: Band) -> bool:
    return any(meaning(end.value).has(Computed) for end in band.ends)


def _within_domain(chain: Derivation, x: Basic) -> Derivation:
    """Drops what the assumptions on x rule out, and rounds inwards for a whole number."""
    bands = bands_of(chain.last, x) or []
    kept = [new for band in bands if (new := _restricted(band, x, chain))]
    if kept != bands:
        allowed = allowed_values(x, chain.domain)
        is_narrowed = [meaning(band.claim) for band in kept] != [meaning(band.claim) for band in bands]
        chain = then_line(chain, statement(kept, x), allowed.claim if allowed.ends and is_narrowed else None)
    if chain.domain.range(x).integer and all(_is_known(band, chain) for band in kept):
        whole = [new for band in kept if (new := _whole(band, chain))]
        if whole != kept:
            chain = then_line(chain, statement([_between_whole_numbers(band, chain) for band in kept], x))
            chain = then_line(chain, statement(whole, x), say("{x} is whole", x=x))
    return chain


def _restricted(band: Band, x: Basic, chain: Derivation) -> Band | None:
    allowed = allowed_values(x, chain.domain)
    for small, large in ((allowed.lower, band.upper), (band.lower, allowed.upper), (band.lower, band.upper)):
        if small and large and holds(chain, large.value, "≤" if small.strict or large.strict else "<", small.value):
            return None
    if band.is_equation:
        value = band.ends[0].value
        return Band.of(x, "=", worked(value)) if meaning(value).is_Rational else band
    lower, upper = band.lower, band.upper
    if (
        lower
        and (end := allowed.lower)
        and holds(chain, lower.value, "<" if lower.strict >= end.strict else "≤", end.value)
    ):
        lower = None
    if (
        upper
        and (end := allowed.upper)
        and holds(chain, end.value, "<" if upper.strict >= end.strict else "≤", upper.value)
    ):
        upper = None
    return Band(x, lower, upper) if lower or upper or not band.ends else allowed


def _between_whole_numbers(band: Band, chain: Derivation) -> Band:
    """The band in decimals, with so many that an end which is not whole does not look it."""

    def shown(end: End | None) -> End | None:
        if end is None:
            return None
        numbers = (rounded(end.value, chain.bindings, conventions().decimals + more) for more in range(0, 24, 3))
        telling = (x for x in numbers if not (x.has(w.Rounded) and meaning(as_shown(x)).is_Integer))
        return End(next(telling, end.value), end.strict)

    return Band(band.middle, shown(band.lower), shown(band.upper))


def _whole(band: Band, chain: Derivation) -> Band | None:
    def inwards(end: End | None, direction: int) -> End | None:
        if end is None:
            return None
        exact = meaning(end.value, chain.bindings)
        nearest = sp.Integer(round(value := as_fraction(exact)))
        inexact = inexact_in(w.Listing(chain.start, *dict(chain.bindings).values()))
        if inexact and not exact.is_Rational and abs(value - int(nearest)) <= abs(value) * _LAST_BITS:
            raise last_bits_error(inexact)
        inside = holds(chain, *(end.value, end.sign, nearest)[::direction])
        return End(nearest if inside else nearest + direction)

    lower, upper = inwards(band.lower, 1), inwards(band.upper, -1)
    return None if lower and upper and lower.value > upper.value else Band(band.middle, lower, upper)


def _agrees_at_ends(start: Derivation, result: Derivation, x: Basic) -> bool:
    """Whether the first line and the last agree at each root and end, where the check of a step is least sure."""
    first, last = (meaning(chain.last, result.bindings) for chain in (start, result))
    if first.free_symbols - {x} or has_unknowns(first):
        return True
    allowed = allowed_values(x, result.domain)
    ends = {meaning(end.value, result.bindings) for band in solutions(result, x) for end in band.ends}
    ends |= {end.value for end in allowed.ends}
    ends -= {end.value for end in allowed.ends if end.strict}
    return all(is_true(first, x, end, {}) == is_true(last, x, end, {}) for end in ends)
