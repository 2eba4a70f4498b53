"""Settings for the whole suite."""

import gc


def pytest_collection_finish():
    # sympy makes millions of small objects, and each full collection walks every test's parameters and every cache.
    gc.freeze()
    gc.set_threshold(100_000, 20, 100)
