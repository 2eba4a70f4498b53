"""The likelihood of an exponential life test, and its maximum. The working is in symbols, so it serves all data."""

from __future__ import annotations

from functools import cache

from sympy import Symbol, exp, log

from derive.inference.grounds import resting_on
from derive.inference.parameters import RATE
from derive.inference.theorems import likelihood_kernel, ml_rate
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, function, named
from derive.kernel.sentences import inline
from derive.kernel.text import say
from derive.kernel.theorems import case, conclude
from derive.kernel.written import (
    Call,
    Claim,
    DerivativeOf,
    Minus,
    Over,
    Power,
    ProductOver,
    SumOver,
    Times,
    Written,
    replace,
)

_i, _j, _r, _m = (Symbol(name, integer=True, positive=True) for name in "ijrm")
_TOTAL = named(r"\tilde{t}", Symbol("total", positive=True))
_LOG = function(r"\ell(#1)", RATE, Call(log, likelihood_kernel(_r, _TOTAL)))(RATE)
_EXPANDED = Times(_r, Call(log, RATE)) - Times(RATE, _TOTAL)
_SCORE = Over(_r, RATE) - _TOTAL
_CURVATURE = Minus(Over(_r, Power(RATE, 2)))


def _survival(time: Written) -> Written:
    return Call(exp, Minus(Times(RATE, time)))


@cache
def likelihood(censored: bool, replacement: bool) -> Block:
    failed, running = Notation("t_{#1}", positive=True)(_i), Notation("c_{#1}", positive=True)(_j)
    product, total = ProductOver(Times(RATE, _survival(failed)), _i, 1, _r), SumOver(failed, _i, 1, _r)
    sentence = "Each of the $r$ units that failed contributes the density at its age $t_i$"
    if censored:
        product, total = product * ProductOver(_survival(running), _j, 1, _m), total + SumOver(running, _j, 1, _m)
        sentence += ", and each of the $m$ that did not, the probability of outlasting its running time $c_j$"
    sentence += ". Replacements count as units, aged from their fitting." if replacement else "."
    working = (
        Derivation(function("L(#1)", RATE, product)(RATE))
        .equals(product, "independence")
        .equals(likelihood_kernel(_r, total))
        .equals(likelihood_kernel(_r, named(r"\tilde{t}", total)), "total time on test")
    )
    return Block("Likelihood", sentence, working)


@cache
def _root() -> Derivation:
    root = named(r"\hat{\lambda}", RATE)
    stated = conclude(ml_rate, case(root, _r, _TOTAL)).claim
    return Derivation(Claim(replace(_SCORE, {RATE: root}), "=", 0)).iff(stated)


@cache
def _slopes() -> tuple[Derivation, Derivation]:
    first = Derivation(DerivativeOf(_LOG, RATE)).equals(_SCORE)
    return first, Derivation(DerivativeOf(_LOG, RATE, 2)).equals(_CURVATURE).less_than(0)


@cache
def maximum() -> Block:
    return Block(
        "Maximum of the likelihood",
        Derivation(_LOG).equals(_EXPANDED),
        _slopes()[0],
        "The score equation has one root:",
        _root(),
        "It is the maximum, since the log-likelihood is concave:",
        _slopes()[1],
    )


@cache
def maximum_in_brief() -> Block:
    sentence = say(
        "The log-likelihood {log} is concave, so it is greatest where its slope is zero:",
        log=inline(Derivation(_LOG).equals(_EXPANDED)),
    )
    return Block("Maximum of the likelihood", resting_on(sentence, *_slopes()), _root())
