"""The number of defectives in a sample, under each model: as a look-up, term by term, and in floating point."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Dummy, Integer, binomial, exp, factorial

from derive.errors import InputError
from derive.kernel.distributions import BinomialCdf, HypergeometricCdf, PoissonCdf
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named
from derive.kernel.plain import plain
from derive.kernel.written import Call, Claim, Plus, Power, Times, Written, hold, written

MODELS = ("binomial", "poisson", "hypergeometric")
_LAWS = {
    BinomialCdf: Notation(r"\text{Binomial}(#1,\,#2)"),
    PoissonCdf: Notation(r"\text{Poisson}(#1)"),
    HypergeometricCdf: Notation(r"\text{Hypergeometric}(#1,\,#2,\,#3)"),
}
_x, _y = Dummy("x", integer=True), Dummy("y", integer=True)


@dataclass(frozen=True)
class Count:
    """The defectives among `size` items. `lot` and `defectives` matter to the hypergeometric model alone."""

    model: str
    size: Any
    p: Any
    lot: Any = None
    defectives: Any = None
    name: str = "D"

    @property
    def distributed(self) -> Claim:
        """D ∼ its law, which is the one that `at_most` looks up."""
        call = self.at_most(0)
        return Claim(named(self.name), "∼", _LAWS[call.function](*call.arguments[:-1]))

    def following(self, size: Any, found: Any) -> Count:
        """The count in a second sample, once this one has `found` so many."""
        if self.model != "hypergeometric":
            return Count(self.model, size, self.p, name="D_2")
        return Count(self.model, size, self.p, hold(self.lot) - self.size, hold(self.defectives) - found, "D_2")

    def chance_of_at_most(self, x: Any) -> Written:
        return function(rf"P({self.name} \le #1)", _x, self.at_most(_x))(x)

    def chance_of(self, x: Any) -> Written:
        return function(f"P({self.name} = #1)", _x, self.at_most(_x) - self.at_most(_x - 1))(x)

    def chance_between(self, low: Any, sign: str, high: Any) -> Written:
        """P(low < D ≤ high), or with the `sign` < P(low < D < high)."""
        tex, last = {"≤": (r"\le", _y), "<": ("<", _y - 1)}[sign]
        return function(f"P(#1 < {self.name} {tex} #2)", (_x, _y), self.at_most(last) - self.at_most(_x))(low, high)

    def chance_in_next(self, size: Any, most: Any, found: Any) -> Written:
        """That a second sample of this `size` has at `most` so many, once this one has `found` so many."""
        second = self.following(size, _y)
        if self.model != "hypergeometric":
            return second.chance_of_at_most(most)
        template = rf"P({second.name} \le #1 \mid {self.name} = #2)"
        return function(template, (_x, _y), second.at_most(_x))(most, found)

    def at_most(self, x: Any) -> Call:
        if self.model == "binomial":
            return Call(BinomialCdf, self.size, self.p, x)
        if self.model == "poisson":
            return Call(PoissonCdf, Times(self.size, self.p), x)
        return Call(HypergeometricCdf, self.lot, self.defectives, self.size, x)

    def exactly(self, k: int) -> Written:
        """P(D = k) with the givens' values, and no factor of 1."""
        n, p = meaning(self.size), meaning(self.p)
        if self.model == "binomial":
            coefficient = Call(binomial, n, k) if p.is_number or (k > 1 and not n.is_number) else binomial(n, k)
            ways = [coefficient] if k and k != n else []
            return Times(*ways, *_power(p, k), *_power(1 - p if p.is_number else 1 - hold(p), n - k))
        if self.model == "poisson":
            term = Times(*_power(n * p, k), Call(exp, -n * p))
            return term / Call(factorial, k) if k > 1 else term
        lot, marked = meaning(self.lot), meaning(self.defectives)
        return Call(binomial, marked, k) * Call(binomial, lot - marked, n - k) / Call(binomial, lot, n)

    def possible(self, first: int, last: int) -> range:
        """The counts from `first` to `last` that a sample of this size can hold."""
        n = meaning(self.size)
        if self.model == "hypergeometric":
            lot, marked = meaning(self.lot), meaning(self.defectives)
            return range(max(first, n + marked - lot), min(last, n, marked) + 1)
        return range(first, (min(last, n) if self.model == "binomial" and n.is_number else last) + 1)

    def narrowed(self, first: Written, last: Written) -> tuple[Any, Any]:
        """These ends of a range of counts, or numbers in their place if a sample cannot hold all the counts."""
        low, high = meaning(first), meaning(last)
        if not (low.is_Integer and high.is_Integer) or (counts := self.possible(low, high)) == range(low, high + 1):
            return first, last
        return counts.start, counts.stop - 1

    def terms(self, first: int, last: int) -> Written:
        return Plus(*map(self.exactly, self.possible(first, last)))


def _power(base: Any, exponent: Any) -> list[Any]:
    return [] if exponent == 0 else [base] if exponent == 1 else [Power(base, exponent)]


def defectives_in(lot: Basic, p: Basic) -> Basic:
    """The whole number N p."""
    if not p.is_number:
        raise InputError("the hypergeometric model counts the lot's defectives, so it needs a number for p")
    nearest = Integer(round(float(lot * p)))
    # A fraction such as 7/300 arrives as a float.
    if abs(float(lot * p - nearest)) > 1e-12 * nearest:
        below = math.floor(lot * p)
        raise InputError(
            f"a lot of {lot} with a fraction {plain(written(p))} defective would hold {float(lot * p):.10g} "
            f"defectives; the hypergeometric model needs a whole number, as with {below}/{lot} or {below + 1}/{lot}"
        )
    return nearest


def mass(model: str, size: int, p: float, k: int, lot: int = 0) -> float:
    """P(D = k) in floating point, for searches and plots."""
    if model == "hypergeometric":
        marked = round(lot * p)
        return math.exp(_log_ways(marked, k) + _log_ways(lot - marked, size - k) - _log_ways(lot, size))
    if p == 0 or (p == 1 and model == "binomial"):
        return float(k == size * p)
    if model == "poisson":
        return math.exp(k * math.log(size * p) - size * p - math.lgamma(k + 1))
    return math.exp(_log_ways(size, k) + k * math.log(p) + (size - k) * math.log1p(-p))


def _log_ways(n: int, k: int) -> float:
    if not 0 <= k <= n:
        return -math.inf
    # Differences of lgamma lose their digits for a very large n.
    if n > 10**6 and min(k, n - k) < 1000:
        return math.log(math.comb(n, k))
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
