"""Writes out the loops of a statement, and turns what depends on cells into terms."""

from collections.abc import Callable, Iterator, Sequence
from itertools import starmap
from typing import Any, ClassVar, NamedTuple

from qcpmodel.base.errors import PastLimit
from qcpmodel.language.evaluation import ZERO_DIVISOR, Evaluator, no_member, no_members
from qcpmodel.language.invariance import treats_rows_alike
from qcpmodel.language.kinds import Condition, Number
from qcpmodel.language.nodes import Node, Variable, Wording
from qcpmodel.model.labels import Labels
from qcpmodel.model.objective import MILLION
from qcpmodel.terms.copies import in_other_rows
from qcpmodel.terms.terms import ALWAYS, NEVER, Line, Term

Ground = Any  # a Term, or a tuple of Ground
Member = tuple[Term, Ground]  # with the condition that it is one


class Case(NamedTuple):
    """A statement with a value for each variable of the loops around it."""

    statement: Node
    values: tuple[Any, ...]
    term: Term  # what must hold, or else what the weight multiplies
    weight: int | None = None  # in millionths


class Grounder:
    def __init__(self, labels: Labels) -> None:
        self.terms, self.fixed = labels.new_terms(), Evaluator()
        self.lookups: dict[tuple[Node, Term], tuple[Term, Term]] = {}
        # The nearest condition is false unless its `needs` hold. A need counts only under the `guard`.
        self.needs: list[Term] = []
        self.guard = ALWAYS
        self.doubts: dict[str, None] = {}

    def all_cases(self, statement: Node) -> list[Case]:
        """A loop that does the same in each of its rows is written out for the first, and then copied."""
        is_loop = statement.op == "for" and isinstance(statement.data, Variable)
        rows = self.fixed.value(statement.parts[0]) if is_loop and statement.reads else ()
        are_several = 1 < len(set(rows)) == len(rows)
        if not (are_several and treats_rows_alike(statement.parts[1], statement.data, rows)):
            return list(self.cases(statement))
        first = [
            case
            for _ in self.fixed.looping(statement.data, rows[:1])
            for case in self.cases(statement.parts[1])
        ]
        copies = in_other_rows([case.term for case in first], (row - 1 for row in rows[1:]))
        return first + [
            Case(case.statement, (row, *case.values[1:]), term, case.weight)
            for row, terms in zip(rows[1:], copies, strict=True)
            for case, term in zip(first, terms, strict=True)
        ]

    @property
    def positions(self) -> tuple[Line, ...]:
        """The lines of `column_of` and `row_of` that it has read in a table."""
        made = self.terms.made if 0 in self.terms.tables else ()
        return tuple(line for op, _, line in made if op == "line" and line[3] is not None)

    def cases(self, node: Node) -> Iterator[Case]:
        """Of a statement, or of a block of them."""
        if node.op == "for":
            for _ in self.fixed.looping(node.data, self.fixed.value(node.parts[0])):
                yield from self.cases(node.parts[1])
        elif node.op == "list":
            for part in node.parts:
                yield from self.cases(part)
        elif node.op != "filter":
            yield self._case(node)
        elif self.fixed.value(node.parts[0]):
            yield from self.cases(node.parts[1])

    def ground(self, node: Node) -> Ground:
        if not node.reads:
            return self._constant(self.fixed.value(node))
        try:
            if not isinstance(node.kind, Condition):
                return self.READINGS[node.op](self, node)
            outer, self.needs, self.guard = (self.needs, self.guard), [], ALWAYS
            term = self.READINGS[node.op](self, node)
            needs, (self.needs, self.guard) = self.needs, outer
            return self.terms.junction("all", [*needs, term]) if needs else term
        except PastLimit as error:
            raise (error if error.column else self.fixed.error(node, error.cause, PastLimit)) from None

    def _case(self, statement: Node) -> Case:
        wording: Wording = statement.data
        values, self.needs = tuple(map(self.fixed.bound.__getitem__, wording.variables)), []
        term, amount, factor = self.ground(statement.parts[0]), statement.parts[-1], 1
        if statement.op == "require":
            return Case(statement, values, term)
        if statement.op == "prefer":
            term, factor = self.terms.negation(term), self.fixed.value(amount)
        elif self.needs:
            self.doubts[f"`{wording.text}` adds nothing in a square in which it has no value"] = None
            term = self.terms.choice(self.terms.junction("all", self.needs), term, NEVER)
        decimals = amount.kind.decimals if isinstance(amount.kind, Number) else 0
        weight, rest = divmod(factor * MILLION, 10**decimals)
        if rest:
            raise self.fixed.error(amount, "a cost has at most 6 decimals")
        return Case(statement, values, term, weight)

    def _constant(self, value: Any) -> Ground:
        return tuple(map(self._constant, value)) if isinstance(value, tuple) else self.terms.constant(value)

    def _need(self, condition: Term) -> None:
        if (need := self.terms.implication(self.guard, condition)) is not ALWAYS:
            self.needs.append(need)

    def _under(self, guard: Term, read: Callable[[Node], Any], node: Node) -> Any:
        outer, self.guard = self.guard, self.terms.both(self.guard, guard)
        result, self.guard = read(node), outer
        return result

    def _members(self, node: Node) -> list[Member]:
        if not node.reads:
            return [(ALWAYS, self._constant(value)) for value in self.fixed.value(node)]
        if node.op == "list":
            return [(ALWAYS, self.ground(part)) for part in node.parts]
        head, body = node.parts
        if node.op == "filter":
            return self._members_if(self.ground(head), body)
        if not head.reads:
            turns = self.fixed.looping(node.data, self.fixed.value(head))
            return [member for _ in turns for member in self._members(body)]
        members = []
        for guard, value in self._members(head):
            self.fixed.bind(node.data, value)
            members += self._members_if(guard, body)
        return members

    def _members_if(self, guard: Term, node: Node) -> list[Member]:
        if guard.op == "constant":
            return self._members(node) if guard is ALWAYS else []
        members = self._under(guard, self._members, node)
        return [(self.terms.both(guard, own), value) for own, value in members]

    def _picked(self, index: Term, options: Sequence[Ground]) -> Ground:
        if isinstance(options[0], tuple):
            return tuple(self._picked(index, own) for own in zip(*options, strict=True))
        return self.terms.pick(index, options)

    def _at(self, index: Term, size: int, option: Callable[[int], Ground]) -> Ground:
        """`option` takes a place from 0. Outside 1 to `size`, any will do."""
        if index.low < 0 or index.high > size:
            index = self.terms.lookup(index, {at: at for at in range(1, size + 1)})[0]
        return self._picked(index, [option(max(at, 1) - 1) for at in range(index.low, index.high + 1)])

    def _variable(self, node: Node) -> Ground:
        return self.fixed.bound[node.data]

    def _tuple(self, node: Node) -> Ground:
        return tuple(map(self.ground, node.parts))

    def _item(self, node: Node) -> Ground:
        return self.ground(node.parts[0])[node.data]

    def _index(self, node: Node) -> Ground:
        members, index = self._members(node.parts[0]), self.ground(node.parts[1])
        if any(guard is not ALWAYS for guard, _ in members):
            raise self.fixed.error(node, "a list whose length depends on cells has no numbered members")
        is_inside = self.terms.among(index, range(1, len(members) + 1))
        if not members or (is_inside is NEVER and not node.parts[1].reads):
            raise self.fixed.error(node.parts[1], no_member(len(members), index.low))
        self._need(is_inside)
        return self._at(index, len(members), lambda at: members[at][1])

    def _lookup(self, node: Node) -> Term:
        if (key := (node, self.ground(node.parts[0]))) not in self.lookups:
            self.lookups[key] = self.terms.lookup(key[1], node.data.table)
        value, is_key = self.lookups[key]
        if is_key is not ALWAYS:
            self._need(is_key)
        return value

    def _cell(self, node: Node) -> Term:
        layer, place = self.fixed.value(node.parts[0]) if node.op == "mate" else 0, node.parts[-1]
        if not place.reads:
            row, column = self.fixed.value(place)
            return self.terms.line((layer, row - 1, column - 1, None))
        return self._line(self.ground(place), (0, 1), lambda row, column: (layer, row, column, None))

    def _position(self, node: Node) -> Term:
        if node.op == "column_of":
            term = self._line(self._tuple(node), (0, 2), lambda row, symbol: (0, row, None, symbol))
        else:
            term = self._line(self._tuple(node), (1, 2), lambda column, symbol: (0, None, column, symbol))
        if not term.low:
            self._need(self.terms.compare(term, ">", NEVER))
        return term

    def _line(self, indices: Ground, axes: tuple[int, int], line: Callable[[int, int], Line]) -> Term:
        def along(first: int) -> Ground:
            return self._at(indices[1], sizes[1], lambda second: self.terms.line(line(first, second)))

        sizes = [self.terms.sizes(0)[axis] for axis in axes]
        term: Term = self._at(indices[0], sizes[0], along)
        return term

    def _if(self, node: Node) -> Ground:
        condition, (then, otherwise) = self.ground(node.parts[0]), node.parts[1:]
        if condition.op == "constant":
            return self.ground(then if condition is ALWAYS else otherwise)
        branches = (self.terms.negation(condition), otherwise), (condition, then)
        return self._picked(condition, [self._under(guard, self.ground, each) for guard, each in branches])

    def _add(self, node: Node) -> Term:
        return self.terms.total(zip(node.data, map(self.ground, node.parts), strict=True))

    def _times(self, node: Node) -> Term:
        return self.terms.product(*map(self.ground, node.parts))

    def _divided(self, node: Node) -> Term:
        left, right = map(self.ground, node.parts)
        if right is NEVER and not node.parts[1].reads:
            raise self.fixed.error(node.parts[1], ZERO_DIVISOR)
        self._need(self.terms.compare(right, "!=", NEVER))
        return self.terms.quotient(left, right) if node.op == "//" else self.terms.remainder(left, right)

    def _abs(self, node: Node) -> Term:
        return self.terms.absolute(self.ground(node.parts[0]))

    def _not(self, node: Node) -> Term:
        return self.terms.negation(self.ground(node.parts[0]))

    def _compare(self, node: Node) -> Term:
        return self._compared(self.ground(node.parts[0]), node.data, self.ground(node.parts[1]))

    def _compared(self, left: Ground, relation: str, right: Ground) -> Term:
        terms = self.terms
        if isinstance(left, Term):
            return terms.compare(left, relation, right)
        pairs = list(zip(_flat(left), _flat(right), strict=True))
        if relation in ("=", "!="):
            parts = (terms.compare(one, relation, other) for one, other in pairs)
            return terms.junction("all" if relation == "=" else "any", parts)
        # Tuples compare as their places in a dictionary do.
        first, second = self._keys([left, right])
        return terms.compare(first, relation, second)

    def _in(self, node: Node) -> Term:
        member, collection, terms = self.ground(node.parts[0]), node.parts[1], self.terms
        if collection.op == "range":
            first, last = map(self.ground, collection.parts)
            term = terms.both(terms.compare(first, "<=", member), terms.compare(member, "<=", last))
        elif collection.reads:
            members = self._members(collection)
            matches = (terms.both(guard, self._compared(member, "=", each)) for guard, each in members)
            term = terms.junction("any", matches)
        elif isinstance(values := self.fixed.value(collection), range):
            term = terms.among(member, values)
        elif isinstance(member, Term):
            term = terms.among(member, frozenset(values))
        else:
            is_flat = all(isinstance(part, Term) for part in member)
            term = terms.table(_flat(member), frozenset(values if is_flat else map(_flat, values)))
        return term if node.data else terms.negation(term)

    def _junction(self, node: Node) -> Term:
        [conditions], terms = node.parts, self.terms
        if conditions.op == "list":
            return terms.junction(node.op, map(self.ground, conditions.parts))
        members = self._members(conditions)
        if node.op == "any":
            return terms.junction("any", starmap(terms.both, members))
        return terms.junction("all", starmap(terms.implication, members))

    def _sum(self, node: Node) -> Term:
        members = self._members(node.parts[0])
        if node.op == "count":
            return self.terms.total((1, guard) for guard, _ in members)
        return self.terms.total((1, self.terms.choice(guard, value, NEVER)) for guard, value in members)

    def _extreme(self, node: Node) -> Term:
        members, terms = self._members(node.parts[0]), self.terms
        if not members and not _has_varying_length(node.parts[0]):
            raise self.fixed.error(node, no_members(node))
        self._need(terms.junction("any", (guard for guard, _ in members)))
        if not members:
            return ALWAYS
        lows, highs = zip(*((value.low, value.high) for _, value in members), strict=True)
        neutral = terms.constant(max(highs) if node.op == "min" else min(lows))
        return terms.extreme(node.op, (terms.choice(guard, value, neutral) for guard, value in members))

    def _distinct(self, node: Node) -> Term:
        members = self._members(node.parts[0])
        keys, ignored = self._keys([value for _, value in members]), None
        if any(guard is not ALWAYS for guard, _ in members):
            ignored = min(key.low for key in keys) - 1
            absent = self.terms.constant(ignored)
            guards = (guard for guard, _ in members)
            keys = [self.terms.choice(guard, key, absent) for guard, key in zip(guards, keys, strict=True)]
        make = self.terms.distinct if node.op == "distinct" else self.terms.different
        return make(keys, ignored)

    def _keys(self, values: list[Ground]) -> list[Term]:
        """A number for each, in the same order. A tuple's parts are its digits."""
        rows, factors = list(map(_flat, values)), [1]
        for digits in list(zip(*rows, strict=True))[:0:-1]:
            span = max(each.high for each in digits) - min(each.low for each in digits) + 1
            factors.insert(0, factors[0] * span)
        return [self.terms.total(zip(factors, row, strict=True)) for row in rows]

    READINGS: ClassVar[dict[str, Callable[[Any, Node], Ground]]] = {
        "variable": _variable,
        "tuple": _tuple,
        "item": _item,
        "index": _index,
        "lookup": _lookup,
        "if": _if,
        "add": _add,
        "*": _times,
        "abs": _abs,
        "not": _not,
        "compare": _compare,
        "in": _in,
        **dict.fromkeys(["cell", "mate"], _cell),
        **dict.fromkeys(["column_of", "row_of"], _position),
        **dict.fromkeys(["//", "%"], _divided),
        **dict.fromkeys(["all", "any"], _junction),
        **dict.fromkeys(["sum", "count"], _sum),
        **dict.fromkeys(["min", "max"], _extreme),
        **dict.fromkeys(["distinct", "different"], _distinct),
    }


def _flat(value: Any) -> tuple[Any, ...]:
    return tuple(each for part in value for each in _flat(part)) if isinstance(value, tuple) else (value,)


def _has_varying_length(node: Node) -> bool:
    if node.op == "filter" and node.parts[0].reads:
        return True
    return node.op in ("for", "filter") and any(map(_has_varying_length, node.parts))
