"""Whether a component is relevant and whether a structure is coherent, each shown by state vectors."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction

from sympy import Basic, S

from derive.kernel.blocks import Block, Formulas, Table
from derive.kernel.sentences import Decision, decide, order
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Words
from derive.systems.arrangement import Component, in_order
from derive.systems.components import collection, component, label
from derive.systems.quantities import phi_at, state_vector, structure_at
from derive.systems.sets import path_sets
from derive.systems.structure import Structure

_MOST_SEARCHED = 12
_MOST_WITNESSES = 12
_DEFINITION = r"A structure is coherent if $\phi$ is non-decreasing in each state and every component is relevant."


@dataclass(frozen=True)
class _Verdict(Answer):
    """The same word reached on other grounds is another answer, which no part may cite for this one."""

    grounds: Block = field(kw_only=True)


def _concluded(name: str, verdict: str, grounds: Block, *before: Block) -> Solution:
    return Solution(*before, grounds, _Verdict(name, Words(verdict), grounds=grounds))


def relevance(structure: Structure, name: Component) -> Solution:
    title = say("Relevance of component {name}", name=label(name))
    definition = "A component is relevant if, for some states of the others, its own state decides that of the system."
    path = _witness(structure, name)
    found = _decided(structure, name, path)
    verdict = found.choose(below="relevant", above="relevant", equal="irrelevant")
    works = "The system works with component {name} and fails without it, so the component is relevant."
    fails = "The system fails with component {name} and works without it, so the component is relevant."
    conclusion = found.say(below=works, above=fails, equal=_why_irrelevant([name]), name=label(name))
    if found.outcome == "equal":
        block = Block(title, definition, conclusion)
        return _concluded("Relevance", verdict, block, path_sets(structure.coherent_part).block)
    others = [x for x in path if x != name]
    sentence = say(
        "Suppose that, of the other components, {case}. {order}Then"
        if len(structure.components) > 1
        else "There is no other component, and",
        case=_only(others) if others else "none works",
        order=_order(structure.components),
    )
    block = Block(title, definition, sentence, Formulas(*_contrast(structure, name, path)), conclusion)
    return _concluded("Relevance", verdict, block)


def coherence_of(structure: Structure) -> Solution:
    names = structure.components
    paths = {name: _witness(structure, name) for name in names}
    # Of many components, those in their own witness are shown to be relevant by the list of paths.
    tried = [x for x in names if len(names) <= _MOST_WITNESSES or x not in paths[x]]
    found = {name: _decided(structure, name, paths[name]) for name in tried}
    grounds = tuple(x.step for x in found.values())
    if idle := [name for name, x in found.items() if x.choose(below=False, above=False, equal=True)]:
        hence = Text(("Hence the structure is not coherent.",), grounds)
        block = Block("Coherence", _DEFINITION, _why_irrelevant(idle), hence)
        return _concluded("Coherence", "not coherent", block, path_sets(structure.coherent_part).block)
    monotone = (
        r"The system works exactly when all the components of some path set do, and a repair cannot undo that, so "
        r"$\phi$ is non-decreasing."
    )
    if len(names) <= _MOST_WITNESSES:
        sentence = say("Each component decides the state of the system in some case. {order}", order=_order(names))
        rows = [(label(name), *_contrast(structure, name, path)) for name, path in paths.items()]
        table = Table(["Component", "Failed", "Working"], rows)
    else:
        sentence = say("Each component is in a minimal path set, and is critical when that set alone works.")
        table = Table(["Minimal path set"], [[collection(path)] for path in dict.fromkeys(paths.values())])
    conclusion = Text(("Every component is relevant, so the structure is coherent.",), grounds)
    block = Block("Coherence", _DEFINITION, monotone, sentence, table, conclusion)
    return _concluded("Coherence", "coherent", block)


def incoherence(formula: Basic) -> Solution | None:
    """Why a formula that is 0 or 1 in every state is no monotone system. None if no reason is found."""
    symbols = {component(x): x for x in formula.free_symbols}
    if not 0 < len(symbols) == len(formula.free_symbols) <= _MOST_SEARCHED:
        return None
    names = in_order(symbols)
    phi = _Formula(formula, tuple(symbols[name] for name in names))
    try:
        values = {x: phi.at(x) for x in itertools.product((0, 1), repeat=len(names))}
    except (TypeError, ValueError):
        return None
    if not set(values.values()) <= {0, 1}:
        return None
    if len(distinct := set(values.values())) == 1:
        sentence = r"Here $\phi$ is {value} in every state, so no component is relevant and it is not coherent."
        return _concluded(
            "Coherence", "not coherent", Block("Coherence", _DEFINITION, say(sentence, value=distinct.pop()))
        )
    for state, (at, name) in itertools.product(values, enumerate(names)):
        repaired = (*state[:at], 1, *state[at + 1 :])
        if values[state] > values[repaired]:
            claims = Formulas(*(Claim(phi_at(phi, x), "=", values[x]) for x in (state, repaired)))
            verdict = decide(phi_at(phi, repaired), "<", phi_at(phi, state)).say(
                holds=r"Repairing component {name} stops the system, so $\phi$ can decrease: it is not coherent.",
                fails="Repairing component {name} does not stop the system.",
                name=label(name),
            )
            opening = say("{order}Compare two states that differ in one component only:", order=_order(names))
            return _concluded("Coherence", "not coherent", Block("Coherence", _DEFINITION, opening, claims, verdict))
    return None


@dataclass(frozen=True)
class _Formula:
    """An author's formula as a function of a state vector, with true as 1."""

    formula: Basic
    states: tuple[Basic, ...]

    def at(self, state: tuple[int, ...]) -> Basic:
        value = self.formula.xreplace(dict(zip(self.states, map(S, state), strict=True)))
        return {S.true: S.One, S.false: S.Zero}.get(value, value)

    def __call__(self, vector: Basic) -> Basic:
        return self.at(vector.args)


def _witness(structure: Structure, name: Component) -> tuple[Component, ...]:
    """A smallest minimal path set through the component if there is one, as its weight outdoes all the others."""
    weights = dict.fromkeys(structure.components, Fraction(1, 2)) | {name: Fraction(2 ** len(structure.components))}
    return structure.best_path(weights)


def _decided(structure: Structure, name: Component, path: Collection[Component]) -> Decision:
    """φ with the component failed, beside φ with it working, when of the others just its witness works."""
    return order(*(structure_at(structure, state_vector(structure, up)) for up in ({*path} - {name}, {*path, name})))


def _contrast(structure: Structure, name: Component, path: Collection[Component]) -> list[Basic]:
    states = (state_vector(structure, up) for up in (set(path) - {name}, path))
    return [Claim(structure_at(structure, state), "=", value) for value, state in enumerate(states)]


def _only(names: list[Component]) -> Text:
    sentence = "only {names} works" if len(names) == 1 else "only {names} work"
    return say(sentence, names=listed(map(label, names)))


def _order(names: tuple[Component, ...]) -> Text:
    if names == tuple(range(1, len(names) + 1)):
        return say("")
    return say("States are listed in the order {names}. ", names=listed(map(label, names), ", "))


def _why_irrelevant(names: Collection[Component]) -> Text:
    sentence = (
        r"Component {names} is in no minimal path set, so $\phi$ does not depend on its state: it is irrelevant."
        if len(names) == 1
        else r"Components {names} are in no minimal path set, so $\phi$ does not depend on them: they are irrelevant."
    )
    return say(sentence, names=listed(map(label, names)))
