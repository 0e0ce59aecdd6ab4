"""Recognises the statements that only compare words, and says them as patterns, with no loop written out."""

from collections.abc import Iterator
from itertools import chain, product

from qcpmodel.base.limits import MAX_EXPANSION
from qcpmodel.language.kinds import Number
from qcpmodel.language.nodes import Node, Variable
from qcpmodel.model.objective import MILLION
from qcpmodel.model.patterns import Letter, Pattern, Product, Test, Word

MOST_ALTERNATIVES = 16
OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
ANYTHING = Pattern((), ())


class NoPattern(Exception):
    """The statement says more than patterns can."""


def patterns_in(statement: Node, order: int) -> tuple[Pattern, ...]:
    """Returns none if writing it out is the only way or the better one."""
    try:
        patterns = tuple(_Extractor(order).of_block(statement))
    except NoPattern:
        return ()
    is_one_kind = len({bool(pattern.weight) for pattern in patterns}) == 1
    are_sound = all(each.products and 1 < order ** len(each.letters) <= MAX_EXPANSION for each in patterns)
    is_large = any(
        each.is_nested or min(len(each.letters) - 1, len({*each.products})) > 1 for each in patterns
    )
    return patterns if is_one_kind and are_sound and is_large else ()


class _Extractor:
    """A condition becomes alternatives: it holds if, and only if, one of those patterns has a match."""

    def __init__(self, order: int) -> None:
        self.order, self.all = order, list(range(1, order + 1))

    def of_block(self, block: Node) -> Iterator[Pattern]:
        for around, statement in self._members(block):
            head, amount = statement.parts[0], statement.parts[-1]
            if statement.op == "require":
                yield from self._of_requirement(around, head)
            elif statement.op == "prefer" and amount.op == "constant" and isinstance(amount.kind, Number):
                weight, rest = divmod(amount.data * MILLION, 10**amount.kind.decimals)
                yield from _weighted(around, self._alternatives(head, False), 0 if rest else weight)
            elif statement.op == "minimize":
                yield from self._addends(around, head)
            else:
                raise NoPattern

    def _of_requirement(self, around: Pattern, condition: Node) -> list[Pattern]:
        try:
            return _together([around], self._alternatives(condition, False))
        except NoPattern:
            if around != ANYTHING or len(alternatives := self._alternatives(condition, True)) != 1:
                raise
            return [alternatives[0]._replace(is_required=True)]

    def _addends(self, around: Pattern, total: Node) -> Iterator[Pattern]:
        if total.op not in ("count", "sum"):
            raise NoPattern
        for own, member in self._members(total.parts[0]):
            if total.op == "count" and any(part.op != "variable" for part in member.parts or [member]):
                raise NoPattern
            holds = [ANYTHING] if total.op == "count" else self._alternatives(member, True)
            yield from _weighted(_together([around], [own])[0], holds, MILLION)

    def _members(self, node: Node) -> Iterator[tuple[Pattern, Node]]:
        """Yields each member of a collection or a block, with the loops and filters around it."""
        if node.op == "list":
            for part in node.parts:
                yield from self._members(part)
        elif node.op in ("for", "filter"):
            first, body = node.parts
            own = self._loop(node) if node.op == "for" else _only(self._alternatives(first, True))
            yield from ((_together([own], [inner])[0], member) for inner, member in self._members(body))
        elif node.op == "constant" and not isinstance(node.data, int):
            raise NoPattern
        else:
            yield ANYTHING, node

    def _loop(self, loop: Node) -> Pattern:
        source = loop.parts[0]
        values = source.data if source.op == "constant" and len(source.data) <= self.order**2 else ()
        if isinstance(loop.data, tuple):
            if list(values) != list(product(self.all, repeat=2)):
                raise NoPattern
            return Pattern(tuple(map(Letter, loop.data)), ())
        letter = Letter(loop.data)
        if list(values) == self.all:
            return Pattern((letter,), ())
        if isinstance(values, range) and values and values.step == 1 and {*values} <= {*self.all}:
            return Pattern((letter,), ((values[0] - 1, "<=", letter), (letter, "<=", values[-1] - 1)))
        if source.op != "range":
            raise NoPattern
        (low, above), (high, below) = self._bound(source.parts[0], 1), self._bound(source.parts[1], -1)
        return Pattern((letter,), ((low, above, letter), (letter, below, high)))

    def _bound(self, node: Node, inwards: int) -> tuple[Word, str]:
        """A range may start just after a word, or end just before one."""
        match node.op, node.data, node.parts:
            case "add", (1, sign), [word, Node(op="constant", data=step)] if sign * step == inwards:
                return self._word(word), "<"
        return self._word(node), "<="

    def _alternatives(self, node: Node, truth: bool) -> list[Pattern]:
        match node.op:
            case "constant" if node.data in (0, 1):
                return [ANYTHING] * (node.data == truth)
            case "not":
                return self._alternatives(node.parts[0], not truth)
            case "compare" if node.data in ("=", "!=") and {part.op for part in node.parts} == {"tuple"}:
                pairs = zip(*(part.parts for part in node.parts), strict=True)
                each = [
                    self._alternatives(Node("compare", node.kind, node.spot, *own, data=node.data), truth)
                    for own in pairs
                ]
                return _together(*each) if (node.data == "=") == truth else [*chain(*each)]
            case "compare":
                return [Pattern((), (self._test(node, node.data if truth else OPPOSITES[node.data]),))]
            case "if":
                condition, *branches = node.parts
                return [
                    pattern
                    for holds, branch in zip((True, False), branches, strict=True)
                    if (own := self._alternatives(branch, truth))
                    for pattern in _together(self._alternatives(condition, holds), own)
                ]
            case "any" | "all" if (node.op == "any") == truth:
                members = self._members(node.parts[0])
                return [
                    each
                    for own, part in members
                    for each in _together([own], self._alternatives(part, truth))
                ]
            case "any" | "all" if node.parts[0].op == "list":
                return _together(*(self._alternatives(part, truth) for part in node.parts[0].parts))
        raise NoPattern

    def _test(self, comparison: Node, relation: str) -> Test:
        left, right = map(self._word, comparison.parts)
        return (right, relation.replace(">", "<"), left) if ">" in relation else (left, relation, right)

    def _word(self, node: Node) -> Word:
        match node.op, node.parts:
            case "constant", _ if node.data in self.all:
                return int(node.data) - 1
            case "variable", _ if isinstance(node.data, Variable):
                return Letter(node.data)
            case "lookup", [part] if node.data.table == dict(zip(self.all, self.all, strict=True)):
                return self._word(part)
            case "cell", [place] if place.op == "tuple":
                return Product(self._word(place.parts[0]), "*", self._word(place.parts[1]))
            case "cell", [place] if place.op == "constant":
                return Product(place.data[0] - 1, "*", place.data[1] - 1)
            case "column_of", [row, symbol]:
                return Product(self._word(row), "\\", self._word(symbol))
            case "row_of", [column, symbol]:
                return Product(self._word(symbol), "/", self._word(column))
        raise NoPattern


def _together(*choices: list[Pattern]) -> list[Pattern]:
    """Returns the alternatives for all of them to hold."""
    found = [ANYTHING]
    for own in choices:
        found = [Pattern(a.letters + b.letters, a.tests + b.tests) for a, b in product(found, own)]
        # A `let` can bring the same loop twice.
        if len(found) > MOST_ALTERNATIVES or any(len({*each.letters}) < len(each.letters) for each in found):
            raise NoPattern
    return found


def _only(alternatives: list[Pattern]) -> Pattern:
    """Returns the one that has no letters of its own, so that nothing counts twice."""
    if len(alternatives) != 1 or alternatives[0].letters:
        raise NoPattern
    return alternatives[0]


def _weighted(around: Pattern, alternatives: list[Pattern], weight: int) -> list[Pattern]:
    if weight <= 0:
        raise NoPattern
    return [pattern._replace(weight=weight) for pattern in _together([around], [_only(alternatives)])]
