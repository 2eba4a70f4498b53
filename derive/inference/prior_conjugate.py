"""Gamma and beta beliefs, which data turn into others of the same family."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

from sympy import Basic, S, Symbol, gamma

from derive.errors import InputError
from derive.inference import bayes_theorems as theorems
from derive.inference.bayes_data import Outcome, Quantity, assuming, raised
from derive.inference.grounds import resting_on
from derive.inference.prior_belief import Belief, Working, need_numbers, primes
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation, function, named
from derive.kernel.plain import plain
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide, inline
from derive.kernel.solution import Answer
from derive.kernel.text import Text, listed, say
from derive.kernel.theorems import Instance, case, conclude
from derive.kernel.written import (
    Call,
    Claim,
    IntegralOf,
    Over,
    Plus,
    Power,
    Rounded,
    Times,
    Written,
    hold,
    replace,
    written,
)

_PLOTTED = 160
_MOST_FACTORS = 4


class Conjugate(Belief):
    """Gamma(a, b), of shape a and rate b, for a failure rate; Beta(a, b) for a probability."""

    def __init__(self, quantity: Quantity, a: Basic, b: Basic, domain: Domain, before: Belief | None = None) -> None:
        super().__init__(quantity, domain & assuming([a, b]), before)
        quantity.apart(a, b)
        self.values, self.is_gamma = (a, b), quantity.is_rate
        self.everywhere = theorems.Values(IntegralOf, self.x, 0, quantity.top)
        self.family = "gamma" if self.is_gamma else "beta"
        own = not before and (a.free_symbols or b.free_symbols)
        self.a, self.b = (
            hold(v) if own else named(n + primes(self.updates), v) for n, v in zip("ab", (a, b), strict=True)
        )
        self.numbers = {written(x): rounded(v) for x, v in ((self.a, a), (self.b, b)) if written(x) != written(v)}
        self.factors = self._factors()
        self.density = function(rf"\pi(#1{self.given})", self.x, Times(*self.factors))
        law = Notation(rf"\text{{{self.family.title()}}}(#1,\,#2)")(rounded(a), rounded(b))
        self.law = Claim(named(quantity.letter + self.given), "∼", law)
        names = ("shape", "rate") if self.is_gamma else ("parameter a", "parameter b")
        self.answers = tuple(
            Answer(f"{self.stage} {name}", rounded(v), named(n + primes(self.updates)), domain=self.domain)
            for name, n, v in zip(names, "ab", (a, b), strict=True)
        )

    @classmethod
    def stated(
        cls,
        quantity: Quantity,
        a: Basic,
        b: Basic,
        *earlier: Block,
        typed: Basic | None = None,
        domain: Domain | None = None,
    ) -> Conjugate:
        """A prior. One that was `typed` as a density is shown to be of this family."""
        self = cls(quantity, a, b, domain or Domain())
        if typed is not None:
            self.factors = list(form.args) if isinstance(form := written(typed), Times) else [hold(form)]
        general = Times(self._constant(self.a, self.b), *self._kernel(self.a, self.b))
        if typed is None:
            shown = self.chain(self.density(self.x)).equals(general).equals(Times(*self.factors))
            items = [say("The prior is {law}, with {roles}:", law=self.law, roles=self._roles()), shown]
        else:
            shown = self.chain(self.density(self.x)).equals(typed)
            shown = shown.equals(general, self._values())
            items = [shown, say("So the prior is {law}, with {roles}.", law=self.law, roles=self._roles())]
        self.blocks = (*earlier, Block("Prior distribution", *items))
        return self

    def _roles(self) -> Text:
        a, b = (_stated(x, v) for x, v in zip((self.a, self.b), self.values, strict=True))
        return say("shape {a} and rate {b}" if self.is_gamma else "parameters {a} and {b}", a=a, b=b)

    def _values(self) -> Text:
        return listed((_stated(x, meaning(x)) for x in self.numbers), ", ")

    def _constant(self, a: Any, b: Any) -> Written:
        return Over(Times(*raised(b, a)), Call(gamma, a)) if self.is_gamma else Over(1, theorems.B(a, b))

    def _kernel(self, a: Written, b: Written) -> list[Written]:
        return self.quantity.kernel(a - 1, written(b) if self.is_gamma else b - 1)

    def _plain_kernel(self, a: Basic, b: Basic) -> list[Written]:
        return self.quantity.kernel(rounded(a - 1), rounded(b if self.is_gamma else b - 1))

    def _factors(self) -> list[Written]:
        a, b = self.values
        constant = self._constant(rounded(a), rounded(b))
        value = meaning(constant)
        if (a == 1 and self.is_gamma) or (value.is_Integer and value < 1000):
            constant = hold(rounded(value))
        elif b == 1 and self.is_gamma:
            constant = Over(1, Call(gamma, rounded(a)))
        return [*([] if value == 1 else [constant]), *self._plain_kernel(a, b)]

    def update(self, outcome: Outcome) -> Conjugate:
        (a, b), x = self.values, self.x
        new = Conjugate(self.quantity, a + outcome.first, b + outcome.second, self.domain & outcome.domain, self)
        likelihood, blocks = new.likelihood(outcome)
        product = Times(likelihood(x), self.density(x))
        constants = [f for f in (*outcome.constants, *self.factors) if x not in meaning(f).free_symbols]
        kernel = new._plain_kernel(*new.values)
        fused = new.chain(product).equals(Times(outcome.likelihood(), *[Times(*self.factors)] * bool(self.factors)))
        if meaning(Times(*self.factors)).has(x):
            if meaning(Times(*constants, *kernel)) != meaning(fused.last):
                constants = [*outcome.constants, *(f for f in self._factors() if x not in meaning(f).free_symbols)]
            if len(constants) > 1 and all(written(f).is_Rational for f in constants):
                constants = [hold(meaning(Times(*constants)))]
            fused = fused.equals(Times(*constants, *kernel))
        gains = (outcome.first, outcome.second)
        sums = [
            Claim(name, *_sum(old, gain), *_stated(name, old + gain).args[1:])
            for name, old, gain in zip((new.a, new.b), self.values, gains, strict=True)
        ]
        bayes = theorems.bayes_theorem(new.density(x), likelihood, self.density, x, self.everywhere)
        by_bayes = function(rf"\pi(#1{new.given})", x, bayes.right)(x)
        normalised = theorems.same_kernel(by_bayes, self.family, x, *new.values)
        new.blocks = (
            *blocks,
            Block(
                "Posterior distribution",
                say("By {bayes}, the posterior is proportional to likelihood × prior:", bayes=bayes.theorem),
                fused,
                say(
                    "Up to a constant this is {kernel}, the kernel of a {family} density, with",
                    kernel=Times(*new._kernel(new.a, new.b)),
                    family=self.family,
                ),
                Formulas(*sums),
                say("So {law}:", law=new.law),
                new.chain(by_bayes).by(normalised, giving=Times(*new.factors)),
            ),
        )
        return new

    def _average(self, g: Any) -> Written:
        return self.everywhere.total(g, self.density(self.x))

    def _with_numbers(self, chain: Derivation, worked: dict[Basic, Any] | None = None) -> Derivation:
        line = replace(chain.last, self.numbers | (worked or {}))
        return chain.equals(line, self._values())

    def _cited(self, instance: Instance) -> Derivation:
        return self.valued(self._with_numbers(self.chain(instance.left, Domain.of(instance.condition)).by(instance)))

    def mean(self) -> Working:
        result = theorems.gamma_belief_mean if self.is_gamma else theorems.beta_belief_mean
        return self.ending("mean", self._cited(result(self.name("E", self._average(self.x)), self.a, self.b)))

    def variance(self) -> Working:
        result = theorems.gamma_belief_variance if self.is_gamma else theorems.beta_belief_variance
        spread = self._average(Power(self.x, 2)) - Power(self._average(self.x), 2)
        return self.ending("variance", self._cited(result(self.name(r"\mathrm{Var}", spread), self.a, self.b)))

    def mode(self) -> Working:
        (a, b), name = self.values, self.name(r"\mathrm{mode}")
        cited = (theorems.gamma_belief_mode if self.is_gamma else theorems.beta_belief_mode)(name, self.a, self.b)
        needed = written(cited.condition)
        conditions = [needed] if self.is_gamma else list(needed.args)
        checks = [decide(left, sign, right, self.domain) for x in conditions for left, sign, right in x.links]
        outcomes = {x.outcome for x in checks}
        if "fails" not in outcomes:
            lead = "Provided that {above}," if "unknown" in outcomes else "Since {above},"
            sentence = say("{lead} the density has one peak:", lead=say(lead, above=listed(conditions)))
            return self.ending("mode", resting_on(sentence, *checks), self._cited(cited))
        need_numbers("a mode at an end of the range", *self.values[: len(conditions)])
        if not self.is_gamma and (a == b == 1 or (a < 1 and b < 1)):
            shape = "flat" if a == 1 else "U-shaped"
            raise InputError(
                f"the density of Beta({plain(written(a))}, {plain(written(b))}) is {shape}, so it has no single mode"
            )
        slope = (a - 1) / self.x - (b if self.is_gamma else (b - 1) / (1 - self.x))
        falls = decide(slope, "<", 0, self.domain)
        end = falls.choose(holds=S.Zero, fails=S.One)
        sentence = falls.say(
            holds="With {roles}, the density falls over its whole range, so the mode is at the end {end}.",
            fails="With {roles}, the density rises over its whole range, so the mode is at the end {end}.",
            roles=self._roles(),
            end=Claim(self.x, "=", end),
        )
        return [sentence], Answer(self.title("mode"), end, name)

    def limit(self, end: str, below: Basic) -> tuple[list[Any], Derivation]:
        result = theorems.gamma_belief_quantile if self.is_gamma else theorems.beta_belief_quantile
        instance = result(named(self.limit_name(end)), self.a, self.b, below)
        chain = self.chain(instance.left, assuming([below, 1 - below])).by(instance)
        doubled = {Times(2, x): rounded(2 * meaning(x)) for x in (self.a, self.b)}
        chain = self.valued(self._with_numbers(chain, doubled))
        return [chain], chain

    def predictive(self, template: str, argument: Basic, outcome: Outcome) -> Derivation:
        x, top = self.x, self.quantity.top
        averaged = self.averaged(template, argument, outcome.factors, self.density)
        a, b = (
            name + rounded(gain) if gain != 0 else name
            for name, gain in ((self.a, outcome.first), (self.b, outcome.second))
        )
        constants = [*outcome.constants, self._constant(self.a, self.b)]
        second = written(b) if self.is_gamma else _less_one(self.b, outcome.second)
        area = IntegralOf(Times(*constants, *self.quantity.kernel(_less_one(self.a, outcome.first), second)), x, 0, top)
        chain = self.chain(averaged.left, outcome.domain).by(averaged).equals(area)
        if self.is_gamma:
            chain = chain.by(theorems.gamma_kernel_area(constants, x, a, b))
            if outcome.first == 0:
                chain = chain.equals(Times(*raised(Over(self.b, b), written(self.a))))
        else:
            ratio = Times(*outcome.constants, Over(theorems.B(a, b), theorems.B(self.a, self.b)))
            chain = chain.by(theorems.beta_kernel_area(constants, x, a, b), giving=ratio)
            demands = outcome.first + outcome.second
            if outcome.first.is_Integer and demands.is_Integer and demands <= _MOST_FACTORS:
                above = [*_rising(self.a, outcome.first), *_rising(self.b, outcome.second)]
                ratio = Times(*outcome.constants, Over(Times(*above), Times(*_rising(Plus(self.a, self.b), demands))))
                chain = chain.equals(ratio, _recurrence())
                return self._with_numbers(chain, {x: rounded(meaning(x)) for x in ratio.atoms(Plus)}).evaluate()
        worked = {written(v): rounded(meaning(v)) for v in (a, b)}
        if self.is_gamma and outcome.first == 0 and self.values[0] == 1:
            worked[chain.last] = replace(Over(self.b, b), self.numbers | worked)
        return self._with_numbers(chain, worked).evaluate()

    def extent(self) -> tuple[float, float]:
        need_numbers("a plot", *self.values)
        a, b = map(float, self.values)
        mean = a / b if self.is_gamma else a / (a + b)
        sd = math.sqrt(a) / b if self.is_gamma else math.sqrt(mean * (1 - mean) / (a + b + 1))
        return max(0.0, mean - 4 * sd), min(float(self.quantity.top), mean + 4 * sd)

    def curve(self, lower: float, upper: float) -> tuple[tuple[float, float], ...]:
        a, b = map(float, self.values)

        def height(x: float) -> float:
            if self.is_gamma:
                return math.exp(a * math.log(b) - math.lgamma(a) + (a - 1) * math.log(x) - b * x)
            constant = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
            return math.exp(constant + (a - 1) * math.log(x) + (b - 1) * math.log1p(-x))

        return tuple((x, height(x)) for x in (lower + (upper - lower) * (i + 0.5) / _PLOTTED for i in range(_PLOTTED)))


def _stated(name: Written, value: Basic) -> Basic:
    """a = 4, or the author's own symbol alone."""
    if written(name) == written(value):
        return written(value)
    return Claim(name, "≈" if rounded(value).has(Rounded) else "=", rounded(value))


