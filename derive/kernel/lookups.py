"""The lines in which a page looks up distribution functions and quantiles."""

from __future__ import annotations

import dataclasses
from typing import Any

from sympy import Add, Basic, Rational, preorder_traversal

from derive.errors import InputError
from derive.kernel import written as w
from derive.kernel.brackets import Bracketed
from derive.kernel.distributions import NormalCdf, Tabulated
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.numbers import Tables, conventions, round_to, working_under
from derive.kernel.rounding import as_fraction, as_shown, digits_are_right, exactly, is_known, rounded, value_of
from derive.kernel.tables import by_table, far_tails, from_tables, levels_around, look_up


def numeric_lines(line: Basic, bindings: Bindings, scientific: bool) -> list[Basic]:
    """The lines from `line` to its number: arguments worked out, then values put in, innermost first."""
    if not isinstance(line, Bracketed) and (brackets := line.atoms(Bracketed)):
        # No bracket can be carried through this line, so it goes on from the computed values.
        line = w.replace(line, {x: rounded(x.source) for x in brackets})
        return [line, *numeric_lines(line, bindings, scientific)]
    result = rounded(line, bindings, scientific=scientific)
    if result == line:
        return [result]
    tables, expr = conventions().tables_in_use, meaning(line, bindings)
    if tables and is_known(expr) and by_table(expr, tables) != from_tables(expr, tables):
        with working_under(dataclasses.replace(conventions(), table_mode=False)):
            return [exactly(line), *numeric_lines(exactly(line), bindings, scientific)]
    # A reader who types in the digits shown should get the result shown, so they grow until that is so.
    for extra in range(0, 12, 2):
        try:
            lines = _stages(line, bindings, conventions().decimals + extra)
        except InputError:
            return [result]  # A term such as Φ(-1000) has no digits to show, though the whole has.
        if all(_reproduces(as_shown(x), line, bindings) for x in lines):
            return [*lines, result]
    return [*_stages(line, bindings, conventions().decimals), result] if tables else [result]


def with_enough_digits(line: Basic) -> Basic:
    """`line` with its rounded numbers so long that a reader who types them in gets its value."""
    numbers = [x for x in line.atoms(w.Rounded) if not x.tables]
    if not numbers or not is_known(meaning(line)):
        return line
    longer = (
        w.replace(line, {x: rounded(x.source, (), conventions().decimals + extra) for x in numbers})
        for extra in range(0, 12, 2)
    )
    return next((x for x in longer if _reproduces(as_shown(x), line, ())), line)


def table_stages(line: Basic, bindings: Bindings, tables: Tables) -> list[Basic]:
    """The lines that put in every entry of the tables, and leave the probabilities that fall between entries."""
    lines, decimals = [line], conventions().decimals
    while True:
        before = lines[-1]
        calls = [x for x in written_lookups(before) if is_known(meaning(x, bindings))]
        ready = {x: _ready(x, bindings, decimals) for x in calls}
        read = {x: rounded(x, bindings) for x in calls if not levels_around(meaning(x, bindings), tables)}
        lines += [w.replace(before, ready), w.replace(before, ready | read)]
        if not read:
            return [x for x in dict.fromkeys(lines) if x != line]


def reads_table(before: Basic, after: Basic, bindings: Bindings = ()) -> bool:
    """Whether the line `after` rests on an entry of a table that the line `before` had not yet read."""
    return bool(_entries_read(after).difference(*map(_entries_read, (before, *dict(bindings).values()))))


def written_lookups(node: Basic) -> list[w.Call]:
    """The calls of tabulated functions in a line that hold no other such call."""
    inner = [] if isinstance(node, w.Binder) else [x for part in node.args for x in written_lookups(part)]
    is_lookup = isinstance(node, w.Call) and isinstance(node.function, type) and issubclass(node.function, Tabulated)
    return [node] if is_lookup and not inner else inner


def _entries_read(line: Basic) -> set[Basic]:
    numbers = [x for x in line.atoms(w.Rounded) if x.tables]
    return {call for x in numbers for call in x.source.atoms(Tabulated) if look_up(call, x.tables)}


def _stages(line: Basic, bindings: Bindings, decimals: int) -> list[Basic]:
    lines = [line]
    while calls := [x for x in written_lookups(lines[-1]) if is_known(meaning(x, bindings))]:
        before = lines[-1]
        lines.append(w.replace(before, {x: _ready(x, bindings, decimals) for x in calls}))
        read = {x: rounded(x, bindings, decimals) for x in calls}
        lines.append(_with_far_tails(w.replace(before, read), bindings))
    lines.append(_with_far_tails(lines[-1], bindings))
    return [x for x in dict.fromkeys(lines) if x != line and not _is_plain(x)]


def _with_far_tails(line: Basic, bindings: Bindings) -> Basic:
    """`line` with 0.0000 or 1.0000 for each computed probability that a sum takes as the table prints it."""
    if not (tables := conventions().tables_in_use):
        return line
    tails = {x: found for total in meaning(line, bindings).atoms(Add) for x, found in far_tails(total, tables).items()}
    printed = {}
    for part in preorder_traversal(line) if tails else ():
        if isinstance(part, w.Rounded) or _is_shortfall(part):
            source = meaning(part, bindings)
            if (call := source if source in tails else 1 - source) in tails:
                value = Rational(tails[call].value)
                printed[part] = w.Rounded(
                    source, value if call == source else 1 - value, tails[call].place, False, tables
                )
    shown = w.replace(line, {old: new for old, new in printed.items() if digits_are_right(new).holds})
    return shown if shown == line or written_lookups(shown) or _reproduces(as_shown(shown), line, bindings) else line


def _is_shortfall(node: Basic) -> bool:
    """Whether it is 1 less a computed number, which is how a probability next to 1 is written."""
    small = [x for x in node.atoms(w.Rounded) if x.scientific]
    return isinstance(node, w.Plus) and len(small) == 1 and node == 1 - w.hold(small[0])


def _ready(call: w.Call, bindings: Bindings, decimals: int) -> Basic:
    """`call` with its arguments as they are looked up."""
    tables = conventions().tables_in_use
    if tables and call.function is NormalCdf and look_up(meaning(call, bindings), tables):
        z, place = meaning(call.arguments[0], bindings), -tables.normal_argument_decimals
        shown = Rational(round_to(as_fraction(from_tables(z, tables)), place))
        return w.Call(NormalCdf, z if z == shown else w.Rounded(z, shown, place, False, tables))
    if not tables and call.function is not NormalCdf:
        return call
    return w.Call(call.function, *(x if _is_plain(x) else rounded(x, bindings, decimals) for x in call.arguments))


def _is_plain(node: Basic) -> bool:
    """Whether there is nothing left to work out."""
    if isinstance(node, w.Span | w.Listing | w.UnionOf | w.Minus):
        return all(map(_is_plain, node.args))
    return isinstance(node, w.Rounded) or not (node.args or node.is_Symbol)


def _reproduces(shown: Basic, line: Basic, bindings: Bindings) -> bool:
    try:
        got, wanted = (_flat(value_of(x, bindings, conventions().tables_in_use)) for x in (shown, line))
    except InputError:
        return False
    return all(a == b or abs(a - b) <= 2e-6 * abs(b) for a, b in zip(got, wanted, strict=True))


def _flat(value: Any) -> list[float]:
    return [x for part in value for x in _flat(part)] if isinstance(value, tuple) else [value or 0.0]
