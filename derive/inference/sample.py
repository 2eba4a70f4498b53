"""A sample from a law given by its formula, and the questions of point estimation."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.errors import InputError
from derive.inference import sample_theorems as theorems
from derive.inference import slips
from derive.inference.grounds import resting_on
from derive.inference.sample_estimators import Estimator, tidy
from derive.inference.sample_law import Law, between, law_of
from derive.inference.sample_likelihood import Likelihood
from derive.inference.sample_moments import impossible_observation, matched_moments, root_as_estimator
from derive.inference.sample_statistics import INDEX, Observations, View, hatted
from derive.inference.sample_theorems import scaled
from derive.kernel import givens
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, named
from derive.kernel.sentences import decide
from derive.kernel.slips import SD_FOR_VARIANCE, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import Text, listed, say
from derive.kernel.written import Call, Claim, DerivativeOf, Listing, Minus, Plus, Span, abridged, hold


class Sample:
    """Independent observations with the given `density` in `variable`, a mass function if `discrete`.

    `parameters` is one unknown symbol or two, or a dict that gives each its range. `support` is the pair of ends
    between which the density is positive. Give the observed `data`, with any right-`censored` values, or only the
    `size`, which may be a symbol.

    `of` is a function of the parameters to be estimated. `estimator` is "ml", "moments", or a formula in `total`,
    `mean`, `smallest`, `largest` and `observations`.
    """

    def __init__(
        self,
        density: Any,
        *,
        variable: Any,
        parameters: Any,
        support: Any,
        discrete: bool = False,
        data: Any = None,
        censored: Any = (),
        size: Any = None,
    ) -> None:
        self._law = law_of(density, variable, parameters, support, discrete)
        self._sample = Observations(self._law, data, censored, size)

    @property
    def observations(self) -> sp.IndexedBase:
        """The observations as symbols, numbered from 1."""
        return self._sample.base

    @property
    def total(self) -> Basic:
        """The sum of the observations, in symbols."""
        return sp.Sum(self.observations[INDEX], (INDEX, 1, self._sample.n))

    @property
    def mean(self) -> Basic:
        """The sample mean, in symbols."""
        return self.total / self._sample.n

    @property
    def smallest(self) -> Basic:
        """The symbol of the smallest observation."""
        return self._sample.smallest

    @property
    def largest(self) -> Basic:
        """The symbol of the largest observation."""
        return self._sample.largest

    def likelihood(self) -> Solution:
        """The likelihood and its logarithm. The answer is the log-likelihood."""
        sample, likelihood = self._sample, self._likelihood
        result = sample.value(likelihood.log) if sample.data else sample.write(likelihood.log, View.AUTHOR)
        counts = () if sample.data or sample.n == sample.size else ((sample.n, sample.size),)
        answer = Answer("Log-likelihood", result, likelihood.ell, domain=sample.domain, bindings=counts)
        return Solution(self._model, likelihood.block, answer)

    @prone_to(slips.INVERTED)
    def ml_estimate(self, *, of: Any = None) -> Solution:
        """The maximum likelihood estimate of each parameter, or of a function of them."""
        found = self._likelihood.maximum
        blocks, answers = self._estimates(found.estimators, "ML", "", self._likelihood.conclusion())
        if of is None:
            return Solution(self._model, *found.blocks, *blocks, *answers)
        target = self._target(of)
        if target in found.estimators:
            return Solution(self._model, *found.blocks, *blocks, answers[list(self._law.ranges).index(target)])
        chain = self._sample.concluded(target, found.estimators)
        answer = Answer.of(chain, "ML estimate")
        sentence = say("The quantity to be estimated is {g}.", g=Claim(named("g"), "=", target))
        return Solution(self._model, *found.blocks, *blocks, Block("Invariance", sentence, chain), answer)

    @prone_to(slips.INVERTED)
    def moment_estimate(self) -> Solution:
        """The method-of-moments estimate of each parameter."""
        working, estimators = self._moments
        blocks, answers = self._estimates(estimators, "Moment", "MM")
        if len(estimators) == 1 and not self._sample.data:
            working, blocks = working[:-1], [root_as_estimator(working[-1], blocks[0])]
        return Solution(self._model, *working, *blocks, impossible_observation(self._sample, estimators), *answers)

    def bias(self, *, estimator: Any = "ml", of: Any = None) -> Solution:
        """The mean of an estimator less what it estimates."""
        before, subject, target = self._estimator(estimator, of)
        blocks, bias = self._bias(subject, target)
        return Solution(*before, *blocks, Answer.of(bias, "Bias"))

    @prone_to(SD_FOR_VARIANCE)
    def variance(self, *, estimator: Any = "ml", of: Any = None) -> Solution:
        """The variance of an estimator."""
        before, subject, _ = self._estimator(estimator, of)
        blocks, chain = subject.variance()
        return self._solution([*before, *blocks], chain, "Variance of the estimator")

    def mean_squared_error(self, *, estimator: Any = "ml", of: Any = None) -> Solution:
        """The variance of an estimator plus the square of its bias."""
        before, subject, target = self._estimator(estimator, of)
        (first, bias), (second, variance) = self._bias(subject, target), subject.variance()
        spread = self._solution(second, variance, "Variance of the estimator")
        start = Notation(r"\mathrm{MSE}(#1)")(subject.name)
        chain = Derivation(start, self._sample.domain).by(
            theorems.mean_squared_error(start, variance.start, bias.start)
        )
        chain = tidy(chain.using(spread.working or variance, bias))
        title = "Mean squared error"
        return Solution(
            *before, *first, *spread.blocks, Block(title, chain, self._proviso(chain)), Answer.of(chain, title)
        )

    def fisher_information(self) -> Solution:
        """The information of the whole sample about its one parameter."""
        blocks, chain = self._information
        return self._solution(blocks, chain, "Fisher information")

    def cramer_rao_bound(self, *, of: Any = None) -> Solution:
        """The least variance that an unbiased estimator can have."""
        information = self.fisher_information()
        (parameter,), known = self._law.ranges, information.working
        assert known is not None
        start = named(r"\mathrm{Var}_{\min}")
        cited = theorems.cramer_rao(start, self._target(of), parameter, known.start, facts=self._law.facts)
        chain, title = tidy(Derivation(start, self._sample.domain).by(cited).using(known)), "Cramér-Rao bound"
        return Solution(*information.blocks, Block(title, chain), Answer.of(chain, title))

    @cached_property
    def _likelihood(self) -> Likelihood:
        return Likelihood(self._sample)

    @cached_property
    def _moments(self) -> tuple[list[Block], dict[Basic, Basic]]:
        return matched_moments(self._sample)

    @cached_property
    def _model(self) -> Block:
        law, sample = self._law, self._sample
        sentence = say(
            "The observations are independent, with {kind} {f} for {support}, where {ranges} {verb} unknown.",
            kind="mass function" if law.discrete else "density",
            f=Claim(law.f(law.x), "=", law.density),
            support=_support(law),
            ranges=listed(Claim(name, "∈", Span(*ends, True, True)) for name, ends in law.ranges.items()),
            verb="is" if len(law.ranges) == 1 else "are",
        )
        items: list[Any] = []
        for count, values, kind in ((sample.n, sample.data, "observed"), (sample.m, sample.censored, "censored")):
            if values:
                lead = say("The {kind} values, {count} in all, are", kind=kind, count=Claim(count, "=", len(values)))
                items += [lead, Formulas(Listing(*abridged(values, 4, 2, beyond=20)))]
        return Block("Model", sentence, *items)

    def _estimates(
        self, estimators: dict[Basic, Basic], method: str, mark: str, lead: Text | None = None
    ) -> tuple[list[Block], list[Answer]]:
        noun = "estimate" if self._sample.data else "estimator"
        title = f"{method} {noun}"
        chains = {
            x: Derivation(hatted(x, mark, estimators[x])).evaluate()
            if estimators[x].is_number
            else self._sample.concluded(x, estimators, mark)
            for x in estimators
        }
        block = Block(title + "s" * (len(chains) > 1), lead, *chains.values())
        return [block], [Answer.of(chains[x], title) for x in self._law.ranges]

    def _target(self, of: Any) -> Basic:
        names = list(self._law.ranges)
        if of is None and len(names) > 1:
            raise InputError(f"say what is estimated, as in of={names[0]}")
        target = names[0] if of is None else givens.quantity(of, "`of`")
        if not target.has(*names):
            raise InputError(f"`of` must be a function of {' or '.join(map(str, names))}, not {target}")
        return target

    def _estimator(self, estimator: Any, of: Any) -> tuple[list[Block], Estimator, Basic]:
        sample, target = self._sample, self._target(of)
        blocks = [self._model]
        if isinstance(estimator, str):
            by_likelihood = givens.one_of(estimator, "estimator", "ml", "moments") == "ml"
            blocks = list((self.ml_estimate() if by_likelihood else self.moment_estimate()).blocks)
            if by_likelihood and self._likelihood.maximum.numerical:
                raise InputError("the ML estimator has no closed form, so its law is not known")
            formula = target.xreplace(self._likelihood.maximum.estimators if by_likelihood else self._moments[1])
            name = hatted(target if target.is_Symbol else sp.Symbol("g"), "" if by_likelihood else "MM")
        else:
            formula, name = sample.read(estimator), named("W")
        subject = Estimator(sample, formula, name)
        sentence = say(
            "Before the sample is drawn, each observed value {value} is a random variable {random}. So the estimator "
            "of {target} is one too: {it}.",
            value=sample.observation(View.AUTHOR)(INDEX),
            random=sample.observation(View.RANDOM)(INDEX),
            target=target,
            it=subject.definition,
        )
        return [*blocks, Block("Estimator", sentence)], subject, target

    def _bias(self, subject: Estimator, target: Basic) -> tuple[list[Block], Derivation]:
        blocks, mean = subject.mean()
        line = mean.start - hold(target)
        start = Notation(r"\mathrm{bias}(#1)", (sp.Dummy(),), line)(subject.name)
        chain = self._sized(tidy(Derivation(start, self._sample.domain).equals(line).using(mean)))
        zero = decide(chain.last, "=", 0, chain.domain, dict(chain.bindings))
        chain = chain.equals(0) if zero.outcome == "holds" else chain
        needed = self._needed(chain)
        unbiased, biased = "So the estimator is unbiased.", "So the estimator is biased."
        if needed:
            unbiased = "This holds for {needed}, and the estimator is then unbiased."
            biased = "This holds for {needed}, and the estimator is then biased."
        unknown = self._bias_somewhere(chain, say(biased, needed=needed)) if zero.outcome == "unknown" else ""
        verdict = zero.say(holds=unbiased, fails=biased, unknown=unknown, needed=needed)
        return [*blocks, Block("Mean of the estimator", mean), Block("Bias", chain, verdict)], chain

    def _bias_somewhere(self, bias: Derivation, biased: Text) -> Text:
        """The verdict on a bias that vanishes for some parameters, sizes or constants."""
        for size in (sp.Rational(3, 7), sp.Rational(12, 5)):
            point = {x: between(ends, size + k) for k, (x, ends) in enumerate(self._law.ranges.items())}
            if any(condition.xreplace(point) is sp.false for condition in bias.domain.conditions):
                continue
            nonzero = decide(bias.last, "≠", 0, bias.domain, dict(bias.bindings) | point)
            if nonzero.outcome == "holds":
                return resting_on(biased, nonzero)
        sentence = "So the estimator is biased, unless this is 0 for every {names}."
        if needed := self._needed(bias):
            sentence = "This holds for {needed}, and the estimator is then biased, unless this is 0 for every {names}."
        return say(sentence, names=listed(self._law.ranges), needed=needed)

    def _needed(self, chain: Derivation) -> Text | None:
        """What a result asks of the sample beyond the givens, such as a size at which a moment is finite."""
        sample, least, claims = self._sample, 1, []
        for condition in sorted(chain.domain.conditions - sample.domain.conditions, key=str):
            sized = condition.xreplace({sample.n: sample.size})
            if not sized.is_Relational:
                continue
            if sized.free_symbols == {sample.n} and (sizes := sized.as_set() & S.Naturals).sup is S.Infinity:
                least = max(least, sizes.inf)
            elif decide(sized.lhs, sized.rel_op, sized.rhs, sample.domain).outcome != "holds":
                claims.append(Claim(sized.lhs, sized.rel_op, sized.rhs))
        claims += [Claim(sample.n, "≥", least)] if least > 1 else []
        return listed(claims) if claims else None

    def _proviso(self, chain: Derivation) -> Text | None:
        needed = self._needed(chain)
        return say("This holds for {needed}.", needed=needed) if needed else None

    def _sized(self, chain: Derivation) -> Derivation:
        n, size = self._sample.n, self._sample.size
        return tidy(chain.substitute({n: size})) if n != size and chain.expr.has(n) else chain

    def _solution(self, blocks: list[Block], chain: Derivation, title: str) -> Solution:
        chain = self._sized(chain)
        return Solution(*blocks, Block(title, chain, self._proviso(chain)), Answer.of(chain, title))

    @cached_property
    def _information(self) -> tuple[list[Block], Derivation]:
        law, sample = self._law, self._sample
        parameter, *others = law.ranges
        if others or sample.censored:
            raise InputError("the Fisher information is worked for one parameter and a sample without censoring")
        if theorems.fisher_information.missing(law.facts):
            raise InputError(f"the model is not regular: its support or a corner of its density moves with {parameter}")
        logarithm = law.logarithm(law.density)
        curvature = sp.diff(logarithm, parameter, 2)
        second = DerivativeOf(Call(sp.log, law.f(law.x)), parameter, 2)
        working = Derivation(second, law.inside).equals(DerivativeOf(logarithm, parameter, 2)).equals(curvature)
        parts, means = [], []
        for term, factor in sp.collect(sp.expand_mul(curvature), law.x, evaluate=False, exact=None).items():
            factor, rest = sp.factor(factor * term).as_independent(law.x, as_Add=False)
            means += [law.expectation(rest)] if rest.has(law.x) else []
            parts.append(scaled(factor, means[-1].start) if rest.has(law.x) else factor * rest)
        start = Notation("I_{#1}(#2)")(sample.n, parameter)
        cited = theorems.fisher_information(start, sample.n, law.f(law.x), parameter, law.total, facts=law.facts)
        chain = Derivation(start, sample.domain).by(cited, giving=Minus(hold(sample.n) * Plus(*parts)))
        blocks = [
            self._model,
            Block("Second derivative of the log-density", working),
            *map(Estimator.moment_block, means),
        ]
        return blocks, tidy(chain.using(*means) if means else chain)

    def __repr__(self) -> str:
        return f"<Sample of {self._sample.size} from {self._law.density}>"


def _support(law: Law) -> Text:
    """x ∈ [0, θ] for a density, and k = 1, 2, … for a mass function."""
    lower, upper = law.support
    if not law.discrete or lower.is_infinite:
        span = Claim(law.x, "∈", Span(lower, upper, bool(lower.is_infinite), bool(upper.is_infinite)))
        return say("whole {span}" if law.discrete else "{span}", span=span)
    first = Claim(law.x, "=", lower)
    if upper - lower in (1, 2):
        return listed([first, *(lower + k + 1 for k in range(upper - lower))], ", ")
    last = [] if upper.is_infinite else [upper]
    return listed([first, lower + 1, r"$\ldots$", *last], ", ")
