"""Decides whether a step holds. It sees the two lines and what they cite, never the code that wrote them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic, S

from derive.errors import InputError, StepError
from derive.kernel.domain import Domain
from derive.kernel.equality import equal, refuted
from derive.kernel.findings import PROVED, Finding, Outcome, weakest
from derive.kernel.logic import always, follows
from derive.kernel.meaning import Bindings, has_unknowns, meaning
from derive.kernel.rounding import digits_are_right
from derive.kernel.written import REVERSED, Claim, Rounded, is_statement, replace

if TYPE_CHECKING:
    from derive.kernel.steps import Step

Rule = tuple[Basic, str, Basic]
"""What a theorem's instance or an earlier derivation says: left, relation, right."""

_SAME = ("=", "≈", "⇔")


def justify(step: Step) -> Finding:
    """What can be shown of `step`."""
    domain = step.domain.given(step.bindings)
    digits = weakest(digits_are_right(number) for side in (step.left, step.right) for number in side.atoms(Rounded))
    if not digits.holds:
        return digits
    if step.relation == "=" and (step.left.has(Rounded) != step.right.has(Rounded)):
        return Finding(Outcome.FALSE, "a rounded number takes ≈, not =")
    cited = [(x.left, x.relation, x.right) for x in step.theorems]
    rules = cited + [(x.start, x.relation, x.last) for x in step.earlier]
    if not rules:
        return weakest([digits, compare(step.left, step.relation, step.right, domain, step.bindings)])
    if not (finding := _by_rules(step, rules, domain)).holds:
        return finding
    # A theorem is not taken on trust where its two sides can be evaluated.
    for instance, rule in zip(step.theorems, cited, strict=True):
        if _is_testable(rule, step.bindings):
            test = compare(*rule, domain, step.bindings)
            if test.outcome is Outcome.FALSE:
                return Finding(Outcome.FALSE, f"'{instance.theorem.name}' fails here: {test.detail}", test.point)
    return weakest([digits, finding])


def compare(left: Basic, relation: str, right: Basic, domain: Domain, bindings: Bindings = ()) -> Finding:
    """Whether the relation holds between two written lines, with no theorem's help."""
    if is_statement(left) != is_statement(right) or is_statement(left) != (relation in "⇔⇒"):
        return Finding(Outcome.FALSE, "⇔ and ⇒ join statements, and the other relations join quantities")
    if relation == "∼":
        return Finding(Outcome.UNDECIDED, "only a theorem can give a distribution")
    try:
        sides = meaning(left, bindings), meaning(right, bindings)
        statement = None if relation in (*_SAME, "⇒") else meaning(Claim(left, relation, right), bindings)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        return Finding(Outcome.UNDECIDED, f"it has no real value ({error})")
    domain = domain.counting(*sides)
    if relation in "=≈":
        return equal(*sides, domain)
    if statement is None:
        return follows(*sides, domain, both_ways=relation == "⇔")
    if statement is S.false and relation not in "∈∉":
        return refuted(*sides, next(domain.points(sp.Tuple(*sides).free_symbols), {}))
    return always(statement, domain)


def is_decidable(left: Basic, relation: str, right: Basic, bindings: Bindings = ()) -> bool:
    """Whether a claim is between known numbers, and so is simply true or false."""
    sides = sp.Tuple(meaning(left, bindings), meaning(right, bindings))
    words = sides.has(sp.core.symbol.Str)
    return relation != "∼" and not (sides.free_symbols or has_unknowns(sides) or words)


def is_refutable(step: Step) -> bool:
    """Whether a failed test disproves a step. It does not if the step says what some symbol stands for."""
    left, right = meaning(step.left, step.bindings), meaning(step.right, step.bindings)
    return left.free_symbols == right.free_symbols and not has_unknowns(sp.Tuple(left, right))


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
        for rises, sign in ((slope > 0, relation), (slope < 0, REVERSED[relation])):
            if not slope.has(x) and always(rises, domain.given(bindings)).holds:
                return sign
    raise StepError(f"{part} {relation} … does not carry over to {line}")


def _by_rules(step: Step, rules: list[Rule], domain: Domain) -> Finding:
    """The step must be what its rules make of its left side, up to algebra."""
    relation = relation_after(step.left, rules, step.domain, step.bindings)
    if relation != step.relation.replace("≈", "="):
        return Finding(Outcome.FALSE, f"what is cited gives {relation}, not {step.relation}")

    def same(one: Basic, other: Basic) -> Finding:
        sign = "⇔" if is_statement(one) else "="
        return PROVED if one == other else compare(one, sign, other, domain, step.bindings)

    line = step.left
    checks = []
    inside = {left: right for left, _, right in rules if contains(line, left)}
    line = replace(line, inside)
    for left, _, right in rules:
        if left in inside:
            continue
        if contains(line, left):
            line = replace(line, {left: right})
            continue
        if not (finding := same(line, left)).holds:
            return Finding(finding.outcome, f"what is cited is about {left}, not this line: {finding.detail}")
        checks.append(finding)
        line = right
    return weakest([*checks, same(line, step.right)])


def _is_testable(rule: Rule, bindings: Bindings) -> bool:
    left, relation, right = rule
    sides = sp.Tuple(meaning(left, bindings), meaning(right, bindings))
    return relation != "∼" and not has_unknowns(sides) and not sides[0].is_Symbol
