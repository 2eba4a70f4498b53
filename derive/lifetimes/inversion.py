"""The inverse of a reliability function that has no closed one."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from mpmath import mp
from sympy import Basic

from derive.kernel.evaluation import Evaluation, Undecided
from derive.kernel.notation import Notation
from derive.lifetimes.theorems import t


def inverse(template: str, survival: Basic) -> Notation:
    """Notation for the time at which `survival`, a decreasing function of t alone, falls to its argument."""
    return Notation(template, routine=lambda level: _root(survival, level, mp.prec))


@lru_cache(maxsize=256)
def _root(survival: Basic, level: Any, bits: int) -> Any:
    def excess(logarithm: Any) -> Any:
        return Evaluation({t: mp.exp(logarithm)})(survival) - level

    # Searching on the logarithm of time finds lives of 10⁻⁹ and of 10⁹ alike.
    with mp.workprec(2 * bits):
        low, high = mp.mpf(-700), mp.mpf(700)
        if not excess(low) > 0 > excess(high):
            raise Undecided("the reliability function does not reach this level")
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if excess(middle) > 0 else (low, middle)
        return mp.exp(mp.findroot(excess, (low, high), solver="secant", verify=False))
