"""Pivotal decomposition of φ(X) and of r(p) around one component, with both subsystems drawn."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import BINARY
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import hold
from derive.systems import theorems
from derive.systems.arrangement import FAILED, WORKING, Component, has_repeats, occurrences, rewired
from derive.systems.components import label
from derive.systems.diagram_choice import system_diagram
from derive.systems.factoring import factored, from_paths
from derive.systems.quantities import MOST_SYMBOLS, chance, fixed
from derive.systems.reduction import best_pivot, reliability_formula, weighted
from derive.systems.reliabilities import Reliabilities
from derive.systems.reliability import formula_at
from derive.systems.sets import path_sets
from derive.systems.structure import Structure
from derive.systems.structure_function import PHI, States, by_paths, from_blocks, meaning_of, refuse_long

_MOST_BOXES = 60


def default_pivot(structure: Structure) -> Component:
    whole = factored(structure.coherent_part.arrangement)
    return best_pivot(whole) if has_repeats(whole) else structure.coherent_part.components[0]


def subsystem(structure: Structure, name: Component, state: int) -> Structure:
    """What is left when a component is known to work (1) or to have failed (0). It may have no components."""
    rest = Structure(rewired(structure.arrangement, {name: WORKING if state else FAILED}))
    return Structure(factored(rest.coherent_part.arrangement))


def _block(name: Component, state: int, rest: Structure, *working: Any) -> Block:
    titles = ("Subsystem with component {name} failed", "Subsystem with component {name} working")
    title = say(titles[state], name=label(name))
    if not rest.components:
        outcome = decide(working[-1].last, "=", 1).say(
            holds="The system then works whatever the other components do.",
            fails="The system then fails whatever the other components do.",
        )
        return Block(title, outcome, *working)
    drawn = len(list(occurrences(rest.arrangement))) <= _MOST_BOXES
    return Block(title, system_diagram(rest) if drawn else None, *working)


def structure_by_pivoting(structure: Structure, states: States, name: Component) -> Solution:
    binary = dict.fromkeys(states.values(), BINARY)
    cases, blocks = [], []
    for state in (1, 0):
        rest = subsystem(structure, name, state)
        refuse_long(rest.arrangement)
        template = rf"\phi({fixed(structure, name, state)}, \underline{{X}})"
        start = Derivation(chance(template, structure, {**states, name: state}), assuming=binary)
        *sets, working = _structure_of(rest, start, states)
        cases.append(working)
        blocks.append(_block(name, state, rest, *sets, working))
    phi, x = chance(PHI, structure, states), hold(states[name])
    working = (
        Derivation(phi, assuming=binary)
        .by(theorems.pivotal_decomposition(phi, x, *(case.start for case in cases)))
        .using(*cases, giving=weighted([(x, cases[0].last), (1 - x, cases[1].last)]))
    )
    plan = say("There are two cases: component {name} works, or it has failed.", name=label(name))
    opening = Block("Pivotal decomposition", say("{states} {plan}", states=meaning_of(states), plan=plan))
    return Solution(opening, *blocks, Block("Structure function", working), Answer.of(working, "Structure function"))


def _structure_of(rest: Structure, start: Derivation, states: States) -> Iterator[Any]:
    """The path sets, if they are used, and last the working."""
    if not rest.components:
        yield start.equals(int(rest.arrangement == WORKING))
    elif (paths := path_sets(rest)).is_listed and (
        has_repeats(rest.arrangement) or not has_repeats(from_paths(paths.sets))
    ):
        yield from paths.block.items
        yield by_paths(start, states, paths)
    else:
        yield from_blocks(start, rest.arrangement, states)


def reliability_by_pivoting(given: Reliabilities, name: Component) -> Solution:
    structure = given.structure
    cases, blocks = [], []
    for state in (1, 0):
        rest = subsystem(structure, name, state)
        cases.append(_reliability_of(given, rest, given.r_if(name, state)))
        shared = "Some components are still shared, and we condition on them too."
        blocks.append(_block(name, state, rest, shared if has_repeats(rest.arrangement) else None, cases[-1]))
    r, p = given.r(), given.symbols[name]
    weight = hold(given.specialised[p])
    working = (
        Derivation(r, assuming=given.domain, where=given.specialised)
        .by(theorems.reliability_by_pivoting(r, p, *(case.start for case in cases), facts=given.facts))
        .using(*cases, giving=weighted([(weight, cases[0].last), (1 - weight, cases[1].last)]))
    )
    if given.common is not None and len(structure.components) <= MOST_SYMBOLS:
        working = working.equals(working.expr.expand())
    working = given.finish(working)
    sentence = say("The components are independent, and we condition on component {name}.", name=label(name))
    block = Block("System reliability", sentence, working)
    return Solution(given.block, *blocks, block, Answer.of(working, "System reliability"))


def _reliability_of(given: Reliabilities, rest: Structure, r: Any) -> Derivation:
    working = Derivation(r, assuming=given.domain, where=given.specialised)
    if not rest.components:
        return working.equals(int(rest.arrangement == WORKING))
    if len(rest.components) <= MOST_SYMBOLS and reliability_formula(rest, given.symbols) is not None:
        working = working.by(theorems.reliability_by_reduction(r, rest, given.symbols, facts=given.facts))
    line = formula_at(rest, given.shown, pairs=False)
    return working.equals(line).evaluate() if given.common is None else working.equals(line, given.alike)
