"""Mates through transversals, after Euler and Parker: each symbol of a mate takes one transversal."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, permutations

import numpy as np

from qcpmodel.constraints.mates import GivenMate
from qcpmodel.encode.lower import lower
from qcpmodel.encode.permitted import stated_choices
from qcpmodel.kernel import Partitions, Strength, new_tree, transversals
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, Square
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.portfolio import Searcher
from qcpmodel.runtime.verified import verified

# A square of this order has about 400,000 transversals, and each further order has six times as many.
LARGEST_ORDER = 14
WORK_PER_SLICE, SECONDS_PER_SLICE, BACKTRACKS_PER_SLICE = 2_000_000, 0.01, 1_000
PER_BATCH = 512
LOOSE = -1


class Mating:
    """Completions come in families, whose members differ only in the names of some `loose` symbols."""

    def __init__(self, job: Job, choices: Mask, loose: list[list[int]]) -> None:
        self.job, self.choices, self.loose = job, choices, loose  # by layer
        self.order = job.instance.order
        self.nothing = np.zeros((0, len(loose), self.order, self.order), dtype=np.int16)

    @classmethod
    def of(cls, job: Job) -> "Mating | None":
        instance, every = job.instance, list(range(job.instance.order))
        if not instance.is_square or not 1 < instance.order <= LARGEST_ORDER or job.budget:
            return None
        if instance.mates:
            return cls(job, np.ones((instance.order,) * 3, dtype=bool), [[], *[every] * instance.mates])
        others = [rule for rule in instance.rules if not isinstance(rule, GivenMate)]
        if len(others) == len(instance.rules) or not all(rule.cell_level for rule in others):
            return None
        # A transversal's symbol is told by a cell that has no other choice; the rest must be alike.
        choices = stated_choices(instance)
        loose = np.flatnonzero(~choices[choices.sum(axis=2) == 1].any(axis=0)).tolist()
        return cls(job, choices, [loose]) if (choices[..., loose] == choices[..., loose[:1]]).all() else None

    @property
    def family_size(self) -> int:
        return math.prod(math.factorial(len(symbols)) for symbols in self.loose)

    def families(self, seed: int, batch: int = PER_BATCH) -> Iterator[Square]:
        """Arrays with one member of each, by layer, row and column. An empty one marks a slice of work."""
        instance, random = self.job.instance, np.random.default_rng(seed)
        if not instance.mates:
            given = np.array([rule.square for rule in instance.rules if isinstance(rule, GivenMate)])
            yield from (mates[:, np.newaxis] for mates in self._mates_of(given, random, batch))
            return
        tree = new_tree(lower(_without_mates(instance)), Strength.ALLDIFFERENT, seed)
        while not (tree.failed and tree.depth == 0) and not self.job.stop.requested:
            yield self.nothing
            for square in tree.collect(1, tree.backtracks + BACKTRACKS_PER_SLICE, self.job.stop):
                yield from self._extended(instance.cropped(square), random, batch)

    def members(self, layers: Square) -> Iterator[Square]:
        """Of one family."""

        def renamed(done: list[Square]) -> Iterator[Square]:
            if len(done) == len(layers):
                yield np.array(done)
                return
            names, loose = np.arange(self.order, dtype=np.int16), self.loose[len(done)]
            for renaming in permutations(loose):
                names[loose] = renaming
                yield from renamed([*done, names[layers[len(done)]]])

        return renamed([])

    def searching(self, lane: int) -> Searcher:
        for found in self.families(self.job.seed_of(lane), batch=1):
            if len(found):
                return Answer(Status.SAT, found[0], "transversals")
            yield SECONDS_PER_SLICE
        return UNDECIDED if self.job.stop.requested else Answer(Status.UNSAT, solver="transversals")

    def _extended(self, known: Square, random: np.random.Generator, batch: int) -> Iterator[Square]:
        for mates in self._mates_of(known, random, batch):
            if len(known) + 1 == len(self.loose):
                yield np.hstack([np.broadcast_to(known, (len(mates), *known.shape)), mates[:, np.newaxis]])
                continue
            yield self.nothing
            for mate in mates:
                yield from self._extended(np.array([*known, mate]), random, batch)

    def _mates_of(self, known: Square, random: np.random.Generator, batch: int) -> Iterator[Square]:
        order, stop, loose = self.order, self.job.stop, np.array(self.loose[-1], dtype=np.int16)
        symbols = [symbol for symbol in range(order) if symbol not in loose[1:]]
        lists = [
            transversals(order, known.copy(), self.choices[..., symbol].copy(), stop) for symbol in symbols
        ]
        labels = np.repeat([LOOSE if each in loose else each for each in symbols], list(map(len, lists)))
        columns = np.concatenate(lists)
        # A symbol's transversal must pass through all the cells that have no other choice.
        is_settled = self.choices.sum(axis=2) == 1
        due = np.append(self.choices[is_settled].sum(axis=0), 0)[labels]
        kept = random.permutation(np.flatnonzero(is_settled[np.arange(order), columns].sum(axis=1) == due))
        columns, labels = columns[kept], labels[kept]
        partitions = Partitions(order, columns)
        while not partitions.exhausted and not stop.requested:
            chosen = partitions.next(batch, WORK_PER_SLICE, stop)
            names = labels[chosen]
            names[names == LOOSE] = np.tile(loose, len(chosen))
            mates = np.zeros((len(chosen), order, order), dtype=np.int16)
            mates[np.arange(len(chosen))[:, None, None], np.arange(order), columns[chosen]] = names[..., None]
            yield mates


class MateEnumeration:
    """Like `Enumeration`."""

    def __init__(self, mating: Mating, limit: int | None) -> None:
        self.mating, self.job, self.limit = mating, mating.job, limit or math.inf
        self.found, self.exhausted = 0, False

    @property
    def left(self) -> float:
        return self.limit - self.found

    def totals(self) -> Iterator[int]:
        for families in self._families():
            if len(families):
                # The kernel counts them in bulk, so one stands for the batch.
                verified(self.job.instance, families[0], "transversals")
            self.found = int(min(self.limit, self.found + len(families) * self.mating.family_size))
            yield self.found

    def batches(self) -> Iterator[Square]:
        for families in self._families():
            members = (member for family in families for member in self.mating.members(family))
            while not self.job.stop.requested and (
                batch := list(islice(members, int(min(self.left, PER_BATCH))))
            ):
                self.found += len(batch)
                yield np.array(batch)

    def _families(self) -> Iterator[Square]:
        batch = 1 if self.limit <= self.mating.family_size else PER_BATCH
        for families in self.mating.families(self.job.settings.seed, batch):
            yield families
            if not self.left:
                return
        self.exhausted = not self.job.stop.requested


def _without_mates(instance: Instance) -> Instance:
    return replace(instance, rules=tuple(r for r in instance.rules if not (r.mates or r.mate_symbols)))
