"""Writes docs/theorems.md from the theorems themselves: `python -m tests.theorem_page`."""

import importlib
import pkgutil
from pathlib import Path

from derive.kernel.text import stated
from derive.kernel.theorems import Theorem
from derive.kernel.written import Words
from derive.typeset.formula import latex

PAGE = Path(__file__).parents[1] / "docs" / "theorems.md"
PACKAGES = {
    "calculus": "General working",
    "lifetimes": "Lifetimes and ageing",
    "systems": "Systems",
    "inference": "Inference",
    "charts": "Control charts",
    "sampling": "Acceptance sampling",
}
OPENING = """# Theorems

The results that solutions cite. A key is what the [course file](course-file.md) maps to your own number; without one,
the name stands over the sign. A theorem refuses unless each fact under "Needs" is established. Its other conditions,
such as the family of a law, hold by the way the question is built.

`python -m tests.theorem_page` writes this page from the code.
"""


def theorems():
    """Each theorem, with the first package that holds it."""
    found = {}
    for package in PACKAGES:
        path = importlib.import_module(f"derive.{package}").__path__
        for module in sorted(x.name for x in pkgutil.iter_modules(path) if "theorems" in x.name) + sorted(
            x.name for x in pkgutil.iter_modules(path)
        ):
            for value in vars(importlib.import_module(f"derive.{package}.{module}")).values():
                if isinstance(value, Theorem):
                    found.setdefault(value, package)
    return found


def markdown(text):
    return "".join(
        x if isinstance(x, str) else x.text if isinstance(x, Words) else f"${latex(x, inline=True)}$"
        for x in text.parts
    )


def page():
    lines = [OPENING]
    found = theorems()
    for package, title in PACKAGES.items():
        lines += [f"## {title}\n", "| Key | Name | Needs | Statement |", "|---|---|---|---|"]
        for theorem in (x for x, home in found.items() if home == package):
            cells = (f"`{theorem.key}`", theorem.name, ", ".join(theorem.hypotheses), markdown(stated(theorem)))
            lines.append("| " + " | ".join(" ".join(x.split()).replace("|", r"\|") for x in cells) + " |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
