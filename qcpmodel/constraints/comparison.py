"""Constraints between two cells: one comparison, or every cell and its mirror image."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from qcpmodel.boolean.builder import Builder, Literals
from qcpmodel.constraints.syntax import CELL_FOLLOWS, as_cell, as_relation, cell_text, statement
from qcpmodel.model.labels import Cell, Labels, Mask, Place, positions_among
from qcpmodel.model.rule import Constraint, Rule, Symmetry, TermRule, checked_by
from qcpmodel.model.sketch import Sketch
from qcpmodel.terms.terms import conjuncts_of
from qcpmodel.verifier.claim import Claim

OPERATORS = {"<": operator.lt, ">": operator.gt, "=": operator.eq, "!=": operator.ne}


@statement("cell (1, 2) < cell (1, 3)", CELL_FOLLOWS, "comparison")
@dataclass(frozen=True, repr=False)
class Compare(Constraint):
    """`relation` is "<", ">", "=" or "!=", in the order of the problem's symbols."""

    left: Cell = checked_by(as_cell)
    relation: str = checked_by(partial(as_relation, OPERATORS))
    right: Cell = checked_by(as_cell)

    def statement(self) -> str:
        return f"cell {cell_text(self.left)} {self.relation} cell {cell_text(self.right)}"

    def rule(self, labels: Labels) -> Rule:
        sign = labels.place(self.left), self.relation, labels.place(self.right)
        terms = labels.new_terms()
        holds = terms.compare(terms.cell(sign[0]), self.relation, terms.cell(sign[2]))
        return Relation(self, *sign, conditions=conjuncts_of(holds), sketch=Sketch(sign=sign))


@dataclass(eq=False, repr=False)
class Relation(TermRule):
    left: Place
    relation: str
    right: Place

    def violations(self, claim: Claim) -> Iterator[str]:
        if not OPERATORS[self.relation](claim[self.left], claim[self.right]):
            yield claim.holds(self.left, self.right)


@statement("symmetric")
class Symmetric(Constraint):
    """L[r, c] = L[c, r]; by label, if the rows and the columns have the same ones."""

    keyword = "symmetric"

    def rule(self, labels: Labels) -> Rule:
        if len(labels.rows) != len(labels.columns):
            labels.require_square(self.keyword)
        columns = positions_among(labels.columns, labels.rows) or list(range(len(labels.rows)))
        elements = Symmetry.ELEMENTS if columns == sorted(columns) else Symmetry.NONE
        return Mirror(self, columns, labels.is_square, symmetry=Symmetry.SYMBOLS | elements)


@dataclass(eq=False, repr=False)
class Mirror(Rule):
    columns: list[int]  # the one that mirrors each row
    is_latin: bool

    @property
    def mirrored_cells(self) -> list[tuple[Place, Place]]:
        return [
            ((i, self.columns[j]), (j, self.columns[i])) for i, j in combinations(range(len(self.columns)), 2)
        ]

    def violations(self, claim: Claim) -> Iterator[str]:
        for i, j in combinations(range(len(claim.square)), 2):
            if claim[i, self.columns[j]] != claim[j, self.columns[i]]:
                yield claim.holds((i, self.columns[j]), (j, self.columns[i]))

    def certificate(self, permitted: Mask, areas: list[list[Place]]) -> str | None:
        """Off the diagonal a symbol comes in pairs, so its count on the diagonal has the order's parity."""
        if not self.is_latin:
            return None
        places, order = list(enumerate(self.columns)), len(self.columns)
        diagonal = permitted[np.arange(order), self.columns]
        is_open = diagonal.sum(axis=1) > 1
        settled = diagonal[~is_open].sum(axis=0)
        lacking = (settled + order) % 2 == 1
        if order % 2 == 0 and any(set(places) <= set(area) for area in areas):
            cause = "here its symbols must differ"
        elif lacking.sum() > is_open.sum() or not diagonal[is_open].any(axis=0)[lacking].all():
            cause = "here it cannot"
        else:
            return None
        times = "once" if order % 2 else "an even number of times"
        return f"the diagonal of a symmetric square of order {order} holds each symbol {times}, and {cause}"

    def lower(self, builder: Builder, square: Literals) -> None:
        ordered = square[:, self.columns]
        rows, columns = np.triu_indices(len(self.columns), 1)
        builder.add_equivalences(ordered[rows, columns], ordered[columns, rows])
        if builder.implied and self.is_latin and len(square) % 2:
            # Off the diagonal a symbol comes in pairs, so at an odd order each must be on it.
            builder.add_distinct(square, list(enumerate(self.columns)))

    def minizinc(self) -> Iterator[str]:
        yield f"array[R] of R: mirror = {[column + 1 for column in self.columns]};"
        yield "constraint forall(r, c in R where r < c)(x[r, mirror[c]] = x[c, mirror[r]]);"
