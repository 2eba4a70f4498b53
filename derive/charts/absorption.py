"""The time until an absorbing Markov chain is absorbed, in floating point.

Nothing is subtracted where that could cancel, so a run length of 10^30 keeps as many digits as one of 10.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from derive.errors import InputError

LONGEST_ARL = 1e140
"""Its square is still a float."""


def accuracy_after(samples: int) -> float:
    """The relative error of a result: rounding errors in the entries of Q add up over the samples."""
    return max(1e-11, samples * 1e-15)


@dataclass(frozen=True, eq=False)
class AbsorbingChain:
    """`moves` is the array Q of transitions between transient states, and `exits` holds the chances of a signal."""

    moves: Any
    exits: Any

    @cached_property
    def means(self) -> Any:
        """(I - Q)⁻¹ 1, the ARL from each state."""
        return self.totals(1.0)

    def require_finite_means(self) -> None:
        if not (self.means < LONGEST_ARL).all():
            raise InputError("the ARL of this chart, or of one of its sides, is above 10^140: too long to work out")

    def totals(self, rewards: Any) -> Any:
        """(I - Q)⁻¹ rewards, by taking out one state after another (Grassmann, Taksar and Heyman)."""
        import numpy as np

        size = len(self.exits)
        table = np.column_stack([self.exits, np.broadcast_to(rewards, size), self.moves])
        totals, leaving = np.zeros(size), np.zeros(size)
        with np.errstate(all="ignore"):
            for i in reversed(range(size)):
                leaving[i] = table[i, 0] + table[i, 2 : i + 2].sum()
                table[:i, : i + 2] += np.outer(table[:i, i + 2] / leaving[i], table[i, : i + 2])
            for i in range(size):
                totals[i] = (table[i, 1] + table[i, 2 : i + 2] @ totals[:i]) / leaving[i]
        return totals

    def mean_by_cycles(self, start: int) -> float:
        """The ARL by Page's argument: the chart is a series of tests, each ending in state 0 or in a signal."""
        import numpy as np

        inner = np.eye(len(self.exits) - 1) - self.moves[1:, 1:]

        def cycle(state: int) -> tuple[float, float, float]:
            visits = np.linalg.solve(inner.T, self.moves[state, 1:])
            signal, back = (ends[state] + visits @ ends[1:] for ends in (self.exits, self.moves[:, 0]))
            return 1 + visits.sum(), signal, back

        length, signal, _ = cycle(0)
        first, _, back = cycle(start)
        return float(first + back * length / signal)

    def variances(self) -> Any:
        """The samples left, added up over a run of length r, come to r(r + 1)/2."""
        return 2 * self.totals(self.means) - self.means - self.means**2

    def after(self, samples: int, start: int) -> Any:
        """The law of the state after so many samples. Its last entry is the chance of a signal by then."""
        import numpy as np

        law = np.eye(len(self.exits) + 1)[start]
        for bit in range(samples.bit_length()):
            if samples >> bit & 1:
                law = law @ self._power(bit)
        return law

    def moved(self, samples: int, columns: Any) -> Any:
        """The whole transition matrix, with the signal last, to the power `samples`, times `columns`."""
        for bit in range(samples.bit_length()):
            if samples >> bit & 1:
                columns = self._power(bit) @ columns
        return columns

    def quantile(self, level: float, start: int, most: int) -> int:
        """The fewest samples that signal with a chance of `level` or more; `most` + 1 if `most` do not."""
        return bisect_left(range(most + 1), level, key=lambda samples: self.after(samples, start)[-1])

    def _power(self, doublings: int) -> Any:
        while len(self._powers) <= doublings:
            self._powers.append(self._powers[-1] @ self._powers[-1])
        return self._powers[doublings]

    @cached_property
    def _powers(self) -> list[Any]:
        import numpy as np

        return [np.vstack([np.column_stack([self.moves, self.exits]), np.eye(len(self.exits) + 1)[-1]])]
