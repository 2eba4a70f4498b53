"""Formulas that keep the form in which they were written.

sympy rearranges whatever it is given. These nodes are inert: they keep their order, survive substitution, and
arithmetic on them builds more of them, so `1 - (1 - hold(x)) * (1 - hold(y))` stays just so. `meaning` turns
them into ordinary sympy, and `written` goes the other way.
"""

from __future__ import annotations

from typing import Any

from sympy import Atom, Basic, Expr, Integer, MatrixSymbol, S, Symbol
from sympy.core.symbol import Str

from derive.errors import InputError
from derive.kernel.numbers import Tables, exact

RELATIONS = ("=", "≈", "≠", "<", "≤", ">", "≥", "∈", "∉", "∼", "⇔", "⇒")
REVERSED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤"}
"""Each inequality read from the other side."""
_TYPED_RELATIONS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "~": "∼", "in": "∈", "<=>": "⇔", "=>": "⇒"}


def relation_sign(typed: str) -> str:
    """One of RELATIONS, from itself or from its ASCII spelling."""
    sign = _TYPED_RELATIONS.get(typed, typed)
    if sign not in RELATIONS:
        raise InputError(f"{typed!r} is no relation; use one of {' '.join(RELATIONS)}")
    return sign


def written(value: Any) -> Basic:
    """`value` as an atom or a tree of written nodes. Ordinary sympy is put in a lecturer's order."""
    if isinstance(value, Held):
        return value.args[0]
    if isinstance(value, Written | Str | Attachment):
        return value
    if isinstance(value, Basic) and (value.is_Symbol or value.is_Rational):
        return value
    from derive.kernel.arrange import arrange  # arrange builds these nodes, so it imports this module

    return arrange(value)


def hold(value: Any) -> Written:
    """`value`, such that arithmetic on it is kept as typed."""
    form = written(value)
    return form if isinstance(form, Written) else Expr.__new__(Held, form)


class Attachment(Atom):
    """A hashable Python object carried in a formula, which substitution does not enter."""

    __slots__ = ("content",)
    content: Any

    def __new__(cls, content: Any) -> Attachment:
        self = Atom.__new__(cls)
        self.content = content
        return self

    def __getnewargs__(self) -> tuple[Any]:
        return (self.content,)

    def _hashable_content(self) -> tuple[Any, ...]:
        # sympy orders terms by comparing these tuples, so something comparable comes first.
        return ("" if isinstance(self.content, Basic) else str(self.content), _Unordered(self.content))

    def _sympystr(self, printer: Any) -> str:
        return str(getattr(self.content, "__name__", self.content))


class _Unordered:
    def __init__(self, content: Any) -> None:
        self.content = content

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Unordered) and self.content == other.content

    def __hash__(self) -> int:
        return hash(self.content)

    def __lt__(self, other: _Unordered) -> bool:
        return hash(self) < hash(other)


class Written(Expr):
    """A node that is printed as it stands."""

    is_commutative = True
    is_number = False
    _op_priority = 50.0

    def __new__(cls, *args: Any) -> Any:
        return Expr.__new__(cls, *map(written, args))

    def __add__(self, other: Any) -> Written:
        return Plus(*(self.args if isinstance(self, Plus) else [self]), other)

    def __radd__(self, other: Any) -> Written:
        return Plus(other, self)

    def __sub__(self, other: Any) -> Written:
        return self + Minus(other)

    def __rsub__(self, other: Any) -> Written:
        return Plus(other, Minus(self))

    def __mul__(self, other: Any) -> Written:
        return Times(*(self.args if isinstance(self, Times) else [self]), other)

    def __rmul__(self, other: Any) -> Written:
        return Times(other, self)

    __matmul__, __rmatmul__ = __mul__, __rmul__

    @property
    def T(self) -> Written:
        return Transposed(self)

    def inv(self) -> Written:
        return Power(self, -1)

    def __truediv__(self, other: Any) -> Written:
        return Over(self, other)

    def __rtruediv__(self, other: Any) -> Written:
        return Over(other, self)

    def __pow__(self, other: Any) -> Written:
        return Power(self, other)

    def __rpow__(self, other: Any) -> Written:
        return Power(other, self)

    def __neg__(self) -> Written:
        return Minus(self)

    def _sympystr(self, printer: Any) -> str:
        from derive.kernel.plain import plain

        return plain(self)


