"""The decision diagram of a network, built link by link with no path listed (the frontier method).

Of the links decided so far, all that matters is how they join the nodes that still have a link to come.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from derive.errors import InputError
from derive.systems.arrangement import Component
from derive.systems.decision import ALWAYS, NEVER, Functions
from derive.systems.network import Link, Network, Node

MOST_CASES = 50_000


class _Case(NamedTuple):
    """The nodes that the source leads to, those that lead to the sink, and which of the rest leads to which."""

    fed: frozenset[Node]
    drained: frozenset[Node]
    leads: frozenset[tuple[Node, Node]]


def sweep_order(network: Network) -> tuple[Component, ...]:
    """Outwards from the source, so that few nodes are half done at any time."""
    rank = {node: at for at, node in enumerate(network.reached(either_way=True))}
    links = sorted(network.links, key=lambda x: sorted((rank.get(end, -1) for end in (x.tail, x.head)), reverse=True))
    return tuple(link.name for link in links if link.name is not None)


def connection(network: Network, order: Sequence[Component], functions: Functions) -> int:
    """The function "the source leads to the sink", with each component at its level in `order`."""
    levels: dict[Component | None, int] = {name: level for level, name in enumerate(order)}
    reached = set(network.reached(either_way=True))
    links = sorted((x for x in network.links if x.tail in reached), key=lambda x: levels.get(x.name, -1))
    last = {node: at for at, link in enumerate(links) for node in (link.tail, link.head)}
    start = _Case(frozenset([network.source]), frozenset([network.sink]), frozenset())
    layers, cases, total = [], {start}, 0
    for at, link in enumerate(links):
        if (total := total + len(cases)) > MOST_CASES:
            raise InputError(
                f"this network is too densely linked to solve exactly: its {len(links)} links need over "
                f"{MOST_CASES} cases. A 7 by 7 grid is within the limit"
            )
        done = {node for node in (link.tail, link.head) if last[node] == at}
        layers.append({case: (_forget(case, done), _forget(_join(case, link), done)) for case in cases})
        cases = {case for pair in layers[-1].values() for case in pair if isinstance(case, _Case)}
    nodes: dict[_Case | int, int] = dict.fromkeys(cases, NEVER)
    for link, layer in zip(reversed(links), reversed(layers), strict=True):
        below = nodes | {NEVER: NEVER, ALWAYS: ALWAYS}
        nodes = {
            case: below[high] if link.name is None else functions.node(levels[link.name], below[low], below[high])
            for case, (low, high) in layer.items()
        }
    return nodes[start]


def _join(case: _Case, link: Link) -> _Case | int:
    fed, drained, leads = case
    for tail, head in link.arcs:
        if head in fed or tail in drained:
            continue
        if tail in fed and head in drained:
            return ALWAYS
        before = {tail} | {a for a, b in leads if b == tail}
        after = {head} | {b for a, b in leads if a == head}
        if tail in fed:
            fed |= after
        elif head in drained:
            drained |= before
        else:
            leads |= {(a, b) for a in before for b in after if a != b}
        leads = frozenset(filter((fed | drained).isdisjoint, leads))
    return _Case(fed, drained, leads)


def _forget(case: _Case | int, done: set[Node]) -> _Case | int:
    if not done or not isinstance(case, _Case):
        return case
    fed, drained = case.fed - done, case.drained - done
    return _Case(fed, drained, frozenset(filter(done.isdisjoint, case.leads))) if fed and drained else NEVER
