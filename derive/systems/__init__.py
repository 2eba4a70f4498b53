"""Systems of components: structure, reliability, replication and bounds."""

from derive.systems.system import System, k_out_of_n, parallel, series

__all__ = ["System", "k_out_of_n", "parallel", "series"]
