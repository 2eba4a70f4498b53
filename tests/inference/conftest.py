import pytest

from derive.inference import LifeTest


@pytest.fixture(scope="session")
def vehicles():
    return LifeTest(failures=[84.4, 126.4, 399.1, 521.2, 628.2, 814.8, 983.8, 1619.8, 1776.3, 2970.4], unit="km")


@pytest.fixture(scope="session")
def track():
    return LifeTest(failures=8, units=1, stopped_at=6000, replacement=True, unit="km")


@pytest.fixture(scope="session")
def pumps():
    return LifeTest(failures=[205, 99, 91, 458, 43, 35], units=10, stopped_at=500, unit="h")


@pytest.fixture(scope="session")
def prose():
    """The sentences of a solution, as one string."""
    from derive.kernel.text import Text

    return lambda solution: " ".join(str(x) for block in solution.blocks for x in block.items if isinstance(x, Text))
