"""Reliability, minimal paths and minimal cuts of four systems, by derive and by two peers.

Run with the name of a solver, this file prints that solver's times and answers as JSON.
"""

import hashlib
import json
import math
import statistics
import subprocess
import sys
import time
from functools import partial

import networkx as nx
from measuring import Line, at_most, timed

P = 0.9
ROUNDS = 3


def grid(rows, columns):
    return dict(enumerate(nx.grid_2d_graph(rows, columns).edges, 1)), (0, 0), (rows - 1, columns - 1)


# A network is (links, source, sink), and a k-out-of-n system is (k, n).
SYSTEMS = {
    "Bridge": ({1: ("s", "a"), 2: ("s", "b"), 3: ("a", "b"), 4: ("a", "t"), 5: ("b", "t")}, "s", "t"),
    "10-out-of-20": (10, 20),
    "2×10 ladder": grid(2, 10),
    "4×4 grid": grid(4, 4),
}
WARM_UP = (grid(2, 2), (2, 3))


def by_derive(given):
    from derive.systems import System, k_out_of_n

    system = k_out_of_n(*given) if len(given) == 2 else System.from_network(*given)
    return system.reliability(P).value, system.minimal_paths().value, system.minimal_cuts().value


def by_repyability(given):
    from repyability import RBD, Network
    from surpyval import FixedEventProbability

    if len(given) == 2:
        k, names = given[0], range(1, given[1] + 1)
        system = RBD([edge for name in names for edge in (("s", name), (name, "t"))], k={"t": k})
        chance = system.system_probability(dict.fromkeys(names, P) | {"s": 1, "t": 1}).item()
        return chance, system.get_min_path_sets(False), system.get_min_cut_sets()
    links, *terminals = given
    law = FixedEventProbability.from_params(1 - P)
    network = Network({name: (*ends, law) for name, ends in links.items()}, *terminals)
    return float(network.sf(1)), network.path_sets(), network.cut_sets()


def by_relibmss(given):
    from relibmss import BSS

    context = BSS()
    names = range(1, given[1] + 1) if len(given) == 2 else given[0]
    states = {name: context.defvar(str(name)) for name in names}
    if len(given) == 2:
        works = context.kofn(given[0], list(states.values()))
    else:
        links, *terminals = given
        graph = nx.MultiGraph([(*ends, name, {}) for name, ends in links.items()])
        paths = nx.all_simple_edge_paths(graph, *terminals)
        works = context.Or([context.And([states[name] for *_, name in path]) for path in paths])
    diagram = context.getbdd(works)
    paths, cuts = (list(map(frozenset, family.extract())) for family in (diagram.minpath(), diagram.mincut()))
    return diagram.prob({str(name): P for name in names}), paths, cuts


SOLVERS = {"derive": by_derive, "repyability": by_repyability, "relibmss": by_relibmss}


def fingerprint(sets):
    return hashlib.sha256(repr(sorted(sum(1 << int(name) for name in x) for x in sets)).encode()).hexdigest()


def solved(solver, given):
    seconds, (chance, paths, cuts) = timed(partial(solver, given), time.process_time)
    return {"seconds": seconds, "chance": chance, "sets": [fingerprint(paths), fingerprint(cuts)]}


def in_new_process(solver):
    return json.loads(subprocess.run([sys.executable, __file__, solver], stdout=subprocess.PIPE, check=True).stdout)


def beside_peers():
    rounds = [{solver: in_new_process(solver) for solver in SOLVERS} for _ in range(ROUNDS)]
    totals = dict.fromkeys(SOLVERS, 0)
    for name in SYSTEMS:
        times = {solver: statistics.median(x[solver][name]["seconds"] for x in rounds) for solver in SOLVERS}
        totals = {solver: totals[solver] + times[solver] for solver in SOLVERS}
        ours, *others = (x[solver][name] for x in rounds for solver in SOLVERS)
        equal = all(x["sets"] == ours["sets"] and math.isclose(x["chance"], ours["chance"]) for x in others)
        yield Line(name, listed(times), f"{against_faster_peer(times):.2f}", "equal answers", equal)
    yield at_most(2, "The four systems, against the faster peer", listed(totals), against_faster_peer(totals))


def against_faster_peer(times):
    return times["derive"] / min(seconds for solver, seconds in times.items() if solver != "derive")


def listed(times):
    return ", ".join(f"{solver} {1000 * seconds:.1f} ms" for solver, seconds in times.items())


if __name__ == "__main__":
    chosen = SOLVERS[sys.argv[1]]
    for small in WARM_UP:
        chosen(small)
    print(json.dumps({name: solved(chosen, given) for name, given in SYSTEMS.items()}))
