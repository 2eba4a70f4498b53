"""Decides whether a step holds. It sees the two lines and what they cite, never the code that wrote them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import sympy as sp
from sympy import Basic, S

from derive.errors import HypothesisError, InputError, StepError
from derive.kernel.domain import Domain
from derive.kernel.enclosures import is_within
from derive.kernel.equality import equal, refuted
from derive.kernel.evaluation import Undecided, Undefined, difference
from derive.kernel.findings import PROVED, Finding, Outcome, weakest
from derive.kernel.floats import Inexact, last_bits_error
from derive.kernel.identities import is_identically_zero
from derive.kernel.logic import always, follows
from derive.kernel.meaning import Bindings, has_unknowns, meaning
from derive.kernel.provisos import provisos_for, with_its_holes
from derive.kernel.rounding import digits_are_right
from derive.kernel.theorems import Instance, StatedTheorem
from derive.kernel.written import REVERSED, Claim, Rounded, is_statement, replace

if TYPE_CHECKING:
    from derive.kernel.steps import Step

Rule = tuple[Basic, str, Basic]
"""What a theorem's instance or an earlier derivation says: left, relation, right."""

_SAME = ("=", "≈", "⇔")


@dataclass(frozen=True)
class Link:
    """A relation that a step rests on and that was not proved, so that it is checked again when values are put in."""

    rule: Rule
    basis: Literal["tested", "cited", "assumed"] = "tested"

    def can_be_tested(self, bindings: Bindings) -> bool:
        """A theorem or an assumption cannot be if it says what something stands for."""
        left, right = meaning(self.rule[0], bindings), meaning(self.rule[2], bindings)
        if self.basis == "tested":
            return True
        if self.basis == "assumed":
            return left.free_symbols == right.free_symbols and not has_unknowns(sp.Tuple(left, right))
        if self.rule[1] == "∼":
            return False
        # Whatever x stands for, it is not x + 1.
        are_numbers = all(isinstance(x, sp.Expr) and x.is_commutative for x in (left, right))
        if are_numbers and not ((gap := left - right).free_symbols or has_unknowns(gap) or gap in (sp.oo, -sp.oo)):
            return True
        return not has_unknowns(sp.Tuple(left, right)) and (not left.is_Symbol or left in right.free_symbols)


@dataclass
class Justification:
    """What can be shown of a step."""

    finding: Finding
    provisos: list[Basic] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    untested: list[Instance] = field(default_factory=list)


def justify(step: Step) -> Justification:
    digits = weakest(_digits(number) for side in (step.left, step.right) for number in side.atoms(Rounded))
    if not digits.holds:
        return Justification(digits)
    if step.relation == "=" and (step.left.has(Rounded) != step.right.has(Rounded)):
        return Justification(Finding(Outcome.FALSE, "a rounded number takes ≈, not ="))
    domain, bindings = step.domain.given(step.bindings), step.bindings
    own = step.left, step.relation, step.right
    cited = [(x.left, x.relation, x.right) for x in step.theorems]
    rules = cited + [(x.start, x.relation, x.last) for x in step.earlier]

    conditions = [x for instance in step.theorems for x in _open_conditions(instance, domain, bindings)]
    domain &= Domain.of(conditions)
    speaks_of_unknowns = rules and any(has_unknowns(meaning(x, bindings)) for x in (step.left, step.right))
    needs = [] if speaks_of_unknowns or not _has_a_meaning(own, bindings) else provisos_for(*own, domain, bindings)
    # A single value may be set aside before the test. A whole range may not, or ln(x²) = 2 ln(x) would pass.
    domain &= Domain.of([need.condition for need in needs if need.is_for_single_values(domain)])
    found = Justification(digits, list(dict.fromkeys([*conditions, *_strongest([x.condition for x in needs])])))

    if rules and (relation := relation_after(step.left, rules, domain, bindings)) != step.relation.replace("≈", "="):
        return Justification(Finding(Outcome.FALSE, f"what is cited gives {relation}, not {step.relation}"))
    for rule, fault in _rewritings(step, rules) if rules else [(own, "")]:
        finding = compare(*rule, domain, bindings)
        if not finding.holds:
            return Justification(Finding(finding.outcome, fault + finding.detail, finding.point, finding.diverges))
        found.finding = weakest([found.finding, finding])
        found.links += [Link(rule)] * (finding.outcome is not Outcome.PROVED)

    # A theorem is not taken on trust where its two sides can be evaluated.
    for instance, rule in zip(step.theorems, cited, strict=True):
        link, test = Link(rule, "cited"), Finding(Outcome.UNDECIDED)
        if link.can_be_tested(bindings):
            # Our own theorems meet extreme cases in the test suite, where their quadrature costs an author no time.
            is_ours = isinstance(instance.theorem, StatedTheorem)
            test = compare(*rule, domain, bindings, everywhere=not is_ours)
        if test.refutes:
            detail = f"'{instance.theorem.name}' fails here: {test.detail}"
            return Justification(Finding(Outcome.FALSE, detail, test.point))
        found.links += [link] * (test.outcome is not Outcome.PROVED)
        found.untested += [instance] * (not test.holds)
    return found


