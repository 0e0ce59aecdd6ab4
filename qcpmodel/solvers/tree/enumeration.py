"""Goes through the completions one by one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Tree
from qcpmodel.model.errors import SolverError
from qcpmodel.model.labels import Square
from qcpmodel.model.lists import Lists
from qcpmodel.model.status import Status
from qcpmodel.solvers.plan import solve_auto, solve_model
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.root import enumerating_tree
from qcpmodel.solvers.algebraic.certificates import obstacle
from qcpmodel.solvers.registry import find_solver
from qcpmodel.runtime.verified import contradiction, verified

if TYPE_CHECKING:
    from qcpmodel.solvers.algebraic.transversals import MateEnumeration

OPENING_BACKTRACKS, BACKTRACKS_PER_CALL = 2_000, 20_000
CELLS_PER_BATCH = 2**16
# For a few completions of a hard instance, the default solver beats depth-first search by far.
FEW = 1_000
MOST_REPEATS = 3
# With more holes, one descent of the tree takes longer than several runs of the default solver.
MOST_HOLES_FOR_A_DIVE = 5_000


class Enumeration:
    """`exhausted` tells, once an iterator has ended, that there are no more completions."""

    def __init__(self, job: Job, limit: int | None) -> None:
        self.job = job
        self.left = 2**63 if limit is None else min(limit, 2**63)
        self.exhausted = bool(obstacle(job.instance))

    def totals(self) -> Iterator[int]:
        """Ever larger numbers of completions that are known to exist."""
        if self.left <= FEW or self.exhausted:
            yield from accumulate(map(self._verified_size, self.batches()))
            return
        tree, total, known = enumerating_tree(self.job.model, self.job.settings.seed), 0, list[Square]()
        for backtracks in self._slices(known):
            found = (
                tree.count(self.left, tree.backtracks + backtracks, self.job.stop)
                if backtracks is not None
                else 0
            )
            total += min(found, self.left)
            self._note(tree, found)
            if self.exhausted and total < len(known):
                raise _missed()
            yield total or len(known)

    def batches(self) -> Iterator[Square]:
        """Arrays with one completion a row, each completion once."""
        if self.exhausted:
            return
        tree, few, known = (
            enumerating_tree(self.job.model, self.job.settings.seed),
            self.left <= FEW,
            list[Square](),
        )
        batch_size = max(1, CELLS_PER_BATCH // self.job.model.fixed.size)
        seen: list[Square] = []
        for backtracks in self._slices(known):
            if backtracks is not None:
                batch = tree.collect(min(self.left, batch_size), tree.backtracks + backtracks, self.job.stop)
                if known and (is_known := (batch == known[0]).all(axis=1)).any():
                    batch, known = batch[~is_known], []
            else:
                batch = np.array(known)
            self._note(tree, len(batch))
            if self.exhausted and known:
                raise _missed()
            yield batch
            seen.extend(batch if few else [])
            stalled = backtracks == BACKTRACKS_PER_CALL and not len(batch)
            if few and seen and (stalled or self._is_large):
                yield from self._one_by_one(seen)

    def _slices(self, known: list[Square]) -> Iterator[int | None]:
        """How many backtracks depth-first search may take next.

        If a short one finds nothing, the default solver says whether there is anything to find. Its
        completion is then added to `known`, which None announces.
        """
        wanted = self.left
        if not self._is_large:
            yield OPENING_BACKTRACKS
        if self.left == wanted and self._wanting():
            answer = solve_auto(self._run_of(0))
            self.exhausted = answer.status is Status.UNSAT
            if answer.squares is not None:
                verified(self.job.instance, answer.squares, answer.solver or "auto")
                known.append(self.job.model.without_padding(answer.squares).ravel())
                yield None
        while self._wanting():
            yield BACKTRACKS_PER_CALL

    def _verified_size(self, batch: Square) -> int:
        for squares in batch:
            verified(self.job.instance, squares, self.job.settings.solver)
        return len(batch)

    @property
    def _is_large(self) -> bool:
        return self.job.model.holes > MOST_HOLES_FOR_A_DIVE

    def _one_by_one(self, seen: list[Square]) -> Iterator[Square]:
        """New seeds give new completions until they keep repeating. Then clauses bar the known ones."""
        job, repeats, model = self.job, 0, lower(self.job.instance, implied=True)
        while self._wanting():
            run = self._run_of(len(seen) + repeats)
            if repeats < MOST_REPEATS and job.instance.is_design:
                answer = find_solver("auto").run(run)
            else:
                answer = solve_model(run, _barring(model, seen) if repeats >= MOST_REPEATS else model)
            self.exhausted = answer.status is Status.UNSAT
            if answer.squares is None:
                return
            squares = job.model.without_padding(answer.squares).ravel()
            if any((squares == known).all() for known in seen):
                repeats += 1
                continue
            seen.append(squares)
            self.left -= 1
            yield squares[np.newaxis]

    def _run_of(self, number: int) -> Job:
        return self.job.part(
            settings=replace(self.job.settings, seed=(self.job.settings.seed + number) % 2**64)
        )

    def _wanting(self) -> bool:
        return self.left > 0 and not self.exhausted and not self.job.stop.requested

    def _note(self, tree: Tree, found: int) -> None:
        self.left -= found
        self.exhausted = tree.failed and tree.depth == 0 and self.left >= 0
        self.job.stats["backtracks"] = tree.backtracks


def enumeration_of(job: Job, limit: int | None) -> "Enumeration | MateEnumeration":
    general = Enumeration(job, limit)
    if general.exhausted or not job.instance.has_structure:
        return general
    from qcpmodel.solvers.algebraic.transversals import MateEnumeration, Mating

    # For a few completions of a square with holes, formulas and symmetries are the quicker way.
    is_few = general.left <= FEW and job.instance.mates and job.instance.holes
    return MateEnumeration(mating, limit) if (mating := Mating.of(job)) and not is_few else general


def _missed() -> SolverError:
    return contradiction("a completion was verified", "depth-first search ended without it")


def _barring(model: BooleanModel, completions: list[Square]) -> BooleanModel:
    cells, symbols = tuple(model.triples[:, :3].T), model.triples[:, 3]
    clauses = [
        (-1 - np.flatnonzero(each.reshape(model.fixed.shape)[cells] == symbols)).tolist()
        for each in completions
    ]
    return replace(model, clauses=Lists.joined([model.clauses, Lists.of(clauses)]))
