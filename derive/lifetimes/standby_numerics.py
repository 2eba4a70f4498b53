"""Questions about a standby pair whose R(t) is an integral, worked in ways that need few values of it."""

from __future__ import annotations

import itertools
import math
import operator
from typing import TYPE_CHECKING, Any

from mpmath import mp
from sympy import Basic, S, oo

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.derivation import Derivation
from derive.kernel.evaluation import Evaluation, number, precision
from derive.kernel.figures import Plot
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.written import Claim, IntegralOf, Over, hold, replace
from derive.lifetimes import construction_theorems as theorems
from derive.lifetimes import plots
from derive.lifetimes.construction import NUMERICALLY
from derive.lifetimes.moments import running_variable
from derive.lifetimes.questions import Working, chain_of
from derive.lifetimes.tabulated_laws import Normal
from derive.lifetimes.theorems import t

if TYPE_CHECKING:
    from derive.lifetimes.lifetime import Lifetime
    from derive.lifetimes.standby import Standby


_CELLS = 640
_CELLS_A_POINT = 4


def density(pair: Standby, chain: Derivation, time: Basic) -> Working:
    (first, second), u = pair._units, pair._changeover
    # A normal spare is not truncated, so it has a slight chance of having failed at age 0.
    starts = second._reliability(0) if isinstance(second, Normal) else None
    cited = theorems.standby_density(chain.start, first._density, second._density, pair._switch, u, time, starts)
    chain = chain.by(cited)
    if len(first._pieces) == len(second._pieces) == 1:
        ages = [(first, time), (first, u), (second, hold(time) - u)]
        lines = {law._density(x): replace(chain_of(law.density()).last, {law._time: x}) for law, x in ages}
        lines[second._reliability(0)] = second._pieces[0].at(S.Zero)
        chain = chain.equals(replace(chain.last, lines))
    rests_on = (*first.density().blocks, *second.density().blocks)
    return Working(chain.evaluate(), rests_on, None if chain.expr.free_symbols else NUMERICALLY)


def reliability_figure(pair: Standby, until: Any) -> Plot:
    end = _end(pair, until)
    points = tuple((end * k / _CELLS, y) for k, y in enumerate(_on_grid(pair, end)))
    return plots.of_reliability(pair, points[::_CELLS_A_POINT], end)


def hazard_figure(pair: Standby, until: Any) -> Plot:
    end = _end(pair, until)
    heights, step = _on_grid(pair, end), end / _CELLS
    cells = [k for k in (*range(0, _CELLS, _CELLS_A_POINT), _CELLS - 1) if heights[k + 1] > 0]
    points = tuple(((k + 0.5) * step, max(math.log(heights[k] / heights[k + 1]), 0) / step) for k in cells)
    return plots.of_hazard(pair, points, end)


def _end(pair: Standby, until: Any) -> float:
    plots.in_numbers(pair)
    if until is not None:
        return float(givens.number(until, "until", above=0))
    # The pair cannot outlast this time unless one of its units outlasts its own share of it.
    latest = sum(law.reliable_life(plots.LAST_SURVIVORS / 2).value for law in pair._units)
    alive = sum(height > float(plots.LAST_SURVIVORS) for height in _on_grid(pair, latest))
    return plots.rounded_up(latest * alive / _CELLS)


def _on_grid(pair: Standby, end: float) -> list[float]:
    """R(t) at even steps, well enough to draw: the first unit is taken to fail in the middle of a step."""

    def heights(law: Lifetime, shift: float) -> list[float]:
        survival = plots.in_numbers(law)
        times = (mp.mpf(end) * (k + shift or 1e-300) / _CELLS for k in range(_CELLS + 1))
        return [float(Evaluation({t: time})(survival)) for time in times]

    first, spare, switch = heights(pair._units[0], 0), heights(pair._units[1], 0.5), float(pair._switch)
    failing = [before - after for before, after in itertools.pairwise(first)]
    return [y + switch * sum(map(operator.mul, reversed(failing[:k]), spare)) for k, y in enumerate(first)]


def solved(pair: Standby, chain: Derivation, level: Basic, relation: str) -> Working:
    root = _time_at(pair, meaning(level))
    found = Notation("R_S^{-1}(#1)", routine=lambda _: root, accuracy=1e-12)(level)
    chain = chain.substitute(pair._parameters, "", giving=chain.last)
    chain = chain.iff(Claim(t, "≤" if relation == "≥" else "=", found), "$R_S$ decreases")
    return Working(chain.evaluate(), pair._groundwork, "The last step is solved numerically.")


def _time_at(pair: Standby, level: Basic) -> Any:
    """The time at which the reliability falls to `level`."""
    survival = meaning(pair._reliability(t), tuple(pair._parameters.items()))
    if survival.free_symbols != {t} or level.free_symbols:
        raise InputError("this reliability function is an integral, so the givens must be numbers")
    target = number(level)

    def excess(time: Any) -> Any:
        return Evaluation({t: time})(survival) - target

    # The pair outlasts its first unit, so the search can start from that unit's time.
    low = mp.mpf(pair._units[0].reliable_life(level).value) / 2
    with precision(80):
        while excess(2 * low) > 0:
            low *= 2
        return low * mp.findroot(lambda x: excess(low * x), (1, 2), solver="anderson", tol=1e-16, verify=False)


def residual_life(pair: Standby, age: Basic) -> Working:
    if any(len(law._pieces) > 1 for law in pair._distinct):
        raise InputError("the residual life of a standby pair is not worked when a unit's law comes in pieces")
    mean, survives = pair.mean(), pair.reliability(age)
    if mean.expr == oo:
        raise InputError("this lifetime has an infinite mean, so its mean residual life is infinite at every age")
    u = running_variable(pair, age)
    lived = IntegralOf(pair._reliability(u), u, 0, age)
    formula = Over(pair._mean - lived, pair._reliability(age))
    start = pair._named("m@(#1)", formula, age)
    chain = pair._chain(start, where=pair._parameters).equals(formula).using(chain_of(mean), chain_of(survives))
    lead = "The area under the reliability function beyond an age is the mean, less the area up to that age."
    if not chain.expr.free_symbols:
        lead += f" {NUMERICALLY}"
    return Working(chain.evaluate(), (*pair._groundwork, *survives.blocks, *mean.blocks), lead)
