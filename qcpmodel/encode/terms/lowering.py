"""Lowers conditions that must hold, and costs. Long ones avoid auxiliaries, for the walk."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.builder import TRUE, Builder, Literals
from qcpmodel.encode.terms.circuit import Circuit, is_long_comparison, places_of
from qcpmodel.encode.terms.relations import rotations
from qcpmodel.terms.tabulation import shape_of, table_of
from qcpmodel.terms.terms import Addend, Term, area_of, least_of

# Entries in the table of a condition on three or four lines: those of three Sudoku cells fit.
LARGEST_TABLE = 1_000

Way = Callable[[list[Term]], None]


def lower_terms(
    builder: Builder,
    layers: Literals,
    order: int,
    conditions: Sequence[Term],
    penalties: Sequence[Addend] = (),
) -> None:
    """Each of the `penalties` costs what it comes to above its lower bound. `order` is the first layer's."""
    lowering = _Lowering(builder, layers, order)
    lowering.require(conditions)
    if penalties:
        constant, literals, weights = lowering.circuit.linear(penalties)
        builder.set_penalties(np.append(literals, TRUE), np.append(weights, constant - least_of(penalties)))


def _is_worth_a_sum(term: Term) -> bool:
    """A short equation has its table, but may combine with others."""
    if term.op != "in" or not isinstance(term.data, range) or (total := term.parts[0]).op != "sum":
        return False
    # These two have no literal for each value, unless they get further gates.
    if any(part.op == "different" or (part.only_line and not part.only_line.low) for part in total.parts):
        return False
    is_equation = len(term.data) == 1 and all(part.only_line for part in total.parts)
    return is_equation or (is_long_comparison(term) and not _is_table(term))


def _is_table(term: Term) -> bool:
    sizes = [line.high + 1 - line.low for line in term.lines or ()]
    return bool(sizes) and (len(sizes) <= 2 or math.prod(sizes) <= LARGEST_TABLE)


class _Lowering:
    def __init__(self, builder: Builder, layers: Literals, order: int) -> None:
        self.builder, self.layers, self.order = builder, layers, order
        self.circuit = Circuit(builder, layers)
        self.gates = self.circuit.gates

    def require(self, conditions: Sequence[Term]) -> None:
        self.circuit.vectors([part for term in conditions if term.op == "table" for part in term.parts])
        batches: dict[tuple[Way, Hashable], list[Term]] = defaultdict(list)
        sums = []
        for term in dict.fromkeys(conditions):
            checkpoint()
            if is_sum := self.builder.implied and _is_worth_a_sum(term):
                sums.append(term)
            if not (is_sum and self.builder.whole_sums):
                batches[self._way(term)].append(term)
        for (way, _), batch in batches.items():
            way(batch)
        self.circuit.vectors([each for term in sums for each in self.circuit.inputs_of_sum(term.parts[0])])
        self.builder.sums += map(self.circuit.as_sum, sums)

    def _way(self, term: Term) -> tuple[Way, Hashable]:
        """And a key that is the same for those that it can take together."""
        if term.op == "distinct":
            return self._as_groups, None
        if term.op == "table":
            return self._as_tuples, (term.data, *(each.values for each in self.circuit.vectors(term.parts)))
        is_clause = term.op == "any" and not term.only_line and all(part.only_line for part in term.parts)
        if not is_clause and _is_table(term):
            return self._as_tables, shape_of(term)
        return self._as_knapsacks if is_long_comparison(term) else self._as_clauses, None

    def _as_groups(self, terms: list[Term]) -> None:
        areas = {term: area_of(term) for term in terms}
        self.builder.add_distinct(self.layers[0][..., : self.order], *filter(None, areas.values()))
        others = [term for term in terms if not areas[term]]
        self.circuit.vectors([part for term in others for part in term.parts])
        for term in others:
            groups = np.sort(self.circuit.by_value(term)[0].T, axis=1)
            is_variable = abs(groups) != TRUE
            # A group takes each variable once, and no negation.
            is_unfit = is_variable & (groups < 0)
            is_unfit[:, 1:] |= is_variable[:, 1:] & (groups[:, 1:] == groups[:, :-1])
            groups[is_unfit] = self.builder.copies_of(groups[is_unfit])
            if len(groups) < len(term.parts) and term.data is None:
                self.builder.contradict()
            self.builder.add_groups(groups, exactly=len(groups) == len(term.parts) and term.data is None)

    def _as_tuples(self, terms: list[Term]) -> None:
        vectors = self.circuit.stacked(term.parts for term in terms)
        orders = rotations(range(len(vectors)))
        self.gates.relation(places_of(terms[0].data, vectors), vectors, orders, is_sparse=True)

    def _as_tables(self, terms: list[Term]) -> None:
        vectors = self.circuit.stacked(term.lines or () for term in terms)
        self.gates.relation(np.argwhere(table_of(terms[0])), vectors, rotations(range(len(vectors))))

    def _as_knapsacks(self, terms: list[Term]) -> None:
        self.circuit.vectors([each for term in terms for each in self.circuit.inputs_of_sum(term.parts[0])])
        for term in terms:
            [total] = term.parts
            if term.data.stop <= total.high:
                self.circuit.add_bound(total, 1, term.data.stop - 1)
            if term.data.start > total.low:
                self.circuit.add_bound(total, -1, -term.data.start)

    def _as_clauses(self, terms: list[Term]) -> None:
        clauses = [self._disjuncts(term) for term in terms]
        self.circuit.vectors([source for disjuncts in clauses for _, source in disjuncts])
        rows: dict[int, list[Literals]] = defaultdict(list)
        for disjuncts in clauses:
            row = np.concatenate([self._literals(part, source) for part, source in disjuncts])
            rows[len(row)].append(row)
        for alike in rows.values():
            self.builder.reserve(len(alike) * len(alike[0]))
            self.builder.add_clauses(np.array(alike))

    def _disjuncts(self, term: Term) -> list[tuple[Term, Term]]:
        """Each with the term whose literals say it. Gates propagate more than a line's own literals.

        The walk has a long clause as it is lowered, so that gets no gates where it can do without.
        """
        has_gates = self.builder.implied and term.lines
        return [
            (part, part if has_gates else part.only_line or part)
            for part in (term.parts if term.op == "any" else [term])
        ]

    def _literals(self, condition: Term, source: Term) -> Literals:
        """It holds if one of them does."""
        if source is condition:
            return self.circuit.known[condition].truth.reshape(1)
        literals, holds = self.circuit.known[source].literals, table_of(condition) == 1
        return np.asarray(-literals[~holds] if holds.sum() == len(holds) - 1 > 1 else literals[holds])
