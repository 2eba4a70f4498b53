"""A prior, the posterior that data make of it, and the questions that can be asked of either."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.errors import InputError
from derive.inference import prior_density, slips
from derive.inference.bayes_data import QUANTITIES, Outcome, Quantity, counted, observed
from derive.inference.prior_belief import Belief, Working
from derive.inference.prior_conjugate import Conjugate, matched
from derive.inference.prior_discrete import Discrete
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.figures import Plot
from derive.kernel.notation import Notation
from derive.kernel.numbers import exact
from derive.kernel.slips import ENDS_SWAPPED, F_FOR_R, SD_FOR_VARIANCE, Asked, Slip, prone_to
from derive.kernel.solution import Answer, Solution
from derive.kernel.text import say
from derive.kernel.written import Claim, Percent, Span


def _not_updated(asked: Asked) -> Iterator[Slip]:
    before = asked.owner._belief.before
    return slips.of_posterior(asked, None if before is None else type(asked.owner)(before))


class Prior:
    """What is believed about a parameter. Make one with `discrete`, `gamma`, `beta` or `from_density`.

    `of` says what the parameter is: a failure "rate", the "probability" that a demand fails, or the "reliability" on
    a demand. `update` returns the posterior, which answers the same questions and can be updated in its turn.
    """

    def __init__(self, belief: Belief, _unit: str = "") -> None:
        if not isinstance(belief, Belief):
            raise InputError("make a prior with Prior.discrete, Prior.gamma, Prior.beta or Prior.from_density")
        self._belief, self._unit = belief, _unit

    @classmethod
    def discrete(cls, probabilities: Any, *, of: str) -> Prior:
        """From a mapping of each possible value to its probability."""
        return cls(Discrete.stated(_quantity(of), probabilities))

    @classmethod
    def gamma(cls, *, shape: Any = None, rate: Any = None, mean: Any = None, sd: Any = None) -> Prior:
        """For a failure rate: from `shape` and `rate`, or matched to a `mean` and a standard deviation."""
        return cls(_conjugate(QUANTITIES["rate"], {"shape": shape, "rate": rate}, mean, sd))

    @classmethod
    def beta(cls, *, a: Any = None, b: Any = None, mean: Any = None, sd: Any = None, of: str = "probability") -> Prior:
        """For a probability: from `a` and `b`, or matched to a `mean` and a standard deviation."""
        quantity = QUANTITIES[givens.one_of(of, "of", "probability", "reliability")]
        return cls(_conjugate(quantity, {"a": a, "b": b}, mean, sd))

    @classmethod
    def from_density(cls, density: Any, *, of: str, between: Any = None, variable: Any = None) -> Prior:
        """From a formula that holds `between` two ends, or for every value. Its symbol is `variable`."""
        quantity, formula = _quantity(of), exact(density)
        if not isinstance(formula, sp.Expr):
            raise InputError(f"the density must be a sympy expression, not {density!r}")
        if variable is None and len(formula.free_symbols) > 1:
            raise InputError("the density holds several symbols: say which is the parameter with `variable=`")
        if variable is not None and not isinstance(variable, sp.Symbol):
            raise InputError(f"variable must be a symbol, not {variable!r}")
        own = formula.free_symbols if variable is None else {variable}
        quantity.apart(*(formula.free_symbols - own))
        formula = formula.xreplace(dict.fromkeys(own, quantity.symbol))
        return cls(prior_density.from_density(quantity, formula, _ends(quantity, between)))

    def update(self, test: Any = None, *, failures: Any = None, demands: Any = None, time: Any = None) -> Prior:
        """The posterior after a `LifeTest`, `failures` in `demands`, or Poisson `failures` in a `time`.

        A list of Poisson counts is for as many periods, each of length `time`.
        """
        outcome = observed(self._belief.quantity, test, failures, demands, time)
        if self._unit and outcome.unit not in ("", self._unit):
            raise InputError(f"the earlier data give a rate {self._unit}, and these {outcome.unit}: use one unit")
        return Prior(self._belief.update(outcome), self._unit or outcome.unit)

    @prone_to(_not_updated)
    def distribution(self) -> Solution:
        """The value is the two parameters of a gamma or beta, or the probabilities of a table in the order given."""
        return Solution(*self._belief.blocks, *self._belief.answers)

    @prone_to(_not_updated)
    def mean(self) -> Solution:
        """The Bayes estimate under squared error."""
        return self._estimate("mean", self._belief.mean())

    @prone_to(SD_FOR_VARIANCE, _not_updated)
    def variance(self) -> Solution:
        return self._belief.solution(f"{self._belief.stage} variance", self._belief.variance())

    @prone_to(_not_updated)
    def mode(self) -> Solution:
        return self._estimate("mode", self._belief.mode())

    @prone_to(ENDS_SWAPPED, slips.of_tails, _not_updated)
    def credible_interval(self, *, level: Any, side: str = "both") -> Solution:
        """Limits with equal tails, or with `side` "lower" or "upper" that one limit."""
        belief, inside = self._belief, givens.level(level, "the level")
        both = givens.one_of(side, "side", "both", "lower", "upper") == "both"
        tail = (1 - inside) / 2 if both else 1 - inside
        ends = {"L": tail, "U": 1 - tail}
        found = [belief.limit(end, below) for end, below in ends.items() if both or end == side[0].upper()]
        sentence = say(
            "{subject} {most}a {stage} probability of {tail} {where}.",
            subject="The limits leave" if both else "The limit leaves",
            most="at most " if isinstance(belief, Discrete) else "",
            stage=belief.stage.lower(),
            tail=tail,
            where={"both": "in each tail", "lower": "below it", "upper": "above it"}[side],
        )
        what = "credible interval" if both else f"{side} credible limit"
        title = say("{level} {what}", level=inside if inside.free_symbols else Percent(100 * inside), what=what)
        name = f"{what.capitalize()} for the {belief.quantity.name}"
        chains = [chain for _, chain in found]
        if both:
            answer = Answer(name, Span(*(x.last for x in chains)), belief.x, "∈", self._unit, domain=chains[0].domain)
        else:
            answer = Answer.of(chains[0], name, self._unit)
        return Solution(*belief.blocks, Block(title, sentence, *(x for items, _ in found for x in items)), answer)

    @prone_to(F_FOR_R, slips.of_predictive, _not_updated)
    def reliability(self, *, at: Any = None, demands: Any = None) -> Solution:
        """The predictive probability of no failure up to the time `at`, or in a number of `demands`."""
        if self._belief.quantity.is_rate and demands is None:
            if at is None:
                raise InputError("this prior is about a failure rate, so give the time `at`")
            at = givens.positive(at, "the time `at`")
        outcome = counted(self._belief.quantity, 0, demands, at)
        if at is None:
            return self._predictive("reliability", outcome, S.Zero, demands)
        sentence = say(
            r"Given $\lambda$, a unit lasts beyond {t} with probability {r}. Averaging over the {stage},",
            t=at,
            r=outcome.likelihood(),
            stage=self._belief.stage.lower(),
        )
        return self._averaged("reliability", sentence, f"R(#1{self._belief.given})", at, outcome)

    def probability_of(self, *, failures: Any, demands: Any = None, time: Any = None) -> Solution:
        """The predictive probability of exactly that many `failures` in `demands`, or in a `time`."""
        count = givens.count(failures, "failures")
        return self._predictive("probability", counted(self._belief.quantity, count, demands, time), count, demands)

    def figure(self) -> Plot:
        """The distribution, with those that came before it, for the `figure=` of a statement or a part."""
        stages = [self._belief]
        while stages[0].before:
            stages.insert(0, stages[0].before)
        extents = [stage.extent() for stage in stages]
        (near, far), discrete = extents[-1], isinstance(self._belief, Discrete)
        # A vague prior would squeeze the posterior into a line.
        reach = 2 * (far - near)
        lower = max(min(x for x, _ in extents), near - reach)
        upper = min(max(x for _, x in extents), far + reach)
        curves = tuple(stage.drawn(lower, upper, stage is self._belief) for stage in stages)
        if discrete:
            return Plot(curves, self._belief.x, "Probability", (lower, upper), (0.0, 1.0))
        return Plot(curves, self._belief.x, "Density", (lower, upper))

    def plot(self) -> Solution:
        """The distribution, followed by its `figure`."""
        title = "Prior and posterior" if self._belief.before else "The prior"
        return Solution(*self._belief.blocks, Block(title, self.figure()), *self._belief.answers)

    def _estimate(self, summary: str, working: Working) -> Solution:
        items, answer = working
        return self._belief.solution(f"{self._belief.stage} {summary}", (items, replace(answer, unit=self._unit)))

    def _predictive(self, what: str, outcome: Outcome, count: Basic, demands: Any) -> Solution:
        belief = self._belief
        sentence = say(
            "Let $N$ be the number of failures in {span}. Given {x} it is {law}, and {claim}. "
            "Averaging over the {stage},",
            span=say("a time of {t}", t=outcome.second)
            if demands is None
            else say("{m} demand" if demands == 1 else "{m} demands", m=outcome.first + outcome.second),
            x=belief.x,
            law="Poisson" if demands is None else "binomial",
            claim=Claim(Notation(rf"P(N = #1 \mid {belief.quantity.letter})")(count), "=", outcome.likelihood()),
            stage=belief.stage.lower(),
        )
        return self._averaged(what, sentence, f"P(N = #1{belief.given})", count, outcome)

    def _averaged(self, what: str, sentence: Any, template: str, argument: Basic, outcome: Outcome) -> Solution:
        title = f"{self._belief.stage} predictive {what}"
        chain = self._belief.predictive(template, argument, outcome)
        return self._belief.solution(title, ([sentence, chain], Answer.of(chain, title)))

    def __repr__(self) -> str:
        return f"<{self._belief.stage} of a {self._belief.quantity.name}>"


def _quantity(of: str) -> Quantity:
    return QUANTITIES[givens.one_of(of, "of", *QUANTITIES)]


def _conjugate(quantity: Quantity, parameters: dict[str, Any], mean: Any, sd: Any) -> Conjugate:
    present = [x is not None for x in (*parameters.values(), mean, sd)]
    if present == [True, True, False, False]:
        a, b = (givens.positive(value, f"the prior's {name}") for name, value in parameters.items())
        return Conjugate.stated(quantity, a, b)
    if present == [False, False, True, True]:
        centre = (givens.positive if quantity.is_rate else givens.level)(mean, "the prior's mean")
        return matched(quantity, centre, givens.positive(sd, "the prior's sd"))
    raise InputError(f"give either {' and '.join(parameters)}, or mean and sd")


def _ends(quantity: Quantity, between: Any) -> tuple[Basic, Basic]:
    if between is None:
        return S.Zero, quantity.top
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise InputError(f"between is a pair of ends, such as (0, 0.01), not {between!r}")
    lower = givens.number(between[0], "the lower end", at_least=0)
    if quantity.is_rate and between[1] in (sp.oo, float("inf")):
        return lower, sp.oo
    return lower, givens.number(
        between[1], "the upper end", above=lower, **({} if quantity.is_rate else {"at_most": 1})
    )
