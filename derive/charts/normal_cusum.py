"""The one- and two-sided CUSUM for the mean of a normal process."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sympy import Max, Min, S, Symbol

from derive.charts.computed import digits
from derive.charts.memory_theorems import one_side_at_a_time, two_sided_cusum, two_sided_head_start
from derive.charts.monitoring import Reading
from derive.charts.normal_memory import METHOD, SampleMeans, limit_block, limit_for, solved
from derive.charts.normal_walk import NormalWalk, by_cells, by_quadrature
from derive.charts.recursion import first_values, observed
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import NormalCdf
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.rounding import as_fraction, rounded
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import listed, say
from derive.kernel.written import Call, Claim, IntegralOf, Minus, Written, hold

_SIGNS = {"upper": (1,), "lower": (-1,), "both": (1, -1)}
_MARK = {1: "+", -1: "-"}
_k, _h, _delta, _x, _y = (hold(Symbol(name)) for name in ("k", "h", "delta", "x", "y"))


class NormalCusum:
    """A CUSUM of standardised sample means, which signals strictly beyond `h`.

    `k`, `h`, `head_start` and shifts are in standard errors, sd/√n. Give `h`, or the in-control ARL `arl0`.
    """

    def __init__(
        self,
        *,
        k: Any,
        h: Any = None,
        arl0: Any = None,
        side: str = "both",
        head_start: Any = 0,
        mean: Any = 0,
        sd: Any = 1,
        n: Any = 1,
    ) -> None:
        if (h is None) == (arl0 is None):
            raise InputError("give either the limit h= or the in-control ARL arl0=")
        self._k = givens.number(k, "the reference value k", at_least=0)
        self._signs = _SIGNS[givens.one_of(side, "side", *_SIGNS)]
        self._process = SampleMeans.given(mean, sd, n)
        self._start = givens.number(head_start, "the head start", at_least=0)
        self._design: tuple[Block, ...] = ()
        if h is None:
            target = givens.number(arl0, "the in-control ARL", above=1)
            least = float(max(self._start, 2 * (self._start - self._k)) if side == "both" else self._start)
            limit = limit_for(target, "h", lambda x: self._in_control(x, by_quadrature), least)
            self._h = meaning(limit)
            self._design = (limit_block(limit, target, self._in_control(float(self._h), by_cells)),)
        else:
            self._h = givens.number(h, "the limit h", above=0)
            givens.number(head_start, "the head start", at_most=self._h)

    def limits(self) -> Solution:
        """The decision limit h."""
        if self._design:
            return Solution(*self._chart, Answer.of(self._design[0].derivations[0], "Control limit"))
        return Solution(*self._chart, Answer("Control limit", self._h, _h))

    def arl(self, *, shift: Any = None, mean: Any = None) -> Solution:
        """The ARL when the mean is `shift` standard errors above its target, or is `mean`, from the first sample."""
        delta = self._process.shift(shift, mean)
        both = len(self._signs) == 2
        k, h, head_start = named("k", self._k), named("h", self._h), named("u", self._start)
        apart = decide(*one_side_at_a_time(k, h, head_start).links[0]) if both and self._start else None
        if apart and apart.choose(holds=False, fails=True):
            raise InputError(
                "with a head start above h/2 + k one side can signal while the other is away from 0, and the "
                "two-sided ARL no longer follows from the one-sided ones; lower it, or ask for one side"
            )
        starts = dict.fromkeys([S.Zero, self._start] if both else [self._start])
        walks = {(sign, u): self._walk(sign, delta, float(self._h), u) for u in starts for sign in self._signs}
        name = r"\mathrm{ARL}(#1)"
        sides = [
            solved(f"L^{_MARK[sign]}(#1)", walk, u) if both else solved(name, walk, rounded(delta))
            for (sign, u), walk in walks.items()
        ]
        lead = say("{method} For {delta},", method=METHOD, delta=rounded(Claim(_delta, "=", delta)))
        if not both:
            start = say("The ARL is {value}.", value=Notation(f"L^{_MARK[self._signs[0]]}(#1)")(self._start))
            block = Block("ARL of the CUSUM", say("{start} {lead}", start=start, lead=lead), *sides)
            return Solution(*self._chart, self._equation, block, Answer.of(sides[0], "ARL of the CUSUM"))
        arl = Notation(name)(rounded(delta))
        ones = [x.start for x in sides]
        if self._start:
            cited = two_sided_head_start(arl, *ones, k, h, head_start)
            assert cited.condition is not None
            grounds = say(
                "Since {k} and the head start {u} meets {bound}, one side is at 0 whenever the other signals.",
                k=cited.condition.args[0],
                u=Claim(head_start, "=", self._start),
                bound=cited.condition.args[1],
            )
        else:
            cited = two_sided_cusum(arl, *ones, k)
            grounds = say("Since {k}, one side is at 0 whenever the other signals.", k=cited.condition)
        working = Derivation(arl).by(cited).using(*sides)
        working = working.equals(digits(working.last))
        exact = say("{grounds} So the one-sided ARLs combine exactly:", grounds=grounds)
        return Solution(
            *self._chart,
            self._equation,
            Block("One-sided ARLs", lead, *sides),
            Block("ARL of the CUSUM", exact, working),
            Answer.of(working, "ARL of the CUSUM"),
        )

    def monitor(self, data: Any, *, first: int = 1) -> Solution:
        """The sums over `data`, which are samples or their means. The answer is the set of samples that signal."""
        means = self._process.sample_means(data)
        scores = [(x - self._process.mean) / self._process.standard_error for x in means]
        columns = {} if self._process.is_standard else {f"${self._process.letter.lower()}_N$": means}
        columns["$u_N$"] = scores
        lower, upper = (sign * self._h if sign in self._signs else None for sign in (-1, 1))
        working: list[Any] = []
        series = []
        for sign in self._signs:
            sums = [sign * self._start]
            for z in scores:
                total = sums[-1] + z - sign * self._k
                sums.append(total if sign * as_fraction(total) > 0 else S.Zero)
            template = f"c^{_MARK[sign]}_{{#1}}"
            working += first_values(template, sums, scores, lambda c, z, s=sign: _recursion(s, c, z, self._k))  # type: ignore[misc]
            columns[f"$c^{_MARK[sign]}_N$"] = sums[1:]
            series.append([Reading(x, lower, upper) for x in sums[1:]])
        return observed(self._chart, working, columns, series, "Cumulative sum", first)

    def _walk(self, sign: int, delta: Any, h: float, start: Any) -> NormalWalk:
        return NormalWalk(1.0, float(sign * delta - self._k), h, True, float(start))

    def _in_control(self, h: float, solve: Callable[[NormalWalk], tuple[float, Any]]) -> float:
        started = solve(self._walk(1, 0, h, self._start))[0]
        return started if len(self._signs) == 1 else started - solve(self._walk(1, 0, h, 0))[0] / 2

    @cached_property
    def _chart(self) -> tuple[Block, ...]:
        process, score = self._process, named("U_N")
        standardised = (named(f"{process.letter}_N") - process.mean) / process.spread(process.sd, process.n)
        sums = [
            Formulas(
                Claim(named(f"C^{_MARK[sign]}_0"), "=", sign * self._start),
                Claim(named(f"C^{_MARK[sign]}_N"), "=", _recursion(sign, named(f"C^{_MARK[sign]}_{{N-1}}"), score, _k)),
            )
            for sign in self._signs
        ]
        statistic = Block(
            "Control statistic",
            say(
                r"Let {score} be the standardised {what} $N$. It is normal with variance 1 and mean $\delta$, "
                "the shift in standard errors. With {values},",
                what="value of observation" if process.n == 1 else "mean of sample",
                score=score if process.is_standard else Claim(score, "=", standardised),
                values=listed([Claim(_k, "=", self._k), *([] if self._design else [Claim(_h, "=", self._h)])]),
            ),
            *sums,
            say(
                "The chart signals when {beyond}; a value on a limit is no signal.",
                beyond=listed(map(_signal, self._signs), " or "),
            ),
        )
        return (statistic, *self._design)

    @cached_property
    def _equation(self) -> Block:
        sign, *other = self._signs
        return Block(
            "Integral equation",
            say(
                "Let {arl} be the ARL of the {side} sum when it starts at a distance $x$ from 0. One sample takes it "
                r"to 0, to a distance {inside} or to a signal. So, with $\varphi$ the standard normal density,",
                arl=Notation(f"L^{_MARK[sign]}(#1)")(_x),
                side="upper" if sign > 0 else "lower",
                inside=Claim(_y, "≤", _h),
            ),
            _integral_equation(sign),
            *(item for x in other for item in ("Likewise for the lower sum,", _integral_equation(x))),
        )


def _signal(sign: int) -> Claim:
    return Claim(named("C^+_N"), ">", _h) if sign > 0 else Claim(named("C^-_N"), "<", Minus(_h))


def _integral_equation(sign: int) -> Formulas:
    arl, density = Notation(f"L^{_MARK[sign]}(#1)"), Notation(r"\varphi(#1)")
    back, onward = (x - _delta if sign > 0 else x + _delta for x in (_k - _x, _y + _k - _x))
    right = 1 + Call(NormalCdf, back) * arl(0) + IntegralOf(density(onward) * arl(_y), _y, 0, _h)
    return Formulas(Claim(arl(_x), "=", right))


def _recursion(sign: int, before: Any, score: Any, k: Any) -> Written:
    total = hold(before) + score
    return Call(Max, 0, total - k) if sign > 0 else Call(Min, 0, total + k)
