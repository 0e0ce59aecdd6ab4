"""Finds the auxiliary variables that a symmetry of the triples carries into each other."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.solvers import tuning

Hashes = NDArray[np.uint64]


class Layer(NamedTuple):
    """Gates whose inputs are all in earlier layers."""

    variables: NDArray[np.intp]
    clauses: Lists  # that define them
    outputs: NDArray[np.intp]  # for each clause, its gate's place among the variables


class Congruence:
    """Two gates are tied if their clauses are alike but for tied variables. Hashes stand for the clauses.

    A wrong guess would only lose solutions, like any assumed symmetry.
    """

    def __init__(self, clauses: Lists, is_unplaced: NDArray[np.bool_]) -> None:
        """`is_unplaced` is by variable, from 1."""
        self.layers: list[Layer] = []
        while is_unplaced.any() and len(self.layers) < tuning.GATE_LAYERS:
            is_open, owners = is_unplaced[abs(clauses.items)], clauses.owners
            open_ones = np.bincount(owners[is_open], minlength=len(clauses))
            defining = (open_ones == 1) & (clauses.sizes > 1)
            outputs = clauses.items[is_open & defining[owners]]
            # Until clauses force it both ways, some of a gate's inputs are still to come.
            has_sign = np.zeros((2, len(is_unplaced)), dtype=bool)
            has_sign[(outputs > 0).astype(np.intp), abs(outputs)] = True
            if not (is_gate := has_sign[0] & has_sign[1]).any():
                break
            defining[defining] = stays = is_gate[abs(outputs)]
            places = np.cumsum(is_gate)[abs(outputs[stays])] - 1
            self.layers.append(Layer(np.flatnonzero(is_gate), clauses.keeping_lists(defining), places))
            clauses, is_unplaced = clauses.keeping_lists((open_ones > 0) & ~defining), is_unplaced & ~is_gate

    def tie(self, orbit_of: NDArray[np.int32]) -> None:
        """Each gate gets the first variable of those that are like it."""
        for variables, clauses, outputs in self.layers:
            checkpoint()
            orbit_of[variables] = 0
            signed = np.concatenate([2 * orbit_of, 2 * orbit_of[:0:-1] + 1]).astype(np.uint64)
            of_clauses = _mixed(np.add.reduceat(_mixed(signed + 1)[clauses.items], clauses.starts[:-1]))
            of_gates = np.zeros(len(variables), dtype=np.uint64)
            np.add.at(of_gates, outputs, of_clauses)
            _, firsts, places = np.unique(of_gates, return_index=True, return_inverse=True)
            orbit_of[variables] = variables[firsts][places]


def _mixed(numbers: Hashes) -> Hashes:
    """The finaliser of SplitMix64."""
    numbers = (numbers ^ numbers >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    numbers = (numbers ^ numbers >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(numbers ^ numbers >> 31, dtype=np.uint64)
