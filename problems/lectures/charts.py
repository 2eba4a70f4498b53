"""Lecture examples on control charts: Shewhart charts, capability, joint schemes, CUSUM and EWMA."""

from derive import Exam
from derive.charts import (
    BinomialCusum,
    Capability,
    CChart,
    Ewma,
    IndividualsChart,
    JointScheme,
    NormalCusum,
    NpChart,
    PChart,
    PoissonCusum,
    RChart,
    SChart,
    UChart,
    VarianceChart,
    XbarChart,
)

exam = Exam("Control charts")

bags = XbarChart(mean=500, sd=4, n=4)
q = exam.question(
    "Bags of flour weigh 500 g on average, with standard deviation 4 g. Every hour the mean of four bags is plotted.",
    title="A chart for the mean",
)
q.part("Find the 3-sigma limits and the in-control ARL.", bags.limits(), bags.arl())
q.part("The mean rises to 504 g. How long does the chart take to notice, on average?", bags.arl(mean=504))
q.part("Find the chance that it notices within three samples.", bags.run_length_probability(at_most=3, mean=504))

pins, pin_ranges = XbarChart.from_summary(mean=12.02, mean_range=0.14, n=5), RChart.from_summary(mean_range=0.14, n=5)
q = exam.question(
    "Preliminary samples of five pins have a grand mean of 12.02 mm and a mean range of 0.14 mm.",
    title="Limits from preliminary samples",
)
q.part("Set up the chart for the range.", pin_ranges.limits())
q.part("Set up the chart for the mean.", pins.limits())

film = VarianceChart(sd=2, n=6, arl0=200, side="upper")
q = exam.question(
    "The thickness of a film has standard deviation 2 microns, and is measured in samples of six.",
    title="Watching the spread",
)
q.part("Design an upper $S^2$ chart with an in-control ARL of 200.", film.limits())
q.part("Find its ARL once the standard deviation has doubled.", film.arl(sd=4))
q.part("Find the 3-sigma limits of an $S$ chart for the same samples.", SChart(sd=2, n=6).limits())

batches = IndividualsChart.from_samples([41.2, 40.6, 41.5, 40.9, 41.8, 41.1, 40.7, 41.4])
q = exam.question(
    "Eight batches of resin have viscosities 41.2, 40.6, 41.5, 40.9, 41.8, 41.1, 40.7 and 41.4.",
    title="One observation at a time",
)
q.part("Set up a chart for individuals.", batches.limits())
q.part("Plot the next five: 41.0, 41.9, 42.4, 43.3 and 42.7.", batches.monitor([41.0, 41.9, 42.4, 43.3, 42.7]))

cracked = [12, 9, 14, 10, 25, 13, 8, 11, 10, 8]
q = exam.question(
    "Ten samples of 100 tiles hold 12, 9, 14, 10, 25, 13, 8, 11, 10 and 8 cracked ones.",
    title="Trial limits for a fraction",
)
q.part("Draw the $p$ chart.", PChart.from_samples(cracked, n=100).monitor())
q.part(
    "The fifth sample came from a faulty kiln. Revise the limits.",
    PChart.from_samples(cracked, n=100, exclude=[5]).limits(),
)

welds = NpChart(p=0.05, n=20, arl0=200, side="upper")
q = exam.question("In control, 5% of welds are porous. Twenty are X-rayed in each shift.", title="Probability limits")
q.part("Design an upper $np$ chart with an in-control ARL of at least 200.", welds.limits())
q.part("Find the median run length when 20% are porous.", welds.run_length_quantile(0.5, p=0.2))

panels = CChart(mean=4)
q = exam.question("A painted panel has four blemishes on average.", title="A limit that is a whole number")
q.part("Find the limits of the $c$ chart.", panels.limits())
q.part("Find the ARL and the SDRL when the mean doubles.", panels.arl(mean=8), panels.sdrl(mean=8))

cloth = UChart.from_samples([11, 19, 9, 31, 14, 16], n=[8, 12, 8, 10, 12, 12.5])
q = exam.question(
    "Six rolls of cloth, of 8, 12, 8, 10, 12 and 12.5 square metres, have 11, 19, 9, 31, 14 and 16 flaws.",
    title="Samples of unequal size",
)
q.part("Draw the $u$ chart.", cloth.monitor())

shafts = Capability(lsl=24.94, usl=25.06, mean=25.02, sd=0.0125, n=31)
q = exam.question(
    "Shafts must measure from 24.94 to 25.06 mm. A sample of 31 has mean 25.02 mm and standard deviation 0.0125 mm.",
    title="In control, but capable?",
)
q.part("Estimate $C_p$, with a 95% confidence interval.", shafts.cp(), shafts.cp_interval(confidence=0.95))
q.part("The customer asks for $C_{pk}$ of at least 1.33. Comment.", shafts.cpk(), shafts.verdict(required=1.33))
q.part("Estimate the fraction of shafts outside the specification.", shafts.nonconforming())

scheme = JointScheme(XbarChart(n=5, arl0=400), VarianceChart(n=5, arl0=200, side="upper"))
q = exam.question(
    r"Samples of five go to an $\bar X$ chart and an upper $S^2$ chart, with in-control ARLs of 400 and 200.",
    title="Two charts at once",
)
q.part("Find the in-control ARL of the pair.", scheme.arl())
q.part(
    "The standard deviation grows by half and the mean stays put. How likely is a misleading signal?",
    scheme.misleading_signal(theta=1.5),
)

leaks = PoissonCusum(mean=1.4, shifted=2.8, ucl=3)
q = exam.question(
    "A pipeline has 1.4 leaks a month. A CUSUM with upper limit 3 is to detect a rise to 2.8.",
    title="A CUSUM for counts",
)
q.part("Choose the reference value.", leaks.reference_value())
q.part("Run the chart over 1, 3, 0, 4, 3 and 4 leaks.", leaks.monitor([1, 3, 0, 4, 3, 4]))
q.part("Find the ARL after the rise.", leaks.arl(mean=2.8))

seals = BinomialCusum(n=20, k=1, ucl=2, head_start=1)
q = exam.question(
    "The leaking seals in samples of 20 go to a CUSUM with reference value 1 and upper limit 2. It starts from 1.",
    title="A head start",
)
q.part("Find the ARL if 10% of seals leak from the outset.", seals.arl(p=0.1))

fills = [250.4, 249.1, 251.8, 252.6, 251.9, 253.0, 252.4, 253.1]
cusum, ewma = NormalCusum(k=0.5, h=4, mean=250, sd=2, side="upper"), Ewma(weight=0.2, width=2.8, mean=250, sd=2)
q = exam.question(
    "Bottles should hold 250 ml, with standard deviation 2 ml. Eight in a row hold 250.4, 249.1, 251.8, 252.6, 251.9, "
    "253.0, 252.4 and 253.1 ml, all well inside the 3-sigma limits.",
    title="Charts with a memory",
)
q.part("Run an upper CUSUM with $k = 0.5$ and $h = 4$.", cusum.monitor(fills))
q.part("Find its ARL for a rise of one standard deviation.", cusum.arl(shift=1))
q.part("Run an EWMA with weight 0.2 and 2.8-sigma limits.", ewma.monitor(fills))
q.part("Find its ARL for the same rise.", ewma.arl(shift=1))
