"""Any number of sequences, in Latin blocks, whose pairs are as balanced as we can find.

The blocks keep the symbols within one of each other in every column, wherever the rows end. An attempt
first makes each block the cyclic shifts of one base row. If that falls short, it frees the last block, and
then more.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.formulas import williams_square
from qcpmodel.tasks.design.search.annealer import Aim, Annealer, BlockShape, Cooling
from qcpmodel.tasks.design.search.measures import Measure
from qcpmodel.tasks.design.search.row_order import in_order


class SequenceSearch:
    """Its rows are whole permutations, of which the first `width` columns count.

    The first measure decides. The others, in falling importance, are evened out as far as it allows.
    """

    def __init__(self, width: int, number: int, measures: Sequence[Measure], annealer: Annealer) -> None:
        self.width, self.number, self.measures, self.annealer = width, number, measures, annealer
        self.main, self.order = measures[0], len(measures[0].weights)
        self.cyclic = BlockShape(self.order, 1, width, 1)
        self.free = BlockShape(self.order, self.order, width, self.order)
        self.whole = number - number % self.order  # rows in full blocks
        self.best = self.cyclic.developed(self._zigzags())[:number]
        self.excesses = self._excesses(self.best)

    @property
    def is_even(self) -> bool:
        """Whether the counts of the first measure differ by at most 1."""
        return not self.excesses[0]

    def run(self, work: float) -> None:
        """Once it is even, only a little more work goes into the other measures."""
        started = self.annealer.work
        for rows in self._attempts():
            self._offer(rows)
            is_enough = self.annealer.work - started > (tuning.LESSER_WORK if self.is_even else work)
            if is_enough or not any(self.excesses) or self.annealer.stop.requested:
                break
        if self.whole < self.number and any(self.excesses[2:]):
            cooling = self._cooling(tuning.EVENING_TEMPERATURE, tuning.BLOCK_WORK)
            self._offer(self._annealed_from(self.whole, self.best, self.free, cooling, self.measures))

    def _offer(self, rows: Square) -> None:
        if (excesses := self._excesses(rows)) <= self.excesses:
            self.best, self.excesses = rows, excesses

    def _excesses(self, rows: Square) -> list[int]:
        """By the first measure, then by the same at the ends of the blocks, and then by the others."""
        blocks = np.split(rows, range(self.order, len(rows), self.order))
        *earlier, last = map(self.main.excess, accumulate(map(self.main.counts, blocks)))
        return [last, sum(earlier), *(each.excess(each.counts(rows)) for each in self.measures[1:])]

    def _excess(self, rows: Square) -> int:
        return self.main.excess(self.main.counts(rows))

    def _attempts(self) -> Iterator[Square]:
        symmetries = [each for each in range(2, self.order) if self.order % each == self.number % each == 0]
        while True:
            bases = self._bases_in_turn()
            yield (rows := self._cut(bases))
            if not self._excess(rows):
                continue
            if self.whole < self.number and self._excess(self.cyclic.developed(bases)):
                yield self._cut(self._bases_together(len(bases)))
            if self._excess(rows[: self.whole]):
                bases = self._bases_together(self.whole // self.order)
                yield (rows := self._cut(bases))
            if self.is_even:
                continue
            if symmetries:
                yield from self._under_symmetry(bases, self.annealer.random.choice(symmetries))
            yield from self._freed(rows, self.free)

    def _zigzags(self) -> Square:
        """Williams's base rows, which are perfect for the full width."""
        zigzag = williams_square(self.order)[0].astype(np.int16)
        return np.resize([zigzag, zigzag[::-1]], (-(-self.number // self.order), self.order))

    def _aims(self, measures: Sequence[Measure], earlier: Square) -> list[Aim]:
        ranked = zip(measures, (tuning.MAIN_IMPORTANCE, tuning.SECOND_IMPORTANCE, 1), strict=False)
        return [Aim(measure, importance, measure.counts(earlier)) for measure, importance in ranked]

    def _cooling(self, temperatures: tuning.Ramp, work: int) -> Cooling:
        hot, cold = (tuning.MAIN_IMPORTANCE * each for each in temperatures)
        scale = max(1.0, self.order * self.width / tuning.SMALL_BLOCK)
        return Cooling(hot, cold, int(scale * work), renamings=tuning.RENAMING_SHARE)

    def _bases_in_turn(self) -> Square:
        """Each makes up for those before it, so the rows are balanced at the end of every block."""
        bases, cooling = self._zigzags(), self._cooling(tuning.BASE_TEMPERATURE, tuning.BASE_WORK)
        aims = self._aims(self.measures, bases[:0])
        for base in np.split(bases, len(bases)):
            if self.width < self.order:
                base[0] = self.annealer.random.sample(range(self.order), self.order)
            base[:] = self.annealer.annealed(base, self.cyclic, aims, cooling)
            aims = [aim.after(self.cyclic.developed(base)) for aim in aims]
        return bases

    def _bases_together(self, number: int) -> Square:
        """The first so many at once, and then any other."""
        bases, cooling = self._zigzags(), self._cooling(tuning.BASE_TEMPERATURE, tuning.BLOCK_WORK)
        bases[:number] = self._annealed_from(0, bases[:number], self.cyclic, cooling)
        return self._annealed_from(number, bases, self.cyclic, cooling)

    def _cut(self, bases: Square) -> Square:
        """Their shifts, without those of the last whose pairs are counted most."""
        rows = self.cyclic.developed(bases)
        last = in_order(rows[-self.order :], self.main, -self.main.counts(rows), self.annealer.random)
        return np.vstack([rows[: -self.order], last[::-1]])[: self.number]

    def _under_symmetry(self, bases: Square, shifts: int) -> Iterator[Square]:
        """A subgroup of the shifts can divide the last block, and leaves a far smaller problem."""
        orbits = self.order // shifts
        blocks = self.cyclic.developed(bases).reshape(-1, self.order, self.order)
        rows = blocks[:, :orbits].reshape(-1, self.order)[: self.number // shifts]
        return self._freed(rows, BlockShape(self.order, orbits, self.order, orbits))

    def _freed(self, rows: Square, shape: BlockShape) -> Iterator[Square]:
        last = (len(rows) - 1) // shape.height * shape.height
        cooling = self._cooling(tuning.BLOCK_TEMPERATURE, tuning.BLOCK_WORK)
        rows = self._annealed_from(last, rows, shape, cooling)
        yield shape.developed(rows)
        if last:
            first = max(last - tuning.FREED_BLOCKS * shape.height, 0)
            cooling = self._cooling(tuning.FREED_TEMPERATURE, tuning.BLOCK_WORK)
            yield shape.developed(self._annealed_from(first, rows, shape, cooling))

    def _annealed_from(
        self, first: int, rows: Square, shape: BlockShape, cooling: Cooling, measures: Sequence[Measure] = ()
    ) -> Square:
        if first == len(rows):
            return rows
        aims = self._aims(measures or [self.main], shape.developed(rows[:first]))
        return np.vstack([rows[:first], self.annealer.annealed(rows[first:], shape, aims, cooling)])
