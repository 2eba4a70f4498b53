"""A `sympy.stats` variable as a density or a list of masses, and an event as stretches of its range."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Basic, S

from derive.calculus.integral_moves import Setting, linear
from derive.errors import InputError
from derive.kernel.deadline import bounded
from derive.kernel.meaning import meaning
from derive.kernel.notation import Notation
from derive.kernel.written import Call, Claim, Over, Power, Times, Words, hold, replace, written

_POSITIVE = {"rate", "std", "lamda", "alpha", "beta", "k", "theta", "xm", "sigma"}
Stretch = tuple[Basic, Basic, bool, bool]
"""Two ends, and whether each is left out."""


@dataclass(frozen=True)
class Law:
    """The distribution of `name`: a `density` in `variable` between two ends, or `masses` as (value, chance)."""

    name: Basic
    claim: Claim
    variable: Basic
    density: Basic = S.One
    lower: Basic = -S.Infinity
    upper: Basic = S.Infinity
    discrete: bool = False
    masses: tuple[tuple[Basic, Basic], ...] = ()
    normal: tuple[Basic, ...] = ()
    """The mean and the standard deviation, if it is normal."""
    conditions: tuple[Basic, ...] = ()

    @classmethod
    def of_normal(cls, name: Basic, mean: Basic, sd: Basic, letter: str = "x") -> Law:
        x = sp.Symbol(letter, real=True)
        density = written(sp.exp(-((x - mean) ** 2) / (2 * sd**2)) / (sd * sp.sqrt(2 * sp.pi)))
        claim = _claim(name, "Normal", [mean, sd if sd == 1 else Power(sd, 2) if sd.is_Atom else sd**2])
        return cls(name, claim, x, density, normal=(mean, sd), conditions=(sd > 0,))

    def weighted(self, g: Basic) -> Basic:
        """The density, with a function of the variable in front."""
        if g == 1:
            return self.density
        weight = replace(g, {self.name: self.variable})
        if isinstance(self.density, Over) and self.density.args[0] == 1:
            return Over(weight, self.density.args[1])
        return Times(weight, self.density)

    def has_shorter_complement(self, first: Basic, last: Basic) -> bool:
        """Whether the values from `first` to `last` are an upper tail with more terms than the rest."""
        below = first - self.lower
        return bool(last == self.upper and below.is_Integer and below > 0 and (last - first >= below) is not S.false)


def law_of(variable: Any, in_use: Iterable[Basic]) -> Law:
    """The law of a random symbol, with typed decimals made exact. Its variable is none of the symbols `in_use`."""
    given = getattr(variable.pspace, "distribution", None)
    if given is None or not hasattr(given, "set") or any(x.has(type(variable)) for x in given.args):
        raise InputError(f"{variable} needs a distribution of one variable, whose parameters are not random")
    given = given.xreplace({x: meaning(x) for x in given.atoms(sp.Float)})
    name = sp.Symbol(variable.symbol.name, real=True)
    family = type(given).__name__.removesuffix("Distribution")
    taken = {str(x) for x in (*given.free_symbols, *in_use)} | {name.name}
    letter = next(x for x in (name.name.lower(), *"xuvwyzs") if x not in taken)
    if family == "Normal":
        return Law.of_normal(name, given.mean, given.std, letter)
    parameters = dict(zip(given._argnames, given.args, strict=False))
    conditions = [x > 0 for key, x in parameters.items() if key in _POSITIVE and x.is_Symbol]
    if "p" in parameters and parameters["p"].is_Symbol:
        conditions += [parameters["p"] > 0, parameters["p"] < 1]
    if family == "Uniform":
        conditions.append(given.left < given.right)
    shown = given.args[: {"Binomial": 2, "Bernoulli": 1}.get(family)]
    claim = Claim(name, "∼", Words("the given distribution"))
    if family.isalpha() and "Handmade" not in family and family != "DiscreteUniform":
        claim = _claim(name, family, shown)
    k = sp.Symbol(letter, integer=True)
    law = Law(name, claim, k, discrete=True, conditions=tuple(conditions))
    if family == "Binomial" and (given.succ, given.fail) == (1, 0) and given.p not in (0, 1):
        n, p = shown
        density = Times(Call(sp.binomial, n, k), Power(p, k), Power(1 - p, hold(n) - k))
        return dataclasses.replace(law, density=density, lower=S.Zero, upper=n)
    if variable.pspace.is_Finite:
        if given.is_symbolic:
            raise InputError(f"the values of {variable} cannot be listed while their number is a symbol")
        masses = sorted(given.dict.items(), key=lambda pair: sp.default_sort_key(pair[0]))
        return dataclasses.replace(law, masses=tuple((sp.sympify(x), sp.sympify(mass)) for x, mass in masses))
    region = given.set
    if variable.pspace.is_Discrete and (region in (S.Naturals, S.Naturals0) or getattr(region, "step", 0) == 1):
        density = written(given.pdf(k))
        if family == "Poisson":
            density = Over(Times(sp.exp(-given.lamda), Power(given.lamda, k)), Call(sp.factorial, k))
        return dataclasses.replace(law, density=density, lower=region.inf, upper=region.sup)
    if not variable.pspace.is_Continuous or not isinstance(region, sp.Interval):
        raise InputError(f"{variable} must take its values in an interval, or in a run of whole numbers")
    x = sp.Symbol(letter, **{"positive" if region.start.is_nonnegative else "real": True})
    density = 1 / (given.right - given.left) if family == "Uniform" else given.pdf(x)
    density = density.replace(sp.beta, lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b))
    if family == "Weibull":
        scale, shape = given.args
        ratio = Over(x, scale)
        density = Times(Over(shape, scale), Power(ratio, shape - 1), Call(sp.exp, -Power(ratio, shape)))
    return dataclasses.replace(
        law, variable=x, density=written(density), lower=region.start, upper=region.end, discrete=False
    )


def _claim(name: Basic, family: str, parameters: Any) -> Claim:
    slots = r",\,".join(f"#{place}" for place, _ in enumerate(parameters, 1))
    return Claim(name, "∼", Notation(rf"\text{{{family}}}({slots})")(*parameters))


def stretches(event: Basic, law: Law, setting: Setting) -> list[tuple[Basic, Basic]]:
    """The first and last value of each stretch of the law's range on which `event` happens."""
    found = []
    for lower, upper, left_open, right_open in _solved(event, law.name, setting):
        if law.discrete:
            lower = lower if lower.is_infinite else _whole(lower, left_open)
            upper = upper if upper.is_infinite else -_whole(-upper, right_open)
        lower = law.lower if setting.holds(lower <= law.lower) or not setting.requires(lower >= law.lower) else lower
        upper = law.upper if setting.holds(upper >= law.upper) or not setting.requires(upper <= law.upper) else upper
        if (law.discrete or lower != upper) and setting.requires(lower <= upper):
            found.append((lower, upper))
    return found


