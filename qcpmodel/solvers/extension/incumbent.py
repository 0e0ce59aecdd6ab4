"""The best extension and the best bound so far, which every method improves in place."""

import math
import threading

import numpy as np
from numpy.typing import ArrayLike

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.runtime.verified import verified_extension


class Incumbent:
    def __init__(self, instance: Instance, model: BooleanModel) -> None:
        self.instance, self.model = instance, model
        self.holes = model.holes
        self.square: Square = model.fixed
        self.stand_in: Square = model.fixed  # the result, if a method is stopped before it offers any
        self.empty = self.holes
        self.bound = 0  # no extension leaves fewer cells empty
        self._lock = threading.Lock()

    @property
    def optimal(self) -> bool:
        return self.empty <= self.bound

    def offer(self, square: Square) -> None:
        square = self._without_clashes(self.model.without_padding(square))
        empty = int((square == HOLE).sum())
        if empty >= self.empty:
            return
        verified_extension(self.instance, square, "the method")
        with self._lock:
            if empty < self.empty:
                self.square, self.empty = square, empty

    def offer_triples(self, indices: ArrayLike) -> None:
        self.offer(self.square_of(indices))

    def square_of(self, indices: ArrayLike) -> Square:
        """Positions in `model.triples`. Of several in one cell, the last stays."""
        return self._without_clashes(self.model.squares(np.asarray(indices, dtype=np.intp) + 1))

    def at_most(self, filled: float) -> None:
        """It is proved that no extension fills more holes than this."""
        if math.isfinite(filled):
            with self._lock:
                self.bound = max(self.bound, self.holes - math.floor(filled))

    def _without_clashes(self, square: Square) -> Square:
        """Of several triples in one group of distinct cells, the first stays."""
        if not len(groups := self.model.at_most_one):
            return square
        held = np.flatnonzero(self.model.held_by(square)[groups.items - 1])
        surplus = held[1:][np.diff(groups.owners[held]) == 0]
        square = square.copy()
        square.flat[self.model.cells[groups.items[surplus] - 1]] = HOLE
        return square
