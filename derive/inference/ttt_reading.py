"""How far a TTT plot strays from the diagonal, and what that says of the hazard rate and the exponential model."""

from __future__ import annotations

from enum import StrEnum
from functools import cached_property
from itertools import accumulate

from sympy import Add, Basic, Rational, Symbol, sqrt

from derive.inference import theorems
from derive.inference.data import Data
from derive.inference.grounds import resting_on
from derive.inference.parameters import LIFETIME, MODEL
from derive.inference.recording import size_of
from derive.kernel.blocks import Block
from derive.kernel.notation import Notation
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide
from derive.kernel.text import Text, say
from derive.kernel.written import Percent

# Kolmogorov's points for one sample in ten and one in a hundred.
_ONE_IN_TEN, _ONE_IN_A_HUNDRED = Rational("1.22"), Rational("1.63")
_LEAST_THAT_MATTERS = Rational("0.05")
# The percentage of exponential samples beyond the one-in-ten limit, by the number of failures where it is not 10.
_SMALL_SAMPLE_LEVELS = {3: 8, 4: 8, 5: 8, 6: 9, 7: 9, 8: 9, 9: 9}


class Hazard(StrEnum):
    """The hazard rate that a plot suggests."""

    CONSTANT = "constant"
    INCREASING = "increasing"
    DECREASING = "decreasing"
    BATHTUB = "bathtub-shaped"
    HUMP = "hump-shaped"


_SUGGESTED = {
    Hazard.CONSTANT: "By {result}, the plot is consistent with a constant hazard rate, that is, the exponential model.",
    Hazard.INCREASING: "By {result}, the plot suggests an increasing hazard rate (IHR).",
    Hazard.DECREASING: "By {result}, the plot suggests a decreasing hazard rate (DHR).",
    Hazard.BATHTUB: "By {result}, the plot suggests a hazard rate that falls and then rises.",
    Hazard.HUMP: "By {result}, the plot suggests a hazard rate that rises and then falls.",
}
_HINTED = {
    Hazard.INCREASING: "Still, every inner point lies {side} the diagonal, which hints at an increasing hazard rate.",
    Hazard.DECREASING: "Still, every inner point lies {side} the diagonal, which hints at a decreasing hazard rate.",
}


def obstacle(data: Data) -> str | None:
    """Why these data have no TTT plot, if they have none."""
    if data.replacement:
        return "a TTT plot needs lifetimes, and with replacement the failure times are not the units' ages"
    if data.censored:
        return "a TTT plot needs a complete, Type I or Type II sample: for other censoring use `nelson_aalen`"
    if not data.times or len(data.times) < 2 or data.times[-1] == 0:
        return "a TTT plot needs at least two failure times, not all of them 0"
    return None


def model_for(data: Data) -> Block:
    """The exponential model, with a warning where the data plainly speak against it."""
    if obstacle(data) or not all(x.is_number for x in (data.units, *(data.times or ()))):
        return MODEL
    gaps = Gaps(data)
    limit = max(gaps.limit(_ONE_IN_A_HUNDRED), _LEAST_THAT_MATTERS)
    beyond = decide(gaps.largest, ">", _shown(limit))
    warning = say(
        "The data speak against this model. Their TTT plot strays {gap} from the diagonal, and no more than about one "
        "exponential sample of this size in a hundred strays beyond {limit}. What follows is only as good as the "
        "model.",
        gap=gaps.largest,
        limit=_shown(limit),
    )
    return beyond.choose(holds=Block(MODEL.title, *MODEL.items, resting_on(warning, beyond)), fails=MODEL)


