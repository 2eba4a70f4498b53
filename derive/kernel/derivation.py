"""A chain of checked steps."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from sympy import Basic

from derive.display import Displayed
from derive.errors import InputError, StepError
from derive.kernel.bracket_lines import bracket_lines
from derive.kernel.brackets import Bracketed
from derive.kernel.domain import Domain
from derive.kernel.justification import Link, contains, is_decidable, relation_after
from derive.kernel.lookups import numeric_lines, reads_table
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.notation import Named, named
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded, typed_decimal, value_of
from derive.kernel.steps import Evidence, Step, confirm
from derive.kernel.text import Text, as_text, listed
from derive.kernel.theorems import Instance, Theorem
from derive.kernel.written import Claim, Rounded, is_statement, relation_sign, replace, written

Because: TypeAlias = str | Text | Basic | None


class Derivation(Displayed):
    """A first line and the steps that follow from it. Each method returns a longer copy, so chain the calls.

    Steps must hold for every value of their symbols that `assuming` allows (see `Domain.of`), until
    `substitute` gives a symbol its value. Values in `where` hold from the first line on.
    """

    def __init__(self, start: Any, assuming: Any = None, where: Mapping[Any, Any] | None = None) -> None:
        self.start: Basic = written(start)
        self.steps: tuple[Step, ...] = ()
        self.domain = Domain.of(assuming)
        self.domain.must_be_possible()
        self.bindings: Bindings = ()
        self.bindings = self._bound(where or {})

    @classmethod
    def define(cls, name: str, formula: Any, because: Because = None, **context: Any) -> Derivation:
        """`name = formula`, by definition. The new quantity is the result's `.start`."""
        return cls(named(name, formula), **context).equals(formula, because)

    @property
    def last(self) -> Basic:
        """The last line, as written."""
        return self.steps[-1].right if self.steps else self.start

    @property
    def relation(self) -> str:
        """The relation between the first line and the exact value of the last."""
        return _overall([step.relation for step in self.steps])

    @property
    def expr(self) -> Basic:
        """The last line as exact, ordinary sympy."""
        return meaning(self.last, self.bindings)

    @property
    def value(self) -> Any:
        """The last line as a float or a tuple of floats; None while it holds symbols."""
        return value_of(self.last, self.bindings)

    def equals(self, expr: Any, because: Because = None) -> Derivation:
        return self._add("=", expr, because)

    def at_most(self, expr: Any, because: Because = None) -> Derivation:
        return self._add("≤", expr, because)

    def at_least(self, expr: Any, because: Because = None) -> Derivation:
        return self._add("≥", expr, because)

    def less_than(self, expr: Any, because: Because = None) -> Derivation:
        return self._add("<", expr, because)

    def greater_than(self, expr: Any, because: Because = None) -> Derivation:
        return self._add(">", expr, because)

    def within(self, region: Any, because: Because = None) -> Derivation:
        return self._add("∈", region, because)

    def iff(self, claim: Any, because: Because = None) -> Derivation:
        return self._add("⇔", claim, because)

    def implies(self, claim: Any, because: Because = None) -> Derivation:
        return self._add("⇒", claim, because)

    def approximately(self, number: Any, because: Because = None) -> Derivation:
        """A typed decimal, which must be the last line correctly rounded."""
        return self._add("≈", typed_decimal(number, self.expr), because)

    def assume(self, expr: Any, because: Because = None, relation: str = "=") -> Derivation:
        """A step on the author's word, marked so on the page. One that is shown false is still refused."""
        return self._add(relation_sign(relation), expr, because, assumed=True)

    def by(self, *instances: Instance | Theorem, giving: Any = None, because: Because = None) -> Derivation:
        """Cites theorems about the last line or parts of it. `giving` words the result differently."""
        cited = tuple(x() if isinstance(x, Theorem) else x for x in instances)
        rules = [(x.left, x.relation, x.right) for x in cited]
        return self._rewrite(rules, giving, because, theorems=cited)

    def using(self, *earlier: Derivation, giving: Any = None, because: Because = None) -> Derivation:
        """Puts in the results of other derivations. The page cites the part where each was found."""
        chain = self
        for result in earlier:
            chain = chain._joined(result)
        rules = [(x.start, x.relation, x.last) for x in earlier]
        return chain._rewrite(rules, giving, because, earlier=earlier)

    def substitute(self, values: Mapping[Any, Any], because: Because = None, giving: Any = None) -> Derivation:
        """Gives symbols their values, and shows the line with them put in but not worked out.

        Every earlier step that was not proved is checked again at these values.
        The values that show in the line are the reason, unless `because` is given ("" for none).
        """
        values = {written(old): written(new) for old, new in values.items() if written(old) != written(new)}
        chain = copy.copy(self)
        chain.bindings = self._bound(values)
        chain._confirm()
        if because is None:
            shown = [(old, new) for old, new in values.items() if contains(self.last, old)]
            because = listed((Claim(old, "≈" if new.has(Rounded) else "=", new) for old, new in shown), ", ")
        line = replace(self.last, values) if giving is None else giving
        return chain._add(self._same, line, because)

    def simplified(self, because: Because = None) -> Derivation:
        """The last line with its notation unfolded and its arithmetic done exactly."""
        return self._add(self._same, self.expr, because)

    def then(self, more: Callable[[Derivation], Derivation] | Any) -> Derivation:
        """Goes on with generated working: a function of this derivation, a derivation or a solution."""
        if callable(more):
            return more(self)
        other = more if isinstance(more, Derivation) else more.working
        if other is None:
            raise InputError("this solution has no single chain of working to go on with")
        chain = self._joined(other, bindings=False)
        chain.bindings = chain._bound(dict(other.steps[0].bindings if other.steps else other.bindings))
        chain = chain._add(self._same, other.start, None)
        for step in other.steps:
            chain = chain._extended(step)
        return chain._joined(other)

    def evaluate(self, scientific: bool = False) -> Derivation:
        """Ends in a number, with = if it is exact and ≈ if rounded. A line with symbols is left as it is.

        Quantiles and distribution functions are first replaced by their values, on a line of their own, which in
        table mode is marked "table". A probability that falls between the tables' entries leads to a bracket.
        `scientific` writes small values such as rates as 2.047 × 10⁻³.
        """
        if isinstance(self.last, Claim):
            return self._with_number_appended(scientific)
        chain = self
        name = self.start if isinstance(self.start, Named) and self.relation == "=" else None
        lines = bracket_lines(self.last, self.bindings, name, scientific)
        for line, reason in lines or [(x, None) for x in numeric_lines(self.last, self.bindings, scientific)]:
            mark = "table" if reads_table(chain.last, line, self.bindings) else None
            if chain.last.has(Bracketed) and not line.has(Bracketed):
                mark = "computed"
            chain = chain._add(self._same, line, reason or mark)
        return chain

    def result(self, scientific: bool = False) -> Basic:
        """The last line's number, rounded, for use in a sentence or a table."""
        return rounded(self.last, self.bindings, scientific=scientific)

    def _with_number_appended(self, scientific: bool) -> Derivation:
        """A claim takes its number on the same line: t ≤ 570 [-ln(0.9)]² ≈ 6.327478.

        Each reading of a table starts a new line, so that there is a sign to mark.
        """
        chain = self
        for line in numeric_lines(self.last.args[-1], self.bindings, scientific):
            parts = chain.last.args
            sign = "≈" if line.has(Rounded) or parts[-1].has(Rounded) else "="
            if reads_table(parts[-1], line, self.bindings):
                *lead, relation, _ = self.last.args
                chain = chain._add("⇔", Claim(*lead, sign if str(relation) == "=" else relation, line), "table")
            elif line != parts[-1]:
                chain = chain._ending_in(Claim(*parts, sign, line))
        return chain

    def _ending_in(self, claim: Basic) -> Derivation:
        if not self.steps:
            return self._add("⇔", claim, None)
        chain = copy.copy(self)
        chain.steps = self.steps[:-1]
        return chain._extended(dataclasses.replace(self.steps[-1], right=claim, bindings=self.bindings))

    @property
    def _same(self) -> str:
        return "⇔" if is_statement(self.last) else "="

    def _bound(self, values: Mapping[Any, Any]) -> Bindings:
        bindings = dict(self.bindings)
        for old, new in ((written(old), written(new)) for old, new in values.items()):
            if old == new:
                continue
            if not old.is_Symbol:
                raise InputError(f"only symbols can be given values, and {old} is none")
            if old in bindings and meaning(old, self.bindings) != meaning(new, self.bindings):
                raise StepError(f"{old} is already {bindings[old]} in this derivation, so it cannot be {new}")
            bindings.setdefault(old, new)
        bound = tuple(bindings.items())
        self.domain.admit_all(bound)
        return bound

    def _confirm(self) -> None:
        """Checks the steps again at the values now given, and then the last line against the first."""
        for step in self.steps:
            step.confirm(self.bindings)
        ends = (self.start, self.relation, self.last)
        if any(x.evidence is not Evidence.PROVED for x in self.steps[:-1]) and is_decidable(*ends, self.bindings):
            confirm(Link(ends), self.domain, self.bindings)

    def _joined(self, other: Derivation, bindings: bool = True) -> Derivation:
        chain = copy.copy(self)
        chain.domain = self.domain & other.domain
        chain.domain.must_be_possible()
        if bindings:
            chain.bindings = chain._bound(dict(other.bindings))
            chain._confirm()
        return chain

    def _rewrite(self, rules: list[Any], giving: Any, because: Because, **basis: Any) -> Derivation:
        relation = relation_after(self.last, rules, self.domain, self.bindings)
        if giving is None:
            inside = {left: right for left, _, right in rules if contains(self.last, left)}
            giving = replace(self.last, inside) if inside else rules[-1][2]
        return self._add(relation, giving, because, **basis)

    def _add(self, relation: str, expr: Any, because: Because, **basis: Any) -> Derivation:
        right = _with_rounding_marked(written(expr))
        if right == self.last and relation in "=⇔" and (self.steps or not because):
            return self
        if relation == "=" and (right.has(Rounded) or self.last.has(Rounded)):
            relation = "≈"
        text = None if because is None else as_text(because)
        reason = text if text and str(text) else None
        return self._extended(
            Step(self.last, relation, right, reason, domain=self.domain, bindings=self.bindings, **basis)
        )

    def _extended(self, step: Step) -> Derivation:
        chain = copy.copy(self)
        chain.steps = (*self.steps, step)
        _overall([link.relation for link in chain.steps])
        if step.provisos:
            chain.domain &= Domain.of(step.provisos)
        if step.earlier or step.untested or step.assumed:
            chain._confirm()
        return chain

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Derivation) and (self.start, self.steps) == (other.start, other.steps)

    def __hash__(self) -> int:
        return hash((self.start, self.last, len(self.steps)))

    def __repr__(self) -> str:
        return "\n".join([plain(self.start), *(f"  {step.relation} {plain(step.right)}" for step in self.steps)])


def _with_rounding_marked(line: Basic) -> Basic:
    """An equation into which a rounded number is put takes ≈."""
    if not isinstance(line, Claim) or not line.has(Rounded):
        return line
    parts = [line.args[0]]
    for left, sign, right in line.links:
        parts += ["≈" if sign == "=" and (left.has(Rounded) or right.has(Rounded)) else sign, right]
    return Claim(*parts)


def _overall(relations: list[str]) -> str:
    used = set(relations) - {"=", "≈"}
    for family in (("<", "≤"), (">", "≥"), ("⇒", "⇔"), ("∈",), ("∉",), ("∼",), ("≠",)):
        if used and used <= set(family):
            return next(sign for sign in family if sign in used)
    if used:
        raise StepError(f"a chain that mixes {' and '.join(sorted(used))} says nothing about its two ends")
    return "="
