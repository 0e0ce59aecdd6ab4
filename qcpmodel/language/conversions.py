"""Turns a node into the type that its place needs: labels to positions, symbols to numbers, and so on."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache, reduce
from typing import Any

from qcpmodel.base.errors import InputError, PastLimit, quoted, suggestion
from qcpmodel.base.limits import MAX_NUMBER
from qcpmodel.language.evaluation import Evaluator
from qcpmodel.language.kinds import (
    CONDITION,
    WHOLE,
    Collection,
    Condition,
    Kind,
    Number,
    Symbol,
    Tuple,
    Word,
    described,
    holds_collection,
)
from qcpmodel.language.nodes import Lookup, Node, Spot, Variable
from qcpmodel.language.size import Meter
from qcpmodel.model.labels import Label, Labels, as_number, positions_among
from qcpmodel.terms.terms import too_large

WRITTEN_OUT = ("list", "for", "filter")
NO_SYMBOL = "there is no symbol {}"
NO_NUMBERS = "a number is needed here, and the symbols are not numbers; rank(...) gives a symbol's place"
VARYING_RANGE = (
    "a range whose ends depend on cells can only follow `in`; "
    "write a loop such as `for c in columns if c <= cell(1, 1)`"
)


class Conversions:
    def __init__(self, labels: Labels) -> None:
        self.labels, self.meter = labels, Meter()
        self.row, self.column = Number(0, "row", labels.rows), Number(0, "column", labels.columns)
        self.symbol, self.place = Symbol(labels.symbols), Tuple((self.row, self.column))
        self.doubts: dict[str, None] = {}

    def node(self, op: str, kind: Kind, spot: Spot, *parts: Node, data: Any = None) -> Node:
        return self.folded(Node(op, kind, spot, *parts, data=data))

    def folded(self, node: Node) -> Node:
        """A constant, if it depends on nothing."""
        kind, spot = node.kind, node.spot
        if node.reads and holds_collection(kind):
            member = kind.member if isinstance(kind, Collection) else kind
            if node.op not in (*WRITTEN_OUT, "range") or holds_collection(member):
                raise spot.error("a list that depends on cells cannot be chosen, or stand inside another")
        if node.reads or node.free or node.op == "constant":
            return node
        self.meter.add(node)
        try:
            constant = Node("constant", kind, spot, data=Evaluator().value(node))
        except PastLimit:
            raise
        except InputError:
            # A condition may keep the statement from it. If none does, grounding reports the error.
            return node
        if node.op in ("list", "tuple"):
            self.meter.add_constant(constant)
        return constant

    def number(self, node: Node) -> Node:
        return self.converted(node, self.plain_number(node.kind, node.spot))

    def whole_number(self, node: Node) -> Node:
        return self.converted(node, WHOLE)

    def condition(self, node: Node) -> Node:
        return self.converted(node, CONDITION)

    def alike(self, nodes: Sequence[Node], ordered: bool = False) -> tuple[Kind, list[Node]]:
        """In one type. If `ordered`, it is one whose values are in the user's order."""
        kind = nodes[0].kind
        for node in nodes[1:]:
            kind = self.common(kind, node.kind, node.spot)
        kind = self.ordered(kind, nodes[0].spot) if ordered else kind
        return kind, [self.converted(node, kind) for node in nodes]

    def common(self, one: Kind, other: Kind, spot: Spot) -> Kind:
        """The type in which two values can be compared, or stand in one list."""
        match one, other:
            case _ if one == other:
                return one
            case Tuple(), Tuple() if len(one.parts) == len(other.parts):
                pairs = zip(one.parts, other.parts, strict=True)
                return Tuple(tuple(self.common(a, b, spot) for a, b in pairs))
            case Collection(), Collection():
                members = [member for member in (one.member, other.member) if member]
                member = reduce(lambda a, b: self.common(a, b, spot), members) if members else None
                return Collection(member, one.is_set or other.is_set)
            case (Tuple() | Collection(), _) | (_, Tuple() | Collection()):
                raise spot.error(f"{described(other)} does not go with {described(one)}")
            case Word(), Word():
                return Word(one.labels | other.labels)
            case Symbol(), Symbol() if not (numbers_of(one.labels) and numbers_of(other.labels)):
                if not set(one.labels).isdisjoint(other.labels):
                    return Symbol(tuple(dict.fromkeys(one.labels + other.labels)))
            case Word(), _:
                return self.common(other, one, spot)
            case Symbol() | Number(axis=str()), Word():
                return one
            case Number(), Word() if _has_both(self.labels.symbols) and not self._names_lines(other):
                return self.symbol
            case (Symbol() as symbol, Number()) | (Number(), Symbol() as symbol) if _has_both(symbol.labels):
                return symbol
            case (Symbol() as symbol, Number() as axis) | (Number() as axis, Symbol() as symbol):
                if not numbers_of(symbol.labels) and positions_among(axis.labels, symbol.labels):
                    return axis
        first, second = self.as_number(one, spot), self.as_number(other, spot)
        self._doubt_numbers(first, second)
        self._doubt_numbers(second, first)
        return first if first == second else Number(max(first.decimals, second.decimals))

    def ordered(self, kind: Kind, spot: Spot) -> Kind:
        match kind:
            case Tuple():
                return Tuple(tuple(self.ordered(part, spot) for part in kind.parts))
            case Word() if set(kind.labels.values()) <= set(map(str, self.labels.symbols)):
                return self.ordered(self.symbol, spot)
            case Symbol() if (numbers := numbers_of(kind.labels)) is None or sorted(numbers[1]) == numbers[1]:
                return kind
        return self.as_number(kind, spot)

    def as_number(self, kind: Kind, spot: Spot) -> Number:
        match kind:
            case Number():
                return kind
            case Condition():
                return WHOLE
            case Symbol() if numbers := numbers_of(kind.labels):
                return Number(numbers[0])
            case Symbol():
                raise spot.error(NO_NUMBERS)
            case Word() if not self._names_lines(kind):
                return self.as_number(self.symbol, spot)
            case Word():
                axes = [self._lines_named(label) for label in kind.labels.values()]
                return next((axis for axis in (self.row, self.column) if axes == [[axis]] * len(axes)), WHOLE)
        raise spot.error(f"a number is needed here, not {described(kind)}")

    def plain_number(self, kind: Kind, spot: Spot) -> Number:
        """For a result of arithmetic, which need not be a position."""
        return Number(self.as_number(kind, spot).decimals)

    def converted(self, node: Node, kind: Kind) -> Node:
        """It keeps its own type where its values need no change."""
        spot = node.spot
        if node.op == "variable" and kind in (self.row, self.column, self.place) and _is_plain(node.kind):
            node.data.uses.add(kind)
        match node.kind, kind:
            case _ if node.kind == kind:
                return node
            case Tuple(parts=own), Tuple() if len(own) == len(kind.parts):
                parts = [self.converted(self.item(node, at), each) for at, each in enumerate(kind.parts)]
                return self.node("tuple", kind, spot, *parts)
            case Collection(member=own), Collection():
                is_ready = not own or own == kind.member or (kind.member == WHOLE and _is_whole(own))
                return node if is_ready else self.folded(self._with_members(self._as_loop(node), kind))
            case Word(), Word():
                return node
            case Word() as word, Number() | Symbol():
                table = {code: self._value_of(label, kind, spot) for code, label in word.labels.items()}
                return self._looked_up(node, kind, table)
            case Symbol() as symbol, Number() | Symbol():
                return self._from_symbol(node, symbol, kind)
            case Number() | Condition(), Number() | Symbol():
                return self._from_number(node, kind)
        hint = "; compare it with something" if isinstance(kind, Condition) else ""
        raise spot.error(f"{described(kind)} is needed here, not {described(node.kind)}{hint}")

    def item(self, node: Node, index: int) -> Node:
        """Pre: it is a tuple."""
        assert isinstance(node.kind, Tuple)
        if node.op == "tuple":
            return node.parts[index]
        return self.node("item", node.kind.parts[index], node.spot, node, data=index)

    def written_out(self, node: Node) -> Node:
        """The collection in a form whose size counts its members."""
        if node.op != "constant":
            return self._as_loop(node)
        counted = Node("constant", node.kind, node.spot, data=node.data)
        counted.size += len(node.data)
        return counted

    def _as_loop(self, node: Node) -> Node:
        if node.op in WRITTEN_OUT:
            return node
        if node.reads:
            raise node.spot.error(VARYING_RANGE)
        variable = Variable("", member_of(node))
        body = Node("list", node.kind, node.spot, Node("variable", variable.kind, node.spot, data=variable))
        return Node("for", node.kind, node.spot, node, body, data=variable)

    def _with_members(self, node: Node, kind: Collection) -> Node:
        if node.op == "list":
            members = (self.converted(part, kind.member or WHOLE) for part in node.parts)
            return Node("list", kind, node.spot, *members)
        inner = self._with_members(node.parts[1], kind)
        return Node(node.op, kind, node.spot, node.parts[0], inner, data=node.data)

    def _from_symbol(self, node: Node, symbol: Symbol, kind: Number | Symbol) -> Node:
        if isinstance(kind, Symbol):
            ranks = {str(label): rank for rank, label in enumerate(kind.labels, 1)}
            texts = enumerate(map(str, symbol.labels), 1)
            return self._looked_up(node, kind, {at: ranks[text] for at, text in texts if text in ranks})
        if kind.axis:
            return self._looked_up(node, kind, self._lines_of(symbol, kind), _no_such(kind, "for symbol {}"))
        if not (numbers := numbers_of(symbol.labels)):
            raise node.spot.error(NO_NUMBERS)
        own, values = Number(numbers[0]), numbers[1]
        if max(map(abs, values)) > MAX_NUMBER:
            raise node.spot.error(too_large().cause, PastLimit)
        return self._scaled(self._looked_up(node, own, dict(enumerate(values, 1))), own, kind)

    def _from_number(self, node: Node, kind: Number | Symbol) -> Node:
        own = self.as_number(node.kind, node.spot)
        if isinstance(kind, Symbol):
            numbers = enumerate(map(_number, kind.labels), 1)
            keys = {number.scaleb(own.decimals): rank for rank, number in numbers if number is not None}
            if not keys:
                raise node.spot.error(f"a symbol is needed here, not {described(node.kind)}")
            return self._looked_up(
                node, kind, {int(key): rank for key, rank in keys.items() if key == int(key)}
            )
        if kind.axis:
            self._doubt_numbers(kind, own)
            if node.op == "constant" and not own.decimals and 1 <= node.data <= len(kind.labels):
                return Node("constant", kind, node.spot, data=int(node.data))
            table = {at * 10**own.decimals: at for at in range(1, len(kind.labels) + 1)}
            return self._looked_up(node, kind, table, _no_such(kind, "{}"))
        return self._scaled(node, own, kind)

    def _scaled(self, node: Node, own: Number, kind: Number) -> Node:
        if own.decimals > kind.decimals:
            raise node.spot.error("a whole number is needed here, and this may have decimals")
        if own.decimals == kind.decimals:
            return node
        return self.node("add", kind, node.spot, node, data=(10 ** (kind.decimals - own.decimals),))

    def _looked_up(self, node: Node, kind: Kind, table: dict[int, int], complaint: str = NO_SYMBOL) -> Node:
        ranks = range(1, len(node.kind.labels) + 1) if isinstance(node.kind, Symbol) else None
        if ranks and table == dict(zip(ranks, ranks, strict=True)):
            return node
        return self.node("lookup", kind, node.spot, node, data=Lookup(table, complaint))

    def _lines_named(self, label: str) -> list[Number]:
        return [axis for axis in (self.row, self.column) if label in map(str, axis.labels)]

    def _names_lines(self, word: Word) -> bool:
        return all(map(self._lines_named, word.labels.values()))

    def _lines_of(self, symbol: Symbol, axis: Number) -> dict[int, int]:
        """By the symbol's rank."""
        labels = Labels(symbol.labels, self.labels.rows, self.labels.columns)
        lines = labels.operands[axis is self.column]
        return {rank: line + 1 for rank, line in enumerate(lines, 1) if line < len(axis.labels)}

    def _value_of(self, label: str, kind: Number | Symbol, spot: Spot) -> int:
        if label in (own := list(map(str, kind.labels))):
            return own.index(label) + 1
        symbols, axes = list(map(str, self.labels.symbols)), self._lines_named(label)
        if isinstance(kind, Number) and kind.axis and label in symbols:
            if line := self._lines_of(self.symbol, kind).get(symbols.index(label) + 1):
                return line
        elif isinstance(kind, Number) and not kind.axis:
            positions = {list(map(str, axis.labels)).index(label) + 1 for axis in axes}
            if len(positions) > 1:
                raise spot.error(f"{quoted(label)} names both a row and a column, at different positions")
            if positions:
                return int(positions.pop() * 10**kind.decimals)
            if (number := _number(label)) is None:
                raise spot.error(NO_NUMBERS)
            return int(number.scaleb(kind.decimals))
        hint = f", which names {described(axes[0])}" if axes else suggestion(label, own)
        raise spot.error(f"there is no {described(kind)[2:]} {quoted(label)}{hint}")

    def _doubt_numbers(self, axis: Number, other: Number) -> None:
        if not other.axis and (label := _other_number(axis)) is not None:
            self.doubts[
                f"in a rule, a number is a {axis.axis}'s position from 1, never its label: "
                f'write "{label}" in quotes for the {axis.axis} of that name'
            ] = None


