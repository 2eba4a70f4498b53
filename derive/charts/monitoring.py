"""A chart run over data: its plot, its signals and what they say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Basic, oo

from derive.charts.wording import paragraph
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block, Table
from derive.kernel.figures import Curve, Label, Plot
from derive.kernel.meaning import meaning
from derive.kernel.rounding import as_fraction, is_known, rounded
from derive.kernel.sentences import Decision, decide
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Claim, Collection, Words

CONVENTION = "The chart signals when its statistic is strictly beyond a limit; a point on a limit is no signal."

_MOST_TABULATED = 60
_MOST_QUOTED = 4
_MOST_NAMED = 6
_ROWS = 10
_BEYOND = {
    ">": (
        "Sample {which} is above the upper limit: {claims}.",
        "Samples {which} are above the upper limit: {claims}.",
        "Samples {which} are above the upper limit.",
    ),
    "<": (
        "Sample {which} is below the lower limit: {claims}.",
        "Samples {which} are below the lower limit: {claims}.",
        "Samples {which} are below the lower limit.",
    ),
}


@dataclass(frozen=True)
class Reading:
    """One sample's statistic, with the limits and centre line that hold for it. A limit it lacks is None."""

    value: Basic
    lower: Basic | None
    upper: Basic | None
    centre: Basic | None = None

    def __post_init__(self) -> None:
        if not all(x is None or is_known(x) for x in (self.value, self.lower, self.upper)):
            raise InputError("a chart is run over data only when its limits and the data are numbers, not symbols")

    @cached_property
    def crossing(self) -> Decision | None:
        """The decision that the statistic is not within one of its limits, if it is not."""
        for limit, within in ((self.upper, "≤"), (self.lower, "≥")):
            if limit not in (None, oo, -oo) and (found := decide(self.value, within, limit)).choose(holds=0, fails=1):
                return found
        return None

    @property
    def breach(self) -> tuple[str, Basic] | None:
        """ "<" or ">" and the limit that the statistic is strictly beyond."""
        step = self.crossing and self.crossing.step
        return (step.relation, meaning(step.right)) if step else None


def entries(data: Any, name: str) -> list[Any]:
    """The items of a list, an array or a series, or the rows of a data frame."""
    data = data.to_numpy() if hasattr(data, "to_numpy") else data
    if isinstance(data, str | bytes | Mapping | set | frozenset) or not isinstance(data, Iterable):
        raise InputError(f"{name} must be a list, not {data!r}")
    if not (items := list(data)):
        raise InputError(f"{name} must not be empty")
    return items


def retained(samples: Sequence[Any], exclude: Iterable[int]) -> dict[int, Any]:
    """The samples by their numbers from 1, without those in `exclude`."""
    numbered = dict(enumerate(samples, 1))
    if isinstance(exclude, str) or not isinstance(exclude, Iterable):
        raise InputError(f"exclude must be a list of sample numbers, not {exclude!r}")
    excluded = list(exclude)
    if unknown := [x for x in excluded if x not in list(numbered)]:
        raise InputError(f"there is no sample {unknown[0]} to exclude: they are numbered from 1 to {len(samples)}")
    if not (kept := {number: sample for number, sample in numbered.items() if number not in excluded}):
        raise InputError("every sample is excluded, so none is left to estimate from")
    return kept


def first_number(first: Any) -> int:
    """The checked number of the first sample."""
    return int(givens.count(givens.number(first, "first"), "first"))


def monitored(
    blocks: Iterable[Block], readings: Sequence[Reading], statistic: Label, *, first: int, trial: Sequence[bool] = ()
) -> Solution:
    """`blocks`, then the readings in a table and a plot. The answer is the set of samples that signal.

    The first readings may be of preliminary samples. For each of these, `trial` says whether the limits rest on it.
    """
    numbered = dict(enumerate(readings, first))
    signals = [number for number, reading in numbered.items() if reading.breach]
    return Solution(
        *blocks,
        Block("Observed values", _table(numbered, statistic), control_plot(numbered, statistic)),
        Block("Comment", comment(numbered, dict(enumerate(trial, first)))),
        Answer("Samples that signal", Collection(*signals))
        if signals
        else Answer("Samples that signal", Words("none")),
    )


