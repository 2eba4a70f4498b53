"""A fault tree, and the questions that can be asked of it."""

from __future__ import annotations

import itertools
from typing import Any

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.figures import Diagram
from derive.kernel.solution import Solution
from derive.systems.arrangement import Component, dual, in_order
from derive.systems.components import component, indexed
from derive.systems.fault_tree_diagram import tree_diagram
from derive.systems.fault_tree_gates import Gate
from derive.systems.fault_tree_working import TreeWorking, cuts_block
from derive.systems.sets import Family, cut_sets
from derive.systems.structure import Structure
from derive.systems.system import System


class FaultTree:
    """How a top event follows from basic events. Make `top` with `and_gate`, `or_gate` and `vote_gate`.

    `q` is one probability for all the basic events, `{event: probability}`, or left out for symbols.
    """

    def __init__(self, top: Gate) -> None:
        if not isinstance(top, Gate):
            raise InputError(f"the top of a fault tree is an and_gate, an or_gate or a vote_gate, not {top!r}")
        self._top = top
        self._names = _gate_names(top)
        self._system = System(Structure(dual(top.arrangement), top.events))

    @property
    def events(self) -> tuple[Component, ...]:
        """The basic events: numbers in order, then names."""
        return in_order(self._top.events)

    def diagram(self) -> Diagram:
        """The tree, for `figure=`."""
        return tree_diagram(self._top, self._names)

    def system(self) -> System:
        """The system that fails when the top event occurs. Each basic event is a component's failure, so p = 1 - q."""
        return self._system

    def minimal_cuts(self) -> Solution:
        """The least sets of basic events that cause the top event, as a frozenset of frozensets."""
        return Solution(cuts_block(self._cuts), *self._cuts.solution().answers)

    def top_probability(self, q: Any = None) -> Solution:
        """The exact probability of the top event, for independent basic events."""
        return self._working(q).exact()

    def rare_event(self, q: Any = None) -> Solution:
        """The sum of the probabilities of the minimal cut sets, an upper bound on that of the top event."""
        return self._working(q).rare_event(self._cuts)

    def __repr__(self) -> str:
        return f"<FaultTree of events {', '.join(map(str, self.events))}>"

    @property
    def _cuts(self) -> Family:
        return cut_sets(self._system.structure.coherent_part)

    def _working(self, q: Any) -> TreeWorking:
        if q is None:
            return TreeWorking(self._top, self._names, indexed("q", self.events))
        if isinstance(q, list | tuple):
            raise InputError("give q as one probability for all the events, or as {event: probability}")
        if not hasattr(q, "items"):
            return TreeWorking(self._top, self._names, dict.fromkeys(self.events, givens.probability(q, "q")))
        pairs = [(component(key), value) for key, value in q.items()]
        values = {name: givens.probability(value, f"the probability of event {name}") for name, value in pairs}
        if strange := [name for name in values if name not in self.events]:
            raise InputError(f"q mentions {strange[0]!r}, but the basic events are {', '.join(map(repr, self.events))}")
        if missing := [name for name in self.events if name not in values]:
            raise InputError(f"q gives no probability for event {', '.join(map(repr, missing))}")
        if len(values) < len(pairs):
            raise InputError("q gives one event twice, under two spellings of its name")
        return TreeWorking(self._top, self._names, {name: values[name] for name in self.events})


def _gate_names(top: Gate) -> dict[Gate, str]:
    """The author's, and otherwise Top, G1, G2, … from the top down."""
    gates = list(dict.fromkeys(x for x in top.descent() if isinstance(x, Gate)))
    taken = [*map(str, set(top.events)), *(gate.name for gate in gates if gate.name)]
    if twice := [name for name in taken if taken.count(name) > 1]:
        raise InputError(f"two different events of this tree are both called {twice[0]!r}")
    spare = (f"G{n}" for n in itertools.count(1) if f"G{n}" not in taken)
    return {x: x.name or ("Top" if x == top and "Top" not in taken else next(spare)) for x in gates}
