"""Typical slips, and how a question method declares those that its answers invite."""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ParamSpec

import sympy as sp
from sympy import Basic

from derive.errors import DeriveError, InputError
from derive.kernel.deadline import bounded
from derive.kernel.meaning import meaning
from derive.kernel.numbers import conventions, working_under
from derive.kernel.written import Words

if TYPE_CHECKING:
    from derive.kernel.solution import Answer, Solution

P = ParamSpec("P")
_WORK = 6_000_000
"""Python calls allowed for one slip. The system or law that it leads to may be far harder than the right one."""


@dataclass(frozen=True)
class Slip:
    """A mistake with a short `name`, a `sentence` for the student, and what it `gives`.

    `gives` is a number, a formula, a pair, a word or a solution; or a function from the right answer to one of these,
    or to None where the slip cannot be made. The function is called only when a wrong answer is explained.
    """

    name: str
    sentence: str
    gives: Any = field(repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"[^\s,]+", self.name):
            raise InputError(f'a slip\'s name has no spaces or commas, as in "wrong-tail"; {self.name!r} will not do')
        if not isinstance(self.sentence, str) or not self.sentence.strip():
            raise InputError(f"the slip {self.name} needs a sentence for the student")

    def result(self, answer: Answer) -> Basic | None:
        """What `answer` becomes, as ordinary sympy. None if the question has no answer when worked this way."""
        from derive.kernel.solution import Answer, Solution  # an answer holds its slips, so that module imports this

        found = self.gives
        if callable(found) and not isinstance(found, Basic):
            try:
                with working_under(replace(conventions(), tables=answer.tables)):
                    found = bounded(_outcome, found, answer, work=_WORK)
            except DeriveError:
                return None
            if isinstance(found, Exception):
                raise InputError(f"the slip {self.name} could not be worked: {found!r}") from found
        if isinstance(found, Solution):
            namesakes = (other for other in found.answers if other.name == answer.name)
            found = next(namesakes, found.main if len(found.answers) == 1 else None)
        if found is None or isinstance(found, Answer):
            return found.expr if found else None
        value = meaning(Words(found) if isinstance(found, str) else found, answer.bindings)
        return None if value.has(sp.nan, sp.zoo) else value

    def only(self, *words: str) -> Slip:
        """The same slip, for those answers of a solution whose names hold one of `words`."""

        def gives(answer: Answer) -> Basic | None:
            return self.result(answer) if any(word in answer.name for word in words) else None

        return Slip(self.name, self.sentence, gives)


def _outcome(gives: Callable[[Answer], Any], answer: Answer) -> Any:
    """A fault in a slip's own code is handed back, since `bounded` would take it for sympy giving up."""
    try:
        return gives(answer)
    except (AttributeError, LookupError, NameError) as fault:
        return fault


@dataclass(frozen=True)
class Asked:
    """A call of a question method, which a slip may make again in another way."""

    method: Callable[..., Solution]
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any]

    @property
    def owner(self) -> Any:
        """The system, law, test, chart or plan of which it was asked."""
        return self.arguments[0]

    def __getitem__(self, name: str) -> Any:
        return self._bound().arguments[name]

    def again(self, owner: Any = None, **changes: Any) -> Solution:
        call = self._bound()
        call.arguments.update(changes)
        arguments = call.args if owner is None else (owner, *call.args[1:])
        return self.method(*arguments, **call.kwargs)

    def _bound(self) -> inspect.BoundArguments:
        call = inspect.signature(self.method).bind(*self.arguments, **self.keywords)
        call.apply_defaults()
        return call


def prone_to(
    *declared: Slip | Callable[[Asked], Iterable[Slip]],
) -> Callable[[Callable[P, Solution]], Callable[P, Solution]]:
    """Decorates a question method with slips, or with functions that list them for a call. Nothing is reworked yet."""

    def decorate(method: Callable[P, Solution]) -> Callable[P, Solution]:
        @functools.wraps(method)
        def asking(*arguments: P.args, **keywords: P.kwargs) -> Solution:
            solution, asked = method(*arguments, **keywords), Asked(method, arguments, keywords)
            return solution.with_slips(*(slip for x in declared for slip in ([x] if isinstance(x, Slip) else x(asked))))

        return asking

    return decorate


def each(function: Callable[[Basic], Basic]) -> Callable[[Answer], Basic | None]:
    """A slip that applies a monotone `function` to a number or a formula, or to the two ends of an interval."""

    def gives(answer: Answer) -> Basic | None:
        right = answer.expr
        if isinstance(right, sp.Tuple) and len(right) == 2:
            ends = [function(end) for end in right]
            falls = function(sp.Rational(1, 4)) > function(sp.S.Half)
            return sp.Tuple(*(reversed(ends) if falls else ends))
        return function(right) if isinstance(right, sp.Expr) else None

    return gives


def looking_up(functions: Any, instead: Callable[[Any], Basic]) -> Callable[[Answer], Basic | None]:
    """A slip in the use of a table: `instead` takes each call of one of `functions` to what was used in its place."""

    def gives(answer: Answer) -> Basic | None:
        right = answer.expr
        return right.xreplace({call: instead(call) for call in right.atoms(*functions)})

    return gives


def _ends_swapped(answer: Answer) -> Basic | None:
    ends = answer.expr
    return sp.Tuple(*reversed(ends)) if isinstance(ends, sp.Tuple) and len(ends) == 2 else None


complement = each(lambda x: 1 - x)
reciprocal = each(lambda x: 1 / x)

ENDS_SWAPPED = Slip("ends-swapped", "The two ends are the wrong way round: the lower one comes first.", _ends_swapped)
R_FOR_F = Slip("R-for-F", "This is the probability of surviving, R. That of failing is F = 1 − R.", complement)
F_FOR_R = Slip("F-for-R", "This is the probability of failing, F. The reliability is R = 1 − F.", complement)
VARIANCE_FOR_SD = Slip("variance-for-sd", "This is the variance: take its square root.", each(lambda x: x**2))
SD_FOR_VARIANCE = Slip("sd-for-variance", "This is the standard deviation: the variance is its square.", each(sp.sqrt))
