"""The Birnbaum, structural and criticality importance of components."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from sympy import Basic, S

from derive.calculus.algebra import cancelled
from derive.errors import InputError
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.evaluation import number
from derive.kernel.notation import function
from derive.kernel.rounding import rounded
from derive.kernel.sentences import order
from derive.kernel.solution import Answer, Solution
from derive.kernel.steps import Step
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Over, Words, hold, written
from derive.systems import theorems
from derive.systems.arrangement import Component, in_order
from derive.systems.components import label
from derive.systems.folds import i
from derive.systems.general_case import R_IF
from derive.systems.network_structure import NetworkStructure
from derive.systems.pivoting import subsystem
from derive.systems.quantities import MOST_SYMBOLS
from derive.systems.reduction import reliability_formula
from derive.systems.reliabilities import Reliabilities
from derive.systems.reliability import formula_at
from derive.systems.structure import Structure

Chains = dict[Component, Derivation]


def birnbaum(given: Reliabilities, names: Sequence[Component]) -> Solution:
    chains = _birnbaum_chains(given, names)
    return _solution("Birnbaum importance", chains, given.block, _birnbaum_block(chains))


def structural(halves: Reliabilities, names: Sequence[Component]) -> Solution:
    """`halves` gives every component the reliability 1/2."""
    cite = partial(theorems.structural_importance, p=halves.common)
    chains = {name: _difference(halves, name, r"I_{\phi}", cite) for name in names}
    states = 2 ** (len(halves.symbols) - 1)
    sentence = say(
        "A component is critical when its own state decides that of the system. With every reliability equal to {half} "
        "the {states} states of the other components are equally likely, so the share in which it is critical is "
        "{difference}."
        if states > 1
        else "A component is critical when its own state decides that of the system. Here there is no other component.",
        half=Over(halves.value.p, halves.value.q),
        states=states,
        difference=theorems.structural_importance.conclusion(i, *R_IF, halves.common)[2],
    )
    block = Block("Structural importance", sentence, *_shown(chains))
    return _solution("Structural importance", chains, block, column=("Critical states", lambda x: x.expr * states))


def criticality(given: Reliabilities, names: Sequence[Component], reliability: Solution) -> Solution:
    r = reliability.working
    assert r is not None
    if r.expr == 1:
        raise InputError("criticality importance supposes that the system has failed, and this one cannot fail")
    before, chains = _birnbaum_chains(given, names), {}
    for name, slope in before.items():
        p = given.symbols[name]
        # A failed component is critical with chance r(1ᵢ, p) - r(0ᵢ, p), and (1 - pᵢ) times that is r(1ᵢ, p) - r(p).
        quantity = function("I_{C}(#1)", i, (given.r_if(name, 1) - given.r()) / (1 - given.r()))(label(name))
        chains[name] = (
            Derivation(quantity, assuming=given.domain, where=dict(slope.bindings))
            .by(theorems.criticality_importance(quantity, slope.start, p, r.start, facts=given.facts))
            .using(slope, r, giving=hold(slope.last) * (1 - hold(given.values[name])) / (1 - hold(r.last)))
            .then(cancelled)
            .evaluate()
        )
    sentence = "This is the probability that a component has failed and is critical, given that the system has failed."
    block = Block("Criticality importance", sentence, *_shown(chains))
    return _solution("Criticality importance", chains, *reliability.blocks, _birnbaum_block(before), block)


def _birnbaum_chains(given: Reliabilities, names: Sequence[Component]) -> Chains:
    return {name: _difference(given, name, "I_{B}", theorems.birnbaum_importance) for name in names}


def _birnbaum_block(chains: Chains) -> Block:
    sentence = (
        "The components are independent. The importance of one is the reliability of the system when it works, less "
        "that when it has failed."
    )
    return Block("Birnbaum importance", sentence, *_shown(chains))


def _difference(given: Reliabilities, name: Component, letter: str, theorem: Any) -> Derivation:
    works, fails = given.r_if(name, 1), given.r_if(name, 0)
    quantity = function(letter + "(#1)", i, works - fails)(label(name))
    values = given.specialised | ({} if given.common is None else {given.common: given.value})
    working = Derivation(quantity, assuming=given.domain, where=values)
    working = working.by(theorem(quantity, works, fails, facts=given.facts))
    few = len(given.symbols) <= MOST_SYMBOLS
    if few:
        cases = [subsystem(given.structure, name, state) for state in (1, 0)]
        formulas = [reliability_formula(x, given.symbols) for x in cases]
        if None not in formulas:
            working = working.equals(_less(*formulas))
        high, low = (formula_at(x, given.values, pairs=False) for x in cases)
    else:
        high, low = (_backwards(given.structure).probability(given.values | {name: x}) for x in (S.One, S.Zero))
    if given.are_numbers:
        return working.equals(_less(rounded(high), rounded(low))).evaluate()
    working = working.equals(_less(high, low))
    return working.equals(working.expr.expand()) if given.common is not None else working


def _less(high: Any, low: Any) -> Basic:
    return hold(high) if written(low) == 0 else hold(high) - low


@lru_cache(maxsize=8)
def _backwards(structure: Structure) -> Structure:
    """A second decision diagram, so that the check against the structure's own can fail."""
    if isinstance(structure, NetworkStructure):
        return structure.backwards
    return Structure(structure.arrangement, order=structure.order[::-1])


