"""The mean and the variance of an estimator, from the law of one observation."""

from __future__ import annotations

from functools import cache
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus.rewriting import size
from derive.errors import InputError
from derive.inference import sample_theorems as theorems
from derive.inference.sample_law import factored
from derive.inference.sample_likelihood import roots_of
from derive.inference.sample_statistics import Observations, View
from derive.inference.sample_theorems import MEAN, VARIANCE, scaled
from derive.kernel.blocks import Block
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, function, named
from derive.kernel.text import say
from derive.kernel.theorems import Instance
from derive.kernel.written import Call, Claim, Over, Power, Written, replace

Worked = tuple[list[Block], Derivation]
"""The blocks that a chain rests on, and the chain."""


def tidy(chain: Derivation) -> Derivation:
    """The chain with the arithmetic of its last line done."""
    short = min(factored(chain.expr), chain.expr, key=lambda form: size(form) - 2 * form.is_Mul)
    return chain.equals(short)


class Estimator:
    """A formula in a sample's statistics, seen as a random variable called `name`."""

    def __init__(self, sample: Observations, formula: Basic, name: Written) -> None:
        if sample.censored:
            raise InputError(
                "the law of an estimator from censored data depends on how they were censored, which is not given"
            )
        self.sample, self.law, self.formula, self.name = sample, sample.law, formula, name
        extremes = {sample.smallest, sample.largest, sample.median} & formula.free_symbols
        self.statistics = [*sample.held(formula), *sorted(formula.atoms(sp.Indexed), key=str), *extremes]
        self.definition = Claim(name, "=", sample.write(formula, View.RANDOM))
        self.domain = sample.domain

    def mean(self) -> Worked:
        if (terms := self._linear()) is not None:
            means = [self.law.expectation(term) for _, _, term in terms]
            constant = self.formula.xreplace(dict.fromkeys(self.statistics, S.Zero))
            sums = [(a, count, mean.start) for (a, count, _), mean in zip(terms, means, strict=True)]
            return self._cited(theorems.mean_of_sample_sum(MEAN(self.name), constant, sums), means)
        if (deviations := self._deviations()) is not None:
            factor, term = deviations
            spread = self._spread(term)
            cited = theorems.mean_of_squared_deviations(MEAN(self.name), factor, self.sample.n, spread[-1].start)
            return self._cited(cited, spread[-1:], spread)
        return self._moment(1)

    def variance(self) -> Worked:
        terms = self._linear()
        if terms is not None and (len(terms) == 1 or not self.sample.held(self.formula)):
            spread = self._spread(terms[0][2])
            cited = theorems.variance_of_sample_sum(VARIANCE(self.name), [x[:2] for x in terms], spread[-1].start)
            return self._cited(cited, spread[-1:], spread)
        (before, first), (more, second) = self._moment(1), self._moment(2)
        start = Notation(VARIANCE.template, (sp.Dummy(),), second.start - Power(first.start, 2))(self.name)
        chain = Derivation(start, self.domain).equals(second.start - Power(first.start, 2)).using(first, second)
        return [
            *before,
            Block("Mean of the estimator", first),
            *more,
            Block("Second moment of the estimator", second),
        ], tidy(chain)

    def _cited(self, cited: Instance, used: list[Derivation], shown: Any = None) -> Worked:
        chain = Derivation(cited.left, self.domain).by(cited).using(*dict.fromkeys(used))
        return [self.moment_block(x) for x in shown or used], tidy(chain)

    @staticmethod
    def moment_block(chain: Derivation) -> Block:
        return Block(say("The value of {moment}", moment=chain.start), chain)

    def _spread(self, term: Basic) -> list[Derivation]:
        first, second = self.law.expectation(term), self.law.expectation(term**2)
        line = second.start - Power(first.start, 2)
        start = Notation(VARIANCE.template, (sp.Dummy(),), line)(first.start.arguments[0])
        return [first, second, tidy(Derivation(start, self.law.domain).equals(line).using(first, second))]

    def _linear(self) -> list[tuple[Basic, Basic, Basic]] | None:
        """For each statistic its coefficient, the number of observations in it and their function."""
        terms = []
        for statistic in self.statistics:
            slope, total = sp.diff(self.formula, statistic), self.sample.sums.get(statistic)
            if slope.has(*self.statistics) or not (total or statistic.is_Indexed):
                return None
            if total and total.term.free_symbols - {self.law.x, *self.law.constants}:
                return None
            terms.append((slope, self.sample.n, total.term) if total else (slope, S.One, self.law.x))
        if not terms:
            raise InputError("the estimator holds no observation")
        return terms

    def _deviations(self) -> tuple[Basic, Basic] | None:
        """c and T, if the estimator is c Σ (T − mean of T)²."""
        held = self.sample.held(self.formula)
        if len(self.statistics) != 1 or not held:
            return None
        ((symbol, outer),) = held.items()
        factor = self.formula / symbol
        for mean, inner in self.sample.held(outer.term).items():
            plain = inner.term.free_symbols <= {self.law.x, *self.law.constants}
            if (
                plain
                and not factor.has(symbol)
                and sp.expand(outer.term - (inner.term - mean / self.sample.n) ** 2) == 0
            ):
                return factor, inner.term
        return None

    def _moment(self, order: int) -> Worked:
        start = MEAN(self.name if order == 1 else Power(self.name, order))
        found = None
        if len(self.statistics) == 1 and not self.law.discrete:
            (statistic,) = self.statistics
            if statistic in self.sample.sums:
                found = self._by_gamma(start, statistic, order)
            elif statistic in (self.sample.smallest, self.sample.largest):
                found = self._by_extreme(start, statistic, order)
        if found is None:
            raise InputError(
                f"the law of the estimator {self.definition.args[2]} is not known: it must be linear in one sum, "
                "a power of a sum of gamma variables, or a function of the largest or the smallest observation"
            )
        return found

    def _by_extreme(self, start: Written, extreme: Basic, order: int) -> Worked:
        law, n, largest = self.law, self.sample.n, extreme == self.sample.largest
        value = self.formula.xreplace({extreme: law.x}) ** order
        worked = cache(lambda upper: law.tail("R" if upper else "F", upper))

        def named_tail(upper: bool) -> Written:
            return function(worked(upper).start.notation.template, law.x, worked(upper).expr)(law.x)

        which = "largest" if largest else "smallest"
        cited = theorems.law_of_sample_extreme(start, value, which, n, named_tail, law.f(law.x), law.total)
        tail = worked(not largest)
        body = law.signed(lambda x: sp.powsimp(sp.expand_power_base(x)), value * n * tail.expr ** (n - 1) * law.density)
        body = body.replace(sp.exp, lambda exponent: sp.exp(min(exponent, sp.factor(exponent), key=size)))
        chain = law.worked(Derivation(start, self.domain).by(cited).equals(law.total(body)))
        return [Block("Distribution function" if largest else "Reliability function", tail)], tidy(chain)

    def _limit(self, term: Basic, end: Basic, side: str) -> Basic:
        found = bounded(self.law.signed, lambda parts: sp.limit(*parts, side), sp.Tuple(term, self.law.x, end))
        return S.NaN if found is None else found

    def _by_gamma(self, start: Written, total: Basic, order: int) -> Worked | None:
        law, n, term = self.law, self.sample.n, self.sample.sums[total].term
        if term.free_symbols - {law.x, *law.constants}:
            return None
        ends = [self._limit(term, end, side) for end, side in zip(law.support, "+-", strict=True)]
        if S.NaN in ends or sum(bool(end.is_infinite) for end in ends) != 1:
            return None
        origin, far = sorted(ends, key=lambda end: bool(end.is_infinite))
        sign, y = sp.sign(far), sp.Dummy(positive=True)
        variable = sign * (term - origin)
        inverses = [
            x
            for x in roots_of(variable - y, law.x)
            if not (x.could_extract_minus_sign() and law.support[0] != -S.Infinity)
        ]
        if len(inverses) != 1:
            return None
        # A gamma density g has y g'/g = shape − 1 − rate × y.
        density = law.density.xreplace({law.x: inverses[0]}) * sp.diff(inverses[0], y)
        line = law.signed(lambda g: sp.expand(sp.simplify(y * sp.diff(g, y) / g)), density)
        rate = -sp.diff(line, y)
        formula = factored(self.formula.xreplace({total: sign * y + n * origin}))
        factor, power = formula.as_coeff_exponent(y)
        if origin.has(*law.ranges) or rate.has(y) or rate == 0 or factor.has(y):
            return None
        shape, k = sp.expand(line + rate * y + 1), power * order
        whole = n * shape
        if k < 0 and (self.sample.size * shape + k).is_nonpositive:
            raise InputError(
                f"in a sample of {self.sample.size} the estimator has no finite "
                + ("mean" if order == 1 else "variance")
            )
        s = named("S")
        sentence = say(
            "Each {variable} is {law} with rate {rate}. So their sum $S$ is gamma with shape {whole} "
            "and the same rate, and {estimator}.",
            variable=replace(variable, {law.x: self.sample.observation(View.RANDOM)(sp.Symbol("i"))}),
            law="exponential" if shape == 1 else say("gamma of shape {shape}", shape=shape),
            rate=rate,
            whole=whole,
            estimator=Claim(self.name, "=", replace(formula, {y: s})),
        )
        moment = Over(Call(sp.gamma, whole + k), Call(sp.gamma, whole))
        cited = theorems.moments_of_gamma_sum(start, factor**order, n, shape, rate, k)
        chain = Derivation(start, [self.domain, cited.condition]).by(
            cited,
            giving=scaled(law.signed(sp.powdenest, factor**order / rate**k, n), moment),
            because=say("for {enough}", enough=cited.condition) if k < 0 else None,
        )
        chain = chain.equals(factored(sp.expand_func(chain.expr))) if k.is_integer else chain
        return [Block("Law of the estimator", sentence)], chain
