"""Binomial and Poisson probabilities of a range of counts, from only the terms that matter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mpmath import mp


def binomial_mass(n: Any, p: Any, first: Any, last: Any) -> Any:
    """P(first ≤ Y ≤ last) for a binomial count."""
    if not (0 <= p <= 1 and n >= 0 and mp.isint(n)):
        raise ValueError("no binomial distribution")
    if p in (0, 1):
        return mp.mpf(first <= n * p <= last)
    if first > (last := min(last, n)):
        return mp.zero
    with mp.extraprec(40 + max(0, mp.mag(n))):
        size, peak = int(n), int(min(max(mp.floor(n * p), first), last))
        top = mp.binomial(size, peak) * p**peak * (1 - p) ** (size - peak)
        return top * _relative_sum(first, peak, last, p / (1 - p), lambda k: size - k)


def poisson_mass(mean: Any, first: Any, last: Any) -> Any:
    """P(first ≤ Y ≤ last) for a Poisson count."""
    if mean < 0:
        raise ValueError("a negative mean")
    if mean == 0:
        return mp.mpf(first <= 0 <= last)
    if first > last:
        return mp.zero
    with mp.extraprec(40):
        peak = int(min(max(mp.floor(mean), first), last))
        top = mp.exp(-mean) * mean**peak / mp.factorial(peak)
        return top * _relative_sum(first, peak, last, mp.mpf(mean), lambda k: 1)


def _relative_sum(first: Any, peak: int, last: Any, factor: Any, ways: Callable[[int], int]) -> Any:
    """The terms from `first` to `last` over the largest, at `peak`. Term k + 1 is term k × factor × ways(k)/(k + 1).

    They are added outwards until they vanish, and in fixed point, which is many times quicker.
    """
    total = one = 1 << mp.prec
    for step, end, scale in ((1, last, factor), (-1, first, 1 / factor)):
        stop = None if end == mp.inf else int(end)
        digits, shift = scale.man_exp
        k, term = peak, one
        while k != stop and term:
            above, below = (ways(k), k + 1) if step > 0 else (k, ways(k - 1))
            term *= above * digits
            term = (term << shift if shift > 0 else term >> -shift) // below
            k, total = k + step, total + term
    return mp.ldexp(total, -mp.prec)
