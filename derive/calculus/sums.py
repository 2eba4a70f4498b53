"""The working of sums: written out, telescoping, powers, geometric, binomial and exponential."""

from __future__ import annotations

import dataclasses

import sympy as sp
from sympy import Basic, S
from sympy.functions.combinatorial.numbers import stirling

from derive.calculus import divergence, theorems
from derive.calculus.integral_ends import is_finite, limit
from derive.calculus.integral_moves import (
    NO_CLOSED_FORM,
    Move,
    NoRule,
    Setting,
    Working,
    followed,
    linear,
    planned,
    scaled,
    with_definitions,
)
from derive.errors import InputError, StepError
from derive.kernel.deadline import bounded
from derive.kernel.derivation import Derivation
from derive.kernel.sentences import inline
from derive.kernel.solution import Solution
from derive.kernel.text import say
from derive.kernel.written import (
    Binder,
    Claim,
    Minus,
    Plus,
    Power,
    ProductOver,
    SumOver,
    Times,
    abridged,
    replace,
    written,
)

__all__ = ["add_up", "explain_sum", "work"]

_KINDS = (SumOver, ProductOver)
_FEW_TERMS = 5
_MOST_WRITTEN_OUT = 300
_LARGEST_DENOMINATOR = 10**15


def add_up(chain: Derivation) -> Derivation:
    """The chain with every sum and product in its last line worked. See `work` for the sentences."""
    return work(chain).with_a_value(chain.last, SumOver)


def work(chain: Derivation) -> Working:
    """As `add_up`, and says whether a closed form was found, on what conditions, or why there is none."""
    chain = with_definitions(chain, SumOver)
    for rule in (_next_move, _in_one_step):
        setting = Setting(chain)
        try:
            lines = planned(chain.last, _KINDS, lambda node: rule(node, setting), setting)  # noqa: B023
            if not (lines[-1][0] if lines else chain.last).has(*_KINDS):
                return Working(followed(chain, lines, setting), setting.notes())
        except (NoRule, StepError):
            pass
        if rule is _next_move and (divergent := divergence.of_series(chain)) is not None:
            return divergent
    note = NO_CLOSED_FORM if chain.expr.free_symbols else "No closed form was found, so it is evaluated numerically."
    return Working(chain, (say(note),), closed=False)


def explain_sum(total: Basic, assuming: object = None) -> Solution:
    """A sympy `Sum` or `Product`, or an expression that holds some, as a worked solution."""
    return work(Derivation(total, assuming)).solution("Sum" if written(total).has(SumOver) else "Product")


def _next_move(node: Binder, setting: Setting) -> Move | None:
    if len(node.limits) == 1:
        return _written_out(node, list(node.limits[0].args))
    k = node.variable
    first, last = map(setting.read, node.limits)
    count = setting.value(last - first + 1)
    if count.is_number and count < 0:
        raise InputError(f"the upper limit of {node} is below its lower limit")
    indices = (
        [setting.value(first) + i for i in range(count)] if count.is_Integer and count <= _MOST_WRITTEN_OUT else None
    )
    move = None
    if count.free_symbols and first not in (0, 1):
        setting.requires(last >= first)
    if isinstance(node, SumOver) and not first.is_infinite and (indices is None or count > _FEW_TERMS):
        move = _by_formula(node, setting.read(node.body, k), first, last, setting)
    return move or (None if indices is None else _written_out(node, indices))


def _term_at(node: Binder, index: Basic) -> Basic:
    term = replace(node.body, {node.variable: index})
    return replace(term, {x: x.args[0] for x in term.atoms(Power) if x.args[1] == 1})


def _written_out(node: Binder, indices: list[Basic]) -> Move:
    terms = abridged(_term_at(node, i) for i in indices)
    return Move(Plus(*terms) if isinstance(node, SumOver) else Times(*terms))


