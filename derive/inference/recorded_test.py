"""What a life test holds, for the slips and priors that need it. It is no part of what authors see."""

from __future__ import annotations

import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

from derive.inference.data import Data
from derive.inference.total_time import TotalTime


class RecordedTest:
    """The data of a `LifeTest`, and the total time that all its exponential questions share."""

    _data: Data

    @cached_property
    def _total(self) -> TotalTime:
        return TotalTime.of(self._data)


def data_of(test: RecordedTest) -> Data:
    return test._data


def total_time_of(test: RecordedTest) -> TotalTime:
    return test._total


def miscounted(test: RecordedTest, **changes: Any) -> RecordedTest:
    """The same test, with its total time worked out from changed data."""
    twin = copy.copy(test)
    twin._total = TotalTime.of(replace(test._data, **changes))
    return twin
