"""Corrupted copies of a step, and a judge of them that shares no code with the kernel's check."""

import random

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.kernel import written as w
from derive.kernel.meaning import meaning

TURNED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤"}
QUANTITIES = (w.Plus, w.Times, w.Over, w.Power, w.Call, w.Root, w.Minus, w.Rounded, sp.Symbol, sp.Rational)


def mutants(step):
    """(kind, changed fields) with one sign, one constant, one exponent or one direction made wrong."""
    rng = random.Random(str(step.right))
    places = list(_places(step.right))
    for kind, change in (("sign", _sign), ("constant", _constant), ("exponent", _exponent), ("direction", _direction)):
        rng.shuffle(places)
        for path, node in places:
            if (changed := change(node)) is not None:
                yield kind, {"right": _put(step.right, path, changed)}
                break
    if step.relation in TURNED:
        yield "direction", {"relation": TURNED[step.relation]}


def _sign(node):
    if isinstance(node, w.Minus):
        return node.args[0]
    return w.Minus(node) if isinstance(node, QUANTITIES) or hasattr(node, "notation") else None


def _constant(node):
    if isinstance(node, w.Rounded):
        return node.func(node.args[0], node.shown + 2 * sp.Integer(10) ** node.place, *node.args[2:])
    if node.is_Rational:
        return node + 1 if node.is_Integer else node * sp.Rational(999, 1000)
    return None


def _exponent(node):
    return w.Power(node.args[0], w.Plus(node.args[1], 1)) if isinstance(node, w.Power) else None


def _direction(node):
    if isinstance(node, w.Claim) and str(node.args[1]) in TURNED:
        return w.Claim(node.args[0], TURNED[str(node.args[1])], *node.args[2:])
    return None


def _places(node, path=()):
    yield path, node
    if isinstance(node, w.Written) and not isinstance(node, w.Rounded | w.Elided):
        bound = isinstance(node, w.Binder | w.DerivativeOf)
        for index, part in enumerate(node.args):
            if not (bound and index == 1) and not (isinstance(node, w.LimitOf | w.DerivativeOf) and index > 1):
                yield from _places(part, (*path, index))


def _put(node, path, new):
    if not path:
        return new
    parts = list(node.args)
    parts[path[0]] = _put(parts[path[0]], path[1:], new)
    return w.written(node.func(*parts))


def is_harmless(step, change):
    """Whether the corrupted step happens to be true still, as 1² → 1³ and 1 < 2 → 1 < 3 are. sympy's evalf judges."""
    right, relation = change.get("right", step.right), change.get("relation", step.relation)
    if right.atoms(w.Rounded) and {x.shown for x in right.atoms(w.Rounded)} - {
        x.shown for x in step.right.atoms(w.Rounded)
    }:
        return False
    before, after = meaning(step.right, step.bindings), meaning(right, step.bindings)
    if relation == step.relation and before == after:
        return True
    if relation in "∈∉≠" or (relation in TURNED and not (step.theorems or step.earlier)):
        claim = w.Claim(step.left, relation, right)
        before, after = sp.true, meaning(w.replace(claim, {x: x.shown for x in claim.atoms(w.Rounded)}), step.bindings)
    elif relation != step.relation:
        return False
    elif relation == "⇒" and not step.theorems:
        before, after = sp.true, sp.Implies(meaning(step.left, step.bindings), after)
    both = sp.Tuple(before, after).replace(lambda x: isinstance(x, AppliedUndef), lambda x: 1 / (1 + sum(x.args) ** 2))
    # sympy takes a minute over an infinite sum, so those are cut short, and judged at the first points, near 1.
    both = both.xreplace({x: _first_terms(x) for x in both.atoms(sp.Sum) if x.limits[-1][2] is sp.oo})
    tries = 1 if not both.free_symbols else 3 if both.has(sp.Sum, sp.Integral) else 8
    points = step.domain.given(step.bindings).counting(both).points(both.free_symbols, tries=tries)
    return all(_same(*both.subs({x: sp.Rational(*v.as_integer_ratio()) for x, v in point.items()})) for point in points)


def _first_terms(series):
    index, first, _ = series.limits[-1]
    return sp.Add(*(series.function.subs(index, first + k) for k in range(120)))


def _same(one, other):
    if isinstance(other, sp.Rel) and not other.free_symbols:
        other = other.func(*(x.evalf(8, maxn=15) if x.has(sp.Integral) else x.evalf(20) for x in other.args))
    if not isinstance(one, sp.Expr):
        parts = zip(one.args, other.args, strict=False)
        return one == other or (type(one) is type(other) and bool(one.args) and all(_same(*pair) for pair in parts))
    one, other = (x.doit(integrals=False, sums=False).evalf(20) for x in (one, other))
    return one == other or bool(abs(one - other) <= 1e-12 * abs(one) + 1e-100)
