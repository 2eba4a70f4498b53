"""Sampling plans for a normal measurement with one specification limit."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from statistics import NormalDist
from typing import Any

from sympy import Add, Basic, Dummy, Integer, Rational, erfc, erfinv, sqrt

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalQuantile
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named, sequence
from derive.kernel.numbers import marked
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Plus, Root, SumOver, Times, Words, Written, abridged, hold, replace
from derive.sampling import theorems
from derive.sampling.design import RiskPoints, least_whole, rounded_up
from derive.sampling.plan import Design, Plan
from derive.sampling.quantities import MEASURES, Worked, backed, displayed, given, reason_for, stated, with_values

_ARGUMENT = Dummy("p")
_LARGEST_SEARCH = 2000
_LEVEL = named("q")
_UPPER_POINT = Call(NormalQuantile, 1 - _LEVEL)


class VariablesPlan(Plan):
    """Measures `n` items, and accepts if their mean lies at least `k` standard deviations inside the limit.

    `sigma` is the known standard deviation, "known" if its value is not needed, or "unknown".
    """

    def __init__(self, *, n: Any, k: Any, sigma: Any) -> None:
        self._known, self.sigma = _spread(sigma)
        self.n = givens.count(givens.number(n, "the sample size n"), "the sample size n", 1 if self._known else 2)
        self.k = givens.number(k, "the acceptance constant k")
        self._n, self._k = given("n", self.n), given("k", self.k if self.k.is_Rational else rounded(self.k))

    @classmethod
    def design(
        cls, *, aql: Any, ltpd: Any, sigma: Any, alpha: Any = 0.05, beta: Any = 0.1, method: str = "exact"
    ) -> Design:
        """The smallest plan for two risk points, with k set by the producer's. The value is (n, k).

        For unknown sigma, `method="approximate"` uses Wallis's formulas in place of the noncentral t.
        """
        points, known = RiskPoints.of(aql, alpha, ltpd, beta), _spread(sigma)[0]
        exact = givens.one_of(method, "method", "exact", "approximate") == "exact"
        if known and not exact:
            raise InputError('with a known sigma the design is exact, so leave out method="approximate"')
        n, k, block = _by_search(points) if exact and not known else _by_formulas(points, known)
        plan = cls(n=n, k=meaning(k), sigma=sigma)
        answers = Answer("Sample size", Integer(n), plan._n), Answer("Acceptance constant", k, plan._k)
        return Design(plan, points.block, block, *points.verdict(plan), *answers)

    def decision(
        self,
        sample: Iterable[Any] | None = None,
        *,
        mean: Any = None,
        sd: Any = None,
        lower: Any = None,
        upper: Any = None,
    ) -> Solution:
        """ "accept" or "reject", from the measurements or their `mean` and `sd`, against one limit."""
        if (lower is None) == (upper is None):
            raise InputError("this plan is for one specification limit, so give either lower= or upper=")
        if (sample is None) == (mean is None) or (sample is not None and sd is not None):
            raise InputError("give either the measurements or their summary, mean= (and sd= if sigma is unknown)")
        if self._known and (self.sigma is None or sd is not None):
            raise InputError("with a known sigma the decision uses its value: give it to the plan, as in sigma=0.5")
        if not self._known and sample is None and sd is None:
            raise InputError("sigma is unknown, so the decision needs the sample's standard deviation sd=")
        chains = [] if sample is None else self._summaries(sample)
        centre = chains[0].start if chains else given(r"\bar{x}", givens.number(mean, "the sample mean"))
        if self._known:
            spread = given(r"\sigma", self.sigma)
        else:
            spread = chains[1].start if chains else given("s", givens.number(sd, "sd", above=0))
        limit = given("U" if lower is None else "L", givens.number(upper if lower is None else lower, "the limit"))
        index = Derivation.define("Q", _quality_index(centre, spread, limit, upper=lower is None))
        line = with_values(replace(index.last, {x.start: x.last for x in chains}), limit, centre, spread)
        index = (index.using(*chains, giving=line) if chains else index.equals(line)).evaluate()
        verdict = decide(*_accepting(index.last, meaning(self._k)).links[0])
        word = verdict.choose(holds="accept", fails="reject")
        assert verdict.claim is not None
        shown = Claim(*stated(index.start, index.last).args, verdict.claim.args[1], *stated(self._k).args)
        sentence = verdict.say(holds="As {it}, we accept the lot.", fails="As {it}, we reject the lot.", it=shown)
        decision = Answer("Decision", Words(word))
        return Solution(
            self._rule(False),
            Block("The sample", *chains) if chains else None,
            Block("Decision", index, sentence),
            Answer.of(index, "Quality index"),
            decision,
            main=decision,
        )

    @property
    def _facts(self) -> tuple[str, ...]:
        return (theorems.KNOWN_SD if self._known else theorems.ESTIMATED_SD,)

    def _summaries(self, sample: Iterable[Any]) -> list[Derivation]:
        if not isinstance(sample, Iterable) or isinstance(sample, str):
            raise InputError(f"the sample is a list of measurements, not {sample!r}")
        values = [givens.number(x, f"measurement {i}") for i, x in enumerate(sample, 1)]
        if len(values) != self.n:
            raise InputError(f"the plan measures {self.n} items, but the sample has {len(values)}")
        x, i = sequence("x_{#1}", values), Dummy("i", integer=True)
        mean = Derivation.define(r"\bar{x}", (1 / self._n) * SumOver(x(i), i, 1, self._n))
        mean = mean.equals(Plus(*abridged(values)) / self.n).evaluate()
        if self._known:
            return [mean]
        squares = Add(*((value - mean.expr) ** 2 for value in values))
        if squares == 0:
            raise InputError("the measurements are all equal, so they give no estimate of sigma")
        # Named by its value, the mean is not added up again for each term.
        centre = named(mean.start.notation.template, mean.expr)
        sd = Derivation.define("s", Root((1 / (self._n - 1)) * SumOver((x(i) - centre) ** 2, i, 1, self._n)))
        return [mean, sd.equals(Root(hold(rounded(squares)) / (self.n - 1))).evaluate()]

    def _rule(self, primed: bool) -> Block:
        index, centre, spread = named("Q"), named(r"\bar{x}"), named(r"\sigma" if self._known else "s")
        sentence = say(
            "The measurement is normal, and an item is defective if it lies beyond one specification limit. The lot is "
            "accepted if {rule}, where {upper} for an upper limit $U$ and {lower} for a lower limit $L$.",
            rule=_accepting(index, self._k),
            upper=Claim(index, "=", _quality_index(centre, spread, named("U"), upper=True)),
            lower=Claim(index, "=", _quality_index(centre, spread, named("L"), upper=False)),
        )
        title = f"{'The other plan,' if primed else 'Plan'} for variables with {'' if self._known else 'un'}known σ"
        return Block(title, displayed(self._n, self._k), sentence)

    def _work(self, measure: str, p: Basic, primed: bool = False) -> Worked:
        symbol, name = MEASURES[_offered(measure)]
        template = symbol + ("'" if primed else "") + "(#1)"
        sentence: str | Text
        if measure == "asn":
            chain = Derivation(function(template, _ARGUMENT, self.n)(p)).equals(self._n).equals(self.n)
            sentence = "One sample is inspected, whatever the quality of the lot."
        elif p in (0, 1):
            chain = Derivation(function(template, _ARGUMENT, 1 - p)(p)).equals(1 - p)
            sentence = decide(p, "=", 0).say(
                holds="This is the limit as the mean moves far inside the specification limit.",
                fails="This is the limit as the mean moves far beyond the specification limit.",
            )
        else:
            chain = self._acceptance(template, p)
            sentence = say(
                "The process mean lies {z} standard deviations inside the limit.",
                z=theorems.inside_the_limit(given("p", p)),
            )
        title = name + (" for the other plan" if primed else "")
        return Worked(name, (self._rule(primed), Block(title, sentence, chain)))

    def _acceptance(self, template: str, value: Basic) -> Derivation:
        p = given("p", value)
        if self._known:
            # Q is normal with variance 1/n, about the point that has a fraction p beyond it.
            beyond = erfc(sqrt(self.n / 2) * (self.k - sqrt(2) * erfinv(1 - 2 * _ARGUMENT))) / 2
            start, result = function(template, _ARGUMENT, beyond)(value), theorems.known_sigma_acceptance
        else:
            notation = Notation(template, routine=lambda x: self._curve("acceptance", float(x)), accuracy=1e-8)
            start, result = notation(value), theorems.unknown_sigma_acceptance
        chain = Derivation(start, [value > 0, value < 1])
        chain = chain.by(result(start, self._n, self._k, p, facts=self._facts))
        line = replace(chain.last, {x: meaning(x) for x in (self._n - 1, 1 - p) if value.is_number})
        return chain.equals(with_values(line, self._n, self._k, p), reason_for(p)).evaluate()

    def _curve(self, measure: str, p: float) -> float:
        return float(self.n) if _offered(measure) == "asn" else _accepted(int(self.n), float(self.k), p, self._known)

    def _settings(self) -> list[Claim]:
        return [stated(self._n), stated(self._k)]

    def _short_settings(self) -> list[Claim]:
        return [stated(self._n), stated(self._k, Words(marked(f"{float(self.k):.4g}")))]

    def _particulars(self) -> str:
        return " (σ known)" if self._known else " (σ unknown)"


def _quality_index(centre: Any, spread: Any, limit: Any, *, upper: bool) -> Written:
    return (hold(limit) - centre if upper else hold(centre) - limit) / spread


def _accepting(index: Any, k: Any) -> Claim:
    return Claim(index, "≥", k)


def _spread(sigma: Any) -> tuple[bool, Basic | None]:
    if isinstance(sigma, str):
        return givens.one_of(sigma, "sigma, unless it is a number,", "known", "unknown") == "known", None
    return True, givens.number(sigma, "sigma", above=0)


def _offered(measure: str) -> str:
    if measure not in ("acceptance", "asn"):
        raise InputError(f"the {measure.upper()} is worked for plans for attributes only")
    return measure


def _accepted(n: int, k: float, p: float, known: bool) -> float:
    """P(Q ≥ k) in floating point. For unknown σ it averages over log(s/σ) by the trapezoid rule."""
    if p in (0, 1):
        return 1 - p
    inside = -NormalDist().inv_cdf(p)

    def given_ratio(ratio: float) -> float:
        return math.erfc(math.sqrt(n / 2) * (k * ratio - inside)) / 2

    if known:
        return given_ratio(1)
    degrees, step = n - 1, 0.4 / math.sqrt(n * (2 + k**2 + inside**2))
    below, above = 30 / degrees + 25 / math.sqrt(degrees), min(3, 15 / math.sqrt(degrees))
    logs = [i * step for i in range(-int(below / step), int(above / step))]
    weights = [math.exp(degrees * (u - math.expm1(2 * u) / 2)) for u in logs]
    return sum(w * given_ratio(math.exp(u)) for w, u in zip(weights, logs, strict=True) if w) / sum(weights)


def _by_formulas(points: RiskPoints, known: bool) -> tuple[int, Basic, Block]:
    templates = ("z_{p_1}", r"z_\alpha", "z_{p_2}", r"z_\beta")
    quantiles = [
        Derivation.define(template, replace(_UPPER_POINT, {1 - _LEVEL: 1 - meaning(x)})).evaluate()
        for template, x in zip(templates, points.names, strict=True)
    ]
    z1, za, z2, zb = (hold(x.start) for x in quantiles)
    least = ((za + zb) / (z1 - z2)) ** 2
    opening = say("Write {definition}.", definition=Claim(named("z_q"), "=", _UPPER_POINT))

    def bounds(n: Any) -> tuple[Written, Written]:
        return z2 + zb / Root(n), z1 - za / Root(n)

    if known:
        size = Derivation.define("n^*", least).using(*quantiles).evaluate()
        n, rounding = rounded_up(size)
        k = Derivation.define("k", bounds(given("n", n))[1])
        k = k.using(*quantiles[:2], giving=hold(quantiles[0].last) - hold(quantiles[1].last) / Root(n)).evaluate()
        low, high = bounds(named("n"))
        why = say(
            "The risk points ask for {k}, which takes a sample of at least", k=Claim(low, "≤", named("k"), "≤", high)
        )
        why = backed(why, Derivation(bounds(size.start)[0]).equals(bounds(size.start)[1]))
        last = "We take the largest such $k$, which meets the producer's point exactly:"
        return n, k.last, Block("Design for known σ", opening, *quantiles, why, size, rounding, last, k)
    k = Derivation.define("k", (z1 * zb + z2 * za) / (za + zb)).using(*quantiles).evaluate()
    inflation = 1 + hold(k.start) ** 2 / 2
    size = Derivation.define("n^*", Times(inflation, least)).using(k, *quantiles).evaluate()
    n, rounding = rounded_up(size)
    mean, reach = named(r"\bar{x}"), Times(k.start, named("s"))
    why = say(
        "Wallis's approximation treats {upper} and {lower} as normal, with variance {variance}. It gives",
        upper=mean + reach,
        lower=mean - reach,
        variance=Times(named(r"\sigma") ** 2, inflation) / named("n"),
    )
    if n < 2:
        n, rounding = 2, say("It takes {n} to estimate σ.", n=stated(named("n", 2)))
    return n, k.last, Block("Design by Wallis's approximation", opening, *quantiles, why, k, size, rounding)


def _by_search(points: RiskPoints) -> tuple[int, Basic, Block]:
    p1, alpha, p2, beta = (float(meaning(x)) for x in points.names)

    def constant(n: int) -> int:
        """The largest k, in millionths, that meets the producer's point."""
        guess = int(1e6 * (-NormalDist().inv_cdf(p1) + NormalDist().inv_cdf(alpha) / math.sqrt(n)))

        def fails(millionths: int) -> bool:
            return _accepted(n, millionths / 1e6, p1, False) < 1 - alpha

        drop = 10**5
        while fails(guess - drop):
            drop *= 2
        low, high = guess - drop, guess + drop
        while not fails(high):
            high += high - low
        return low + bisect_left(range(low, high), True, key=fails) - 1

    z1, za, z2, zb = (-NormalDist().inv_cdf(x) for x in (p1, alpha, p2, beta))
    # Not knowing σ never saves an item.
    first = max(2, int(((za + zb) / (z1 - z2)) ** 2))
    n = least_whole(lambda n: _accepted(n, constant(n) / 1e6, p2, False) <= beta, first, _LARGEST_SEARCH)
    if n is None:
        raise InputError(
            f"the AQL and the LTPD are so close that no sample of up to {_LARGEST_SEARCH} tells them apart"
        )
    k = Rational(constant(n), 10**6)
    sentence = (
        "For each $n$, the noncentral $t$ distribution gives the largest $k$, to six decimals, that meets the "
        "producer's point. A numerical search finds the least $n$ at which this $k$ meets the consumer's point too:"
    )
    return n, k, Block("Design by exact search", sentence, displayed(named("n", n), named("k", k)))