@lru_cache(maxsize=4096)
def compare(
    left: Basic, relation: str, right: Basic, domain: Domain, bindings: Bindings = (), everywhere: bool = True
) -> Finding:
    """Whether the relation holds between two written lines, with no theorem's help."""
    if is_statement(left) != is_statement(right) or is_statement(left) != (relation in "⇔⇒"):
        return Finding(Outcome.FALSE, "⇔ and ⇒ join statements, and the other relations join quantities")
    if relation == "∼":
        return Finding(Outcome.UNDECIDED, "only a theorem can give a distribution")
    if tied := domain.solved_equations():
        free = Domain(domain.sets, frozenset(x for x in domain.conditions if not _is_met(x, tied)))
        return compare(left, relation, right, free.carried(tied), (*bindings, *tied), everywhere)
    try:
        sides = meaning(left, bindings), meaning(right, bindings)
        statement = None if relation in (*_SAME, "⇒") else meaning(Claim(left, relation, right), bindings)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        return Finding(Outcome.UNDECIDED, f"it has no real value ({error})")
    domain = domain.counting(*sides)
    _refuse_last_bits(sides[0], relation, sides[1], domain)
    if relation in "=≈":
        return equal(*sides, domain, everywhere=everywhere)
    if statement is None:
        premise, conclusion = (with_its_holes(x, domain, bindings) for x in (left, right))
        return follows(premise, conclusion, domain, both_ways=relation == "⇔", everywhere=everywhere)
    if statement is S.false and relation not in "∈∉":
        return refuted(*sides, next(domain.points(sp.Tuple(*sides).free_symbols), {}))
    return always(statement, domain, everywhere)


def is_decidable(left: Basic, relation: str, right: Basic, bindings: Bindings = ()) -> bool:
    """Whether a claim is between known numbers, and so is simply true or false."""
    sides = sp.Tuple(meaning(left, bindings), meaning(right, bindings))
    words = sides.has(sp.core.symbol.Str)
    return relation != "∼" and not (sides.free_symbols or has_unknowns(sides) or words)


def contains(line: Basic, part: Basic) -> bool:
    return line == part or any(contains(x, part) for x in line.args)


def relation_after(line: Basic, rules: Sequence[Rule], domain: Domain, bindings: Bindings) -> str:
    """The relation between `line` and what `rules` make of it. A bound that is subtracted turns round."""
    others = [rule for rule in rules if rule[1] not in _SAME]
    if not others:
        return "⇔" if is_statement(line) else "="
    if len(others) > 1:
        raise StepError("one step can cite only one result that is not an equality")
    part, relation, _ = others[0]
    if line == part or not contains(line, part):
        return relation
    if relation in REVERSED and not is_statement(line):
        # Were the line not linear in that part, its direction could change on the way to the bound.
        x = sp.Dummy(real=True)
        slope = sp.diff(meaning(replace(line, {part: x}), bindings), x)
        rising, falling = (slope > 0, slope < 0) if relation in "<>" else (slope >= 0, slope <= 0)
        for rises, sign in ((rising, relation), (falling, REVERSED[relation])):
            if not slope.has(x) and always(rises, domain.given(bindings)).holds:
                return sign
    raise StepError(f"{part} {relation} … does not carry over to {line}")