class Held(Written):
    """An atom made ready for written arithmetic. It vanishes inside any other node."""


class Plus(Written):
    """a + b - c, where the last term is a `Minus`. Of one term it is that term; of none, 0."""

    def __new__(cls, *terms: Any) -> Any:
        return super().__new__(cls, *terms) if len(terms) > 1 else hold(terms[0] if terms else S.Zero)


class Minus(Written):
    """-a"""


class Times(Written):
    """a b c, in this order. Of one factor it is that factor; of none, 1."""

    def __new__(cls, *factors: Any) -> Any:
        return super().__new__(cls, *factors) if len(factors) > 1 else hold(factors[0] if factors else S.One)


class Over(Written):
    """Over(numerator, denominator)"""


class Power(Written):
    """Power(base, exponent)"""


class Root(Written):
    """The square root."""


class Percent(Written):
    """Percent(95) is 95%, and means 0.95."""


class Elided(Written):
    """The dots in 1 + 2 + ⋯ + 10, in a product or in a listing. They mean the items left out, their args."""


class Call(Written):
    """Call(function, *arguments), for any sympy function: exp, log, gamma, Max, binomial, NormalCdf."""

    def __new__(cls, function: Any, *arguments: Any) -> Any:
        head = function if isinstance(function, Attachment) else Attachment(function)
        return super().__new__(cls, head, *arguments)

    @property
    def function(self) -> Any:
        return self.args[0].content

    @property
    def arguments(self) -> tuple[Basic, ...]:
        return self.args[1:]


class Binder(Written):
    """Binder(body, variable, *limits): a node inside whose body the variable is bound."""

    @property
    def body(self) -> Basic:
        return self.args[0]

    @property
    def variable(self) -> Basic:
        return self.args[1]

    @property
    def limits(self) -> tuple[Basic, ...]:
        return self.args[2:]

    @property
    def free_symbols(self) -> set[Basic]:
        return (self.body.free_symbols - {self.variable}).union(*(x.free_symbols for x in self.limits))


class SumOver(Binder):
    """SumOver(body, i, first, last), or SumOver(body, i, a set)."""


class ProductOver(Binder):
    """A product, with limits as for `SumOver`."""


class MaxOver(Binder):
    """A maximum, with limits as for `SumOver`."""


class MinOver(Binder):
    """A minimum, with limits as for `SumOver`."""


class IntegralOf(Binder):
    """IntegralOf(body, t, lower, upper)"""


class Bar(Binder):
    """Bar(antiderivative, t, lower, upper): its value at the upper end less that at the lower, as limits."""


class LimitOf(Binder):
    """LimitOf(body, t, point), or with a fourth argument: 1 from above, -1 from below."""


class DerivativeOf(Written):
    """DerivativeOf(body, t, order)"""

    def __new__(cls, body: Any, variable: Any, order: Any = 1) -> Any:
        return super().__new__(cls, body, variable, order)


class Cases(Written):
    """Cases((value, condition), …). A condition of True reads "otherwise"."""

    @property
    def cases(self) -> list[tuple[Basic, Basic]]:
        return [case.args for case in self.args]


class Span(Written):
    """An interval, [lower, upper] unless an end is said to be open."""

    def __new__(cls, lower: Any, upper: Any, left_open: Any = False, right_open: Any = False) -> Any:
        return super().__new__(cls, lower, upper, bool(left_open), bool(right_open))


class Listing(Written):
    """An ordered list: (a, b, c)."""


class MatrixOf(Listing):
    """MatrixOf(row, row, …), which means the list of its rows. A page leaves out the middle of a large one."""

    def __new__(cls, *rows: Any) -> Any:
        self = super().__new__(cls, *rows)
        if not all(isinstance(row, Listing) and row.args for row in self.args) or len(set(map(len, self.rows))) != 1:
            raise InputError("a matrix is one or more rows of the same length")
        return self

    @property
    def rows(self) -> list[tuple[Basic, ...]]:
        return [row.args for row in self.args]


class Explicit(MatrixOf):
    """A sympy matrix given entry by entry, which goes on meaning one."""


