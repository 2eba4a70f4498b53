"""The working for a plan for attributes at one fraction defective."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Dummy, S, Symbol

from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import PROBABILITY, Domain
from derive.kernel.lookups import written_lookups
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named, sequence
from derive.kernel.numbers import conventions
from derive.kernel.rounding import rounded
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Plus, Rounded, Times, abridged, hold, replace, written
from derive.sampling import groundwork, theorems
from derive.sampling.counts import Count, defectives_in
from derive.sampling.quantities import MEASURES, Worked, displayed, given, reason_for, with_values
from derive.sampling.stages import Stages

_MOST_TERMS_SHOWN = 3
_ARGUMENT = Dummy("p")


class Working:
    """`p` is as it should be shown. With `primed`, names carry a prime, as the other plan of a comparison."""

    def __init__(self, stages: Stages, p: Basic, primed: bool) -> None:
        self.stages, self.primed = stages, primed
        self.finite = stages.model == "hypergeometric"
        marked = defectives_in(stages.lot, meaning(p)) if self.finite else S.Zero
        self.exact = marked / stages.lot if self.finite else meaning(p)
        self.shown = self.exact if self.finite else written(p)
        first = "_1" if stages.is_double else ""
        self.p, self.lot, self.marked = given("p", self.shown), given("N", stages.lot or 0), given("M", marked)
        self.n1, self.c1 = given("n" + first, stages.n1), given("c" + first, stages.c1)
        self.n2, self.c2, self.r1 = given("n_2", stages.n2), given("c_2", stages.c2), given("r_1", stages.r1)
        self.names = (self.p, self.lot, self.marked, self.n1, self.c1, self.n2, self.c2, self.r1)
        self.first = Count(stages.model, self.n1, self.p, self.lot, self.marked, "D" + first)
        self.early = self.r1 if stages.r1 <= stages.c2 else None
        """The count at which the first sample rejects, unless that is just the least above c2."""
        sizes = {(x, S.Naturals0) for size in (stages.n1, stages.n2) for x in size.free_symbols}
        positive = [size > 0 for size in (stages.n1, stages.n2, stages.lot or S.One) if size.free_symbols]
        positive += [stages.n1 > stages.c1]
        inside = {self.exact: PROBABILITY} if self.exact.is_Symbol else [self.exact >= 0, self.exact <= 1]
        self.domain = Domain(frozenset(sizes)) & Domain.of([*positive, inside])

    @cached_property
    def groundwork(self) -> tuple[Block, ...]:
        plan = self.stages
        lot = [] if plan.lot is None else [self.lot]
        if not plan.is_double:
            rule = groundwork.single_rule(self.n1, self.c1)
            rules = Block(self._title("Single sampling plan", ""), displayed(self.n1, self.c1, *lot), rule)
        else:
            numbers = displayed(self.n1, self.c1, self.early, self.n2, self.c2, *lot)
            rule = groundwork.double_rule(self.c1, self.early, self.c2, plan.undecided)
            rules = Block(self._title("Double sampling plan", ""), numbers, rule)
        return rules, Block(self._title(f"{plan.model.capitalize()} model"), self._model())

    def _model(self) -> Text:
        plan = self.stages
        if self.finite:
            count = Claim(self.marked, "=", self.lot * self.p, "=", meaning(self.marked))
            return groundwork.exact_model(self.first, count, plan.is_double)
        # Without the value of p, the model is one block for every question about the plan.
        first = dataclasses.replace(self.first, p=self.shown if self.shown.is_Symbol else named("p"), defectives=None)
        counts = [first, first.following(self.n2, 0)] if plan.is_double else [first]
        return groundwork.approximate_model(counts, None if plan.lot is None else self.lot)

    @cached_property
    def first_stage(self) -> Worked:
        plan = self.stages
        result = theorems.first_stage_acceptance if plan.is_double else theorems.single_plan_acceptance
        chain = self._start("P_a", plan.acceptance(self.exact, 1), "I" if plan.is_double else "")
        chain = self._numbers(chain.by(result(chain.start, self.first, self.c1)).equals(self.first.at_most(self.c1)))
        all_defective = self.exact == 1 and plan.model == "binomial"
        chain = self._finished(chain, lambda: S.Zero if all_defective else self.first.terms(0, plan.c1), plan.c1 + 1)
        return self._worked("Probability of acceptance" + (" at the first stage" if plan.is_double else ""), chain)

    @cached_property
    def second_stage(self) -> Worked:
        plan, name = self.stages, "Probability of acceptance at the second stage"
        chain = self._start("P_a", plan.acceptance(self.exact, 2), "II")
        counts = self.first.possible(plan.c1 + 1, plan.r1 - 1)
        if not counts:
            return self._worked(name, chain.equals(0), "No count in the first sample can lead to a second one.")
        givens = self.first, self.n2, self.c1, self.early, self.c2
        chain = chain.by(theorems.second_stage_acceptance(chain.start, *givens, self._index("k")))
        if self._is_symbolic:
            terms = [self.first.exactly(d) * self._second(d).terms(0, plan.c2 - d) for d in counts]
            return self._worked(name, chain.equals(Plus(*terms)))
        at_most = self.first.at_most
        terms = [Times(at_most(d) - at_most(d - 1), self._second(d).at_most(plan.c2 - d)) for d in counts]
        return self._worked(name, self._numbers(chain, Plus(*abridged(terms, 2, 1, 4))).evaluate())

    def _second(self, found: int) -> Count:
        return self.first.following(self.n2, found)

    @cached_property
    def acceptance(self) -> Worked:
        if not self.stages.is_double:
            return self.first_stage
        parts = self.first_stage, self.second_stage
        chain = self._start("P_a", Add(*(self.stages.acceptance(self.exact, stage) for stage in (1, 2))))
        notations = (x.start.notation for x in (chain, *(part.chain for part in parts)))
        chain = chain.by(theorems.double_plan_acceptance(*notations, self.shown))
        return self._worked(MEASURES["acceptance"][1], chain.using(*(x.chain for x in parts)).evaluate(), None, *parts)

    @cached_property
    def asn(self) -> Worked:
        plan, name = self.stages, MEASURES["asn"][1]
        second = plan.second_sample(self.exact)
        chain = self._start(MEASURES["asn"][0], plan.n1 * (1 - second) + (plan.n1 + plan.n2) * second)
        if not plan.undecided:
            chain = chain.equals(self.n1).equals(plan.n1)
            sentence = "One sample is inspected, whatever the quality of the lot."
            return Worked(name, (self.groundwork[0], Block(self._title(name), sentence, chain)))
        chain = chain.by(theorems.average_sample_number(chain.start, self.first, self.n2, self.c1, self.early, self.c2))
        between = self.first.at_most(self.c2 if self.early is None else self.r1 - 1) - self.first.at_most(self.c1)
        chain = self._numbers(chain.equals(self.n1 + self.n2 * between))
        chain = self._finished(
            chain,
            lambda: hold(plan.n1) + hold(plan.n2) * self.first.terms(plan.c1 + 1, plan.r1 - 1),
            len(plan.undecided),
        )
        return self._worked(name, chain, "Each sample that is taken is inspected in full.")

    @cached_property
    def aoq(self) -> Worked:
        plan, name = self.stages, MEASURES["aoq"][1]
        chain = self._start(MEASURES["aoq"][0], plan.outgoing(self.exact))
        sentence = "Rejected lots are inspected in full, and every defective found is replaced by a good item."
        if self.finite:
            lead = say(
                sentence + " A lot accepted after $d$ defectives were found still holds {left}, so we sum over $d$: "
                "the usual formula, which takes a fraction $p$ of the rest to be defective, would be an approximation.",
                left=theorems.still_defective(self.marked, self._index("d")),
            )
            return self._worked(name, self._finite_outgoing(chain), lead)
        if plan.lot is None:
            parts = [self.acceptance]
            sentence += " The lot is taken to be so large that the items sampled are a negligible part of it."
        else:
            parts = self._by_stage
        lot = None if plan.lot is None else self.lot
        chain = chain.by(
            theorems.average_outgoing_quality(chain.start, self.p, lot, self._samples(parts), facts=plan.facts)
        )
        return self._worked(name, self._using(chain, parts), sentence, *parts)

    def _finite_outgoing(self, chain: Derivation) -> Derivation:
        plan, d = self.stages, self._index("d")
        chances = dict.fromkeys(range((plan.c2 if plan.undecided else plan.c1) + 1), S.Zero)
        for counts in (*plan.accepting(1), *plan.accepting(2)):
            chances[sum(counts)] += plan.chance(self.exact, *counts)
        chance = sequence(r"P(\text{accept with } #1 \text{ found})" if plan.is_double else "P(D = #1)", chances)
        most = self.c2 if plan.undecided else self.c1
        result = theorems.finite_lot_outgoing_quality
        chain = chain.by(result(chain.start, self.lot, self.marked, chance, most, d, facts=plan.facts))
        marked = meaning(self.marked)
        terms = [
            Times(theorems.still_defective(marked, found), rounded(x))
            for found, x in chances.items()
            if x and found < marked
        ]
        return chain.equals(Plus(*abridged(terms)) / plan.lot if terms else 0, reason_for(self.marked)).evaluate()

    @cached_property
    def ati(self) -> Worked:
        plan = self.stages
        if plan.lot is None:
            raise InputError("the average total inspection counts the items of rejected lots, so give the plan lot=")
        chain = self._start(MEASURES["ati"][0], plan.lot - plan.uninspected(self.exact))
        overall = self._general(self.acceptance)
        chain = chain.by(
            theorems.average_total_inspection(chain.start, self.lot, overall, self._samples(self._by_stage))
        )
        chain = self._using(chain, [*self._by_stage, self.acceptance])
        return self._worked(MEASURES["ati"][1], chain, "Rejected lots are inspected in full.", self.acceptance)

    @property
    def _by_stage(self) -> list[Worked]:
        return [self.first_stage, self.second_stage] if self.stages.is_double else [self.first_stage]

    @property
    def _is_symbolic(self) -> bool:
        return bool(self.exact.free_symbols or (self.stages.n1 + self.stages.n2).free_symbols)

    def _index(self, name: str) -> Basic:
        givens = (self.exact, self.stages.n1, self.stages.n2, self.stages.lot or S.One)
        taken = {x.name for value in givens for x in value.free_symbols}
        return Symbol("j" if name in taken else name, integer=True)

    def _start(self, name: str, definition: Basic, stage: str = "") -> Derivation:
        above = (r"\prime " if self.primed else "") + stage
        notation = function(f"{name}^{{{above}}}(#1)" if above else f"{name}(#1)", _ARGUMENT, definition)
        return Derivation(notation(self.shown), self.domain)

    def _general(self, part: Worked) -> Basic:
        """P_a(p) for P_a(0.02)."""
        notation: Notation = part.chain.start.notation
        return notation(self.p)

    def _samples(self, parts: list[Worked]) -> list[tuple[Basic, Basic]]:
        """Each sample's size, with the chance of accepting on it."""
        return list(zip((self.n1, self.n2), map(self._general, parts), strict=False))

    def _using(self, chain: Derivation, parts: list[Worked]) -> Derivation:
        line = replace(chain.last, {self._general(x): x.chain.start for x in parts})
        chain = chain.equals(with_values(line, *self.names), reason_for(self.p))
        return chain.using(*dict.fromkeys(x.chain for x in parts)).evaluate()

    def _numbers(self, chain: Derivation, line: Any = None) -> Derivation:
        """The givens put in, with the arguments of each distribution function worked out."""
        line = with_values(chain.last if line is None else line, *self.names)
        calls = {
            call: Call(call.function, *(rounded(x) if x.has(Rounded) else meaning(x) for x in call.arguments))
            for call in written_lookups(line)
        }
        return chain.equals(replace(line, calls), reason_for(self.p))

    def _finished(self, chain: Derivation, terms: Callable[[], Basic], count: int) -> Derivation:
        """A few terms are written out, as they would be by hand. Otherwise the values are looked up."""
        if self._is_symbolic:
            return chain.equals(terms())
        looked_up = conventions().tables_in_use and not self.finite
        if looked_up or count > _MOST_TERMS_SHOWN or self.exact in (0, 1) or self.shown.has(Rounded):
            return chain.evaluate()
        # The number comes from the line of look-ups, so that it also knows its value by the tables.
        return chain.equals(terms()).equals(chain.result())

    def _title(self, name: str, joint: str = "for") -> str:
        if not self.primed:
            return name
        return f"{name} {joint} the other plan" if joint else f"The other plan: {name.lower()}"

    def _worked(self, name: str, chain: Derivation, sentence: str | Text | None = None, *parts: Worked) -> Worked:
        earlier = (block for part in parts for block in part.blocks)
        return Worked(name, (*self.groundwork, *earlier, Block(self._title(name), sentence, chain)))
