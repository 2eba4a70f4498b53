"""The parameters in control, estimated from preliminary samples."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from sympy import Add, Basic, Integer, sqrt

from derive.charts.constants import LARGEST_RANGE_SAMPLE, c4, c4_formula, d2
from derive.charts.monitoring import entries, retained
from derive.charts.process import MU0, SIGMA, SIGMA0, SIZE, Given, Process, observations
from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.blocks import Block
from derive.kernel.derivation import Derivation
from derive.kernel.notation import named
from derive.kernel.rounding import rounded
from derive.kernel.text import listed, say
from derive.kernel.written import Elided, Plus, Root, abridged, hold, replace

_MEANS = {"range": r"\bar{R}", "sd": r"\bar{S}", "variance": r"\overline{S^2}", "moving range": r"\overline{MR}"}
_WORDS = {"sd": "standard deviation"}
_REASONS = {
    "range": "The range of a sample has mean {mean}, where {constant} is the mean range of {n} standard normals.",
    "sd": "The standard deviation of a sample of size {n} has mean {mean}.",
    "variance": "The variance of a sample has mean {mean}.",
    "moving range": "A moving range is the range of two successive observations, and has mean {mean}.",
}
_LEFT_OUT = {
    "sample": ("The estimates leave out sample {which}.", "The estimates leave out samples {which}."),
    "observation": (
        "The estimates leave out observation {which}, and every moving range that it enters.",
        "The estimates leave out observations {which}, and every moving range that they enter.",
    ),
}


def sample_mean(sample: list[Basic]) -> Basic:
    return Add(*sample) / len(sample)


def sample_range(sample: list[Basic]) -> Basic:
    return max(sample) - min(sample)


def sample_variance(sample: list[Basic]) -> Basic:
    mean = sample_mean(sample)
    return Add(*((x - mean) ** 2 for x in sample)) / (len(sample) - 1)


def sample_sd(sample: list[Basic]) -> Basic:
    return sqrt(sample_variance(sample))


def moving_ranges(data: Any) -> list[Basic]:
    series = observations(data, "the observations")
    if len(series) < 2:
        raise InputError("a moving range needs at least two observations")
    return [abs(b - a) for a, b in pairwise(series)]


def check_size(n: Basic, spread: str) -> None:
    """Refuses a sample size for which this measure of spread has no value."""
    if (n - 2).is_negative:
        raise InputError(
            f"a sample's {_WORDS.get(spread, spread)} needs n of at least 2, not {n}: one observation shows no spread; "
            "use IndividualsChart and MovingRangeChart for single observations"
        )
    if spread == "range" and (n - LARGEST_RANGE_SAMPLE).is_positive:
        raise InputError(f"the range is worked out for n up to {LARGEST_RANGE_SAMPLE}; use the standard deviation")


def from_samples(data: Any, spread: str, exclude: Iterable[int], *, with_mean: bool) -> Process:
    """From samples of one size, by the mean "range", "sd" or "variance" of those not numbered in `exclude`."""
    samples = [observations(x, f"sample {i}") for i, x in enumerate(entries(data, "the samples"), 1)]
    n = len(samples[0])
    for number, sample in enumerate(samples, 1):
        if len(sample) != n:
            raise InputError(f"the samples must have one size: sample 1 has {n} and sample {number} has {len(sample)}")
    check_size(Integer(n), spread)
    measure = {"range": sample_range, "sd": sample_sd, "variance": sample_variance}[spread]
    kept = retained(samples, exclude)
    mean = _average(r"\overline{\overline{X}}", [sample_mean(x) for x in kept.values()]) if with_mean else None
    process = _estimated(mean, _average(_MEANS[spread], [measure(x) for x in kept.values()]), spread, Integer(n))
    return _with_data(process, samples, kept, "sample")


def from_observations(data: Any, exclude: Iterable[int], *, with_mean: bool) -> Process:
    """From single observations in order, by their mean moving range. An excluded one takes both its ranges with it."""
    series = observations(data, "the observations")
    kept = retained(series, exclude)
    ranges = [x for number, x in enumerate(moving_ranges(series), 1) if number in kept and number + 1 in kept]
    if not ranges:
        raise InputError("no two successive observations are left, so there is no moving range to estimate from")
    mean = _average(r"\bar{X}", list(kept.values())) if with_mean else None
    process = _estimated(mean, _average(_MEANS["moving range"], ranges), "moving range", Integer(1))
    return _with_data(process, series, kept, "observation")


def _with_data(process: Process, data: list[Any], kept: Collection[int], noun: str) -> Process:
    blocks = process.blocks
    if excluded := [str(number) for number in range(1, len(data) + 1) if number not in kept]:
        one, several = _LEFT_OUT[noun]
        sentence = say(one if len(excluded) == 1 else several, which=listed(excluded))
        blocks = (Block("Revised estimates", sentence), *blocks)
    return Process(process.mean, process.sd, process.n, blocks, tuple(data), frozenset(kept))


def from_summary(mean: Any, average: Any, spread: str, n: Any) -> Process:
    """From the grand mean, if there is one, and the `average` of the samples' spreads."""
    n = givens.count(givens.number(n, "n"), "n", at_least=1)
    check_size(n, spread)
    grand = None if mean is None else Derivation.define(r"\overline{\overline{X}}", givens.quantity(mean, "mean"))
    return _estimated(grand, Derivation.define(_MEANS[spread], givens.positive(average, f"mean_{spread}")), spread, n)


def _average(name: str, statistics: list[Basic]) -> Derivation:
    terms = [x if isinstance(x, Elided) else rounded(x) for x in abridged(statistics)]
    chain = Derivation(named(name, sample_mean(statistics)))
    return (chain.equals(Plus(*terms) / len(statistics)) if len(statistics) > 1 else chain).evaluate()


def _estimated(mean: Derivation | None, average: Derivation, spread: str, n: Basic) -> Process:
    if average.expr == 0:
        raise InputError(
            f"every {_WORDS.get(spread, spread)} is 0, so the data show no spread from which to set limits"
        )
    constant = None
    if spread == "variance":
        formula, reason = Root(average.start), say(_REASONS[spread], mean=hold(SIGMA) ** 2)
    else:
        constant = Derivation(c4(n)).equals(c4_formula(n)) if spread == "sd" else Derivation(d2(max(n, 2)))
        constant = constant.evaluate()
        formula = hold(average.start) / constant.start
        reason = say(_REASONS[spread], mean=hold(constant.start) * SIGMA, constant=constant.start, n=n)
    found = [x for x in (average, constant) if x is not None]
    sd = Derivation.define(r"\hat{\sigma}", formula)
    sd = sd.equals(replace(formula, {x.start: x.last for x in found})).evaluate()
    use = r"From here on this estimate takes the place of $\sigma_0$, as if known exactly."
    blocks = [Block("Estimate of the standard deviation", reason, *found, sd, use)]
    if mean is not None:
        blocks.insert(0, Block("Estimate of the mean", mean, r"This takes the place of $\mu_0$."))
    estimates = Given.of(MU0, mean.last if mean else None), Given.of(SIGMA0, sd.last)
    return Process(*estimates, Given.of(SIZE, n), tuple(blocks))
