"""The limits of a chart for a count, and the counts that they make signal."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Basic, Dummy, Max, S, ceiling, floor, oo

from derive.charts.counts import CountLaw
from derive.charts.digits import in_full, with_number
from derive.charts.shewhart import control_limits
from derive.errors import InputError
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import function, named
from derive.kernel.rounding import rounded, value_of
from derive.kernel.solution import Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Call, Claim, Over, Plus, Times, Written, hold, replace

LCL, UCL = r"\mathrm{LCL}", r"\mathrm{UCL}"
COUNT = named("Y")
_STATE = Dummy("state")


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
    """Two limits, with the `blocks` that lead to them and `notes` on them."""

    statistic: Statistic
    blocks: tuple[Block, ...]
    lower: Derivation
    upper: Derivation
    notes: tuple[Text, ...] = ()

    @cached_property
    def solution(self) -> Solution:
        return control_limits(self.blocks, self.lower, self.upper, *self.notes)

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
            found.append((self.lower, least, Claim(COUNT, "≤" if least > 1 else "=", least - 1)))
        if greatest < statistic.law.largest:
            found.append((self.upper, greatest, Claim(COUNT, "≥", greatest + 1)))
        if not found:
            return Block("Counts that signal", "No count that can occur is beyond a limit.")
        places, on_limit = [], []
        for limit, count, _ in found:
            name = limit.start if statistic.divisor is None else Times(statistic.divisor, limit.start)
            number = rounded(name)
            if meaning(name) == count:
                places.append(Claim(name, "=", count))
                on_limit.append(count)
            else:
                below = floor(meaning(name))
                places.append(Claim(below, "<", *with_number(name, number).args, "<", below + 1))
        sentence = "The count $Y$ is a whole number, with {places}. So a sample signals when {events}."
        if on_limit:
            sentence += " A count of exactly {on_limit} is on a limit, and does not signal."
        events = listed((event for *_, event in found), " or ")
        rule = say(sentence, places=listed(places), events=events, on_limit=listed(dict.fromkeys(on_limit), " or "))
        return Block("Counts that signal", rule)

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
        return working.equals(Plus(*tails)).evaluate()


def _is_minute(chance: Written) -> bool:
    """Whether it would be lost in a difference of distribution functions, and is better added up term by term."""
    value = value_of(chance)
    return value is not None and value < 1e-20


def sigma_limits(statistic: Statistic, blocks: tuple[Block, ...], width: Basic, side: str) -> Limits:
    """`width` standard deviations from the centre line. A negative limit is set to 0."""
    reach = statistic.sd if width == 1 else Times(width, statistic.sd)
    lower, upper, notes = _open_ends(statistic, side)
    if side != "upper":
        formula = statistic.centre - reach
        value = meaning(formula)
        lower = statistic.in_numbers(LCL, formula if value.is_nonnegative else Call(Max, 0, formula))
        if value.is_negative and not value.free_symbols:
            note = "The lower limit would be {x}, which no count can reach. It is set to 0, and no fall can signal."
            notes.append(say(note, x=rounded(value)))
        lower = lower.evaluate()
    if side != "lower":
        upper = statistic.in_numbers(UCL, statistic.centre + reach).evaluate()
        if statistic.law.is_binomial and (upper.expr - statistic.largest).is_nonnegative:
            notes.append(say("The statistic is at most {top}, so it never passes this UCL.", top=statistic.largest))
    return Limits(statistic, blocks, lower, upper, tuple(notes))


def given_limits(statistic: Statistic, blocks: tuple[Block, ...], lcl: Basic | None, ucl: Basic | None) -> Limits:
    lower, upper, notes = _open_ends(statistic, "upper" if lcl is None else "lower" if ucl is None else "both")
    lower = lower if lcl is None else Derivation.define(LCL, lcl)
    upper = upper if ucl is None else Derivation.define(UCL, ucl)
    return Limits(statistic, blocks, lower, upper, tuple(notes))


def probability_limits(statistic: Statistic, blocks: tuple[Block, ...], arl0: Basic, side: str) -> Limits:
    """The narrowest limits with at most 1/arl0 beyond them in control, and half of that in each tail if two-sided."""
    law = statistic.law
    if any(x.free_symbols for x in (arl0, *law.parameters)):
        raise InputError("probability limits are found by a search among the counts, so they need numbers, not symbols")
    share = Derivation.define(
        r"\alpha/2" if side == "both" else r"\alpha", Over(1, Times(2, arl0) if side == "both" else arl0)
    ).evaluate()
    tail, name = share.expr, hold(share.start)
    lower, upper, notes = _open_ends(statistic, side)
    items: list[Any] = [
        say(
            "In control, {law}. For an ARL of at least {arl0}, the chance of a count beyond {which} may be at most",
            law=Claim(COUNT, "∼", law.name),
            arl0=arl0,
            which="each limit" if side == "both" else "the limit",
        ),
        share,
    ]
    if side != "upper":
        least = law.first_count(tail, strictly=True)
        items.append(say("The least count at which the distribution function exceeds {x} is {y}:", x=name, y=least))
        items.append(_bracket(law, least, tail, "≤", ">"))
        lower = _on_scale(LCL, least, statistic)
        if least == 0:
            notes.append(say("Even a count of 0 is too likely to be a signal, so no fall can signal."))
    if side != "lower":
        most = law.first_count(1 - tail, strictly=False)
        items.append(say("The least count at which the distribution function reaches {x} is {y}:", x=1 - name, y=most))
        items.append(_bracket(law, most, 1 - tail, "<", "≥"))
        upper = _on_scale(UCL, most, statistic)
        if most == law.largest:
            notes.append(say("Even a count of {n} is too likely to be a signal, so no rise can signal.", n=most))
    limits = Limits(statistic, (*blocks, Block("Probability limits", *items)), lower, upper, tuple(notes))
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


def _open_ends(statistic: Statistic, side: str) -> tuple[Derivation, Derivation, list[Text]]:
    """Limits that no count can pass, and what a one-sided chart has to say of them."""
    watched = {"upper": "a rise", "lower": "a fall"}
    notes = [say(f"The chart is one-sided, and looks only for {watched[side]}.")] if side in watched else []
    return Derivation.define(LCL, 0), Derivation.define(UCL, statistic.largest), notes
