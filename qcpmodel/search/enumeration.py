"""Lists and counts completions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.lists import Lists
from qcpmodel.kernel import Stop, Strength, Tree, new_tree
from qcpmodel.model.problem import Square
from qcpmodel.model.status import Status
from qcpmodel.search.auto import solve_model
from qcpmodel.search.job import Job

BACKTRACKS_PER_CALL = 20_000
CELLS_PER_BATCH = 2**16
# Near the leaves nearly every branch is a completion, and filtering costs more than it saves.
FEWEST_HOLES_TO_FILTER = 50
# For a few completions of a hard instance, the default solver beats depth-first search by far.
FEW = 1_000
MOST_REPEATS = 3


class Enumeration:
    """`exhausted` tells, once an iterator has ended, that there are no more completions."""

    def __init__(self, job: Job, limit: int | None) -> None:
        self.job = job
        self.left = 2**63 if limit is None else min(limit, 2**63)
        self.exhausted = False

    def counts(self) -> Iterator[int]:
        """Completions found, a batch at a time."""
        if self.left <= FEW:
            yield from map(len, self.batches())
            return
        tree = self._tree()
        while self._wanting():
            found = tree.count(self.left, tree.backtracks + BACKTRACKS_PER_CALL, self.job.stop)
            yield min(found, self.left)
            self._note(tree, found)

    def batches(self) -> Iterator[Square]:
        """Arrays with one completion a row, each completion once."""
        tree, few = self._tree(), self.left <= FEW
        batch_size = max(1, CELLS_PER_BATCH // self.job.model.fixed.size)
        seen: list[Square] = []
        while self._wanting():
            batch = tree.collect(
                min(self.left, batch_size), tree.backtracks + BACKTRACKS_PER_CALL, self.job.stop
            )
            self._note(tree, len(batch))
            yield batch
            if few and not len(batch):
                yield from self._one_by_one(seen)
            elif few:
                seen.extend(batch)

    def _one_by_one(self, seen: list[Square]) -> Iterator[Square]:
        """New seeds give new completions until they keep repeating. Then clauses bar the known ones."""
        job, repeats = self.job, 0
        while self._wanting():
            model = _barring(job.model, seen) if repeats >= MOST_REPEATS else job.model
            # A stop of its own, because the winner of a race requests it.
            settings = replace(job.settings, seed=(job.settings.seed + len(seen) + repeats) % 2**64)
            answer = solve_model(replace(job, settings=settings, stop=Stop(job.stop)), model)
            self.exhausted = answer.status is Status.UNSAT
            if answer.squares is None:
                return
            squares = answer.squares.ravel()
            if any((squares == known).all() for known in seen):
                repeats += 1
                continue
            seen.append(squares)
            self.left -= 1
            yield squares[np.newaxis]

    def _tree(self) -> Tree:
        tree = new_tree(self.job.model, Strength.ALLDIFFERENT, self.job.settings.seed)
        tree.filter_only_above(FEWEST_HOLES_TO_FILTER)
        return tree

    def _wanting(self) -> bool:
        return self.left > 0 and not self.exhausted and not self.job.stop.requested

    def _note(self, tree: Tree, found: int) -> None:
        self.left -= found
        self.exhausted = tree.failed and tree.depth == 0 and self.left >= 0
        self.job.stats["backtracks"] = tree.backtracks


def _barring(model: BooleanModel, completions: list[Square]) -> BooleanModel:
    cells, symbols = tuple(model.triples[:, :3].T), model.triples[:, 3]
    clauses = [
        (-1 - np.flatnonzero(each.reshape(model.fixed.shape)[cells] == symbols)).tolist()
        for each in completions
    ]
    return replace(model, clauses=Lists.joined([model.clauses, Lists.of(clauses)]))
