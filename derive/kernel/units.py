"""Units of measurement, which are plain words."""

_PLURALS = frozenset(
    f"{word}s"
    for word in (
        *("second", "minute", "hour", "day", "week", "month", "year", "cycle", "mile", "kilometre", "metre"),
        *("failure", "repair", "demand", "trial", "sample", "item", "unit", "lot", "defect", "component", "spare"),
    )
)


def singular(unit: str) -> str:
    """The unit as it reads after 1: "hour" for "hours". One that is not known, such as "ms", is left."""
    word, space, rest = unit.partition(" ")
    return f"{word[:-1]}{space}{rest}" if word in _PLURALS else unit
