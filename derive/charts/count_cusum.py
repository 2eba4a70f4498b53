"""One-sided CUSUM charts for Poisson and binomial counts."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

from sympy import Abs, Basic, Max, Rational, S, Symbol

from derive.charts import slips
from derive.charts.count_chain import CountChain, K
from derive.charts.count_families import BinomialCounts, CountFamily, PoissonCounts
from derive.charts.count_run_length import CountRunLength
from derive.charts.counts import Y
from derive.charts.monitoring import Reading, entries
from derive.charts.recursion import first_values, observed
from derive.charts.run_length import asked_event
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.notation import named
from derive.kernel.plain import plain
from derive.kernel.rounding import as_fraction
from derive.kernel.sentences import decide
from derive.kernel.slips import VARIANCE_FOR_SD, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, Plus, Written, hold


class _CountCusum:
    """What the two charts share. A shift is the law's parameter as a keyword, and none means in control."""

    def __init__(
        self, law: CountFamily, nominal: Any, shifted: Any, k: Any, step: Any, ucl: Any, head_start: Any, side: Any
    ) -> None:
        self._law = law
        self._nominal = None if nominal is None else law.parameter(nominal, law.keyword)
        self._shifted = None if shifted is None else law.parameter(shifted, "the shifted value")
        self._given_k = None if k is None else _fraction(k, "the reference value k", above=0)
        self._step = _fraction(step, "the step to which k is rounded", above=0)
        self._ucl = givens.number(ucl, "the upper control limit", at_least=0)
        self._head_start = _fraction(head_start, "the head start", at_least=0, at_most=self._ucl)
        self._chains: dict[Basic, CountChain] = {}
        if (k is None or shifted is not None) and (nominal is None or shifted is None):
            raise InputError(f"give the reference value k=, or both {law.keyword}= and shifted= to find the best one")
        change = S.One if shifted is None else self._shifted - self._nominal  # type: ignore[operator]
        if change == 0:
            raise InputError("the shifted value equals the one in control, so there is no shift to detect")
        if side == "both":
            raise InputError("a CUSUM for counts is one-sided: make one with side='upper' and one with side='lower'")
        natural = "lower" if change.is_negative else "upper"
        self._side = natural if side is None else givens.one_of(side, "side", "upper", "lower")
        if shifted is not None and change.is_number and self._side != natural:
            raise InputError(f"this shift calls for side={natural!r}: the {self._side} chart would not detect it")
        self._direction = 1 if self._side == "upper" else -1
        if self._given_k is not None:
            self._usable(self._given_k)

    @prone_to(slips.of_reference_value)
    def reference_value(self) -> Solution:
        """The optimal reference value k*, which is the main answer, and the k that the chart uses."""
        best = Answer.of(self._optimal[1], "Optimal reference value")
        used = None if best.value is None else Answer("Reference value used", self._k, K)
        return Solution(self._reference, best, used, main=best)

    def monitor(self, data: Any, *, first: int = 1) -> Solution:
        """The statistic over the counts `data`, numbered from `first`. The answer is the set of samples that signal."""
        counts = [self._count(y, index) for index, y in enumerate(entries(data, "the counts"), 1)]
        values = [self._head_start]
        for y in counts:
            values.append(max(S.Zero, values[-1] + self._direction * (y - self._k)))
        start = first_values("z_{#1}", values, counts, lambda z, y: self._recursion(z, y, self._k))
        readings = [Reading(z, None, self._ucl) for z in values[1:]]
        columns = {"$y_N$": counts, "$z_N$": values[1:]}
        return observed(self._chart, start, columns, [readings], "$z_N$", first)

    @prone_to(slips.of_shift)
    def transition_matrix(self, **shift: Any) -> Solution:
        """The matrix of the absorbing Markov chain, in symbols and in numbers. Its value is the tuple of its rows."""
        chain = self._chain(shift)
        answer = Answer.of(chain.matrix.derivations[0], "Transition probability matrix")
        return Solution(*self._chart, chain.rule, chain.matrix, answer)

    @prone_to(slips.COUNT_ONE_LESS, slips.COUNT_ONE_MORE, slips.of_shift)
    def transition_probability(self, origin: Any, destination: Any, **shift: Any) -> Solution:
        """The chance that the statistic goes from the value `origin` to the value `destination`."""
        chain = self._chain(shift)
        working = chain.transition(*(chain.state(givens.number(x, "a state")) for x in (origin, destination)))
        title = "Transition probability"
        return Solution(*self._chart, chain.rule, Block(title, working), Answer.of(working, title))

    @prone_to(slips.COUNT_ONE_LESS, slips.COUNT_ONE_MORE, slips.of_shift)
    def diagonal(self, **shift: Any) -> Solution:
        """The first entry of the matrix's diagonal, and the one value of all its other transient entries."""
        chain = self._chain(shift)
        first = chain.transition(0, 0)
        items: list[Any] = ["The chain stays at 0 whenever the count does not push the statistic up:", first]
        answers = [Answer.of(first, "First diagonal entry")]
        if chain.top:
            rest = chain.transition(1, 1)
            items += [
                "It stays in any other transient state only if the count is $k$, so those entries equal",
                rest,
            ]
            answers.append(Answer.of(rest, "Later diagonal entries"))
        return Solution(*self._chart, chain.rule, Block("Diagonal entries", *items), *answers)

    @prone_to(slips.of_shift)
    def arl(self, **shift: Any) -> Solution:
        """The average run length."""
        return self._run_length(shift).arl()

    @prone_to(VARIANCE_FOR_SD, slips.of_shift)
    def sdrl(self, **shift: Any) -> Solution:
        """The standard deviation of the run length."""
        return self._run_length(shift).sdrl()

    def run_length_probability(
        self, *, exactly: Any = None, at_most: Any = None, more_than: Any = None, **shift: Any
    ) -> Solution:
        """P(RL = m), P(RL ≤ m) or P(RL > m)."""
        relation, m = asked_event(exactly, at_most, more_than)
        return self._run_length(shift).probability(relation, int(givens.number(m, "the number of samples")))

    def run_length_quantile(self, level: Any, **shift: Any) -> Solution:
        """The least m with P(RL ≤ m) ≥ `level`."""
        return self._run_length(shift).quantile(givens.number(level, "the level of the quantile", above=0, below=1))

    def _count(self, value: Any, index: int) -> Basic:
        bounds = {} if self._law.largest.is_infinite else {"at_most": self._law.largest}
        return givens.count(givens.number(value, f"count {index}", **bounds), f"count {index}")

    def _chain(self, shift: dict[str, Any]) -> CountChain:
        keyword = self._law.keyword
        if unknown := sorted(shift.keys() - {keyword}):
            raise InputError(f"this chart takes its shift as {keyword}=, not {unknown[0]}=")
        value = shift.get(keyword, self._nominal)
        if value is None:
            raise InputError(f"give {keyword}=, since this chart was made without its value in control")
        value = self._law.parameter(value, keyword)
        if value not in self._chains:
            grid = math.lcm(self._k.q, self._head_start.q)
            self._chains[value] = CountChain(self._law.at(value), self._k, self._ucl, grid, self._direction)
        return self._chains[value]

    def _run_length(self, shift: dict[str, Any]) -> CountRunLength:
        chain = self._chain(shift)
        givens.number(chain.law.parameter, self._law.keyword)
        return CountRunLength(self._chart, chain, chain.state(self._head_start))

    def _recursion(self, before: Any, count: Any, k: Any) -> Written:
        return Call(Max, 0, Plus(before, hold(count) - k if self._direction > 0 else hold(k) - count))

    def _usable(self, k: Rational) -> Rational:
        if k == 0:
            raise InputError("the optimal reference value rounds to 0; round it more finely, as with step=0.1")
        if self._direction > 0 and k >= self._law.largest:
            raise InputError(f"no count exceeds k = {plain(k)} in a sample of this size, so the chart never signals")
        return k

    @cached_property
    def _k(self) -> Rational:
        if self._given_k is not None:
            return self._given_k
        best = givens.number(self._optimal[1].expr, "the reference value")
        return self._usable(math.floor(as_fraction(best / self._step + S.Half)) * self._step)

    @cached_property
    def _optimal(self) -> tuple[Derivation, Derivation]:
        if self._shifted is None:
            raise InputError(f"the optimal reference value needs a chart made with {self._law.keyword}= and shifted=")
        return self._law.reference_value(self._nominal, self._shifted)

    @cached_property
    def _reference(self) -> Block:
        ratio, best = self._optimal
        old, new = (Symbol(f"{self._law.letter}_{i}") for i in "01")
        choice = say("The chart uses")
        if self._given_k is None and best.value is not None:
            lead = "So that the statistic has finitely many states up to the control limit, we round to the nearest "
            choice = decide(Call(Abs, hold(best.expr) - self._k), "≤", self._step / 2).say(
                holds=lead + ("integer:" if self._step == 1 else "multiple of {step}:"), fails=choice, step=self._step
            )
        return Block(
            "Reference value",
            say(
                "The CUSUM that is quickest to detect a shift from {old} to {new} adds up log-likelihood ratios. "
                "With $f_0$ and $f_1$ the probability functions of a count before and after the shift,",
                old=old,
                new=new,
            ),
            ratio,
            say("This is a constant multiple of {gap}, where", gap=Y - best.start),
            best,
            *([] if best.value is None else [choice, Formulas(Claim(K, "=", self._k))]),
        )

    @cached_property
    def _chart(self) -> tuple[Block, ...]:
        statistic = Block(
            "Control statistic",
            say(
                "Let $Y_N$ be the count in sample $N$. The {side} one-sided CUSUM, with a head start, is"
                if self._head_start
                else "Let $Y_N$ be the count in sample $N$. The {side} one-sided CUSUM, with no head start, is",
                side=self._side,
            ),
            Formulas(
                Claim(named("Z_0"), "=", self._head_start),
                Claim(named("Z_N"), "=", self._recursion(named("Z_{N-1}"), named("Y_N"), K)),
            ),
            say(
                "{k}The chart signals when $Z_N$ is strictly above {ucl}; a value on the limit is no signal.",
                k=say("Here {k}. ", k=Claim(K, "=", self._k)) if self._shifted is None else "",
                ucl=Claim(named(r"\mathrm{UCL}"), "=", self._ucl),
            ),
        )
        return (statistic,) if self._shifted is None else (self._reference, statistic)


