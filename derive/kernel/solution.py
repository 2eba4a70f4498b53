"""What every question method returns."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self

from sympy import Basic, FiniteSet, Tuple

from derive.display import Displayed
from derive.errors import InputError
from derive.kernel.blocks import Block
from derive.kernel.bracket_lines import bracket_of
from derive.kernel.derivation import Derivation
from derive.kernel.domain import Domain
from derive.kernel.meaning import Bindings, meaning
from derive.kernel.numbers import Tables, conventions
from derive.kernel.plain import plain
from derive.kernel.rounding import exactly, value_of
from derive.kernel.slips import Slip
from derive.kernel.steps import Step
from derive.kernel.written import Collection, Rounded, Span, Str, Words, written

FORMS = ("expanded", "factored", "number", "decimal")


@dataclass(frozen=True)
class Answer:
    """A final result: `label relation result`, such as R(4) ≈ 0.919642, under a `name` in words.

    The result is a number, a formula, a `Span`, a `Listing`, a `Collection` or `Words`.
    """

    name: str
    result: Basic
    label: Basic | None = None
    relation: str = "="
    unit: str = ""
    domain: Domain = field(default_factory=Domain)
    bindings: Bindings = ()
    working: Derivation | None = field(default=None, repr=False)
    """The chain that ends in this result, if one does."""
    tables: Tables = field(default_factory=lambda: conventions().tables, repr=False, kw_only=True)
    """The tables of the course under which it was worked."""
    slips: tuple[Slip, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """The typical mistakes by which a wrong answer may be explained."""
    blocks: tuple[Block, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """Those of its solution, which show what it rests on."""
    another_way: Callable[[], Solution] | None = field(default=None, repr=False, compare=False, kw_only=True)
    """Works it as a student might instead, so that errors can be followed through that route too."""
    tolerance: float | None = field(default=None, repr=False, compare=False, kw_only=True)
    """The relative error that the author allows a student, in place of the usual rule for rounding."""
    form: str | None = field(default=None, repr=False, compare=False, kw_only=True)
    """One of FORMS, if the author asks for it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "result", written(self.result))
        if self.label is not None:
            object.__setattr__(self, "label", written(self.label))
        if self.relation == "=" and self.result.has(Rounded):
            object.__setattr__(self, "relation", "≈")

    @classmethod
    def of(cls, working: Derivation, name: str, unit: str = "") -> Answer:
        """The end of a chain. One that solves for something ends in a claim, whose right side is the result."""
        label, relation, result = working.start, working.relation, working.last
        links = getattr(result, "links", ())
        if links and all(link[1] in "=≈" for link in links[1:]):
            label, relation, result = links[0][0], links[0][1], links[-1][2]
        return cls(name, result, label, relation, unit, working.domain, working.bindings, working)

    @property
    def expr(self) -> Basic:
        """Exact, as ordinary sympy."""
        return meaning(self.result, self.bindings)

    @property
    def value(self) -> Any:
        """A float, a tuple (interval or list), a frozenset or a string; None for a formula in symbols."""
        return value_of(self.result, self.bindings)

    @property
    def table_value(self) -> Any:
        """Like `value`, but as a student finds it from the printed tables, in whichever mode it was worked."""
        return value_of(self.result, self.bindings, self.tables)

    @property
    def table_bracket(self) -> tuple[float, float] | None:
        """The ends, unrounded, between which the tables place a result that falls between their entries."""
        return bracket_of(self.expr, self.tables)

    @cached_property
    def slipped(self) -> tuple[tuple[Slip, Basic], ...]:
        """Each slip that can be made here and changes the answer, with what it gives. They are worked on first use."""
        found = ((slip, slip.result(self)) for slip in self.slips)
        return tuple((slip, self.shaped(x)) for slip, x in found if x is not None and x != self.expr)

    def shaped(self, value: Basic) -> Basic:
        """Another value for this answer, written as the same kind of thing: a pair of ends is an interval."""
        if isinstance(value, Str):
            return Words(value)
        if isinstance(value, FiniteSet):
            return Collection(*map(self.shaped, value.args))
        is_interval = isinstance(self.result, Span) and isinstance(value, Tuple) and len(value) == 2
        return Span(*value) if is_interval else written(value)

    @property
    def exact_result(self) -> Basic:
        """`result`, with exact digits in place of any that came by the tables."""
        return exactly(self.result)