@lru_cache(maxsize=64)
def numbers_of(symbols: tuple[Label, ...]) -> tuple[int, list[int]] | None:
    """How many decimals they need, and each in units of the last. None unless all are numbers."""
    numbers = [number for number in map(_number, symbols) if number is not None]
    if len(numbers) < len(symbols):
        return None
    decimals = max(0, *(-int(number.normalize().as_tuple().exponent) for number in numbers))
    return decimals, [int(number.scaleb(decimals)) for number in numbers]


@lru_cache(maxsize=1024, typed=True)
def _number(label: Label) -> Decimal | None:
    with suppress(InputError):
        return Decimal(str(as_number(label)))
    return None


def _has_both(symbols: tuple[Label, ...]) -> bool:
    """Numbers and words."""
    return not numbers_of(symbols) and any(_number(symbol) is not None for symbol in symbols)


def member_of(node: Node) -> Kind:
    if not isinstance(node.kind, Collection):
        raise node.spot.error(f"a set, list or range is needed here, not {described(node.kind)}")
    return node.kind.member or WHOLE


def _is_whole(kind: Kind) -> bool:
    return isinstance(kind, Condition) or (isinstance(kind, Number) and not kind.decimals)


def _is_plain(kind: Kind) -> bool:
    return kind in (WHOLE, Tuple((WHOLE, WHOLE)))


def _no_such(axis: Number, which: str) -> str:
    hint = "; a label that is a number goes in quotes" if _other_number(axis) is not None else ""
    return f"there is no {axis.axis} {which} (the {axis.axis}s are 1 to {len(axis.labels)}{hint})"


@lru_cache(maxsize=8)
def _other_number(axis: Number) -> Label | None:
    """A label that is a number, but not its own position."""
    labels = enumerate(axis.labels, 1)
    return next((label for position, label in labels if _number(label) not in (None, position)), None)
