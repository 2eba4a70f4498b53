"""Oracles: judges of a theorem's conclusion that share no code with it, and the corruptions that they must catch.

An oracle is a generator named for its theorem's key. It yields pairs of a `case(…)` and a judge. The judge takes the
`Instance` that the theorem gives for that case, and says whether it is right. The truth comes from enumeration,
quadrature or seeded simulation, and is found once, outside the judge, since the judge also meets every corruption.
"""

import dataclasses
import math

import sympy as sp

from derive.kernel import written as w
from derive.kernel.meaning import meaning
from derive.kernel.rounding import value_of

ORACLES = {}
DUALS = {"IHR": "DHR", "IHRA": "DHRA", "NBU": "NWU", "NBUE": "NWUE"}
DUALS |= {dual: name for name, dual in DUALS.items()}
TURNED = w.REVERSED | {"∈": "∉", "∉": "∈"}


def oracle(cases):
    assert cases.__name__ not in ORACLES, cases.__name__
    ORACLES[cases.__name__] = cases
    return cases


def bound(at):
    return tuple((w.written(symbol), w.written(given)) for symbol, given in (at or {}).items())


def value(line, at=None):
    """A side of a conclusion as a float or a tuple, with its symbols at the values `at`."""
    return value_of(line, bound(at))


def is_true(statement, at=None):
    return bool(meaning(statement, bound(at)))


def close(found, truth, rel=1e-7, abs=0):
    if isinstance(truth, tuple | list):
        return len(found) == len(truth) and all(close(*pair, rel, abs) for pair in zip(found, truth, strict=True))
    return math.isclose(found, truth, rel_tol=rel, abs_tol=abs)


def gives(truth, at=None, relation="=", rel=1e-7, abs=0):
    """A judge: the condition is met, and the right side is `truth`. For a bound, give a case that attains it."""
    return lambda said: (
        said.relation == relation
        and (said.condition is None or is_true(said.condition, at))
        and close(value(said.right, at), truth, rel, abs)
    )


def excludes(at=None):
    """A judge: the conclusion would be wrong at these values, so its condition must fail."""
    return lambda said: said.condition is not None and not is_true(said.condition, at)


def corruptions(said, given):
    """{name: the conclusion with one constant, sign, direction or class changed}, outside what it was `given`."""
    handed = set(_handed([*given.objects, *given.more.values()]))
    found = {}
    if said.relation in TURNED:
        found["direction"] = dataclasses.replace(said, relation=TURNED[said.relation])
    if said.relation == "⇒":
        found["converse"] = dataclasses.replace(said, left=said.right, right=said.left)
    if said.relation in "=<≤>≥" and not isinstance(said.right, w.Span | w.Listing | w.Collection | w.Words):
        found["scale"] = dataclasses.replace(said, right=w.Times(sp.Rational(5, 4), said.right))
    sides = {name: getattr(said, name) for name in ("left", "right", "condition") if getattr(said, name) is not None}
    duals = {w.Words(name): w.Words(dual) for name, dual in DUALS.items()}
    found["every class"] = dataclasses.replace(said, **{name: w.replace(x, duals) for name, x in sides.items()})
    for name, side in sides.items():
        for path, node in _own_places(side, handed):
            if (changed := _changed(node)) is not None:
                found[f"{name} at {path}"] = dataclasses.replace(said, **{name: _put(side, path, changed)})
    return {name: x for name, x in found.items() if x != said}


def _handed(objects):
    for x in objects:
        if isinstance(x, tuple | list):
            yield from _handed(x)
        elif isinstance(x, sp.Basic) and w.written(x).args and not isinstance(x, w.Words):
            yield w.written(x)


def _own_places(node, handed, path=()):
    if node in handed:
        return
    yield path, node
    if isinstance(node, w.Written) and not isinstance(node, w.Rounded | w.Words):
        for index, part in enumerate(node.args):
            yield from _own_places(part, handed, (*path, index))


def _changed(node):
    if isinstance(node, w.Words):
        return w.Words(DUALS[node.text]) if node.text in DUALS else None
    if isinstance(node, w.Minus):
        return node.args[0]
    if isinstance(node, w.Claim) and str(node.args[1]) in TURNED:
        return w.Claim(node.args[0], TURNED[str(node.args[1])], *node.args[2:])
    return node + 1 if node.is_Rational else None


def _put(node, path, new):
    if not path:
        return new
    parts = list(node.args)
    parts[path[0]] = _put(parts[path[0]], path[1:], new)
    return w.written(node.func(*parts))
