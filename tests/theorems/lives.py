"""Lifetimes whose ageing classes are decided numerically, from the shape of the cumulative hazard."""

from functools import cached_property

import numpy as np
from scipy import integrate

from tests.theorems.oracle import DUALS

AGES = np.arange(0.025, 12, 0.05)
SLACK = 1e-4
_FINE = np.linspace(0, 200, 100_001)


class Life:
    """`total` is the cumulative hazard, a function of arrays."""

    def __init__(self, total, family=""):
        self.total, self.family = total, family

    @classmethod
    def of(cls, law, family=""):
        return cls(lambda x: -law.logsf(x), family)

    @classmethod
    def stepped(cls, ages, rates, family=""):
        knots = [0, *ages, 1e13]
        return cls(lambda x: np.interp(x, knots, np.cumsum([0, *np.diff(knots) * rates])), family)

    def survival(self, x):
        return np.exp(-self.total(x))

    def hazard(self, x):
        return (self.total(x * (1 + 1e-6)) - self.total(x)) / (x * 1e-6)

    @cached_property
    def _tail_areas(self):
        return integrate.cumulative_trapezoid(self.survival(_FINE)[::-1], dx=_FINE[1], initial=0)[::-1]

    def residual(self, x):
        return np.interp(x, _FINE, self._tail_areas) / self.survival(x)

    @property
    def mean(self):
        return self._tail_areas[0]

    @cached_property
    def deviation(self):
        return np.sqrt(2 * integrate.trapezoid(self._tail_areas, _FINE) - self.mean**2)

    @cached_property
    def classes(self):
        """H is convex, star-shaped or superadditive, or the residual life is at most the mean; or the reverse."""
        total, some = self.total(AGES), AGES[:160:2]
        gaps = {
            "IHR": np.diff(total, 2) / 0.05,
            "IHRA": np.diff(total / AGES),
            "NBU": self.total(some[:, None] + some) - self.total(some[:, None]) - self.total(some),
            "NBUE": (1 - self.residual(AGES[total < 100]) / self.mean) / 50,
        }
        wearing = {name for name, gap in gaps.items() if gap.min() > -SLACK}
        return wearing | {DUALS[name] for name, gap in gaps.items() if gap.max() < SLACK}


EXPONENTIAL = Life.stepped([], [0.8], "Exponential")
# Each is in its class, and not in the next narrower one.
JUST = {
    "IHR": Life.stepped([1, 2], [1, 2, 3]),
    "IHRA": Life.stepped([1, 2], [1, 4, 3]),
    "NBU": Life.stepped([1, 1.5, 2], [0, 4, 1, 4]),
    "NBUE": Life.stepped([1, 2], [1, 4, 2]),
    "DHR": Life.stepped([1, 2], [3, 2, 1.6]),
    "DHRA": Life.stepped([1, 2], [4, 1, 2]),
    "NWU": Life.stepped([1, 2, 2.5], [4, 0, 4, 0.5]),
    "NWUE": Life.stepped([1, 2, 2.1], [2, 0.1, 3, 0.1]),
}
BATHTUB = Life.stepped([1, 2], [2, 0.2, 5])
# It is IHRA, and less reliable before its mean than any IHR lifetime can be.
DELAYED = Life.stepped([0.5, 0.55], [0, 11, 1])
LIVES = [*JUST.values(), EXPONENTIAL, BATHTUB, DELAYED]


def mixture(weights, lives):
    return Life(lambda x: -np.log(sum(weight * life.survival(x) for weight, life in zip(weights, lives, strict=True))))


def added(first, second):
    """The sum of two independent lifetimes: the first is taken to fail in the middle of a short step."""
    times = np.arange(0, 40, 0.0125)
    later = np.convolve(-np.diff(first.survival(times)), second.survival(times + 0.00625))[: len(times) - 1]
    return Life(lambda x: np.interp(x, times, -np.log(first.survival(times) + np.append(0, later))))


def burnt_in(life, duration, whole):
    start = 0 if whole else duration
    return Life(lambda x: life.total(np.maximum(x + start, duration)) - life.total(duration))
