"""The one incremental SAT solver: it takes assumptions and further clauses, and it can be stopped."""

from array import array
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import chain, count, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.encode.cnf import Cnf
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed, refuted
from qcpmodel.solvers import tuning
from qcpmodel.solvers.outside.sat_worker import Block, Question, Report, answering

# It refutes these problems as fast as Kissat, and unlike Kissat it can be paused.
CADICAL = "cadical195"


class Sat:
    """In a child process it is stopped at once. If it runs `here`, it is stopped between slices.

    pysat passes on no seeds, so a seed other than 0 renumbers the variables instead.
    """

    def __init__(self, cnf: Cnf, seed: int, *, here: bool, name: str = CADICAL) -> None:
        self.model, self.here, self.name = cnf.model, here, name
        self.numbers = np.arange(cnf.variables + 1, dtype=np.int32)
        if seed:
            np.random.default_rng(seed).shuffle(self.numbers[1:])
        self.unsent, self.phases = [_blocks(cnf.blocks(), self.numbers, 0)], list[int]()
        self.worker: Generator[Report, Question, None] | None = None
        self.stats, self.true_variables = Counter[str](), np.zeros(0, dtype=np.intp)

    def add(self, clause: Sequence[int]) -> None:
        self.unsent.append(_blocks([Lists.of([clause])], self.numbers, 0))

    def add_optional(self, clauses: Iterable[Lists], shared: int, variables: int) -> int:
        """They hold while the returned literal is assumed. Their variables above `shared` become new ones."""
        selector = len(self.numbers)
        new = np.arange(selector, selector + 1 + variables - shared, dtype=np.int32)
        self.unsent.append(_blocks(clauses, np.append(self.numbers[: shared + 1], new[1:]), selector))
        self.numbers = np.append(self.numbers, new)
        return selector

    def prefer(self, literals: Sequence[int]) -> None:
        """As the first choice of its decisions."""
        self.phases = _renumbered(np.array(literals, dtype=np.int32), self.numbers).tolist()

    def solving(self, job: Job, assumptions: Sequence[int] = ()) -> Searcher:
        assumed = _renumbered(np.array(assumptions, dtype=np.int32), self.numbers).tolist()
        for conflicts in self._slices(job):
            if not (report := self._ask(job, assumed, conflicts)):
                break
            spent, self.stats = Counter(report.stats) - self.stats, Counter(report.stats)
            job.stats["conflicts"] += spent["conflicts"]
            if report.satisfiable:
                self.true_variables = np.flatnonzero(np.isin(self.numbers, report.model))
                return completed(self.model.squares(self.true_variables), f"pysat:{self.name}")
            if report.satisfiable is not None:
                return refuted(f"pysat:{self.name}")
            yield spent["propagations"] * tuning.SECONDS_PER_PROPAGATION
        return UNDECIDED

    def close(self) -> None:
        if self.worker:
            self.worker.close()

    def _slices(self, job: Job) -> Iterable[int | None]:
        if job.is_baseline:
            return [None]
        step = tuning.CONFLICTS_IN_CHILD
        return repeat(tuning.CONFLICTS_HERE) if self.here else count(step, step)

    def _ask(self, job: Job, assumptions: list[int], conflicts: int | None) -> Report | None:
        """None after a stop."""
        blocks: Iterable[Block] = chain(*self.unsent)
        question = Question(blocks if self.here else list(blocks), assumptions, conflicts, self.phases)
        self.unsent, self.phases = [], []
        if self.worker:
            try:
                return self.worker.send(question)
            except StopIteration:
                return None
        if self.here:
            self.worker = answering(self.name, question)
        else:
            from qcpmodel.runtime.child import in_child

            self.worker = in_child(f"{answering.__module__}:answering", (self.name, question), job.stop)
        return next(self.worker, None)


def incremental_sat(job: Job, cnf: Cnf) -> Sat:
    """The solver that was asked for, or else CaDiCaL."""
    if job.is_baseline:
        return Sat(cnf, job.seed, here=False, name=job.settings.solver.partition(":")[2])
    return Sat(cnf, job.seed, here=cnf.clause_count <= tuning.CLAUSES_HERE)


def _renumbered(literals: NDArray[Any], numbers: NDArray[np.int32]) -> NDArray[np.int32]:
    return np.asarray(np.sign(literals) * numbers[np.abs(literals)], dtype=np.int32)


def _blocks(parts: Iterable[Lists], numbers: NDArray[np.int32], selector: int) -> Iterator[Block]:
    for clauses in parts:
        starts, literals = clauses.starts, _renumbered(clauses.items, numbers)
        if selector:
            starts, literals = starts + np.arange(len(starts)), np.insert(literals, starts[1:], -selector)
        yield array("q", starts.tobytes()), array("i", literals.tobytes()), selector
