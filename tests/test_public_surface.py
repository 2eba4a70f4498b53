"""A program written against a release keeps working."""

from tests.public_surface import offered, released


def test_everything_that_was_released_is_still_offered():
    assert released() - set(offered()) == set()


def test_everything_that_is_offered_was_meant_to_be():
    assert set(offered()) - released() == set(), "make it private, or run: python -m tests.public_surface"
