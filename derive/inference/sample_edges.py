"""Samples of counts that all lie at one end of the support, for which the score equation may have no root."""

from __future__ import annotations

import sympy as sp
from sympy import Basic

from derive.inference.sample_statistics import Observations
from derive.kernel.sentences import order
from derive.kernel.text import Text, listed, say


def edge_cases(sample: Observations, score: Basic, parameter: Basic, root: Basic) -> tuple[Text, list[Text]]:
    """The sentence that leads to the `root` of the score, and one for each sample that it leaves out."""
    law, left_out = sample.law, {}
    for end in law.support if law.discrete and sample.data is None else ():
        if end.is_infinite:
            continue
        lower, upper = law.ranges[parameter]
        value = _all_at(sample, root, end)
        if value.is_finite is not False and not value.has(sp.nan) and value not in (lower, upper):
            continue
        moves = order(_all_at(sample, sample.multiplied_out(score, parameter), end), 0, sample.domain)
        edge = moves.choose(below=lower, above=upper, equal=None, unknown=None)
        left_out[end] = moves.say(
            below="If every observation is {end}, the likelihood only falls as {name} grows. {so}",
            above="If every observation is {end}, the likelihood only rises as {name} grows. {so}",
            equal="If every observation is {end}, the likelihood does not depend on {name}.",
            unknown="If every observation is {end}, this argument does not apply.",
            end=end,
            name=parameter,
            so=say("The formula then gives {edge}, the value that is best in the limit.", edge=edge)
            if edge is not None and edge.is_finite and edge == value
            else "There is then no estimate.",
        )
    if not left_out:
        return say("The score equation has one root:"), []
    ends = listed(left_out, ", or all ")
    return say("Unless the observations are all {ends}, the score equation has one root:", ends=ends), [
        *left_out.values()
    ]


def _all_at(sample: Observations, formula: Basic, end: Basic) -> Basic:
    sums = {symbol: sample.n * x.term.xreplace({sample.law.x: end}) for symbol, x in sample.held(formula).items()}
    return sp.cancel(formula.xreplace(sums))
