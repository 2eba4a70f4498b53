"""Running a class: variants, grading, feedback and export."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.classroom.grading import grade
    from derive.classroom.moodle import export_moodle
    from derive.classroom.scripts import Grades, Marked, Script
    from derive.classroom.variants import build_variants
    from derive.exam.loading import Redraw

# Each name is imported on first use, so that `derive --help` does not wait for sympy.
_HOMES = {
    "export_moodle": "classroom.moodle",
    "Grades": "classroom.scripts",
    "Marked": "classroom.scripts",
    "Script": "classroom.scripts",
    "grade": "classroom.grading",
    "Redraw": "exam.loading",
    "build_variants": "classroom.variants",
}

__all__ = [
    "Grades",
    "Marked",
    "Redraw",
    "Script",
    "build_variants",
    "export_moodle",
    "grade",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'derive.classroom' has no attribute {name!r}")
    return getattr(import_module(f"derive.{_HOMES[name]}"), name)
