"""Typeset display in Jupyter: the one place where objects below `typeset` reach up to it."""


class Displayed:
    """Shown as mathematics in a notebook. The printer is imported only when a notebook asks."""

    def _repr_markdown_(self) -> str:
        from derive.typeset.notebook import markdown

        return markdown(self)
