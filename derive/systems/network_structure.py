"""The structure function of a network."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from derive.errors import InputError
from derive.systems.arrangement import Arrangement, Component
from derive.systems.factoring import factored, from_paths
from derive.systems.network import Network, series_parallel
from derive.systems.network_frontier import connection, sweep_order
from derive.systems.quantities import MOST_SYMBOLS
from derive.systems.structure import Structure

_MOST_PATHS = 2000


class NetworkStructure(Structure):
    """Its diagram comes from the links. Its paths are listed only if `arrangement` is asked for."""

    def __init__(self, network: Network, order: Sequence[Component] = ()) -> None:
        self.network = network
        self._decide(order or sweep_order(network), ())
        self._root = connection(network, self.order, self._functions)

    @cached_property
    def _text(self) -> str:
        return f"NetworkStructure({self.network!r})"

    @cached_property
    def blocks(self) -> Arrangement | None:
        """Its series and parallel groups, if it has no other."""
        return series_parallel(self.network.without(self.irrelevant))

    @property
    def is_large(self) -> bool:
        """Whether its reliability is past working by reduction and a few pivots."""
        return self.blocks is None and len(self.components) - len(self.irrelevant) > MOST_SYMBOLS

    @cached_property
    def arrangement(self) -> Arrangement:  # type: ignore[override]
        if self.blocks is not None:
            return self.blocks
        if self.path_count > _MOST_PATHS:
            raise InputError(
                f"this question needs the network's {self.path_count} minimal paths written out, and the limit is "
                f"{_MOST_PATHS}; its reliability, minimal paths and minimal cuts can still be found"
            )
        return factored(from_paths(self.paths()))

    @cached_property
    def coherent_part(self) -> Structure:
        return NetworkStructure(self.network.without(self.irrelevant)) if self.irrelevant else self

    @cached_property
    def backwards(self) -> NetworkStructure:
        """The same structure from a second diagram, which decides the links in the opposite order."""
        return NetworkStructure(self.network, self.order[::-1])
