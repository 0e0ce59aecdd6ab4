"""The types of the functions' arguments and results."""

from qcpmodel.base.errors import counted
from qcpmodel.language.conversions import Conversions, member_of
from qcpmodel.language.kinds import (
    CONDITION,
    WHOLE,
    Collection,
    Condition,
    Kind,
    Symbol,
    Tuple,
    holds_collection,
)
from qcpmodel.language.nodes import Lookup, Node, Spot

USAGE = {
    "cell": "cell(row, column)",
    "column_of": "column_of(row, symbol)",
    "row_of": "row_of(column, symbol)",
    "mate": "mate(k, row, column)",
    "pairs": "pairs(1, 2)",
    "rank": "rank(symbol)",
    "abs": "abs(number)",
}
AGGREGATES = ("sum", "count", "min", "max", "all", "any", "distinct", "different")


class Functions(Conversions):
    def called(self, name: str, spot: Spot, arguments: list[Node]) -> Node:
        """Pre: it is in USAGE."""
        shape = self.labels.shape
        match name, arguments:
            case ("cell", [_] | [_, _]):
                return self._at("cell", self.symbol, spot, arguments)
            case "mate", [number, *place] if len(place) in (1, 2):
                return self._mate(spot, number, place)
            case "column_of" | "row_of", [line, symbol]:
                axis, result = (self.row, self.column) if name == "column_of" else (self.column, self.row)
                parts = self.converted(line, axis), self.converted(symbol, self.symbol)
                return self._choosing(Node(name, result, spot, *parts), parts)
            case "pairs", [down, across]:
                kind, offsets = Collection(Tuple((self.place,) * 2), is_set=True), [down, across]
                return self.node("pairs", kind, spot, *map(self.fixed_whole, offsets), data=shape)
            case "rank", [symbol]:
                symbol = symbol if isinstance(symbol.kind, Symbol) else self.converted(symbol, self.symbol)
                return self.node("add", WHOLE, spot, symbol, data=(1,))
            case "abs", [number]:
                result = self.plain_number(number.kind, number.spot)
                return self.node("abs", result, spot, self.number(number))
        raise spot.error(f"`{name}` is given {counted(len(arguments), 'argument')}; write {USAGE[name]}")

    def in_layer(self, number: int, spot: Spot, place: list[Node]) -> Node:
        layer = self.labels.layers[number]
        if len(place) not in (1, 2):
            usage = f"write {layer.name}(row, column)"
            raise spot.error(f"`{layer.name}` is given {counted(len(place), 'argument')}; {usage}")
        which = Node("constant", WHOLE, spot, data=number)
        return self._at("mate", Symbol(layer.symbols), spot, place, which)

    def aggregate(self, name: str, spot: Spot, collection: Node) -> Node:
        member = member_of(collection)
        if holds_collection(member):
            raise collection.spot.error(f"`{name}` cannot take lists of lists")
        if name == "count" and isinstance(member, Condition):
            name = "sum"
        needed: Kind
        result: Kind
        if name in ("all", "any"):
            needed = result = CONDITION
        elif name in ("count", "distinct", "different"):
            needed, result = member, CONDITION if name == "distinct" else WHOLE
        elif name == "sum":
            needed = result = self.plain_number(member, collection.spot)
        else:
            if isinstance(member, Tuple):
                raise collection.spot.error(f"`{name}` takes numbers or symbols, not tuples")
            needed = result = self.ordered(member, collection.spot)
        members = self.written_out(self.converted(self.in_order(collection), Collection(needed)))
        node = self.node(name, result, spot, members)
        return self.converted(node, member) if name in ("min", "max") and isinstance(member, Symbol) else node

    def in_order(self, collection: Node) -> Node:
        """For whatever takes its members one by one."""
        if isinstance(collection.kind, Collection) and collection.kind.is_set and collection.reads:
            raise collection.spot.error(
                "a set that depends on cells can only follow `in`; write a list, in [ ]"
            )
        return collection

    def fixed_whole(self, node: Node) -> Node:
        if node.reads:
            raise node.spot.error("this must not depend on cells")
        return self.whole_number(node)

    def _mate(self, spot: Spot, number: Node, place: list[Node]) -> Node:
        alphabets = [labels.symbols for labels in self.labels.layers[1:] if not labels.name]
        if not alphabets:
            raise spot.error("there is no mate; state `mates 1`")
        complaint = f"there is no mate {{}}, as `mates` is {len(alphabets)}"
        numbers = Lookup({k: k for k in range(1, len(alphabets) + 1)}, complaint)
        number = self.node("lookup", WHOLE, number.spot, self.fixed_whole(number), data=numbers)
        if number.op == "constant":
            alphabets = [alphabets[number.data - 1]]
        if len(set(alphabets)) > 1 and number.free:
            raise number.spot.error("the mates have different symbols, so this must be one number")
        return self._at("mate", Symbol(alphabets[0]), spot, place, number)

    def _at(self, op: str, kind: Kind, spot: Spot, place: list[Node], *layer: Node) -> Node:
        if len(place) == 2:
            parts = map(self.converted, place, self.place.parts)
            pair = self.node("tuple", self.place, place[0].spot, *parts)
        else:
            pair = self.converted(place[0], self.place)
        return self._choosing(Node(op, kind, spot, *layer, pair), (self.item(pair, 0), self.item(pair, 1)))

    def _choosing(self, node: Node, positions: tuple[Node, Node]) -> Node:
        """Written out, a position that depends on cells is a choice among all."""
        node.size += self.labels.side ** sum(bool(position.reads) for position in positions) - 1
        return node