def _rewritings(step: Step, rules: list[Rule]) -> list[tuple[Rule, str]]:
    """The algebra by which the step is what its rules make of its left side, and what it means if that fails."""
    links = []
    line = step.left
    inside = {left: right for left, _, right in rules if contains(line, left)}
    line = replace(line, inside)
    for left, _, right in rules:
        if left in inside:
            continue
        if contains(line, left):
            line = replace(line, {left: right})
            continue
        links.append((line, left, f"what is cited is about {left}, not this line: "))
        line = right
    links.append((line, step.right, ""))
    return [((a, "⇔" if is_statement(a) else "=", b), fault) for a, b, fault in links if a != b]


def _open_conditions(instance: Instance, domain: Domain, bindings: Bindings) -> list[Basic]:
    """The parts of a theorem's condition that the domain does not ensure."""
    if instance.condition is None:
        return []
    parts = sp.And.make_args(meaning(instance.condition, bindings))
    unsure = [x for x in parts if not (x.free_symbols and x in domain.conditions) and not always(x, domain).holds]
    symbols = sp.Tuple(*unsure).free_symbols
    if any(not x.free_symbols for x in unsure) or (
        unsure
        and not has_unknowns(sp.Tuple(*unsure))
        and next((domain & Domain.of(unsure)).points(symbols), None) is None
    ):
        raise HypothesisError(f"the theorem '{instance.theorem.name}' needs {instance.condition}, which is false here")
    return unsure


def _refuse_last_bits(left: Basic, relation: str, right: Basic, domain: Domain) -> None:
    """Floats that sympy has computed with cannot settle a comparison between sides that differ by no more."""
    inexact = sp.Tuple(left, right).atoms(Inexact)
    if not inexact or relation not in "=≈<≤>≥" or not (isinstance(left, sp.Expr) and isinstance(right, sp.Expr)):
        return
    gap = left - right
    point = next(domain.points(gap.free_symbols), {})
    try:
        if not gap.has(Inexact) or not (found := difference(gap, S.Zero, point)):
            return
        moved = [difference(gap.xreplace({x: x.moved(k)}), S.Zero, point) for x in inexact for k in (-1, 1)]
    except (Undefined, Undecided):
        return
    if any(found * other <= 0 for other in moved):
        raise last_bits_error(inexact)


def _is_met(condition: Basic, values: Bindings) -> bool:
    return isinstance(condition, sp.Eq) and is_identically_zero(meaning(condition.lhs - condition.rhs, values))


def _strongest(conditions: list[Basic]) -> list[Basic]:
    """x > 0 says that x ≠ 0 and that x ≥ 0."""
    strict = {(x.lhs, x.rhs) for x in conditions if x.rel_op in "<>"}
    return [x for x in conditions if x.rel_op in "<>" or (x.lhs, x.rhs) not in strict]


def _has_a_meaning(rule: Rule, bindings: Bindings) -> bool:
    """sympy will not compare what is not real, and `compare` reports that."""
    try:
        meaning(rule[0], bindings), meaning(rule[2], bindings)
    except InputError:
        raise
    except (TypeError, ValueError):
        return False
    return True


@lru_cache(maxsize=4096)
def _digits(number: Rounded) -> Finding:
    finding = digits_are_right(number)
    if finding.holds and type(number) is Rounded and not number.tables:
        shown, half = Fraction(number.shown.p, number.shown.q), Fraction(10) ** number.place / 2
        return PROVED if is_within(number.source, shown - half, shown + half) else finding
    return finding