def _whole(end: Basic, left_out: bool) -> Basic:
    """The first whole number from `end` on."""
    return sp.floor(end) + 1 if left_out else sp.ceiling(end)


def _solved(event: Basic, name: Basic, setting: Setting) -> list[Stretch]:
    if event in (S.true, S.false):
        return [(-S.Infinity, S.Infinity, True, True)] * bool(event)
    if event.free_symbols == {name}:
        region = bounded(event.as_set)
        parts: Any = region.args if isinstance(region, sp.Union) else [] if region is S.EmptySet else [region]
        periodic = event.has(sp.sin, sp.cos, sp.tan, sp.Mod)
        if not periodic and all(isinstance(part, sp.Interval | sp.FiniteSet) for part in parts):
            points = [(x, x, False, False) for part in parts if isinstance(part, sp.FiniteSet) for x in part]
            return points + [(x.start, x.end, bool(x.left_open), bool(x.right_open)) for x in parts if x.is_Interval]
    lower, upper, left_open, right_open = -S.Infinity, S.Infinity, True, True
    for part in sp.And.make_args(event):
        line = linear(part.lhs - part.rhs, name) if isinstance(part, sp.Rel) else None
        if line is None or part.rel_op == "!=":
            raise InputError(f"the values of {name} for which {event} could not be found")
        end, strict = -line[1] / line[0], part.rel_op in "<>"
        above = (">" in part.rel_op) == setting.requires(line[0] > 0)
        if (above or part.rel_op == "==") and setting.requires(end >= lower):
            lower, left_open = end, strict or (end == lower and left_open)
        if (not above or part.rel_op == "==") and setting.requires(end <= upper):
            upper, right_open = end, strict or (end == upper and right_open)
    return [(lower, upper, left_open, right_open)]
