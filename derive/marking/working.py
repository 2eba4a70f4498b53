"""Checks somebody's working line by line, and names the first line that does not follow."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from sympy import Basic

from derive.errors import InputError, InternalError
from derive.kernel import written as w
from derive.kernel.deadline import bounded
from derive.kernel.notation import Named
from derive.kernel.plain import plain
from derive.marking import reading
from derive.marking.working_lines import Line, LineReader
from derive.marking.working_names import Definition, Definitions, is_name, names_in
from derive.marking.working_report import STATED, CheckedStep, WorkingReport
from derive.marking.working_rounding import Decimals, at_table_arguments, bare_numbers
from derive.marking.working_steps import FOLLOWS, ORDERS, UNCHECKED, WRONG, Judgement, implication, relation
from derive.marking.working_text import Chain, chains

__all__ = ["WorkingReport", "check_working"]

LONGEST_FILE = 200_000
MOST_STEPS = 2000
_SECONDS_A_STEP = 2
_TABLE = re.compile(r"\btab(?:les?|elas?)\b(?![ .~]*\d)", re.IGNORECASE)


def check_working(text: str) -> WorkingReport:
    """Checks each step of the chains in `text`, which is typed mathematics or LaTeX."""
    if len(text) > LONGEST_FILE:
        raise InputError(f"the working has {len(text):,} characters; at most {LONGEST_FILE:,} can be checked")
    found = chains(text)
    count = sum(len(chain.sides[1:]) for chain in found)
    if not count:
        raise InputError("there is no working here: no line has a sign such as =, ≈, ≤ or ⇒")
    if count > MOST_STEPS:
        raise InputError(f"the working has {count:,} steps; at most {MOST_STEPS:,} can be checked")
    questions: list[list[Chain]] = [[]]
    for chain in found:
        questions += [[]] if chain.afresh else []
        questions[-1].append(chain)
    return WorkingReport(tuple(step for question in questions for step in _Question(question).steps()))


@dataclass
class _Argument:
    """Statements, each following from the one before. One chain alone is an argument of one statement."""

    statements: list[list[Line]]
    inline: bool

    @property
    def unknown(self) -> Basic | None:
        """The symbol that it ends by solving for."""
        last = self.statements[-1]
        return last[0].node if len(last) > 1 and last[0].node is not None and last[0].node.is_Symbol else None


class _Question:
    """Chains that share their names."""

    def __init__(self, found: list[Chain]) -> None:
        self.reader = LineReader(found)
        self.chains = [chain for chain in found if len(chain.sides) > 1 or _is_stray(chain)]
        self.names = Definitions()
        self.decimals = Decimals()
        self.last_head: Basic | None = None

    def steps(self) -> Iterator[CheckedStep]:
        for argument in self._arguments():
            while len(argument.statements) > 1 and self._holds_already(*argument.statements[:2]):
                yield from self._chain(argument.statements.pop(0), argument.inline, False)
            if len(argument.statements) > 1 and argument.unknown is not None:
                self.names.forget(argument.unknown)
            yield from self._argument(argument)

    def _holds_already(self, first: list[Line], second: list[Line]) -> bool:
        """Whether a row that seemed to open an argument is true as it stands, and so is no equation to solve."""
        left, right = first[0].node, first[-1].node
        if second[0].side.sign or left is None or right is None:
            return False
        return self._link(left, first[-1].side.sign, right, first[-1]).status == FOLLOWS

    def _arguments(self) -> list[_Argument]:
        """Equations on successive rows that end in x = … follow from each other, with or without ⇒."""
        arguments: list[_Argument] = []
        for chain in reversed(self.chains):
            statements = self.reader.statements(chain)
            last, later = statements[-1], arguments[-1] if arguments else None
            if later and not (later.inline or chain.inline) and _leads_to(last, later):
                later.statements[:0] = statements
            else:
                arguments.append(_Argument(statements, chain.inline))
        return arguments[::-1]

    def _argument(self, argument: _Argument) -> Iterator[CheckedStep]:
        before: Basic | None = None
        for index, statement in enumerate(argument.statements):
            head = statement[0]
            self._take_note(head)
            claim = self._claim(statement)
            drawn = index > 0
            if drawn and claim is not None and not names_in(claim) and (before is None or not names_in(before)):
                drawn = False
            elif drawn:
                sign = head.side.sign or "⇒"
                text = " ".join(f"{x.side.sign} {x.side.text}" for x in statement[:2]).strip()
                yield _step(head, self._implication(before, sign, claim, statement), text)
            elif len(argument.statements) == len(statement) == 1:
                yield _step(head, Judgement(UNCHECKED, "no sign joins it to another line"), head.side.text)
            premise = index < len(argument.statements) - 1 and claim is not None and bool(names_in(claim))
            steps = list(self._chain(statement, argument.inline, drawn or premise))
            yield from steps[1:] if drawn else steps
            before = claim

    def _claim(self, statement: list[Line]) -> Basic | None:
        """What a statement says, with all that is known put in. Of x = a = b, that is x = a."""
        equalities = all(x.side.sign in "=≈" for x in statement[1:])
        lines = statement[:2] if equalities else statement
        if (
            any(x.node is None or x.side.sign not in ("=", "≈", "≠", *ORDERS) for x in lines[1:])
            or lines[0].node is None
        ):
            return None
        if len(lines) == 1:
            return self.names.put_in(lines[0].node) if w.is_statement(lines[0].node) else None
        if equalities and isinstance(roots := lines[1].node, w.Collection):
            return self.names.put_in(w.AnyOf(*(w.Claim(lines[0].node, "=", x) for x in roots.args)))
        return self.names.put_in(w.Claim(lines[0].node, *(part for x in lines[1:] for part in (x.side.sign, x.node))))

    def _implication(self, before: Basic | None, sign: str, after: Basic | None, lines: list[Line]) -> Judgement:
        if before is None or after is None:
            trouble = next((x.trouble for x in lines if x.trouble), "")
            return Judgement(UNCHECKED, trouble or "only equations and inequalities can be seen to follow")
        slack = self.decimals.carried(before, after)
        for left, link, right in (x for claim in after.atoms(w.Claim) for x in claim.links):
            slack |= self.decimals.in_step(left, right, link == "≈")
        found = _guarded(lambda: implication(before, sign, after, slack), before, after)
        if found.status != WRONG:
            return found
        if not lines[0].side.sign and len(names_in(after)) > 1:
            return Judgement(UNCHECKED, "it may be a second equation, rather than follow from the first")
        doubt = "".join(x.ambiguity or x.unread_note or x.side.condition for x in lines)
        return Judgement(UNCHECKED, f"it may rest on this: {doubt}") if doubt else found

    def _chain(self, lines: list[Line], inline: bool, supposed: bool) -> Iterator[CheckedStep]:
        """With `supposed`, its first link is an equation or an inequality being solved, not a claim."""
        head = lines[0].node
        subjects: list[Basic] = []
        for index, (before, line) in enumerate(itertools.pairwise(lines)):
            self._take_note(line)
            left, sign, right = before.node, line.side.sign, line.node
            text = f"{'' if index else before.side.text} {sign} {line.side.text}".strip()
            if left is None or right is None:
                subjects = []
                yield _step(line, Judgement(UNCHECKED, line.trouble or f"the side before it: {before.trouble}"), text)
                continue
            found = self._link(left, sign, right, line)
            if found.status == WRONG and (doubt := _doubt(before, line)):
                found = Judgement(UNCHECKED, doubt)
            if not index:
                found = self._opening(found, left, sign, right, inline, supposed, len(lines) == 2)
            if sign not in "=≈":
                subjects = []
            elif found.status != WRONG:
                subjects += [x for x in (left, right) if self._is_open(x) and x not in subjects]
                subjects += [left] * (not index and is_name(left) and left not in subjects)
                found = self._define(subjects, left, right, line, found)
            if not found.exact:
                fresh = right.atoms(w.Rounded) - left.atoms(w.Rounded)
                self.decimals.results |= fresh if sign == "≈" else fresh & set(bare_numbers(right))
            yield _step(line, found, text)
        self.last_head = None if inline else head

    def _link(self, left: Basic, sign: str, right: Basic, line: Line) -> Judgement:
        used: dict[Basic, Definition] = {}
        ours, theirs = self.names.put_in(left, used), self.names.put_in(right, used)
        table = bool(_TABLE.search(line.side.note))
        slack = self.decimals.carried(ours, theirs)
        if sign in "=≈":
            slack |= self.decimals.in_step(left, right, table or sign == "≈")
        found = _guarded(lambda: relation(ours, sign, theirs, slack), ours, theirs)
        if found.status != WRONG:
            return found
        looked_up = at_table_arguments(ours) if table or sign == "≈" else ours
        if looked_up != ours and _guarded(lambda: relation(looked_up, sign, theirs, slack)).status == FOLLOWS:
            return Judgement(FOLLOWS, "by the table", exact=False)
        if names_in(ours) and (line.side.condition or line.unread_note):
            return Judgement(UNCHECKED, f"it may rest on {line.unread_note or line.side.condition}; {found.reason}")
        sources = ", ".join(f"{plain(name)} from line {x.line}" for name, x in itertools.islice(used.items(), 4))
        return replace(found, reason=found.reason + f" (with {sources})" * bool(sources))

    def _opening(
        self, found: Judgement, left: Basic, sign: str, right: Basic, inline: bool, supposed: bool, alone: bool
    ) -> Judgement:
        """The first link of a chain may be a supposition, or give a name a new value, rather than claim anything."""
        if found.status == FOLLOWS:
            return found
        if supposed:
            return Judgement(STATED)
        if found.status != WRONG or not names_in(left) | names_in(right):
            return found
        earlier = self.names.of(left) if is_name(left) else None
        general = left.is_Symbol or (isinstance(left, Named) and left.free_symbols and right.free_symbols)
        repeated = left == self.last_head and not inline
        if (
            earlier
            and sign in "=≈"
            and general
            and (not repeated or (bare_numbers(earlier.formula) and bare_numbers(right)))
        ):
            self.names.forget(left)
            return Judgement(
                UNCHECKED, f"it differs from line {earlier.line}, and is taken to define {plain(left)} anew"
            )
        if inline or (alone and sign not in "=≈" and (left.free_symbols or right.free_symbols)):
            return Judgement(UNCHECKED, f"it is taken as a condition; as a claim, {found.reason}")
        return found

    def _is_open(self, node: Basic) -> bool:
        return is_name(node) and is_name(self.names.put_in(node))

    def _define(self, subjects: list[Basic], left: Basic, right: Basic, line: Line, found: Judgement) -> Judgement:
        """Each name that the chain has set equal to this side now stands for it."""
        new = [x for x in (left, right) if self._is_open(x)]
        formula = left if self._is_open(right) and not is_name(left) else right
        for name in subjects:
            if name != formula and (found.status == FOLLOWS or new or names_in(self.names.put_in(name))):
                self.names.define(name, formula, line.side.line)
        if not new or found.status != UNCHECKED:
            return found
        if left.is_Symbol and left in subjects and all(x.is_Symbol for x in subjects):
            self.decimals.give(right)
            return Judgement(STATED)
        return Judgement(UNCHECKED, f"nothing defines {plain(new[0])}, so this line is taken as its definition")

    def _take_note(self, line: Line) -> None:
        for name, value in line.substitutions:
            self.names.define_family(name, value, line.side.line)
            self.decimals.give(value)


def _doubt(before: Line, line: Line) -> str:
    """Why a step that seems wrong may not be."""
    if before.unit and line.unit and before.unit != line.unit:
        return f"it goes from {before.unit} to {line.unit}"
    return before.ambiguity or line.ambiguity


def _is_stray(chain: Chain) -> bool:
    """Whether it is a line of mathematics without a sign, which must not pass for checked."""
    return not chain.inline and any(re.search(r"[\d+=]", side.text) for side in chain.sides)


def _leads_to(statement: list[Line], later: _Argument) -> bool:
    if (
        len(statement) != 2
        or any(x.node is None or is_name(x.node) for x in statement[:1])
        or statement[1].node is None
    ):
        return False
    signs = {statement[1].side.sign in "=≈", later.statements[-1][-1].side.sign in "=≈"}
    adjacent = later.statements[0][0].side.line - statement[1].side.line <= 2
    mentioned = any(x.node is not None and later.unknown in names_in(x.node) for x in statement)
    return adjacent and mentioned and len(signs) == 1


def _guarded(judge: Callable[[], Judgement], *sides: Basic) -> Judgement:
    """A step that is too large, or has no meaning, is not checked; it is never wrong."""

    def within_limits() -> Judgement:
        for side in sides:
            reading.guard(side)
        return judge()

    try:
        return bounded(within_limits, seconds=_SECONDS_A_STEP) or Judgement(UNCHECKED, "it cannot be worked out")
    except (InputError, InternalError) as error:
        return Judgement(UNCHECKED, getattr(error, "reason", error.message))


def _step(line: Line, found: Judgement, text: str) -> CheckedStep:
    return CheckedStep(line.side.line, text, found.status, found.reason, found.left, found.right)
