"""The working for the probability of a fault tree's top event."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from sympy import Basic

from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas, Item, Table
from derive.kernel.derivation import Derivation
from derive.kernel.domain import PROBABILITY, Domain
from derive.kernel.meaning import meaning
from derive.kernel.notation import sequence
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide, order
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Words, written
from derive.systems import fault_tree_theorems as theorems
from derive.systems.arrangement import Arrangement, Component, Group, group, has_repeats, in_order
from derive.systems.comparisons import told_apart
from derive.systems.components import collection, label
from derive.systems.factoring import factored
from derive.systems.fault_tree_gates import Gate
from derive.systems.folds import product, total
from derive.systems.quantities import MOST_SYMBOLS, chance
from derive.systems.reduction import reliability_formula
from derive.systems.sets import Family
from derive.systems.structure import Structure

_MOST_GATES = 15
_MOST_CUTS = 2000


class TreeWorking:
    """A tree whose basic events are independent, with probabilities `q`."""

    def __init__(self, top: Gate, names: Mapping[Gate, str], q: Mapping[Component, Basic]) -> None:
        self.top, self.names, self.q = top, names, q
        self.are_numbers = not any(x.free_symbols for x in q.values())
        formulas = [x for x in q.values() if x.free_symbols and not x.is_Symbol]
        symbols = [x for x in q.values() if x.is_Symbol]
        self.domain = Domain.of([dict.fromkeys(symbols, PROBABILITY), *([x >= 0, x <= 1] for x in formulas)])
        self.P: dict[Gate | Component, Basic] = {x: _probability(label(x), value) for x, value in q.items()}
        for gate, name in names.items():
            self.P[gate] = _probability(Words(name), chance("P", Structure(gate.arrangement), q))
        self.known = {self.P[x]: value for x, value in q.items()}
        claims = (Claim(self.P[x], "=", value) for x, value in q.items())
        self.givens = Block("Basic events", say("The basic events are independent, with"), Formulas(*claims))

    def exact(self) -> Solution:
        """Gate by gate from the bottom, as far as the inputs of a gate share no event."""
        items: list[Item | None] = []
        known = dict(self.known)
        gates = _bottom_up(self.top)
        if len(gates) > _MOST_GATES:
            items.append(say("We work up through the {n} gates, too many to show, and reach", n=len(self.names)))
            working = self._stated(self.top)
        else:
            for gate in gates:
                sentence, working = self._gate(gate, known)
                known[self.P[gate]] = working.result() if self.are_numbers else working.last
                items += [sentence, working]
            items.pop()
        title = "Probability of the top event"
        return Solution(self.givens, Block(title, *items, working), Answer.of(working, title))

    def _gate(self, gate: Gate, known: Mapping[Basic, Basic]) -> tuple[Text, Derivation]:
        event, name = self.P[gate], Words(self.names[gate])
        working = Derivation(event, assuming=self.domain)
        if shared := _shared(gate.inputs):
            structure, inputs = Structure(gate.arrangement), {x: self.P[x] for x in gate.events}
            sentence = _dependent(name, shared, factored(gate.arrangement))
        else:
            inputs = {at: self.P[x] for at, x in enumerate(gate.inputs)}
            structure = Structure(group(gate.k, inputs))
            causes = [Words(self.names[x]) if isinstance(x, Gate) else label(x) for x in gate.inputs]
            sentence = say("The event {name} occurs when {causes}.", name=name, causes=_causes(gate.k, causes))
        formula = reliability_formula(structure, inputs)
        values = reliability_formula(structure, {x: known[each] for x, each in inputs.items()})
        if values is None:
            return say("{first} The cases are too many to show; they add up to", first=sentence), self._stated(gate)
        if not shared and len(inputs) > 1 and gate.k in (1, len(inputs)):
            rule = theorems.or_gate_probability if gate.k == 1 else theorems.and_gate_probability
            working = working.by(rule(event, list(inputs.values()), facts=_facts(gate.inputs)))
        elif formula is not None:
            working = working.equals(formula)
        working = working.equals(values)
        if len(distinct := set(self.q.values())) == 1 and distinct.pop().is_Symbol and len(self.q) <= MOST_SYMBOLS:
            working = working.equals(working.expr.expand())
        return sentence, working.evaluate()

    def _stated(self, gate: Gate) -> Derivation:
        # From a second diagram, in the opposite order, so that the check can fail.
        backwards = Structure(gate.arrangement, order=Structure(gate.arrangement).order[::-1])
        return Derivation(self.P[gate], assuming=self.domain).equals(rounded(written(backwards.probability(self.q))))

    def rare_event(self, family: Family) -> Solution:
        if family.total > _MOST_CUTS:
            raise InputError(f"this sum has {family.total} terms, and at most {_MOST_CUTS} can be worked")
        event, cuts = self.P[self.top], family.sets
        terms = [[self.P[x] for x in cut] for cut in cuts]
        working = Derivation(event, assuming=self.domain).by(
            theorems.rare_event_sum(event, terms, facts=_facts(self.q))
        )
        working = working.equals(total(([self.q[x] for x in cut] for cut in cuts), product, beyond=12)).evaluate()
        sentence = decide(family.count, ">", 1).say(
            holds="We add the probabilities of the minimal cut sets, which counts their overlaps more than once.",
            fails="With one minimal cut set nothing is counted twice, and the bound is exact.",
        )
        comment = _worth(working, event) if self.are_numbers and family.total > 1 else None
        block = Block("Rare-event approximation", sentence, working, comment)
        return Solution(cuts_block(family), self.givens, block, Answer.of(working, "Rare-event approximation"))


def _worth(bound: Derivation, event: Basic) -> Text:
    beside = order(*told_apart(meaning(event), bound.expr)).say(
        below="The exact probability is smaller: {claim}.",
        equal="Here the exact probability is the same.",
        above="The exact probability is larger: {claim}.",
    )
    return decide(bound.last, "≥", 1).say(
        holds=say("These events are not rare, and the bound says nothing."), fails=beside
    )


def _probability(event: Basic, value: Basic) -> Basic:
    return sequence("P(#1)", {event: value})(event)


def _causes(k: int, causes: Sequence[Basic]) -> Text:
    if k == 1:
        return say("{any} does", any=listed(causes, " or "))
    return say("{all} do" if k == len(causes) else "at least {k} of {all} do", k=k, all=listed(causes))


def _dependent(name: Basic, shared: Sequence[Component], simplest: Arrangement) -> Text:
    opening = say(
        "The inputs of {name} share {shared}, so we cannot treat them as independent.",
        name=name,
        shared=listed(map(label, shared)),
    )
    if has_repeats(simplest):
        return say("{opening} We go back to the basic events, and condition on repeated ones.", opening=opening)
    return say(
        "{opening} It is the same event as “{words}”, with no repeat.", opening=opening, words=_in_words(simplest)
    )


def _in_words(part: Arrangement) -> Text:
    if not isinstance(part, Group):
        return say("{event}", event=label(part))
    members = [say("({x})" if isinstance(x, Group) else "{x}", x=_in_words(x)) for x in part.members]
    if part.in_series or part.in_parallel:
        return listed(members, " and " if part.in_series else " or ")
    return say("at least {k} of {all}", k=part.k, all=listed(members))


def cuts_block(cuts: Family) -> Block:
    """The minimal cut sets, in terms of events and not of components."""
    title, effect = cuts.title, "basic events that together cause the top event, with none to spare"
    if not cuts.is_listed:
        sentence = say("There are {n} sets of {effect}, too many to list. By size:", n=cuts.total, effect=effect)
        return Block(title, sentence, Table(["Size", "Number of sets"], cuts.sizes.items()))
    claims = (Claim(cuts.member(n), "=", collection(members)) for n, members in enumerate(cuts.sets, 1))
    return Block(title, say("A minimal cut set is a set of {effect}. This tree has", effect=effect), Formulas(*claims))


def _facts(inputs: Iterable[Gate | Component]) -> set[str]:
    """The question gives that the basic events are independent. So are events that share none."""
    return set() if _shared(inputs) else {"independent"}


def _shared(inputs: Iterable[Gate | Component]) -> tuple[Component, ...]:
    under = Counter(name for x in inputs for name in (set(x.events) if isinstance(x, Gate) else [x]))
    return in_order(name for name, count in under.items() if count > 1)


def _bottom_up(gate: Gate) -> list[Gate]:
    below = [] if _shared(gate.inputs) else [x for x in gate.inputs if isinstance(x, Gate)]
    return [*(x for each in below for x in _bottom_up(each)), gate]
