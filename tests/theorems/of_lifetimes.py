"""Oracles for the laws of one lifetime."""

import sympy as sp
from scipy import stats

from derive.kernel.notation import named
from derive.kernel.theorems import case
from tests.theorems.oracle import gives, oracle

QUANTITY = named("Q")
delta, alpha = sp.symbols("delta alpha", positive=True)


@oracle
def weibull_mean():
    for scale, shape in ((570, 0.5), (3, 2.5)):
        truth = stats.weibull_min(shape, scale=scale).expect()
        yield case(QUANTITY, delta, alpha), gives(truth, at={delta: scale, alpha: shape})