@cache
def _recurrence() -> Text:
    x = hold(Symbol("x", positive=True))
    return inline(Derivation(Call(gamma, x + 1)).equals(x * Call(gamma, x)))


def _rising(first: Written, count: Basic) -> list[Written]:
    return [first + i if i else first for i in range(count)]


def _less_one(name: Written, gain: Basic) -> Written:
    """The exponent name + gain - 1, with its numbers added up."""
    if gain.free_symbols:
        return name + gain - 1
    return name - 1 if gain == 0 else name if gain == 1 else name + (gain - 1)


def _sum(old: Basic, gain: Basic) -> list[Any]:
    if gain == 0 or (old + gain).free_symbols:
        return []
    exact = not any(rounded(x).has(Rounded) for x in (old, gain))
    return ["=" if exact else "≈", Plus(rounded(old), rounded(gain))]


def matched(quantity: Quantity, mean: Basic, sd: Basic) -> Conjugate:
    """The gamma or beta prior with an expert's mean and standard deviation."""
    own = mean.free_symbols or sd.free_symbols
    m, s = (hold(mean), hold(sd)) if own else (named("m", mean), named("s", sd))
    if quantity.is_rate:
        results = theorems.gamma_belief_mean, theorems.gamma_belief_variance
        formulas = [Over(Power(m, 2), Power(s, 2)), Over(m, Power(s, 2))]
    else:
        if (sd**2 < mean * (1 - mean)) is S.false:
            most = rounded((mean * (1 - mean)) ** S.Half)
            raise InputError(
                f"a beta prior of mean {plain(written(mean))} has a standard deviation below {plain(most)}"
            )
        results = theorems.beta_belief_mean, theorems.beta_belief_variance
        size = Over(Times(m, 1 - m), Power(s, 2)) - 1
        formulas = [Times(m, size), Times(1 - m, size)]
    numbers = {} if own else {m: rounded(mean), s: rounded(sd)}
    chains = [
        Derivation.define(n, f).equals(replace(f, numbers)).evaluate() for n, f in zip("ab", formulas, strict=True)
    ]
    moments = [conclude(result, case(m, *(chain.start for chain in chains))).right for result in results]
    targets = list(zip(moments, (m, Power(s, 2)), strict=True))
    domain = assuming([mean, sd])
    solved = [Derivation(moment, domain).equals(target) for moment, target in targets]
    sentence = say(
        "The prior is to have mean {m} and standard deviation {s}. Solving {equations} gives",
        m=_stated(named("m"), mean),
        s=_stated(named("s"), sd),
        equations=listed(map(inline, solved)),
    )
    block = Block("Matching the moments", sentence, *chains)
    return Conjugate.stated(quantity, chains[0].expr, chains[1].expr, block, domain=domain)
