"""Competing risks and order statistics, as an author asks for them. Only their use pays for importing the laws."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derive.systems.lifetime_risks import CompetingRisks, OrderStatistic


def competing_risks(causes: Any) -> CompetingRisks:
    """The life of a unit that fails at the first of several independent causes, from `{cause: law}`."""
    from derive.systems.lifetime_risks import CompetingRisks

    return CompetingRisks(causes)


def order_statistic(rank: Any, n: Any, law: Any) -> OrderStatistic:
    """The time of failure number `rank` among `n` independent units that follow `law`."""
    from derive.systems.lifetime_risks import OrderStatistic

    return OrderStatistic(rank, n, law)
