"""Which bracket closes which, and which commas are part of a number."""

from __future__ import annotations

import re

from derive.kernel.numbers import conventions
from derive.marking.reading_faults import Forks, TooLarge, Unreadable
from derive.marking.reading_limits import MOST_NESTING
from derive.marking.reading_marks import Mark

CLOSERS = {"(": ")]", "[": "])", "{": ("}",), "\\{": ("\\}",), "⌊": "⌋", "⌈": "⌉", "⟨": "⟩", "|(": ("|)",)}
CLOSING = frozenset({")", "]", "}", "\\}", "⌋", "⌉", "⟩", "|)"})
RELATIONS = frozenset("=≈≠<≤>≥∈∉∼")
_BESIDE_AN_ITEM = frozenset({"", ",", ";", "∪", "U", "u", "in", "or", "and", "union", *RELATIONS})
_SEVERAL_ARGUMENTS = frozenset(
    {"max", "min", "binomial", "binom", "nCr", "C", "B", "comb", "choose", "sum", "Sum", "Interval"}
)
_WITH_A_LEVEL = frozenset({"z", "Z", "u", "t", "F", "chi", "2", "}"})
_DIVIDERS = frozenset({";", "to", "and", "±", "&"})
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_DECIMAL = re.compile(r"(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+(e[-+]?\d+)?")


def text_at(marks: list[Mark], index: int) -> str:
    return marks[index].text if 0 <= index < len(marks) else ""


def ends_a_value(mark: Mark) -> bool:
    if mark.kind == "sign":
        return mark.text in CLOSING or mark.text in ("!", "%", "'")
    return mark.text not in ("in", "or", "and", "U", "union", "if", "for", "ln", "log", "sqrt", "exp", "sin", "cos")


def oriented(marks: list[Mark], nesting: bool = False) -> list[Mark]:
    """With ]a, b[ as (a, b), and each | as opening, closing or unpaired.

    With `nesting`, a bar that could close opens instead, if a value follows and bars are left to close it.
    """
    bars_left = sum(mark.text == "|" for mark in marks)
    done: list[Mark] = []
    opened: list[int] = []

    def settle_bars() -> None:
        while opened and done[opened[-1]].text == "|(":
            index = opened.pop()
            done[index] = done[index]._replace(text="∣")

    for index, mark in enumerate(marks):
        if mark.kind == "sign":
            text, after_value = mark.text, bool(done) and ends_a_value(done[-1])
            if text == "]" and not after_value and text_at(done, len(done) - 1) not in ("[", "*", "+", "-"):
                text = "("
            elif text == "[" and after_value and opened and text_at(marks, index + 1) in _BESIDE_AN_ITEM | {"\\}", "."}:
                text = ")"
            elif text == "|":
                bars_left, following = bars_left - 1, text_at(marks, index + 1)
                closes = after_value and bool(opened) and done[opened[-1]].text == "|(" and not mark.opens
                if closes and nesting and mark.opens is None and bars_left > sum(done[i].text == "|(" for i in opened):
                    closes = marks[index + 1].kind == "sign" and following not in ("(", "frac", "root", "√")
                text = "|)" if closes else "∣" if following in ("_", "^") else "|("
            if text in CLOSERS:
                opened.append(index)
                if len(opened) > MOST_NESTING:
                    raise TooLarge(f"brackets are nested more than {MOST_NESTING} deep", mark.at)
            elif text in CLOSING:
                if text != "|)":
                    settle_bars()
                del opened[-1:]
            mark = mark if text == mark.text else mark._replace(text=text)
        done.append(mark)
    settle_bars()
    return done


def partners(marks: list[Mark]) -> dict[int, int]:
    """The index of the closing bracket, for that of each opening one."""
    pairs: dict[int, int] = {}
    opened: list[int] = []
    for index, mark in enumerate(marks):
        if mark.text in CLOSERS:
            opened.append(index)
        elif mark.text in CLOSING:
            if not opened:
                raise Unreadable(f"the bracket “{mark.text[-1]}” closes nothing", mark.at)
            first = marks[opened[-1]]
            if mark.text not in CLOSERS[first.text]:
                raise Unreadable(f"the bracket “{first.text[-1]}” is closed by “{mark.text[-1]}”", mark.at)
            pairs[opened.pop()] = index
    if opened:
        raise Unreadable(f"the bracket “{marks[opened[-1]].text[-1]}” is never closed", marks[opened[-1]].at)
    return pairs


def outermost(pairs: dict[int, int], start: int, end: int) -> list[int]:
    """The indices from `start` up to `end` that lie inside no bracket opened there."""
    indices = []
    while start < end:
        indices.append(start)
        start = pairs.get(start, start) + 1
    return indices


