"""The tables that students take into an exam, as data. Their entries are those that table mode reads."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from sympy import Basic, Symbol

from derive.kernel import distributions as d
from derive.kernel.numbers import Tables, marked, plain_marked
from derive.kernel.tables import LEVELS, Entry, entry
from derive.kernel.written import Call

_DEGREES = (*range(1, 33), 34, 36, 38, 40, 42, 45, 50, 60, 70, 80, 90, 100, 120)
_MEANS = [
    [Fraction(first + step * i, 100) for i in range(10)]
    for first, step in ((1, 1), *((x, 10) for x in range(10, 500, 100)), (550, 50), (1100, 100))
]
_CHANCES = [Fraction(x, 100) for x in (1, 2, 3, 4, 5, 10, 15, 20, 25, 30, 40, 50)]
_LARGEST_SAMPLE = 20


@dataclass(frozen=True)
class Panel:
    """Rows under headings. `rows` and `columns` name what varies down and across."""

    rows: Basic
    columns: Basic
    header: list[str]
    body: list[list[str]]
    caption: tuple[Basic, int] | None = None
    """A parameter that is the same throughout, and its value."""


@dataclass(frozen=True)
class Sheet:
    title: str
    formula: Basic
    note: str
    panels: list[Panel]
    new_page: bool = True


def sheets(tables: Tables) -> list[Sheet]:
    """The normal, chi-square, t, Poisson and binomial tables."""
    z, p, n, x, mean = map(Symbol, ("z", "p", "n", "x", "lambda"))
    half, beyond = len(LEVELS) // 2, "A column ends at the first value that rounds to 1."

    def quantiles(function: type[d.Tabulated], levels: tuple[Fraction, ...]) -> Panel:
        body = [[str(k), *(_digits(entry(function, (Fraction(k), q), tables)) for q in levels)] for k in _DEGREES]
        return Panel(n, p, list(map(_heading, levels)), body)

    poisson = [
        Panel(x, mean, list(map(_heading, means)), _counts(d.PoissonCdf, [(m,) for m in means], tables))
        for means in _MEANS
    ]
    binomial = [
        Panel(x, p, list(map(_heading, _CHANCES)), _counts(d.BinomialCdf, columns, tables)[:size], (n, size))
        for size in range(1, _LARGEST_SAMPLE + 1)
        for columns in [[(Fraction(size), chance) for chance in _CHANCES]]
    ]
    chi_square, degrees = Call(d.ChiSquareQuantile, n, p), "With $n$ degrees of freedom."
    below = plain_marked("Below 0.5")
    return [
        Sheet(
            "Standard normal distribution",
            Call(d.NormalCdf, z),
            r"Add the row to the column to get $z$. For negative values, $\Phi(-z) = 1 - \Phi(z)$.",
            [_normal(z, tables)],
            new_page=False,
        ),
        Sheet(
            "Standard normal quantiles",
            Call(d.NormalQuantile, p),
            f"Add the row to the column to get $p$. {below}, " r"$\Phi^{-1}(p) = -\Phi^{-1}(1 - p)$.",
            _normal_quantiles(p, tables),
        ),
        Sheet("Chi-square quantiles, lower half", chi_square, degrees, [quantiles(d.ChiSquareQuantile, LEVELS[:half])]),
        Sheet("Chi-square quantiles, upper half", chi_square, degrees, [quantiles(d.ChiSquareQuantile, LEVELS[half:])]),
        Sheet(
            "Student's t quantiles",
            Call(d.StudentQuantile, n, p),
            f"{degrees} {below}, read the column for $1 - p$ and change the sign.",
            [quantiles(d.StudentQuantile, LEVELS[half + 1 :])],
        ),
        Sheet("Poisson distribution", Call(d.PoissonCdf, mean, x), beyond, poisson),
        Sheet(
            "Binomial distribution",
            Call(d.BinomialCdf, n, p, x),
            f"{beyond} For $p > {marked('0.5')}$, subtract from 1 the entry for $1 - p$ and $n - x - 1$.",
            binomial,
        ),
    ]


def _normal(z: Basic, tables: Tables) -> Panel:
    place = -tables.normal_argument_decimals
    return _by_last_digit(d.NormalCdf, z, range(0, 4 * 10**-place, 10), place, tables)


def _normal_quantiles(p: Basic, tables: Tables) -> list[Panel]:
    return [
        _by_last_digit(d.NormalQuantile, p, range(500, 1000, 10), -3, tables),
        _by_last_digit(d.NormalQuantile, p, range(9970, 10_000, 10), -4, tables),
    ]


def _by_last_digit(
    function: type[d.Tabulated], name: Basic, starts: Iterable[int], place: int, tables: Tables
) -> Panel:
    unit = Fraction(10) ** place
    body = [
        [_digits(Entry(start * unit, place + 1))]
        + [_digits(entry(function, ((start + digit) * unit,), tables)) for digit in range(10)]
        for start in starts
    ]
    return Panel(name, name, [_digits(Entry(digit * unit, place)) for digit in range(10)], body)


def _counts(function: type[d.Tabulated], columns: Sequence[tuple[Fraction, ...]], tables: Tables) -> list[list[str]]:
    cells = []
    for parameters in columns:
        column: list[Entry] = []
        while not column or column[-1].value < 1:
            column.append(entry(function, (*parameters, Fraction(len(column))), tables))
        cells.append(map(_digits, column))
    return [[str(count), *row] for count, row in enumerate(itertools.zip_longest(*cells, fillvalue=""))]


def _digits(printed: Entry) -> str:
    return plain_marked(f"{Decimal(int(printed.value / Fraction(10) ** printed.place)).scaleb(printed.place):f}")


def _heading(value: Fraction) -> str:
    return plain_marked(f"{float(value):g}")
