"""Worked examples on the structure and the reliability of systems."""

from sympy import Symbol, symbols

from derive import Exam
from derive.systems import FaultTree, System, and_gate, coherence, k_out_of_n, or_gate, parallel, series

exam = Exam("Systems of components")
p = Symbol("p")

cooling = series(1, parallel(2, 3))
cooling_p = [0.95, 0.8, 0.7]
q = exam.question(
    "A cooling loop needs its motor (1) and at least one of two pumps (2 and 3). They work independently, with "
    "reliabilities 0.95, 0.8 and 0.7.",
    figure=cooling.diagram(),
    title="Series and parallel",
)
q.part("Find the structure function.", cooling.structure_function())
q.part("Find the reliability of the loop.", cooling.reliability(cooling_p))
q.part("Find the dual structure.", cooling.dual_structure())

X1, X2, X3 = symbols("X1:4")
q = exam.question("Decide whether each of these structures is coherent.", title="Coherence")
q.part("The cooling loop of the first example.", cooling.coherence())
q.part(
    r"$\phi(\underline{X}) = 1 - (1 - X_1 X_2)(1 - X_1 X_2 X_3)$.", coherence(1 - (1 - X1 * X2) * (1 - X1 * X2 * X3))
)
q.part(
    r"A lamp on two staircase switches, with $\phi(\underline{X}) = X_1 (1 - X_2) + X_2 (1 - X_1)$.",
    coherence(X1 * (1 - X2) + X2 * (1 - X1)),
)

voter = k_out_of_n(2, 3)
q = exam.question(
    "A flight computer follows the majority of three independent channels, each of reliability $p$.",
    figure=voter.diagram(),
    title="A majority vote",
)
q.part("Write the structure function from the minimal cut sets.", voter.structure_function(method="cuts"))
q.part("Find the reliability.", voter.reliability(p))

bridge = System.from_network({1: ("s", "a"), 2: ("s", "b"), 3: ("a", "b"), 4: ("a", "t"), 5: ("b", "t")}, "s", "t")
q = exam.question(
    "Five links carry messages from $s$ to $t$, and link 3 can be used in either direction. Each is available with "
    "probability 0.9, independently of the others.",
    figure=bridge.diagram(),
    title="A bridge network",
)
q.part("Show that link 3 is relevant.", bridge.relevance(3))
q.part("Find the probability that a message gets through, by pivoting on link 3.", bridge.reliability(0.9, pivot=3))

supply = System.from_paths([{1, 2}, {2, 3}, {3, 4}])
q = exam.question(
    "Four independent radio masts stand in a row, and a position can be fixed if two neighbouring masts work. Their "
    "reliabilities are 0.9, 0.8, 0.8 and 0.7.",
    title="Overlapping paths",
)
q.part("Decompose the structure function around mast 2.", supply.structure_function(pivot=2))
q.part(
    "Find the reliability by inclusion and exclusion.",
    supply.reliability([0.9, 0.8, 0.8, 0.7], method="inclusion-exclusion"),
)

q = exam.question("Return to the cooling loop, with reliabilities 0.95, 0.8 and 0.7.", title="Importance")
q.part("Rank the components by their place in the structure alone.", cooling.importance(measure="structural"))
q.part("Which component is most worth improving?", cooling.importance(cooling_p))
q.part(
    "The loop has failed. How likely is it that repairing the motor alone will restart it?",
    cooling.importance(cooling_p, measure="criticality", component=1),
)

q = exam.question(
    "A lighting rig goes dark if lamps 1 and 2 both fail, or if lamps 2, 3 and 4 all do. The lamps are independent, "
    "each of reliability 0.8. Find the strictest bounds on the reliability of the rig.",
    System.from_cuts([{1, 2}, {2, 3, 4}]).bounds(0.8, independent=True),
    title="Bounds",
)

chain = series(2)
q = exam.question(
    "A sensor and its transmitter are independent and in series, each with reliability 0.85. There is one spare of "
    "each.",
    title="Where to put the spares",
)
q.part("Compare a spare chain with a spare beside each component.", chain.replication(0.85))
q.part("Find the relative gain of the better design.", chain.replication_gain(0.85, level="component"))

flood = FaultTree(and_gate("inlet", or_gate("float", "drain")))
chances = {"inlet": 0.02, "float": 0.05, "drain": 0.01}
q = exam.question(
    "A tank overflows if its inlet valve sticks open and either the float switch or the drain fails. These events are "
    "independent, with probabilities 0.02, 0.05 and 0.01.",
    figure=flood.diagram(),
    title="A fault tree",
)
q.part("Find the minimal cut sets.", flood.minimal_cuts())
q.part("Find the probability of an overflow.", flood.top_probability(chances))
q.part("Compare it with the rare-event sum.", flood.rare_event(chances))
