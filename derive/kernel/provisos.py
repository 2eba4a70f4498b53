"""The conditions without which a side of a step has no value.

sympy cancels x/x, so these are read off the line as it is written.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial

import sympy as sp
from mpmath import libmp, mp
from sympy import Basic, S
from sympy.core.relational import Relational

from derive.kernel import written as w
from derive.kernel.corners import kinks
from derive.kernel.critical_points import ladder, within_reach
from derive.kernel.domain import Domain
from derive.kernel.enclosures import enclose, sign_of
from derive.kernel.evaluation import NUMERICAL, Evaluation, Point, Undecided, Undefined, difference, precision
from derive.kernel.inert import InertPower
from derive.kernel.meaning import Bindings, has_unknowns, meaning
from derive.kernel.notation import Named
from derive.kernel.rationals import rational_value
from derive.kernel.zeros import Section


@dataclass(frozen=True)
class Need:
    """`probe` has a value only where `quantity` stands in `relation` to 0."""

    quantity: Basic
    relation: str
    probe: Basic

    @property
    def condition(self) -> Basic:
        """λ ≠ μ rather than λ - μ ≠ 0 or ln(λ/μ) ≠ 0, and p ≠ 1 rather than 1 - p ≠ 0."""
        quantity = self.quantity
        if isinstance(quantity, sp.log) and self.relation == "!=":
            above, below = sp.fraction(quantity.args[0])
            quantity = sp.expand(above - below)
        terms = sp.Add.make_args(quantity)
        right = [x for x in terms if x.is_number] or [x for x in terms if x.could_extract_minus_sign()]
        left, other = sp.Add(*(x for x in terms if x not in right)), -sp.Add(*right)
        if len(right) == len(terms):
            left, other = quantity, S.Zero
        relation = sp.Rel(left, other, self.relation, evaluate=False)
        return relation.reversedsign if left.could_extract_minus_sign() else relation

    def is_for_single_values(self, domain: Domain) -> bool:
        """Whether the probe lacks a value only here and there: at a zero, or at the poles of Γ."""
        if not isinstance(self.probe, sp.gamma | sp.factorial):
            return self.relation == "!="
        symbols = self.quantity.free_symbols
        found = enclose(self.quantity, {x: domain.stretch(x) for x in symbols})
        return not all(domain.range(x).integer for x in symbols) or (found is not None and found[0] != libmp.fninf)

    def is_unmet_at(self, point: Point) -> bool:
        """`point` may be a hair off a root. But far out in a tail, 1 - Φ(x) only rounds to 0."""
        if not self._fails(point, snapping=True):
            return False
        sections = ((Section(self.quantity, x, point), point[x]) for x in self.quantity.free_symbols)
        is_exact = rational_value(self.quantity, point.__getitem__) is not None
        if is_exact and self._fails(point, snapping=False):
            return True
        return any(section.vanishes(x) for section, x in sections) or self._is_negative(point)

    def _is_negative(self, point: Point) -> bool:
        try:
            return self.relation != "!=" and bool(difference(self.quantity, S.Zero, point) < 0)
        except (Undefined, Undecided):
            return False

    def _fails(self, point: Point, snapping: bool) -> bool:
        with precision(160):
            try:
                Evaluation(point, snapping=snapping)(self.probe)
            except (Undefined, Undecided) as fault:
                return isinstance(fault, Undefined)
        return False


def needs_of(line: Basic, bindings: Bindings) -> tuple[Need, ...]:
    """What `line` needs of its symbols, outside its cases, integrals and sums."""
    is_numeric = not any(meaning(x, bindings).free_symbols for x in (line, *line.free_symbols))
    return () if is_numeric else _needs(line, bindings)


def provisos_for(left: Basic, relation: str, right: Basic, domain: Domain, bindings: Bindings) -> list[Need]:
    """What one side needs where the other has a value.

    Of two statements, only a divisor can be set aside, and only one that is free of what is being solved for.
    Otherwise a root would be lost behind its proviso.
    """
    ours, theirs = needs_of(left, bindings), needs_of(right, bindings)
    if relation not in "=≈⇔⇒":
        return unmet([*ours, *theirs], (), domain)
    found = unmet(ours, theirs, domain) + unmet(theirs, ours, domain)
    if relation in "=≈" or not found:
        return found
    sides = sp.Tuple(meaning(left, bindings), meaning(right, bindings))
    symbols = sides.free_symbols.union(*(need.quantity.free_symbols for need in found))
    solved_for = {x.lhs for x in sides[1].atoms(Relational) if x.lhs.is_Symbol} or {
        x.lhs for x in sides[0].atoms(Relational) if x.lhs.is_Symbol
    }
    return [
        need
        for need in found
        if need.relation == "!=" and need.quantity.free_symbols < symbols and not need.quantity.has(*solved_for)
    ]


def with_its_holes(statement: Basic, domain: Domain, bindings: Bindings) -> Basic:
    """The meaning of a statement, which does not hold where a part that sympy has cancelled has no value."""
    meant = meaning(statement, bindings)
    holes = unmet(needs_of(statement, bindings), _needs(meant, ()), domain)
    return sp.And(meant, *(need.condition for need in holes)) if holes else meant


def unmet(needs: Iterable[Need], excused: Iterable[Need], domain: Domain) -> list[Need]:
    """Those that fail at some point of the domain where none of the `excused` does."""
    excused = list(excused)
    settled = {(need.quantity, need.relation) for need in excused}
    found: dict[Basic, Need] = {}
    for need in needs:
        if need.quantity.free_symbols and (need.quantity, need.relation) not in settled:
            symbols = frozenset(need.probe.free_symbols.union(*(x.probe.free_symbols for x in excused)))
            if any(not any(x.is_unmet_at(point) for x in excused) for point in _failures(need, symbols, domain)):
                found.setdefault(need.condition.canonical, need)
    return list(found.values())


@lru_cache(maxsize=2048)
def _needs(line: Basic, bindings: Bindings) -> tuple[Need, ...]:
    needs = dict.fromkeys(_walk(line, bindings))
    return tuple(x for x in needs if not (x.probe.has(*NUMERICAL) or has_unknowns(x.probe) or x.probe.has(sp.Tuple)))


def _walk(node: Basic, bindings: Bindings) -> Iterator[Need]:
    if isinstance(node, w.DerivativeOf):
        yield from _of_derivative(node, bindings)
    if isinstance(node, Named | w.DerivativeOf):
        yield from _needs(meaning(node, bindings), ())
        return
    if isinstance(node, (w.Cases, w.Binder, w.Rounded, w.AnyOf, sp.Or, sp.Piecewise, *NUMERICAL)):
        return
    for part in node.args:
        if part.args:
            yield from _walk(part, bindings)

    def read(part: Basic) -> Basic:
        return meaning(part, bindings) if isinstance(node, w.Written) else part

    function, arguments = (node.function, node.arguments) if isinstance(node, w.Call) else (node.func, node.args)
    if function is w.Over:
        yield from _of_power(read(arguments[1]), S.NegativeOne)
    elif function is w.Root:
        yield from _of_power(read(arguments[0]), S.Half)
    elif function in (w.Power, sp.Pow, InertPower) and not (arguments[1].is_Integer and arguments[1] >= 0):
        yield from _of_power(*map(read, arguments))
    elif function is sp.tan:
        yield from _of_power(sp.cos(read(arguments[0])), S.NegativeOne)
    elif function in (sp.log, sp.gamma, sp.factorial) and _may_vanish(inside := read(arguments[0])):
        probe = function(inside, evaluate=False)
        yield Need(inside + 1 if function is sp.factorial else inside, ">", probe)
        yield from [Need(inside, "!=", InertPower(inside, -1))] * (function is sp.log)


def _of_derivative(node: Basic, bindings: Bindings) -> Iterator[Need]:
    """sympy differentiates case by case, and so gives a value at a jump or a corner too."""
    x = node.args[1]
    body = meaning(node.args[0], bindings)
    if x in body.free_symbols and body.is_commutative and not body.has(*NUMERICAL):
        for corner in kinks(body, x):
            if not has_unknowns(body) and not _is_smooth_at(
                body, x, corner, int(node.args[2].is_Integer and node.args[2])
            ):
                yield from _of_power(x - corner, S.NegativeOne)


def _is_smooth_at(body: Basic, x: Basic, corner: Basic, order: int) -> bool:
    """Whether it and its first derivatives come to the same from both sides, for some values of the other symbols."""
    real = sp.Dummy(real=True)
    curve = body.xreplace({x: real})
    base = next(Domain().points(body.free_symbols - {x}))
    with precision(200):
        try:
            place = Evaluation(base)(corner)
            for derivative in (curve.diff(real, k) for k in range(order + 1)):
                near, far = (
                    abs(sum(side * Evaluation(base | {real: place + side * reach})(derivative) for side in (1, -1)))
                    for reach in (mp.mpf(10) ** -40, mp.mpf(10) ** -20)
                )
                if near > far / 2 > 0:
                    return False
        except (Undefined, Undecided):
            pass
    return True


def _of_power(base: Basic, exponent: Basic) -> Iterator[Need]:
    if not _may_vanish(base) or not isinstance(exponent, sp.Expr) or not exponent.is_commutative:
        return
    if not exponent.is_integer and not base.is_nonnegative:
        yield Need(base, ">=", InertPower(base, exponent))
    if not exponent.is_nonnegative:
        for factor in sp.Mul.make_args(base):
            root = factor.base if factor.is_Pow and factor.exp.is_number else factor
            if _may_vanish(root) and not root.is_nonzero:
                yield Need(root, "!=", InertPower(root, exponent))


def _may_vanish(expr: Basic) -> bool:
    return isinstance(expr, sp.Expr) and bool(expr.is_commutative) and not expr.has(*NUMERICAL) and not expr.is_positive


@lru_cache(maxsize=1024)
def _failures(need: Need, symbols: frozenset[Basic], domain: Domain) -> list[Point]:
    """Points of the domain at which the need is not met."""
    quantity = need.quantity
    sign = sign_of(quantity, {x: domain.stretch(x) for x in quantity.free_symbols})
    if sign > 0 or (sign and need.relation == "!="):
        return []
    moving = sorted(quantity.free_symbols, key=str)[:3]
    found = []
    for base in itertools.islice(domain.points(symbols), 1 if len(symbols) == 1 else 2):
        ends = {x: (domain.stretch(x).lower, domain.stretch(x).upper, Fraction(0)) for x in quantity.free_symbols}
        # With every symbol at 0 or at an end, x² + y² is 0 too.
        points = [base | dict(zip(ends, values, strict=True)) for values in zip(*ends.values(), strict=True)]
        for symbol in moving:
            line = ladder(symbol, domain)
            values = within_reach(quantity, partial(Section(quantity, symbol, base).zeros, line)) or []
            values += [*ends[symbol], *(line[::4] if need.relation != "!=" else [])]
            points += [base | {symbol: x} for x in values]
        finite = (point for point in points if all(abs(x) < math.inf for x in point.values()))
        found += [x for x in finite if domain.contains(x, snapping=True) and need.is_unmet_at(x)]
    return found
