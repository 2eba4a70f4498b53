"""The method of moments."""

from __future__ import annotations

import sympy as sp
from sympy import Basic

from derive.errors import InputError, StepError
from derive.inference.grounds import resting_on
from derive.inference.sample_estimators import Estimator
from derive.inference.sample_law import factored
from derive.inference.sample_statistics import Observations, View
from derive.inference.sample_theorems import method_of_moments
from derive.kernel.blocks import Block, Formulas
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.rounding import rounded
from derive.kernel.sentences import decide
from derive.kernel.text import listed, say
from derive.kernel.written import Claim

_HIGHEST_ORDER = 4


def matched_moments(sample: Observations) -> tuple[list[Block], dict[Basic, Basic]]:
    """The working and the estimators, from the lowest moments that depend on the parameters."""
    law, names = sample.law, list(sample.law.ranges)
    if sample.censored:
        raise InputError("the method of moments needs a sample without censoring")
    moments: dict[Basic, Derivation] = {}
    blocks, claims = [], []
    for order in range(1, _HIGHEST_ORDER + 1):
        if len(moments) < len(names):
            moment = law.expectation(law.x**order)
            blocks.append(Estimator.moment_block(moment))
            if moment.expr.has(*names):
                moments[sample.summed(law.x**order)] = moment
                claims.append(method_of_moments(moment.last, sample.observation(View.ARBITRARY), sample.n, order).claim)
    unknowns = {name: sp.Dummy() for name in names}
    equations = [(moment.expr - total / sample.n).xreplace(unknowns) for total, moment in moments.items()]
    roots = bounded(sp.solve, equations, list(unknowns.values()), dict=True, check=False) or []
    candidates = [
        {name: factored(root[x]) for name, x in unknowns.items()} for root in roots if len(root) == len(names)
    ]
    found = [x for x in candidates if _recovers(sample, x, moments)]
    if len(found) != 1:
        raise InputError("the moment equations have no single solution in closed form")
    (estimators,) = found
    for name, estimator in estimators.items() if sample.data else ():
        value, (lower, upper) = sample.value(estimator), law.ranges[name]
        if not value.free_symbols and not (value.is_real and lower <= value <= upper):
            raise InputError(f"for these data the moment equations have no solution with {name} in {(lower, upper)}")
    working: Derivation | Formulas = Formulas(*claims)
    if len(names) == 1:
        working = sample.solved(claims[0], names[0], estimators[names[0]], "MM")
    pairs = (Claim(moment.start, "=", moment.last) for moment in moments.values())
    if len(names) == 1:
        title, sentence = "Moment equation", "By {result}, set {pairs} equal to the corresponding moment of the sample:"
    else:
        title, sentence = (
            "Moment equations",
            "By {result}, set {pairs} equal to the corresponding moments of the sample:",
        )
    return [*blocks, Block(title, say(sentence, pairs=listed(pairs), result=method_of_moments), working)], estimators


def impossible_observation(sample: Observations, estimators: dict[Basic, Basic]) -> Block | None:
    """A remark, if the fitted law cannot give one of the observed values."""
    if not sample.data:
        return None
    for end, relation, seen in zip(sample.law.support, "<>", (sample.ordered[0], sample.ordered[-1]), strict=True):
        if not end.has(*estimators):
            continue
        fitted = sample.value(end.xreplace(estimators))
        outside = decide(seen, relation, fitted, sample.domain)
        if outside.outcome == "holds":
            sentence = say(
                "The fitted law allows no value {side} {end}, yet {seen} was observed. The method of moments takes no "
                "account of the support, and here it gives a law under which the data are impossible.",
                side={"<": "below", ">": "above"}[relation],
                end=rounded(fitted),
                seen=rounded(seen),
            )
            return Block("Remark", resting_on(sentence, outside))
    return None


def root_as_estimator(equation: Block, estimator: Block) -> Block:
    """The two as one block that gives the root once, for when there are no data to put into it."""
    lead, (solved,) = equation.items[0], equation.derivations
    return Block(estimator.title, lead, Formulas(solved.start) if solved.steps else None, *estimator.items)


def _recovers(sample: Observations, estimators: dict[Basic, Basic], moments: dict[Basic, Derivation]) -> bool:
    """Whether a sample with exactly the moments of the law gives back its parameters."""
    exact = {total: sample.n * moment.expr for total, moment in moments.items()}
    try:
        for name, estimator in estimators.items():
            Derivation(estimator.xreplace(exact), sample.domain).equals(name)
    except StepError:
        return False
    return True
