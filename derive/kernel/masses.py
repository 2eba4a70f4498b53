"""Probabilities of a range of counts, from only the terms that matter, or from tails where those are many."""

from __future__ import annotations

from collections.abc import Callable
from math import comb
from typing import Any

from mpmath import mp

from derive.kernel.quadrature import Undecided
from derive.kernel.tails import beta_tail, gamma_tail

# With a spread or a range of more counts than these, two tails are quicker than the terms between them.
_WIDEST_SUMMED, _LONGEST_SUMMED = 50, 1000
_WIDEST_HYPERGEOMETRIC = 10_000
_MOST_EXACT_BITS = 100_000


def binomial_mass(n: Any, p: Any, first: Any, last: Any) -> Any:
    """P(first ≤ Y ≤ last) for a binomial count."""
    if not (0 <= p <= 1 and n >= 0 and mp.isint(n)):
        raise ValueError("no binomial distribution")
    if p in (0, 1):
        return mp.mpf(first <= n * p <= last)
    if first > (last := min(last, n)):
        return mp.zero
    with mp.extraprec(40 + max(0, mp.mag(n))):
        if _is_long(first, last, n * p * (1 - p)):

            def at_least(k: Any, denied: bool) -> Any:
                return beta_tail(k, n - k + 1, p / (1 - p), denied) if 0 < k <= n else mp.mpf((k <= 0) != denied)

            return _between(at_least, first, last, n * p)
        size, peak = int(n), int(min(max(mp.floor(n * p), first), last))
        top = mp.binomial(size, peak) * p**peak * (1 - p) ** (size - peak)
        return top * _relative_sum(first, peak, last, p / (1 - p), lambda k: (size - k, k + 1))


def poisson_mass(mean: Any, first: Any, last: Any) -> Any:
    """P(first ≤ Y ≤ last) for a Poisson count."""
    if mean < 0:
        raise ValueError("a negative mean")
    if mean == 0:
        return mp.mpf(first <= 0 <= last)
    if first > last:
        return mp.zero
    with mp.extraprec(40 + max(0, mp.mag(mean))):
        if _is_long(first, last, mean):

            def at_least(k: Any, denied: bool) -> Any:
                return gamma_tail(k, mean, denied) if 0 < k < mp.inf else mp.mpf((k <= 0) != denied)

            return _between(at_least, first, last, mean)
        peak = int(min(max(mp.floor(mean), first), last))
        top = mp.exp(-mean) * mean**peak / mp.factorial(peak)
        return top * _relative_sum(first, peak, last, mp.mpf(mean), lambda k: (1, k + 1))


def hypergeometric_fraction(lot: int, marked: int, n: int, last: int) -> tuple[int, int] | None:
    """The samples of n with at most `last` marked items, and all samples. None if those numbers are too long."""
    first = max(0, n + marked - lot)
    if not first <= last < min(n, marked):
        return int(last >= first), 1
    # The law is the same with the sample and the marked items exchanged.
    n, marked = sorted((n, marked), key=lambda size: min(size, lot - size))
    if min(n, lot - n) * lot.bit_length() > _MOST_EXACT_BITS:
        return None
    total = term = comb(marked, first) * comb(lot - marked, n - first)
    for k in range(first, last):
        above, below = _hypergeometric_ratio(lot, marked, n, k)
        term = term * above // below
        total += term
    return total, comb(lot, n)


def hypergeometric_mass(lot: int, marked: int, n: int, last: int) -> Any:
    """P(Y ≤ last) for the number of marked items in a sample of n."""
    if ways := hypergeometric_fraction(lot, marked, n, last):
        return mp.fdiv(*ways)
    if n * marked * (lot - n) * (lot - marked) > _WIDEST_HYPERGEOMETRIC**2 * lot**3:
        raise Undecided("a hypergeometric probability has too many terms")
    first = max(0, n + marked - lot)
    with mp.extraprec(40 + lot.bit_length()):
        peak = min(max(n * marked // lot, first), last)
        top = mp.binomial(marked, peak) * mp.binomial(lot - marked, n - peak) / mp.binomial(lot, n)
        return top * _relative_sum(first, peak, last, mp.one, lambda k: _hypergeometric_ratio(lot, marked, n, k))


def _hypergeometric_ratio(lot: int, marked: int, n: int, k: int) -> tuple[int, int]:
    return (marked - k) * (n - k), (k + 1) * (lot - marked - n + k + 1)


def _is_long(first: Any, last: Any, variance: Any) -> bool:
    return bool(variance > _WIDEST_SUMMED**2 and last - first > _LONGEST_SUMMED)


def _between(at_least: Callable[[Any, bool], Any], first: Any, last: Any, mean: Any) -> Any:
    """The difference of the two tails that are small. `at_least(k, True)` is P(Y < k)."""
    if first > mean:
        return at_least(first, False) - at_least(last + 1, False)
    return at_least(last + 1, True) - at_least(first, True)


def _relative_sum(first: Any, peak: int, last: Any, factor: Any, ratio: Callable[[int], tuple[int, int]]) -> Any:
    """The terms from `first` to `last` over the largest, at `peak`. Term k + 1 is term k × factor × ratio(k).

    They are added outwards until they vanish, and in fixed point, which is many times quicker.
    """
    total = one = 1 << mp.prec
    for step, end, scale in ((1, last, factor), (-1, first, 1 / factor)):
        stop = None if end == mp.inf else int(end)
        digits, shift = scale.man_exp
        k, term = peak, one
        while k != stop and term:
            above, below = ratio(k) if step > 0 else ratio(k - 1)[::-1]
            term *= above * digits
            term = (term << shift if shift > 0 else term >> -shift) // below
            k, total = k + step, total + term
    return mp.ldexp(total, -mp.prec)
