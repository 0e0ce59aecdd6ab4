"""Sets up the kernel's annealer, on rows or on base rows that stand for their cyclic shifts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.kernel import Stop, anneal_pairs
from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning
from qcpmodel.tasks.design.search.measures import Counts, Measure


class BlockShape(NamedTuple):
    """See latin_blocks.hpp. A row stands for its shifts by the multiples of `orbits`."""

    order: int
    height: int
    width: int
    orbits: int

    @property
    def shifts(self) -> int:
        return self.order // self.orbits

    def developed(self, rows: Square) -> Square:
        """Each row, followed by its shifts."""
        shifts = np.arange(0, self.order, self.orbits, dtype=np.int16)
        return (rows[:, np.newaxis] + shifts[:, np.newaxis]).reshape(-1, self.order) % self.order


@dataclass(frozen=True)
class Cooling:
    """See pair_annealer.hpp."""

    hot: float
    cold: float
    work: int
    reach: float = 1.0
    renamings: float = 0.0


class Aim(NamedTuple):
    measure: Measure
    importance: int = 1
    earlier: Counts | int = 0  # from rows that stay as they are; the shifts must keep these counts

    def after(self, rows: Square) -> "Aim":
        return Aim(self.measure, self.importance, self.earlier + self.measure.counts(rows))


class _Tables(NamedTuple):
    weights: NDArray[np.int32]
    tallies: NDArray[np.int32]
    levels: NDArray[np.int32]
    costs: NDArray[np.int64]


@dataclass
class Annealer:
    random: Random
    stop: Stop = field(default_factory=Stop)
    work: int = 0  # so far

    def annealed(self, rows: Square, shape: BlockShape, aims: Sequence[Aim], cooling: Cooling) -> Square:
        """The best that it meets. It ends early if no counts could be more even."""
        self.work += tuning.RUN_WORK + tuning.PAIR_WORK * shape.order**2
        counts = [aim.earlier + aim.measure.counts(shape.developed(rows)) for aim in aims]
        gain = sum(aim.importance * aim.measure.excess(each) for aim, each in zip(aims, counts, strict=True))
        if not gain or self.stop.requested:
            return rows
        # One move changes all the shifts of a row.
        cooling = replace(cooling, hot=cooling.hot * shape.shifts, cold=cooling.cold * shape.shifts)
        tables = _tables(shape, len(rows), zip(aims, counts, strict=True))
        seed = self.random.getrandbits(64)
        best, work = anneal_pairs(np.ascontiguousarray(rows), shape, tables, cooling, gain, seed, self.stop)
        self.work += work
        return best


def _tables(shape: BlockShape, rows: int, counted_aims: Iterable[tuple[Aim, Counts]]) -> _Tables:
    """Pairs that are shifts of each other share a tally."""
    first, second = np.indices((shape.order, shape.order))
    orbits = first % shape.orbits * shape.order + (second - first) % shape.order
    weights, tallies, levels, costs = [], [], list[Counts](), list[Counts]()
    for (measure, importance, _), counts in counted_aims:
        names = orbits if measure.is_ordered else np.minimum(orbits, orbits.T)
        kept, members, sizes = np.unique(names[measure.counted], return_index=True, return_counts=True)
        own = sum(map(len, levels)) + np.searchsorted(kept, names)
        weights += [measure.weights, measure.weights.T] if measure.is_ordered else [measure.weights]
        tallies += [own, own.T] if measure.is_ordered else [own]
        # A shift by half the order can keep a pair. Its orbit is then half as large, and counts twice.
        level = counts[measure.counted][members] * sizes // shape.shifts
        room = np.arange(level.max() + rows * shape.shifts * measure.weights.max() + 1)
        for size in np.unique(sizes):
            level[sizes == size] += sum(map(len, costs))
            costs.append(importance * size * measure.cost(room * (shape.shifts // size)))
        levels.append(level)
    return _Tables(
        np.array(weights, np.int32, order="C"),
        np.array(tallies, np.int32, order="C"),
        np.concatenate(levels).astype(np.int32),
        np.concatenate(costs),
    )
