"""Small systems beside a plain Python account of when they work, and enumeration over their states."""

import itertools
import math
from fractions import Fraction

import pytest
from sympy import Max, Min, symbols

from derive.systems import System, k_out_of_n, parallel, series


class Enumerated:
    """`works` takes the set of working components."""

    def __init__(self, system, works):
        self.system, self.works, self.names = system, works, system.components
        sizes = range(len(self.names) + 1)
        self.states = [frozenset(up) for size in sizes for up in itertools.combinations(self.names, size)]
        self.p = {name: Fraction(9 - at, 11) for at, name in enumerate(self.names)}

    def minimal(self, enough):
        return {up for up in self.states if enough(up) and not any(enough(up - {name}) for name in up)}

    def paths(self):
        return self.minimal(self.works)

    def cuts(self):
        return self.minimal(lambda down: not self.works(set(self.names) - down))

    def chance(self, up, p):
        return math.prod(p[name] if name in up else 1 - p[name] for name in self.names)

    def reliability(self, p):
        return sum(self.chance(up, p) for up in self.states if self.works(up))


def by_paths(paths):
    return Enumerated(System.from_paths(paths), lambda up: any(set(path) <= up for path in paths))


def sensors():
    X1, X2, X3, X4 = symbols("X1:5")
    system = System.from_structure(Min(Max(X1, X2), Max(X3, X4)))
    return Enumerated(system, lambda up: bool(up & {1, 2} and up & {3, 4}))


CASES = {
    "one component": lambda: Enumerated(series(1), lambda up: 1 in up),
    "series": lambda: Enumerated(series(3), lambda up: len(up) == 3),
    "parallel with names": lambda: Enumerated(parallel("pump A", "válvula & 50%"), bool),
    "sensors": sensors,
    "2 out of 4": lambda: Enumerated(k_out_of_n(2, 4), lambda up: len(up) >= 2),
    "nested vote": lambda: Enumerated(
        series(1, k_out_of_n(2, 2, 3, series(4, 5))), lambda up: 1 in up and (2 in up) + (3 in up) + ({4, 5} <= up) >= 2
    ),
    "repeated": lambda: Enumerated(parallel(series(1, 2), series(1, 3)), lambda up: 1 in up and len(up) > 1),
    "bridge": lambda: by_paths([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]),
    "irrelevant": lambda: by_paths([{1, 2}, {1, 2, 3}]),
}


@pytest.fixture(scope="session", params=CASES)
def case(request):
    return CASES[request.param]()


@pytest.fixture(scope="session")
def enumerated():
    return by_paths


@pytest.fixture(scope="session")
def two_pairs():
    return sensors().system
