"""A SAT solver of pysat as a baseline. All is imported up here, so that its time leaves the imports out."""

from array import array
from collections import Counter
from collections.abc import Generator, Iterable
from contextlib import closing

import numpy as np
from numpy.random import default_rng

from qcpmodel.base.lists import Lists
from qcpmodel.encode.cnf import Cnf
from qcpmodel.model.labels import Square
from qcpmodel.runtime.child import in_child
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, Searcher, completed, refuted
from qcpmodel.runtime.portfolio import finish
from qcpmodel.solvers.blocking import blocking
from qcpmodel.solvers.outside.sat_worker import Block, Report, answering
from qcpmodel.solvers.root import presolved


class Sat:
    """It runs in a child process, which can be stopped at once, unless this process is that child (`here`).

    pysat passes on no seeds, so a seed other than 0 renumbers the variables instead.
    """

    def __init__(self, job: Job, cnf: Cnf, *, here: bool = False) -> None:
        self.job, self.model, self.here = job, cnf.model, here
        self.name = job.settings.solver.partition(":")[2]
        self.numbers = np.arange(cnf.variables + 1, dtype=np.int32)
        if job.seed:
            default_rng(job.seed).shuffle(self.numbers[1:])
        self.unsent: list[Iterable[Lists]] = [cnf.blocks()]
        self.worker: Generator[Report, Iterable[Block], None] | None = None
        self.stats = Counter[str]()

    @property
    def conflicts(self) -> int:
        return self.stats["conflicts"]

    def bar(self, squares: Square) -> None:
        clause = -1 - np.flatnonzero(self.model.held_by(squares))
        self.unsent.append([Lists.of_rows(clause[np.newaxis])])

    def solving(self) -> Searcher:
        yield 0
        if not (report := self._ask()) or report.satisfiable is None:
            return UNDECIDED
        self.job.stats["conflicts"] += report.stats.get("conflicts", 0) - self.conflicts
        self.stats = Counter(report.stats)
        if not report.satisfiable:
            return refuted(self.job.settings.solver)
        true_variables = np.flatnonzero(np.isin(self.numbers, report.model))
        return completed(self.model.squares(true_variables), self.job.settings.solver)

    def close(self) -> None:
        if self.worker:
            self.worker.close()

    def _ask(self) -> Report | None:
        """Returns None after a stop."""
        blocks: Iterable[Block] = (self._block(clauses) for part in self.unsent for clauses in part)
        self.unsent = []
        if self.worker:
            try:
                return self.worker.send(list(blocks))
            except StopIteration:
                return None
        if self.here:
            self.worker = answering(self.name, blocks)
        else:
            entry = f"{answering.__module__}:answering"
            self.worker = in_child(entry, (self.name, list(blocks)), self.job.stop)
        return next(self.worker, None)

    def _block(self, clauses: Lists) -> Block:
        literals = np.sign(clauses.items) * self.numbers[np.abs(clauses.items)]
        return as_block(Lists(clauses.starts, literals.astype(np.int32)))


def as_block(clauses: Lists) -> Block:
    return array("q", clauses.starts.tobytes()), array("i", clauses.items.tobytes())


def pysat(job: Job) -> Answer:
    sat = Sat(job, Cnf(job.model), here=True)
    answer = finish(job, sat.solving())
    job.stats.update(backtracks=job.stats.pop("conflicts", 0), restarts=sat.stats["restarts"])
    return answer


def sat_listing(job: Job) -> Searcher:
    with closing(Sat(job, Cnf(presolved(job)))) as sat:
        return (yield from blocking(job, sat))
