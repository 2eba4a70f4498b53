"""General working: algebra, derivatives, limits, integrals, sums and equations."""
