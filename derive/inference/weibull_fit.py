"""The maximum likelihood Weibull law of a sample: its numbers, their standard errors and the probability plot."""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property
from typing import Any

from mpmath import mp
from sympy import Basic, Rational, Symbol, log

from derive.errors import InputError
from derive.inference.data import Data
from derive.inference.grounds import resting_on
from derive.inference.recording import size_of
from derive.inference.survival_curves import risk_sets
from derive.inference.weibull_equations import SHAPE, likelihood_equations, plot_height, straight_line
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.figures import Curve, Plot
from derive.kernel.notation import Notation, named
from derive.kernel.rounding import as_shown, rounded
from derive.kernel.sentences import order
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Call, Claim, Listing, Over, Root, hold

_SHAPES = 0.01, 1000.0
_MOST_POINTS = 150
# Benard's approximation to the median of the rank's law.
_RANK_OFFSET, _SIZE_OFFSET = 0.3, 0.4


class WeibullFit:
    """Sums run over u = ln(t/longest time), so that no power of a time overflows."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self.failures, self.censored = data.lifetimes("a Weibull fit")
        if not self.failures:
            raise InputError("with no failures the Weibull likelihood has no maximum: it grows with the scale")
        if self.failures[0] == 0:
            raise InputError("a failure at time 0 leaves the Weibull likelihood with no maximum: give its true age")
        counts = Counter(self.failures) + Counter(self.censored)
        self.longest = max(map(size_of, counts))
        if size_of(self.failures[0]) == self.longest:
            raise InputError(
                "every failure is at the longest time observed, so the Weibull likelihood has no maximum: "
                "it grows with the shape"
            )
        self.r = len(self.failures)
        self.logs = [(math.log(size_of(time) / self.longest), count) for time, count in counts.items() if time != 0]
        self.mean_log = math.fsum(math.log(size_of(time) / self.longest) for time in self.failures) / self.r
        self.shape = self._root()
        self.shift = math.log(self._moment(self.shape, 0) / self.r) / self.shape
        if abs(self.shift + math.log(self.longest)) > math.log(1e100):
            raise InputError("the fitted scale lies outside 1e-100 to 1e100, so no Weibull law suits these times")
        self.scale = self.longest * math.exp(self.shift)

    def solution(self, errors: bool) -> Solution:
        block, scale, shape = self._estimates
        blocks = self.data.description, *likelihood_equations(bool(self.censored)), block
        if not errors:
            return Solution(*blocks, self._plot, scale, shape)
        pair = Answer("ML estimates", Listing(scale.result, shape.result), Listing(scale.label, shape.label))
        return Solution(*blocks, self._plot, pair, *self._errors(), main=pair)

    def _moment(self, shape: float, order: int, centre: float = 0.0) -> float:
        return math.fsum(count * math.exp(shape * u) * (u - centre) ** order for u, count in self.logs)

    def _g(self, shape: Any) -> float:
        shape = float(shape)
        return 1 / shape + self.mean_log - self._moment(shape, 1) / self._moment(shape, 0)

    def _power_sum(self, shape: Any) -> Any:
        return mp.mpf(self.longest) ** shape * self._moment(float(shape), 0)

    def _root(self) -> float:
        low, high = _SHAPES
        if not self._g(low) > 0 > self._g(high):
            raise InputError(
                f"the fitted shape lies outside {low:g} to {high:g}, so a Weibull law does not suit these times"
            )
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self._g(middle) > 0 else (low, middle)
        return low

    @cached_property
    def _estimates(self) -> tuple[Block, Answer, Answer]:
        g = Notation("g(#1)", routine=self._g, accuracy=1e-13)
        total = Notation("S(#1)", routine=self._power_sum, accuracy=1e-15)
        shape = Derivation(named(r"\hat{\alpha}", Rational(self.shape))).evaluate()
        # One unit of the last digit to either side, which checks the digits of the root.
        step = Rational(10) ** min(math.floor(math.log10(self.shape)) - 5, -5)
        centre = round(Rational(self.shape) / step) * step
        digits = Derivation(g(centre - step)).greater_than(0), Derivation(g(centre + step)).less_than(0)
        ends = zip(_round_numbers_about(centre - step, centre + step), "><", strict=True)
        signs = Formulas(*(Claim(g(end), "≈", rounded(g(end)), sign, 0) for end, sign in ends))
        size = self.data.r if self.censored else self.data.n
        scale = (
            Derivation.define(r"\hat{\delta}", (total(shape.start) / size) ** Over(1, shape.start))
            .equals(Over(rounded(total(shape.start)), self.r) ** Over(1, shape.last))
            .evaluate()
        )
        trend = order(as_shown(shape.last), 1).say(
            above="The shape is above 1, so the fitted hazard rate rises with age.",
            below="The shape is below 1, so the fitted hazard rate falls with age.",
            equal="The shape is 1 to the digits shown, so the fitted hazard rate is all but constant.",
        )
        block = Block(
            "ML estimates of the Weibull parameters",
            say("The equation {it} is solved numerically. For these data", it=Claim(g(SHAPE), "=", 0)),
            signs,
            resting_on("and bisection between these two shapes gives", *digits),
            shape,
            "The scale is then",
            scale,
            trend,
        )
        return (
            block,
            Answer.of(scale, "ML estimate of the scale", self.data.unit),
            Answer.of(shape, "ML estimate of the shape"),
        )

    def _errors(self) -> list[Any]:
        shape, scale, r = self.shape, self.scale, self.r
        first, second = (r * self._moment(shape, k, self.shift) / self._moment(shape, 0) for k in (1, 2))
        entries = {
            r"\delta\delta": r * (shape / scale) ** 2,
            r"\alpha\alpha": r / shape**2 + second,
            r"\delta\alpha": -shape / scale * first,
        }
        a, b, c = (named(f"I_{{{index}}}", Rational(value)) for index, value in entries.items())
        determinant = Derivation.define("D", a * b - c**2).evaluate()
        errors = [
            Derivation.define(rf"\mathrm{{se}}(\hat{{{letter}}})", Root(entry / determinant.start))
            .equals(Root(Over(rounded(entry), determinant.last)))
            .evaluate()
            for letter, entry in ((r"\delta", b), (r"\alpha", a))
        ]
        height = r * (math.log(shape / scale) + (shape - 1) * (self.mean_log - self.shift) - 1)
        greatest = Derivation(named(r"\ell(\hat{\delta}, \hat{\alpha})", Rational(height))).evaluate()
        block = Block(
            "Standard errors",
            r"The observed information $I$ is minus the matrix of second derivatives of $\ell$ at the estimates:",
            Formulas(*(Claim(entry, "≈", rounded(entry)) for entry in (a, b, c))),
            "The diagonal of its inverse estimates the variances. Its determinant is",
            determinant,
            "and so",
            *errors,
            "The greatest value of the log-likelihood is",
            greatest,
        )
        return [
            block,
            Answer.of(errors[0], "Standard error of the scale", self.data.unit),
            Answer.of(errors[1], "Standard error of the shape"),
            Answer.of(greatest, "Greatest log-likelihood"),
        ]

    @cached_property
    def figure(self) -> Plot:
        n, rank, points = int(self.data.units), 0.0, []
        for risk in risk_sets(self.failures, self.censored):
            for tied in range(risk.failed):
                # Johnson's adjusted rank, which is 1, 2, 3, … until a unit has been censored.
                rank += (n + 1 - rank) / (1 + risk.at_risk - tied)
                points.append(
                    (math.log(size_of(risk.time)), math.log(-math.log1p(-(rank - _RANK_OFFSET) / (n + _SIZE_OFFSET))))
                )
        if len(points) > _MOST_POINTS:
            points = [*points[:20], *points[20 : -20 : len(points) // 100], *points[-20:]]
        ends = points[0][0] - 0.2 / self.shape, points[-1][0] + 0.2 / self.shape
        line = tuple((x, self.shape * (x - math.log(self.scale))) for x in ends)
        curves = Curve(tuple(points), "points", "failures"), Curve(line, "line", "fitted law")
        return Plot(curves, Call(log, Symbol("t")), plot_height(Symbol("F")))

    @cached_property
    def _plot(self) -> Block:
        last = size_of(self.failures[-1])
        adjusted = any(size_of(time) < last for time in self.censored)
        sentence = say(
            "For a Weibull law {line}, so the points should lie near a straight line. The failure of rank $i$ is "
            "plotted at {position}{ranks}.",
            line=straight_line(),
            position=Claim(Symbol("F"), "=", (hold(Symbol("i")) - _RANK_OFFSET) / (hold(Symbol("n")) + _SIZE_OFFSET)),
            ranks=", with Johnson's adjustment of the ranks for the units censored earlier" if adjusted else "",
        )
        return Block("Weibull probability plot", sentence, self.figure)

    @property
    def shown(self) -> tuple[Basic, Basic]:
        """The scale and the shape to the digits that the page gives."""
        scale, shape = (as_shown(answer.result) for answer in self._estimates[1:])
        return scale, shape


def _round_numbers_about(low: Basic, high: Basic) -> tuple[Basic, Basic]:
    """The nearest numbers of one significant digit outside the two: what a student would find by trial."""
    below, above = (Rational(10) ** math.floor(math.log10(x)) for x in (low, high))
    return math.floor(low / below) * below, math.ceil(high / above) * above
