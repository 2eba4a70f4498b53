"""The likelihood of a sample and its global maximum.

The maximum is found one parameter at a time. If the best value of the first is the same whatever the second is,
the two together are the global maximum.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Basic, Rational, S

from derive.errors import InputError, StepError
from derive.inference.grounds import resting_on
from derive.inference.sample_edges import edge_cases
from derive.inference.sample_law import Ends, between, factored
from derive.inference.sample_search import highest_point
from derive.inference.sample_statistics import INDEX, Observations, View, hatted
from derive.inference.sample_theorems import REGULAR, ml_estimator
from derive.kernel import evaluation as ev
from derive.kernel.blocks import Block
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.meaning import meaning
from derive.kernel.notation import function, named
from derive.kernel.rounding import rounded, value_of
from derive.kernel.text import Text, say
from derive.kernel.written import Call, Claim, DerivativeOf, ProductOver, Times, Written, replace

_MOST_TESTED = 20
_PROBES = (("1/900", "1/700"), ("1/3", "1/2"), ("1/5", "7"), ("2", "3"), ("800", "900"))


@dataclass(frozen=True)
class Maximum:
    """The working, and each parameter's estimator as a formula in the statistics or as a number found by search."""

    blocks: tuple[Block, ...]
    estimators: dict[Basic, Basic]
    numerical: bool = False


