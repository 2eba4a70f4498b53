"""Looks for a network whose routes are a system's minimal paths, so that each component can be drawn once."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from derive.systems.arrangement import Component
from derive.systems.network import Link, Network, Node
from derive.systems.structure import Sets, Structure

Ends = dict[Component, tuple[int, int]]

_SOURCE, _SINK = 0, 1
_MOST_PATHS = 64
_MOST_TRIES = 20_000
_MOST_ORDERS = 5040
_MOST_OFFERED = 12


def networks_of(structure: Structure) -> Iterator[Network]:
    """One whose links conduct both ways if there is any, and then some with one-way wires, fewest first."""
    if structure.path_count > _MOST_PATHS:
        return
    paths = structure.paths()
    if ends := next(_TwoWay(paths).completed({}), None):
        yield Network(tuple(Link(name, *ends[name]) for name in structure.components if name in ends), _SOURCE, _SINK)
    names = [name for name in structure.components if name not in structure.irrelevant]
    found = (_one_way(paths, order) for order in itertools.islice(itertools.permutations(names), _MOST_ORDERS))
    yield from sorted(dict.fromkeys(filter(None, found)), key=lambda network: len(network.links))[:_MOST_OFFERED]


class _TwoWay:
    """Lays one path after another from source to sink, and turns back when that opens a route that is no path."""

    def __init__(self, paths: Sets) -> None:
        self.paths = [frozenset(path) for path in paths]
        self.listed = paths
        self.tries = itertools.count()

    def completed(self, ends: Ends) -> Iterator[Ends]:
        if set(_routes(ends, (_SOURCE,))) != {path for path in self.paths if path <= ends.keys()}:
            return
        waiting = [path for path in self.listed if not set(path) <= ends.keys()]
        if not waiting:
            yield ends
            return
        for more in self._laid(min(waiting, key=lambda path: len(set(path) - ends.keys())), (_SOURCE,), ends):
            yield from self.completed(more)

    def _laid(self, left: tuple[Component, ...], walk: tuple[int, ...], ends: Ends) -> Iterator[Ends]:
        if not left:
            yield ends
            return
        fresh = max([_SINK, *itertools.chain(*ends.values())]) + 1
        for name, node in itertools.product(left, [_SINK] if len(left) == 1 else range(fresh, _SINK, -1)):
            step = walk[-1], node
            if node not in walk and set(ends.get(name, step)) == set(step) and next(self.tries) < _MOST_TRIES:
                yield from self._laid(tuple(x for x in left if x != name), (*walk, node), {name: step} | ends)


def _routes(ends: Ends, walk: tuple[int, ...]) -> Iterator[frozenset[Component]]:
    if walk[-1] == _SINK:
        yield frozenset()
        return
    for name, (a, b) in ends.items():
        if walk[-1] in (a, b) and (node := a + b - walk[-1]) not in walk:
            yield from (route | {name} for route in _routes(ends, (*walk, node)))


def _one_way(paths: Sets, order: Sequence[Component]) -> Network | None:
    """The network in which every path meets its components in this order, if it has no further route."""
    after: dict[Component | None, set[Component | None]] = defaultdict(set)
    for path in paths:
        for a, b in itertools.pairwise([None, *sorted(path, key=order.index), None]):
            after[a].add(b)
    routes: dict[Component | None, int] = {None: 1}
    for name in reversed(order):
        routes[name] = sum(routes[x] for x in after[name])
    if sum(routes[x] for x in after[None]) != len(paths):
        return None
    # None stands for the terminals. Components that lead on to the same ones end at the same node.
    names = [*sorted(order, key=str), None]
    leaves: dict[Component | None, Node] = {x: frozenset(after[x]) for x in names}
    enters: dict[Component | None, Node] = {x: frozenset(leaves[y] for y in names if x in after[y]) for x in names}
    wires = list(dict.fromkeys((leaves[a], enters[b]) for a in names for b in names if b in after[a]))
    leaving, entering = Counter(a for a, _ in wires), Counter(b for _, b in wires)
    same = {b: a for a, b in wires if entering[b] == 1}
    same |= {a: b for a, b in wires if leaving[a] == 1 and entering[b] > 1}
    links = [Link(x, same.get(enters[x], enters[x]), same.get(leaves[x], leaves[x])) for x in names[:-1]]
    links += [Link(None, a, b, one_way=True) for a, b in wires if leaving[a] > 1 and entering[b] > 1]
    return Network(tuple(links), same.get(leaves[None], leaves[None]), same.get(enters[None], enters[None]))