def _by_formula(node: SumOver, f: Basic, first: Basic, last: Basic, setting: Setting) -> Move | None:
    k = node.variable
    constant, core = f.as_independent(k, as_Add=False)
    if not f.has(k):
        return None if last.is_infinite else Move(scaled(f, last - first + 1))
    if core.is_polynomial(k):
        return None if last.is_infinite else _polynomial(node, f, first, last, setting)
    if move := _telescoping(node, constant, core, first, last, setting):
        return move
    if core.is_Add:
        return _term_by_term(constant, core.as_ordered_terms(), k, first, last)
    factors = sp.Mul.make_args(core)
    weight = sp.Mul(*(x for x in factors if x.is_polynomial(k)))
    counting = [x for x in factors if x.has(sp.binomial, sp.factorial)]
    powers = sp.Mul(*(x for x in factors if not x.is_polynomial(k) and x not in counting))
    ratio = _ratio(powers, k)
    if ratio is None or len(counting) > 1:
        return None
    if not counting:
        return _geometric(node, f, weight, ratio, first, last, setting)
    (coefficient,) = counting
    binomial = isinstance(coefficient, sp.binomial) and coefficient.args == (last, k)
    if not (binomial or (coefficient == 1 / sp.factorial(k) and last.is_infinite)) or not first.is_Integer:
        return None
    if first != 0:
        return _from_zero(f, k, first, last)
    if weight != 1:
        return _moment(constant, weight, coefficient, powers, k, last, setting)
    if binomial:
        lower = sp.Mul(*(x.base for x in sp.Mul.make_args(powers) if x.is_Pow and x.exp == last - k))
        a = ratio * lower
        outside = constant * sp.powsimp(powers / (a**k * lower ** (last - k)), force=True)
        if outside.has(k):
            outside = constant * powers.subs(k, 0) / lower**last
        if outside == 1:
            return Move.by(theorems.binomial_theorem(k, a, lower, last), node, setting)
        return Move(scaled(outside, SumOver(coefficient * a**k * lower ** (last - k), k, 0, last)), prepares=True)
    outside = constant * powers.subs(k, 0)
    if outside == 1:
        return Move.by(theorems.exponential_series(k, ratio), node, setting)
    return Move(scaled(outside, SumOver(ratio**k * coefficient, k, 0, last)), prepares=True)


def _term_by_term(constant: Basic, terms: list[Basic], k: Basic, first: Basic, last: Basic) -> Move:
    parts = [term.as_independent(k, as_Add=False) for term in terms]
    sums = Plus(*(scaled(factor, SumOver(core, k, first, last)) for factor, core in parts))
    return Move(scaled(constant, sums), "linearity", prepares=True)


def _polynomial(node: SumOver, f: Basic, first: Basic, last: Basic, setting: Setting) -> Move | None:
    k = node.variable
    if sp.degree(f, k) > 3:
        return None
    if f not in (k, k**2, k**3):
        return _term_by_term(S.One, [c * k**power for (power,), c in sp.Poly(f, k).terms()], k, first, last)
    if first in (0, 1):
        return Move.by(theorems.sum_of_powers(k, int(sp.degree(f, k)), last, first == 0), node, setting)
    if first.is_negative:
        return None
    return Move(SumOver(f, k, 1, last) - SumOver(f, k, 1, first - 1), prepares=True)


def _telescoping(node: SumOver, constant: Basic, f: Basic, first: Basic, last: Basic, setting: Setting) -> Move | None:
    k = node.variable
    form = bounded(sp.apart, f, k) if f.is_rational_function(k) and not f.is_Add else f
    if form is None or not form.is_Add or len(form.args) != 2:
        return None
    for one, other in (form.args, form.args[::-1]):
        for gap in (1, 2, 3):
            if sp.cancel(one.subs(k, k + gap) + other) != 0:
                continue
            if form != f:
                split = SumOver(Plus(one, other), k, first, last)
                return Move(scaled(constant, split), "partial fractions", prepares=True)
            heads = [one.subs(k, first + i) for i in range(gap)]
            tails = [
                limit(other, k, last, "-", setting) if last.is_infinite else other.subs(k, last - i) for i in range(gap)
            ]
            if all(map(is_finite, heads + tails)):
                return Move(scaled(constant, Plus(*heads, *(_signed(x) for x in tails if x != 0))), "telescoping")
    return None


def _signed(term: Basic) -> Basic:
    return Minus(-term) if term.could_extract_minus_sign() else term


def _ratio(powers: Basic, k: Basic) -> Basic | None:
    """r, if `powers` is a constant times rᵏ."""
    ratio = S.One
    for factor in sp.Mul.make_args(powers) if powers != 1 else ():
        base, index = factor.as_base_exp()
        if base.has(k) or (line := linear(index, k)) is None:
            return None
        ratio *= base ** line[0]
    return ratio


