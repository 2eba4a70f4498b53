"""Two-terminal networks, whose links are the components and whose nodes never fail."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from derive.errors import InputError
from derive.systems.arrangement import Arrangement, Component, all_of, any_of
from derive.systems.components import component

Node: TypeAlias = Hashable


@dataclass(frozen=True)
class Link:
    """A component between two nodes. With no name it is a plain wire, which never fails."""

    name: Component | None
    tail: Node
    head: Node
    one_way: bool = False

    @property
    def arcs(self) -> list[tuple[Node, Node]]:
        """The directions in which it conducts."""
        return [(self.tail, self.head)] + [(self.head, self.tail)] * (not self.one_way)

    def other_end(self, node: Node) -> Node:
        return self.head if node == self.tail else self.tail


@dataclass(frozen=True)
class Network:
    """It works when the links that work lead from `source` to `sink`."""

    links: tuple[Link, ...]
    source: Node
    sink: Node

    @property
    def components(self) -> tuple[Component, ...]:
        return tuple(link.name for link in self.links if link.name is not None)

    def at(self, node: Node) -> list[Link]:
        return [link for link in self.links if node in (link.tail, link.head)]

    def without(self, names: Container[Component | None]) -> Network:
        return replace(self, links=tuple(link for link in self.links if link.name not in names))

    def reached(self, either_way: bool = False) -> list[Node]:
        """The nodes to which the source leads, nearest first."""
        onward = defaultdict(list)
        for link in self.links:
            for tail, head in replace(link, one_way=False).arcs if either_way else link.arcs:
                onward[tail].append(head)
        found = [self.source]
        for node in found:
            found += [head for head in dict.fromkeys(onward[node]) if head not in found]
        return found


def read_network(links: Any, source: Any, sink: Any, directed: bool = False) -> Network:
    """From the author's `{component: (node, node)}`."""
    if not isinstance(links, Mapping) or not links:
        raise InputError("give the links of a network as {component: (node, node)}, with at least one")
    if not isinstance(directed, bool):
        raise InputError(f"directed must be True or False, not {directed!r}")
    read = tuple(Link(component(name), *_ends(name, ends), directed) for name, ends in links.items())
    network = Network(read, source, sink)
    if twice := [name for name, count in Counter(network.components).items() if count > 1]:
        raise InputError(f"the links give component {twice[0]!r} twice")
    for role, node in (("source", source), ("sink", sink)):
        if not _is_node(node) or not network.at(node):
            raise InputError(f"the {role} {node!r} is at the end of no link")
    if source == sink:
        raise InputError(f"the source and the sink are both {source!r}, so the system could never fail")
    if sink not in network.reached():
        way = " in the direction of the links" * directed
        raise InputError(f"no route leads from {source!r} to {sink!r}{way}, so the system could never work")
    return network


def _ends(name: Any, ends: Any) -> tuple[Node, Node]:
    pair = list(ends) if isinstance(ends, Iterable) and not isinstance(ends, str | set | frozenset) else []
    if len(pair) != 2 or not all(map(_is_node, pair)):
        raise InputError(f"link {name!r} must be a pair of nodes, such as ('a', 'b'), not {ends!r}")
    return pair[0], pair[1]


def _is_node(node: Any) -> bool:
    try:
        hash(node)
    except TypeError:
        return False
    return True


def series_parallel(network: Network) -> Arrangement | None:
    """The blocks of a network with no irrelevant link, if merging links in series and in parallel leaves one."""
    blocks: list[tuple[Arrangement, frozenset[Node]]]
    blocks = [(x.name, frozenset((x.tail, x.head))) for x in network.links if x.name is not None]
    # Directions can be ignored: all the routes of a series-parallel network cross a link the same way.
    nodes = network.reached(either_way=True)
    while len(blocks) > 1:
        before = len(blocks)
        between = defaultdict(list)
        for block, ends in blocks:
            between[ends].append(block)
        blocks = [(any_of(members), ends) for ends, members in between.items()]
        for node in nodes:
            met = [x for x in blocks if node in x[1]]
            if len(met) == 2 and node not in (network.source, network.sink) and met[0][1] != met[1][1]:
                met.sort(key=lambda x: min(nodes.index(end) for end in x[1] - {node}))
                blocks[blocks.index(met[0])] = all_of(x[0] for x in met), met[0][1] ^ met[1][1]
                blocks.remove(met[1])
        if len(blocks) == before:
            return None
    return blocks[0][0]
