"""A k-out-of-n system whose k or n is a symbol, so that its components cannot be listed."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus.rewriting import without_idle
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import PROBABILITY, Domain
from derive.kernel.notation import named
from derive.kernel.slips import F_FOR_R, Slip
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, SumOver, Times, hold
from derive.systems import theorems
from derive.systems.folds import Every
from derive.systems.structure import Structure
from derive.systems.system import System

_MOST_TERMS = 4


class AnySize(System):
    """At least `k` of `n` like components. Only its reliability can be asked for."""

    def __init__(self, k: Basic, n: Basic) -> None:
        if (k > n) is S.true or (k - n).is_positive:
            raise InputError(f"k cannot be {k} when the number of members is {n}")
        self._k, self._n, self._symbols, self._counted, self._worked = k, n, {}, False, {}

    @cached_property
    def structure(self) -> Structure:  # type: ignore[override]
        raise InputError(
            f"the components of this {self._k}-out-of-{self._n} system cannot be listed, so it answers only "
            "reliability(p), with one p for all; for anything else give k and n as numbers"
        )

    def reliability(self, p: Any = None, *, method: str | None = None, pivot: Any = None) -> Solution:
        """The binomial sum, for independent components that all have the reliability `p`."""
        if method is not None or pivot is not None or hasattr(p, "items") or isinstance(p, list | tuple):
            raise InputError("with a symbol for k or n, the reliability takes one p for all, and no method or pivot")
        k, n = self._k, self._n
        counts = k.free_symbols | n.free_symbols
        value = _unused(("p", "rho", "theta"), counts) if p is None else givens.probability(p, "p")
        if shared := {str(x) for x in counts} & {str(x) for x in value.free_symbols if x not in counts or x == value}:
            raise InputError(f"{min(shared)} counts components, so the reliability needs another symbol")
        taken = counts | value.free_symbols
        common = value if value.is_Symbol else _unused(("p", "rho", "theta"), taken)
        i = _unused(("i", "j", "l", "s"), taken, integer=True)
        ranges = [dict.fromkeys(counts, S.Naturals0), {common: PROBABILITY}, k >= 1, k <= n, value >= 0, value <= 1]

        def exactly(working: Any) -> Basic:
            return Times(Call(sp.binomial, n, working), hold(common) ** working, (1 - hold(common)) ** (n - working))

        # Defined through the chance of failure, so that the check of the theorem's sum can fail.
        r = named(f"r({sp.latex(common)})", 1 - SumOver(exactly(i), i, 0, k - 1))
        # The question gives all three, since it takes one p for all.
        given = {"k-out-of-n", "identically distributed", "independent"}
        cited = theorems.k_out_of_n_reliability(r, k, n, common, i, facts=given)
        if k in (1, n):
            wiring = "series" if k == n else "parallel"
            cited = theorems.reliability_by_reduction(r, wiring, Every(common, (1, n), i), facts=given)
        working = Derivation(r, assuming=Domain.of(ranges)).by(cited)
        if k != n and (n - k).is_Integer and n - k < _MOST_TERMS:
            terms = [_term(n, n - failed, failed, common) for failed in range(n - k, -1, -1)]
            working = working.equals(sum(terms[1:], hold(terms[0])))
        elif k.is_Integer and 1 < k <= _MOST_TERMS:
            line = hold(S.One)
            for up in range(k):
                line -= _term(n, up, up, common)
            working = working.equals(line, because="complement")
        rule = "The number that work is therefore binomial, and the system needs at least {k} of the {n}."
        if k in (1, n):
            rule = "The system works only if all {n} do." if k == n else "The system fails only if all {n} do."
        alike = common if common == value else Claim(common, "=", value)
        sentence = say("The components are independent, each of reliability {p}. " + rule, p=alike, k=k, n=n)
        working = working.substitute({common: value}, giving=value if value in (0, 1) else None)
        only_k = exactly(k).xreplace({common: value})
        told = "This is the chance that exactly the number needed work. The system also works when more do."
        solution = Solution(Block("System reliability", sentence, working), Answer.of(working, "System reliability"))
        return solution.with_slips(F_FOR_R, *([] if k == n else [Slip("exactly-k", told, only_k)]))

    def __repr__(self) -> str:
        return f"<System of {self._k} out of {self._n} components>"


def _term(n: Basic, up: Any, chosen: int, p: Basic) -> Basic:
    """The chance that `up` of `n` work. `chosen` is whichever of that and the number failed is a plain number."""
    ways = (1, n)[chosen] if chosen < 2 else Call(sp.binomial, n, chosen)
    powers = [hold(base) ** power for base, power in ((p, up), (1 - hold(p), n - up)) if power != 0]
    return without_idle(Times(ways, *powers))


def _unused(letters: tuple[str, ...], taken: set[Basic], **assumptions: bool) -> Basic:
    names = {str(x) for x in taken}
    return sp.Symbol(next((x for x in letters if x not in names), letters[0] + "_0"), **assumptions)
