"""Single and double sampling plans for attributes."""

from __future__ import annotations

from typing import Any

from sympy import Basic, Rational, S

from derive.errors import InputError
from derive.kernel import givens
from derive.kernel.notation import named
from derive.kernel.numbers import conventions
from derive.kernel.slips import prone_to
from derive.kernel.solution import Solution
from derive.kernel.written import Claim
from derive.sampling import slips
from derive.sampling.counts import MODELS
from derive.sampling.design import RiskPoints, by_chi_square, by_search
from derive.sampling.outgoing_limit import outgoing_limit
from derive.sampling.plan import Design, Plan, curves_figure, fraction
from derive.sampling.quantities import Worked, stated
from derive.sampling.stages import Stages
from derive.sampling.working import Working


class AttributesPlan(Plan):
    """A plan that counts defectives."""

    def __init__(self, stages: Stages) -> None:
        sampled = stages.n1 + stages.n2
        if stages.lot is not None and (sampled - stages.lot).is_positive:
            raise InputError(f"the plan samples up to {sampled} items, which is more than the lot of {stages.lot}")
        self._stages = stages
        self._workings: dict[Any, Working] = {}
        self.lot, self.model = stages.lot, stages.model
        if stages.model == "hypergeometric":
            self._require_numbers("the hypergeometric model")

    @prone_to(slips.of_aoq, *slips.COUNTS)
    def aoq(self, p: Any) -> Solution:
        """The average outgoing quality, when rejected lots are screened and defectives replaced."""
        return self._work("aoq", fraction(p)).solution

    @prone_to(*slips.COUNTS)
    def ati(self, p: Any) -> Solution:
        """The average total inspection of a lot, when rejected lots are screened."""
        return self._work("ati", fraction(p)).solution

    def aoql(self) -> Solution:
        """The largest average outgoing quality. A second answer says where it is reached."""
        self._require_numbers("the search for the AOQL")
        return outgoing_limit(self._stages, lambda p: self._work("aoq", p), curves_figure([self], "aoq"))

    def _working(self, p: Basic, primed: bool = False) -> Working:
        key = (p, primed, conventions())
        if key not in self._workings:
            self._workings[key] = Working(self._stages, p, primed)
        return self._workings[key]

    def _work(self, measure: str, p: Basic, primed: bool = False) -> Worked:
        return getattr(self._working(p, primed), measure)

    def _curve(self, measure: str, p: float) -> float:
        self._require_numbers("a curve")
        if measure == "ati" and self.lot is None:
            raise InputError("the average total inspection counts the items of rejected lots, so give the plan lot=")
        return self._stages.curve(measure, p)

    def _nearest(self, p: Basic) -> Basic:
        return Rational(round(p * self.lot), self.lot) if self.model == "hypergeometric" else p

    def _require_numbers(self, what: str) -> None:
        if any(x.free_symbols for x in (self._stages.n1, self._stages.n2, self.lot or S.One)):
            raise InputError(f"{what} needs numbers for the sample sizes and the lot, not symbols")

    def _particulars(self) -> str:
        return "" if self.model == "binomial" else " (Poisson)" if self.model == "poisson" else " (hypergeometric)"


