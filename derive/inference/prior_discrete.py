"""A belief on a few values, updated in a table."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import Any

from sympy import Add, Basic, Pow, S, Symbol, factor

from derive.errors import InputError
from derive.inference import bayes_theorems as theorems
from derive.inference.bayes_data import Outcome, Quantity, assuming
from derive.inference.grounds import resting_on
from derive.inference.prior_belief import Belief, Working, need_numbers
from derive.kernel import givens
from derive.kernel.blocks import Block, Table
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.evaluation import number
from derive.kernel.figures import Curve
from derive.kernel.meaning import meaning
from derive.kernel.notation import sequence
from derive.kernel.numbers import plain_marked
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded, value_of
from derive.kernel.sentences import decide
from derive.kernel.solution import Answer
from derive.kernel.text import say
from derive.kernel.written import Claim, Collection, Over, Plus, Power, SumOver, Times, Written, abridged, hold, written

_i = Symbol("i", integer=True, positive=True)
_LARGEST_TIDIED = 80


class Discrete(Belief):
    """The probabilities `weights` of the `values`."""

    def __init__(
        self,
        quantity: Quantity,
        values: list[Basic],
        weights: list[Basic],
        domain: Domain,
        before: Belief | None = None,
    ) -> None:
        super().__init__(quantity, domain, before)
        self.values, self.weights = values, weights
        self.everywhere = theorems.Values(SumOver, _i, 1, len(values))
        self.value = sequence(quantity.letter + "_{#1}", values)
        self.weight = sequence(rf"\pi({quantity.letter}_{{#1}}{self.given})", weights)
        self.answers = tuple(
            Answer(
                f"{self.stage} probability of {plain_marked(plain(written(x)))}",
                rounded(w),
                self.weight(i),
                domain=self.domain,
            )
            for i, (x, w) in enumerate(zip(values, weights, strict=True), 1)
        )

    @classmethod
    def stated(cls, quantity: Quantity, table: Any) -> Discrete:
        if not (isinstance(table, Mapping) or hasattr(table, "items")) or not len(table):
            raise InputError("a discrete prior maps each value to its probability, as in {0.001: 0.7, 0.01: 0.3}")
        top = {} if quantity.is_rate else {"at_most": 1}
        values = [givens.quantity(x, f"a value of the {quantity.name}", at_least=0, **top) for x, _ in table.items()]
        weights = [givens.probability(w, f"the prior probability of {x}") for x, w in table.items()]
        quantity.apart(*values, *weights)
        if len(set(values)) < len(values):
            raise InputError("a value of the discrete prior is listed twice")
        if (total := Add(*weights).expand()) != 1:
            raise InputError(
                f"the prior is no distribution: its probabilities add up to {plain(written(total))}, not 1"
            )
        inside = [] if quantity.is_rate else [1 - x for x in values]
        self = cls(quantity, values, weights, assuming([*values, *weights, *inside]))
        rows = [(i, x, w) for i, (x, w) in enumerate(zip(values, weights, strict=True), 1)]
        self.blocks = (Block("Prior distribution", Table([_i, self.value(_i), self.weight(_i)], rows)),)
        return self

    def update(self, outcome: Outcome) -> Discrete:
        chances = [meaning(outcome.likelihood(x)) for x in self.values]
        products = [chance * weight for chance, weight in zip(chances, self.weights, strict=True)]
        total = Add(*products)
        if total == 0:
            raise InputError("these data are impossible under every value that the prior allows")
        new = Discrete(
            self.quantity, self.values, [_tidy(x / total) for x in products], self.domain & outcome.domain, self
        )
        likelihood, blocks = new.likelihood(outcome)
        product = Times(likelihood(self.value(_i)), self.weight(_i))
        rows = zip(self.values, self.weights, chances, products, new.weights, strict=True)
        table = Table(
            [
                self.value(_i),
                say("Prior {x}", x=self.weight(_i)),
                say("Likelihood {x}", x=likelihood(self.value(_i))),
                "Product",
                say("Posterior {x}", x=new.weight(_i)),
            ],
            [[x, *map(rounded, rest)] for x, *rest in rows],
        )
        added = new.chain(self.everywhere.total(product)).equals(Plus(*abridged(map(rounded, products)))).evaluate()
        cited = theorems.bayes_theorem(
            new.weight(1), lambda i: likelihood(self.value(i)), self.weight, 1, self.everywhere
        )
        first = new.chain(cited.left).by(cited).equals(Over(rounded(products[0]), added.last)).evaluate()
        sentence = "The last column divides each product by the total of the products, as here for the first row:"
        new.blocks = (*blocks, Block("Posterior distribution", table, sentence, added, first))
        return new

    def _average(self, g: Callable[[Any], list[Written]]) -> Written:
        return self.everywhere.total(*g(self.value(_i)), self.weight(_i))

    def _terms(self, g: Callable[[Any], list[Written]]) -> Written:
        pairs = zip(self.values, self.weights, strict=True)
        return Plus(*abridged(Times(*g(x), rounded(w)) for x, w in pairs))

    def _moment(self, power: str, g: Callable[[Any], list[Written]]) -> Derivation:
        average = self._average(g)
        return self.valued(self.chain(self.name("E", average, power)).equals(average).equals(self._terms(g)))

    def mean(self) -> Working:
        return self.ending("mean", self._moment("", lambda x: [hold(x)]))

    def variance(self) -> Working:
        first, second = self._moment("", lambda x: [hold(x)]), self._moment("^2", lambda x: [Power(x, 2)])
        name = self.name(r"\mathrm{Var}", self._average(lambda x: [Power(hold(x) - first.expr, 2)]))
        chain = self.chain(name).equals(hold(second.start) - Power(first.start, 2)).using(second, first)
        return self.ending("variance", first, second, self.valued(chain))

    def mode(self) -> Working:
        need_numbers("the mode of a discrete distribution", *self.weights)
        most = max(self.weights, key=number)
        ties = [decide(w, "≥", most) for w in self.weights]
        modes = [x for x, tie in zip(self.values, ties, strict=True) if tie.choose(holds=True, fails=False)]
        result = modes[0] if len(modes) == 1 else Collection(*modes)
        sentence = say("The greatest probability, {most}, is at {result}.", most=rounded(most), result=result)
        return [resting_on(sentence, *ties)], Answer(self.title("mode"), result, self.name(r"\mathrm{mode}"))

    def limit(self, end: str, below: Basic) -> tuple[list[Any], Derivation]:
        need_numbers("a credible limit of a discrete distribution", below, *self.values, *self.weights)
        upper = end == "U"
        wanted = below if upper else 1 - below
        pairs = sorted(zip(self.values, self.weights, strict=True), key=lambda x: value_of(x[0]), reverse=not upper)
        sums = [S.Zero, *accumulate(weight for _, weight in pairs)]
        first = bisect_left(sums, True, key=lambda x: decide(x, "≥", wanted).choose(holds=True, fails=False))
        value, reached = pairs[first - 1][0], sums[first]
        sentence = say(
            "Added up from the {side} value, the probabilities first reach {wanted} at {value}, with {claim}. So",
            side="smallest" if upper else "largest",
            wanted=wanted,
            value=value,
            claim=Claim(rounded(reached), "≥", wanted),
        )
        chain = Derivation.define(self.limit_name(end), value)
        return [resting_on(sentence, Derivation(sums[first - 1]).less_than(wanted)), chain], chain

    def predictive(self, template: str, argument: Basic, outcome: Outcome) -> Derivation:
        averaged = self.averaged(template, argument, lambda i: outcome.factors(self.value(i)), self.weight)
        chain = self.chain(averaged.left, outcome.domain).by(averaged)
        return self.valued(chain.equals(self._terms(lambda x: [hold(rounded(meaning(outcome.likelihood(x))))])))

    def valued(self, chain: Derivation) -> Derivation:
        return chain.equals(_tidy(chain.expr)) if _tidy(chain.expr) != chain.expr else super().valued(chain)

    def extent(self) -> tuple[float, float]:
        need_numbers("a plot", *self.values, *self.weights)
        return 0.0, 1.1 * max(map(value_of, self.values)) or 1.0

    def curve(self, lower: float, upper: float) -> tuple[tuple[float, float], ...]:
        return tuple(sorted((value_of(x), value_of(w)) for x, w in zip(self.values, self.weights, strict=True)))

    def drawn(self, lower: float, upper: float, last: bool) -> Curve:
        line = super().drawn(lower, upper, last)
        return Curve(line.points, "marked" if last else "points", line.label)


def _tidy(expr: Basic) -> Basic:
    """A small ratio of polynomials over one denominator; anything else as it is."""
    if not expr.free_symbols or not expr.is_rational_function() or expr.count_ops() > _LARGEST_TIDIED:
        return expr
    return factor(expr) if all(abs(x.exp) <= 6 for x in expr.atoms(Pow) if x.exp.is_Integer) else expr
