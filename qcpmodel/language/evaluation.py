"""What an expression comes to in a square. This is the verifier's reading, and it stays plain."""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, ClassVar

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, PastLimit
from qcpmodel.base.limits import MAX_NUMBER
from qcpmodel.language.kinds import Condition, Number, labelled
from qcpmodel.language.nodes import Node, Pattern, Variable, variables_in
from qcpmodel.model.labels import HOLE, where_clause, written
from qcpmodel.terms.terms import too_large
from qcpmodel.verifier.claim import Rows

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "//": operator.floordiv,
    "%": operator.mod,
}
SUMMARIES: dict[str, Callable[[Any], Any]] = {
    "count": len,
    "unique": lambda values: tuple(dict.fromkeys(values)),
    "different": lambda values: len(set(values)),
    "distinct": lambda values: len(set(values)) == len(values),
    "abs": abs,
    "not": operator.not_,
}
ZERO_DIVISOR = "this divisor is 0"


class Undefined(Exception):
    """The cells leave an expression without a value, so the nearest condition around it is false."""


class Unfilled(Exception):
    """It has read a hole."""


class Evaluator:
    def __init__(self, layers: Sequence[Rows] = ()) -> None:
        """Without squares, it takes what does not depend on cells."""
        self.layers = layers
        self.bound: dict[Variable, Any] = {}
        self.seen: dict[tuple[int, int, int], None] = {}  # the layer, row and column of each cell read

    def value(self, node: Node) -> Any:
        try:
            return self.READINGS[node.op](self, node)
        except Undefined:
            if not isinstance(node.kind, Condition):
                raise
            return False

    def holds_so_far(self, node: Node) -> bool:
        """For a square with holes, which break nothing."""
        try:
            if node.op == "all" and node.reads:
                return all(map(self.holds_so_far, self._members(node.parts[0])))
            if node.op == "distinct" and node.reads:
                values = [each for member in self._members(node.parts[0]) for each in self._if_filled(member)]
                return len(set(values)) == len(values)
            return bool(self.value(node))
        except Unfilled:
            return True

    def looping(self, pattern: Pattern, values: Any) -> Iterator[None]:
        """Binds the pattern to each value in turn."""
        for value in values:
            checkpoint()
            self.bind(pattern, value)
            yield
        for variable in variables_in(pattern):
            self.bound.pop(variable, None)

    def bind(self, pattern: Pattern, value: Any) -> None:
        if isinstance(pattern, Variable):
            self.bound[pattern] = value
        else:
            for part, own in zip(pattern, value, strict=True):
                self.bind(part, own)

    def error(self, node: Node, cause: str, kind: type[InputError] = InputError) -> InputError:
        bound = self.bound.items()
        values = {each.name: each.labelled(value) for each, value in bound if each.name and not each.reads}
        return node.spot.error(cause + where_clause(values), kind)

    def _failure(self, culprit: Node, cause: str) -> Exception:
        return Undefined() if culprit.reads else self.error(culprit, cause)

    def _members(self, node: Node) -> Iterator[Node]:
        """Of a collection that is written out. Each is due while its variables are bound."""
        if node.op == "for":
            for _ in self.looping(node.data, self.value(node.parts[0])):
                yield from self._members(node.parts[1])
        elif node.op == "list":
            yield from node.parts
        elif self.value(node.parts[0]):
            yield from self._members(node.parts[1])

    def _if_filled(self, node: Node) -> list[Any]:
        try:
            return [self.value(node)]
        except Unfilled:
            return []

    def _constant(self, node: Node) -> Any:
        return node.data

    def _variable(self, node: Node) -> Any:
        return self.bound[node.data]

    def _tuple(self, node: Node) -> Any:
        return tuple(map(self.value, node.parts))

    def _item(self, node: Node) -> Any:
        return self.value(node.parts[0])[node.data]

    def _comprehension(self, node: Node) -> Any:
        return tuple(map(self.value, self._members(node)))

    def _range(self, node: Node) -> range:
        first, last = map(self.value, node.parts)
        return range(first, last + 1)

    def _pairs(self, node: Node) -> Any:
        down, across = map(self.value, node.parts)
        if down == across == 0:
            raise self.error(node, "a pair has two cells, so its offset is not (0, 0)")
        return pairs_at(abs(down), abs(across), *node.data)

    def _index(self, node: Node) -> Any:
        members, index = map(self.value, node.parts)
        if not 1 <= index <= len(members):
            raise self._failure(node.parts[1], no_member(len(members), index))
        return members[index - 1]

    def _lookup(self, node: Node) -> Any:
        [part], (table, complaint) = node.parts, node.data
        if (key := self.value(part)) not in table:
            kind = Number(part.kind.decimals) if isinstance(part.kind, Number) else part.kind
            raise self._failure(part, complaint.replace("{}", written(labelled(kind, key)), 1))
        return table[key]

    def _cell(self, node: Node) -> int:
        layer = self.value(node.parts[0]) if node.op == "mate" else 0
        row, column = self.value(node.parts[-1])
        self.seen[layer, row - 1, column - 1] = None
        symbol: int = self.layers[layer][row - 1][column - 1]
        if symbol == HOLE:
            raise Unfilled
        return symbol + 1

    def _position(self, node: Node) -> int:
        (at, symbol), square = map(self.value, node.parts), self.layers[0]
        line = square[at - 1] if node.op == "column_of" else [row[at - 1] for row in square]
        if symbol - 1 not in line:
            raise Unfilled if HOLE in line else Undefined
        found: int = line.index(symbol - 1)
        self.seen[(0, at - 1, found) if node.op == "column_of" else (0, found, at - 1)] = None
        return found + 1

    def _if(self, node: Node) -> Any:
        condition, then, otherwise = node.parts
        return self.value(then if self.value(condition) else otherwise)

    def _add(self, node: Node) -> int:
        return self._checked(node, sum(map(operator.mul, node.data, map(self.value, node.parts))))

    def _times(self, node: Node) -> int:
        return self._checked(node, self.value(node.parts[0]) * self.value(node.parts[1]))

    def _divided(self, node: Node) -> Any:
        left, right = map(self.value, node.parts)
        if not right:
            raise self._failure(node.parts[1], ZERO_DIVISOR)
        return OPERATORS[node.op](left, right)

    def _compare(self, node: Node) -> Any:
        return OPERATORS[node.data](self.value(node.parts[0]), self.value(node.parts[1]))

    def _in(self, node: Node) -> bool:
        member, collection = map(self.value, node.parts)
        return bool((member in collection) == node.data)

    def _junction(self, node: Node) -> bool:
        """Like `and` and `or`, it reads a list no further than it must."""
        [conditions] = node.parts
        values = map(self.value, conditions.parts) if conditions.op == "list" else self.value(conditions)
        return all(values) if node.op == "all" else any(values)

    def _sum(self, node: Node) -> int:
        return self._checked(node, sum(self.value(node.parts[0])))

    def _extreme(self, node: Node) -> Any:
        if not (values := self.value(node.parts[0])):
            raise Undefined if node.reads else self.error(node, no_members(node))
        return min(values) if node.op == "min" else max(values)

    def _summary(self, node: Node) -> Any:
        return SUMMARIES[node.op](self.value(node.parts[0]))

    def _checked(self, node: Node, number: int) -> int:
        if abs(number) > MAX_NUMBER and not node.reads:
            raise self.error(node, too_large().cause, PastLimit)
        return number

    READINGS: ClassVar[dict[str, Callable[[Any, Node], Any]]] = {
        "constant": _constant,
        "variable": _variable,
        "item": _item,
        "range": _range,
        "pairs": _pairs,
        "index": _index,
        "lookup": _lookup,
        "if": _if,
        "add": _add,
        "*": _times,
        "compare": _compare,
        "in": _in,
        "sum": _sum,
        **dict.fromkeys(["tuple", "list"], _tuple),
        **dict.fromkeys(["for", "filter"], _comprehension),
        **dict.fromkeys(["cell", "mate"], _cell),
        **dict.fromkeys(["column_of", "row_of"], _position),
        **dict.fromkeys(["//", "%"], _divided),
        **dict.fromkeys(["all", "any"], _junction),
        **dict.fromkeys(["min", "max"], _extreme),
        **dict.fromkeys(SUMMARIES, _summary),
    }


def no_member(length: int, index: int) -> str:
    return f"a list of {length} has no member {index}; they count from 1"


def no_members(node: Node) -> str:
    return f"there is nothing to take the {node.op} of"


@lru_cache(maxsize=2)
def pairs_at(down: int, across: int, height: int, width: int) -> tuple[Any, ...]:
    """Each with its cells in reading order."""
    offsets = {(i, sign * j) for i, j in ((down, across), (across, down)) for sign in (1, -1)}
    pairs = (
        ((row, column), (row + i, column + j))
        for i, j in offsets
        if (i, j) > (0, 0) and abs(j) < width
        for row, column in product(range(1, height + 1 - i), range(1 + max(0, -j), width + 1 - max(0, j)))
    )
    return tuple(sorted(pairs))