def _geometric(
    node: SumOver, f: Basic, weight: Basic, ratio: Basic, first: Basic, last: Basic, setting: Setting
) -> Move | None:
    k = node.variable
    if not last.is_infinite:
        if weight != 1 or setting.same(ratio, 1):
            return None
        return Move.by(theorems.geometric_sum(k, f.subs(k, first), ratio, first, last), node, setting)
    series = theorems.geometric_series(k, f.subs(k, first), ratio, first)
    if weight == 1:
        return Move.by(series, node, setting)
    setting.requires_all(series.condition)
    if not first.is_Integer or first < 0:
        return None
    orders = _falling(weight, k)
    outside = (f / weight).subs(k, 0)
    if first != 0 and any(weight.subs(k, i) != 0 for i in range(first)):
        return _from_zero(f, k, first, last)
    if outside == 1 and list(orders.values()) == [1]:
        (order,) = map(sp.Integer, orders)
        # The terms before the theorem's first are zero.
        cited = theorems.geometric_moment(k, ratio, order)
        return Move.by(dataclasses.replace(cited, left=SumOver(cited.left.body, k, first, last)), node, setting)
    sums = [scaled(c, SumOver(_falling_power(k, j) * ratio**k, k, 0, last)) for j, c in orders.items()]
    return Move(scaled(outside, Plus(*sums)), prepares=True)


def _from_zero(f: Basic, k: Basic, first: Basic, last: Basic) -> Move | None:
    if not 0 < first <= _FEW_TERMS:
        return None
    missing = [Minus(term) for i in range(first) if (term := f.subs(k, i)) != 0]
    return Move(Plus(SumOver(f, k, 0, last), *missing), prepares=True)


def _falling_power(k: Basic, order: int) -> Basic:
    return sp.Mul(*(k - i for i in range(order)))


def _falling(weight: Basic, k: Basic) -> dict[int, Basic]:
    """The coefficients of a polynomial in 1, k, k(k - 1), …, highest first."""
    terms = sp.Poly(weight, k).terms()
    orders = range(terms[0][0][0], -1, -1)
    return {j: c for j in orders if (c := sp.Add(*(a * stirling(n, j) for (n,), a in terms))) != 0}


def _moment(
    constant: Basic, weight: Basic, coefficient: Basic, powers: Basic, k: Basic, last: Basic, setting: Setting
) -> Move:
    """k(k - 1)⋯ cancels against k!, and the index is shifted to start again from 0."""
    orders = _falling(weight, k)
    if len(orders) > 1:
        terms = [c * _falling_power(k, j) * coefficient * powers for j, c in orders.items()]
        split = Plus(*(scaled(c, _falling_power(k, j)) for j, c in orders.items()))
        identity = inline(Derivation(setting.write(weight)).equals(setting.write(split), "splitting"))
        return Move(_term_by_term(constant, terms, k, S.Zero, last).result, identity, prepares=True)
    ((order, factor),) = orders.items()
    j = setting.fresh("jim", integer=True)
    reason = Claim(j, "=", k - order)
    if last.is_infinite:
        ratio = _ratio(powers, k)
        outside = constant * factor * powers.subs(k, order)
        return Move(scaled(outside, SumOver(ratio**j / sp.factorial(j), j, 0, last)), reason, prepares=True)
    setting.requires(last >= order)
    body = sp.binomial(last - order, j) * powers.subs(k, j + order)
    outside = constant * factor * _falling_power(last, order)
    return Move(scaled(outside, SumOver(body, j, 0, last - order)), reason, prepares=True)


def _in_one_step(node: Binder, setting: Setting) -> Move | None:
    if len(node.limits) != 2:
        return None
    k = node.variable
    limits = (k, *map(setting.read, node.limits))
    found = bounded(sp.summation if isinstance(node, SumOver) else sp.product, setting.read(node.body, k), limits)
    if isinstance(found, sp.Piecewise):
        found, condition = found.args[0]
        if not isinstance(condition, sp.Rel) or not setting.requires(condition):
            return None
    if found is None or not is_finite(found) or found.has(sp.Sum, sp.Product, sp.hyper, sp.exp_polar):
        return None
    # Hundreds of terms added up exactly are no closed form, and their digits would fill the page.
    is_long = any(x.q > _LARGEST_DENOMINATOR for x in found.atoms(sp.Rational))
    return None if is_long and found.is_number else Move(found)
