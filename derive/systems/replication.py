"""Replication of the whole system and of each component, and which is better."""

from __future__ import annotations

import math
from functools import cached_property

import sympy as sp
from sympy import Basic

from derive.calculus.algebra import cancelled
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Diagram
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.numbers import conventions
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded
from derive.kernel.sentences import Decision, decide, inline, order
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Claim, Rounded, Words, hold, replace
from derive.systems import theorems
from derive.systems.arrangement import Arrangement, Component, any_of, has_repeats, occurrences, rewired
from derive.systems.comparisons import compared
from derive.systems.diagram import block_diagram, box_label
from derive.systems.diagram_choice import system_diagram
from derive.systems.quantities import chance, reliability_at
from derive.systems.reduction import reliability_formula
from derive.systems.reliabilities import Reliabilities
from derive.systems.replicas import stacked
from derive.systems.structure import MOST_COMPONENTS, Structure

_LONGEST_RECALLED = 60
_MOST_BOXES = 60


class Replication:
    """`copies` of everything, the original included. A replica is independent of its original and as reliable."""

    def __init__(self, given: Reliabilities, original: Solution, copies: int) -> None:
        assert original.working is not None
        self.given, self.original, self.r, self.copies = given, original, original.working, copies
        self.structure = given.structure
        names = self.structure.components
        if copies * len(names) > MOST_COMPONENTS:
            raise InputError(
                f"{copies} copies of this system have {copies * len(names)} components, and at most {MOST_COMPONENTS} "
                "can be worked"
            )
        # Replicas are numbered, so that none can take a name of the author's.
        self.numbers = [{name: copy * len(names) + at for at, name in enumerate(names)} for copy in range(copies)]

    def _chance(self, template: str, arrangement: Arrangement, order: list[int]) -> Named:
        p: dict[Component, Basic] = {n: self.given.symbols[name] for copy in self.numbers for name, n in copy.items()}
        return chance(template, Structure(arrangement, order=order), p)

    def _diagram(self, arrangement: Arrangement) -> Diagram | None:
        if len(list(occurrences(arrangement))) > _MOST_BOXES:
            return None
        labels = {n: box_label(name, stars) for stars, copy in enumerate(self.numbers) for name, n in copy.items()}
        return block_diagram(arrangement, labels.__getitem__)

    def _copies(self) -> Diagram | None:
        """The system's own drawing repeated, where that shows each component once and its blocks would not."""
        names = self.structure.components
        if not has_repeats(self.structure.arrangement) or len(names) * self.copies > _MOST_BOXES:
            return None
        try:
            original = system_diagram(self.structure)
        except InputError:
            return None
        # A box that is no component, such as a vote's "k/n", must not take a star.
        once = sorted(str(box.label) for box in original.boxes) == sorted(map(box_label, names))
        return stacked(original, self.copies) if once else None

    @property
    def _replicas(self) -> str:
        return "a replica" if self.copies == 2 else f"{self.copies - 1} replicas"

    @cached_property
    def of_system(self) -> Solution:
        arrangement = any_of(rewired(self.structure.arrangement, copy) for copy in self.numbers)
        order = [copy[name] for copy in self.numbers for name in self.structure.order]
        quantity = self._chance(r"r_{\mathrm{RSL}}", arrangement, order)
        each = [self.given.r(mark=f"^{{{'*' * stars}}}" if stars else "") for stars in range(self.copies)]
        working = (
            Derivation(quantity, assuming=self.given.domain, where=self.given.specialised)
            .by(theorems.system_replication(quantity, *each, facts=self.given.facts))
            .equals(1 - (1 - self.r.start) ** self.copies, because="like replicas")
            .using(self.r)
            .evaluate()
        )
        sentence = f"The whole system is put in parallel with {self._replicas}."
        title = "Replication at the system level"
        block = Block(f"{title} (RSL)", sentence, self._copies() or self._diagram(arrangement), working)
        return Solution(*self.original.blocks, block, Answer.of(working, title))

    @cached_property
    def of_components(self) -> Solution:
        given, structure = self.given, self.structure
        spared = {name: any_of(copy[name] for copy in self.numbers) for name in structure.components}
        arrangement = rewired(structure.arrangement, spared)
        order = [copy[name] for name in structure.order for copy in self.numbers]
        quantity = self._chance(r"r_{\mathrm{RCL}}", arrangement, order)
        cited = theorems.component_replication(
            quantity,
            lambda p: reliability_at(structure, p),
            [*given.symbols.values()],
            self.copies,
            facts=self.given.facts,
        )
        working = Derivation(quantity, assuming=given.domain, where=given.specialised).by(cited)
        improved = {name: rounded(1 - (1 - hold(x)) ** self.copies) for name, x in given.values.items()}
        if given.common is None:
            working = working.equals(reliability_at(structure, improved.values()))
        else:
            value = () if given.common == given.value else ("=", given.value)
            reason, line = Claim(*given.alike.args, *value), reliability_at(structure, improved.values())
            working = working.substitute({given.common: given.value}, because=reason, giving=line)
        working = working.equals(self._formula_at(improved), because="formula for $r$").evaluate()
        sentence = f"Each component is put in parallel with {self._replicas} of its own."
        title = "Replication at the component level"
        block = Block(f"{title} (RCL)", sentence, self._diagram(arrangement), self._recalled, working)
        return Solution(*self.original.blocks, block, Answer.of(working, title))

    def gain(self, replicated: Solution) -> Solution:
        """The relative increase in reliability, per cent, that `of_system` or `of_components` brings."""
        new, old = replicated.working, self.r
        assert new is not None
        if old.expr == 0:
            raise InputError("the system's reliability is 0, so a gain relative to it has no meaning")
        working = Derivation.define("G", (hold(new.start) - old.start) / old.start * 100, where=dict(old.bindings))
        comment = None
        if self.given.are_numbers:
            # The two reliabilities share their leading digits, and the difference must still show its own.
            gap = new.expr - old.expr
            decimals = conventions().decimals + (min(max(-math.floor(sp.log(gap, 10).evalf()), 0), 12) if gap else 0)
            after, before = (hold(rounded(x.expr, decimals=decimals)) for x in (new, old))
            working = working.using(new, old, giving=(after - before) / before * 100).evaluate()
            comment = self._worth(working, 1 - old.expr, 1 - new.expr)
        else:
            working = cancelled(working.using(new, old))
        block = Block("Relative gain", "As a percentage of the original reliability, the gain is", working, comment)
        gain = Answer.of(working, "Relative gain", unit="%")
        return Solution(*replicated.blocks, block, *replicated.answers, main=gain)

    @staticmethod
    def _worth(gain: Derivation, before: Basic, after: Basic) -> Text:
        """`before` and `after` are the probabilities of failure."""
        change = order(after, before).say(
            below="the probability of failure falls from {before} to {after}",
            above="the probability of failure rises from {before} to {after}",
            equal="the probability of failure is {before} either way",
            before=rounded(before),
            after=rounded(after),
        )
        raised = decide(gain.expr, "<", 1).say(
            holds="Replication raises the reliability by only {gain}%, while "
            "{change}. Whether that is worth the extra components depends on what a failure costs.",
            fails="Replication raises the reliability by {gain}%: {change}.",
            gain=gain.result(),
            change=change,
        )
        return decide(gain.expr, ">", 0).say(holds=raised, fails="Replication adds nothing: {change}.", change=change)

    @property
    def _in_common(self) -> Basic:
        """The original system's reliability as a formula in the one p of its components."""
        return [step.right for step in self.r.steps if self.given.common in step.right.free_symbols][-1]

    @property
    def _recalled(self) -> Text:
        given, formula = self.given, self.r.start
        if given.common is not None and len(plain(self._in_common)) <= _LONGEST_RECALLED:
            formula = inline(Derivation(formula, given.domain, given.specialised).equals(self._in_common))
            return say("The formula {r} still applies, with each component and its replicas taken as one.", r=formula)
        return say("The formula for {r} still applies, with each component and its replicas taken as one.", r=formula)

    def _formula_at(self, improved: dict[Component, Basic]) -> Basic:
        """The line that gave the original system's reliability, at the improved values."""
        given = self.given
        if given.common is not None:
            return replace(self._in_common, {given.common: next(iter(improved.values()))})
        formula = reliability_formula(self.structure, improved, pairs=given.are_numbers)
        if formula is None:
            return rounded(self.structure.probability({name: meaning(x) for name, x in improved.items()}))
        return formula

    @cached_property
    def compared(self) -> Solution:
        (system,), (components,) = self.of_system.answers, self.of_components.answers
        found = compared(components, system, expecting=None)
        # Formulas that are not the same are put in order by the theorem, in the comment.
        choice = found.choose(above="component level", equal="either", below="system level", unknown="component level")
        blocks = (*self.of_system.blocks, *self.of_components.blocks, self._comment(found, system, components))
        return Solution(*blocks, system, components, Answer("Better replication", Words(choice)))

    def _comment(self, found: Decision, system: Answer, components: Answer) -> Block:
        facts = self.given.facts | self.structure.coherent_part.facts
        cited = theorems.replication_order(by_components=components.label, by_system=system.label, facts=facts)
        general = Derivation(components.label, assuming=self.given.domain, where=self.given.specialised)
        sentence = found.say(
            above="Replicating the components gives the higher reliability, as expected ({order}), and should be "
            "chosen:",
            unknown="Replicating the components is never worse, so it should be chosen:",
            below="Replicating the system gives the higher reliability, and should be chosen:",
            equal="Since {same}, neither arrangement is better than the other.",
            order=cited.theorem,
            same=Claim(components.label, "=", system.label),
        )
        if found.outcome == "equal":
            return Block("Comment", sentence)
        if found.step is None:
            return Block("Comment", sentence, general.by(cited))
        first, sign, second = found.step.left, found.step.relation, found.step.right
        line = Claim(components.label, _sign(first), first, sign, second, _sign(second), system.label)
        return Block("Comment", sentence, Formulas(line))


def _sign(number: Basic) -> str:
    return "≈" if number.has(Rounded) else "="