class SinglePlan(AttributesPlan):
    """Samples `n` items, and accepts the lot if at most `c` are defective.

    `model` is "binomial" (even when `lot` is given), "poisson" or "hypergeometric".
    """

    def __init__(self, *, n: Any, c: Any, lot: Any = None, model: str = "binomial") -> None:
        self.n, self.c = givens.count(n, "the sample size n", 1), _whole(c, "the acceptance number c")
        if (self.c - self.n).is_nonnegative:
            raise InputError(f"c = {self.c} must be less than n = {self.n}, or the plan accepts every lot")
        super().__init__(Stages(*_setting(model, lot), self.n, self.c, self.c + 1, S.Zero, self.c))

    @classmethod
    def design(
        cls,
        *,
        aql: Any,
        ltpd: Any,
        alpha: Any = 0.05,
        beta: Any = 0.1,
        method: str = "exact",
        lot: Any = None,
        model: str = "binomial",
    ) -> Design:
        """A plan that rejects lots at `aql` with probability at most `alpha`, and accepts those at `ltpd` with at
        most `beta`. `method` is "exact" or "chi-square". The value is (n, c), and `.plan` is the plan.
        """
        points = RiskPoints.of(aql, alpha, ltpd, beta, by_counting=method == "exact")
        model, size = _setting(model, lot)
        if size is not None:
            givens.number(size, "the lot size")
        find = by_search if givens.one_of(method, "method", "exact", "chi-square") == "exact" else by_chi_square
        return find(points, model, size, lambda n, c: cls(n=n, c=c, lot=lot, model=model))

    def _settings(self) -> list[Claim]:
        return [stated(named("n", self.n)), stated(named("c", self.c))]


class DoublePlan(AttributesPlan):
    """Accepts if a sample of `n1` has at most `c1` defectives, and rejects if it has `r1` (by default c2 + 1) or more.

    Otherwise it samples `n2` more, and accepts if both samples together have at most `c2`.
    """

    def __init__(
        self, *, n1: Any, c1: Any, n2: Any, c2: Any, r1: Any = None, lot: Any = None, model: str = "binomial"
    ) -> None:
        self.n1, self.n2 = givens.count(n1, "the sample size n1", 1), givens.count(n2, "the sample size n2", 1)
        self.c1, self.c2 = _whole(c1, "the acceptance number c1"), _whole(c2, "the acceptance number c2")
        self.r1 = self.c2 + 1 if r1 is None else _whole(r1, "the rejection number r1")
        if (self.c1 - self.n1).is_nonnegative:
            raise InputError(f"c1 = {self.c1} must be less than n1 = {self.n1}, or the plan accepts every lot")
        if self.c2 < self.c1:
            raise InputError(f"c2 = {self.c2} cannot be less than c1 = {self.c1}: it counts both samples' defectives")
        if (self.c2 - self.n1 - self.n2).is_nonnegative:
            raise InputError(
                f"c2 = {self.c2} must be less than n1 + n2 = {self.n1 + self.n2}, or the second sample never rejects"
            )
        if not self.c1 < self.r1 <= self.c2 + 1:
            raise InputError(
                f"r1 = {self.r1} must be above c1 = {self.c1}, so that no count both accepts and rejects, and at "
                f"most c2 + 1 = {self.c2 + 1}, at which the lot can no longer be accepted"
            )
        super().__init__(Stages(*_setting(model, lot), self.n1, self.c1, self.r1, self.n2, self.c2))

    @prone_to(slips.REJECTION, slips.of_double_acceptance)
    def acceptance(self, p: Any, *, stage: int | None = None) -> Solution:
        """The probability of accepting the lot: at `stage` 1 or 2, or else at either."""
        if stage is None:
            return super().acceptance(p)
        if stage not in (1, 2):
            raise InputError(f"stage must be 1 or 2, not {stage!r}")
        working = self._working(fraction(p))
        return (working.first_stage if stage == 1 else working.second_stage).solution

    def _settings(self) -> list[Claim]:
        early = {"r_1": self.r1} if self.r1 <= self.c2 else {}
        values = {"n_1": self.n1, "c_1": self.c1, **early, "n_2": self.n2, "c_2": self.c2}
        return [stated(named(name, value)) for name, value in values.items()]


def _whole(value: Any, name: str) -> int:
    return int(givens.count(givens.number(value, name), name))


def _setting(model: Any, lot: Any) -> tuple[str, Any]:
    model = givens.one_of(model.lower() if isinstance(model, str) else model, "model", *MODELS)
    if lot is None and model == "hypergeometric":
        raise InputError("the hypergeometric model draws from a lot of known size, so give lot=")
    return model, None if lot is None else givens.count(lot, "the lot size", 1)
