"""From the tree of grammar/rules.lark to typed nodes. It resolves names, and refuses what has no meaning."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from lark import Token, Tree

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, PastLimit, quoted, suggestion
from qcpmodel.base.limits import MAX_BREADTH, MAX_DEPTH, MAX_NUMBER
from qcpmodel.base.parsing import TOO_DEEP, branches, tokens
from qcpmodel.language import functions
from qcpmodel.language.conversions import member_of, numbers_of
from qcpmodel.language.kinds import (
    CONDITION,
    WHOLE,
    Collection,
    Kind,
    Number,
    Symbol,
    Tuple,
    Word,
    breadth,
    described,
    holds_collection,
)
from qcpmodel.language.nodes import Layers, Node, Pattern, Spot, Variable, variables_in
from qcpmodel.model.labels import Labels, unquoted
from qcpmodel.terms.terms import too_large

Syntax = Tree[Token]
FUNCTIONS = (*functions.USAGE, *functions.AGGREGATES)
BUILT_IN = ("order", "rows", "columns", "symbols", "cells")
ADVICE = {
    "forall": "; write `all(... for r in rows)`, or `for r in rows: require ...`",
    "exists": "; write `any(... for r in rows)`",
    "range": "; write a range with both its ends, as in `1..order`",
    "len": "; `count` gives the length of a list",
    "product": "; write `a * b * c`",
    **dict.fromkeys(["alldifferent", "all_different", "alldiff"], "; write `distinct`"),
}


def _is_written_out(tree: Syntax, node: Node) -> bool:
    """Whether it is a label or a plain number, and not the result of arithmetic."""
    is_numeral = (branches(tree)[0] if tree.data == "signed" else tree).data == "numeral"
    return is_numeral or isinstance(node.kind, Word)


class Expressions(functions.Functions):
    def __init__(
        self, labels: Labels, names: Mapping[str, Node], spot_of: Callable[[Syntax | Token], Spot]
    ) -> None:
        super().__init__(labels)
        self.names, self.spot_of, self.depth = dict(names), spot_of, 0
        self.elsewhere: Mapping[str, object] = {}  # every `let` by its name, for suggestions
        self.codes = labels.codes
        self.layers = {layer.name.lower(): number for number, layer in enumerate(labels.layers) if layer.name}

    def typed(self, tree: Syntax) -> Node:
        checkpoint()
        with self.nested(tree):
            node: Node = getattr(self, f"_{tree.data}")(tree, self.spot_of(tree))
        if tree.data in ("tuple", "list", "set") and breadth(node.kind) > MAX_BREADTH:
            cause = f"a tuple has at most {MAX_BREADTH} parts, with those of the tuples in it"
            raise node.spot.error(cause, PastLimit)
        return node

    @contextmanager
    def nested(self, tree: Syntax | Token) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.spot_of(tree).error(TOO_DEEP, PastLimit)
        yield
        self.depth -= 1

    def loops(self, clauses: list[Syntax], body: Callable[[], Node]) -> Node:
        """Around the collection that `body` makes while their variables are known."""
        outer, headers = self.names, list[tuple[Node, Pattern | None]]()
        self.names, own = dict(outer), set[str]()
        for clause in clauses:
            if clause.data == "filter":
                headers.append((self.condition(self.typed(branches(clause)[0])), None))
                continue
            source = self.in_order(self.typed(branches(clause)[-1]))
            pattern = self._pattern(clause.children[0], member_of(source), source.reads, own)
            headers.append((self.written_out(source) if source.reads else source, pattern))
            for variable in variables_in(pattern):
                self.names[variable.name] = Node("variable", variable.kind, source.spot, data=variable)
        node, self.names = body(), outer
        for head, bound in reversed(headers):
            node = Node("filter" if bound is None else "for", node.kind, head.spot, head, node, data=bound)
        return node

    def new_name(self, token: Token) -> str:
        if token in BUILT_IN:
            raise self.spot_of(token).error(f"'{token}' has a meaning already; choose another name")
        return str(token)

    def _pattern(self, tree: Syntax | Token, kind: Kind, reads: Layers, taken: set[str]) -> Pattern:
        spot = self.spot_of(tree)
        if isinstance(tree, Token):
            if tree in taken and tree != "_":
                raise spot.error(f"this `for` has a variable {quoted(str(tree))} already")
            taken.add(str(tree))
            return Variable(self.new_name(tree), kind, reads)
        if not isinstance(kind, Tuple) or len(kind.parts) != len(tree.children):
            raise spot.error(f"these are {len(tree.children)} names, but each member is {described(kind)}")
        parts = zip(tree.children, kind.parts, strict=True)
        return tuple(self._pattern(part, own, reads, taken) for part, own in parts)

    def _operands(self, tree: Syntax) -> list[Node]:
        return list(map(self.typed, branches(tree)))

    def _numeral(self, tree: Syntax, spot: Spot) -> Node:
        whole, _, decimals = tokens(tree)[0].partition(".")
        digits = whole.lstrip("0") + (decimals := decimals.rstrip("0"))
        if len(digits) > len(str(MAX_NUMBER)) or int(digits or 0) > MAX_NUMBER:
            raise spot.error(too_large().cause, PastLimit)
        return Node("constant", Number(len(decimals)), spot, data=int(digits or 0))

    def _name(self, tree: Syntax, spot: Spot) -> Node:
        name = str(tokens(tree)[0])
        if name in self.names:
            return self.names[name].at(spot)
        if name in self.codes and name not in BUILT_IN:
            return self._label(name, spot)
        if name.lower() in BUILT_IN:
            return self._built_in(name.lower(), spot)
        if name in FUNCTIONS:
            raise spot.error(f"`{name}` is a function; write {functions.USAGE.get(name, f'{name}(...)')}")
        if name.lower() in self.layers:
            raise spot.error(f"`{name}` is a layer; write {name}(row, column)")
        hint = suggestion(name, [*BUILT_IN, *self.codes, *self.names, *self.elsewhere])
        if name in self.elsewhere:
            hint = "; its `let` must come first"
        for label in self.codes:
            if label.startswith(name) and spot.text.startswith(label, spot.column - 1):
                hint = f"; the label {quoted(label)} needs double quotes"
        raise spot.error(f"{quoted(name)} is no label, and no `let` or `for` has named it{hint}")

    def _string(self, tree: Syntax, spot: Spot) -> Node:
        try:
            text = unquoted(tokens(tree)[0])
        except InputError as error:
            raise spot.error(error.cause) from None
        if text not in self.codes:
            hint = suggestion(text, self.codes)
            raise spot.error(f"no row, column or symbol is called {quoted(text)}{hint}")
        return self._label(text, spot)

    def _label(self, text: str, spot: Spot) -> Node:
        return Node("constant", Word({self.codes[text]: text}), spot, data=self.codes[text])

    def _built_in(self, name: str, spot: Spot) -> Node:
        if name == "order":
            return Node("constant", WHOLE, spot, data=self.labels.order)
        if name == "cells":
            places = tuple((row + 1, column + 1) for row, column in self.labels.all_places)
            return Node("constant", Collection(self.place), spot, data=places)
        members: dict[str, Number | Symbol] = {
            "symbols": self.symbol,
            "rows": self.row,
            "columns": self.column,
        }
        member = members[name]
        return Node("constant", Collection(member), spot, data=range(1, len(member.labels) + 1))

    def _call(self, tree: Syntax, spot: Spot) -> Node:
        name, [members] = tokens(tree)[0].lower(), branches(tree)
        if name not in FUNCTIONS and name not in self.layers:
            hint = ADVICE.get(name) or suggestion(name, [*FUNCTIONS, *self.layers])
            hint = "; write a list's member as in `name[1]`" if tokens(tree)[0] in self.names else hint
            raise spot.error(f"no function is called {quoted(str(tokens(tree)[0]))}{hint}")
        arguments = [self.typed(members)] if members.data == "comprehension" else self._operands(members)
        if name in self.layers:
            return self.in_layer(self.layers[name], spot, arguments)
        if name not in functions.AGGREGATES:
            return self.called(name, spot, arguments)
        is_collection = len(arguments) == 1 and isinstance(arguments[0].kind, Collection)
        if name in ("all", "any") and not is_collection:
            return self.junction(name, spot, arguments)
        return self.aggregate(name, spot, arguments[0] if is_collection else self._listed(arguments, spot))

    def _comprehension(self, tree: Syntax, spot: Spot) -> Node:
        member, loops = branches(tree)

        def body() -> Node:
            node = self.typed(member)
            return Node("list", Collection(node.kind), spot, node)

        return self.folded(self.loops(branches(loops), body)).at(spot)

    def _listed(self, nodes: list[Node], spot: Spot) -> Node:
        kind, members = self.alike(nodes) if nodes else (None, [])
        return self.node("list", Collection(kind), spot, *members)

    def _list(self, tree: Syntax, spot: Spot) -> Node:
        [members] = branches(tree)
        if members.data == "comprehension":
            return self.typed(members)
        return self._listed(self._operands(members), spot)

    def _set(self, tree: Syntax, spot: Spot) -> Node:
        members = self._list(tree, spot)
        assert isinstance(members.kind, Collection)
        kind = replace(members.kind, is_set=True)
        if members.reads:
            return Node(members.op, kind, spot, *members.parts, data=members.data)
        return self.node("unique", kind, spot, members)

    def _tuple(self, tree: Syntax, spot: Spot) -> Node:
        parts = self._operands(tree)
        return self.node("tuple", Tuple(tuple(part.kind for part in parts)), spot, *parts)

    def _range(self, tree: Syntax, spot: Spot) -> Node:
        kind, ends = self.alike(operands := self._operands(tree), ordered=True)
        if isinstance(kind, Symbol) and numbers_of(kind.labels):
            kind, ends = self.plain_number(kind, spot), list(map(self.number, ends))
        if not isinstance(kind, Symbol | Number) or (isinstance(kind, Number) and kind.decimals):
            raise spot.error("the ends of a range are whole numbers, or labels")
        first, last = ends
        is_fixed = all(map(_is_written_out, branches(tree), operands)) and first.op == last.op == "constant"
        # A program that writes specs may well put 1..0 for nothing.
        if is_fixed and first.data > last.data and (first.data, last.data) not in ((1, 0), (0, -1)):
            raise spot.error("this range runs backwards, so it would be empty")
        return self.node("range", Collection(kind), spot, *ends)

    def _indexed(self, tree: Syntax, spot: Spot) -> Node:
        whole, index = self._operands(tree)
        index = index if isinstance(index.kind, Symbol) else self.whole_number(index)
        if isinstance(whole.kind, Tuple):
            if index.op != "constant" or not 1 <= index.data <= len(whole.kind.parts):
                raise index.spot.error(f"write a number from 1 to {len(whole.kind.parts)} here")
            return self.item(whole, index.data - 1)
        member = member_of(whole)
        if isinstance(whole.kind, Collection) and whole.kind.is_set:
            raise spot.error("a set has no order; write a list, in [ ]")
        members = self.written_out(whole) if whole.reads or index.reads else whole
        return self.node("index", member, spot, members, index)

    def _signed(self, tree: Syntax, spot: Spot) -> Node:
        return self._added(self._operands(tree), tokens(tree), spot)

    def _addition(self, tree: Syntax, spot: Spot) -> Node:
        return self._added(self._operands(tree), [Token("SIGN", "+"), *tokens(tree)], spot)

    def _added(self, nodes: list[Node], signs: list[Token], spot: Spot) -> Node:
        kind = Number(max(self.as_number(node.kind, node.spot).decimals for node in nodes))
        factors = tuple(1 if sign == "+" else -1 for sign in signs)
        return self.node("add", kind, spot, *(self.converted(node, kind) for node in nodes), data=factors)

    def _multiplication(self, tree: Syntax, spot: Spot) -> Node:
        left, *others = self._operands(tree)
        for sign, right in zip(map(str, tokens(tree)), others, strict=True):
            kinds = [self.plain_number(node.kind, node.spot) for node in (left, right)]
            decimals = [kind.decimals for kind in kinds]
            kinds = kinds if sign == "*" else [Number(max(decimals))] * 2
            result = Number({"*": sum(decimals), "//": 0, "%": max(decimals)}[sign])
            left = self.node(sign, result, spot, *map(self.converted, (left, right), kinds))
        return left

    def _comparison(self, tree: Syntax, spot: Spot) -> Node:
        nodes = self._operands(tree)
        relations = [" ".join(token.lower().split()).replace("==", "=") for token in tokens(tree)]
        links = list(map(self._related, nodes, relations, nodes[1:]))
        return links[0] if len(links) == 1 else self.junction("all", spot, links)

    def _related(self, left: Node, relation: str, right: Node) -> Node:
        if relation not in ("in", "not in"):
            if holds_collection(left.kind) or holds_collection(right.kind):
                raise right.spot.error("sets and lists cannot be compared; `in` tests for a member")
            sides = self.alike([left, right], ordered=relation not in ("=", "!="))[1]
            return self.node("compare", CONDITION, left.spot, *sides, data=relation)
        is_empty = right.kind in (Collection(None), Collection(None, is_set=True))
        kind = left.kind if is_empty else self.common(left.kind, member_of(right), right.spot)
        if holds_collection(kind):
            raise left.spot.error("sets and lists cannot be compared")
        members = self.converted(right, Collection(kind))
        if members.op == "constant" and not isinstance(members.data, range):
            members = Node("constant", members.kind, members.spot, data=frozenset(members.data))
        elif members.op not in ("constant", "range"):
            members = self.written_out(members)
        member = self.converted(left, kind)
        return self.node("in", CONDITION, left.spot, member, members, data=relation == "in")

    def _negated(self, tree: Syntax, spot: Spot) -> Node:
        return self._negation(self._operands(tree)[0], spot)

    def _negation(self, node: Node, spot: Spot) -> Node:
        return self.node("not", CONDITION, spot, self.condition(node))

    def _conjunction(self, tree: Syntax, spot: Spot) -> Node:
        return self.junction("all", spot, self._operands(tree))

    def _disjunction(self, tree: Syntax, spot: Spot) -> Node:
        return self.junction("any", spot, self._operands(tree))

    def _implication(self, tree: Syntax, spot: Spot) -> Node:
        premise, conclusion = self._operands(tree)
        return self.junction("any", spot, [self._negation(premise, spot), conclusion])

    def junction(self, op: str, spot: Spot, nodes: list[Node]) -> Node:
        conditions = Node("list", Collection(CONDITION), spot, *map(self.condition, nodes))
        return self.node(op, CONDITION, spot, conditions)

    def _conditional(self, tree: Syntax, spot: Spot) -> Node:
        then, condition, otherwise = self._operands(tree)
        kind, choices = self.alike([then, otherwise])
        return self.node("if", kind, spot, self.condition(condition), *choices)