def stands_alone(marks: list[Mark], first: int, last: int) -> bool:
    """Whether the brackets at `first` and `last` are an item of their own, and no part of some arithmetic."""
    before, after = text_at(marks, first - 1), text_at(marks, last + 1)
    return (before in _BESIDE_AN_ITEM or before in CLOSERS) and (after in _BESIDE_AN_ITEM or after in CLOSING)


def with_commas_in_numbers(marks: list[Mark], expects: str | None, forks: Forks) -> list[Mark]:
    """With 0,368 and 1,234,567 as one number each. The commas that remain separate items."""
    if not any(mark.text == "," for mark in marks):
        return marks
    pairs = partners(marks)
    done: list[Mark | None] = list(marks)
    alone = {-1: True}
    for first, last in [(-1, len(marks)), *sorted(pairs.items())]:
        level = outermost(pairs, first + 1, last)
        alone |= {i: alone[first] and stands_alone(marks, i, pairs[i]) for i in level if i in pairs}
        commas = [i for i in level if marks[i].text == ","]
        tight = [i for i in commas if _between_digits(marks, i)]
        if not tight:
            continue
        chains: list[list[int]] = []
        for comma in tight:
            if chains and chains[-1][-1] == comma - 1:
                chains[-1].append(comma + 1)
            else:
                chains.append([comma - 1, comma + 1])
        others = len(commas) - len(tight)
        listing = alone[first] and text_at(marks, first) in ("[", "{", "\\{")
        dividers = _DIVIDERS if listing else _DIVIDERS | RELATIONS
        divided = any(marks[i].text in dividers for i in level)
        if alone[first] and expects == "interval" and not divided and not others and len(tight) > 1:
            chains = _two_ends(chains, marks)
        elif _separates(marks, first, last, alone[first], others, divided, expects, forks):
            continue
        for chain in chains:
            if number := _number(marks, chain, forks):
                done[chain[0] : chain[-1] + 1] = [number] + [None] * (chain[-1] - chain[0])
    return [mark for mark in done if mark]


def _between_digits(marks: list[Mark], comma: int) -> bool:
    if not 0 < comma < len(marks) - 1 or marks[comma].spaced or marks[comma + 1].spaced:
        return False
    return marks[comma - 1].kind == marks[comma + 1].kind == "number"


def _two_ends(chains: list[list[int]], marks: list[Mark]) -> list[list[int]]:
    if len(chains) != 1 or len(chains[0]) != 4:
        raise Unreadable("put a semicolon between the two ends of the interval", marks[chains[0][0] + 1].at)
    return [chains[0][:2], chains[0][2:]]


def _separates(
    marks: list[Mark], first: int, last: int, alone: bool, others: int, divided: bool, expects: str | None, forks: Forks
) -> bool:
    """Whether a comma between digits separates items, given how many `others` there are inside these brackets."""
    opening, before = text_at(marks, first), text_at(marks, first - 1)
    if before == "_" and opening == "{":
        level = text_at(marks, first + 1) == "0" and len(text_at(marks, first + 3)) > 1
        return not divided and not (level and text_at(marks, first - 2) in _WITH_A_LEVEL)
    if divided:
        return False
    is_set = opening == "\\{" or (opening == "{" and alone and expects != "number")
    if is_set or before in _SEVERAL_ARGUMENTS or (alone and expects in ("set", "list")):
        loose = any(marks[i].text == "," and marks[i + 1].spaced for i in range(first + 1, last - 1))
        return not loose or forks.second("list comma")
    if first < 0:
        return expects == "interval" and not others
    if opening + text_at(marks, last) in ("[)", "(]") or (alone and (expects != "number" or opening == "[")):
        return not others or (others > 1 and not forks.second("list comma"))
    return opening in ("(", "[") and not alone and forks.second("argument comma")


def _number(marks: list[Mark], chain: list[int], forks: Forks) -> Mark | None:
    typed = ",".join(marks[i].text for i in chain)
    decimal, thousands = _DECIMAL.fullmatch(typed), _THOUSANDS.fullmatch(typed)
    after = [text_at(marks, chain[-1] + i) for i in (1, 2, 3)]
    scaled = after[0] == "%" or after[1:] == ["10", "^"]
    if decimal and (not thousands or scaled or conventions().decimal_comma or not forks.second("thousands")):
        return marks[chain[0]]._replace(text=typed.replace(".", "").replace(",", "."))
    return marks[chain[0]]._replace(text=typed.replace(",", "")) if thousands else None