class Gaps:
    """The heights of a numerical plot's points above the diagonal. Floats find the extremes, which are then exact."""

    def __init__(self, data: Data) -> None:
        self.units, self.times = data.units, data.times or ()
        self.size = len(self.times)
        times, units = [size_of(time) for time in self.times], size_of(data.units)
        before = accumulate(times, initial=0.0)
        totals = [done + (units - i) * time for i, (done, time) in enumerate(zip(before, times, strict=False))]
        inner = {i: total / totals[-1] - i / self.size for i, total in enumerate(totals[:-1], 1)}
        self.top, self.bottom = max(inner, key=inner.__getitem__), min(inner, key=inner.__getitem__)
        self.highest, self.lowest = self._gap(self.top), self._gap(self.bottom)
        self.largest = _shown(max(self.highest, -self.lowest))

    def limit(self, point: Basic) -> Basic:
        """Kolmogorov's limit, less an allowance for seeing the curve at few points."""
        return point / sqrt(self.size) - Rational(7, 10) / self.size

    @property
    def level(self) -> Percent | None:
        """The rough significance level of the reading. It has none where chance does not set a limit within reach."""
        if self.size == 2 or self.limit(_ONE_IN_TEN) < _LEAST_THAT_MATTERS:
            return None
        return Percent(_SMALL_SAMPLE_LEVELS.get(self.size, 10))

    @property
    def hazard(self) -> Hazard:
        return self._course[0]

    @cached_property
    def reading(self) -> Block:
        hazard, course = self._course
        gap = say("The largest vertical gap between the points and the diagonal is {gap}.", gap=self.largest)
        suggested = say(_SUGGESTED[hazard], result=theorems.ttt_plot_shape)
        sentences = say("{gap} {course} {suggested}", gap=gap, course=course, suggested=suggested)
        return Block("Reading the TTT plot", sentences, self._hint() if hazard is Hazard.CONSTANT else None)

    def _total(self, i: int) -> Basic:
        return Add(*self.times[:i]) + (self.units - i) * self.times[i - 1]

    @cached_property
    def _whole(self) -> Basic:
        return self._total(self.size)

    def _gap(self, i: int) -> Basic:
        return self._total(i) / self._whole - Rational(i, self.size)

    @cached_property
    def _course(self) -> tuple[Hazard, Text]:
        if self.size == 2:
            return Hazard.CONSTANT, say("Two failures give a single inner point, which is too little to show a shape.")
        chance = self.limit(_ONE_IN_TEN)
        limit = _shown(max(chance, _LEAST_THAT_MATTERS))
        within = decide(self.largest, "≤", limit)
        if within.outcome == "holds":
            why = decide(chance, "≥", _LEAST_THAT_MATTERS).say(
                holds="Chance can explain that: with {size} failures it takes a gap above {limit} to cast doubt on the "
                "exponential model, at about the {level} level.",
                fails="A gap of at most {limit} is too small to matter.",
                size=self.size,
                limit=limit,
                level=self.level or "",
            )
            return Hazard.CONSTANT, resting_on(why, within)
        hazard, shape = self._shape()
        sentences = "With {size} failures, no more than about one exponential sample in ten has a gap above {limit}. "
        return hazard, resting_on(say(sentences + "{shape}", size=self.size, limit=limit, shape=shape), within)

    def _shape(self) -> tuple[Hazard, Text]:
        """A gap on one side counts if it is a third of that on the other."""
        lesser, greater = sorted((self.highest, -self.lowest))
        one_sided = decide(3 * lesser, "<", greater)
        if one_sided.outcome == "fails":
            dip_first = decide(self.bottom, "<", self.top)
            shape = dip_first.say(
                holds="The points run below the diagonal and later above it.",
                fails="The points run above the diagonal and later below it.",
            )
            turning = {Hazard.DECREASING: Hazard.BATHTUB, Hazard.INCREASING: Hazard.HUMP}
            return turning[_hazard_for(dip_first.choose(holds="≥", fails="≤"))], resting_on(shape, one_sided)
        above, crosses = decide(self.highest, ">", -self.lowest), decide(lesser, ">", 0)
        shape = above.say(
            holds=crosses.choose(
                holds="The points arch above the diagonal, but for a slight dip.",
                fails="The points arch above the diagonal.",
            ),
            fails=crosses.choose(
                holds="The points sag below the diagonal, but for a slight rise.",
                fails="The points sag below the diagonal.",
            ),
        )
        return _hazard_for(above.choose(holds="≤", fails="≥")), resting_on(shape, one_sided, crosses)

    def _hint(self) -> Text | None:
        if self.size < 4:
            return None
        above, below = decide(self.lowest, ">", 0), decide(self.highest, "<", 0)
        for decision, side, bend in ((above, "above", "≤"), (below, "below", "≥")):
            if decision.outcome == "holds":
                return resting_on(say(_HINTED[_hazard_for(bend)], side=side), decision)
        return None


def _hazard_for(bend: str) -> Hazard:
    """The class to which the theorem gives a second derivative with this relation to 0. "≤" is an arch."""
    rising = theorems.ttt_plot_shape(LIFETIME, "IHR", Notation(r"\varphi(#1)"), Symbol("u"))
    return Hazard.INCREASING if rising.right.links[0][1] == bend else Hazard.DECREASING


def _shown(gap: Basic) -> Basic:
    return rounded(gap, decimals=4)
