"""Imports point one way, as docs/architecture.md lays down."""

import ast
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "derive"
ANYWHERE = {"errors", "display", "spreadsheets", "kernel"}
MAY_IMPORT = {
    "kernel": set(),
    "calculus": set(),
    "lifetimes": {"calculus"},
    "systems": {"calculus", "lifetimes"},
    "inference": {"calculus", "lifetimes"},
    "charts": {"calculus"},
    "sampling": {"calculus"},
    "exam": set(),
    "typeset": {"exam"},
    "marking": {"exam"},
    "classroom": {"marking", "typeset", "exam"},
    "cli": {"classroom", "typeset", "marking", "exam"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", sorted(path.parent.name for path in SOURCE.glob("*/__init__.py")))
def test_a_package_imports_only_what_lies_below_it(package):
    allowed = ANYWHERE | MAY_IMPORT[package] | {package}
    for path in (SOURCE / package).rglob("*.py"):
        ours = {name.split(".")[1] for name in imported(path) if name.startswith("derive.")}
        assert ours <= allowed, path
