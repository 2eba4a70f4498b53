"""The values of a parameter at which a general result may fail: closed ends, and coefficients that vanish."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus.bands import allowed_values
from derive.calculus.integral_moves import linear, proviso
from derive.calculus.rewriting import holds
from derive.errors import InputError, StepError
from derive.kernel import written as w
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say

Work = Callable[[Basic, Domain], Solution]
_NO_VALUE = (S.NaN, S.ComplexInfinity, S.ImaginaryUnit, sp.AccumBounds)


@dataclass(frozen=True)
class Special:
    """A value of a symbol, and the condition that leaves it out."""

    symbol: Basic
    value: Basic
    otherwise: Basic

    @property
    def claim(self) -> Basic:
        return w.Claim(self.symbol, "=", self.value)

    def put(self, expr: Basic) -> Basic:
        try:
            return expr.xreplace({self.symbol: self.value})
        except TypeError:  # sympy refuses to compare what has no real value.
            return S.NaN


def by_cases(line: Basic, domain: Domain, work: Work, inside_too: bool = True) -> Solution:
    """`work` on a limit, an integral or a sum, with its result put right at each special value.

    Where the line and the general formula both have a value, and differ, that is a case of the answer. Where either
    has none, a proviso leaves the value out.
    """
    specials = closed_ends(line, domain)
    specials += _vanishing(line, _without(domain, specials)) if inside_too else []
    if not specials:
        return work(line, domain)
    general = work(line, inner := _without(domain, specials))
    assert general.main is not None
    if general.expr.has(sp.Integral, sp.Sum, sp.Product):
        return work(line, domain)
    domain &= Domain(conditions=general.main.domain.conditions - inner.conditions)
    allowed = [x for x in specials if _allows(domain, x)]
    worked = {x: found for x in allowed if (found := _at(x, line, general.expr, domain, work))}
    left_out = [x for x in allowed if x not in worked]
    cases = [x for x, found in worked.items() if not _agree(found, x.put(general.expr))]
    domain = _without(domain, left_out)
    if len(cases) < len(worked) and (wider := _reworked(line, _without(domain, cases), work)):
        general, worked = wider, {x: worked[x] for x in cases}
    remark = proviso([x.otherwise for x in left_out]) if left_out else None
    if not worked:
        return _with_remark(general, remark)
    return _joined(line, domain, general, worked, cases, remark)


def up_to_closed_ends(line: Basic, domain: Domain, unknown: Basic, work: Callable[..., Solution]) -> Solution:
    """`work` on a statement, given the provisos that leave out the closed ends of its parameters at which it fails."""
    ends = [x.otherwise for x in closed_ends(line, domain) if unknown not in x.otherwise.free_symbols]
    failures = []
    for provisos in [[], *([x] for x in ends), *[ends] * (len(ends) > 1)]:
        try:
            return work(line, domain & Domain.of(provisos), provisos)
        except (InputError, StepError) as error:
            failures.append(error)
    raise failures[0]


def closed_ends(line: Basic, domain: Domain) -> list[Special]:
    found = []
    for x in sorted(line.free_symbols, key=str):
        allowed = allowed_values(x, domain)
        for end, inwards in ((allowed.lower, 1), (allowed.upper, -1)):
            beyond = sp.Gt if inwards > 0 else sp.Lt
            if end and x.is_integer and end.value.is_Integer and end.strict and line.has(w.LimitOf):
                found.append(Special(x, end.value + inwards, beyond(x, end.value + inwards)))
            elif end and not end.strict:
                found.append(Special(x, end.value, beyond(x, end.value)))
    for condition in sorted(domain.conditions, key=sp.default_sort_key):
        if isinstance(condition, sp.Le | sp.Ge) and len(condition.free_symbols & line.free_symbols) > 1:
            found += _zero_of(condition.lhs - condition.rhs, lambda *_: condition.strict)  # noqa: B023
    return [x for x in found if x.otherwise not in (S.true, S.false) and _allows(domain, x)]


def _zero_of(gap: Basic, otherwise: Callable[[Basic, Basic], Basic]) -> list[Special]:
    """Where `gap` vanishes, by the first symbol in which it is linear."""
    for x in sorted(gap.free_symbols, key=str):
        if (line := linear(gap, x)) and line[0].is_number:
            return [Special(x, -line[1] / line[0], otherwise(x, -line[1] / line[0]))]
    return []


def _vanishing(line: Basic, domain: Domain) -> list[Special]:
    """Those inside the domain at which a part of a limit drops out. The rules for integrals state their own."""
    gaps = {gap for node in line.atoms(w.LimitOf) for gap in _coefficients(node)}
    bases = {x.as_base_exp()[0] for gap in gaps for x in sp.Mul.make_args(gap) if x.free_symbols <= line.free_symbols}
    found = {x for base in bases for x in _zero_of(base, sp.Ne) if x.otherwise is not S.true}
    possible = (x for x in found if _allows(domain, x) and not holds(Derivation(0, domain), x.symbol, "≠", x.value))
    return sorted(possible, key=lambda x: sp.default_sort_key(x.otherwise))


def _coefficients(limit: w.LimitOf) -> Iterator[Basic]:
    x, point = limit.variable, meaning(limit.limits[0])
    for part in meaning(limit.body).atoms(sp.Add, sp.Mul, sp.Pow):
        if not part.has(x):
            continue
        if part.is_Pow:
            yield from (gap for gap in (part.base - 1, part.exp) if not gap.has(x))
        elif part.is_Mul:
            yield part.as_independent(x, as_Add=False)[0]
        elif not point.is_infinite:
            yield part.xreplace({x: point})


def _without(domain: Domain, specials: Iterable[Special]) -> Domain:
    return domain & Domain.of([x.otherwise for x in specials])


def _allows(domain: Domain, special: Special) -> bool:
    try:
        Derivation(special.symbol, domain, where={special.symbol: special.value})
    except InputError:
        return False
    return True


def _at(special: Special, line: Basic, formula: Basic, domain: Domain, work: Work) -> Solution | None:
    """The working at a special value; None unless the line and the general formula both have a value there."""
    there = w.replace(line, {special.symbol: special.value})
    if not isinstance(formula, sp.Expr) or any(special.put(x).has(*_NO_VALUE) for x in (formula, meaning(line))):
        return None
    try:
        found = by_cases(there, domain.given(((special.symbol, special.value),)), work, inside_too=False)
    except (InputError, StepError):
        return None
    return found if isinstance(found.expr, sp.Expr) else None


def _agree(found: Solution, formula: Basic) -> bool:
    assert found.main is not None
    if found.expr == formula or found.expr.has(sp.Piecewise):
        return bool(found.expr == formula)
    return decide(found.expr, "=", formula, found.main.domain).outcome == "holds"


def _reworked(line: Basic, domain: Domain, work: Work) -> Solution | None:
    """The working, if its steps hold throughout `domain` as it is."""
    try:
        found = work(line, domain)
    except (InputError, StepError):
        return None
    assert found.main is not None
    is_closed = not found.expr.has(sp.Integral, sp.Sum, sp.Product)
    return found if is_closed and found.main.domain.conditions <= domain.conditions else None


def _items(solution: Solution) -> list[Any]:
    """Those of all its blocks, with the titles of its own cases as sentences."""
    titled = len(solution.blocks) > 1
    return [item for block in solution.blocks for item in (*[say("{it}:", it=block.title)] * titled, *block.items)]


def _with_remark(solution: Solution, remark: Any) -> Solution:
    *earlier, last = solution.blocks
    return Solution(*earlier, Block(last.title, *last.items, remark), *solution.answers) if remark else solution


def _joined(
    line: Basic, domain: Domain, general: Solution, worked: dict[Special, Solution], cases: list[Special], remark: Any
) -> Solution:
    """The general working, that at each special value, and the one answer that they make."""
    assert general.main is not None
    elsewhere = listed(x.otherwise for x in worked)
    blocks = [Block(say("The case {conditions}", conditions=elsewhere), *_items(general))]
    for special, found in worked.items():
        assert found.main is not None
        blocks.append(Block(say("The case {conditions}", conditions=special.claim), *_items(found)))
        # A condition that one case needs is asked of all, which is safe.
        domain &= Domain(conditions=found.main.domain.conditions - _conditions_at(special, domain))
    values = {when: value for x in cases for value, when in _branches(x, worked[x], general.expr)}
    result = _exact_result(general)
    if values:
        result = w.Cases(*((value, when) for when, value in values.items()), (result, True))
    chain = Derivation(line, domain).equals(result, "by cases").evaluate()
    answer = replace(Answer.of(chain, general.main.name), unit=general.main.unit)
    return Solution(*blocks, Block("All cases together", chain, remark), answer)


def _branches(special: Special, found: Solution, formula: Basic) -> list[tuple[Basic, Basic]]:
    """The value at `special` with its condition, or its several values where those have cases of their own."""
    if not isinstance(found.expr, sp.Piecewise):
        return [(_exact_result(found), special.claim)]
    here = sp.Eq(special.symbol, special.value)
    *branches, last = found.expr.args
    branches += [last] * (last.expr != special.put(formula))
    return [(value, here & when) for value, when in branches]


def _conditions_at(special: Special, domain: Domain) -> frozenset[Basic]:
    return domain.given(((special.symbol, special.value),)).conditions


def _exact_result(solution: Solution) -> Basic:
    assert solution.main is not None
    return w.written(solution.expr) if solution.main.result.has(w.Rounded) else solution.main.result
