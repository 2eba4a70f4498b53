"""Refusing a result that hangs on the last bits of a float which is not exact."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from sympy import Basic

from derive.errors import InputError, StepError
from derive.kernel import written as w
from derive.kernel.floats import Inexact, last_bits_error
from derive.kernel.solution import Solution

# Far more than moving a float by its last bits does to a result that is well conditioned.
_MOST_CHANGE = 1e-8


def inexact_in(line: Basic) -> set[Inexact]:
    return {number for x in line.atoms(w.Rounded) for number in x.source.atoms(Inexact)}


def settled(line: Basic, work: Callable[[Basic], Solution]) -> Solution:
    """`work(line)`, if it comes out the same with each inexact number moved up or down by its error."""
    solution = work(line)
    for number in sorted(inexact_in(line), key=float):
        for moved in (number.moved(1), number.moved(-1)):
            shown = {x: x.func(x.source.xreplace({number: moved}), *x.args[1:]) for x in line.atoms(w.Rounded)}
            try:
                other = work(w.replace(line, shown))
            except (InputError, StepError):
                raise last_bits_error([number]) from None
            if solution.value is None:
                same = other.expr.xreplace({moved: number}) == solution.expr
            else:
                same = _close(solution.value, other.value)
            if not same:
                raise last_bits_error([number])
    return solution


def _close(one: Any, other: Any) -> bool:
    if isinstance(one, tuple | frozenset) and type(one) is type(other) and len(one) == len(other):
        return all(map(_close, *(x if isinstance(x, tuple) else sorted(x) for x in (one, other))))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_MOST_CHANGE)
    return bool(one == other)
