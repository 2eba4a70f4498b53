"""A solved equation or inequality as a whole solution: its set of values, and what must be said of it."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp
from sympy import Basic

from derive.calculus.bands import Band, allowed_values, bands_of, rounded_inwards, statement
from derive.calculus.equations import NUMERICALLY, solutions, solve_for
from derive.calculus.integral_moves import proviso
from derive.calculus.rewriting import holds, then_line
from derive.kernel import written as w
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.lookups import written_lookups
from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say

_MOST_LISTED = 10


def solved(start: Derivation, x: Basic, notes: Iterable[Text], provisos: Iterable[Basic]) -> Solution:
    """The last line of `start` solved for x. `notes` and `provisos` are what it needs said so far."""
    chain = start.then(solve_for(x))
    bands = solutions(chain, x)
    remarks: list[str | Text] = [*notes]
    if any(str(step.reason) == NUMERICALLY for step in chain.steps):
        remarks.append("No closed form was found, so the roots were located numerically.")
    supposed = [*provisos, *sorted(chain.domain.conditions - start.domain.conditions, key=sp.default_sort_key)]
    has_one_root = len(bands) == 1 and bands[0].is_equation
    if has_one_root:
        supposed += _to_be_allowed(bands[0].ends[0].value, x, chain)
    if supposed:
        remarks.append(proviso(supposed))
    if not bands:
        remarks.append(_no_solution(x, chain.domain))
    if has_one_root:
        chain = chain.evaluate() if is_known(meaning(bands[0].ends[0].value)) else chain
        answer = Answer.of(chain, "Solution")
    else:
        bands = _counted(bands) if chain.domain.range(x).integer else bands
        if _needs_decimals(bands):
            chain, bands = _in_decimals(chain, x), [rounded_inwards(band) for band in bands]
            remarks += _on_rounding(bands)
        answer = Answer("Solution", _solution_set(bands), x, "∈", domain=chain.domain, working=chain)
    return Solution(Block("Solution", chain if chain.steps else chain.last, *remarks), answer)


def _no_solution(x: Basic, domain: Domain) -> Text:
    allowed = allowed_values(x, domain)
    if domain.range(x).integer:
        sentence = "No whole number {range} is a solution." if allowed.ends else "No whole number is a solution."
    else:
        sentence = "There is no solution with {range}." if allowed.ends else "There is no real solution."
    if any(x in condition.free_symbols and not _is_an_end(condition, x) for condition in domain.conditions):
        sentence = "There is no solution under the conditions assumed."
    return say(sentence, range=allowed.claim)


def _is_an_end(condition: Basic, x: Basic) -> bool:
    return bool(allowed_values(sp.Symbol("x"), Domain.of(condition.xreplace({x: sp.Symbol("x")}))).ends)


def _needs_decimals(bands: list[Band]) -> bool:
    ends = [meaning(end.value) for band in bands for end in band.ends]
    return all(map(is_known, ends)) and not all(end.is_Rational for end in ends)


def _in_decimals(chain: Derivation, x: Basic) -> Derivation:
    """A bound that holds a quantile shows the quantile's value too."""
    if isinstance(chain.last, w.Claim) and len(chain.last.links) == 1 and written_lookups(chain.last):
        return chain.evaluate()
    bands = [rounded_inwards(band) for band in bands_of(chain.last, x) or []]
    return then_line(chain, statement(bands, x), "rounding inwards" if _on_rounding(bands) else None)


def _on_rounding(bands: list[Band]) -> list[str]:
    numbers = [x for band in bands if not band.is_equation for x in band.claim.atoms(w.Rounded)]
    if any(x.tables for x in numbers):
        return ["The ends come from the tables, and are only as exact as those."]
    return ["Decimal ends are rounded inwards, so that every value in the answer is a solution."] * bool(numbers)


def _to_be_allowed(root: Basic, x: Basic, chain: Derivation) -> list[Basic]:
    """A root in symbols is a solution only where it is a value that x may take."""
    allowed = allowed_values(x, chain.domain)
    limits = [Band(root, allowed.lower), Band(root, None, allowed.upper)]
    return [limit.claim for limit in limits if limit.ends and not holds(chain, *limit.claim.links[0])]


def _counted(bands: list[Band]) -> list[Band]:
    """A short run of whole numbers, one by one."""
    counted = []
    for band in bands:
        lower, upper = band.lower, band.upper
        if not (lower and upper and lower.value.is_Integer and upper.value.is_Integer):
            return bands
        if upper.value - lower.value > _MOST_LISTED:
            return bands
        values = range(int(lower.value) + lower.strict, int(upper.value) + 1 - upper.strict)
        counted += [Band.of(band.middle, "=", value) for value in values]
    return counted


def _solution_set(bands: list[Band]) -> Basic:
    if all(band.is_equation for band in bands):
        return w.Collection(*(band.ends[0].value for band in bands))
    # A lone closed span would mean the pair of its ends, and a union of one is a set.
    return w.UnionOf(*(w.Collection(band.ends[0].value) if band.is_equation else band.span for band in bands))
