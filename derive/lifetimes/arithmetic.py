"""The last lines of a chain, from the numbers put in to the result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Basic

from derive.calculus import algebra
from derive.calculus.rewriting import without_idle
from derive.kernel.derivation import Derivation
from derive.kernel.distributions import Tabulated
from derive.kernel.justification import contains
from derive.kernel.meaning import meaning
from derive.kernel.notation import Named
from derive.kernel.numbers import decimal_places
from derive.kernel.rounding import rounded
from derive.kernel.written import Call, Claim, Minus, Over, Plus, Power, Rounded, Times, is_statement, replace, written

_LARGEST_FACTORIAL = 20


def shown(value: Any) -> Basic:
    """A value as it is put into a line: exactly if it is a fraction or holds symbols, else rounded."""
    return value if value.is_Rational else rounded(value)


def put_in(chain: Derivation, values: Mapping[Basic, Basic], because: Any = None) -> Derivation:
    """Substitutes those of `values` that the line holds. A value of 1 leaves no t/1 or 1 × t behind."""
    used = {x: value for x, value in values.items() if contains(chain.last, x)}
    giving = without_idle(replace(chain.last, used)) if 1 in used.values() else None
    line = replace(chain.last, used) if giving is None else giving
    if isinstance(line, Claim) and line.has(Rounded) and [sign for _, sign, _ in line.links] == ["="]:
        giving = Claim(line.args[0], "≈", line.args[-1])
    return chain.substitute(used, because, giving=giving)


def finished(chain: Derivation) -> Derivation:
    """Works out Γ(1 + 1/0.5) as 2!, tidies the line if that makes it much shorter, and ends in the number."""
    statement = is_statement(chain.last)
    tidier = {x: _gamma(x) for x in chain.last.atoms(Call) if x.function is sp.gamma}
    tidier |= {x: _gathered(x) for x in chain.last.atoms(Power) if _is_decay(x.args[0]) and x.args[1].is_Integer}
    tidier |= {x: Power(x.args[0], meaning(x.args[1])) for x in chain.last.atoms(Power) if _is_whole(x.args[1])}
    if (line := replace(chain.last, tidier)) != chain.last:
        chain = (chain.iff if statement else chain.equals)(without_idle(line))
    result = chain.last.args[-1] if statement else chain.last
    exact = meaning(result, chain.bindings)
    if not result.has(Rounded) and _reads_better(exact, result):
        chain = chain.iff(Claim(*chain.last.args[:-1], exact)) if statement else chain.equals(exact)
    return chain.evaluate() if not exact.free_symbols else chain


def _reads_better(exact: Basic, line: Basic) -> bool:
    """sympy's form is kept only if it is much shorter, and has not split (t/570)^0.5 or lost the sign of -ln p."""
    if exact.is_Rational or any(x.base.is_Rational or isinstance(x.base, sp.log) for x in exact.atoms(sp.Pow)):
        return False
    return _size(written(exact)) <= (0.9 if exact.free_symbols else 0.5) * _size(line)


def _is_whole(exponent: Basic) -> bool:
    """1/0.5"""
    return isinstance(exponent, Over) and not exponent.free_symbols and meaning(exponent).is_Integer


def _gamma(call: Call) -> Basic:
    argument = meaning(call.arguments[0])
    if argument.is_Integer and argument <= _LARGEST_FACTORIAL:
        return Call(sp.factorial, argument - 1)
    return Call(sp.gamma, argument) if argument.is_Rational and decimal_places(argument) is not None else call


def _is_decay(node: Basic) -> bool:
    return isinstance(node, Call) and node.function is sp.exp and isinstance(node.arguments[0], Minus)


def _gathered(power: Power) -> Basic:
    """exp(-x)³ as exp(-3x)."""
    (exponent,) = power.args[0].arguments[0].args
    factors = exponent.args if isinstance(exponent, Times) else [exponent]
    if factors[0].is_Rational and exponent.free_symbols:
        return Call(sp.exp, Minus(Times(power.args[1] * factors[0], *factors[1:])))
    return Call(sp.exp, Minus(Times(power.args[1], *factors)))


def _size(line: Basic) -> int:
    if line.is_Rational:
        return (3 if decimal_places(line) is None else 1) + (abs(line.p) * line.q).bit_length() // 30
    return 1 + sum(map(_size, line.args))


def tidied(line: Basic, *others: Basic) -> Basic:
    """The shortest of a few cheap ways to write a formula, or `line` itself if none is shorter."""
    if line.has(Rounded) or meaning(line).has(sp.Integral, sp.Piecewise, Tabulated):
        return line
    return turned(min([line, *map(algebra.tidied, (line, *others))], key=_size))


def turned(line: Basic) -> Basic:
    """-2/(t - 10) as 2/(10 - t), and -(t - b)/2 as (b - t)/2."""
    if isinstance(line, Minus) and isinstance(quotient := line.args[0], Over):
        for side in quotient.args:
            if isinstance(side, Plus) and isinstance(side.args[-1], Minus):
                other = Plus(side.args[-1].args[0], *(-meaning(x) for x in side.args[:-1]))
                return Over(*(other if x is side else x for x in quotient.args))
    return line


def added_up(line: Basic) -> Basic:
    """`line` with its sums of plain numbers worked out, and without its factors of 1 and terms of 0."""
    sums = [x for x in line.atoms(Plus) if not x.has(Rounded, Named, Call) and meaning(x).is_Rational]
    return without_idle(replace(line, {x: meaning(x) for x in sums}))


def minus_logarithm(survival: Basic) -> Basic:
    """-ln R, which is x where R is exp(-x)."""
    return survival.arguments[0].args[0] if _is_decay(survival) else -Call(sp.log, survival)
