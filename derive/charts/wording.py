"""What the charts' sentences share."""

from __future__ import annotations

from typing import Any

from derive.kernel.meaning import meaning
from derive.kernel.rounding import is_known
from derive.kernel.sentences import Decision, decide
from derive.kernel.text import Text, as_text


def paragraph(*sentences: Text | str | None) -> Text:
    """The sentences that are not None or empty, one after another."""
    texts = [as_text(x) for x in sentences if x is not None]
    parts = [part for text in texts if str(text) for part in (" ", *text.parts)]
    return Text(tuple(parts[1:]), tuple(step for text in texts for step in text.grounds))


def decide_numbers(left: Any, relation: str, right: Any) -> Decision:
    """`decide`, but "unknown" at once for a formula: a limit that holds symbols is 0 for some of their values."""
    if is_known(meaning(left)) and is_known(meaning(right)):
        return decide(left, relation, right)
    return Decision("unknown", ("holds", "fails"), None)
