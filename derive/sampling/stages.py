"""The rule of a plan for attributes, and its measures defined outcome by outcome."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sympy import Add, Basic, Rational, S, binomial, exp, factorial

from derive.kernel.meaning import power
from derive.sampling.counts import mass
from derive.sampling.theorems import FIXED_DEFECTIVES, INDEPENDENT_ITEMS


@dataclass(frozen=True)
class Stages:
    """Accept if D₁ ≤ c1, reject if D₁ ≥ r1, and otherwise accept if D₁ + D₂ ≤ c2. A single plan has n2 = 0."""

    model: str
    lot: Any
    n1: Any
    c1: int
    r1: int
    n2: Any
    c2: int

    @property
    def is_double(self) -> bool:
        return bool(self.n2 != 0)

    @property
    def facts(self) -> tuple[str, ...]:
        """What the model says of the lot."""
        return (FIXED_DEFECTIVES if self.model == "hypergeometric" else INDEPENDENT_ITEMS,)

    @property
    def undecided(self) -> range:
        return range(self.c1 + 1, self.r1)

    def chance(self, p: Basic, *counts: int) -> Basic:
        """The exact probability that the first sample, or both, hold these counts."""
        samples = list(zip((self.n1, self.n2), counts, strict=False))
        if self.model == "hypergeometric":
            # Here the defectives are placed among the lot's items; the working draws the samples instead.
            marked, rest = self.lot * p, self.lot - sum(n for n, _ in samples)
            total = Rational(_ways(int(rest), int(marked) - sum(counts)), _ways(int(self.lot), int(marked)))
        else:
            total = S.One
        for n, d in samples:
            if self.model == "poisson":
                total *= exp(-n * p) * (n * p) ** d / factorial(d)
            elif (ways := binomial(n, d)) != 0 and self.model == "binomial":
                total *= ways * p**d * power(1 - p, n - d)
            else:
                total *= ways
        return total

    def accepting(self, stage: int) -> Iterator[tuple[int, ...]]:
        """The counts on which the lot is accepted at this stage."""
        if stage == 1:
            return ((d,) for d in range(self.c1 + 1))
        return ((d, more) for d in self.undecided for more in range(self.c2 - d + 1))

    def acceptance(self, p: Basic, stage: int) -> Basic:
        if stage == 1 and self.model == "binomial" and self.n1.is_number:
            # With the large power taken out, no fractions of thousands of digits have to be added.
            return power(1 - p, self.n1 - self.c1) * _reduced_terms(int(self.n1), self.c1, p)
        return Add(*(self.chance(p, *counts) for counts in self.accepting(stage)))

    def second_sample(self, p: Basic) -> Basic:
        return Add(*(self.chance(p, d) for d in self.undecided))

    def uninspected(self, p: Basic) -> Basic:
        """The expected number of a lot's items that nobody looks at."""
        left = self.lot - self.n1
        return left * self.acceptance(p, 1) + (left - self.n2) * self.acceptance(p, 2)

    def outgoing(self, p: Basic) -> Basic:
        """The chance that a given item is defective, escapes the samples, and leaves in an accepted lot."""
        if self.lot is None:
            return p * (self.acceptance(p, 1) + self.acceptance(p, 2))
        if self.model != "hypergeometric":
            return p * self.uninspected(p) / self.lot
        if p == 0 or self.lot == self.n1:
            return S.Zero
        others = Stages(self.model, self.lot - 1, self.n1, self.c1, self.r1, self.n2, self.c2)
        share, left = (self.lot * p - 1) / others.lot, self.lot - self.n1
        late = (left - self.n2) * others.acceptance(share, 2) if left > self.n2 else 0
        return p * (left * others.acceptance(share, 1) + late) / self.lot

    def curve(self, measure: str, p: float) -> float:
        """A measure in floating point, for searches and plots."""
        n1, n2, lot = int(self.n1), int(self.n2), int(self.lot or 0)
        finite, marked = self.model == "hypergeometric", round(lot * p)
        first = [mass(self.model, n1, p, d, lot) for d in range(self.r1)]
        if measure == "asn":
            return n1 + n2 * sum(first[self.c1 + 1 :])
        accepted = [(first[d], n1, d) for d in range(self.c1 + 1)]
        for d in (d for d in self.undecided if first[d]):
            share = (marked - d) / (lot - n1) if finite else p
            second = (mass(self.model, n2, share, more, lot - n1) for more in range(self.c2 - d + 1))
            accepted += [(first[d] * chance, n1 + n2, found) for found, chance in enumerate(second, d)]
        if measure == "acceptance":
            return sum(chance for chance, _, _ in accepted)
        if measure == "ati":
            return lot - sum(chance * (lot - seen) for chance, seen, _ in accepted)
        if finite:
            return sum(chance * (marked - found) for chance, _, found in accepted) / lot
        return p * sum(chance * (1 - seen / lot if lot else 1) for chance, seen, _ in accepted)


@lru_cache(maxsize=256)
def _ways(n: int, k: int) -> int:
    """sympy takes far longer over a lot of many thousands."""
    return math.comb(n, k) if k >= 0 else 0


def _reduced_terms(n: int, c: int, p: Basic) -> Basic:
    """The sum of C(n, d) p^d (1 - p)^(c - d) for d up to c."""
    if not p.is_Rational:
        return Add(*(binomial(n, d) * p**d * (1 - p) ** (c - d) for d in range(c + 1)))
    # Horner's rule in whole numbers reduces one fraction, and not one for each term.
    total = ways = 1
    for d in range(c):
        ways = ways * (n - d) // (d + 1) * p.p
        total = total * (p.q - p.p) + ways
    return Rational(total, p.q**c)