def _shown(chains: Chains) -> list[Derivation | str]:
    every = list(chains.values())
    return [*every] if len(every) <= MOST_SYMBOLS else [every[0], "The other components are treated in the same way."]


def _solution(
    title: str,
    chains: Chains,
    *blocks: Block | None,
    column: tuple[str, Callable[[Derivation], Basic]] | None = None,
) -> Solution:
    answers = [Answer.of(chain, f"{title} of component {name}") for name, chain in chains.items()]
    if len(chains) == 1:
        return Solution(*blocks, *answers)
    if any(chain.value is None for chain in chains.values()):
        table = Table(["Component", title], [(label(name), chain.last) for name, chain in chains.items()])
        return Solution(*blocks, Block("Summary", table) if len(chains) > MOST_SYMBOLS else None, *answers)
    tiers, grounds = _tiers(chains)
    rows: list[tuple[Any, ...]] = []
    for tier in tiers:
        rank = len(rows) + 1
        rows += [(rank, label(x), *([column[1](chains[x])] if column else []), chains[x].result()) for x in tier]
    table = Table(["Rank", "Component", *(column[:1] if column else []), title], rows)
    first = Answer(f"Highest {_lower(title)}", Words(", ".join(map(str, tiers[0]))))
    return Solution(
        *blocks, Block(f"Ranking by {_lower(title)}", table, Text(_verdict(tiers).parts, grounds)), *answers, first
    )


def _lower(title: str) -> str:
    return title if title.startswith("Birnbaum") else title.lower()


def _tiers(chains: Chains) -> tuple[list[list[Component]], tuple[Step, ...]]:
    """The components from the most important down, with equals together, and the comparisons that show it."""
    values = {name: chain.expr for name, chain in chains.items()}
    tiers: list[list[Component]] = []
    grounds = []
    # The digits only suggest where each belongs, so that it is mostly compared with one other.
    for name in sorted(chains, key=lambda x: -number(values[x])):
        at = len(tiers)
        while at:
            found = order(values[name], values[tiers[at - 1][0]])
            grounds += [found.step] if found.step else []
            if not found.choose(above=True, equal=False, below=False):
                break
            at -= 1
        if at and found.outcome == "equal":
            tiers[at - 1].append(name)
        else:
            tiers.insert(at, [name])
    return [list(in_order(tier)) for tier in tiers], tuple(grounds)


def _verdict(tiers: list[list[Component]]) -> Text:
    if len(tiers) == 1:
        return say("All the components are equally important.")
    most, least = (
        say("component {names} is" if len(x) == 1 else "components {names} are", names=listed(map(label, x)))
        for x in (tiers[0], tiers[-1])
    )
    return say("By this measure {most} the most important, and {least} the least.", most=most, least=least)
