"""Inference from life tests."""

from derive.inference.life_test import LifeTest

__all__ = ["LifeTest"]
