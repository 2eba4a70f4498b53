import gc
from itertools import combinations

import pytest

from derive.systems import k_out_of_n


@pytest.mark.parametrize("collecting", [True, False])
def test_listing_many_sets_leaves_the_garbage_collector_as_it_was(collecting):
    paths = k_out_of_n(4, 8).minimal_paths()
    (gc.enable if collecting else gc.disable)()
    try:
        assert paths.value == set(map(frozenset, combinations(range(1, 9), 4)))
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
