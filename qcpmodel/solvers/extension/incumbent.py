"""The largest extension as an optimisation: every filled cell costs -1, and holes may stay."""

import numpy as np
from numpy.typing import ArrayLike

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.lower import lower_for_extension
from qcpmodel.kernel import line_sizes
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.model.objective import MILLION, Objective
from qcpmodel.runtime.incumbent import Found, Incumbent
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.verified import verified_extension


class BestExtension(Incumbent):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance, Objective(np.full((instance.order,) * 3, -1, dtype=np.int8), MILLION))
        self.model = lower_for_extension(instance)
        self.givens_cost = self.objective.total(self.model.fixed)
        self.found = Found(self.givens_cost, self.model.fixed)
        # Every filled hole covers one line of each kind, and only a line with a triple can be covered.
        self.at_most(int((line_sizes(self.model).reshape(3, -1) > 0).sum(axis=1).min()))

    @property
    def square(self) -> Square:
        return self.model.fixed if self.found.squares is None else self.found.squares

    @property
    def empty(self) -> int:
        return self.instance.givens.size + int(self.found.cost)

    @property
    def fewest_empty(self) -> int:
        return self.instance.givens.size + self.bound

    def offer(self, squares: Square | None, solver: str | None = None) -> None:
        if squares is not None:
            super().offer(self._without_clashes(self.model.without_padding(squares)), solver or "the method")

    def verified(self, squares: Square, solver: str) -> Found:
        verified_extension(self.instance, squares, solver)
        return Found(self.objective.total(squares), squares, solver)

    def square_of(self, indices: ArrayLike) -> Square:
        """Positions in `model.triples`. Of several in one cell, the last stays."""
        return self._without_clashes(self.model.squares(np.asarray(indices, dtype=np.intp) + 1))

    def at_most(self, filled: float) -> None:
        """It is proved that no extension fills more holes than this."""
        self.at_least(self.givens_cost - filled)

    def _without_clashes(self, square: Square) -> Square:
        """Of several triples in one group of distinct cells, the first stays."""
        if not len(groups := self.model.at_most_one):
            return square
        held = np.flatnonzero(self.model.held_by(square)[groups.items - 1])
        surplus = held[1:][np.diff(groups.owners[held]) == 0]
        square = square.copy()
        square.flat[self.model.cells[groups.items[surplus] - 1]] = HOLE
        return square


class ExtensionJob(Job):
    best: BestExtension

    @property
    def model(self) -> BooleanModel:
        return self.best.model
