"""The limits of a chart for a count, and the counts that they make signal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Basic, Dummy, Max, S, Symbol, ceiling, floor, oo

from derive.charts.counts import CountLaw
from derive.charts.digits import in_full, with_number
from derive.charts.monitoring import CONVENTION
from derive.charts.process import evaluated
from derive.charts.shewhart import control_limits, watched_ends
from derive.charts.wording import decide_numbers, paragraph
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import function, named
from derive.kernel.rounding import rounded, value_of
from derive.kernel.sentences import Decision
from derive.kernel.solution import Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Call, Claim, Over, Plus, Times, Written, hold, replace

LCL, UCL = r"\mathrm{LCL}", r"\mathrm{UCL}"
COUNT = named("Y")
_WHOLE = Symbol("Y", integer=True, nonnegative=True)
_STATE = Dummy("state")
_OUT_OF_REACH = {
    "lower": (
        "No count is below an LCL of 0, so the chart cannot detect a fall.",
        "The chart can detect a fall only if its LCL is above 0.",
    ),
    "upper": (
        "The statistic is at most {top}, so it never passes this UCL, and the chart cannot detect a rise.",
        "The chart can detect a rise only if its UCL is below {top}.",
    ),
}
_OUT_OF_REACH_AT = {
    "lower": "A sample of size {sizes} has an LCL of 0, so it cannot show a fall.",
    "upper": "A sample of size {sizes} cannot pass its UCL, so it cannot show a rise.",
}
_UNUSED = {
    "lower": "No count is below the LCL, so the half of the false-alarm probability that was set aside for the lower "
    "tail goes unused. So the ARL is at least twice the target.",
    "upper": "No count is above the UCL, so the half of the false-alarm probability that was set aside for the upper "
    "tail goes unused. So the ARL is at least twice the target.",
}
_ONE_SIDED = {
    "lower": "The chart is one-sided: it looks only for a fall, and does not detect a rise.",
    "upper": "The chart is one-sided: it looks only for a rise, and does not detect a fall.",
}


@dataclass(frozen=True)
class Statistic:
    """What is plotted: the count, whose in-control `law` is given, divided by `divisor` if there is one.

    Its `centre` and `sd` are formulas in the `quantities`.
    """

    law: CountLaw
    divisor: Written | None
    centre: Written
    sd: Written
    quantities: tuple[Written, ...]

    @property
    def scale(self) -> Basic:
        return S.One if self.divisor is None else meaning(self.divisor)

    @property
    def largest(self) -> Basic:
        return self.law.largest / self.scale if self.law.is_binomial else oo

    def in_numbers(self, name: str, formula: Any) -> Derivation:
        working = Derivation.define(name, formula)
        return working.equals(replace(working.last, {x: in_full(x) for x in self.quantities}))


@dataclass(frozen=True)
class Limits:
    """Two limits, with the `blocks` that lead to them. `reasons` say why the "lower" or "upper" may be out of reach."""

    statistic: Statistic
    blocks: tuple[Block, ...]
    lower: Derivation
    upper: Derivation
    side: str
    reasons: Mapping[str, Text] = field(default_factory=dict)

    @cached_property
    def solution(self) -> Solution:
        return control_limits(self.blocks, self.lower, self.upper, self._detected)

    @cached_property
    def reachable(self) -> dict[str, Decision]:
        """Whether the statistic can be beyond each limit that the chart has."""
        ends = {"lower": (self.lower.expr, ">", S.Zero), "upper": (self.upper.expr, "<", self.statistic.largest)}
        return {end: decide_numbers(*ends[end]) for end in watched_ends(self.side) if ends[end][-1] != oo}

    @property
    def _detected(self) -> Text | None:
        """Which changes the chart cannot detect."""
        sentences: list[Text | str | None] = [_ONE_SIDED.get(self.side)]
        for end, reachable in self.reachable.items():
            never, perhaps = _OUT_OF_REACH[end]
            sentences.append(reachable.choose(holds=None, fails=self.reasons.get(end), unknown=None))
            sentences.append(reachable.say(holds="", fails=never, unknown=perhaps, top=self.statistic.largest))
        text = paragraph(*sentences)
        return text if text.parts else None

    @property
    def unused_share(self) -> Text | None:
        """Of two probability limits, one may be out of reach."""
        for end, reachable in self.reachable.items():
            if self.side == "both" and reachable.outcome == "fails":
                return reachable.say(holds="", fails=_UNUSED[end])
        return None

    @cached_property
    def quiet(self) -> tuple[Basic, Basic]:
        """The least and the greatest count that do not signal. A count on a limit is one of them."""
        low, high = (x.expr * self.statistic.scale for x in (self.lower, self.upper))
        if low.free_symbols or high.free_symbols or self.statistic.law.largest.free_symbols:
            raise InputError(
                "which counts signal depends on the whole numbers next to the limits, so the chart's own givens "
                "must be numbers; the shifted parameter may be a symbol"
            )
        return ceiling(low), min(floor(high), self.statistic.law.largest)

    @cached_property
    def signalling(self) -> Block:
        """The limits as a rule about whole numbers."""
        (least, greatest), statistic = self.quiet, self.statistic
        found = []
        if least > 0:
            found.append((self.lower, "<", least, Claim(_WHOLE, "≤" if least > 1 else "=", least - 1)))
        if greatest < statistic.law.largest:
            found.append((self.upper, ">", greatest, Claim(_WHOLE, "≥", greatest + 1)))
        if not found:
            return Block("Counts that signal", "No count that can occur is beyond a limit.")
        places, events, on_limit = [], [], []
        for limit, beyond, count, event in found:
            name = limit.start if statistic.divisor is None else Times(statistic.divisor, limit.start)
            events.append(Text((event,), Derivation(Claim(_WHOLE, beyond, name)).iff(event).steps))
            if meaning(name) == count:
                places.append(Claim(name, "=", count))
                on_limit.append(count)
            else:
                below = floor(meaning(name))
                places.append(Claim(below, "<", *with_number(name, rounded(name)).args, "<", below + 1))
        rule = say(
            "The count $Y$ is a whole number, with {places}. So a sample signals when {events}.",
            places=listed(places),
            events=listed(events, " or "),
        )
        counts = listed(dict.fromkeys(on_limit), " or ")
        tie = say("A count of exactly {counts} is on a limit, and does not signal.", counts=counts)
        return Block("Counts that signal", paragraph(rule, tie if on_limit else None))

    def signal(self, law: CountLaw, state: Basic) -> Derivation:
        """The chance that a count with this law signals, when the parameter of the process is `state`."""
        least, greatest = self.quiet
        below = [law.at_most(least - 1)] if least > 0 else []
        above = [law.at_least(greatest + 1)] if greatest < law.largest else []
        event = Plus(*below, *above)
        working = Derivation(function(r"\xi(#1)", _STATE, event)(state)).equals(event)
        if (certain := law.constant) is not None:
            because = say("{x} for certain", x=Claim(COUNT, "=", certain))
            return working.equals(0 if least <= certain <= greatest else 1, because)
        if least > greatest:
            return working.equals(1)
        if _is_minute(quiet := law.within(least, greatest)):
            return working.equals(1 - quiet).evaluate()
        tails = [law.cdf(least - 1) for _ in below] + [x if _is_minute(x) else 1 - law.cdf(greatest) for x in above]
        return evaluated(working.equals(Plus(*tails)))


def _is_minute(chance: Written) -> bool:
    """Whether it would be lost in a difference of distribution functions, and is better added up term by term."""
    value = value_of(chance)
    return value is not None and value < 1e-20


def sigma_limits(statistic: Statistic, blocks: tuple[Block, ...], width: Basic, side: str) -> Limits:
    """`width` standard deviations from the centre line. A negative limit is set to 0."""
    reach = statistic.sd if width == 1 else Times(width, statistic.sd)
    lower, upper = _open_ends(statistic)
    reasons = {}
    if side != "upper":
        formula = statistic.centre - reach
        value = meaning(formula)
        lower = statistic.in_numbers(LCL, formula if value.is_nonnegative else Call(Max, 0, formula)).evaluate()
        reasons["lower"] = decide_numbers(value, "≥", 0).say(
            holds="", fails="The lower limit would be {x}, and is set to 0.", unknown="", x=rounded(value)
        )
    if side != "lower":
        upper = statistic.in_numbers(UCL, statistic.centre + reach).evaluate()
    return Limits(statistic, blocks, lower, upper, side, reasons)


def given_limits(statistic: Statistic, blocks: tuple[Block, ...], lcl: Basic | None, ucl: Basic | None) -> Limits:
    lower, upper = _open_ends(statistic)
    lower = lower if lcl is None else Derivation.define(LCL, lcl)
    upper = upper if ucl is None else Derivation.define(UCL, ucl)
    return Limits(statistic, blocks, lower, upper, "upper" if lcl is None else "lower" if ucl is None else "both")


def probability_limits(statistic: Statistic, blocks: tuple[Block, ...], arl0: Basic, side: str) -> Limits:
    """The narrowest limits with at most 1/arl0 beyond them in control, and half of that in each tail if two-sided."""
    law = statistic.law
    if any(x.free_symbols for x in (arl0, *law.parameters)):
        raise InputError("probability limits are found by a search among the counts, so they need numbers, not symbols")
    alpha = named(r"\alpha", Over(1, arl0))
    share = Derivation(alpha / 2 if side == "both" else alpha).equals(_tail(arl0, side)).evaluate()
    tail, name = share.expr, hold(share.start)
    lower, upper = _open_ends(statistic)
    lead = (
        "In control, {law}. For an ARL of at least {arl0}, we let the chance of a count beyond each limit be at most"
        if side == "both"
        else "In control, {law}. For an ARL of at least {arl0}, the chance of a count beyond the limit must be at most"
    )
    items: list[Any] = [say(lead, law=Claim(COUNT, "∼", law.name), arl0=arl0), share]
    if side != "upper":
        least = law.first_count(tail, strictly=True)
        items.append(say("The least count at which the distribution function exceeds {x} is {y}:", x=name, y=least))
        items.append(_bracket(law, least, tail, "≤", ">"))
        lower = _on_scale(LCL, least, statistic)
    if side != "lower":
        most = law.first_count(1 - tail, strictly=False)
        items.append(say("The least count at which the distribution function reaches {x} is {y}:", x=1 - name, y=most))
        items.append(_bracket(law, most, 1 - tail, "<", "≥"))
        upper = _on_scale(UCL, most, statistic)
    too_likely = "In control even a count of {count} is too likely to serve as a signal."
    reasons = {"lower": say(too_likely, count=0), "upper": say(too_likely, count=law.largest)}
    limits = Limits(statistic, (*blocks, Block("Probability limits", *items)), lower, upper, side, reasons)
    if limits.quiet == (0, law.largest):
        raise InputError(
            f"no count is rare enough for an in-control ARL of {hold(arl0)}, so the chart would never signal: "
            "take larger samples or a lower arl0"
        )
    return limits


def _bracket(law: CountLaw, count: Basic, level: Basic, before: str, after: str) -> Formulas:
    sides = [(y, sign) for y, sign in ((count - 1, before), (count, after)) if 0 <= y < law.largest]
    return Formulas(*(with_number(law.cdf(y), rounded(law.cdf(y)), sign, rounded(level)) for y, sign in sides))


def _on_scale(name: str, count: Basic, statistic: Statistic) -> Derivation:
    plain = statistic.scale == 1 or count == 0
    return Derivation.define(name, count if plain else Over(count, statistic.scale)).evaluate()


def _open_ends(statistic: Statistic) -> tuple[Derivation, Derivation]:
    """Limits that no count can pass."""
    return Derivation.define(LCL, 0), Derivation.define(UCL, statistic.largest)


def for_each_size(limits: Mapping[Basic, Limits], general: Limits | None, arl0: Basic | None) -> Block:
    """How the `limits` of samples of several sizes are set: by `general` formulas in n, or else for `arl0`."""
    side = next(iter(limits.values())).side
    if general:
        rule: list[Any] = ["Each sample has the limits for its own size $n$:", general.lower, general.upper]
    elif side == "both":
        sentence = "Each sample has the narrowest limits that leave a chance of at most {tail} beyond each in control."
        rule = [say(sentence, tail=_tail(arl0, side))]
    else:
        sentence = "Each sample has the tightest limit that leaves a chance of at most {tail} beyond it in control."
        rule = [say(sentence, tail=_tail(arl0, side))]
    return Block("Control limits", *rule, _ONE_SIDED.get(side), *_blind_sizes(limits), CONVENTION)


def _tail(arl0: Basic, side: str) -> Written:
    """The most chance in control that one limit may leave beyond it."""
    return Over(1, Times(2, arl0) if side == "both" else arl0)


def _blind_sizes(limits: Mapping[Basic, Limits]) -> Iterator[Text]:
    for end, sentence in _OUT_OF_REACH_AT.items():
        decisions = {size: x.reachable[end] for size, x in limits.items() if end in x.reachable}
        if blind := {size: x.step for size, x in decisions.items() if x.choose(holds=False, fails=True, unknown=False)}:
            yield Text(say(sentence, sizes=listed(blind, " or ")).parts, tuple(blind.values()))
