"""Lecture examples on acceptance sampling: single and double plans, rectifying inspection, design and variables."""

from sympy import Symbol

from derive import Block, Derivation, Exam, Solution, hold
from derive.sampling import DoublePlan, SinglePlan, VariablesPlan

exam = Exam("Acceptance sampling")

fuses = SinglePlan(n=50, c=1)
q = exam.question("A buyer tests 50 fuses of each lot, and accepts it if at most one fails.", title="A single plan")
q.part("Find both risks for an AQL of 1% and an LTPD of 8%.", fuses.risks(aql=0.01, ltpd=0.08))
q.part("Tabulate and draw the OC curve.", fuses.oc_curve([0.01, 0.02, 0.04, 0.06, 0.08, 0.12]))

q = exam.question("A plan samples 20 items and tolerates no defective.", title="The OC function as a formula")
q.part("Find the probability of acceptance for any $p$.", SinglePlan(n=20, c=0).acceptance(p=Symbol("p")))

q = exam.question(
    "A crate of 60 valves holds 3 defectives. It is accepted if a sample of 15 has at most one.", title="A small lot"
)
crate = SinglePlan(n=15, c=1, lot=60, model="hypergeometric")
exact, poisson = crate.acceptance(p=0.05), SinglePlan(n=15, c=1, lot=60, model="poisson").acceptance(p=0.05)
error = Derivation.define(r"\text{error}", hold(poisson.working.last) - exact.working.last).approximately(-0.022)
q.part("Find the exact probability of acceptance.", exact)
q.part(
    "What does the Poisson approximation give?",
    poisson,
    Solution(Block("Comparison", "Taking away the exact probability leaves", error)),
)

bolts = SinglePlan(n=80, c=2, lot=2000)
q = exam.question(
    "Bolts come in lots of 2000, sampled with $n = 80$ and $c = 2$. Rejected lots are screened.",
    title="Rectifying inspection",
)
q.part("Find the AOQ and the ATI when 2% are defective.", bolts.aoq(p=0.02), bolts.ati(p=0.02))
q.part("Find the AOQL.", bolts.aoql())

relays = DoublePlan(n1=40, c1=1, n2=80, c2=3)
q = exam.question(
    "Relays are inspected with $n_1 = 40$, $c_1 = 1$, $n_2 = 80$ and $c_2 = 3$, and 2% are defective.",
    title="A double plan",
)
q.part("Find the probability of acceptance, stage by stage.", relays.acceptance(p=0.02))
q.part(
    "Does it sample less than the single plan with $n = 65$ and $c = 2$?",
    relays.compare(SinglePlan(n=65, c=2), p=0.02, by="asn"),
)

q = exam.question(
    "Lots with 2% defective should pass at least 95% of the time, and lots with 10% at most 10% of the time.",
    title="Designing a plan in two ways",
)
q.part("Find the smallest single plan.", SinglePlan.design(aql=0.02, ltpd=0.1))
q.part("Which plan does the chi-square method give?", SinglePlan.design(aql=0.02, ltpd=0.1, method="chi-square"))

cables = VariablesPlan.design(aql=0.02, ltpd=0.1, sigma=4)
q = exam.question(
    "The strength of a cable is normal with σ = 4 kN, and must be at least 100 kN. The risks are to be 5% when 2% "
    "of the cables are too weak, and 10% when 10% are.",
    title="Variables with known σ",
)
q.part("Design the plan.", cables)
q.part("The sample has a mean of 107.2 kN. Is the lot accepted?", cables.plan.decision(mean=107.2, lower=100))

resistors = VariablesPlan(n=7, k=1.5, sigma="unknown")
q = exam.question(
    "A contact's resistance is normal and may not exceed 25 milliohms. The plan has $n = 7$ and $k = 1.5$.",
    title="Variables with unknown σ",
)
q.part("How likely is a lot with 3% defective to pass?", resistors.acceptance(p=0.03))
q.part(
    "Decide on the sample 22.1, 23.8, 21.5, 24.6, 22.9, 23.3, 24.2.",
    resistors.decision([22.1, 23.8, 21.5, 24.6, 22.9, 23.3, 24.2], upper=25),
)
