"""Two ways to count below a node: on an exact cover, or under any constraints, one completion at a time."""

import math
import threading
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.exact_cover import ExactCover
from qcpmodel.kernel import Memo, Stop, new_counter
from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning
from qcpmodel.solvers.frontier import Subtree
from qcpmodel.solvers.root import enumerating_tree, living

Flags = NDArray[np.bool_]


class Step(NamedTuple):
    counted: int
    rest: list[Subtree]  # the largest first
    seconds: float


class Memory:
    """The memo that threads share. It starts afresh, and larger, as their work adds up."""

    def __init__(self) -> None:
        self.bits = int(tuning.MEMO_BITS.start)
        self.memo = Memo(self.bits, Stop())
        self.seconds = 0.0
        self.lock = threading.Lock()

    def after(self, seconds: float, stop: Stop) -> Memo:
        with self.lock:
            self.seconds += seconds
            if (
                self.bits < tuning.MEMO_BITS.end
                and self.seconds > 2**self.bits * tuning.SECONDS_PER_BACKTRACK
            ):
                self.bits = int(min(self.bits + 5, tuning.MEMO_BITS.end))
                self.memo = Memo(self.bits, stop)
            return self.memo


class ByCover:
    def __init__(self, model: BooleanModel, cover: ExactCover, memory: Memory) -> None:
        self.variables, self.memory, self.memo = cover.variables, memory, memory.memo
        self.counter = new_counter(_row_by_row(model, cover), cover.variables)
        self.model, self.effort = model, 1.0

    def narrowed(self, alive: Flags) -> Flags | None:
        return self.counter.narrowed(alive)

    def step(self, subtree: Subtree, seconds: float, stop: Stop) -> Step:
        """If it has to split, the memo keeps its work for the parts."""
        before, work = self.counter.work, math.ceil(self.effort * seconds / tuning.SECONDS_PER_COVER_WORK)
        factors, parts = self.counter.count(subtree.flags(self.variables), self.memo, subtree.family, work)
        seconds = (self.counter.work - before + self.variables) * tuning.SECONDS_PER_COVER_WORK
        self.memo = self.memory.after(seconds, stop)
        # Split after split means that it is still far above what a step can count.
        self.effort = max(tuning.LEAST_EFFORT, 0.7 * self.effort) if len(parts) else min(1, 4 * self.effort)
        rest = [subtree.child(part, math.log2(len(parts))) for part in parts[::-1]]
        return Step(math.prod(factors.tolist()), rest, seconds)

    def draw(self, subtree: Subtree, counted: int, random: Random, stop: Stop) -> Square:
        """One of those that a step has counted there, each as likely."""
        held = self.counter.draw(
            subtree.flags(self.variables), self.memo, subtree.family, random.getrandbits(64)
        )
        return self.model.squares(np.flatnonzero(held) + 1)


def _row_by_row(model: BooleanModel, cover: ExactCover) -> Lists:
    """The fullest rows first, and last the lines that cross rows. Then subproblems come again most often."""
    lines, rows = cover.lines, model.triples[:, 1]
    ranks = np.argsort(np.argsort(np.bincount(rows, minlength=model.order), kind="stable"))
    by_variable = np.append(ranks[rows], np.full(cover.variables - len(rows), model.order))
    met, owners, places = by_variable[lines.items - 1], lines.owners, np.full(len(lines), model.order)
    places[owners] = met
    places[owners[met != places[owners]]] = model.order
    sizes = lines.sizes[np.argsort(places, kind="stable")]
    return Lists.from_sizes(sizes, lines.items[np.argsort(places[owners].astype(np.int16), kind="stable")])


class ByTree:
    def __init__(self, model: BooleanModel) -> None:
        self.model, self.tree, self.variables = model, enumerating_tree(model, 0), len(model.triples)

    def narrowed(self, alive: Flags) -> Flags | None:
        self.tree.enter(self.model.triples[~alive])
        return None if self.tree.failed else self._alive()

    def step(self, subtree: Subtree, seconds: float, stop: Stop) -> Step:
        tree, before, rest = self.tree, self.tree.backtracks, []
        tree.enter(self.model.triples[~subtree.flags(self.variables)])
        counted = tree.count(2**63, before + math.ceil(seconds / tuning.SECONDS_PER_LEAF), stop)
        if stop.requested:
            return Step(0, [subtree], seconds)
        while tree.depth:
            depth = tree.depth
            tree.fail()
            tree.backtrack()
            if not tree.failed:
                rest.append(subtree.child(self._alive(), depth))
        seconds = (tree.backtracks - before) * tuning.SECONDS_PER_LEAF
        return Step(counted, rest[::-1], seconds + tuning.SECONDS_PER_STEP)

    def draw(self, subtree: Subtree, counted: int, random: Random, stop: Stop) -> Square:
        """Those that a step has counted there are the first that the same search meets again."""
        self.tree.enter(self.model.triples[~subtree.flags(self.variables)])
        self.tree.count(1 + random.randrange(counted), 2**63, stop)
        return self.tree.symbols().reshape(self.model.fixed.shape)

    def _alive(self) -> Flags:
        return living(self.model, self.tree) | self.model.held_by(self.tree.symbols())
