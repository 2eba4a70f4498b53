"""A prior typed as a density: gamma or beta if its kernel is, and otherwise worked by quadrature."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import Basic, Rational

from derive.errors import InputError, StepError
from derive.inference import bayes_theorems as theorems
from derive.inference.bayes_data import Outcome, Quantity
from derive.inference.prior_belief import Belief, Working, need_numbers
from derive.inference.prior_conjugate import Conjugate
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.evaluation import Evaluation, Undecided, number, precision
from derive.kernel.findings import Outcome as Verdict
from derive.kernel.logic import always
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named
from derive.kernel.numbers import plain_marked
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded, value_of
from derive.kernel.solution import Answer
from derive.kernel.text import say
from derive.kernel.written import Cases, Claim, IntegralOf, Over, Power, Rounded, Times, Written, hold, written

_BY_QUADRATURE = "by quadrature"
_PLOTTED = 120
_SCANNED = 300


def from_density(quantity: Quantity, density: Basic, ends: tuple[Basic, Basic]) -> Belief:
    """The belief with this density of the quantity's own symbol, or a refusal if it is no density."""
    parameters = _conjugate_parameters(quantity, density) if ends == (0, quantity.top) else None
    if parameters is None:
        need_numbers(
            "a prior that is neither gamma nor beta is worked by quadrature, which", *_others(quantity, density)
        )
        return Numerical.stated(quantity, density, ends)
    if any(x.is_positive is False for x in parameters):
        raise InputError("the prior is no distribution: its integral is infinite")
    try:
        return Conjugate.stated(quantity, *parameters, typed=density)
    except StepError:
        proper = Conjugate(quantity, *parameters, Domain()).density(quantity.symbol)
        area = rounded(sp.powsimp(density.factor() / meaning(proper).factor()))
        raise InputError(f"the prior is no distribution: it integrates to {plain(area)}, not 1") from None


def _others(quantity: Quantity, density: Basic) -> set[Basic]:
    return density.free_symbols - {quantity.symbol}


def _conjugate_parameters(quantity: Quantity, density: Basic) -> tuple[Basic, Basic] | None:
    """The logarithmic derivative is (a - 1)/x - b for a gamma kernel, and (a - 1)/x - (b - 1)/(1 - x) for a beta."""
    x = quantity.symbol
    if density == 0 or density.has(sp.Piecewise, sp.Abs, sp.Max, sp.Min):
        return None
    slope = sp.Add(*(sp.powsimp(factor.diff(x) / factor) for factor in sp.Mul.make_args(density)))
    line = sp.cancel(slope * (x if quantity.is_rate else x * (1 - x)))
    if line.diff(x).has(x):
        return None
    return sp.expand(line.subs(x, 0) + 1), sp.expand(-line.diff(x) if quantity.is_rate else 1 - line.subs(x, 1))


