"""The ARL of a statistic that moves by normal steps, as a CUSUM and an EWMA do, by two unrelated discretisations."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from derive.charts.absorption import AbsorbingChain
from derive.errors import InputError

ACCURACY = 1e-11
_MOST_NODES, _MOST_CELLS = 800, 1300
_CONFIRMED = 2e-8
_TOO_FINE = "the ARL cannot be found to five digits here: the limit is too wide for the steps that the statistic takes"


@dataclass(frozen=True)
class NormalWalk:
    """x becomes memory·x + drift + Z, with Z standard normal, until it exceeds `limit`.

    A `reflected` walk is put back to 0 from below. Any other also ends below -limit.
    """

    memory: float
    drift: float
    limit: float
    reflected: bool
    start: float = 0.0

    @property
    def floor(self) -> float:
        return 0.0 if self.reflected else -self.limit

    @property
    def span(self) -> float:
        return self.limit - self.floor


@lru_cache(maxsize=256)
def by_quadrature(walk: NormalWalk) -> tuple[float, int]:
    """The ARL by Nyström's method, and the number of Gauss-Legendre nodes at which it had settled."""
    nodes, before = 10 * math.ceil(1 + walk.span / 6), math.inf
    while nodes <= _MOST_NODES:
        arl = _nystrom(walk, nodes)
        if abs(arl - before) <= ACCURACY * arl:
            return arl, nodes
        nodes, before = 10 * math.ceil(nodes * 0.14), arl
    raise InputError(_TOO_FINE)


@lru_cache(maxsize=256)
def by_cells(walk: NormalWalk) -> tuple[float, float]:
    """The ARL by Brook and Evans's Markov chain, extrapolated to cells of no width, and its relative error."""
    coarsest = max(8, math.ceil(walk.span))
    counts: list[int] = []
    row: list[float] = []
    for cells in (coarsest * multiple for multiple in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)):
        if cells > _MOST_CELLS:
            break
        # The error is a series in the square of a cell's width, which Neville's scheme takes off term by term.
        above, row = row, [math.log(_brook_evans(walk, cells))]
        for earlier, fewer in zip(above, reversed(counts), strict=True):
            row.append(row[-1] + (row[-1] - earlier) / ((cells / fewer) ** 2 - 1))
        counts.append(cells)
        if len(row) > 3 and (error := abs(row[-1] - above[-1])) < _CONFIRMED:
            return math.exp(row[-1]), max(error, 1e-9)
    raise InputError(_TOO_FINE)


def _nystrom(walk: NormalWalk, count: int) -> float:
    import numpy as np
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(count)
    points = walk.floor + walk.span * (nodes + 1) / 2
    centres = _centres(walk, points)
    density = np.exp(-((points - centres[:, None]) ** 2) / 2) / math.sqrt(2 * math.pi)
    return _arl(walk, centres, density * weights * walk.span / 2)


def _brook_evans(walk: NormalWalk, count: int) -> float:
    import numpy as np
    from scipy.special import ndtr

    edges = np.linspace(walk.floor, walk.limit, count + 1)
    centres = _centres(walk, (edges[:-1] + edges[1:]) / 2)
    z = edges - centres[:, None]
    # Each cell's probability comes from the nearer tail, where it keeps its digits.
    return _arl(walk, centres, np.where(z[:, 1:] < 0, np.diff(ndtr(z)), -np.diff(ndtr(-z))))


def _centres(walk: NormalWalk, points: Any) -> Any:
    """The mean of the next value from 0, from the start and from each point."""
    import numpy as np

    return walk.memory * np.concatenate([[0.0, walk.start], points]) + walk.drift


def _arl(walk: NormalWalk, centres: Any, moves: Any) -> float:
    import numpy as np
    from scipy.special import ndtr

    below, above, never = ndtr(walk.floor - centres), ndtr(centres - walk.limit), np.zeros(len(centres))
    to_zero, exits = (below, above) if walk.reflected else (never, above + below)
    chain = AbsorbingChain(np.column_stack([to_zero, never, moves]), exits)
    chain.require_finite_means()
    return float(chain.means[1])
