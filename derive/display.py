"""Typeset display in Jupyter: the one place where objects below `typeset` reach up to it.

The printer is imported only when a notebook asks.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.kernel.figures import Figure
    from derive.marking.verdict import Verdict


class Displayed:
    """Shown as mathematics in a notebook."""

    def _repr_markdown_(self) -> str:
        from derive.typeset.notebook import markdown

        return markdown(self)


class Drawn:
    """Shown as its diagram in a notebook, or else as plain text."""

    def diagram(self) -> Figure:
        raise NotImplementedError

    def _repr_png_(self) -> bytes | None:
        from derive.errors import InputError
        from derive.typeset.images import png

        try:
            return png(self.diagram())
        except InputError:
            # It is too large to draw, or there is no TeX.
            return None


def verdict_markdown(verdict: Verdict) -> str:
    """The status and its reason, and then the answer as it was read."""
    from derive.kernel.text import Text
    from derive.typeset.notebook import markdown

    def prose(*parts: Any) -> str:
        # A reason may quote what the student typed, where a dollar opens no mathematics.
        return markdown(Text(tuple(x.replace("$", r"\$") if isinstance(x, str) else x for x in parts)))

    paragraphs = [f"**{verdict.status.capitalize()}.** {prose(verdict.reason)}"]
    if verdict.reading is not None:
        paragraphs.append(prose("Read as ", verdict.reading))
    return "\n\n".join(paragraphs)
