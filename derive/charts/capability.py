"""How a normal process stands against its specification."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Integer, Min, S, sqrt

from derive.charts import capability_theorems as theorems
from derive.charts import slips
from derive.charts.digits import given, in_full, stated_in_full, with_number
from derive.charts.monitoring import entries
from derive.charts.process import evaluated
from derive.charts.wording import paragraph
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, named
from derive.kernel.rounding import rounded
from derive.kernel.sentences import Decision, decide
from derive.kernel.slips import ENDS_SWAPPED, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, Over, Percent, Plus, Root, Times, Words, Written, hold, replace

_INTERVAL = Notation(r"\mathrm{CI}_{#1}(C_p)")
# By whether the parameters are estimated, and whether the mean is given.
_MOMENTS = {
    (True, True): "A sample of {n} has mean {mean} and standard deviation {sd}.",
    (True, False): "A sample of {n} has standard deviation {sd}.",
    (False, True): "It has mean {mean} and standard deviation {sd}.",
    (False, False): "It has standard deviation {sd}.",
}
# By whether there is a lower limit, and whether there is an upper one.
_SPECIFICATIONS = {
    (True, True): "The specification limits are {lsl} and {usl}.",
    (True, False): "The specification has only a lower limit, {lsl}.",
    (False, True): "The specification has only an upper limit, {usl}.",
}


class Capability:
    """A normal process against the specification limits `lsl` and `usl`, of which one may be left out.

    `mean` and `sd` are known, unless `n` says from how many measurements they were estimated. `data` are the
    measurements themselves. `target` is the middle of the specification unless given.
    """

    _facts = frozenset({theorems.NORMAL_OUTPUT})
    """What a capability study takes the problem to give."""

    def __init__(
        self,
        *,
        lsl: Any = None,
        usl: Any = None,
        target: Any = None,
        mean: Any = None,
        sd: Any = None,
        n: Any = None,
        data: Iterable[Any] | None = None,
    ) -> None:
        if data is not None:
            if any(x is not None for x in (mean, sd, n)):
                raise InputError("give either the measurements as data=, or their mean=, sd= and n=")
            mean, sd, n = _summary(data)
        if sd is None:
            raise InputError("a capability study needs the standard deviation sd=, or the measurements as data=")
        lsl, usl, target = _specification(lsl, usl, target)
        self._estimated = n is not None
        self._n = None if n is None else given("n", givens.count(n, "n", at_least=2))
        self._sd = given("s" if self._estimated else r"\sigma", givens.positive(sd, "sd"))
        name = r"\bar x" if self._estimated else r"\mu"
        self._centre = None if mean is None else given(name, givens.quantity(mean, "the mean"))
        self._lsl = None if lsl is None else given(r"\mathrm{LSL}", lsl)
        self._usl = None if usl is None else given(r"\mathrm{USL}", usl)
        self._target = None if target is None else given("T", target)

    @prone_to(slips.THREE_SIGMA)
    def cp(self) -> Solution:
        """The width of the specification over six standard deviations."""
        return self._solution(self._cp)

    def cpl(self) -> Solution:
        """The distance from the mean down to the lower limit, over three standard deviations."""
        return self._solution(self._cpl)

    def cpu(self) -> Solution:
        """The distance from the mean up to the upper limit, over three standard deviations."""
        return self._solution(self._cpu)

    @prone_to(slips.of_cpk)
    def cpk(self) -> Solution:
        """The smaller of Cpl and Cpu, or the only one of them for a one-sided specification."""
        return self._solution(self._cpk)

    def cpm(self) -> Solution:
        """Cp, with the spread measured about the target."""
        return self._solution(self._cpm)

    @prone_to(ENDS_SWAPPED, slips.N_DEGREES)
    def cp_interval(self, *, confidence: Any = 0.95, side: str = "both") -> Solution:
        """The chi-square interval for Cp, or with `side` one limit. It has n - 1 degrees of freedom."""
        level = givens.level(confidence, "the confidence")
        givens.one_of(side, "side", "both", "lower", "upper")
        if self._n is None:
            raise InputError("with sd known Cp is known too; give n=, the number of measurements behind sd")
        estimate, alpha = self._cp.derivations[-1], given(r"\alpha", 1 - level)
        percent = level if level.free_symbols else Percent(100 * level)
        label = _INTERVAL(percent) if side == "both" else named(f"C_{{p,{side[0].upper()}}}")
        pivot = theorems.cp_interval(label, estimate.start, self._n, alpha, side, facts=self._facts)
        working = Derivation(label).by(pivot)
        degrees, tail = meaning(self._n - 1), meaning(alpha / 2 if side == "both" else alpha)
        numbers = {self._n - 1: degrees, 1 - alpha / 2: 1 - tail, alpha / 2: tail, 1 - alpha: 1 - tail, alpha: tail}
        working = working.using(estimate, giving=replace(working.last, {estimate.start: estimate.last, **numbers}))
        working = working.evaluate()
        sentence = say(
            r"Only $\sigma$ is unknown in $C_p$, and the degrees of freedom of $s$ are {degrees}. With confidence "
            "{level},",
            degrees=degrees if degrees.free_symbols else Claim(self._n - 1, "=", degrees),
            level=level if level.free_symbols else Claim(theorems.confidence(alpha), "=", level),
        )
        name = ("Confidence interval" if side == "both" else f"{side.capitalize()} confidence limit") + " for $C_p$"
        return Solution(self._description, self._cp, Block(name, sentence, working), Answer.of(working, name))

    def nonconforming(self) -> Solution:
        """The fraction of the output that falls outside the specification."""
        mean, limits = self._mean("the fraction nonconforming"), {"lower": self._lsl, "upper": self._usl}
        tails = [
            theorems.normal_tail(end, x, mean, self._sd, facts=self._facts)
            for end, x in limits.items()
            if x is not None
        ]
        working = Derivation.define(r"\hat p" if self._estimated else "p", Plus(*(tail.left for tail in tails)))
        working = self._in_numbers(working.by(*tails))
        name = "Estimated fraction nonconforming" if self._estimated else "Fraction nonconforming"
        lead = r"With $\bar x$ and $s$ in place of $\mu$ and $\sigma$," if self._estimated else None
        remark = None
        if working.value is not None and 1e-8 <= working.value < 0.01:
            parts = rounded(10**6 * working.expr, decimals=0)
            remark = say("That is about {parts} parts per million.", parts=parts)
        return Solution(self._description, Block(name, lead, working, remark), Answer.of(working, name))

    def verdict(self, *, required: Any = 1.33) -> Solution:
        """Whether the process is "capable", with Cpk at least `required`, and if it is not, what would help."""
        bar = givens.number(required, "the required index", above=0)
        actual = self._cpk.derivations[-1]
        if actual.value is None:
            raise InputError("a verdict needs numbers, and these givens hold symbols")
        enough, fact = _against(actual, bar)
        finding = enough.say(
            holds="Since {fact}, the process is capable.", fails="Since {fact}, the process is not capable.", fact=fact
        )
        potential = remedy = None
        if enough.choose(holds=False, fails=True):
            two_sided = self._lsl is not None and self._usl is not None
            potential, remedy = (self._cp, self._remedy(bar)) if two_sided else (None, self._one_sided_remedy())
        caveat = "This rests on estimates, and makes no allowance for their sampling error."
        comment = Block("Comment", paragraph(finding, remedy, caveat if self._estimated else None))
        verdict = Answer("Verdict", Words(enough.choose(holds="capable", fails="not capable")))
        return Solution(self._description, potential, *self._behind(self._cpk), comment, verdict)

    def _remedy(self, bar: Basic) -> Text:
        enough, fact = _against(self._cp.derivations[-1], bar)
        lsl, usl = self._limits("Cp")
        middle = meaning((lsl + usl) / 2)
        centring = decide(meaning(self._mean("Cpk")), ">", middle).say(
            holds="The spread is not at fault, as {fact}: it is enough to move the mean down to {middle}.",
            fails="The spread is not at fault, as {fact}: it is enough to move the mean up to {middle}.",
            fact=fact,
            middle=rounded(middle),
        )
        narrowing = self._is_inside.say(
            holds="No setting of the mean would be enough, as {fact}: the spread must be reduced.",
            fails="No setting of the mean would be enough, as {fact}: the spread must be reduced, and the mean "
            "brought inside the specification too.",
            fact=fact,
        )
        return enough.say(holds=centring, fails=narrowing)

    def _one_sided_remedy(self) -> Text:
        if self._usl is None:
            return self._is_inside.say(
                holds="The mean must be raised, or the spread reduced.", fails="The mean must be raised."
            )
        return self._is_inside.say(
            holds="The mean must be lowered, or the spread reduced.", fails="The mean must be lowered."
        )

    @property
    def _is_inside(self) -> Decision:
        """Whether the mean is strictly inside the specification. If not, no smaller spread is enough."""
        return decide(self._cpk.derivations[-1].expr, ">", 0)

    @cached_property
    def _description(self) -> Block:
        quantities = {"lsl": self._lsl, "usl": self._usl, "mean": self._centre, "sd": self._sd, "n": self._n}
        shown = {name: stated_in_full(x) for name, x in quantities.items() if x is not None}
        moments = _MOMENTS[self._estimated, "mean" in shown]
        limits = _SPECIFICATIONS["lsl" in shown, "usl" in shown]
        target = None if self._target is None else say("The target is {x}.", x=stated_in_full(self._target))
        model = "The characteristic $X$ is taken to be normal and in control."
        return Block("Process and specification", paragraph(model, say(moments, **shown), say(limits, **shown), target))

    @cached_property
    def _cp(self) -> Block:
        lsl, usl = self._limits("Cp")
        return Block("Potential capability", self._index("p", Over(usl - lsl, Times(6, self._sd))))

    @cached_property
    def _cpl(self) -> Block:
        if self._lsl is None:
            raise InputError("Cpl needs a lower specification limit, lsl=")
        return Block("Lower capability", self._index("pl", Over(self._mean("Cpl") - self._lsl, Times(3, self._sd))))

    @cached_property
    def _cpu(self) -> Block:
        if self._usl is None:
            raise InputError("Cpu needs an upper specification limit, usl=")
        return Block("Upper capability", self._index("pu", Over(self._usl - self._mean("Cpu"), Times(3, self._sd))))

    @cached_property
    def _sides(self) -> list[Block]:
        self._mean("Cpk")
        return [*([] if self._lsl is None else [self._cpl]), *([] if self._usl is None else [self._cpu])]

    @cached_property
    def _cpk(self) -> Block:
        sides = [block.derivations[-1] for block in self._sides]
        formula = Call(Min, *(side.start for side in sides)) if len(sides) == 2 else sides[0].start
        return Block("Actual capability", Derivation.define(self._name("pk"), formula).using(*sides).evaluate())

    @cached_property
    def _cpm(self) -> Block:
        lsl, usl = self._limits("Cpm")
        middle = meaning((lsl + usl) / 2)
        target = given("T", middle) if self._target is None else self._target
        lead = say("The target is taken to be the middle of the specification, {x}.", x=stated_in_full(target))
        formula = Over(usl - lsl, Times(6, Root(self._sd**2 + (self._mean("Cpm") - target) ** 2)))
        working = self._index("pm", formula, target)
        return Block("Capability about the target", lead if self._target is None else None, working)

    def _behind(self, block: Block) -> list[Block]:
        return [*self._sides, block] if block is vars(self).get("_cpk") else [block]

    def _solution(self, block: Block) -> Solution:
        return Solution(self._description, *self._behind(block), Answer.of(block.derivations[-1], str(block.title)))

    def _name(self, subscript: str) -> str:
        return (r"\hat C" if self._estimated else "C") + f"_{{{subscript}}}"

    def _index(self, subscript: str, formula: Written, *more: Written) -> Derivation:
        return self._in_numbers(Derivation.define(self._name(subscript), formula), *more)

    def _in_numbers(self, working: Derivation, *more: Written) -> Derivation:
        quantities = [x for x in (self._lsl, self._usl, self._centre, self._sd, *more) if x is not None]
        numbers = {x: in_full(x) for x in quantities}
        if working.value is None and self._lsl is not None and self._usl is not None:
            numbers[self._usl - self._lsl] = meaning(self._usl - self._lsl)
        return evaluated(working.equals(replace(working.last, numbers)))

    def _limits(self, index: str) -> tuple[Written, Written]:
        if self._lsl is None or self._usl is None:
            raise InputError(f"{index} needs both specification limits; with only one, ask for cpk()")
        return self._lsl, self._usl

    def _mean(self, purpose: str) -> Written:
        if self._centre is None:
            raise InputError(f"{purpose} depends on where the process is centred, so give mean=")
        return self._centre


def _against(index: Derivation, bar: Basic) -> tuple[Decision, Claim]:
    """Whether an index reaches the bar, and the comparison as a sentence shows it."""
    enough = decide(index.expr, "≥", bar)
    return enough, with_number(index.start, index.result(), enough.choose(holds="≥", fails="<"), bar)


def _specification(lsl: Any, usl: Any, target: Any) -> tuple[Any, Any, Any]:
    if lsl is None and usl is None:
        raise InputError("a capability study needs a specification limit: lsl=, usl= or both")
    values = {"lsl": lsl, "usl": usl, "the target": target}
    lsl, usl, target = (None if x is None else givens.quantity(x, name) for name, x in values.items())
    if lsl is not None and usl is not None and (usl - lsl).is_positive is False:
        raise InputError(f"lsl must be below usl, but they are {hold(lsl)} and {hold(usl)}")
    if target is not None:
        below, above = lsl is not None and (target < lsl) is S.true, usl is not None and (target > usl) is S.true
        if below or above:
            raise InputError(f"the target {hold(target)} lies outside the specification")
    return lsl, usl, target


def _summary(data: Iterable[Any]) -> tuple[Basic, Basic, Basic]:
    """The mean, the standard deviation with divisor n - 1, and n."""
    rows = (x if isinstance(x, Iterable) and not isinstance(x, str) else [x] for x in entries(data, "data"))
    values = [givens.number(x, f"measurement {i}") for i, x in enumerate((x for row in rows for x in row), 1)]
    if len(set(values)) < 2:
        raise InputError("the spread cannot be estimated without at least two different measurements")
    mean = Add(*values) / len(values)
    return mean, sqrt(Add(*((x - mean) ** 2 for x in values)) / (len(values) - 1)), Integer(len(values))