class MatrixName(Symbol):
    """A sympy `MatrixSymbol` in a written formula, where it takes a value as any symbol does."""

    __slots__ = ("matrix",)
    matrix: MatrixSymbol

    def __new__(cls, matrix: MatrixSymbol) -> MatrixName:
        self = Symbol.__xnew__(cls, matrix.name, commutative=False)
        self.matrix = matrix
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.matrix,), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.matrix,)


class Transposed(Written):
    """The transpose of a matrix."""


class Collection(Written):
    """A set, in the order given: {a, b, c}."""


class Size(Written):
    """#A, the number of elements of a set."""


class UnionOf(Written):
    """A ∪ B"""


class Words(Written):
    """Plain text inside a formula or as an answer: IHR, reject, pump A."""

    def __new__(cls, text: str | Str) -> Any:
        return Expr.__new__(cls, Str(str(text)))

    @property
    def text(self) -> str:
        return self.args[0].name


class Claim(Written):
    """Claim(a, "<", b, "≤", c): sides with a relation between each two."""

    def __new__(cls, *parts: Any) -> Any:
        if len(parts) < 3 or len(parts) % 2 == 0:
            raise InputError("a claim is two or more sides with a relation between each two")
        return super().__new__(cls, *(Str(relation_sign(str(x))) if i % 2 else x for i, x in enumerate(parts)))

    @property
    def links(self) -> list[tuple[Basic, str, Basic]]:
        """Each (left, relation, right)."""
        parts = self.args
        return [(parts[i - 1], parts[i].name, parts[i + 1]) for i in range(1, len(parts), 2)]


class AllOf(Written):
    """Claims joined by "and"."""


class AnyOf(Written):
    """Claims joined by "or"."""


class Rounded(Written):
    """A number shown to a last digit of 10^place. It goes on meaning its exact `source`.

    Make one with `rounding.rounded`. A step that holds one checks the digits against the source.
    With `tables`, the digits are those of the source as worked out from these printed tables.
    """

    def __new__(cls, source: Any, shown: Any, place: Any, scientific: Any = False, tables: Any = None) -> Any:
        carried = source if isinstance(source, Attachment) else Attachment(exact(source))
        route = [tables if isinstance(tables, Attachment) else Attachment(tables)] if tables is not None else []
        return super().__new__(cls, carried, shown, Integer(place), bool(scientific), *route)

    @property
    def source(self) -> Basic:
        return self.args[0].content

    @property
    def shown(self) -> Basic:
        return self.args[1]

    @property
    def place(self) -> int:
        return int(self.args[2])

    @property
    def scientific(self) -> bool:
        """Whether it is written as 2.047 × 10⁻³."""
        return bool(self.args[3])

    @property
    def tables(self) -> Tables | None:
        return self.args[4].content if len(self.args) > 4 else None


def abridged(items: Any, first: int = 3, last: int = 1, beyond: int = 6) -> list[Basic]:
    """The items of a long sum, product or listing with the middle ones replaced by dots."""
    items = list(items)
    if len(items) <= max(beyond, first + last + 1):
        return items
    return [*items[:first], Elided(*items[first:-last]), *items[-last:]]


def replace(formula: Any, values: dict[Basic, Any]) -> Basic:
    """`formula` with `values` put in and nothing worked out. Bound variables are left alone."""
    return _replace(written(formula), {written(old): written(new) for old, new in values.items()})


def _replace(node: Basic, values: dict[Basic, Basic]) -> Basic:
    if node in values:
        return values[node]
    if not node.args or isinstance(node, Rounded):
        return node
    if not isinstance(node, Written) and node.has(MatrixSymbol):
        # A sympy function of matrices, such as an entry, cannot hold written nodes. Its meaning takes the values.
        return node
    if isinstance(node, Binder | DerivativeOf):
        body, variable, *rest = node.args
        inner = {old: new for old, new in values.items() if old != variable}
        return written(node.func(_replace(body, inner), variable, *(_replace(x, values) for x in rest)))
    parts = tuple(_replace(x, values) for x in node.args)
    return node if parts == node.args else written(node.func(*parts))


def is_statement(node: Basic) -> bool:
    """Whether `node` is true or false rather than a quantity."""
    return isinstance(node, Claim | AllOf | AnyOf) or node in (S.true, S.false)