class PoissonCusum(_CountCusum):
    """A CUSUM for Poisson counts, which signals when its statistic is strictly above `ucl`.

    Give `k`, or the `mean` in control and the `shifted` one, for the optimal k rounded to a multiple of `step`.
    `side` is "upper" unless the shift is downwards. Questions take the true mean as `mean=`.
    """

    def __init__(
        self,
        *,
        ucl: Any,
        k: Any = None,
        mean: Any = None,
        shifted: Any = None,
        step: Any = 1,
        head_start: Any = 0,
        side: str | None = None,
    ) -> None:
        super().__init__(PoissonCounts(), mean, shifted, k, step, ucl, head_start, side)


class BinomialCusum(_CountCusum):
    """As `PoissonCusum`, for the number of defectives in samples of `n`, with `p` in place of `mean`."""

    def __init__(
        self,
        *,
        n: Any,
        ucl: Any,
        k: Any = None,
        p: Any = None,
        shifted: Any = None,
        step: Any = 1,
        head_start: Any = 0,
        side: str | None = None,
    ) -> None:
        size = givens.count(givens.number(n, "the sample size"), "the sample size", at_least=1)
        super().__init__(BinomialCounts(size), p, shifted, k, step, ucl, head_start, side)


def _fraction(value: Any, name: str, **bounds: Any) -> Rational:
    number = givens.number(value, name, **bounds)
    if not number.is_Rational:
        raise InputError(f"{name} must be a decimal or a fraction, so that the chart has finitely many states")
    return number
