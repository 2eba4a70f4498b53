"""The working of `sympy.stats` probabilities, expectations and variances."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus import integrals, sums
from derive.calculus import theorems_of_probability as rules
from derive.calculus.integral_moves import Setting, Working, shortened
from derive.calculus.probability_laws import Law, law_of, stretches
from derive.calculus.rewriting import outermost
from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Instance
from derive.kernel.written import (
    Binder,
    Call,
    Claim,
    IntegralOf,
    Over,
    Plus,
    SumOver,
    Times,
    Words,
    abridged,
    hold,
    replace,
    written,
)

__all__ = ["explain_probability"]

_MOST_OUTCOMES = 2000
_PARTIAL_MEAN = r"E(#1;\, #2)"


def explain_probability(obj: Basic, assuming: Any = None) -> Solution:
    """A `Probability`, `Expectation` or `Variance`, or a formula in them, as a worked solution."""
    from sympy import stats
    from sympy.stats.rv import RandomSymbol

    kinds = {stats.Probability: "Probability", stats.Expectation: "Expected value", stats.Variance: "Variance"}
    laws = {variable: law_of(variable, obj.atoms(sp.Symbol)) for variable in sorted(obj.atoms(RandomSymbol), key=str)}
    if len({law.name for law in laws.values()}) < len(laws):
        raise InputError("two different random variables have the same name")
    question = _Question({law.name: law for law in laws.values()}, assuming)
    names = {variable: law.name for variable, law in laws.items()}
    methods = dict(zip(kinds, (question.probability, question.expectation, question.variance), strict=True))
    asked = list(dict.fromkeys(outermost(obj, lambda part: type(part) in kinds)))
    rest = obj.xreplace({part: sp.Dummy() for part in asked})
    if not asked or rest.has(RandomSymbol) or any(x.has(*kinds) for part in asked for x in part.args):
        raise InputError(f"ask for a Probability, an Expectation or a Variance, not nested in each other: {obj}")
    title = kinds.get(type(obj), "Result")
    try:
        found = {part: methods[type(part)](*(meaning(x.xreplace(names)) for x in part.args)) for part in asked}
    except _NoValue:
        return Solution(question.introduction(), *question.blocks, Answer(title, Words("does not exist")))
    chain = found.get(obj)
    if chain is None:
        slots = {part: sp.Dummy() for part in asked}
        line = replace(obj.xreplace(slots), {slots[part]: found[part].start for part in asked})
        chain = question.record(title, shortened(question.start(line).using(*found.values())))
    *earlier, last = question.blocks
    final = Working(chain).solution(title)
    items = [final.working if item is chain else item for item in last.items]
    return Solution(question.introduction(), *earlier, Block(last.title, *items), *final.answers)


class _NoValue(Exception):
    """The quantity asked for is neither finite nor infinite."""


class _Parts:
    """Names the quantities that a theorem speaks of, and works each one but that which is `asked`."""

    def __init__(self, work: Callable[..., Derivation], name: Basic | None = None, *asked: Basic) -> None:
        self.work, self.name, self.asked = work, name, asked
        self.worked: list[Derivation] = []

    def __call__(self, *about: Basic) -> Basic:
        if about == self.asked:
            return self.name
        if (chain := self.work(*about)) not in self.worked:
            self.worked.append(chain)
        return chain.start


def _name(template: str, definition: Any, *shown: Any) -> Basic:
    """Notation that shows its arguments, and means `definition` if there is one."""
    slots = tuple(sp.Symbol(f"#{place}") for place, _ in enumerate(shown, 1))
    return Notation(template, slots, None if definition is None else written(definition))(*shown)


def _event(event: Basic) -> Basic:
    """a < X ≤ b as one claim."""
    if isinstance(event, sp.And) and len(event.args) == 2 and all(hasattr(x, "lts") for x in event.args):
        for low, high in itertools.permutations(event.args):
            if low.gts == high.lts and low.gts.free_symbols:
                signs = ["<" if x.rel_op in "<>" else "≤" for x in (low, high)]
                return Claim(low.lts, signs[0], low.gts, signs[1], high.gts)
    return written(event)


@dataclass
class _Question:
    """The independent variables of one question, and the blocks of working written so far."""

    laws: dict[Basic, Law]
    assuming: Any

    def __post_init__(self) -> None:
        self.blocks: list[Block] = []
        self.known: dict[Basic, Derivation] = {}
        self.setting = Setting(Derivation(0, self.assuming))
        for law in self.laws.values():
            for condition in law.conditions:
                if not self.setting.requires(condition):
                    raise InputError(f"the distribution of {law.name} needs {condition}")

    def introduction(self) -> Block:
        sentences = [say("{claim}.", claim=law.claim) for law in self.laws.values()]
        if len(sentences) > 1:
            claims = listed(law.claim for law in self.laws.values())
            sentences = [say("The variables {claims} are independent.", claims=claims)]
        return Block("Distributions" if len(self.laws) > 1 else "Distribution", *sentences, *self.setting.notes())

    def start(self, line: Any) -> Derivation:
        return Derivation(line, self.setting.domain)

    def record(self, title: str | Text, chain: Derivation, *notes: Any) -> Derivation:
        if chain.start not in self.known:
            self.known[chain.start] = chain
            self.blocks.append(Block(title, chain, *notes))
        return self.known[chain.start]

    def among(self, *formulas: Basic) -> list[Law]:
        return [law for name, law in self.laws.items() if any(x.has(name) for x in formulas)]

    def worked(self, title: str | Text, name: Basic, line: Any, because: Any = None) -> Derivation:
        if name in self.known:
            return self.known[name]
        chain = self.start(name).equals(line, because)
        if not chain.last.has(Binder):
            return self.record(title, chain if chain.last.has(Call) else shortened(chain))
        working = (integrals.work if chain.last.has(IntegralOf) else sums.work)(chain)
        chain = self.record(title, working.chain, *working.notes)
        if working.diverges and chain.last.has(Binder):
            raise _NoValue
        return chain

    def probability(self, event: Basic, given: Basic | None = None) -> Derivation:
        if given is not None:
            _, notes = self.conditioning(given)
            chances = _Parts(
                self.probability, _name(r"P(#1 \mid #2)", None, _event(event), _event(given)), event, given
            )
            # Its condition is now among those of the setting, as the value found rather than the name.
            cited = dataclasses.replace(rules.conditional_probability(event, given, chances), condition=None)
            return self.combined("Conditional probability", cited, chances, *notes)
        laws = self.among(event)
        if laws and all(law.normal for law in laws) and (normal := self.standardised(event, laws)) is not None:
            return normal
        total = self.total(S.One, event, laws)
        return self.worked("Probability", _name("P(#1)", total, _event(event)), total)

    def conditioning(self, given: Basic) -> tuple[Derivation, tuple[Text, ...]]:
        """The probability of a condition, and the proviso that it is positive where that is in doubt."""
        chain = self.probability(given)
        setting = Setting(chain)
        if chain.expr == 0 or not setting.requires(sp.Gt(chain.expr, 0)):
            raise InputError(f"the condition {given} has probability 0")
        self.setting.domain &= setting.domain
        return chain, setting.notes()

    def standardised(self, event: Basic, laws: list[Law]) -> Derivation | None:
        """An event about one normal variable, or about a linear combination of several."""
        law, about, because = laws[0], event, None
        if len(laws) > 1:
            names = [x.name for x in laws]
            sides = {(x.lhs - x.rhs).as_independent(*names, as_Add=True)[1] for x in event.atoms(sp.Rel)}
            combination = min(sides, key=lambda x: x.could_extract_minus_sign())
            weights = [sp.diff(combination, name) for name in names]
            if sides - {combination, -combination} or any(weight.has(*names) for weight in weights):
                return None
            mean = sp.Add(*(a * x.normal[0] for a, x in zip(weights, laws, strict=True)))
            variance = sp.Add(*((a * x.normal[1]) ** 2 for a, x in zip(weights, laws, strict=True)))
            law = Law.of_normal(sp.Dummy("W", real=True), mean, sp.sqrt(variance))
            about = event.subs(names[0], sp.expand(names[0] + (law.name - combination) / weights[0]))
            about = about.replace(lambda x: isinstance(x, sp.Rel), lambda x: x.func(sp.expand(x.lhs - x.rhs), 0))
            because = Claim(combination, "∼", law.claim.args[-1])
        mean, sd = law.normal

        def cdf(end: Basic) -> Any:
            centred = end if mean == 0 else hold(end) - mean
            return Call(NormalCdf, centred if sd == 1 else Over(centred, sd))

        terms: list[Any] = []
        for lower, upper in stretches(about, law, self.setting):
            terms += [S.One if upper.is_infinite else cdf(upper), *([] if lower.is_infinite else [-cdf(lower)])]
        name = _name("P(#1)", self.total(S.One, about, [law]), _event(event))
        chain = self.start(name).equals(Plus(*terms), because or "standardising")
        scores = {
            x: Call(NormalCdf, meaning(x.arguments[0])) for x in chain.last.atoms(Call) if x.function is NormalCdf
        }
        if not chain.expr.free_symbols:
            chain = chain.equals(replace(chain.last, scores))
        return self.record("Probability", chain)

    def total(self, g: Basic, event: Basic, laws: list[Law]) -> Basic:
        """E(g; event) from the definition: a sum or an integral against the distribution."""
        if all(law.masses for law in laws):
            return self.enumerated(g, event, laws)
        law, *others = laws
        if others and (len(others) > 1 or law.discrete or others[0].discrete):
            raise InputError(f"no working is known for {event if g == 1 else g} in these variables together")
        if others:
            return self.conditioned(g, event, law, others[0])
        parts = stretches(event, law, self.setting)
        body = law.weighted(g)
        if law.discrete and g == 1 and len(parts) == 1 and law.has_shorter_complement(*parts[0]):
            return 1 - SumOver(body, law.variable, law.lower, parts[0][0] - 1)
        binder = SumOver if law.discrete else IntegralOf
        return written(Plus(*(binder(body, law.variable, *ends) for ends in parts)))

    def conditioned(self, g: Basic, event: Basic, law: Law, other: Law) -> Basic:
        """The total over `law` for each value of `other`, integrated against the density of that."""
        x = other.variable
        self.setting.domain &= Domain.of([x > other.lower, x < other.upper])
        assumed = self.setting.domain.conditions
        g, event = g.subs(other.name, x), event.subs(other.name, x)
        line = self.total(g, event, [law])
        if g == 1:
            name = _name("P(#1)", line, _event(event))
        else:
            name = _name("E(#1)", line, g) if event is S.true else _name(_PARTIAL_MEAN, line, g, _event(event))
        inner = self.worked(say("Given {value}", value=Claim(other.name, "=", x)), name, line)
        if any(condition.has(x) for condition in inner.domain.conditions - assumed):
            raise InputError(f"no working is known for {name}: its form changes with {x}")
        self.setting.domain &= inner.domain
        return IntegralOf(other.weighted(inner.last), x, other.lower, other.upper)

    def enumerated(self, g: Basic, event: Basic, laws: list[Law]) -> Basic:
        if math.prod(len(law.masses) for law in laws) > _MOST_OUTCOMES:
            raise InputError(f"these variables have more than {_MOST_OUTCOMES} outcomes together, too many to list")
        terms = []
        for outcome in itertools.product(*(law.masses for law in laws)):
            point = {law.name: value for law, (value, _) in zip(laws, outcome, strict=True)}
            happens = event.subs(point)
            if happens not in (S.true, S.false):
                raise InputError(f"whether {happens} is not known, so the outcomes cannot be listed")
            if happens:
                factors = [] if g == 1 else [replace(g, point)]
                terms.append(Times(*factors, *(mass for _, mass in outcome)))
        return written(Plus(*abridged(terms)))

    def expectation(self, g: Basic, given: Basic | None = None) -> Derivation:
        if given is not None:
            condition, notes = self.conditioning(given)
            line = Over(self.total(g, given, self.among(g, given)), condition.start)
            name = _name(r"E(#1 \mid #2)", line, g, _event(given))
            inside = self.worked(
                "Expected value on the condition", _name(_PARTIAL_MEAN, line.args[0], g, _event(given)), line.args[0]
            )
            chain = self.start(name).equals(Over(inside.start, condition.start)).using(inside, condition)
            return self.record("Conditional expected value", shortened(chain), *notes)
        laws = self.among(g)
        names = [law.name for law in laws]
        whole = sp.expand(g) if len(laws) > 1 else g
        terms = rules.terms_of(whole, names)
        means = _Parts(self.expectation, _name("E(#1)", None, g), whole)
        if laws and (len(laws) > 1 or g.is_polynomial(*names)) and (len(terms) > 1 or terms[0][0] != 1):
            return self.combined("Expected value", rules.linearity_of_expectation(whole, names, means), means)
        facts = self.facts_of(factors := rules.factors_of(g, names))
        if len(laws) > 1 and sp.Mul(*factors) == g and not rules.mean_of_product.missing(facts):
            means = _Parts(self.expectation, means.name, g)
            return self.combined("Expected value", rules.mean_of_product(g, names, means, facts=facts), means)
        total = self.total(g, S.true, laws)
        return self.worked("Expected value", _name("E(#1)", total, g), total)

    def variance(self, g: Basic, given: Basic | None = None) -> Derivation:
        name = _name("V(#1)", None, g) if given is None else _name(r"V(#1 \mid #2)", None, g, _event(given))
        names = [law.name for law in self.among(g)]
        cores = [core for _, core in rules.terms_of(g, names) if core != 1]
        facts = self.facts_of(cores)
        if given is None and cores != [g] and not rules.variance_of_sum.missing(facts):
            variances = _Parts(self.variance, name, g)
            return self.combined("Variance", rules.variance_of_sum(g, names, variances, facts=facts), variances)
        if self.expectation(g, given).expr.is_infinite:
            raise _NoValue
        means = _Parts(lambda h: self.expectation(h, given))
        return self.combined("Variance", rules.variance_formula(g, lambda _: name, means), means)

    def facts_of(self, formulas: list[Basic]) -> list[str]:
        """Different variables are independent, and so are formulas that share none."""
        return ["independent"] * (sum(len(self.among(x)) for x in formulas) == len(self.among(*formulas)))

    def combined(self, title: str, cited: Instance, parts: _Parts, *notes: Text) -> Derivation:
        if meaning(replace(cited.right, {x.start: x.last for x in parts.worked})).has(S.NaN):
            raise _NoValue
        return self.record(title, shortened(self.start(cited.left).by(cited).using(*parts.worked)), *notes)
