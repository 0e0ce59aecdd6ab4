"""Gates on arrays of literals. Unit propagation sets every output once the inputs are set."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Literals
from qcpmodel.encode.terms.relations import relation_clauses, rotations
from qcpmodel.terms.tabulation import Numbers


class OneHot(NamedTuple):
    """Along the last axis there is a literal for each value, and exactly one is true."""

    values: tuple[int, ...]  # ascending
    literals: Literals

    @classmethod
    def of_truth(cls, truth: Literals) -> "OneHot":
        return cls((0, 1), np.stack([-truth, truth], axis=-1))

    @classmethod
    def stacked(cls, vectors: Sequence["OneHot"]) -> "OneHot":
        """Pre: they have the same values."""
        return cls(vectors[0].values, np.array([vector.literals for vector in vectors]))

    @property
    def truth(self) -> Literals:
        """Pre: it is a condition."""
        return self.literals[..., -1] if self.values[-1] else np.full(self.literals.shape[:-1], FALSE)

    def spread(self, values: Numbers) -> Literals:
        """Its literals for these values, which ascend and include its own."""
        literals = np.full((*self.literals.shape[:-1], len(values)), FALSE)
        literals[..., np.searchsorted(values, self.values)] = self.literals
        return literals


class Gates:
    """Where it takes `OneHot`s, each has a row for every copy of the gate."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder

    def any_of(self, literals: Literals) -> Literals:
        """Along the last axis."""
        rows = literals.reshape(math.prod(literals.shape[:-1]), literals.shape[-1])
        outputs = rows.max(axis=1, initial=FALSE)
        is_gate = (outputs != TRUE) & ((rows != FALSE).sum(axis=1) > 1)
        outputs[is_gate] = gates = self.builder.new_variables([int(is_gate.sum())])
        self.builder.add_clause_family(-rows[is_gate], gates[:, np.newaxis])
        self.builder.add_clauses(np.column_stack([-gates, rows[is_gate]]))
        return np.asarray(outputs.reshape(literals.shape[:-1]))

    def all_of(self, literals: Literals) -> Literals:
        return -self.any_of(-literals)

    def function(self, table: Numbers, *inputs: OneHot) -> OneHot:
        """`table` has an axis for each input."""
        found, places = np.unique(table, return_inverse=True)
        values, places, literals = tuple(found.tolist()), places.ravel(), inputs[0].literals
        if len(values) == 1:
            return OneHot(values, np.full((len(literals), 1), TRUE))
        if len(inputs) == 1 and len(values) == len(places):
            return OneHot(values, literals[:, np.argsort(places)])
        if len(inputs) == 1 and len(values) == 2 and places.sum() in (1, len(places) - 1):
            truth = literals[:, places.argmax()] if places.sum() == 1 else -literals[:, places.argmin()]
            return OneHot(values, OneHot.of_truth(truth).literals)
        output, axes = self._fresh(values, len(literals)), list(range(len(inputs)))
        orders = [[len(axes), *order] for order in rotations(axes)]
        if len(values) > 2 or len(inputs) == 1:
            orders = [orders[0], [*axes, len(axes)]]
        tuples = np.column_stack([*np.indices(table.shape).reshape(len(axes), -1), places])
        self.relation(tuples, [*inputs, output], orders)
        return output

    def relation(
        self, tuples: Numbers, vectors: Sequence[OneHot], orders: list[list[int]], is_sparse: bool = False
    ) -> None:
        if not len(tuples):
            self.builder.contradict()
            return
        # The clauses of one copy, before they are made.
        Builder(0).reserve(tuples.size * len(vectors) * len(orders) // 2)
        clauses = relation_clauses(tuples, [len(vector.values) for vector in vectors], orders, is_sparse)
        self.builder.add_copies(clauses, np.hstack([vector.literals for vector in vectors]))

    def picked(self, index: OneHot, options: Sequence[OneHot]) -> OneHot:
        """There is an option for each of the index's values."""
        values = union_of(options)
        output = self._fresh(tuple(values.tolist()), len(index.literals))
        for chosen, option in zip(index.literals.T[..., np.newaxis], options, strict=True):
            self.builder.add_clause_family(-chosen, -option.spread(values), output.literals)
            if len(values) > 2:
                self.builder.add_clause_family(-chosen, option.spread(values), -output.literals)
        return output

    def ladder(self, vector: OneHot) -> Literals:
        """For each value but the least, a literal that says that it is reached."""
        copies, size = vector.literals.shape
        if size <= 2:
            return vector.literals[:, 1:]
        reached = np.full((copies, size + 1), FALSE)
        reached[:, 0], reached[:, 1:-1] = TRUE, self.builder.new_variables([copies, size - 1])
        this, following = reached[:, :-1], reached[:, 1:]
        self.builder.add_clause_family(-following, this)
        self.builder.add_clause_family(-vector.literals, this)
        self.builder.add_clause_family(-vector.literals, -following)
        self.builder.add_clause_family(vector.literals, -this, following)
        return reached[:, 1:-1]

    def repeats(self, members: Literals) -> Literals:
        """`members` is by member and value. For each one: whether an earlier one has its value."""
        seen = np.full_like(members, FALSE)
        for member in range(1, len(members)):
            seen[member] = self.any_of(np.column_stack([seen[member - 1], members[member - 1]]))
        return self.any_of(self.all_of(np.stack([members, seen], axis=-1)))

    def _fresh(self, values: tuple[int, ...], copies: int) -> OneHot:
        if len(values) == 2:
            return OneHot(values, OneHot.of_truth(self.builder.new_variables([copies])).literals)
        return OneHot(values, self.builder.new_variables([copies, len(values)]))


def union_of(vectors: Sequence[OneHot]) -> Numbers:
    return np.unique(np.concatenate(list({vector.values for vector in vectors})))
