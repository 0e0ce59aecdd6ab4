"""Mates through transversals, after Euler and Parker: each symbol of a mate takes one transversal."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, permutations

import numpy as np

from qcpmodel.encode.lower import lower
from qcpmodel.encode.permitted import stated_choices
from qcpmodel.kernel import Partitions, Strength, new_tree, transversals
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, Square
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher, completed, once, refuted
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning

LOOSE = -1


class Mating:
    """Completions come in families, whose members differ only in the names of some `loose` symbols."""

    def __init__(self, job: Job, choices: Mask, loose: list[list[int]]) -> None:
        self.job, self.choices, self.loose = job, choices, loose  # by layer
        self.order = job.instance.order
        self.nothing = np.zeros((0, len(loose), self.order, self.order), dtype=np.int16)

    @property
    def family_size(self) -> int:
        return math.prod(math.factorial(len(symbols)) for symbols in self.loose)

    def families(self, seed: int, batch: int) -> Iterator[Square]:
        """Arrays with one member of each, by layer, row and column. An empty one marks a slice of work."""
        instance, random = self.job.instance, np.random.default_rng(seed)
        if not instance.further:
            given = np.array([rule.given_mate for rule in instance.rules if rule.given_mate is not None])
            yield from (mates[:, np.newaxis] for mates in self._mates_of(given, random, batch))
            return
        tree = new_tree(lower(_without_mates(instance)), Strength.ALLDIFFERENT, seed)
        backtracks = tuning.steps_in_a_slice(tuning.SECONDS_PER_BACKTRACK)
        while not (tree.failed and tree.depth == 0) and not self.job.stop.requested:
            yield self.nothing
            for square in tree.collect(1, tree.backtracks + backtracks, self.job.stop):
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
        allowed = (self.choices[..., symbol].copy() for symbol in symbols)
        lists = [transversals(order, known.copy(), cells, stop) for cells in allowed]
        labels = np.repeat([LOOSE if each in loose else each for each in symbols], list(map(len, lists)))
        columns = np.concatenate(lists)
        # A symbol's transversal must pass through all the cells that have no other choice.
        is_settled = self.choices.sum(axis=2) == 1
        due = np.append(self.choices[is_settled].sum(axis=0), 0)[labels]
        kept = random.permutation(np.flatnonzero(is_settled[np.arange(order), columns].sum(axis=1) == due))
        columns, labels = columns[kept], labels[kept]
        partitions = Partitions(order, columns)
        while not partitions.exhausted and not stop.requested:
            chosen = partitions.next(batch, tuning.steps_in_a_slice(tuning.SECONDS_PER_WORK), stop)
            names = labels[chosen]
            names[names == LOOSE] = np.tile(loose, len(chosen))
            mates = np.zeros((len(chosen), order, order), dtype=np.int16)
            mates[np.arange(len(chosen))[:, None, None], np.arange(order), columns[chosen]] = names[..., None]
            yield mates


@once
def mating(job: Job) -> Mating | None:
    """None unless the problem asks for any mates at all, or only for a mate of given squares."""
    instance, every = job.instance, list(range(job.instance.order))
    if instance.further:
        are_free = not instance.binds_layers and not any(layer.rules for layer in instance.further)
        if not (are_free and instance.is_square and instance.orthogonal_mates):
            return None
        return Mating(job, np.ones((instance.order,) * 3, dtype=bool), [[], *[every] * len(instance.further)])
    others = [rule for rule in instance.rules if rule.given_mate is None]
    if not instance.is_square or len(others) == len(instance.rules) or not all(r.cell_level for r in others):
        return None
    # A transversal's symbol is told by a cell that has no other choice; the rest must be interchangeable.
    choices = stated_choices(instance)
    loose = np.flatnonzero(~choices[choices.sum(axis=2) == 1].any(axis=0)).tolist()
    return Mating(job, choices, [loose]) if (choices[..., loose] == choices[..., loose[:1]]).all() else None


def cover_by_transversals(job: Job) -> Searcher:
    search = mating(job)
    assert search
    for found in search.families(job.seed, batch=1):
        if len(found):
            return completed(found[0], "transversals")
        yield tuning.SLICE
    return UNDECIDED if job.stop.requested else refuted("transversals")


def list_by_transversals(job: Job) -> Searcher:
    search, listing, found = mating(job), job.listing, 0
    assert search and listing
    batch = 1 if listing.limit <= search.family_size else tuning.FEW_COMPLETIONS
    for families in search.families(job.seed, batch):
        if listing.is_bulk and len(families):
            # The kernel counts them in bulk, so one stands for the batch.
            verified(job.instance, families[0], "transversals")
            listing.at_least(found := found + len(families) * search.family_size)
        for member in chain.from_iterable(map(search.members, [] if listing.is_bulk else families)):
            listing.offer(member, "transversals")
            if (found := found + 1) % tuning.FEW_COMPLETIONS == 0 or not listing.wanted:
                yield tuning.SLICE
        yield tuning.SLICE
    if job.stop.requested:
        return UNDECIDED
    listing.conclude(found)
    return GOAL_REACHED


def _without_mates(instance: Instance) -> Instance:
    others = (rule for rule in instance.rules if not (rule.orthogonal or rule.layer or rule.mate_symbols))
    return replace(instance, rules=tuple(others))
