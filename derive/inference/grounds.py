"""Sentences that rest on checked steps which the page does not show."""

from __future__ import annotations

from derive.kernel.derivation import Derivation
from derive.kernel.sentences import Decision
from derive.kernel.text import Text, as_text


def resting_on(sentence: str | Text, *grounds: Derivation | Decision) -> Text:
    text = as_text(sentence)
    steps = [step for x in grounds for step in (x.steps if isinstance(x, Derivation) else [x.step]) if step]
    return Text(text.parts, (*text.grounds, *steps))
