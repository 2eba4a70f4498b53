"""Every printed line of every shipped problem, read back by the answer reader, is the formula it came from."""

import pytest
import sympy as sp

from derive.kernel import written as w
from derive.kernel.blocks import Formulas, Table
from derive.kernel.brackets import Bracketed
from derive.kernel.domain import Domain
from derive.kernel.equality import equal
from derive.kernel.meaning import power
from derive.kernel.notation import Named
from derive.kernel.rounding import borne_out
from derive.kernel.text import Text
from derive.marking import reading
from derive.typeset import formula, pieces
from derive.typeset.chains import ROOM
from derive.typeset.linebreaks import broken
from tests.problems.shipped import FILES, each, exam

# Narrower than any line beside a label, so that all that a page breaks is broken here too.
NARROW = ROOM / 2
ARITHMETIC = {
    w.Held: lambda x: x,
    w.Plus: sp.Add,
    w.Times: sp.Mul,
    w.Minus: lambda x: -x,
    w.Over: lambda above, below: above / below,
    w.Power: power,
    w.Root: sp.sqrt,
    w.Percent: lambda x: x / 100,
}


def lines(name):
    blocks = [block for part in exam(name).parts for block in part.blocks]
    chains = [chain for block in blocks for chain in block.derivations]
    sides = [side for chain in chains for side in (chain.start, *(step.right for step in chain.steps))]
    displayed = [x for block in blocks for item in block.items if isinstance(item, Formulas) for x in item.formulas]
    sentences = [text for block in blocks for item in (block.title, *block.items) for text in texts(item)]
    inline = [x for text in sentences for x in text.parts if isinstance(x, sp.Basic)]
    answers = [answer.result for part in exam(name).parts for answer in part.answers.values()]
    whole = map(w.written, [*sides, *displayed, *inline, *answers])
    return list(dict.fromkeys(piece for line in whole for piece in readable_pieces(line)))


def readable_pieces(line):
    """An answer is never a calculation with a matrix in it, so such a product is read factor by factor."""
    return line.args if isinstance(line, w.Times) and line.has(w.MatrixOf) else [line]


def texts(item):
    if isinstance(item, Table):
        return [cell for row in (item.header, *item.rows) for cell in row]
    return [item] if isinstance(item, Text) else []


def shown(node):
    """What a line shows, as sympy. Only arithmetic is worked out: notation, sums and ⋯ must match as they stand."""
    if isinstance(node, Bracketed):
        return shown(node.span)
    if isinstance(node, w.Rounded):
        return node.shown
    if isinstance(node, w.Elided):
        return sp.Symbol("⋯")
    if isinstance(node, w.Words):
        return sp.Integer(node.text) if node.text.isdigit() else sp.Symbol(f"“{node.text}”")
    if not isinstance(node, w.Written):
        return node if isinstance(node, sp.Expr) else sp.Symbol(str(node))
    if isinstance(node, Named) and node.notation.template == r"\mathbf{1}":
        return sp.S.One  # The reader makes nothing of bold type.
    if isinstance(node, Named):
        return sp.Function(node.notation.template)(*map(shown, node.arguments))
    if isinstance(node, w.Call):
        arguments = list(map(shown, node.arguments))
        return power(sp.E, *arguments) if node.function is sp.exp else sp.Function(node.function.__name__)(*arguments)
    if isinstance(node, w.MatrixOf):
        node = w.Listing(*node.args)
    if isinstance(node, w.Claim):
        node = borne_out(node)
    return ARITHMETIC.get(type(node), sp.Function(type(node).__name__))(*map(shown, node.args))


def alike(ours, theirs):
    if ours == theirs:
        return True
    if ours.is_Function and ours.func == theirs.func and len(ours.args) == len(theirs.args):
        return all(map(alike, ours.args, theirs.args))
    return not ours.is_Function and equal(ours, theirs, Domain()).holds


def context(line):
    """(a, b) is a pair or an interval, and {a} a set or a bracket, by what is being asked for."""
    expects = {w.Listing: "list", w.Collection: "set"}.get(type(line), "claim")
    symbols, notations = tuple(line.atoms(sp.Symbol, w.Words)), tuple(line.atoms(Named))
    return reading.Context(symbols=symbols, notations=notations, unit="", expects=expects)


def cut_like(items, printed):
    """A matrix, or one of its rows, with dots where `printed` has them."""
    dots = [i for i, x in enumerate(printed) if all(isinstance(y, w.Elided) for y in getattr(x, "args", ()) or [x])]
    if not dots:
        return list(items)
    return [*items[: dots[0]], printed[dots[0]], *items[len(items) - len(printed) + dots[0] + 1 :]]


def visible(line, back):
    if not (isinstance(line, w.MatrixOf) and isinstance(back, w.Listing)):
        return line
    return w.Listing(*(w.Listing(*cut_like(row.args, back.args[0].args)) for row in cut_like(line.args, back.args)))


def misread(line):
    """How each printed form of `line` that does not come back as itself was read."""
    for tex in dict.fromkeys([formula.latex(line), " ".join(broken(line, NARROW))]):
        try:
            back = reading.read(tex, context(line))
        except reading.Unreadable as error:
            yield f"{tex}: {error.reason}"
        else:
            if not alike(shown(visible(line, back)), shown(back)):
                yield f"{tex}: read as {shown(back)}, not {shown(line)}"


@each(FILES)
def test_every_printed_line_reads_back_as_itself(name):
    assert lines(name)
    assert [fault for line in lines(name) for fault in misread(line)] == []


@each(["resit_2017"])
@pytest.mark.parametrize(
    ("owner", "part", "misprint"),
    [
        (pieces.Piece, "at_least", lambda piece, grip: piece),
        (formula, "run", lambda parts, separator="": pieces.run((x.replace("- ", "+ ") for x in parts), separator)),
        (formula, "rounded_numeral", lambda number: pieces.Piece(f"{float(number.shown):.2f}")),
    ],
    ids=["bracket", "sign", "digits"],
)
def test_a_misprint_breaks_the_round_trip(name, monkeypatch, owner, part, misprint):
    sound = [line for line in lines(name)[:60] if not any(misread(line))]
    monkeypatch.setattr(owner, part, misprint)
    assert any(any(misread(line)) for line in sound)
