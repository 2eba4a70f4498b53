"""Systems of components: structure, reliability, importance, replication and bounds."""

from derive.systems.fault_tree import FaultTree
from derive.systems.fault_tree_gates import and_gate, or_gate, vote_gate
from derive.systems.lifetime_models import competing_risks, order_statistic
from derive.systems.system import System, coherence, k_out_of_n, parallel, series

__all__ = [
    "FaultTree",
    "System",
    "and_gate",
    "coherence",
    "competing_risks",
    "k_out_of_n",
    "or_gate",
    "order_statistic",
    "parallel",
    "series",
    "vote_gate",
]
