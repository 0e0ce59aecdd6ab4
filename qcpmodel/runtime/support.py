"""A listing that only notes which triples the completions hold."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.permitted import permitted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, Square
from qcpmodel.runtime.listing import Listing
from qcpmodel.runtime.verified import contradiction, verified


class Support(Listing):
    """Each row, column and symbol has the first of its `groups` stand for it, as they are interchangeable."""

    def __init__(self, instance: Instance, groups: NDArray[np.int32]) -> None:
        super().__init__(instance, math.inf, 0, shows=False)
        sizes = (*instance.shape, instance.order)
        self.firsts = np.ix_(*(group[:size] for group, size in zip(groups, sizes, strict=True)))
        self.open, self.held = np.zeros(sizes, dtype=bool), np.zeros(sizes, dtype=bool)
        self.open[self.firsts] = permitted(instance)
        self.left = int(self.open.sum())

    @property
    def wanted(self) -> int:
        return self.left

    def spread(self, mask: Mask) -> Mask:
        """From the triples that stand for others to all."""
        return mask[self.firsts]

    def offer(self, squares: Square, solver: str) -> bool:
        """Whether it holds a triple that none before did."""
        verified(self.instance, squares, solver)
        rows, columns, symbols = self.firsts
        triples = rows[..., 0], columns[..., 0], symbols.ravel()[self.instance.cropped(squares)[0]]
        if not (self.open[triples] | self.held[triples]).all():
            raise contradiction("a symbol was refuted for a cell", f"{solver} has a completion with it")
        is_new = bool(self.open[triples].any())
        self.held[triples], self.total = True, self.total + is_new
        self.refute(triples)
        return is_new

    def refute(self, triples: Any) -> None:
        """Closes them. One that is held stays so."""
        self.open[triples] = False
        self.left = int(np.count_nonzero(self.open))

    def conclude(self, total: int) -> None:
        """No completion holds an open triple."""
        self.refute(...)
