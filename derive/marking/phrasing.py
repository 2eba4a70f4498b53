"""Answers with more to them than their value: a law around its parameters, or the same number said twice."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable

from derive.kernel import written as w
from derive.marking.keys import Key
from derive.marking.verdict import Verdict, undecided, wrong

Judge = Callable[[str, Key], Verdict]

_LONGEST = 200
_LAW = re.compile(
    r"(?:.*(?:[~∼=:]|\\sim|\bis)|\$)?\s*(?:\\(?:text|mathrm|operatorname)\{|\\)?"
    r"(?:(?P<gamma>gamma|gam|ga|Γ)|beta|be)\}?\s*(?:\\left)?\((?P<parameters>.+?)(?:\\right)?\)[\s$.]*",
    re.IGNORECASE,
)
_PARAMETERS: dict[tuple[str, ...], str] = {("shape", "rate"): "gamma", ("a", "b"): "beta"}
_PRECISION = re.compile(
    r"[\s,]+\(?(?:(?:correct |rounded )?to )?\d+ ?(?:s\.? ?f|d\.? ?p|sig\.? figs?|significant (?:figures|digits)"
    r"|decimal places|decimals)\.?\)?\.?\s*$"
)
_DECIMAL = r"[≈~=]?\s*(?:\d*[.,]\d+(?:[eE]-?\d+)?\s*%?|\d+\s*%)"
_AGAIN = re.compile(rf"(.*?[^\s,])(?:\s+\(({_DECIMAL})\)|,?\s+(?:or|i\.e\.,?)\s+({_DECIMAL}))[\s.]*")


def judge_phrased(text: str, key: Key, judge: Judge) -> Verdict:
    """The verdict of `judge` on the value that the text gives."""
    if len(text) > _LONGEST:
        return judge(text, key)
    family = _PARAMETERS.get(tuple(x.name.rpartition(" ")[2] for x in key.parts))
    if family and (law := _LAW.fullmatch(text)) and re.search("[,;]", law["parameters"]):
        return _law(law, family, key, judge)
    text = _PRECISION.sub("", text)
    verdict = judge(text, key)
    if not verdict.correct and (again := _AGAIN.fullmatch(text)) and again[1] != (second := again[2] or again[3]):
        first = judge(again[1], key)
        if first.correct and judge(second, key).correct:
            return first
    return verdict


def _law(law: re.Match[str], family: str, key: Key, judge: Judge) -> Verdict:
    verdict = judge(re.sub(r"\b(shape|rate)\s*=", "", law["parameters"]), key)
    if bool(law["gamma"]) != (family == "gamma"):
        return dataclasses.replace(wrong("This is not the right family of laws."), reading=verdict.reading)
    if verdict.status == "wrong" and family == "gamma":
        shape, rate = key.result.args
        if judge(law["parameters"], Key.of(w.Listing(shape, w.Over(1, rate)), key.symbols)).correct:
            doubt = undecided("This is right if the second parameter is a scale, but the question uses a rate.")
            return dataclasses.replace(doubt, reading=verdict.reading)
    return verdict
