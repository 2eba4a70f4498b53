"""The data of a sheet of exercises set at Politecnico di Milano."""

from sympy import Symbol, exp, factorial, oo

from derive import Exam
from derive.inference import LifeTest, Prior, Sample, expected_cost

exam = Exam("Exercises on estimating reliability parameters", instructions="Give a reason for each step.")
rate = Symbol("lambda", positive=True)


def in_words(times):
    return ", ".join(map(str, times[:-1])) + f" and {times[-1]}"


times, units, hours = [205, 99, 91, 458, 43, 35], 10, 500
pumps = LifeTest(failures=times, units=units, stopped_at=hours, unit="h")
q = exam.question(
    f"A power plant tests {units} feedwater pumps of one design, whose failure rate is constant. The test is stopped "
    f"after {hours} h, as planned. Pumps fail after {in_words(times)} h, and the others are still running at the end."
)
q.part("Find the maximum likelihood estimate of the failure rate.", pumps.rate_estimate(), points=1.5)
q.part("Give a two-sided 95% confidence interval for the MTTF.", pumps.mean_interval(confidence=0.95), points=1.5)

failed = [1.2, 2.2, 4.1, 5.6, 8.4, 16.2, 21.7, 41, 49.3, 60.5, 94, 98]
working = [1.8, 11.8, 13.4, 29, 42, 42.4, 61, 99.2]
filters = LifeTest(failures=failed, censored=working, unit="weeks")
q = exam.question(
    rf"Industrial filters of a new design have exponential lifetimes of unknown rate $\lambda$. Of "
    f"{len(failed) + len(working)} in service, some have failed, at ages of {in_words(failed)} weeks. The rest still "
    f"work, and are now {in_words(working)} weeks old."
)
q.part(r"Find the maximum likelihood estimate of $\lambda$.", filters.rate_estimate(), points=1.5)
q.part(r"Give a two-sided 90% confidence interval for $\lambda$.", filters.rate_interval(confidence=0.9), points=1.5)

d, n = Symbol("d", integer=True, nonnegative=True), Symbol("n", integer=True, positive=True)
wings = Sample(rate**d * exp(-rate) / factorial(d), variable=d, parameters=rate, support=(0, oo), discrete=True, size=n)
q = exam.question(
    r"An inspector counts the faulty rivets on each of $n$ aircraft wings, chosen at random, and records "
    r"$d_1, \ldots, d_n$. The count on a wing is Poisson: it equals $d$ with probability $\lambda^d e^{-\lambda}/d!$, "
    r"for $d = 0, 1, 2, \ldots$"
)
q.part(r"Derive the maximum likelihood estimator of $\lambda$.", wings.ml_estimate(), points=1.5)
q.part("Does it have a bias?", wings.bias(), points=1)
q.part(r"Estimate $\lambda$ by the method of moments.", wings.moment_estimate(), points=0.5)

opinion, failures, demands, next_demands = {0.0005: 0.2, 0.001: 0.6, 0.005: 0.2}, 2, 500, 3
valve = Prior.discrete(opinion, of="probability").update(failures=failures, demands=demands)
q = exam.question(
    "A new relief valve fails on demand with probability $p$. From what similar valves have done, an expert allows "
    f"$p$ only the values {in_words(list(opinion))}, and gives them the probabilities "
    f"{in_words(list(opinion.values()))}. In its first year the valve meets {demands} demands and fails {failures} "
    "of them."
)
q.part("Find the posterior distribution of $p$.", valve.distribution(), points=2)
q.part(
    f"How likely is the valve to meet its next {next_demands} demands without a failure?",
    valve.reliability(demands=next_demands),
    points=1,
)

times = [1, 2.8, 2.2]
items = LifeTest(failures=times, unit="years")
before = Prior.from_density(2 * exp(-2 * rate), of="rate")
after = before.update(items)
q = exam.question(
    r"The lifetime of an item, in years, is exponential with rate $\lambda$. What is known of $\lambda$ before any "
    r"test is summed up by the prior density $\pi(\lambda) = 2e^{-2\lambda}$, for $\lambda > 0$."
)
q.part("With no data yet, find the probability that an item lasts a year.", before.reliability(at=1), points=1)
q.part(
    f"Items on test fail after {in_words(times)} years, and none is left running. Find the posterior, the probability "
    r"that a new item lasts a year, and a 95% upper credible limit for $\lambda$.",
    after.distribution(),
    after.reliability(at=1),
    after.credible_interval(level=0.95, side="upper"),
    points=2,
)
q.part(
    r"Now set the prior aside. From the same data, find the maximum likelihood estimate of $\lambda$ and a 95% upper "
    "confidence limit.",
    items.rate_estimate(),
    items.rate_interval(confidence=0.95, side="upper"),
    points=1,
)

times, years = [9.1, 7.7, 5.5, 11.7, 10.6, 7.4, 9.1, 10.7, 8.9, 12.5], 15
cables = LifeTest(failures=times, units=len(times), stopped_at=years, unit="years")
cable = Prior.from_density(0.1 * exp(-0.1 * rate), of="rate").update(cables)
repair, outage = 10000, 30000
q = exam.question(
    r"A node of a power grid is supplied through two cables, whose lifetimes are independent and exponential with "
    rf"the same rate $\lambda$. A test of {len(times)} such cables was planned to last {years} years. They failed "
    f"after {in_words(times)} years."
)
q.part(r"Find the maximum likelihood estimate of $\lambda$.", cables.rate_estimate(), points=1)
q.part(r"Give a two-sided 95% confidence interval for $\lambda$.", cables.rate_interval(confidence=0.95), points=1)
q.part(
    r"An expert proposes the prior density $\pi(\lambda) = 0.1e^{-0.1\lambda}$. Find the Bayes estimate of $\lambda$.",
    cable.mean(),
    points=1,
)
q.part(
    f"Whenever either cable fails it is repaired at once, for {repair} €, and the supply is cut meanwhile, which costs "
    f"another {outage} €. With the estimate of (a), what should the owner of the grid expect to pay in a year?",
    expected_cost(
        rate=cables.rate_estimate(), units=2, time=1, cost={"the repair": repair, "the outage": outage}, currency="€"
    ),
    points=1,
)
