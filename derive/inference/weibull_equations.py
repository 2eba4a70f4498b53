"""The likelihood equations of a Weibull sample with right censoring, derived for any data."""

from __future__ import annotations

from functools import cache

from sympy import Symbol, exp, log

from derive.inference.grounds import resting_on
from derive.kernel.blocks import Block, Formulas
from derive.kernel.derivation import Derivation
from derive.kernel.notation import Notation, function
from derive.kernel.sentences import inline
from derive.kernel.text import Text, say
from derive.kernel.written import (
    Call,
    Claim,
    DerivativeOf,
    Minus,
    Over,
    ProductOver,
    SumOver,
    Times,
    Written,
    hold,
    replace,
)

SCALE, SHAPE, _t = (Symbol(name, positive=True) for name in ("delta", "alpha", "t"))
_i, _n, _r = (Symbol(name, integer=True, positive=True) for name in "inr")
_time = Notation("t_{#1}", positive=True)(_i)

_survival = Call(exp, Minus(Over(_t, SCALE) ** SHAPE))
_density = Times(Over(SHAPE, SCALE), Over(_t, SCALE) ** (hold(SHAPE) - 1), _survival)
_R, _f = function("R(#1)", _t, _survival), function("f(#1)", _t, _density)
_SIGNS = {">": "positive", "<": "negative"}


def _ln(x: object) -> Written:
    return Call(log, x)


def plot_height(probability: object) -> Written:
    """The ordinate at which a probability of failure is plotted."""
    return _ln(Minus(_ln(1 - hold(probability))))


@cache
def straight_line() -> Text:
    height = plot_height(function("F(#1)", _t, 1 - _survival)(_t))
    return inline(Derivation(height).equals(SHAPE * _ln(_t) - SHAPE * _ln(SCALE)))


def _turning(factor: Written, total: Written, r: Symbol, best: Written) -> Text:
    """How the sign of the score for the scale, which is that of `factor`, changes at the `best` scale."""
    more, size = 1 + Symbol("u", positive=True), Symbol("S", positive=True)
    before, after = (
        Derivation(replace(factor, {total: size, hold(SCALE) ** SHAPE: size / r * times})) for times in (1 / more, more)
    )
    before, after = before.greater_than(0), after.less_than(0)
    sentence = say(
        "This passes from {before} to {after} at {best}, the best scale for a given shape. Next,",
        before=_SIGNS[before.relation],
        after=_SIGNS[after.relation],
        best=Claim(SCALE, "=", best),
    )
    return resting_on(sentence, before, after)


@cache
def likelihood_equations(censored: bool) -> tuple[Block, ...]:
    """From the model to δ as a function of α, and one equation g(α) = 0. Without censoring r is written n."""
    r = _r if censored else _n
    within = [_r <= _n] if censored else None

    def failed(term: Written) -> Written:
        return SumOver(term, _i, 1, r)

    def every(term: Written) -> Written:
        return SumOver(term, _i, 1, _n)

    product: Written = ProductOver(_f(_time), _i, 1, r)
    if censored:
        product = product * ProductOver(_R(_time), _i, hold(_r) + 1, _n)
    ratio, logs = Over(_time, SCALE), failed(_ln(_time))
    hazards = every(ratio**SHAPE)
    expanded = r * _ln(SHAPE) - Times(r, SHAPE, _ln(SCALE)) + (hold(SHAPE) - 1) * logs - hazards
    by_unit = failed(_ln(SHAPE) - SHAPE * _ln(SCALE) + (hold(SHAPE) - 1) * _ln(_time)) - hazards
    log_likelihood = (
        Derivation.define(r"\ell(\delta, \alpha)", _ln(product), assuming=within).equals(by_unit).equals(expanded)
    )
    ell = function(r"\ell(#1, #2)", (SCALE, SHAPE), expanded)(SCALE, SHAPE)

    powers = every(_time**SHAPE)
    total = function("S(#1)", SHAPE, powers)(SHAPE)
    by_scale = (
        Derivation(DerivativeOf(ell, SCALE), assuming=within)
        .equals(Minus(Over(Times(r, SHAPE), SCALE)) + Over(SHAPE, SCALE) * hazards)
        .equals(Over(SHAPE, SCALE) * (total / hold(SCALE) ** SHAPE - r))
    )
    best = (total / r) ** Over(1, SHAPE)
    g = Over(1, SHAPE) + Over(1, r) * logs - Over(1, total) * every(_time**SHAPE * _ln(_time))
    by_shape = (
        Derivation(DerivativeOf(ell, SHAPE), assuming=within)
        .equals(Over(r, SHAPE) - r * _ln(SCALE) + logs - every(ratio**SHAPE * _ln(ratio)))
        .substitute({SCALE: best}, say("{claim}", claim=Claim(hold(SCALE) ** SHAPE, "=", total / r)), giving=r * g)
    )
    order = (
        r"Let $t_1, \dots, t_r$ be the failure times and $t_{r+1}, \dots, t_n$ the censoring times. A failure "
        "contributes its density to the likelihood, and a censored unit its reliability, so the log-likelihood is"
        if censored
        else r"With failure times $t_1, \dots, t_n$, the log-likelihood is"
    )
    return (
        Block(
            "Weibull likelihood",
            r"The lifetimes are taken to be independent and Weibull, with scale $\delta$ and shape $\alpha$:",
            Formulas(Claim(_R(_t), "=", _survival), Claim(_f(_t), "=", _density)),
            order,
            log_likelihood,
        ),
        Block(
            "Likelihood equations",
            say("Write {total}. Then", total=Claim(total, "=", powers)),
            by_scale,
            _turning(by_scale.last.args[1], total, r, best),
            by_shape,
            say(
                r"Call the second factor $g(\alpha)$. It subtracts a weighted mean of the $\ln t_i$ that grows "
                r"with $\alpha$. So $g$ decreases, and its one root is where the likelihood is greatest."
            ),
        ),
    )
