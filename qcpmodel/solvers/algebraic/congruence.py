"""Finds the auxiliary variables that a symmetry of the triples carries into each other."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.cancellation import checkpoint
from qcpmodel.solvers import tuning

Hashes = NDArray[np.uint64]


class Congruence:
    """Colour refinement: two variables keep one colour while their clauses have the same colours.

    So gates on the same orbits come out alike. A wrong guess would only lose solutions, like any assumed symmetry.
    """

    def __init__(self, model: BooleanModel, is_unplaced: NDArray[np.bool_]) -> None:
        """`is_unplaced` is by variable, from 1."""
        is_unplaced[model.knapsacks.members.items] = False
        clauses = model.disjunctions
        has_any = np.bincount(clauses.owners[is_unplaced[abs(clauses.items)]], minlength=len(clauses)) > 0
        self.clauses, self.unplaced = clauses.keeping_lists(has_any), np.flatnonzero(is_unplaced)
        is_own = is_unplaced[abs(self.clauses.items)]
        self.literals, self.owners = self.clauses.items[is_own], self.clauses.owners[is_own]

    def tie(self, orbit_of: NDArray[np.int32]) -> None:
        """Each gets the first variable of its colour, unless the colours are slow to settle."""
        colours, classes = _mixed(orbit_of.astype(np.uint64)), 1
        colours[self.unplaced] = 1
        for _ in range(tuning.REFINEMENTS if len(self.literals) else 0):
            checkpoint()
            of_literals = np.concatenate([colours, _mixed(~colours[:0:-1])])
            of_clauses = _mixed(np.add.reduceat(of_literals[self.clauses.items], self.clauses.starts[:-1]))
            sums = np.zeros_like(of_literals)
            np.add.at(sums, self.literals, of_clauses[self.owners])
            own = _mixed(colours[self.unplaced] + sums[self.unplaced] + _mixed(sums[-self.unplaced]))
            _, firsts, places = np.unique(own, return_index=True, return_inverse=True)
            if len(firsts) == classes:
                orbit_of[self.unplaced] = self.unplaced[firsts][places]
                return
            colours[self.unplaced], classes = own, len(firsts)


def _mixed(numbers: Hashes) -> Hashes:
    """The finaliser of SplitMix64."""
    numbers = (numbers ^ numbers >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    numbers = (numbers ^ numbers >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(numbers ^ numbers >> 31, dtype=np.uint64)