class Likelihood:
    """The likelihood of some observations, worked for arbitrary values of them."""

    def __init__(self, sample: Observations) -> None:
        self.sample, self.law = sample, sample.law
        self.parameters = tuple(self.law.ranges)
        if sample.censored and any(map(self.law.moves_support, self.parameters)):
            raise InputError("censored values cannot be used where the support depends on a parameter")
        self.survival = self.law.tail("R", upper=True) if sample.censored else None
        self.factors = [(self.law.density, False), *([(self.survival.expr, True)] if self.survival else [])]
        self.log = sp.Add(*(sample.summed(self.law.logarithm(f), censored) for f, censored in self.factors))

    def _name(self, letter: str, definition: Any) -> Written:
        slots = ", ".join(f"#{k + 1}" for k in range(len(self.parameters)))
        return function(f"{letter}({slots})", self.parameters, definition)(*self.parameters)

    def product(self, view: View) -> Written:
        sample = self.sample
        return Times(
            *(
                ProductOver(
                    replace(f, {self.law.x: sample.observation(view, censored)(INDEX)}),
                    INDEX,
                    1,
                    sample.m if censored else sample.n,
                )
                for f, censored in self.factors
            )
        )

    @cached_property
    def name(self) -> Written:
        return self._name("L", self.product(View.ARBITRARY))

    @cached_property
    def ell(self) -> Written:
        return self._name(r"\ell", self.sample.write(self.log))

    @cached_property
    def block(self) -> Block:
        sample, product = self.sample, self.product(View.ARBITRARY)
        chain = Derivation(self.name, sample.domain).equals(product, "independence")
        if (gathered := self._gathered()) is not None:
            chain = chain.equals(gathered)
        logarithm = Derivation(self._name(r"\ell", Call(sp.log, self.name)), sample.domain)
        logarithm = logarithm.equals(Call(sp.log, self.name)).equals(sample.write(self.log))
        opening = None
        if self.survival:
            opening = "A censored value $c_i$ contributes the probability of exceeding it, in place of the density."
        elif any(map(self.law.moves_support, self.parameters)):
            opening = "The likelihood is zero unless every observation lies in the support. Where they all do,"
        return Block("Likelihood", opening, self.survival, chain, logarithm)

    def _gathered(self) -> Basic | None:
        """The product with its powers gathered."""
        sample, x = self.sample, self.law.x
        powers = S.One
        products: dict[Basic, Basic] = {}
        for formula, censored in self.factors:
            count = sample.m if censored else sample.n
            for factor in sp.Mul.make_args(formula):
                base, exponent = factor.as_base_exp()
                if not base.has(x):
                    powers *= base ** sample.summed(exponent, censored)
                elif exponent.has(x):
                    return None
                else:
                    each = replace(base, {x: sample.observation(View.ARBITRARY, censored)(INDEX)})
                    products[stand_in := sp.Dummy(f"zz{len(products)}")] = ProductOver(each, INDEX, 1, count)
                    powers *= stand_in**exponent
        return (
            replace(sample.write(sp.powsimp(powers, combine="exp")), products) if powers != sp.Mul(*products) else None
        )

    @cached_property
    def maximum(self) -> Maximum:
        for first, *rest in itertools.permutations(self.parameters):
            stage = self._stage(first)
            if stage is None or any(self.sample.depends(stage[1], other) for other in rest):
                continue
            found = Maximum((self.block, stage[0]), {first: stage[1]})
            if not rest:
                return self._admitted(found)
            if second := self._stage(rest[0], first):
                estimators = found.estimators | {rest[0]: self.sample.put(second[1], found.estimators)}
                return self._admitted(Maximum((*found.blocks, second[0]), estimators))
        return self._searched()

    def conclusion(self) -> Text:
        """Cites the principle. For a short sample it is tested against values to either side of each estimate."""
        sample = self.sample
        sentence = say(
            "By {result}, the estimate is"
            if sample.data
            else "By {result}, the estimator is this function of the observed values:",
            result=ml_estimator,
        )
        if not sample.data or len(sample.data) > _MOST_TESTED or self.law.constants:
            return sentence
        best = [rounded(sample.value(self.maximum.estimators[x])) for x in self.parameters]
        height, tests = function(self.ell.notation.template, self.parameters, sample.value(self.log)), []
        for k, parameter in enumerate(self.parameters):
            at, (lower, upper) = Rational(value_of(best[k])), self.law.ranges[parameter]
            step = min(abs(at) or 1, at - lower, upper - at) / 64
            for rival in () if self.law.moves_support(parameter) else (at - step, at + step):
                cited = ml_estimator(height, best, [*best[:k], rival, *best[k + 1 :]])
                tests.append(Derivation(cited.left).by(cited))
        return resting_on(sentence, *tests)

    def _admitted(self, found: Maximum) -> Maximum:
        for parameter, estimator in found.estimators.items() if self.sample.data else ():
            value = self.sample.value(estimator)
            lower, upper = self.law.ranges[parameter]
            if not value.free_symbols and not (value.is_real and lower < value < upper):
                raise InputError(
                    f"for these data the likelihood has no maximum with {parameter} inside {(lower, upper)}: "
                    "it keeps rising towards the boundary"
                )
        if self.sample.data:
            best = {name: self.sample.value(x) for name, x in found.estimators.items()}
            # An estimate may be a sum over the whole sample, which is not to be worked again at each point.
            best |= {name: Rational(value_of(x)) for name, x in best.items() if x.is_number and not x.is_Rational}
            points = set(self.sample.data)
            if self.sample.is_long:
                points &= {self.sample.ordered[0], self.sample.ordered[-1], S.Zero}
            heights = (meaning(self.law.density, (*best.items(), (self.law.x, x))) for x in points)
            if any(height.is_zero or height.has(S.NaN, S.ComplexInfinity) for height in heights):
                raise InputError("the density is zero or infinite at one of the data, so the likelihood has no maximum")
        return found

    def _stage(self, parameter: Basic, after: Basic | None = None) -> tuple[Block, Basic] | None:
        """The best value of one parameter while any other is held fixed; None if no formula can be vouched for."""
        try:
            if self.law.moves_support(parameter):
                stage = self._at_boundary(parameter)
            elif self.law.has_corner(parameter):
                stage = self._at_median(parameter)
            else:
                stage = self._at_root(parameter)
        except StepError:
            return None
        if stage is None:
            return None
        opening = after and say(
            "That value of {first} is best whatever {second} is, so it remains to choose {second}.",
            first=after,
            second=parameter,
        )
        title = say("Maximum over {name}", name=parameter) if len(self.parameters) > 1 else "Maximum of the likelihood"
        return Block(title, opening, *stage[0]), stage[1]

    def _derivative(self, parameter: Basic, formula: Basic, order: int = 1) -> Derivation:
        return Derivation(DerivativeOf(self.ell, parameter, order), self.sample.domain).equals(
            self.sample.write(formula)
        )

    def _at_boundary(self, parameter: Basic) -> tuple[list[Any], Basic] | None:
        sample, (lower, upper) = self.sample, self.law.support
        score = sample.slope(self.log, parameter)
        if parameter not in (lower, upper) or (lower.has(parameter) and upper.has(parameter)) or sample.held(score):
            return None
        side = 0 if parameter == upper else 1
        far = self.law.support[side]
        if sample.data is None and self.law.ranges[parameter][side] != (
            self.law.ranges[far][side] if far in self.law.ranges else far
        ):
            return None  # The extreme observation could fall outside the parameter's range.
        slope = self._derivative(parameter, score)
        extreme = sample.largest if parameter == upper else sample.smallest
        slope = slope.less_than(0) if parameter == upper else slope.greater_than(0)
        sentence = {
            "<": "The score is never zero: the likelihood falls as {name} grows. But the likelihood is zero for "
            "{name} below the largest observation, so its maximum is on the boundary, at {extreme}.",
            ">": "The score is never zero: the likelihood rises as {name} grows. But the likelihood is zero for "
            "{name} above the smallest observation, so its maximum is on the boundary, at {extreme}.",
        }[slope.relation]
        return [slope, say(sentence, name=parameter, extreme=sample.write(extreme))], extreme

    def _at_median(self, parameter: Basic) -> tuple[list[Any], Basic] | None:
        sample = self.sample
        varying = [s for s, x in sample.held(self.log).items() if x.term.has(parameter)]
        distance = sp.Abs(self.law.x - parameter)
        if self.log.has(parameter) or len(varying) != 1 or sample.sums[varying[0]].term != distance or sample.censored:
            return None
        if sample.data is None and self.law.ranges[parameter] != self.law.support:
            return None
        falls = Derivation(sp.diff(self.log, varying[0]), sample.domain).less_than(0)
        sentence = say(
            "The log-likelihood has corners, and is greatest where {distances} is least. That sum falls while more "
            "observations lie above {name} than below, and rises once fewer do, so it is least at the median. In a "
            "sample of even size every value between the middle two does as well, and their midpoint is taken.",
            distances=sample.write(varying[0]),
            name=parameter,
        )
        return [resting_on(sentence, falls)], sample.median

    def _at_root(self, parameter: Basic) -> tuple[list[Any], Basic] | None:
        sample = self.sample
        score = sample.slope(self.log, parameter)
        plain = sample.multiplied_out(score, parameter)
        if any(x.term.has(parameter) for x in sample.held(plain).values()):
            return None
        roots = [root for root in roots_of(plain, parameter) if self._may_be_inside(root, parameter)]
        if len(roots) != 1 or (sample.data is None and self._leaves_range(roots[0], parameter)):
            return None
        (root,) = roots
        equation = sample.solved(Claim(sample.write(score), "=", 0), parameter, root)
        curvature = sample.slope(score, parameter)
        second = self._derivative(parameter, curvature, 2)
        at_root = factored(sample.multiplied_out(curvature, parameter).xreplace({parameter: root}))
        if sample.data and sample.value(at_root).is_positive:
            return None
        if sample.data is None and not all(self._probes(at_root, (-S.Infinity, S.Zero))):
            return None
        if all(_is_negative(term, self) for term in sp.Add.make_args(curvature)):
            check = ["It is the maximum, since the log-likelihood is concave:", second.less_than(0)]
        else:
            there = function(r"\ell''(#1)", parameter, DerivativeOf(self.ell, parameter, 2))
            at = Derivation(there(named(hatted(parameter).notation.template, sample.write(root))), sample.domain)
            check = [
                "It is the only stationary point, and the second derivative there is negative, so it is the maximum:",
                second,
                at.equals(sample.write(at_root)).less_than(0),
            ]
        one_root, edges = edge_cases(sample, score, parameter, root)
        return [self._derivative(parameter, score), one_root, equation, *check, *edges], root

    def _probes(self, expr: Basic, allowed: Ends) -> list[bool]:
        """Whether `expr` is `allowed`, for pairs of observations from all over the support."""
        sample, law = self.sample, self.law
        others = {
            x: between(ends, Rational(1, 2000) if law.support[0] == x else S.Half) for x, ends in law.ranges.items()
        }
        others |= {x: S(3) for x in law.constants}
        ends = (law.support[0].xreplace(others), law.support[1].xreplace(others))
        lower, upper = map(float, allowed)
        inside = []
        for sizes in _PROBES:
            pair = [between(ends, Rational(size)) for size in sizes]
            sums = {s: sp.Add(*(x.term.xreplace({law.x: at}) for at in pair)) for s, x in sample.held(expr).items()}
            try:
                inside.append(
                    bool(
                        lower
                        <= ev.number(expr.xreplace(sums).xreplace(others | {sample.n: S(2), sample.m: S(2)}))
                        <= upper
                    )
                )
            except (ev.Undefined, ev.Undecided):
                inside.append(False)
        return inside

    def _may_be_inside(self, root: Basic, parameter: Basic) -> bool:
        if self.sample.data and not (value := self.sample.value(root)).free_symbols and value.is_real:
            lower, upper = self.law.ranges[parameter]
            if lower < value < upper:
                return True
        return any(self._probes(root, self.law.ranges[parameter]))

    def _leaves_range(self, root: Basic, parameter: Basic) -> bool:
        return not all(self._probes(root, self.law.ranges[parameter]))

    def _searched(self) -> Maximum:
        sample, law = self.sample, self.law
        if REGULAR not in law.facts:
            raise InputError(
                "the maximum may lie on a boundary or at a corner of the likelihood, and could not be located"
            )
        if sample.data is None or law.constants:
            raise InputError(
                "no formula was found that gives the maximum of the likelihood for every sample: "
                "give `data`, and numbers for any constants, for a numerical one"
            )
        for free, *rest in itertools.permutations(self.parameters):
            stage = self._stage(rest[0]) if rest else None
            if rest and stage is None:
                continue
            profile = {rest[0]: stage[1]} if stage else {}
            height = sample.value(sample.put(self.log, profile) if profile else self.log)
            is_location = any(x.has(free) and x.has(law.x) for x in law.density.atoms(sp.Add))
            best, peaks = highest_point(height, free, law.ranges[free], sample.data if is_location else ())
            score = self._derivative(free, sample.slope(self.log, free))
            opening = (
                say("With {other} at that value, the score equation", other=rest[0]) if rest else "The score equation"
            )
            sentence = say(
                "{opening} is solved numerically. A scan of the whole range of {name} finds {peaks} at {best}.",
                opening=opening,
                name=free,
                best=rounded(best),
                peaks="one peak of the likelihood," if peaks == 1 else f"{peaks} peaks of the likelihood, the highest",
            )
            estimators = {free: best} | {name: sample.put(x, {free: best}) for name, x in profile.items()}
            blocks = (self.block, *(stage[:1] if stage else ()), Block("Numerical maximum", score, sentence))
            return self._admitted(Maximum(blocks, estimators, numerical=True))
        raise InputError(
            "neither likelihood equation can be solved for its parameter, so the maximum could not be located; "
            "for a Weibull law, use LifeTest(…).weibull_fit()"
        )


def roots_of(expr: Basic, symbol: Basic) -> list[Basic]:
    """All the zeros of `expr`, if they have short closed forms; else none."""
    above = sp.numer(sp.together(expr))
    if above.is_polynomial(symbol) and (poly := sp.Poly(above, symbol)).degree() == 1:
        return [factored(-poly.nth(0) / poly.nth(1))]
    unknown = sp.Dummy()
    found = (
        bounded(
            sp.solve,
            above.xreplace({symbol: unknown}),
            unknown,
            cubics=False,
            quartics=False,
            simplify=False,
            check=False,
        )
        or []
    )
    return [] if any(root.has(sp.LambertW, sp.CRootOf) or sp.count_ops(root) > 30 for root in found) else found


def _is_negative(term: Basic, likelihood: Likelihood) -> bool:
    try:
        Derivation(likelihood.sample.write(term), likelihood.sample.domain).less_than(0)
    except StepError:
        return False
    return True
