"""Checked, worked solutions for reliability and quality control."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.calculus.explain import explain
    from derive.errors import DeriveError, HypothesisError, InputError, StepError
    from derive.exam.exam import Exam
    from derive.kernel.blocks import Block, Table
    from derive.kernel.derivation import Derivation
    from derive.kernel.notation import named
    from derive.kernel.slips import Slip
    from derive.kernel.solution import Answer, Solution
    from derive.kernel.text import say
    from derive.kernel.theorems import Theorem
    from derive.kernel.written import hold
    from derive.marking.checking import check

# Each name is imported on first use, so that `derive --help` does not wait for sympy.
_HOMES = {
    "Answer": "kernel.solution",
    "Block": "kernel.blocks",
    "Derivation": "kernel.derivation",
    "DeriveError": "errors",
    "Exam": "exam.exam",
    "HypothesisError": "errors",
    "InputError": "errors",
    "Slip": "kernel.slips",
    "Solution": "kernel.solution",
    "StepError": "errors",
    "Table": "kernel.blocks",
    "Theorem": "kernel.theorems",
    "check": "marking.checking",
    "explain": "calculus.explain",
    "hold": "kernel.written",
    "named": "kernel.notation",
    "say": "kernel.text",
}

__all__ = [
    "Answer",
    "Block",
    "Derivation",
    "DeriveError",
    "Exam",
    "HypothesisError",
    "InputError",
    "Slip",
    "Solution",
    "StepError",
    "Table",
    "Theorem",
    "check",
    "explain",
    "hold",
    "named",
    "say",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'derive' has no attribute {name!r}")
    return getattr(import_module(f"derive.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
