"""Gives each term a literal for each of its values. Terms of one shape are encoded together."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import partial, reduce
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Literals
from qcpmodel.boolean.sums import Sum
from qcpmodel.encode.terms.gates import Gates, OneHot, union_of
from qcpmodel.terms.tabulation import Numbers, on_triples, shape_of, table_of, tabulated
from qcpmodel.terms.terms import Addend, Term, addends_of, place_of


class Recipe(NamedTuple):
    how: str  # a "table" of its inputs, "knapsacks", a gate for each of its "tuples", or its own op
    key: Hashable  # the same for those that can be encoded together
    inputs: Sequence[Term]


class Linear(NamedTuple):
    """A constant, and positive weights on literals."""

    constant: int
    literals: Literals
    weights: Numbers


def is_long_comparison(term: Term) -> bool:
    """Whether it bounds a sum that is better kept as one."""
    if term.op != "in" or not isinstance(term.data, range):
        return False
    addends = addends_of(term.parts[0])[1]
    return len(addends) > 2 or any(part.op == "different" for _, part in addends)


class Circuit:
    def __init__(self, builder: Builder, layers: Literals) -> None:
        self.builder, self.layers, self.gates = builder, layers, Gates(builder)
        self.known: dict[Term, OneHot] = {}
        self.ladders: dict[Term, Literals] = {}

    def vectors(self, terms: Sequence[Term]) -> list[OneHot]:
        recipes = {term: self._recipe(term) for term in dict.fromkeys(terms) if term not in self.known}
        if recipes:
            self.vectors([each for recipe in recipes.values() for each in recipe.inputs])
        batches: dict[Hashable, list[Term]] = defaultdict(list)
        for term, (how, key, inputs) in recipes.items():
            if term not in self.known:
                batches[how, key, *[self.known[each].values for each in inputs]].append(term)
        for batch in batches.values():
            checkpoint()
            values, literals = self._encoded(batch, [recipes[term] for term in batch])
            self.known.update(zip(batch, map(partial(OneHot, values), literals), strict=True))
        return [self.known[term] for term in terms]

    def stacked(self, copies: Iterable[Sequence[Term]]) -> list[OneHot]:
        """For each place in the copies, a vector with a row for each copy."""
        return [OneHot.stacked(self.vectors(terms)) for terms in zip(*copies, strict=True)]

    def by_value(self, term: Term) -> tuple[Literals, Literals]:
        """Of `distinct` or `different`: literals by member and value, and those of the ignored value."""
        vectors = self.vectors(term.parts)
        values = union_of(vectors)
        self.builder.reserve(len(vectors) * len(values))
        members, counts = np.array([vector.spread(values) for vector in vectors]), values != term.data
        return members[:, counts], members[:, ~counts].max(axis=1, initial=FALSE)

    def inputs_of_sum(self, term: Term) -> list[Term]:
        """Those that `add_bound` will ask for."""
        parts = (part for _, part in addends_of(term)[1] if not part.only_line)
        return [each for part in parts for each in (part.parts if part.op == "different" else [part])]

    def add_bound(self, term: Term, sign: int, most: int, unless: Any = FALSE) -> None:
        """sign * term <= most. What depends on one line becomes weights on triples."""
        constant, addends = addends_of(term)
        simple = [(sign * factor, part) for factor, part in addends if part.only_line]
        others = [(sign * factor, part) for factor, part in addends if not part.only_line]
        own, triples, weights = on_triples(simple, self.layers.shape)
        order, rest = self.layers.shape[-1], self.linear(others)
        cells, rows = np.unique(triples // order, return_inverse=True)
        table = np.zeros((len(cells), order), dtype=np.int64)
        np.add.at(table, (rows, triples % order), weights)
        # While the bound applies, a ballast fills the room that the sum's greatest value needs.
        ballast = max(sign * term.low, sign * term.high) - most
        extras = np.append(rest.literals, -unless), np.append(rest.weights, ballast)
        room = most + ballast - sign * constant - own - rest.constant
        self.builder.add_at_most(self.layers.reshape(-1, order)[cells], table, room, extras)

    def as_sum(self, comparison: Term) -> Sum:
        constant, addends = addends_of(comparison.parts[0])
        by_line: dict[Term, Any] = defaultdict(int)
        cells, others = dict[int, Sequence[int]](), []
        for factor, part in addends:
            if line := part.only_line:
                by_line[line] += factor * table_of(part)
            else:
                values, literals = self.known[part]
                others.append((literals.tolist(), [factor * value for value in values]))
        for line, table in by_line.items():
            if place := place_of(line):
                cells[self.builder.cell_number(place)] = table.tolist()
            else:
                others.append((self.vectors([line])[0].literals.tolist(), table.tolist()))
        return Sum(cells, others, comparison.data.start - constant, comparison.data.stop - 1 - constant)

    def linear(self, addends: Sequence[Addend]) -> Linear:
        """Its constant is not below the sum's lower bound."""
        self._add_ladders([term for _, term in addends if term.op != "different"])
        constant, literals, weights = 0, [np.zeros(0, dtype=np.int32)], [np.zeros(0, dtype=np.int64)]
        for factor, term in addends:
            if term.op != "different":
                values, sign = self.known[term].values, 1 if factor > 0 else -1
                constant += min(factor * values[0], factor * values[-1])
                literals.append(sign * self.ladders[term])
                weights.append(abs(factor) * np.diff(values))
                continue
            if factor > 0:
                literals.append(self.gates.any_of(self.by_value(term)[0].T))
            else:
                constant += factor * len(term.parts)
                literals.append(self._adds_nothing(term))
            weights.append(np.full(len(literals[-1]), abs(factor)))
        return Linear(constant, np.concatenate(literals), np.concatenate(weights))

    def _add_ladders(self, terms: list[Term]) -> None:
        batches: dict[int, list[Term]] = defaultdict(list)
        terms = [term for term in dict.fromkeys(terms) if term not in self.ladders]
        for term, vector in zip(terms, self.vectors(terms), strict=True):
            batches[len(vector.values)].append(term)
        for batch in batches.values():
            ladders = self.gates.ladder(OneHot.stacked(self.vectors(batch)))
            self.ladders.update(zip(batch, ladders, strict=True))

    def _adds_nothing(self, term: Term) -> Literals:
        """For each member of `different`."""
        members, is_ignored = self.by_value(term)
        return self.gates.any_of(np.column_stack([self.gates.repeats(members), is_ignored]))

    def _recipe(self, term: Term) -> Recipe:
        if term.op == "line":
            return Recipe("line", (term.data.index(None), term.low, term.high), ())
        if term.lines == ():
            return Recipe("constant", shape_of(term), ())
        # A junction's table would be far larger than its gate.
        if term.lines and len(term.lines) <= (1 if term.op in ("all", "any", "not") else 2):
            return Recipe("table", shape_of(term), term.lines)
        if is_long_comparison(term):
            return Recipe("knapsacks", term, self.inputs_of_sum(term.parts[0]))
        if term.op in ("distinct", "different"):
            return Recipe(term.op, term, term.parts)
        if term.op == "in" and (total := term.parts[0]).op == "sum" and len(total.parts) == 2:
            return Recipe("table", (term.data, total.data), total.parts)
        key = term.op, term.data, term.parts[0].low
        if len(term.parts) <= 2 and term.op not in ("all", "any"):
            return Recipe("table", key, list(dict.fromkeys(term.parts)))
        return Recipe("tuples" if term.op == "table" else term.op, key, term.parts)

    def _encoded(self, batch: list[Term], recipes: list[Recipe]) -> OneHot:
        term, how = batch[0], recipes[0].how
        match how:
            case "line":
                return self._lines(batch)
            case "constant":
                return OneHot((int(tabulated(term, {})),), np.full((len(batch), 1), TRUE))
            case "knapsacks":
                return OneHot.of_truth(self._within_bounds(term))
            case "distinct":
                return OneHot.of_truth(-self.gates.any_of(self.gates.repeats(self.by_value(term)[0])[None]))
            case "different":
                losses = map(OneHot.of_truth, self._adds_nothing(term)[:, np.newaxis])
                return self._sum(len(term.parts), [-1] * len(term.parts), list(losses))
        inputs = self.stacked(recipe.inputs for recipe in recipes)
        match how:
            case "table":
                self._reserve_table(inputs)
                domains = {each: self.known[each].values for each in recipes[0].inputs}
                return self.gates.function(tabulated(term, domains), *inputs)
            case "all" | "any":
                gate = self.gates.all_of if how == "all" else self.gates.any_of
                return OneHot.of_truth(gate(np.column_stack([each.truth for each in inputs])))
            case "pick":
                options = [inputs[1 + value - term.parts[0].low] for value in inputs[0].values]
                return self.gates.picked(inputs[0], options)
            case "tuples":
                tuples = places_of(term.data, inputs).T
                literals = [each.literals[:, places] for each, places in zip(inputs, tuples, strict=True)]
                return OneHot.of_truth(self.gates.any_of(self.gates.all_of(np.stack(literals, axis=-1))))
            case "sum":
                return self._sum(term.data[0], term.data[1], inputs)
        return reduce(partial(self._combined, np.minimum if how == "min" else np.maximum), inputs)

    def _lines(self, batch: list[Term]) -> OneHot:
        first, axis = batch[0], batch[0].data.index(None)
        others = np.array([[each for each in line.data if each is not None] for line in batch])
        literals = np.moveaxis(self.layers, axis, -1)[tuple(others.T)][:, : first.high]
        if first.low == 0:
            literals = np.column_stack([-self.gates.any_of(literals), literals])
        return OneHot(tuple(range(first.low, first.high + 1)), literals)

    def _within_bounds(self, term: Term) -> Literals:
        [total], values, sides = term.parts, term.data, []
        for sign, most in ((1, values.stop - 1), (-1, -values.start)):
            if most < max(sign * total.low, sign * total.high):
                sides.append(holds := self.builder.new_variables([1])[0])
                self.add_bound(total, sign, most, unless=-holds)
                self.add_bound(total, -sign, -most - 1, unless=holds)
        return self.gates.all_of(np.array([sides]))

    def _sum(self, constant: int, factors: Sequence[int], inputs: Sequence[OneHot]) -> OneHot:
        scaled = (
            self.gates.function(factor * np.array(vector.values), vector)
            for factor, vector in zip(factors, inputs, strict=True)
        )
        values, literals = reduce(partial(self._combined, np.add), scaled)
        return OneHot(tuple(constant + value for value in values), literals)

    def _combined(self, operation: Any, left: OneHot, right: OneHot) -> OneHot:
        self._reserve_table([left, right])
        return self.gates.function(operation(*np.ix_(left.values, right.values)), left, right)

    def _reserve_table(self, inputs: Sequence[OneHot]) -> None:
        """Its clauses take some twenty literals' worth of memory for each entry while they are made."""
        self.builder.reserve(20 * math.prod(len(each.values) for each in inputs))


def places_of(tuples: Iterable[tuple[int, ...]], vectors: Sequence[OneHot]) -> Numbers:
    """Those of the tuples that are possible, with each value as its place in its vector."""
    rows = np.fromiter(chain.from_iterable(tuples), dtype=np.int64).reshape(-1, len(vectors))
    is_possible = np.ones(len(rows), dtype=bool)
    for column, vector in zip(rows.T, vectors, strict=True):
        values = np.array(vector.values)
        places = np.minimum(values.searchsorted(column), len(values) - 1)
        is_possible &= values[places] == column
        column[:] = places
    return rows[is_possible]