@dataclass(frozen=True, init=False, repr=False)
class Solution(Displayed):
    """Blocks of checked working, and the answers they reach.

    `.value` and `.expr` are those of the `main` answer. With none named they are those of the only answer, or
    tuples over all of them.
    """

    blocks: tuple[Block, ...]
    answers: tuple[Answer, ...]
    main: Answer | None

    def __init__(self, *content: Block | Answer | None, main: Answer | None = None) -> None:
        for item in content:
            if not isinstance(item, Block | Answer | None):
                raise InputError(f"a solution is made of blocks and answers, not {type(item).__name__}")
        answers = tuple(item for item in content if isinstance(item, Answer))
        if main is not None and main not in answers:
            answers = (*answers, main)
        object.__setattr__(self, "blocks", tuple(dict.fromkeys(x for x in content if isinstance(x, Block))))
        if main is not None:
            main = replace(main, blocks=self.blocks)
        answers = tuple(main if main and main == x else replace(x, blocks=self.blocks) for x in answers)
        object.__setattr__(self, "answers", answers)
        object.__setattr__(self, "main", main or (answers[0] if len(answers) == 1 else None))

    @classmethod
    def of(cls, working: Derivation, title: str = "Working") -> Solution:
        """One chain as a whole solution."""
        if not working.steps:
            raise InputError("this derivation has no steps: each call returns a longer copy, so chain the calls")
        return cls(Block(title, working), Answer.of(working, "Result" if title == "Working" else title))

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step for block in self.blocks for step in block.steps)

    @property
    def working(self) -> Derivation | None:
        """The chain that ends in the main answer."""
        return self.main.working if self.main else None

    @property
    def expr(self) -> Basic:
        return self.main.expr if self.main else Tuple(*(answer.expr for answer in self.answers))

    @property
    def value(self) -> Any:
        return self.main.value if self.main else tuple(answer.value for answer in self.answers) or None

    @property
    def table_value(self) -> Any:
        """Like `value`, but as a student finds it from the printed tables."""
        return self.main.table_value if self.main else tuple(answer.table_value for answer in self.answers) or None

    @property
    def table_bracket(self) -> tuple[float, float] | None:
        """That of the main answer."""
        return self.main.table_bracket if self.main else None

    def marked(self, *, tolerance: float | None = None, form: str | None = None) -> Self:
        """A copy whose answers are marked to a relative `tolerance`, or must be given in a `form`."""
        if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= float(tolerance) < 1):
            raise InputError(f"tolerance is a relative error from 0 to below 1, such as 0.01, not {tolerance!r}")
        if form is not None and form not in FORMS:
            raise InputError(f"form is one of {', '.join(FORMS)}, not {form!r}")
        return self._with_answers(
            lambda x: replace(x, tolerance=x.tolerance if tolerance is None else float(tolerance), form=form or x.form)
        )

    def only(self, *names: str) -> Self:
        """A copy with the same working, in which just the answers of these names are boxed, keyed and marked."""
        known = [answer.name for answer in self.answers]
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"this solution has no answer {unknown[0]!r}; it has {', '.join(map(repr, known))}")
        twin, answers = copy.copy(self), tuple(answer for answer in self.answers if answer.name in names)
        object.__setattr__(twin, "answers", answers)
        main = self.main if self.main in answers else answers[0] if len(answers) == 1 else None
        object.__setattr__(twin, "main", main)
        return twin

    def with_slips(self, *slips: Slip) -> Self:
        """A copy whose answers know these mistakes too. One with the name of an earlier one takes its place."""
        for slip in slips:
            if not isinstance(slip, Slip):
                raise InputError(f"expected Slip(name, sentence, gives), not {slip!r}")
        names = {slip.name for slip in slips}
        return self._with_answers(lambda x: replace(x, slips=(*(y for y in x.slips if y.name not in names), *slips)))

    def _with_answers(self, change: Callable[[Answer], Answer]) -> Self:
        twin, answers = copy.copy(self), tuple(map(change, self.answers))
        object.__setattr__(twin, "answers", answers)
        object.__setattr__(twin, "main", answers[self.answers.index(self.main)] if self.main else None)
        return twin

    def substitute(self, values: Mapping[Any, Any], *, unit: str = "") -> Solution:
        """This solution, and then its formulas with `values` put in. A later part cites the formulas as "(a)"."""
        content: list[Block | Answer] = []
        unused = set(values)
        for answer in self.answers:
            used = {symbol: value for symbol, value in values.items() if symbol in answer.expr.free_symbols}
            unused -= set(used)
            if not used:
                continue
            if answer.working is not None and answer.result == answer.working.last:
                chain = Derivation(answer.working.start).using(answer.working)
            else:
                chain = Derivation(answer.result, answer.domain, dict(answer.bindings))
            chain = chain.substitute(used).evaluate()
            found = Answer.of(chain, answer.name, unit or answer.unit)
            slips = tuple(_at_values(slip, answer) for slip in answer.slips)
            content += [Block(answer.name, chain), replace(found, slips=slips, tolerance=answer.tolerance)]
        if unused or not values:
            names = ", ".join(sorted(map(str, unused))) or "any symbol given"
            raise InputError(f"no answer of this solution holds {names}; use the symbols that the givens hold")
        return Solution(*self.blocks, *content)

    def __repr__(self) -> str:
        return "Solution(" + "; ".join(f"{answer.name}: {plain(answer.result)}" for answer in self.answers) + ")"


def _at_values(slip: Slip, formula: Answer) -> Slip:
    """A slip in `formula`, for an answer whose bindings put values into it."""
    return Slip(slip.name, slip.sentence, lambda _: slip.result(formula))
