"""The next move for one integral: splitting, linearity, the table, kernels, substitution and parts."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy import Basic, S

from derive.calculus.integral_ends import is_broken, is_finite, pieces, value_at
from derive.calculus.integral_moves import Move, NoRule, Setting, linear, planned, scaled
from derive.calculus.kernels import kernel
from derive.kernel.arrange import is_negative
from derive.kernel.deadline import bounded
from derive.kernel.meaning import meaning
from derive.kernel.written import Bar, Binder, Claim, IntegralOf, Minus, Plus, written

_MOST_TERMS = 40


def next_move(node: Binder, setting: Setting) -> Move | None:
    """What an integral or an evaluation bar becomes; None if no rule applies."""
    x = node.variable
    f = setting.read(node.body, x)
    limits = [setting.read(end) for end in node.limits]
    if isinstance(node, Bar):
        return _bar(f, x, limits, setting)
    if f == 0 or (limits and setting.same(limits[0], limits[1])):
        return Move(S.Zero)
    if limits:
        parts = pieces(f, x, limits[0], limits[1], setting)
        if len(parts) > 1 or is_broken(f, x):
            return Move(Plus(*(_integral(g, x, ends) for g, *ends in parts if g != 0)), prepares=True)
    constant, core = f.as_independent(x, as_Add=False)
    if (primitive := _from_table(core, x, limits, setting)) is not None:
        if core.is_Add:
            return Move(scaled(constant, _between(primitive, x, limits)))
        return Move(_between(constant * primitive, x, limits))
    if core.is_Add and (expanded := _expanded(core, x)) is not None and len(expanded.args) != len(core.args):
        return Move(scaled(constant, IntegralOf(expanded, x, *limits)), "multiplying out", prepares=True)
    if core.is_Add:
        return Move(scaled(constant, _term_by_term(core, x, limits)), "linearity", prepares=True)
    if limits and limits[0] == -limits[1] and core.subs(x, -x) == -core and core.has(sp.exp):
        return Move(S.Zero, "odd integrand")
    assert isinstance(node, IntegralOf)
    return (
        (kernel(node, f, setting) if limits else None)
        or _multiplied_out(constant, core, x, limits, setting)
        or _substitution(constant, core, x, limits, setting)
        or _rewritten(constant, core, x, limits)
        or _parts(constant, core, x, limits, setting)
    )


def _integral(f: Basic, x: Basic, limits: list[Basic]) -> Basic:
    constant, core = f.as_independent(x, as_Add=False)
    return scaled(constant, IntegralOf(core, x, *limits))


def _term_by_term(f: Basic, x: Basic, limits: list[Basic]) -> Basic:
    terms = [_integral(term, x, limits) for term in f.as_ordered_terms()]
    return Plus(*sorted(terms, key=lambda term: isinstance(term, Minus)))


def _between(primitive: Basic, x: Basic, limits: list[Basic]) -> Basic:
    if not limits:
        return written(primitive)
    if primitive.is_Add and all(map(is_negative, primitive.args)):
        return Minus(Bar(-primitive, x, *limits))
    return Bar(primitive, x, *limits)


def _bar(primitive: Basic, x: Basic, limits: list[Basic], setting: Setting) -> Move:
    sides = "-+" if setting.holds(limits[0] > limits[1]) else "+-"
    bottom, top = (value_at(primitive, x, end, side, setting) for end, side in zip(limits, sides, strict=True))
    if not is_finite(setting.value(top)) or not is_finite(setting.value(bottom)):
        raise NoRule
    if bottom == 0 or top == 0:
        return Move(Minus(bottom) if bottom.is_Add else top - bottom)
    if is_negative(top) and is_negative(bottom):
        return Move(Plus(-bottom, Minus(-top)))
    return Move(Plus(top, -bottom if is_negative(bottom) else Minus(bottom)))


def _from_table(f: Basic, x: Basic, limits: list[Basic], setting: Setting) -> Basic | None:
    """An antiderivative that a student knows by heart."""
    if not f.has(x):
        return f * x
    constant, f = f.as_independent(x, as_Add=False)
    if f.is_Add:
        terms = [_from_table(term, x, limits, setting) for term in f.args]
        return None if None in terms else constant * sp.Add(*terms)
    f = sp.powsimp(f)
    base, index = f.as_base_exp()
    if not index.has(x) and (line := linear(base, x)):
        if setting.same(index, -1):
            positive = limits and all(setting.holds(base.subs(x, end) >= 0) for end in limits)
            return constant * sp.log(base if positive or base.is_positive else sp.Abs(base)) / line[0]
        if not (len(limits) == 2 and (limits[1].is_infinite or setting.same(base.subs(x, limits[0]), 0))):
            setting.requires(sp.Ne(index, -1))
        return constant * base ** (index + 1) / (line[0] * (index + 1))
    if not base.has(x) and (line := linear(index, x)):
        slope = sp.factor_terms(line[0]) * sp.log(base)
        if not any(end.is_infinite for end in limits):
            setting.requires(sp.Ne(slope, 0))
        return constant * f / slope
    waves = {sp.sin: lambda u: -sp.cos(u), sp.cos: sp.sin, sp.sinh: sp.cosh, sp.cosh: sp.sinh}
    if f.func in waves and (line := linear(f.args[0], x)):
        return constant * waves[f.func](f.args[0]) / line[0]
    if index in (-1, -S.Half) and base.is_polynomial(x) and sp.degree(base, x) == 2:
        a, b, c = sp.Poly(base, x).all_coeffs()
        gap, centred = c - b**2 / (4 * a), x + b / (2 * a)
        if setting.holds(gap > 0) and index == -1 and setting.holds(a > 0):
            return constant * sp.atan(centred * sp.sqrt(a / gap)) / sp.sqrt(a * gap)
        if setting.holds(gap > 0) and index != -1 and setting.holds(a < 0):
            return constant * sp.asin(centred * sp.sqrt(-a / gap)) / sp.sqrt(-a)
    return None


def _expanded(f: Basic, x: Basic) -> Basic | None:
    """`f` multiplied out in `x` alone, so that a factor such as 1 - p stays whole."""
    terms = [S.One]
    for factor in sp.Mul.make_args(f):
        base, index = factor.as_base_exp()
        if base.is_Add and base.has(x) and index.is_Integer and 0 < index < _MOST_TERMS:
            for _ in range(index):
                inner = [y for part in base.args for y in sp.Add.make_args(_expanded(part, x) or part)]
                terms = list(sp.Add.make_args(sp.Add(*(a * b for a in terms for b in inner))))
                if len(terms) > 4 * _MOST_TERMS:
                    return None
        else:
            terms = [term * factor for term in terms]
    like: dict[Basic, Basic] = {}
    for term in terms:
        constant, core = term.as_independent(x, as_Add=False)
        core = sp.powsimp(core).replace(sp.exp, lambda power: sp.exp(sp.collect(power, x, sp.factor_terms)))
        like[core] = like.get(core, S.Zero) + constant
    return sp.Add(*(constant * core for core, constant in like.items())) if 1 < len(like) <= _MOST_TERMS else None


def _multiplied_out(constant: Basic, f: Basic, x: Basic, limits: list[Basic], setting: Setting) -> Move | None:
    expanded = _expanded(f, x)
    if expanded is None or _from_table(expanded, x, limits, setting) is None:
        return None
    return Move(scaled(constant, IntegralOf(expanded, x, *limits)), "multiplying out", prepares=True)


def _inner_functions(f: Basic, x: Basic) -> Iterator[tuple[Basic, Basic, Basic]]:
    """Each (g, u, h) for which f(x) dx is h(u) du with u = g(x)."""
    u = sp.Dummy(real=True)
    inner = [part.args[0] for part in f.atoms(sp.Function)] + [part.base for part in f.atoms(sp.Pow)]
    inner += [*f.atoms(sp.Function), *(part for part in f.atoms(sp.Pow) if part.exp is S.Half)]
    inner = [-g if g.could_extract_minus_sign() and not g.is_Add else g for g in inner if g.has(x)]
    for g in sorted(set(inner) - {x, f}, key=lambda g: (-sp.count_ops(g), sp.default_sort_key(g))):
        if linear(g, x):
            continue
        h = sp.powsimp(sp.factor_terms(f / sp.factor_terms(sp.diff(g, x)))).subs(g, u)
        if h.has(x):
            h = sp.powsimp(sp.expand_power_base(h, force=True))
        if not h.has(x):
            yield g, u, h
    for part in sorted(f.atoms(sp.Pow, sp.exp), key=sp.default_sort_key):
        base, index = part.as_base_exp()
        if (line := linear(base, x)) and line[1] != 0 and not index.has(x) and (f / part).is_polynomial(x):
            yield base, u, u**index * (f / part).subs(x, (u - line[1]) / line[0]) / line[0]
        if base is S.Exp1 and index.is_polynomial(x) and sp.degree(index, x) == 2 and (f / part).is_polynomial(x):
            a, b, c = sp.Poly(index, x).all_coeffs()
            if b != 0:
                centre, height = sp.factor(-b / (2 * a)), sp.cancel(c - b**2 / (4 * a))
                yield x - centre, u, (f / part).subs(x, u + centre) * sp.exp(height) * sp.exp(a * u**2)


def _substitution(constant: Basic, f: Basic, x: Basic, limits: list[Basic], setting: Setting) -> Move | None:
    for g, dummy, h in sorted(_inner_functions(f, x), key=lambda found: not found[2].has(found[1])):
        ends = [value_at(g, x, end, side, setting) for end, side in zip(limits, "+-", strict=False)]
        if not all(is_finite(end) or end in (sp.oo, -sp.oo) for end in ends):
            continue
        if ends and ends[0].is_infinite and ends[0] == ends[1]:
            return Move(Plus(*(_integral(constant * f, x, e) for e in ([limits[0], 0], [0, limits[1]]))), prepares=True)
        u = setting.fresh("uvwy", real=True)
        h, reason = constant * h.subs(dummy, u), setting.write(Claim(u, "=", g))
        if limits:
            if setting.holds(ends[0] > ends[1]):
                h, ends = -h, ends[::-1]
            return Move(_integral(h, u, ends), reason)
        lines = planned(IntegralOf(h, u), (IntegralOf,), lambda node: next_move(node, setting), setting)
        if lines and not lines[-1][0].has(IntegralOf):
            return Move(meaning(lines[-1][0]).subs(u, g), reason)
    return None


def _rewritten(constant: Basic, f: Basic, x: Basic, limits: list[Basic]) -> Move | None:
    if f.is_rational_function(x):
        form, reason = bounded(sp.apart, f, x), "partial fractions"
        if form is not None and not form.is_Add:
            form, reason = _expanded(f, x), "multiplying out"
    elif f.is_Pow and f.exp == 2 and f.base.func in (sp.sin, sp.cos):
        sign = 1 if f.base.func is sp.cos else -1
        form, reason = (1 + sign * sp.cos(2 * f.base.args[0])) / 2, "double angle"
    else:
        form, reason = _expanded(f, x), "multiplying out"
    if form is None or not form.is_Add:
        return None
    return Move(scaled(constant, IntegralOf(form, x, *limits)), reason, prepares=True)


def _parts(constant: Basic, f: Basic, x: Basic, limits: list[Basic], setting: Setting) -> Move | None:
    factors = sp.Mul.make_args(f)
    logs = [g for g in factors if g.as_base_exp()[0].func in (sp.log, sp.atan, sp.asin)]
    powers = [g for g in factors if g.is_polynomial(x)]
    if logs and not (logs[0].as_base_exp()[1].is_Integer and logs[0].as_base_exp()[1] > 0):
        return None
    u = logs[0] if logs else sp.Mul(*powers)
    if u == 1:
        return None
    v = _from_table(f / u, x, limits, setting)
    if v is None and not logs and (bell := sp.powsimp(f / u)).func is sp.exp:
        slope = sp.diff(bell.args[0], x) / x
        if not slope.has(x) and (u / x).is_polynomial(x):
            u, v = u / x, bell / slope
    if v is None or (not logs and v.has(sp.log, sp.atan, sp.asin)):
        return None
    rest = sp.powsimp(-v * sp.diff(u, x))
    result = Plus(_between(u * v, x, limits), *([_integral(rest, x, limits)] if rest != 0 else []))
    return Move(scaled(constant, result), "by parts")
