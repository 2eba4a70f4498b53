"""The transient block Q of an absorbing chain as a matrix in formulas, whose products are worked in floating point."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Basic, ImmutableMatrix

from derive.charts.absorption import AbsorbingChain, accuracy_after
from derive.charts.computed import computed
from derive.kernel.matrices import Numerical
from derive.kernel.meaning import meaning
from derive.kernel.written import Attachment


@dataclass(frozen=True)
class TransientBlock:
    """Blocks with the same entries are equal, so that a question prints a working only once."""

    chain: AbsorbingChain = field(compare=False)
    entries: bytes

    @classmethod
    def of(cls, chain: AbsorbingChain) -> Numerical:
        return cls(chain, chain.moves.tobytes() + chain.exits.tobytes())._matrix

    def __str__(self) -> str:
        return "Q"

    @property
    def shape(self) -> tuple[int, int]:
        return self.chain.moves.shape

    @property
    def _matrix(self) -> Numerical:
        return Numerical(Attachment(self))

    def column(self, product: Basic) -> ImmutableMatrix:
        """The value of a product of this block, the identity and explicit matrices."""
        import numpy as np

        one = np.ones((1, 1))
        accuracy = accuracy_after(sum(int(abs(x.exp)) for x in product.atoms(sp.MatPow)))
        values = [_number(x, accuracy) for x in self._times(product, one)[:, 0]]
        # The chance of no signal is 1 less that of a signal, which keeps its digits when it is small.
        factors = list(sp.MatMul.make_args(product))
        # Of a chain with one state, sympy leaves out the starting row.
        start = factors.pop(0) if isinstance(factors[0], ImmutableMatrix) else ImmutableMatrix([1])
        if product.rows == 1 and (m := self._samples(factors[0])) and (self._each(factors[1:], one) == 1).all():
            signal = self._times(start, self.chain.moved(m, np.eye(self.shape[0] + 1)[:, -1:])[:-1])[0, 0]
            if 0 <= signal < 0.5:
                values = [sum(start) - _number(signal, accuracy)]
        return ImmutableMatrix(values)

    def _samples(self, factor: Basic) -> int:
        """m for Q to the power m, and otherwise 0."""
        base, exponent = (factor.base, factor.exp) if isinstance(factor, sp.MatPow) else (factor, 1)
        return max(int(exponent), 0) if base == self._matrix else 0

    def _each(self, factors: Any, columns: Any) -> Any:
        for factor in reversed(factors):
            columns = self._times(factor, columns)
        return columns

    def _times(self, matrix: Basic, columns: Any) -> Any:
        """matrix @ columns. In floats I - Q would lose the chances of a signal, so the chain answers for it."""
        import numpy as np

        leaving = sp.Identity(self.shape[0]) - self._matrix
        if samples := self._samples(matrix):
            return self.chain.moved(samples, np.vstack([columns, 0 * columns[:1]]))[:-1]
        if matrix == leaving and (columns == 1).all():
            return self.chain.exits[:, None] * columns
        if isinstance(matrix, sp.MatPow) and matrix.base == leaving and matrix.exp < 0:
            for _ in range(-matrix.exp):
                columns = np.column_stack([self.chain.totals(column) for column in columns.T])
            return columns
        if isinstance(matrix, sp.MatPow):
            return np.linalg.matrix_power(self._times(matrix.base, np.eye(len(columns))), int(matrix.exp)) @ columns
        if isinstance(matrix, sp.MatMul):
            return self._each(matrix.args, columns)
        if isinstance(matrix, sp.MatAdd):
            return sum(self._times(term, columns) for term in matrix.args)
        if isinstance(matrix, sp.Identity):
            return columns
        if isinstance(matrix, sp.MatrixExpr):
            return np.array(matrix.as_explicit().tolist(), dtype=float) @ columns
        return float(matrix) * columns


def _number(value: float, accuracy: float) -> Basic:
    return meaning(computed("x", value, accuracy=accuracy))