class Numerical(Belief):
    """The density `formula` between `ends`. Every integral of it is found numerically.

    `result` looks the same, but each of its rounded divisors means the integral that it came from.
    """

    def __init__(
        self,
        quantity: Quantity,
        formula: Written,
        ends: tuple[Basic, Basic],
        before: Belief | None = None,
        result: Basic | None = None,
    ) -> None:
        super().__init__(quantity, Domain.of([quantity.symbol > ends[0], quantity.symbol < ends[1]]), before)
        self.formula, self.ends = formula, ends
        self.everywhere = theorems.Values(IntegralOf, self.x, *ends)
        self.density = function(rf"\pi(#1{self.given})", self.x, formula)
        self.result = formula if result is None else result
        label = named(rf"\pi({quantity.letter}{self.given})")
        self.answers = (Answer(f"{self.stage} density", self.result, label, unit=self._support, domain=self.domain),)

    @property
    def _inside(self) -> Claim:
        lower, upper = self.ends
        return Claim(lower, "<", self.x, "<", upper) if upper.is_finite else Claim(self.x, ">", lower)

    @property
    def _support(self) -> str:
        """What follows the formula in its box, unless it holds for every value that the parameter can take."""
        lower, upper = (plain_marked(plain(written(end))) for end in self.ends)
        x = "λ" if self.quantity.is_rate else self.quantity.letter
        if self.ends == (0, self.quantity.top):
            return ""
        return f"for {lower} < {x} < {upper}" if self.ends[1].is_finite else f"for {x} > {lower}"

    @classmethod
    def stated(cls, quantity: Quantity, density: Basic, ends: tuple[Basic, Basic]) -> Numerical:
        self = cls(quantity, hold(density), ends)
        if always(density >= 0, self.domain).outcome is Verdict.FALSE:
            raise InputError("the prior is no distribution: its density is negative in places")
        try:
            area = value_of(IntegralOf(density, self.x, *ends))
        except InputError as error:
            raise InputError(f"the prior is no distribution: {error.message}") from None
        if abs(area - 1) > 1e-9:
            raise InputError(f"the prior is no distribution: it integrates to {area:.10g}, not 1")
        sentence = say(
            "This holds for {inside}. The integrals below are found numerically, by quadrature.", inside=self._inside
        )
        self.blocks = (Block("Prior distribution", self.chain(self.density(self.x)).equals(density), sentence),)
        return self

    def _integral(self, *factors: Any) -> Written:
        return self.everywhere.total(*factors, self.density(self.x))

    def _found(self, chain: Derivation) -> Derivation:
        return chain.equals(chain.result(scientific=True), _BY_QUADRATURE)

    def update(self, outcome: Outcome) -> Numerical:
        need_numbers("quadrature", outcome.first, outcome.second)
        x, area = self.x, self._integral(*outcome.factors())
        size = number(meaning(area))
        if not size:
            raise InputError("these data are impossible under every value that the prior allows")
        # As a number found once, the divisor keeps later integrals from nesting.
        divisor = rounded(Notation("Z", routine=lambda: size, accuracy=1e-15)(), scientific=True)
        unfused = Times(outcome.likelihood(), *[self.formula] * (meaning(self.formula) != 1))
        above = Times(outcome.likelihood(), *[self.result] * (meaning(self.formula) != 1))
        dummy = sp.Dummy(x.name, positive=True)
        # The earlier divisor stands outside, so that the two cancel and no integral holds another.
        earlier, kernel = meaning(above).as_independent(x, as_Add=False)
        below = earlier * sp.Integral(kernel.xreplace({x: dummy}), (dummy, *self.ends))
        result = Over(above, Rounded(below, *divisor.args[1:]) if isinstance(divisor, Rounded) else divisor)
        new = Numerical(self.quantity, Over(unfused, divisor), self.ends, self, result)
        likelihood, blocks = new.likelihood(outcome)
        total = self._found(self.chain(self._integral(likelihood(x))))
        posterior = new.density(x)
        cited = theorems.bayes_theorem(posterior, likelihood, self.density, x, self.everywhere)
        chain = (
            new.chain(posterior).by(cited).equals(Cases((result, new._inside), (0, True)) if new._support else result)
        )
        sentence = "The posterior is likelihood × prior, divided by the area under that product:"
        new.blocks = (*blocks, Block("Posterior distribution", sentence, total, chain))
        return new

    def _moment(self, power: str, g: Any) -> Derivation:
        average = self._integral(g)
        return self._found(self.chain(self.name("E", average, power)).equals(average))

    def mean(self) -> Working:
        return self.ending("mean", self._moment("", self.x))

    def variance(self) -> Working:
        first, second = self._moment("", self.x), self._moment("^2", Power(self.x, 2))
        formula = hold(second.start) - Power(first.start, 2)
        chain = self.chain(self.name(r"\mathrm{Var}", formula)).equals(formula).using(second, first)
        return self.ending("variance", first, second, self.valued(chain))

    @cached_property
    def _expr(self) -> Basic:
        return meaning(self.formula)

    def _height(self, x: Any) -> Any:
        return Evaluation({self.x: x})(self._expr)

    def _quantile(self, below: Basic) -> Any:
        """Newton's steps, kept inside a bracket."""
        end = sp.Dummy("end", positive=True)
        excess = sp.Integral(self._expr, (self.x, self.ends[0], end)) - below
        with precision(100):
            low, high = (Evaluation({})(x) for x in self.ends)
            try:
                x = Evaluation({})(meaning(self._integral(self.x)))
            except Undecided:
                x = low + 1
            for _ in range(200):
                gap, slope = Evaluation({end: x})(excess), self._height(x)
                if abs(gap) <= 1e-14 * min(float(below), float(1 - below)) or abs(gap) <= 1e-14 * x * slope:
                    return x
                low, high = (x, high) if gap < 0 else (low, x)
                x = x - gap / slope if slope else high
                if not low < x < min(high, 100 * low or mp.inf):
                    x = min((low + high) / 2, 10 * low or mp.inf)
        raise InputError("the credible limit could not be found numerically")

    def limit(self, end: str, below: Basic) -> tuple[list[Any], Derivation]:
        need_numbers("quadrature", below)
        root = self._quantile(below)
        limit = Notation(self.limit_name(end), routine=lambda: root, accuracy=1e-13)()
        area = IntegralOf(self.density(self.x), self.x, self.ends[0], limit)
        chain = self.chain(limit).evaluate(scientific=True)
        return [say("Solving {equation} numerically,", equation=Claim(area, "=", below)), chain], chain

    def mode(self) -> Working:
        with precision(160):
            low, high = (Evaluation({})(x) for x in self.ends)
            near, far = self._quantile(Rational(1, 10**4)), self._quantile(1 - Rational(1, 10**4))
            grid = [low, *mp.linspace(near, far, _SCANNED), min(high, 2 * far)]
            heights = [self._height(x) for x in grid[1:-1]]
            peaks = [i for i, height in enumerate(heights, 1) if height >= max(heights) * (1 - 1e-12)]
            if peaks[-1] - peaks[0] > 1:
                raise InputError("this density is greatest at more than one point, so it has no single mode")
            left, right = grid[peaks[0] - 1], grid[peaks[-1] + 1]
            for _ in range(110):
                one, other = (2 * left + right) / 3, (left + 2 * right) / 3
                left, right = (one, right) if self._height(one) < self._height(other) else (left, other)
        if left == low or right == high:
            end = self.ends[0 if left == low else 1]
            sentence = say(
                "A numerical search finds the density greatest at the end {end}.", end=Claim(self.x, "=", end)
            )
            return [sentence], Answer(self.title("mode"), end, self.name(r"\mathrm{mode}"))
        peak = Notation(rf"\mathrm{{mode}}({self.quantity.letter}{self.given})", routine=lambda: left, accuracy=1e-13)()
        return self.ending(
            "mode", "A numerical search for the peak of the density gives", self.valued(self.chain(peak))
        )

    def predictive(self, template: str, argument: Basic, outcome: Outcome) -> Derivation:
        need_numbers("quadrature", outcome.first, outcome.second)
        averaged = self.averaged(template, argument, outcome.factors, self.density)
        return self._found(self.chain(averaged.left).by(averaged))

    def extent(self) -> tuple[float, float]:
        upper = self.ends[1] if self.ends[1].is_finite and self.quantity.is_rate else self._quantile(Rational(99, 100))
        return float(self.ends[0]), float(upper)

    def curve(self, lower: float, upper: float) -> tuple[tuple[float, float], ...]:
        places = (lower + (upper - lower) * (i + 0.5) / _PLOTTED for i in range(_PLOTTED))
        with precision(60):
            return tuple((x, float(self._height(mp.mpf(x)))) for x in places if x < self.ends[1])
