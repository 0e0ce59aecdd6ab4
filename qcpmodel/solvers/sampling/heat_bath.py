"""A chain under any rules: it empties a block of cells, and takes one of all the ways to fill it."""

from collections.abc import Generator, Iterator

import numpy as np

from qcpmodel.kernel import Strength, new_tree
from qcpmodel.model.labels import Mask, Square
from qcpmodel.runtime.job import Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import presolved
from qcpmodel.solvers.sampling.chains import converging
from qcpmodel.solvers.sampling.dives import seconds_to_fill


def heat_bath(job: Job) -> Searcher:
    """Pre: there is one layer."""
    return (yield from converging(job, HeatBath(job)))


class HeatBath:
    """A block is the cells of some rows and columns that hold some symbols. No refilling changes it."""

    name = "heat-bath"

    def __init__(self, job: Job) -> None:
        self.job, self.model, self.first_lag = job, presolved(job), job.instance.side
        self.tree, self.random = new_tree(self.model, Strength.LINES, 0), np.random.default_rng(job.seed)
        self.sizes, self.cells = (*job.instance.shape, job.instance.order), self.model.cells
        self.has_mirror = any(rule.mirrored_cells for rule in job.instance.rules)

    def tuned(self, squares: list[Square], lag: int) -> Iterator[float]:
        return iter(())

    def moved(self, square: Square, lag: int, is_trial: bool) -> Generator[float, None, Square | None]:
        tree, triples = self.tree, self.model.triples
        for _ in range(lag):
            (rows, columns, symbols), held, before = self._block(), square[self.cells], tree.backtracks
            is_free = rows[triples[:, 1]] & columns[triples[:, 2]] & symbols[held]
            tree.enter(triples[~is_free & (triples[:, 3] != held)])
            ways = tree.collect(tuning.SHORT_LISTING, before + tuning.PROBE_BACKTRACKS, self.job.stop)
            # Whether the search ends depends on the block alone, not on how it was filled.
            if tree.failed and not tree.depth and len(ways):
                square = ways[self.random.integers(len(ways))]
            yield (seconds_to_fill(self.model) + (tree.backtracks - before) * tuning.SECONDS_PER_LEAF)
        return square

    def _block(self) -> list[Mask]:
        """Mostly few lines of one kind, and all or a share of the other two."""
        order, random = max(self.sizes), self.random
        axis = 2 if self.has_mirror else random.integers(3)
        share = min(1, random.uniform(0.4, 2))
        # A table's lines have many more ways to be filled.
        share *= order ** -random.random() if self.model.is_table else 1
        lines = [random.random(order) < share for _ in range(3)]
        lines[2] |= self.model.is_table
        lines[axis][:] = False
        few = int(2 * order ** (random.random() ** 2))
        lines[axis][random.permutation(self.sizes[axis])[:few]] = True
        return [lines[0], lines[0], lines[2]] if self.has_mirror else lines