def control_plot(readings: Mapping[int, Reading], statistic: Label) -> Plot:
    """The statistic by sample number, with the limits dashed and the signals ringed."""
    # A numerical axis as short as this would have ticks between samples, so its few samples are named.
    names = tuple(map(str, readings)) if len(readings) <= _MOST_NAMED else ()
    offset = min(readings) - 1 if names else 0
    points = {number: (float(number - offset), float(as_fraction(x.value))) for number, x in readings.items()}
    curves = [Curve(tuple(points.values()), "joined")]
    for field, label in (("upper", "UCL"), ("centre", "centre line"), ("lower", "LCL")):
        levels = {number: getattr(x, field) for number, x in readings.items()}
        line = tuple(
            (number - offset + half, float(as_fraction(level)))
            for number, level in levels.items()
            if level not in (None, oo, -oo)
            for half in (-0.5, 0.5)
        )
        if line:
            curves.append(Curve(line, "line" if field == "centre" else "dashed", label))
    if signals := tuple(points[number] for number, x in readings.items() if x.breach):
        curves.append(Curve(signals, "marked", "signal"))
    heights = [y for curve in curves for _, y in curve.points]
    margin = (max(heights) - min(heights)) / 10 or 1.0
    # A margin keeps a limit from being drawn on the frame, where it could not be seen.
    up = (min(heights) - margin, max(heights) + margin)
    across = (min(readings) - offset - 0.6, max(readings) - offset + 0.6)
    return Plot(tuple(curves), "Sample", statistic, across, up, categories=names)


def comment(readings: Mapping[int, Reading], trial: Mapping[int, bool] | None = None) -> Text:
    """Which samples signal, on which side, and what follows. `trial` is as for `monitored`, by sample number."""
    signals = {number: x for number, x in readings.items() if x.crossing}
    if not signals:
        return say("No point is beyond a limit, so the chart gives no sign that the process is out of control.")
    text = paragraph(*(_beyond(signals, sign) for sign in _BEYOND), *_conclusions(list(signals), trial or {}))
    return Text(text.parts, tuple(x.crossing.step for x in signals.values() if x.crossing))


def _beyond(signals: Mapping[int, Reading], sign: str) -> Text | None:
    beyond = {number: (x.value, b[1]) for number, x in signals.items() if (b := x.breach) and b[0] == sign}
    if not beyond:
        return None
    one, few, many = _BEYOND[sign]
    if len(beyond) > _MOST_QUOTED:
        return say(many, which=listed(map(str, beyond)))
    claims = listed(Claim(rounded(value), sign, rounded(limit)) for value, limit in beyond.values())
    return _about(list(beyond), one, few, claims=claims)


def _conclusions(signals: list[int], trial: Mapping[int, bool]) -> Iterator[Text | str]:
    """A signal against limits that rest on that very sample casts doubt on the sample, and dates no change."""
    if excluded := [number for number in signals if trial.get(number) is False]:
        yield _about(
            excluded,
            "Sample {which} is already left out of the estimates.",
            "Samples {which} are already left out of the estimates.",
        )
    if suspect := [number for number in signals if trial.get(number)]:
        yield "These are trial limits, estimated from the samples that they judge."
        yield _about(
            suspect,
            "So sample {which} is suspect: if a cause is found for it, leave it out and estimate the limits again.",
            "So samples {which} are suspect: leave out each for which a cause is found, and estimate the limits again.",
        )
    elif trial:
        yield "None of the samples on which the limits rest is beyond them."
    if later := [number for number in signals if number not in trial]:
        yield say("From the signal at sample {first}, the process is taken to be out of control.", first=str(later[0]))


def _about(samples: list[int], one: str, several: str, **values: Any) -> Text:
    return say(one if len(samples) == 1 else several, which=listed(map(str, samples)), **values)


def _table(readings: Mapping[int, Reading], statistic: Label) -> Table | None:
    if len(readings) > _MOST_TABULATED:
        return None
    if len({(x.lower, x.upper) for x in readings.values()}) > 1:
        rows = [
            [str(number), *("" if y is None else rounded(y) for y in (x.value, x.lower, x.upper))]
            for number, x in readings.items()
        ]
        return Table(["Sample", statistic, "LCL", "UCL"], rows)
    columns = min(3, -(-len(readings) // (_ROWS // 2)))
    height = -(-len(readings) // columns)
    cells: list[list[Any]] = [[str(number), rounded(x.value)] for number, x in readings.items()]
    cells += [["", ""]] * (columns * height - len(cells))
    return Table(["Sample", statistic] * columns, ([y for x in cells[i::height] for y in x] for i in range(height)))
