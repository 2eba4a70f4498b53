"""Running a class: variants, grading, feedback and export."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.classroom.variants import build_variants
    from derive.exam.loading import Redraw

# Each name is imported on first use, so that `derive --help` does not wait for sympy.
_HOMES = {
    "Redraw": "exam.loading",
    "build_variants": "classroom.variants",
}

__all__ = ["Redraw", "build_variants"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'derive.classroom' has no attribute {name!r}")
    return getattr(import_module(f"derive.{_HOMES[name]}"), name)
